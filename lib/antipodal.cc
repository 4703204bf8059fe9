// Memory bounds these loops, so the compiler's own vectors suffice. It needs them free of branches.
#include <gnuradio/wiretap/antipodal.h>

#include <cmath>
#include <cstring>
#include <limits>

namespace gr::wiretap {
namespace {

inline float kept_if(bool keep, float value) {
    uint32_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    bits &= -uint32_t{keep};
    std::memcpy(&value, &bits, sizeof bits);
    return value;
}

}  // namespace

void antipodal_symbols(const uint8_t* __restrict bits, size_t count, float* __restrict symbols) {
    for (size_t i = 0; i < count; ++i) {
        symbols[2 * i] = kept_if(bits[i], 2) - 1;
        symbols[2 * i + 1] = 0;
    }
}

void erase_symbols(const float* __restrict symbols, const uint8_t* __restrict erased, size_t count,
                   float* __restrict samples) {
    for (size_t i = 0; i < count; ++i) {
        samples[2 * i] = kept_if(!erased[i], kept_if(symbols[2 * i] > 0, 2) - 1);
        samples[2 * i + 1] = 0;
    }
}

void sign_llrs(const float* __restrict samples, size_t count, float size, float* __restrict llrs) {
    for (size_t i = 0; i < count; ++i) {
        const float real = samples[2 * i], far = std::fabs(real);
        const bool known = (far >= 0.5f) & (far <= std::numeric_limits<float>::max());
        llrs[i] = kept_if(known, std::copysign(1.0f, real) * size);
    }
}

void linear_llrs(const float* __restrict samples, size_t count, float scale, float limit,
                 float* __restrict llrs) {
    for (size_t i = 0; i < count; ++i) {
        const float real = samples[2 * i], imaginary = samples[2 * i + 1];
        llrs[i] = kept_if((std::fabs(real) < limit) & (std::fabs(imaginary) < limit), real * scale);
    }
}

}  // namespace gr::wiretap
