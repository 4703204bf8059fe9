// One candidate in each SIMD lane. Seeded sweeps must keep their counts, so the order of each sum
// is fixed.
#include <gnuradio/wiretap/gain_learning.h>
#include <gnuradio/wiretap/require.h>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gain_learning.cc"
#include <hwy/foreach_target.h>

#include "recursions-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {

using Complex = std::complex<float>;

// From kLogFloor to 0, the very value of Highway's Exp, whose coefficients these are. That range
// needs no care for signs or underflow, which saves a third of the work.
HWY_INLINE Vector short_exp(Vector x) {
    const Floats d;
    const hn::RebindToSigned<Floats> integers;
    const auto term = [d](float slope, Vector x, float offset)
                          HWY_ATTR { return hn::MulAdd(hn::Set(d, slope), x, hn::Set(d, offset)); };
    const auto octave = hn::ConvertTo(integers, term(1.442695041f, x, -0.5f));
    const auto whole = hn::ConvertTo(d, octave);
    x = hn::MulAdd(whole, hn::Set(d, -0.693145751953125f), x);
    x = hn::MulAdd(whole, hn::Set(d, -1.428606765e-6f), x);
    const auto square = hn::Mul(x, x);
    auto series =
        hn::MulAdd(square, term(0.008333360776f, x, 0.04166648537f), term(0.1666666716f, x, 0.5f));
    series =
        hn::MulAdd(hn::Mul(square, square), term(0.0001985276176f, x, 0.001393043553f), series);
    const auto mantissa = hn::Add(hn::MulAdd(series, square, x), hn::Set(d, 1.0f));
    return hn::BitCast(d, hn::Add(hn::BitCast(integers, mantissa), hn::ShiftLeft<23>(octave)));
}

// Multiplies re + i im by a + i b.
HWY_INLINE void multiply(Vector& re, Vector& im, Vector a, Vector b) {
    const auto real = hn::NegMulAdd(im, b, hn::Mul(re, a));
    im = hn::MulAdd(re, b, hn::Mul(im, a));
    re = real;
}

// With kSubsets > 0 the code is like the paper's: QPSK, and 4 states whose next state is the
// input's two highest bits. Its loops then unroll. With 0, every size is found at run time.
template <size_t kSubsets, size_t kInputs, bool kFaded>
class Learner {
public:
    Learner(const GainLearning& task, const Complex* samples, size_t sections)
        : trellis_(task.trellis),
          psk_(task.psk),
          sections_(sections),
          gains_(vectors(2 * subsets())),
          likelihoods_(vectors(sections * labels())),
          alpha_(vectors(std::max(sections + 1, 2 * states()) * states())),
          beta_(vectors(2 * states())),
          gamma_(vectors(trellis_.kinds.size())),
          input_(vectors(inputs())),
          posterior_(vectors(labels())),
          sums_(vectors(std::max(3 * subsets(), 2 * states()))),
          fading_(vectors(kFaded ? 2 * sections * subsets() : 0)) {
        std::vector<Complex> inverse;
        for (size_t k = 0; k < psk(); ++k) {
            energy_.push_back(task.alphabet ? std::norm(task.alphabet[k]) : 1);
            inverse.push_back(task.alphabet ? 1.0f / task.alphabet[k]
                                            : std::polar(1.0f, -6.2831853f * k / psk_));
        }
        turned_.reserve(sections * psk());
        for (size_t t = 0; t < sections; ++t) {
            for (const Complex factor : inverse) turned_.push_back(samples[t] * factor);
        }
        std::fill_n(gains_.get(), 2 * subsets() * lanes(), 0.0f);
        if (kFaded) std::fill_n(fading_.get(), 2 * sections * subsets() * lanes(), 0.0f);
    }

    void learn(const GainLearning& task, float* gains, size_t candidates, float* out) {
        const size_t width = 2 * subsets();
        for (size_t first = 0; first < candidates; first += lanes()) {
            const size_t used = std::min(lanes(), candidates - first);
            float* rows = gains + first * width;
            for (size_t i = 0; i < used * width; ++i)
                gains_[i % width * lanes() + i / width] = rows[i];
            if (kFaded) fade(task.fading, task.antenna + first * subsets(), used);
            for (float variance : task.schedule) improve(variance);
            transfer(task.noise_variance, used, out + first * states() * states());
            for (size_t i = 0; i < used * width; ++i)
                rows[i] = gains_[i % width * lanes() + i / width];
        }
    }

private:
    static size_t lanes() { return hn::Lanes(Floats()); }
    static Buffer<float> vectors(size_t count) { return allocate<float>(count * lanes()); }

