#include "evolution/maps/flow_history.h"

#include "geometry/front/front_share.h"

namespace isofront {
namespace {

constexpr std::size_t most_maps = 64;
constexpr double most_map_bytes = 256e6;

/// Each step that a map takes in interpolates it once more.
constexpr int most_steps_in_map = 50;

}  // namespace

template <int dim>
FlowHistory<dim>::FlowHistory(const Archive& archive, const TransportNeeds<dim>& needs)
    : origin_(Origin<dim>::load(archive.part("origin"), needs)) {
  archive("steps in last", steps_in_last_);
  const auto next = [&] { return archive.part(std::to_string(maps_.size())); };
  for (Archive part = next(); part.has("tiles"); part = next())
    maps_.emplace_back().archive(part);
}

template <int dim>
void FlowHistory<dim>::save(const Archive& archive) {
  origin_->save(archive.part("origin"));
  archive("steps in last", steps_in_last_);
  for (std::size_t k = 0; k < maps_.size(); ++k)
    maps_[k].archive(archive.part(std::to_string(k)));
}

// The bounds on the tiles keep the cost of a map in proportion to that of drawing the front.
template <int dim>
bool FlowHistory<dim>::extend(const Mesh<dim>& mesh, const PointMap<dim>& backward,
                              const std::vector<MapProbe<dim>>& probes) {
  const std::size_t n_probes = mesh.team().sum(probes.size());
  const auto tiles_for = [&](std::size_t nodes_per_probe, std::size_t least) {
    return std::max(least, nodes_per_probe * n_probes / FlowMap<dim>::n_terms);
  };
  if (!maps_.empty() && steps_in_last_ < most_steps_in_map) {
    const FlowMap<dim>& last = maps_.back();
    const PointMap<dim> both = [&](std::vector<Point<dim>> points) {
      points = backward(std::move(points));
      parallel_for(points.size(), [&](std::size_t i) { points[i] = last(points[i]); });
      return points;
    };
    std::vector<MapProbe<dim>> longer = probes;
    parallel_for(longer.size(), [&](std::size_t i) {
      longer[i].displacement = last(probes[i].point + probes[i].displacement) - probes[i].point;
    });
    if (auto map = fit_map(mesh, both, longer, {tiles_for(8, 256), true})) {
      maps_.back() = std::move(*map);
      ++steps_in_last_;
      return true;
    }
  }
  auto map = fit_map(mesh, backward, probes, {tiles_for(100, 2048)});
  if (map) {
    maps_.push_back(std::move(*map));
    steps_in_last_ = 1;
  }
  return map.has_value();
}

template <int dim>
double FlowHistory<dim>::fullness() const {
  std::size_t bytes = 0;
  for (const FlowMap<dim>& map : maps_)
    bytes += map.bytes();
  return std::max(static_cast<double>(maps_.size()) / most_maps,
                  static_cast<double>(bytes) / most_map_bytes);
}

template <int dim>
std::vector<PhiReading<dim>> FlowHistory<dim>::at_origin(std::vector<Point<dim>> points) const {
  const auto unknown = parallel_collect<Index>(points.size(), [&](Index i, auto& found) {
    if (!std::isfinite(points[i].norm_square())) {
      found.push_back(i);
      points[i] = {};
    }
  });
  std::vector<PhiReading<dim>> readings = origin_->at(points);
  for (const Index i : unknown)
    readings[i] = {std::numeric_limits<double>::quiet_NaN()};
  return readings;
}

// A block of points goes through one map after the other, so that its tiles stay in the cache.
template <int dim>
std::vector<Tensor<2, dim>> FlowHistory<dim>::lead_back(std::vector<Point<dim>>& points) const {
  std::vector<Tensor<2, dim>> jacobians(points.size());
  parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i)
      for (int d = 0; d < dim; ++d)
        jacobians[i][d][d] = 1;
    for (std::size_t k = maps_.size(); k-- > 0;)
      for (std::size_t i = begin; i < end; ++i)
        points[i] = maps_[k](points[i], jacobians[i]);
  });
  return jacobians;
}

template <int dim>
std::vector<PhiReading<dim>> FlowHistory<dim>::at(std::vector<Point<dim>> points) const {
  const std::vector<Tensor<2, dim>> jacobians = lead_back(points);
  std::vector<PhiReading<dim>> readings = at_origin(std::move(points));
  parallel_for(readings.size(),
               [&](std::size_t i) { readings[i].gradient = readings[i].gradient * jacobians[i]; });
  return readings;
}

template <int dim>
std::vector<double> FlowHistory<dim>::values_at(std::vector<Point<dim>> points) const {
  parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = maps_.size(); k-- > 0;)
      for (std::size_t i = begin; i < end; ++i)
        points[i] = maps_[k](points[i]);
  });
  std::vector<double> values(points.size());
  std::ranges::transform(at_origin(std::move(points)), values.begin(), &PhiReading<dim>::value);
  return values;
}

// Nanson's formula, with the normal at the origin. An error in the present one would be amplified
// by the square of the stretch.
template <int dim>
std::vector<FrontOrigin<dim>> FlowHistory<dim>::origins_of(const Mesh<dim>& mesh,
                                                           const Front<dim>& front) const {
  std::vector<Point<dim>> points = own_part(front, front.points);
  const std::vector<Tensor<2, dim>> jacobians = lead_back(points);
  const std::vector<PhiReading<dim>> readings = at_origin(points);
  std::vector<FrontOrigin<dim>> origins(points.size());
  parallel_for(origins.size(), [&](Index i) {
    const Index p = front.own_points[i];
    const double crowding = (unit(readings[i].gradient) * jacobians[i]).norm();
    double stretch = std::abs(determinant(jacobians[i])) / crowding;
    if (const double radius = front.points[p][0]; front.is_axisymmetric)
      stretch *= std::abs(radius > mesh.size_at(front.edge_of(p).inside) / 8 ? points[i][0] / radius
                                                                             : jacobians[i][0][0]);
    // The maps may end beside the front, where nothing can lie.
    origins[i] = std::isfinite(stretch) ? FrontOrigin<dim>{points[i], stretch}
                                        : FrontOrigin<dim>{front.points[p], 0};
  });
  return origins;
}

template class FlowHistory<2>;
template class FlowHistory<3>;

}  // namespace isofront
