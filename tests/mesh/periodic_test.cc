#include "surface_support.h"

#include <isofront/mesh/adapt.h>

#include "base/message.h"
#include "mesh/simplex.h"

namespace isofront::testing {
namespace {

template <typename>
class PeriodicTest : public ::testing::Test {};
TYPED_TEST_SUITE(PeriodicTest, Dimensions);

TYPED_TEST(PeriodicTest, MeshHasNoBoundaryAndKeepsItsVolumeWhenRefinedAtACorner) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> root = periodic_mesh<dim>(4);
  EXPECT_EQ(root.n_vertices(), 1U << (2 * dim));
  const auto size = [&](const Point<dim>& x, Index) {
    return 0.05 + root.periodicity().offset(x, root.bounds()[0]).norm();
  };
  const Mesh<dim> fine = adapt(root, size)->mesh;
  EXPECT_TRUE(fine.boundary_faces().empty());
  double volume = 0;
  for (Index c = 0; c < fine.n_cells(); ++c) {
    ASSERT_GT(signed_volume<dim>(fine.corners(c)), 0);
    volume += signed_volume<dim>(fine.corners(c));
  }
  EXPECT_NEAR(volume, 1 << dim, 1e-12);

  MeshDescription<dim> apart = fine.description();
  EXPECT_EQ(Mesh<dim>(apart).n_vertices(), fine.n_vertices());
  apart.periodic = {};
  EXPECT_EQ(Mesh<dim>(apart).bounds(), root.bounds());
  EXPECT_EQ(adapt(fine, [](const Point<dim>&, Index) { return 9.0; })->mesh.points(),
            root.points());
}

TYPED_TEST(PeriodicTest, BallComesBackWithItsQuantityThroughAllSides) {
  constexpr int dim = TypeParam::value;
  for (const std::string speed : {"", "0"}) {
    Problem<dim> problem = carrying(
        problem_of<dim>("r - 0.6", dim == 2 ? "2; -2" : "2; -2; 2", speed, 1), "1 + x", "0.01");
    problem.finest_cell_size = dim == 2 ? 0.04 : 0.15;
    Simulation<dim> simulation(periodic_mesh<dim>(4), problem);
    const double volume = simulation.statistics().volume;
    run_balanced(simulation, 0.5);
    EXPECT_EQ(simulation.front().n_components, 1U);
    EXPECT_TRUE(is_closed_and_oriented(simulation.front()));
    EXPECT_NEAR(simulation.statistics().volume / volume, 1, 0.03);
    EXPECT_EQ(run_balanced(simulation, 1).lost, 0);
    EXPECT_LT(front_errors(simulation.front(), "r - 0.6").mean, 0.05 * problem.finest_cell_size);
    EXPECT_LT(error_of_quantity(simulation, message("1 + x * exp(-0.01 / 0.36 * ", dim - 1, ")")),
              0.04);
  }
}

TYPED_TEST(PeriodicTest, SidesMustMatchAndBeThreeCellsApart) {
  constexpr int dim = TypeParam::value;
  for (const auto& [cells, cause] : {std::pair(6, "do not match"), {2, "three cells"}}) {
    MeshDescription<dim> description = shaken_box<dim>(cells);
    description.periodic[0] = true;
    EXPECT_THAT(error_of([&] { Mesh<dim>{description}; }), HasSubstr(cause));
  }
}

}  // namespace
}  // namespace isofront::testing
