#pragma once

#include <isofront/geometry/front.h>

#include "mesh/band.h"
#include "mesh/point_location.h"

// Finding the band of the front after a long step. All calls are collective.
namespace isofront {

/// The new values of phi at some own vertices.
using VertexValues = std::function<std::vector<double>(const std::vector<Index>& vertices)>;

/// Asks for the values at all own vertices.
template <int dim>
Band sweep_all(const Mesh<dim>& mesh, Band::Layer last_layer, const VertexValues& new_values);

/// Asks once for each vertex that the front sweeps over or has in its new band, and for few others.
/// The step takes points of the `old_front` to the `ends`.
template <int dim>
Band sweep(const Mesh<dim>& mesh, const Front<dim>& old_front, std::span<const double> old_phi,
           const std::vector<Location<dim>>& ends, Band::Layer last_layer,
           const VertexValues& new_values);

}  // namespace isofront
