// List decoding. No path is ever copied: each node reports which of the paths that entered it each
// survivor descends from, and its parent reads its own rows through that table.
#if defined(WIRETAP_POLAR_LIST_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WIRETAP_POLAR_LIST_INL_H
#undef WIRETAP_POLAR_LIST_INL_H
#else
#define WIRETAP_POLAR_LIST_INL_H
#endif

#include <array>

#include "buffers.h"
#include "polar_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace {

class PathList {
public:
    explicit PathList(const PolarDecoder& code)
        : tree_(code.tree()),
          length_(code.length()),
          capacity_(code.list_size()),
          llrs_(allocate<float>(capacity_ * length_)),
          lefts_(allocate<uint8_t>(capacity_ * length_)),
          words_(allocate<uint8_t>(capacity_ * length_)) {}

    void run(const float* llrs) {
        paths_ = 1, cost_[0] = 0, overflowed_ = false;
        PerPath<uint8_t> origin;
        enter<kLarge>(1, length_, llrs, {words_.get(), length_}, origin.data());
    }

    size_t paths() const { return paths_; }
    double cost(size_t path) const { return cost_[path]; }
    uint8_t* word(size_t path) { return words_.get() + path * length_; }
    // Whether a path was dropped that was as good as the best.
    bool overflowed() const { return overflowed_; }

private:
    template <typename T>
    using PerPath = std::array<T, PolarDecoder::kLargestList>;
    static constexpr double kNever = std::numeric_limits<double>::infinity();

    struct Rows {
        uint8_t* first;
        size_t stride;
        uint8_t* operator[](size_t path) const { return first + path * stride; }
    };

    template <size_t kSize>
    HWY_INLINE void enter(size_t node, size_t size, const float* llrs, Rows words,
                          uint8_t* origin) {
        if constexpr (kSize > 1) {
            if (size < kSize) return enter<kSize / 2>(node, size, llrs, words, origin);
        }
        visit<kSize>(node, size, llrs, words, origin);
    }

    // Takes `llrs`, [paths][size]; gives each survivor's word, and its row of `llrs` in `origin`.
    template <size_t kSize>
    HWY_NOINLINE void visit(size_t node, size_t any_size, const float* llrs, Rows words,
                            uint8_t* origin) {
        const size_t size = kSize < kLarge ? kSize : any_size;
        const Node kind = tree_[node];
        if (kind == Node::kFrozen) {
            for (size_t p = 0, paths = paths_; p < paths; ++p) {
                cost_[p] += constant_costs<kSize>(llrs + p * size, size).zeros;
                std::memset(words[p], 0, size);
                origin[p] = p;
            }
        } else if (kSize == 1 || kind == Node::kRepetition) {
            repeat<kSize>(size, llrs, words, origin);
        } else if constexpr (kSize > 1) {
            if (kind == Node::kFree && settle<kSize, false>(size, llrs, words, origin)) return;
            if (kind == Node::kParity && settle<kSize, true>(size, llrs, words, origin)) return;
            split<kSize>(node, size, llrs, words, origin);
        }
    }

    template <size_t kSize>
    HWY_INLINE void split(size_t node, size_t size, const float* llrs, Rows words,
                          uint8_t* origin) {
        constexpr size_t kHalf = kSize / 2, kChild = kSize < kLarge ? kHalf : kLarge;
        const size_t half = size / 2;
        float* child = llrs_.get() + capacity_ * half;
        const Rows left{lefts_.get() + capacity_ * half, half};
        const Rows right{words.first + half, words.stride};
        PerPath<uint8_t> earlier;
        for (size_t p = 0, paths = paths_; p < paths; ++p) {
            to_left<kHalf>(llrs + p * size, half, child + p * half);
        }
        enter<kChild>(2 * node, half, child, left, earlier.data());
        for (size_t p = 0, paths = paths_; p < paths; ++p) {
            to_right<kHalf>(llrs + earlier[p] * size, left[p], half, child + p * half);
        }
        enter<kChild>(2 * node + 1, half, child, right, origin);
        for (size_t p = 0, paths = paths_; p < paths; ++p) {
            xor_bits<kHalf>(left[origin[p]], right[p], half, words[p]);
            origin[p] = earlier[origin[p]];
        }
    }

    // Gives each path its likeliest word, unless some path's second word belongs in the list.
    template <size_t kSize, bool kEven>
    HWY_INLINE bool settle(size_t size, const float* llrs, Rows words, uint8_t* origin) {
        const size_t paths = paths_;
        if (paths < capacity_) return false;
        PerPath<double> cost;
        double best = kNever, worst = 0, rival = kNever;
        for (size_t p = 0; p < paths; ++p) {
            const Choice choice = decide<kSize, kEven>(llrs + p * size, size, words[p]);
            cost[p] = cost_[p] + choice.best;
            best = std::min(best, cost[p]), worst = std::max(worst, cost[p]);
            rival = std::min(rival, cost_[p] + choice.second);
        }
        if (rival < worst || rival == best) return false;
        for (size_t p = 0; p < paths; ++p) cost_[p] = cost[p], origin[p] = p;
        return true;
    }

    // A node with one free bit: the only place where paths fork.
    template <size_t kSize>
    HWY_INLINE void repeat(size_t size, const float* llrs, Rows words, uint8_t* origin) {
        PerPath<double> rivals;
        PerPath<uint8_t> likelier;
        for (size_t p = 0, paths = paths_; p < paths; ++p) {
            const Costs costs = constant_costs<kSize>(llrs + p * size, size);
            likelier[p] = costs.ones < costs.zeros;
            rivals[p] = cost_[p] + std::max(costs.zeros, costs.ones);
            cost_[p] += std::min(costs.zeros, costs.ones);
            std::memset(words[p], likelier[p], size);
            origin[p] = p;
        }
        admit(rivals.data(), [&](size_t rival, size_t place) {
            std::memset(words[place], !likelier[rival], size);
            origin[place] = rival;
        });
    }

    // Lets rivals in, best first, while there is room or a worse path to put out.
    template <typename Seat>
    HWY_INLINE void admit(double* rivals, Seat seat) {
        const size_t count = paths_;
        double dropped = kNever;
        for (size_t turn = 0; turn < count; ++turn) {
            const size_t rival = std::min_element(rivals, rivals + count) - rivals;
            size_t place = paths_;
            if (paths_ < capacity_) {
                ++paths_;
            } else {
                place = std::max_element(cost_.data(), cost_.data() + paths_) - cost_.data();
                dropped = std::min(dropped, std::max(rivals[rival], cost_[place]));
                if (rivals[rival] >= cost_[place]) break;
            }
            cost_[place] = rivals[rival];
            rivals[rival] = kNever;
            seat(rival, place);
        }
        // Costs count from the best, so that a huge one that all paths share hides no later ones.
        double best = kNever;
        for (size_t p = 0; p < paths_; ++p) best = std::min(best, cost_[p]);
        for (size_t p = 0; p < paths_; ++p) cost_[p] -= best;
        overflowed_ |= dropped == best;
    }

    const Node* tree_;
    size_t length_, capacity_;
    // The node of size s in progress has its LLRs, and its left sibling's words, at capacity * s.
    Buffer<float> llrs_;
    Buffer<uint8_t> lefts_, words_;
    PerPath<double> cost_;
    size_t paths_ = 0;
    bool overflowed_ = false;
};

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
