// A SoapySDR driver whose air is a file: a transmitter appends to it, and each receiver reads it
// from its beginning, in this process or another. Nothing is lost unasked.
//
//     driver=wiretap_loopback,path=air,start=1000,ppm=20,taps=1:0.5-0.2j:0.1j,spacing=2,noise=0.01
//
//     path           the file, made if it is missing
//     start          samples of noise alone before the signal; may be fractional
//     gain, phase    a factor of the amplitude, and radians
//     offset         the frequency offset, in cycles a sample
//     ppm            how much faster the transmitter's clock runs
//     taps, spacing  complex taps, parted by colons, and the samples between them
//     noise, seed    the variance of the complex noise, which is added after the gain
//     drop_at, drop  loses `drop` received samples once, and reports an overflow. Silence
//                    before the first sound does not count towards `drop_at`.
//     tail           samples of noise alone once the transmitter has closed; then reads time out
//
// The faults of a radio itself, for whichever way it is used:
//
//     dc               an offset, of this size at 53 degrees
//     iq_gain, iq_skew how much larger Q is than I, and its error in radians
//     swap             1 exchanges I and Q
//     spike_at, spike  adds `spike` to one received sample
//     like             a real driver's name: see models.h. The radio then blocks at its sample
//     rate,
//                      and its settings take effect. A signal keeps its size at the lowest
//                      transmit gain, and at the middle receive gain.
//     crystal          with `like`, in ppm: how fast the carrier and the clock both run
//     starve           with `like`: after so many seconds with no sample, its queue runs dry
//     starts           a stream can be set up so many times, and then the driver throws
//     fail_at          every write fails after so many samples

#include <fcntl.h>
#include <unistd.h>

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <chrono>
#include <cstring>
#include <fstream>
#include <iomanip>
#include <optional>
#include <stdexcept>
#include <thread>

#include "models.h"
#include "parts.h"
#include "path.h"

namespace loopback {
namespace {

using SoapySDR::Kwargs;

constexpr size_t kTransfer = 8192;

// An automatic gain steps up or down this often, in samples, and its phase moves too.
constexpr int64_t kAgcSamples = 10000;
const Sample kAgcStep = std::polar(2.f, 1.f);

// Each argument is taken once, so that a misspelt one is left over.
class Arguments {
public:
    explicit Arguments(const Kwargs& given) : left_(given) {}

    std::string text(const std::string& key, const std::string& otherwise) {
        const auto node = left_.extract(key);
        return node ? node.mapped() : otherwise;
    }

    double number(const std::string& key, double otherwise, double least = -HUGE_VAL) {
        if (!left_.count(key)) return otherwise;
        const std::string given = text(key, "");
        char* end;
        const double value = std::strtod(given.c_str(), &end);
        if (given.empty() || *end || !std::isfinite(value) || value < least) {
            throw std::invalid_argument("bad " + key + ": " + given);
        }
        return value;
    }

    std::vector<Sample> taps() {
        const std::string given = text("taps", "1");
        std::vector<Sample> taps(1);
        for (const char* at = given.c_str();;) {
            char* end;
            const float part = std::strtof(at, &end);
            if (end == at) throw std::invalid_argument("bad taps: " + given);
            taps.back() += *end == 'j' ? Sample(0, part) : Sample(part, 0);
            at = end + (*end == 'j');
            if (!*at) return taps;
            if (*at == ':') {
                taps.emplace_back();
                ++at;
            }
        }
    }

    void require_none_left() const {
        if (!left_.empty()) throw std::invalid_argument("unknown argument " + left_.begin()->first);
    }

private:
    Kwargs left_;
};

// A transmitter holds a lock on the file, which the kernel frees even if its process is killed.
class Air {
public:
    explicit Air(const std::string& path)
        : file_(open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0600)) {
        if (file_ < 0) throw std::runtime_error("bad path '" + path + "': " + strerror(errno));
    }
    Air(const Air&) = delete;
    ~Air() { close(file_); }

    void announce(bool transmitting) {
        struct flock lock = {};
        lock.l_type = transmitting ? F_RDLCK : F_UNLCK;
        fcntl(file_, F_OFD_SETLK, &lock);
    }

