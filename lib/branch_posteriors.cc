// Forward-backward over short blocks, one in each SIMD lane, for designing sources and codes.
#include <gnuradio/wiretap/bcjr.h>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "branch_posteriors.cc"
#include <hwy/foreach_target.h>

#include "recursions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {

void posteriors_in_lanes(const Trellis& trellis, const float* features, const float* priors,
                         size_t blocks, size_t sections, float* out) {
    const Floats d;
    const size_t lanes = hn::Lanes(d), states = trellis.states(), inputs = trellis.inputs();
    const size_t size = states * lanes, kinds = trellis.kinds.size() * lanes;
    auto alpha = allocate<float>((sections + 1) * size), beta = allocate<float>(2 * size);
    auto gamma = allocate<float>(sections * kinds), row = zeros<float>(trellis.features * lanes);
    auto likelihood = allocate<float>(trellis.labels() * lanes),
         input = zeros<float>(inputs * lanes);
    auto branch = allocate<float>(size * inputs);

    for (size_t first = 0; first < blocks; first += lanes) {
        const size_t used = std::min(lanes, blocks - first);
        const auto gather = [&](const float* from, size_t width, size_t t, float* to) {
            for (size_t lane = 0; lane < used; ++lane) {
                const float* source = from + ((first + lane) * sections + t) * width;
                for (size_t i = 0; i < width; ++i) to[i * lanes + lane] = source[i];
            }
        };
        std::fill_n(alpha.get(), size, 1.0f);
        auto total = hn::Set(d, 1.0f);
        for (size_t t = 0; t < sections; ++t) {
            gather(features, trellis.features, t, row.get());
            gather(priors, inputs, t, input.get());
            for (size_t u = 0; u < inputs; ++u)
                put(hn::Div(at(input.get(), u), total), input.get(), u);
            label_likelihoods(trellis, row.get(), likelihood.get());
            branch_weights(trellis, likelihood.get(), input.get(), &gamma[t * kinds]);
            total =
                step_forward(trellis, &gamma[t * kinds], &alpha[t * size], &alpha[(t + 1) * size]);
        }
        float *later = &beta[0], *earlier = &beta[size];
        std::fill_n(later, size, 1.0f);
        for (size_t t = sections; t--; std::swap(later, earlier)) {
            const Trellis::Link* link = trellis.outgoing.data();
            total = hn::Set(d, 1e-30f);
            for (size_t s = 0; s < states; ++s) {
                auto sum = hn::Set(d, kFloor);
                for (size_t u = 0; u < inputs; ++u, ++link) {
                    const auto term =
                        hn::Mul(via(later, link->state), via(&gamma[t * kinds], link->kind));
                    put(hn::Mul(term, at(&alpha[t * size], s)), branch.get(), s * inputs + u);
                    sum = hn::Add(sum, term);
                }
                put(sum, earlier, s);
                total = hn::MulAdd(sum, at(&alpha[t * size], s), total);
            }
            const auto scale = hn::Div(hn::Set(d, 1.0f), total);
            for (size_t s = 0; s < states; ++s) put(hn::Mul(at(earlier, s), scale), earlier, s);
            HWY_ALIGN float scales[kWindows];
            hn::Store(scale, d, scales);
            for (size_t lane = 0; lane < used; ++lane) {
                float* to = out + ((first + lane) * sections + t) * states * inputs;
                for (size_t b = 0; b < states * inputs; ++b)
                    to[b] = branch[b * lanes + lane] * scales[lane];
            }
        }
    }
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(posteriors_in_lanes);

void branch_posteriors(const Trellis& trellis, const float* features, const float* priors,
                       size_t blocks, size_t sections, float* out) {
    [[maybe_unused]] FlushSubnormals guard;
    HWY_DYNAMIC_DISPATCH(posteriors_in_lanes)(trellis, features, priors, blocks, sections, out);
}

}  // namespace gr::wiretap
#endif
