// One trellis section at a time, with independent windows or blocks in the SIMD lanes.
// Every array holds one vector for each state, label or kind of branch.
#if defined(WIRETAP_RECURSIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WIRETAP_RECURSIONS_INL_H
#undef WIRETAP_RECURSIONS_INL_H
#else
#define WIRETAP_RECURSIONS_INL_H
#endif

#include <gnuradio/wiretap/trellis.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kWindows = 16;
using Floats = hn::CappedTag<float, kWindows>;
using Vector = hn::Vec<Floats>;

// No label or state falls below this share of the best. That keeps floats in range, and lets the
// recursion recover after an observation that the model calls impossible.
constexpr float kFloor = 1e-12f;
constexpr float kLogFloor = -27.631f;

HWY_INLINE Vector at(const float* array, size_t index) {
    return hn::Load(Floats(), array + index * hn::Lanes(Floats()));
}

HWY_INLINE Vector via(const float* array, size_t link) {
    const size_t bytes = link * (hn::Lanes(Floats()) * sizeof(float)) / Trellis::kLinkStep;
    return at(reinterpret_cast<const float*>(reinterpret_cast<const char*>(array) + bytes), 0);
}

HWY_INLINE void put(Vector value, float* array, size_t index) {
    hn::Store(value, Floats(), array + index * hn::Lanes(Floats()));
}

// Turns logarithms into likelihoods relative to the best of them, which it returns.
HWY_INLINE Vector exponentiate(float* values, size_t count) {
    const Floats d;
    const auto floor = hn::Set(d, kLogFloor);
    auto best = hn::Set(d, -3e38f);
    for (size_t i = 0; i < count; ++i) best = hn::Max(best, at(values, i));
    for (size_t i = 0; i < count; ++i) {
        const auto gap = hn::Sub(at(values, i), best);
        put(hn::Exp(d, hn::IfThenElse(hn::Gt(gap, floor), gap, floor)), values, i);
    }
    return best;
}

// The likelihood of each label, relative to the best one.
HWY_INLINE void label_likelihoods(const Trellis& trellis, const float* HWY_RESTRICT features,
                                  float* HWY_RESTRICT out) {
    const Floats d;
    const size_t labels = trellis.labels(), count = trellis.features;
    const float* weight = trellis.weights.data();
    for (size_t label = 0; label < labels; ++label) {
        auto sum = hn::Zero(d);
        for (size_t f = 0; f < count; ++f) {
            sum = hn::MulAdd(at(features, f), hn::Set(d, *weight++), sum);
        }
        put(sum, out, label);
    }
    exponentiate(out, labels);
}

// The weight of each kind of branch: its label's likelihood times its input's weight.
HWY_INLINE void branch_weights(const Trellis& trellis, const float* HWY_RESTRICT likelihood,
                               const float* HWY_RESTRICT input, float* HWY_RESTRICT gamma) {
    const Trellis::Kind* kinds = trellis.kinds.data();
    const uint32_t* first = trellis.first_kind.data();
    for (size_t u = 0, inputs = trellis.inputs(); u < inputs; ++u) {
        const auto weight = at(input, u);
#pragma GCC unroll 4
        for (size_t k = first[u], last = first[u + 1]; k < last; ++k) {
            put(hn::Mul(at(likelihood, kinds[k].label), weight), gamma, k);
        }
    }
}

// Writes the sum over one state's `width` links, and returns it.
HWY_INLINE Vector gather_state(const Trellis::Link* link, size_t width, const float* gamma,
                               const float* from, float* to, size_t state) {
    auto sum = hn::Set(Floats(), kFloor);
    for (size_t i = 0; i < width; ++i) {
        sum = hn::MulAdd(via(from, link[i].state), via(gamma, link[i].kind), sum);
    }
    put(sum, to, state);
    return sum;
}

// The same for all states, when each has `width` links. Returns their sum. Four at a time, the
// total does not wait on its own latency, and constant offsets spare the pointer arithmetic.
HWY_INLINE Vector gather_states(const Trellis::Link* link, size_t states, size_t width,
                                const float* gamma, const float* from, float* to) {
    const size_t lanes = hn::Lanes(Floats());
    auto total = hn::Zero(Floats());
    for (; states >= 4; states -= 4, link += 4 * width, to += 4 * lanes) {
        const auto a = gather_state(link, width, gamma, from, to, 0);
        const auto b = gather_state(link + width, width, gamma, from, to, 1);
        const auto c = gather_state(link + 2 * width, width, gamma, from, to, 2);
        const auto d = gather_state(link + 3 * width, width, gamma, from, to, 3);
        total = hn::Add(total, hn::Add(hn::Add(a, b), hn::Add(c, d)));
    }
    for (size_t s = 0; s < states; ++s) {
        total = hn::Add(total, gather_state(link + s * width, width, gamma, from, to, s));
    }
    return total;
}

