#pragma once

#include <gnuradio/wiretap/sparse.h>

#include <memory>

namespace gr::wiretap {

// Layered decoding of as many frames as fill one vector, a frame in each 16-bit lane. No lane's
// result depends on another's. LLRs are positive for 1, and NaN means unknown.
class BeliefPropagation {
public:
    static constexpr size_t kMostLanes = 32;

    // Offset min-sum is the fastest, and weak on faint evidence. Approximate min* (Jones, Valles,
    // Smith and Villasenor) is sum-product for a check's weakest bit, and sends the others one
    // size. Any rule may follow any other.
    enum class Rule { kSumProduct, kMinSum, kMinStar };

    // One bit for each lane.
    using LaneSet = uint32_t;

    // Item j of a frame is column columns[j], inverted where `flips` has a 1. `flips` may be empty.
    struct Order {
        std::vector<int32_t> columns;
        std::vector<uint8_t> flips;
    };

    // The widest decoder that `frames` can make use of. `checks` must outlive it.
    // Call `clear` first.
    static std::unique_ptr<BeliefPropagation> make(const SparseMatrix& checks, size_t frames);

    virtual ~BeliefPropagation() = default;
    virtual size_t lanes() const = 0;

    // Forgets everything.
    virtual void clear() = 0;

    // Takes new channel LLRs from a pointer for each lane, or null. Check messages stay.
    virtual void load(const Order& order, const float* const* llrs) = 0;

    virtual void iterate(Rule rule, size_t iterations) = 0;

    // Those of `among` whose decisions satisfy every check, with none undecided.
    virtual LaneSet solved(LaneSet among) const = 0;

    // These write to a pointer for each lane, unless it is null. `decide` applies no flips.
    virtual void decide(const std::vector<int32_t>& columns, uint8_t* const* bits) const = 0;
    virtual void extrinsic(const Order& order, float* const* llrs) const = 0;

    // Carries on with frames of another decoder of the same matrix.
    struct Move {
        size_t from, to;
    };
    virtual void adopt(const BeliefPropagation& other, const std::vector<Move>& moves) = 0;

    // Channel LLRs, posteriors and check messages, [2 * columns + edges][lanes].
    virtual const int16_t* state() const = 0;
};

}  // namespace gr::wiretap
