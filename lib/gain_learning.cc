// One candidate in each SIMD lane.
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

class Learner {
public:
    Learner(const GainLearning& task, const Complex* samples, size_t sections)
        : trellis_(task.trellis),
          psk_(task.psk),
          subsets_(trellis_.labels() / psk_),
          sections_(sections),
          lanes_(hn::Lanes(Floats())),
          gains(zeros<float>(2 * subsets_ * lanes_)),
          likelihoods_(allocate<float>(sections * trellis_.labels() * lanes_)),
          alpha_(allocate<float>((sections + 1) * trellis_.states() * lanes_)),
          beta_(allocate<float>(2 * trellis_.states() * lanes_)),
          gamma_(allocate<float>(trellis_.kinds.size() * lanes_)),
          input_(allocate<float>(trellis_.inputs() * lanes_)),
          posterior_(allocate<float>(trellis_.labels() * lanes_)),
          sums_(allocate<float>(3 * subsets_ * lanes_)) {
        for (size_t t = 0; t < sections; ++t) {
            for (size_t k = 0; k < psk_; ++k) {
                turned_.push_back(samples[t] * std::polar(1.0f, -6.2831853f * k / psk_));
            }
        }
    }

    // Gives each of the first `used` lanes the fading of its own antennas.
    void fade(const Complex* fading, const int32_t* antenna, size_t used) {
        if (!fading_) fading_ = zeros<float>(2 * sections_ * subsets_ * lanes_);
        float* to = fading_.get();
        for (size_t t = 0; t < sections_; ++t, fading += subsets_) {
            for (size_t m = 0; m < subsets_; ++m, to += 2 * lanes_) {
                for (size_t lane = 0; lane < used; ++lane) {
                    const Complex factor = fading[antenna[lane * subsets_ + m]];
                    to[lane] = factor.real(), to[lanes_ + lane] = factor.imag();
                }
            }
        }
    }

    void improve(float variance) {
        const Floats d;
        observe(variance);
        std::fill_n(alpha(0), trellis_.states() * lanes_, 1.0f);
        auto total = hn::Set(d, 1.0f);
        for (size_t t = 0; t < sections_; ++t) total = advance(t, total);

        std::fill_n(sums_.get(), 3 * subsets_ * lanes_, 0.0f);
        float *later = beta_.get(), *earlier = later + trellis_.states() * lanes_;
        std::fill_n(later, trellis_.states() * lanes_, 1.0f);
        auto scale = hn::Set(d, 1.0f);
        for (size_t t = sections_; t--; std::swap(later, earlier)) {
            std::fill_n(posterior_.get(), trellis_.labels() * lanes_, 0.0f);
            auto mass = hn::Set(d, 1e-30f);
            total = hn::Zero(d);
            for (size_t s = 0, branch = 0; s < trellis_.states(); ++s) {
                auto sum = hn::Set(d, kFloor);
                for (size_t u = 0; u < trellis_.inputs(); ++u, ++branch) {
                    const size_t label = trellis_.label[branch];
                    const auto ahead = hn::Mul(at(later, trellis_.next_state[branch]), scale);
                    const auto term = hn::Mul(at(likelihoods(t), label), ahead);
                    put(hn::MulAdd(at(alpha(t), s), term, at(posterior_.get(), label)),
                        posterior_.get(), label);
                    sum = hn::Add(sum, term);
                }
                put(sum, earlier, s);
                total = hn::Add(total, sum);
                mass = hn::MulAdd(at(alpha(t), s), sum, mass);
            }
            scale = hn::Div(hn::Set(d, 1.0f), total);
            accumulate(t, hn::Div(hn::Set(d, 1.0f), mass));
        }
        // A subset that no sample seems to come from keeps its gain.
        const auto inertia = hn::Set(d, 1e-3f);
        for (size_t i = 0; i < 2 * subsets_; ++i) {
            const auto sum = hn::MulAdd(at(gains.get(), i), inertia, at(sums_.get(), i));
            put(hn::Div(sum, hn::Add(at(sums_.get(), 2 * subsets_ + i / 2), inertia)), gains.get(),
                i);
        }
    }

    // `out` is [used][states][states].
    void transfer(float variance, size_t used, float* out) {
        const Floats d;
        const size_t states = trellis_.states();
        const auto best = observe(variance);
        HWY_ALIGN float row[kWindows];
        for (size_t from = 0; from < states; ++from) {
            for (size_t s = 0; s < states; ++s) put(hn::Set(d, s == from), alpha(0), s);
            auto total = hn::Set(d, 1.0f), offset = best;
            for (size_t t = 0; t < sections_; ++t) {
                offset = hn::Add(offset, hn::Log(d, total));
                total = advance(t, total);
            }
            for (size_t to = 0; to < states; ++to) {
                hn::Store(hn::Add(offset, hn::Log(d, at(alpha(sections_), to))), d, row);
                for (size_t i = 0; i < used; ++i) out[(i * states + from) * states + to] = row[i];
            }
        }
    }

private:
    float* likelihoods(size_t t) const { return &likelihoods_[t * trellis_.labels() * lanes_]; }
    float* alpha(size_t t) const { return &alpha_[t * trellis_.states() * lanes_]; }
    float* fading(size_t t, size_t m) const { return &fading_[2 * (t * subsets_ + m) * lanes_]; }