// Moves the forward probabilities on by one section, and returns their new sum.
HWY_INLINE Vector step_forward(const Trellis& trellis, const float* HWY_RESTRICT gamma,
                               const float* HWY_RESTRICT alpha, float* HWY_RESTRICT next) {
    const Floats d;
    const size_t states = trellis.states();
    const Trellis::Link* link = trellis.incoming.data();
    if (trellis.butterfly) return gather_states(link, states, 2, gamma, alpha, next);
    const uint32_t* first = trellis.first_incoming.data();
    auto total = hn::Zero(d);
    for (size_t s = 0; s < states; ++s) {
        const size_t width = first[s + 1] - first[s];
        total = hn::Add(total, gather_state(link + first[s], width, gamma, alpha, next, s));
    }
    return total;
}

// Moves the backward probabilities back by one section, and returns their new sum.
HWY_INLINE Vector step_backward(const Trellis& trellis, const float* gamma, const float* beta,
                                float* previous) {
    const size_t states = trellis.states(), inputs = trellis.inputs();
    const Trellis::Link* link = trellis.outgoing.data();
    return gather_states(link, states, inputs, gamma, beta, previous);
}

// A backward step in which, from `alpha`, the forward probabilities at the section's start,
// `posterior` gets each input's total weight.
HWY_INLINE Vector step_backward(const Trellis& trellis, const float* HWY_RESTRICT gamma,
                                const float* HWY_RESTRICT beta, const float* HWY_RESTRICT alpha,
                                float* HWY_RESTRICT previous, float* HWY_RESTRICT posterior) {
    const Floats d;
    const auto floor = hn::Set(d, kFloor);
    const size_t states = trellis.states(), inputs = trellis.inputs();
    const Trellis::Link* link = trellis.outgoing.data();
    auto total = hn::Zero(d);
    for (size_t u = 0; u < inputs; ++u) put(hn::Zero(d), posterior, u);
    for (size_t s = 0; s < states; ++s, link += inputs) {
        auto sum = floor;
        const auto here = at(alpha, s);
        for (size_t u = 0; u < inputs; ++u) {
            const auto term = hn::Mul(via(beta, link[u].state), via(gamma, link[u].kind));
            put(hn::MulAdd(here, term, at(posterior, u)), posterior, u);
            sum = hn::Add(sum, term);
        }
        put(sum, previous, s);
        total = hn::Add(total, sum);
    }
    return total;
}

// With one input bit, both inputs' weights stay in registers. The steps below then work from the
// labels' likelihoods, and need no pass over the kinds.

HWY_INLINE Vector path(const Trellis::Pair& pair, size_t branch, const float* likelihood,
                       const float* states) {
    return hn::Mul(via(states, pair.state[branch]), via(likelihood, pair.label[branch]));
}

// `step_forward` for a butterfly.
HWY_INLINE Vector join_states(const Trellis& trellis, const float* HWY_RESTRICT likelihood,
                              const float* input, const float* HWY_RESTRICT alpha,
                              float* HWY_RESTRICT next) {
    const Floats d;
    auto total = hn::Zero(d);
    for (size_t ones = 0; ones <= 2; ++ones) {
        const auto lower = at(input, ones / 2), higher = at(input, ones > 0);
#pragma GCC unroll 4
        for (const Trellis::Join& join : trellis.joins[ones]) {
            auto sum = hn::MulAdd(path(join.from, 0, likelihood, alpha), lower, hn::Set(d, kFloor));
            sum = hn::MulAdd(path(join.from, 1, likelihood, alpha), higher, sum);
            put(sum, next + join.state * hn::Lanes(d) / Trellis::kLinkStep, 0);
            total = hn::Add(total, sum);
        }
    }
    return total;
}

// `step_backward` for one input bit. Without `alpha`, the posterior comes out as zero.
HWY_INLINE Vector fork_states(const Trellis& trellis, const float* HWY_RESTRICT likelihood,
                              const float* input, const float* HWY_RESTRICT beta,
                              const float* HWY_RESTRICT alpha, float* HWY_RESTRICT previous,
                              float* HWY_RESTRICT posterior) {
    const Floats d;
    const auto weight_zero = at(input, 0), weight_one = at(input, 1);
    auto total = hn::Zero(d), zero = total, one = total;
    size_t s = 0;
#pragma GCC unroll 4
    for (const Trellis::Pair& fork : trellis.forks) {
        const auto by_zero = path(fork, 0, likelihood, beta);
        const auto by_one = path(fork, 1, likelihood, beta);
        if (alpha) {
            zero = hn::MulAdd(at(alpha, s), by_zero, zero);
            one = hn::MulAdd(at(alpha, s), by_one, one);
        }
        auto sum = hn::MulAdd(by_zero, weight_zero, hn::Set(d, kFloor));
        sum = hn::MulAdd(by_one, weight_one, sum);
        put(sum, previous, s++);
        total = hn::Add(total, sum);
    }
    put(hn::Mul(zero, weight_zero), posterior, 0);
    put(hn::Mul(one, weight_one), posterior, 1);
    return total;
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
