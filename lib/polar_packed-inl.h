// Rows of bits, eight to a byte with the first in the lowest bit, and transposition of bytes.
// Lengths are multiples of 512. A packed row needs kPackedSlack readable bytes after it.
#if defined(WIRETAP_POLAR_PACKED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WIRETAP_POLAR_PACKED_INL_H
#undef WIRETAP_POLAR_PACKED_INL_H
#else
#define WIRETAP_POLAR_PACKED_INL_H
#endif

#include <hwy/highway.h>

#include <cstring>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kPackedSlack = 8;
constexpr size_t kMostLanes = 64;

using Bytes = hn::CappedTag<uint8_t, kMostLanes>;

// The bits from `first` on, as a mask. A vector has one lane, or a multiple of eight.
template <class D>
HWY_INLINE auto packed_mask(D d, const uint8_t* packed, size_t first) {
#if HWY_TARGET == HWY_SCALAR
    return hn::FirstN(d, packed[first / 8] >> first % 8 & 1);
#else
    return hn::LoadMaskBits(d, packed + first / 8);
#endif
}

// Packs the bits that are not `free`; the others become 0.
inline void pack_frozen(const uint8_t* bits, const uint8_t* free, size_t length, uint8_t* packed) {
#if HWY_TARGET == HWY_SCALAR
    std::memset(packed, 0, length / 8);
    for (size_t i = 0; i < length; ++i) packed[i / 8] |= (bits[i] && !free[i]) << i % 8;
#else
    const Bytes d;
    for (size_t i = 0; i < length; i += hn::Lanes(d)) {
        const auto zero = hn::Eq(hn::LoadU(d, bits + i), hn::Zero(d));
        const auto frozen = hn::Eq(hn::LoadU(d, free + i), hn::Zero(d));
        hn::StoreMaskBits(d, hn::AndNot(zero, frozen), packed + i / 8);
    }
#endif
}

inline void unpack(const uint8_t* packed, size_t length, uint8_t* bits) {
    const Bytes d;
    const auto one = hn::Set(d, 1);
    for (size_t i = 0; i < length; i += hn::Lanes(d)) {
        hn::StoreU(hn::IfThenElseZero(packed_mask(d, packed, i), one), d, bits + i);
    }
}

inline void add_bytes(const uint8_t* from, size_t count, uint8_t* to) {
    const Bytes d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        hn::StoreU(hn::Xor(hn::LoadU(d, from + i), hn::LoadU(d, to + i)), d, to + i);
    }
}

// The polar transform of one packed frame in each lane: [length / 8][lanes] bytes.
inline void transform_in_lanes(uint8_t* packed, size_t length) {
    const Bytes d;
    const size_t lanes = hn::Lanes(d), bytes = length / 8 * lanes;
    for (size_t i = 0; i < bytes; i += lanes) {
        auto v = hn::Load(d, packed + i);
        v = hn::Xor(v, hn::And(hn::ShiftRight<1>(v), hn::Set(d, 0x55)));
        v = hn::Xor(v, hn::And(hn::ShiftRight<2>(v), hn::Set(d, 0x33)));
        hn::Store(hn::Xor(v, hn::ShiftRight<4>(v)), d, packed + i);
    }
    for (size_t half = lanes; half < bytes; half *= 2) {
        for (uint8_t* at = packed; at < packed + bytes; at += 2 * half) {
            add_bytes(at + half, half, at);
        }
    }
}

// Interleaves the two halves, or the four quarters, of `count` bytes.
template <size_t kWays>
HWY_INLINE void interleave(const uint8_t* in, size_t count, uint8_t* out) {
    const Bytes d;
    const size_t part = count / kWays;
    for (size_t i = 0; i < part; i += hn::Lanes(d)) {
        const auto a = hn::Load(d, in + i), b = hn::Load(d, in + part + i);
        if constexpr (kWays == 2) {
            hn::StoreInterleaved2(a, b, d, out + 2 * i);
        } else {
            hn::StoreInterleaved4(a, b, hn::Load(d, in + 2 * part + i),
                                  hn::Load(d, in + 3 * part + i), d, out + 4 * i);
        }
    }
}

// Transposes [rows][columns], both powers of two, into `out`. Spoils `in` and `spare`. Each
// interleaving rotates the bits of a byte's address, until those of its row come last.
inline void transpose(uint8_t* in, size_t rows, size_t columns, uint8_t* spare, uint8_t* out) {
    const size_t count = rows * columns;
    for (; rows > 4; rows /= 4) {
        interleave<4>(in, count, spare);
        std::swap(in, spare);
    }
    if (rows == 4) return interleave<4>(in, count, out);
    if (rows == 2) return interleave<2>(in, count, out);
    std::memcpy(out, in, count);
}

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
