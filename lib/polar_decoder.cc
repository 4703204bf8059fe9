#include <gnuradio/wiretap/polar_decoder.h>
#include <gnuradio/wiretap/require.h>

#include <numeric>
#include <optional>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "polar_decoder.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include "polar_list-inl.h"
#include "polar_single-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::wiretap::HWY_NAMESPACE {
namespace {

// Min-sum is blind to scale, so floats need no scaling; and 2^20 LLRs of this size still add up.
constexpr float kLargestInput = 1e32f;

// Adding the codeword of the frozen values, `coset`, leaves a code whose frozen values are zero.
template <size_t kLength>
void load(const float* llrs, const uint8_t* coset, size_t length, float* out) {
    const Floats<kLength> d;
    const auto limit = hn::Set(d, kLargestInput);
    for (size_t i = 0; i < length; i += hn::Lanes(d)) {
        auto llr = hn::LoadU(d, llrs + i);
        llr = hn::IfThenElseZero(hn::Eq(llr, llr), llr);
        llr = hn::Min(hn::Max(llr, hn::Neg(limit)), limit);
        hn::StoreU(hn::Xor(hn::Neg(llr), signs_of_bits(d, coset + i)), d, out + i);
    }
}

bool passes(const PolarDecoder& code, const uint8_t* u) {
    const std::vector<uint32_t>& checks = code.checks();
    uint32_t syndrome = 0;
    for (size_t i = 0; i < checks.size(); ++i) syndrome ^= checks[i] & -uint32_t{u[i]};
    return syndrome == 0;
}

// Writes the best path that passes the checks, or else the best; says whether it can be trusted.
bool choose(const PolarDecoder& code, PathList& list, uint8_t* u) {
    std::vector<size_t> order(list.paths());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](size_t a, size_t b) { return list.cost(a) < list.cost(b); });
    size_t chosen = order[0], passed = 0;
    for (size_t path : order) {
        if (passed && list.cost(path) > list.cost(chosen)) break;
        transform(list.word(path), code.length());
        if (passes(code, list.word(path)) && ++passed == 1) chosen = path;
    }
    std::copy_n(list.word(chosen), code.length(), u);
    return passed == 1 && !list.overflowed();
}

void decode_polar_frames(const PolarDecoder& code, const float* llrs, const uint8_t* values,
                         size_t stride, size_t frames, uint8_t* u, bool* ok) {
    const size_t length = code.length();
    const uint8_t* free = code.free().data();
    const auto channel = allocate<float>(length);
    const auto frozen_buffer = zeros<uint8_t>(length), coset = zeros<uint8_t>(length);
    uint8_t* frozen = frozen_buffer.get();
    SinglePath single(code);
    std::optional<PathList> list;
    for (size_t f = 0; f < frames; ++f, llrs += length, u += length) {
        if (values && (f == 0 || stride)) {
            const uint8_t* given = values + f * stride;
            for (size_t i = 0; i < length; ++i) frozen[i] = (given[i] != 0) & (free[i] == 0);
            std::copy_n(frozen, length, coset.get());
            transform(coset.get(), length);
        }
        (length < 16 ? load<1> : load<16>)(llrs, coset.get(), length, channel.get());
        ok[f] = false;
        if (code.list_size() == 1 || !code.checks().empty()) {
            const bool sure = single.run(channel.get(), u);
            transform(u, length);
            ok[f] = sure && passes(code, u);
        }
        if (code.list_size() > 1 && !ok[f]) {
            if (!list) list.emplace(code);
            list->run(channel.get());
            ok[f] = choose(code, *list, u);
        }
        for (size_t i = 0; i < length; ++i) u[i] |= frozen[i];
    }
}

void transform_polar_frames(uint8_t* bits, size_t frames, size_t length) {
    for (size_t f = 0; f < frames; ++f) transform(bits + f * length, length);
}

}  // namespace
}  // namespace gr::wiretap::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::wiretap {

HWY_EXPORT(decode_polar_frames);
HWY_EXPORT(transform_polar_frames);

namespace {

using Node = PolarDecoder::Node;

bool is_power_of_two(size_t value) {
    return value && !(value & (value - 1));
}

Node join(Node left, Node right, size_t size) {
    if (left == right && (left == Node::kFrozen || left == Node::kFree)) return left;
    if (left == Node::kFrozen && (size == 2 || right == Node::kRepetition)) {
        return Node::kRepetition;
    }
    // Two bits that repeat also have even weight.
    const Node even = size == 4 ? Node::kRepetition : Node::kParity;
    return left == even && right == Node::kFree ? Node::kParity : Node::kMixed;
}

}  // namespace

void polar_transform(uint8_t* bits, size_t frames, size_t length) {
    require(is_power_of_two(length), "the length must be a power of two");
    HWY_DYNAMIC_DISPATCH(transform_polar_frames)(bits, frames, length);
}

PolarDecoder::PolarDecoder(std::vector<uint8_t> free, size_t list_size,
                           std::vector<uint32_t> checks)
    : free_(std::move(free)), list_size_(list_size), checks_(std::move(checks)) {
    const size_t n = length();
    require(is_power_of_two(n) && n >= 2 && n <= kLongest,
            "the length must be a power of two from 2 to 2^20");
    require(list_size >= 1 && list_size <= std::min(kLargestList, kMostListBits / n),
            "the list size is out of range");
    require(checks_.empty() || checks_.size() == n, "checks must have one word a position");
    tree_.resize(2 * n);
    for (size_t i = 0; i < n; ++i) tree_[n + i] = free_[i] ? Node::kFree : Node::kFrozen;
    for (size_t size = 2; size <= n; size *= 2) {
        for (size_t node = n / size; node < 2 * n / size; ++node) {
            tree_[node] = join(tree_[2 * node], tree_[2 * node + 1], size);
        }
    }
}

void PolarDecoder::decode(const float* llrs, const uint8_t* values, size_t stride, size_t frames,
                          uint8_t* u, bool* ok) const {
    HWY_DYNAMIC_DISPATCH(decode_polar_frames)(*this, llrs, values, stride, frames, u, ok);
}

}  // namespace gr::wiretap
#endif
