#include <gnuradio/wiretap/polar_construction.h>
#include <gnuradio/wiretap/require.h>

#include <algorithm>
#include <cmath>

namespace gr::wiretap {
namespace {

using Mixture = std::vector<Component>;

double bhattacharyya(const Component& c) {
    return 2 * std::sqrt(c.crossover * (1 - c.crossover));
}

// The Bhattacharyya parameter, less 1 when `noisy`: the same differences, without cancellation.
double potential(const Component& c, bool noisy) {
    return c.mass * (noisy ? -c.bias * c.bias / (1 + bhattacharyya(c)) : bhattacharyya(c));
}

// How much noisier b is than a, in crossover probability.
double gap(const Component& a, const Component& b) {
    return a.bias < 0.5 && b.bias < 0.5 ? (a.bias - b.bias) / 2 : b.crossover - a.crossover;
}

Component merged(const Component& a, const Component& b) {
    const double mass = a.mass + b.mass, share = a.mass / mass, rest = b.mass / mass;
    return {mass, share * a.crossover + rest * b.crossover, share * a.bias + rest * b.bias};
}

// What `middle` adds to each neighbour when it is split between them.
std::pair<Component, Component> split(Component low, const Component& middle, Component high) {
    const double below = std::max(gap(low, middle), 0.0), above = std::max(gap(middle, high), 0.0);
    const double whole = below + above;
    low.mass = whole > 0 ? middle.mass * (above / whole) : middle.mass;
    high.mass = whole > 0 ? middle.mass * (below / whole) : 0;
    return {low, high};
}

class Polarizer {
public:
    Polarizer(size_t most, bool upgraded) : most_(most), upgraded_(upgraded) {}

    void descend(Mixture& channel, size_t levels) {
        reduce(channel, levels);
        if (!levels) return result.push_back(measure(channel));
        for (bool plus : {false, true}) {
            Mixture child = combine(channel, plus);
            descend(child, levels - 1);
        }
    }

    std::vector<BitChannel> result;

private:
    static Mixture combine(const Mixture& channel, bool plus) {
        Mixture out;
        out.reserve(channel.size() * (channel.size() + 1));
        for (size_t i = 0; i < channel.size(); ++i) {
            for (size_t j = i; j < channel.size(); ++j) {
                const Component &a = channel[i], &b = channel[j];
                const double mass = a.mass * b.mass * (i == j ? 1 : 2);
                const double only_a = a.crossover * (1 - b.crossover);
                const double differ = only_a + b.crossover * (1 - a.crossover);
                if (!plus) {
                    out.push_back({mass, differ, a.bias * b.bias});
                    continue;
                }
                out.push_back({mass * (1 - differ), a.crossover * b.crossover / (1 - differ),
                               (a.bias + b.bias) / (1 + a.bias * b.bias)});
                if (differ > 0) {
                    out.push_back({mass * differ, only_a / differ, std::abs(gap(a, b)) / differ});
                }
            }
        }
        return out;
    }

    static BitChannel measure(const Mixture& channel) {
        BitChannel sum{0, 0, 0};
        for (const Component& c : channel) {
            const double p = c.crossover, square = c.bias * c.bias;
            const double entropy =
                p > 0 ? -(p * std::log(p) + (1 - p) * std::log1p(-p)) / std::log(2) : 0;
            const double series = square * (1 + square / 6 + square * square / 15) / std::log(4);
            sum.bhattacharyya += c.mass * bhattacharyya(c);
            sum.entropy += c.mass * entropy;
            sum.deficit += c.mass * (c.bias < 0.01 ? series : 1 - entropy);
        }
        return sum;
    }

    void reduce(Mixture& channel, size_t levels) {
        // crossover / bias orders components accurately at both extremes.
        std::sort(channel.begin(), channel.end(), [](const Component& a, const Component& b) {
            return a.crossover / a.bias < b.crossover / b.bias;
        });
        size_t size = 0;
        double total = 0, good = 0, bad = 0;
        for (const Component& c : channel) {
            if (!(c.mass > 0)) continue;
            total += c.mass;
            good += potential(c, false);
            bad -= potential(c, true);
            if (size && gap(channel[size - 1], c) <= 0) {
                channel[size - 1].mass += c.mass;
            } else {
                channel[size++] = c;
            }
        }
        channel.resize(size);
        for (Component& c : channel) c.mass /= total;

        // A channel that no later level can bring back from an extreme needs no fine description.
        // Budgets are spent on good degraded channels and on bad upgraded ones, so those settle
        // last.
        const bool settled = std::ldexp(upgraded_ ? bad : good, levels) < 1e-24 ||
                             std::ldexp(upgraded_ ? good : bad, levels) < 1e-2;
        const size_t most = settled ? std::min<size_t>(most_, 4) : most_;
        while (channel.size() > most) thin(channel, most);
    }

    // Removes up to a third of the components, those whose removal changes the channel least.
    void thin(Mixture& channel, size_t most) {
        const size_t size = channel.size(), last = size - upgraded_;
        costs_.assign(size, HUGE_VAL);
        for (size_t i = 1; i < last; ++i) {
            const Component &low = channel[i - 1], &own = channel[i];
            const bool noisy = low.bias < 0.5;
            if (upgraded_) {
                const auto [a, b] = split(low, own, channel[i + 1]);
                costs_[i] = potential(own, noisy) - potential(a, noisy) - potential(b, noisy);
            } else {
                costs_[i] = potential(merged(low, own), noisy) - potential(low, noisy) -
                            potential(own, noisy);
            }
        }
        size_t quota = std::min(size - most, std::max<size_t>(1, size / 3));
        sorted_ = costs_;
        std::nth_element(sorted_.begin(), sorted_.begin() + quota - 1, sorted_.end());
        const double limit = sorted_[quota - 1];

        size_t kept = 1;
        bool rested = true;  // the costs next to a removed component are out of date
        for (size_t i = 1; i < size; ++i) {
            if (!quota || !rested || i >= last || costs_[i] > limit) {
                channel[kept++] = channel[i];
                rested = true;
                continue;
            }
            if (upgraded_) {
                const auto [a, b] = split(channel[kept - 1], channel[i], channel[i + 1]);
                channel[kept - 1].mass += a.mass;
                channel[i + 1].mass += b.mass;
            } else {
                channel[kept - 1] = merged(channel[kept - 1], channel[i]);
            }
            --quota;
            rested = false;
        }
        channel.resize(kept);
    }

    size_t most_;
    bool upgraded_;
    std::vector<double> costs_, sorted_;
};

}  // namespace

std::vector<BitChannel> polarize(std::vector<Component> channel, size_t levels, size_t most,
                                 bool upgraded) {
    require(levels <= 20 && most >= 2 && most <= 1024, "too many levels or components");
    double total = 0;
    for (Component& c : channel) {
        // A bias at odds with its crossover, or of minus zero, would put NaN into the sort.
        require(c.mass >= 0 && c.mass <= 2 && c.crossover >= 0 && c.crossover <= 0.5 &&
                    c.bias >= 0 && c.bias <= 1 && std::abs(c.bias + 2 * c.crossover - 1) < 1e-6,
                "a component is not a binary symmetric channel");
        c.bias = std::abs(c.bias);
        total += c.mass;
    }
    require(total > 0.5, "the masses of a mixture must sum to 1");
    Polarizer polarizer(most, upgraded);
    polarizer.descend(channel, levels);
    return polarizer.result;
}

}  // namespace gr::wiretap
