#include <gnuradio/wiretap/bcjr.h>
#include <gnuradio/wiretap/require.h>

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

// Steps that move in and out of the lanes together.
constexpr size_t kTile = 64;

// `kWide` SIMD vectors of windows; two only in a butterfly. Step i of window w is section
// w * window + i - overlap of the frame.
template <size_t kWide>
class Windows {
public:
    Windows(const Trellis& trellis, size_t sections, size_t overlap, size_t first_window)
        : trellis_(trellis),
          tables_(trellis, lanes()),
          sections_(sections),
          overlap_(overlap),
          window_((sections + kWindows - 1) / kWindows),
          steps_(window_ + 2 * overlap),
          first_window_(first_window),
          likelihoods_(allocate<float>(steps_ * trellis.labels() * lanes())) {}

    static size_t lanes() { return kWide * hn::Lanes(Floats()); }

    void observe(const float* features) {
        const size_t count = trellis_.features;
        auto tile = allocate<float>(kTile * count * lanes());
        for (size_t step = 0; step < steps_; ++step) {
            if (step % kTile == 0) gather(features, count, step, tile.get());
            for (size_t k = 0; k < lanes(); k += hn::Lanes(Floats())) {
                const float* row = &tile[step % kTile * count * lanes()];
                label_likelihoods<kWide>(trellis_, row + k, likelihoods(step) + k);
            }
        }
    }

    size_t part() const {
        const size_t longest = std::max(kHistory / trellis_.states(), overlap_ + 1);
        const size_t parts = (window_ + longest - 1) / longest;
        return (window_ + parts - 1) / parts;
    }
    size_t history() const { return (part() + 1) * trellis_.states() * lanes(); }

    void extrinsic(const float* prior, float* alpha, float* out) const {
        const size_t size = trellis_.states() * lanes(), stop = overlap_ + window_;
        const size_t part = this->part();
        Scratch scratch(*this, prior);
        auto spare = allocate<float>(2 * size);
        HWY_ALIGN float total[kWindows];

        float *now = &spare[0], *next = &spare[size];
        std::fill_n(now, size, 1.0f);
        restart(0, now, total);
        for (size_t step = 0; step < overlap_; ++step, std::swap(now, next)) {
            advance(scratch, step, total, now, next);
            restart(step + 1, next, total);
        }
        for (size_t first = overlap_; first < stop; first += part) {
            const size_t count = std::min(part, stop - first);
            std::copy_n(now, size, alpha);
            for (size_t i = 0; i < count; ++i) {
                advance(scratch, first + i, total, &alpha[i * size], &alpha[(i + 1) * size]);
            }
            finish(scratch, first, count, alpha, spare.get(), out);
            now = &alpha[count * size];
        }
    }

private:
    struct Scratch {
        Scratch(const Windows& windows, const float* prior)
            : bits(windows.trellis_.input_bits),
              priors(allocate<float>(windows.steps_ * bits * lanes())),
              odds(allocate<float>(windows.steps_ * bits * lanes())),
              input(allocate<float>(windows.trellis_.inputs() * lanes())),
              posteriors(allocate<float>(kTile * windows.trellis_.inputs() * lanes())),
              llrs(allocate<float>(kTile * bits * lanes())),
              gamma(allocate<float>(windows.trellis_.kinds.size() * lanes())) {
            const Floats d;
            const auto limit = hn::Set(d, std::min(kLargestPrior, kPriorRange / bits));
            for (size_t step = 0; step < windows.steps_; step += kTile) {
                windows.gather(prior, bits, step, &priors[step * bits * lanes()]);
            }
            for (size_t i = 0; i < windows.steps_ * bits * kWide; ++i) {
                auto llr = at(priors.get(), i);
                llr = hn::IfThenElseZero(hn::Eq(llr, llr), llr);
                llr = hn::Min(hn::Max(llr, hn::Neg(limit)), limit);
                put(llr, priors.get(), i);
                put(hn::Exp(d, llr), odds.get(), i);
            }
        }
        size_t bits;
        Buffer<float> priors, odds, input, posteriors, llrs, gamma;
    };

    ptrdiff_t section(size_t lane, size_t step) const {
        return ptrdiff_t((first_window_ + lane) * window_ + step) - ptrdiff_t(overlap_);
    }

