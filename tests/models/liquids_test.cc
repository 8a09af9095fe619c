#include "io/temporary_folder.h"
#include "models/flow_cases.h"

namespace isofront::testing {
namespace {

const std::string tank = water_under_air + R"(
  set Mesh/Box = 0, 0 : 2, 1.5
  set Mesh/Cell size = 1/4
  set Flow/Gravity = 0; -9.81
  set Level set/Initial function = y - 0.8
  set Time/End = 20)";

TEST(Liquids, WaterRestsUnderAirInLongSteps) {
  const TemporaryFolder folder;
  const auto bowl = write_file(folder.path() / "bowl.geo",
                               "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0.7, 0, 1, 0.6};"
                               "Physical Surface(1) = {1}; Physical Curve(\"rim\") = {1};\n");
  for (const CaseSettings& changes :
       std::vector<CaseSettings>{{{"Flow/Outer density", "0.1"}},
                                 {{"Flow/Inner density", "0.1"},
                                  {"Flow/Outer density", "1000"},
                                  {"Flow/Gravity", "0; 9.81"}},
                                 {{"Level set/Initial function", "y - 0.75"}},
                                 {{"Mesh/Axisymmetric", "true"}},
                                 {{"Mesh/Box", ""},
                                  {"Mesh/File", bowl.string()},
                                  {"Flow/Slip", "rim"},
                                  {"Flow/Surface tension", "0"}},
                                 {{"Mesh/Box", "0, 0, 0 : 0.5, 1.5, 0.5"},
                                  {"Mesh/Cell size", "0.5"},
                                  {"Flow/Gravity", "0; -9.81; 0"}}}) {
    const Case run = finished(case_with_top(tank, changes));
    EXPECT_LT(run.figure("largest_velocity").value(), 1e-5) << changes.begin()->first;
    EXPECT_LT(run.figure("step").value(), 40);
  }
}

TEST(Liquids, AStandingWaveHasItsPeriodAndKeepsItsVolumeUncorrected) {
  Case run(case_with_top(tank, {{"Level set/Initial function", "y - 0.8 - 0.01*cos(pi*x/2)"},
                                {"Flow/Slip", "left, right, bottom, top"},
                                {"Flow/Keep volumes", "false"},
                                {"Adaptivity/Finest cell size", "1/8"},
                                {"Time/End", "2.4"}}));
  const double volume = run.figure("volume").value();
  const double k = std::numbers::pi / 2;
  const double frequency =
      std::sqrt(9.81 * k * 998.8 / (1000 / std::tanh(0.8 * k) + 1.2 / std::tanh(0.7 * k)));
  EXPECT_NEAR(period_of(run, [](const Case& now) { return now.figure("centre_x").value() - 1; }) *
                  frequency / (2 * std::numbers::pi),
              1, 0.015);
  EXPECT_NEAR(run.figure("volume").value() / volume, 1, 1e-4);
}

// Little damps its shortest waves, so any that the scheme feeds would show.
TEST(Liquids, ABubbleRestsInWater) {
  const Case run = finished(case_with_top(water_under_air + R"(
    set Mesh/Box = 0, 0 : 2e-3, 2e-3
    set Mesh/Cell size = 5e-4
    set Adaptivity/Finest cell size = 1.25e-4
    set Level set/Initial function = 1.01e-3 - hypot(x, y)
    set Flow/Slip = left, bottom
    set Time/Step = 2e-4
    set Time/End = 0.02)"));
  EXPECT_LT(run.figure("largest_velocity").value(), 2e-3);
  EXPECT_NEAR(run.figure("pressure_jump").value(), -0.072 / 1.01e-3, 0.5);
}

// The toe hits the far wall, and a jet shoots up it.
TEST(Liquids, ADamBreakWetsTheFloorAndOutlastsItsImpact) {
  Case run(parameters_from_file(PROJECT_ROOT "/prm/two-phase/dam-break.prm",
                                {{"Adaptivity/Finest cell size", "a/6"},
                                 {"Mesh/Cell size", "a/3"},
                                 {"Mesh/Box", "0, 0 : 3*a, 2.5*a"},
                                 {"Flow/Outflow", ""},
                                 {"Time/End", "0.2"}}));
  const double volume = run.figure("volume").value();
  run.advance_to(0.1);
  for (const Point<2>& point : run.simulation<2>()->front().points)
    EXPECT_TRUE(point[1] > 0.003 || point[0] > (run.figure("toe").value() - 0.3) * 0.05715)
        << point;
  run.run();
  EXPECT_NEAR(run.figure("volume").value() / volume, 1, 1e-3);
  EXPECT_LT(run.figure("largest_velocity").value(), 10);
}

TEST(Liquids, EachBodyKeepsItsVolumeAndAFedOneGainsItsInflow) {
  Case run(case_with_top(R"(
    set Mesh/Box = 0, 0 : 1, 2
    set Mesh/Cell size = 1/12
    set Level set/Initial function = min(hypot(x, y) - 0.5, hypot(x, y - 1.3) - 0.25)
    set Motion/Model = two-phase flow
    set Flow/Surface tension = 1
    set Flow/Slip = left
    set Flow/Outflow = top
    set Flow/Boundary bottom/Velocity = 0; max(0, 1 - 16*x^2) * (1 + t)
    set Measures/Measure free/Formula = y > 1
    set Measures/Measure free/Over = inside
    set Time/End = 0.5)"));
  const double free = run.figure("free").value();
  const double all = run.figure("volume").value();
  run.run();
  EXPECT_NEAR(run.figure("free").value() / free, 1, 1e-4);
  EXPECT_NEAR(run.figure("volume").value() / (all + 0.625 / 6), 1, 1e-3);
  EXPECT_GT(run.figure("body_corrections").value(), 0);
}

TEST(Liquids, InflowIntoAClosedPartIsRefused) {
  const TemporaryFolder folder;
  const auto file = write_file(folder.path() / "two.geo", R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {2, 0, 0, 1, 1}; Physical Surface(1) = {1, 2};
    Physical Curve("vent") = {3}; Physical Curve("open") = {1}; Physical Curve("closed") = {5};
    )");
  const std::string chambers = "set Mesh/File = " + file.string() + R"(
    set Mesh/Cell size = 0.1
    set Level set/Initial function = hypot(x - 2.5, y - 0.5) - 0.3
    set Motion/Model = two-phase flow
    set Flow/Surface tension = 3
    set Flow/Outflow = vent
    set Time/End = 0)";
  expect_refusal(chambers, {{"Flow/Boundary closed/Velocity", "0; 1"}}, "closed part");
  EXPECT_NEAR(final_figure("pressure_jump", chambers, {{"Flow/Boundary open/Velocity", "0; 1"}}),
              10, 0.3);
}

// Its weight shears a film of the depth H by the stress  H - y.
const std::string falling_film = R"(
  set Mesh/Box = 0, 0 : 0.25, 1
  set Mesh/Cell size = 1/16
  set Mesh/Periodic = x
  set Level set/Initial function = y - 0.53
  set Motion/Model = two-phase flow
  set Flow/Inertia = false
  set Flow/Inner density = 2
  set Flow/Gravity = 1; 0
  set Flow/Slip = top
  set Time/End = 0)";

TEST(Liquids, AFilmFallsAsItsLawsAndItsSlipSay) {
  const double h = 0.53;
  for (const auto& [changes, mean] : std::vector<std::pair<CaseSettings, double>>{
           {{{"Boundary/Wall bottom/Slip length", "0.2"}}, h * h / 3 + 0.2 * h},
           {{{"Boundary/Wall bottom/Slip length", "0.2"},
             {"Flow/Boundary bottom/Velocity", "1; 0"}},
            1 + h * h / 3 + 0.2 * h},
           {{{"Flow/Inner viscosity", "1 / sqrt(1e-5 + shear_rate)"}}, h * h * h / 4},
           {{{"Flow/Inner density", "1 + y"}}, 5 * h * h * h / 24},
           {{{"Flow/Inner viscosity", "1 / c"},
             {"Fields/Field c/Domain", "inside"},
             {"Fields/Field c/Initial value", "1 + y"}},
            h * h / 3 + h * h * h / 12}})
    EXPECT_NEAR(final_figure("velocity_x", falling_film, changes) / mean, 1, 3e-3) << mean;
  expect_refusal(falling_film, {{"Flow/Inner viscosity", "0.3 - y"}},
                 "Inner viscosity is not positive");
}

TEST(Liquids, AFieldIsCarriedByTheFlowAwayFromTheFrontToo) {
  EXPECT_LT(final_figure("c_error_max", R"(
    set Mesh/Box = 0, 0 : 1, 1
    set Mesh/Cell size = 1/16
    set Mesh/Periodic = x
    set Level set/Initial function = y - 0.1
    set Motion/Model = two-phase flow
    set Flow/Inertia = false
    set Flow/Boundary top/Velocity = 1; 0
    set Boundary/Wall bottom/Slip length = 0.1
    set Fields/Field c/Domain = outside
    set Fields/Field c/Initial value = sin(2*pi*x)
    set Fields/Field c/Exact = sin(2*pi*(x - t*(y + 0.1)/1.1))
    set Time/End = 0.25)"),
            0.08);
}

TEST(Liquids, TheMeshFollowsAFlowButNotNoise) {
  const std::string cavity = R"(
    set Mesh/Box = 0, 0 : 1, 1
    set Mesh/Cell size = 1/4
    set Adaptivity/Finest cell size = 1/32
    set Level set/Initial function = y - 0.02
    set Motion/Model = two-phase flow
    set Flow/Inertia = false
    set Flow/Surface tension = 1
    set Time/End = 0)";
  const auto vertices = [&](const char* tolerance, const char* lid) {
    return final_figure(
        "vertices", cavity,
        {{"Finite elements/Tolerance", tolerance}, {"Flow/Boundary top/Velocity", lid}});
  };
  EXPECT_GT(vertices("0.01", "sin(pi*x)^2; 0"), 1.2 * vertices("0.05", "sin(pi*x)^2; 0"));
  EXPECT_LT(vertices("0.01", "0; 0"), 1.05 * vertices("0", "0; 0"));
}

