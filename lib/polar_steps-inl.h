// The vector steps of polar decoding. Here a negative LLR means 1, so that signs combine by XOR.
//
// Each step takes a compile-time bound on its lanes, so that nodes shorter than a vector need no
// masks. Counts are multiples of that bound.
#if defined(WIRETAP_POLAR_STEPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WIRETAP_POLAR_STEPS_INL_H
#undef WIRETAP_POLAR_STEPS_INL_H
#else
#define WIRETAP_POLAR_STEPS_INL_H
#endif

#include <gnuradio/wiretap/polar_decoder.h>
#include <hwy/highway.h>

#include <cstring>
#include <limits>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using Node = PolarDecoder::Node;

// Nodes of this size and above share their code; each smaller size is compiled on its own.
constexpr size_t kLarge = 128;

template <size_t kCount>
using Floats = hn::CappedTag<float, HWY_MIN(kCount, 16)>;

template <class D>
HWY_INLINE hn::Vec<D> signs_of_bits(D d, const uint8_t* bits) {
    const hn::RebindToUnsigned<D> du;
    const auto wide = hn::PromoteTo(du, hn::LoadU(hn::Rebind<uint8_t, D>(), bits));
    return hn::BitCast(d, hn::ShiftLeft<31>(wide));
}

// The LLRs of the left child: of the XOR of the node's two halves.
template <size_t kHalf>
HWY_INLINE void to_left(const float* llrs, size_t half, float* out) {
    const Floats<kHalf> d;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        const auto a = hn::LoadU(d, llrs + i), b = hn::LoadU(d, llrs + half + i);
        hn::StoreU(hn::CopySignToAbs(hn::Min(hn::Abs(a), hn::Abs(b)), hn::Xor(a, b)), d, out + i);
    }
}

// The LLRs of the right child, given the word of the left.
template <size_t kHalf>
HWY_INLINE void to_right(const float* llrs, const uint8_t* left, size_t half, float* out) {
    const Floats<kHalf> d;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        const auto a = hn::Xor(hn::LoadU(d, llrs + i), signs_of_bits(d, left + i));
        hn::StoreU(hn::Add(a, hn::LoadU(d, llrs + half + i)), d, out + i);
    }
}

template <size_t kCount>
HWY_INLINE void xor_bits(const uint8_t* a, const uint8_t* b, size_t count, uint8_t* out) {
    const hn::CappedTag<uint8_t, HWY_MIN(kCount, 64)> d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        hn::StoreU(hn::Xor(hn::LoadU(d, a + i), hn::LoadU(d, b + i)), d, out + i);
    }
}

// The costs of the all-zero and the all-one word: the sizes of the LLRs that each contradicts.
struct Costs {
    float zeros, ones;
};

template <size_t kSize>
HWY_INLINE Costs constant_costs(const float* llrs, size_t size) {
    const Floats<kSize> d;
    auto zeros = hn::Zero(d), ones = hn::Zero(d);
    for (size_t i = 0; i < size; i += hn::Lanes(d)) {
        const auto llr = hn::LoadU(d, llrs + i);
        zeros = hn::Sub(zeros, hn::Min(llr, hn::Zero(d)));
        ones = hn::Add(ones, hn::Max(llr, hn::Zero(d)));
    }
    return {hn::GetLane(hn::SumOfLanes(d, zeros)), hn::GetLane(hn::SumOfLanes(d, ones))};
}

// The costs of the likeliest word of a node and of the next.
struct Choice {
    float best, second;
};

// Writes the likeliest word of a node whose bits are all free or, with `kEven`, of even weight.
template <size_t kSize, bool kEven>
HWY_INLINE Choice decide(const float* llrs, size_t size, uint8_t* word) {
    const Floats<kSize> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    const hn::RebindToSigned<decltype(d)> di;
    const hn::Rebind<uint8_t, decltype(d)> db;
    const auto far = hn::Set(d, std::numeric_limits<float>::max());
    auto least = far, next = far;
    auto parity = hn::Zero(di);
    for (size_t i = 0; i < size; i += hn::Lanes(d)) {
        const auto llr = hn::LoadU(d, llrs + i);
        const auto bits = hn::BitCast(di, hn::ShiftRight<31>(hn::BitCast(du, llr)));
        hn::StoreU(hn::DemoteTo(db, bits), db, word + i);
        parity = hn::Xor(parity, bits);
        next = hn::Min(next, hn::Max(least, hn::Abs(llr)));
        least = hn::Min(least, hn::Abs(llr));
    }
    const auto weakest = hn::MinOfLanes(d, least);
    const float first = hn::GetLane(weakest);
    if (!kEven) return {0, first};

    const auto holds = hn::Eq(least, weakest);
    const float other = hn::GetLane(hn::MinOfLanes(d, hn::IfThenElse(holds, next, least)));
    const float second = hn::CountTrue(d, holds) > 1 ? first : other;
    if (hn::CountTrue(di, hn::Gt(parity, hn::Zero(di))) % 2 == 0) return {0, first + second};
    for (size_t i = 0; i < size; i += hn::Lanes(d)) {
        const intptr_t at = hn::FindFirstTrue(d, hn::Eq(hn::Abs(hn::LoadU(d, llrs + i)), weakest));
        if (at < 0) continue;
        word[i + at] ^= 1;
        break;
    }
    return {first, second};
}

// The stages of the transform that pair bits from `first` to less than `last` apart.
template <size_t kFirst>
HWY_INLINE void butterflies(uint8_t* bits, size_t length, size_t last) {
    for (size_t half = kFirst; half < std::min(last, length); half *= 2) {
        for (uint8_t* at = bits; at < bits + length; at += 2 * half) {
            xor_bits<kFirst>(at, at + half, half, at);
        }
    }
}

inline void transform(uint8_t* bits, size_t length) {
    if (length < 8) return butterflies<1>(bits, length, length);
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    for (size_t i = 0; i < length; i += 8) {
        uint64_t word;
        std::memcpy(&word, bits + i, 8);
        word ^= (word >> 8) & 0x00FF00FF00FF00FF;
        word ^= (word >> 16) & 0x0000FFFF0000FFFF;
        word ^= word >> 32;
        std::memcpy(bits + i, &word, 8);
    }
    butterflies<8>(bits, length, 16);
    butterflies<16>(bits, length, 32);
    butterflies<32>(bits, length, 64);
    butterflies<64>(bits, length, length);
}

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
