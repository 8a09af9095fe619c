#include "evolution/maps/map_fitting.h"
#include "maps_support.h"
#include "mesh/simplex.h"
#include "stretched_support.h"

#include <random>

namespace isofront::testing {
namespace {

template <typename>
class MapsTest : public ::testing::Test {};
TYPED_TEST_SUITE(MapsTest, Dimensions);

TYPED_TEST(MapsTest, AMapAndItsJacobianFitWhatTheyAreGiven) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = regular_mesh<dim>(2);
  std::mt19937 random(1);
  const auto any_point = [&] {
    Point<dim> point;
    for (int d = 0; d < dim; ++d)
      point[d] = std::uniform_real_distribution(-1.0, 1.0)(random);
    return point;
  };
  for (int round = 0; round < 3; ++round) {
    const Tensor<1, dim> wave = 3 * any_point();
    const Tensor<1, dim> shift = 0.3 * any_point();
    const PointMap<dim> exact = [&](std::vector<Point<dim>> points) {
      for (Point<dim>& x : points)
        x += std::sin(wave * x) * shift;
      return points;
    };
    std::vector<MapProbe<dim>> probes(20);
    for (MapProbe<dim>& probe : probes) {
      const Point<dim> x = any_point();
      probe = {x, std::sin(wave * x) * shift, 0.01};
    }
    const auto map = fit_map(mesh, exact, probes, {10'000});
    ASSERT_TRUE(map);
    for (const auto& [x, displacement, cell] : probes) {
      Tensor<2, dim> jacobian = tangential_projection(Tensor<1, dim>());
      const Tensor<2, dim> expected =
          jacobian + std::cos(wave * x) * dealii::outer_product(shift, wave);
      EXPECT_LT((*map)(x).distance(x + displacement), 1e-3 * cell);
      EXPECT_LT((*map)(x, jacobian).distance((*map)(x)), 1e-14);
      EXPECT_LT((jacobian - expected).norm(), 1e-3);
    }
  }
}

TYPED_TEST(MapsTest, ASheetThatNeverReturnsStaysWhole) {
  constexpr int dim = TypeParam::value;
  constexpr double end = dim == 2 ? 4 : 1;
  Problem<dim> problem = problem_of<dim>(wound_ball(), swirl(), "", end);
  problem.tolerance = dim == 2 ? 3e-4 : 4e-3;
  problem.finest_cell_size = dim == 2 ? 1e-4 : 2e-3;
  const auto simulation = finished(shaken_mesh<dim>(4), problem);
  const Front<dim>& front = simulation.front();
  EXPECT_EQ(front.n_components, 1);
  EXPECT_EQ(front.facets.size(), dim == 2 ? front.points.size() : 2 * front.points.size() - 4);
  EXPECT_LT(front_errors(front, wound_ball(), end).max, problem.tolerance / 2);
  EXPECT_NEAR(simulation.statistics().volume, std::numbers::pi / (dim == 2 ? 16 : 48),
              problem.tolerance * simulation.statistics().area / 2);
}

TEST(Maps, WhatAFixedMeshHasTornComesBack) {
  Simulation<2> simulation(shaken_mesh<2>(48),
                           problem_of<2>(wound_ball(), swirl("cos(pi * t / 12)"), "", 12));
  while (simulation.time() < 6)
    simulation.step(6);
  EXPECT_GT(simulation.front().n_components, 3);
  EXPECT_THAT(simulation.warnings(), ::testing::Contains(HasSubstr("thinner than the mesh")));
  simulation.run();
  EXPECT_EQ(simulation.front().n_components, 1);
  constexpr double sag_of_facets = 1.0 / (24 * 24) / (8 * 0.25);
  EXPECT_LT(front_errors(simulation.front(), wound_ball()).max, sag_of_facets);
}

// The error is that of the front as it is drawn, at the middles of its facets.
TEST(Maps, ShortStepsCostNoAccuracy) {
  Problem<2> problem = problem_of<2>(wound_ball(), swirl(), "", 1);
  const auto error = [&] {
    const Front<2> front = finished(shaken_mesh<2>(32), problem).front();
    std::vector<Point<2>> middles(front.facets.size());
    for (Index f = 0; f < middles.size(); ++f)
      middles[f] = centre_of(front.corners(f));
    return errors_between(values_at(middles, wound_ball(), 1), std::vector<double>(middles.size()))
        .mean;
  };
  const double with_long_steps = error();
  problem.time.largest_step = 0.002;
  EXPECT_LT(error(), 1.2 * with_long_steps);
}

TEST(Maps, ALongRunStartsThemAgain) {
  constexpr int steps = 3500;
  const std::string circle = "hypot(x - 0.1 * sin(t), y) - 0.5";
  Problem<2> problem = problem_of<2>(circle, "0.1 * cos(t); 0", "", 35);
  problem.time.largest_step = problem.time.end / steps;
  Simulation<2> simulation(shaken_mesh<2>(16), problem);
  std::size_t most = 0;
  for (int step = 0; !simulation.is_finished(); ++step) {
    simulation.step(problem.time.end);
    most = step % 50 == 0 ? std::max(most, maps_of(simulation)) : most;
  }
  EXPECT_THAT(most, ::testing::AllOf(::testing::Ge(60), ::testing::Le(64)));
  EXPECT_LT(maps_of(simulation), 20);
  EXPECT_LT(front_errors(simulation.front(), circle, 35).max, 0.02 / 8);
}

TYPED_TEST(MapsTest, ARunResumesToTheBit) {
  constexpr int dim = TypeParam::value;
  Problem<dim> problem = problem_of<dim>(wound_ball(), swirl(), "", dim == 2 ? 2 : 0.4);
  problem.tolerance = dim == 2 ? 1e-3 : 1e-2;
  Simulation<dim> whole(shaken_mesh<dim>(4), problem);
  while (whole.time() < problem.time.end / 2)
    whole.step(problem.time.end / 2);
  const Archive saved;
  whole.save(saved);
  Simulation<dim> resumed(saved, problem);
  EXPECT_EQ(resumed.front().points, whole.front().points);
  whole.run();
  resumed.run();
  EXPECT_EQ(resumed.front().points, whole.front().points);
  EXPECT_EQ(resumed.phi(), whole.phi());
}

TEST(Maps, ADamagedOneIsRefused) {
  const Problem<2> problem = problem_of<2>(wound_ball(), swirl(), "", 0.1);
  const Archive saved;
  finished(shaken_mesh<2>(32), problem).save(saved);
  Archive::Records records = saved.records();
  records.at("level set/maps/0/children")[0] = 0;
  EXPECT_THAT(error_of([&] { Simulation<2>(Archive(records), problem); }), HasSubstr("damaged"));
}

TEST(Maps, WhatLeavesTheMeshDoesNotReturn) {
  const auto simulation = finished(
      shaken_mesh<2>(64), problem_of<2>("hypot(x - 0.87, y - 0.87) - 0.1", "-y; x", "", 1.57));
  EXPECT_TRUE(simulation.front().empty());
}

TYPED_TEST(MapsTest, AMaskOrSourceThatIsNeverMetCostsNothing) {
  constexpr int dim = TypeParam::value;
  Problem<dim> problem = problem_of<dim>(wound_ball(), swirl(), "", dim == 2 ? 2 : 0.4);
  problem.tolerance = dim == 2 ? 1e-3 : 1e-2;
  const auto free = finished(shaken_mesh<dim>(4), problem);
  problem.motion.mask = formula("r - 0.1").scalar_function<dim>();
  const auto masked = finished(shaken_mesh<dim>(4), problem);
  EXPECT_EQ(masked.statistics().step, free.statistics().step);
  EXPECT_LT(front_errors(masked.front(), wound_ball(), problem.time.end).max,
            problem.tolerance / 2);
}

// The first mesh has no vertex in the mask, and a step of the maps could pass it whole.
TYPED_TEST(MapsTest, AMaskCutsItsShadowOutOfWhatPasses) {
  constexpr int dim = TypeParam::value;
  constexpr double cell = dim == 2 ? 0.01 : 0.04;
  Problem<dim> problem =
      problem_of<dim>("sqrt((x + 0.6)^2 + y^2 + z^2) - 0.3", "1; 0; 0", "", 1.25);
  problem.finest_cell_size = cell;
  problem.motion.mask =
      formula("max(abs(x - 0.13) - 0.05, 0.1 - y, y - 0.4)").scalar_function<dim>();
  const auto simulation = finished(shaken_mesh<dim>(4), problem);
  const std::string cut = "max(sqrt((x - 0.65)^2 + y^2 + z^2) - 0.3, y - 0.1)";
  EXPECT_LT(front_errors(simulation.front(), cut).mean, 0.1 * cell);
  EXPECT_LT(front_errors(simulation.front(), cut).max, cell);
}

TEST(Maps, TheyStartAgainBeyondAMask) {
  Problem<2> problem = problem_of<2>("hypot(x + 0.75, y) - 0.15", "1; 0", "", 1.5);
  problem.motion.mask = formula("max(abs(x + 0.5) - 0.05, 0.1 - y)").scalar_function<2>();
  EXPECT_GT(maps_of(finished(shaken_mesh<2>(96), problem)), 0);
}

TEST(Maps, ASourceFeedsAStream) {
  Problem<2> problem = problem_of<2>("hypot(x + 0.5, y) - 0.3", "1; 0", "", 1);
  problem.motion.source = formula("hypot(x + 0.5, y) - 0.1").scalar_function<2>();
  const std::string stream = "min(hypot(x - 0.5, y) - 0.3, hypot(max(0, abs(x) - 0.5), y) - 0.1)";
  EXPECT_LT(front_errors(finished(shaken_mesh<2>(96), problem).front(), stream).mean, 0.1 / 48);
}

TEST(Maps, AVelocityNeedsValuesOnlyNearTheFront) {
  const std::string circle = "hypot(x + 0.5 - t, y) - 0.2";
  const auto simulation =
      finished(shaken_mesh<2>(64), problem_of<2>(circle, "1 + 0 * sqrt(0.8 - y); 0", "", 1));
  EXPECT_LT(front_errors(simulation.front(), circle, 1).max, 0.02 / 32);
}

TEST(Maps, TheyCrossPeriodicSidesAndWallLayers) {
  const std::string sheared =
      "hypot(asin(sin(pi / 2 * (x - t * sin(pi * y)))) * 2 / pi, y - 0.4) - 0.5";
  const Problem<2> problem = problem_of<2>(sheared, "sin(pi * y); 0", "", 3);
  const auto periodic = finished(periodic_mesh<2>(96), problem);
  EXPECT_GT(maps_of(periodic), 0);
  EXPECT_LT(front_errors(periodic.front(), sheared, 3).max, 0.02 / 48);

  const std::string drop = "hypot(x + 0.4 - t * (y + 1), y + 1) - 0.4";
  const auto layered =
      finished(Mesh<2>(box_with_wall_layers<2>(48, 5)), problem_of<2>(drop, "y + 1; 0", "", 2));
  EXPECT_GT(maps_of(layered), 0);
  EXPECT_LT(front_errors(layered.front(), drop, 2).mean, 0.02 / 24);
}

}  // namespace
}  // namespace isofront::testing
