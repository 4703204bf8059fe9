#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::wiretap {

// Multiplies each row of `bits`, [frames][inputs], by the Toeplitz matrix over GF(2) whose entry
// (i, j) is diagonals[i - j + inputs - 1]. `out` is [frames][outputs]. Every byte holds one bit.
void toeplitz_product(const uint8_t* diagonals, size_t outputs, size_t inputs, const uint8_t* bits,
                      size_t frames, uint8_t* out);

}  // namespace gr::wiretap
