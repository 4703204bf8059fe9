#include <gnuradio/wiretap/edge_growth.h>
#include <gnuradio/wiretap/require.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

namespace gr::wiretap {
namespace {

// Checks searched around a variable. A cycle of degree-2 variables is a codeword, so they look
// further. The limit keeps the construction linear in the code's length.
constexpr size_t kFarReach = 8192, kReach = 512;

// In a graph of more checks than this, a random socket is usually far enough. Two small searches
// that fail to meet then show it, and stay in the cache as one large search would not.
constexpr size_t kLarge = 4 * kFarReach;

// One side of the graph. The search is bound by the cache, so a node's mark and, if they are few,
// its neighbours share one small record.
class Nodes {
public:
    explicit Nodes(size_t count) : nodes_(count), rest_(count) {}

    uint32_t& mark(int32_t i) { return nodes_[i].mark; }
    size_t degree(int32_t i) const { return nodes_[i].degree; }
    void prefetch(int32_t i) const { __builtin_prefetch(&nodes_[i]); }

    void add(int32_t i, int32_t neighbour) {
        Node& node = nodes_[i];
        (node.degree < kFew ? node.first[node.degree] : rest_[i].emplace_back()) = neighbour;
        ++node.degree;
    }

    template <typename Visit>
    void for_each(int32_t i, Visit visit) const {
        const Node& node = nodes_[i];
        std::for_each(node.first, node.first + std::min(node.degree, kFew), visit);
        if (node.degree > kFew) std::for_each(rest_[i].begin(), rest_[i].end(), visit);
    }

private:
    static constexpr uint32_t kFew = 6;
    struct alignas(32) Node {
        uint32_t mark, degree;
        int32_t first[kFew];
    };
    std::vector<Node> nodes_;
    std::vector<std::vector<int32_t>> rest_;
};

class Growth {
public:
    Growth(size_t variables, size_t types, const std::vector<int32_t>& check_degrees,
           const std::vector<int32_t>& check_types, uint64_t seed)
        : of_variable_(variables),
          of_check_(check_degrees.size()),
          sockets_(types),
          all_sockets_(types),
          type_(check_types),
          free_(check_degrees),
          random_(seed) {
        for (size_t c = 0; c < free_.size(); ++c) {
            auto& sockets = all_sockets_[type_[c]];
            sockets.insert(sockets.end(), free_[c], static_cast<int32_t>(c));
            spare_ += free_[c];
        }
        sockets_ = all_sockets_;
        spare_ = spare_ / 100 + 4;
    }

    Edge connect(int32_t variable, int32_t type, size_t reach) {
        const int32_t check = choose(variable, type, reach);
        of_variable_.add(variable, check);
        of_check_.add(check, variable);
        return {check, variable};
    }

private:
    int32_t choose(int32_t variable, int32_t type, size_t reach) {
        auto& sockets = sockets_[type];
        for (int attempt = 0; free_.size() > kLarge && !sockets.empty() && attempt < 8; ++attempt) {
            const size_t slot = random_() % sockets.size();
            if (far_apart(variable, sockets[slot], std::sqrt(reach))) return take(sockets, slot);
        }
        const size_t near = explore(variable, type, reach);
        if (covered_ < sockets.size()) return take(sockets, outside(sockets));

        // Every free socket is within reach: take the farthest, unless it closes a 4-cycle.
        size_t rank = reached_.size();
        while (rank && (type_[reached_[rank - 1]] != type || !free_[reached_[rank - 1]])) --rank;
        const size_t neighbours = of_variable_.degree(variable);
        if (rank <= near && (spare_ || rank <= neighbours)) {
            for (size_t excluded : {near, neighbours}) {
                mark_only(excluded);
                const size_t slot = outside(all_sockets_[type]);
                if (slot < all_sockets_[type].size()) {
                    spare_ -= spare_ > 0;
                    return all_sockets_[type][slot];
                }
                if (rank > neighbours) break;
            }
        }
        require(rank > neighbours, "a variable's degree exceeds the number of checks");
        const auto socket = std::find(sockets.begin(), sockets.end(), reached_[rank - 1]);
        return take(sockets, socket - sockets.begin());
    }