    bool has_transmitter() const {
        struct flock lock = {};
        lock.l_type = F_WRLCK;
        return fcntl(file_, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    }

    bool send(const void* samples, size_t count) {
        return write(file_, samples, count * sizeof(Sample)) == ssize_t(count * sizeof(Sample));
    }

    std::vector<Sample> receive() {
        std::vector<Sample> samples(kTransfer);
        const ssize_t size = pread(file_, samples.data(), kTransfer * sizeof(Sample), offset_);
        samples.resize(std::max<ssize_t>(size, 0) / sizeof(Sample));
        offset_ += samples.size() * sizeof(Sample);
        return samples;
    }

private:
    int file_;
    off_t offset_ = 0;
};

Impairments impairments(Arguments& arguments) {
    return {arguments.number("start", 0, 0),
            arguments.number("gain", 1, 0),
            arguments.number("phase", 0),
            arguments.number("offset", 0),
            arguments.number("ppm", 0, -1e5),
            arguments.number("noise", 0, 0),
            arguments.taps(),
            int64_t(arguments.number("spacing", 1, 1)),
            int64_t(arguments.number("seed", 0, 0))};
}

Mixer mixer(Arguments& arguments) {
    return {Sample(0.6, 0.8) * float(arguments.number("dc", 0)),
            float(arguments.number("iq_gain", 0)), float(arguments.number("iq_skew", 0)),
            arguments.number("swap", 0) != 0};
}

class Loopback : public SoapySDR::Device {
public:
    Loopback(const std::string& file, Arguments arguments)
        : outgoing_(file),
          incoming_(file),
          path_(impairments(arguments)),
          drop_at_(arguments.number("drop_at", 0, 0)),
          drop_(arguments.number("drop", 0, 0)),
          tail_(arguments.number("tail", 16384, 0)),
          spike_at_(arguments.number("spike_at", -1, 0)),
          spike_(arguments.number("spike", 0)),
          model_(model_named(arguments.text("like", ""))),
          mixer_(mixer(arguments)),
          crystal_(1 + 1e-6 * arguments.number("crystal", 0)),
          starve_(arguments.number("starve", HUGE_VAL, 0)),
          starts_(arguments.number("starts", HUGE_VAL, 0)),
          fail_at_(arguments.number("fail_at", HUGE_VAL, 0)),
          tuning_file_(file + ".tuning") {
        arguments.require_none_left();
        for (const int way : {SOAPY_SDR_TX, SOAPY_SDR_RX}) {
            const Way& boot = offer(way);
            set_[way].antenna = boot.antennas.empty() ? "" : boot.antennas[0];
            set_[way].gain = boot.gain;
            set_[way].reported_gain = model_.forgets_gain ? 0 : boot.gain;
            set_[way].bandwidth = boot.bandwidth;
        }
        set_[SOAPY_SDR_RX].automatic = model_.agc == Agc::kOn;
    }

    std::string getDriverKey() const override { return model_.key; }
    size_t getNumChannels(int way) const override { return !offer(way).antennas.empty(); }
    bool getFullDuplex(int, size_t) const override { return true; }

    // The settings have a real radio's limits and can be read back.
    std::vector<std::string> listAntennas(int way, size_t) const override {
        return offer(way).antennas;
    }
    void setAntenna(int way, size_t, const std::string& name) override { set_[way].antenna = name; }
    std::string getAntenna(int way, size_t) const override { return set_[way].antenna; }
    Range getGainRange(int way, size_t) const override { return offer(way).gains; }
    void setGain(int way, size_t, double gain) override {
        if (!set_[way].automatic) set_[way].gain = set_[way].reported_gain = gain;
    }
    double getGain(int way, size_t) const override { return set_[way].reported_gain; }
    bool hasGainMode(int way, size_t) const override {
        return way == SOAPY_SDR_RX && model_.agc != Agc::kNone;
    }
    void setGainMode(int way, size_t, bool automatic) override { set_[way].automatic = automatic; }
    bool getGainMode(int way, size_t) const override { return set_[way].automatic; }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return model_.frequencies; }
    void setFrequency(int way, size_t, double to, const Kwargs&) override { set_[way].tuning = to; }
    double getFrequency(int way, size_t) const override { return set_[way].tuning; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return model_.rates; }
    void setSampleRate(int way, size_t, double rate) override {
        if (rate > model_.fastest) throw std::runtime_error("it exceeds the clock");
        set_[way].rate = std::round(std::max(rate, model_.rates.front().minimum()));
    }
    double getSampleRate(int way, size_t) const override { return set_[way].rate; }
    RangeList getBandwidthRange(int way, size_t) const override { return offer(way).bandwidths; }
    double getBandwidth(int way, size_t) const override { return set_[way].bandwidth; }

