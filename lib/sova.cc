#include <gnuradio/wiretap/require.h>
#include <gnuradio/wiretap/sova.h>

#include <cmath>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sova.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kMostLanes = 16;
using Floats = hn::CappedTag<float, kMostLanes>;
using Vector = hn::Vec<Floats>;

// The metric of what no path reaches.
constexpr float kImpossible = -1e30f;

// A state's register is a ring with one slot a section, laid along the SIMD lanes. A slot has two
// entries a bit, one for each value: zero for the survivor's decision, and minus its reliability
// for the other. In that form the update is the largest of (entry - deficit) over the merging
// paths, which needs no jump that depends on the data.
// The template's sizes let the compiler unroll common trellises; 0 means "known at run time".
// A square trellis has 4 states and 3 features, and its next state is its input.
template <size_t kBits, size_t kDegree, bool kSquare = false>
class RegisterExchange final : public Sova {
public:
    RegisterExchange(const Trellis& trellis, size_t delay)
        : states_(trellis.states()),
          bits_(trellis.input_bits),
          features_(trellis.features),
          delay_(delay),
          width_(slot_width(bits_)),
          ring_(whole_vectors(delay * width_)),
          labels_(kSquare ? 16 : whole_vectors(trellis.labels())),
          first_(trellis.first_incoming),
          contested_(states_),
          metrics_(2 * states_),
          candidates_(trellis.incoming.size()),
          sources_(trellis.incoming.size()),
          clamped_(features_),
          weights_(allocate<float>(features_ * labels_)),
          likelihoods_(allocate<float>(labels_)),
          registers_(zeros<float>(2 * states_ * ring_)),
          fresh_(zeros<float>(trellis.inputs() * span())),
          merged_(allocate<float>(ring_)) {
        // The padding repeats the last label, so it never changes the largest likelihood.
        // A square trellis has one entry a branch instead.
        for (size_t label = 0; label < labels_; ++label) {
            const size_t row = features_ * (kSquare ? trellis.label[label]
                                                    : std::min(label, trellis.labels() - 1));
            for (size_t f = 0; f < features_; ++f) {
                weights_[f * labels_ + label] = trellis.weights[row + f];
            }
        }
        for (const auto& link : trellis.incoming) {
            const uint32_t from = link.state / Trellis::kLinkStep;
            const auto kind = trellis.kinds[link.kind / Trellis::kLinkStep];
            branches_.push_back(
                {from, uint32_t(from * ring_), kind.label, uint32_t(kind.input * span())});
        }
        for (size_t s = 0; s < states_; ++s) {
            for (size_t i = first_[s]; i < first_[s + 1]; ++i) {
                contested_[s] |= branches_[i].fresh != branches_[first_[s]].fresh;
            }
        }
        for (size_t input = 0; input < trellis.inputs(); ++input) {
            for (size_t i = 0; i < span(); ++i) {
                const size_t bit = i % width_ / 2;
                if ((input >> bit & 1) != i % 2) fresh_[input * span() + i] = kImpossible;
            }
        }
        restart();
    }

    size_t features() const override { return kSquare ? 3 : features_; }
    size_t input_bits() const override { return kBits ? kBits : bits_; }
    size_t delay() const override { return delay_; }

    size_t push(const float* features, size_t sections, float* out) override {
        [[maybe_unused]] FlushSubnormals guard;
        float* next = out;
        for (size_t t = 0; t < sections; ++t) {
            weigh(features + t * features_);
            if constexpr (kSquare) {
                advance_square();
            } else {
                advance();
            }
            if (held_ == delay_) {
                next = emit(&merged_[slot_ * width() % span()], next);
            } else {
                ++held_;
            }
            slot_ = slot_ + 1 == delay_ ? 0 : slot_ + 1;
        }
        return next - out;
    }

