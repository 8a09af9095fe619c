#include "evolution/curvature/pins.h"

#include "geometry/front/front_share.h"
#include "geometry/search/front_locator.h"
#include "mesh/closest_on_facet.h"
#include "mesh/point_location.h"

#include <numeric>

namespace isofront {
namespace {

/// A narrower force leaves ripples.
constexpr double cells_in_width = 1.4;

// A wire makes a kink, which a force of some width rounds off. This one has no first moment across
// the wire, so the two sides, continued straight, still meet on it.
template <int dim>
double force_profile(double distance_square) {
  return 2 * std::exp(-distance_square / 2) - std::exp(-distance_square / 8) / (dim == 2 ? 2 : 4);
}

/// The wire runs straight from the `nearest` pin to those before and after it, if they are near.
template <int dim>
Tensor<1, dim> way_to_wire(const Mesh<dim>& mesh, Index vertex, const std::vector<Point<dim>>& pins,
                           Index nearest, double reach) {
  const Tensor<1, dim> to_pin = mesh.offset(vertex, pins[nearest]);
  Tensor<1, dim> way = to_pin;
  for (const Index other : {nearest - 1, nearest + 1}) {
    const Tensor<1, dim> side = other < pins.size()
                                    ? mesh.periodicity().offset(pins[nearest], pins[other])
                                    : Tensor<1, dim>();
    if (const Tensor<1, dim> own = to_pin + closest_on_segment<dim>(side, -to_pin) * side;
        side.norm() < reach && own.norm() < way.norm())
      way = own;
  }
  return way;
}

/// Of the cells at the points of the front that are nearest to the pins.
template <int dim>
double mean_size_at(const Mesh<dim>& mesh, const FrontLocator<dim>& locator,
                    const std::vector<Point<dim>>& pins) {
  const Front<dim>& front = locator.front();
  const std::vector<double> sizes = cell_sizes(mesh, front);
  std::vector<double> gaps;
  std::vector<double> at_pins;
  for (const Point<dim>& pin : pins) {
    const Index nearest = locator.nearest_point(pin);
    gaps.push_back(front.periodicity.offset(pin, front.points[nearest]).norm());
    at_pins.push_back(sizes[nearest]);
  }
  std::vector<double> least = gaps;
  sharers_of(front).min_each(least);
  for (std::size_t pin = 0; pin < pins.size(); ++pin)
    at_pins[pin] = gaps[pin] == least[pin] ? at_pins[pin] : HUGE_VAL;
  sharers_of(front).min_each(at_pins);
  return std::reduce(at_pins.begin(), at_pins.end()) / static_cast<double>(pins.size());
}

}  // namespace

template <int dim>
Pins<dim>::Pins(const BandOperators<dim>& operators, const Front<dim>& front,
                const std::vector<Point<dim>>& points) {
  const Mesh<dim>& mesh = *operators.mesh;
  const Band& band = operators.band;
  if (points.empty() || front.empty())
    return;
  std::vector<Point<dim>> pins;
  std::ranges::transform(points, std::back_inserter(pins),
                         [&](const Point<dim>& x) { return mesh.periodicity().wrap(x); });

  const PointTree<dim> rows(operators.points, mesh.periodicity());
  for (Index pin = 0; pin < pins.size() && band.size() > 0; ++pin) {
    const Location<dim> location = locate(mesh, pins[pin], band.vertex(rows.nearest(pins[pin])));
    const Cell<dim>& cell = mesh.cell(location.cell);
    if (std::ranges::all_of(cell, [&](Index vertex) { return band.is_within(vertex); }) &&
        mesh.periodicity().offset(pins[pin], location.point).norm() < mesh.size_at(cell[0]) / 10)
      for (int k = 0; k <= dim; ++k)
        if (mesh.owns(cell[k]))
          probes_.push_back({pin, band.row(cell[k]), location.weights[k]});
  }

  const FrontLocator<dim> locator(front);
  const double width = cells_in_width * mean_size_at(mesh, locator, pins);
  const PointTree<dim> tree(pins, mesh.periodicity());
  forces_ = parallel_collect<Link>(band.size(), [&](Index row, auto& links) {
    if (band.owns(row))
      tree.for_points_near(
          mesh.periodicity().wrap(locator.position(locator.locate(operators.points[row]))),
          6.5 * width, [&](Index pin, double square) {
            links.push_back({pin, row, force_profile<dim>(square / width / width)});
          });
  });

  for (const auto& [row, outward, inflow] : operators.boundary) {
    const Index vertex = band.vertex(row);
    const Tensor<1, dim> to_pin =
        way_to_wire(mesh, vertex, pins, tree.nearest(mesh.point(vertex)), width);
    const std::vector<Tensor<1, dim>> mirrors = mesh.side_normals(vertex, true);
    if (to_pin.norm() < 3 * width &&
        std::ranges::any_of(mesh.side_normals(vertex), [&](const Tensor<1, dim>& side) {
          return std::abs(to_pin * side) < 0.1 * std::max(width, to_pin.norm()) &&
                 std::ranges::none_of(
                     mirrors, [&](const Tensor<1, dim>& mirror) { return mirror * side > 0.9; });
        }))
      fixed_.emplace_back(row, -to_pin * unit(interpolate(front, front.normals,
                                                          locator.locate(mesh.periodicity().wrap(
                                                              mesh.point(vertex) + to_pin)))));
  }

  std::vector<double> response(band.size());
  for (const auto& [pin, row, weight] : forces_)
    response[row] += weight;
  responses_.resize(pins.size());
  responses_ = at_pins(band, response);
}

template <int dim>
std::vector<double> Pins<dim>::at_pins(const Band& band, const std::vector<double>& values) const {
  std::vector<double> result(responses_.size());
  for (const auto& [pin, row, weight] : probes_)
    result[pin] += weight * values[row];
  band.team().sum_each(result);
  return result;
}

template <int dim>
void Pins<dim>::project(const Band& band, std::vector<double>& values) const {
  if (empty())
    return;
  for (int sweep = 0; sweep < 2; ++sweep) {
    std::vector<double> strengths = at_pins(band, values);
    for (std::size_t pin = 0; pin < strengths.size(); ++pin)
      strengths[pin] = responses_[pin] > 0.1 ? strengths[pin] / responses_[pin] : 0;
    for (const auto& [pin, row, weight] : forces_)
      values[row] -= weight * strengths[pin];
  }
  band.update_ghosts(values);
}

template <int dim>
void Pins<dim>::hold(const Band& band, std::vector<double>& rates) const {
  for (const auto& [row, height] : fixed_)
    rates[row] = 0;
  project(band, rates);
}

template <int dim>
void Pins<dim>::restore(const Band& band, std::vector<double>& phi) const {
  for (const auto& [row, height] : fixed_)
    phi[row] = height;
  project(band, phi);
}

template class Pins<2>;
template class Pins<3>;

}  // namespace isofront
