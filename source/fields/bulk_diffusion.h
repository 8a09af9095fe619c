#pragma once

#include "fem/nodal_operator.h"
#include "fields/discrete_field.h"

namespace isofront {

/// The linear part of a field's equation in the bulk, on sharp cut elements with a lumped mass.
template <int dim>
struct BulkDiffusion {
  struct Inputs {
    const PlannedField<dim>& plan;
    double factor;
    std::span<const double> known;  ///< Block by block.
    std::array<std::vector<double>, 2>
        diffusivities;  ///< For each block, at the site of its cells.

    /// From 0 to 1: how firmly the vertices beyond the front are tied to those within, as they must
    /// be while it moves.
    double tie;
  };

  /// Throws InputError or RunError.
  BulkDiffusion(Sites<dim>& sites, const Inputs& inputs);

  std::optional<NodalOperator> matrix;
  double inner_part = 1;  ///< Of the inside, in the value on the front of a field on both sides.
  double stiffness = 0;   ///< The largest  factor D / h^2.

  // With a front value; see DiscreteField.
  SparseRows flux_rows;
  std::vector<double> flux_penalties;
};

}  // namespace isofront
