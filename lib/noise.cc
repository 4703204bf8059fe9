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
HWY_INLINE void mix(V& a, V& b) {
    a = hn::Add(a, b);
    b = hn::Xor(hn::RotateRight<32 - kRotation>(b), a);
}

template <class D, class V>
HWY_INLINE void threefry(D d, uint64_t key, V& a, V& b) {
    const uint32_t low = static_cast<uint32_t>(key), high = static_cast<uint32_t>(key >> 32);
    const uint32_t schedule[3] = {low, high, low ^ high ^ 0x1BD11BDA};
    a = hn::Add(a, hn::Set(d, low));
    b = hn::Add(b, hn::Set(d, high));
    for (uint32_t group = 1; group <= 5; ++group) {
        if (group % 2) {
            mix<13>(a, b), mix<15>(a, b), mix<26>(a, b), mix<6>(a, b);
        } else {
            mix<17>(a, b), mix<29>(a, b), mix<16>(a, b), mix<24>(a, b);
        }
        a = hn::Add(a, hn::Set(d, schedule[group % 3]));
        b = hn::Add(b, hn::Set(d, schedule[(group + 1) % 3] + group));
    }
}

void fill_chunk(uint64_t key, uint64_t first, float* out) {
    const hn::ScalableTag<float> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    const hn::RebindToSigned<decltype(d)> di;
    HWY_ALIGN float uniform[kChunk], angle[kChunk];
    for (size_t i = 0; i < kChunk; i += hn::Lanes(d)) {
        auto a = hn::Iota(du, static_cast<uint32_t>(first + i));
        auto b = hn::Set(du, static_cast<uint32_t>(first >> 32));
        threefry(du, key, a, b);
        const auto coarse = hn::ConvertTo(d, hn::BitCast(di, hn::ShiftRight<1>(a)));
        const auto fine = hn::ConvertTo(d, hn::BitCast(di, hn::And(b, hn::Set(du, 511))));
        const auto turn = hn::ConvertTo(d, hn::ShiftRight<9>(hn::BitCast(di, b)));
        const auto low = hn::MulAdd(fine, hn::Set(d, 0x1p-40f), hn::Set(d, 0x1p-41f));
        hn::Store(hn::MulAdd(coarse, hn::Set(d, 0x1p-31f), low), d, uniform + i);
        hn::Store(hn::Mul(turn, hn::Set(d, 3.14159265f * 0x1p-22f)), d, angle + i);
    }
    for (size_t i = 0; i < kChunk; i += hn::Lanes(d)) {
        const auto radius = hn::Sqrt(hn::Abs(hn::Log(d, hn::Load(d, uniform + i))));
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
