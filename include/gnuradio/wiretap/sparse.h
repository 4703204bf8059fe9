#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::wiretap {

// Lists of indices, stored end to end.
struct Adjacency {
    struct Range {
        const int32_t *first, *last;
        const int32_t* begin() const { return first; }
        const int32_t* end() const { return last; }
        size_t size() const { return last - first; }
    };
    Range operator[](size_t i) const {
        return {index.data() + start[i], index.data() + start[i + 1]};
    }
    size_t size() const { return start.size() - 1; }

    std::vector<int32_t> start, index;
};

// A sparse binary matrix, readable by rows and by columns.
struct SparseMatrix {
    // Compressed rows; the columns of each row must be strictly increasing.
    SparseMatrix(size_t width, std::vector<int32_t> row_start, std::vector<int32_t> column);

    Adjacency rows, columns;
};

}  // namespace gr::wiretap
