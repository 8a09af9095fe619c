#include "support.h"

#include "app/front_fixture.h"

namespace isofront::testing {
namespace {

class Melting : public FrontProgram {
 protected:
  /// The exact solution is that of the file.
  double error_after(std::vector<std::string> settings) {
    settings.insert(settings.begin(), {"Time/End=600", "Output/Report=false"});
    succeed("solidification/melting-wall", settings);
    return figure("front_error_max") / cell;
  }

  static constexpr double cell = 0.000625;
};

TEST_F(Melting, StartsFromAWallWithAnyFilmOrNone) {
  for (const std::string film :
       {"-1", "-x", "1e-7 - x", "1e-5 - x", "2e-5 * (1 + 0.3 * sin(900 * y)) - x"})
    EXPECT_LT(error_after({"Level set/Initial function=" + film}), 0.05) << film;
}

TEST_F(Melting, StartsFromAWallIn3D) {
  EXPECT_LT(error_after({"Mesh/Box=0, 0, 0 : 0.01, 0.00125, 0.00125", "Mesh/Cell size=0.000625",
                         "Adaptivity/Finest cell size=0", "Time/End=200"}),
            0.05);
}

TEST_F(Melting, StartsWhenTheWallGetsWarm) {
  EXPECT_LT(
      error_after({"Solidification/Boundary left/Temperature=t > 20 ? 293.15 : 273.15",
                   "Time/Step=2", "Time/End=200",
                   "Exact solution/Level set=2 * root * sqrt(0.6 / 4.18e6 * max(0, t - 20)) - x"}),
      0.1);
  EXPECT_EQ(column("area")[1], 0);
}

TEST_F(Melting, StepsEndWhereAWarmingWallStartsToMelt) {
  succeed("solidification/melting-wall",
          {"Solidification/Boundary left/Temperature=268.15 + t / 20", "Time/End=120",
           "Output/Report=false"});
  const std::vector<double> areas = column("area");
  EXPECT_NEAR(column("time").at(std::ranges::count(areas, 0.0)), 100, 6);
}

// Neumann's root for the Stefan number 2.1e6 * 20 / 3.34e8.
TEST_F(Melting, ALiquidFreezesOnAColdWallUnlessItNeedsMoreUndercooling) {
  std::vector<std::string> cold = {
      "Level set/Initial function=1", "Solidification/Boundary left/Temperature=253.15",
      "Time/End=100", "Exact solution/Level set=2 * 0.24573 * sqrt(2.2 / 2.1e6 * t) - x"};
  EXPECT_LT(error_after(cold), 0.05);
  cold.emplace_back("Solidification/Nucleation undercooling=25");
  succeed("solidification/melting-wall", cold);
  EXPECT_EQ(figure("volume"), 0);
}

TEST_F(Melting, ABinaryAlloyFollowsRubinsteinsSolution) {
  succeed("fields/binary-alloy", {"Time/End=0.3", "Output/Report=false"});
  EXPECT_LT(figure("front_error_mean"), 1e-3 * 0.4 * std::sqrt(0.4));
  EXPECT_LT(figure("C_error_rms"), 1e-3);
}

}  // namespace
}  // namespace isofront::testing
