// The product is the middle of a product of two polynomials over GF(2). Cut into words, that is
// again a Toeplitz matrix times a vector, with a carry-less multiplication for each entry.
#include <gnuradio/wiretap/toeplitz.h>

#include <algorithm>
#include <cstring>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "toeplitz.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Sets words 2i and 2i + 1 of `sums` to the sum over j of matrix[i + j] * vector[j]. `size` is
// even.
void multiply_small(const uint64_t* matrix, const uint64_t* vector, size_t size, uint64_t* sums) {
    for (size_t i = 0; i < size; ++i) {
#if HWY_TARGET == HWY_SCALAR
        uint64_t low = 0, high = 0;
        for (size_t j = 0; j < size; ++j) {
            for (int bit = 0; bit < 64; ++bit) {
                const uint64_t term = matrix[i + j] & -(vector[j] >> bit & 1);
                low ^= term << bit;
                high ^= term >> 1 >> (63 - bit);
            }
        }
        sums[2 * i] = low, sums[2 * i + 1] = high;
#else
        const hn::CappedTag<uint64_t, 2> d;
        auto sum = hn::Zero(d);
        for (size_t j = 0; j < size; j += 2) {
            const auto a = hn::LoadU(d, matrix + i + j), b = hn::LoadU(d, vector + j);
            sum = hn::Xor(sum, hn::Xor(hn::CLMulLower(a, b), hn::CLMulUpper(a, b)));
        }
        hn::StoreU(sum, d, sums + 2 * i);
#endif
    }
}

}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(multiply_small);

namespace {

constexpr size_t kSmall = 24;

void add(const uint64_t* a, const uint64_t* b, size_t count, uint64_t* sum) {
    for (size_t i = 0; i < count; ++i) sum[i] = a[i] ^ b[i];
}

// As `multiply_small`, by Karatsuba's three products of half the size. `matrix` has 2 * size words,
// and `scratch` twice as many.
void multiply(const uint64_t* matrix, const uint64_t* vector, size_t size, uint64_t* sums,
              uint64_t* scratch) {
    if (size <= kSmall) return HWY_DYNAMIC_DISPATCH(multiply_small)(matrix, vector, size, sums);
    const size_t half = size / 2;
    uint64_t *part = scratch, *rest = scratch + size;
    add(vector, vector + half, half, sums);
    multiply(matrix + half, sums, half, sums + size, rest);
    add(matrix, matrix + half, size, part);
    multiply(part, vector, half, sums, rest);
    add(sums, sums + size, size, sums);
    add(matrix + half, matrix + size, size, part);
    multiply(part, vector + half, half, rest, rest + size);
    add(sums + size, rest, size, sums + size);
}

// Words of zeros take the bits, lowest first. Bytes are little-endian, as Highway requires.
void pack(const uint8_t* bits, size_t count, uint64_t* words) {
    auto* bytes = reinterpret_cast<uint8_t*>(words);
    for (size_t i = 0; i < count / 8; ++i) {
        uint64_t eight;
        std::memcpy(&eight, bits + 8 * i, 8);
        bytes[i] = (eight & 0x0101010101010101) * 0x0102040810204080 >> 56;
    }
    for (size_t i = count / 8 * 8; i < count; ++i) bytes[i / 8] |= (bits[i] & 1) << i % 8;
}

void unpack(const uint64_t* words, size_t count, uint8_t* bits) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(words);
    for (size_t i = 0; i < count / 8; ++i) {
        const uint64_t spread = bytes[i] * uint64_t{0x0101010101010101} & 0x8040201008040201;
        const uint64_t eight = (spread + 0x7f7f7f7f7f7f7f7f) >> 7 & 0x0101010101010101;
        std::memcpy(bits + 8 * i, &eight, 8);
    }
    for (size_t i = count / 8 * 8; i < count; ++i) bits[i] = bytes[i / 8] >> i % 8 & 1;
}

size_t blocks(size_t count, size_t size) {
    return (count + size - 1) / size;
}

}  // namespace

void toeplitz_product(const uint8_t* diagonals, size_t outputs, size_t inputs, const uint8_t* bits,
                      size_t frames, uint8_t* out) {
    if (!outputs || !inputs) return void(std::fill_n(out, frames * outputs, 0));
    // The matrix is cut into squares whose side can be halved down to a small even number.
    const size_t height = blocks(outputs, 64) + 1, width = blocks(inputs, 64);
    size_t step = 2;
    while (std::min(height, width) > step * kSmall / 2) step *= 2;
    const size_t side = blocks(std::min(height, width), step) * step;
    const size_t rows = blocks(height, side) * side, columns = blocks(width, side) * side;

    // This many zeros before the diagonals bring output 0 to the first bit of word 1.
    const size_t lead = 64 * columns - inputs + 1;
    std::vector<uint8_t> shifted(lead);
    shifted.insert(shifted.end(), diagonals, diagonals + outputs + inputs - 1);
    std::vector<uint64_t> matrix(rows + columns), vector(columns), sums(2 * side);
    std::vector<uint64_t> scratch(4 * side), product(rows + 1);
    pack(shifted.data(), shifted.size(), matrix.data());
    for (size_t f = 0; f < frames; ++f) {
        std::fill(vector.begin(), vector.end(), 0);
        std::fill(product.begin(), product.end(), 0);
        pack(bits + f * inputs, inputs, vector.data());
        std::reverse(vector.begin(), vector.end());
        for (size_t row = 0; row < rows; row += side) {
            for (size_t column = 0; column < columns; column += side) {
                multiply(&matrix[row + column], &vector[column], side, sums.data(), scratch.data());
                for (size_t i = 0; i < side; ++i) {
                    product[row + i] ^= sums[2 * i];
                    product[row + i + 1] ^= sums[2 * i + 1];
                }
            }
        }
        unpack(&product[1], outputs, out + f * outputs);
    }
}

}  // namespace gr::wiretap
#endif
