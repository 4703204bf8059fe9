// What happens to samples between the loopback driver's transmitter and its receiver.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <random>
#include <vector>

namespace loopback {

using Sample = std::complex<float>;

struct Impairments {
    double start, gain, phase, offset, ppm, noise;
    std::vector<Sample> taps;
    int64_t spacing, seed;
};

// received[n] = gain exp(j phase + 2 pi j offset n) echoed((n - start)(1 + ppm / 10^6)) + noise,
// where `echoed` is what was sent, through the taps. How the stream is cut makes no difference.
class Path {
public:
    explicit Path(const Impairments& impairments)
        : with_(impairments),
          sent_((with_.taps.size() - 1) * with_.spacing),
          echoed_(kReach),
          random_(with_.seed) {}

    void push(const Sample* samples, size_t count) {
        const size_t memory = sent_.size();
        sent_.insert(sent_.end(), samples, samples + count);
        for (size_t i = memory; i < sent_.size(); ++i) {
            Sample sum = 0;
            for (size_t tap = 0; tap < with_.taps.size(); ++tap) {
                sum += with_.taps[tap] * sent_[i - tap * with_.spacing];
            }
            echoed_.push_back(sum);
        }
        sent_.erase(sent_.begin(), sent_.begin() + count);
    }

    // Lets the last echo out, followed by `silence` samples of noise alone.
    void flush(size_t silence) {
        const std::vector<Sample> zeros(sent_.size() + kReach + silence);
        push(zeros.data(), zeros.size());
    }

    // Gives up to `count` samples: as many as those pushed so far determine.
    size_t pull(Sample* out, size_t count) {
        const float deviation = std::sqrt(folded_ * with_.noise / 2);
        size_t made = 0;
        for (; made < count; ++made, ++position_) {
            Sample value = 0;
            if (const double at = place(); at >= 0) {
                const int64_t whole = at;
                if (whole + kReach >= first_ + int64_t(echoed_.size())) break;
                const double turns = (with_.offset + mismatch_) * position_;
                const float angle = with_.phase + 2 * M_PI * (turns - std::floor(turns));
                value = between(&echoed_[whole - first_], at - whole) *
                        std::polar(float(with_.gain), angle);
            }
            if (deviation > 0) value += deviation * Sample{normal_(random_), normal_(random_)};
            out[made] = value;
        }
        const int64_t spent =
            std::clamp<int64_t>(int64_t(place()) - kReach - first_, 0, echoed_.size());
        echoed_.erase(echoed_.begin(), echoed_.begin() + spent);
        first_ += spent;
        return made;
    }

    // For radios whose rates and carriers differ: sent samples for each received one, and cycles.
    void add_mismatch(double ratio, double offset) {
        ratio_ = ratio;
        mismatch_ = offset;
    }

    // Noise from beyond the sampled band, as a factor of its variance.
    void fold_noise(double factor) { folded_ = factor; }

    int64_t position() const { return position_; }

private:
    static constexpr int kReach = 16, kWidth = 2 * kReach, kPhases = 512;

    // A Kaiser-windowed sinc at each fraction of a sample. Errors are below -80 dB up to 0.4 of
    // the sample rate.
    static std::vector<float> sinc_table() {
        constexpr double kBeta = 9;
        std::vector<float> table;
        for (int phase = 0; phase <= kPhases; ++phase) {
            for (int step = 1 - kReach; step <= kReach; ++step) {
                const double away = step - double(phase) / kPhases;
                const double shape = std::sqrt(1 - away * away / (kReach * kReach));
                const double sinc = away == 0 ? 1 : std::sin(M_PI * away) / (M_PI * away);
                table.push_back(sinc * std::cyl_bessel_i(0, kBeta * shape) /
                                std::cyl_bessel_i(0, kBeta));
            }
        }
        return table;
    }

    static Sample between(const Sample* before, double fraction) {
        if (fraction == 0) return *before;
        static const std::vector<float> table = sinc_table();
        const int phase = fraction * kPhases;
        const float blend = fraction * kPhases - phase;
        const float* row = &table[phase * kWidth];
        Sample sum = 0;
        for (int i = 0; i < kWidth; ++i) {
            sum += before[i + 1 - kReach] * (row[i] + blend * (row[i + kWidth] - row[i]));
        }
        return sum;
    }

    double place() const { return (position_ - with_.start) * (1 + with_.ppm * 1e-6) * ratio_; }

    Impairments with_;
    std::vector<Sample> sent_, echoed_;
    int64_t first_ = -kReach;  // The index of echoed_[0] in the whole stream.
    int64_t position_ = 0;
    double ratio_ = 1, mismatch_ = 0, folded_ = 1;
    std::mt19937_64 random_;
    std::normal_distribution<float> normal_;
};

}  // namespace loopback
