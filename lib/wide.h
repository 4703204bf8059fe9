// Unsigned integers of 128 bits, which wrap. Compilers for 32-bit processors have no such type.
#pragma once

#include <cstdint>

namespace gr::wiretap {

struct Wide {
    uint64_t high, low;
};

constexpr Wide whole_product(uint64_t a, uint64_t b) {
    constexpr uint64_t kHalf = 0xFFFFFFFF;
    const uint64_t inner = (a >> 32) * (b & kHalf) + ((a & kHalf) * (b & kHalf) >> 32);
    const uint64_t outer = (a & kHalf) * (b >> 32) + (inner & kHalf);
    return {(a >> 32) * (b >> 32) + (inner >> 32) + (outer >> 32), a * b};
}

// a * b + c
constexpr Wide multiply_add(Wide a, Wide b, Wide c) {
#if defined(__SIZEOF_INT128__)
    __extension__ using Native = unsigned __int128;
    const auto native = [](Wide x) { return Native{x.high} << 64 | x.low; };
    const Native result = native(a) * native(b) + native(c);
    return {static_cast<uint64_t>(result >> 64), static_cast<uint64_t>(result)};
#else
    const Wide product = whole_product(a.low, b.low);
    const uint64_t low = product.low + c.low, carry = low < c.low ? 1 : 0;
    return {product.high + a.high * b.low + a.low * b.high + c.high + carry, low};
#endif
}

}  // namespace gr::wiretap
