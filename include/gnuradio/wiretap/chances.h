#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::wiretap {

// Whether each of the next `count` numbers that NumPy's `Generator.random` would draw from a PCG64
// lies below `probability`. `words` are the high and low halves of its state, then of its
// increment.
void pcg_chances(const uint64_t words[4], double probability, size_t count, uint8_t* below);

}  // namespace gr::wiretap
