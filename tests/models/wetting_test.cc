#include "io/temporary_folder.h"
#include "models/flow_cases.h"

namespace isofront::testing {
namespace {

const std::string angle = "Boundary/Wall bottom/Contact angle";

/// Of the cap with the volume of a half ball of radius 1/2.
double cap_height(double degrees, bool is_plane) {
  const double a = degrees * std::numbers::pi / 180;
  const double rise = 1 - std::cos(a);
  return rise * (is_plane ? std::sqrt(std::numbers::pi / 8 / (a - std::sin(a) * std::cos(a)))
                          : std::cbrt(0.25 / ((3 - rise) * rise * rise)));
}

const std::string half_disc = R"(
  set Mesh/Box = 0, 0 : 2, 1
  set Mesh/Cell size = 1/4
  set Adaptivity/Finest cell size = 1/16
  set Level set/Initial function = sqrt(x^2 + y^2 + z^2) - 0.5
)";

const std::string rounding_cap = half_disc + R"(
  set Motion/Normal speed = -kappa
  set Motion/Preserve volume = true
  set Boundary/Mirror = left
  set Time/End = 1.5)";

const std::string settling_drop = half_disc + R"(
  set Motion/Model = two-phase flow
  set Flow/Inner viscosity = 0.1
  set Flow/Outer viscosity = 0.1
  set Flow/Surface tension = 1
  set Flow/Slip = left
  set Time/End = 10)";

TEST(Wetting, CurvatureFlowEndsAsTheCapOfItsAngle) {
  for (const double degrees : {15, 50, 130, 165})
    EXPECT_NEAR(
        final_figure("top", rounding_cap,
                     {{angle, message(degrees)}, {"Time/End", degrees < 30 ? "6" : "1.5"}}) /
            cap_height(degrees, true),
        1, 3e-3)
        << degrees;
  EXPECT_NEAR(final_figure("top", rounding_cap, {{angle, "120"}, {"Mesh/Axisymmetric", "true"}}) /
                  cap_height(120, false),
              1, 5e-3);
  EXPECT_NEAR(final_figure("top", rounding_cap,
                           {{angle, "60"},
                            {"Mesh/Box", "0, 0, 0 : 1, 0.75, 1"},
                            {"Mesh/Cell size", "1/12"},
                            {"Adaptivity/Finest cell size", "0"},
                            {"Boundary/Mirror", "left, back"},
                            {"Time/End", "0.4"}}) /
                  cap_height(60, false),
              1, 0.01);
}

// Between two walls that it meets at a, a front travels at  (pi - 2 a) / width  (Mullins 1956).
TEST(Wetting, AFrontBetweenWallsTravelsAtSecondOrder) {
  const auto error = [](const char* cell) {
    Case run(case_with_top(R"(
      set Mesh/Box = 0, 0 : 0.5, 1.5
      set Level set/Initial function = y - 0.2 + log(cos(pi / 2 * x)) * 2 / pi
      set Motion/Normal speed = -kappa
      set Boundary/Mirror = left
      set Boundary/Wall right/Contact angle = 45
      set Time/End = 0.4)",
                           {{"Mesh/Cell size", cell}}));
    const double before = run.figure("volume").value();
    run.run();
    return std::abs((run.figure("volume").value() - before) / (0.4 * std::numbers::pi / 4) - 1);
  };
  const double coarse = error("1/12");
  EXPECT_LT(coarse, 0.02);
  EXPECT_LT(error("1/48"), coarse / 10);
}

