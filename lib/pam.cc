#include <gnuradio/wiretap/pam.h>
#include <gnuradio/wiretap/require.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pam.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <size_t kBits, class D>
HWY_INLINE void demap(D d, const float* values, const float* precision, size_t stride,
                      float* llrs) {
    constexpr size_t kLevels = size_t{1} << kBits;
    const auto limit = hn::Set(d, 50.0f), top = hn::Set(d, kLevels - 1.0f);
    auto y = hn::LoadU(d, values), p = hn::LoadU(d, precision);
    const auto excess = hn::Max(hn::Sub(hn::Abs(y), hn::Set(d, 1e3f * kLevels)), hn::Zero(d));
    const auto usable =
        hn::And(hn::And(hn::Lt(hn::Abs(y), hn::Set(d, 1e12f)), hn::Gt(p, hn::Zero(d))),
                hn::Lt(hn::Mul(hn::Mul(excess, excess), p), hn::Set(d, 1e6f)));
    y = hn::IfThenElseZero(usable, y);
    p = hn::IfThenElseZero(usable, hn::Min(p, hn::Set(d, 1e12f)));
    if constexpr (kBits == 1) {
        hn::StoreU(hn::Clamp(hn::Mul(hn::Add(p, p), y), hn::Neg(limit), limit), d, llrs);
    } else {
        const auto half = hn::Set(d, 0.5f), one = hn::Set(d, 1.0f);
        const auto odd = hn::MulAdd(hn::Floor(hn::Mul(y, half)), hn::Set(d, 2.0f), one);
        const auto nearest = hn::Clamp(odd, hn::Neg(top), top);
        // Vectors may have no size, so they wait in memory.
        HWY_ALIGN float chances[kLevels][hn::MaxLanes(D())];
        for (size_t j = 0; j < kLevels; ++j) {
            const auto level = hn::Set(d, 2.0f * j - (kLevels - 1));
            const auto beyond = hn::NegMulAdd(half, hn::Add(level, nearest), y);
            const auto metric = hn::Mul(hn::Mul(p, hn::Sub(level, nearest)), beyond);
            hn::Store(hn::Exp(d, hn::Max(metric, hn::Set(d, -70.0f))), d, chances[j]);
        }
        for (size_t bit = 0; bit < kBits; ++bit) {
            auto zeros = hn::Zero(d), ones = hn::Zero(d);
            for (size_t j = 0; j < kLevels; ++j) {
                auto& sum = (j ^ j >> 1) >> (kBits - 1 - bit) & 1 ? ones : zeros;
                sum = hn::Add(sum, hn::Load(d, chances[j]));
            }
            const auto llr = hn::Clamp(hn::Log(d, hn::Div(ones, zeros)), hn::Neg(limit), limit);
            hn::StoreU(hn::IfThenElseZero(usable, llr), d, llrs + bit * stride);
        }
    }
}

template <size_t kBits>
void demap_all(const float* values, const float* precision, size_t count, float* llrs) {
    const hn::CappedTag<float, 16> d;
    const size_t lanes = hn::Lanes(d);
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        demap<kBits>(d, values + i, precision + i, count, llrs + i);
    for (; i < count; ++i) {
        demap<kBits>(hn::CappedTag<float, 1>(), values + i, precision + i, count, llrs + i);
    }
}

void demap_any(const float* values, const float* precision, size_t count, size_t bits,
               float* llrs) {
    constexpr decltype(&demap_all<1>) by_bits[] = {demap_all<1>, demap_all<2>, demap_all<3>,
                                                   demap_all<4>};
    by_bits[bits - 1](values, precision, count, llrs);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {
HWY_EXPORT(demap_any);

void pam_llrs(const float* values, const float* precision, size_t count, size_t bits, float* llrs) {
    require(bits >= 1 && bits <= kMostPamBits, "an axis carries 1 to 4 bits");
    HWY_DYNAMIC_DISPATCH(demap_any)(values, precision, count, bits, llrs);
}
}  // namespace gr::wiretap
#endif
