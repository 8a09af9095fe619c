#pragma once

#include "simulation/bodies.h"

namespace isofront {

/// Keeps the volume of each of the Bodies, by shifting each component of the front along its
/// normal.
///
/// Bodies that merge add up their volumes, and those that split share what is missing by their
/// areas. One that vanishes leaves its volume to the nearest on its side.
template <int dim>
class BodyVolumes {
 public:
  /// Before a step. The first one takes the present volumes.
  void open(const LevelSet<dim>& level_set, double time);

  /// After it.
  void restore(LevelSet<dim>& level_set, double time);

  /// The sum of the magnitudes of what the last call added to the inner bodies.
  double corrections() const { return corrections_; }

  void archive(const Archive& archive);

 private:
  void correct(LevelSet<dim>& level_set, double time, std::vector<double>& advances);
  std::vector<Index> families_of(const Bodies<dim>& bodies, const LevelSet<dim>& level_set) const;
  void remember(const Bodies<dim>& bodies, const LevelSet<dim>& level_set, double time);
  Index old_body(Index old_point, int side) const {
    return static_cast<Index>(last_->values[2 * std::size_t{old_point} + side]);
  }

  std::unique_ptr<FrontSnapshot<dim>> last_;  // With the inner and the outer body at each point.
  double time_ = 0;

  // For each of those bodies.
  std::vector<double> targets_;
  std::vector<Index> are_open_;
  std::vector<double> inflows_;

  double corrections_ = 0;
};

}  // namespace isofront
