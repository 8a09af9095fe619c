#include "support.h"

#include <isofront/io/read_mesh.h>

#include "app/front_fixture.h"
#include "mesh/simplex.h"

namespace isofront::testing {
namespace {

using PhaseCases = FrontProgram;

TEST_F(PhaseCases, TheOutputNamesPhasesAndBothSidesOfEachFront) {
  ASSERT_EQ(run_with(example("phases/meeting-discs"),
                     {"Adaptivity/Finest cell size=1/48", "Time/End=0.16"}),
            0)
      << errors.str();
  EXPECT_EQ(read_file(output / "phases.csv"), "phase,name\n0,A\n1,B\n2,C\n");
  EXPECT_NEAR(figure("volume_A"), figure("volume_B"), 1e-4);
  EXPECT_NEAR(figure("volume_A") + figure("volume_B") + figure("volume_C"), 1, 1e-12);

  const std::vector<double> vertices = array_in("solution/solution-00002.vtu", "points");
  const std::vector<double> phases = array_in("solution/solution-00002.vtu", "phase");
  for (std::size_t v = 0; v < phases.size(); ++v) {
    const double x = vertices[3 * v] - 0.5;
    if (const double gap = std::hypot(std::abs(x) - 0.2, vertices[3 * v + 1] - 0.5) - 0.26;
        std::min(std::abs(gap), std::abs(x)) > 0.005) {
      EXPECT_EQ(phases[v], gap > 0 ? 2 : (x > 0 ? 1 : 0));
    }
  }
  const std::vector<double> normals = array_in("front/front-00002.vtu", "normal");
  const std::vector<double> inside = array_in("front/front-00002.vtu", "phase_inside");
  const std::vector<double> outside = array_in("front/front-00002.vtu", "phase_outside");
  EXPECT_GT(std::ranges::count(outside, 1), 10);
  for (std::size_t p = 0; p < inside.size(); ++p)
    EXPECT_TRUE(outside[p] == 2 || (inside[p] == 0 && normals[3 * p] > 0.9));
}

TEST_F(PhaseCases, PatternsOfSignsAreNamedOrJoined) {
  const std::vector<std::string> start = {"Time/End=0", "Phases/Function disc/Initial function=x",
                                          "Phases/Function ellipse/Initial function=y - 0.5"};
  ASSERT_EQ(run_with(example("phases/overlay"), start), 0) << errors.str();
  for (const auto& [name, volume] : {std::pair("volume_both", 1.5),
                                     {"volume_disc", 0.5},
                                     {"volume_ellipse", 1.5},
                                     {"volume_none", 0.5}})
    EXPECT_NEAR(figure(name), volume, 1e-9);
  ASSERT_EQ(run_with(example("phases/overlay"), start,
                     {"--set", "Phases/Phase both/Inside=disc; Disc, ellipse; ellipse"}),
            0);
  EXPECT_NEAR(figure("volume_both"), 3.5, 1e-9);
  EXPECT_NEAR(figure("area"), 1.5, 1e-9);
}

TEST_F(PhaseCases, TheSavedParametersRepeatTheRun) {
  for (const char* const name : {"phases/invasion", "phases/overlay", "process/spacer"}) {
    ASSERT_EQ(run_with(example(name), {"Adaptivity/Finest cell size=1/24"}), 0) << errors.str();
    const std::string table = read_file(output / "statistics.csv");
    ASSERT_EQ(run(write_file(folder.path() / "again.prm", read_file(output / "parameters.prm"))), 0)
        << errors.str();
    EXPECT_EQ(read_file(output / "statistics.csv"), table);
  }
}

TEST_F(PhaseCases, AStudyExtrapolatesTheVolumes) {
  for (const auto& [name, measure] : {std::pair("phases/t-junction", "volume_top_change"),
                                      {"process/undercut", "volume_change"}}) {
    ASSERT_EQ(run_program({"study", example(name), "--levels", "3", "--output", output, "--set",
                           "Adaptivity/Finest cell size=1/16"},
                          out, errors, false),
              0)
        << errors.str();
    EXPECT_THAT(read_file(output / "study.csv"),
                ::testing::AllOf(HasSubstr(measure), HasSubstr("front_change_mean_order")));
  }
}

TEST_F(PhaseCases, MistakesNameTheirParameter) {
  for (const auto& [setting, cause] :
       {std::pair("Phases/Phase A/Invades=D: 1", "Invades: there is no phase 'D'; there are 'A'"),
        {"Phases/Phase A/Invades=B", "each once and with a speed"},
        {"Phases/Phase A/Invades=A: 1", "expected other phases"},
        {"Phases/Phase A/Initial function=1", "Phase A/Initial function: a phase holds no place"},
        {"Phases/Phase D/Invades=A: 1", "Phase D/Initial function: not given"},
        {"Phases/Phase a,b/Initial function=x", "may hold only ASCII letters"},
        {"Phases/Grains=5", "either named phases or Grains"},
        {"Phases/Grains=1e9", "a whole number up to 2000"},
        {"Motion/Velocity=1; 0", "Velocity: this is for one front"},
        {"Level set/Initial region=left", "Initial region"},
        {"Level set/Scheme=upwind", "a method of their own"},
        {"Exact solution/Surface quantity=1", "this is for one front"},
        {"Problem=moving front", "this needs 'Problem = many phases'"}})
    expect_refusal("phases/meeting-discs", setting, cause);
  for (const auto& [setting, cause] :
       {std::pair("Phases/Phase other/Inside=ellipse, disc", "already belongs to both"),
        {"Phases/Phase disc/Inside=none", "two phases would be called 'disc'"},
        {"Phases/Function disc/Initial function=1",
         "disc/Initial function: a function has no front"},
        {"Phases/Function disc/Normal speed=kappa", "rises with the curvature"},
        {"Phases/Curvature coefficient=1", "this is for regions"}})
    expect_refusal("phases/overlay", setting, cause);
}

TEST_F(Program, FittedMeshHasARegionForEachPhase) {
  ASSERT_EQ(run_with(example("phases/t-junction"), {"Time/End=0.01", "Output/Fitted mesh=true"}), 0)
      << errors.str();
  const Mesh<2> fitted = std::get<0>(read_mesh(output / "fitted.msh"));
  for (const std::string phase : {"top", "left", "right"}) {
    double area = 0;
    for (Index c = 0; c < fitted.n_cells(); ++c)
      area += std::ranges::count(fitted.entities(phase), fitted.entity(c)) > 0
                  ? signed_volume<2>(fitted.corners(c))
                  : 0;
    EXPECT_NEAR(area, figure("volume_" + phase), 1e-3);
  }
  EXPECT_EQ(group_numbers(std::get<0>(read_mesh(output / "fitted.vtu")).groups(), 2).size(), 3U);
}

}  // namespace
}  // namespace isofront::testing
