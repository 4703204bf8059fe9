// Moves frames into the lanes of LaneDecoder, and out again.
#include <gnuradio/wiretap/polar_narrow.h>
#include <gnuradio/wiretap/require.h>

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "polar_narrow.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "polar_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace {

// Positions that are transposed together: few enough to stay in the first cache.
constexpr size_t kTile = 256;

struct Integers {
    const int8_t* llrs;

    HWY_INLINE const int8_t* tile(size_t first, int8_t*) const { return llrs + first; }
};

struct Floats {
    const float* llrs;
    float scale;

    HWY_INLINE const int8_t* tile(size_t first, int8_t* out) const {
        const hn::CappedTag<float, kMostLanes / 4> d;
        const hn::Rebind<int8_t, decltype(d)> narrow;
        const auto factor = hn::Set(d, scale), limit = hn::Set(d, kLargestNarrow);
        const float* in = llrs + first;
#pragma GCC unroll 4
        for (size_t i = 0; i < kTile; i += hn::Lanes(d)) {
            auto llr = hn::Mul(hn::LoadU(d, in + i), factor);
            llr = hn::IfThenElseZero(hn::Eq(llr, llr), llr);
            llr = hn::Min(hn::Max(llr, hn::Neg(limit)), limit);
            hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(llr)), narrow, out + i);
        }
        return out;
    }
};

// As many frames as there are lanes, and their working memory.
class Group {
public:
    explicit Group(const PolarDecoder& code)
        : free_(code.free().data()),
          length_(code.length()),
          row_(length_ / 8),
          lanes_(hn::Lanes(Bytes())),
          decoder_(code),
          llrs_(allocate<int8_t>(length_ * lanes_)),
          tile_(allocate<int8_t>(kTile * lanes_)),
          spare_(allocate<uint8_t>(std::max(kTile, row_) * lanes_)),
          packed_(allocate<uint8_t>(row_ * lanes_)),
          rows_(zeros<uint8_t>(row_ * lanes_ + kPackedSlack)),
          cosets_(zeros<uint8_t>(row_ * lanes_ + kPackedSlack)),
          frozen_(zeros<uint8_t>(row_ * lanes_ + kPackedSlack)) {}

    // Adding the codeword of the frozen values, its coset, leaves a code whose frozen values are 0.
    void freeze(const uint8_t* values, size_t stride, size_t frames) {
        for (size_t f = 0; f < frames; ++f) {
            pack_frozen(values + f * stride, free_, length_, frozen_.get() + f * row_);
        }
        std::copy_n(frozen_.get(), row_ * lanes_, rows_.get());
        transpose(rows_.get(), lanes_, row_, spare_.get(), packed_.get());
        transform_to_rows(cosets_.get());
        has_cosets_ = true;
    }

    // The transposition's first round is made on the way in. Spare lanes repeat the last frame.
    template <class Source>
    void load(const Source source, size_t first, size_t frames) {
        constexpr size_t kWays = HWY_TARGET == HWY_SCALAR ? 1 : 4;
        const Narrow d;
        const size_t lanes = hn::Lanes(d), part = lanes / kWays;
        const bool shifted = has_cosets_;
        int8_t* rounded = reinterpret_cast<int8_t*>(spare_.get());
        for (size_t at = 0; at < length_; at += kTile) {
            const int8_t* rows[kMostLanes];
            for (size_t f = 0; f < frames; ++f) {
                rows[f] = source.tile((first + f) * length_ + at, rounded + f * kTile);
            }
            int8_t* out = tile_.get();
            for (size_t lane = 0; lane < part; ++lane) {
                const int8_t* in[kWays];
                const uint8_t* coset[kWays];
                for (size_t way = 0; way < kWays; ++way) {
                    const size_t f = std::min(lane + way * part, frames - 1);
                    in[way] = rows[f];
                    coset[way] = cosets_.get() + f * row_ + at / 8;
                }
                for (size_t i = 0; i < kTile; i += lanes, out += kWays * lanes) {
                    const auto llrs = [&](size_t way) HWY_ATTR {
                        const auto llr =
                            hn::Max(hn::LoadU(d, in[way] + i), hn::Set(d, -kLargestNarrow));
                        if (!shifted) return hn::Neg(llr);
                        return hn::IfThenElse(packed_mask(d, coset[way], i), llr, hn::Neg(llr));
                    };
                    if constexpr (kWays == 1) {
                        hn::Store(llrs(0), d, out);
                    } else {
                        hn::StoreInterleaved4(llrs(0), llrs(1), llrs(2), llrs(3), d, out);
                    }
                }
            }
            transpose(unsigned_bytes(tile_.get()), part, kWays * kTile, spare_.get(),
                      unsigned_bytes(llrs_.get() + at * lanes));
        }
    }

