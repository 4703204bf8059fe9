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
constexpr float kLowest = -3e38f;

// Sections are taken this many at a time, so that the tables stay in the cache.
constexpr size_t kChunk = 128;

// Add-compare-select runs section by section. Everything else has consecutive sections in the SIMD
// lanes, so each table has one row for each feature, label, state or branch, and time along it.
// A square trellis has 4 states, and its next state is its input: its loops stay in registers.
template <bool kSquare>
class Traceback final : public Sova {
public:
    Traceback(const Trellis& trellis, size_t delay)
        : trellis_(trellis),
          delay_(delay),
          capacity_(delay + std::max(delay, kChunk)),
          stride_((capacity_ / kMostLanes + 2) * kMostLanes),
          observed_(zeros<float>(trellis.features * kRow)),
          likelihoods_(zeros<float>(trellis.labels() * kRow)),
          entering_(zeros<float>(states() * kRow)),
          survivors_(zeros<float>(states() * kRow)),
          metrics_(zeros<float>(states() * stride_)),
          margins_(zeros<float>(states() * inputs() * stride_)),
          traced_(zeros<float>(2 * states() * kMostLanes)),
          by_input_(zeros<float>(inputs() * kMostLanes)) {
        for (const auto& link : trellis.incoming) {
            const auto kind = trellis.kinds[link.kind / Trellis::kLinkStep];
            incoming_.push_back({link.state / Trellis::kLinkStep * kRow, kind.label * kRow});
        }
        direct_ = trellis.features == trellis.labels();
        for (size_t i = 0; direct_ && i < trellis.weights.size(); ++i) {
            direct_ = trellis.weights[i] == (i % (trellis.features + 1) == 0);
        }
        restart();
    }

    size_t features() const override { return trellis_.features; }
    size_t input_bits() const override { return kSquare ? 2 : trellis_.input_bits; }
    size_t delay() const override { return delay_; }

    size_t push(const float* rows, size_t sections, float* out) override {
        [[maybe_unused]] FlushSubnormals guard;
        const Floats d;
        float* next = out;
        for (size_t count; sections; sections -= count, rows += count * features()) {
            if (filled_ == capacity_) make_room();
            count = std::min({sections, kChunk, capacity_ - filled_});
            weigh(rows, count);
            select(count);
            record(count);
            while (done_ + delay_ < filled_) {
                const size_t ready = std::min(hn::Lanes(d), filled_ - delay_ - done_);
                next = emit(trace_back(done_), done_, ready, next);
                done_ += ready;
            }
        }
        return next - out;
    }

    size_t finish(bool terminated, float* out) override {
        [[maybe_unused]] FlushSubnormals guard;
        const size_t count = (filled_ - done_) * input_bits();
        float *later = traced_.get(), *earlier = later + states() * kMostLanes;
        for (size_t s = 0; s < states(); ++s) {
            const float metric = terminated ? (s ? kImpossible : 0.0f) : entering_[s * kRow];
            std::fill_n(later + s * kMostLanes, kMostLanes, metric);
        }
        for (size_t t = filled_; t-- > done_; std::swap(later, earlier)) {
            emit(later, t, 1, out + (t - done_) * input_bits());
            step_back(later, t, earlier);
        }
        restart();
        return count;
    }

private:
    static constexpr size_t kRow = kChunk + kMostLanes;

    // The rows of a branch's first state and of its label.
    struct Branch {
        size_t from, label;
    };

    size_t states() const { return kSquare ? 4 : trellis_.states(); }
    size_t inputs() const { return size_t{1} << input_bits(); }
    size_t next_state(size_t branch) const {
        return kSquare ? branch % 4 : trellis_.next_state[branch];
    }

    void restart() {
        done_ = filled_ = 0;
        for (size_t s = 0; s < states(); ++s) entering_[s * kRow] = s ? kImpossible : 0.0f;
    }

    // Only the margins of undecided sections are needed again.
    void make_room() {
        for (size_t branch = 0; branch < states() * inputs(); ++branch) {
            float* row = &margins_[branch * stride_];
            std::copy(row + done_, row + filled_, row);
        }
        filled_ -= done_;
        done_ = 0;
    }

