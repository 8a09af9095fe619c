#include "fem/trilinos_solvers.h"

#include "base/describe.h"
#include "fem/mumps.h"

#include <Epetra_Import.h>
#include <Epetra_Vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <ml_MultiLevelPreconditioner.h>
#include <ml_utils.h>

namespace isofront {
namespace {

using BlockVector = dealii::TrilinosWrappers::MPI::BlockVector;

void scale(TrilinosMatrix& matrix, const TrilinosVector& rows, const TrilinosVector& columns) {
  auto& entries = const_cast<Epetra_CrsMatrix&>(matrix.trilinos_matrix());
  entries.LeftScale(*rows.trilinos_vector()(0));
  entries.RightScale(*columns.trilinos_vector()(0));
}

TrilinosVector inverse_roots(TrilinosVector vector) {
  for (double& value : vector)
    value = value > 0 ? 1 / std::sqrt(value) : 1;
  return vector;
}

/// Solves exactly for some own rows of a matrix, with all other unknowns as they are.
class ExactRows {
 public:
  /// Both must outlive this object. Collective. Throws RunError.
  ExactRows(const TrilinosMatrix& matrix, const std::vector<int>& rows)
      : entries_(matrix.trilinos_matrix()), rows_(rows), factors_(MPI_COMM_SELF, false) {
    std::vector<int> numbers(entries_.NumMyCols(), -1);
    for (int i = 0; i < std::ssize(rows_); ++i)
      numbers[entries_.LCID(entries_.GRID(rows_[i]))] = i;
    Triplets block;
    for (int i = 0; i < std::ssize(rows_); ++i)
      for_entries(rows_[i], [&](int column, double value) {
        if (numbers[column] >= 0)
          block.add(i, numbers[column], value);
      });
    const int status = rows_.empty() ? 0 : factors_.factorise(block, rows_.size());
    if (dealii::Utilities::MPI::min(status, matrix.get_mpi_communicator()) < 0)
      throw RunError("the cut cells could not be factorised; they may lack memory");
  }

  /// Collective.
  void improve(TrilinosVector& x, const TrilinosVector& right_side) const {
    Epetra_Vector columns(entries_.ColMap());
    if (entries_.Importer() != nullptr)
      columns.Import(x.trilinos_vector(), *entries_.Importer(), Insert);
    else
      std::ranges::copy(x, columns.Values());
    std::vector<double> residuals(rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      double residual = right_side.begin()[rows_[i]];
      for_entries(rows_[i], [&, all = columns.Values()](int column, double value) {
        residual -= value * all[column];
      });
      residuals[i] = residual;
    }
    if (!rows_.empty())
      factors_.solve(residuals);
    for (std::size_t i = 0; i < rows_.size(); ++i)
      x.begin()[rows_[i]] += residuals[i];
  }

 private:
  template <typename Visit>
  void for_entries(int row, const Visit& visit) const {
    int count = 0;
    double* values = nullptr;
    int* columns = nullptr;
    entries_.ExtractMyRowView(row, count, values, columns);
    for (int k = 0; k < count; ++k)
      visit(columns[k], values[k]);
  }

  const Epetra_CrsMatrix& entries_;
  const std::vector<int>& rows_;
  mutable Mumps factors_;
};

/// Scales a matrix to a diagonal of ones, and sets up smoothed aggregation for it.
class Multigrid {
 public:
  explicit Multigrid(const Operator& system)
      : scales_(system.matrix.locally_owned_range_indices(), system.matrix.get_mpi_communicator()),
        modes_(system.soft_modes) {
    system.matrix.trilinos_matrix().ExtractDiagonalCopy(*scales_.trilinos_vector()(0));
    scales_ = inverse_roots(scales_);
    scale(system.matrix, scales_, scales_);
    const std::size_t n_rows = scales_.locally_owned_size();
    for (std::size_t i = 0; i < modes_.size(); ++i)
      modes_[i] /= scales_.begin()[i % n_rows];

    modes_.push_back(0);  // ML takes no null pointer, even from a process without rows.

    Teuchos::ParameterList list;
    ML_Epetra::SetDefaults("SA", list);
    list.set("ML output", 0);
    list.set("PDE equations", system.n_components);
    list.set("null space: type", "pre-computed");
    list.set("null space: dimension", system.n_components * (system.n_components + 1) / 2);
    list.set("null space: vectors", modes_.data());
    list.set("aggregation: type", "Uncoupled");
    list.set("aggregation: threshold", 0.01);  // Keeps soft and stiff material apart.
    list.set("smoother: type", "symmetric Gauss-Seidel");
    list.set("smoother: sweeps", 1);
    list.set("coarse: max size", 1000);
    list.set("prec type", "MGW");  // With V-cycles, iterations grow with the levels.
    const bool has_hard_rows =
        dealii::Utilities::MPI::max(system.hard_rows.size(), system.matrix.get_mpi_communicator()) >
        0;
    if (has_hard_rows) {
      // Their wide stencils would make smoothed aggregates dense.
      list.set("aggregation: threshold", 0.0);
      list.set("aggregation: damping factor", 0.0);
      list.set("smoother: pre or post", "post");
      exact_rows_.emplace(system.matrix, system.hard_rows);
    }
    ML_set_random_seed(1);  // Or a result would depend on the solves before it.
    cycle_.initialize(system.matrix, list);
  }

  const TrilinosVector& scales() const { return scales_; }
  void vmult(TrilinosVector& result, const TrilinosVector& x) const {
    cycle_.vmult(result, x);
    if (exact_rows_)
      exact_rows_->improve(result, x);
  }

