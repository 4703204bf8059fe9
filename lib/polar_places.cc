#include <gnuradio/wiretap/polar_places.h>
#include <gnuradio/wiretap/require.h>

#include <algorithm>
#include <cstring>
#include <vector>

namespace gr::wiretap {
namespace {

// Most runs are short, and a copy of one fixed size has no branch to mispredict.
constexpr size_t kPiece = 32;

}  // namespace

void copy_runs(const uint8_t* source, size_t source_width, const Run* runs, size_t count,
               size_t frames, uint8_t* target, size_t target_width) {
    size_t end = 0;
    for (const Run* run = runs; run < runs + count; ++run) {
        require(std::min({run->from, run->to, run->count}) >= 0 && size_t(run->to) >= end,
                "the runs must be in the order of their targets");
        end = size_t(run->to) + run->count;
        require(size_t(run->from) + run->count <= source_width && end <= target_width,
                "a run lies outside its row");
    }
    for (size_t f = 0; f < frames; ++f, source += source_width, target += target_width) {
        std::fill_n(target, target_width, 0);
        for (const Run* run = runs; run < runs + count; ++run) {
            const size_t from = run->from, to = run->to, size = run->count;
            if (size <= kPiece && from + kPiece <= source_width &&
                to + 2 * kPiece <= target_width) {
                // What is copied in excess is cleared, and later runs write over that.
                std::memcpy(target + to, source + from, kPiece);
                std::memset(target + to + size, 0, kPiece);
            } else {
                std::copy_n(source + from, size, target + to);
            }
        }
    }
}

}  // namespace gr::wiretap
