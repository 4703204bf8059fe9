#pragma once

#include <cstddef>
#include <vector>

namespace gr::wiretap {

// One binary symmetric channel in a mixture. `bias` is 1 - 2 * crossover; both are kept, so that
// nearly perfect and nearly useless channels stay accurate.
struct Component {
    double mass, crossover, bias;
};

struct BitChannel {
    double bhattacharyya, entropy, deficit;  // deficit = 1 - entropy, in bits
};

// The 2^levels bit-channels of a polar code, in decoding order, by the method of Tal and Vardy.
// Each mixture is cut to `most` components: by merging, which degrades it, or with `upgraded` by
// splitting components between their neighbours, which upgrades it.
std::vector<BitChannel> polarize(std::vector<Component> channel, size_t levels, size_t most,
                                 bool upgraded);

// Successive cancellation over independent bits x, in double precision, where x = u G.
// `one[i]` is P(x_i = 1). In order, u_i becomes 1 when threshold[i] < P(u_i = 1 | earlier u): so
// a uniform threshold samples it, one half takes the likelier value, and -1 or 2 fixes it.
void successive_choice(const double* one, const double* threshold, size_t levels, unsigned char* u);

}  // namespace gr::wiretap