// It is fed, wets a wall by its speed, thins with the shear, and steers its mesh.
const std::string flow_of_all_kinds = R"(
  set Mesh/Box = 0, 0 : 1, 1
  set Mesh/Cell size = 1/4
  set Mesh/Axisymmetric = true
  set Adaptivity/Finest cell size = 1/12
  set Level set/Initial function = hypot(x, y) - 0.55
  set Motion/Model = two-phase flow
  set Finite elements/Tolerance = 0.2
  set Flow/Surface tension = 1
  set Flow/Inner viscosity = 0.2 + 0.1 / (1 + shear_rate)
  set Flow/Outflow = top
  set Flow/Boundary bottom/Velocity = 0; 1 - 16*x^2
  set Flow/Boundary bottom/Where = x <= 0.25
  set Boundary/Wall bottom/Contact angle = 70 + 20 * line_speed
  set Boundary/Wall bottom/Hysteresis = 10
  set Time/End = 0.06
  set Output/Interval = 0.03)";

TEST(Liquids, AFlowResumesToTheBit) {
  const TemporaryFolder folder;
  const Parameters parameters = case_with_top(flow_of_all_kinds);
  Case whole(parameters);
  whole.advance_to(0.03);
  whole.save(folder.path() / "checkpoint");
  Case resumed = Case::resumed(parameters, folder.path() / "checkpoint");
  whole.advance_to(1);
  resumed.advance_to(1);
  EXPECT_EQ(resumed.row(), whole.row());
}

TEST(InTeamWithLiquids, AFlowIsThatOfOneProcess) {
  const Case alone = finished(case_with_top(flow_of_all_kinds));
  const Case shared =
      finished(case_with_top(flow_of_all_kinds, {{"Finite elements/Solver", "iterative"}}),
               Team::everyone());
  for (const char* const name : {"volume", "top", "pressure_jump"})
    EXPECT_NEAR(shared.figure(name).value() / alone.figure(name).value(), 1, 5e-3) << name;
}

}  // namespace
}  // namespace isofront::testing
