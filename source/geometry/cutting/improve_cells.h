#pragma once

#include "geometry/cutting/editable_mesh.h"

namespace isofront {

/// For each vertex, whether most cells at it are poor, as they are in the layers on a wall.
template <int dim>
std::vector<bool> vertices_in_layers(const Mesh<dim>& mesh);

/// Raises the quality of poor cells by swaps, collapses, splits and smoothing, each of which must
/// improve the worst cell that it touches. Rigid borders keep their shape, and the vertices of the
/// others stay on them. Cells at the vertices of the original mesh that are `in_layers` are left
/// alone.
template <int dim>
void improve_cells(EditableMesh<dim>& mesh, const std::vector<bool>& in_layers);

}  // namespace isofront
