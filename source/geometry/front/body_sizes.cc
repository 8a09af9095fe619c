#include "geometry/front/body_sizes.h"

#include "base/parallel.h"
#include "geometry/front/front_share.h"
#include "mesh/simplex.h"

#include <numbers>

namespace isofront {
namespace {

/// Of a body of revolution, they are the lengths of its sections.
template <int dim>
std::vector<double> component_areas(const Front<dim>& front) {
  const IndexRange facets = counted_facets(front);
  std::vector<double> measures(facets.size);
  parallel_for(measures.size(), [&](Index i) {
    measures[i] = front.is_axisymmetric ? area_vector<dim>(front.corners(facets[i])).norm()
                                        : front.measure(facets[i]);
  });
  std::vector<double> areas(front.n_components);
  for (Index i = 0; i < measures.size(); ++i)
    areas[front.component_of(facets[i])] += measures[i];
  sharers_of(front).sum_each(areas);
  return areas;
}

template <int dim>
double radius_of_area(double area) {
  return dim == 2 ? area / (2 * std::numbers::pi) : std::sqrt(area / (4 * std::numbers::pi));
}

}  // namespace

template <int dim>
std::vector<double> component_radii(const Front<dim>& front) {
  std::vector<double> radii = component_areas(front);
  std::ranges::transform(radii, radii.begin(), radius_of_area<dim>);
  return radii;
}

template <int dim>
double body_radius(const Front<dim>& front) {
  double total = 0;
  double weighted = 0;
  for (const double area : component_areas(front)) {
    total += area;
    weighted += area * radius_of_area<dim>(area);
  }
  return total > 0 ? weighted / total : 0;
}

// The square root of the condition number of the edges' second moments, in Frobenius' norm.
template <int dim>
double aspect_at(const Mesh<dim>& mesh, Index vertex) {
  Tensor<2, dim> moments;
  for (const Index neighbour : mesh.neighbours(vertex))
    moments +=
        dealii::outer_product(mesh.offset(vertex, neighbour), mesh.offset(vertex, neighbour));
  moments /= moments.norm();
  return std::sqrt(dealii::invert(moments).norm() / dim);
}

#define ISOFRONT_INSTANTIATE(dim)                                  \
  template std::vector<double> component_radii(const Front<dim>&); \
  template double body_radius(const Front<dim>&);                  \
  template double aspect_at(const Mesh<dim>&, Index);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
