#pragma once

#include "base/owned_loops.h"
#include "surface/corners.h"
#include "surface/trace_space.h"

namespace isofront {

/// How a front came from the one a step earlier. All fields on it share this.
template <int dim>
struct FrontPassage {
  /// `new_front` is that of `field` at `now`. Neither front may be empty, and all must outlive this
  /// object.
  FrontPassage(const FieldView<dim>& field, const Front<dim>& new_front,
               const std::shared_ptr<const Front<dim>>& old_front, const Motion<dim>& its_motion,
               double now, const TakenStep& taken)
      : mesh(field.mesh), front(new_front), motion(its_motion), time(now), step(taken.length) {
    side_by_side(
        front.team, [&] { departure = trace_back(mesh, front, old_front, motion, time, taken); },
        [&] { space.emplace(mesh, front); });
    corners = flow_into_corners(field, front, departure, motion, time, step);
  }

  const Mesh<dim>& mesh;
  const Front<dim>& front;
  const Motion<dim>& motion;
  double time;
  double step;
  Departure<dim> departure;
  CornerFlow<dim> corners;
  std::optional<TraceSpace<dim>> space;
};

}  // namespace isofront
