#pragma once

#include "fem/trilinos_solvers.h"

namespace isofront {

/// Adds rows with the same columns to a matrix whose pattern has them. Trilinos would look each
/// entry up afresh, which takes longer than computing it.
class RowAdder {
 public:
  using Dof = dealii::types::global_dof_index;

  /// Each slot has the `dof` of a column, and the `place` of its values in the rows.
  template <typename Slot>
  void start(TrilinosMatrix& matrix, const std::vector<Slot>& slots) {
    matrix_ = &matrix;
    const Epetra_Map& map = matrix.trilinos_matrix().ColMap();
    columns_.clear();
    for (const Slot& slot : slots)
      columns_.push_back({map.LID(static_cast<int>(slot.dof)), slot.place, slot.dof});
    std::ranges::sort(columns_, {},
                      [](const Column& own) { return std::pair(own.local, own.place); });
  }

  void add_to(Dof row, const double* values) {
    const Epetra_CrsMatrix& entries = matrix_->trilinos_matrix();
    const int own_row = entries.LRID(static_cast<int>(row));
    if (own_row < 0) {
      std::vector<Dof> dofs;
      std::vector<double> sent;
      for (const Column& column : columns_) {
        dofs.push_back(column.dof);
        sent.push_back(values[column.place]);
      }
      return matrix_->add(row, dofs, sent, false);
    }
    int count = 0;
    double* numbers = nullptr;
    int* places = nullptr;
    entries.ExtractMyRowView(own_row, count, numbers, places);
    int k = 0;
    for (const Column& column : columns_) {
      while (k < count && places[k] < column.local)
        ++k;
      if (k == count || places[k] != column.local)
        throw std::logic_error("a matrix lacks an entry");
      numbers[k] += values[column.place];
    }
  }

 private:
  struct Column {
    int local;  ///< Trilinos' number on this process.
    int place;
    Dof dof;
  };

  TrilinosMatrix* matrix_ = nullptr;
  std::vector<Column> columns_;
};

}  // namespace isofront
