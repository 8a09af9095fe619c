#include "support.h"

#include "app/program_fixture.h"

namespace isofront::testing {
namespace {

class Study : public Program {
 protected:
  int study(const fs::path& file, int levels, const std::vector<std::string>& settings,
            std::vector<std::string> arguments = {}) {
    arguments.insert(arguments.begin(), {"study", "--levels", std::to_string(levels)});
    return run_with(file, settings, arguments);
  }

  /// Up to the first column with a comma in its text.
  std::vector<std::string> column(const std::string& name) const {
    const std::vector<std::string> lines = split(trimmed(read_file(output / "study.csv")), '\n');
    const std::vector<std::string> names = split(lines[0], ',');
    std::vector<std::string> fields;
    for (const std::string& line : std::span(lines).subspan(1))
      fields.push_back(split(line, ',').at(std::ranges::find(names, name) - names.begin()));
    return fields;
  }

  double last(const std::string& name) const { return std::stod(column(name).back()); }
};

TEST_F(Study, ShowsTheOrdersOfErrors) {
  ASSERT_EQ(study(growing, 3, {"Mesh/Cell size=1/8", "Time/Step=0.025"}), 0) << errors.str();
  EXPECT_THAT(column("vertices"), ::testing::ElementsAre("289", "1089", "4225"));
  EXPECT_THAT(column("steps"), ::testing::ElementsAre("10", "20", "40"));
  EXPECT_GT(last("front_error_mean_order"), 2.5);
  EXPECT_NEAR(last("G_error_rms_order"), 2, 0.5);
  EXPECT_THAT(out.str(), ::testing::ContainsRegex("level 2.*front_error_mean.*order"));
}

TEST_F(Study, GivesErrorsOverTheRunAndATableForAPaper) {
  ASSERT_EQ(study(growing, 2,
                  {"Mesh/Cell size=1/8", "Time/Fixed step=0.025",
                   "Measures/Measure error/Formula=(area - 2*pi*r)^2",
                   "Measures/Measure error/Over=front", "Definitions=r = hypot(x, y)"},
                  {"--vary", "Constants=unused_1=2^3"}),
            0)
      << errors.str();
  EXPECT_NEAR(last("G_error_linf_l2_order"), 2, 0.5);
  EXPECT_GE(last("front_error_max_peak"), last("front_error_max"));
  EXPECT_GT(last("error_order"), 2);
  EXPECT_NEAR(last("dt"), 0.0125, 1e-12);
  EXPECT_GT(last("unknowns"), 100);
  EXPECT_THAT(read_file(output / "study.tex"),
              ::testing::AllOf(HasSubstr(R"({unused\_1=2\textasciicircum{}3} & 1 &)"),
                               HasSubstr(R"($1.250 \times 10^{-2}$)")));
}

TEST_F(Study, ExtrapolatesWithoutAnExactSolution) {
  ASSERT_EQ(study(growing, 3,
                  {"Mesh/Cell size=1/12",
                   "Exact solution/Level set=", "Exact solution/Surface quantity="}),
            0)
      << errors.str();
  const double exact = std::numbers::pi * 0.75 * 0.75;
  EXPECT_LT(std::abs(last("volume_extrapolated") - exact), std::abs(last("volume") - exact) / 2);
  EXPECT_NEAR(last("volume_change_order"), 2, 0.3);
  EXPECT_GT(last("front_change_mean_order"), 2);
}

TEST_F(Study, HalvesTheFinestSizeOrTheTolerance) {
  ASSERT_EQ(study(growing, 2, {"Mesh/Cell size=0.5", "Adaptivity/Finest cell size=0.125"}), 0);
  EXPECT_THAT(column("cell_size"), ::testing::ElementsAre("0.125", "0.0625"));
  ASSERT_EQ(study(growing, 2, {"Mesh/Cell size=0.5", "Adaptivity/Tolerance=0.002"}), 0);
  EXPECT_THAT(column("tolerance"), ::testing::ElementsAre("0.002", "0.001"));
  EXPECT_TRUE(fs::exists(output / "earlier-1/study.csv"));
}

TEST_F(Study, WorksForArrivalTimesInSpaceAndForAModel) {
  const fs::path arrival = write_file(folder.path() / "arrival.prm", R"(set Problem = arrival time
    set Mesh/Box = 0, 0, 0 : 1, 1, 1
    set Mesh/Cell size = 0.1
    set Arrival time/Speed = 1 + z
    set Arrival time/Source points = 0.4, 0.4, 0.4)");
  ASSERT_EQ(study(arrival, 3, {}), 0) << errors.str();
  EXPECT_GT(last("T_change_mean_order"), 1.6);

  const fs::path disc = write_file(folder.path() / "disc.prm", R"(set Motion/Model = diffusion
    set Mesh/Box = -1, -1 : 1, 1
    set Mesh/Cell size = 0.1
    set Level set/Initial function = hypot(x, y) - 0.73
    set Diffusion/Source = 4
    set Exact solution/Field = 0.73^2 - x^2 - y^2
    set Time/End = 0)");
  ASSERT_EQ(study(disc, 3, {}), 0) << errors.str();
  EXPECT_NEAR(last("field_error_rms_order"), 2, 0.3);
}

TEST_F(Study, FailedRunIsMarkedAndResumeSkipsTheFinishedOnes) {
  std::vector<std::string> arguments = {"--vary", "Motion/Normal speed=+1*sqrt(0.1 - t)|1"};
  EXPECT_EQ(study(growing, 2, {"Mesh/Cell size=1/8"}, arguments), 1);
  EXPECT_THAT(column("status"), ::testing::ElementsAre("failed", "failed", "finished", "finished"));
  EXPECT_EQ(column("Motion/Normal speed")[0], "'+1*sqrt(0.1 - t)");

  const std::vector<std::string> seconds = column("seconds");
  arguments.emplace_back("--resume");
  EXPECT_EQ(study(growing, 3, {"Mesh/Cell size=1/8"}, arguments), 1);
  EXPECT_EQ(column("seconds").at(4), seconds[3]);
  EXPECT_EQ(column("status").at(5), "finished");

  EXPECT_EQ(study(growing, 1, {"Mesh/Cell size=1/10"}, arguments), 1);
  EXPECT_EQ(last("vertices"), 21 * 21);
}

TEST_F(Study, MistakesEndWithStatusTwoBeforeAnyOutput) {
  EXPECT_EQ(study(growing, 0, {}), 2);
  EXPECT_EQ(study(growing, 2, {"Motion/Normal speed=1 +"}), 2);
  EXPECT_EQ(study(growing, 2, {}, {"--vary", "Level set/Sheme=upwind"}), 2);
  EXPECT_THAT(errors.str(), HasSubstr("did you mean"));
  EXPECT_EQ(run(growing, {"--levels", "2"}), 2);
  EXPECT_FALSE(fs::exists(output));
}

}  // namespace
}  // namespace isofront::testing
