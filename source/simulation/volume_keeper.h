#pragma once

#include "simulation/body_volumes.h"

namespace isofront {

/// Keeps the volume of the inside, by shifting the whole front along its normal; or those of its
/// bodies, if the motion asks for that.
template <int dim>
class VolumeKeeper {
 public:
  /// `motion` must outlive this object. Unless that preserves the volume by its own speed, its
  /// velocity must have no divergence. Throws RunError if it has.
  VolumeKeeper(const Motion<dim>& motion, const LevelSet<dim>& level_set, double time);
  VolumeKeeper(const Motion<dim>& motion, const Archive& saved) : motion_(motion) {
    archive(saved);
  }

  void archive(const Archive& archive) {
    if (motion_.keeps_bodies) {
      archive_if_known(archive, "correction", correction_);
      return bodies_.archive(archive.part("bodies"));
    }
    archive("target", target_);
    archive("correction", correction_);
    archive("was crossing", was_crossing_);
  }

  /// The uniform speed that makes up for the rest of the motion; 0 if the motion has none.
  double added_speed(const LevelSet<dim>& level_set, std::span<const double> quantity,
                     double time) const;

  /// To be called before each step.
  void open(const LevelSet<dim>& level_set, double time) {
    if (motion_.keeps_bodies)
      bodies_.open(level_set, time);
  }

  /// To be called after each step. Throws RunError.
  void restore(LevelSet<dim>& level_set, double time);

  /// The volume that the last call added.
  double correction() const { return correction_; }

  /// See Statistics.
  std::optional<double> body_corrections() const {
    return motion_.keeps_bodies ? std::optional(bodies_.corrections()) : std::nullopt;
  }

 private:
  bool crosses_boundary(const LevelSet<dim>& level_set, double time) const;
  void check_divergence(const Front<dim>& front, double time) const;

  const Motion<dim>& motion_;
  BodyVolumes<dim> bodies_;
  double target_ = 0;
  double correction_ = 0;
  bool was_crossing_ = false;
};

}  // namespace isofront
