#include "models/flow_cases.h"

namespace isofront::testing {
namespace {

constexpr double ball_volume = 4 * std::numbers::pi / 3;

const std::string unit_ball = R"(
  set Mesh/Axisymmetric = true
  set Mesh/Box = 0, -2 : 2, 2
  set Mesh/Cell size = 1/16
  set Definitions = r = hypot(x, y - 0.013)
  set Level set/Initial function = r - 1
)";

/// That of a figure, between two cell sizes.
double order_of(const std::string& name, const std::string& lines) {
  return std::log2(final_figure(name, unit_ball + lines, {{"Mesh/Cell size", "1/8"}}) /
                   final_figure(name, unit_ball + lines));
}

TEST(Axisymmetry, ASphereShrinksByBothCurvaturesAndGathersItsQuantity) {
  const Case run = finished(case_with_top(unit_ball + R"(
    set Motion/Normal speed = -kappa
    set Surface quantity/Initial value = 1
    set Exact solution/Surface quantity = 1 / (1 - 4*t)
    set Time/End = 0.09)"));
  EXPECT_NEAR(run.figure("volume").value() / (ball_volume * 0.512), 1, 5e-3);
  EXPECT_NEAR(run.figure("area").value() / (3 * ball_volume * 0.64), 1, 3e-3);
  EXPECT_LT(run.figure("G_error_max").value(), 0.02);
}

TEST(Axisymmetry, FieldsDiffuseAndAreCarriedAtSecondOrder) {
  EXPECT_GT(order_of("s_error_rms", R"(
    set Fields/Field s/Domain = front
    set Fields/Field s/Initial value = y - 0.013
    set Fields/Field s/Diffusivity = 1
    set Fields/Field s/Exact = (y - 0.013) * exp(-2*t)
    set Time/End = 0.2)"),
            1.7);
  EXPECT_GT(order_of("c_error_rms", R"(
    set Fields/Field c/Domain = inside
    set Fields/Field c/Steady = true
    set Fields/Field c/Diffusivity = 1
    set Fields/Field c/Source = 6
    set Fields/Field c/Front value = 0
    set Fields/Field c/Exact = 1 - r^2
    set Time/End = 0)"),
            1.7);
  for (const char* const scheme : {"high order", "semi lagrangian"}) {
    const Case run = finished(case_with_top(unit_ball + R"(
      set Motion/Velocity = x; y - 0.013
      set Fields/Field c/Domain = inside
      set Fields/Field c/Initial value = 1
      set Fields/Field c/Exact = exp(-3*t)
      set Surface quantity/Initial value = 1
      set Surface quantity/Conserve mass = false
      set Exact solution/Surface quantity = exp(-2*t)
      set Time/End = 0.3)",
                                            {{"Level set/Scheme", scheme}}));
    EXPECT_LT(run.figure("c_error_max").value(), 2e-3) << scheme;
    EXPECT_LT(run.figure("G_error_max").value(), 5e-3) << scheme;
  }
}

TEST(Axisymmetry, TheErsatzSolvesAreThoseOfTheBody) {
  EXPECT_GT(order_of("field_error_rms", R"(
    set Motion/Model = diffusion
    set Diffusion/Source = 6
    set Diffusion/Front value = 0
    set Exact solution/Field = 1 - r^2
    set Time/End = 0)"),
            0.9);
  const std::string rod = unit_ball + "set Time/End = 0\n";
  const CaseSettings thin = {{"Level set/Initial function", "x - 1.01"}, {"Mesh/Cell size", "1/4"}};
  EXPECT_LT(final_figure("field_error_rms", rod + R"(
    set Motion/Model = elasticity
    set Elasticity/Poisson ratio = 0.3
    set Elasticity/Boundary ends/Groups = bottom, top
    set Elasticity/Boundary ends/Displacement = free; y
    set Exact solution/Field = -0.3 * x; y)",
                         thin),
            1e-4);
  EXPECT_LT(final_figure("field_error_rms", rod + R"(
    set Motion/Model = stokes
    set Stokes/Boundary all/Groups = bottom, top, right
    set Stokes/Boundary all/Velocity = x; 4 - x^2 - 2*y
    set Exact solution/Field = x; 4 - x^2 - 2*y)",
                         {{"Finite elements/Domain", "outside"},
                          {"Level set/Initial function", "hypot(x - 2, y - 2) - 1e-3"},
                          {"Mesh/Cell size", "1/4"}}),
            1e-3);
}

const std::string creeping_drop = unit_ball + R"(
  set Motion/Model = two-phase flow
  set Flow/Inertia = false
  set Flow/Outer viscosity = 10
  set Time/End = 0)";

