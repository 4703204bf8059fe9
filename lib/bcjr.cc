#include <gnuradio/wiretap/bcjr.h>
#include <gnuradio/wiretap/require.h>

#include <hwy/cache_control.h>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bcjr.cc"
#include <hwy/foreach_target.h>

#include "recursions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {

// A window is decoded in parts whose forward probabilities stay in the cache: this many in a lane.
// Each part costs one more backward warm-up, which is cheaper than storing or recomputing them all.
constexpr size_t kHistory = 110'000;

// A section's priors share this range, so that their product stays well above the smallest float.
constexpr float kPriorRange = 32.0f, kLargestPrior = 16.0f;

// One SIMD vector of windows. Step i of window w is section w * window + i - overlap of the frame.
class Windows {
public:
    Windows(const Trellis& trellis, size_t sections, size_t overlap, size_t first_window)
        : trellis_(trellis),
          sections_(sections),
          overlap_(overlap),
          window_((sections + kWindows - 1) / kWindows),
          steps_(window_ + 2 * overlap),
          first_window_(first_window),
          lanes_(hn::Lanes(Floats())),
          likelihoods_(allocate<float>(steps_ * trellis.labels() * lanes_)) {}

    void observe(const float* features) {
        auto row = allocate<float>(trellis_.features * lanes_);
        for (size_t step = 0; step < steps_; ++step) {
            gather(features, trellis_.features, step, row.get());
            label_likelihoods(trellis_, row.get(), likelihoods(step));
        }
    }

    void extrinsic(const float* prior, float* out) const {
        const size_t size = trellis_.states() * lanes_, stop = overlap_ + window_;
        const size_t longest = std::max(kHistory / trellis_.states(), overlap_ + 1);
        const size_t parts = (window_ + longest - 1) / longest;
        const size_t part = (window_ + parts - 1) / parts;
        Scratch scratch(*this, prior);
        auto alpha = allocate<float>((part + 1) * size), spare = allocate<float>(2 * size);

        float *now = &spare[0], *next = &spare[size];
        std::fill_n(now, size, 1.0f);
        auto total = restart(0, now);
        for (size_t step = 0; step < overlap_; ++step, std::swap(now, next)) {
            advance(scratch, step, total, now, next);
            total = restart(step + 1, next);
        }
        for (size_t first = overlap_; first < stop; first += part) {
            const size_t count = std::min(part, stop - first);
            std::copy_n(now, size, alpha.get());
            for (size_t i = 0; i < count; ++i) {
                total =
                    advance(scratch, first + i, total, &alpha[i * size], &alpha[(i + 1) * size]);
            }
            finish(scratch, first, count, alpha.get(), spare.get(), out);
            now = &alpha[count * size];
        }
    }

private:
    struct Scratch {
        Scratch(const Windows& windows, const float* prior)
            : bits(windows.trellis_.input_bits),
              priors(allocate<float>(windows.steps_ * bits * windows.lanes_)),
              odds(allocate<float>(windows.steps_ * bits * windows.lanes_)),
              input(allocate<float>(windows.trellis_.inputs() * windows.lanes_)),
              posterior(allocate<float>(windows.trellis_.inputs() * windows.lanes_)),
              gamma(allocate<float>(windows.trellis_.kinds.size() * windows.lanes_)) {
            const Floats d;
            const auto limit = hn::Set(d, std::min(kLargestPrior, kPriorRange / bits));
            for (size_t step = 0; step < windows.steps_; ++step) {
                windows.gather(prior, bits, step, &priors[step * bits * windows.lanes_]);
            }
            for (size_t i = 0; i < windows.steps_ * bits; ++i) {
                auto llr = at(priors.get(), i);
                llr = hn::IfThenElseZero(hn::Eq(llr, llr), llr);
                llr = hn::Min(hn::Max(llr, hn::Neg(limit)), limit);
                put(llr, priors.get(), i);
                put(hn::Exp(d, llr), odds.get(), i);
            }
        }
        size_t bits;
        Buffer<float> priors, odds, input, posterior, gamma;
    };

    // Wraps around to a huge number before the frame's start.
    size_t section(size_t lane, size_t step) const {
        return (first_window_ + lane) * window_ + step - overlap_;
    }

    float* likelihoods(size_t step) const {
        return &likelihoods_[step * trellis_.labels() * lanes_];
    }

    // Each lane's row of a [sections][width] array, or zeros outside the frame.
    void gather(const float* rows, size_t width, size_t step, float* out) const {
        for (size_t lane = 0; lane < lanes_; ++lane) {
            const size_t t = section(lane, step);
            for (size_t i = 0; i < width; ++i) {
                out[i * lanes_ + lane] = t < sections_ ? rows[t * width + i] : 0.0f;
            }
        }
    }

    Vector sum(const float* states) const {
        auto total = hn::Zero(Floats());
        for (size_t s = 0; s < trellis_.states(); ++s) total = hn::Add(total, at(states, s));
        return total;
    }

    // Puts a window that reaches the frame's start at this step into state 0; returns the sum.
    Vector restart(size_t step, float* alpha) const {
        for (size_t lane = 0; lane < lanes_; ++lane) {
            if (section(lane, step) != 0) continue;
            for (size_t s = 0; s < trellis_.states(); ++s) {
                alpha[s * lanes_ + lane] = s ? kFloor : 1.0f;
            }
        }
        return sum(alpha);
    }

