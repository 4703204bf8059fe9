// Bits as the symbols -1 and +1, and their LLRs: each in one pass, where NumPy would take several.
// Symbols and samples are pairs of floats, the real part first.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::wiretap {

void antipodal_symbols(const uint8_t* bits, size_t count, float* symbols);

// The sign of each real part as a symbol, -1 for all but a positive one, and +0 where `erased`.
void erase_symbols(const float* symbols, const uint8_t* erased, size_t count, float* samples);

// `size` with the sign of the real part, if that is finite and at least 1/2 from 0; otherwise 0.
void sign_llrs(const float* samples, size_t count, float size, float* llrs);

// `scale` times the real part, if both parts are smaller than `limit`; otherwise 0.
void linear_llrs(const float* samples, size_t count, float scale, float limit, float* llrs);

}  // namespace gr::wiretap