    float* likelihoods(size_t step) const {
        return &likelihoods_[step * trellis_.labels() * lanes()];
    }

    // A tile of each lane's rows of a [sections][width] array, or zeros outside the frame.
    void gather(const float* rows, size_t width, size_t step, float* out) const {
        const ptrdiff_t size = std::min(kTile, steps_ - step) * width, end = sections_ * width;
        std::fill_n(out, size * lanes(), 0.0f);
        for (size_t lane = 0; lane < lanes(); ++lane) {
            const ptrdiff_t start = section(lane, step) * ptrdiff_t(width);
            const ptrdiff_t stop = std::min(size, end - start);
            for (ptrdiff_t i = std::max<ptrdiff_t>(-start, 0); i < stop; ++i) {
                out[i * lanes() + lane] = rows[start + i];
            }
        }
    }

    void sum(const float* states, float* total) const {
        auto first = hn::Zero(Floats()), last = first;
        for (uint32_t place : tables_.place) {
            first = hn::Add(first, at(after(states, place), 0));
            last = hn::Add(last, at(after(states, place), kWide - 1));
        }
        put(first, total, 0);
        put(last, total, kWide - 1);
    }

    // Puts a window that reaches the frame's start at this step into state 0.
    void restart(size_t step, float* alpha, float* total) const {
        for (size_t lane = 0; lane < lanes(); ++lane) {
            if (section(lane, step) != 0) continue;
            for (size_t s = 0; s < trellis_.states(); ++s) {
                alpha[tables_.place[s] / sizeof(float) + lane] = s ? kFloor : 1.0f;
            }
        }
        sum(alpha, total);
    }

    // The inputs' weights in one step, scaled so that they also normalise states that sum to
    // `totals`.
    HWY_INLINE const float* weigh_inputs(Scratch& scratch, size_t step, const float* totals) const {
        const auto one = hn::Set(Floats(), 1.0f);
        const size_t bits = kWide == 2 ? 1 : scratch.bits;
        float* input = scratch.input.get();
        for (size_t k = 0; k < kWide; ++k) {
            const float* odds = &scratch.odds[step * bits * lanes()];
            auto total = at(totals, k);
            for (size_t b = 0; b < bits; ++b) {
                total = hn::Mul(total, hn::Add(one, at(odds, b * kWide + k)));
            }
            put(hn::Div(one, total), input, k);
            for (size_t b = 0; b < bits; ++b) {
                for (size_t u = 0, half = size_t{1} << b; u < half; ++u) {
                    const auto weight = hn::Mul(at(input, u * kWide + k), at(odds, b * kWide + k));
                    put(weight, input, (u + half) * kWide + k);
                }
            }
        }
        return input;
    }

    // Into the second cache only: the states fill the first.
    HWY_INLINE void prefetch(size_t step) const {
        const float* row = likelihoods(std::min(step, steps_ - 1));
        for (size_t i = 0; i < trellis_.labels() * lanes(); i += 16)
            __builtin_prefetch(row + i, 0, 2);
    }

    // `total` holds the sum of `from`, and gets that of `to`.
    HWY_NOINLINE void advance(Scratch& scratch, size_t step, float* total, const float* from,
                              float* to) const {
        const float* input = weigh_inputs(scratch, step, total);
        prefetch(step + 1);
        if (kWide == 2 || trellis_.butterfly) {
            return join_states<kWide>(tables_, likelihoods(step), input, from, to, total);
        }
        branch_weights(trellis_, likelihoods(step), input, scratch.gamma.get());
        put(step_forward(trellis_, scratch.gamma.get(), from, to), total, 0);
    }

    // With `kPosterior`, this also fills `posterior` from the step's forward probabilities `alpha`.
    template <bool kPosterior>
    HWY_NOINLINE void retreat(Scratch& scratch, size_t step, float* total, const float* from,
                              float* to, const float* alpha, float* posterior) const {
        const float* input = weigh_inputs(scratch, step, total);
        prefetch(step - 1);
        if (kWide == 2 || scratch.bits == 1) {
            return fork_states<kWide, kPosterior>(tables_, likelihoods(step), input, from, alpha,
                                                  to, posterior, total);
        }
        float* gamma = scratch.gamma.get();
        branch_weights(trellis_, likelihoods(step), input, gamma);
        put(kPosterior ? step_backward(trellis_, gamma, from, alpha, to, posterior)
                       : step_backward(trellis_, gamma, from, to),
            total, 0);
    }

