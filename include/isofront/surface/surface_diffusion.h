#pragma once

#include <isofront/geometry/front_field.h>
#include <isofront/geometry/scene.h>

namespace isofront {

/// The normal speed  B Laplace_S kappa,  by which a solid's surface relaxes. It keeps
/// the volume of each body, and meets the boundary of the mesh at a right angle.
///
/// Show it each scene from Problem::physics, heed its step in Problem::advice, and set
/// Motion::needs_distance. The steps are then in proportion to the cell size.
template <int dim>
class SurfaceDiffusion {
 public:
  /// Throws InputError unless B is positive.
  explicit SurfaceDiffusion(double coefficient);

  void advance(const Scene<dim>& scene);

  /// It sees all later calls of advance().
  ScalarFunction<dim> normal_speed() const { return speed_.function(); }
  double largest_step() const { return largest_step_; }

  void archive(const Archive& given);

 private:
  double coefficient_;
  FrontField<dim> speed_;
  double time_ = 0;
  double largest_step_ = 0;
};

}  // namespace isofront
