#include "support.h"

#include "app/program_fixture.h"
#include "base/describe.h"

namespace isofront::testing {
namespace {

class Flames : public Program {
 protected:
  void succeed(const std::string& name, const std::vector<std::string>& settings) {
    ASSERT_EQ(run_with(example("flames/" + name), settings), 0) << errors.str();
  }

  /// Half the height between the two ends of a front.
  double wave_height(int frame) const {
    const std::vector<double> points =
        array_in(message("front/front-0000", frame, ".vtu"), "points");
    double height = 0;
    for (std::size_t p = 0; p < points.size(); p += 3)
      height += points[p] == 0 ? points[p + 1] : (points[p] == 0.5 ? -points[p + 1] : 0);
    return height / 2;
  }

  const std::vector<std::string> quarter = {"Mesh/Box=0, 0 : 4, 4", "Mesh/Cell size=1",
                                            "Adaptivity/Finest cell size=1/24",
                                            "Flow/Slip=left, bottom", "Flow/Outflow=right, top"};
};

TEST_F(Flames, ACircleExpandsAtTheDensityRatioTimesTheBurningSpeed) {
  succeed("expanding-flame", quarter);
  EXPECT_LT(figure("front_error_max"), 0.02 * 0.25);
  EXPECT_LT(std::abs(figure("velocity_x")), 0.02);
  // The burnt gas is pushed back by  density speed^2 (ratio - 1),  less the viscous stress.
  EXPECT_NEAR(figure("pressure_jump"), -4 + 2 * 0.01 * 4 / 0.5, 0.1);
}

// The strain is (ratio - 1) speed / r,  so  dr/dt = 5 (r - Lc) / (r + 4 Ls).
TEST_F(Flames, CurvatureAndStrainSlowACircle) {
  for (const auto& [curvature, strain] : {std::pair(0.04, 0.0), {0.0, 0.01}}) {
    std::vector<std::string> settings = quarter;
    settings.push_back(message("Flame/Curvature length=", curvature));
    settings.push_back(message("Flame/Strain length=", strain));
    succeed("expanding-flame", settings);
    const double r = 2 * figure("area") / std::numbers::pi;
    const double time =
        (r - 0.25 + (curvature + 4 * strain) * std::log((r - curvature) / (0.25 - curvature))) / 5;
    EXPECT_NEAR(time / 0.05, 1, 0.02);
  }
}

TEST_F(Flames, ASphereExpandsLikewise) {
  succeed("expanding-flame",
          {"Mesh/Box=0, 0, 0 : 1, 1, 1", "Mesh/Cell size=1/2", "Adaptivity/Finest cell size=1/10",
           "Finite elements/Cell size=1/4", "Flow/Slip=left, bottom, back",
           "Flow/Outflow=right, top, front", "Time/End=0.02",
           "Level set/Initial function=sqrt(x^2 + y^2 + z^2) - 0.4",
           "Exact solution/Level set=sqrt(x^2 + y^2 + z^2) - 0.4 - 5*t"});
  EXPECT_NEAR((std::cbrt(6 / std::numbers::pi * figure("volume")) -
               std::cbrt(6 / std::numbers::pi * column("volume")[0])) /
                  0.1,
              1, 0.02);
}

TEST_F(Flames, AWrinkleGrowsAtTheRateOfDarrieusAndLandau) {
  succeed("wrinkled-flame",
          {"Mesh/Cell size=1/8", "Adaptivity/Finest cell size=1/32", "Time/End=0.3"});
  const double rate = 2 * std::numbers::pi * 5 / 6 * (std::sqrt(5.8) - 1);
  EXPECT_NEAR(std::log(wave_height(3) / wave_height(2)) / 0.1 / rate, 1, 0.15);
}

TEST_F(Flames, AHeldFlameStaysAndMakesVorticity) {
  const auto most_vorticity = [&](const std::string& density) {
    succeed("v-flame", {"Mesh/Cell size=1/4", "Adaptivity/Finest cell size=1/24", "Time/End=0.5",
                        "Flow/Boundary bottom/Velocity=0; 1", "Flow/Inner density=" + density});
    const std::vector<double> points = array_in("front/front-00002.vtu", "points");
    double lowest = 2;
    for (std::size_t p = 1; p < points.size(); p += 3)
      lowest = std::min(lowest, points[p]);
    EXPECT_NEAR(lowest, 0.36, 0.02);
    return std::ranges::max(array_in("solution/solution-00002.vtu", "vorticity"));
  };
  EXPECT_LT(most_vorticity("1"), 1e-6);
  EXPECT_GT(most_vorticity("0.2"), 1);
}

TEST_F(Flames, MistakesNameTheirCause) {
  for (const auto& [assignment, cause] :
       {std::pair("Flow/Outflow=", "needs an outflow boundary"),
        {"Flame/Burning speed=-1", "Burning speed: the value is negative"},
        {"Flame/Holder=kappa", "'kappa' is not known here"},
        {"Flow/Surface tension=1", "has no use for this"}}) {
    EXPECT_EQ(run_with(example("flames/expanding-flame"),
                       {"Adaptivity/Finest cell size=1/8", assignment}),
              2)
        << assignment;
    EXPECT_THAT(errors.str(), HasSubstr(cause));
  }
}

}  // namespace
}  // namespace isofront::testing
