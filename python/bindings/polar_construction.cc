#include <gnuradio/wiretap/polar_construction.h>

#include "bindings.h"

namespace gr::wiretap {
namespace {

Array<double> bit_channels(const Array<double>& mixture, size_t levels, size_t most,
                           bool upgraded) {
    require_shape(mixture, {kAny, 3}, "a mixture must be [components, 3]");
    std::vector<Component> channel;
    for (const double* row = mixture.data(); row < mixture.data() + mixture.size(); row += 3) {
        channel.push_back({row[0], row[1], row[2]});
    }
    const auto found = without_gil([&] { return polarize(channel, levels, most, upgraded); });
    auto out = matrix_of<double>(found.size(), 3);
    double* cell = out.mutable_data();
    for (const auto& c : found) *cell++ = c.bhattacharyya, *cell++ = c.entropy, *cell++ = c.deficit;
    return out;
}

Array<uint8_t> choose_frames(const Array<double>& one, const Array<double>& threshold) {
    require_shape(one, {kAny, kAny}, "probabilities must be [frames, length]");
    require_shape(threshold, {one.shape(0), one.shape(1)}, "give one threshold for each bit");
    const size_t frames = one.shape(0), size = one.shape(1);
    require(size && !(size & (size - 1)), "the length must be a power of two");
    auto u = matrix_of<uint8_t>(frames, size);
    without_gil([&] {
        for (size_t at = 0; at < frames * size; at += size) {
            successive_choice(one.data() + at, threshold.data() + at, __builtin_ctzll(size),
                              u.mutable_data() + at);
        }
    });
    return u;
}

}  // namespace

void bind_polar_construction(py::module_& module) {
    module.def("polarize", &bit_channels);
    module.def("successive_choice", &choose_frames);
}

}  // namespace gr::wiretap
