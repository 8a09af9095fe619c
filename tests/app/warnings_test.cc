#include "app/program_fixture.h"

namespace isofront::testing {
namespace {

using ::testing::Not;

TEST_F(Program, WarningsReachTheConsoleTheSummaryAndTheReport) {
  ASSERT_EQ(run_with(growing, {"Level set/Scheme=upwind", "Time/Fixed step=0.05"}), 0);
  const nlohmann::json warnings = summary().at("warnings");
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_EQ(errors.str(), "warning: " + warnings[0].get<std::string>() + '\n');
  EXPECT_THAT(read_file(output / "report.html"), HasSubstr("past the limit of stability"));
  EXPECT_EQ(summary()["step_limits"]["fixed step"]["share"], 1);
  EXPECT_EQ(summary()["step_limits"]["fixed step"]["number"], column("step_limit").back());
}

TEST_F(Program, TheQuickstartIsResolved) {
  ASSERT_EQ(run_with(example("quickstart"), {"Output/Report=false"}), 0);
  EXPECT_EQ(errors.str(), "");
  EXPECT_EQ(std::ranges::max(column("components")), 1);
  EXPECT_LT(figure("mass_correction_total"), 0.01 * figure("mass"));
}

TEST_F(Program, ResumingWarnsOfLostRowsAndFrames) {
  ASSERT_EQ(run_with(growing, {"Checkpoint/Interval=0.1"}), 0);
  fs::resize_file(output / "statistics.csv", 400);
  fs::remove(output / "front/front-00001.vtu");
  ASSERT_EQ(run_with(growing, {"Checkpoint/Interval=0.1", "Time/End=0.3"}, {"--resume"}), 0);
  EXPECT_THAT(errors.str(), HasSubstr("rows of statistics.csv"));
  EXPECT_THAT(errors.str(), HasSubstr("1 of the frames of the front"));
  EXPECT_THAT(errors.str(), Not(HasSubstr("solution")));
}

TEST_F(Program, AnUnknownNameListsWhatThisFormulaMayUse) {
  EXPECT_EQ(run_with("Motion/Normal speed=kappa_ss"), 2);
  EXPECT_THAT(errors.str(), HasSubstr("x, y, z, t, nx, ny, nz, kappa, gauss, G, pi"));
  EXPECT_EQ(run_with(growing, {"Constants=a = 1", "Motion/Mask=b"}), 2);
  EXPECT_THAT(errors.str(), HasSubstr("may use x, y, z, t, pi, area, free_area, volume, a;"));
}

TEST_F(Program, AGradedSizeThatCannotFitIsRefusedAtTheStart) {
  EXPECT_EQ(run_with("Adaptivity/Cell size=1e-10 + 0.3 * abs(x - 0.123)"), 2);
  EXPECT_THAT(errors.str(), HasSubstr("asks for about"));
}

TEST_F(Program, AStudyRefinesTheRootMeshOfAnEquationInTheBulk) {
  const fs::path file = write_file(folder.path() / "bulk.prm", R"(
    set Motion/Model = diffusion
    set Mesh/Box = -1, -1 : 1, 1
    set Mesh/Cell size = 0.25
    set Adaptivity/Finest cell size = 1/16
    set Level set/Initial function = hypot(x, y) - 0.73
    set Diffusion/Source = 4
    set Exact solution/Field = 0.73^2 - x^2 - y^2
    set Time/End = 0)");
  ASSERT_EQ(run_program({"study", file, "--levels", "3", "--output", output}, out, errors, false),
            0);
  const auto error_at = [&](const char* level) {
    return nlohmann::json::parse(read_file(output / "study-runs" / level / "summary.json"))
        .at("field_error_rms")
        .get<double>();
  };
  EXPECT_GT(std::log2(error_at("level-0") / error_at("level-2")) / 2, 1.5);
}

TEST_F(Program, APathMayEndBesideAWall) {
  const fs::path file = write_file(folder.path() / "path.prm", R"(
    set Problem = arrival time
    set Mesh/Box = 0, 0 : 1, 1
    set Mesh/Cell size = 1/64
    set Arrival time/Speed = abs(x - 0.5) < 0.05 && y < 0.7 ? 0 : 1
    set Arrival time/Source points = 0.2, 0.2
    set Arrival time/Path ends = 0.56, 0.01; 0.549, 0.01)");
  ASSERT_EQ(run(file), 0);
  EXPECT_EQ(errors.str(),
            "warning: the path end (0.549, 0.01) is not reached; a passage that is narrower than a "
            "cell needs a finer mesh\n");
}

}  // namespace
}  // namespace isofront::testing
