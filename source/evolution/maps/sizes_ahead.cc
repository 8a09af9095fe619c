#include "evolution/maps/sizes_ahead.h"

#include "geometry/front/front_share.h"

namespace isofront {
namespace {

/// Lowers the sizes at some `points`, but not below `finest`, until no edge of such cells can reach
/// across the part or the gap beside them. Each needs to be `margin` times as thick.
template <int dim>
void fit_into_thin_parts(const FlowHistory<dim>& history, const Front<dim>& front,
                         const std::vector<Index>& points, double finest, double margin,
                         std::vector<double>& sizes) {
  constexpr double shrinking = 0.85;
  for (const double side : {-1, 1}) {
    std::vector<Index> open = points;
    std::erase_if(open, [&](Index p) { return sizes[p] <= finest; });
    while (front.team.any(!open.empty())) {
      std::vector<Point<dim>> ends(open.size());
      parallel_for(ends.size(), [&](Index k) {
        const Index p = open[k];
        ends[k] =
            front.points[p] + side * margin * longest_over_median * sizes[p] * front.normals[p];
      });
      const std::vector<double> values = history.values_at(std::move(ends));
      open = parallel_collect<Index>(open.size(), [&](Index k, auto& still_open) {
        double& size = sizes[open[k]];
        if (side * values[k] < 0)
          size = std::max(finest, shrinking * size);
        if (side * values[k] < 0 && size > finest)
          still_open.push_back(open[k]);
      });
    }
  }
}

/// One own point for each inside vertex is tried, and speaks for the others.
template <int dim>
void lower_for_thin_parts(const FlowHistory<dim>& history, const Front<dim>& front, double finest,
                          double margin, std::vector<double>& sizes) {
  std::vector<Index> speaker_of(front.points.size());
  std::vector<Index> speakers;
  Index vertex = no_index;
  for (const CutEdge& edge : front.cut_edges)
    if (front.own_points.contains(edge.point) && &front.edge_of(edge.point) == &edge) {
      if (std::exchange(vertex, edge.inside) != edge.inside)
        speakers.push_back(edge.point);
      speaker_of[edge.point] = speakers.back();
    }
  fit_into_thin_parts(history, front, speakers, finest, margin, sizes);
  sizes = at_points(front, [&](Index p) { return std::min(sizes[p], sizes[speaker_of[p]]); });
}

/// `sizes` are at the points, and zero without a tolerance.
template <int dim>
std::vector<Marker<dim>> markers_on_stretched_sides(const Front<dim>& front, double finest,
                                                    const std::vector<double>& sizes) {
  constexpr double most_parts = 16;
  return parallel_collect<Marker<dim>>(front.own_facets.size, [&](Index i, auto& found) {
    for (const Index a : front.facets[front.own_facets[i]])
      for (const Index b : front.facets[front.own_facets[i]]) {
        if (a >= b)
          continue;
        const double size = std::min(sizes[a], sizes[b]);
        const Tensor<1, dim> way = front.periodicity.offset(front.points[a], front.points[b]);
        const auto parts =
            static_cast<int>(std::min(most_parts, way.norm() / (size > 0 ? size : finest) + 0.5));
        for (int k = 1; k < parts; ++k)
          found.push_back({front.periodicity.wrap(front.points[a] + k * way / parts), size});
      }
  });
}

}  // namespace

template <int dim>
SizesAhead<dim> sizes_ahead(const MeshSizing<dim>& sizing, const FieldView<dim>& field,
                            Front<dim> carried, const FlowHistory<dim>& history,
                            std::span<const double> quantity, bool will_be_interpolated) {
  SizesAhead<dim> ahead;
  std::vector<double> sizes(carried.points.size());
  if (sizing.estimates_errors()) {
    const auto readings = history.at(own_part(carried, carried.points));
    carried.normals = at_points(carried, [&](Index p) {
      const Tensor<1, dim>& gradient = readings[p - carried.own_points.first].gradient;
      return gradient.norm_square() > 0 ? unit(gradient) : carried.normals[p];
    });
    const ThinPartRule rule = [&](std::vector<double>& wanted) {
      lower_for_thin_parts(history, carried, sizing.finest(), will_be_interpolated ? 5 : 1.08,
                           wanted);
    };
    const std::vector<double> on_edges = sizing.front_sizes(field, carried, quantity, rule);
    sizes = at_points(carried, [&](Index p) { return on_edges[carried.point_edges[p]]; });
    ahead.resolves_thin_parts = sizing.relaxation() == 1 &&
                                sharers_of(carried).min(std::ranges::min(sizes)) > sizing.finest();
  }
  if (sizing.finest() > 0)
    ahead.markers = markers_on_stretched_sides(carried, sizing.finest(), sizes);
  for (Index p = carried.own_points.first; carried.own_points.contains(p); ++p)
    ahead.markers.push_back({carried.points[p], sizes[p]});
  return ahead;
}

#define ISOFRONT_INSTANTIATE(dim)                                                                 \
  template SizesAhead<dim> sizes_ahead(const MeshSizing<dim>&, const FieldView<dim>&, Front<dim>, \
                                       const FlowHistory<dim>&, std::span<const double>, bool);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
