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

// The reliability of a bit that no path has contested, and the deficit of an unreachable state.
constexpr float kCertain = 1e30f;

// A path that enters a merge: where its register starts, and how far it is behind the winner.
struct Path {
    uint32_t start;
    float deficit;
};

// The first of the largest, found without a jump that would depend on the data.
HWY_INLINE size_t best_of(const float* metrics, size_t count, float& best) {
    size_t winner = 0;
    best = metrics[0];
    for (size_t i = 1; i < count; ++i) {
        winner += (i - winner) & -size_t{metrics[i] > best};
        best = std::max(best, metrics[i]);
    }
    return winner;
}

// One vector of the winner's LLRs, after it has met the losers.
HWY_INLINE Vector merge(const float* registers, size_t winner, const Path* losers, size_t count) {
    const Floats d;
    const auto kept = hn::Load(d, registers + winner);
    const auto sign = hn::And(kept, hn::SignBit(d));
    auto reliability = hn::Xor(kept, sign);
    for (size_t i = 0; i < count; ++i) {
        const auto agreement = hn::Xor(hn::Load(d, registers + losers[i].start), sign);
        const auto to_differ = hn::Max(agreement, hn::Zero(d));
        reliability = hn::Min(reliability, hn::Add(to_differ, hn::Set(d, losers[i].deficit)));
    }
    return hn::Or(reliability, sign);
}

// A state's register is one ring of LLRs for each input bit, with time along the SIMD lanes.
// The template's sizes let the compiler unroll common trellises; 0 means "known at run time".
template <size_t kStates, size_t kBits, size_t kDegree>
class RegisterExchange final : public Sova {
public:
    RegisterExchange(const Trellis& trellis, size_t delay)
        : states_(trellis.states()),
          bits_(trellis.input_bits),
          features_(trellis.features),
          delay_(delay),
          ring_(whole_vectors(delay)),
          labels_(whole_vectors(trellis.labels())),
          first_(trellis.first_incoming),
          contested_(states_),
          metrics_(2 * states_),
          candidates_(trellis.incoming.size()),
          losers_(trellis.incoming.size() + states_),
          clamped_(features_),
          weights_(allocate<float>(features_ * labels_)),
          likelihoods_(allocate<float>(labels_)),
          registers_(zeros<float>(2 * states_ * bits_ * ring_)),
          oldest_(zeros<float>(states_ * bits_ * kMostLanes)) {
        // The padding repeats the last label, so it never changes the largest likelihood.
        for (size_t label = 0; label < labels_; ++label) {
            const size_t row = std::min(label, trellis.labels() - 1) * features_;
            for (size_t f = 0; f < features_; ++f) {
                weights_[f * labels_ + label] = trellis.weights[row + f];
            }
        }
        for (const auto& link : trellis.incoming) {
            const uint32_t from = link.state / Trellis::kLinkStep;
            const auto kind = trellis.kinds[link.kind / Trellis::kLinkStep];
            branches_.push_back({from, uint32_t(from * bits_ * ring_), kind.label, kind.input});
        }
        for (size_t s = 0; s < states_; ++s) {
            for (size_t i = first_[s]; i < first_[s + 1]; ++i) {
                contested_[s] |= branches_[i].input ^ branches_[first_[s]].input;
            }
        }
        restart();
    }

    size_t features() const override { return features_; }
    size_t input_bits() const override { return kBits ? kBits : bits_; }
    size_t delay() const override { return delay_; }

    size_t push(const float* features, size_t sections, float* out) override {
        [[maybe_unused]] FlushSubnormals guard;
        float* next = out;
        for (size_t t = 0; t < sections; ++t) {
            weigh(features + t * features_);
            advance();
            if (held_ == delay_) {
                next = emit(next);
            } else {
                ++held_;
            }
            slot_ = slot_ + 1 == delay_ ? 0 : slot_ + 1;
        }
        return next - out;
    }