    void decode(size_t frames, bool strict, uint8_t* u, bool* ok) {
        HWY_ALIGN_MAX int8_t margin[kMostLanes], worst[kMostLanes] = {};
        decoder_.run(llrs_.get(), packed_.get(), margin);
        if (strict) find_least_support(worst);
        transform_to_rows(rows_.get());
        if (has_cosets_) add_bytes(frozen_.get(), row_ * frames, rows_.get());
        for (size_t f = 0; f < frames; ++f) {
            unpack(rows_.get() + f * row_, length_, u + f * length_);
            ok[f] = margin[f] > 0 && worst[f] >= 0;
        }
    }

private:
    static uint8_t* unsigned_bytes(int8_t* bytes) { return reinterpret_cast<uint8_t*>(bytes); }

    // `worst` gets each lane's least support for a bit of its word.
    void find_least_support(int8_t* worst) const {
        const Narrow d;
        const size_t lanes = hn::Lanes(d);
        const int8_t* llrs = llrs_.get();
        const uint8_t* packed = packed_.get();
        auto least = hn::Zero(d);
        for (size_t i = 0, bytes = row_ * lanes; i < bytes; i += lanes) {
#pragma GCC unroll 8
            for (size_t place = 0; place < 8; ++place) {
                const auto llr = hn::Load(d, llrs + 8 * i + place * lanes);
                least = hn::Min(least, negated_where(packed + i, place, llr));
            }
        }
        hn::Store(least, d, worst);
    }

    void transform_to_rows(uint8_t* rows) {
        transform_in_lanes(packed_.get(), length_);
        transpose(packed_.get(), row_, lanes_, spare_.get(), rows);
    }

    const uint8_t* free_;
    size_t length_, row_, lanes_;
    LaneDecoder decoder_;
    Buffer<int8_t> llrs_, tile_;
    Buffer<uint8_t> spare_, packed_;          // [length / 8][lanes]
    Buffer<uint8_t> rows_, cosets_, frozen_;  // [lanes][length / 8]
    bool has_cosets_ = false;
};

template <class Source>
void decode_groups(const PolarDecoder& code, const Source& source, const NarrowBatch& batch) {
    const size_t lanes = hn::Lanes(Bytes());
    Group group(code);
    for (size_t first = 0; first < batch.frames; first += lanes) {
        const size_t frames = std::min(lanes, batch.frames - first);
        if (batch.values && (first == 0 || batch.stride)) {
            group.freeze(batch.values + first * batch.stride, batch.stride, frames);
        }
        group.load(source, first, frames);
        group.decode(frames, batch.strict, batch.u + first * code.length(), batch.ok + first);
    }
}

void decode_narrow_integers(const PolarDecoder& code, const int8_t* llrs,
                            const NarrowBatch& batch) {
    decode_groups(code, Integers{llrs}, batch);
}

void decode_narrow_floats(const PolarDecoder& code, const float* llrs, float scale,
                          const NarrowBatch& batch) {
    decode_groups(code, Floats{llrs, scale}, batch);
}

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(decode_narrow_integers);
HWY_EXPORT(decode_narrow_floats);

void decode_narrow(const PolarDecoder& code, const int8_t* llrs, const NarrowBatch& batch) {
    require(code.length() >= kShortestNarrow, "the code is too short for the narrow decoder");
    HWY_DYNAMIC_DISPATCH(decode_narrow_integers)(code, llrs, batch);
}

void decode_narrow(const PolarDecoder& code, const float* llrs, float scale,
                   const NarrowBatch& batch) {
    require(code.length() >= kShortestNarrow, "the code is too short for the narrow decoder");
    require(scale > 0 && std::isfinite(scale), "the scale must be a positive number");
    HWY_DYNAMIC_DISPATCH(decode_narrow_floats)(code, llrs, scale, batch);
}

}  // namespace gr::wiretap
#endif
