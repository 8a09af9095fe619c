#pragma once

#include <isofront/geometry/front.h>

#include "geometry/fits/reconstruction.h"

namespace isofront {

/// How a field is interpolated along an edge to find its zero.
enum class EdgeInterpolation { linear, cubic };

/// Where the front crosses an edge.
template <int dim>
Point<dim> position(const Mesh<dim>& mesh, const CutEdge& edge) {
  if (edge.fraction == 1)
    return mesh.point(edge.outside);
  return mesh.periodicity().wrap(mesh.point(edge.inside) +
                                 edge.fraction * mesh.offset(edge.inside, edge.outside));
}

/// Both ends of each edge, with repetitions.
inline std::vector<Index> vertices_of(const std::vector<CutEdge>& edges) {
  std::vector<Index> vertices;
  vertices.reserve(2 * edges.size());
  for (const CutEdge& edge : edges) {
    vertices.push_back(edge.inside);
    vertices.push_back(edge.outside);
  }
  return vertices;
}

/// Finds the components of a front from its facets.
template <int dim>
void label_components(Front<dim>& front);

/// The edges on which a field changes sign, with its zeros, and without their points.
template <int dim>
std::vector<CutEdge> find_cut_edges(const FieldView<dim>& field, EdgeInterpolation interpolation);

/// The front that crosses those edges. Without `normals` for them, it has the field's.
template <int dim>
Front<dim> front_through(const FieldView<dim>& field, std::vector<CutEdge>&& edges,
                         const std::vector<Tensor<1, dim>>& normals = {});

/// The front of a field whose changes of sign all lie within its band.
template <int dim>
Front<dim> extract_front(const FieldView<dim>& field, EdgeInterpolation interpolation) {
  return front_through(field, find_cut_edges(field, interpolation));
}

}  // namespace isofront
