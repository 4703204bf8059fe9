// How a HackRF and an RTL-SDR behave, as the sources of SoapyHackRF and SoapyRTLSDR have it.
#pragma once

#include <SoapySDR/Types.hpp>
#include <chrono>
#include <stdexcept>
#include <string>

#include "path.h"

namespace loopback {

struct Model {
    std::string key;
    bool transmits, eight_bits;
    SoapySDR::RangeList frequencies, rates;
    float zero = 0, scale = 0;  // A received byte b gives (b - zero) / scale.

    Sample converted(Sample sample) const {
        const auto part = [this](float value) {
            return (std::clamp(std::round(value * scale + zero), 0.f, 255.f) - zero) / scale;
        };
        return {part(sample.real()), part(sample.imag())};
    }
};

inline Model model_named(const std::string& name) {
    if (name.empty()) return {"wiretap_loopback", true, false, {{1e6, 6e9}}, {{1e3, 1e8}}};
    if (name == "rtlsdr") {
        return {"RTLSDR", false, true, {{24e6, 1764e6}}, {{225001, 3e5}, {900001, 3.2e6}},
                127.4,    128};
    }
    if (name != "hackrf") throw std::invalid_argument("bad like: " + name);
    Model hackrf{"HackRF", true, true, {{0, 7.25e9}}, {}, 128, 127};
    for (int millions = 1; millions <= 20; ++millions) {
        hackrf.rates.emplace_back(millions * 1e6, millions * 1e6);
    }
    return hackrf;
}

struct Mixer {
    Sample dc;
    float gain, skew;
    bool swap;

    Sample operator()(Sample sample) const {
        const float i = sample.real(), q = (1 + gain) * (sample.imag() + skew * i);
        return (swap ? Sample(q, i) : Sample(i, q)) + dc;
    }
};

// A HackRF's way out. Only full buffers leave, 19 wait their turn, and closing drops them. The
// radio plays a buffer when room is needed, so no test depends on the machine's speed.
class HackrfQueue {
public:
    explicit HackrfQueue(double starve) : starve_(starve) {}

    std::vector<Sample> played_after(const std::vector<Sample>& written) {
        std::vector<Sample> played;
        const auto now = std::chrono::steady_clock::now();
        if (!waiting_.empty() && std::chrono::duration<double>(now - fed_).count() > starve_) {
            play(waiting_.size() / kBuffer, played);
            played.resize(played.size() + kBuffer);
        }
        fed_ = now;
        for (const Sample sample : written)
            waiting_.emplace_back(cast(sample.real()), cast(sample.imag()));
        if (const size_t full = waiting_.size() / kBuffer; full > kQueued)
            play(full - kQueued, played);
        return played;
    }

private:
    static constexpr size_t kBuffer = 131072, kQueued = 19;

    // Towards zero, and with no limit: a peak wraps round.
    static int8_t cast(float value) { return int8_t(int(value * 127)); }

    void play(size_t buffers, std::vector<Sample>& played) {
        const auto end = waiting_.begin() + buffers * kBuffer;
        for (auto at = waiting_.begin(); at != end; ++at)
            played.emplace_back(at->first / 127.f, at->second / 127.f);
        waiting_.erase(waiting_.begin(), end);
    }

    double starve_;
    std::chrono::steady_clock::time_point fed_;
    std::vector<std::pair<int8_t, int8_t>> waiting_;
};

}  // namespace loopback
