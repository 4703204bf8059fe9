#include <gnuradio/wiretap/belief_propagation.h>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "belief_propagation.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Inside this file a negative value means 1, so that sign bits combine by XOR.
//
// The check rule needs ln(1 + e^-x). The cubic (4 - x)^3 / 96 has its slope and curvature at zero,
// and the rule takes a difference of two values, which cancels most of the remaining error. With
// 209 steps to a unit of LLR, the cubic is one shift and two fixed-point products.
constexpr int kScale = 209;
constexpr int kLargestMessage = 30 * kScale;
constexpr float kLargestInput = 100.0f;

// Min-sum overrates every message, by about this much.
constexpr int kOffset = kScale * 2 / 5;

// Frames are moved in and out of the lanes in tiles of this many variables.
constexpr size_t kTile = 64;

// Turns [rows][size / rows] into [size / rows][rows] by riffle shuffles, which compile to SIMD.
// Both sizes are powers of two. The result is in `tile` or in `spare`.
HWY_INLINE const int16_t* transposed(int16_t* tile, int16_t* spare, size_t rows, size_t size) {
    for (; rows > 1; rows /= 2, std::swap(tile, spare)) {
        const int16_t* HWY_RESTRICT from = tile;
        int16_t* HWY_RESTRICT to = spare;
        for (size_t i = 0; i < size / 2; ++i) {
            to[2 * i] = from[i];
            to[2 * i + 1] = from[size / 2 + i];
        }
    }
    return tile;
}

// Vectors of scratch for each edge of a check.
constexpr size_t kScratch = 5;

// Edges by which the fetching of posteriors runs ahead.
constexpr size_t kAhead = 24;

template <size_t kLanes>
class Lanes final : public BeliefPropagation {
    using D = hn::CappedTag<int16_t, kLanes>;
    using DU = hn::RebindToUnsigned<D>;
    using V = hn::Vec<D>;

public:
    explicit Lanes(const SparseMatrix& checks)
        : checks_(checks),
          length_(checks.columns.size()),
          vectors_(2 * length_ + checks.rows.index.size()),
          state_(allocate<int16_t>(vectors_ * lanes())),
          channel_(state_.get()),
          posterior_(channel_ + length_ * lanes()),
          messages_(posterior_ + length_ * lanes()) {
        size_t widest = 0;
        for (size_t row = 0; row < checks.rows.size(); ++row) {
            widest = std::max(widest, checks.rows[row].size());
        }
        scratch_ = allocate<int16_t>(kScratch * widest * lanes());
    }

    size_t lanes() const override { return hn::Lanes(D()); }
    const int16_t* state() const override { return state_.get(); }
    void clear() override { std::fill_n(state_.get(), vectors_ * lanes(), 0); }

    void iterate(Rule rule, size_t iterations) override {
        for (size_t i = 0; i < iterations; ++i) {
            if (rule == Rule::kSumProduct) sweep<Rule::kSumProduct>();
            if (rule == Rule::kMinSum) sweep<Rule::kMinSum>();
            if (rule == Rule::kMinStar) sweep<Rule::kMinStar>();
        }
    }

    void adopt(const BeliefPropagation& other, const std::vector<Move>& moves) override {
        const size_t stride = other.lanes();
        for (size_t first = 0; first < vectors_; first += kTile) {
            const size_t count = std::min(kTile, vectors_ - first);
            for (const Move& move : moves) {
                const int16_t* from = other.state() + first * stride + move.from;
                int16_t* to = state_.get() + first * lanes() + move.to;
                for (size_t i = 0; i < count; ++i) to[i * lanes()] = from[i * stride];
            }
        }
    }

    LaneSet solved(LaneSet among) const override {
        const D d;
        const int16_t* posterior = posterior_;
        const int32_t* end = checks_.rows.index.data() + checks_.rows.index.size();
        V faults = hn::Zero(d);
        for (size_t row = 0; row < checks_.rows.size(); ++row) {
            V parity = hn::Zero(d);
            const auto variables = checks_.rows[row];
            const size_t ahead = std::min<size_t>(2 * kAhead, end - variables.end());
            for (const int32_t& v : variables) {
                __builtin_prefetch(posterior + (&v)[ahead] * lanes());
                parity = hn::Xor(parity, at(posterior, v));
            }
            faults = hn::Or(faults, parity);
            if (row % 16 == 0 && !(among & ~negative(faults))) return 0;
        }
        for (size_t v = 0; v < length_; ++v) {
            faults = hn::Or(faults, hn::VecFromMask(d, hn::Eq(at(posterior, v), hn::Zero(d))));
        }
        return among & ~negative(faults);
    }

