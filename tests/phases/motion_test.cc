#include "support.h"

#include <isofront/phases/phase_simulation.h>

#include "base/describe.h"

namespace isofront::testing {
namespace {

using std::numbers::pi;
using Speeds = std::map<std::pair<Index, Index>, double>;

template <int dim>
PhaseProblem<dim> regions_problem(const std::vector<std::string>& functions, const Speeds& speeds,
                                  double coefficient, double end, double finest = 0) {
  Regions<dim> regions{.speeds = speeds, .curvature_coefficient = coefficient};
  for (const std::string& text : functions)
    regions.initial_functions.push_back(formula(text).scalar_function<dim>());
  return {.phases = regions, .time = {.end = end}, .finest_cell_size = finest};
}

template <int dim>
PhaseSimulation<dim> at_end(Mesh<dim> mesh, const PhaseProblem<dim>& problem) {
  PhaseSimulation<dim> simulation(std::move(mesh), problem);
  simulation.run();
  return simulation;
}

template <int dim>
std::vector<Point<dim>> points_between(const Network<dim>& network, Index a, Index b) {
  std::vector<Point<dim>> points;
  for (std::size_t p = 0; p < network.sides.size(); ++p)
    if (network.sides[p] == std::array{a, b})
      points.push_back(network.front.points[p]);
  return points;
}

/// How far an interface is from the zero set of a signed distance, at most.
template <int dim>
double largest_gap(const PhaseSimulation<dim>& simulation, Index a, Index b,
                   const std::string& distance) {
  const std::vector<double> gaps =
      values_at(points_between(simulation.network(), a, b), distance, simulation.time());
  EXPECT_FALSE(gaps.empty());
  return errors_between(gaps, std::vector<double>(gaps.size())).max;
}

/// Where the phases 0, 1 and 2 meet.
std::vector<Point<2>> triple_points(const Network<2>& network) {
  std::vector<Point<2>> points = points_between(network, 0, 1);
  const std::vector<Point<2>> others = points_between(network, 0, 2);
  std::erase_if(points, [&](const Point<2>& x) {
    return std::ranges::none_of(others, [&](const Point<2>& y) { return x.distance(y) < 1e-9; });
  });
  return points;
}

template <typename>
class PhaseMotion : public ::testing::Test {};
TYPED_TEST_SUITE(PhaseMotion, Dimensions);

TYPED_TEST(PhaseMotion, ASphereShrinksByCurvatureAtSecondOrder) {
  constexpr int dim = TypeParam::value;
  const auto problem = regions_problem<dim>({"r - 0.6", "0"}, {}, 0.5, 0.11 / (dim - 1));
  const auto error = [&](const Mesh<dim>& mesh) {
    const double volume = at_end(mesh, problem).volumes()[0];
    return std::abs(std::pow(volume / (dim == 2 ? pi : 4 * pi / 3), 1.0 / dim) - 0.5);
  };
  const int cells = dim == 2 ? 32 : 16;
  // On fewer cells, the sphere takes only two cycles.
  const int coarse = dim == 2 ? 32 : 24;
  EXPECT_GT(std::log2(error(regular_mesh<dim>(coarse)) / error(regular_mesh<dim>(2 * coarse))),
            1.6);
  EXPECT_LT(error(shaken_mesh<dim>(2 * cells)), 0.1 / cells);
}

TYPED_TEST(PhaseMotion, EqualBallsMeetInAPlane) {
  constexpr int dim = TypeParam::value;
  const double h = dim == 2 ? 1.0 / 32 : 1.0 / 16;
  const std::vector<std::string> balls = {"sqrt((x + 0.41)^2 + (y + 0.1)^2 + z^2) - 0.3",
                                          "sqrt((x - 0.39)^2 + (y - 0.1)^2 + z^2) - 0.3", "0"};
  const auto simulation = at_end(
      shaken_mesh<dim>(4), regions_problem<dim>(balls, {{{0, 2}, 1}, {{1, 2}, 1}}, 0, 0.25, h));
  EXPECT_LT(largest_gap(simulation, 0, 1, "(4 * (x + 0.01) + y) / sqrt(17)"), 0.3 * h);
  EXPECT_LT(largest_gap(simulation, 0, 2, balls[0] + " - t"), 0.3 * h);
  EXPECT_LT(largest_gap(simulation, 0, 2, "x > -0.3 ? 0 : " + balls[0] + " - t"), 0.1 * h);
  EXPECT_NEAR(simulation.statistics().volume, std::pow(2, dim), 1e-11);
}

// Together they move like the grim reaper of curvature flow, at the speed (pi/3) / width.
TYPED_TEST(PhaseMotion, AJunctionBetweenWallsTravelsAtItsExactSpeed) {
  constexpr int dim = TypeParam::value;
  const std::string curve = "y - 0.3 - 6 / pi * ln(cos(pi / 6 * (1 - abs(x))))";
  const auto problem = regions_problem<dim>(
      {"-(" + curve + ")", "max(x, " + curve + ")", "max(-x, " + curve + ")"}, {}, 1, 0.3);
  PhaseSimulation<dim> simulation(shaken_mesh<dim>(dim == 2 ? 65 : 17), problem);
  const double before = simulation.volumes()[0];
  simulation.run();
  EXPECT_NEAR((simulation.volumes()[0] - before) / std::pow(2, dim - 1) / 0.3 / (pi / 6), 1,
              dim == 2 ? 0.03 : 0.08);
}

TYPED_TEST(PhaseMotion, TwoFunctionsMakeFourPhases) {
  constexpr int dim = TypeParam::value;
  const double h = dim == 2 ? 1.0 / 40 : 1.0 / 12;
  const Overlay<dim> overlay{
      {{formula("sqrt((x + 0.5)^2 + y^2 + z^2) - 0.45").scalar_function<dim>(),
        motion_of<dim>({.velocity = formula(dim == 2 ? "8 * t; 0" : "8 * t; 0; 0")})},
       {formula("sqrt((x - 0.25)^2 + y^2 + z^2) - 0.35").scalar_function<dim>(),
        motion_of<dim>({.normal_speed = formula("0.4")})}}};
  const auto simulation = at_end<dim>(
      shaken_mesh<dim>(4), {.phases = overlay, .time = {.end = 0.25}, .finest_cell_size = h});
  const double r = 0.45;
  const double d = 0.5;
  const double ball = dim == 2 ? pi * r * r : 4 * pi / 3 * r * r * r;
  const double lens = dim == 2
                          ? 2 * r * r * std::acos(d / 2 / r) - d / 2 * std::sqrt(4 * r * r - d * d)
                          : pi / 12 * (4 * r + d) * std::pow(2 * r - d, 2);
  const std::vector<double> exact = {std::pow(2, dim) - 2 * ball + lens, ball - lens, ball - lens,
                                     lens};
  EXPECT_THAT(simulation.volumes(), ::testing::Pointwise(::testing::DoubleNear(2 * h * h), exact));
  EXPECT_LT(largest_gap(simulation, 2, 3, "sqrt((x + 0.25)^2 + y^2 + z^2) - 0.45"), 0.1 * h);
}

TEST(Invasion, UnequalDiscsMeetWhereTheyArriveTogether) {
  const double h = 1.0 / 48;
  const std::vector<std::string> discs = {"hypot(x + 0.4, y) - 0.2", "hypot(x - 0.4, y) - 0.2",
                                          "0"};
  const auto simulation =
      at_end(shaken_mesh<2>(4), regions_problem<2>(discs, {{{0, 2}, 1}, {{1, 2}, 1.4}}, 0, 0.3, h));
  EXPECT_LT(largest_gap(simulation, 0, 1, message(discs[0], " - (", discs[1], ") / 1.4")), 0.5 * h);
  EXPECT_LT(largest_gap(simulation, 1, 2, discs[1] + " - 1.4 * t"), 0.1 * h);
}

// The first catches up with the second at x = 0.4, t = 0.4.
TEST(Invasion, AnEatenPhaseLeavesNoFilmThatCarriesTheInvader) {
  const auto problem =
      regions_problem<2>({"x + 0.8", "max(-0.8 - x, x + 0.4)", "-0.4 - x"},
                         {{{0, 1}, 3}, {{1, 2}, 2}, {{0, 2}, 1}}, 0, 0.8, 1.0 / 64);
  const auto simulation = at_end(shaken_mesh<2>(4), problem);
  EXPECT_EQ(simulation.volumes()[1], 0);
  EXPECT_LT(largest_gap(simulation, 0, 2, "x - 0.8"), 2.0 / 64);
}

TEST(Invasion, TheSpiralKeepsOneTriplePointInPlace) {
  const auto problem = regions_problem<2>({"-y", "(y + sqrt(3) * x) / 2", "(y - sqrt(3) * x) / 2"},
                                          {{{0, 1}, 1}, {{1, 2}, 1}, {{2, 0}, 1}}, 0, 2);
  const auto points = triple_points(at_end(shaken_mesh<2>(49), problem).network());
  ASSERT_EQ(points.size(), 1U);
  EXPECT_LT(points[0].norm(), 2 * 2.0 / 49);
}

TEST(Invasion, ABlockedInterfaceStaysWhileAnotherCrossesTheMesh) {
  const auto simulation = at_end(
      shaken_mesh<2>(64),
      regions_problem<2>({"hypot(x - 0.5, y) - 0.3", "0", "x + 0.9"}, {{{2, 1}, 1}}, 0, 1.85));
  EXPECT_LT(largest_gap(simulation, 0, 2, "hypot(x - 0.5, y) - 0.3"), 0.5 / 32);
}

TEST(Invasion, CurvatureHoldsADiscAtItsCriticalRadius) {
  const auto simulation =
      at_end(shaken_mesh<2>(64), regions_problem<2>({"r - 0.5", "0"}, {{{0, 1}, 1}}, 0.5, 0.2));
  EXPECT_LT(largest_gap(simulation, 0, 1, "r - 0.5"), 0.1 / 32);
}

TEST(Grains, ATJunctionRelaxesTo120Degrees) {
  const double h = 1.0 / 48;
  const Network<2> network =
      at_end(shaken_mesh<2>(5),
             regions_problem<2>({"0.4 - y", "max(y - 0.4, x - 0.1)", "max(y - 0.4, 0.1 - x)"}, {},
                                1, 0.2, h))
          .network();
  ASSERT_EQ(triple_points(network).size(), 1U);
  const Point<2> junction = triple_points(network)[0];

  // The direction of a chord changes in proportion to its length.
  const auto direction = [&](Index a, Index b) {
    const auto chord = [&](double length) {
      return std::ranges::min(
                 points_between(network, a, b), {},
                 [&](const Point<2>& x) { return std::abs(x.distance(junction) - length); }) -
             junction;
    };
    const Tensor<1, 2> tangent =
        2 * chord(4 * h) / chord(4 * h).norm() - chord(8 * h) / chord(8 * h).norm();
    return tangent / tangent.norm();
  };
  const std::array arms = {direction(0, 1), direction(0, 2), direction(1, 2)};
  for (int k = 0; k < 3; ++k)
    EXPECT_NEAR(std::acos(arms[k] * arms[(k + 1) % 3]) * 180 / pi, 120, 3);
}

TEST(Grains, AreasChangeAtTheRateOfVonNeumannAndMullins) {
  for (const int sides : {3, 4, 5, 8}) {
    std::vector<std::string> functions = {"-0.5"};
    for (int k = 0; k < sides; ++k)
      functions.push_back(message("-x * cos(0.3 + 2 * pi * ", k, " / ", sides,
                                  ") - y * sin(0.3 + 2 * pi * ", k, " / ", sides, ')'));
    PhaseSimulation<2> simulation(shaken_mesh<2>(5),
                                  regions_problem<2>(functions, {}, 1, 0.05, 1.0 / 80));
    while (simulation.time() < 0.02)
      simulation.step(0.02);
    const double before = simulation.volumes()[0];
    simulation.run();
    EXPECT_NEAR((simulation.volumes()[0] - before) / 0.03 / (pi / 3 * (sides - 6)), 1, 0.05)
        << sides;
  }
}

TEST(Grains, ShortStepsChangeNothing) {
  auto problem = regions_problem<2>({"r - 0.5", "x / 9", "-x / 9"}, {}, 1, 0.02, 1.0 / 16);
  const std::vector<double> volumes = at_end(shaken_mesh<2>(4), problem).volumes();
  problem.time.largest_step = 1e-4;
  EXPECT_THAT(at_end(shaken_mesh<2>(4), problem).volumes(),
              ::testing::Pointwise(::testing::DoubleNear(1e-12), volumes));
}

TEST(Grains, TheLastOneFillsTheMesh) {
  const auto simulation =
      at_end(shaken_mesh<2>(4), regions_problem<2>({"r - 0.3", "0"}, {}, 1, 100, 1.0 / 16));
  EXPECT_NEAR(simulation.volumes()[1], 4, 1e-12);
  EXPECT_TRUE(simulation.network().front.empty());
  EXPECT_LT(simulation.statistics().step, 30U);
}

TEST(PhaseProblem, MistakesAreRefused) {
  const auto error = [](const PhaseProblem<2>& problem) {
    return error_of([&] { return PhaseSimulation<2>(shaken_mesh<2>(8), problem); });
  };
  EXPECT_THAT(error(regions_problem<2>({"x"}, {}, 0, 1)), HasSubstr("from 2 to 2000 regions"));
  EXPECT_THAT(error(regions_problem<2>({"x", "5"}, {}, 0, 1)), HasSubstr("holds no place"));
  EXPECT_THAT(error(regions_problem<2>({"x", "0"}, {{{0, 2}, 1}}, 0, 1)),
              HasSubstr("two different"));
  EXPECT_THAT(error(regions_problem<2>({"x", "0"}, {}, -1, 1)), HasSubstr("not negative"));
  EXPECT_THAT(error(regions_problem<2>({"x", "0"}, {}, 1e20, 1)), HasSubstr("would not end"));
  EXPECT_THAT(error({.phases = Overlay<2>()}), HasSubstr("from 1 to 8 functions"));
}

}  // namespace
}  // namespace isofront::testing
