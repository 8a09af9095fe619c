#include "fields/measuring.h"

#include "base/describe.h"
#include "base/sampling.h"
#include "fem/lagrange.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

template <int dim>
std::optional<double> at_point(Stage<dim>& stage, const PlannedMeasure<dim>& measure) {
  const Point<dim>& point = measure.options.point;
  const Law<dim>& law = measure.law;
  const detail::Readings<dim>& readings = stage.readings;
  FrontState<dim> state{point};
  const Front<dim>& front = stage.sites.front();
  const bool reads_shape = law.uses_normal || law.uses_curvature;
  const FrontHit<dim> hit = !front.empty() && (reads_shape || is_in_parts(front))
                                ? FrontLocator<dim>(front).locate(point)
                                : FrontHit<dim>();
  if (reads_shape) {
    if (front.empty())
      return std::nullopt;
    const Curvatures& bends = stage.sites.bends();
    state = with_least(front, hit.distance_square,
                       FrontState<dim>{point, unit(interpolate(front, front.normals, hit)),
                                       interpolate(front, bends.kappa, hit),
                                       interpolate(front, bends.gauss, hit)});
  }
  std::vector<double> inputs;
  for (std::size_t k = 0; k < law.reads.size(); ++k) {
    const auto& entry = readings.entries.at(law.reads[k]);
    if (law.variables[k].kind == FieldVariable::Kind::uniform) {
      inputs.push_back(stage.uniforms[law.variables[k].number]);
    } else if (entry.bulk_columns[0] == 0) {
      if (!entry.is_uniform && front.empty())
        return std::nullopt;
      readings.read(law.reads[k], true, {&point, 1}, stage.sites.scene.time,
                    {&inputs.emplace_back(), 1});
      inputs.back() = with_least(front, hit.distance_square, inputs.back());
    } else {
      const std::vector<double> columns = readings.last->bulk.fetch({&point, 1});
      if (!stage.plan.fields[law.variables[k].number].lives_on(columns[0] < 0 ? Side::inside
                                                                              : Side::outside))
        return std::nullopt;
      inputs.push_back(columns[entry.bulk_columns[columns[0] < 0 ? 0 : 1]]);
    }
  }
  std::vector<std::span<const double>> spans;
  spans.reserve(inputs.size());
  for (const double& input : inputs)
    spans.emplace_back(&input, 1);
  double value = 0;
  if (law)
    law.function({{&state, 1}, spans, stage.time}, {&value, 1});
  if (!std::isfinite(value))
    throw RunError(describe_fault(law.name, value, point, stage.time));
  return value;
}

/// Extremes lie at the vertices or on the front, where the fields are piecewise linear.
template <int dim>
std::vector<Place<dim>> places_of(const PlannedMeasure<dim>& measure, bool is_extreme) {
  using Kind = typename Place<dim>::Kind;
  const bool is_on_boundary = measure.options.over == MeasureOptions<dim>::Over::boundary;
  std::vector<Place<dim>> places;
  for (const Side side : measure.sides)
    if (is_on_boundary)
      places.push_back({Kind::faces, side, is_extreme ? 0 : 1, &measure.boundary});
    else
      places.push_back(is_extreme ? Place<dim>{Kind::vertices, side}
                                  : Place<dim>{Kind::cells, side, 2});
  if (measure.sides.empty() || (is_extreme && !is_on_boundary))
    places.push_back({Kind::front});
  return places;
}

/// The error at quadrature points, with the gradient of the field there and the directions in which
/// that counts.
template <int dim>
struct ErrorPoints {
  std::vector<Point<dim>> points;
  std::vector<double> weights;
  std::vector<double> values;
  std::vector<Tensor<1, dim>> gradients;
  std::vector<Tensor<1, dim>> normals;  ///< Zero in the bulk.

  void add(const Point<dim>& point, double weight, double value, const Tensor<1, dim>& gradient,
           const Tensor<1, dim>& normal = {}) {
    if (weight == 0)
      return;
    points.push_back(point);
    weights.push_back(weight);
    values.push_back(value);
    gradients.push_back(gradient);
    normals.push_back(normal);
  }

  void add_front(const Front<dim>& front, std::span<const double> at_points) {
    for (Index f = front.own_facets.first; front.own_facets.contains(f); ++f) {
      const FacetCorners<dim> corners = front.corners(f);
      const auto hats = facet_hat_gradients<dim>(corners);
      Tensor<1, dim> gradient;
      for (int k = 1; k < dim; ++k)
        gradient += (at_points[front.facets[f][k]] - at_points[front.facets[f][0]]) * hats[k];
      for (int q = 0; q < dim; ++q) {
        double value = 0;
        for (int k = 0; k < dim; ++k)
          value += quadrature_point<dim>(q)[k] * at_points[front.facets[f][k]];
        add(front.periodicity.wrap(point_at(corners, quadrature_point<dim>(q))),
            front.measure(f) / dim, value, gradient, unit(area_vector<dim>(corners)));
      }
    }
  }

