#include <gnuradio/wiretap/noise.h>
#include <gnuradio/wiretap/simd.h>
#include <pybind11/complex.h>
#include <pybind11/stl.h>

#include "bindings.h"

using namespace gr::wiretap;

PYBIND11_MODULE(_kernels, module) {
    module.doc() = "Inner loops of gr-wiretap. Private: see the headers for their contracts.";
#if PYBIND11_VERSION_HEX < 0x020C0000
    // These releases misread NumPy 2's item sizes, and would return wrong arrays without a word.
    const auto numpy = py::module_::import("numpy").attr("__version__").cast<std::string>();
    if (std::stoi(numpy) >= 2) throw py::import_error("the kernels were built for NumPy 1");
#endif
    module.def("simd_targets", &simd_targets);
    module.def("force_simd_target", &force_simd_target);
    module.def("gaussian_noise", [](uint64_t key, uint64_t first, size_t count) {
        Array<std::complex<float>> out(count);
        without_gil([&] { gaussian_noise(key, first, count, out.mutable_data()); });
        return out;
    });
    bind_polar_construction(module);
    bind_trellis(module);
    bind_pam(module);
    bind_sova(module);
    bind_antennas(module);
    bind_gain_learning(module);
    bind_ldpc(module);
    bind_polar(module);
    bind_antipodal(module);
}
