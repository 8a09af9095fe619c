#include "support.h"

#include <isofront/case/case.h>

#include "app/directory_claim.h"
#include "app/program_fixture.h"
#include "base/describe.h"
#include "io/data/vertex_data.h"

#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <csignal>
#include <thread>

namespace isofront::testing {
namespace {

using Settings = std::vector<std::string>;

class Checkpoint : public Program {
 protected:
  /// The table, the lists of frames, and the frames.
  std::map<std::string, std::string> results() const {
    std::map<std::string, std::string> files;
    for (const std::string name : {"statistics.csv", "front.pvd", "solution.pvd"})
      files[name] = read_file(output / name);
    for (const char* const list : {"front.pvd", "solution.pvd"})
      for (const DataFile& frame : read_pvd(output / list))
        files[frame.path.filename()] = read_file(frame.path);
    return files;
  }

  void expect_same_results(const std::map<std::string, std::string>& expected) const {
    const std::map<std::string, std::string> found = results();
    ASSERT_EQ(found.size(), expected.size());
    for (const auto& [name, bytes] : expected)
      EXPECT_TRUE(found.at(name) == bytes) << name;
  }

  /// Runs to the end, and then once more from the last checkpoint before it.
  void expect_exact_resume(const fs::path& file, Settings settings, double end) {
    SCOPED_TRACE(::testing::PrintToString(settings));
    settings.push_back(message("Time/End=", end));
    settings.push_back(message("Checkpoint/Interval=", 0.55 * end));
    ASSERT_EQ(run_with(file, settings), 0) << errors.str();
    const auto whole = results();
    fs::remove(output / "checkpoint.bin");
    ASSERT_EQ(run_with(file, settings, {"--resume"}), 0) << errors.str();
    EXPECT_GT(figure("resumed_from"), 0);
    EXPECT_LT(figure("resumed_from"), end);
    expect_same_results(whole);
  }

  void expect_listed_frames_to_open() const {
    for (const char* const list : {"front.pvd", "solution.pvd"})
      for (const DataFile& frame : read_pvd(output / list))
        EXPECT_FALSE(read_vtu(frame.path).points.empty());
  }

