#include "support.h"

#include <isofront/io/vtu.h>

#include "app/program_fixture.h"

namespace isofront::testing {
namespace {

TEST_F(Program, WritesFramesStatisticsAndASummary) {
  ASSERT_EQ(run(growing), 0) << errors.str();
  EXPECT_THAT(out.str(), ::testing::ContainsRegex("front_error_mean.*Results are in"));
  EXPECT_THAT(read_file(output / "solution.pvd"),
              ::testing::ContainsRegex("\"0\".*\"0.1\".*\"0.2\".*\"0.25\""));
  const std::vector<std::string> rows = split(trimmed(read_file(output / "statistics.csv")), '\n');
  EXPECT_THAT(
      rows[0],
      ::testing::StartsWith(
          "step,time,dt,vertices,cells,band_vertices,volume,area,components,mass,mass_correction"));
  EXPECT_EQ(rows.size(), summary()["step"].get<std::size_t>() + 2);
  EXPECT_LT(summary()["front_error_max"], 1e-5);
  EXPECT_LT(summary()["G_error_rms"], 1e-3);
  for (const auto& [name, exact] : {std::pair("kappa", 1 / 0.75), {"speed", 1}, {"G", 0.5 / 0.75}})
    EXPECT_THAT(array_in("front/front-00003.vtu", name),
                ::testing::Each(::testing::DoubleNear(exact, 0.01)))
        << name;
}

TEST_F(Program, WrittenParametersRepeatTheRunAndEarlierResultsAreKept) {
  ASSERT_EQ(run_with("Motion/Velocity=y; 0"), 0);
  const std::string first = read_file(output / "statistics.csv");
  ASSERT_EQ(run(output / "parameters.prm", {"--quiet"}), 0) << errors.str();
  EXPECT_EQ(out.str(), "");
  EXPECT_EQ(read_file(output / "statistics.csv"), first);
  EXPECT_EQ(read_file(output / "earlier-1/statistics.csv"), first);
}

TEST_F(Program, MistakesEndWithStatusTwoBeforeAnyOutput) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"Motion/Normal speed=1 + speeed", "Motion/Normal speed: unknown name 'speeed'"},
      {"Motion/Normal speed=sqrt(x)", "Motion/Normal speed: the value is not a number"},
      {"Motion/Velocity=1; 0; 0; 0", "Motion/Velocity: expected 2"},
      {"Motion/Velocity=1", "Motion/Velocity: expected 2"},
      {"Level set/Initial function=2 + x", "Initial function: there is no front"},
      {"Level set/Initial function=", "Initial function: not given"},
      {"Surface quantity/Diffusivity=x", "Diffusivity: the value is negative"},
      {"Surface quantity/Initial value=", "growing.prm:17: Exact solution/Surface quantity"},
      {"Exact solution/Level set=ln(x)", "Exact solution/Level set"},
      {"Adaptivity/Finest cell size=1e-12", "Finest cell size"},
      {"Adaptivity/Finest cell size=1e-9", "fit in memory"},
      {"Mesh/Box=0, 0 : 1", "Mesh/Box"},
      {"Mesh/File=a.msh", "either"},
      {"Dimension=3", "the mesh has dimension 2"},
      {"Output/Interval=1e-9", "frames"},
      {"Time/Step=1e-20", "steps"},
      {"End", "Section/Key=value"}};
  for (const auto& [assignment, complaint] : cases) {
    EXPECT_EQ(run_with(assignment), 2) << assignment;
    EXPECT_THAT(errors.str(), HasSubstr(complaint));
    ASSERT_FALSE(fs::exists(output)) << assignment;
  }
  EXPECT_EQ(run(growing, {"--threads", "many"}), 2);
  EXPECT_EQ(run(folder.path()), 2);
}

TEST_F(Program, FailureEndsWithStatusOneAndKeepsTheFrames) {
  EXPECT_EQ(run_with("Motion/Normal speed=sqrt(0.15 - t)"), 1);
  EXPECT_THAT(errors.str(), ::testing::ContainsRegex("Normal speed.*at \\(.*t = 0.15"));
  EXPECT_EQ(summary()["status"], "failed");
  EXPECT_FALSE(array_in("solution/solution-00001.vtu", "phi").empty());
}

