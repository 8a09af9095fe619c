#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/geometry/scene.h>

#include "fem/ersatz_terms.h"
#include "geometry/front/contact_lines.h"
#include "geometry/search/front_locator.h"
#include "mesh/closest_on_facet.h"
#include "mesh/same_cells.h"

namespace isofront {

// What the solvers share whose fields live on both sides of the front.

inline constexpr std::array both_sides = {Side::inside, Side::outside};

/// The place of a side in `both_sides`.
inline int number_of(Side side) {
  return static_cast<int>(side);
}

/// A quadrature on the front in a cell, with quadratic shape functions.
template <int dim>
struct FrontValues : CellValues<dim> {
  FrontValues(const CutCells<dim>& cells, const CellMap<dim>& map, FrontQuadrature<dim> rule)
      : CellValues<dim>(map, 2, rule.quadrature),
        front(cells.front()),
        normals(std::move(rule.normals)),
        hits(this->size()) {
    for (std::size_t q = 0; q < hits.size(); ++q) {
      const FacetCorners<dim> corners = front.corners(rule.facets[q]);
      hits[q] = {rule.facets[q], closest_weights(corners, front.periodicity.image_near(
                                                              this->points[q], corners[0]))};
    }
  }

  /// Interpolates values at the points of the front.
  double value(const std::vector<double>& values, std::size_t q) const {
    return interpolate(front, values, hits[q]);
  }

  /// Their gradient along the facet.
  Tensor<1, dim> gradient(const std::vector<double>& values, std::size_t q) const {
    const auto slopes = facet_hat_gradients<dim>(front.corners(hits[q].facet));
    const auto& ends = front.facets[hits[q].facet];
    Tensor<1, dim> result;
    for (int k = 1; k < dim; ++k)
      result += (values[ends[k]] - values[ends[0]]) * slopes[k];
    return result;
  }

  const Front<dim>& front;
  std::vector<Tensor<1, dim>> normals;
  std::vector<FrontHit<dim>> hits;
};

/// Where the quadratic nodes lie against the front.
template <int dim>
class NodePlaces {
 public:
  /// Only the nodes of cut cells get a closest place, unless `locates_all`.
  NodePlaces(const Bridge<dim>& bridge, bool locates_all)
      : points(bridge.nodes()->points(2)),
        hits(points.size()),
        distances(points.size()),
        sides_(points.size()) {
    for (Index cell = 0; cell < bridge.mesh().n_cells(); ++cell)
      for (const Index node : bridge.nodes()->nodes(cell, 2))
        sides_[node] |= bit(bridge.side(cell));
    bridge.numbering(2).share.update_ghosts(sides_);
    const Front<dim>& front = bridge.front();
    if (front.empty())
      return;
    const FrontLocator<dim> locator(front);
    parallel_for(points.size(), [&](Index node) {
      if (!locates_all && !is_in(node, Side::cut))
        return;
      hits[node] = locator.locate(points[node]);
      const Tensor<1, dim> offset =
          front.periodicity.offset(locator.position(hits[node]), points[node]);
      if (sides_[node] == bit(Side::cut))
        sides_[node] |= offset * interpolate(front, front.normals, hits[node]) < 0
                            ? bit(Side::inside)
                            : bit(Side::outside);
      distances[node] = is_in(node, Side::inside) ? -offset.norm() : offset.norm();
    });
  }

  /// Whether a node lies on a side; or, given Side::cut, in a cut cell.
  bool is_in(Index node, Side side) const { return (sides_[node] & bit(side)) != 0; }
  Side side(Index node) const { return is_in(node, Side::inside) ? Side::inside : Side::outside; }
  bool is_located(Index node) const { return hits[node].facet != no_index; }

  std::vector<Point<dim>> points;
  std::vector<FrontHit<dim>> hits;
  std::vector<double> distances;  ///< Negative inside.

 private:
  static int bit(Side side) { return 1 << number_of(side); }

  std::vector<int> sides_;
};

/// The mean lowest altitude of the cut cells; 0 if there are none. Collective.
template <int dim>
double cut_cell_size(const CutCells<dim>& cells) {
  std::array<double, 2> sums{};
  for (Index cell = 0; cell < cells.mesh().n_cells(); ++cell)
    if (cells.side(cell) == Side::cut && cells.mesh().owns_cell(cell))
      sums = {sums[0] + CellMap<dim>(cells.mesh(), cell).lowest_altitude(), sums[1] + 1};
  cells.mesh().team().sum_each(sums);
  return sums[0] / std::max(1.0, sums[1]);
}

/// The states of the points of a front.
template <int dim>
std::vector<FrontState<dim>> states_of(const Scene<dim>& scene) {
  std::vector<FrontState<dim>> states(scene.front.points.size());
  for (std::size_t p = 0; p < states.size(); ++p)
    states[p] = {.point = scene.front.points[p],
                 .normal = scene.front.normals[p],
                 .quantity = scene.quantity.empty() ? 0 : scene.quantity[p]};
  return states;
}

/// A function that must not be negative, by default 0. Throws RunError.
template <int dim>
std::vector<double> coefficients_at(const FrontFunction<dim>& function,
                                    const std::vector<FrontState<dim>>& states, double time,
                                    const std::string& name) {
  std::vector<double> values(states.size());
  if (function && !states.empty())
    function(states, time, values);
  for (std::size_t p = 0; p < values.size(); ++p)
    if (!(values[p] >= 0 && std::isfinite(values[p])))
      throw RunError(describe_fault(name, values[p], states[p].point, time));
  return values;
}

/// The values of a quadratic field at the nodes of a bridge, which lie at `points`.
template <int dim>
std::vector<double> at_nodes(const NodalField<dim>& field, const Bridge<dim>& bridge,
                             const std::vector<Point<dim>>& points) {
  return have_same_cells(field.mesh(), bridge.mesh()) ? field.values() : field.fetch(points);
}

}  // namespace isofront
