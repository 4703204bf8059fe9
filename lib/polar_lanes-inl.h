// Successive cancellation on one frame in each lane. LLRs are [length][lanes], from -127 to 127,
// and negative means 1. The bits of a word are 0 and -1, so that they serve as masks.
#if defined(WIRETAP_POLAR_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WIRETAP_POLAR_LANES_INL_H
#undef WIRETAP_POLAR_LANES_INL_H
#else
#define WIRETAP_POLAR_LANES_INL_H
#endif

#include <gnuradio/wiretap/polar_decoder.h>

#include "buffers.h"
#include "polar_packed-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace {

using Narrow = hn::RebindToSigned<Bytes>;
using NarrowVector = hn::Vec<Narrow>;

constexpr int8_t kLargestNarrow = 127;

HWY_INLINE NarrowVector negated_where(NarrowVector bits, NarrowVector llr) {
    return hn::Sub(hn::Xor(llr, bits), bits);
}

HWY_INLINE NarrowVector likelier_bits(NarrowVector llr) {
    return hn::VecFromMask(Narrow(), hn::Lt(llr, hn::Zero(Narrow())));
}

// The smaller size, with the product of the signs.
HWY_INLINE NarrowVector llr_of_sum(NarrowVector a, NarrowVector b) {
    return hn::Max(hn::Min(a, b), hn::Neg(hn::Max(a, b)));
}

// -128 has no negative, so the sum must not reach it.
HWY_INLINE NarrowVector llr_of_both(NarrowVector a, NarrowVector b) {
    return hn::Max(hn::SaturatedAdd(a, b), hn::Set(Narrow(), -kLargestNarrow));
}

class LaneDecoder {
public:
    explicit LaneDecoder(const PolarDecoder& code)
        : tree_(code.tree()),
          length_(code.length()),
          llrs_(allocate<int8_t>(length_ * hn::Lanes(d))) {}

    // Writes the codewords, and for each lane a margin that is 0 if a tie had to be broken.
    void run(const int8_t* llrs, int8_t* word, int8_t* margin) {
        margin_ = margin;
        hn::Store(hn::Set(d, kLargestNarrow), d, margin);
        visit<kLarge>(1, length_, llrs, word);
    }

private:
    using Node = PolarDecoder::Node;

    // Nodes of this size and above share their code; each smaller size is unrolled on its own.
    static constexpr size_t kLarge = 32;
    static constexpr Narrow d{};

    HWY_INLINE void note_margin(NarrowVector margin) {
        hn::Store(hn::Min(margin, hn::Load(d, margin_)), d, margin_);
    }

    HWY_INLINE void decide_free(const int8_t* llrs, size_t bytes, int8_t* word) {
        auto least = hn::Set(d, kLargestNarrow);
        for (size_t i = 0; i < bytes; i += hn::Lanes(d)) {
            const auto llr = hn::Load(d, llrs + i);
            hn::Store(likelier_bits(llr), d, word + i);
            least = hn::Min(least, hn::Abs(llr));
        }
        note_margin(least);
    }

    // The likeliest word of even weight: where the signs are odd, the first weakest one gives way.
    HWY_INLINE void decide_even(const int8_t* llrs, size_t bytes, int8_t* word) {
        auto least = hn::Set(d, kLargestNarrow), next = least, signs = hn::Zero(d);
        for (size_t i = 0; i < bytes; i += hn::Lanes(d)) {
            const auto llr = hn::Load(d, llrs + i);
            signs = hn::Xor(signs, llr);
            next = hn::Min(next, hn::Max(least, hn::Abs(llr)));
            least = hn::Min(least, hn::Abs(llr));
        }
        auto odd = likelier_bits(signs);
        note_margin(hn::Sub(next, hn::And(odd, least)));
        for (size_t i = 0; i < bytes; i += hn::Lanes(d)) {
            const auto llr = hn::Load(d, llrs + i);
            const auto flip = hn::IfThenElseZero(hn::Eq(hn::Abs(llr), least), odd);
            hn::Store(hn::Xor(likelier_bits(llr), flip), d, word + i);
            odd = hn::Xor(odd, flip);
        }
    }

    template <size_t kSize>
    HWY_INLINE void descend(size_t node, size_t half, const int8_t* llrs, int8_t* word) {
        if constexpr (kSize == kLarge) {
            if (half >= kLarge) return visit<kLarge>(node, half, llrs, word);
        }
        visit<kSize / 2>(node, half, llrs, word);
    }

    template <size_t kSize>
    void visit(size_t node, size_t any_size, const int8_t* llrs, int8_t* word) {
        const size_t size = kSize < kLarge ? kSize : any_size, lanes = hn::Lanes(d);
        const Node kind = tree_[node];
        if (kind == Node::kFree) return decide_free(llrs, size * lanes, word);
        if (kind == Node::kFrozen) return void(std::memset(word, 0, size * lanes));
        if constexpr (kSize > 1) {
            if (kind == Node::kParity) return decide_even(llrs, size * lanes, word);
            const size_t half = size / 2 * lanes;
            const int8_t* second = llrs + half;
            int8_t* child = llrs_.get() + half;
            if (tree_[2 * node] == Node::kFrozen) {
                for (size_t i = 0; i < half; i += lanes) {
                    const auto a = hn::Load(d, llrs + i), b = hn::Load(d, second + i);
                    hn::Store(llr_of_both(a, b), d, child + i);
                }
                descend<kSize>(2 * node + 1, size / 2, child, word + half);
                for (size_t i = 0; i < half; i += lanes) {
                    hn::Store(hn::Load(d, word + half + i), d, word + i);
                }
                return;
            }
#pragma GCC unroll 4
            for (size_t i = 0; i < half; i += lanes) {
                hn::Store(llr_of_sum(hn::Load(d, llrs + i), hn::Load(d, second + i)), d, child + i);
            }
            descend<kSize>(2 * node, size / 2, child, word);
#pragma GCC unroll 4
            for (size_t i = 0; i < half; i += lanes) {
                const auto a = negated_where(hn::Load(d, word + i), hn::Load(d, llrs + i));
                hn::Store(llr_of_both(a, hn::Load(d, second + i)), d, child + i);
            }
            descend<kSize>(2 * node + 1, size / 2, child, word + half);
#pragma GCC unroll 4
            for (size_t i = 0; i < half; i += lanes) {
                const auto left = hn::Load(d, word + i), right = hn::Load(d, word + half + i);
                hn::Store(hn::Xor(left, right), d, word + i);
            }
        }
    }

    const Node* tree_;
    size_t length_;
    Buffer<int8_t> llrs_;  // The node of size s in progress has its LLRs at offset s vectors.
    int8_t* margin_ = nullptr;
};

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
