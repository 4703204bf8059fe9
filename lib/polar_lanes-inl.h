// Successive cancellation on one frame in each lane. LLRs are [length][lanes], from -127 to 127,
// and negative means 1. In a small node the bits of a word are 0 and -1, and serve as masks. Large
// nodes wait for the cache, so their words are packed: [length / 8][lanes], the first bit lowest.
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

// The same for one bit of a vector of packed bytes.
HWY_INLINE NarrowVector negated_where(const uint8_t* packed, size_t place, NarrowVector llr) {
    const Bytes d;
    const auto set = hn::TestBit(hn::Load(d, packed), hn::Set(d, 1 << place));
    return hn::IfThenElse(hn::RebindMask(Narrow(), set), hn::Neg(llr), llr);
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
          llrs_(allocate<int8_t>(length_ * hn::Lanes(d))),
          word_(allocate<int8_t>(length_ * hn::Lanes(d))) {}

    // Writes the packed codewords, and for each lane a margin that is 0 if a tie had to be broken.
    void run(const int8_t* llrs, uint8_t* packed, int8_t* margin) {
        margin_ = margin;
        hn::Store(hn::Set(d, kLargestNarrow), d, margin);
        visit_large(1, length_, llrs, packed, false);
    }

private:
    using Node = PolarDecoder::Node;

    // Each size up to this is unrolled on its own; larger nodes share their code.
    static constexpr size_t kSmall = 16;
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
    void visit(size_t node, const int8_t* llrs, int8_t* word) {
        const size_t lanes = hn::Lanes(d);
        const Node kind = tree_[node];
        if (kind == Node::kFree) return decide_free(llrs, kSize * lanes, word);
        if (kind == Node::kFrozen) return void(std::memset(word, 0, kSize * lanes));
        if constexpr (kSize > 1) {
            if (kind == Node::kParity) return decide_even(llrs, kSize * lanes, word);
            const size_t half = kSize / 2 * lanes;
            const int8_t* second = llrs + half;
            int8_t* child = llrs_.get() + half;
            if (tree_[2 * node] == Node::kFrozen) {
                for (size_t i = 0; i < half; i += lanes) {
                    const auto a = hn::Load(d, llrs + i), b = hn::Load(d, second + i);
                    hn::Store(llr_of_both(a, b), d, child + i);
                }
                visit<kSize / 2>(2 * node + 1, child, word + half);
                for (size_t i = 0; i < half; i += lanes) {
                    hn::Store(hn::Load(d, word + half + i), d, word + i);
                }
                return;
            }
#pragma GCC unroll 4
            for (size_t i = 0; i < half; i += lanes) {
                hn::Store(llr_of_sum(hn::Load(d, llrs + i), hn::Load(d, second + i)), d, child + i);
            }
            visit<kSize / 2>(2 * node, child, word);
#pragma GCC unroll 4
            for (size_t i = 0; i < half; i += lanes) {
                const auto a = negated_where(hn::Load(d, word + i), hn::Load(d, llrs + i));
                hn::Store(llr_of_both(a, hn::Load(d, second + i)), d, child + i);
            }
            visit<kSize / 2>(2 * node + 1, child, word + half);
#pragma GCC unroll 4
            for (size_t i = 0; i < half; i += lanes) {
                const auto left = hn::Load(d, word + i), right = hn::Load(d, word + half + i);
                hn::Store(hn::Xor(left, right), d, word + i);
            }
        }
    }

    // A node whose word is found unpacked.
    void visit_end(size_t node, size_t size, const int8_t* llrs, uint8_t* packed) {
        const size_t lanes = hn::Lanes(d);
        int8_t* word = word_.get();
        if (size == kSmall) {
            visit<kSmall>(node, llrs, word);
        } else if (tree_[node] == Node::kFree) {
            decide_free(llrs, size * lanes, word);
        } else {
            decide_even(llrs, size * lanes, word);
        }
        for (size_t i = 0; i < size / 8; ++i) {
            auto byte = hn::Zero(d);
#pragma GCC unroll 8
            for (size_t back = 1; back <= 8; ++back) {
                byte = hn::Sub(hn::Add(byte, byte), hn::Load(d, word + (8 * i + 8 - back) * lanes));
            }
            hn::Store(hn::BitCast(Bytes(), byte), Bytes(), packed + i * lanes);
        }
    }

    bool splits(size_t node, size_t size) const {
        return size > kSmall && tree_[node] != Node::kFree && tree_[node] != Node::kParity;
    }

    // Visits a node whose LLRs `llr_at` gives. Those of its left child are made in the same pass.
    template <class LlrAt>
    HWY_INLINE void enter(size_t node, size_t size, LlrAt llr_at, uint8_t* packed) {
        const size_t lanes = hn::Lanes(d), half = size / 2;
        if (tree_[node] == Node::kFrozen) return void(std::memset(packed, 0, size / 8 * lanes));
        int8_t *own = llrs_.get() + size * lanes, *left = llrs_.get() + half * lanes;
        const bool opens = splits(node, size) && tree_[2 * node] != Node::kFrozen;
        for (size_t byte = 0; byte < half / 8; ++byte) {
#pragma GCC unroll 8
            for (size_t place = 0; place < 8; ++place) {
                const auto a = llr_at(byte, place), b = llr_at(half / 8 + byte, place);
                const size_t i = 8 * byte + place;
                hn::Store(a, d, own + i * lanes);
                hn::Store(b, d, own + (half + i) * lanes);
                if (opens) hn::Store(llr_of_sum(a, b), d, left + i * lanes);
            }
        }
        visit_large(node, size, own, packed, opens);
    }

    // If the node is `opened`, the LLRs of its left child are in place.
    void visit_large(size_t node, size_t size, const int8_t* llrs, uint8_t* packed, bool opened) {
        if (!splits(node, size)) return visit_end(node, size, llrs, packed);
        const size_t lanes = hn::Lanes(d), half = size / 2;
        const int8_t* second = llrs + half * lanes;
        uint8_t* right = packed + half / 8 * lanes;
        if (opened) {
            visit_large(2 * node, half, llrs_.get() + half * lanes, packed, false);
        } else {
            const auto to_left = [=](size_t byte, size_t place) HWY_ATTR {
                const size_t at = (8 * byte + place) * hn::Lanes(d);
                return llr_of_sum(hn::Load(d, llrs + at), hn::Load(d, second + at));
            };
            enter(2 * node, half, to_left, packed);
        }
        const auto to_right = [=](size_t byte, size_t place) HWY_ATTR {
            const size_t at = (8 * byte + place) * hn::Lanes(d);
            const auto a =
                negated_where(packed + byte * hn::Lanes(d), place, hn::Load(d, llrs + at));
            return llr_of_both(a, hn::Load(d, second + at));
        };
        enter(2 * node + 1, half, to_right, right);
        add_bytes(right, half / 8 * lanes, packed);
    }

    const Node* tree_;
    size_t length_;
    Buffer<int8_t> llrs_;  // The node of size s in progress has its LLRs at offset s vectors.
    Buffer<int8_t> word_;
    int8_t* margin_ = nullptr;
};

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