  void add_cells(const Mesh<dim>& mesh, const Site<dim>& site,
                 std::span<const double> at_vertices) {
    for (std::size_t i = 0; i < site.size(); ++i) {
      const auto hats = hat_gradients<dim>(mesh.corners(site.origins[i]));
      double value = 0;
      Tensor<1, dim> gradient;
      for (int k = 0; k <= dim; ++k) {
        const auto [vertex, weight] = site.vertices[i][k];
        value += weight * at_vertices[vertex];
        gradient += at_vertices[vertex] * hats[k];
      }
      add(site.states[i].point, site.weights[i], value, gradient);
    }
  }
};

}  // namespace

template <int dim>
std::optional<double> measured(Stage<dim>& stage, const PlannedMeasure<dim>& measure) {
  using Kind = typename MeasureOptions<dim>::Kind;
  using Over = typename MeasureOptions<dim>::Over;
  if (measure.options.over == Over::point)
    return at_point(stage, measure);
  const Kind kind = measure.options.kind;
  const std::vector<double>& freedom = stage.sites.scene.freedom;
  const double sign = kind == Kind::min ? -1 : 1;
  std::array<double, 2> sums{};  // Of the values, and of the weights.
  double largest = -HUGE_VAL;
  for (const Place<dim>& place : places_of(measure, kind == Kind::max || kind == Kind::min)) {
    const Site<dim>& site = stage.sites.at(place);
    const std::vector<double> values = stage.sampler()(measure.law, site, 0);
    for (std::size_t i = 0; i < site.size(); ++i) {
      const double share = measure.options.over == Over::free_front && !freedom.empty()
                               ? freedom[site.origins[i]]
                               : 1;
      sums = {sums[0] + share * site.weights[i] * values[i], sums[1] + share * site.weights[i]};
      if (share > 0 && !site.is_beyond[i])
        largest = std::max(largest, sign * values[i]);
    }
  }
  stage.sites.team().sum_each(sums);
  largest = stage.sites.team().max(largest);
  if (kind == Kind::integral)
    return sums[0];
  if (kind == Kind::mean)
    return sums[1] > 0 ? std::optional(sums[0] / sums[1]) : std::nullopt;
  return std::isfinite(largest) ? std::optional(sign * largest) : std::nullopt;
}

template <int dim>
FieldErrors errors_of(Stage<dim>& stage, std::size_t field) {
  const DiscreteField<dim>& own = *stage.fields[field];
  const Mesh<dim>& mesh = stage.sites.mesh();
  const ScalarFunction<dim>& exact = own.plan.options.exact;
  const double time = stage.sites.scene.time;
  ErrorPoints<dim> at;
  if (own.plan.is(FieldDomain::front))
    at.add_front(stage.sites.front(), own.unknowns);
  else if (own.plan.is(FieldDomain::global))
    at.add(mesh.bounds()[0], mesh.team().is_leader() ? 1 : 0, own.total, {});
  for (std::size_t b = 0; b < own.plan.sides.size(); ++b)
    at.add_cells(mesh, stage.sites.at({Place<dim>::Kind::cells, own.plan.sides[b], 2}),
                 own.block(std::span(own.unknowns), b));

  const std::vector<double> values = sample<dim>(exact, at.points, time);
  const auto& [lower, upper] = mesh.bounds();
  for (int d = 0; d < dim; ++d) {
    std::vector<Point<dim>> probes = at.points;
    for (Point<dim>& probe : probes)
      probe[d] += (2 * probe[d] < lower[d] + upper[d] ? 1e-7 : -1e-7) * (upper[d] - lower[d]);
    const std::vector<double> beside = sample<dim>(exact, probes, time);
    for (std::size_t i = 0; i < values.size(); ++i)
      at.gradients[i][d] -= (beside[i] - values[i]) / (probes[i][d] - at.points[i][d]);
  }
  std::array<double, 3> sums{};
  double largest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double gap = at.values[i] - values[i];
    largest = std::max(largest, std::abs(gap));
    sums[0] += at.weights[i];
    sums[1] += at.weights[i] * gap * gap;
    sums[2] += at.weights[i] *
               (at.gradients[i] - (at.gradients[i] * at.normals[i]) * at.normals[i]).norm_square();
  }
  mesh.team().sum_each(sums);
  return {sums[0], std::sqrt(sums[1]), std::sqrt(sums[2]), mesh.team().max(largest)};
}

template std::optional<double> measured(Stage<2>&, const PlannedMeasure<2>&);
template std::optional<double> measured(Stage<3>&, const PlannedMeasure<3>&);
template FieldErrors errors_of(Stage<2>&, std::size_t);
template FieldErrors errors_of(Stage<3>&, std::size_t);

}  // namespace isofront
