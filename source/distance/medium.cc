#include "distance/medium.h"

#include "base/describe.h"
#include "base/sampling.h"
#include "mesh/simplex.h"

#include <optional>

namespace isofront {
namespace {

template <int dim>
bool is_positive_definite(const Tensor<2, dim>& m) {
  return m[0][0] > 0 && m[0][0] * m[1][1] > m[0][1] * m[1][0] && dealii::determinant(m) > 0;
}

/// Whether the values at the corners of a cell, and that at its centre, may come from a resolved,
/// smooth function.
template <std::size_t n>
bool is_smooth(const std::array<double, n>& corners, std::optional<double> centre) {
  constexpr double widest_ratio = 1.5;
  constexpr double most_bend = 0.01;
  const auto [lowest, highest] = std::ranges::minmax(corners);
  const double mean = std::accumulate(corners.begin(), corners.end(), 0.0) / n;
  return std::isfinite(highest) && highest <= widest_ratio * lowest &&
         std::abs(centre.value_or(mean) - mean) <= most_bend * mean;
}

}  // namespace

template <int dim, int spacedim>
Medium<dim, spacedim>::Medium(const MarchingMesh<dim, spacedim>& domain,
                              const ArrivalProblem<spacedim>& problem)
    : domain_(domain), problem_(problem), slowness_(slowness_at(domain.points)) {
  if (problem.metric)
    metrics_ = sample<spacedim>(problem.metric, domain.points, 0);
  for (Index vertex = 0; vertex < metrics_.size(); ++vertex)
    if (!is_positive_definite(metrics_[vertex]))
      throw InputError("the Metric is not positive definite at " + describe(domain.points[vertex]));
  if (problem.drift)
    add_drift();
  if (problem.speed)
    classify_cells();
}

// Zermelo's problem of navigation has a Randers metric. With u the drift over the speed, and
// c = 1 - u . M u,  that is  M / c + b b  with the lean  b = -M u / c.
template <int dim, int spacedim>
void Medium<dim, spacedim>::add_drift() {
  constexpr double fastest = 0.99;
  leans_ = sample<spacedim>(problem_.drift, domain_.points, 0);
  Tensor<2, spacedim> identity;
  for (int d = 0; d < spacedim; ++d)
    identity[d][d] = 1;
  metrics_.resize(leans_.size(), identity);
  for (Index vertex = 0; vertex < leans_.size(); ++vertex) {
    const Vector share =
        std::isfinite(slowness_[vertex]) ? slowness_[vertex] * leans_[vertex] : Vector();
    const double rest = 1 - share * (metrics_[vertex] * share);
    if (!(rest >= 1 - fastest * fastest))
      throw InputError(message("the Drift is ", std::sqrt(1 - rest), " times the Speed at ",
                               describe(domain_.points[vertex]), ", and may be ", fastest,
                               " times at most; a moving front can be carried back"));
    leans_[vertex] = -(metrics_[vertex] * share) / rest;
    metrics_[vertex] =
        metrics_[vertex] / rest + dealii::outer_product(leans_[vertex], leans_[vertex]);
  }
}

template <int dim, int spacedim>
std::vector<double> Medium<dim, spacedim>::slowness_at(
    std::span<const Point<spacedim>> points) const {
  std::vector<double> values = problem_.speed ? sample<spacedim>(problem_.speed, points, 0)
                                              : std::vector<double>(points.size(), 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(values[i] >= 0 && std::isfinite(values[i])))
      throw InputError(describe_fault("the speed", values[i], points[i], 0));
    values[i] = 1 / std::abs(values[i]);
  }
  return values;
}