    // The backward recursion and the output, over `count` steps from `first`.
    void finish(Scratch& scratch, size_t first, size_t count, const float* alpha, float* beta,
                float* out) const {
        const size_t size = trellis_.states() * lanes();
        float *later = beta, *earlier = beta + size;
        HWY_ALIGN float total[kWindows];
        std::fill_n(later, size, 1.0f);
        sum(later, total);
        for (size_t i = count + overlap_; i--; std::swap(later, earlier)) {
            if (i >= count) {
                retreat<false>(scratch, first + i, total, later, earlier, nullptr, nullptr);
                continue;
            }
            float* posterior = &scratch.posteriors[i % kTile * trellis_.inputs() * lanes()];
            retreat<true>(scratch, first + i, total, later, earlier, alpha + i * size, posterior);
            if (i % kTile == 0) emit(scratch, first + i, std::min(kTile, count - i), out);
        }
    }

    // Turns the posteriors of `count` steps into the frame's extrinsic LLRs.
    void emit(Scratch& scratch, size_t step, size_t count, float* out) const {
        const Floats d;
        const size_t bits = kWide == 2 ? 1 : scratch.bits, inputs = size_t{1} << bits;
        const float* priors = &scratch.priors[step * bits * lanes()];
        float* llrs = scratch.llrs.get();
        for (size_t i = 0, item = 0; i < count; ++i) {
            const float* posterior = &scratch.posteriors[i * inputs * lanes()];
            for (size_t b = 0; b < bits; ++b) {
                for (size_t k = 0; k < kWide; ++k, ++item) {
                    auto zero = hn::Set(d, 1e-36f), one = zero;
                    for (size_t u = 0; u < inputs; ++u) {
                        if (u >> b & 1) {
                            one = hn::Add(one, at(posterior, u * kWide + k));
                        } else {
                            zero = hn::Add(zero, at(posterior, u * kWide + k));
                        }
                    }
                    const auto ratio = hn::Sub(hn::Log(d, one), hn::Log(d, zero));
                    put(hn::Sub(ratio, at(priors, item)), llrs, item);
                }
            }
        }
        for (size_t lane = 0; lane < lanes(); ++lane) {
            const size_t t = std::min<size_t>(section(lane, step), sections_);
            for (size_t i = 0, size = std::min(count, sections_ - t) * bits; i < size; ++i) {
                out[t * bits + i] = llrs[i * lanes() + lane];
            }
        }
    }

    const Trellis& trellis_;
    ByteTables tables_;
    size_t sections_, overlap_, window_, steps_, first_window_;
    Buffer<float> likelihoods_;
};

template <size_t kWide>
class WindowedBcjr final : public Bcjr {
public:
    WindowedBcjr(std::shared_ptr<const Trellis> trellis, const float* features, size_t sections,
                 size_t overlap)
        : trellis_(std::move(trellis)), sections_(sections) {
        for (size_t first = 0; first < kWindows; first += Windows<kWide>::lanes()) {
            groups_.emplace_back(*trellis_, sections, overlap, first).observe(features);
        }
    }

    size_t bits() const override { return sections_ * trellis_->input_bits; }

    size_t workspace() const override { return groups_[0].history() + kWindows; }

    void extrinsic(const float* prior, float* workspace, float* out) const override {
        [[maybe_unused]] FlushSubnormals guard;
        workspace += -(reinterpret_cast<uintptr_t>(workspace) / sizeof(float)) % kWindows;
        for (const auto& group : groups_) group.extrinsic(prior, workspace, out);
    }

private:
    std::shared_ptr<const Trellis> trellis_;
    size_t sections_;
    std::vector<Windows<kWide>> groups_;
};

Bcjr* new_bcjr(const std::shared_ptr<const Trellis>& trellis, const float* features,
               size_t sections, size_t overlap) {
    if (trellis->butterfly && Windows<2>::lanes() <= kWindows) {
        return new WindowedBcjr<2>(trellis, features, sections, overlap);
    }
    return new WindowedBcjr<1>(trellis, features, sections, overlap);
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
