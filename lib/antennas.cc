// Seeded sweeps must keep their counts, so these round as NumPy does: each product on its own
// (CMakeLists.txt turns contraction off), and a modulus by way of doubles.
#if defined(__arm__)  // The NEON of 32-bit ARM has no doubles.
#define HWY_COMPILE_ONLY_SCALAR
#endif

#include <gnuradio/wiretap/antennas.h>
#include <gnuradio/wiretap/require.h>

#include <cstring>

#include "buffers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "antennas.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void measure_labels(const Complex* samples, const Complex* gains, size_t slots, size_t subsets,
                    Alphabet alphabet, float scale, float* out) {
    const hn::CappedTag<double, 8> wide;
    const hn::Rebind<float, decltype(wide)> d;
    const size_t labels = subsets * alphabet.size, lanes = hn::Lanes(d), row = labels + lanes;
    const auto buffer = zeros<float>(3 * row);
    float *real = buffer.get(), *imag = real + row, *spare = imag + row;
    for (size_t t = 0; t < slots; ++t, gains += subsets, out += labels) {
        if (!t || std::memcmp(gains, gains - subsets, subsets * sizeof(Complex))) {
            for (size_t m = 0, label = 0; m < subsets; ++m) {
                for (size_t k = 0; k < alphabet.size; ++k, ++label) {
                    const Complex a = gains[m], b = alphabet.symbols[k];
                    real[label] = a.real() * b.real() - a.imag() * b.imag();
                    imag[label] = a.real() * b.imag() + a.imag() * b.real();
                }
            }
        }
        const auto y_re = hn::Set(d, samples[t].real()), y_im = hn::Set(d, samples[t].imag());
        float* to = labels % lanes ? spare : out;
        for (size_t i = 0; i < labels; i += lanes) {
            const auto re = hn::PromoteTo(wide, hn::Sub(y_re, hn::LoadU(d, real + i)));
            const auto im = hn::PromoteTo(wide, hn::Sub(y_im, hn::LoadU(d, imag + i)));
            const auto size = hn::DemoteTo(d, hn::Sqrt(hn::MulAdd(re, re, hn::Mul(im, im))));
            hn::StoreU(hn::Mul(hn::Mul(size, size), hn::Set(d, scale)), d, to + i);
        }
        if (to == spare) std::copy_n(spare, labels, out);
    }
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {
namespace {

// Unlike the operator, this makes no call to sort out infinities.
Complex times(Complex a, Complex b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

bool within(int32_t index, size_t size) {
    return index >= 0 && static_cast<size_t>(index) < size;
}

}  // namespace

HWY_EXPORT(measure_labels);

void label_distances(const Complex* samples, const Complex* gains, size_t slots, size_t subsets,
                     Alphabet alphabet, float scale, float* out) {
    HWY_DYNAMIC_DISPATCH(measure_labels)(samples, gains, slots, subsets, alphabet, scale, out);
}

void superpose(const Complex* sent, const Complex* gains, size_t slots, size_t antennas,
               Complex* out) {
    for (size_t t = 0; t < slots; ++t, sent += antennas, gains += antennas) {
        // Which antenna sends cannot be predicted, so all are added, unless that meets a bad gain.
        Complex sum = 0;
        for (size_t m = 0; m < antennas; ++m) sum += times(sent[m], gains[m]);
        if (sum != sum) {
            sum = 0;
            for (size_t m = 0; m < antennas; ++m) {
                if (sent[m] != 0.0f) sum += times(sent[m], gains[m]);
            }
        }
        out[t] = sum;
    }
}

size_t number_runs(const Complex* gains, size_t slots, size_t antennas, int32_t* run,
                   int32_t* first) {
    require(slots < 1u << 31, "too many slots");
    int32_t runs = 0;
    for (size_t t = 0; t < slots; ++t, gains += antennas) {
        if (!t || std::memcmp(gains, gains - antennas, antennas * sizeof(Complex)))
            first[runs++] = t;
        run[t] = runs - 1;
    }
    return runs;
}

void radiate(const Patterns& patterns, Alphabet alphabet, const int32_t* label, const int32_t* run,
             size_t slots, Complex* out) {
    const size_t antennas = patterns.antennas, size = alphabet.size;
    require(size && !(size & (size - 1)), "the alphabet's size must be a power of two");
    const int bits = __builtin_ctzll(size);
    std::fill_n(out, slots * antennas, Complex{});
    for (size_t t = 0; t < slots; ++t, out += antennas) {
        require(within(label[t], antennas * size), "a label is out of range");
        require(within(run[t], patterns.runs), "a run is out of range");
        const size_t used = run[t] * antennas + (label[t] >> bits);
        require(within(patterns.antenna[used], antennas), "an antenna is out of range");
        const size_t k = (static_cast<size_t>(patterns.shift[used]) + label[t]) & (size - 1);
        out[patterns.antenna[used]] = times(patterns.factor[used], alphabet.symbols[k]);
    }
}

size_t await_slots(const uint8_t* allowed, size_t slots, size_t subsets, const int32_t* subset,
                   size_t symbols, int32_t* out) {
    require(slots < 1u << 31, "too many slots");
    size_t sent = 0;
    for (size_t t = 0; t < slots && sent < symbols; ++t, allowed += subsets) {
        require(within(subset[sent], subsets), "a subset is out of range");
        out[sent] = t;
        sent += allowed[subset[sent]] != 0;
    }
    return sent;
}

}  // namespace gr::wiretap
#endif
