#include <gnuradio/wiretap/sova.h>

#include <mutex>

#include "bindings.h"

namespace gr::wiretap {
namespace {

// Without the GIL, only the lock keeps two threads out of one decoder.
class Stream {
public:
    Stream(const Trellis& trellis, size_t delay) : sova_(Sova::make(trellis, delay)) {}

    Array<float> push(const Array<float>& features) {
        require_shape(features, {kAny, py::ssize_t(sova_->features())},
                      "features must be [sections, features]");
        const size_t sections = features.shape(0);
        return collect(sections,
                       [&](float* out) { return sova_->push(features.data(), sections, out); });
    }

    Array<float> finish(bool terminated) {
        return collect(sova_->delay(), [&](float* out) { return sova_->finish(terminated, out); });
    }

private:
    template <typename Work>
    Array<float> collect(size_t most_sections, Work work) {
        Array<float> out(most_sections * sova_->input_bits());
        const size_t count = without_gil([&] {
            const std::lock_guard lock(mutex_);
            return work(out.mutable_data());
        });
        return Array<float>(count, out.data(), out);
    }

    std::unique_ptr<Sova> sova_;
    std::mutex mutex_;
};

Array<float> sova_frames(const Trellis& trellis, const Array<float>& features, size_t delay,
                         bool terminated) {
    require_shape(features, {kAny, kAny, py::ssize_t(trellis.features)},
                  "features must be [frames, sections, features]");
    const size_t frames = features.shape(0), sections = features.shape(1);
    auto llrs = matrix_of<float>(frames, sections * trellis.input_bits);
    without_gil([&] {
        const auto sova = Sova::make(trellis, delay);
        float* out = llrs.mutable_data();
        for (size_t frame = 0; frame < frames; ++frame) {
            out += sova->push(features.data() + frame * sections * trellis.features, sections, out);
            out += sova->finish(terminated, out);
        }
    });
    return llrs;
}

}  // namespace

void bind_sova(py::module_& module) {
    py::class_<Stream>(module, "Sova")
        .def(py::init<const Trellis&, size_t>())
        .def("push", &Stream::push)
        .def("finish", &Stream::finish);
    module.def("sova_frames", &sova_frames);
}

}  // namespace gr::wiretap