    // Multiplies re + i im by a + i b.
    static HWY_INLINE void multiply(Vector& re, Vector& im, Vector a, Vector b) {
        const auto real = hn::NegMulAdd(im, b, hn::Mul(re, a));
        im = hn::MulAdd(re, b, hn::Mul(im, a));
        re = real;
    }

    // Fills in the label likelihoods; returns the sum of the logarithms that they are relative to.
    Vector observe(float variance) {
        const Floats d;
        auto offset = hn::Zero(d);
        for (size_t t = 0; t < sections_; ++t) {
            for (size_t m = 0, label = 0; m < subsets_; ++m) {
                auto x_re = at(gains.get(), 2 * m), x_im = at(gains.get(), 2 * m + 1);
                if (fading_) multiply(x_re, x_im, at(fading(t, m), 0), at(fading(t, m), 1));
                for (size_t k = 0; k < psk_; ++k, ++label) {
                    const Complex y = turned_[t * psk_ + k];
                    const auto re = hn::Sub(x_re, hn::Set(d, y.real()));
                    const auto im = hn::Sub(x_im, hn::Set(d, y.imag()));
                    const auto distance = hn::MulAdd(re, re, hn::Mul(im, im));
                    put(hn::Mul(distance, hn::Set(d, -1 / variance)), likelihoods(t), label);
                }
            }
            offset = hn::Add(offset, exponentiate(likelihoods(t), trellis_.labels()));
        }
        return offset;
    }

    HWY_INLINE Vector advance(size_t t, Vector total) {
        const auto scale = hn::Div(hn::Set(Floats(), 1.0f), total);
        for (size_t u = 0; u < trellis_.inputs(); ++u) put(scale, input_.get(), u);
        branch_weights(trellis_, likelihoods(t), input_.get(), gamma_.get());
        return step_forward(trellis_, gamma_.get(), alpha(t), alpha(t + 1));
    }

    // Adds a section's posterior-weighted samples, and the weights, to each subset's sums.
    HWY_INLINE void accumulate(size_t t, Vector scale) {
        const Floats d;
        float* sums = sums_.get();
        for (size_t m = 0, label = 0; m < subsets_; ++m) {
            auto re = at(sums, 2 * m), im = at(sums, 2 * m + 1), mass = at(sums, 2 * subsets_ + m);
            for (size_t k = 0; k < psk_; ++k, ++label) {
                auto share = hn::Mul(at(posterior_.get(), label), scale);
                auto y_re = hn::Set(d, turned_[t * psk_ + k].real());
                auto y_im = hn::Set(d, turned_[t * psk_ + k].imag());
                if (fading_)
                    multiply(y_re, y_im, at(fading(t, m), 0), hn::Neg(at(fading(t, m), 1)));
                re = hn::MulAdd(share, y_re, re);
                im = hn::MulAdd(share, y_im, im);
                if (fading_) {
                    const auto a = at(fading(t, m), 0), b = at(fading(t, m), 1);
                    share = hn::Mul(share, hn::MulAdd(a, a, hn::Mul(b, b)));
                }
                mass = hn::Add(mass, share);
            }
            put(re, sums, 2 * m), put(im, sums, 2 * m + 1), put(mass, sums, 2 * subsets_ + m);
        }
    }

    const Trellis& trellis_;
    size_t psk_, subsets_, sections_, lanes_;

public:
    Buffer<float> gains;  // a real and an imaginary vector for each subset

private:
    Buffer<float> likelihoods_, alpha_, beta_, gamma_, input_, posterior_, sums_;
    Buffer<float> fading_;         // as `gains`, for each section; empty without fading
    std::vector<Complex> turned_;  // each sample, turned back by each PSK angle
};

void learn_in_lanes(const GainLearning& task, const Complex* samples, size_t sections, float* gains,
                    size_t candidates, float* transfer) {
    const size_t lanes = hn::Lanes(Floats()), width = 2 * task.trellis.labels() / task.psk;
    const size_t pairs = task.trellis.states() * task.trellis.states();
    Learner learner(task, samples, sections);
    for (size_t first = 0; first < candidates; first += lanes) {
        const size_t used = std::min(lanes, candidates - first);
        float* rows = gains + first * width;
        for (size_t i = 0; i < used * width; ++i)
            learner.gains[i % width * lanes + i / width] = rows[i];
        if (task.fading) learner.fade(task.fading, task.antenna + first * width / 2, used);
        for (float variance : task.schedule) learner.improve(variance);
        learner.transfer(task.noise_variance, used, transfer + first * pairs);
        for (size_t i = 0; i < used * width; ++i)
            rows[i] = learner.gains[i % width * lanes + i / width];
    }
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
