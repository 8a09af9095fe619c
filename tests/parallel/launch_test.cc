#include "support.h"

#include "app/program_fixture.h"
#include "io/data/vertex_data.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <csignal>
#include <thread>

namespace isofront::testing {
namespace {

using Words = std::vector<std::string>;

class Launched : public Program {
 protected:
  /// Runs the real program on `count` processes, and returns its exit status. Once the file
  /// `last_straw` exists, mpirun is told to end them, as a batch system would tell it.
  int launch(int count, Words words, const Words& settings = {}, const fs::path& last_straw = {}) {
    words.insert(words.begin(),
                 {PROJECT_ROOT "/tests/parallel/launch", std::to_string(count), PROGRAM_FILE});
    words.insert(words.end(), {"--quiet", "--threads", "1", "--output", output});
    for (const std::string& setting : settings)
      words.insert(words.end(), {"--set", setting});
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });

    const fs::path log = folder.path() / "errors";
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 2, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    pid_t child = 0;
    int status = -1;
    if (posix_spawn(&child, arguments[0], &actions, nullptr, arguments.data(), environ) == 0) {
      bool is_watched = !last_straw.empty();
      while (waitpid(child, &status, is_watched ? WNOHANG : 0) == 0)
        if (fs::exists(last_straw) && std::exchange(is_watched, false))
          kill(child, SIGTERM);
        else
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    posix_spawn_file_actions_destroy(&actions);
    complaints = read_file(log);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  void expect_figures_of(const nlohmann::json& alone, const Words& names,
                         double tolerance = 1e-4) const {
    for (const std::string& name : names)
      EXPECT_NEAR(figure(name), alone.at(name), tolerance * std::abs(alone.at(name).get<double>()))
          << name;
  }

  /// The names of examples, with settings and figures.
  using Cases = std::vector<std::tuple<std::string, Words, Words>>;

  /// On two processes, and from their last checkpoint but one on three.
  void expect_like_one_process(const Cases& cases, double tolerance) {
    for (const auto& [name, settings, figures] : cases) {
      SCOPED_TRACE(name);
      const std::string file = example(name);
      ASSERT_EQ(run_with(file, settings), 0) << errors.str();
      const nlohmann::json alone = summary();
      ASSERT_EQ(launch(2, {file}, settings), 0) << complaints;
      if (fs::remove(output / "checkpoint.bin")) {
        ASSERT_EQ(launch(3, {file, "--resume"}, settings), 0) << complaints;
      }
      expect_figures_of(alone, figures, tolerance);
    }
  }

  std::string complaints;
};

TEST_F(Launched, ARunResumesOnAnotherNumberOfProcesses) {
  Words settings = {"Mesh/Cell size=0.25", "Adaptivity/Finest cell size=1/32",
                    "Checkpoint/Interval=0.1", "Output/Fitted mesh=true"};
  ASSERT_EQ(run_with(growing, settings), 0);
  const nlohmann::json alone = summary();

  ASSERT_EQ(launch(2, {growing}, settings), 0) << complaints;
  fs::remove(output / "checkpoint.bin");
  const fs::path earlier = output / "checkpoint.previous.bin";
  const std::string in_pieces = read_file(earlier);
  ASSERT_EQ(launch(1, {growing, "--resume"}, settings), 0) << complaints;
  expect_figures_of(alone, {"step", "cells", "volume", "mass", "G_error_rms"});
  write_file(output / "checkpoint.bin", in_pieces);
  ASSERT_EQ(launch(3, {growing, "--resume"}, settings), 0) << complaints;
  EXPECT_EQ(figure("resumed_from"), 0.2);
  expect_figures_of(alone, {"step", "cells", "volume", "mass", "G_error_rms"});
  EXPECT_EQ(summary()["processes"]["count"], 3);

  const std::vector<DataFile> frames = read_pvd(output / "solution.pvd");
  ASSERT_EQ(frames.size(), 4U);
  EXPECT_EQ(frames.back().path.extension(), ".pvtu");
  EXPECT_EQ(read_vtu(frames.back().path).triangles.size(), figure("cells"));
  const VertexData front = read_vtu(read_pvd(output / "front.pvd").back().path);
  double length = 0;
  for (const auto& [a, b] : front.lines)
    length += front.points[a].distance(front.points[b]);
  EXPECT_NEAR(length, figure("area"), 1e-12);
  EXPECT_TRUE(fs::exists(output / "report.html") && fs::exists(output / "fitted.msh"));
}

TEST_F(Launched, AKilledRunGoesOnFromItsLastCheckpoint) {
  const Words settings = {"Mesh/Cell size=0.25", "Adaptivity/Finest cell size=1/64",
                          "Time/Step=0.002", "Checkpoint/Interval=0.002", "Output/Report=false"};
  ASSERT_EQ(run_with(growing, settings), 0);
  const nlohmann::json alone = summary();
  fs::remove_all(output);
  launch(2, {growing}, settings, output / "checkpoint.previous.bin");
  ASSERT_EQ(launch(3, {growing, "--resume"}, settings), 0) << complaints;
  EXPECT_EQ(complaints, "");
  EXPECT_GT(figure("resumed_from"), 0);
  expect_figures_of(alone, {"step", "cells", "volume", "mass"});
}

TEST_F(Launched, TetrahedraAndIterativeSolversGiveTheFiguresOfOneProcess) {
  const std::string iterative = "Finite elements/Solver=iterative";
  const Words bubble = {"Adaptivity/Finest cell size=1/8", "Finite elements/Cell size=1/4",
                        "Time/End=0.1", "Checkpoint/Interval=0.04"};
  Words iterated_bubble = bubble;
  iterated_bubble.push_back(iterative);
  const Cases cases = {{"two-phase/rising-bubble-3d", bubble, {"velocity_z", "volume"}},
                       {"two-phase/rising-bubble-3d", iterated_bubble, {"velocity_z", "volume"}},
                       {"solidification/frank-disc",
                        {"Mesh/Cell size=2", "Adaptivity/Finest cell size=0.4", "Time/End=0.5",
                         "Checkpoint/Interval=0.3", iterative},
                        {"volume", "heat"}}};
  expect_like_one_process(cases, 1e-3);
}

TEST_F(Launched, EveryModelGivesTheFiguresOfOneProcess) {
  const Cases cases = {{"optimization/cantilever",
                        {"Mesh/Cell size=1/16", "Time/End=3", "Checkpoint/Interval=2"},
                        {"compliance", "volume"}},
                       {"optimization/l-bracket",
                        {"Mesh/Cell size=1/25", "Time/End=3", "Checkpoint/Interval=2",
                         "Shape optimization/Least thickness=0.1"},
                        {"stress", "thinness", "volume"}},
                       {"solidification/melting-wall",
                        {"Time/End=20", "Checkpoint/Interval=12"},
                        {"volume", "heat"}},
                       {"ersatz/flow-past-cylinder", {}, {"dissipation", "unknowns"}},
                       {"two-phase/rising-bubble",
                        {"Mesh/Cell size=1/4", "Adaptivity/Finest cell size=1/16", "Time/End=0.5",
                         "Checkpoint/Interval=0.3"},
                        {"velocity_y", "roundness", "pressure_jump", "unknowns"}},
                       {"flames/v-flame",
                        {"Mesh/Cell size=1/2", "Adaptivity/Finest cell size=1/24", "Time/End=0.05",
                         "Checkpoint/Interval=0.03"},
                        {"volume", "velocity_y"}},
                       {"solidification/frank-disc",
                        {"Mesh/Cell size=2", "Adaptivity/Finest cell size=0.4", "Time/End=0.5",
                         "Checkpoint/Interval=0.3"},
                        {"volume", "heat"}},
                       {"arrival/shading-paraboloid",
                        {"Mesh/Cell size=0.11", "Adaptivity/Finest cell size=0.03"},
                        {"reached", "T_max"}}};
  expect_like_one_process(cases, 1e-4);
}

TEST_F(Launched, FieldsAndWettingGiveTheFiguresOfOneProcess) {
  const Cases cases = {
      {"fields/tumour", {"Time/End=0.05", "Checkpoint/Interval=0.03"}, {"volume", "c_error_rms"}},
      {"fields/polarisation", {"Time/End=0.2", "Checkpoint/Interval=0.12"}, {"volume", "area"}},
      {"ersatz/hele-shaw", {"Time/End=0.02", "Checkpoint/Interval=0.012"}, {"compliance"}},
      {"two-phase/spreading-drop",
       {"Time/End=0.002", "Checkpoint/Interval=0.0012"},
       {"centre_y", "pressure_jump"}},
      {"single-vortex",
       {"Time/End=1", "Checkpoint/Interval=0.6", "Surface quantity/Initial value=1 + x"},
       {"area", "mass", "cells"}}};
  expect_like_one_process(cases, 1e-4);
}

// At junctions and in shadows, rounding decides between equally near facets.
TEST_F(Launched, PhasesAndProcessesGiveTheFiguresOfOneProcess) {
  const Cases cases = {
      {"phases/grains",
       {"Phases/Grains=8", "Adaptivity/Finest cell size=1/48", "Time/End=0.01",
        "Checkpoint/Interval=0.006", "Output/Fitted mesh=true"},
       {"volume_grain1", "volume_grain8", "area", "cells"}},
      {"process/bosch",
       {"Adaptivity/Finest cell size=0.2", "Time/End=14", "Checkpoint/Interval=8"},
       {"volume"}},
      {"process/plasma-etch",
       {"Adaptivity/Finest cell size=0.08", "Time/End=0.4", "Checkpoint/Interval=0.3"},
       {"volume", "total_cover"}},
      {"phases/grains-3d",
       {"Adaptivity/Finest cell size=1/10", "Time/End=0.03", "Checkpoint/Interval=0.02"},
       {"volume_grain1", "area"}},
      {"phases/invasion",
       {"Adaptivity/Finest cell size=1/32", "Time/End=0.15", "Checkpoint/Interval=0.1"},
       {"volume_A", "volume_B"}},
      {"phases/overlay",
       {"Adaptivity/Finest cell size=1/24", "Time/End=1", "Checkpoint/Interval=0.6"},
       {"volume_both", "volume_disc"}},
      {"process/spacer",
       {"Adaptivity/Finest cell size=1/48", "Checkpoint/Interval=0.26"},
       {"volume"}},
      {"process/trench-void",
       {"Adaptivity/Finest cell size=1/48", "Checkpoint/Interval=0.25"},
       {"volume", "voids", "stuck"}}};
  expect_like_one_process(cases, 1e-3);
}

TEST_F(Launched, GeometryAndImagesGiveTheFiguresOfOneProcess) {
  const Cases cases = {
      {"geometry/skew-frame",
       {"Adaptivity/Finest cell size=0.1", "Time/End=0.1", "Checkpoint/Interval=0.06"},
       {"area"}},
      {"geometry/grid-around-star",
       {"Adaptivity/Finest cell size=1/30", "Layered grid/Layers=10", "Checkpoint/Interval=0.08"},
       {"area", "layers"}},
      {"images/segment-regions",
       {"Adaptivity/Finest cell size=3", "Time/End=10", "Checkpoint/Interval=6"},
       {"volume", "mean_inside"}},
      {"images/min-max", {"Time/End=2", "Checkpoint/Interval=1.2"}, {"removed_rms"}}};
  expect_like_one_process(cases, 1e-3);
}

TEST_F(Launched, AFrontLeavesTheDataThatAProcessHasRead) {
  const std::string mesh = "set Mesh/Box = 0, 0 : 8, 1\nset Output/Report = false\n";
  ASSERT_EQ(
      run_with(write_file(folder.path() / "data.prm",
                          mesh + "set Mesh/Cell size = 0.05\nset Level set/Initial function = "
                                 "y - 0.5 - 0.2 * sin(x)\nset Level set/Narrow band = false\n"
                                 "set Level set/Redistancing = never\nset Time/End = 0\n"),
               {}),
      0);
  fs::copy(read_pvd(output / "solution.pvd")[0].path, folder.path() / "data.vtu");
  const fs::path file = write_file(
      folder.path() / "carried.prm",
      mesh +
          "set Mesh/Cell size = 0.06\nset Data/Files = data.vtu\nset Time/End = 6\nset Level "
          "set/Initial function = hypot(x - 1, y - 0.5) - 0.3\nset Motion/Velocity = 1 + 0.1 * "
          "phi; 0\n");
  ASSERT_EQ(run_with(file, {}), 0) << errors.str();
  const nlohmann::json alone = summary();
  ASSERT_EQ(launch(3, {file}), 0) << complaints;
  expect_figures_of(alone, {"volume", "area"}, 1e-9);
}

TEST_F(Launched, AFilmIsWrittenWhole) {
  const Words settings = {"Adaptivity/Finest cell size=0.1", "Time/End=0.02"};
  ASSERT_EQ(run_with(example("geometry/skew-frame"), settings), 0);
  const std::size_t triangles = read_vtu(output / "film.vtu").triangles.size();
  ASSERT_EQ(launch(2, {example("geometry/skew-frame")}, settings), 0) << complaints;
  EXPECT_EQ(read_vtu(output / "film.vtu").triangles.size(), triangles);
}

TEST_F(Launched, AnErrorIsToldOnceWithItsStatus) {
  for (const auto& [setting, status] :
       {std::pair("Motion/Normal speed=1 +", 2),
        {"Level set/Initial function=1", 2},
        {"Motion/Normal speed=t > 0.05 && x > 0.5 ? log(-1) : 1", 1}}) {
    EXPECT_EQ(launch(3, {growing}, {setting}), status) << setting;
    EXPECT_TRUE(complaints.starts_with("error: ")) << complaints;
    EXPECT_EQ(complaints.find("error: ", 1), std::string::npos) << complaints;
  }
  EXPECT_EQ(summary()["status"], "failed");
}

TEST_F(Launched, AStudyGoesOnAfterAFailedRun) {
  EXPECT_EQ(
      launch(2, {"study", growing, "--levels", "2", "--vary", "Motion/Normal speed=log(0.4 - x)|1"},
             {"Mesh/Cell size=0.125"}),
      1);
  EXPECT_THAT(complaints, HasSubstr("2 of 4 runs failed"));
  EXPECT_THAT(read_file(output / "study.csv"), HasSubstr("variant-2-level-1"));
}

}  // namespace
}  // namespace isofront::testing
