#pragma once

#include <isofront/mesh/mesh.h>

#include "evolution/maps/tile_kernels.h"

namespace isofront {

/// Where a map leads that does not cover a point.
template <int dim>
Point<dim> nowhere() {
  return std::numeric_limits<double>::quiet_NaN() * Point<dim>();
}

/// Where the points of a mesh's bounding box were some time ago. The box is divided into a tree of
/// tiles, on each of which the displacement is a product of Chebyshev polynomials. So a point is
/// found without a search, and each member of a team has the same map, whatever its mesh.
template <int dim>
class FlowMap {
 public:
  static constexpr int order = tile_kernels::order;
  static constexpr int n_terms = dim == 2 ? order * order : order * order * order;

  /// The coefficients, with the first axis running slowest, and the component fastest.
  using Tile = std::array<double, std::size_t{n_terms} * dim>;

  /// A node of the tree, with its place.
  struct Patch {
    Index node;
    Point<dim> lower;
    Tensor<1, dim> sides;
  };

  FlowMap() = default;

  /// A map that knows no point yet, whose roots() are about as wide as they are long.
  explicit FlowMap(const Mesh<dim>& mesh);

  std::vector<Patch> roots() const;

  /// The child with the number k lies on the upper side of the axis d if bit d of k is set.
  std::array<Patch, 1 << dim> split(const Patch& patch);
  void set_tile(const Patch& patch, const Tile& tile);

  /// Not finite where it has no tile. Beyond the box it displaces as at the nearest place.
  Point<dim> operator()(const Point<dim>& x) const;

  /// The same, and multiplies `jacobian` from the left by its own.
  Point<dim> operator()(const Point<dim>& x, Tensor<2, dim>& jacobian) const;

  /// The displacement that a tile would give at `x`, within its patch.
  Tensor<1, dim> displacement(const Tile& tile, const Patch& patch, const Point<dim>& x) const;

  std::size_t bytes() const { return tiles_.size() * sizeof(Tile); }

  /// Throws InputError for a tree that is damaged.
  void archive(const Archive& archive);

 private:
  struct Place {
    const Tile* tile = nullptr;
    std::array<double, dim> local{};  // From -1 to 1.
    double scale = 2;                 // Their rate of change, per side of a root.
  };
  Place place_of(const Point<dim>& x) const;

  tile_kernels::Sum sum_ = tile_kernels::sum_for(dim, false);
  tile_kernels::Sum sum_with_derivatives_ = tile_kernels::sum_for(dim, true);
  Periodicity<dim> periodicity_;
  Point<dim> lower_;
  Tensor<1, dim> root_sides_;
  std::array<int, dim> counts_{};  // Of the roots, which are the first nodes.
  std::vector<Index> children_;    // For each node, the first of them or no_index.
  std::vector<Index> tile_of_;     // For each node; may be no_index.
  std::vector<Tile> tiles_;
};

}  // namespace isofront
