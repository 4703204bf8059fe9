#include <gnuradio/wiretap/gain_learning.h>
#include <pybind11/complex.h>
#include <pybind11/stl.h>

#include <optional>

#include "bindings.h"

namespace gr::wiretap {
namespace {

using Complex = std::complex<float>;

py::tuple learn(const Trellis& trellis, const Array<Complex>& samples, const Array<Complex>& start,
                const Array<float>& schedule, float noise_variance,
                const std::optional<Array<Complex>>& fading,
                const std::optional<Array<int32_t>>& antenna,
                const std::optional<Array<Complex>>& alphabet) {
    require_shape(samples, {kAny}, "samples must be a vector");
    require_shape(start, {kAny, kAny}, "gains must be [candidates, subsets]");
    const size_t candidates = start.shape(0), subsets = start.shape(1), states = trellis.states();
    require(subsets && trellis.labels() % subsets == 0, "the subsets do not divide the labels");
    GainLearning task{trellis, trellis.labels() / subsets, to_vector(schedule), noise_variance};
    require(fading.has_value() == antenna.has_value(), "give fading and antennas together");
    if (fading) {
        require_shape(*fading, {samples.shape(0), start.shape(1)},
                      "fading must be [samples, subsets]");
        require_shape(*antenna, {start.shape(0), start.shape(1)},
                      "antennas must be [candidates, subsets]");
        task.fading = fading->data(), task.antenna = antenna->data();
    }
    if (alphabet) {
        require_shape(*alphabet, {py::ssize_t(task.psk)}, "the alphabet must be one subset");
        task.alphabet = alphabet->data();
    }
    Array<Complex> gains({candidates, subsets}, start.data());
    Array<float> transfer({candidates, states, states});
    without_gil([&] {
        learn_gains(task, samples.data(), samples.size(), gains.mutable_data(), candidates,
                    transfer.mutable_data());
    });
    return py::make_tuple(gains, transfer);
}

}  // namespace

void bind_gain_learning(py::module_& module) {
    module.def("learn_gains", &learn, py::arg("trellis"), py::arg("samples"), py::arg("start"),
               py::arg("schedule"), py::arg("variance"), py::arg("fading") = py::none(),
               py::arg("antenna") = py::none(), py::arg("alphabet") = py::none());
}

}  // namespace gr::wiretap
