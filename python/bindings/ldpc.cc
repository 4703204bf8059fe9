#include <gnuradio/wiretap/edge_growth.h>
#include <gnuradio/wiretap/gf2_solver.h>
#include <gnuradio/wiretap/ldpc_decoder.h>
#include <gnuradio/wiretap/peeling.h>
#include <gnuradio/wiretap/toeplitz.h>
#include <pybind11/stl.h>

#include <numeric>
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

Array<uint8_t> encode(const Gf2Solver& solver, const Array<int32_t>& given,
                      const Array<uint8_t>& bits, const Array<int32_t>& wanted) {
    require_shape(bits, {kAny, given.size()}, "bits must be [frames, given columns]");
    auto out = matrix_of<uint8_t>(bits.shape(0), wanted.size());
    without_gil([&] {
        solver.encode(to_vector(given), bits.data(), bits.shape(0), to_vector(wanted),
                      out.mutable_data());
    });
    return out;
}

Array<uint8_t> hash(const Array<uint8_t>& diagonals, const Array<uint8_t>& bits) {
    require_shape(bits, {kAny, kAny}, "bits must be [frames, inputs]");
    const py::ssize_t inputs = bits.shape(1), outputs = diagonals.size() + 1 - inputs;
    require(outputs >= 1, "the matrix has too few diagonals");
    auto out = matrix_of<uint8_t>(bits.shape(0), outputs);
    without_gil([&] {
        toeplitz_product(diagonals.data(), outputs, inputs, bits.data(), bits.shape(0),
                         out.mutable_data());
    });
    return out;
}

// A fixed number of iterations of one rule, for tests and benchmarks.
py::tuple propagate(const SparseMatrix& checks, const Array<float>& llrs, size_t iterations,
                    BeliefPropagation::Rule rule) {
    const size_t width = checks.columns.size();
    require_shape(llrs, {kAny, py::ssize_t(width)}, "llrs must be [frames, columns]");
    const size_t frames = llrs.shape(0);
    auto extrinsic = matrix_of<float>(frames, width);
    auto bits = matrix_of<uint8_t>(frames, width);
    Array<bool> solved(frames);
    without_gil([&] {
        BeliefPropagation::Order all{std::vector<int32_t>(width), {}};
        std::iota(all.columns.begin(), all.columns.end(), 0);
        const auto decoder = BeliefPropagation::make(checks, frames);
        for (size_t first = 0; first < frames; first += decoder->lanes()) {
            const size_t count = std::min(decoder->lanes(), frames - first);
            const float* in[BeliefPropagation::kMostLanes] = {};
            float* out[BeliefPropagation::kMostLanes] = {};
            uint8_t* decided[BeliefPropagation::kMostLanes] = {};
            for (size_t f = 0, at = first * width; f < count; ++f, at += width) {
                in[f] = llrs.data() + at;
                out[f] = extrinsic.mutable_data() + at;
                decided[f] = bits.mutable_data() + at;
            }
            decoder->clear();
            decoder->load(all, in);
            decoder->iterate(rule, iterations);
            decoder->extrinsic(all, out);
            decoder->decide(all.columns, decided);
            const auto good = decoder->solved((uint64_t{1} << count) - 1);
            for (size_t f = 0; f < count; ++f) solved.mutable_data()[first + f] = good >> f & 1;
        }
    });
    return py::make_tuple(extrinsic, bits, solved);
}

// Calls `work(llrs, frames, outcome)` without the GIL.
template <typename Work>
py::tuple decode_by(const LdpcDecoder& decoder, const Array<float>& llrs, Work work) {
    require_shape(llrs, {kAny, py::ssize_t(decoder.sent())}, "llrs must be [frames, sent columns]");
    const py::ssize_t frames = llrs.shape(0);
    auto bits = matrix_of<uint8_t>(frames, decoder.wanted());
    Array<bool> solved(frames);
    Array<int64_t> rounds(frames);
    const LdpcDecoder::Outcome to{bits.mutable_data(), solved.mutable_data(),
                                  rounds.mutable_data()};
    without_gil([&] { work(llrs.data(), frames, to); });
    return py::make_tuple(bits, solved, rounds);
}

py::tuple decode(const LdpcDecoder& decoder, const Array<float>& llrs, const py::function& pause) {
    // Waiting for the GIL can take longer than a round of a short code.
    const size_t interval = 1 + (size_t{1} << 20) / (decoder.sent() + 1);
    size_t calls = 0;
    return decode_by(decoder, llrs, [&](auto... arguments) {
        decoder.decode(arguments..., [&] {
            if (++calls % interval) return;
            const py::gil_scoped_acquire acquire;
            pause();
        });
    });
}

py::tuple turbo_decode(const LdpcDecoder& decoder, const Array<float>& llrs,
                       const py::function& detect) {
    Array<float> latest;
    return decode_by(decoder, llrs, [&](auto... arguments) {
        decoder.turbo_decode(arguments..., [&](const std::vector<int64_t>& frames, auto write) {
            const py::gil_scoped_acquire acquire;
            auto priors = matrix_of<float>(frames.size(), decoder.sent());
            without_gil([&] { write(priors.mutable_data()); });
            latest = detect(to_array(frames), priors).template cast<Array<float>>();
            require_shape(latest, {priors.shape(0), priors.shape(1)},
                          "the detector must give an LLR for each prior");
            return latest.data();
        });
    });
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
        .def("encode", &encode)
        .def("solve", &solve, py::arg("words"), py::arg("syndromes") = py::none());

    py::enum_<BeliefPropagation::Rule>(module, "CheckRule")
        .value("sum_product", BeliefPropagation::Rule::kSumProduct)
        .value("min_sum", BeliefPropagation::Rule::kMinSum)
        .value("min_star", BeliefPropagation::Rule::kMinStar);

    py::class_<LdpcDecoder>(module, "LdpcDecoder")
        .def(py::init([](std::shared_ptr<SparseMatrix> checks, const Array<int32_t>& sent,
                         const Array<uint8_t>& coset, const Array<int32_t>& wanted, bool quick) {
            return LdpcDecoder(checks, {to_vector(sent), to_vector(coset)}, to_vector(wanted),
                               quick);
        }))
        .def("decode", &decode)
        .def("turbo_decode", &turbo_decode);

    module.def("propagate", &propagate);
    module.def("toeplitz_product", &hash);
    module.def("peel", &peel_frames);
    module.def("grow_edges", &grow);
}

}  // namespace gr::wiretap