    size_t psk() const { return kSubsets ? 4 : psk_; }
    size_t subsets() const { return kSubsets ? kSubsets : trellis_.labels() / psk_; }
    size_t labels() const { return subsets() * psk(); }
    size_t states() const { return kSubsets ? 4 : trellis_.states(); }
    size_t inputs() const { return kSubsets ? kInputs : trellis_.inputs(); }

    float* likelihoods(size_t t) const { return &likelihoods_[t * labels() * lanes()]; }
    float* alpha(size_t t) const { return &alpha_[t * states() * lanes()]; }
    float* fading(size_t t) const {
        return kFaded ? &fading_[2 * t * subsets() * lanes()] : nullptr;
    }

    // Gives each of the first `used` lanes the fading of its own antennas.
    void fade(const Complex* fading, const int32_t* antenna, size_t used) {
        float* to = fading_.get();
        for (size_t t = 0; t < sections_; ++t, fading += subsets()) {
            for (size_t m = 0; m < subsets(); ++m, to += 2 * lanes()) {
                for (size_t lane = 0; lane < used; ++lane) {
                    const Complex factor = fading[antenna[lane * subsets() + m]];
                    to[lane] = factor.real(), to[lanes() + lane] = factor.imag();
                }
            }
        }
    }

    void improve(float variance) {
        const Floats d;
        const auto one = hn::Set(d, 1.0f);
        const size_t size = states(), count = subsets();
        std::fill_n(alpha(0), size * lanes(), 1.0f);
        auto total = one;
        for (size_t t = 0; t < sections_; ++t) {
            observe(t, -1 / variance);
            total = advance(likelihoods(t), total, alpha(t), alpha(t + 1));
        }

        float *sums = sums_.get(), *gains = gains_.get();
        std::fill_n(sums, 3 * count * lanes(), 0.0f);
        float *later = beta_.get(), *earlier = later + size * lanes();
        std::fill_n(later, size * lanes(), 1.0f);
        total = one;
        for (size_t t = sections_; t--; std::swap(later, earlier)) {
            const auto mass = retreat(t, total, later, earlier);
            accumulate(t, hn::Div(one, mass));
        }
        // A subset that no sample seems to come from keeps its gain.
        const auto inertia = hn::Set(d, 1e-3f);
        for (size_t i = 0; i < 2 * count; ++i) {
            const auto sum = hn::MulAdd(at(gains, i), inertia, at(sums, i));
            put(hn::Div(sum, hn::Add(at(sums, 2 * count + i / 2), inertia)), gains, i);
        }
    }

    // `out` is [used][states][states]. The recursions from all states advance side by side, so
    // that none waits on its own latency.
    void transfer(float variance, size_t used, float* out) {
        const Floats d;
        const size_t size = states(), row = size * lanes();
        auto best = hn::Zero(d);
        for (size_t t = 0; t < sections_; ++t) best = hn::Add(best, observe(t, -1 / variance));
        float *now = alpha(0), *next = alpha(size), *totals = sums_.get(), *offsets = totals + row;
        for (size_t from = 0; from < size; ++from) {
            for (size_t s = 0; s < size; ++s) put(hn::Set(d, s == from), now + from * row, s);
            put(hn::Set(d, 1.0f), totals, from);
            put(best, offsets, from);
        }
        for (size_t t = 0; t < sections_; ++t, std::swap(now, next)) {
            for (size_t from = 0; from < size; ++from) {
                const auto total = at(totals, from);
                put(hn::Add(at(offsets, from), hn::Log(d, total)), offsets, from);
                put(advance(likelihoods(t), total, now + from * row, next + from * row), totals,
                    from);
            }
        }
        HWY_ALIGN float lane[kWindows] = {};
        for (size_t pair = 0; pair < size * size; ++pair) {
            hn::Store(hn::Add(at(offsets, pair / size), hn::Log(d, at(now, pair))), d, lane);
            for (size_t i = 0; i < used; ++i) out[i * size * size + pair] = lane[i];
        }
    }