    // Takes the widest filter that is no wider, or else the narrowest.
    void setBandwidth(int way, size_t, double wanted) override {
        const RangeList& filters = offer(way).bandwidths;
        for (const Range& filter : filters) {
            if (&filter == &filters.front() || filter.minimum() <= wanted)
                set_[way].bandwidth = std::clamp(wanted, filter.minimum(), filter.maximum());
        }
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override {
        SoapySDR::ArgInfo length;
        length.key = "bufferLength";
        return SoapySDR::ArgInfoList(model_.key == lime().key, length);
    }

    std::vector<std::string> getStreamFormats(int, size_t) const override {
        return {SOAPY_SDR_CF32};
    }

    SoapySDR::Stream* setupStream(int way, const std::string& format, const std::vector<size_t>&,
                                  const Kwargs& given) override {
        if (format != SOAPY_SDR_CF32) throw std::invalid_argument("bad format: " + format);
        if (starts_-- <= 0) throw std::runtime_error("Unable to create buffer!");
        if (way == SOAPY_SDR_TX) outgoing_.announce(true);
        if (model_.real()) way == SOAPY_SDR_TX ? begin_sending(given) : begin_receiving();
        return reinterpret_cast<SoapySDR::Stream*>(way == SOAPY_SDR_TX ? &outgoing_ : &incoming_);
    }

    void closeStream(SoapySDR::Stream* stream) override {
        reinterpret_cast<Air*>(stream)->announce(false);
    }

    size_t getStreamMTU(SoapySDR::Stream*) const override { return kTransfer; }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, size_t count, int&, long long,
                    long timeout) override {
        if (written_ >= fail_at_) return SOAPY_SDR_STREAM_ERROR;
        if (!pace_[SOAPY_SDR_TX].ready(Clock::now() + std::chrono::microseconds(timeout)))
            return SOAPY_SDR_TIMEOUT;
        count = std::min(count, kTransfer);
        written_ += count;
        const auto* given = static_cast<const Sample*>(buffers[0]);
        std::vector<Sample> samples(given, given + count);
        if (model_.real()) samples = played_after(samples);
        for (Sample& sample : samples) sample = mixer_(sample);
        return outgoing_.send(samples.data(), samples.size()) ? int(count) : SOAPY_SDR_STREAM_ERROR;
    }

