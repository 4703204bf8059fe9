#include <gnuradio/wiretap/belief_propagation.h>
#include <gnuradio/wiretap/require.h>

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

template <size_t kMostLanes>
class Lanes final : public BeliefPropagation::Group {
    using D = hn::CappedTag<int16_t, kMostLanes>;
    using DU = hn::RebindToUnsigned<D>;
    using V = hn::Vec<D>;
    using Rule = BeliefPropagation::Rule;

public:
    Lanes(const SparseMatrix& checks, size_t frames)
        : checks_(checks),
          length_(checks.columns.size()),
          frames_(std::min(frames, hn::Lanes(D()))),
          channel_(zeros<int16_t>(length_ * hn::Lanes(D()))),
          posterior_(zeros<int16_t>(length_ * hn::Lanes(D()))),
          messages_(zeros<int16_t>(checks.rows.index.size() * hn::Lanes(D()))) {
        size_t widest = 0;
        for (size_t row = 0; row < checks.rows.size(); ++row) {
            widest = std::max(widest, checks.rows[row].size());
        }
        scratch_ = allocate<int16_t>(kScratch * widest * hn::Lanes(D()));
    }

    size_t frames() const override { return frames_; }

    void run(const float* llrs, size_t iterations, Rule rule, float* extrinsic, uint8_t* bits,
             bool* solved) override {
        load(llrs);
        HWY_ALIGN int16_t faults[kMostLanes] = {};
        for (size_t i = 0; i < iterations; ++i) {
            rule == Rule::kMinSum ? sweep<Rule::kMinSum>() : sweep<Rule::kSumProduct>();
        }
        hn::Store(find_faults(), D(), faults);
        for (size_t f = 0; f < frames_; ++f) solved[f] = faults[f] >= 0;
        store(extrinsic, bits);
    }

private:
    static HWY_INLINE V at(const int16_t* array, size_t i) {
        return hn::Load(D(), array + i * hn::Lanes(D()));
    }
    static HWY_INLINE void put(V value, int16_t* array, size_t i) {
        hn::Store(value, D(), array + i * hn::Lanes(D()));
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
        int16_t *messages = messages_.get(), *posterior = posterior_.get();
        for (size_t row = 0, height = rows.size(); row < height; ++row) {
            const int32_t* variable = variables + start[row];
            int16_t* message = messages + start[row] * hn::Lanes(D());
            switch (const size_t degree = start[row + 1] - start[row]) {
                case 0:
                    break;
                case 3:
                    update_unrolled<kRule, 3>(variable, message, posterior);
                    break;
                case 4:
                    update_unrolled<kRule, 4>(variable, message, posterior);
                    break;
                case 5:
                    update_unrolled<kRule, 5>(variable, message, posterior);
                    break;
                case 6:
                    update_unrolled<kRule, 6>(variable, message, posterior);
                    break;
                default:
                    update<kRule>(variable, degree, message, posterior, scratch_.get());
            }
        }
    }

    // With a constant degree and local scratch, the compiler keeps a check in registers.
    template <Rule kRule, size_t kDegree>
    static HWY_INLINE void update_unrolled(const int32_t* variable, int16_t* message,
                                           int16_t* posterior) {
        HWY_ALIGN int16_t scratch[kScratch * kDegree * kMostLanes];
        update<kRule>(variable, kDegree, message, posterior, scratch);
    }

    // The edges are the leaves of a binary tree, in which node i has the children 2i and 2i + 1.
    // That takes as many steps as two running products, but few of them wait on each other.
    template <Rule kRule>
    static HWY_INLINE void update(const int32_t* HWY_RESTRICT variable, size_t degree,
                                  int16_t* HWY_RESTRICT message, int16_t* HWY_RESTRICT posterior,
                                  int16_t* HWY_RESTRICT scratch) {
        const D d;
        int16_t* incoming = scratch;
        int16_t* below = incoming + degree * hn::Lanes(d);
        int16_t* elsewhere = below + 2 * degree * hn::Lanes(d);
        const auto largest = hn::Set(DU(), kLargestMessage);
        V parity = hn::Zero(d);
        for (size_t i = 0; i < degree; ++i) {
            const V value = hn::SaturatedSub(at(posterior, variable[i]), at(message, i));
            parity = hn::Xor(parity, value);
            put(value, incoming, i);
            // Unsigned, the size of the most negative value is right too.
            put(hn::BitCast(d, hn::Min(hn::BitCast(DU(), hn::Abs(value)), largest)), below,
                degree + i);
        }
        for (size_t node = degree - 1; node > 1; --node) {
            put(combine<kRule>(at(below, 2 * node), at(below, 2 * node + 1)), below, node);
        }
        if (degree == 1) {
            put(hn::BitCast(d, largest), elsewhere, 1);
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
            const V sum = hn::SaturatedAdd(value, hn::Sub(hn::Xor(others, sign), sign));
            put(sum, posterior, variable[i]);
            // Keeping what was really added, after saturation, lets the next pass take it back.
            put(hn::Sub(sum, value), message, i);
        }
    }

