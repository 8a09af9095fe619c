#pragma once

#include "geometry/search/point_tree.h"
#include "phases/wall_distance.h"
#include "phases/wall_motion.h"

namespace isofront {

/// At which one region invades another.
template <int dim>
double net_speed(const Regions<dim>& regions, Index invader, Index other, const Point<dim>& x,
                 double time) {
  const auto speed = [&](Index a, Index b) {
    double value = 0;
    if (const auto found = regions.speed_functions.find({a, b});
        found != regions.speed_functions.end())
      found->second({&x, 1}, time, {&value, 1});
    const auto found = regions.speeds.find({a, b});
    return found == regions.speeds.end() ? value : value + found->second;
  };
  return speed(invader, other) - speed(other, invader);
}

/// The functions of the regions at the end of a cycle, at any place near the walls.
template <int dim>
class CycleMap {
 public:
  /// Where the material at a place was at the start.
  struct Foot {
    Point<dim> place;
    Index phase = no_index;
  };

  /// `regions` must outlive this object. Formulas are not read beyond the time `end`.
  CycleMap(const Tiling<dim>& start, const Periodicity<dim>& periodicity,
           const Regions<dim>& regions, double time, double length, double end);

  const WallDistance<dim>& walls() const { return walls_; }

  /// Whether any foot differs from its place.
  bool carries() const { return regions_.velocity || regions_.curvature_coefficient > 0; }

  /// Of a place that lay in the phase `label` at the start.
  Foot foot_of(const Point<dim>& x, Index label) const;

  /// Given the phase's wall that is nearest to the foot, among cells of some size.
  double value_from(Index phase, const typename WallDistance<dim>::Result& nearest,
                    double cell) const;

  /// How far a place lies in front of the interface between two phases.
  double height_at(const Point<dim>& x, const std::array<Index, 2>& sides, double cell) const;

 private:
  std::vector<Point<dim>> find_cores() const;

  /// Each place moves with the velocity and with the nearest wall. `near` is a phase close to it.
  Point<dim> place_before(Point<dim> x, Index near) const;

  const Regions<dim>& regions_;
  Periodicity<dim> periodicity_;
  WallDistance<dim> walls_;
  double length_;
  double middle_;
  std::vector<Point<dim>> cores_ = find_cores();
  PointTree<dim> core_tree_{cores_, periodicity_};
};

}  // namespace isofront
