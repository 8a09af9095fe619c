#include "fields/field_cases.h"

namespace isofront::testing {
namespace {

template <typename>
class FieldAccuracy : public ::testing::Test {};
TYPED_TEST_SUITE(FieldAccuracy, Dimensions);

TYPED_TEST(FieldAccuracy, AFrontThatSweepsThroughAFieldIsSecondOrder) {
  constexpr int dim = TypeParam::value;
  const std::string lines = R"(
    set Level set/Initial function = r - 0.6
    set Motion/Normal speed = 1
    set F u/Domain = inside
    set F u/Initial value = 1 + r^2
    set F u/Diffusivity = 1
    set F u/Source = -2 * d
    set F u/Front flux = -2 * r - u
    set F u/Exact = 1 + r^2
    set Time/End = 0.1)";
  EXPECT_GT(order_in_box<dim>(dim == 2 ? 0.08 : 0.125, lines, "u_error_linf_l2"), 1.6);
}

TYPED_TEST(FieldAccuracy, AKinkThatIsCarriedAlongIsSecondOrder) {
  constexpr int dim = TypeParam::value;
  const std::string lines =
      message("set Motion/Velocity = 1; 0", dim == 3 ? "; 0" : "", R"(
    set Definitions = q = (x - t)^2 + y^2 + z^2, exact = q < 0.36 ? 10 * q : 3.24 + q
    set Level set/Initial function = sqrt(q) - 0.6
    set F T/Domain = both
    set F T/Initial value = exact
    set F T/Diffusivity = 1
    set F T/Outer diffusivity = 10
    set F T/Exact = exact
    set F T/Boundary all/Value = exact
    set Time/End = 0.03
    set F T/Source = )",
              -20 * dim, "\nset F T/Boundary all/Groups = left, right, bottom, top",
              dim == 3 ? ", front, back" : "");
  EXPECT_GT(order_in_box<dim>(dim == 2 ? 0.12 : 0.34, lines, "T_error_rms"), 1.6);
}

TEST(FieldAccuracy, ADilationThinsTheBulkAndTheFrontOnStretchedCells) {
  const TemporaryFolder folder;
  const auto script = write_file(folder.path() / "box.geo",
                                 R"(SetFactory("OpenCASCADE"); Rectangle(1) = {-1, -1, 0, 2, 2};
    Transfinite Curve{1, 3} = 21; Transfinite Curve{2, 4} = 161; Transfinite Surface{1};
  )");
  const Case run =
      finished(case_in_box<2>(1, R"(
    set Level set/Initial function = r - 0.5
    set Motion/Velocity = x; y
    set F u/Domain = inside
    set F u/Initial value = 2 + x
    set F u/Exact = exp(-2 * t) * (2 + x * exp(-t))
    set F s/Domain = front
    set F s/Initial value = u - x
    set F s/Source = -s^2
    set F s/Exact = 2 * exp(-t) / (3 - 2 * exp(-t))
    set Time/End = 0.4)",
                              {{"Mesh/Box", ""}, {"Mesh/Cell size", ""}, {"Mesh/File", script}}));
  EXPECT_LT(run.figure("u_error_max").value(), 5e-3);
  EXPECT_LT(run.figure("s_error_max").value(), 1e-2);
}

// The value on the front is the flux times a resistance, which the solve must find with it.
TEST(FieldAccuracy, ASteadyFieldTakesItsOwnFluxAndANonlinearDiffusivity) {
  const std::string lines = R"(
    set Level set/Initial function = r - 0.7
    set F u/Domain = inside
    set F u/Steady = true
    set F u/Initial value = 1
    set F u/Diffusivity = u
    set F u/Source = 2
    set F u/Front value = u_flux / 0.7
    set F u/Exact = sqrt(1.49 - r^2)
    set M outflow/Formula = u_flux
    set M outflow/Over = front
    set Time/End = 0)";
  EXPECT_GT(order_in_box<2>(0.1, lines, "u_error_rms"), 1.7);
  const Case run(case_in_box<2>(0.1, lines));
  EXPECT_NEAR(run.figure("outflow").value() / run.statistics().volume, 2, 1e-4);
}

