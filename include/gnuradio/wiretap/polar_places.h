#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::wiretap {

struct Run {
    int32_t from, to, count;
};

// In each of `frames` rows, copies these runs of `source` into `target`, and clears the rest of
// it. A polar code's index sets have long runs, so this beats a gather. The runs must fit the rows,
// and come in the order of their targets.
void copy_runs(const uint8_t* source, size_t source_width, const Run* runs, size_t count,
               size_t frames, uint8_t* target, size_t target_width);

}  // namespace gr::wiretap