 private:
  TrilinosVector scales_;
  std::vector<double> modes_;
  dealii::TrilinosWrappers::PreconditionAMG cycle_;
  std::optional<ExactRows> exact_rows_;
};

/// Replaces `vector` by what `solve(control, solution, right_side)` finds.
template <typename Vector, typename Solve>
unsigned int iterate(Vector& vector, const ErsatzOptions& options, const std::string& name,
                     const Solve& solve) {
  const double norm = vector.l2_norm();
  if (norm == 0)
    return 0;
  if (!std::isfinite(norm))
    throw RunError(name + " has coefficients or loads that are too large");
  Vector right_side = vector;
  right_side /= norm;
  vector = 0;
  dealii::SolverControl control(options.most_iterations, options.solver_tolerance, false, false);
  try {
    solve(control, vector, right_side);
  } catch (const dealii::SolverControl::NoConvergence& failure) {
    throw RunError(message(name, " did not converge: after ", failure.last_step,
                           " iterations its residual is ", failure.last_residual,
                           " of the first. Check that the conditions determine the solution, or "
                           "raise the Ersatz parameter if there is one."));
  }
  vector *= norm;
  return control.last_step();
}

struct SaddlePoint {
  void vmult(BlockVector& result, const BlockVector& x) const {
    system.field.matrix.vmult(result.block(0), x.block(0));
    system.coupling.Tvmult_add(result.block(0), x.block(1));
    system.coupling.vmult(result.block(1), x.block(0));
    system.constraints.vmult_add(result.block(1), x.block(1));
  }

  const ConstrainedOperator& system;
};

/// Block triangular, with the Schur complement of Cahouet and Chabard (1988).
class BlockPreconditioner {
 public:
  explicit BlockPreconditioner(const ConstrainedOperator& system)
      : coupling_(system.coupling),
        field_(system.field),
        schur_(system.schur),
        constraint_scales_(inverse_roots(system.schur_diagonal)),
        to_schur_(schur_.scales()) {
    scale(system.coupling, constraint_scales_, field_.scales());
    scale(system.constraints, constraint_scales_, constraint_scales_);
    std::transform(to_schur_.begin(), to_schur_.end(), constraint_scales_.begin(),
                   to_schur_.begin(), std::divides<>());
  }

  void apply_scales(BlockVector& vector) const {
    vector.block(0).scale(field_.scales());
    vector.block(1).scale(constraint_scales_);
  }

  void vmult(BlockVector& result, const BlockVector& x) const {
    BlockVector work = x;
    work.block(1).scale(to_schur_);
    schur_.vmult(result.block(1), work.block(1));
    result.block(1).scale(to_schur_);
    result.block(1) += x.block(1);
    coupling_.Tvmult_add(work.block(0), result.block(1));
    result.block(1) *= -1;
    field_.vmult(result.block(0), work.block(0));
  }

 private:
  const TrilinosMatrix& coupling_;
  Multigrid field_;
  Multigrid schur_;
  TrilinosVector constraint_scales_;
  TrilinosVector to_schur_;
};

}  // namespace

unsigned int solve_positive(const Operator& system, std::vector<TrilinosVector>& vectors,
                            const ErsatzOptions& options, const std::string& name) {
  const Multigrid multigrid(system);
  unsigned int most = 0;
  for (TrilinosVector& vector : vectors) {
    vector.scale(multigrid.scales());
    most = std::max(most, iterate(vector, options, name,
                                  [&](auto& control, auto& solution, const auto& right_side) {
                                    dealii::PrimitiveVectorMemory<TrilinosVector> memory;
                                    dealii::SolverCG<TrilinosVector>(control, memory)
                                        .solve(system.matrix, solution, right_side, multigrid);
                                  }));
    vector.scale(multigrid.scales());
  }
  return most;
}

std::function<void(TrilinosVector&)> multigrid_cycle(const TrilinosMatrix& matrix,
                                                     const TrilinosVector& added) {
  constexpr double shift = 1e-10;
  const auto copy = std::make_shared<TrilinosMatrix>();
  copy->copy_from(matrix);
  TrilinosVector diagonal(added);
  auto& entries = const_cast<Epetra_CrsMatrix&>(copy->trilinos_matrix());
  entries.ExtractDiagonalCopy(*diagonal.trilinos_vector()(0));
  diagonal.sadd(1 + shift, 1, added);
  entries.ReplaceDiagonalValues(*diagonal.trilinos_vector()(0));
  const auto multigrid = std::make_shared<const Multigrid>(
      Operator{*copy, 1, std::vector<double>(added.locally_owned_size(), 1)});
  return [copy, multigrid](TrilinosVector& vector) {
    vector.scale(multigrid->scales());
    multigrid->vmult(vector, TrilinosVector(vector));
    vector.scale(multigrid->scales());
  };
}

unsigned int solve_saddle_point(const ConstrainedOperator& system, TrilinosVector& field,
                                TrilinosVector& constraints, const ErsatzOptions& options,
                                const std::string& name) {
  constexpr unsigned int restart = 80;
  const BlockPreconditioner preconditioner(system);
  BlockVector both(2);
  both.block(0) = field;
  both.block(1) = constraints;
  both.collect_sizes();
  preconditioner.apply_scales(both);
  const unsigned int iterations =
      iterate(both, options, name, [&](auto& control, auto& solution, const auto& right_side) {
        using Solver = dealii::SolverFGMRES<BlockVector>;
        dealii::PrimitiveVectorMemory<BlockVector> memory;
        Solver(control, memory, Solver::AdditionalData(restart))
            .solve(SaddlePoint{system}, solution, right_side, preconditioner);
      });
  preconditioner.apply_scales(both);
  field = both.block(0);
  constraints = both.block(1);
  return iterations;
}

}  // namespace isofront
