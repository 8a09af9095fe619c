#include <isofront/distance/extension.h>
#include <isofront/fem/shape_optimizer.h>
#include <isofront/geometry/integrals.h>

#include "base/median.h"
#include "distance/band_distance.h"
#include "distance/constraints.h"
#include "geometry/cutting/cut_simplex.h"
#include "geometry/front/front_extraction.h"
#include "geometry/front/front_share.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <int dim>
double median_on(const Front<dim>& front, const std::vector<double>& values) {
  return median_of(sharers_of(front), is_in_parts(front) ? own_part(front, values) : values);
}

/// Elements span holes below their size, which therefore seem to cost no stiffness. At this
/// perimeter penalty, their rims cost more than their volume saves. It vanishes with the cell size.
template <int dim>
double least_penalty(const Front<dim>& front, double cell_size, const ShapeValue& present) {
  return 0.5 * cell_size * std::abs(median_on(front, present.gradient));
}

/// Where a mask or a source keeps the front from following its gradient, that becomes an ordinary
/// one. Smoothing would otherwise spread a wish that cannot be met, such as that for a fillet in a
/// corner of the mask, over the places that can move.
template <int dim>
void drop_blocked(const Front<dim>& front, const std::vector<double>& sizes,
                  const OptimizationOptions<dim>& options, std::vector<double>& gradient) {
  const double ordinary = median_on(front, gradient);
  std::vector<Point<dim>> ahead(front.points.size());
  for (Index p = 0; p < ahead.size(); ++p)
    ahead[p] =
        front.points[p] + (gradient[p] < ordinary ? 0.25 : -0.25) * sizes[p] * front.normals[p];
  const std::vector<double> masked = sample<dim>(options.mask, ahead, 0);
  const std::vector<double> held = sample<dim>(options.source, ahead, 0);
  for (Index p = 0; p < ahead.size(); ++p)
    if ((gradient[p] < ordinary ? masked[p] : held[p]) < 0)
      gradient[p] = ordinary;
}

/// The gradient of a stress has peaks of many thousand times its median, whose smoothed tails would
/// move all the front around them. With these weights, what exceeds 50 medians counts by its root.
template <int dim>
std::vector<double> peak_weights(const Front<dim>& front, std::vector<double> gradient) {
  for (double& value : gradient)
    value = std::abs(value);
  const double high = 50 * median_on(front, gradient);
  for (double& value : gradient)
    value = high > 0 ? std::sqrt(high / std::max(high, value)) : 1;
  return gradient;
}

/// The shapes that lie along the gradient from a given one.
template <int dim>
class Descent {
 public:
  Descent(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front,
          double cell_size, std::vector<double> gradient, const OptimizationOptions<dim>& options)
      : mesh_(mesh),
        phi_(phi),
        band_(mesh, vertices_of(front.cut_edges), 4),
        constraints_(options.mask, options.source, 1),
        cell_size_(cell_size) {
    constraints_.set_band(mesh, band_);
    const double length = options.smoothing_length > 0 ? options.smoothing_length : 2 * cell_size_;
    const auto smoothed = [&](const std::vector<double>& values) {
      return band_.gather(extend(mesh, phi, front, values, Extension::h1, length));
    };
    const std::vector<double> weights = peak_weights(front, gradient);
    std::ranges::transform(gradient, weights, gradient.begin(), std::multiplies<>());
    gradient_ = smoothed(gradient);
    const std::vector<double> of_volume = smoothed(weights);
    const double least = 1e-6 * band_.max([&](Index row) { return of_volume[row]; });
    for (Index row = 0; row < band_.size(); ++row) {
      gradient_[row] /= std::max(of_volume[row], least);
      reach_.push_back(std::min(cell_size_, mesh.size_at(band_.vertex(row))));
    }
    band_.update_ghosts(reach_);
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      if (mesh.owns_cell(cell) && std::ranges::all_of(mesh.cell(cell), [&](Index vertex) {
            return band_.contains(vertex);
          }))
        cells_.push_back(cell);
  }

  // The speed is the gradient of the Lagrangian over a positive weight, which keeps it within [-1,
  // 1]. Otherwise the peaks of the gradient, as at a clamped corner, would set the step for all.
  std::vector<double> moved(double step, double multiplier) const {
    std::vector<double> result(phi_.begin(), phi_.end());
    parallel_for(band_.size(), [&](Index row) {
      const double weight = std::abs(gradient_[row]) + std::abs(multiplier);
      const double speed = weight > 0 ? -(gradient_[row] + multiplier) / weight : 0;
      if (!band_.is_on_edge(row))
        result[band_.vertex(row)] -=
            std::clamp(step * cell_size_ * speed, -reach_[row], reach_[row]);
    });
    constrain(result);
    return result;
  }

