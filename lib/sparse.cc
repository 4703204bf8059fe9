#include <gnuradio/wiretap/require.h>
#include <gnuradio/wiretap/sparse.h>

#include <algorithm>
#include <numeric>

namespace gr::wiretap {

SparseMatrix::SparseMatrix(size_t width, std::vector<int32_t> row_start,
                           std::vector<int32_t> column)
    : rows{std::move(row_start), std::move(column)} {
    require(width > 0 && width <= size_t{1} << 24, "a matrix has 1 to 2^24 columns");
    require(!rows.start.empty() && rows.start.front() == 0 &&
                std::is_sorted(rows.start.begin(), rows.start.end()) &&
                static_cast<size_t>(rows.start.back()) == rows.index.size(),
            "the row offsets of a matrix do not match its entries");
    columns.start.assign(width + 1, 0);
    for (size_t row = 0; row < rows.size(); ++row) {
        int32_t previous = -1;
        for (int32_t c : rows[row]) {
            require(c > previous && static_cast<size_t>(c) < width,
                    "a row's columns are repeated, unsorted or out of range");
            ++columns.start[c + 1];
            previous = c;
        }
    }
    std::partial_sum(columns.start.begin(), columns.start.end(), columns.start.begin());
    columns.index.resize(rows.index.size());
    auto slot = columns.start;
    for (size_t row = 0; row < rows.size(); ++row) {
        for (int32_t c : rows[row]) columns.index[slot[c]++] = static_cast<int32_t>(row);
    }
}

}  // namespace gr::wiretap
