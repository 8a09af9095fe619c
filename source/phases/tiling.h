#pragma once

#include <isofront/geometry/front.h>

#include "mesh/simplex.h"
#include "phases/star_weights.h"

namespace isofront {

/// A facet between two phases.
template <int dim>
struct Wall {
  FacetCorners<dim> corners;
  std::array<Index, 2> sides;  ///< The normal points from the lower number to the higher.

  /// The facet lies this far in front of the curved interface, as a quadratic form in its
  /// barycentric coordinates.
  std::array<std::array<double, dim>, dim> sag;

  std::array<Tensor<1, dim>, dim> ways{};  ///< By which tension moves its corners in a cycle.
  bool is_own = true;                      ///< Or else it lies in a halo.
};

/// How phases divide a mesh. Each member of a team has all volumes. See tiling_share.h.
template <int dim>
struct Tiling {
  std::vector<Index> labels;  ///< The phase of each vertex.
  std::vector<Wall<dim>> walls{};
  std::vector<double> volumes{};
  Team sharers{};  ///< Each wall is own to one of these.
};

/// The score of a phase at a vertex; infinite where it has none. It is called from several threads.
using Scores = std::function<double(Index phase, Index vertex)>;

/// Gives each place to the phase whose score, linear in each cell, is lowest. `labels` are those
/// phases at the vertices, with ties going to the lower number. A thin tip that holds no vertex
/// reaches only a few cells beyond its last one. The walls are those in the own cells.
template <int dim>
Tiling<dim> tile(const Mesh<dim>& mesh, const StarWeights<dim>& stars, std::vector<Index> labels,
                 std::size_t n_phases, const Scores& scores);

/// Renames each phase as `new_phases` says, and drops the walls within one, and all sags.
template <int dim>
Tiling<dim> merged(Tiling<dim> tiling, const std::vector<Index>& new_phases);

/// The edges between vertices with different labels, from the lower label, cut in the middle.
template <int dim>
std::vector<CutEdge> edges_between_phases(const Mesh<dim>& mesh, const std::vector<Index>& labels);

}  // namespace isofront