    void load(const Order& order, const float* const* llrs) override {
        const hn::CappedTag<float, kTile> df;
        const hn::Rebind<int16_t, decltype(df)> di;
        const auto limit = hn::Set(df, kLargestInput);
        HWY_ALIGN float row[kTile] = {};
        HWY_ALIGN int16_t tile[kTile * kLanes], spare[kTile * kLanes];
        for (size_t first = 0, size = order.columns.size(); first < size; first += kTile) {
            const size_t count = std::min(kTile, size - first);
            for (size_t i = first; i < first + count; ++i) fetch(order.columns[i]);
            for (size_t f = 0; f < lanes(); ++f) {
                if (!llrs[f]) {
                    std::fill_n(tile + f * kTile, kTile, 0);
                    continue;
                }
                const float* source = llrs[f] + first;
                if (count < kTile) source = std::copy_n(source, count, row) - count;
                for (size_t i = 0; i < kTile; i += hn::Lanes(df)) {
                    auto llr = hn::LoadU(df, source + i);
                    llr = hn::IfThenElseZero(hn::Eq(llr, llr), llr);
                    llr = hn::Min(hn::Max(llr, hn::Neg(limit)), limit);
                    const auto fixed = hn::NearestInt(hn::Mul(llr, hn::Set(df, -kScale)));
                    hn::Store(hn::DemoteTo(di, fixed), di, tile + f * kTile + i);
                }
            }
            const int16_t* columns = transposed(tile, spare, lanes(), lanes() * kTile);
            for (size_t i = 0; i < count; ++i) {
                const size_t v = order.columns[first + i];
                const V rest = hn::SaturatedSub(at(posterior_, v), at(channel_, v));
                const V sum = hn::SaturatedAdd(rest, flipped(at(columns, i), order, first + i));
                put(sum, posterior_, v);
                put(hn::Sub(sum, rest), channel_, v);
            }
        }
    }

    void decide(const std::vector<int32_t>& columns, uint8_t* const* bits) const override {
        constexpr size_t kRun = 1024;
        LaneSet ones[kRun];
        for (size_t first = 0; first < columns.size(); first += kRun) {
            const size_t count = std::min(kRun, columns.size() - first);
            for (size_t i = 0; i < count; ++i) {
                ones[i] = negative(at(posterior_, columns[first + i]));
            }
            for (size_t f = 0; f < lanes(); ++f) {
                uint8_t* HWY_RESTRICT out = bits[f];
                for (size_t i = 0; out && i < count; ++i) out[first + i] = ones[i] >> f & 1;
            }
        }
    }

    void extrinsic(const Order& order, float* const* llrs) const override {
        HWY_ALIGN int16_t tile[kTile * kLanes] = {}, spare[kTile * kLanes];
        for (size_t first = 0, size = order.columns.size(); first < size; first += kTile) {
            const size_t count = std::min(kTile, size - first);
            for (size_t i = 0; i < count; ++i) {
                const size_t v = order.columns[first + i];
                put(hn::SaturatedSub(at(posterior_, v), at(channel_, v)), tile, i);
            }
            float scales[kTile];
            for (size_t i = 0; i < count; ++i) {
                const bool flip = !order.flips.empty() && order.flips[first + i];
                scales[i] = (2 * flip - 1) * (1.0f / kScale);
            }
            const int16_t* row = transposed(tile, spare, kTile, lanes() * kTile);
            for (size_t f = 0; f < lanes(); ++f, row += kTile) {
                float* HWY_RESTRICT out = llrs[f];
                // Seeded sweeps depend on the lowest bit being dropped.
                for (size_t i = 0; out && i < count; ++i)
                    out[first + i] = (row[i] & ~1) * scales[i];
            }
        }
    }

private:
    static HWY_INLINE V at(const int16_t* array, size_t i) {
        return hn::Load(D(), array + i * hn::Lanes(D()));
    }
    static HWY_INLINE void put(V value, int16_t* array, size_t i) {
        hn::Store(value, D(), array + i * hn::Lanes(D()));
    }
    HWY_INLINE void fetch(size_t v) const {
        __builtin_prefetch(posterior_ + v * lanes());
        __builtin_prefetch(channel_ + v * lanes());
    }
    static HWY_INLINE LaneSet negative(V value) {
        uint8_t bytes[8] = {};
        hn::StoreMaskBits(D(), hn::Lt(value, hn::Zero(D())), bytes);
        LaneSet set;
        hwy::CopyBytes<sizeof set>(bytes, &set);
        return set;
    }
    // Negates where `sign` is all ones.
    static HWY_INLINE V with_sign(V value, V sign) { return hn::Sub(hn::Xor(value, sign), sign); }
    static HWY_INLINE V flipped(V value, const Order& order, size_t j) {
        if (order.flips.empty()) return value;
        return with_sign(value, hn::Set(D(), -int16_t(order.flips[j] != 0)));
    }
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
    // The size of the LLR of the XOR of two bits, from the sizes of theirs.
    template <Rule kRule>
    static HWY_INLINE V combine(V a, V b) {
        if (kRule == Rule::kMinSum) return hn::Min(a, b);
        return excess(hn::Add(hn::Min(a, b), correction(hn::Add(a, b))),
                      correction(hn::Abs(hn::Sub(a, b))));
    }

