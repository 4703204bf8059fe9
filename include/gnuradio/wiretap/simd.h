// The SIMD targets that Highway can choose from at run time.
#pragma once

#include <string>
#include <vector>

namespace gr::wiretap {

// Targets both compiled in and supported by this CPU, the one in use first.
std::vector<std::string> simd_targets();

// For tests: makes kernels built from now on use one target. An empty name undoes it.
void force_simd_target(const std::string& name);

}  // namespace gr::wiretap