    // Whether searches of `reach` checks from both ends stay apart. Each looks at least as far as
    // the variables of its first checks, which rules out a repeated edge and a 4-cycle.
    bool far_apart(int32_t variable, int32_t check, size_t reach) {
        const uint32_t first = ++mark_;
        bool apart = true;
        const auto is_new = [&](uint32_t& mark) {
            apart &= mark_ == first || mark != first;
            return std::exchange(mark, mark_) != mark_;
        };
        const auto enter = [&](int32_t c) {
            if (!is_new(of_check_.mark(c))) return;
            of_check_.for_each(c, [&](int32_t v) { of_variable_.prefetch(v); });
            reached_.push_back(c);
        };
        const auto search = [&] {
            for (size_t next = 0, least = reached_.size();
                 apart && next < reached_.size() && (next < least || reached_.size() < reach);
                 ++next) {
                of_check_.for_each(reached_[next], [&](int32_t v) {
                    if (is_new(of_variable_.mark(v)) && reached_.size() < reach) {
                        of_variable_.for_each(v, enter);
                    }
                });
            }
        };
        reached_.clear();
        of_variable_.for_each(variable, enter);
        search();
        ++mark_;
        reached_.clear();
        enter(check);
        search();
        return apart;
    }

    // Breadth-first search over checks. Returns how many lie within three edges of the variable.
    size_t explore(int32_t variable, int32_t type, size_t reach) {
        ++mark_;
        reached_.clear();
        covered_ = 0;
        const auto visit = [&](int32_t v) {
            if (std::exchange(of_variable_.mark(v), mark_) == mark_) return;
            of_variable_.for_each(v, [&](int32_t c) {
                if (std::exchange(of_check_.mark(c), mark_) == mark_) return;
                of_check_.for_each(c, [&](int32_t w) { of_variable_.prefetch(w); });
                reached_.push_back(c);
                if (type_[c] == type) covered_ += free_[c];
            });
        };
        visit(variable);
        size_t next = 0;
        for (const size_t neighbours = reached_.size(); next < neighbours; ++next) {
            of_check_.for_each(reached_[next], visit);
        }
        const size_t near = reached_.size();
        while (next < reached_.size() && reached_.size() < reach &&
               covered_ < sockets_[type].size()) {
            of_check_.for_each(reached_[next++], visit);
        }
        return near;
    }

    void mark_only(size_t count) {
        ++mark_;
        for (size_t i = 0; i < count; ++i) of_check_.mark(reached_[i]) = mark_;
    }

    // A random socket on an unmarked check, or sockets.size() when there is none.
    size_t outside(const std::vector<int32_t>& sockets) {
        if (sockets.empty()) return 0;
        for (int attempt = 0; attempt < 64; ++attempt) {
            const size_t slot = random_() % sockets.size();
            if (of_check_.mark(sockets[slot]) != mark_) return slot;
        }
        const size_t start = random_() % sockets.size();
        for (size_t i = 0; i < sockets.size(); ++i) {
            const size_t slot = (start + i) % sockets.size();
            if (of_check_.mark(sockets[slot]) != mark_) return slot;
        }
        return sockets.size();
    }

    int32_t take(std::vector<int32_t>& sockets, size_t slot) {
        const int32_t check = sockets[slot];
        sockets[slot] = sockets.back();
        sockets.pop_back();
        --free_[check];
        return check;
    }

    Nodes of_variable_, of_check_;
    std::vector<std::vector<int32_t>> sockets_, all_sockets_;
    std::vector<int32_t> type_, free_, reached_;
    uint32_t mark_ = 0;
    size_t covered_ = 0;  // free sockets on the checks reached
    size_t spare_ = 0;    // edges that may still exceed a check's degree to avoid a 4-cycle
    std::mt19937_64 random_;
};

}  // namespace

std::vector<Edge> grow_edges(const std::vector<int32_t>& variable_degrees, size_t types,
                             const std::vector<int32_t>& check_degrees,
                             const std::vector<int32_t>& check_types, uint64_t seed) {
    require(types > 0 && variable_degrees.size() % types == 0,
            "each variable needs a degree for each edge type");
    require(types <= 1 << 16, "a graph has at most 2^16 edge types");
    require(check_types.size() == check_degrees.size(), "each check needs an edge type");
    for (const auto* degrees : {&variable_degrees, &check_degrees}) {
        for (int32_t degree : *degrees) require(degree >= 0, "a degree is negative");
        require(std::accumulate(degrees->begin(), degrees->end(), int64_t{0}) <= 1 << 26,
                "a graph has at most 2^26 edges");
    }
    for (int32_t type : check_types) {
        require(type >= 0 && static_cast<size_t>(type) < types, "an edge type is out of range");
    }

    const size_t variables = variable_degrees.size() / types;
    Growth growth(variables, types, check_degrees, check_types, seed);
    std::vector<Edge> edges;
    for (size_t v = 0; v < variables; ++v) {
        const int32_t* degree = &variable_degrees[v * types];
        const size_t reach = std::accumulate(degree, degree + types, 0) <= 2 ? kFarReach : kReach;
        for (size_t type = 0; type < types; ++type) {
            for (int32_t i = 0; i < degree[type]; ++i) {
                edges.push_back(growth.connect(v, type, reach));
            }
        }
    }
    return edges;
}

}  // namespace gr::wiretap