TEST(FieldAccuracy, AFlowAndAWallThatLosesHeatSetASteadyProfile) {
  const std::string lines = R"(
    set Level set/Initial function = y - 0.33
    set Motion/Velocity = 2; 0
    set F T/Domain = inside
    set F T/Steady = true
    set F T/Diffusivity = 1
    set F T/Boundary left/Value = exp(-2)
    set F T/Boundary right/Inflow = 3 * exp(2) - T
    set F T/Exact = exp(2 * x)
    set Time/End = 0)";
  EXPECT_GT(order_in_box<2>(0.1, lines, "T_error_rms"), 1.8);
}

TEST(FieldAccuracy, MeltingFollowsNeumannInAnyUnits) {
  for (const double length : {1e-5, 1e3}) {
    const Case run = finished(
        parameters_from_settings({{"Constants", message("L = ", length, ", k = 0.62006263")},
                                  {"Mesh/Box", "0, 0 : 2 * L, 0.2 * L"},
                                  {"Mesh/Cell size", "0.05 * L"},
                                  {"Level set/Initial function", "x - k * L"},
                                  {"Motion/Normal speed", "T_flux"},
                                  {"Fields/Field T/Domain", "inside"},
                                  {"Fields/Field T/Initial value", "1 - erf(x / L) / erf(k)"},
                                  {"Fields/Field T/Diffusivity", "L^2"},
                                  {"Fields/Field T/Front value", "0"},
                                  {"Fields/Field T/Boundary left/Value", "1"},
                                  {"Exact solution/Level set", "x - k * L * sqrt(1 + 4 * t)"},
                                  {"Time/End", "0.5"}}));
    EXPECT_LT(run.figure("front_error_max").value(), 2e-3 * length);
  }
}

const std::string rippled_ball = R"(
  set Level set/Initial function = r - 0.7 - 0.014 * (x^2 - y^2) / (r^2 + 1e-9)
  set M ripple/Formula = (r - 0.7) * (x^2 - y^2)
  set M ripple/Over = front
)";

/// The rate at which the ripple decays.
double decay_rate(const Parameters& parameters, std::size_t most_steps) {
  Case run(parameters);
  const double ripple = run.figure("ripple").value();
  const double volume = run.statistics().volume;
  run.advance_to(run.end());
  EXPECT_NEAR(run.statistics().volume / volume, 1, 1e-3);
  EXPECT_LE(run.statistics().step, most_steps);
  return std::log(ripple / run.figure("ripple").value()) / run.end();
}

TYPED_TEST(FieldAccuracy, SurfaceDiffusionDampsARippleAtTheRateOfLinearTheory) {
  constexpr int dim = TypeParam::value;
  const double rate = (dim == 2 ? 12 : 24) / std::pow(0.7, 4);
  const std::string lines =
      message(rippled_ball, "set Motion/Surface diffusion = 1\nset Time/End = ", 0.5 / rate);
  EXPECT_NEAR(decay_rate(case_in_box<dim>(dim == 2 ? 0.03 : 0.1, lines), 50) / rate, 1,
              dim == 2 ? 0.03 : 0.15);
}

// Explicit steps would be as short as h^3, and number thousands.
TEST(FieldAccuracy, TheCurvatureAsAFrontValueNeedsNoShortSteps) {
  const std::string lines = rippled_ball + R"(
    set Motion/Normal speed = p_flux
    set F p/Domain = inside
    set F p/Steady = true
    set F p/Diffusivity = 1
    set F p/Front value = kappa
    set Time/End = 0.04)";
  EXPECT_NEAR(decay_rate(case_in_box<2>(0.025, lines), 60) * std::pow(0.7, 3), 6, 0.15);
}

}  // namespace
}  // namespace isofront::testing