    template <Rule kRule>
    void sweep() {
        const Adjacency& rows = checks_.rows;
        const int32_t *start = rows.start.data(), *variables = rows.index.data();
        int16_t *messages = messages_, *posterior = posterior_;
        const size_t edges = rows.index.size();
        for (size_t row = 0, height = rows.size(); row < height; ++row) {
            const int32_t* variable = variables + start[row];
            int16_t* message = messages + start[row] * hn::Lanes(D());
            const size_t degree = start[row + 1] - start[row];
            const int32_t* ahead = variable + std::min<size_t>(kAhead, edges - start[row + 1]);
            if (kRule == Rule::kMinStar && degree > 3) {
                update_weakest(variable, ahead, degree, message, posterior, scratch_.get());
                continue;
            }
            switch (degree) {
                case 0:
                    break;
                case 3:
                    update_unrolled<kRule, 3>(variable, ahead, message, posterior);
                    break;
                case 4:
                    update_unrolled<kRule, 4>(variable, ahead, message, posterior);
                    break;
                case 5:
                    update_unrolled<kRule, 5>(variable, ahead, message, posterior);
                    break;
                case 6:
                    update_unrolled<kRule, 6>(variable, ahead, message, posterior);
                    break;
                default:
                    update<kRule>(variable, ahead, degree, message, posterior, scratch_.get());
            }
        }
    }

    // With a constant degree and local scratch, the compiler keeps a check in registers.
    template <Rule kRule, size_t kDegree>
    static HWY_INLINE void update_unrolled(const int32_t* variable, const int32_t* ahead,
                                           int16_t* message, int16_t* posterior) {
        HWY_ALIGN int16_t scratch[kScratch * kDegree * kLanes];
        update<kRule>(variable, ahead, kDegree, message, posterior, scratch);
    }

