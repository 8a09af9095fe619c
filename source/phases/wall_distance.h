#pragma once

#include "geometry/search/facet_tree.h"
#include "phases/tiling.h"

namespace isofront {

/// Finds the nearest places on the curved interfaces around each phase.
template <int dim>
class WallDistance {
 public:
  struct Result {
    double distance = std::numeric_limits<double>::infinity();  ///< Negative inside the phase.
    Index neighbour = no_index;                                 ///< The phase beyond that place.
    Point<dim> place{};
    Tensor<1, dim> way{};  ///< By which tension moves that place.
  };

  WallDistance(const Tiling<dim>& tiling, const Periodicity<dim>& periodicity);

  /// For a point in the phase `label`.
  Result from(Index phase, const Point<dim>& x, Index label) const;

  /// The corners of the walls at the junctions of three phases that are `wanted`, in any order.
  std::vector<Point<dim>> junctions(
      const std::function<bool(Index, Index, Index, const Point<dim>&)>& wanted) const;

  /// The phase of a point that is near `phase`, by its side of the nearest place on the walls.
  Index phase_near(Index phase, const Point<dim>& x) const;

  /// The same for a point that may lie a few phases on.
  Index phase_from(Index phase, const Point<dim>& x) const;

  /// The phase at the `end` of a short way, whose `start` is known to lie in the phase `label`.
  Index phase_after(Index label, const Point<dim>& start, const Point<dim>& end) const;

 private:
  struct Interface {
    std::vector<Wall<dim>> walls;
    FacetTree<dim> tree;

    Index beyond(Index phase) const { return walls[0].sides[walls[0].sides[0] == phase ? 1 : 0]; }
  };
  struct Foot {
    const Interface* interface = nullptr;
    const Wall<dim>* wall = nullptr;
    double distance = std::numeric_limits<double>::infinity();
    Tensor<1, dim> away{};  // From the place to the point.
    Point<dim> place{};
    double sag = 0;
    Tensor<1, dim> way{};
  };

  void improve(const Interface& interface, const Point<dim>& x, Foot& foot) const;
  Foot nearest(Index phase, const Point<dim>& x, Index favourite) const;
  Index phase_by(Index phase, const Foot& foot) const;

  Periodicity<dim> periodicity_;
  std::vector<Interface> interfaces_;
  std::vector<std::vector<Index>> interfaces_at_;  // By phase.
};

}  // namespace isofront
