#pragma once

#include <isofront/fem/ersatz.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

namespace isofront {

// Each system is first scaled to a diagonal of ones, so that the tolerance means the same in soft
// and in stiff material, and in any units. That changes the matrices.

using TrilinosMatrix = dealii::TrilinosWrappers::SparseMatrix;
using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

/// A positive definite matrix.
struct Operator {
  TrilinosMatrix& matrix;
  int n_components;

  /// The motions that cost next to no energy, one after the other, at the owned rows.
  std::vector<double> soft_modes;

  /// The own rows, counted from the first, that no smoother can cope with.
  std::vector<int> hard_rows{};
};

/// Replaces each right side by its solution, and returns the most iterations. Throws RunError.
unsigned int solve_positive(const Operator& system, std::vector<TrilinosVector>& vectors,
                            const ErsatzOptions& options, const std::string& name);

/// A preconditioner for a scalar field's matrix plus a diagonal, which replaces its argument. The
/// matrix stays as it is, and may be singular.
std::function<void(TrilinosVector&)> multigrid_cycle(const TrilinosMatrix& matrix,
                                                     const TrilinosVector& added);

/// See LinearSystem::solve_constrained().
struct ConstrainedOperator {
  Operator field;
  TrilinosMatrix& coupling;  ///< With the rows of the constraints.
  TrilinosMatrix& constraints;
  Operator schur;
  const TrilinosVector& schur_diagonal;
};

/// The same for a field and its constraints.
unsigned int solve_saddle_point(const ConstrainedOperator& system, TrilinosVector& field,
                                TrilinosVector& constraints, const ErsatzOptions& options,
                                const std::string& name);

/// The same by factorising, which leaves the matrices as they are. The own constraints that are
/// `pinned` come out as zero, which must not contradict the rest.
void solve_directly(const ConstrainedOperator& system, std::span<const int> pinned,
                    TrilinosVector& field, TrilinosVector& constraints, const Team& team,
                    const std::string& name);

}  // namespace isofront