    int readStream(SoapySDR::Stream*, void* const* buffers, size_t count, int& flags, long long&,
                   long timeout) override {
        using namespace std::chrono;
        // gr-soapy cannot be stopped during a read, and allows one half a second.
        const auto deadline = steady_clock::now() + microseconds(std::min(timeout, 50'000L));
        flags = 0;
        if (!pace_[SOAPY_SDR_RX].ready(deadline)) return SOAPY_SDR_TIMEOUT;
        do {
            const bool armed = drop_ > 0 && sounded_;
            const bool dropping = armed && path_.position() >= drop_at_;
            const int64_t edge = dropping ? drop_at_ + drop_ : drop_at_;
            const size_t most =
                armed ? std::clamp<int64_t>(edge - path_.position(), 0, count) : count;
            const size_t made = path_.pull(static_cast<Sample*>(buffers[0]), most);
            if (made && !dropping) return digitised(static_cast<Sample*>(buffers[0]), made);
            if (dropping && path_.position() >= edge) {
                drop_ = 0;
                return SOAPY_SDR_OVERFLOW;
            }
            if (!made && !listen()) std::this_thread::sleep_for(milliseconds(1));
        } while (steady_clock::now() < deadline);
        return SOAPY_SDR_TIMEOUT;
    }

private:
    struct Settings {
        std::string antenna;
        double gain = 0, reported_gain = 0, tuning = 0, rate = 0, bandwidth = 0;
        bool automatic = false;
    };

    double truly(int way, double Settings::* setting) const {
        return set_[way].*setting * crystal_;
    }

    const Way& offer(int way) const { return way == SOAPY_SDR_TX ? model_.out : model_.in; }

    static float amplitude(double decibels) { return std::pow(10, decibels / 20); }

    void begin_sending(const Kwargs& given) {
        const size_t buffers = given.count("bufferLength")
                                   ? std::stoul(given.at("bufferLength")) / model_.buffer
                                   : model_.buffers;
        queue_.emplace(model_.buffer, buffers, starve_);
        std::ofstream(tuning_file_) << std::setprecision(17) << truly(SOAPY_SDR_TX, &Settings::rate)
                                    << ' ' << truly(SOAPY_SDR_TX, &Settings::tuning);
    }

    void begin_receiving() {
        const Settings& set = set_[SOAPY_SDR_RX];
        const double width = set.bandwidth / set.rate;
        if (model_.folds) path_.fold_noise(std::max(width, 1.0));
        filter_.reset();
        if (0 < width && width < 1) filter_.emplace(width);
    }

    std::vector<Sample> played_after(const std::vector<Sample>& written) {
        const Settings& set = set_[SOAPY_SDR_TX];
        const float gain = amplitude(set.gain - model_.out.gains.minimum());
        std::vector<Sample> played = queue_->played_after(written);
        for (Sample& sample : played) {
            sample = gain * Sample(model_.converter.sent(sample.real()),
                                   model_.converter.sent(sample.imag()));
        }
        pace_[SOAPY_SDR_TX].spend(played.size(), set.rate);
        return played;
    }

    void amplify(Sample* samples, size_t count) const {
        const Settings& set = set_[SOAPY_SDR_RX];
        const double above =
            set.gain - std::floor((model_.in.gains.minimum() + model_.in.gains.maximum()) / 2);
        const float gain = amplitude(model_.reduces ? -above : above);
        for (size_t i = 0; i < count; ++i) {
            const bool stepped = set.automatic && (path_.position() - count + i) / kAgcSamples % 2;
            samples[i] *= stepped ? gain * kAgcStep : gain;
        }
    }

    size_t digitised(Sample* samples, size_t count) {
        if (model_.real()) {
            if (filter_) filter_->apply(samples, count);
            amplify(samples, count);
            pace_[SOAPY_SDR_RX].spend(count, set_[SOAPY_SDR_RX].rate);
        }
        for (Sample* at = samples; at != samples + count; ++at) {
            *at = mixer_(*at);
            if (model_.real())
                *at = {model_.converter.received(at->real()),
                       model_.converter.received(at->imag())};
        }
        const int64_t at = spike_at_ - (path_.position() - int64_t(count));
        if (0 <= at && at < int64_t(count)) samples[at] += spike_;
        return count;
    }

    // Whether the path got anything new.
    bool listen() {
        auto samples = incoming_.receive();
        if (samples.empty()) {
            if (!hearing_ || incoming_.has_transmitter()) return false;
            // The transmitter may have written its last samples since that read.
            samples = incoming_.receive();
        }
        hearing_ = !samples.empty();
        if (hearing_) {
            if (double rate, tuning;
                model_.real() && std::ifstream(tuning_file_) >> rate >> tuning) {
                const double own = truly(SOAPY_SDR_RX, &Settings::rate);
                path_.add_mismatch(rate / own,
                                   (tuning - truly(SOAPY_SDR_RX, &Settings::tuning)) / own);
            }
            for (auto at = samples.begin(); !sounded_ && at != samples.end(); ++at) {
                sounded_ = *at != Sample(0);
                drop_at_ += !sounded_;
            }
            path_.push(samples.data(), samples.size());
        } else {
            path_.flush(tail_);
        }
        return true;
    }

    Settings set_[2];
    Air outgoing_, incoming_;
    Path path_;
    int64_t drop_at_, drop_, tail_, spike_at_;
    float spike_;
    Model model_;
    Mixer mixer_;
    double crystal_, starve_, starts_, fail_at_, written_ = 0;
    Pace pace_[2];
    std::optional<Queue> queue_;
    std::optional<LowPass> filter_;
    std::string tuning_file_;
    bool hearing_ = false, sounded_ = false;
};

// SoapySDR shares one device among all who find the same arguments.
SoapySDR::KwargsList find(const Kwargs& given) {
    return given.count("path") ? SoapySDR::KwargsList{given} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Kwargs& given) {
    Arguments arguments(given);
    arguments.text("driver", "");
    const std::string file = arguments.text("path", "");
    return new Loopback(file, arguments);
}

const SoapySDR::Registry registry("wiretap_loopback", find, make, SOAPY_SDR_ABI_VERSION);

}  // namespace
}  // namespace loopback
