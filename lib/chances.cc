// O'Neill's PCG64 (XSL RR 128/64). Each step waits for the last, so two are taken at a time.
#include <gnuradio/wiretap/chances.h>
#include <gnuradio/wiretap/require.h>

#include <cmath>

#include "wide.h"

namespace gr::wiretap {
namespace {

constexpr Wide kMultiplier{0x2360ED051FC65DA4, 0x4385DF649FCCF645};
constexpr Wide kSquared = multiply_add(kMultiplier, kMultiplier, {0, 0});

// The 53 bits that become a double.
inline uint64_t drawn(Wide state) {
    const uint64_t mixed = state.high ^ state.low;
    const unsigned turn = state.high >> 58;
    return (mixed >> turn | mixed << (-turn & 63)) >> 11;
}

}  // namespace

void pcg_chances(const uint64_t words[4], double probability, size_t count, uint8_t* below) {
    require(probability >= 0 && probability <= 1, "a probability lies from 0 to 1");
    const auto limit = static_cast<uint64_t>(std::ceil(probability * 0x1p53));
    const Wide increment{words[2], words[3]};
    const Wide twice = multiply_add(increment, kMultiplier, increment);
    Wide even = multiply_add({words[0], words[1]}, kMultiplier, increment);
    Wide odd = multiply_add(even, kMultiplier, increment);
    size_t i = 0;
    for (; i + 1 < count; i += 2) {
        below[i] = drawn(even) < limit;
        below[i + 1] = drawn(odd) < limit;
        even = multiply_add(even, kSquared, twice);
        odd = multiply_add(odd, kSquared, twice);
    }
    if (i < count) below[i] = drawn(even) < limit;
}

}  // namespace gr::wiretap
