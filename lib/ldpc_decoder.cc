#include <gnuradio/wiretap/ldpc_decoder.h>
#include <gnuradio/wiretap/require.h>

#include <array>
#include <cmath>
#include <numeric>

#include "buffers.h"

namespace gr::wiretap {
namespace {

using Rule = BeliefPropagation::Rule;
using LaneSet = BeliefPropagation::LaneSet;
template <typename T>
using EachLane = std::array<T, BeliefPropagation::kMostLanes>;

constexpr int kRounds = 100, kIterations = 6;

// A frame is given up after this many rounds in which its confidence, from 0 to 1, stays put.
constexpr int kPatience = 3, kQuickPatience = 12;
constexpr double kMovement = 3e-4;

// A quick decoder spares itself the confidence for as long as a good frame takes.
constexpr int kQuickGrace = 4;

// Adds up in NumPy's order. The last bit can decide when a frame is given up, and so the counts of
// a seeded sweep.
float pairwise_sum(const float* terms, size_t count) {
    if (count > 128) {
        const size_t half = count / 16 * 8;
        return pairwise_sum(terms, half) + pairwise_sum(terms + half, count - half);
    }
    float part[8] = {};
    for (size_t i = 0; i + 8 <= count; i += 8) {
        for (size_t j = 0; j < 8; ++j) part[j] += terms[i + j];
    }
    const float sum =
        ((part[0] + part[1]) + (part[2] + part[3])) + ((part[4] + part[5]) + (part[6] + part[7]));
    return std::accumulate(terms + count / 8 * 8, terms + count, sum);
}

// Overwrites the posterior LLRs.
float confidence(float* posteriors, size_t count) {
    constexpr size_t kChunk = 8192;
    for (size_t i = 0; i < count; ++i) posteriors[i] = std::min(std::abs(posteriors[i]), 1e3f);
    for (size_t i = 0; i < count; ++i) posteriors[i] /= posteriors[i] + 2;
    float sum = 0;
    for (size_t first = 0; first < count; first += kChunk) {
        sum += pairwise_sum(posteriors + first, std::min(kChunk, count - first));
    }
    return sum / count;
}

template <typename Visit>
void for_each_lane(LaneSet lanes, Visit visit) {
    for (; lanes; lanes &= lanes - 1) visit(size_t(__builtin_ctz(lanes)));
}

}  // namespace

// The frames in the lanes of one vector.
class LdpcDecoder::Group {
public:
    struct Frame {
        int64_t number;
        const float* llrs;
        double level = 0;
        int idle = 0;
    };

    Group(const LdpcDecoder& code, size_t frames, Outcome outcome, Buffer<float>& spare)
        : code_(code),
          lanes_(BeliefPropagation::make(*code.checks_, frames)),
          outcome_(outcome),
          spare_(spare) {}

    size_t lanes() const { return lanes_->lanes(); }
    size_t size() const { return __builtin_popcount(live_); }

    // Takes frames from `first` on, and tells how many.
    size_t fill(const float* llrs, size_t first, size_t frames) {
        const size_t count = std::min(lanes(), frames - first);
        lanes_->clear();
        for (size_t lane = 0, f = first; lane < count; ++lane, ++f) {
            frames_[lane] = {int64_t(f), llrs + f * code_.sent()};
            outcome_.solved[f] = false, outcome_.rounds[f] = 0;
            live_ |= LaneSet{1} << lane;
        }
        load();
        return count;
    }

    // Takes as many of the other's frames as fit.
    void adopt(Group& other) {
        std::vector<BeliefPropagation::Move> moves;
        for_each_lane(other.live_, [&](size_t from) {
            if (size() == lanes()) return;
            const size_t to = __builtin_ctz(~live_);
            moves.push_back({from, to});
            frames_[to] = other.frames_[from];
            live_ |= LaneSet{1} << to;
            other.live_ &= ~(LaneSet{1} << from);
        });
        if (!moves.empty()) lanes_->adopt(*other.lanes_, moves);
    }

