#include <isofront/distance/redistance.h>

#include "distance/band_distance.h"
#include "distance/function_zeros.h"
#include "geometry/front/front_extraction.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Near a kink, distances to the facets would cut the corner a little more each time. Scaling both
/// ends of a cut edge by about the same factor leaves its crossing where it is.
template <int dim>
double rescaled(const Mesh<dim>& mesh, const Band& band, std::span<const double> phi,
                const std::vector<Arrival<dim>>& arrivals, Index row) {
  const Index vertex = band.vertex(row);
  double distances = 0;
  double values = 0;
  for (const Index other : mesh.neighbours(vertex))
    if ((phi[other] < 0) != (phi[vertex] < 0)) {
      distances += arrivals[row].distance + arrivals[band.row(other)].distance;
      values += std::abs(phi[vertex] - phi[other]);
    }
  return values > 0 ? std::abs(phi[vertex]) / values * distances : arrivals[row].distance;
}

/// Changes `phi` at the ends of the cut edges so that it crosses them where `front` does. Otherwise
/// the error of the reconstruction would move the front the same way in each redistancing.
template <int dim>
void hold_front(const Mesh<dim>& mesh, const Band& band, const Front<dim>& front,
                std::span<double> phi) {
  constexpr double largest_shift = 2e-3;  // Of an edge. More than this comes from a kink.
  const Band ends(mesh, vertices_of(front.cut_edges), 0);
  const std::vector<Tensor<1, dim>> gradients = fitted_gradients<dim>(mesh, band, ends, phi);

  std::vector<double> residuals(ends.size());
  std::vector<double> weights(ends.size());
  for (const auto& [inside, outside, s, point] : front.cut_edges) {
    const Tensor<1, dim> edge = mesh.offset(inside, outside);
    const double rise = phi[outside] - phi[inside];
    const double bend = (1 - s) * (gradients[ends.row(inside)] * edge - rise) -
                        s * (gradients[ends.row(outside)] * edge - rise);
    const double residual = phi[inside] + s * rise + s * (1 - s) * bend;
    for (const auto& [vertex, weight] : {std::pair(inside, 1 - s), {outside, s}}) {
      residuals[ends.row(vertex)] +=
          std::abs(residual) < largest_shift * edge.norm() ? weight * residual : 0;
      weights[ends.row(vertex)] += weight;
    }
  }
  for (Index row = 0; row < ends.size(); ++row)
    if (double& value = phi[ends.vertex(row)];
        weights[row] > 0 && (value - residuals[row] / weights[row]) * value > 0)
      value -= residuals[row] / weights[row];
  mesh.share().update_ghosts(phi);
}

enum class Source : std::uint8_t { other, facets, function };

/// Replaces a distance to the facets by that to the zeros of the function, which lie at most a few
/// cells beyond a corner that the facets cut off.
template <int dim>
bool sharpen(const Mesh<dim>& mesh, const ScalarFunction<dim>& function, Index vertex, double phi,
             Arrival<dim>& arrival) {
  double value = 0;
  function({&mesh.point(vertex), 1}, 0, {&value, 1});
  const double cell = mesh.size_at(vertex);
  const auto way = way_to_zero(mesh, function, vertex, 2 * (arrival.distance + cell));
  if (!way || way->norm() > arrival.distance + cell || (value < 0) != (phi < 0))
    return false;
  arrival = {way->norm(), way->norm() > 0 ? -unit(*way) : arrival.direction};
  return true;
}

}  // namespace

