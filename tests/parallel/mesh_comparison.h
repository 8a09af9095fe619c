#pragma once

#include <isofront/mesh/distribute.h>

#include "mesh/point_location.h"
#include "parallel/team_support.h"

namespace isofront::testing {

template <int dim>
std::vector<Cell<dim>> sorted_cells(const Mesh<dim>& mesh) {
  std::vector<Cell<dim>> cells = mesh.cells();
  std::ranges::sort(cells);
  return cells;
}

/// Each vertex that has a true star has the neighbours that it has in `whole`.
template <int dim>
void expect_part_of(const Mesh<dim>& whole, const Mesh<dim>& part) {
  EXPECT_EQ(part.total_vertices(), whole.n_vertices());
  EXPECT_EQ(part.total_cells(), whole.n_cells());
  std::vector<Point<dim>> points(part.n_vertices());
  int wrong = 0;
  for (Index vertex = 0; vertex < part.n_vertices(); ++vertex) {
    points[vertex] = part.owns(vertex) ? part.point(vertex) : Point<dim>();
    std::vector<Index> neighbours;
    for (const Index other : part.neighbours(vertex))
      neighbours.push_back(vertex_at(whole, part.point(other)));
    wrong +=
        part.has_true_star(vertex) &&
        !std::ranges::equal(neighbours, whole.neighbours(vertex_at(whole, part.point(vertex))));
  }
  part.share().update_ghosts(points);
  for (Index vertex = 0; vertex < part.n_vertices(); ++vertex)
    wrong += part.ring(vertex) <= part.n_rings() && points[vertex] != part.point(vertex);
  EXPECT_EQ(wrong, 0);

  const Adaptation<dim> gathered = gather(part);
  if (part.team().is_leader()) {
    EXPECT_TRUE(gathered.mesh.points() == whole.points());
    EXPECT_TRUE(sorted_cells(gathered.mesh) == sorted_cells(whole));
  }
}

/// The mesh that was `moved`. The points of the `old` one must be carried to their own vertices.
template <int dim>
Mesh<dim> checked_move(const Mesh<dim>& old, Adaptation<dim> moved) {
  const std::vector<Point<dim>> carried = moved.carried(old.points());
  const Mesh<dim>& mesh = moved.mesh;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    EXPECT_TRUE(mesh.ring(vertex) == mesh.distant || carried[vertex] == mesh.point(vertex));
  return std::move(moved.mesh);
}

template <int dim>
SizeFunction<dim> fine_around(const Point<dim>& centre, double finest) {
  return [=](const Point<dim>& point, Index) { return finest + 0.4 * point.distance(centre); };
}

}  // namespace isofront::testing
