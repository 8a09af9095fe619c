#pragma once

#include "fem/nodal_operator.h"
#include "fem/trilinos_solvers.h"
#include "fem/unknowns.h"

namespace isofront {

/// Blocks whose unknowns are numbered in one range.
template <int dim>
struct BlockGroup {
  std::span<Unknowns<dim>> blocks;
  dealii::IndexSet owned{};

  void number(const Team& team);
};

/// Each row couples to all unknowns of the cells that hold its node, and to those of its own block
/// in their pairs.
template <int dim>
void set_up(TrilinosMatrix& matrix, const Mesh<dim>& mesh, const BlockGroup<dim>& rows,
            const BlockGroup<dim>& columns);

/// For scalar blocks, with the `fixed` value of each node. It keeps the `owner` of the rest alive.
template <int dim>
NodalOperator nodal_operator_of(const BlockGroup<dim>& group, const TrilinosMatrix& matrix,
                                const TrilinosVector& load,
                                std::span<const std::optional<double>> fixed,
                                const std::shared_ptr<void>& owner);

}  // namespace isofront
