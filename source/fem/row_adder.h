#pragma once

#include "fem/trilinos_solvers.h"

namespace isofront {

/// Adds rows with the same columns to a matrix whose pattern has them. Trilinos would look each
/// entry up afresh, which takes longer than computing it.
class RowAdder {
 public:
  using Dof = dealii::types::global_dof_index;

  template <typename Item>
  void start(TrilinosMatrix& matrix, const std::vector<Item>& items, Dof Item::*column) {
    matrix_ = &matrix;
    columns_.clear();
    order_.clear();
    for (const Item& item : items) {
      order_.emplace_back(matrix.trilinos_matrix().LCID(static_cast<int>(item.*column)),
                          columns_.size());
      columns_.push_back(item.*column);
    }
    std::ranges::sort(order_);
    values_.resize(items.size());
  }

  /// One for each column, to be set before add_to().
  double* values() { return values_.data(); }

  void add_to(Dof row) {
    const Epetra_CrsMatrix& entries = matrix_->trilinos_matrix();
    const int own_row = entries.LRID(static_cast<int>(row));
    if (own_row < 0)
      return matrix_->add(row, columns_.size(), columns_.data(), values_.data(), false);
    int count = 0;
    double* numbers = nullptr;
    int* places = nullptr;
    entries.ExtractMyRowView(own_row, count, numbers, places);
    int k = 0;
    for (const auto& [place, column] : order_) {
      while (k < count && places[k] < place)
        ++k;
      if (k == count || places[k] != place)
        throw std::logic_error("a matrix lacks an entry");
      numbers[k] += values_[column];
    }
  }

 private:
  TrilinosMatrix* matrix_ = nullptr;
  std::vector<Dof> columns_;
  std::vector<std::pair<int, std::size_t>> order_;  // Trilinos' local columns, and the given ones.
  std::vector<double> values_;
};

}  // namespace isofront