    // The inputs' weights in one step, scaled so that they also normalise states that sum to
    // `total`.
    HWY_INLINE const float* weigh_inputs(Scratch& scratch, size_t step, Vector total) const {
        const auto one = hn::Set(Floats(), 1.0f);
        float* input = scratch.input.get();
        for (size_t b = 0; b < scratch.bits; ++b) {
            total = hn::Mul(total, hn::Add(one, at(scratch.odds.get(), step * scratch.bits + b)));
        }
        put(hn::Div(one, total), input, 0);
        for (size_t b = 0; b < scratch.bits; ++b) {
            const auto odds = at(scratch.odds.get(), step * scratch.bits + b);
            for (size_t u = 0; u < size_t{1} << b; ++u) {
                put(hn::Mul(at(input, u), odds), input, u + (size_t{1} << b));
            }
        }
        return input;
    }

    HWY_INLINE void prefetch(size_t step) const {
        const float* row = likelihoods(std::min(step, steps_ - 1));
        for (size_t i = 0; i < trellis_.labels() * lanes_; i += 16) hwy::Prefetch(row + i);
    }

    HWY_INLINE Vector advance(Scratch& scratch, size_t step, Vector total, const float* from,
                              float* to) const {
        const float* input = weigh_inputs(scratch, step, total);
        prefetch(step + 1);
        if (trellis_.butterfly) return join_states(trellis_, likelihoods(step), input, from, to);
        branch_weights(trellis_, likelihoods(step), input, scratch.gamma.get());
        return step_forward(trellis_, scratch.gamma.get(), from, to);
    }

    // With the step's forward probabilities `alpha`, this also fills the scratch's posterior.
    HWY_INLINE Vector retreat(Scratch& scratch, size_t step, Vector total, const float* from,
                              const float* alpha, float* to) const {
        const float* input = weigh_inputs(scratch, step, total);
        float *gamma = scratch.gamma.get(), *posterior = scratch.posterior.get();
        prefetch(step - 1);
        if (scratch.bits == 1) {
            return fork_states(trellis_, likelihoods(step), input, from, alpha, to, posterior);
        }
        branch_weights(trellis_, likelihoods(step), input, gamma);
        return alpha ? step_backward(trellis_, gamma, from, alpha, to, posterior)
                     : step_backward(trellis_, gamma, from, to);
    }

    // The backward recursion and the output, over `count` steps from `first`.
    void finish(Scratch& scratch, size_t first, size_t count, const float* alpha, float* beta,
                float* out) const {
        const size_t size = trellis_.states() * lanes_;
        float *later = beta, *earlier = beta + size;
        std::fill_n(later, size, 1.0f);
        auto total = sum(later);
        for (size_t i = count + overlap_; i--; std::swap(later, earlier)) {
            if (i >= count) {
                total = retreat(scratch, first + i, total, later, nullptr, earlier);
                continue;
            }
            total = retreat(scratch, first + i, total, later, alpha + i * size, earlier);
            emit(scratch, first + i, out);
        }
    }

    HWY_INLINE void emit(Scratch& scratch, size_t step, float* out) const {
        const Floats d;
        HWY_ALIGN float llr[kWindows];
        for (size_t b = 0; b < scratch.bits; ++b) {
            auto zero = hn::Set(d, 1e-36f), one = zero;
            for (size_t u = 0; u < trellis_.inputs(); ++u) {
                if (u >> b & 1) {
                    one = hn::Add(one, at(scratch.posterior.get(), u));
                } else {
                    zero = hn::Add(zero, at(scratch.posterior.get(), u));
                }
            }
            const auto ratio = hn::Sub(hn::Log(d, one), hn::Log(d, zero));
            hn::Store(hn::Sub(ratio, at(scratch.priors.get(), step * scratch.bits + b)), d, llr);
            for (size_t lane = 0; lane < lanes_; ++lane) {
                const size_t t = section(lane, step);
                if (t < sections_) out[t * scratch.bits + b] = llr[lane];
            }
        }
    }

    const Trellis& trellis_;
    size_t sections_, overlap_, window_, steps_, first_window_, lanes_;
    Buffer<float> likelihoods_;
};

class WindowedBcjr final : public Bcjr {
public:
    WindowedBcjr(std::shared_ptr<const Trellis> trellis, const float* features, size_t sections,
                 size_t overlap)
        : trellis_(std::move(trellis)), sections_(sections) {
        for (size_t first = 0; first < kWindows; first += hn::Lanes(Floats())) {
            groups_.push_back(std::make_unique<Windows>(*trellis_, sections, overlap, first));
            groups_.back()->observe(features);
        }
    }

    size_t bits() const override { return sections_ * trellis_->input_bits; }

    void extrinsic(const float* prior, float* out) const override {
        [[maybe_unused]] FlushSubnormals guard;
        for (const auto& group : groups_) group->extrinsic(prior, out);
    }

private:
    std::shared_ptr<const Trellis> trellis_;
    size_t sections_;
    std::vector<std::unique_ptr<Windows>> groups_;
};

Bcjr* new_bcjr(const std::shared_ptr<const Trellis>& trellis, const float* features,
               size_t sections, size_t overlap) {
    return new WindowedBcjr(trellis, features, sections, overlap);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(new_bcjr);

std::unique_ptr<Bcjr> Bcjr::make(std::shared_ptr<const Trellis> trellis, const float* features,
                                 size_t sections, size_t overlap) {
    require(trellis && sections > 0, "a frame needs a trellis and at least one section");
    return std::unique_ptr<Bcjr>(
        HWY_DYNAMIC_DISPATCH(new_bcjr)(trellis, features, sections, std::min(overlap, sections)));
}

}  // namespace gr::wiretap
#endif
