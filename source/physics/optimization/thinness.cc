#include "physics/optimization/thinness.h"

#include "geometry/search/front_locator.h"
#include "mesh/simplex.h"

namespace isofront {

// The gradient is that of the sum over the facets: each pulls on its own corners, and on those of
// the facet that is too near.
template <int dim>
ShapeValue thinness(const Front<dim>& front, Side domain, double least) {
  ShapeValue result{0, std::vector<double>(front.points.size())};
  if (front.empty())
    return result;
  const FrontLocator<dim> locator(front);
  const double inward = domain == Side::inside ? -1 : 1;
  const auto probe_of = [&](const FacetCorners<dim>& corners) -> Point<dim> {
    return centre_of(corners) + inward * least / 2 * unit(area_vector<dim>(corners));
  };
  std::vector<double> by_area(front.points.size());
  std::vector<double> around(front.points.size());
  double area = 0;
  for (Index f = 0; f < front.facets.size(); ++f) {
    const FacetCorners<dim> corners = front.corners(f);
    const double measure = area_vector<dim>(corners).norm();
    if (measure == 0)
      continue;
    const Point<dim> probe = probe_of(corners);
    const FrontHit<dim> hit = locator.locate(probe);
    const Tensor<1, dim> way = front.periodicity.offset(locator.position(hit), probe);
    const double side = inward * way * interpolate(front, front.normals, hit) < 0 ? -1 : 1;
    const Tensor<1, dim> deeper = side * unit(way);
    const double lack = std::max(0.0, 1 - 2 * (way * deeper) / least);
    area += measure;
    result.value += measure * lack * lack;
    for (int k = 0; k < dim; ++k) {
      const Index own = front.facets[f][k];
      const Index other = front.facets[hit.facet][k];
      const double step =
          1e-6 * measure /
          std::pow(corners[0].distance(corners[1]) + corners[0].distance(corners[dim - 1]),
                   dim - 2);
      FacetCorners<dim> moved = corners;
      moved[k] += step * front.normals[own];
      const double stretch = (area_vector<dim>(moved).norm() - measure) / step;
      const double pull = -4 * measure * lack / least;
      result.gradient[own] +=
          stretch * lack * lack + pull * deeper * (probe_of(moved) - probe) / step;
      result.gradient[other] -= pull * hit.weights[k] * deeper * front.normals[other];
      by_area[own] += stretch;
      around[own] += measure / dim;
    }
  }
  const double mean = result.value / area;
  result.value = std::sqrt(mean);
  for (Index p = 0; p < around.size(); ++p)
    result.gradient[p] = mean > 0 && around[p] > 0 ? (result.gradient[p] - mean * by_area[p]) /
                                                         (2 * result.value * area * around[p])
                                                   : 0;
  return result;
}

template ShapeValue thinness(const Front<2>&, Side, double);
template ShapeValue thinness(const Front<3>&, Side, double);

}  // namespace isofront