// Two circles whose centres are d apart meet at a, if  d^2 = R^2 + r^2 - 2 R r cos a.
TEST(Wetting, ADropSitsOnACylinder) {
  const TemporaryFolder folder;
  const auto file = write_file(folder.path() / "post.geo", R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {-1, 0.3, 0, 2, 1.5}; Disk(2) = {0, 0, 0, 0.9};
    BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
    Physical Surface(1) = {3}; Physical Curve("post") = Curve In BoundingBox{-0.9, 0.2, -1, 0.9, 1, 1};
    )");
  const Case run = finished(case_with_top("set Mesh/File = " + file.string() + R"(
    set Mesh/Cell size = 0.04
    set Level set/Initial function = hypot(x, y - 0.9) - 0.4
    set Motion/Normal speed = -kappa
    set Motion/Preserve volume = true
    set Boundary/Wall post/Contact angle = 60
    set Measures/Measure bend/Formula = kappa
    set Measures/Measure bend/Over = front
    set Measures/Measure bend/Kind = mean
    set Time/End = 0.6)"));
  const double r = 1 / run.figure("bend").value();
  const double d = run.figure("top").value() - r;
  EXPECT_NEAR((0.81 + r * r - d * d) / (1.8 * r), 0.5, 0.015);
}

TEST(Wetting, ADropSettlesOrStaysByHysteresis) {
  EXPECT_NEAR(final_figure("top", settling_drop, {{angle, "60"}}) / cap_height(60, true), 1, 5e-3);
  const std::string hysteresis = "Boundary/Wall bottom/Hysteresis";
  EXPECT_NEAR(final_figure("top", settling_drop, {{angle, "80"}, {hysteresis, "40"}}), 0.5, 3e-3);
  EXPECT_NEAR(final_figure("top", settling_drop, {{angle, "50"}, {hysteresis, "40"}}) /
                  cap_height(70, true),
              1, 0.02);
}

TEST(Wetting, APinnedDropRidesOnAMovingWall) {
  const Case run =
      finished(case_with_top(settling_drop, {{"Mesh/Box", "-1, 0 : 1, 1"},
                                             {"Mesh/Periodic", "x"},
                                             {"Flow/Slip", "top"},
                                             {"Adaptivity/Finest cell size", "1/8"},
                                             {"Flow/Inertia", "false"},
                                             {"Flow/Boundary bottom/Velocity", "0.1; 0"},
                                             {angle, "90"},
                                             {"Boundary/Wall bottom/Hysteresis", "40"},
                                             {"Time/End", "2"}}));
  EXPECT_NEAR(run.figure("centre_x").value(), 0.2, 2e-3);
}

// With  cos a = 1/2 - 20 U,  a line at a right angle advances at U = 1/40, but for the viscosity.
TEST(Wetting, AnAngleThatDependsOnTheSpeedSetsIt) {
  const Case run = finished(case_with_top(
      settling_drop + R"(
    set Measures/Measure wet/Formula = x
    set Measures/Measure wet/Over = front
    set Measures/Measure wet/Kind = max)",
      {{angle, "acos(max(-1, min(1, 0.5 - 20 * line_speed))) * 180 / pi"}, {"Time/End", "2"}}));
  double radius = 0.5;
  double a = std::numbers::pi / 2;
  for (int k = 0; k < 2000; ++k) {
    radius += 1e-3 * (0.5 - std::cos(a)) / 20;
    while (std::numbers::pi / 8 <
           std::pow(radius / std::sin(a), 2) * (a - std::sin(a) * std::cos(a)))
      a -= 1e-5;
  }
  EXPECT_NEAR((run.figure("wet").value() - 0.5) / (radius - 0.5), 1, 0.08);
}

// Water climbs a wall by  sqrt(2 (1 - sin a))  capillary lengths, and a narrow tube until its
// weight is that of the tension around the rim (Jurin).
TEST(Wetting, AMeniscusAndAColumnHaveTheirHeights) {
  const std::string bath = R"(
    set Mesh/Cell size = 1/2
    set Adaptivity/Finest cell size = 1/8
    set Level set/Initial function = y - 1.01
    set Motion/Model = two-phase flow
    set Flow/Inner density = 2
    set Flow/Outer viscosity = 0.1
    set Flow/Inertia = false
    set Flow/Surface tension = 1
    set Flow/Gravity = 0; -1
    set Flow/Outflow = top
    set Flow/Boundary bottom/Traction = 0; 1.01
    set Boundary/Wall right/Contact angle = 50
    set Boundary/Wall right/Slip length = 1
    set Time/End = 40)";
  const double a = 50 * std::numbers::pi / 180;
  EXPECT_NEAR(
      (final_figure("top", bath, {{"Mesh/Box", "0, 0 : 6, 2.5"}, {"Flow/Slip", "left"}}) - 1.01) /
          std::sqrt(2 * (1 - std::sin(a))),
      1, 0.01);
  EXPECT_NEAR(
      (final_figure(
           "volume", bath,
           {{"Mesh/Box", "0, 0 : 1, 3.5"}, {"Mesh/Axisymmetric", "true"}, {"Time/End", "80"}}) /
           std::numbers::pi -
       1.01) /
          (2 * std::cos(a)),
      1, 0.01);
}

// In an insulated box, a small crystal keeps its volume while capillarity shapes it.
TEST(Wetting, ACrystalEndsAsTheCapOfItsAngle) {
  EXPECT_NEAR(final_figure("top", half_disc + R"(
    set Motion/Model = solidification
    set Solidification/Capillarity = 1
    set Solidification/Latent heat = 1000
    set Solidification/Initial solid temperature = -2
    set Solidification/Initial liquid temperature = -2
    set Time/End = 500)",
                           {{angle, "60"}}) /
                  cap_height(60, true),
              1, 0.02);
}

TEST(Wetting, MistakesNameTheirCause) {
  expect_refusal(rounding_cap, {{angle, "190"}}, "0 to 180 degrees");
  expect_refusal(rounding_cap, {{angle, "500 * x"}}, "0 to 180 degrees");
  expect_refusal(rounding_cap, {{angle, "60 + line_speed"}}, "only a two-phase flow");
  expect_refusal(rounding_cap, {{angle, "60"}, {"Motion/Normal speed", "1"}},
                 "depends on the curvature");
  expect_refusal(rounding_cap, {{angle, "60"}, {"Boundary/Wall bottom/Hysteresis", "5"}},
                 "has no use for this");
  expect_refusal(rounding_cap, {{"Boundary/Wall left/Contact angle", "60"}},
                 "also under Boundary/Mirror");
  expect_refusal(rounding_cap, {{"Boundary/Wall floor/Contact angle", "60"}},
                 "no boundary 'floor'");
  expect_refusal(settling_drop, {{"Boundary/Wall left/Slip length", "1"}}, "also under Flow/Slip");
}

}  // namespace
}  // namespace isofront::testing
