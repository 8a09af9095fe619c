#include <isofront/geometry/integrals.h>

#include "geometry/cutting/cut_simplex.h"
#include "geometry/front/fit_checks.h"
#include "geometry/front/front_share.h"
#include "mesh/mesh_loops.h"
#include "mesh/revolution.h"

namespace isofront {
namespace {

/// The sum of `term(corners)` over simplices that tile the inside part of a cell or a face.
template <int dim, std::size_t n, typename Term>
double sum_inside(std::span<const double> phi, const Front<dim>& front,
                  const std::array<Index, n>& vertices, const std::array<Point<dim>, n>& corners,
                  const Term& term) {
  double sum = 0;
  split_simplex(phi, fractions_of(front), vertices, corners,
                [&](const auto& piece, bool is_inside) { sum += is_inside ? term(piece) : 0; });
  return sum;
}

}  // namespace

template <int dim>
double area(const Front<dim>& front) {
  return sum_over_facets(front, [&](Index f) { return front.measure(f); });
}

template <int dim>
double equivalent_radius(const Front<dim>& front) {
  return dim == 2 && !front.is_axisymmetric ? area(front) / (2 * std::numbers::pi)
                                            : std::sqrt(area(front) / (4 * std::numbers::pi));
}

template <int dim>
double integrate_front(const Front<dim>& front, std::span<const double> values) {
  check_count(values.size(), front.points.size(), "points of the front");
  return sum_over_facets(front, [&](Index f) {
    double sum = 0;
    for (const Index point : front.facets[f])
      sum += values[point];
    return front.measure(f) * sum / dim;
  });
}

// By the divergence theorem: prisms along one axis, under the front and the inside of the boundary.
// If all axes are periodic, each cell is visited. A body of revolution is made of cones.
template <int dim>
double volume(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front) {
  check_front_fits(mesh, phi, front);
  int axis = 0;
  while (axis < dim && mesh.periodicity().period(axis) > 0)
    ++axis;
  if (axis == dim)
    return sum_over_cells(mesh, [&](Index c) {
      return sum_inside(phi, front, mesh.cell(c), mesh.corners(c), signed_volume<dim>);
    });

  const double floor =
      sharers_of(front).min((front.empty() ? mesh.bounds()[0] : front.points[0])[axis]);
  const auto prism = [&](const FacetCorners<dim>& top) {
    if (mesh.is_axisymmetric())
      return std::numbers::pi / 3 * area_vector<dim>(top)[0] *
             (top[0][0] * top[0][0] + top[0][0] * top[1][0] + top[1][0] * top[1][0]);
    double height = 0;
    for (const Point<dim>& corner : top)
      height += (corner[axis] - floor) / dim;
    return area_vector<dim>(top)[axis] * height;
  };
  const double under_front = parallel_sum(
      front.own_facets.size, [&](Index i) { return prism(front.corners(front.own_facets[i])); });
  const double under_boundary = parallel_sum(mesh.boundary_faces().size(), [&](std::size_t i) {
    const auto [cell, k] = mesh.boundary_faces()[i];
    const auto face = face_of(mesh.cell(cell), k);
    if (std::ranges::none_of(face, [&](Index vertex) { return phi[vertex] < 0; }) ||
        !mesh.owns_cell(cell))
      return 0.0;
    return sum_inside(phi, front, face, face_of(mesh.corners(cell), k), prism);
  });
  return mesh.team().sum(under_front + under_boundary);
}

template <int dim>
double integrate_inside(
    const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front,
    const std::function<double(const std::type_identity_t<Point<dim>>&)>& function) {
  // A phi of one sign cuts no cell, and so goes with any front.
  check_count(phi.size(), mesh.n_vertices(), "vertices");
  if (std::ranges::any_of(phi, [&](double value) { return (value < 0) != (phi[0] < 0); }))
    check_front_fits(mesh, phi, front);
  const auto integral = [&](const Corners<dim>& corners) {
    double sum = 0;
    for (int q = 0; q <= dim; ++q) {
      const Point<dim> point = point_at(corners, quadrature_point<dim + 1>(q));
      sum += girth(mesh.is_axisymmetric(), point) * function(point);
    }
    return signed_volume<dim>(corners) * sum / (dim + 1);
  };
  return sum_over_cells(mesh, [&](Index c) {
    return sum_inside(phi, front, mesh.cell(c), mesh.corners(c), integral);
  });
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template double equivalent_radius(const Front<dim>&);                                          \
  template double area(const Front<dim>&);                                                       \
  template double integrate_front(const Front<dim>&, std::span<const double>);                   \
  template double volume(const Mesh<dim>&, std::span<const double>, const Front<dim>&);          \
  template double integrate_inside(const Mesh<dim>&, std::span<const double>, const Front<dim>&, \
                                   const std::function<double(const Point<dim>&)>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
