#include "surface_support.h"

#include "surface/characteristics.h"
#include "surface/mass_ledger.h"
#include "surface/squeezing.h"

#include <numbers>

namespace isofront::testing {
namespace {

template <int dim>
void expect_second_order(Problem<dim> problem, const std::string& exact) {
  problem.surface_quantity->conserve_mass = false;
  const auto error = [&](int cells) {
    return error_of_quantity(finished(shaken_mesh<dim>(cells), problem), exact);
  };
  const double order =
      dim == 2 ? std::log2(error(64) / error(256)) / 2 : std::log2(error(18) / error(36));
  EXPECT_GT(order, 1.7) << exact;
}

template <int dim>
std::vector<double> sorted_totals(const Simulation<dim>& simulation) {
  std::vector<double> totals = component_totals(simulation.front(), simulation.surface_quantity());
  std::ranges::sort(totals);
  return totals;
}

template <typename>
class SurfaceTest : public ::testing::Test {};
TYPED_TEST_SUITE(SurfaceTest, Dimensions);

TYPED_TEST(SurfaceTest, RotationWithDiffusionIsSecondOrder) {
  constexpr int dim = TypeParam::value;
  const std::string exact =
      "1 + (x*cos(t) + y*sin(t)) * exp(-0.1 * t / 0.36 * " + std::to_string(dim - 1) + ")";
  expect_second_order(carrying(problem_of<dim>("r - 0.6", "-y; x; 0", "", 1), exact, "0.1"), exact);
}

TYPED_TEST(SurfaceTest, StretchingByNormalMotionIsSecondOrder) {
  constexpr int dim = TypeParam::value;
  const std::string exact = dim == 2 ? "(2 + x/r) * (0.5 / r)^1" : "(2 + x/r) * (0.5 / r)^2";
  expect_second_order(carrying(problem_of<dim>("r - 0.5", "", "1", 0.25), exact), exact);
}

TYPED_TEST(SurfaceTest, StretchingByAFlowIsSecondOrder) {
  constexpr int dim = TypeParam::value;
  // The flow keeps volumes, so G is the ratio of |grad phi| at the start and now.
  const std::string exact = "0.6 / sqrt(x^2*exp(-4*t) + y^2*exp(4*t) + z^2)";
  for (const char* speed : {"", "0"})
    expect_second_order(carrying(problem_of<dim>("r - 0.6", "x; -y; 0", speed, 0.2), "1"), exact);
}

TYPED_TEST(SurfaceTest, SourceAndVaryingDiffusivityAreSecondOrder) {
  constexpr int dim = TypeParam::value;
  const std::string decay = "(1 + t) * 0.1 / 0.36 * " + std::to_string(dim - 1);
  expect_second_order(carrying(problem_of<dim>("r - 0.6", "", "", 1), "0", "0.1 * (1 + t)",
                               "2*t + x*cos(3*t)*3 + x*sin(3*t)*" + decay),
                      "t^2 + x*sin(3*t)");
}

TEST(Surface, DiffusionHasNoLimitOfTheSquaredCellSize) {
  for (const std::string diffusivity : {"1", "1e4"}) {
    const auto run = [&](int cells) {
      return finished(shaken_mesh<2>(cells),
                      carrying(problem_of<2>("r - 0.6", "", "", 1), "1 + x", diffusivity));
    };
    const Simulation<2> fine = run(128);
    EXPECT_LT(fine.statistics().step, 5 * run(32).statistics().step);
    EXPECT_LT(error_of_quantity(fine, "1 + x * exp(-t / 0.36 * " + diffusivity + ")"), 1e-4);
  }
}

TYPED_TEST(SurfaceTest, TotalOfZeroStaysZeroWithASmallCorrection) {
  constexpr int dim = TypeParam::value;
  Problem<dim> problem = carrying(problem_of<dim>("r - 0.5", "0; 0.3; 0", "0.1", 0.5), "x");
  problem.finest_cell_size = dim == 2 ? 0.02 : 0.1;
  problem.level_set.redistancing = dim == 2 ? Redistancing::always : Redistancing::automatic;
  Simulation<dim> simulation(regular_mesh<dim>(4), problem);
  const MassBalance balance = run_balanced(simulation, 0.5);
  EXPECT_NEAR(balance.mass, 0, 1e-4);
  EXPECT_THAT(balance.correction, ::testing::AllOf(::testing::Gt(0), ::testing::Lt(1e-3)));
  EXPECT_LT(error_of_quantity(simulation, "x / 1.1^" + std::to_string(dim)),
            0.5 * std::pow(problem.finest_cell_size, 2));
}

TYPED_TEST(SurfaceTest, EachComponentKeepsItsTotalUntilTheyMerge) {
  constexpr int dim = TypeParam::value;
  Simulation<dim> simulation(
      shaken_mesh<dim>(dim == 2 ? 64 : 24),
      carrying(problem_of<dim>("sqrt((abs(x) - 0.45)^2 + y^2 + z^2) - 0.3", "", "1", 0.22),
               "x < 0 ? 1 + y : 3", "0.1"));
  const std::vector<double> before = sorted_totals(simulation);
  run_balanced(simulation, 0.08);
  EXPECT_THAT(sorted_totals(simulation),
              ::testing::Pointwise(::testing::DoubleNear(1e-12), before));
  EXPECT_EQ(run_balanced(simulation, 0.22).lost, 0);
  EXPECT_THAT(sorted_totals(simulation),
              ::testing::ElementsAre(::testing::DoubleNear(before[0] + before[1], 1e-12)));
}

TEST(Surface, SplittingSharesTheTotalByPlace) {
  Simulation<2> simulation(
      shaken_mesh<2>(128),
      carrying(problem_of<2>("hypot(abs(x) - 0.39, y) - 0.4", "", "-1", 0.15), "x < 0 ? 1 : 3"));
  const double total = simulation.statistics().mass->mass;
  EXPECT_EQ(run_balanced(simulation, 0.15).lost, 0);
  EXPECT_THAT(sorted_totals(simulation), ::testing::Pointwise(::testing::DoubleNear(0.02 * total),
                                                              {total / 4, 3 * total / 4}));
}

TYPED_TEST(SurfaceTest, VanishedComponentTakesItsTotalAlong) {
  constexpr int dim = TypeParam::value;
  Simulation<dim> simulation(
      shaken_mesh<dim>(dim == 2 ? 64 : 24),
      carrying(
          problem_of<dim>(
              "min(sqrt((x + 0.35)^2 + y^2 + z^2) - 0.55, sqrt((x - 0.6)^2 + y^2 + z^2) - 0.2)", "",
              "-1", 0.6),
          "1", "0.01"));
  const std::vector<double> before = sorted_totals(simulation);
  const MassBalance balance = run_balanced(simulation, 0.25);
  EXPECT_NEAR(balance.lost, before[0], 1e-12);
  EXPECT_NEAR(balance.mass, before[1], 1e-12);
  EXPECT_EQ(run_balanced(simulation, 0.6).mass, 0);
}

/// Runs with G = 1 at the start, and expects that the front breaks up on the way. Pieces then wear
/// away, unless maps keep them.
template <int dim>
Simulation<dim> broken_up(const std::string& initial, const std::string& velocity, double end,
                          Scheme scheme = Scheme::semi_lagrangian) {
  Problem<dim> problem = carrying(problem_of<dim>(initial, velocity, "", end), "1");
  problem.level_set.scheme = scheme;
  Simulation<dim> simulation(shaken_mesh<dim>(dim == 2 ? 48 : 24), problem);
  const Index at_start = simulation.front().n_components;
  Index most = at_start;
  for (int part = 1; part <= 20; ++part) {
    run_balanced(simulation, end * part / 20);
    most = std::max(most, simulation.front().n_components);
  }
  EXPECT_GT(most, at_start);
  if (scheme == Scheme::semi_lagrangian) {
    EXPECT_LT(simulation.front().n_components, most);
  }
  return simulation;
}

TYPED_TEST(SurfaceTest, TailThatTheMeshTearsLosesNothing) {
  constexpr int dim = TypeParam::value;
  for (const Scheme scheme : {Scheme::semi_lagrangian, Scheme::high_order}) {
    const auto simulation =
        broken_up<dim>("sqrt((x - 0.45)^2 + y^2 + z^2) - 0.3",
                       "-y*(1 - x^2 - y^2)^2; x*(1 - x^2 - y^2)^2; 0", dim == 2 ? 14 : 9, scheme);
    EXPECT_EQ(simulation.statistics().mass->lost, 0);
  }
}

TEST(Surface, TornDropLeavesNothingToAnother) {
  const auto simulation =
      broken_up<2>("min(hypot(x, y) - 0.35, hypot(x - 0.7, y) - 0.13)",
                   "-y*max(hypot(x, y) - 0.4, 0)^2; x*max(hypot(x, y) - 0.4, 0)^2; 0", 30);
  EXPECT_NEAR(simulation.statistics().mass->lost, 2 * std::numbers::pi * 0.13, 5e-3);
  EXPECT_LT(error_of_quantity(simulation, "1"), 1e-3);
}

TYPED_TEST(SurfaceTest, PieceThatLeavesTheMeshLeavesNothingToItsFamily) {
  constexpr int dim = TypeParam::value;
  const std::string hook =
      "min(sqrt(max(0.1 - x, x - 0.7, 0)^2 + (y - 0.4)^2 + z^2), "
      "sqrt(max(abs(x) - 0.7, 0)^2 + (y + 0.4)^2 + z^2), "
      "sqrt((x - 0.7)^2 + max(abs(y) - 0.4, 0)^2 + z^2)) - 0.2";
  EXPECT_LT(error_of_quantity(broken_up<dim>(hook, "1; 0; 0", 1.3), "1"), 0.02);
}

TYPED_TEST(SurfaceTest, OnlyInwardFlowSqueezes) {
  constexpr int dim = TypeParam::value;
  const Mesh<dim> mesh = shaken_mesh<dim>(16);
  const Front<dim> front = extract_front(mesh, values_at(mesh.points(), "r - 0.3", 0));
  for (const auto& [velocity, squeezes] : {std::pair("5 - x; -y; 0", true),
                                           {"0; -y; 0", true},
                                           {"x; y; 0", false},
                                           {"1; 2; 0", false},
                                           {"x + 3*y; -y; 0", false}}) {
    const Motion<dim> motion = problem_of<dim>("r", velocity, "", 1).motion;
    EXPECT_THAT(squeezed_components(front, front_velocities(motion, front, 0)),
                ::testing::ElementsAre(squeezes))
        << velocity;
  }
}

TYPED_TEST(SurfaceTest, WhatCrossesTheBoundaryIsLostAndTheRestUnchanged) {
  constexpr int dim = TypeParam::value;
  for (const char* speed : {"", "0"}) {
    Simulation<dim> simulation(shaken_mesh<dim>(dim == 2 ? 64 : 32),
                               carrying(problem_of<dim>("r - 0.5", "1; 0; 0", speed, 1), "1"));
    const MassBalance balance = run_balanced(simulation, 1);
    EXPECT_NEAR(balance.lost / balance.mass, 1, 0.02);
    EXPECT_LT(error_of_quantity(simulation, "1"), 0.005);
  }
}

TYPED_TEST(SurfaceTest, FrontBetweenWallsLosesNothing) {
  constexpr int dim = TypeParam::value;
  Simulation<dim> simulation(
      regular_mesh<dim>(dim == 2 ? 64 : 16),
      carrying(problem_of<dim>("x + 0.5", "", "1", 1), "1 + cos(pi*y)", "0.05", "2"));
  const MassBalance balance = run_balanced(simulation, 1);
  EXPECT_EQ(balance.lost, 0);
  EXPECT_NEAR(balance.gained, 1 << dim, 1e-6);
  EXPECT_LT(error_of_quantity(simulation, "3 + cos(pi*y) * exp(-0.05 * pi^2)"),
            dim == 2 ? 1e-3 : 1.6e-2);
}

}  // namespace
}  // namespace isofront::testing
