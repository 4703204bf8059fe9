#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::wiretap {

// Replaces each row of `bits`, [frames][length], by its product with the Kronecker power of
// [1 0; 1 1], in natural order. The map is its own inverse.
void polar_transform(uint8_t* bits, size_t frames, size_t length);

// Min-sum successive cancellation (SC) decoding, with or without a list. Holds no working memory,
// so several threads may share one decoder.
class PolarDecoder {
public:
    static constexpr size_t kLongest = size_t{1} << 20;
    static constexpr size_t kLargestList = 256;
    // A list takes six bytes for each bit of each path.
    static constexpr size_t kMostListBits = size_t{1} << 25;

    // Which bits below a node of the decoding tree are free: none, all, the last, all but the
    // first, or some other set.
    enum class Node : uint8_t { kFrozen, kFree, kRepetition, kParity, kMixed };

    // `checks` is empty, or has one word a position: the words of the free bits that are 1 must
    // XOR to zero, as with a CRC. Then the list is used only for frames that SC fails on.
    PolarDecoder(std::vector<uint8_t> free, size_t list_size, std::vector<uint32_t> checks);

    size_t length() const { return free_.size(); }
    size_t list_size() const { return list_size_; }
    const std::vector<uint8_t>& free() const { return free_; }
    const std::vector<uint32_t>& checks() const { return checks_; }
    // The root is node 1, and node i has children 2i and 2i + 1.
    const Node* tree() const { return tree_.data(); }

    // `llrs` (positive means 1; NaN means unknown) and `u` are [frames][length]. The frozen values
    // of frame f start at values[f * stride]; null means zeros. A frame is not ok if it fails the
    // checks or if a tie had to be broken.
    void decode(const float* llrs, const uint8_t* values, size_t stride, size_t frames, uint8_t* u,
                bool* ok) const;

private:
    std::vector<uint8_t> free_;
    size_t list_size_;
    std::vector<uint32_t> checks_;
    std::vector<Node> tree_;
};

}  // namespace gr::wiretap
