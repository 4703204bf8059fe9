#pragma once

#include <gnuradio/wiretap/sparse.h>

namespace gr::wiretap {

constexpr uint8_t kErased = 2;

// Fills in the kErased entries of `word` that a chain of single checks determines. Returns how many
// are left, or -1 if the known bits break a check.
int64_t peel(const SparseMatrix& checks, uint8_t* word);

}  // namespace gr::wiretap
