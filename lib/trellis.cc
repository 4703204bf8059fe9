#include <gnuradio/wiretap/require.h>
#include <gnuradio/wiretap/trellis.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace gr::wiretap {
namespace {

void check_table(const std::vector<int32_t>& next_state, size_t inputs) {
    require(inputs > 0 && !next_state.empty() && next_state.size() % inputs == 0,
            "the state table needs one column for each input");
    const size_t states = next_state.size() / inputs;
    for (int32_t state : next_state) {
        require(state >= 0 && static_cast<size_t>(state) < states, "a next state is out of range");
    }
}

}  // namespace

Trellis::Trellis(size_t input_bits_, std::vector<int32_t> next_state_, std::vector<int32_t> label_,
                 size_t features_, std::vector<float> weights_)
    : input_bits(input_bits_),
      features(features_),
      next_state(std::move(next_state_)),
      label(std::move(label_)),
      weights(std::move(weights_)) {
    require(input_bits >= 1 && input_bits <= 12, "a section takes 1 to 12 input bits");
    check_table(next_state, inputs());
    require(next_state.size() <= 1 << 24, "a trellis has at most 2^24 branches");
    require(label.size() == next_state.size(), "each branch needs one label");
    require(features > 0 && weights.size() % features == 0, "each label needs a row of weights");
    require(labels() <= 1 << 24, "a trellis has at most 2^24 labels");

    first_incoming.assign(states() + 1, 0);
    outgoing.resize(label.size());
    for (uint32_t input = 0; input < inputs(); ++input) {
        first_kind.push_back(kinds.size());
        std::map<uint32_t, uint32_t> kind_of;
        for (size_t branch = input; branch < label.size(); branch += inputs()) {
            const auto own = static_cast<uint32_t>(label[branch]);
            require(own < labels(), "a label is out of range");
            const auto [entry, added] = kind_of.try_emplace(own, kinds.size());
            if (added) kinds.push_back({own, input});
            outgoing[branch] = {next_state[branch] * kLinkStep, entry->second * kLinkStep};
            ++first_incoming[next_state[branch] + 1];
        }
    }
    first_kind.push_back(kinds.size());
    butterfly = std::all_of(first_incoming.begin() + 1, first_incoming.end(),
                            [](uint32_t count) { return count == 2; });
    std::partial_sum(first_incoming.begin(), first_incoming.end(), first_incoming.begin());
    incoming.resize(outgoing.size());
    auto slot = first_incoming;
    for (size_t branch = 0; branch < outgoing.size(); ++branch) {
        const uint32_t from = branch >> input_bits;
        incoming[slot[next_state[branch]]++] = {from * kLinkStep, outgoing[branch].kind};
    }

    const auto kind = [&](Link link) { return kinds[link.kind / kLinkStep]; };
    const auto pair = [&](Link a, Link b) {
        return Pair{{a.state, b.state}, {kind(a).label * kLinkStep, kind(b).label * kLinkStep}};
    };
    for (uint32_t s = 0; input_bits == 1 && s < states(); ++s) {
        forks.push_back(pair(outgoing[2 * s], outgoing[2 * s + 1]));
        if (!butterfly) continue;
        Link a = incoming[2 * s], b = incoming[2 * s + 1];
        if (kind(a).input) std::swap(a, b);
        joins[kind(a).input + kind(b).input].push_back({pair(a, b), s * kLinkStep});
    }
}

void walk(const std::vector<int32_t>& next_state, size_t inputs, const int32_t* input,
          size_t sections, int32_t* branch) {
    check_table(next_state, inputs);
    size_t state = 0;
    for (size_t t = 0; t < sections; ++t) {
        require(input[t] >= 0 && static_cast<size_t>(input[t]) < inputs,
                "an input is out of range");
        branch[t] = static_cast<int32_t>(state * inputs + input[t]);
        state = next_state[branch[t]];
    }
}

void random_walk(const std::vector<int32_t>& next_state, size_t inputs,
                 const std::vector<double>& cumulative, const double* uniform, size_t sections,
                 int32_t* branch) {
    check_table(next_state, inputs);
    require(cumulative.size() == next_state.size(), "each branch needs a probability");
    size_t state = 0;
    for (size_t t = 0; t < sections; ++t) {
        size_t chosen = state * inputs;
        for (size_t input = 0; input + 1 < inputs; ++input) {
            chosen += cumulative[state * inputs + input] <= uniform[t];
        }
        branch[t] = static_cast<int32_t>(chosen);
        state = next_state[chosen];
    }
}

}  // namespace gr::wiretap
