#include "evolution/maps/exact_front.h"

#include "distance/band_distance.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// The search for the zero on a cut edge: Newton's method, with bisection as a safeguard.
struct EdgeSearch {
  Index edge;
  double low = 0;
  double high = 1;

  /// Takes what was read at the `fraction`, moves that, and returns whether it has arrived.
  bool improve(double& fraction, double value, double slope, int iteration) {
    constexpr double last_newton_step = 2e-3;
    constexpr double last_interval = 1e-4;
    constexpr int most_newton_steps = 8;
    constexpr double off_vertex = 2e-9;  // Members of a team must agree on what lies on a vertex.
    if (fraction == 0 || fraction == 1 || !std::isfinite(value))
      return true;
    (value < 0 ? low : high) = fraction;
    const double step = -value / slope;
    const bool is_close = std::abs(step) < last_newton_step;
    const bool is_safe = is_close || (iteration < most_newton_steps && fraction + step > low &&
                                      fraction + step < high);
    fraction = std::clamp(is_safe ? fraction + step : (low + high) / 2, off_vertex, 1 - off_vertex);
    return is_close || high - low < last_interval;
  }
};

}  // namespace

template <int dim>
Front<dim> exact_front(const FlowHistory<dim>& history, const Mesh<dim>& mesh, const Band& band,
                       std::vector<double> phi, const std::vector<PhiReading<dim>>& readings) {
  std::vector<Tensor<1, dim>> gradients(band.size());
  std::vector<double> kink_weights(band.size());
  parallel_for(band.size(), [&](Index row) {
    if (band.layer(row) > 0)
      return;
    phi[band.vertex(row)] = with_sign_of(phi[band.vertex(row)], std::abs(readings[row].value));
    gradients[row] = readings[row].gradient;
    kink_weights[row] = gradients[row].norm_square() > 0 ? 0 : 1;
  });
  const FieldView<dim> field{mesh, band, phi, gradients, kink_weights};
  std::vector<CutEdge> edges = find_cut_edges(field, EdgeInterpolation::cubic);

  std::vector<Tensor<1, dim>> normals(edges.size());
  std::vector<EdgeSearch> searches(edges.size());
  for (Index e = 0; e < edges.size(); ++e)
    searches[e].edge = e;
  for (int iteration = 0; mesh.team().any(!searches.empty()); ++iteration) {
    std::vector<Point<dim>> points(searches.size());
    parallel_for(points.size(),
                 [&](Index i) { points[i] = position(mesh, edges[searches[i].edge]); });
    const std::vector<PhiReading<dim>> found = history.at(std::move(points));
    searches = parallel_collect<EdgeSearch>(searches.size(), [&](Index i, auto& open) {
      EdgeSearch search = searches[i];
      CutEdge& edge = edges[search.edge];
      const Tensor<1, dim> along = mesh.offset(edge.inside, edge.outside);
      normals[search.edge] = unit(found[i].gradient.norm_square() > 0 ? found[i].gradient : along);
      if (!search.improve(edge.fraction, found[i].value, found[i].gradient * along, iteration))
        open.push_back(search);
    });
  }
  return front_through(field, std::move(edges), normals);
}

// Where the mesh resolves phi, phi / |grad phi| is as smooth, and so gives as good curvatures. In
// and beside thin parts it is far from the distance to the nearest tangent, which then takes over.
template <int dim>
void set_values_around(const Front<dim>& front, const Mesh<dim>& mesh, const Band& band,
                       const std::vector<PhiReading<dim>>& readings, std::span<double> phi) {
  if (front.empty())
    return;
  const PointTree<dim> tree(front.points, front.periodicity);
  band.for_owned([&](Index row) {
    const Index vertex = band.vertex(row);
    const double cell = mesh.size_at(vertex);
    const Index nearest = tree.nearest(mesh.point(vertex));
    const Tensor<1, dim> away = front.periodicity.offset(front.points[nearest], mesh.point(vertex));
    double distance = std::max(std::abs(away * front.normals[nearest]), away.norm() - cell);
    if (const double slope = readings[row].gradient.norm(); slope > 0) {
      const double change = std::abs(readings[row].value) / slope - distance;
      const double doubt = change * change / std::pow(0.3 * distance + 0.1 * cell, 2);
      distance += change / (1 + doubt * doubt * doubt);
    }
    phi[vertex] = with_sign_of(phi[vertex], distance);
  });
  mesh.share().update_ghosts(phi);
}

#define ISOFRONT_INSTANTIATE(dim)                                                              \
  template Front<dim> exact_front(const FlowHistory<dim>&, const Mesh<dim>&, const Band&,      \
                                  std::vector<double>, const std::vector<PhiReading<(dim)>>&); \
  template void set_values_around(const Front<dim>&, const Mesh<dim>&, const Band&,            \
                                  const std::vector<PhiReading<(dim)>>&, std::span<double>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
