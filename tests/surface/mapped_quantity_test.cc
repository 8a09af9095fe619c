#include "surface_support.h"

#include "maps_support.h"
#include "stretched_support.h"

namespace isofront::testing {
namespace {

template <typename>
class MappedQuantityTest : public ::testing::Test {};
TYPED_TEST_SUITE(MappedQuantityTest, Dimensions);

/// The mean error of a G that started as 1, relative to its mean. In a flow that keeps volumes, it
/// is 1 / |grad phi| for the carried `distance`.
template <int dim>
double error_of_thinning(const Simulation<dim>& simulation, const std::string& distance) {
  constexpr double spacing = 1e-6;
  const std::vector<Point<dim>>& points = simulation.front().points;
  std::vector<double> exact(points.size());
  for (int d = 0; d < dim; ++d) {
    std::array<std::vector<double>, 2> sides;
    for (int side = 0; side < 2; ++side) {
      std::vector<Point<dim>> moved = points;
      for (Point<dim>& point : moved)
        point[d] += (side - 0.5) * spacing;
      sides[side] = values_at(moved, distance, simulation.time());
    }
    for (std::size_t p = 0; p < exact.size(); ++p)
      exact[p] += std::pow((sides[1][p] - sides[0][p]) / spacing, 2);
  }
  for (double& value : exact)
    value = 1 / std::sqrt(value);
  return errors_between(simulation.surface_quantity(), exact).mean /
         errors_between(exact, std::vector<double>(exact.size())).mean;
}

template <int dim>
Problem<dim> uncorrected(Problem<dim> problem, const std::string& initial = "1") {
  problem = carrying(std::move(problem), initial);
  problem.surface_quantity->conserve_mass = false;
  return problem;
}

TYPED_TEST(MappedQuantityTest, ItThinsWithASheetThatNeverReturns) {
  constexpr int dim = TypeParam::value;
  Problem<dim> problem = uncorrected(problem_of<dim>(wound_ball(), swirl(), "", dim == 2 ? 4 : 1));
  problem.tolerance = dim == 2 ? 3e-4 : 4e-3;
  problem.finest_cell_size = dim == 2 ? 1e-4 : 2e-3;
  EXPECT_LT(error_of_thinning(finished(shaken_mesh<dim>(4), problem), wound_ball()),
            dim == 2 ? 2e-3 : 1e-2);
}

// Each of the two interpolations misses h^2 G'' / 8 at most.
TEST(MappedQuantity, APatternComesBackFromWhatAMeshHasTorn) {
  const std::string pattern = "2 + sin(12 * y)";
  Simulation<2> simulation(
      shaken_mesh<2>(48),
      carrying(problem_of<2>(wound_ball(), swirl("cos(pi * t / 12)"), "", 12), pattern));
  run_balanced(simulation, 6);
  EXPECT_GT(simulation.front().n_components, 3);
  EXPECT_EQ(run_balanced(simulation, 12).lost, 0);
  EXPECT_LT(error_of_quantity(simulation, pattern), 2 * 12.0 * 12 / (24 * 24) / 8);
}

TEST(MappedQuantity, ShortStepsNeitherSmearItNorAddUpCorrections) {
  const std::string pattern = "2 + sin(12 * (y * cos(t) - x * sin(t)))";
  Problem<2> problem = carrying(
      problem_of<2>("hypot(x - 0.4 * cos(t), y - 0.4 * sin(t)) - 0.3", "-y; x", "", 3), pattern);
  const double with_long_steps = error_of_quantity(finished(shaken_mesh<2>(64), problem), pattern);
  problem.time.largest_step = 0.01;
  Simulation<2> simulation(shaken_mesh<2>(64), problem);
  double corrections = 0;
  while (!simulation.is_finished()) {
    simulation.step(problem.time.end);
    corrections += simulation.statistics().mass->correction;
  }
  EXPECT_LT(error_of_quantity(simulation, pattern), 1.2 * with_long_steps);
  EXPECT_THAT(corrections / simulation.statistics().mass->mass,
              ::testing::AllOf(::testing::Gt(0), ::testing::Lt(2e-3)));
}

TEST(MappedQuantity, ItCrossesPeriodicSidesAndWallLayers) {
  const std::string sheared =
      "hypot(asin(sin(pi / 2 * (x - t * sin(pi * y)))) * 2 / pi, y - 0.4) - 0.5";
  const auto periodic =
      finished(periodic_mesh<2>(96), uncorrected(problem_of<2>(sheared, "sin(pi * y); 0", "", 2)));
  EXPECT_LT(error_of_thinning(periodic, sheared), 2e-3);

  const std::string drop = "hypot(x + 0.4 - t * (y + 1), y + 1) - 0.4";
  const auto layered = finished(Mesh<2>(box_with_wall_layers<2>(48, 5)),
                                uncorrected(problem_of<2>(drop, "y + 1; 0", "", 2)));
  EXPECT_LT(error_of_thinning(layered, drop), 1e-2);
}

TEST(MappedQuantity, ItThinsAroundAnAxis) {
  MeshDescription<2> half = shaken_box<2>(48);
  for (Point<2>& point : half.points)
    point[0] = (point[0] + 1) / 2;
  half.is_axisymmetric = true;
  const std::string flattened = "hypot(x * exp(-t), y * exp(2 * t)) - 0.5";
  const auto simulation =
      finished(Mesh<2>(half), uncorrected(problem_of<2>(flattened, "x; -2 * y", "", 0.5)));
  EXPECT_LT(error_of_thinning(simulation, flattened), 1e-3);
}

// A quarter of the circle has left.
TEST(MappedQuantity, WhatLeavesInShortStepsIsLost) {
  Problem<2> problem = carrying(
      problem_of<2>("hypot(x - 0.6, y) - 0.3", "1; 0", "", 0.4 - 0.3 * std::sqrt(0.5)), "1");
  problem.time.largest_step = 0.002;
  Simulation<2> simulation(shaken_mesh<2>(64), problem);
  const MassBalance balance = run_balanced(simulation, problem.time.end);
  EXPECT_NEAR(balance.lost / balance.mass, 1.0 / 3, 0.02);
}

TYPED_TEST(MappedQuantityTest, ARunResumesToTheBit) {
  constexpr int dim = TypeParam::value;
  Problem<dim> problem =
      carrying(problem_of<dim>(wound_ball(), swirl(), "", dim == 2 ? 2 : 0.4), "1 + y");
  problem.tolerance = dim == 2 ? 1e-3 : 1e-2;
  Simulation<dim> whole(shaken_mesh<dim>(4), problem);
  while (whole.time() < problem.time.end / 2)
    whole.step(problem.time.end / 2);
  const Archive saved;
  whole.save(saved);
  Simulation<dim> resumed(saved, problem);
  whole.run();
  resumed.run();
  EXPECT_THAT(resumed.surface_quantity(), ::testing::ElementsAreArray(whole.surface_quantity()));

  Archive::Records records = saved.records();
  records.at("surface/origin/totals").clear();
  EXPECT_THAT(error_of([&] { Simulation<dim>(Archive(records), problem); }), HasSubstr("damaged"));
}

}  // namespace
}  // namespace isofront::testing
