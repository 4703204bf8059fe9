#include <gnuradio/wiretap/simd.h>
#include <hwy/highway.h>

#include <stdexcept>

namespace gr::wiretap {

std::vector<std::string> simd_targets() {
    std::vector<std::string> names;
    for (int64_t target : hwy::SupportedAndGeneratedTargets()) {
        names.emplace_back(hwy::TargetName(target));
    }
    return names;
}

void force_simd_target(const std::string& name) {
    hwy::SetSupportedTargetsForTest(0);
    if (name.empty()) return;
    for (int64_t target : hwy::SupportedAndGeneratedTargets()) {
        if (name == hwy::TargetName(target)) return hwy::SetSupportedTargetsForTest(target);
    }
    throw std::invalid_argument("this CPU has no SIMD target " + name);
}

}  // namespace gr::wiretap
