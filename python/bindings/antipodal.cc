#include <gnuradio/wiretap/antipodal.h>
#include <gnuradio/wiretap/chances.h>
#include <pybind11/complex.h>

#include "bindings.h"

namespace gr::wiretap {
namespace {

using Samples = Array<std::complex<float>>;

template <typename T>
Array<T> shaped_like(const py::array& array) {
    return Array<T>(std::vector<py::ssize_t>(array.shape(), array.shape() + array.ndim()));
}

const float* parts(const Samples& samples) {
    return reinterpret_cast<const float*>(samples.data());
}

float* mutable_parts(Samples& samples) {
    return reinterpret_cast<float*>(samples.mutable_data());
}

}  // namespace

void bind_antipodal(py::module_& module) {
    module.def("antipodal_symbols", [](const Array<uint8_t>& bits) {
        auto out = shaped_like<std::complex<float>>(bits);
        without_gil([&] { antipodal_symbols(bits.data(), bits.size(), mutable_parts(out)); });
        return out;
    });
    module.def("pcg_chances", [](const Array<uint64_t>& words, double probability, size_t count) {
        require_shape(words, {4}, "a generator has four words");
        Array<uint8_t> out(count);
        without_gil([&] { pcg_chances(words.data(), probability, count, out.mutable_data()); });
        return out;
    });
    module.def("erase_symbols", [](const Samples& symbols, const Array<uint8_t>& erased) {
        require_shape(symbols, {kAny}, "symbols must be a vector");
        require_shape(erased, {symbols.size()}, "erased must have one flag a symbol");
        auto out = shaped_like<std::complex<float>>(symbols);
        without_gil([&] {
            erase_symbols(parts(symbols), erased.data(), symbols.size(), mutable_parts(out));
        });
        return out;
    });
    module.def("sign_llrs", [](const Samples& samples, float size) {
        auto out = shaped_like<float>(samples);
        without_gil([&] { sign_llrs(parts(samples), samples.size(), size, out.mutable_data()); });
        return out;
    });
    module.def("linear_llrs", [](const Samples& samples, float scale, float limit) {
        auto out = shaped_like<float>(samples);
        without_gil(
            [&] { linear_llrs(parts(samples), samples.size(), scale, limit, out.mutable_data()); });
        return out;
    });
}

}  // namespace gr::wiretap
