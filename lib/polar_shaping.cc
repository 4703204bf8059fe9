#include <gnuradio/wiretap/polar_construction.h>

namespace gr::wiretap {
namespace {

// Both probabilities are kept: one minus a tiny number would lose it.
struct Odds {
    double zero, one;
};

// Chooses `size` bits of u, and leaves their transform in x. The levels below use the memory that
// follows `odds`.
void choose(Odds* odds, size_t size, const double* threshold, unsigned char* u, unsigned char* x) {
    if (size == 1) {
        *x = *u = *threshold < odds->one;
        return;
    }
    const size_t half = size / 2;
    const Odds *a = odds, *b = odds + half;
    Odds* child = odds + size;
    for (size_t i = 0; i < half; ++i) {
        child[i] = {a[i].zero * b[i].zero + a[i].one * b[i].one,
                    a[i].zero * b[i].one + a[i].one * b[i].zero};
    }
    choose(child, half, threshold, u, x);
    for (size_t i = 0; i < half; ++i) {
        const double straight[2] = {a[i].zero, a[i].one};
        const double zero = straight[x[i]] * b[i].zero, one = straight[!x[i]] * b[i].one;
        const double scale = 1 / (zero + one);
        // Fixed bits may contradict the source outright, and then nothing is known.
        child[i] = zero + one > 1e-300 ? Odds{zero * scale, one * scale} : Odds{0.5, 0.5};
    }
    choose(child, half, threshold + half, u + half, x + half);
    for (size_t i = 0; i < half; ++i) x[i] ^= x[half + i];
}

}  // namespace

void successive_choice(const double* one, const double* threshold, size_t levels,
                       unsigned char* u) {
    const size_t size = size_t{1} << levels;
    std::vector<Odds> odds(2 * size);
    std::vector<unsigned char> x(size);
    for (size_t i = 0; i < size; ++i) odds[i] = {1 - one[i], one[i]};
    choose(odds.data(), size, threshold, u, x.data());
}

}  // namespace gr::wiretap
