#pragma once

#include "fem/trilinos_solvers.h"

#include <dmumps_c.h>

namespace isofront {

/// The own part of the lower triangle of a matrix, numbered from 1.
struct Triplets {
  void add(int row, int column, double value) {
    if (column <= row && value != 0) {
      rows.push_back(row + 1);
      columns.push_back(column + 1);
      values.push_back(value);
    }
  }

  void add(const TrilinosMatrix& matrix, int first_row, int first_column) {
    const Epetra_CrsMatrix& entries = matrix.trilinos_matrix();
    const int* const whole_columns = entries.ColMap().MyGlobalElements();
    for (int row = 0; row < entries.NumMyRows(); ++row) {
      int count = 0;
      double* numbers = nullptr;
      int* places = nullptr;
      entries.ExtractMyRowView(row, count, numbers, places);
      const int whole_row = first_row + entries.GRID(row);
      for (int k = 0; k < count; ++k)
        add(whole_row, first_column + whole_columns[places[k]], numbers[k]);
    }
  }

  /// Scales the field's block to a diagonal of ones, and the constraints so that the Schur
  /// complement of that diagonal has one too. Pivoting is then the same in any units. Returns the
  /// factors of all `size` rows.
  std::vector<double> equilibrate(int n_field, std::size_t size, const Team& team) {
    std::vector<double> diagonal(size);
    for (std::size_t k = 0; k < values.size(); ++k)
      if (rows[k] == columns[k])
        diagonal[rows[k] - 1] += std::abs(values[k]);
    team.sum_each(diagonal);
    std::vector<double> scales(size);
    for (std::size_t k = 0; k < values.size(); ++k)
      if (rows[k] > n_field && columns[k] <= n_field)
        scales[rows[k] - 1] += values[k] * (values[k] / diagonal[columns[k] - 1]);
    team.sum_each(scales);
    for (std::size_t i = 0; i < size; ++i)
      scales[i] = scales[i] + diagonal[i] > 0 ? 1 / std::sqrt(scales[i] + diagonal[i]) : 1;
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] *= scales[rows[k] - 1] * scales[columns[k] - 1];
    return scales;
  }

  /// The largest entry of  matrix x - right_side  over that of the right side.
  double misfit(const std::vector<double>& x, const std::vector<double>& right_side,
                const Team& team) const {
    std::vector<double> product(x.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      product[rows[k] - 1] += values[k] * x[columns[k] - 1];
      product[columns[k] - 1] += rows[k] == columns[k] ? 0 : values[k] * x[rows[k] - 1];
    }
    team.sum_each(product);
    double worst = 0;
    double largest = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      worst = std::max(worst, std::abs(product[i] - right_side[i]));
      largest = std::max(largest, std::abs(right_side[i]));
    }
    return largest > 0 ? worst / largest : 0;
  }

  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
};

/// The factors of a symmetric matrix that is scaled already, and need not be definite. The calls
/// return MUMPS' status, which is negative on failure.
class Mumps {
 public:
  Mumps(MPI_Comm communicator, bool is_distributed) {
    data_.comm_fortran = MPI_Comm_c2f(communicator);
    data_.par = 1;
    data_.sym = 2;
    run(-1);
    control(1) = control(2) = control(3) = control(4) = 0;  // No output.
    control(7) = 2;   // Orders by approximate minimum fill, which draws no random numbers.
    control(28) = 1;  // And does so on the leader.
    control(12) = 1;  // By the pattern alone.
    control(6) = control(8) = 0;  // No matching of rows to columns, and no scaling.
    control(14) = 50;             // Spare memory, in per cent.
    control(18) = is_distributed ? 3 : 0;
    control(24) = 1;       // Null pivots are passed over.
    data_.cntl[0] = 1e-3;  // The least share of its column that a pivot must have.
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps() { run(-2); }

  int factorise(Triplets& matrix, std::size_t size) {
    data_.n = static_cast<int>(size);
    data_.nnz = data_.nnz_loc = static_cast<MUMPS_INT8>(matrix.values.size());
    data_.irn = data_.irn_loc = matrix.rows.data();
    data_.jcn = data_.jcn_loc = matrix.columns.data();
    data_.a = data_.a_loc = matrix.values.data();
    int status = run(4);
    while (needs_more_room(status) && (control(14) *= 2) < 10'000)
      status = run(2);
    return status;
  }

  /// Replaces the leader's `vector` by the solution.
  int solve(std::vector<double>& vector) {
    data_.rhs = vector.data();
    return run(3);
  }

  static bool lacks_memory(int status) { return status == -5 || status == -7 || status == -13; }

 private:
  /// Whether a workspace or a buffer was too small for what pivoting added.
  static bool needs_more_room(int status) {
    return std::ranges::count(std::array{-8, -9, -14, -17, -20}, status) > 0;
  }

  int& control(int number) { return data_.icntl[number - 1]; }

  int run(int job) {
    data_.job = job;
    dmumps_c(&data_);
    return data_.infog[0];
  }

  DMUMPS_STRUC_C data_{};
};

}  // namespace isofront
