#pragma once

#include <gnuradio/wiretap/sparse.h>

#include <memory>

namespace gr::wiretap {

// Solves H x = s over GF(2) for a fixed set of unknown columns, in time near-linear in H's entries.
//
// Peeling puts nearly all of H in triangular form. The few rows that it leaves over (the gap of
// Richardson and Urbanke) form a small dense system. Dependent rows are allowed.
class Gf2Solver {
public:
    // `unknown` has one flag for each column. `reserve` lists further unknown columns, each of
    // which is left free unless it adds to the rank of the flagged ones and of those listed before
    // it.
    Gf2Solver(std::shared_ptr<const SparseMatrix> matrix, const uint8_t* unknown,
              const std::vector<int32_t>& reserve);

    const SparseMatrix& matrix() const { return *matrix_; }

    // The rank of H restricted to the unknown columns.
    size_t rank() const { return pivots_.size() + dense_columns_.size(); }
    size_t gap() const { return gap_rows_.size(); }

    // Unknown columns that the equations leave open. `solve` keeps the values they come with.
    const std::vector<int32_t>& free_columns() const { return free_columns_; }

    // Completes `words`, [frames][columns] bits, in place. `syndromes` is [frames][rows], or null
    // for zeros. `consistent` tells for each frame whether every equation then holds.
    void solve(uint8_t* words, const uint8_t* syndromes, size_t frames, bool* consistent) const;

    // Sets the `given` columns to `bits`, [frames][given], and all others to zero. Solves H x = 0,
    // and writes the `wanted` columns to `out`, [frames][wanted].
    void encode(const std::vector<int32_t>& given, const uint8_t* bits, size_t frames,
                const std::vector<int32_t>& wanted, uint8_t* out) const;

    struct Pivot {
        int32_t row, column;
    };

private:
    void eliminate(const std::vector<int32_t>& set_aside);
    void complete(std::vector<uint64_t>& word, const std::vector<uint64_t>& syndrome) const;
    void substitute(std::vector<uint64_t>& word, const std::vector<uint64_t>& syndrome) const;

    std::shared_ptr<const SparseMatrix> matrix_;
    std::vector<Pivot> pivots_;  // in an order in which each row has one value left to find
    std::vector<int32_t> gap_rows_, dense_columns_, free_columns_;
    std::vector<uint64_t> inverse_;  // for each dense column, the gap rows whose residues sum to it
};

}  // namespace gr::wiretap
