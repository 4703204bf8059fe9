// O'Neill's PCG64 (XSL RR 128/64). Each step waits for the last, so two are taken at a time.
#include <gnuradio/wiretap/chances.h>
#include <gnuradio/wiretap/require.h>

#include <cmath>

namespace gr::wiretap {
namespace {

__extension__ using Wide = unsigned __int128;

constexpr Wide wide(uint64_t high, uint64_t low) {
    return Wide{high} << 64 | low;
}

constexpr Wide kMultiplier = wide(0x2360ED051FC65DA4, 0x4385DF649FCCF645);

// The 53 bits that become a double.
inline uint64_t drawn(Wide state) {
    const uint64_t high = state >> 64, mixed = high ^ static_cast<uint64_t>(state);
    const unsigned turn = high >> 58;
    return (mixed >> turn | mixed << (-turn & 63)) >> 11;
}

}  // namespace

void pcg_chances(const uint64_t words[4], double probability, size_t count, uint8_t* below) {
    require(probability >= 0 && probability <= 1, "a probability lies from 0 to 1");
    const auto limit = static_cast<uint64_t>(std::ceil(probability * 0x1p53));
    const Wide increment = wide(words[2], words[3]), twice = (kMultiplier + 1) * increment;
    Wide even = wide(words[0], words[1]) * kMultiplier + increment;
    Wide odd = even * kMultiplier + increment;
    size_t i = 0;
    for (; i + 1 < count; i += 2) {
        below[i] = drawn(even) < limit;
        below[i + 1] = drawn(odd) < limit;
        even = even * (kMultiplier * kMultiplier) + twice;
        odd = odd * (kMultiplier * kMultiplier) + twice;
    }
    if (i < count) below[i] = drawn(even) < limit;
}

}  // namespace gr::wiretap
