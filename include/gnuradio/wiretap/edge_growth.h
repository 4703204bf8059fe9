#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::wiretap {

struct Edge {
    int32_t check, variable;
};

// A Tanner graph by progressive edge growth: each new edge goes to a random free socket outside the
// variable's neighbourhood, or else to the farthest one. Variables are served in order.
//
// `variable_degrees` is [variables][types]; a check takes edges of its `check_types` entry alone.
// Variable degrees are met exactly. A few checks end up with an edge more or less than asked, where
// that avoids a repeated edge or a cycle of length four.
std::vector<Edge> grow_edges(const std::vector<int32_t>& variable_degrees, size_t types,
                             const std::vector<int32_t>& check_degrees,
                             const std::vector<int32_t>& check_types, uint64_t seed);

}  // namespace gr::wiretap
