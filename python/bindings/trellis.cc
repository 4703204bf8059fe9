#include <gnuradio/wiretap/bcjr.h>
#include <pybind11/stl.h>

#include <optional>

#include "bindings.h"

namespace gr::wiretap {
namespace {

std::shared_ptr<Trellis> make_trellis(const Array<int32_t>& next_state, const Array<int32_t>& label,
                                      const Array<float>& weights) {
    require_shape(next_state, {kAny, kAny}, "next_state must be [states, inputs]");
    require_shape(weights, {kAny, kAny}, "weights must be [labels, features]");
    const size_t inputs = next_state.shape(1);
    require(inputs && !(inputs & (inputs - 1)), "the number of inputs must be a power of two");
    return std::make_shared<Trellis>(__builtin_ctzll(inputs), to_vector(next_state),
                                     to_vector(label), weights.shape(1), to_vector(weights));
}

// Applies `step(table, inputs, row of drive, sections, row of branches)` to each frame.
template <typename T, typename Step>
Array<int32_t> walk_frames(const Array<int32_t>& next_state, const Array<T>& drive, Step step) {
    require_shape(next_state, {kAny, kAny}, "next_state must be [states, inputs]");
    require_shape(drive, {kAny, kAny}, "the walk's input must be [frames, sections]");
    const size_t frames = drive.shape(0), sections = drive.shape(1);
    auto branches = matrix_of<int32_t>(frames, sections);
    without_gil([&] {
        const auto table = to_vector(next_state);
        for (size_t at = 0; at < frames * sections; at += sections) {
            step(table, next_state.shape(1), drive.data() + at, sections,
                 branches.mutable_data() + at);
        }
    });
    return branches;
}

Array<double> log_shares(const Trellis& trellis, const Array<float>& start,
                         const Array<float>& features, const Array<int32_t>& labels) {
    require_shape(start, {py::ssize_t(trellis.states())}, "start must be [states]");
    require_shape(labels, {kAny, kAny}, "labels must be [blocks, sections]");
    require_shape(features, {labels.shape(0), labels.shape(1), py::ssize_t(trellis.features)},
                  "features must be [blocks, sections, features]");
    Array<double> out(labels.shape(0));
    without_gil([&] {
        path_log_share(trellis, start.data(), features.data(), labels.data(), labels.shape(0),
                       labels.shape(1), out.mutable_data());
    });
    return out;
}

Array<float> posteriors(const Trellis& trellis, const Array<float>& features,
                        const Array<float>& priors) {
    require_shape(features, {kAny, kAny, py::ssize_t(trellis.features)},
                  "features must be [blocks, sections, features]");
    const py::ssize_t blocks = features.shape(0), sections = features.shape(1);
    require_shape(priors, {blocks, sections, py::ssize_t(trellis.inputs())},
                  "priors must be [blocks, sections, inputs]");
    Array<float> out({blocks, sections, py::ssize_t(trellis.label.size())});
    without_gil([&] {
        branch_posteriors(trellis, features.data(), priors.data(), blocks, sections,
                          out.mutable_data());
    });
    return out;
}

Array<float> extrinsic(const Bcjr& bcjr, const Array<float>& prior,
                       std::optional<Array<float>> workspace) {
    require_shape(prior, {py::ssize_t(bcjr.bits())}, "prior must have one LLR a bit");
    if (!workspace) workspace.emplace(bcjr.workspace());
    require(size_t(workspace->size()) >= bcjr.workspace(), "the workspace is too small");
    Array<float> out(bcjr.bits());
    float* memory = workspace->mutable_data();
    without_gil([&] { bcjr.extrinsic(prior.data(), memory, out.mutable_data()); });
    return out;
}

}  // namespace

void bind_trellis(py::module_& module) {
    py::class_<Trellis, std::shared_ptr<Trellis>>(module, "Trellis")
        .def(py::init(&make_trellis))
        .def("branch_posteriors", &posteriors)
        .def("path_log_share", &log_shares);

    module.def("walk", [](const Array<int32_t>& next_state, const Array<int32_t>& inputs) {
        return walk_frames(next_state, inputs, &walk);
    });
    module.def("random_walk", [](const Array<int32_t>& next_state, const Array<double>& cumulative,
                                 const Array<double>& uniform) {
        const auto limits = to_vector(cumulative);
        return walk_frames(next_state, uniform,
                           [&](const auto& table, size_t inputs, auto... rest) {
                               random_walk(table, inputs, limits, rest...);
                           });
    });

    py::class_<Bcjr>(module, "Bcjr")
        .def(py::init(
            [](std::shared_ptr<Trellis> trellis, const Array<float>& features, size_t overlap) {
                require(trellis != nullptr, "the detector needs a trellis");
                require_shape(features, {kAny, py::ssize_t(trellis->features)},
                              "features must be [sections, features]");
                return without_gil([&] {
                    return Bcjr::make(trellis, features.data(), features.shape(0), overlap);
                });
            }))
        .def_property_readonly("workspace", &Bcjr::workspace)
        .def("extrinsic", &extrinsic, py::arg("prior"), py::arg("workspace") = py::none());
}

}  // namespace gr::wiretap
