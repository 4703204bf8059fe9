// Threefry-2x32 in counter mode, then the Box-Muller transform.
#include <gnuradio/wiretap/noise.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "noise.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Chunks start at multiples of this, so the counter's high word is constant within one.
constexpr size_t kChunk = 256;

template <int kRotation, class V>
HWY_INLINE void mix(V& a, V& b, V& x, V& y) {
    a = hn::Add(a, b);
    x = hn::Add(x, y);
    b = hn::Xor(hn::RotateRight<32 - kRotation>(b), a);
    y = hn::Xor(hn::RotateRight<32 - kRotation>(y), x);
}

// Four rounds at a time over the whole chunk: all twenty on one vector would wait on each other.
HWY_INLINE void threefry(uint64_t key, uint64_t first, uint32_t* lows, uint32_t* highs) {
    const hn::ScalableTag<uint32_t> d;
    const uint32_t low = static_cast<uint32_t>(key), high = static_cast<uint32_t>(key >> 32);
    const uint32_t schedule[3] = {low, high, low ^ high ^ 0x1BD11BDA};
    for (size_t i = 0; i < kChunk; ++i) {
        lows[i] = static_cast<uint32_t>(first) + static_cast<uint32_t>(i) + low;
        highs[i] = static_cast<uint32_t>(first >> 32) + high;
    }
    for (uint32_t group = 1; group <= 5; ++group) {
        for (size_t i = 0; i < kChunk; i += 2 * hn::Lanes(d)) {
            const size_t j = i + hn::Lanes(d);
            auto a = hn::Load(d, lows + i), b = hn::Load(d, highs + i);
            auto x = hn::Load(d, lows + j), y = hn::Load(d, highs + j);
            if (group % 2) {
                mix<13>(a, b, x, y), mix<15>(a, b, x, y), mix<26>(a, b, x, y), mix<6>(a, b, x, y);
            } else {
                mix<17>(a, b, x, y), mix<29>(a, b, x, y), mix<16>(a, b, x, y), mix<24>(a, b, x, y);
            }
            const auto to_low = hn::Set(d, schedule[group % 3]);
            const auto to_high = hn::Set(d, schedule[(group + 1) % 3] + group);
            hn::Store(hn::Add(a, to_low), d, lows + i);
            hn::Store(hn::Add(b, to_high), d, highs + i);
            hn::Store(hn::Add(x, to_low), d, lows + j);
            hn::Store(hn::Add(y, to_high), d, highs + j);
        }
    }
}

void fill_chunk(uint64_t key, uint64_t first, float* out) {
    const hn::ScalableTag<float> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    const hn::RebindToSigned<decltype(d)> di;
    HWY_ALIGN float uniform[kChunk], angle[kChunk];
    HWY_ALIGN uint32_t lows[kChunk], highs[kChunk];
    threefry(key, first, lows, highs);
    for (size_t i = 0; i < kChunk; i += hn::Lanes(d)) {
        const auto a = hn::Load(du, lows + i), b = hn::Load(du, highs + i);
        const auto coarse = hn::ConvertTo(d, hn::BitCast(di, hn::ShiftRight<1>(a)));
        const auto fine = hn::ConvertTo(d, hn::BitCast(di, hn::And(b, hn::Set(du, 511))));
        const auto turn = hn::ConvertTo(d, hn::ShiftRight<9>(hn::BitCast(di, b)));
        const auto low = hn::MulAdd(fine, hn::Set(d, 0x1p-40f), hn::Set(d, 0x1p-41f));
        hn::Store(hn::MulAdd(coarse, hn::Set(d, 0x1p-31f), low), d, uniform + i);
        hn::Store(hn::Mul(turn, hn::Set(d, 3.14159265f * 0x1p-22f)), d, angle + i);
    }
    for (size_t i = 0; i < kChunk; i += hn::Lanes(d)) {
        hn::Store(hn::Sqrt(hn::Abs(hn::Log(d, hn::Load(d, uniform + i)))), d, uniform + i);
    }
    for (size_t i = 0; i < kChunk; i += hn::Lanes(d)) {
        const auto radius = hn::Load(d, uniform + i);
        const auto phase = hn::Load(d, angle + i);
        hn::StoreInterleaved2(hn::Mul(radius, hn::Cos(d, phase)),
                              hn::Mul(radius, hn::Sin(d, phase)), d, out + 2 * i);
    }
}

void fill_noise(uint64_t key, uint64_t first, size_t count, float* out) {
    HWY_ALIGN float chunk[2 * kChunk];
    while (count) {
        const size_t skip = first % kChunk, take = std::min(count, kChunk - skip);
        fill_chunk(key, first - skip, chunk);
        out = std::copy_n(chunk + 2 * skip, 2 * take, out);
        first += take;
        count -= take;
    }
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(fill_noise);

void gaussian_noise(uint64_t key, uint64_t first, size_t count, std::complex<float>* out) {
    HWY_DYNAMIC_DISPATCH(fill_noise)(key, first, count, reinterpret_cast<float*>(out));
}

}  // namespace gr::wiretap
#endif
