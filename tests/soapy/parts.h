// The parts of a radio that samples pass through.
#pragma once

#include <chrono>
#include <deque>
#include <thread>

#include "path.h"

namespace loopback {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

struct Mixer {
    Sample dc;
    float gain, skew;
    bool swap;

    Sample operator()(Sample sample) const {
        const float i = sample.real(), q = (1 + gain) * (sample.imag() + skew * i);
        return (swap ? Sample(q, i) : Sample(i, q)) + dc;
    }
};

// A windowed sinc, whose `width` is a share of the sample rate.
class LowPass {
public:
    explicit LowPass(double width) : past_(2 * kReach) {
        for (int n = -kReach; n <= kReach; ++n) {
            const double sinc = n ? std::sin(M_PI * width * n) / (M_PI * n) : width;
            taps_.push_back(sinc * (0.54 + 0.46 * std::cos(M_PI * n / kReach)));
        }
    }

    void apply(Sample* samples, size_t count) {
        past_.insert(past_.end(), samples, samples + count);
        for (size_t i = 0; i < count; ++i) {
            samples[i] = 0;
            for (size_t tap = 0; tap < taps_.size(); ++tap)
                samples[i] += taps_[tap] * past_[i + tap];
        }
        past_.erase(past_.begin(), past_.begin() + count);
    }

private:
    static constexpr int kReach = 15;
    std::vector<float> taps_;
    std::vector<Sample> past_;
};

// Holds a stream to its sample rate. A caller that is late loses nothing, so that no test depends
// on the machine's speed.
class Pace {
public:
    // Whether the samples so far have had their time. Waits for that until `deadline`.
    bool ready(Clock::time_point deadline) const {
        std::this_thread::sleep_until(std::min(due_, deadline));
        return due_ <= deadline;
    }

    void spend(size_t samples, double rate) {
        due_ = std::max(due_, Clock::now() - kCatchUp) +
               std::chrono::duration_cast<Clock::duration>(Seconds(samples / rate));
    }

private:
    static constexpr std::chrono::milliseconds kCatchUp{10};
    Clock::time_point due_;
};

// The way out. Only full buffers leave, each when room is needed, and closing drops the rest.
class Queue {
public:
    Queue(size_t buffer, size_t buffers, double starve)
        : buffer_(buffer), buffers_(buffers), starve_(starve) {}

    std::vector<Sample> played_after(const std::vector<Sample>& written) {
        std::vector<Sample> played;
        const auto now = Clock::now();
        if (!waiting_.empty() && Seconds(now - fed_).count() > starve_) {
            play(waiting_.size() / buffer_, played);
            played.resize(played.size() + buffer_);
        }
        fed_ = now;
        waiting_.insert(waiting_.end(), written.begin(), written.end());
        if (const size_t full = waiting_.size() / buffer_; full > buffers_)
            play(full - buffers_, played);
        return played;
    }

private:
    void play(size_t buffers, std::vector<Sample>& played) {
        const auto end = waiting_.begin() + buffers * buffer_;
        played.insert(played.end(), waiting_.begin(), end);
        waiting_.erase(waiting_.begin(), end);
    }

    size_t buffer_, buffers_;
    double starve_;
    Clock::time_point fed_;
    std::deque<Sample> waiting_;
};

}  // namespace loopback
