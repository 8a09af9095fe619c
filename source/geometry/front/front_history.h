#pragma once

#include "geometry/front/front_snapshot.h"

namespace isofront {

/// The last two fronts with their values, from which those at a later time are extrapolated.
template <int dim>
struct FrontHistory {
  /// It replaces a last one of the same time. Collective.
  void add(std::shared_ptr<const Front<dim>> front, std::span<const double> values, double time) {
    if (last && last->time < time)
      before = std::move(last);
    last = std::make_unique<FrontSnapshot<dim>>(std::move(front), values, time);
    follow(*last->front);
  }

  /// Gives both the halo of a later front, whose members may have other boxes. Collective.
  void follow(const Front<dim>& later) { cover(box_of(later)); }

  void cover(const Box<dim>& box) {
    FrontSnapshot<dim>::cover(last, box);
    FrontSnapshot<dim>::cover(before, box);
  }

  /// The multiple of the change from `before` to `last` that is added by `time`. Much further
  /// ahead, noise would outweigh the trend.
  double ahead(double time) const {
    return before ? std::min(2.0, (time - last->time) / (last->time - before->time)) : 0;
  }

  void archive(const Archive& archive) {
    FrontSnapshot<dim>::archive(archive.part("last"), last);
    FrontSnapshot<dim>::archive(archive.part("before"), before);
  }

  std::unique_ptr<FrontSnapshot<dim>> last;
  std::unique_ptr<FrontSnapshot<dim>> before;
};

}  // namespace isofront
