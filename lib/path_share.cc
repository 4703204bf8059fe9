// The forward recursion behind information rates and densities, one block in each SIMD lane.
#include <gnuradio/wiretap/bcjr.h>
#include <gnuradio/wiretap/require.h>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "path_share.cc"
#include <hwy/foreach_target.h>

#include "recursions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {

void forward_shares(const Trellis& trellis, const float* start, const float* features,
                    const int32_t* labels, size_t blocks, size_t sections, double* out) {
    const Floats d;
    const size_t lanes = hn::Lanes(d), size = trellis.states() * lanes, width = trellis.features;
    auto alpha = allocate<float>(2 * size);
    auto row = zeros<float>(width * lanes);
    auto likelihood = allocate<float>(trellis.labels() * lanes);
    auto input = allocate<float>(trellis.inputs() * lanes);
    auto gamma = allocate<float>(trellis.kinds.size() * lanes);
    HWY_ALIGN float own[kWindows], share[kWindows];
    std::fill_n(own, kWindows, 1.0f);
    std::fill_n(out, blocks, 0.0);

    for (size_t first = 0; first < blocks; first += lanes) {
        const size_t used = std::min(lanes, blocks - first);
        for (size_t s = 0; s < trellis.states(); ++s) put(hn::Set(d, start[s]), alpha.get(), s);
        auto total = hn::Set(d, 1.0f);
        for (size_t t = 0; t < sections; ++t) {
            for (size_t lane = 0; lane < used; ++lane) {
                const float* source = features + ((first + lane) * sections + t) * width;
                for (size_t f = 0; f < width; ++f) row[f * lanes + lane] = source[f];
            }
            label_likelihoods(trellis, row.get(), likelihood.get());
            const auto scale = hn::Div(hn::Set(d, 1.0f), total);
            for (size_t u = 0; u < trellis.inputs(); ++u) put(scale, input.get(), u);
            branch_weights(trellis, likelihood.get(), input.get(), gamma.get());
            total = step_forward(trellis, gamma.get(), &alpha[t % 2 * size],
                                 &alpha[(t + 1) % 2 * size]);
            for (size_t lane = 0; lane < used; ++lane) {
                own[lane] = likelihood[labels[(first + lane) * sections + t] * lanes + lane];
            }
            hn::Store(hn::Log(d, hn::Div(hn::Load(d, own), total)), d, share);
            for (size_t lane = 0; lane < used; ++lane) out[first + lane] += share[lane];
        }
    }
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(forward_shares);

void path_log_share(const Trellis& trellis, const float* start, const float* features,
                    const int32_t* labels, size_t blocks, size_t sections, double* out) {
    const size_t count = trellis.labels();
    for (size_t i = 0; i < blocks * sections; ++i) {
        require(labels[i] >= 0 && static_cast<size_t>(labels[i]) < count,
                "a label is out of range");
    }
    [[maybe_unused]] FlushSubnormals guard;
    HWY_DYNAMIC_DISPATCH(forward_shares)(trellis, start, features, labels, blocks, sections, out);
}

}  // namespace gr::wiretap
#endif
