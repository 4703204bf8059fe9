// Sending from several antennas to one. Arrays with a number for each antenna are
// [slots][antennas].
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace gr::wiretap {

using Complex = std::complex<float>;

// The sum over the antennas of symbol times gain. The gain of a silent antenna may be anything.
void superpose(const Complex* sent, const Complex* gains, size_t slots, size_t antennas,
               Complex* out);

// Numbers the runs of slots with equal gains from 0. Returns their count; `first` gets their
// starts.
size_t number_runs(const Complex* gains, size_t slots, size_t antennas, int32_t* run,
                   int32_t* first);

// Label `subset * size + k` stands for symbol k of an alphabet, sent by its subset's antenna.
struct Alphabet {
    const Complex* symbols;
    size_t size;
};

// Tables of [runs][antennas]: each subset's antenna, the shift of its k, and its symbols' factor.
struct Patterns {
    const int32_t *antenna, *shift;
    const Complex* factor;
    size_t runs, antennas;
};

// What each antenna sends in each slot, by the pattern of the slot's run.
void radiate(const Patterns& patterns, Alphabet alphabet, const int32_t* label, const int32_t* run,
             size_t slots, Complex* out);

// `scale` times each sample's squared distance from each label's point, [slots][labels], when each
// subset arrives with its own gain.
void label_distances(const Complex* samples, const Complex* gains, size_t slots, size_t subsets,
                     Alphabet alphabet, float scale, float* out);

// Each symbol in turn waits for a slot that allows its subset; `allowed` is [slots][subsets].
// Writes the slots of as many symbols as get one, and returns their count.
size_t await_slots(const uint8_t* allowed, size_t slots, size_t subsets, const int32_t* subset,
                   size_t symbols, int32_t* out);

}  // namespace gr::wiretap