    size_t finish(bool terminated, float* out) override {
        const size_t count = held_ * bits_;
        std::fill_n(merged_.get(), ring_, -3e38f);
        for (size_t s = 0; s < (terminated ? 1 : states_); ++s) {
            const size_t at = side_ * states_ + s;
            const float metric = terminated ? 0.0f : metrics_[at] - leader_;
            for (size_t i = 0; i < ring_; ++i) {
                merged_[i] = std::max(merged_[i], registers_[at * ring_ + i] + metric);
            }
        }
        for (size_t age = held_; age > 0; --age) {
            out = emit(&merged_[(slot_ + delay_ - age) % delay_ * width_], out);
        }
        restart();
        return count;
    }

private:
    // `start` and `fresh` are offsets: of the register it comes from, and of its input's slot.
    struct Branch {
        uint32_t from, start, label, fresh;
    };

    // A power of two, so that slots and vectors never straddle each other.
    static constexpr size_t slot_width(size_t bits) {
        size_t width = 2;
        while (width < 2 * bits) width *= 2;
        return width;
    }

    static size_t whole_vectors(size_t count) {
        const size_t lanes = hn::Lanes(Floats());
        return (count + lanes - 1) / lanes * lanes;
    }

    size_t states() const { return kSquare ? 4 : states_; }
    size_t labels() const { return kSquare ? 16 : labels_; }
    size_t width() const { return kBits ? slot_width(kBits) : width_; }
    size_t span() const { return std::max(width(), hn::Lanes(Floats())); }

    void restart() {
        side_ = slot_ = held_ = 0;
        leader_ = 0.0f;
        std::fill(metrics_.begin(), metrics_.end(), kImpossible);
        metrics_[0] = 0.0f;
    }

    // Log-likelihoods relative to the best label, so that a huge sample cannot swamp the metrics.
    HWY_INLINE void weigh(const float* row) {
        const Floats d;
        const size_t count = features(), size = labels();
        const float* weights = weights_.get();
        float* out = likelihoods_.get();
        bool tame = true;
        for (size_t f = 0; f < count; ++f) tame &= std::abs(row[f]) <= kLargestFeature;
        if (HWY_UNLIKELY(!tame)) row = clamp(row);
        auto best = hn::Set(d, -3e38f);
        for (size_t i = 0; i < size; i += hn::Lanes(d)) {
            auto sum = hn::Zero(d);
            for (size_t f = 0; f < count; ++f) {
                sum = hn::MulAdd(hn::Set(d, row[f]), hn::Load(d, weights + f * size + i), sum);
            }
            hn::Store(sum, d, out + i);
            best = hn::Max(best, sum);
        }
        best = hn::MaxOfLanes(d, best);
        for (size_t i = 0; i < size; i += hn::Lanes(d)) {
            hn::Store(hn::Sub(hn::Load(d, out + i), best), d, out + i);
        }
    }

    const float* clamp(const float* features) {
        bool erased = false;
        for (size_t f = 0; f < features_; ++f) erased |= std::isnan(features[f]);
        for (size_t f = 0; f < features_; ++f) {
            clamped_[f] =
                erased ? 0.0f : std::clamp(features[f], -kLargestFeature, kLargestFeature);
        }
        return clamped_.data();
    }