    // Log-likelihoods relative to the best label, so that a huge sample cannot swamp the metrics.
    void weigh(const float* rows, size_t count) {
        const Floats d;
        const size_t width = features(), labels = trellis_.labels();
        const float* weights = trellis_.weights.data();
        for (size_t f = 0; f < width; ++f) {
            for (size_t t = 0; t < count; ++t) observed_[f * kRow + t] = rows[t * width + f];
        }
        const auto limit = hn::Set(d, kLargestFeature);
        for (size_t t = 0; t < count; t += hn::Lanes(d)) {
            float *observed = &observed_[t], *out = &likelihoods_[t];
            auto known = hn::Eq(limit, limit);
            for (size_t f = 0; f < width; ++f) {
                const auto value = hn::Load(d, observed + f * kRow);
                known = hn::And(known, hn::Eq(value, value));
                hn::Store(hn::Min(hn::Max(value, hn::Neg(limit)), limit), d, observed + f * kRow);
            }
            auto best = hn::Set(d, kLowest);
            for (size_t label = 0; label < labels; ++label) {
                auto sum = direct_ ? hn::Load(d, observed + label * kRow) : hn::Zero(d);
                for (size_t f = 0; !direct_ && f < width; ++f) {
                    sum = hn::MulAdd(hn::Set(d, weights[label * width + f]),
                                     hn::Load(d, observed + f * kRow), sum);
                }
                hn::Store(sum, d, out + label * kRow);
                best = hn::Max(best, sum);
            }
            for (size_t label = 0; label < labels; ++label) {
                const auto relative = hn::Sub(hn::Load(d, out + label * kRow), best);
                hn::Store(hn::IfThenElseZero(known, relative), d, out + label * kRow);
            }
        }
    }

    // Viterbi's recursion. Each section is entered with the best state's metric at zero.
    void select(size_t count) {
        const Branch* incoming = incoming_.data();
        const uint32_t* first = trellis_.first_incoming.data();
        const float* HWY_RESTRICT likelihoods = likelihoods_.get();
        float* HWY_RESTRICT entering = entering_.get();
        float* HWY_RESTRICT survivors = survivors_.get();
        if constexpr (kSquare) {
            float metric[4], best[4];
            for (size_t s = 0; s < 4; ++s) metric[s] = entering[s * kRow];
            for (size_t t = 0; t < count; ++t) {
                for (size_t s = 0; s < 4; ++s) {
                    const auto from = [&](size_t k) {
                        return metric[k] + likelihoods[incoming[4 * s + k].label + t];
                    };
                    best[s] = std::max(std::max(from(0), from(1)), std::max(from(2), from(3)));
                    survivors[s * kRow + t] = best[s];
                }
                const float top = std::max(std::max(best[0], best[1]), std::max(best[2], best[3]));
                for (size_t s = 0; s < 4; ++s)
                    entering[s * kRow + t + 1] = metric[s] = best[s] - top;
            }
            return;
        }
        const size_t size = states();
        for (size_t t = 0; t < count; ++t) {
            float top = kImpossible;
            for (size_t s = 0; s < size; ++s) {
                float best = kImpossible;
                for (size_t k = first[s]; k < first[s + 1]; ++k) {
                    best = std::max(
                        best, entering[incoming[k].from + t] + likelihoods[incoming[k].label + t]);
                }
                survivors[s * kRow + t] = best;
                top = std::max(top, best);
            }
            for (size_t s = 0; s < size; ++s)
                entering[s * kRow + t + 1] = survivors[s * kRow + t] - top;
        }
    }

    // A branch's margin is its path's metric less that of the survivor it meets: zero if it wins.
    void record(size_t count) {
        const Floats d;
        for (size_t branch = 0; branch < states() * inputs(); ++branch) {
            const float* before = &entering_[(branch >> input_bits()) * kRow];
            const float* likelihood = &likelihoods_[trellis_.label[branch] * kRow];
            const float* survivor = &survivors_[next_state(branch) * kRow];
            float* margin = &margins_[branch * stride_ + filled_];
            for (size_t t = 0; t < count; t += hn::Lanes(d)) {
                const auto path = hn::Add(hn::Load(d, before + t), hn::Load(d, likelihood + t));
                hn::StoreU(hn::Sub(path, hn::Load(d, survivor + t)), d, margin + t);
            }
        }
        for (size_t s = 0; s < states(); ++s) {
            std::copy_n(&entering_[s * kRow + 1], count, &metrics_[s * stride_ + filled_]);
            entering_[s * kRow] = entering_[s * kRow + count];
        }
        filled_ += count;
    }

    HWY_INLINE Vector through(const float* later, size_t branch, size_t t) const {
        const Floats d;
        return hn::Add(hn::Load(d, later + next_state(branch) * kMostLanes),
                       hn::LoadU(d, &margins_[branch * stride_ + t]));
    }

    // For each state, the best path through it less the best of all, one section earlier.
    HWY_INLINE void step_back(const float* later, size_t t, float* earlier) const {
        for (size_t s = 0; s < states(); ++s) {
            auto best = through(later, s * inputs(), t);
            for (size_t u = 1; u < inputs(); ++u)
                best = hn::Max(best, through(later, s * inputs() + u, t));
            hn::Store(best, Floats(), earlier + s * kMostLanes);
        }
    }

