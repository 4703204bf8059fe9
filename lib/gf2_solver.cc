#include <gnuradio/wiretap/gf2_solver.h>
#include <gnuradio/wiretap/require.h>
#include <m4ri/m4ri.h>

#include <algorithm>
#include <mutex>

namespace gr::wiretap {
namespace {

constexpr uint64_t kLargestDenseBits = uint64_t{1} << 32;

// The rows, or the columns, still in play, bucketed by how many entries they have left.
class Side {
public:
    explicit Side(const Adjacency& lists) : lists(lists), degree(lists.size(), -1) {}

    void enter(int32_t i, int32_t entries) {
        ++remaining;
        file(i, entries);
    }
    bool alive(int32_t i) const { return degree[i] >= 0; }

    void remove(int32_t i, Side& other) {
        degree[i] = -1;
        --remaining;
        for (int32_t j : lists[i]) {
            if (other.alive(j)) other.file(j, other.degree[j] - 1);
        }
    }

    // A member with the fewest entries. There must be one left.
    int32_t lightest() {
        for (;; ++lowest_) {
            auto& bucket = buckets_[lowest_];
            while (!bucket.empty() && degree[bucket.back()] != lowest_) bucket.pop_back();
            if (!bucket.empty()) return bucket.back();
        }
    }

    // The member of `other` that meets member i and has the most entries.
    int32_t heaviest_neighbour(int32_t i, const Side& other) const {
        return *std::max_element(lists[i].begin(), lists[i].end(), [&](int32_t a, int32_t b) {
            return other.degree[a] < other.degree[b];
        });
    }

    const Adjacency& lists;
    std::vector<int32_t> degree;
    size_t remaining = 0;

private:
    void file(int32_t i, int32_t entries) {
        degree[i] = entries;
        if (buckets_.size() <= static_cast<size_t>(entries)) buckets_.resize(entries + 1);
        buckets_[entries].push_back(i);
        lowest_ = std::min(lowest_, entries);
    }

