// How a parity check answers its bits, in 16-bit lanes. A negative value means 1, so that sign bits
// combine by XOR.
//
// A rule works on `Edges`: its tag `D`, `read(i)` for what bit i tells the check, and
// `write(i, value, reply)` for the answer to that value.
#if defined(WIRETAP_CHECK_RULES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef WIRETAP_CHECK_RULES_INL_H
#undef WIRETAP_CHECK_RULES_INL_H
#else
#define WIRETAP_CHECK_RULES_INL_H
#endif

#include <gnuradio/wiretap/belief_propagation.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Rule = BeliefPropagation::Rule;

// The check rule needs ln(1 + e^-x). The cubic (4 - x)^3 / 96 has its slope and curvature at zero,
// and the rule takes a difference of two values, which cancels most of the remaining error. With
// 209 steps to a unit of LLR, the cubic is one shift and two fixed-point products.
constexpr int kScale = 209;
constexpr int kLargestMessage = 30 * kScale;

// Min-sum overrates every message, by about this much.
constexpr int kOffset = kScale * 2 / 5;

// Vectors of scratch for each edge of a check.
constexpr size_t kScratch = 5;

template <typename D>
struct Vectors {
    using V = hn::Vec<D>;
    using DU = hn::RebindToUnsigned<D>;

    static HWY_INLINE V at(const int16_t* array, size_t i) {
        return hn::Load(D(), array + i * hn::Lanes(D()));
    }
    static HWY_INLINE void put(V value, int16_t* array, size_t i) {
        hn::Store(value, D(), array + i * hn::Lanes(D()));
    }
    // Negates where `sign` is all ones.
    static HWY_INLINE V with_sign(V value, V sign) { return hn::Sub(hn::Xor(value, sign), sign); }
    // Unsigned, the size of the most negative value is right too.
    static HWY_INLINE V size_of(V value) {
        const auto size = hn::BitCast(DU(), hn::Abs(value));
        return hn::BitCast(D(), hn::Min(size, hn::Set(DU(), kLargestMessage)));
    }
    static HWY_INLINE V excess(V a, V b) {
        return hn::BitCast(D(), hn::SaturatedSub(hn::BitCast(DU(), a), hn::BitCast(DU(), b)));
    }
    static HWY_INLINE V correction(V x) {
        const V rest = excess(hn::Set(D(), 4 * kScale), x), wide = hn::ShiftLeft<4>(rest);
        return hn::MulFixedPoint15(hn::MulFixedPoint15(wide, wide), rest);
    }
};

template <Rule kRule, typename Edges, typename D = typename Edges::D>
class Check : Vectors<D> {
    using Base = Vectors<D>;
    using V = hn::Vec<D>;
    using Base::at, Base::put, Base::with_sign, Base::size_of, Base::excess, Base::correction;

public:
    static HWY_INLINE void update(const Edges& edges, size_t degree, int16_t* scratch) {
        if (kRule == Rule::kMinStar && degree > 3) return by_weakest(edges, degree, scratch);
        if (degree == 3) return unrolled<3>(edges);
        if (kRule != Rule::kMinStar) {
            if (degree == 4) return unrolled<4>(edges);
            if (degree == 5) return unrolled<5>(edges);
            if (degree == 6) return unrolled<6>(edges);
        }
        if (degree) by_tree(edges, degree, scratch);
    }

private:
    // The size of the LLR of the XOR of two bits, from the sizes of theirs.
    static HWY_INLINE V combine(V a, V b) {
        if (kRule == Rule::kMinSum) return hn::Min(a, b);
        return excess(hn::Add(hn::Min(a, b), correction(hn::Add(a, b))),
                      correction(hn::Abs(hn::Sub(a, b))));
    }

    // With a constant degree and local scratch, the compiler keeps a check in registers.
    template <size_t kDegree>
    static HWY_INLINE void unrolled(const Edges& edges) {
        HWY_ALIGN int16_t scratch[kScratch * kDegree * hn::MaxLanes(D())];
        by_tree(edges, kDegree, scratch);
    }

