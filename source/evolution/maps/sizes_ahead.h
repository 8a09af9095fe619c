#pragma once

#include "evolution/domain/mesh_sizing.h"
#include "evolution/maps/flow_history.h"

namespace isofront {

/// What the mesh must resolve at the end of a step.
template <int dim>
struct SizesAhead {
  std::vector<Marker<dim>> markers;  ///< On the own part of the front, at most a cell apart.
  bool resolves_thin_parts = false;
};

/// Takes the front of `field` with its points where the step has `carried` them, and the history
/// up to then. Thin parts get cells that just fit into them, or several across for a phi that
/// `will_be_interpolated`. Collective.
template <int dim>
SizesAhead<dim> sizes_ahead(const MeshSizing<dim>& sizing, const FieldView<dim>& field,
                            Front<dim> carried, const FlowHistory<dim>& history,
                            std::span<const double> quantity, bool will_be_interpolated);

}  // namespace isofront
