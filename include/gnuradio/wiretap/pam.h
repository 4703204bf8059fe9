#pragma once

#include <cstddef>

namespace gr::wiretap {

constexpr size_t kMostPamBits = 4;

// Exact LLRs of Gray-coded amplitudes in Gaussian noise: one axis of a square QAM constellation.
// The 2^bits levels are the odd integers around zero, and level j from below has the label
// j ^ (j >> 1), high bit first. `precision` is one over each value's noise variance. `llrs` is
// [bits][count], positive for 1 and limited to +-50. A value that is not finite, or a thousand
// times too large, gives zeros.
void pam_llrs(const float* values, const float* precision, size_t count, size_t bits, float* llrs);

}  // namespace gr::wiretap
