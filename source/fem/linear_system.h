#pragma once

#include <isofront/fem/ersatz.h>

#include "fem/nodal_operator.h"
#include "fem/unknowns.h"
#include "mesh/regions.h"

namespace isofront {

/// A finite-element system in Trilinos' matrices and vectors. This header spares its
/// users those of Trilinos. Its own solvers need it to be symmetric.
///
/// Its first blocks are one field, or the two sides of one, and may have several right sides. Any
/// further ones are scalar constraints, whose own matrix must not be positive.
template <int dim>
class LinearSystem {
 public:
  /// The terms of a cell. The unknowns go block by block, then node by node, then by component.
  /// Blocks that do not live in the cell are ignored, and so are the field's rows in the columns of
  /// the constraints. A pair has one block, and the unknowns of its second cell follow.
  struct Local {
    double& operator()(int i, int j) { return matrix[i * size + j]; }

    int size = 0;
    std::vector<double> matrix;
    std::vector<double> load;  ///< For each right side alike.

    /// The energy of a penalty where the solution is zero, which the compliance must lose again.
    double offset = 0;
  };

  struct Solution {
    /// For each right side, each block. They are zero where they do not live.
    std::vector<NodalField<dim>> fields;

    /// 2 load . u - u . matrix u,  summed over the right sides.
    double compliance = 0;
    unsigned int iterations = 0;
  };

  /// `bridge` must outlive this object.
  LinearSystem(const Bridge<dim>& bridge, std::vector<Block> blocks, int n_right_sides = 1);
  LinearSystem(const LinearSystem&) = delete;
  LinearSystem& operator=(const LinearSystem&) = delete;
  ~LinearSystem();

  const Block& block(std::size_t number = 0) const;
  std::size_t n_field_blocks() const;
  std::size_t n_unknowns() const;

  /// Gives an unknown of the field its value. This must come before any assembly.
  void fix(Index node, int component, double value);

  /// Lets the components of a node be those along the rows of `axes`, which are orthonormal.
  /// That holds for fix() alone, and must come before it.
  void turn(Index node, const Tensor<2, dim>& axes);

  /// Exempts the unknowns of one block at a node from fix(). Not for nodal_operator().
  void leave_free(std::size_t block, Index node);

  /// Tells the ghosts what their owners have fixed. This must come between that and the assembly.
  void finish_fixing();
  bool is_fixed(Index node, int component) const;

  void add_load(int right_side, std::size_t block, Index node, int component, double amount);

  /// Calls `terms` for each locally owned cell, from several threads at once.
  void assemble(const std::function<void(Index cell, Local&)>& terms);
  void assemble_pairs(std::size_t block, const std::function<void(const CellPair&, Local&)>& terms);

  /// By conjugate gradients with algebraic multigrid, which is told of the rigid motions of a
  /// vector field. `name` starts the RunError if that does not converge.
  Solution solve(const ErsatzOptions& options, const std::string& name);

  /// Directly, or by flexible GMRES. For that, the inverse of the Schur complement is taken as that
  /// of `schur`'s matrix, plus that of its load as a diagonal. In each of the `closed_parts` of a
  /// flow, outside which vertices have no_index, the constraints have a mean of zero.
  Solution solve_constrained(LinearSystem& schur, const Regions& closed_parts, LinearSolver solver,
                             const ErsatzOptions& options, const std::string& name);

  /// For scalar blocks without constraints. The result may outlive this object, but not the bridge.
  NodalOperator nodal_operator();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace isofront
