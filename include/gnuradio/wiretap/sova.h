// The soft-output Viterbi algorithm, on a stream, with a fixed delay.
#pragma once

#include <gnuradio/wiretap/trellis.h>

#include <memory>

namespace gr::wiretap {

// Each state's survivor carries the decisions and reliabilities of its last `delay` sections. Where
// paths merge, a bit's reliability falls to the loser's deficit if the loser disagrees (Hagenauer
// and Hoeher), and to that plus the loser's own reliability if it agrees (Battail).
// Positive LLRs mean 1; bit b of a section is bit b of its input. A NaN erases its section.
class Sova {
public:
    static constexpr float kLargestFeature = 1e12f, kLargestLlr = 1e6f;

    // Starts in state 0.
    static std::unique_ptr<Sova> make(const Trellis& trellis, size_t delay);
    virtual ~Sova() = default;

    virtual size_t features() const = 0;
    virtual size_t input_bits() const = 0;
    virtual size_t delay() const = 0;

    // Takes [sections][features()], and writes the LLRs of the sections that are now `delay` old.
    // Returns the number of LLRs, at most sections * input_bits().
    virtual size_t push(const float* features, size_t sections, float* out) = 0;

    // Writes the other LLRs, at most delay() * input_bits(), returns their number and restarts.
    // A terminated stream ends in state 0.
    virtual size_t finish(bool terminated, float* out) = 0;
};

}  // namespace gr::wiretap