  /// Starts the real program, sends it a signal once a frame exists, and returns its wait status.
  int signalled(int signal, const Settings& settings, const std::string& frame) const {
    std::vector<std::string> words = {PROGRAM_FILE, growing, "--quiet", "--output", output};
    for (const std::string& setting : settings)
      words.insert(words.end(), {"--set", setting});
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    pid_t child = 0;
    int status = -1;
    if (posix_spawn(&child, PROGRAM_FILE, nullptr, nullptr, arguments.data(), environ) != 0)
      return status;
    for (; !fs::exists(output / frame); std::this_thread::sleep_for(std::chrono::milliseconds(1)))
      if (waitpid(child, &status, WNOHANG) == child)
        return status;
    kill(child, signal);
    waitpid(child, &status, 0);
    return status;
  }
};

TEST_F(Checkpoint, EverySchemeResumesToTheBit) {
  const std::string turn = "Motion/Velocity=-y; x + 0.5*t";
  for (Settings settings : std::vector<Settings>{
           {turn, "Surface quantity/Diffusivity=0.1"},
           {turn, "Motion/Normal speed=0", "Level set/Volume correction=true",
            "Output/Interval=0.04"},
           {turn, "Level set/Scheme=semi lagrangian"},
           {turn, "Level set/Scheme=upwind", "Mesh/Periodic=x"},
           {"Level set/Scheme=lax friedrichs", "Motion/Mask=hypot(x - 0.7, y) - 0.1"},
           {"Motion/Normal speed=G - 0.1*kappa"},
           {"Motion/Normal speed=x > 0.6 ? 0.3 : 1", "Motion/Speed extension=normal"},
           {turn, "Adaptivity/Tolerance=5e-4", "Adaptivity/Maximum vertices=1500"}}) {
    settings.insert(settings.end(), {"Mesh/Cell size=0.25", "Adaptivity/Finest cell size=1/32"});
    expect_exact_resume(growing, settings, 0.25);
  }
}

TEST_F(Checkpoint, TetrahedraResumeToTheBit) {
  expect_exact_resume(
      growing,
      {"Mesh/Box=0, 0, 0 : 1, 1, 1", "Mesh/Cell size=0.25", "Boundary/Default=mirror",
       "Adaptivity/Finest cell size=1/12", "Surface quantity/Diffusivity=0.1",
       "Level set/Initial function=x^2 + y^2 + z^2 - 0.25"},
      0.2);
}

TEST_F(Checkpoint, FlowsAndCrystalsResumeToTheBit) {
  expect_exact_resume(example("two-phase/rising-bubble"),
                      {"Mesh/Cell size=1/4", "Adaptivity/Finest cell size=1/16"}, 0.5);
  expect_exact_resume(
      example("two-phase/surfactant-drop"),
      {"Mesh/Cell size=1", "Adaptivity/Finest cell size=1/4", "Finite elements/Cell size=1/2"},
      0.5);
  expect_exact_resume(example("flames/v-flame"),
                      {"Mesh/Cell size=1/2", "Adaptivity/Finest cell size=1/24"}, 0.05);
  expect_exact_resume(example("solidification/dendrite"),
                      {"Mesh/Box=0, 0 : 128, 128", "Adaptivity/Finest cell size=4"}, 300);
}

TEST_F(Checkpoint, PhasesAndProcessesResumeToTheBit) {
  for (const auto& [name, end] : {std::pair("phases/grains", 0.002),
                                  {"phases/invasion", 0.2},
                                  {"phases/overlay", 1.0},
                                  {"process/spacer", 0.5},
                                  {"process/trench-diffusion", 0.05},
                                  {"process/trench-void", 0.4}})
    expect_exact_resume(example(name), {"Adaptivity/Finest cell size=1/48"}, end);
  expect_exact_resume(example("phases/grains-3d"), {"Adaptivity/Finest cell size=1/10"}, 0.03);
}

TEST_F(Checkpoint, GeometryAndImagesResumeToTheBit) {
  expect_exact_resume(example("geometry/skew-frame"), {"Adaptivity/Finest cell size=0.1"}, 0.1);
  expect_exact_resume(example("geometry/rescaled-curve"), {"Adaptivity/Finest cell size=1/16"},
                      0.1);
  expect_exact_resume(example("images/segment-regions"), {"Adaptivity/Finest cell size=3"}, 10);
  expect_exact_resume(example("images/min-max-colour"), {}, 1);
}

TEST_F(Checkpoint, EveryModelResumesToTheBit) {
  expect_exact_resume(PROJECT_ROOT "/prm/ersatz/dissolution.prm",
                      {"Adaptivity/Finest cell size=1/24", "Finite elements/Tolerance=0.2"}, 0.03);
  expect_exact_resume(PROJECT_ROOT "/prm/ersatz/plate-with-hole.prm",
                      {"Adaptivity/Finest cell size=1/24", "Finite elements/Cell size=0.1",
                       "Motion/Normal speed=-0.02*energy", "Time/Step=0.1"},
                      0.5);
  expect_exact_resume(PROJECT_ROOT "/prm/ersatz/flow-past-cylinder.prm",
                      {"Mesh/Cell size=0.125", "Adaptivity/Finest cell size=0.06",
                       "Motion/Normal speed=0.001*pressure", "Time/Step=0.1"},
                      0.4);
  expect_exact_resume(PROJECT_ROOT "/prm/optimization/cantilever.prm", {"Mesh/Cell size=1/16"}, 12);
  expect_exact_resume(PROJECT_ROOT "/prm/optimization/inverter.prm", {"Mesh/Cell size=1/25"}, 12);
  expect_exact_resume(PROJECT_ROOT "/prm/process/bosch.prm", {"Adaptivity/Finest cell size=0.2"},
                      20);
  expect_exact_resume(PROJECT_ROOT "/prm/process/plasma-etch.prm",
                      {"Adaptivity/Finest cell size=0.08"}, 0.4);
  expect_exact_resume(PROJECT_ROOT "/prm/solidification/melting-wall.prm",
                      {"Solidification/Boundary left/Temperature=268 + t"}, 12);
}

TEST_F(Checkpoint, OutputOptionsChangeNoResult) {
  const Settings adaptive = {"Mesh/Cell size=0.25", "Adaptivity/Finest cell size=1/32"};
  ASSERT_EQ(run_with(growing, adaptive), 0);
  const auto plain = results();
  ASSERT_EQ(run_with(growing, adaptive,
                     {"--set", "Checkpoint/Interval=0.013", "--set", "Output/Report=false", "--set",
                      "Output/Fitted mesh=true", "--set", "Output/STL=true"}),
            0);
  expect_same_results(plain);
}

TEST_F(Checkpoint, LaterEndIsAllowedAndOtherParametersAreNot) {
  ASSERT_EQ(run_with("Checkpoint/Interval=1"), 0);
  const auto first = results();
  for (const auto& [setting, cause] :
       {std::pair("Motion/Normal speed=2", "Normal speed: the checkpoint was made with '1'"),
        {"Adaptivity/Tolerance=1e-3", "Tolerance: the checkpoint was made with"},
        {"Time/End=0.1", "already at t = 0.25"}}) {
    EXPECT_EQ(run_with(growing, {setting}, {"--resume"}), 2);
    EXPECT_THAT(errors.str(), HasSubstr(cause));
  }
  expect_same_results(first);

  ASSERT_EQ(run_with(growing, {"Time/End=0.4"}, {"--resume"}), 0) << errors.str();
  EXPECT_EQ(figure("resumed_from"), 0.25);
  EXPECT_LT(figure("front_error_max"), 1e-5);
  EXPECT_THAT(read_file(output / "statistics.csv"),
              ::testing::StartsWith(first.at("statistics.csv")));
}

TEST_F(Checkpoint, DamagedOneGivesWayToThePrevious) {
  const Settings settings = {"Checkpoint/Interval=0.1"};
  ASSERT_EQ(run_with(growing, settings), 0);
  const auto whole = results();
  std::string bytes = read_file(output / "checkpoint.bin");
  ++bytes[bytes.size() / 2];
  write_file(output / "checkpoint.bin", bytes);
  ASSERT_EQ(run_with(growing, settings, {"--resume"}), 0) << errors.str();
  EXPECT_THAT(errors.str(), ::testing::ContainsRegex("warning.*checksum.*previous"));
  expect_same_results(whole);

  for (const char* const name : {"checkpoint.bin", "checkpoint.previous.bin"})
    fs::resize_file(output / name, 1000);
  EXPECT_EQ(run_with(growing, settings, {"--resume"}), 2);
  expect_same_results(whole);
}

TEST_F(Checkpoint, SignalsLoseNothing) {
  const Settings settings = {"Time/Step=0.001", "Output/Interval=0.01", "Checkpoint/Interval=0.02",
                             "Mesh/Cell size=1/16"};
  ASSERT_EQ(run_with(growing, settings), 0);
  const auto whole = results();
  for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
    fs::remove_all(output);
    const int status = signalled(signal, settings, "front/front-00003.vtu");
    // On a busy machine, the run may end before the signal comes.
    if (signal != SIGKILL && status != 0) {
      EXPECT_EQ(WEXITSTATUS(status), 1);
      EXPECT_EQ(summary()["status"], "interrupted");
    }
    expect_listed_frames_to_open();
    ASSERT_EQ(run_with(growing, settings, {"--resume"}), 0) << errors.str();
    EXPECT_GE(figure("resumed_from"), signal == SIGKILL ? 0.02 : 0.03);
    expect_same_results(whole);
  }
}

TEST_F(Checkpoint, FullDiskLeavesWholeFrames) {
  const Settings settings = {"Mesh/Cell size=0.25", "Adaptivity/Finest cell size=1/64"};
  ASSERT_EQ(run_with(growing, settings), 0);
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{fs::file_size(output / "solution/solution-00003.vtu") - 1, usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const int status = run_with(growing, settings);
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_EQ(status, 1);
  EXPECT_THAT(errors.str(), ::testing::ContainsRegex("solution-0000.*too large"));
  expect_listed_frames_to_open();
  EXPECT_EQ(std::distance(fs::directory_iterator(output / "solution"), {}),
            std::ssize(read_pvd(output / "solution.pvd")));
}

TEST_F(Checkpoint, TwoRunsCannotShareADirectory) {
  Parameters other = declared_parameters();
  other.set("Output/Directory", output, {"test", {}});
  const DirectoryClaim claim(other);
  EXPECT_EQ(run(growing), 2);
  EXPECT_THAT(errors.str(), HasSubstr("in use by another run"));
  EXPECT_TRUE(fs::is_empty(output));
}

// These files must never be made anew: each later version has to open them.
TEST_F(Checkpoint, ThoseOfFormatOneStillOpen) {
  for (const auto& [name, end, measure] : {std::tuple("quantity", "Time/End=0.3", "G_error_rms"),
                                           {"pieces", "Time/End=0.3", "G_error_rms"},
                                           {"diffusion", "Time/End=0.3", "front_error_mean"},
                                           {"flame", "Time/End=0.1", "front_error_mean"},
                                           {"crystal", "Time/End=0.5", "front_error_mean"},
                                           {"regions", "Time/End=0.05", "volume_drop"},
                                           {"overlay", "Time/End=0.3", "volume_a_b"},
                                           {"process", "Time/End=0.3", "front_error_mean"},
                                           {"film", "Time/End=0.1", "area"},
                                           {"rescaled", "Time/End=0.1", "dissimilarity"},
                                           {"grid", "Output/Interval=0", "area"},
                                           {"segmentation", "Time/End=0.4", "volume"},
                                           {"denoising", "Time/End=2", "removed_rms"},
                                           {"optimization", "Time/End=40", "compliance"}}) {
    const fs::path stored = fs::path(PROJECT_ROOT "/tests/checkpoints/format-1") / name;
    ASSERT_EQ(run_with(stored / "case.prm", {end}), 0) << errors.str();
    const double unbroken = figure(measure);
    const double unbroken_volume = figure("volume");
    fs::remove_all(output);
    fs::copy(stored, output);
    ASSERT_EQ(run_with(stored / "case.prm", {end}, {"--resume"}), 0) << errors.str();
    EXPECT_GT(figure("resumed_from"), 0);
    // The rows up to the checkpoint are kept as they were, with any newer columns left empty.
    const auto n_kept = 1 + std::ranges::count_if(column("time"), [&](double time) {
                          return time <= figure("resumed_from");
                        });
    const auto kept_rows = [&](const fs::path& results) {
      std::vector<std::string> rows = split(read_file(results / "statistics.csv"), '\n');
      rows.resize(n_kept);
      rows[0].resize(read_file(stored / "statistics.csv").find('\n'));
      for (std::string& row : rows)
        row.erase(row.find_last_not_of(',') + 1);
      return rows;
    };
    EXPECT_GT(n_kept, 2);
    EXPECT_EQ(kept_rows(output), kept_rows(stored)) << name;
    if (std::string_view(measure).find("error") == std::string_view::npos) {
      EXPECT_NEAR(figure(measure), unbroken, 0.05 * unbroken) << name;
    } else {
      // An error that was stored goes on, even if an unbroken run now stays below it.
      EXPECT_LT(figure(measure), 1.2 * std::max(unbroken, column(measure)[n_kept - 2])) << name;
    }
    EXPECT_GT(unbroken_volume, 0) << name;
    EXPECT_NEAR(figure("volume"), unbroken_volume, 0.05 * unbroken_volume) << name;
  }
}

// Nor must these. Three processes wrote them, with the root mesh and the front in parts.
TEST_F(Checkpoint, ThoseOfFormatTwoStillOpen) {
  for (const auto& [name, measure] : {std::pair("maps", "mass"), {"fields", "total_c"}}) {
    const fs::path stored = fs::path(PROJECT_ROOT "/tests/checkpoints/format-2") / name;
    ASSERT_EQ(run_with(stored / "case.prm", {"Time/End=0.2"}), 0) << errors.str();
    const nlohmann::json unbroken = summary();
    fs::remove_all(output);
    fs::copy(stored, output);
    ASSERT_EQ(run_with(stored / "case.prm", {"Time/End=0.2"}, {"--resume"}), 0) << errors.str();
    EXPECT_EQ(figure("resumed_from"), 0.1);
    for (const char* const column : {"volume", measure})
      EXPECT_NEAR(figure(column) / unbroken.at(column).get<double>(), 1, 0.01) << name;
  }
}

}  // namespace
}  // namespace isofront::testing
