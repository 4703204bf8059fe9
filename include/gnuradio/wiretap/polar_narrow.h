// Min-sum successive cancellation in saturating 8-bit integers, with one frame in each SIMD lane.
#pragma once

#include <gnuradio/wiretap/polar_decoder.h>

namespace gr::wiretap {

constexpr size_t kShortestNarrow = 512;

// The frozen values of frame f start at values[f * stride]; null means zeros. `u` is
// [frames][length]. A frame is `ok` if no tie had to be broken and, where `strict`, its codeword
// contradicts none of its LLRs.
struct NarrowBatch {
    size_t frames;
    const uint8_t* values;
    size_t stride;
    bool strict;
    uint8_t* u;
    bool* ok;
};

// Only the free positions of `code` count, not its list or its checks. `llrs` are
// [frames][length]; positive means 1, and -128 counts as -127.
void decode_narrow(const PolarDecoder& code, const int8_t* llrs, const NarrowBatch& batch);

// The same, from LLRs that are multiplied by `scale`, rounded and limited. NaN counts as 0.
void decode_narrow(const PolarDecoder& code, const float* llrs, float scale,
                   const NarrowBatch& batch);

}  // namespace gr::wiretap
