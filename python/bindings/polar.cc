#include <gnuradio/wiretap/polar_decoder.h>
#include <gnuradio/wiretap/polar_narrow.h>
#include <gnuradio/wiretap/polar_places.h>
#include <pybind11/stl.h>

#include <optional>

#include "bindings.h"

namespace gr::wiretap {
namespace {

Array<uint8_t> transform(const Array<uint8_t>& bits) {
    require_shape(bits, {kAny, kAny}, "bits must be [frames, length]");
    const size_t frames = bits.shape(0), length = bits.shape(1);
    auto out = matrix_of<uint8_t>(frames, length);
    without_gil([&] {
        std::copy_n(bits.data(), frames * length, out.mutable_data());
        polar_transform(out.mutable_data(), frames, length);
    });
    return out;
}

using Values = std::optional<Array<uint8_t>>;

// Checks the shapes, and returns how far apart the frozen values of two frames are.
size_t values_stride(const PolarDecoder& decoder, const py::array& llrs, const Values& values) {
    const py::ssize_t length = decoder.length();
    require_shape(llrs, {kAny, length}, "llrs must be [frames, length]");
    const bool shared = !values || values->ndim() == 1;
    if (values) {
        require_shape(*values, shared ? std::vector{length} : std::vector{llrs.shape(0), length},
                      "values must be [length] or [frames, length]");
    }
    return shared ? 0 : length;
}

py::tuple decode(const PolarDecoder& decoder, const Array<float>& llrs, const Values& values) {
    const size_t stride = values_stride(decoder, llrs, values), frames = llrs.shape(0);
    auto u = matrix_of<uint8_t>(frames, decoder.length());
    Array<bool> ok(frames);
    without_gil([&] {
        decoder.decode(llrs.data(), values ? values->data() : nullptr, stride, frames,
                       u.mutable_data(), ok.mutable_data());
    });
    return py::make_tuple(u, ok);
}

template <typename Llr, typename... Scale>
py::tuple narrow(const PolarDecoder& decoder, const Array<Llr>& llrs, const Values& values,
                 bool strict, Scale... scale) {
    const size_t stride = values_stride(decoder, llrs, values), frames = llrs.shape(0);
    auto u = matrix_of<uint8_t>(frames, decoder.length());
    Array<bool> ok(frames);
    const uint8_t* given = values ? values->data() : nullptr;
    const NarrowBatch batch{frames, given, stride, strict, u.mutable_data(), ok.mutable_data()};
    without_gil([&] { decode_narrow(decoder, llrs.data(), scale..., batch); });
    return py::make_tuple(u, ok);
}

Array<uint8_t> copy(const Array<uint8_t>& bits, const Array<int32_t>& runs, size_t width) {
    require_shape(bits, {kAny, kAny}, "bits must be [frames, width]");
    require_shape(runs, {kAny, 3}, "runs must be rows of from, to and count");
    require(width <= 1 << 28, "the rows are too wide");
    std::vector<Run> list(runs.shape(0));
    for (size_t i = 0; i < list.size(); ++i) {
        list[i] = {runs.data()[3 * i], runs.data()[3 * i + 1], runs.data()[3 * i + 2]};
    }
    auto out = matrix_of<uint8_t>(bits.shape(0), width);
    without_gil([&] {
        copy_runs(bits.data(), bits.shape(1), list.data(), list.size(), bits.shape(0),
                  out.mutable_data(), width);
    });
    return out;
}

}  // namespace

void bind_polar(py::module_& module) {
    module.def("polar_transform", &transform);
    module.def("copy_runs", &copy);

    py::class_<PolarDecoder>(module, "PolarDecoder")
        .def(py::init(
            [](const Array<uint8_t>& free, size_t list_size, const Array<uint32_t>& checks) {
                require_shape(free, {kAny}, "free must have one flag a position");
                require_shape(checks, {kAny}, "checks must have one word a position");
                return without_gil([&] {
                    return std::make_unique<PolarDecoder>(to_vector(free), list_size,
                                                          to_vector(checks));
                });
            }))
        .def("decode", &decode)
        .def("decode_integers", &narrow<int8_t>)
        .def("decode_rounded", &narrow<float, float>);
}

}  // namespace gr::wiretap
