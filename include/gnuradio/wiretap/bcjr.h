// Sum-product recursions over a trellis, in the probability domain.
#pragma once

#include <gnuradio/wiretap/trellis.h>

#include <memory>

namespace gr::wiretap {

// Windowed BCJR over one frame that starts in state 0 and ends anywhere. The frame is cut into 16
// windows that run side by side in SIMD lanes, each warmed up over `overlap` sections at both ends.
// Label likelihoods are computed once, so every turbo iteration costs the recursions alone.
class Bcjr {
public:
    // `features` is [sections][trellis.features], and is not kept.
    static std::unique_ptr<Bcjr> make(std::shared_ptr<const Trellis> trellis, const float* features,
                                      size_t sections, size_t overlap);
    virtual ~Bcjr() = default;

    // Input bits in the frame: the size of both arguments of `extrinsic`.
    virtual size_t bits() const = 0;

    // Floats of working memory for `extrinsic`. The frames of a batch can share it, one at a time.
    virtual size_t workspace() const = 0;

    // Positive LLRs mean 1; bit b of a section is bit b of its input.
    virtual void extrinsic(const float* prior, float* workspace, float* out) const = 0;
};

// For each of `blocks` independent blocks, in nats: the likelihood of the given labels, over the
// sum of the likelihoods of all paths, each weighted by `start` at its first state. `features` is
// [blocks][sections][trellis.features] and `labels` is [blocks][sections].
void path_log_share(const Trellis& trellis, const float* start, const float* features,
                    const int32_t* labels, size_t blocks, size_t sections, double* out);

// The posterior of every branch, [blocks][sections][branches], for blocks that start and end
// anywhere. `priors` is [blocks][sections][inputs]: the weight of each input.
void branch_posteriors(const Trellis& trellis, const float* features, const float* priors,
                       size_t blocks, size_t sections, float* out);

}  // namespace gr::wiretap
