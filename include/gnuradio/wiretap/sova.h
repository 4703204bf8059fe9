// The soft-output Viterbi algorithm, on a stream, with a fixed delay.
#pragma once

#include <gnuradio/wiretap/trellis.h>

#include <memory>

namespace gr::wiretap {

// Viterbi's recursion keeps the margin by which each path lost its merge. A traceback over `delay`
// sections then gives a bit the least margin of the paths that disagree with the survivor on it
// (Hagenauer and Hoeher), counting those that lost to a loser with both margins (Battail).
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
