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
template <size_t kStride = 1>
HWY_INLINE Vector exponentiate(float* values, size_t count) {
    const Floats d;
    const auto floor = hn::Set(d, kLogFloor);
    auto best = hn::Set(d, -3e38f);
    for (size_t i = 0; i < count; ++i) best = hn::Max(best, at(values, i * kStride));
    for (size_t i = 0; i < count; ++i) {
        const auto gap = hn::Sub(at(values, i * kStride), best);
        put(hn::Exp(d, hn::IfThenElse(hn::Gt(gap, floor), gap, floor)), values, i * kStride);
    }
    return best;
}

// The likelihood of each label, relative to the best one. Both arrays skip `kStride` - 1 vectors.
template <size_t kStride = 1>
HWY_INLINE void label_likelihoods(const Trellis& trellis, const float* HWY_RESTRICT features,
                                  float* HWY_RESTRICT out) {
    const Floats d;
    const size_t labels = trellis.labels(), count = trellis.features;
    const float* weight = trellis.weights.data();
    size_t label = 0;
    for (; label + 4 <= labels; label += 4, weight += 4 * count) {
        auto a = hn::Zero(d), b = a, c = a, e = a;
        for (size_t f = 0; f < count; ++f) {
            const auto feature = at(features, f * kStride);
            a = hn::MulAdd(feature, hn::Set(d, weight[f]), a);
            b = hn::MulAdd(feature, hn::Set(d, weight[count + f]), b);
            c = hn::MulAdd(feature, hn::Set(d, weight[2 * count + f]), c);
            e = hn::MulAdd(feature, hn::Set(d, weight[3 * count + f]), e);
        }
        put(a, out, label * kStride), put(b, out, (label + 1) * kStride);
        put(c, out, (label + 2) * kStride), put(e, out, (label + 3) * kStride);
    }
    for (; label < labels; ++label) {
        auto sum = hn::Zero(d);
        for (size_t f = 0; f < count; ++f) {
            sum = hn::MulAdd(at(features, f * kStride), hn::Set(d, *weight++), sum);
        }
        put(sum, out, label * kStride);
    }
    exponentiate<kStride>(out, labels);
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
//
// Their arrays hold `kWide` vectors for each item, one or two. Two share the reading of the tables,
// and fill each other's waits on the running sums.

// The trellis's tables, arranged so that the steps below, which are bound by loads, make few.
// Offsets are in bytes. The forward probabilities lie in the order in which they are found.
struct ByteTables {
    // Two offsets each, the first in the lower half.
    struct Pair {
        uint64_t states, labels;
    };

    ByteTables(const Trellis& trellis, size_t lanes) : place(trellis.states()) {
        const size_t item = lanes * sizeof(float), step = Trellis::kLinkStep;
        for (size_t s = 0; s < place.size(); ++s) place[s] = s * item;
        size_t found = 0;
        for (const auto& list : trellis.joins) {
            for (const auto& join : list) place[join.state / step] = found++ * item;
        }
        const auto both = [&](const uint32_t* links) {
            return (links[0] / step | uint64_t{links[1] / step} << 32) * item;
        };
        for (const auto& fork : trellis.forks)
            forks.push_back({both(fork.state), both(fork.label)});
        for (size_t ones = 0; ones <= 2; ++ones) {
            for (const auto& join : trellis.joins[ones]) {
                const uint64_t a = place[join.from.state[0] / step],
                               b = place[join.from.state[1] / step];
                joins[ones].push_back({a | b << 32, both(join.from.label)});
            }
        }
    }

    std::vector<uint32_t> place;  // of each state's forward probability
    std::vector<Pair> forks, joins[3];
};

HWY_INLINE const float* after(const float* array, size_t bytes) {
    return reinterpret_cast<const float*>(reinterpret_cast<const char*>(array) + bytes);
}

// One branch's state and label.
struct Branch {
    HWY_INLINE Branch(const ByteTables::Pair& pair, size_t i)
        : state(uint32_t(pair.states >> 32 * i)), label(uint32_t(pair.labels >> 32 * i)) {}
    HWY_INLINE Vector weight(const float* likelihood, const float* states, size_t k) const {
        return hn::Mul(at(after(states, state), k), at(after(likelihood, label), k));
    }
    size_t state, label;
};

// `step_forward` for a butterfly.
template <size_t kWide>
HWY_INLINE void join_states(const ByteTables& tables, const float* HWY_RESTRICT likelihood,
                            const float* input, const float* HWY_RESTRICT alpha,
                            float* HWY_RESTRICT next, float* total) {
    const Floats d;
    auto first = hn::Zero(d), second = first;
    size_t s = 0;
    for (size_t ones = 0; ones <= 2; ++ones) {
        const float* lower = input + ones / 2 * kWide * hn::Lanes(d);
        const float* higher = input + (ones > 0) * kWide * hn::Lanes(d);
        const auto lower0 = at(lower, 0), lower1 = at(lower, kWide - 1);
        const auto higher0 = at(higher, 0), higher1 = at(higher, kWide - 1);
#pragma GCC unroll 4
        for (const ByteTables::Pair& join : tables.joins[ones]) {
            const Branch a(join, 0), b(join, 1);
            const auto state = [&](size_t k, Vector low, Vector high) HWY_ATTR {
                auto sum = hn::MulAdd(a.weight(likelihood, alpha, k), low, hn::Set(d, kFloor));
                sum = hn::MulAdd(b.weight(likelihood, alpha, k), high, sum);
                put(sum, next, s++);
                return sum;
            };
            first = hn::Add(first, state(0, lower0, higher0));
            if (kWide == 2) second = hn::Add(second, state(1, lower1, higher1));
        }
    }
    put(first, total, 0);
    if (kWide == 2) put(second, total, 1);
}

// `step_backward` for one input bit. `alpha` and `posterior` are used only with `kPosterior`.
template <size_t kWide, bool kPosterior>
HWY_INLINE void fork_states(const ByteTables& tables, const float* HWY_RESTRICT likelihood,
                            const float* input, const float* HWY_RESTRICT beta,
                            const float* HWY_RESTRICT alpha, float* HWY_RESTRICT previous,
                            float* HWY_RESTRICT posterior, float* total) {
    const Floats d;
    const auto low0 = at(input, 0), low1 = at(input, kWide - 1);
    const auto high0 = at(input, kWide), high1 = at(input, 2 * kWide - 1);
    auto first = hn::Zero(d), zero0 = first, one0 = first;
    auto second = first, zero1 = first, one1 = first;
    const uint32_t* place = tables.place.data();
    size_t s = 0;
#pragma GCC unroll 4
    for (const ByteTables::Pair& fork : tables.forks) {
        const Branch a(fork, 0), b(fork, 1);
        const float* here = kPosterior ? after(alpha, *place++) : nullptr;
        const auto state = [&](size_t k, Vector low, Vector high, Vector& zero,
                               Vector& one) HWY_ATTR {
            const auto by_zero = a.weight(likelihood, beta, k);
            const auto by_one = b.weight(likelihood, beta, k);
            if (kPosterior) {
                zero = hn::MulAdd(at(here, k), by_zero, zero);
                one = hn::MulAdd(at(here, k), by_one, one);
            }
            const auto sum = hn::MulAdd(by_one, high, hn::MulAdd(by_zero, low, hn::Set(d, kFloor)));
            put(sum, previous, s++);
            return sum;
        };
        first = hn::Add(first, state(0, low0, high0, zero0, one0));
        if (kWide == 2) second = hn::Add(second, state(1, low1, high1, zero1, one1));
    }
    put(first, total, 0);
    if (kWide == 2) put(second, total, 1);
    if (!kPosterior) return;
    put(hn::Mul(zero0, low0), posterior, 0);
    put(hn::Mul(one0, high0), posterior, kWide);
    if (kWide == 1) return;
    put(hn::Mul(zero1, low1), posterior, 1);
    put(hn::Mul(one1, high1), posterior, 3);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
