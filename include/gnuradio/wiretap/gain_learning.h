// Learning an unknown gain for each subset of a trellis code's labels, from its samples alone.
#pragma once

#include <gnuradio/wiretap/trellis.h>

#include <complex>
#include <cstdint>

namespace gr::wiretap {

// Label `subset * psk + k` is received as gains[subset] * exp(2 pi i k / psk), plus noise.
//
// Each of `candidates` rows of `gains` takes one step of expectation-maximisation for each noise
// variance in `schedule`, in place, over one block of samples that starts in an unknown state.
// `transfer`, [candidates][states][states], then gets the logarithm of the summed likelihood of all
// paths from each state to each state, at `noise_variance`.
//
// With `fading`, [sections][subsets], what is received is also multiplied by a known factor: the
// section's entry in the column that `antenna`, [candidates][subsets], names for the subset.
struct GainLearning {
    const Trellis& trellis;
    size_t psk;
    std::vector<float> schedule;
    float noise_variance;
    const std::complex<float>* fading = nullptr;
    const int32_t* antenna = nullptr;
    const std::complex<float>* alphabet = nullptr;  // `psk` symbols, in place of those of PSK
};

void learn_gains(const GainLearning& task, const std::complex<float>* samples, size_t sections,
                 std::complex<float>* gains, size_t candidates, float* transfer);

}  // namespace gr::wiretap