TEST_F(Program, VanishedFrontLeavesNoErrorFigures) {
  ASSERT_EQ(run_with("Motion/Normal speed=-3"), 0) << errors.str();
  EXPECT_EQ(summary()["components"], 0);
  EXPECT_TRUE(summary()["front_error_mean"].is_null());
  EXPECT_THAT(read_file(output / "statistics.csv"), ::testing::Not(HasSubstr("nan")));
}

TEST_F(Program, MistakesInTheMotionNameTheirParameter) {
  for (const auto& [assignment, cause] :
       {std::pair("Motion/Normal speed=kappa", "Normal speed: the speed rises with the curvature"),
        {"Motion/Normal speed=-gauss", "Normal speed: a curve has no Gaussian"},
        {"Motion/Normal speed=px", "Normal speed: 'px' is not known here"},
        {"Motion/Velocity=kappa; 0", "Velocity: 'kappa' is not known here"},
        {"Motion/Hamiltonian=px", "Hamiltonian: it replaces"},
        {"Motion/Mask=x - nx", "Mask: 'nx' is not known here"},
        {"Level set/Volume correction=true", "Volume correction: this is for a velocity alone"},
        {"Mesh/Periodic=z", "Periodic: expected directions among x, y"},
        {"Boundary/Mirror=lid", "Mirror: there is no boundary 'lid'; the mesh has 'left'"},
        {"Data/Files=missing.vtu", "Data/Files: "}}) {
    EXPECT_EQ(run_with(assignment), 2) << assignment;
    EXPECT_THAT(errors.str(), HasSubstr(cause));
    EXPECT_FALSE(fs::exists(output));
  }
}

TEST_F(Program, ArrivalTimesFromARegionWithIsochronesAndAPath) {
  const fs::path file = write_file(folder.path() / "arrival.prm",
                                   "set Mesh/File = " PROJECT_ROOT R"(/meshes/layers.geo
    set Problem = arrival time
    set Level set/Initial region = slow
    set Level set/Surface shift = 0; 0
    set Arrival time/Speed = in_slow ? 0.25 : 1
    set Arrival time/Path ends = 0.5, 0.9
    set Exact solution/Arrival time = max(y - 0.5, 2 - 4*y)
    set Output/Interval = 0.25
    set Time/End = 1)");
  ASSERT_EQ(run(file), 0) << errors.str();
  EXPECT_LT(summary()["T_error_max"], 1e-3);
  EXPECT_THAT(array_in("solution/solution-00000.vtu", "reached"), ::testing::IsSupersetOf({0, 1}));
  EXPECT_TRUE(fs::exists(output / "front/front-00003.vtu"));
  EXPECT_NEAR(array_in("paths.vtu", "points").rbegin()[1], 0.5, 1e-3);
  for (const auto& [assignment, cause] :
       {std::pair("Arrival time/Source points=2, 2",
                  "Source points: the point (2, 2) is not on the mesh"),
        {"Arrival time/Source points=0.5", "Source points: expected 2 coordinates"},
        {"Arrival time/Metric=1; 2; 1", "not positive definite"},
        {"Arrival time/Speed=1 + t", "cannot depend on t"},
        {"Motion/Normal speed=1", "this is for a moving front"},
        {"Level set/Scheme=upwind", "Scheme: this is for a moving front"},
        {"Level set/Narrow band=false", "Narrow band: this is for a moving front"},
        {"Level set/Redistancing=never", "Redistancing: this is for a moving front"},
        {"Level set/Redistancing method=pde", "Redistancing method: this is for a moving front"},
        {"Level set/Volume correction=true", "Volume correction: this is for a moving front"},
        {"Time/Step=0.1", "Step: this is for a moving front"},
        {"Time/CFL=0.5", "CFL: this is for a moving front"},
        {"Problem=moving front", "this needs 'Problem = arrival time'"},
        {"Level set/Initial function=x", "would replace the Initial surface"}}) {
    EXPECT_EQ(run(file, {"--set", assignment}), 2) << assignment;
    EXPECT_THAT(errors.str(), HasSubstr(cause));
  }
}

