#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::wiretap {

// Samples `first` to `first + count` of the circular Gaussian sequence of unit total variance that
// `key` names. Each sample depends on its index alone, so any cut of the stream gives the same
// noise. The radius comes from 40 random bits and reaches 7.5 standard deviations.
void gaussian_noise(uint64_t key, uint64_t first, size_t count, std::complex<float>* out);

}  // namespace gr::wiretap