template <int dim>
void redistance(const Mesh<dim>& mesh, const Band& band, const ClosestPoint<dim>& closest_point,
                Band::Layer last_projected, std::span<double> phi,
                const ScalarFunction<dim>& function, const Completion<dim>& complete,
                CloseValues close_values) {
  // At a kink, the values agree with each other far better than the facets do with the front.
  constexpr double share_at_kinks = 0.02;
  constexpr Band::Layer last_near_tips = 5;
  const bool has_tips = function && closest_point.has_kinks();
  std::vector<Arrival<dim>> arrivals(band.size());
  std::vector<Source> sources(band.size());
  std::vector<double> slack(band.size());
  band.for_owned([&](Index row) {
    const bool is_projected = band.layer(row) <= last_projected;
    if (!is_projected && !(has_tips && band.layer(row) <= last_near_tips))
      return;
    const Index vertex = band.vertex(row);
    const auto closest = closest_point(mesh.point(vertex));
    Arrival<dim> arrival{closest.distance, closest.direction};
    if (closest.slope == 0)
      sources[row] = function && sharpen(mesh, function, vertex, phi[vertex], arrival)
                         ? Source::function
                         : Source::facets;
    if (is_projected || sources[row] == Source::function)
      arrivals[row] = arrival;
    if (close_values == CloseValues::kept && is_projected && sources[row] != Source::function)
      slack[row] = (closest.slope == 0 ? share_at_kinks : 1) * closest.uncertainty;
  });
  if (complete)
    complete(arrivals);
  else
    fast_marching(mesh, band, arrivals);

  std::vector<double> distances(band.size());
  band.for_owned([&](Index row) {
    if (sources[row] == Source::facets && band.layer(row) == 0)
      distances[row] = rescaled(mesh, band, phi, arrivals, row);
    else if (std::isfinite(arrivals[row].distance))
      distances[row] = arrivals[row].distance;
    else  // In a separate part of the mesh.
      distances[row] = closest_point(mesh.point(band.vertex(row))).distance;
  });
  band.update_ghosts(distances);
  const std::vector<double> before = band.gather(phi);
  parallel_for(band.size(), [&](Index row) {
    phi[band.vertex(row)] = with_sign_of(before[row], distances[row]);
  });
  hold_front(mesh, band, closest_point.front(), phi);
  band.for_owned([&](Index row) {
    if (double& value = phi[band.vertex(row)]; std::abs(value - before[row]) < slack[row])
      value = before[row];
  });
  mesh.share().update_ghosts(phi);
}

template <int dim>
std::vector<double> redistanced(
    const Mesh<dim>& mesh, std::span<const double> phi,
    const std::function<void(const Band&, const ClosestPoint<dim>&, std::span<double>)>& work,
    Held held) {
  std::vector<double> result(phi.begin(), phi.end());
  const Reconstruction<dim> reconstruction(mesh, phi);
  Front<dim> front = extract_front(reconstruction.view(), EdgeInterpolation::cubic);
  if (held != Held::halo)
    front = gathered(std::move(front));
  if (!front.empty())
    work(Band(mesh, vertices_at_front(mesh, phi), Band::unbounded),
         ClosestPoint<dim>(reconstruction.view(), front), result);
  return result;
}

template <int dim>
std::vector<double> redistance(const Mesh<dim>& mesh, std::span<const double> phi, Held held) {
  const auto march = [&](const Band& band, const auto& closest_point, auto values) {
    redistance(mesh, band, closest_point, last_projected_layer, values);
  };
  return redistanced<dim>(mesh, phi, march, held);
}

template <int dim>
std::vector<double> redistance(const Mesh<dim>& mesh, std::span<const double> phi) {
  return redistance(mesh, phi, Held::front);
}

template <int dim>
std::vector<double> redistance_by_closest_points(const Mesh<dim>& mesh,
                                                 std::span<const double> phi) {
  return redistanced<dim>(mesh, phi, [&](const Band& band, const auto& closest_point, auto values) {
    redistance(mesh, band, closest_point, Band::unbounded, values);
  });
}

#define ISOFRONT_INSTANTIATE(dim)                                                                  \
  template void redistance(const Mesh<dim>&, const Band&, const ClosestPoint<dim>&, Band::Layer,   \
                           std::span<double>, const ScalarFunction<dim>&, const Completion<dim>&,  \
                           CloseValues);                                                           \
  template std::vector<double> redistanced(                                                        \
      const Mesh<dim>&, std::span<const double>,                                                   \
      const std::function<void(const Band&, const ClosestPoint<dim>&, std::span<double>)>&, Held); \
  template std::vector<double> redistance(const Mesh<dim>&, std::span<const double>, Held);        \
  template std::vector<double> redistance(const Mesh<dim>&, std::span<const double>);              \
  template std::vector<double> redistance_by_closest_points(const Mesh<dim>&,                      \
                                                            std::span<const double>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