    // The edges are the leaves of a binary tree, in which node i has the children 2i and 2i + 1.
    // That takes as many steps as two running products, but few of them wait on each other.
    template <Rule kRule>
    static HWY_INLINE void update(const int32_t* HWY_RESTRICT variable,
                                  const int32_t* HWY_RESTRICT ahead, size_t degree,
                                  int16_t* HWY_RESTRICT message, int16_t* HWY_RESTRICT posterior,
                                  int16_t* HWY_RESTRICT scratch) {
        const D d;
        int16_t* incoming = scratch;
        int16_t* below = incoming + degree * hn::Lanes(d);
        int16_t* elsewhere = below + 2 * degree * hn::Lanes(d);
        V parity = hn::Zero(d);
        for (size_t i = 0; i < degree; ++i) {
            __builtin_prefetch(posterior + ahead[i] * hn::Lanes(d));
            const V value = hn::SaturatedSub(at(posterior, variable[i]), at(message, i));
            parity = hn::Xor(parity, value);
            put(value, incoming, i);
            put(size_of(value), below, degree + i);
        }
        for (size_t node = degree - 1; node > 1; --node) {
            put(combine<kRule>(at(below, 2 * node), at(below, 2 * node + 1)), below, node);
        }
        if (degree == 1) {
            put(hn::Set(d, kLargestMessage), elsewhere, 1);
        } else {
            put(at(below, 3), elsewhere, 2);
            put(at(below, 2), elsewhere, 3);
        }
        for (size_t node = 2; node < degree; ++node) {
            put(combine<kRule>(at(elsewhere, node), at(below, 2 * node + 1)), elsewhere, 2 * node);
            put(combine<kRule>(at(elsewhere, node), at(below, 2 * node)), elsewhere, 2 * node + 1);
        }
        for (size_t i = 0; i < degree; ++i) {
            const V value = at(incoming, i);
            V others = at(elsewhere, degree + i);
            if (kRule == Rule::kMinSum && degree > 2) others = excess(others, hn::Set(d, kOffset));
            const V sign = hn::ShiftRight<15>(hn::Xor(parity, value));
            const V sum = hn::SaturatedAdd(value, with_sign(others, sign));
            put(sum, posterior, variable[i]);
            // Keeping what was really added, after saturation, lets the next pass take it back.
            put(hn::Sub(sum, value), message, i);
        }
    }

    // Approximate min*: one `combine` for each edge, where sum-product takes three.
    static HWY_INLINE void update_weakest(const int32_t* HWY_RESTRICT variable,
                                          const int32_t* HWY_RESTRICT ahead, size_t degree,
                                          int16_t* HWY_RESTRICT message,
                                          int16_t* HWY_RESTRICT posterior,
                                          int16_t* HWY_RESTRICT incoming) {
        constexpr Rule kRule = Rule::kMinStar;
        const D d;
        V parity = hn::Zero(d), weakest = hn::Set(d, kLargestMessage);
        // Reads an edge, and returns the size that is not the weakest so far.
        const auto read = [&](size_t i) HWY_ATTR {
            __builtin_prefetch(posterior + ahead[i] * hn::Lanes(d));
            const V value = hn::SaturatedSub(at(posterior, variable[i]), at(message, i));
            const V size = size_of(value), other = hn::Max(size, weakest);
            parity = hn::Xor(parity, value), weakest = hn::Min(size, weakest);
            put(value, incoming, i);
            return other;
        };
        read(0);
        // Two running results, so that neither waits on its own latency.
        V left = read(1), right = read(2);
        size_t i = 3;
        for (; i + 1 < degree; i += 2) {
            left = combine<kRule>(left, read(i));
            right = combine<kRule>(right, read(i + 1));
        }
        if (i < degree) left = combine<kRule>(left, read(i));
        const V odd = hn::ShiftRight<15>(parity), rest = combine<kRule>(left, right);
        const V to_others = with_sign(combine<kRule>(rest, weakest), odd);
        const V difference = hn::Xor(with_sign(rest, odd), to_others);
#pragma GCC unroll 2
        for (i = 0; i < degree; ++i) {
            const V value = at(incoming, i);
            const V is_weakest = hn::VecFromMask(d, hn::Eq(hn::Abs(value), weakest));
            const V reply = hn::Xor(to_others, hn::And(is_weakest, difference));
            const V sum = hn::SaturatedAdd(value, with_sign(reply, hn::ShiftRight<15>(value)));
            put(sum, posterior, variable[i]);
            put(hn::Sub(sum, value), message, i);
        }
    }

    const SparseMatrix& checks_;
    size_t length_, vectors_;
    Buffer<int16_t> state_, scratch_;
    int16_t *channel_, *posterior_, *messages_;
};

// Narrow vectors serve small batches: they are faster, and need less of the cache.
BeliefPropagation* new_lanes(const SparseMatrix& checks, size_t frames) {
    if (frames <= 8) return new Lanes<8>(checks);
    if (frames <= 16) return new Lanes<16>(checks);
    return new Lanes<BeliefPropagation::kMostLanes>(checks);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(new_lanes);

std::unique_ptr<BeliefPropagation> BeliefPropagation::make(const SparseMatrix& checks,
                                                           size_t frames) {
    return std::unique_ptr<BeliefPropagation>(HWY_DYNAMIC_DISPATCH(new_lanes)(checks, frames));
}

}  // namespace gr::wiretap
#endif
