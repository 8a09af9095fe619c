#include <isofront/base/errors.h>
#include <isofront/distance/extension.h>

#include "distance/closest_point.h"
#include "distance/march_queue.h"
#include "distance/smoothing.h"
#include "geometry/front/fit_checks.h"
#include "geometry/front/front_extraction.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Marches outward in the order of the distance, and hands on the place from which each normal
/// starts. Handing on the values themselves would smear them to first order.
template <int dim>
std::vector<FrontHit<dim>> march_feet(const Mesh<dim>& mesh, const Band& band,
                                      const Front<dim>& front, const FrontLocator<dim>& locator) {
  std::vector<FrontHit<dim>> feet(band.size());
  MarchQueue queue(band.share(), feet, &FrontHit<dim>::distance_square);
  const auto width_at = [&](Index row) { return feet[row].distance_square / 256; };
  const auto offer = [&](Index vertex, Index facet, double passed) {
    const Index row = band.row(vertex);
    if (row == no_index || !band.owns(row) || feet[row].facet == facet ||
        feet[row].distance_square <= passed)
      return;
    if (const FrontHit<dim> hit = locator.walk(mesh.point(vertex), facet);
        hit.distance_square < (1 - 1e-9) * feet[row].distance_square) {
      feet[row] = hit;
      queue.push(row, hit.distance_square, MarchWidth(width_at(row)));
    }
  };
  for (const CutEdge& edge : front.cut_edges)
    for (const Index vertex : {edge.inside, edge.outside})
      if (edge.point != no_index && mesh.owns(vertex))
        offer(vertex, locator.locate(mesh.point(vertex), edge.point).facet, -1);
  const auto visit = [&](std::span<Index> rows) {
    std::ranges::sort(rows, {},
                      [&](Index row) { return std::pair(feet[row].distance_square, row); });
    // What comes from a ghost comes late, when nearer vertices may have worse feet.
    for (const Index row : rows)
      for (const Index neighbour : mesh.neighbours(band.vertex(row)))
        offer(neighbour, feet[row].facet, band.owns(row) ? feet[row].distance_square : -1);
  };
  queue.run(visit, width_at);
  return feet;
}

/// The normals of flat facets are of first order, so the feet are corrected on the cubics.
template <int dim>
std::vector<FrontHit<dim>> feet_of_normals(const Mesh<dim>& mesh, std::span<const double> phi,
                                           const Band& band, const Front<dim>& front) {
  const ClosestPoint<dim> closest_point(Reconstruction<dim>(mesh, phi).view(), front);
  std::vector<FrontHit<dim>> feet = march_feet(mesh, band, front, closest_point.locator());
  parallel_for(feet.size(), [&](Index row) {
    FrontHit<dim>& foot = feet[row];
    if (foot.facet == no_index)
      return;
    const Point<dim>& x = mesh.point(band.vertex(row));
    const auto closest = closest_point.near(
        x, front.facets[foot.facet][std::ranges::max_element(foot.weights) - foot.weights.begin()]);
    foot = closest_point.locator().walk(x - closest.distance * closest.direction, foot.facet);
  });
  return feet;
}

/// The integrals over the front of `values` times each hat function.
template <int dim>
std::vector<double> front_loads(const Mesh<dim>& mesh, const Front<dim>& front,
                                const std::vector<double>& values) {
  std::vector<double> loads(mesh.n_vertices());
  for (Index f = front.own_facets.first; front.own_facets.contains(f); ++f)
    for (int q = 0; q < dim; ++q) {
      const FrontHit<dim> place{f, quadrature_point<dim>(q)};
      const double amount = front.measure(f) / dim * interpolate(front, values, place);
      for (int k = 0; k < dim; ++k) {
        const CutEdge& edge = front.edge_of(front.facets[f][k]);
        loads[edge.inside] += (1 - edge.fraction) * place.weights[k] * amount;
        loads[edge.outside] += edge.fraction * place.weights[k] * amount;
      }
    }
  mesh.share().sum_copies(loads);
  return loads;
}

double& component(double& value, int /*unused*/) {
  return value;
}

template <int dim>
double& component(Tensor<1, dim>& value, int d) {
  return value[d];
}

}  // namespace

template <int dim, typename Value>
std::vector<Value> extend(const Mesh<dim>& mesh, std::span<const double> phi,
                          const Front<dim>& front, const std::vector<Value>& values,
                          Extension method, double length) {
  if (values.size() != front.points.size() || phi.size() != mesh.n_vertices() ||
      !(length >= 0 && std::isfinite(length)))
    throw InputError(
        "an extension needs phi at each vertex, a value at each point of the front, and a length "
        "that is not negative");
  check_front_fits(mesh, phi, front);
  if (std::ranges::any_of(values, [](const Value& value) { return !std::isfinite(value * value); }))
    throw InputError("a value on the front is not finite");
  std::vector<Value> result(mesh.n_vertices());
  if (front.empty())
    return result;

  const Band all(mesh, {}, Band::unbounded);
  const Band at_front(mesh, vertices_of(front.cut_edges), 0);
  std::vector<bool> held;
  if (method != Extension::h1) {
    const Band& band = method == Extension::normal ? all : at_front;
    const WiderFront<dim> whole(front, Box<dim>::everything());  // Members pass on its facets.
    const std::vector<Value> on_whole = whole.carried(values);
    const std::vector<FrontHit<dim>> feet = feet_of_normals(mesh, phi, band, *whole);
    held.resize(all.size());
    for (Index row = 0; row < band.size(); ++row)
      if (feet[row].facet != no_index) {
        result[band.vertex(row)] = interpolate(*whole, on_whole, feet[row]);
        held[all.row(band.vertex(row))] = true;
      }
  }
  if (method == Extension::normal)
    return result;

  if (length == 0)
    length = 4 * at_front.sum([&](Index row) { return mesh.size_at(at_front.vertex(row)); }) /
             at_front.total_size();
  for (int d = 0; d < (std::is_same_v<Value, double> ? 1 : dim); ++d) {
    const auto part_of = [&](const std::vector<Value>& field) {
      std::vector<double> part(field.size());
      std::ranges::transform(field, part.begin(), [&](Value value) { return component(value, d); });
      return part;
    };
    std::vector<double> part = all.gather(part_of(result));
    solve_smoothing(mesh, all, length, held,
                    method == Extension::h1 ? all.gather(front_loads(mesh, front, part_of(values)))
                                            : std::vector<double>(),
                    part);
    for (Index row = 0; row < part.size(); ++row)
      component(result[all.vertex(row)], d) = part[row];
  }
  return result;
}

#define ISOFRONT_INSTANTIATE(dim)                                                               \
  template std::vector<double> extend(const Mesh<dim>&, std::span<const double>,                \
                                      const Front<dim>&, const std::vector<double>&, Extension, \
                                      double);                                                  \
  template std::vector<Tensor<1, (dim)>> extend(                                                \
      const Mesh<dim>&, std::span<const double>, const Front<dim>&,                             \
      const std::vector<Tensor<1, (dim)>>&, Extension, double);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
