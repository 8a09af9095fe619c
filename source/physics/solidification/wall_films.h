#pragma once

#include <isofront/fem/solidification.h>

#include "mesh/simplex.h"

namespace isofront {

/// Nucleation on walls. Where a boundary with a condition is too warm for the solid on it, or too
/// cold for the liquid, the other phase starts as a film of a fiftieth of a cell.
template <int dim>
class WallFilms {
 public:
  /// `temperatures` are those of both sides.
  void find(const Scene<dim>& scene, const SolidificationProblem<dim>& problem,
            const std::array<NodalField<dim>, 2>& temperatures, bool is_start);

  /// Whether any are to start now.
  bool start() const { return !corners_[0].empty() || !corners_[1].empty(); }

  /// Whether the scene has one that grows, and is still about as thin as a new one.
  bool has_young() const { return has_young_; }

  /// Of the last that started, or were young.
  double thickness() const { return thickness_; }

  /// Until the next wall reaches the temperature at which one starts, at its present pace.
  double time_to_next() const { return time_to_next_; }

  /// The signed distance to those that are to start, of one phase; or nothing.
  ScalarFunction<dim> region(Side phase) const;

  void archive(const Archive& archive);

 private:
  std::array<std::vector<Point<dim>>, 2> corners_;  // Of their faces, for each phase.
  double thickness_ = 0;
  double margin_ = HUGE_VAL;  // The least that a bare wall lacks of that temperature, at time_.
  double time_ = 0;
  double time_to_next_ = HUGE_VAL;
  bool has_young_ = false;
  bool started_liquid_ = false;
};

}  // namespace isofront
