#include "surface_support.h"

#include <atomic>

namespace isofront::testing {
namespace {

template <typename>
class SemiLagrangianTest : public ::testing::Test {};
TYPED_TEST_SUITE(SemiLagrangianTest, Dimensions);

template <int dim>
Problem<dim> in_long_steps(Problem<dim> problem, double finest) {
  problem.level_set.scheme = Scheme::semi_lagrangian;
  problem.time.cfl = 8;
  problem.finest_cell_size = finest;
  return problem;
}

TYPED_TEST(SemiLagrangianTest, BandMeshAndQuantityKeepUpWithEightCellsAStep) {
  constexpr int dim = TypeParam::value;
  constexpr double finest = dim == 2 ? 0.01 : 0.07;
  const std::string ball = "sqrt((x - t/4)^2 + y^2 + z^2) - 0.3 - t";
  const auto simulation =
      finished(shaken_mesh<dim>(4),
               in_long_steps(carrying(problem_of<dim>(ball, "0.25; 0; 0", "1", 0.5), "1"), finest));
  EXPECT_LT(simulation.statistics().step, 2 + 0.625 / (6 * finest));
  EXPECT_LT(front_errors(simulation.front(), ball, 0.5).max, 0.02 * finest);
  EXPECT_LT(error_of_quantity(simulation, dim == 2 ? "0.375" : "0.375^2"), 0.005);
}

TEST(SemiLagrangian, BentRaysAreSecondOrder) {
  const std::string circle = "hypot(x, y + 1.5 - cosh(0.2 + t)) - sinh(0.2 + t)";
  EXPECT_GT(order_of(in_long_steps(problem_of<2>(circle, "", "1.5 + y", 0.5), 0), circle, 128),
            1.7);
}

TEST(SemiLagrangian, CornersOpenAndClose) {
  for (const auto& [speed, exact] :
       {std::pair("1", "hypot(max(abs(x) - 0.5, 0), max(abs(y) - 0.5, 0)) - 0.3"),
        {"-1", "max(abs(x), abs(y)) - 0.2"}}) {
    const auto simulation =
        finished(shaken_mesh<2>(8),
                 in_long_steps(problem_of<2>("max(abs(x), abs(y)) - 0.5", "", speed, 0.3), 0.01));
    EXPECT_LT(front_errors(simulation.front(), exact).mean, 0.15 * 0.01) << speed;
  }
}

// The velocity has a kink about every cell, as one of finite elements does.
TEST(SemiLagrangian, CoupledStepsReadAKinkedVelocityLessOften) {
  const auto readings = [](bool is_coupled) {
    std::atomic<int> count = 0;
    Problem<2> problem = problem_of<2>("r - 0.4", "", "", 0.3);
    problem.motion.velocity = pointwise([&](const Point<2>& x, double) {
      ++count;
      return Tensor<1, 2>({1, 0.05 * (std::abs(std::remainder(x[0] / 0.06, 1)) - 0.25)});
    });
    problem.motion.depends_on_time = false;
    problem.motion.is_coupled = is_coupled;
    problem.time.cfl = 0.5;
    const auto simulation = finished(shaken_mesh<2>(64), problem);
    EXPECT_LT(front_errors(simulation.front(), "hypot(x - 0.3, y) - 0.4").mean, 0.01 / 32);
    return count.load();
  };
  EXPECT_LT(2 * readings(true), readings(false));
}

TEST(SemiLagrangian, RefusesLawsOfTheFrontItself) {
  EXPECT_THAT(error_of([] {
                Simulation<2>(shaken_mesh<2>(16),
                              in_long_steps(problem_of<2>("r - 0.5", "", "-kappa", 1), 0));
              }),
              HasSubstr("choose 'high order'"));
}

}  // namespace
}  // namespace isofront::testing