TEST_F(Program, SpeedOnASurfaceFromDataOnItsTriangles) {
  const MeshDescription<2> flat = shaken_box<2>(40);
  SurfaceMesh surface{{}, flat.cells};
  for (const Point<2>& point : flat.points)
    surface.points.emplace_back(0.6 * point[0], point[1], 0.8 * point[0]);
  write_vtu(folder.path() / "speed.vtu", surface, {{"pace", values_at(surface.points, "2 + y")}});
  write_file(folder.path() / "plate.obj",
             "v -0.6 -1 -0.8\nv 0.6 -1 0.8\nv 0.6 1 0.8\nv -0.6 1 -0.8\nf 1 2 3 4\n");
  ASSERT_EQ(run(write_file(folder.path() / "plate.prm", R"(set Mesh/File = plate.obj
    set Problem = arrival time
    set Data/Files = speed.vtu
    set Adaptivity/Finest cell size = 0.01
    set Level set/Initial function = y
    set Arrival time/Speed = pace
    set Exact solution/Arrival time = abs(ln(1 + y/2)))")),
            0)
      << errors.str();
  EXPECT_GT(summary()["vertices"], 100);
  EXPECT_LT(summary()["T_error_max"], 0.01);
}

TEST_F(Program, PeriodicFramesCoverTheWholeBox) {
  ASSERT_EQ(run(growing, {"--set", "Mesh/Periodic=x", "--set", "Level set/Initial function=y",
                          "--set", "Boundary/Mirror=top"}),
            0)
      << errors.str();
  EXPECT_EQ(summary()["vertices"], 64 * 65);
  EXPECT_EQ(array_in("solution/solution-00003.vtu", "phi").size(), 65U * 65);
  EXPECT_NEAR(summary()["volume"].get<double>(), 2.5, 1e-6);
}

TEST_F(Program, SpeedByRegionAndInitialFunctionFromAFile) {
  const fs::path start = folder.path() / "start.vtu";
  const Mesh<2> mesh = shaken_mesh<2>(8);
  write_vtu(start, mesh, {{"height", values_at(mesh.points(), "y - 0.3")}});
  const fs::path file =
      write_file(folder.path() / "layers.prm", "set Mesh/File = " PROJECT_ROOT R"(/meshes/layers.geo
    set Data/Files = start.vtu
    set Level set/Initial function = height
    set Exact solution/Level set = y - 0.7)");
  for (const std::string speed : {"in_slow ? 0.25 : 1", "region == 1 ? 0.25 : 1"}) {
    ASSERT_EQ(run(file, {"--set", "Motion/Normal speed=" + speed}), 0) << errors.str();
    EXPECT_LT(summary()["front_error_max"], 0.1 * 0.05);
  }
}

TEST_F(Program, DataInTimeMustCoverTheEndThatTheModelChooses) {
  const Mesh<2> mesh = shaken_mesh<2>(8);
  write_vtu(folder.path() / "first.vtu", mesh, {{"height", values_at(mesh.points(), "0.2")}});
  write_vtu(folder.path() / "last.vtu", mesh, {{"height", values_at(mesh.points(), "-0.1")}});
  const fs::path file = write_file(folder.path() / "etch.prm", R"(set Mesh/Box = -1, -1 : 1, 1
    set Data/Files = first.vtu; last.vtu
    set Data/Times = 0; 0.3
    set Level set/Initial function = y - 0.2
    set Exact solution/Level set = y - height
    set Motion/Model = etching and deposition
    set Process/Step etch/Isotropic etching = 1
    set Process/Step etch/Duration = 0.3)");
  ASSERT_EQ(run(file), 0) << errors.str();
  EXPECT_LT(figure("front_error_max"), 0.01);

  EXPECT_EQ(run(file, {"--set", "Data/Times=0, 1", "--set", "Process/Step etch/Duration=5"}), 2);
  EXPECT_THAT(
      errors.str(),
      HasSubstr("Data/Files: height is given from t = 0 to 1, but the run goes from 0 to 5"));
}

}  // namespace
}  // namespace isofront::testing
