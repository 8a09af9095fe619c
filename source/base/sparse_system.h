#pragma once

#include <isofront/base/share.h>

#include <vector>

namespace isofront {

/// A symmetric positive definite matrix that is assembled row by row in parallel, without a
/// sparsity pattern made first. The front changes at each step, so no matrix is used twice.
class SparseMatrix {
 public:
  struct Entry {
    Index column;
    double value;
  };

  /// Sums the contributions to one row.
  class RowBuilder {
   public:
    void add(Index column, double value) {
      for (std::size_t k = start_; k < entries_.size(); ++k)
        if (entries_[k].column == column) {
          entries_[k].value += value;
          return;
        }
      entries_.push_back({column, value});
    }

   private:
    friend class SparseMatrix;
    explicit RowBuilder(std::vector<Entry>& entries) : entries_(entries), start_(entries.size()) {}
    std::vector<Entry>& entries_;
    std::size_t start_;
  };

  SparseMatrix(std::size_t n_rows, const std::function<void(Index, RowBuilder&)>& fill_row);

  /// Improves the guess in `solution` by conjugate gradients. Throws RunError if that fails.
  /// The rows of the copies of an unknown add up to its true row. Both vectors count where owned.
  void solve(std::span<const double> right_side, std::span<double> solution,
             const Share& share) const;

  /// This member's part of the product, and of the diagonal.
  std::vector<double> times(std::span<const double> x) const;
  std::vector<double> diagonal() const;

 private:
  struct Product;

  double row_times(Index row, std::span<const double> x) const {
    double sum = 0;
    for (std::size_t k = offsets_[row]; k < offsets_[row + 1]; ++k)
      sum += entries_[k].value * x[entries_[k].column];
    return sum;
  }

  std::vector<std::size_t> offsets_;
  std::vector<Entry> entries_;  // The diagonal comes first in each row.
};

}  // namespace isofront
