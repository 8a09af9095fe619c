#include "base/sparse_system.h"

#include <isofront/base/errors.h>

#include "base/parallel.h"
#include "base/team_vector.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/vector_memory.templates.h>

#include <numeric>

namespace isofront {

namespace {

struct Jacobi {
  void vmult(TeamVector& result, const TeamVector& x) const {
    parallel_for(x.size(), [&](Index row) { result[row] = inverses[row] * x[row]; });
  }

  std::vector<double> inverses;
};

}  // namespace

/// The matrix as deal.II's solvers want it.
struct SparseMatrix::Product {
  void vmult(TeamVector& result, const TeamVector& x) const {
    // The ghosts have their values only for this moment.
    const std::span<double> in(const_cast<double*>(x.begin()), x.size());
    share.update_ghosts(in);
    parallel_for(x.size(), [&](Index row) { result[row] = matrix.row_times(row, in); });
    share.to_ghosts().add_back(result);
    for (const Index ghost : ghosts)
      in[ghost] = result[ghost] = 0;
  }

  const SparseMatrix& matrix;
  const Share& share;
  std::vector<Index> ghosts = share.ghosts();
};

SparseMatrix::SparseMatrix(std::size_t n_rows,
                           const std::function<void(Index, RowBuilder&)>& fill_row)
    : offsets_(n_rows + 1) {
  entries_ = parallel_collect<Entry>(n_rows, [&](Index row, std::vector<Entry>& entries) {
    RowBuilder builder(entries);
    builder.add(row, 0);
    fill_row(row, builder);
    offsets_[row + 1] = entries.size() - builder.start_;
  });
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
}

std::vector<double> SparseMatrix::times(std::span<const double> x) const {
  std::vector<double> result(x.size());
  parallel_for(x.size(), [&](Index row) { result[row] = row_times(row, x); });
  return result;
}

std::vector<double> SparseMatrix::diagonal() const {
  std::vector<double> result(offsets_.size() - 1);
  for (Index row = 0; row < result.size(); ++row)
    result[row] = entries_[offsets_[row]].value;
  return result;
}

void SparseMatrix::solve(std::span<const double> right_side, std::span<double> solution,
                         const Share& share) const {
  const TeamVector b(right_side, share);
  if (b.all_zero()) {
    std::ranges::fill(solution, 0);
    return;
  }
  TeamVector x(solution, share);
  Jacobi jacobi{diagonal()};
  share.sum_copies(jacobi.inverses);
  for (double& entry : jacobi.inverses)
    entry = 1 / entry;

  constexpr double tolerance = 1e-9;
  const std::size_t most_steps = 1000 + 10 * share.team().sum<std::size_t>(b.size());
  dealii::SolverControl control(most_steps, tolerance * b.l2_norm(), false, false);
  try {
    dealii::PrimitiveVectorMemory<TeamVector> memory;
    dealii::SolverCG<TeamVector>(control, memory).solve(Product{*this, share}, x, b, jacobi);
  } catch (const dealii::SolverControl::NoConvergence&) {
    throw RunError("conjugate gradients did not converge");
  }
  std::ranges::copy(x, solution.begin());
  share.update_ghosts(solution);
}

}  // namespace isofront
