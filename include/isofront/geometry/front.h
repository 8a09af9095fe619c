#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// An edge of the mesh from a vertex with phi < 0 to one with phi >= 0.
struct CutEdge {
  Index inside;
  Index outside;
  double fraction;  ///< Where the front crosses, from 0 at `inside` to 1 at `outside`.
  Index point;      ///< The front's point there; no_index if the front only touches a vertex.
};

/// Consecutive numbers.
struct IndexRange {
  Index first = 0;
  Index size = 0;

  Index operator[](std::size_t i) const { return first + static_cast<Index>(i); }
  bool contains(Index number) const { return number - first < size; }
};

namespace detail {
template <int dim>
struct FrontHalo;
}  // namespace detail

/// The zero set of a level set function, as segments or triangles that share their points.
///
/// It is watertight except at the boundary of the mesh. Segments run counter-clockwise around the
/// inside, and triangles face outward.
///
/// On a distributed mesh, each member has all points and facets. On one in parts, it has only its
/// own and a halo that spans the narrow band, and integrals over the front are collective. Cells
/// and edges are known for the own ones, and may be no_index for the others.
template <int dim>
struct Front {
  using Facet = std::array<Index, dim>;

  std::vector<Point<dim>> points;
  std::vector<Tensor<1, dim>> normals;  ///< Outward unit normals at the points.
  std::vector<Index> components;        ///< The connected component of each point.
  Index n_components = 0;
  std::vector<Facet> facets;

  std::vector<Index> facet_cells;  ///< The cell of the mesh that holds each facet.
  std::vector<CutEdge> cut_edges;  ///< Sorted by `inside`, then by `outside`.
  std::vector<Index> point_edges;  ///< One of the cut edges that hold each point.

  Periodicity<dim> periodicity;  ///< That of the mesh.

  Team team;
  IndexRange own_points;
  IndexRange own_facets;  ///< Those in the own cells.

  bool is_axisymmetric = false;                          ///< As the mesh is.
  std::shared_ptr<const detail::FrontHalo<dim>> halo{};  ///< For the library's own use.

  bool empty() const { return facets.empty(); }
  Index component_of(Index facet) const { return components[facets[facet][0]]; }
  const CutEdge& edge_of(Index point) const { return cut_edges[point_edges[point]]; }

  /// The cut edge between two vertices, which must exist.
  const CutEdge& cut_edge(Index inside, Index outside) const;

  std::array<Point<dim>, dim> corners(Index facet) const {
    std::array<Point<dim>, dim> result;
    for (int k = 0; k < dim; ++k)
      result[k] = points[facets[facet][k]];
    return periodicity.joined(result);
  }

  /// The length or area of a facet; or the area that it sweeps around the axis.
  double measure(Index facet) const;
};

/// Curvatures at the points of a front. On a sphere of radius r they are 2/r and 1/r^2.
struct Curvatures {
  std::vector<double> kappa;  ///< The divergence of the normal.
  std::vector<double> gauss;  ///< The product of the principal curvatures; 0 in the plane.
};

/// The front of `phi`, which has a value for each vertex. Its points lie on the zero set of the
/// cubic reconstruction along each edge. Throws InputError if `phi` does not fit the mesh.
template <int dim>
Front<dim> extract_front(const Mesh<dim>& mesh, std::span<const double> phi);

/// The curvatures of the front that was extracted from `phi`, to second order.
template <int dim>
Curvatures curvatures(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front);

}  // namespace isofront