    // Add, compare, select and update. The ring's oldest slot is merged over all states into
    // `merged_`, and the newest section takes its place.
    HWY_INLINE void advance() {
        const Floats d;
        const size_t lanes = hn::Lanes(d), ring = ring_;
        const size_t place = slot_ * width() % span(), turning = slot_ * width() - place;
        const auto lane = hn::Sub(hn::Iota(d, 0), hn::Set(d, float(int(place))));
        const auto in_slot =
            hn::And(hn::Ge(lane, hn::Zero(d)), hn::Lt(lane, hn::Set(d, float(int(width())))));
        const float* before = &metrics_[side_ * states()];
        const float* from = &registers_[side_ * states() * ring];
        side_ ^= 1;
        float* after = &metrics_[side_ * states()];
        float* to = &registers_[side_ * states() * ring];
        const float *likelihoods = likelihoods_.get(), *fresh = fresh_.get();
        const Branch* branches = branches_.data();
        float* merged = merged_.get();
        const float leader = leader_;

        float few_candidates[kDegree + 1];
        float* candidates = kDegree ? few_candidates : candidates_.data();
        float top = kImpossible;
        for (size_t i = 0; i < span(); i += lanes) hn::Store(hn::Set(d, -3e38f), d, merged + i);
        for (size_t s = 0; s < states(); ++s, to += ring) {
            const size_t degree = kDegree ? kDegree : first_[s + 1] - first_[s];
            if (!degree) {
                after[s] = kImpossible;
                continue;
            }
            float best = -3e38f;
            for (size_t k = 0; k < degree; ++k) {
                candidates[k] = before[branches[k].from] + likelihoods[branches[k].label];
                best = std::max(best, candidates[k]);
            }
            for (size_t k = 0; k < degree; ++k) candidates[k] -= best;
            const float metric = after[s] = best - leader;
            top = std::max(top, metric);

            const float* few_sources[kDegree + 1];
            const float** sources = kDegree ? few_sources : sources_.data();
            for (size_t k = 0; k < degree; ++k) sources[k] = from + branches[k].start;
            for (size_t i = 0; i < ring; i += lanes) {
                hn::Store(merge(sources, i, candidates, degree), d, to + i);
            }

            for (size_t i = 0; i < span(); i += lanes) {
                auto newest = hn::Load(d, fresh + branches[0].fresh + i);
                if (contested_[s]) {
                    for (size_t k = 0; k < degree; ++k) sources[k] = fresh + branches[k].fresh;
                    newest = merge(sources, i, candidates, degree);
                }
                const auto oldest = hn::Load(d, to + turning + i);
                const auto offered = hn::Add(oldest, hn::Set(d, metric));
                hn::Store(hn::Max(hn::Load(d, merged + i), offered), d, merged + i);
                hn::Store(hn::IfThenElse(in_slot, newest, oldest), d, to + turning + i);
            }
            branches += degree;
        }
        leader_ = top;
    }

    // The same with the states side by side in one vector, and each register loaded only once.
    HWY_INLINE void advance_square() {
#if HWY_TARGET != HWY_SCALAR
        const Floats d;
        const hn::FixedTag<float, 4> four;
        const size_t ring = ring_, place = slot_ * 4 % span(), turning = slot_ * 4 - place;
        const auto in_slot = hn::AndNot(hn::FirstN(d, place), hn::FirstN(d, place + 4));
        const float* before = &metrics_[side_ * 4];
        const float* from = &registers_[side_ * 4 * ring];
        side_ ^= 1;
        float* after = &metrics_[side_ * 4];
        float* to = &registers_[side_ * 4 * ring];
        const float *likelihoods = likelihoods_.get(), *fresh = fresh_.get();
        float* merged = merged_.get();

        const auto leaving = [&](size_t k) {
            return hn::Add(hn::Set(four, before[k]), hn::Load(four, likelihoods + 4 * k));
        };
        const auto c0 = leaving(0), c1 = leaving(1), c2 = leaving(2), c3 = leaving(3);
        const auto best = hn::Max(hn::Max(c0, c1), hn::Max(c2, c3));
        float* margins = candidates_.data();
        hn::StoreU(hn::Sub(c0, best), four, margins);
        hn::StoreU(hn::Sub(c1, best), four, margins + 4);
        hn::StoreU(hn::Sub(c2, best), four, margins + 8);
        hn::StoreU(hn::Sub(c3, best), four, margins + 12);
        hn::StoreU(hn::Sub(best, hn::MaxOfLanes(four, best)), four, after);

        for (size_t i = 0; i < ring; i += hn::Lanes(d)) {
            const auto r0 = hn::Load(d, from + i), r1 = hn::Load(d, from + ring + i);
            const auto r2 = hn::Load(d, from + 2 * ring + i), r3 = hn::Load(d, from + 3 * ring + i);
            auto oldest = hn::Set(d, -3e38f);
            for (size_t s = 0; s < 4; ++s) {
                const auto low = hn::Max(hn::Add(r0, hn::Set(d, margins[s])),
                                         hn::Add(r1, hn::Set(d, margins[4 + s])));
                const auto high = hn::Max(hn::Add(r2, hn::Set(d, margins[8 + s])),
                                          hn::Add(r3, hn::Set(d, margins[12 + s])));
                auto entries = hn::Max(low, high);
                if (i == turning) {
                    oldest = hn::Max(oldest, hn::Add(entries, hn::Set(d, after[s])));
                    entries = hn::IfThenElse(in_slot, hn::Load(d, fresh + s * span()), entries);
                }
                hn::Store(entries, d, to + s * ring + i);
            }
            if (i == turning) hn::Store(oldest, d, merged);
        }
#endif
    }