    std::vector<std::vector<int32_t>> buckets_;
    int32_t lowest_ = 0;
};

uint64_t residue(const SparseMatrix& matrix, int32_t row, const std::vector<uint64_t>& word,
                 const std::vector<uint64_t>& syndrome) {
    uint64_t sum = syndrome[row];
    for (int32_t column : matrix.rows[row]) sum ^= word[column];
    return sum;
}

// Frames go in and out of slices eight at a time, in runs of bytes that compile to SIMD.
constexpr size_t kRun = 512;

// Bit f of slices[i] becomes bits[f][i], so that one XOR serves up to 64 frames.
void slice(const uint8_t* bits, size_t frames, std::vector<uint64_t>& slices) {
    std::fill(slices.begin(), slices.end(), 0);
    for (size_t first = 0, size = slices.size(); bits && first < size; first += kRun) {
        const size_t count = std::min(kRun, size - first);
        for (size_t base = 0; base < frames; base += 8) {
            uint8_t eight[kRun] = {};
            for (size_t f = std::min(frames, base + 8); f-- > base;) {
                const uint8_t* row = bits + f * size + first;
                for (size_t i = 0; i < count; ++i) eight[i] = 2 * eight[i] + (row[i] & 1);
            }
            for (size_t i = 0; i < count; ++i) slices[first + i] |= uint64_t{eight[i]} << base;
        }
    }
}

void unslice(const std::vector<uint64_t>& slices, size_t frames, uint8_t* bits) {
    for (size_t first = 0, size = slices.size(); first < size; first += kRun) {
        const size_t count = std::min(kRun, size - first);
        for (size_t base = 0; base < frames; base += 8) {
            uint8_t eight[kRun];
            for (size_t i = 0; i < count; ++i) eight[i] = slices[first + i] >> base;
            for (size_t f = base; f < std::min(frames, base + 8); ++f) {
                uint8_t* row = bits + f * size + first;
                for (size_t i = 0; i < count; ++i) row[i] = eight[i] & 1, eight[i] >>= 1;
            }
        }
    }
}

}  // namespace

Gf2Solver::Gf2Solver(std::shared_ptr<const SparseMatrix> matrix, const uint8_t* unknown,
                     const std::vector<int32_t>& reserve)
    : matrix_(std::move(matrix)) {
    std::vector<bool> reserved(matrix_->columns.size());
    for (size_t c : reserve) {
        require(c < reserved.size() && !unknown[c] && !reserved[c],
                "a reserve column is out of range, flagged or repeated");
        reserved[c] = true;
    }
    Side rows(matrix_->rows), columns(matrix_->columns);
    for (size_t c = 0; c < columns.lists.size(); ++c) {
        if (unknown[c]) columns.enter(c, columns.lists[c].size());
    }
    for (size_t r = 0; r < rows.lists.size(); ++r) {
        const auto row = rows.lists[r];
        const auto entries =
            std::count_if(row.begin(), row.end(), [&](int c) { return unknown[c]; });
        if (entries || std::any_of(row.begin(), row.end(), [&](int c) { return reserved[c]; })) {
            rows.enter(r, entries);
        }
    }

    // A row with one entry is solved before all that remains, and a column with one entry after.
    std::vector<Pivot> last;
    std::vector<int32_t> set_aside;
    const auto drop_row = [&](int32_t row) {
        gap_rows_.push_back(row);
        rows.remove(row, columns);
    };
    const auto drop_column = [&](int32_t column) {
        set_aside.push_back(column);
        columns.remove(column, rows);
    };
    const auto pair_off = [&](std::vector<Pivot>& order, int32_t row, int32_t column) {
        order.push_back({row, column});
        rows.remove(row, columns);
        columns.remove(column, rows);
    };
    while (rows.remaining && columns.remaining) {
        const int32_t row = rows.lightest(), column = columns.lightest();
        if (rows.degree[row] == 0) {
            drop_row(row);
        } else if (columns.degree[column] == 0) {
            drop_column(column);
        } else if (rows.degree[row] == 1) {
            pair_off(pivots_, row, rows.heaviest_neighbour(row, columns));
        } else if (columns.degree[column] == 1) {
            pair_off(last, columns.heaviest_neighbour(column, rows), column);
        } else if (columns.remaining >= rows.remaining) {
            drop_row(columns.heaviest_neighbour(column, rows));
        } else {
            drop_column(rows.heaviest_neighbour(row, columns));
        }
    }
    while (rows.remaining) drop_row(rows.lightest());
    while (columns.remaining) drop_column(columns.lightest());
    pivots_.insert(pivots_.end(), last.rbegin(), last.rend());
    set_aside.insert(set_aside.end(), reserve.begin(), reserve.end());

    if (gap_rows_.empty() || set_aside.empty()) {
        free_columns_ = set_aside;
    } else {
        eliminate(set_aside);
    }
    std::sort(free_columns_.begin(), free_columns_.end());
}

void Gf2Solver::eliminate(const std::vector<int32_t>& set_aside) {
    const size_t gap = gap_rows_.size(), width = set_aside.size(), words = (gap + 63) / 64;
    require(uint64_t{gap} * (width + gap) <= kLargestDenseBits,
            "the matrix is too far from triangular: its dense part would exceed 512 MB");

    // M4RI keeps a process-wide cache of memory blocks that is not thread-safe.
    static std::mutex m4ri;
    const std::lock_guard lock(m4ri);
    const std::unique_ptr<mzd_t, void (*)(mzd_t*)> dense(mzd_init(gap, width + gap), mzd_free);

    // Writes 64 gap rows at a time in terms of the columns set aside, beside an identity matrix.
    std::vector<uint64_t> in_row(matrix_->columns.size());
    for (size_t first = 0; first < gap; first += 64) {
        std::fill(in_row.begin(), in_row.end(), 0);
        for (size_t g = first; g < std::min(gap, first + 64); ++g) {
            for (int32_t c : matrix_->rows[gap_rows_[g]]) in_row[c] |= uint64_t{1} << (g - first);
            mzd_write_bit(dense.get(), g, width + g, 1);
        }
        for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
            const uint64_t users = in_row[pivot->column];
            if (!users) continue;
            for (int32_t c : matrix_->rows[pivot->row]) in_row[c] ^= users;
        }
        for (size_t j = 0; j < width; ++j) {
            for (uint64_t users = in_row[set_aside[j]]; users; users &= users - 1) {
                mzd_write_bit(dense.get(), first + __builtin_ctzll(users), j, 1);
            }
        }
    }

