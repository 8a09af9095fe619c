#pragma once

#include <isofront/base/types.h>

#include "base/parallel.h"

namespace isofront {

/// A linear map from unknowns to points, such as an interpolation.
class SparseRows {
 public:
  struct Entry {
    Index column;
    double weight;
  };

  /// To the row that is open.
  void add(Index column, double weight) { entries_.push_back({column, weight}); }
  void merge(Index column, double weight) {
    const auto same =
        std::find_if(entries_.begin() + static_cast<std::ptrdiff_t>(ends_.back()), entries_.end(),
                     [&](const Entry& entry) { return entry.column == column; });
    if (same == entries_.end())
      add(column, weight);
    else
      same->weight += weight;
  }
  void close_row() { ends_.push_back(entries_.size()); }

  std::size_t size() const { return ends_.size() - 1; }
  std::span<const Entry> operator[](std::size_t row) const {
    return std::span(entries_).subspan(ends_[row], ends_[row + 1] - ends_[row]);
  }

  /// values += factor A x.
  void add_times(double factor, std::span<const double> x, std::span<double> values) const {
    parallel_for(size(), [&](std::size_t row) {
      double sum = 0;
      for (const auto& [column, weight] : (*this)[row])
        sum += weight * x[column];
      values[row] += factor * sum;
    });
  }

  /// y += factor A^T amounts; or the same with the squares of the weights.
  void add_transposed(double factor, std::span<const double> amounts, std::span<double> y,
                      bool is_squared = false) const {
    for (std::size_t row = 0; row < size(); ++row)
      for (const auto& [column, weight] : (*this)[row])
        y[column] += factor * weight * (is_squared ? weight : 1) * amounts[row];
  }

 private:
  std::vector<std::size_t> ends_{0};
  std::vector<Entry> entries_;
};

}  // namespace isofront