    void round(bool first) {
        begin_round();
        // Min-sum goes first where it does no harm: it finishes easy frames, and starts the rest.
        const Rule rule = code_.quick_ ? Rule::kMinStar : first ? Rule::kMinSum : Rule::kSumProduct;
        const int step = code_.quick_ ? 1 : kIterations;
        for (int done = 0; done < kIterations && live_; done += step) {
            lanes_->iterate(rule, step);
            const LaneSet solved = lanes_->solved(live_);
            report(solved, solved);
            live_ &= ~solved;
        }
        give_up(0);
    }

    void turbo_round() {
        begin_round();
        lanes_->iterate(code_.quick_ ? Rule::kMinStar : Rule::kSumProduct, kIterations);
        // On weak evidence the checks can settle on a near neighbour of the right codeword. The
        // detector sees through that at once, so a codeword must last one more round.
        const LaneSet solved = lanes_->solved(live_);
        EachLane<std::vector<uint8_t>> before;
        for_each_lane(solved, [&](size_t lane) {
            if (outcome_.solved[frames_[lane].number]) {
                before[lane].assign(bits(lane), bits(lane) + code_.wanted());
            }
        });
        for_each_lane(live_, [&](size_t lane) { outcome_.solved[frames_[lane].number] = false; });
        report(solved, solved);
        for_each_lane(solved, [&](size_t lane) {
            const auto& old = before[lane];
            if (!old.empty() && std::equal(old.begin(), old.end(), bits(lane))) {
                live_ &= ~(LaneSet{1} << lane);
            }
        });
        give_up(solved);
    }

    void list(std::vector<int64_t>& numbers) const {
        for_each_lane(live_, [&](size_t lane) { numbers.push_back(frames_[lane].number); });
    }

    // Writes a row of extrinsic LLRs for each frame, and returns the next row.
    float* ask(float* priors) const {
        EachLane<float*> rows{};
        for_each_lane(live_, [&](size_t lane) { rows[lane] = priors, priors += code_.sent(); });
        lanes_->extrinsic(code_.sent_, rows.data());
        return priors;
    }

    // Takes the rows that answer `ask`, and returns the next.
    const float* answer(const float* llrs) {
        for_each_lane(live_, [&](size_t lane) { frames_[lane].llrs = llrs, llrs += code_.sent(); });
        load();
        return llrs;
    }

private:
    uint8_t* bits(size_t lane) { return outcome_.bits + frames_[lane].number * code_.wanted(); }
    int64_t& rounds(size_t lane) { return outcome_.rounds[frames_[lane].number]; }

    void begin_round() {
        for_each_lane(live_, [&](size_t lane) { ++rounds(lane); });
    }

    void load() {
        EachLane<const float*> rows{};
        for_each_lane(live_, [&](size_t lane) { rows[lane] = frames_[lane].llrs; });
        lanes_->load(code_.sent_, rows.data());
    }

    void report(LaneSet lanes, LaneSet solved) {
        if (!lanes) return;
        EachLane<uint8_t*> rows{};
        for_each_lane(lanes, [&](size_t lane) {
            rows[lane] = bits(lane);
            outcome_.solved[frames_[lane].number] = solved >> lane & 1;
        });
        lanes_->decide(code_.wanted_, rows.data());
    }

    void give_up(LaneSet solved) {
        const size_t width = code_.source_.size();
        const int patience = code_.quick_ ? kQuickPatience : kPatience;
        LaneSet judged = 0, ended = 0;
        for_each_lane(live_, [&](size_t lane) {
            judged |= LaneSet{!code_.quick_ || rounds(lane) > kQuickGrace} << lane;
        });
        if (!judged) return;
        if (!spare_) spare_ = allocate<float>(BeliefPropagation::kMostLanes * width);
        EachLane<float*> rows{};
        for_each_lane(judged, [&](size_t lane) { rows[lane] = spare_.get() + lane * width; });
        lanes_->extrinsic(code_.all_, rows.data());
        for_each_lane(judged, [&](size_t lane) {
            Frame& frame = frames_[lane];
            float* posteriors = rows[lane];
            for (size_t c = 0; c < width; ++c) {
                if (code_.signs_[c])
                    posteriors[c] += code_.signs_[c] * frame.llrs[code_.source_[c]];
            }
            const double level = confidence(posteriors, width);
            // A quick decoder counts only a new best: a lost frame may wander for ever.
            const double moved = code_.quick_ ? level - frame.level : std::abs(level - frame.level);
            if (moved > kMovement || solved >> lane & 1) {
                frame.level = level, frame.idle = 0;
            } else {
                ++frame.idle;
            }
            ended |= LaneSet{frame.idle >= patience || rounds(lane) >= kRounds} << lane;
        });
        report(ended, solved);
        live_ &= ~ended;
    }

