// What the binding files share. Bindings check shapes, and release the GIL around each kernel.
#pragma once

#include <gnuradio/wiretap/require.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <vector>

namespace gr::wiretap {

namespace py = pybind11;

// An argument that is strided, of another type or misaligned is copied.
template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast |
                                 py::detail::npy_api::NPY_ARRAY_ALIGNED_>;

constexpr py::ssize_t kAny = -1;

inline void require_shape(const py::array& array, std::vector<py::ssize_t> shape,
                          const char* message) {
    require(static_cast<size_t>(array.ndim()) == shape.size(), message);
    double extent = 1;
    for (size_t axis = 0; axis < shape.size(); ++axis) {
        require(shape[axis] == kAny || shape[axis] == array.shape(axis), message);
        extent *= std::max<py::ssize_t>(array.shape(axis), 1);
    }
    // No memory bounds the other axes of an empty array, yet they size loops and buffers.
    require(array.size() > 0 || extent <= 1 << 26, "an empty array has a huge axis");
}

template <typename T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

template <typename T>
Array<T> to_array(const std::vector<T>& values) {
    return Array<T>(values.size(), values.data());
}

template <typename T>
Array<T> matrix_of(size_t rows, size_t columns) {
    return Array<T>(std::vector<size_t>{rows, columns});
}

// Runs `work` with the GIL released. It must touch no Python object's reference count.
template <typename Work>
auto without_gil(Work&& work) {
    const py::gil_scoped_release release;
    return work();
}

void bind_polar_construction(py::module_& module);
void bind_trellis(py::module_& module);
void bind_pam(py::module_& module);
void bind_sova(py::module_& module);
void bind_antennas(py::module_& module);
void bind_gain_learning(py::module_& module);
void bind_ldpc(py::module_& module);
void bind_polar(py::module_& module);
void bind_antipodal(py::module_& module);

}  // namespace gr::wiretap