    // Fills in a section's label likelihoods; returns the logarithm that they are relative to.
    HWY_INLINE Vector observe(size_t t, float precision) {
        const Floats d;
        const float *gains = gains_.get(), *factors = fading(t), *energy = energy_.data();
        const Complex* turned = &turned_[t * psk()];
        float* HWY_RESTRICT out = likelihoods(t);
        const size_t count = subsets(), size = psk();
        const auto floor = hn::Set(d, kLogFloor);
        auto best = hn::Set(d, -3e38f);
#pragma GCC unroll 4
        for (size_t m = 0; m < count; ++m) {
            auto x_re = at(gains, 2 * m), x_im = at(gains, 2 * m + 1);
            if (kFaded) multiply(x_re, x_im, at(factors, 2 * m), at(factors, 2 * m + 1));
#pragma GCC unroll 4
            for (size_t k = 0; k < size; ++k) {
                const auto re = hn::Sub(x_re, hn::Set(d, turned[k].real()));
                const auto im = hn::Sub(x_im, hn::Set(d, turned[k].imag()));
                const auto metric =
                    hn::Mul(hn::MulAdd(re, re, hn::Mul(im, im)),
                            hn::Set(d, kSubsets ? precision : precision * energy[k]));
                put(metric, out, m * size + k);
                best = hn::Max(best, metric);
            }
        }
#pragma GCC unroll 4
        for (size_t label = 0; label < count * size; ++label) {
            const auto gap = hn::Sub(at(out, label), best);
            put(short_exp(hn::IfThenElse(hn::Gt(gap, floor), gap, floor)), out, label);
        }
        return best;
    }

    // One step forward from probabilities that sum to `total`. Returns their new sum.
    HWY_INLINE Vector advance(const float* likelihood, Vector total, const float* from,
                              float* HWY_RESTRICT to) {
        const Floats d;
        const auto scale = hn::Div(hn::Set(d, 1.0f), total);
        if constexpr (!kSubsets) {
            for (size_t u = 0; u < inputs(); ++u) put(scale, input_.get(), u);
            branch_weights(trellis_, likelihood, input_.get(), gamma_.get());
            return step_forward(trellis_, gamma_.get(), from, to);
        }
        const int32_t* label = trellis_.label.data();
        total = hn::Zero(d);
#pragma GCC unroll 4
        for (size_t next = 0; next < 4; ++next) {
            auto sum = hn::Set(d, kFloor);
#pragma GCC unroll 8
            for (size_t link = 0; link < kInputs; ++link) {
                constexpr size_t kParallel = kInputs ? kInputs / 4 : 1;
                const size_t s = link / kParallel, u = next * kParallel + link % kParallel;
                const auto weight = hn::Mul(at(likelihood, label[s * kInputs + u]), scale);
                sum = hn::MulAdd(at(from, s), weight, sum);
            }
            put(sum, to, next);
            total = hn::Add(total, sum);
        }
        return total;
    }

    // One step back, which renews `total` and the labels' posteriors. Returns the sum of those.
    HWY_INLINE Vector retreat(size_t t, Vector& total, const float* later,
                              float* HWY_RESTRICT earlier) {
        const Floats d;
        const int32_t *label = trellis_.label.data(), *next_state = trellis_.next_state.data();
        const float *likelihood = likelihoods(t), *before = alpha(t);
        float* HWY_RESTRICT posterior = posterior_.get();
        const size_t size = states(), width = inputs(), count = labels();
        const auto scale = hn::Div(hn::Set(d, 1.0f), total);
        // With as many labels as branches, each label is written once.
        constexpr bool kDistinct = kSubsets && kSubsets == kInputs;
        for (size_t i = 0; !kDistinct && i < count; ++i) put(hn::Zero(d), posterior, i);
        auto mass = hn::Set(d, 1e-30f);
        total = hn::Zero(d);
#pragma GCC unroll 4
        for (size_t s = 0; s < size; ++s) {
            const auto here = at(before, s);
            auto sum = hn::Set(d, kFloor);
#pragma GCC unroll 8
            for (size_t u = 0; u < width; ++u) {
                const size_t own = label[s * width + u];
                const size_t next = kSubsets ? 4 * u / width : next_state[s * width + u];
                const auto term = hn::Mul(at(likelihood, own), hn::Mul(at(later, next), scale));
                put(kDistinct ? hn::Mul(here, term) : hn::MulAdd(here, term, at(posterior, own)),
                    posterior, own);
                sum = hn::Add(sum, term);
            }
            put(sum, earlier, s);
            total = hn::Add(total, sum);
            mass = hn::MulAdd(here, sum, mass);
        }
        return mass;
    }

