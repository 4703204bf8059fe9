// Successive cancellation with the shortcuts of Sarkis et al., "Fast Polar Decoders".
#if defined(WIRETAP_POLAR_SINGLE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WIRETAP_POLAR_SINGLE_INL_H
#undef WIRETAP_POLAR_SINGLE_INL_H
#else
#define WIRETAP_POLAR_SINGLE_INL_H
#endif

#include "buffers.h"
#include "polar_steps-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace {

class SinglePath {
public:
    explicit SinglePath(const PolarDecoder& code)
        : tree_(code.tree()), length_(code.length()), llrs_(allocate<float>(length_)) {}

    // Writes the codeword, and says whether it was found without a tie.
    bool run(const float* llrs, uint8_t* word) {
        tied_ = false;
        enter<kLarge>(1, length_, llrs, word);
        return !tied_;
    }

private:
    template <size_t kSize>
    HWY_INLINE void enter(size_t node, size_t size, const float* llrs, uint8_t* word) {
        if constexpr (kSize > 1) {
            if (size < kSize) return enter<kSize / 2>(node, size, llrs, word);
        }
        visit<kSize>(node, size, llrs, word);
    }

    template <size_t kSize>
    void visit(size_t node, size_t any_size, const float* llrs, uint8_t* word) {
        const size_t size = kSize < kLarge ? kSize : any_size;
        const Node kind = tree_[node];
        if (kind == Node::kFrozen) {
            std::memset(word, 0, size);
        } else if constexpr (kSize == 1) {
            tied_ |= *llrs == 0;
            *word = *llrs < 0;
        } else {
            // A shortcut that meets a tie is dropped, so that ties break as they do bit by bit.
            if (kind == Node::kFree || kind == Node::kParity) {
                const Choice choice = kind == Node::kFree ? decide<kSize, false>(llrs, size, word)
                                                          : decide<kSize, true>(llrs, size, word);
                if (choice.best < choice.second) return;
            }
            constexpr size_t kHalf = kSize / 2, kChild = kSize < kLarge ? kHalf : kLarge;
            const size_t half = size / 2;
            float* child = llrs_.get() + half;
            if (tree_[2 * node] == Node::kFrozen) {
                std::memset(word, 0, half);
            } else {
                to_left<kHalf>(llrs, half, child);
                enter<kChild>(2 * node, half, child, word);
            }
            to_right<kHalf>(llrs, word, half, child);
            enter<kChild>(2 * node + 1, half, child, word + half);
            xor_bits<kHalf>(word, word + half, half, word);
        }
    }

    const Node* tree_;
    size_t length_;
    Buffer<float> llrs_;  // The node of size s in progress has its LLRs at offset s.
    bool tied_ = false;
};

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
