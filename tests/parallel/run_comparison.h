#pragma once

#include "geometry/search/point_tree.h"
#include "parallel/team_support.h"

namespace isofront::testing {

template <int dim>
void expect_same(const Simulation<dim>& alone, const Simulation<dim>& shared) {
  const Statistics expected = alone.statistics();
  const Statistics found = shared.statistics();
  EXPECT_EQ(found.step, expected.step);
  EXPECT_EQ(found.vertices, expected.vertices);
  EXPECT_EQ(found.band_vertices, expected.band_vertices);
  EXPECT_EQ(found.components, expected.components);
  EXPECT_EQ(shared.mesh().team().sum(shared.front().own_facets.size), alone.front().facets.size());
  EXPECT_NEAR(found.volume, expected.volume, 1e-6);
  if (expected.mass) {
    EXPECT_NEAR(found.mass->mass, expected.mass->mass, 1e-6);
  }

  const PointTree<dim> tree(alone.front().points);
  double gap = 0;
  double change = 0;
  for (Index p = 0; p < shared.front().points.size(); ++p) {
    const Index twin = tree.nearest(shared.front().points[p]);
    gap = std::max(gap, alone.front().points[twin].distance(shared.front().points[p]));
    if (expected.mass)
      change =
          std::max(change, std::abs(shared.surface_quantity()[p] - alone.surface_quantity()[twin]));
  }
  EXPECT_LT(gap, 1e-4);
  EXPECT_LT(change, 1e-3);
}

template <int dim>
void expect_same_run(const Team& team, const Mesh<dim>& mesh, Problem<dim> problem,
                     Held held = Held::halo) {
  const Simulation<dim> alone = finished(mesh, problem);
  problem.team = team;
  problem.held = held;
  const Simulation<dim> shared = finished(mesh, problem);
  expect_same(alone, shared);
  if (held != Held::halo) {
    EXPECT_EQ(shared.front().facets.size(), alone.front().facets.size());
  }
}

}  // namespace isofront::testing
