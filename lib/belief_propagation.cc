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

// Frames are moved in and out of the lanes in tiles of this many variables.
constexpr size_t kTile = 64;

template <size_t kMostLanes>
class Lanes final : public BeliefPropagation::Group {
    using D = hn::CappedTag<int16_t, kMostLanes>;
    using DU = hn::RebindToUnsigned<D>;
    using V = hn::Vec<D>;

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
        scratch_ = allocate<int16_t>(4 * widest * hn::Lanes(D()));
    }

    size_t frames() const override { return frames_; }

    void run(const float* llrs, size_t iterations, float* extrinsic, uint8_t* bits,
             bool* solved) override {
        load(llrs);
        HWY_ALIGN int16_t faults[kMostLanes] = {};
        for (size_t i = 0; i < iterations; ++i) sweep();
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
    static HWY_INLINE V combine(V a, V b) {
        return excess(hn::Add(hn::Min(a, b), correction(hn::Add(a, b))),
                      correction(hn::Abs(hn::Sub(a, b))));
    }

    void sweep() {
        int16_t* message = messages_.get();
        for (size_t row = 0; row < checks_.rows.size(); ++row) {
            const auto variables = checks_.rows[row];
            const int32_t* first = variables.begin();
            // Constant degrees let the compiler unroll the common cases.
            switch (variables.size()) {
                case 0:
                    break;
                case 3:
                    update(first, 3, message);
                    break;
                case 4:
                    update(first, 4, message);
                    break;
                case 5:
                    update(first, 5, message);
                    break;
                case 6:
                    update(first, 6, message);
                    break;
                default:
                    update(first, variables.size(), message);
            }
            message += variables.size() * hn::Lanes(D());
        }
    }

    HWY_INLINE void update(const int32_t* HWY_RESTRICT variable, size_t degree,
                           int16_t* HWY_RESTRICT message) {
        const D d;
        int16_t* HWY_RESTRICT posterior = posterior_.get();
        int16_t* HWY_RESTRICT incoming = scratch_.get();
        int16_t* HWY_RESTRICT size = incoming + degree * hn::Lanes(d);
        int16_t* HWY_RESTRICT before = size + degree * hn::Lanes(d);
        int16_t* HWY_RESTRICT after = before + degree * hn::Lanes(d);
        const V largest = hn::Set(d, kLargestMessage);
        V parity = hn::Zero(d);
        for (size_t i = 0; i < degree; ++i) {
            const V value = hn::SaturatedSub(at(posterior, variable[i]), at(message, i));
            parity = hn::Xor(parity, value);
            put(value, incoming, i);
            put(hn::Abs(hn::Min(hn::Max(value, hn::Neg(largest)), largest)), size, i);
        }
        // Both running products advance together: each alone would wait on its own latency.
        V left = at(size, 0), right = at(size, degree - 1);
        for (size_t i = 1; i + 1 < degree; ++i) {
            put(left, before, i);
            put(right, after, degree - 1 - i);
            left = combine(left, at(size, i));
            right = combine(right, at(size, degree - 1 - i));
        }
        for (size_t i = 0; i < degree; ++i) {
            const V others = degree == 1       ? largest
                             : i == 0          ? right
                             : i + 1 == degree ? left
                                               : combine(at(before, i), at(after, i));
            const V value = at(incoming, i);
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
        const hn::RebindToSigned<decltype(df)> di;
        const size_t lanes = hn::Lanes(D());
        const auto limit = hn::Set(df, kLargestInput);
        HWY_ALIGN float row[kTile] = {};
        HWY_ALIGN int32_t fixed[kTile];
        HWY_ALIGN int16_t tile[kTile * kMostLanes] = {};
        for (size_t first = 0; first < length_; first += kTile) {
            const size_t count = std::min(kTile, length_ - first);
            for (size_t f = 0; f < frames_; ++f) {
                const float* source = llrs + f * length_ + first;
                if (count < kTile) source = std::copy_n(source, count, row) - count;
                for (size_t i = 0; i < kTile; i += hn::Lanes(df)) {
                    auto llr = hn::LoadU(df, source + i);
                    llr = hn::IfThenElseZero(hn::Eq(llr, llr), llr);
                    llr = hn::Min(hn::Max(llr, hn::Neg(limit)), limit);
                    hn::Store(hn::NearestInt(hn::Mul(llr, hn::Set(df, -kScale))), di, fixed + i);
                }
                for (size_t i = 0; i < kTile; ++i) tile[i * lanes + f] = fixed[i];
            }
            for (size_t i = 0, v = first; i < count; ++i, ++v) {
                const V rest = hn::SaturatedSub(at(posterior_.get(), v), at(channel_.get(), v));
                const V sum = hn::SaturatedAdd(rest, at(tile, i));
                put(sum, posterior_.get(), v);
                put(hn::Sub(sum, rest), channel_.get(), v);
            }
        }
    }

    void store(float* HWY_RESTRICT extrinsic, uint8_t* HWY_RESTRICT bits) const {
        const size_t lanes = hn::Lanes(D());
        HWY_ALIGN int16_t tile[kTile * kMostLanes];
        int16_t row[kTile];
        for (size_t first = 0; first < length_; first += kTile) {
            const size_t count = std::min(kTile, length_ - first);
            // The decision rides in the lowest bit, which halves the work of transposing.
            for (size_t i = 0; i < count; ++i) {
                const V sum = at(posterior_.get(), first + i);
                const V rest = hn::SaturatedSub(sum, at(channel_.get(), first + i));
                const V bit = hn::BitCast(D(), hn::ShiftRight<15>(hn::BitCast(DU(), sum)));
                put(hn::Or(hn::AndNot(hn::Set(D(), 1), rest), bit), tile, i);
            }
            for (size_t f = 0; f < frames_; ++f) {
                for (size_t i = 0; i < count; ++i) row[i] = tile[i * lanes + f];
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

void BeliefPropagation::run(const float* llrs, size_t iterations, float* extrinsic, uint8_t* bits,
                            bool* solved) {
    size_t first = 0;
    for (const auto& group : groups_) {
        const size_t offset = first * length();
        group->run(llrs + offset, iterations, extrinsic + offset, bits + offset, solved + first);
        first += group->frames();
    }
}

}  // namespace gr::wiretap
#endif
