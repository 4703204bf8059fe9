#include <gnuradio/wiretap/pam.h>

#include "bindings.h"

namespace gr::wiretap {

void bind_pam(py::module_& module) {
    module.def("pam_llrs", [](const Array<float>& values, const Array<float>& precision,
                              size_t bits) {
        require_shape(values, {kAny, kAny}, "values must be [rows, count]");
        require_shape(precision, {kAny, values.shape(1)}, "precision must be [rows or 1, count]");
        const size_t rows = values.shape(0), count = values.shape(1);
        const bool shared = precision.shape(0) == 1;
        require(shared || precision.shape(0) == values.shape(0), "precision needs 1 row, or all");
        require(bits >= 1 && bits <= kMostPamBits, "an axis carries 1 to 4 bits");
        auto llrs = matrix_of<float>(rows, bits * count);
        float* out = llrs.mutable_data();
        without_gil([&] {
            for (size_t row = 0; row < rows; ++row) {
                pam_llrs(values.data() + row * count, precision.data() + (shared ? 0 : row * count),
                         count, bits, out + row * bits * count);
            }
        });
        return llrs;
    });
}

}  // namespace gr::wiretap