    // One vector of a merge. `margins` are the paths' metrics less the survivor's.
    static HWY_INLINE Vector merge(const float* const* sources, size_t at, const float* margins,
                                   size_t count) {
        const Floats d;
        auto best = hn::Add(hn::Load(d, sources[0] + at), hn::Set(d, margins[0]));
        for (size_t k = 1; k < count; ++k) {
            best = hn::Max(best, hn::Add(hn::Load(d, sources[k] + at), hn::Set(d, margins[k])));
        }
        return best;
    }

    HWY_INLINE float* emit(const float* slot, float* out) const {
        for (size_t b = 0; b < input_bits(); ++b) {
            *out++ = std::clamp(slot[2 * b + 1] - slot[2 * b], -kLargestLlr, kLargestLlr);
        }
        return out;
    }

    const size_t states_, bits_, features_, delay_, width_, ring_, labels_;
    std::vector<uint32_t> first_;
    std::vector<uint32_t> contested_;  // whether the branches into a state differ in their inputs
    std::vector<Branch> branches_;
    std::vector<float> metrics_, candidates_;
    std::vector<const float*> sources_;
    std::vector<float> clamped_;
    Buffer<float> weights_, likelihoods_, registers_;
    Buffer<float> fresh_;  // for each input, the slot of a path that has just taken it
    Buffer<float> merged_;
    size_t side_, slot_, held_;  // the current half of metrics_ and registers_; the ring's state
    float leader_;               // the largest metric, which the next section takes off
};

Sova* new_sova(const Trellis& trellis, size_t delay) {
    bool regular = true;
    for (size_t s = 0; s <= trellis.states(); ++s) {
        regular &= trellis.first_incoming[s] == s * trellis.inputs();
    }
    bool square = HWY_TARGET != HWY_SCALAR && trellis.states() == 4 && trellis.input_bits == 2 &&
                  trellis.features == 3;
    for (size_t branch = 0; square && branch < 16; ++branch) {
        square = size_t(trellis.next_state[branch]) == branch % 4;
    }
    if (square) return new RegisterExchange<2, 4, true>(trellis, delay);
    if (regular && trellis.input_bits == 2) return new RegisterExchange<2, 4>(trellis, delay);
    if (regular && trellis.input_bits == 3) return new RegisterExchange<3, 8>(trellis, delay);
    return new RegisterExchange<0, 0>(trellis, delay);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(new_sova);

std::unique_ptr<Sova> Sova::make(const Trellis& trellis, size_t delay) {
    require(delay >= 1 && delay <= 1 << 16, "the delay must be 1 to 65,536 sections");
    require(trellis.states() * trellis.input_bits * (delay + 16) <= 1 << 24,
            "the delay is too long for a trellis of this size");
    for (float weight : trellis.weights) {
        require(std::abs(weight) <= kLargestFeature, "a label's weight is huge or not a number");
    }
    return std::unique_ptr<Sova>(HWY_DYNAMIC_DISPATCH(new_sova)(trellis, delay));
}

}  // namespace gr::wiretap
#endif
