#pragma once

#include <isofront/geometry/front.h>
#include <isofront/mesh/adapt.h>

#include "geometry/search/mesh_locator.h"

namespace isofront::detail {

/// The front's mesh, as seen from the cells of the physics, which may be coarser.
///
/// A member needs all fine cells within its coarse ones. So of a distributed mesh it takes a copy
/// with as many rings of ghosts as that takes.
template <int dim>
class FineLevel {
 public:
  /// `coarse` must outlive this object. Throws InputError.
  FineLevel(const Mesh<dim>& front_mesh, const MeshLocator<dim>& coarse);

  /// Takes phi and its front on the front's mesh.
  void take(const Mesh<dim>& front_mesh, std::span<const double> phi, const Front<dim>& front);

  std::uint64_t identity() const { return identity_; }
  const Mesh<dim>& mesh() const { return copy_ ? copy_->mesh : coarse_.mesh(); }
  const std::vector<double>& phi() const { return phi_; }

  /// Where the front crosses an edge of mesh(), as split_simplex() asks.
  double operator()(Index inside, Index outside) const {
    return crossings_.cut_edge(inside, outside).fraction;
  }

  std::span<const Index> cells_in(Index coarse_cell) const { return cells_[coarse_cell]; }
  std::span<const Index> facets_in(Index coarse_cell) const { return facets_[coarse_cell]; }

  /// Whether the two above are right for a coarse cell. Facets are known in the owned cells only.
  bool knows(Index coarse_cell) const;

 private:
  std::vector<std::array<Index, 1>> holders_of(const std::vector<Point<dim>>& points) const;
  void find_cells();
  bool covers_known_cells() const;
  void check_halo(const Front<dim>& front) const;
  void take_crossings_from_owners(const Mesh<dim>& front_mesh, const Front<dim>& front);

  const MeshLocator<dim>& coarse_;
  std::uint64_t identity_;
  std::optional<Adaptation<dim>> copy_;  // Unless the coarse mesh is the front's.
  std::vector<std::uint64_t>
      names_;  // In a team: those that its vertices have on the front's mesh.
  std::vector<std::array<Index, 1>> holders_;  // For each fine cell, the cell that contains it.
  Adjacency cells_;
  Adjacency facets_;
  std::vector<double> phi_;
  Front<dim> crossings_;  // Only its cut edges.
};

}  // namespace isofront::detail
