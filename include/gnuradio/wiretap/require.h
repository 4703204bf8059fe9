#pragma once

#include <stdexcept>

namespace gr::wiretap {

// Argument checks stay on in release builds: no input may crash the caller.
inline void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

}  // namespace gr::wiretap
