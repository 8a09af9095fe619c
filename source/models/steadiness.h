#pragma once

#include <isofront/geometry/scene.h>

#include "geometry/front/front_share.h"
#include "geometry/front/front_snapshot.h"

namespace isofront {

/// Notices that a front has come to rest, or has vanished.
template <int dim>
class Steadiness {
 public:
  /// It is at rest if no point has moved by `tolerance` cells within the time `window`.
  void watch(const Scene<dim>& scene, double window, double tolerance) {
    is_steady_ = scene.front.empty();
    if (is_steady_ || (scene.time > 0 && earlier_ && scene.time < earlier_->time + window))
      return;
    if (scene.time > 0 && earlier_) {
      const std::vector<double> sizes = cell_sizes(scene.mesh, scene.front);
      FrontSnapshot<dim>::cover(earlier_, box_of(scene.front));
      is_steady_ =
          max_over_points(scene.front, [&](Index p) {
            return std::sqrt(earlier_->locator.locate(scene.front.points[p]).distance_square) /
                   sizes[p];
          }) < tolerance;
    }
    earlier_ = std::make_unique<FrontSnapshot<dim>>(std::make_shared<const Front<dim>>(scene.front),
                                                    std::span<const double>(), scene.time);
  }

  bool is_steady() const { return is_steady_; }

  void archive(const Archive& archive) {
    archive("is steady", is_steady_);
    FrontSnapshot<dim>::archive(archive.part("earlier"), earlier_);
  }

 private:
  bool is_steady_ = false;
  std::unique_ptr<FrontSnapshot<dim>> earlier_;
};

}  // namespace isofront
