#include "evolution/characteristics/corner_fragments.h"

#include "geometry/front/front_share.h"
#include "geometry/search/point_tree.h"

namespace isofront {
namespace {

template <int dim>
bool touches_front(const FieldView<dim>& field, Index vertex) {
  return std::ranges::any_of(field.mesh.neighbours(vertex), [&](Index other) {
    return field.is_inside(other) != field.is_inside(vertex);
  });
}

/// The end of a cut edge towards which the front moves.
Index end_ahead(const CutEdge& edge, double speed) {
  return speed > 0 ? edge.outside : edge.inside;
}

}  // namespace

template <int dim>
std::vector<Index> corner_fragments(const FieldView<dim>& field, const Front<dim>& front,
                                    const ScalarFunction<dim>& normal_speed, double time) {
  constexpr double farthest = 3;  // In cells.
  if (front.n_components < 2)
    return {};
  const Mesh<dim>& mesh = field.mesh;
  const std::vector<double> speeds = sample_on(front, normal_speed, time);

  std::vector<double> thick_places(front.n_components);
  for (Index p = front.own_points.first; front.own_points.contains(p); ++p)
    if (double& count = thick_places[front.components[p]]; count == 0) {
      const Index ahead = end_ahead(front.edge_of(p), speeds[p]);
      count = speeds[p] == 0 || std::ranges::any_of(mesh.neighbours(ahead),
                                                    [&](Index other) {
                                                      return field.is_inside(other) ==
                                                                 field.is_inside(ahead) &&
                                                             !touches_front(field, other);
                                                    })
                  ? 1
                  : 0;
    }
  front.team.sum_each(thick_places);
  if (std::ranges::count(thick_places, 0) == 0)
    return {};

  std::vector<Point<dim>> on_thick;
  for (Index p = 0; p < front.points.size(); ++p)
    if (thick_places[front.components[p]] > 0)
      on_thick.push_back(front.points[p]);
  const PointTree<dim> tree(on_thick, front.periodicity);
  const std::vector<double> sizes = cell_sizes(mesh, front);
  std::vector<double> near_places(front.n_components);
  for (Index p = front.own_points.first; front.own_points.contains(p); ++p)
    if (thick_places[front.components[p]] == 0 &&
        tree.any_within(front.points[p], farthest * sizes[p]) != no_index)
      ++near_places[front.components[p]];
  front.team.sum_each(near_places);

  std::vector<Index> vertices;
  for (const CutEdge& edge : front.cut_edges)
    if (edge.point != no_index && near_places[front.components[edge.point]] > 0)
      if (const Index ahead = end_ahead(edge, speeds[edge.point]); mesh.owns(ahead))
        vertices.push_back(ahead);
  std::ranges::sort(vertices);
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
  return vertices;
}

template std::vector<Index> corner_fragments(const FieldView<2>&, const Front<2>&,
                                             const ScalarFunction<2>&, double);
template std::vector<Index> corner_fragments(const FieldView<3>&, const Front<3>&,
                                             const ScalarFunction<3>&, double);

}  // namespace isofront