    mzd_echelonize(dense.get(), 1);
    for (size_t j = 0; j < width; ++j) {
        const size_t row = dense_columns_.size();
        if (row == gap || !mzd_read_bit(dense.get(), row, j)) {
            free_columns_.push_back(set_aside[j]);
            continue;
        }
        dense_columns_.push_back(set_aside[j]);
        for (size_t w = 0; w < words; ++w) {
            const int count = static_cast<int>(std::min<size_t>(64, gap - 64 * w));
            inverse_.push_back(mzd_read_bits(dense.get(), row, width + 64 * w, count));
        }
    }
}

void Gf2Solver::substitute(std::vector<uint64_t>& word,
                           const std::vector<uint64_t>& syndrome) const {
    for (const Pivot& pivot : pivots_) {
        word[pivot.column] ^= residue(*matrix_, pivot.row, word, syndrome);
    }
}

void Gf2Solver::complete(std::vector<uint64_t>& word, const std::vector<uint64_t>& syndrome) const {
    substitute(word, syndrome);
    if (dense_columns_.empty()) return;
    std::vector<uint64_t> residues(gap());
    for (size_t g = 0; g < gap(); ++g)
        residues[g] = residue(*matrix_, gap_rows_[g], word, syndrome);
    const uint64_t* inverse = inverse_.data();
    for (int32_t column : dense_columns_) {
        uint64_t correction = 0;
        for (size_t base = 0; base < gap(); base += 64) {
            for (uint64_t rows = *inverse++; rows; rows &= rows - 1) {
                correction ^= residues[base + __builtin_ctzll(rows)];
            }
        }
        word[column] ^= correction;
    }
    substitute(word, syndrome);
}

void Gf2Solver::solve(uint8_t* words, const uint8_t* syndromes, size_t frames,
                      bool* consistent) const {
    const size_t width = matrix_->columns.size(), height = matrix_->rows.size();
    std::vector<uint64_t> word(width), syndrome(height);
    for (size_t first = 0; first < frames; first += 64) {
        const size_t count = std::min<size_t>(64, frames - first);
        slice(words + first * width, count, word);
        slice(syndromes ? syndromes + first * height : nullptr, count, syndrome);
        complete(word, syndrome);
        uint64_t violated = 0;
        for (size_t row = 0; row < height; ++row)
            violated |= residue(*matrix_, row, word, syndrome);
        unslice(word, count, words + first * width);
        for (size_t f = 0; f < count; ++f) consistent[first + f] = !(violated >> f & 1);
    }
}

void Gf2Solver::encode(const std::vector<int32_t>& given, const uint8_t* bits, size_t frames,
                       const std::vector<int32_t>& wanted, uint8_t* out) const {
    const size_t width = matrix_->columns.size();
    for (const auto* columns : {&given, &wanted}) {
        for (size_t c : *columns) require(c < width, "a column is out of range");
    }
    std::vector<uint64_t> word, zeros(matrix_->rows.size()), slices;
    for (size_t first = 0; first < frames; first += 64) {
        const size_t count = std::min<size_t>(64, frames - first);
        slices.resize(given.size());
        slice(bits + first * given.size(), count, slices);
        word.assign(width, 0);
        for (size_t i = 0; i < given.size(); ++i) word[given[i]] = slices[i];
        complete(word, zeros);
        slices.resize(wanted.size());
        for (size_t i = 0; i < wanted.size(); ++i) slices[i] = word[wanted[i]];
        unslice(slices, count, out + first * wanted.size());
    }
}

}  // namespace gr::wiretap