  void constrain(std::vector<double>& phi) const { constraints_.apply(band_, phi); }

  /// The multiplier with which a step changes the volume by `change`, or comes closest.
  double multiplier_for(double step, double change) const {
    const double scale =
        band_.sum([&](Index row) { return std::abs(gradient_[row]); }) / band_.total_size();
    const double wanted = band_volume(phi_) + change;
    const auto multiplier = [&](double x) { return 1e-3 * (scale > 0 ? scale : 1) * std::sinh(x); };
    std::array range = {-12.0, 12.0};
    for (int halving = 0; halving < 24; ++halving) {
      const double middle = (range[0] + range[1]) / 2;
      range[band_volume(moved(step, multiplier(middle))) > wanted ? 0 : 1] = middle;
    }
    return multiplier(range[0]);
  }

 private:
  double band_volume(std::span<const double> phi) const {
    const auto linear = [&](Index inside, Index outside) {
      return phi[inside] / (phi[inside] - phi[outside]);
    };
    return mesh_.team().sum(parallel_sum(cells_.size(), [&](std::size_t i) {
      double sum = 0;
      split_simplex(phi, linear, mesh_.cell(cells_[i]), mesh_.corners(cells_[i]),
                    [&](const Corners<dim>& corners, bool is_inside) {
                      sum += is_inside ? signed_volume<dim>(corners) : 0;
                    });
      return sum;
    }));
  }

  const Mesh<dim>& mesh_;
  std::span<const double> phi_;
  Band band_;
  Constraints<dim> constraints_;
  double cell_size_;
  std::vector<double> gradient_;  // By row, in units of that of the volume.
  std::vector<double> reach_;
  std::vector<Index> cells_;
};

/// `phi` without the parts that are too thin to hold a whole cell; empty if there are none.
/// Elements that span the gaps make such a part seem stiff even when it is only a string of beads.
template <int dim>
std::vector<double> without_thin_parts(const Mesh<dim>& mesh, std::span<const double> phi,
                                       const ScalarFunction<dim>& source) {
  const std::vector<double> held = sample<dim>(source, mesh.points(), 0);
  std::vector<bool> is_solid(phi.size());
  for (const Cell<dim>& cell : mesh.cells())
    if (std::ranges::all_of(cell, [&](Index vertex) { return phi[vertex] < 0; }))
      for (const Index vertex : cell)
        is_solid[vertex] = true;
  mesh.share().update_ghosts(is_solid);
  std::vector<double> result(phi.begin(), phi.end());
  bool has_thin_parts = false;
  for (Index vertex = 0; vertex < phi.size(); ++vertex)
    if (phi[vertex] < 0 && !is_solid[vertex] && held[vertex] >= 0 && mesh.owns(vertex)) {
      result[vertex] = mesh.size_at(vertex) / 2;
      has_thin_parts |= std::ranges::none_of(mesh.neighbours(vertex),
                                             [&](Index other) { return is_solid[other]; });
    }
  mesh.share().update_ghosts(result);
  return mesh.team().any(has_thin_parts) ? result : std::vector<double>();
}

}  // namespace

// The derivative of the facets' own area. A point on the boundary slides along it.
template <int dim>
ShapeValue perimeter(const Mesh<dim>& mesh, const Front<dim>& front) {
  std::vector<Tensor<1, dim>> pulls(front.points.size());
  std::vector<double> measures(front.points.size());
  for (Index f = 0; f < front.facets.size(); ++f) {
    const FacetCorners<dim> p = front.corners(f);
    for (int k = 0; k < dim; ++k) {
      if constexpr (dim == 2)
        pulls[front.facets[f][k]] += unit(p[k] - p[1 - k]);
      else
        pulls[front.facets[f][k]] +=
            dealii::cross_product_3d(p[(k + 1) % 3] - p[(k + 2) % 3], unit(area_vector<3>(p))) / 2;
      measures[front.facets[f][k]] += front.measure(f) / dim;
    }
  }

  const auto derivative = [&](Index p) {
    Tensor<1, dim> way = front.normals[p];
    if (const CutEdge& edge = front.edge_of(p);
        mesh.is_on_boundary(edge.inside) && mesh.is_on_boundary(edge.outside))
      for (const Tensor<1, dim>& wall : mesh.side_normals(edge.inside))
        if (std::abs(wall * unit(mesh.offset(edge.inside, edge.outside))) < 0.3)
          way = tangential_projection(wall) * way;
    return measures[p] > 0 ? pulls[p] * way / std::max(0.1, way * front.normals[p]) / measures[p]
                           : 0;
  };
  return {area(front), at_points(front, derivative)};
}

