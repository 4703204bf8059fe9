#include <gnuradio/wiretap/antennas.h>
#include <pybind11/complex.h>

#include "bindings.h"

namespace gr::wiretap {
namespace {

constexpr py::ssize_t kMostLabels = 1 << 16;

Alphabet as_alphabet(const Array<Complex>& symbols, py::ssize_t subsets) {
    require_shape(symbols, {kAny}, "the alphabet must be a vector");
    require(subsets && symbols.size() && symbols.size() <= kMostLabels / subsets,
            "there must be 1 to 65,536 labels");
    return {symbols.data(), static_cast<size_t>(symbols.size())};
}

Array<Complex> sum(const Array<Complex>& sent, const Array<Complex>& gains) {
    require_shape(sent, {kAny, kAny}, "symbols must be [slots, antennas]");
    require_shape(gains, {sent.shape(0), sent.shape(1)}, "gains must be [slots, antennas]");
    Array<Complex> out(sent.shape(0));
    without_gil([&] {
        superpose(sent.data(), gains.data(), sent.shape(0), sent.shape(1), out.mutable_data());
    });
    return out;
}

py::tuple runs(const Array<Complex>& gains) {
    require_shape(gains, {kAny, kAny}, "gains must be [slots, antennas]");
    Array<int32_t> run(gains.shape(0)), first(gains.shape(0));
    const size_t count = without_gil([&] {
        return number_runs(gains.data(), gains.shape(0), gains.shape(1), run.mutable_data(),
                           first.mutable_data());
    });
    return py::make_tuple(Array<int32_t>(count, first.data()), run);
}

Array<Complex> send(const Array<int32_t>& antenna, const Array<int32_t>& shift,
                    const Array<Complex>& factor, const Array<Complex>& symbols,
                    const Array<int32_t>& label, const Array<int32_t>& run) {
    require_shape(antenna, {kAny, kAny}, "antennas must be [runs, subsets]");
    require_shape(shift, {antenna.shape(0), antenna.shape(1)}, "shifts must be [runs, subsets]");
    require_shape(factor, {antenna.shape(0), antenna.shape(1)}, "factors must be [runs, subsets]");
    require_shape(label, {kAny}, "labels must be a vector");
    require_shape(run, {label.shape(0)}, "each label needs a slot's gains");
    const Alphabet alphabet = as_alphabet(symbols, antenna.shape(1));
    const Patterns patterns{antenna.data(), shift.data(), factor.data(),
                            static_cast<size_t>(antenna.shape(0)),
                            static_cast<size_t>(antenna.shape(1))};
    auto out = matrix_of<Complex>(label.size(), patterns.antennas);
    without_gil([&] {
        radiate(patterns, alphabet, label.data(), run.data(), label.size(), out.mutable_data());
    });
    return out;
}

Array<float> distances(const Array<Complex>& samples, const Array<Complex>& gains,
                       const Array<Complex>& symbols, float scale) {
    require_shape(samples, {kAny}, "samples must be a vector");
    require_shape(gains, {samples.shape(0), kAny}, "gains must be [samples, subsets]");
    const Alphabet alphabet = as_alphabet(symbols, gains.shape(1));
    auto out = matrix_of<float>(samples.size(), gains.shape(1) * alphabet.size);
    without_gil([&] {
        label_distances(samples.data(), gains.data(), samples.size(), gains.shape(1), alphabet,
                        scale, out.mutable_data());
    });
    return out;
}

Array<int32_t> await(const Array<uint8_t>& allowed, const Array<int32_t>& subset) {
    require_shape(allowed, {kAny, kAny}, "what is allowed must be [slots, subsets]");
    require_shape(subset, {kAny}, "subsets must be a vector");
    Array<int32_t> slots(subset.size());
    const size_t count = without_gil([&] {
        return await_slots(allowed.data(), allowed.shape(0), allowed.shape(1), subset.data(),
                           subset.size(), slots.mutable_data());
    });
    return Array<int32_t>(count, slots.data(), slots);
}

}  // namespace

void bind_antennas(py::module_& module) {
    module.def("superpose", &sum);
    module.def("number_runs", &runs);
    module.def("radiate", &send);
    module.def("label_distances", &distances);
    module.def("await_slots", &await);
}

}  // namespace gr::wiretap
