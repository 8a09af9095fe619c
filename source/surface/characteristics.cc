#include "surface/characteristics.h"

#include "evolution/characteristics/flow.h"
#include "geometry/front/front_share.h"
#include "mesh/revolution.h"

namespace isofront {
namespace {

/// Orthogonal unit vectors that span the plane with this normal.
template <int dim>
std::array<Tensor<1, dim>, dim - 1> tangents(const Tensor<1, dim>& normal) {
  if constexpr (dim == 2) {
    return {dealii::cross_product_2d(normal)};
  } else {
    Tensor<1, dim> axis;
    axis[std::abs(normal[0]) < 0.5 ? 0 : 1] = 1;
    const Tensor<1, dim> first = unit(dealii::cross_product_3d(normal, axis));
    return {first, dealii::cross_product_3d(normal, first)};
  }
}

/// For finite differences along the front.
template <int dim>
double probe_spacing(const Mesh<dim>& mesh, const Front<dim>& front, Index point) {
  return mesh.offset(front.edge_of(point).inside, front.edge_of(point).outside).norm() / 8;
}

/// The height of `x` over the curved surface that the normals of a facet suggest. It is exact for
/// spheres; the flat facet would lose area in each step.
template <int dim>
double height_over(const Front<dim>& front, const FrontHit<dim>& hit, const Tensor<1, dim>& normal,
                   const Point<dim>& x) {
  double height = 0;
  for (int k = 0; k < dim; ++k) {
    const Index corner = front.facets[hit.facet][k];
    height += hit.weights[k] * front.periodicity.offset(front.points[corner], x) *
              (front.normals[corner] + normal) / 2;
  }
  return height;
}

/// The trapezoidal rule for the velocity and for the direction of the normal motion. The length of
/// that motion is what leads onto the old front, so it is right for any law, and under masks.
template <int dim>
std::vector<Point<dim>> feet_on_old_front(const Mesh<dim>& mesh, const Front<dim>& front,
                                          const Front<dim>& old_front,
                                          const FrontLocator<dim>& locator,
                                          const Motion<dim>& motion, double time, double step,
                                          Departure<dim>& departure) {
  const IndexRange own = front.own_points;
  const std::vector<Point<dim>> points = own_part(front, front.points);
  const std::vector<Tensor<1, dim>> drift =
      sample<dim>(motion.velocity, points, time_within(time - step, time, 1));
  std::vector<Tensor<1, dim>> velocities = own_part(front, departure.velocities);
  std::vector<double> travels(own.size);
  std::vector<Point<dim>> feet(own.size);
  std::vector<FrontHit<dim>> hits(own.size);
  parallel_for(own.size, [&](Index i) {
    feet[i] = points[i] - step * velocities[i];
    hits[i] = locator.locate(feet[i]);
    travels[i] = step * (velocities[i] - drift[i]) * front.normals[own[i]];
  });

  for (int pass = 0; pass < 2; ++pass) {
    parallel_for(own.size, [&](Index i) { feet[i] = within_bounds(mesh, feet[i]); });
    const std::vector<Tensor<1, dim>> old_drift =
        sample<dim>(motion.velocity, feet, time_within(time - step, time, 0));
    parallel_for(own.size, [&](Index i) {
      const Tensor<1, dim>& normal = front.normals[own[i]];
      const auto old_normal = [&] {
        return unit(interpolate(old_front, old_front.normals, hits[i]));
      };
      const Tensor<1, dim> direction =
          normal * old_normal() > 0.5 ? unit(normal + old_normal()) : normal;
      feet[i] = points[i] - step / 2 * (drift[i] + old_drift[i]) - travels[i] * direction;
      hits[i] = locator.walk(feet[i], hits[i].facet);
      if (const double cosine = direction * old_normal(); cosine > 0.5) {
        const double cell = mesh.size_at(front.edge_of(own[i]).inside);
        const double gap = std::clamp(
            height_over(old_front, hits[i], old_normal(), feet[i]) / cosine, -cell, cell);
        feet[i] -= gap * direction;
        travels[i] += gap;
      }
      velocities[i] = drift[i] + travels[i] / step * normal;
    });
  }
  departure.velocities = completed(front, std::move(velocities));
  departure.normal_travel = completed(front, std::move(travels));
  return completed(front, std::move(feet));
}

/// The feet of the corners of a facet, in the same period as those corners.
template <int dim>
FacetCorners<dim> feet_of(const Front<dim>& front, const std::vector<Point<dim>>& feet,
                          Index facet) {
  FacetCorners<dim> corners = front.corners(facet);
  for (int k = 0; k < dim; ++k)
    corners[k] += feet[front.facets[facet][k]] - front.points[front.facets[facet][k]];
  return corners;
}

/// The factor by which the measure changes from the facets around each point to their feet. Unlike
/// the curvature, this stays right at corners.
template <int dim>
std::vector<double> stretches(const Front<dim>& front, const std::vector<Point<dim>>& feet) {
  std::vector<std::array<double, 2>> measures(front.own_facets.size);
  parallel_for(measures.size(), [&](Index i) {
    const Index f = front.own_facets[i];
    const FacetCorners<dim> before = feet_of(front, feet, f);
    measures[i] = {area_vector<dim>(before).norm() * girth(front.is_axisymmetric, before),
                   front.measure(f)};
  });
  std::vector<double> factors(front.points.size());
  std::vector<double> around(front.points.size());
  for (Index i = 0; i < measures.size(); ++i)
    for (const Index point : front.facets[front.own_facets[i]]) {
      factors[point] += measures[i][0];
      around[point] += measures[i][1];
    }
  sum_copies(front, factors);
  sum_copies(front, around);
  for (Index p = 0; p < factors.size(); ++p)
    factors[p] = around[p] > 0 ? factors[p] / around[p] : 1;
  return factors;
}

/// The factor by which a flow changes the measure at each point, by central differences. Over a
/// long step, the ratio of a facet's measures would be too coarse: its error is the strain times h.
template <int dim>
std::vector<double> stretches(const Mesh<dim>& mesh, const Front<dim>& front,
                              const Flow<dim>& flow) {
  constexpr int per_point = 2 * (dim - 1);
  const auto spacing = [&](Index p) { return probe_spacing(mesh, front, p); };
  // The probes stay off an axis, around which the stretch is even.
  const auto centre = [&](Index p) {
    Point<dim> x = front.points[p];
    x[0] = front.is_axisymmetric ? std::max(x[0], spacing(p)) : x[0];
    return x;
  };
  std::vector<Point<dim>> probes(per_point * front.own_points.size);
  parallel_for(front.own_points.size, [&](std::size_t i) {
    const Index p = front.own_points[i];
    const auto directions = tangents(front.normals[p]);
    for (int k = 0; k < per_point; ++k)
      probes[i * per_point + k] =
          centre(p) + (k % 2 == 0 ? 0.5 : -0.5) * spacing(p) * directions[k / 2];
  });
  probes = flow.carry(std::move(probes));
  return at_points(front, [&](Index p) {
    const Point<dim>* const ends = &probes[std::size_t{p - front.own_points.first} * per_point];
    const Tensor<1, dim> first = (ends[0] - ends[1]) / spacing(p);
    if constexpr (dim == 3)
      return dealii::cross_product_3d(first, (ends[2] - ends[3]) / spacing(p)).norm();
    return first.norm() * girth(front.is_axisymmetric, std::array{ends[0], ends[1]}) /
           girth(front.is_axisymmetric, centre(p));
  });
}

/// The front with all that lies within some cells of the `chosen` places.
template <int dim>
std::shared_ptr<const Front<dim>> with_halo_around(std::shared_ptr<const Front<dim>> front,
                                                   const std::vector<Point<dim>>& places,
                                                   const std::vector<Index>& chosen) {
  if (!is_in_parts(*front))
    return front;
  Box<dim> box;
  for (const Index i : chosen)
    box.include(places[i], front->periodicity);
  std::optional<Front<dim>> wide = covering(*front, box.widened(front->halo->reach / 2));
  return wide ? std::make_shared<const Front<dim>>(std::move(*wide)) : front;
}

}  // namespace

template <int dim>
std::vector<Tensor<1, dim>> front_velocities(const Motion<dim>& motion, const Front<dim>& front,
                                             double time) {
  std::vector<Tensor<1, dim>> velocities = sample_on(front, motion.velocity, time);
  if (!motion.normal_speed)
    return velocities;
  const std::vector<double> normal_speeds = sample_on(front, motion.normal_speed, time);
  for (std::size_t p = 0; p < velocities.size(); ++p)
    velocities[p] += normal_speeds[p] * front.normals[p];
  return velocities;
}

template <int dim>
Departure<dim> trace_back(const Mesh<dim>& mesh, const Front<dim>& front,
                          std::shared_ptr<const Front<dim>> old_front, const Motion<dim>& motion,
                          double time, const TakenStep& taken) {
  const std::size_t n_points = front.points.size();
  Departure<dim> departure{
      {},
      front_velocities(motion, front, time_within(time - taken.length, time, 1)),
      std::vector<double>(n_points),
      decltype(departure.samples)(front.own_facets.size)};
  const bool follows_flow =
      taken.path != StepPath::other || (taken.substeps > 0 && motion.has_only_velocity());
  const Flow<dim> backward(mesh, motion, time, time - taken.length, taken.substeps);
  std::vector<Point<dim>> feet = front.points;
  if (follows_flow)
    feet = completed(front, backward.carry(own_part(front, front.points)));
  else
    parallel_for(n_points, [&](Index p) { feet[p] -= taken.length * departure.velocities[p]; });

  const std::vector<Index> corner_points = points_of_own_facets(front);
  departure.old_front = with_halo_around(std::move(old_front), feet, corner_points);
  const FrontLocator<dim> locator(*departure.old_front);
  if (!follows_flow)
    feet = feet_on_old_front(mesh, front, *departure.old_front, locator, motion, time, taken.length,
                             departure);
  const std::vector<double> factors =
      follows_flow ? stretches(mesh, front, backward) : stretches(front, feet);
  std::vector<Index> old_facets(n_points);
  parallel_for(corner_points.size(), [&](Index i) {
    old_facets[corner_points[i]] = locator.locate(feet[corner_points[i]]).facet;
  });

  parallel_for(front.own_facets.size, [&](Index i) {
    const Index f = front.own_facets[i];
    const FacetCorners<dim> corners = front.corners(f);
    const FacetCorners<dim> old_corners = feet_of(front, feet, f);
    const double measure =
        area_vector<dim>(corners).norm() * girth(front.is_axisymmetric, corners) / dim;
    for (int q = 0; q < dim; ++q) {
      const auto weights = quadrature_point<dim>(q);
      const Point<dim> foot = point_at(old_corners, weights);
      const Point<dim> head = point_at(corners, weights);
      departure.samples[i][q] = {locator.walk(foot, old_facets[front.facets[f][q]]),
                                 within_bounds(mesh, head + (foot - head) / 2),
                                 measure * interpolate(front, factors, {f, weights})};
    }
  });
  return departure;
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template std::vector<Tensor<1, (dim)>> front_velocities(const Motion<dim>&, const Front<dim>&, \
                                                          double);                               \
  template Departure<dim> trace_back(const Mesh<dim>&, const Front<dim>&,                        \
                                     std::shared_ptr<const Front<(dim)>>, const Motion<dim>&,    \
                                     double, const TakenStep&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