    size_t finish(bool terminated, float* out) override {
        const Floats d;
        const size_t count = held_ * bits_, size = bits_ * ring_;
        const size_t winner = rank_states(size, losers_.data());
        const float* registers = &registers_[side_ * states_ * size];
        auto merged = allocate<float>(size);
        for (size_t i = 0; i < size; i += hn::Lanes(d)) {
            const auto llrs = terminated
                                  ? hn::Load(d, registers + i)
                                  : merge(registers + i, winner, losers_.data(), states_ - 1);
            hn::Store(llrs, d, &merged[i]);
        }
        for (size_t age = held_; age > 0; --age) {
            for (size_t b = 0; b < bits_; ++b) {
                const float llr = merged[b * ring_ + (slot_ + delay_ - age) % delay_];
                *out++ = std::clamp(llr, -kLargestLlr, kLargestLlr);
            }
        }
        restart();
        return count;
    }

private:
    struct Branch {
        uint32_t from, start, label, input;
    };

    static size_t whole_vectors(size_t count) {
        const size_t lanes = hn::Lanes(Floats());
        return (count + lanes - 1) / lanes * lanes;
    }

    size_t states() const { return kStates ? kStates : states_; }

    void restart() {
        side_ = slot_ = held_ = 0;
        leader_ = 0.0f;
        std::fill(metrics_.begin(), metrics_.end(), -kCertain);
        metrics_[0] = 0.0f;
    }