template <int dim>
bool ShapeOptimizer<dim>::has_settled(double objective, bool is_feasible) {
  constexpr std::size_t window = 10;
  history_.push_back(objective);
  if (!is_feasible)
    history_.clear();
  if (history_.size() <= window)
    return false;
  const auto [lowest, highest] = std::ranges::minmax(history_);
  history_.erase(history_.begin());
  return highest - lowest <= options_.tolerance * std::abs(objective);
}

template <int dim>
std::vector<double> ShapeOptimizer<dim>::improve(const Mesh<dim>& mesh, std::span<const double> phi,
                                                 const Front<dim>& front,
                                                 const ShapeValue& present) {
  constexpr int most_trials = 4;
  constexpr int most_prunings = 5;
  constexpr double longest_step = 4;
  // In cells a step. A faster one would cut members before they find their places.
  constexpr double volume_pace = 0.1;
  // The share of the objective that a forced step may lose. A greater loss is a member that breaks.
  constexpr double dearest_step = 0.02;
  if (front.empty())
    throw RunError("the shape has no front left to move");
  if (present.gradient.size() != front.points.size())
    throw InputError("the objective has no shape gradient");

  const ShapeValue outline = perimeter(mesh, front);
  const std::vector<double> sizes = cell_sizes(mesh, front);
  const double cell_size =
      sum_over_points(front, [&](Index p) { return sizes[p]; }) / total_points(front);
  const double penalty =
      std::max(options_.perimeter_penalty, least_penalty(front, cell_size, present));
  std::vector<double> gradient = present.gradient;
  for (Index p = 0; p < gradient.size(); ++p)
    gradient[p] += penalty * outline.gradient[p];
  if (options_.mask || options_.source)
    drop_blocked(front, sizes, options_, gradient);
  const Descent<dim> descent(mesh, phi, front, cell_size, gradient, options_);
  const double objective = present.value + options_.perimeter_penalty * outline.value;
  const double inside = volume(mesh, phi, front);
  const double layer = cell_size * outline.value;
  const bool is_feasible =
      std::abs(inside - options_.volume) < std::max(1e-3 * options_.volume, 0.01 * layer);
  if (has_settled(objective, is_feasible)) {
    std::vector<double> pruned = prunings_++ < most_prunings
                                     ? without_thin_parts(mesh, phi, options_.source)
                                     : std::vector<double>();
    if (pruned.empty())
      return {};
    pruned = redistance<dim>(mesh, pruned, Held::halo);
    descent.constrain(pruned);
    history_.clear();
    step_ = 1;
    travel_ = 0;
    return pruned;
  }

  const double least_step = is_feasible ? options_.shortest_step : 2 * volume_pace;
  double step = std::max(step_, least_step);
  for (int trial = 1;; ++trial) {
    const double most_change = std::min(volume_pace, step / 2) * layer;
    const double multiplier = descent.multiplier_for(
        step, std::clamp(options_.volume - inside, -most_change, most_change));
    std::vector<double> next = descent.moved(step, multiplier);
    double travel = 0;
    for (const Index vertex : vertices_of(front.cut_edges))
      travel = std::max(travel, std::abs(next[vertex] - phi[vertex]) / cell_size);
    travel = mesh.team().max(travel) + travel_;
    // A long step is cut to exactly one cell, where rounding must not decide.
    const bool has_crossed_cell = travel > 1 + 1e-9;
    if (has_crossed_cell) {
      next = redistance<dim>(mesh, next, Held::halo);
      descent.constrain(next);
    }

    Front<dim> next_front = extract_front(mesh, next);
    if (std::optional<Front<dim>> as_wide = covering(next_front, box_of(front)))
      next_front = std::move(*as_wide);
    const double gain = present.value - objective_(mesh, next, next_front).value +
                        penalty * (outline.value - area(next_front)) +
                        multiplier * (inside - volume(mesh, next, next_front));
    const bool is_better = gain > 0;
    step_ = std::clamp(is_better ? 1.3 * step : step / 2, options_.shortest_step, longest_step);
    const bool is_affordable = !is_feasible || -gain < dearest_step * std::abs(objective);
    // Losing a thin member, or a redistancing, can cost a little however short the step is.
    if (is_better || trial == most_trials || (step <= least_step && is_affordable)) {
      travel_ = has_crossed_cell ? 0 : travel;
      return next;
    }
    step = step > least_step ? std::max(step / 2, least_step) : step / 2;
  }
}

template <int dim>
void ShapeOptimizer<dim>::archive(const Archive& given) {
  const Archive archive = given.of(this);
  archive("step", step_);
  archive("travel", travel_);
  archive("prunings", prunings_);
  archive("history", history_);
}

template ShapeValue perimeter(const Mesh<2>&, const Front<2>&);
template ShapeValue perimeter(const Mesh<3>&, const Front<3>&);
template class ShapeOptimizer<2>;
template class ShapeOptimizer<3>;

}  // namespace isofront
