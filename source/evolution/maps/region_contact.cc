#include "evolution/maps/region_contact.h"

#include "evolution/characteristics/flow.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_share.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <int dim>
bool holds_any(const ScalarFunction<dim>& region, const std::vector<Point<dim>>& points) {
  return region && std::ranges::any_of(sample<dim>(region, points, 0),
                                       [](double value) { return value < 0; });
}

}  // namespace

// The regions are read along the paths, twice in each cell. Their outlines on the mesh would not
// do, since that may be too coarse to show them until the front is near.
template <int dim>
double time_before_contact(const Mesh<dim>& mesh, const Front<dim>& front,
                           const Motion<dim>& motion, const FlowStep<dim>& step) {
  const double length = step.taken.length;
  if (!motion.mask && !motion.source)
    return length;
  std::vector<Point<dim>> points = own_part(front, front.points);
  std::vector<Index> near(points.size());
  parallel_for(near.size(), [&](Index i) { near[i] = front.edge_of(front.own_points[i]).inside; });

  std::vector<Location<dim>> starts;
  const double longest = length / step.taken.substeps;
  double piece = std::min(longest, length / (1 + 2 * step.cells));
  for (double done = 0; done < length;) {
    const double next = std::min(length, done + piece);
    std::vector<Point<dim>> ends = points;
    auto places = Flow<dim>(mesh, motion, step.from + done, step.from + next, 1)
                      .carry_within_mesh(ends, near, starts);
    const double halves = mesh.team().max(parallel_max(points.size(), [&](Index i) {
      const Tensor<1, dim> way = mesh.periodicity().offset(points[i], places[i].point);
      const double width = std::min(mesh.size_at(near[i]), width_along(mesh, near[i], unit(way)));
      return way.norm() > 0 ? 2 * way.norm() / width : 0;
    }));
    piece = std::min(longest, (next - done) * 0.9 / std::max(halves, 0.45));
    if (halves > 1)
      continue;
    parallel_for(points.size(), [&](Index i) {
      points[i] = mesh.periodicity().wrap(places[i].point);
      near[i] = mesh.cell(places[i].cell)[0];
    });
    if (mesh.team().any(holds_any(motion.mask, points) || holds_any(motion.source, points)))
      return done;
    done = next;
    starts = std::move(places);
  }
  return length;
}

template double time_before_contact(const Mesh<2>&, const Front<2>&, const Motion<2>&,
                                    const FlowStep<2>&);
template double time_before_contact(const Mesh<3>&, const Front<3>&, const Motion<3>&,
                                    const FlowStep<3>&);

}  // namespace isofront