    // The edges are the leaves of a binary tree, in which node i has the children 2i and 2i + 1.
    // That takes as many steps as two running products, but few of them wait on each other.
    static HWY_INLINE void by_tree(const Edges edges, size_t degree,
                                   int16_t* HWY_RESTRICT scratch) {
        const D d;
        int16_t* incoming = scratch;
        int16_t* below = incoming + degree * hn::Lanes(d);
        int16_t* elsewhere = below + 2 * degree * hn::Lanes(d);
        V parity = hn::Zero(d);
        for (size_t i = 0; i < degree; ++i) {
            const V value = edges.read(i);
            parity = hn::Xor(parity, value);
            put(value, incoming, i);
            put(size_of(value), below, degree + i);
        }
        for (size_t node = degree - 1; node > 1; --node) {
            put(combine(at(below, 2 * node), at(below, 2 * node + 1)), below, node);
        }
        if (degree == 1) {
            put(hn::Set(d, kLargestMessage), elsewhere, 1);
        } else {
            put(at(below, 3), elsewhere, 2);
            put(at(below, 2), elsewhere, 3);
        }
        for (size_t node = 2; node < degree; ++node) {
            put(combine(at(elsewhere, node), at(below, 2 * node + 1)), elsewhere, 2 * node);
            put(combine(at(elsewhere, node), at(below, 2 * node)), elsewhere, 2 * node + 1);
        }
        for (size_t i = 0; i < degree; ++i) {
            const V value = at(incoming, i);
            V others = at(elsewhere, degree + i);
            if (kRule == Rule::kMinSum && degree > 2) others = excess(others, hn::Set(d, kOffset));
            edges.write(i, value, with_sign(others, hn::ShiftRight<15>(hn::Xor(parity, value))));
        }
    }

    // Reads an edge, and returns the size that is not the weakest so far.
    static HWY_INLINE V stronger(const Edges& edges, size_t i, int16_t* incoming, V& parity,
                                 V& weakest) {
        const V value = edges.read(i), size = size_of(value), other = hn::Max(size, weakest);
        parity = hn::Xor(parity, value), weakest = hn::Min(size, weakest);
        put(value, incoming, i);
        return other;
    }

    // Approximate min*: one `combine` for each edge, where sum-product takes three.
    static HWY_INLINE void by_weakest(const Edges edges, size_t degree,
                                      int16_t* HWY_RESTRICT incoming) {
        const D d;
        V parity = hn::Zero(d), weakest = hn::Set(d, kLargestMessage);
        stronger(edges, 0, incoming, parity, weakest);
        // Two running results, so that neither waits on its own latency.
        V left = stronger(edges, 1, incoming, parity, weakest);
        V right = stronger(edges, 2, incoming, parity, weakest);
        size_t i = 3;
        for (; i + 1 < degree; i += 2) {
            left = combine(left, stronger(edges, i, incoming, parity, weakest));
            right = combine(right, stronger(edges, i + 1, incoming, parity, weakest));
        }
        if (i < degree) left = combine(left, stronger(edges, i, incoming, parity, weakest));
        const V odd = hn::ShiftRight<15>(parity), rest = combine(left, right);
        const V to_others = with_sign(combine(rest, weakest), odd);
        const V difference = hn::Xor(with_sign(rest, odd), to_others);
#pragma GCC unroll 2
        for (i = 0; i < degree; ++i) {
            const V value = at(incoming, i);
            const V is_weakest = hn::VecFromMask(d, hn::Eq(hn::Abs(value), weakest));
            const V reply = hn::Xor(to_others, hn::And(is_weakest, difference));
            edges.write(i, value, with_sign(reply, hn::ShiftRight<15>(value)));
        }
    }
};

// One check's edges, a frame in each lane.
template <typename Tag>
struct OneCheck {
    using D = Tag;
    using V = hn::Vec<D>;
    using Memory = Vectors<D>;

    HWY_INLINE V read(size_t i) const {
        __builtin_prefetch(posterior + ahead[i] * hn::Lanes(D()));
        return hn::SaturatedSub(Memory::at(posterior, variable[i]), Memory::at(message, i));
    }
    // Keeping what was really added, after saturation, lets the next pass take it back.
    HWY_INLINE void write(size_t i, V value, V reply) const {
        const V sum = hn::SaturatedAdd(value, reply);
        Memory::put(sum, posterior, variable[i]);
        Memory::put(hn::Sub(sum, value), message, i);
    }

    const int32_t *variable, *ahead;
    int16_t *message, *posterior;
};

// The edges of two checks in a row, of one degree and with no bit in common, in the halves of a
// vector. A small batch then wastes no lanes.
template <typename Half>
struct TwoChecks {
    using D = hn::Twice<Half>;
    using V = hn::Vec<D>;
    using Memory = Vectors<Half>;

    static HWY_INLINE V both(const int16_t* array, size_t lower, size_t upper) {
        return Combine(D(), Memory::at(array, upper), Memory::at(array, lower));
    }
    static HWY_INLINE void split(V value, int16_t* array, size_t lower, size_t upper) {
        Memory::put(LowerHalf(Half(), value), array, lower);
        Memory::put(UpperHalf(Half(), value), array, upper);
    }
    HWY_INLINE V read(size_t i) const {
        return hn::SaturatedSub(both(posterior, variable[i], variable[degree + i]),
                                both(message, i, degree + i));
    }
    HWY_INLINE void write(size_t i, V value, V reply) const {
        const V sum = hn::SaturatedAdd(value, reply);
        split(sum, posterior, variable[i], variable[degree + i]);
        split(hn::Sub(sum, value), message, i, degree + i);
    }

    const int32_t* variable;
    size_t degree;
    int16_t *message, *posterior;
};

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