/// The speed of that drop in a box so wide that its walls hardly count.
double speed_of_drop(CaseSettings changes, const char* cell) {
  changes.insert(changes.end(), {{"Mesh/Box", "0, -4096 : 4096, 4096"},
                                 {"Mesh/Cell size", "1024"},
                                 {"Adaptivity/Growth", "0.3"},
                                 {"Adaptivity/Finest cell size", cell}});
  return final_figure("velocity_y", creeping_drop, changes);
}

TEST(Axisymmetry, ADropRisesAtTheSpeedOfHadamardAndRybczynski) {
  EXPECT_NEAR(speed_of_drop({{"Flow/Outer density", "2"}, {"Flow/Gravity", "0; -1"}}, "1/16") /
                  (2.0 / 30 * 11 / 23),
              1, 3e-3);
}

TEST(Axisymmetry, AMarangoniFlowAcrossAJumpOfViscosityIsOfSecondOrder) {
  const auto error = [](const char* cell) {
    return std::abs(speed_of_drop({{"Flow/Surface tension", "2 - 0.1*y"}}, cell) / (0.2 / 69) - 1);
  };
  EXPECT_LT(error("1/16"), std::min(3e-3, error("1/4") / 12));
}

TEST(Axisymmetry, ADropOfWaterSwingsAtLambsFrequency) {
  const double period = 2 * std::numbers::pi / std::sqrt(24 * 0.072 / 3002.4e-9);
  Case run(case_with_top(water_under_air + R"(
    set Mesh/Axisymmetric = true
    set Mesh/Box = 0, 0 : 3e-3, 3e-3
    set Mesh/Cell size = 1e-3
    set Adaptivity/Finest cell size = 6.25e-5
    set Level set/Initial function = hypot(x*1.015, y/1.015^2) - 1e-3
    set Flow/Slip = bottom)",
                         {{"Time/End", message(1.35 * period)}}));
  EXPECT_NEAR(
      period_of(run, [](const Case& now) { return now.figure("centre_y").value() - 3e-3 / 8; }) /
          period,
      1, 0.02);
}

// At k R = 0.7, Rayleigh's rate is 0.3433 in capillary units, and the wave starts from rest.
TEST(Axisymmetry, AJetBreaksUpAtTheRateOfRayleighAndPlateau) {
  const double swell = final_figure("widest", R"(
    set Mesh/Axisymmetric = true
    set Mesh/Box = 0, 0 : 3, pi/0.7
    set Mesh/Cell size = 0.8
    set Adaptivity/Finest cell size = 0.1
    set Level set/Initial function = x - 1 - 0.002 * cos(0.7*y)
    set Motion/Model = two-phase flow
    set Flow/Inner viscosity = 1e-4
    set Flow/Outer density = 1e-3
    set Flow/Outer viscosity = 1e-6
    set Flow/Surface tension = 1
    set Flow/Slip = bottom, top, right
    set Measures/Measure widest/Formula = x - 1
    set Measures/Measure widest/Over = front
    set Measures/Measure widest/Kind = max
    set Time/End = 7)");
  EXPECT_NEAR(std::acosh(swell / 0.002) / 7, 0.3433, 0.007);
}

// The example's temperature is a function of the radius alone.
TEST(Axisymmetry, FranksSphereGrowsAsItDoesInSpace) {
  const Case run =
      finished(parameters_from_file(PROJECT_ROOT "/prm/solidification/frank-sphere.prm",
                                    {{"Mesh/Box", "0, 0 : 9.6, 9.6"},
                                     {"Mesh/Axisymmetric", "true"},
                                     {"Adaptivity/Finest cell size", "0.15"}}));
  EXPECT_LT(run.figure("front_error_max").value(), 5e-3);
}

TEST(Axisymmetry, MistakesNameTheirCause) {
  expect_refusal(unit_ball, {{"Mesh/Box", "-1, -2 : 2, 2"}}, "reaches x = -1");
  expect_refusal(unit_ball, {{"Mesh/Box", "0, 0, 0 : 1, 1, 1"}}, "only a mesh in 2D");
  expect_refusal(unit_ball, {{"Mesh/Periodic", "x"}}, "cannot be periodic");
  expect_refusal(unit_ball, {{"Motion/Model", "shape optimization"}},
                 "not available for a body of revolution");
  expect_refusal(creeping_drop, {{"Flow/Gravity", "1; 0"}}, "along the axis");
}

}  // namespace
}  // namespace isofront::testing
