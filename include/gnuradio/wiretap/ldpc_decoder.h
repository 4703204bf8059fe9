#pragma once

#include <gnuradio/wiretap/belief_propagation.h>

#include <functional>

namespace gr::wiretap {

// Decodes each frame of a batch in rounds of six iterations, until it is a codeword or stops
// changing. Finished frames leave their lanes, and the rest close ranks.
class LdpcDecoder {
public:
    // Where the results go: [frames][wanted] decisions, whether each frame is a codeword, and the
    // rounds that it took.
    struct Outcome {
        uint8_t* bits;
        bool* solved;
        int64_t* rounds;
    };

    // Gives new LLRs for the listed frames, which must stay until the next call. `write` puts their
    // extrinsic LLRs where the detector wants them. Both are [frames][sent].
    using Detector = std::function<const float*(const std::vector<int64_t>& frames,
                                                const std::function<void(float*)>& write)>;

    // LLRs come in the order `sent`. The `wanted` columns must determine a codeword. A `quick`
    // decoder uses approximate min*, and looks for codewords after every iteration.
    LdpcDecoder(std::shared_ptr<const SparseMatrix> checks, BeliefPropagation::Order sent,
                std::vector<int32_t> wanted, bool quick);

    size_t sent() const { return sent_.columns.size(); }
    size_t wanted() const { return wanted_.size(); }

    // `llrs` is [frames][sent]. `pause` is called between rounds, and may throw.
    void decode(const float* llrs, size_t frames, Outcome outcome,
                const std::function<void()>& pause) const;

    // The same, in turns with a detector.
    void turbo_decode(const float* llrs, size_t frames, Outcome outcome,
                      const Detector& detect) const;

private:
    class Group;

    std::shared_ptr<const SparseMatrix> checks_;
    BeliefPropagation::Order sent_, all_;
    std::vector<int32_t> wanted_, source_;  // source_: each column's place in `sent`, or 0
    std::vector<float> signs_;              // for each column -1 if flipped, and 0 if not sent
    bool quick_;
};

}  // namespace gr::wiretap
