#include <gnuradio/wiretap/peeling.h>

namespace gr::wiretap {

int64_t peel(const SparseMatrix& checks, uint8_t* word) {
    // `sum` is the XOR of twice the index of each erased bit and of each known bit's value. With
    // one erasure left, it names that bit and its value.
    struct Check {
        uint32_t erased, sum;
    };
    const size_t height = checks.rows.size(), width = checks.columns.size();
    std::vector<uint32_t> term(width), ready(height + 1);
    int64_t left = 0;
    for (size_t v = 0; v < width; ++v) {
        const bool erased = word[v] > 1;
        term[v] = erased ? 2 * (v + 1) : word[v];
        left += erased;
    }
    std::vector<Check> state(height);
    size_t count = 0;
    for (size_t row = 0; row < height; ++row) {
        Check check{0, 0};
        for (int32_t v : checks.rows[row]) check.erased += term[v] > 1, check.sum ^= term[v];
        state[row] = check;
        ready[count] = row;
        count += check.erased == 1;
    }
    for (size_t next = 0; next < count; ++next) {
        const Check solver = state[ready[next]];
        if (solver.erased != 1) continue;
        const size_t v = solver.sum / 2 - 1;
        word[v] = solver.sum & 1;
        --left;
        for (int32_t row : checks.columns[v]) {
            state[row].sum ^= solver.sum;
            ready[count] = row;
            count += --state[row].erased == 1;
        }
    }
    for (const Check& check : state) {
        if (!check.erased && check.sum) return -1;
    }
    return left;
}

}  // namespace gr::wiretap
