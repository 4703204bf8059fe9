// A time-invariant state machine whose branches carry labels.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::wiretap {

// Branch `state * inputs() + input` leads to next_state[branch] and emits label[branch].
// A section's observation is a vector of features; the log-likelihood of a label is the dot product
// of those features with the label's weights. All-zero features mean "nothing observed".
struct Trellis {
    Trellis(size_t input_bits, std::vector<int32_t> next_state, std::vector<int32_t> label,
            size_t features, std::vector<float> weights);

    size_t inputs() const { return size_t{1} << input_bits; }
    size_t states() const { return next_state.size() >> input_bits; }
    size_t labels() const { return weights.size() / features; }

    size_t input_bits, features;
    std::vector<int32_t> next_state, label;
    std::vector<float> weights;

    // The distinct (label, input) pairs. Branches of one kind share their probability.
    struct Kind {
        uint32_t label, input;
    };
    std::vector<Kind> kinds;           // those of input u start at first_kind[u]
    std::vector<uint32_t> first_kind;  // inputs() + 1 entries

    // A branch as seen from one of its ends. Both indices are multiplied by kLinkStep, which brings
    // the rest of a vector's size within the scale factors of x86 addressing.
    static constexpr uint32_t kLinkStep = 8;
    struct Link {
        uint32_t state, kind;
    };
    std::vector<Link> outgoing;            // inputs() a state
    std::vector<Link> incoming;            // those of state s start at first_incoming[s]
    std::vector<uint32_t> first_incoming;  // states() + 1 entries
    bool butterfly;                        // every state has two branches in and two out

    // The same by label, for recursions that skip the weights of the kinds. Indices are as in Link.
    struct Pair {
        uint32_t state[2], label[2];
    };
    struct Join {
        Pair from;  // the branch of the lower input first
        uint32_t state;
    };
    std::vector<Pair> forks;     // with one input bit: the branches out of each state
    std::vector<Join> joins[3];  // in a butterfly: the states, by how many 1s lead to them
};

// The branches that `sections` inputs take from state 0 of a table with `inputs` columns.
void walk(const std::vector<int32_t>& next_state, size_t inputs, const int32_t* input,
          size_t sections, int32_t* branch);

// The same for a Markov source: each section takes the first input whose cumulative probability
// exceeds that section's uniform number.
void random_walk(const std::vector<int32_t>& next_state, size_t inputs,
                 const std::vector<double>& cumulative, const double* uniform, size_t sections,
                 int32_t* branch);

}  // namespace gr::wiretap
