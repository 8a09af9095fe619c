#pragma once

#include <isofront/mesh/mesh.h>

// Quadrilaterals, pyramids, prisms and hexahedra as simplices on the same vertices, which come in
// VTK's order. Each face is cut through its lowest vertex, and each cell is the cone from its own
// lowest vertex over the faces. So neighbours conform (Dompierre et al. 1999).
namespace isofront {

/// Appends the simplices of a convex cell, which may be one itself. Throws InputError.
template <int dim>
void split_cell(const std::vector<Point<dim>>& points, std::span<const Index> cell,
                std::vector<Cell<dim>>& simplices);

/// The faces that those simplices have on a face of the cell.
template <int dim>
std::vector<std::array<Index, dim>> split_face(const std::vector<Point<dim>>& points,
                                               std::vector<Index> face);

}  // namespace isofront
