// What each radio offers and how it boots, as the sources of its SoapySDR driver have it.
#pragma once

#include <SoapySDR/Types.hpp>
#include <stdexcept>
#include <string>

#include "path.h"

namespace loopback {

using SoapySDR::Range;
using SoapySDR::RangeList;

// Transmitting or receiving. A radio that cannot do so has no antenna for it.
struct Way {
    std::vector<std::string> antennas;
    Range gains;
    double gain = 0;  // As it boots, and so is the bandwidth.
    RangeList bandwidths;
    double bandwidth = 0;
};

// A value is multiplied by `scale` and cast, towards zero and with no limit: a peak wraps round.
struct Converter {
    int bits = 0;  // 0 is a perfect one.
    float scale = 0, zero = 0;

    float sent(float value) const {
        const int half = 1 << (bits - 1);
        return (((int(value * scale) + half) & (2 * half - 1)) - half) / scale;
    }

    float received(float value) const {
        const float half = 1 << (bits - 1);
        return (std::clamp(std::round(value * scale + zero), -half, half - 1) - zero) / scale;
    }
};

enum class Agc { kNone, kOff, kOn };

struct Model {
    std::string key;
    RangeList frequencies, rates;
    Way out, in;
    Converter converter;
    size_t buffer = 0, buffers = 0;  // The queue on the way out.
    Agc agc = Agc::kNone;            // As it boots.
    bool folds = false;              // All the noise in the bandwidth is sampled.
    bool reduces = false;            // A larger gain gives a weaker signal.
    bool forgets_gain = false;       // It reports a gain of 0 until one is written.
    double fastest = 1e8;            // It throws beyond this rate.

    // The ideal radio takes no time, and its settings do nothing.
    bool real() const { return converter.bits; }
};

inline RangeList points(const std::vector<double>& values, double unit) {
    RangeList ranges;
    for (const double value : values) ranges.emplace_back(value * unit, value * unit);
    return ranges;
}

inline Model ideal() {
    const Way way{{"A", "B"}, {0, 60}};
    return {.key = "wiretap_loopback",
            .frequencies = {{1e6, 6e9}},
            .rates = {{1e3, 1e8}},
            .out = way,
            .in = way,
            .agc = Agc::kOn};
}

inline Model hackrf() {
    const RangeList filters =
        points({1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28}, 1e6);
    RangeList rates;
    for (double rate = 1e6; rate <= 20e6; rate += 1e6) rates.emplace_back(rate, rate);
    return {.key = "HackRF",
            .frequencies = {{0, 7.25e9}},
            .rates = rates,
            .out = {{"TX/RX"}, {0, 61}, 47, filters},
            .in = {{"TX/RX"}, {0, 116}, 32, filters},
            .converter = {8, 127},
            .buffer = 131072,
            .buffers = 19,
            .folds = true,
            .forgets_gain = true,
            .fastest = 20e6};
}

inline Model rtlsdr() {
    return {.key = "RTLSDR",
            .frequencies = {{24e6, 1764e6}},
            .rates = {{225001, 3e5}, {900001, 3.2e6}},
            .in = {{"RX"}, {0, 49.6}, 0, {{0, 8e6}}},
            .converter = {8, 128, -0.6},
            .agc = Agc::kOff};
}

inline Model plutosdr() {
    const RangeList filters = points({0.2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 1e6);
    return {.key = "PlutoSDR",
            .frequencies = {{70e6, 6e9}},
            .rates = {{25e6 / 384, 61.44e6}},
            .out = {{"A"}, {0, 89}, 79, filters, 18e6},
            .in = {{"A_BALANCED"}, {0, 73}, 71, filters, 18e6},
            .converter = {12, 2047.999},
            .buffer = 4096,
            .buffers = 4,
            .agc = Agc::kOff};
}

// It lists the rates that divide its present clock, and moves the clock for any other.
inline Model b200() {
    RangeList rates;
    for (int n = 512; n >= 1; n -= n > 256 ? 4 : n > 128 ? 2 : 1)
        rates.emplace_back(16e6 / n, 16e6 / n);
    return {.key = "b200",
            .frequencies = {{42e6, 6008e6}},
            .rates = rates,
            .out = {{"TX/RX"}, {0, 89.75}, 0, {{2e5, 56e6}}, 56e6},
            .in = {{"RX2", "TX/RX"}, {0, 76}, 0, {{2e5, 56e6}}, 56e6},
            .converter = {12, 2047},
            .buffer = 2044,
            .buffers = 16,
            .agc = Agc::kOff,
            .fastest = 61.44e6};
}

inline Model lime() {
    return {.key = "FX3",
            .frequencies = {{0, 3.8e9}},
            .rates = {{1e5, 61.44e6}},
            .out = {{"BAND1", "BAND2", "NONE"}, {-12, 64}, 0, {{5e6, 40e6}, {50e6, 130e6}}, -1},
            .in = {{"LNAL", "LNAH", "LNAW", "NONE"}, {-12, 61}, 32, {{1.4001e6, 130e6}}, -1},
            .converter = {12, 2047},
            .buffer = 1024,
            .buffers = 4096};
}

// An x40.
inline Model bladerf() {
    return {.key = "bladeRF",
            .frequencies = {{237.5e6, 3.8e9}},
            .rates = {{8e4, 40e6}},
            .out = {{"TX"}, {17, 73}, 38, {{1.5e6, 28e6}}, 28e6},
            .in = {{"RX"}, {-1, 60}, 33, {{1.5e6, 28e6}}, 28e6},
            .converter = {12, 2048},
            .buffer = 4096,
            .buffers = 32,
            .agc = Agc::kOn,
            .folds = true};
}

// An RSP1A.
inline Model sdrplay() {
    RangeList rates = points({62.5, 96, 125, 192, 250, 384, 500, 768, 1000}, 1e3);
    rates.emplace_back(2e6, 10.66e6);
    return {.key = "SDRplay",
            .frequencies = {{1e3, 2e9}},
            .rates = rates,
            .in = {{"RX"}, {0, 48}, 30, points({0.2, 0.3, 0.6, 1.536, 5, 6, 7, 8}, 1e6), 2e5},
            .converter = {14, 8192},
            .agc = Agc::kOn,
            .reduces = true};
}

// By the name of its real driver.
inline Model model_named(const std::string& name) {
    const std::map<std::string, Model (*)()> models = {
        {"", ideal},   {"hackrf", hackrf}, {"rtlsdr", rtlsdr},   {"plutosdr", plutosdr},
        {"uhd", b200}, {"lime", lime},     {"bladerf", bladerf}, {"sdrplay", sdrplay}};
    if (!models.count(name)) throw std::invalid_argument("bad like: " + name);
    return models.at(name)();
}

}  // namespace loopback
