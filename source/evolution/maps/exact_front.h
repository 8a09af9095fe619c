#pragma once

#include "evolution/maps/flow_history.h"

// The front of a FlowHistory on a mesh. All calls are collective, and `readings` are by row.
namespace isofront {

/// The front that has the signs of `phi`. Its points and normals are those of the history itself,
/// not of an interpolation between the vertices, so they hold in sheets of one cell too. It needs
/// the readings in layer 0.
template <int dim>
Front<dim> exact_front(const FlowHistory<dim>& history, const Mesh<dim>& mesh, const Band& band,
                       std::vector<double> phi, const std::vector<PhiReading<dim>>& readings);

/// Makes `phi` about the distance to that front in the band, and keeps its signs.
template <int dim>
void set_values_around(const Front<dim>& front, const Mesh<dim>& mesh, const Band& band,
                       const std::vector<PhiReading<dim>>& readings, std::span<double> phi);

}  // namespace isofront
