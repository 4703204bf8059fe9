#include <gnuradio/wiretap/belief_propagation.h>
#include <gnuradio/wiretap/edge_growth.h>
#include <gnuradio/wiretap/gf2_solver.h>
#include <gnuradio/wiretap/peeling.h>
#include <pybind11/stl.h>

#include <optional>

#include "bindings.h"

namespace gr::wiretap {
namespace {

py::tuple solve(const Gf2Solver& solver, const Array<uint8_t>& words,
                const std::optional<Array<uint8_t>>& syndromes) {
    const py::ssize_t width = solver.matrix().columns.size(), height = solver.matrix().rows.size();
    require_shape(words, {kAny, width}, "words must be [frames, columns]");
    const py::ssize_t frames = words.shape(0);
    if (syndromes) require_shape(*syndromes, {frames, height}, "syndromes must be [frames, rows]");
    Array<uint8_t> out({frames, width}, words.data());
    Array<bool> consistent(frames);
    without_gil([&] {
        solver.solve(out.mutable_data(), syndromes ? syndromes->data() : nullptr, frames,
                     consistent.mutable_data());
    });
    return py::make_tuple(out, consistent);
}

py::tuple propagate(BeliefPropagation& decoder, const Array<float>& llrs, size_t iterations,
                    bool min_sum) {
    using Rule = BeliefPropagation::Rule;
    require_shape(llrs, {py::ssize_t(decoder.frames()), py::ssize_t(decoder.length())},
                  "llrs must be [frames, columns]");
    auto extrinsic = matrix_of<float>(decoder.frames(), decoder.length());
    auto bits = matrix_of<uint8_t>(decoder.frames(), decoder.length());
    Array<bool> solved(decoder.frames());
    without_gil([&] {
        decoder.run(llrs.data(), iterations, min_sum ? Rule::kMinSum : Rule::kSumProduct,
                    extrinsic.mutable_data(), bits.mutable_data(), solved.mutable_data());
    });
    return py::make_tuple(extrinsic, bits, solved);
}

py::tuple peel_frames(const SparseMatrix& checks, const Array<uint8_t>& words) {
    const py::ssize_t width = checks.columns.size();
    require_shape(words, {kAny, width}, "words must be [frames, columns]");
    Array<uint8_t> out({words.shape(0), width}, words.data());
    Array<int64_t> left(words.shape(0));
    without_gil([&] {
        for (py::ssize_t f = 0; f < words.shape(0); ++f) {
            left.mutable_data()[f] = peel(checks, out.mutable_data() + f * width);
        }
    });
    return py::make_tuple(out, left);
}

Array<int32_t> grow(const Array<int32_t>& variable_degrees, const Array<int32_t>& check_degrees,
                    const Array<int32_t>& check_types, uint64_t seed) {
    require_shape(variable_degrees, {kAny, kAny}, "variable_degrees must be [variables, types]");
    const auto edges = without_gil([&] {
        return grow_edges(to_vector(variable_degrees), variable_degrees.shape(1),
                          to_vector(check_degrees), to_vector(check_types), seed);
    });
    auto out = matrix_of<int32_t>(edges.size(), 2);
    int32_t* cell = out.mutable_data();
    for (const Edge& edge : edges) *cell++ = edge.check, *cell++ = edge.variable;
    return out;
}

}  // namespace

void bind_ldpc(py::module_& module) {
    py::class_<SparseMatrix, std::shared_ptr<SparseMatrix>>(module, "SparseMatrix")
        .def(
            py::init([](size_t width, const Array<int32_t>& starts, const Array<int32_t>& columns) {
                return std::make_shared<SparseMatrix>(width, to_vector(starts), to_vector(columns));
            }));

    py::class_<Gf2Solver>(module, "Gf2Solver")
        .def(py::init([](std::shared_ptr<SparseMatrix> matrix, const Array<uint8_t>& unknown,
                         const std::vector<int32_t>& reserve) {
            require(matrix != nullptr, "the solver needs a matrix");
            require_shape(unknown, {py::ssize_t(matrix->columns.size())},
                          "unknown must have one flag a column");
            return without_gil(
                [&] { return std::make_unique<Gf2Solver>(matrix, unknown.data(), reserve); });
        }))
        .def_property_readonly("rank", &Gf2Solver::rank)
        .def_property_readonly("gap", &Gf2Solver::gap)
        .def_property_readonly("free_columns",
                               [](const Gf2Solver& self) { return to_array(self.free_columns()); })
        .def("solve", &solve, py::arg("words"), py::arg("syndromes") = py::none());

    py::class_<BeliefPropagation>(module, "BeliefPropagation")
        .def(py::init<std::shared_ptr<SparseMatrix>, size_t>())
        .def("run", &propagate, py::arg("llrs"), py::arg("iterations"), py::arg("min_sum") = false);

    module.def("peel", &peel_frames);
    module.def("grow_edges", &grow);
}

}  // namespace gr::wiretap