    // Adds a section's posterior-weighted samples, and the weights, to each subset's sums.
    HWY_INLINE void accumulate(size_t t, Vector scale) {
        const Floats d;
        const float *posterior = posterior_.get(), *factors = fading(t), *energy = energy_.data();
        const Complex* turned = &turned_[t * psk()];
        float* HWY_RESTRICT sums = sums_.get();
        const size_t count = subsets(), size = psk();
#pragma GCC unroll 4
        for (size_t m = 0; m < count; ++m) {
            auto re = at(sums, 2 * m), im = at(sums, 2 * m + 1), mass = at(sums, 2 * count + m);
#pragma GCC unroll 4
            for (size_t k = 0; k < size; ++k) {
                auto share = hn::Mul(at(posterior, m * size + k), scale);
                if (!kSubsets) share = hn::Mul(share, hn::Set(d, energy[k]));
                auto y_re = hn::Set(d, turned[k].real()), y_im = hn::Set(d, turned[k].imag());
                if constexpr (kFaded) {
                    const auto a = at(factors, 2 * m), b = at(factors, 2 * m + 1);
                    multiply(y_re, y_im, a, hn::Neg(b));
                    mass = hn::MulAdd(share, hn::MulAdd(a, a, hn::Mul(b, b)), mass);
                } else {
                    mass = hn::Add(mass, share);
                }
                re = hn::MulAdd(share, y_re, re);
                im = hn::MulAdd(share, y_im, im);
            }
            put(re, sums, 2 * m), put(im, sums, 2 * m + 1), put(mass, sums, 2 * count + m);
        }
    }

    const Trellis& trellis_;
    const size_t psk_, sections_;
    Buffer<float> gains_;  // a real and an imaginary vector for each subset
    Buffer<float> likelihoods_, alpha_, beta_, gamma_, input_, posterior_, sums_;
    Buffer<float> fading_;         // as `gains_`, for each section
    std::vector<Complex> turned_;  // each sample over each symbol of the alphabet
    std::vector<float> energy_;    // of each symbol
};

template <size_t kSubsets, size_t kInputs, typename... Rest>
void learn_as(const GainLearning& task, const Complex* samples, size_t sections, Rest... rest) {
    if (task.fading)
        return Learner<kSubsets, kInputs, true>(task, samples, sections).learn(task, rest...);
    Learner<kSubsets, kInputs, false>(task, samples, sections).learn(task, rest...);
}

bool has_shape(const GainLearning& task, size_t subsets, size_t inputs) {
    const Trellis& trellis = task.trellis;
    if (task.alphabet || task.psk != 4 || trellis.states() != 4) return false;
    if (trellis.labels() != 4 * subsets || trellis.inputs() != inputs) return false;
    uint64_t seen = 0;
    for (size_t branch = 0; branch < 4 * inputs; ++branch) {
        if (size_t(trellis.next_state[branch]) != branch % inputs * 4 / inputs) return false;
        seen |= uint64_t{1} << trellis.label[branch];
    }
    return seen + 1 == uint64_t{1} << trellis.labels();
}

void learn_in_lanes(const GainLearning& task, const Complex* samples, size_t sections, float* gains,
                    size_t candidates, float* transfer) {
    auto* learn = has_shape(task, 4, 4)   ? learn_as<4, 4, float*, size_t, float*>
                  : has_shape(task, 2, 4) ? learn_as<2, 4, float*, size_t, float*>
                  : has_shape(task, 8, 8) ? learn_as<8, 8, float*, size_t, float*>
                                          : learn_as<0, 0, float*, size_t, float*>;
    learn(task, samples, sections, gains, candidates, transfer);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(learn_in_lanes);

void learn_gains(const GainLearning& task, const std::complex<float>* samples, size_t sections,
                 std::complex<float>* gains, size_t candidates, float* transfer) {
    require(task.psk > 0 && task.trellis.labels() % task.psk == 0,
            "the labels must be whole subsets of PSK points");
    const size_t subsets = task.trellis.labels() / task.psk;
    for (size_t i = 0; task.fading && i < candidates * subsets; ++i) {
        require(task.antenna[i] >= 0 && static_cast<size_t>(task.antenna[i]) < subsets,
                "an antenna is out of range");
    }
    [[maybe_unused]] FlushSubnormals guard;
    HWY_DYNAMIC_DISPATCH(learn_in_lanes)
    (task, samples, sections, reinterpret_cast<float*>(gains), candidates, transfer);
}

}  // namespace gr::wiretap
#endif
