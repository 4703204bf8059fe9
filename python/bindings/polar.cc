#include <gnuradio/wiretap/polar_decoder.h>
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

py::tuple decode(const PolarDecoder& decoder, const Array<float>& llrs,
                 const std::optional<Array<uint8_t>>& values) {
    const py::ssize_t length = decoder.length();
    require_shape(llrs, {kAny, length}, "llrs must be [frames, length]");
    const py::ssize_t frames = llrs.shape(0);
    const bool shared = values && values->ndim() == 1;
    if (values) {
        require_shape(*values, shared ? std::vector{length} : std::vector{frames, length},
                      "values must be [length] or [frames, length]");
    }
    auto u = matrix_of<uint8_t>(frames, length);
    Array<bool> ok(frames);
    without_gil([&] {
        decoder.decode(llrs.data(), values ? values->data() : nullptr, shared ? 0 : length, frames,
                       u.mutable_data(), ok.mutable_data());
    });
    return py::make_tuple(u, ok);
}

}  // namespace

void bind_polar(py::module_& module) {
    module.def("polar_transform", &transform);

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
        .def("decode", &decode);
}

}  // namespace gr::wiretap
