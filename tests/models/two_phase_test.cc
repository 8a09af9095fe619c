#include "support.h"

#include "app/program_fixture.h"
#include "base/describe.h"

namespace isofront::testing {
namespace {

class TwoPhase : public Program {
 protected:
  void succeed(const std::string& name, const std::vector<std::string>& settings) {
    ASSERT_EQ(run_with(example("two-phase/" + name), settings), 0) << errors.str();
  }
};

TEST_F(TwoPhase, ADropRestsInStepsFarBeyondTheCapillaryLimit) {
  succeed("resting-drop", {"Mesh/Cell size=1/4", "Adaptivity/Finest cell size=1/64"});
  EXPECT_NEAR(figure("pressure_jump"), 4, 0.04);
  EXPECT_LT(std::ranges::max(column("largest_velocity")) * 0.1, 1e-4);
  EXPECT_GT(figure("dt"), 100 * std::sqrt(std::pow(64, -3) / std::numbers::pi));
}

TEST_F(TwoPhase, ASphereHasTheLaplacePressure) {
  succeed("marangoni-drop", {"Mesh/Box=0, 0, 0 : 1.5, 1.5, 1.5", "Mesh/Cell size=1/6",
                             "Adaptivity/Finest cell size=0", "Flow/Slip=left, bottom, back",
                             "Flow/Surface tension=1", "Time/End=0"});
  EXPECT_NEAR(figure("pressure_jump"), 2, 0.02);
}

TEST_F(TwoPhase, ACoarseBubbleRisesAsPublished) {
  succeed("rising-bubble", {"Mesh/Cell size=1/8", "Adaptivity/Finest cell size=1/32"});
  EXPECT_NEAR(std::ranges::min(column("roundness")), 0.9013, 0.02);
  EXPECT_NEAR(std::ranges::max(column("velocity_y")), 0.2417, 0.004);
  EXPECT_NEAR(figure("centre_y"), 1.0813, 0.01);
  EXPECT_NEAR(figure("volume") / column("volume")[0], 1, 0.01);
}

TEST_F(TwoPhase, ACoarseLightBubbleHasThePublishedFirstPeak) {
  succeed("skirted-bubble",
          {"Mesh/Cell size=1/8", "Adaptivity/Finest cell size=1/32", "Time/End=1"});
  EXPECT_NEAR(std::ranges::max(column("velocity_y")), 0.2515, 0.008);
}

TEST_F(TwoPhase, StepsAreOfSecondOrder) {
  std::vector<double> heights;
  for (const int steps : {12, 24, 48}) {
    succeed("rising-bubble", {"Mesh/Cell size=1/12", "Adaptivity/Finest cell size=0", "Time/End=1",
                              "Output/Interval=1", "Level set/Redistancing=never",
                              "Time/Step=", message("Time/Fixed step=1/", steps)});
    heights.push_back(figure("centre_y"));
  }
  EXPECT_GT((heights[0] - heights[1]) / (heights[1] - heights[2]), 3);
}

// In 2D, Rayleigh's frequency is sqrt(6) here, and viscosity damps at the rate 0.04.
TEST_F(TwoPhase, ADropSwingsWithItsPeriodAndDamping) {
  succeed("resting-drop",
          {"Mesh/Box=0, 0 : 3, 3", "Mesh/Cell size=1", "Adaptivity/Finest cell size=1/16",
           "Level set/Initial function=hypot(x, y) - 1 - 0.05*cos(2*atan2(y, x))",
           "Flow/Slip=left, bottom", "Flow/Outer density=1e-3", "Flow/Inner viscosity=0.01",
           "Flow/Outer viscosity=1e-4", "Time/Step=0.04", "Time/End=3"});
  std::vector<double> swing = column("centre_x");
  std::ranges::transform(swing, column("centre_y"), swing.begin(), std::minus<>());
  const auto peak = std::max_element(swing.begin() + std::ssize(swing) / 2, swing.end());
  const double period = 2 * std::numbers::pi / std::sqrt(6);
  EXPECT_NEAR(column("time")[peak - swing.begin()], period, 0.04);
  EXPECT_NEAR(*peak / swing[0], std::exp(-0.04 * period), 0.02);
}

TEST_F(TwoPhase, BubblesMerge) {
  succeed("merging-bubbles", {"Adaptivity/Finest cell size=1/40", "Time/End=0.8"});
  EXPECT_EQ(column("components")[0], 2);
  EXPECT_EQ(figure("components"), 1);
  EXPECT_NEAR(figure("volume") / column("volume")[0], 1, 0.03);
}

// A sphere in a fluid at rest starts at 2 g (1 - ratio) / (1 + 2 ratio), and walls slow it a
// little.
TEST_F(TwoPhase, ASphereStartsToRiseWithItsAddedMass) {
  succeed("rising-bubble-3d",
          {"Mesh/Box=0.5, 0.5, -0.5 : 1.5, 1.5, 1.5", "Mesh/Cell size=1/2",
           "Flow/Slip=left, right, bottom, top", "Adaptivity/Finest cell size=1/12",
           "Finite elements/Cell size=1/9", "Flow/Outer viscosity=0.1", "Flow/Inner viscosity=0.1",
           "Flow/Surface tension=0", "Time/End=0.05"});
  EXPECT_NEAR(figure("velocity_z") / (0.05 * 2 * 0.98 * 0.9 / 1.2), 1, 0.08);
}

TEST_F(TwoPhase, DropsSwimAtTheSpeedOfYoungGoldsteinAndBlock) {
  succeed("marangoni-drop",
          {"Mesh/Box=0, -16 : 16, 16", "Flow/Slip=left", "Flow/Surface tension=2 - 0.1*y",
           "Adaptivity/Finest cell size=1/16", "Time/End=10"});
  EXPECT_NEAR(figure("centre_y") / 10 / (0.1 / 12), 1, 0.05);
  succeed("marangoni-drop", {"Adaptivity/Finest cell size=1/4", "Time/End=0"});
  EXPECT_NEAR(figure("velocity_z") / (0.2 / 21), 1, 0.1);
}

TEST_F(TwoPhase, ASurfactantGathersAtTheTipsAndIsConserved) {
  const std::vector<std::string> coarse = {"Mesh/Cell size=1", "Adaptivity/Finest cell size=1/8",
                                           "Time/End=2"};
  const auto with = [&](const std::string& setting) {
    std::vector<std::string> settings = coarse;
    settings.push_back(setting);
    succeed("surfactant-drop", settings);
    return std::ranges::max(array_in("front/front-00002.vtu", "G"));
  };
  const double active = with("Surface quantity/Conserve mass=true");
  EXPECT_NEAR(figure("mass") / column("mass")[0], 1, 1e-10);
  // The Marangoni stress works against the gathering.
  EXPECT_GT(active, 1.05);
  EXPECT_GT(with("Flow/Surface tension=3.7"), active);
}

TEST_F(TwoPhase, TheDriftOfAnUncorrectedSurfactantConverges) {
  const auto drift = [&](int cells) {
    succeed("surfactant-drop",
            {"Mesh/Cell size=1", message("Adaptivity/Finest cell size=1/", cells), "Time/End=1",
             "Surface quantity/Conserve mass=false"});
    return std::abs(figure("mass") / column("mass")[0] - 1);
  };
  EXPECT_LT(drift(16), drift(8) / 2);
}

TEST_F(TwoPhase, ADropOnAWallBecomesAHalfDisc) {
  succeed("resting-drop",
          {"Mesh/Box=-1.5, 0 : 1.5, 1", "Mesh/Cell size=1/10", "Adaptivity/Finest cell size=0",
           "Level set/Initial function=hypot(x, y + 0.5) - 1", "Flow/Slip=bottom"});
  EXPECT_NEAR(figure("roundness"), std::sqrt(2), 0.002);
  EXPECT_NEAR(figure("centre_x"), 0, 0.02);
}

TEST_F(TwoPhase, MistakesNameTheirCause) {
  for (const auto& [assignment, cause] :
       {std::pair("Flow/Inner density=0", "Inner density"),
        {"Flow/Gravity=0; 0; -1", "Gravity: expected 2 numbers"},
        {"Flow/Surface tension=1 - G", "set Surface quantity/Initial value"},
        {"Flow/Surface tension=x - 0.5", "surface tension: the value is negative"},
        {"Flow/Surface tension=kappa", "Surface tension"},
        {"Flow/Slip=lid", "there is no boundary 'lid'"},
        {"Flow/Outflow=left", "here and under Flow/Slip"},
        {"Flow/Boundary bottom/Velocity=0; 1", "net outflow"},
        {"Flame/Burning speed=2", "has no use for this"}}) {
    EXPECT_EQ(
        run_with(example("two-phase/rising-bubble"), {"Adaptivity/Finest cell size=0", assignment}),
        2)
        << assignment;
    EXPECT_THAT(errors.str(), HasSubstr(cause));
  }
  EXPECT_EQ(run_with(example("two-phase/resting-drop"),
                     {"Flow/Inertia=false", "Mesh/Periodic=x", "Flow/Slip=bottom, top"}),
            2);
  EXPECT_THAT(errors.str(), HasSubstr("nothing holds the Stokes flow in the direction x"));
}

}  // namespace
}  // namespace isofront::testing