    // Makes negative the lanes that break a check or have an undecided bit.
    V find_faults() const {
        const D d;
        const V used = hn::VecFromMask(d, hn::FirstN(d, frames_));
        const int16_t* posterior = posterior_.get();
        V faults = hn::Zero(d);
        for (size_t row = 0; row < checks_.rows.size(); ++row) {
            V parity = hn::Zero(d);
            for (int32_t v : checks_.rows[row]) parity = hn::Xor(parity, at(posterior, v));
            faults = hn::Or(faults, hn::And(parity, used));
            const bool look = row % 16 == 0;
            if (look && hn::CountTrue(d, hn::Lt(faults, hn::Zero(d))) == frames_) return faults;
        }
        for (size_t v = 0; v < length_; ++v) {
            faults =
                hn::Or(faults, hn::IfThenElseZero(hn::Eq(at(posterior, v), hn::Zero(d)), used));
        }
        return faults;
    }

    void load(const float* llrs) {
        const hn::CappedTag<float, kTile> df;
        const hn::Rebind<int16_t, decltype(df)> di;
        const size_t lanes = hn::Lanes(D());
        const auto limit = hn::Set(df, kLargestInput);
        HWY_ALIGN float row[kTile] = {};
        HWY_ALIGN int16_t tile[kTile * kMostLanes], spare[kTile * kMostLanes];
        for (size_t first = 0; first < length_; first += kTile) {
            const size_t count = std::min(kTile, length_ - first);
            std::fill(tile + frames_ * kTile, tile + lanes * kTile, 0);
            for (size_t f = 0; f < frames_; ++f) {
                const float* source = llrs + f * length_ + first;
                if (count < kTile) source = std::copy_n(source, count, row) - count;
                for (size_t i = 0; i < kTile; i += hn::Lanes(df)) {
                    auto llr = hn::LoadU(df, source + i);
                    llr = hn::IfThenElseZero(hn::Eq(llr, llr), llr);
                    llr = hn::Min(hn::Max(llr, hn::Neg(limit)), limit);
                    const auto fixed = hn::NearestInt(hn::Mul(llr, hn::Set(df, -kScale)));
                    hn::Store(hn::DemoteTo(di, fixed), di, tile + f * kTile + i);
                }
            }
            const int16_t* columns = transposed(tile, spare, lanes, lanes * kTile);
            for (size_t i = 0, v = first; i < count; ++i, ++v) {
                const V rest = hn::SaturatedSub(at(posterior_.get(), v), at(channel_.get(), v));
                const V sum = hn::SaturatedAdd(rest, at(columns, i));
                put(sum, posterior_.get(), v);
                put(hn::Sub(sum, rest), channel_.get(), v);
            }
        }
    }

    void store(float* HWY_RESTRICT extrinsic, uint8_t* HWY_RESTRICT bits) const {
        const size_t lanes = hn::Lanes(D());
        HWY_ALIGN int16_t tile[kTile * kMostLanes] = {}, spare[kTile * kMostLanes];
        for (size_t first = 0; first < length_; first += kTile) {
            const size_t count = std::min(kTile, length_ - first);
            // The decision rides in the lowest bit, which halves the work of transposing.
            for (size_t i = 0; i < count; ++i) {
                const V sum = at(posterior_.get(), first + i);
                const V rest = hn::SaturatedSub(sum, at(channel_.get(), first + i));
                const V bit = hn::BitCast(D(), hn::ShiftRight<15>(hn::BitCast(DU(), sum)));
                put(hn::Or(hn::AndNot(hn::Set(D(), 1), rest), bit), tile, i);
            }
            const int16_t* row = transposed(tile, spare, kTile, lanes * kTile);
            for (size_t f = 0; f < frames_; ++f, row += kTile) {
                for (size_t i = 0; i < count; ++i) {
                    extrinsic[f * length_ + first + i] = (row[i] & ~1) * (-1.0f / kScale);
                    bits[f * length_ + first + i] = row[i] & 1;
                }
            }
        }
    }

    const SparseMatrix& checks_;
    size_t length_, frames_;
    Buffer<int16_t> channel_, posterior_, messages_, scratch_;
};

// Narrow vectors serve small batches: they are faster, and need less of the cache.
BeliefPropagation::Group* new_group(const SparseMatrix& checks, size_t frames) {
    if (frames <= 8) return new Lanes<8>(checks, frames);
    if (frames <= 16) return new Lanes<16>(checks, frames);
    return new Lanes<32>(checks, frames);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(new_group);

BeliefPropagation::BeliefPropagation(std::shared_ptr<const SparseMatrix> checks, size_t frames)
    : checks_(std::move(checks)), frames_(frames) {
    require(checks_ != nullptr, "the decoder needs a matrix");
    // Each group has a fixed cost too, which dwarfs a tiny matrix.
    require(frames <= (size_t{1} << 32) / (checks_->rows.index.size() + length() + 256),
            "the batch is too large; decode fewer frames at once");
    for (size_t left = frames; left; left -= groups_.back()->frames()) {
        groups_.emplace_back(HWY_DYNAMIC_DISPATCH(new_group)(*checks_, left));
    }
}

void BeliefPropagation::run(const float* llrs, size_t iterations, Rule rule, float* extrinsic,
                            uint8_t* bits, bool* solved) {
    size_t first = 0;
    for (const auto& group : groups_) {
        const size_t offset = first * length();
        group->run(llrs + offset, iterations, rule, extrinsic + offset, bits + offset,
                   solved + first);
        first += group->frames();
    }
}

}  // namespace gr::wiretap
#endif
