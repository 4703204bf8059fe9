#include <gnuradio/wiretap/belief_propagation.h>

#include <utility>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "belief_propagation.cc"
#include <hwy/foreach_target.h>

#include "check_rules-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {

constexpr float kLargestInput = 100.0f;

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

// Edges by which the fetching of posteriors runs ahead.
constexpr size_t kAhead = 24;

template <size_t kLanes>
class Lanes final : public BeliefPropagation, Vectors<hn::CappedTag<int16_t, kLanes>> {
    using D = hn::CappedTag<int16_t, kLanes>;
    using V = hn::Vec<D>;
    using Vectors<D>::at, Vectors<D>::put, Vectors<D>::with_sign;

    static constexpr bool kPairs = kLanes == 8 && HWY_MAX_BYTES >= 32 && !HWY_HAVE_SCALABLE;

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
        scratch_ = allocate<int16_t>(2 * kScratch * widest * lanes());
        if (kPairs) find_pairs();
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
    static HWY_INLINE V flipped(V value, const Order& order, size_t j) {
        if (order.flips.empty()) return value;
        return with_sign(value, hn::Set(D(), -int16_t(order.flips[j] != 0)));
    }

    void find_pairs() {
        const Adjacency& rows = checks_.rows;
        paired_.resize(rows.size());
        std::vector<uint32_t> after(length_);  // the row after the last one that had each bit
        for (size_t row = 0; row < rows.size(); ++row) {
            bool apart = row && rows[row].size() == rows[row - 1].size();
            for (int32_t v : rows[row]) apart &= std::exchange(after[v], row + 1) != row;
            if (apart) paired_[row - 1] = true;
        }
    }

    template <Rule kRule>
    void sweep() {
        const Adjacency& rows = checks_.rows;
        const int32_t *start = rows.start.data(), *variables = rows.index.data();
        int16_t *messages = messages_, *posterior = posterior_, *scratch = scratch_.get();
        const size_t edges = rows.index.size();
        for (size_t row = 0, height = rows.size(); row < height; ++row) {
            const int32_t* variable = variables + start[row];
            int16_t* message = messages + start[row] * lanes();
            const size_t degree = start[row + 1] - start[row];
            if constexpr (kPairs) {
                if (paired_[row]) {
                    Check<kRule, TwoChecks<D>>::update({variable, degree, message, posterior},
                                                       degree, scratch);
                    ++row;
                    continue;
                }
            }
            const int32_t* ahead = variable + std::min<size_t>(kAhead, edges - start[row + 1]);
            Check<kRule, OneCheck<D>>::update({variable, ahead, message, posterior}, degree,
                                              scratch);
        }
    }

    const SparseMatrix& checks_;
    size_t length_, vectors_;
    Buffer<int16_t> state_, scratch_;
    int16_t *channel_, *posterior_, *messages_;
    std::vector<uint8_t> paired_;  // whether a row can run beside the next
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
