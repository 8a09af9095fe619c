#pragma once

#include "geometry/front/front_snapshot.h"
#include "physics/flow/flow_step.h"

namespace isofront {

/// The velocity with which a flow moves its front, and its rate of change along the normals.
template <int dim>
class FrontVelocity {
 public:
  /// At the closest places on the last front, and its time; zero if there is none.
  Particles<dim> last_at(std::span<const Point<dim>> points) const {
    return last_ ? Particles<dim>(last_->values_at(points)) : Particles<dim>(points.size());
  }

  /// The same, extrapolated to a time.
  void predict(std::span<const Point<dim>> points, double time,
               std::span<Tensor<1, dim>> velocities) const {
    std::ranges::copy(last_at(points).velocities_after(last_ ? time - last_->time : 0),
                      velocities.begin());
  }

  /// Takes the result of a step, and returns it at the points of the front. Collective.
  Particles<dim> take(const FlowStepStart<dim>& step, const FlowState<dim>& solved);

  void forget() { last_.reset(); }

  /// See FrontField::follow().
  void follow(const Front<dim>& front) { FrontSnapshot<dim>::cover(last_, box_of(front)); }

  void archive(const Archive& archive) {
    FrontSnapshot<dim>::archive(archive, last_);
    if (archive.is_loading())  // It is read before it learns of a front.
      FrontSnapshot<dim>::cover(last_, Box<dim>::everything());
  }

 private:
  std::unique_ptr<FrontSnapshot<dim>> last_;
};

/// Those of a solution at the points of its front: the outer fluid's, if they jump. Collective.
template <int dim>
std::vector<Tensor<1, dim>> velocities_of_front(const FlowStepStart<dim>& step,
                                                const FlowState<dim>& solved);

}  // namespace isofront
