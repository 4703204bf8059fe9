#pragma once

#include <gnuradio/wiretap/sparse.h>

#include <memory>

namespace gr::wiretap {

// Layered decoding of a batch of frames, one frame in each 16-bit SIMD lane.
// Check messages persist from one `run` to the next, as a turbo decoder needs.
class BeliefPropagation {
public:
    // Offset min-sum is the faster, and the weaker on faint evidence. One may follow the other.
    enum class Rule { kSumProduct, kMinSum };

    BeliefPropagation(std::shared_ptr<const SparseMatrix> checks, size_t frames);

    size_t frames() const { return frames_; }
    size_t length() const { return checks_->columns.size(); }

    // Takes new channel LLRs (positive means 1; NaN means unknown), and runs exactly `iterations`,
    // so that no frame's result depends on its companions. `llrs` and `extrinsic` are
    // [frames][length]. A frame is solved when the signs of llrs + extrinsic satisfy every check
    // and none is zero; `bits` gets those signs.
    void run(const float* llrs, size_t iterations, Rule rule, float* extrinsic, uint8_t* bits,
             bool* solved);

    // As many frames as fill one vector.
    struct Group {
        virtual ~Group() = default;
        virtual size_t frames() const = 0;
        virtual void run(const float* llrs, size_t iterations, Rule rule, float* extrinsic,
                         uint8_t* bits, bool* solved) = 0;
    };

private:
    std::shared_ptr<const SparseMatrix> checks_;
    size_t frames_;
    std::vector<std::unique_ptr<Group>> groups_;
};

}  // namespace gr::wiretap