    // Log-likelihoods relative to the best label, so that a huge sample cannot swamp the metrics.
    HWY_INLINE void weigh(const float* features) {
        const Floats d;
        bool tame = true;
        for (size_t f = 0; f < features_; ++f) tame &= std::abs(features[f]) <= kLargestFeature;
        if (HWY_UNLIKELY(!tame)) features = clamp(features);
        auto best = hn::Set(d, -3e38f);
        for (size_t i = 0; i < labels_; i += hn::Lanes(d)) {
            auto sum = hn::Zero(d);
            for (size_t f = 0; f < features_; ++f) {
                const auto weight = hn::Load(d, &weights_[f * labels_ + i]);
                sum = hn::MulAdd(hn::Set(d, features[f]), weight, sum);
            }
            hn::Store(sum, d, &likelihoods_[i]);
            best = hn::Max(best, sum);
        }
        best = hn::MaxOfLanes(d, best);
        for (size_t i = 0; i < labels_; i += hn::Lanes(d)) {
            hn::Store(hn::Sub(hn::Load(d, &likelihoods_[i]), best), d, &likelihoods_[i]);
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

    // Add, compare, select and update. The ring's oldest LLRs move to `oldest_`, and the newest
    // take their slot.
    HWY_INLINE void advance() {
        const Floats d;
        const size_t lanes = hn::Lanes(d), bits = input_bits(), ring = ring_, size = bits * ring;
        const size_t turning = slot_ / lanes * lanes;
        const auto at_slot = hn::Eq(hn::Iota(d, 0), hn::Set(d, float(int(slot_ - turning))));
        const float* before = &metrics_[side_ * states()];
        const float* from = &registers_[side_ * states() * size];
        side_ ^= 1;
        float* after = &metrics_[side_ * states()];
        float* to = &registers_[side_ * states() * size];
        const float* likelihoods = likelihoods_.get();
        float* oldest = oldest_.get();
        const float leader = leader_;

        float few_candidates[kDegree + 1];
        Path few_losers[kDegree + 1];
        float* candidates = kDegree ? few_candidates : candidates_.data();
        Path* losers = kDegree ? few_losers : losers_.data();
        float top = -kCertain;
        for (size_t s = 0; s < states(); ++s, to += size) {
            const size_t degree = kDegree ? kDegree : first_[s + 1] - first_[s];
            if (!degree) {
                after[s] = -kCertain;
                continue;
            }
            const Branch* branches = &branches_[kDegree ? s * kDegree : first_[s]];
            for (size_t i = 0; i < degree; ++i) {
                candidates[i] = before[branches[i].from] + likelihoods[branches[i].label];
            }
            float best;
            const size_t winner = best_of(candidates, degree, best);
            after[s] = best - leader;
            top = std::max(top, best - leader);
            for (size_t i = 0; i + 1 < degree; ++i) {
                const size_t loser = i + (i >= winner);
                losers[i] = {branches[loser].start, best - candidates[loser]};
            }

            const Branch kept = branches[winner];
            const uint32_t contested = contested_[s];
            for (size_t b = 0; b < bits; ++b) {
                float newest = kCertain;
                if (contested >> b & 1) {
                    for (size_t i = 0; i < degree; ++i) {
                        const int agrees = ~(branches[i].input ^ kept.input) >> b & 1;
                        newest = std::min(newest, best - candidates[i] + agrees * kCertain);
                    }
                }
                constexpr static float kSigns[] = {-1.0f, 1.0f};
                newest *= kSigns[kept.input >> b & 1];
                for (size_t i = 0; i < ring; i += lanes) {
                    auto llrs = merge(from + b * ring + i, kept.start, losers, degree - 1);
                    if (i == turning) {
                        hn::Store(llrs, d, oldest + (s * bits + b) * kMostLanes);
                        llrs = hn::IfThenElse(at_slot, hn::Set(d, newest), llrs);
                    }
                    hn::Store(llrs, d, to + b * ring + i);
                }
            }
        }
        leader_ = top;
    }

    // Sets up a merge of all survivors, whose registers are `stride` apart; returns the winner's.
    HWY_INLINE size_t rank_states(size_t stride, Path* losers) const {
        const float* metrics = &metrics_[side_ * states()];
        float best;
        const size_t winner = best_of(metrics, states(), best);
        for (size_t i = 0; i + 1 < states(); ++i) {
            const size_t loser = i + (i >= winner);
            losers[i] = {uint32_t(loser * stride), best - metrics[loser]};
        }
        return winner * stride;
    }

    HWY_INLINE float* emit(float* out) {
        const Floats d;
        Path few_losers[kStates + 1];
        Path* losers = kStates ? few_losers : losers_.data();
        const size_t winner = rank_states(input_bits() * kMostLanes, losers);
        const auto limit = hn::Set(d, kLargestLlr);
        HWY_ALIGN float llrs[kMostLanes];
        for (size_t b = 0; b < input_bits(); ++b) {
            const auto merged = merge(&oldest_[b * kMostLanes], winner, losers, states() - 1);
            hn::Store(hn::Min(hn::Max(merged, hn::Neg(limit)), limit), d, llrs);
            *out++ = llrs[slot_ % hn::Lanes(d)];
        }
        return out;
    }

    const size_t states_, bits_, features_, delay_, ring_, labels_;
    std::vector<uint32_t> first_;
    std::vector<uint32_t> contested_;  // the input bits in which a state's branches differ
    std::vector<Branch> branches_;
    std::vector<float> metrics_, candidates_;
    std::vector<Path> losers_;
    std::vector<float> clamped_;
    Buffer<float> weights_, likelihoods_, registers_, oldest_;
    size_t side_, slot_, held_;  // the current half of metrics_ and registers_; the ring's state
    float leader_;               // the largest metric, which the next section takes off
};

Sova* new_sova(const Trellis& trellis, size_t delay) {
    bool regular = true;
    for (size_t s = 0; s <= trellis.states(); ++s) {
        regular &= trellis.first_incoming[s] == s * trellis.inputs();
    }
    if (regular && trellis.input_bits == 2) {
        if (trellis.states() == 4) return new RegisterExchange<4, 2, 4>(trellis, delay);
        return new RegisterExchange<0, 2, 4>(trellis, delay);
    }
    if (regular && trellis.input_bits == 3) return new RegisterExchange<0, 3, 8>(trellis, delay);
    return new RegisterExchange<0, 0, 0>(trellis, delay);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(new_sova);

std::unique_ptr<Sova> Sova::make(const Trellis& trellis, size_t delay) {
    require(delay >= 1 && delay <= 1 << 16, "the delay must be 1 to 65,536 sections");
    require(trellis.states() * trellis.input_bits * (delay + 16) <= 1 << 26,
            "the delay is too long for a trellis of this size");
    for (float weight : trellis.weights) {
        require(std::abs(weight) <= kLargestFeature, "a label's weight is huge or not a number");
    }
    return std::unique_ptr<Sova>(HWY_DYNAMIC_DISPATCH(new_sova)(trellis, delay));
}

}  // namespace gr::wiretap
#endif
