#include "distance/shortest_path.h"

#include "mesh/simplex.h"

#include <optional>

namespace isofront {
namespace {

template <int dim, int spacedim>
class PathTracer {
 public:
  using Here = Place<dim, spacedim>;

  PathTracer(const MarchingMesh<dim, spacedim>& domain,
             const std::vector<Signal<spacedim>>& signals, bool follow_gradients)
      : domain_(domain), signals_(signals), follow_gradients_(follow_gradients) {}

  /// The same place in each cell that touches it.
  std::vector<Here> sides_of(const Here& here) const {
    const Cell<dim>& cell = domain_.cells[here.cell];
    std::vector<Here> sides;
    for (const Index other : domain_.cells_at(heaviest(here))) {
      Here side{here.point, other};
      bool touches = true;
      for (int k = 0; k <= dim; ++k)
        if (const int slot = slot_of(domain_.cells[other], cell[k]); slot <= dim)
          side.weights[slot] = here.weights[k];
        else
          touches &= here.weights[k] == 0;
      if (touches)
        sides.push_back(side);
    }
    return sides;
  }

  /// The next place, which is earlier. Where no ray leads on, as along a wall, that is a vertex.
  std::optional<Here> next(const std::vector<Here>& sides) const {
    const double now = time_at(sides[0]);
    for (const Here& side : sides)
      if (const std::optional<Here> exit = along_ray(side); exit && time_at(*exit) < now)
        return exit;

    std::optional<Here> best;
    double steepest = 0;
    for (const Here& side : sides)
      for (int k = 0; k <= dim; ++k) {
        Here corner{{}, side.cell};
        corner.weights[k] = 1;
        corner = moved(side, corner.weights);
        if (const double slope = (now - time_at(corner)) / corner.point.distance(side.point);
            slope > steepest && std::isfinite(time_at(corner))) {
          steepest = slope;
          best = corner;
        }
      }
    return best;
  }

  Index heaviest(const Here& here) const {
    return domain_.cells[here.cell][std::ranges::max_element(here.weights) - here.weights.begin()];
  }

  double time_at(const Here& here) const {
    double time = 0;
    for (int k = 0; k <= dim; ++k)
      time +=
          here.weights[k] > 0 ? here.weights[k] * signals_[domain_.cells[here.cell][k]].time : 0;
    return time;
  }

 private:
  Here moved(const Here& from, const std::array<double, dim + 1>& weights) const {
    const auto corners = domain_.corners(from.cell);
    return {from.point + (point_at(corners, weights) - point_at(corners, from.weights)), from.cell,
            weights};
  }

  std::optional<Here> along_ray(const Here& here) const {
    constexpr double negligible = 1e-9;
    Tensor<1, spacedim> heading;
    for (int k = 0; k <= dim; ++k) {
      const Signal<spacedim>& signal = signals_[domain_.cells[here.cell][k]];
      heading += here.weights[k] * unit(follow_gradients_ ? signal.gradient : signal.way);
    }
    const auto hats = domain_.hats(here.cell);
    double length = std::numeric_limits<double>::infinity();
    for (int k = 0; k <= dim; ++k)
      if (const double fall = hats[k] * heading; fall > negligible * hats[k].norm())
        length = std::min(length, here.weights[k] / fall);
    if (!(length > 0 && std::isfinite(length)))
      return std::nullopt;
    std::array<double, dim + 1> weights;
    for (int k = 0; k <= dim; ++k) {
      const double weight = here.weights[k] - length * (hats[k] * heading);
      weights[k] = weight < 1e-6 ? 0 : weight;
    }
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights)
      weight /= sum;
    return moved(here, weights);
  }

  const MarchingMesh<dim, spacedim>& domain_;
  const std::vector<Signal<spacedim>>& signals_;
  bool follow_gradients_;
};

}  // namespace

template <int dim, int spacedim>
bool continue_path(const MarchingMesh<dim, spacedim>& domain,
                   const std::vector<Signal<spacedim>>& signals, bool follow_gradients,
                   const std::vector<Place<dim, spacedim>>& sources, Place<dim, spacedim> end,
                   std::vector<Point<spacedim>>& path) {
  const PathTracer<dim, spacedim> tracer(domain, signals, follow_gradients);
  const auto finish_at = [&](const Point<spacedim>& start) {
    if (start != path.back() || path.size() == 1)
      path.push_back(domain.periodicity.image_near(start, path.back()));
    return true;
  };
  const auto is_close = [&](const Point<spacedim>& source) {
    const Cell<dim>& cell = domain.cells[end.cell];
    for (int k = 0; k <= dim; ++k) {
      // A ray that does not point away from the source has come around a corner.
      const auto straight = domain.periodicity.offset(source, domain.points[cell[k]]);
      const Tensor<1, spacedim>& way = signals[cell[k]].way;
      if (end.weights[k] > 0 && way * straight < 0.9 * way.norm() * straight.norm())
        return false;
    }
    return std::ranges::any_of(cell, [&](Index vertex) {
      return domain.periodicity.offset(source, end.point).norm() <
             2 * domain.offset(cell[0], vertex).norm();
    });
  };
  for (std::size_t step = 0; step <= 4 * domain.cells.size(); ++step) {
    const auto sides = tracer.sides_of(end);
    const Signal<spacedim>& signal = signals[tracer.heaviest(end)];
    // Next to a point source, interpolated directions would spiral in.
    if (signal.origin != no_index && is_close(sources[signal.origin].point))
      return finish_at(sources[signal.origin].point);
    if (signal.is_beside_front) {
      const Tensor<1, spacedim> normal = unit(signal.way);
      const auto from_front =
          domain.periodicity.offset(domain.points[tracer.heaviest(end)], end.point) + signal.way;
      return finish_at(end.point - (from_front * normal) * normal);
    }
    const auto next = tracer.next(sides);
    if (!next)
      return finish_at(end.point - signal.way);
    end = *next;
    path.push_back(end.point);
    if (!domain.is_near(end.cell))
      return false;
  }
  return true;
}

#define ISOFRONT_INSTANTIATE(dim, spacedim)                                                       \
  template bool continue_path(const MarchingMesh<dim, spacedim>&,                                 \
                              const std::vector<Signal<(spacedim)>>&, bool,                       \
                              const std::vector<Place<(dim), (spacedim)>>&, Place<dim, spacedim>, \
                              std::vector<Point<(spacedim)>>&);
ISOFRONT_INSTANTIATE(2, 2)
ISOFRONT_INSTANTIATE(3, 3)
ISOFRONT_INSTANTIATE(2, 3)

}  // namespace isofront