template <int dim, int spacedim>
void Medium<dim, spacedim>::classify_cells() {
  const auto inner_point = [&](Index cell, int corner, double pull) {
    std::array<double, dim + 1> weights;
    weights.fill(pull / (dim + 1));
    weights[corner] += 1 - pull;
    return point_at(domain_.corners(cell), weights);
  };
  std::vector<Point<spacedim>> points(problem_.speed_has_jumps ? domain_.cells.size() : 0);
  parallel_for(points.size(), [&](Index cell) { points[cell] = inner_point(cell, 0, 1); });
  const std::vector<double> centres = slowness_at(points);
  const auto centre = [&](Index cell) {
    return centres.empty() ? std::nullopt : std::optional(centres[cell]);
  };
  const auto suspects = parallel_collect<Index>(domain_.cells.size(), [&](Index cell, auto& found) {
    if (!is_smooth(slowness(cell), centre(cell)))
      found.push_back(cell);
  });

  points.clear();
  for (const Index cell : suspects)
    for (int k = 0; k <= dim; ++k)
      points.push_back(inner_point(cell, k, 1e-4));
  const std::vector<double> values = slowness_at(points);
  kinds_.resize(domain_.cells.size(), Kind::smooth);
  for (std::size_t i = 0; i < suspects.size(); ++i) {
    Slowness& own = own_slowness_[suspects[i]];
    std::copy_n(&values[i * (dim + 1)], dim + 1, own.begin());
    kinds_[suspects[i]] = is_smooth(own, centre(suspects[i])) ? Kind::bordering : Kind::rough;
  }
}

template <int dim, int spacedim>
auto Medium<dim, spacedim>::slowness(Index cell) const -> Slowness {
  if (kind(cell) != Kind::smooth)
    return own_slowness_.at(cell);
  Slowness result;
  for (int k = 0; k <= dim; ++k)
    result[k] = slowness_[domain_.cells[cell][k]];
  return result;
}

// A way is measured by the norm that is dual to that of the gradient.
template <int dim, int spacedim>
double Medium<dim, spacedim>::dual_length(const Vector& way) const {
  double result = 0;
  for (int d = 0; d < spacedim; ++d)
    result = norm() == Norm::max ? result + std::abs(way[d]) : std::max(result, std::abs(way[d]));
  return result;
}

template <int dim, int spacedim>
double Medium<dim, spacedim>::length_across(Index vertex, const Vector& normal) const {
  if (has_drift()) {  // The t for which  t normal - lean  is a unit gradient.
    const Tensor<2, spacedim> inverse = dealii::invert(metrics_[vertex]);
    const double square = normal * (inverse * normal);
    const double mixed = normal * (inverse * leans_[vertex]);
    return (mixed +
            std::sqrt(mixed * mixed + square * (1 - leans_[vertex] * (inverse * leans_[vertex])))) /
           square;
  }
  if (norm() == Norm::euclidean)
    return has_metric() ? 1 / std::sqrt(normal * (dealii::invert(metrics_[vertex]) * normal)) : 1;
  double dual = 0;
  for (int d = 0; d < spacedim; ++d)
    dual = norm() == Norm::sum ? dual + std::abs(normal[d]) : std::max(dual, std::abs(normal[d]));
  return 1 / dual;
}

template <int dim, int spacedim>
bool Medium<dim, spacedim>::is_next_to(const Point<spacedim>& point, Index cell,
                                       Index vertex) const {
  const auto square = [&](const Vector& way) {
    return has_metric() ? way * (metrics_[vertex] * way) : way.norm_square();
  };
  const double reach = square(domain_.periodicity.offset(point, domain_.points[vertex])) / 9;
  return std::ranges::any_of(domain_.cells[cell], [&](Index other) {
    return square(domain_.offset(vertex, other)) > reach;
  });
}

// A part of the way in which the slowness jumps counts with the higher value, so that no time comes
// out too early.
template <int dim, int spacedim>
double Medium<dim, spacedim>::mean_slowness(const Point<spacedim>& from, const Vector& way) const {
  const int n_parts = problem_.speed_has_jumps ? 31 : 7;
  constexpr double jump = 0.1;
  std::vector<Point<spacedim>> points(n_parts + 1);
  for (int i = 0; i <= n_parts; ++i)
    points[i] = domain_.periodicity.wrap(
        from + std::lerp(1e-4, 1 - 1e-4, static_cast<double>(i) / n_parts) * way);
  const std::vector<double> values = slowness_at(points);
  double sum = 0;
  for (int i = 0; i < n_parts; ++i) {
    const auto [low, high] = std::minmax(values[i], values[i + 1]);
    sum += problem_.speed_has_jumps && high > (1 + jump) * low ? high : (low + high) / 2;
  }
  return sum / n_parts;
}

template class Medium<2, 2>;
template class Medium<3, 3>;
template class Medium<2, 3>;

}  // namespace isofront