    // The same at the end of section t + lane, as seen `delay` sections later.
    HWY_INLINE const float* trace_back(size_t t) {
        const Floats d;
        float *later = traced_.get(), *earlier = later + states() * kMostLanes;
        const auto newest = [&](size_t s) HWY_ATTR {
            return hn::LoadU(d, &metrics_[s * stride_ + t + delay_]);
        };
        if constexpr (kSquare) {
            auto s0 = newest(0), s1 = newest(1), s2 = newest(2), s3 = newest(3);
            const size_t stride = stride_;
            for (size_t age = delay_; age > 0; --age) {
                const auto back = [&](size_t s) HWY_ATTR {
                    const float* row = &margins_[4 * s * stride + t + age];
                    return hn::Max(hn::Max(hn::Add(s0, hn::LoadU(d, row)),
                                           hn::Add(s1, hn::LoadU(d, row + stride))),
                                   hn::Max(hn::Add(s2, hn::LoadU(d, row + 2 * stride)),
                                           hn::Add(s3, hn::LoadU(d, row + 3 * stride))));
                };
                const auto e0 = back(0), e1 = back(1), e2 = back(2), e3 = back(3);
                s0 = e0, s1 = e1, s2 = e2, s3 = e3;
            }
            hn::Store(s0, d, later);
            hn::Store(s1, d, later + kMostLanes);
            hn::Store(s2, d, later + 2 * kMostLanes);
            hn::Store(s3, d, later + 3 * kMostLanes);
            return later;
        }
        for (size_t s = 0; s < states(); ++s) hn::Store(newest(s), d, later + s * kMostLanes);
        for (size_t age = delay_; age > 0; --age, std::swap(later, earlier))
            step_back(later, t + age, earlier);
        return later;
    }

    // The LLRs of `count` sections from t on. The survivor's value of a bit scores exactly zero.
    HWY_INLINE float* emit(const float* later, size_t t, size_t count, float* out) {
        const Floats d;
        const size_t bits = input_bits();
        for (size_t u = 0; u < inputs(); ++u) {
            auto best = through(later, u, t);
            for (size_t s = 1; s < states(); ++s)
                best = hn::Max(best, through(later, s * inputs() + u, t));
            hn::Store(best, d, &by_input_[u * kMostLanes]);
        }
        const auto limit = hn::Set(d, kLargestLlr);
        HWY_ALIGN float llrs[kMostLanes];
        for (size_t b = 0; b < bits; ++b) {
            auto zero = hn::Set(d, kLowest), one = zero;
            for (size_t u = 0; u < inputs(); ++u) {
                auto& side = u >> b & 1 ? one : zero;
                side = hn::Max(side, hn::Load(d, &by_input_[u * kMostLanes]));
            }
            hn::Store(hn::Min(hn::Max(hn::Sub(one, zero), hn::Neg(limit)), limit), d, llrs);
            for (size_t lane = 0; lane < count; ++lane) out[lane * bits + b] = llrs[lane];
        }
        return out + count * bits;
    }

    const Trellis trellis_;
    const size_t delay_, capacity_, stride_;
    bool direct_;  // whether the features are the labels' log-likelihoods themselves
    std::vector<Branch> incoming_;
    Buffer<float> observed_, likelihoods_, entering_, survivors_;  // of one chunk: rows of kRow
    Buffer<float> metrics_, margins_;  // of the sections held: rows of stride_
    Buffer<float> traced_, by_input_;  // one vector a row
    size_t done_, filled_;             // the columns that have been decided, and received
};

Sova* new_sova(const Trellis& trellis, size_t delay) {
    bool square = trellis.states() == 4 && trellis.input_bits == 2;
    for (size_t branch = 0; square && branch < 16; ++branch) {
        square = size_t(trellis.next_state[branch]) == branch % 4;
    }
    if (square) return new Traceback<true>(trellis, delay);
    return new Traceback<false>(trellis, delay);
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(new_sova);

std::unique_ptr<Sova> Sova::make(const Trellis& trellis, size_t delay) {
    require(delay >= 1 && delay <= 1 << 16, "the delay must be 1 to 65,536 sections");
    require(uint64_t{trellis.next_state.size()} * (delay + 128) <= 1 << 26,
            "the delay is too long for a trellis of this size");
    for (float weight : trellis.weights) {
        require(std::abs(weight) <= kLargestFeature, "a label's weight is huge or not a number");
    }
    return std::unique_ptr<Sova>(HWY_DYNAMIC_DISPATCH(new_sova)(trellis, delay));
}

}  // namespace gr::wiretap
#endif