    const LdpcDecoder& code_;
    std::unique_ptr<BeliefPropagation> lanes_;
    Outcome outcome_;
    Buffer<float>& spare_;  // shared by the groups of a batch
    EachLane<Frame> frames_{};
    LaneSet live_ = 0;
};

LdpcDecoder::LdpcDecoder(std::shared_ptr<const SparseMatrix> checks, BeliefPropagation::Order sent,
                         std::vector<int32_t> wanted, bool quick)
    : checks_(std::move(checks)),
      sent_(std::move(sent)),
      wanted_(std::move(wanted)),
      quick_(quick) {
    require(checks_ != nullptr, "the decoder needs a matrix");
    require(sent_.flips.empty() || sent_.flips.size() == this->sent(),
            "the coset must have a bit for each sent column");
    const size_t width = checks_->columns.size();
    for (size_t c : wanted_) require(c < width, "a wanted column is out of range");
    source_.resize(width), signs_.resize(width), all_.columns.resize(width);
    std::iota(all_.columns.begin(), all_.columns.end(), 0);
    for (size_t j = 0; j < this->sent(); ++j) {
        const size_t c = sent_.columns[j];
        require(c < width && !signs_[c], "a sent column is out of range or repeated");
        source_[c] = j;
        signs_[c] = 1 - 2 * int(!sent_.flips.empty() && sent_.flips[j]);
    }
}

void LdpcDecoder::decode(const float* llrs, size_t frames, Outcome outcome,
                         const std::function<void()>& pause) const {
    Buffer<float> spare;
    const auto run_down_to = [&](Group& group, size_t left) {
        while (group.size() > left) pause(), group.round(false);
    };
    // Two vectors of state serve any batch, and stay in the cache: one for new frames, and one in
    // which the slow ones gather.
    std::unique_ptr<Group> fresh, slow;
    for (size_t first = 0; first < frames;) {
        if (!fresh) fresh = std::make_unique<Group>(*this, frames, outcome, spare);
        first += fresh->fill(llrs, first, frames);
        pause(), fresh->round(true);
        const size_t half = fresh->lanes() / 2;
        run_down_to(*fresh, half);
        if (!fresh->size()) continue;
        if (!slow || !slow->size()) {
            std::swap(fresh, slow);
        } else {
            slow->adopt(*fresh);
            run_down_to(*slow, half);
        }
    }
    if (slow) run_down_to(*slow, 0);
}

void LdpcDecoder::turbo_decode(const float* llrs, size_t frames, Outcome outcome,
                               const Detector& detect) const {
    // Each group has a fixed cost too, which dwarfs a tiny matrix.
    require(frames <= (uint64_t{1} << 32) / (checks_->rows.index.size() + source_.size() + 256),
            "the batch is too large; decode fewer frames at once");
    Buffer<float> spare;
    std::vector<std::unique_ptr<Group>> groups;
    for (size_t first = 0; first < frames; first += groups.back()->fill(llrs, first, frames)) {
        groups.push_back(std::make_unique<Group>(*this, frames - first, outcome, spare));
    }
    while (true) {
        size_t room = 0;
        for (auto& group : groups) {
            group->turbo_round();
            room += group->lanes() - group->size();
        }
        // The emptiest group goes for as long as the others have room for its frames.
        std::stable_sort(groups.begin(), groups.end(),
                         [](const auto& a, const auto& b) { return a->size() > b->size(); });
        while (!groups.empty() && room >= groups.back()->lanes()) {
            const auto last = std::move(groups.back());
            groups.pop_back();
            room -= last->lanes();
            for (auto& group : groups) group->adopt(*last);
        }
        if (groups.empty()) return;
        std::vector<int64_t> numbers;
        for (auto& group : groups) group->list(numbers);
        llrs = detect(numbers, [&](float* priors) {
            for (auto& group : groups) priors = group->ask(priors);
        });
        for (auto& group : groups) llrs = group->answer(llrs);
    }
}

}  // namespace gr::wiretap
