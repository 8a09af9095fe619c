#include "support.h"

#include "app/front_fixture.h"
#include "base/describe.h"

namespace isofront::testing {
namespace {

class Junctions : public FrontProgram {
 protected:
  /// Regions in a box, with these lines under Phases.
  void regions(const std::string& box, double h, double end, const std::vector<std::string>& lines,
               const std::vector<std::string>& more = {}) {
    std::string text =
        message("set Problem = many phases\nset Output/Report = false\nset Mesh/Box = ", box,
                "\nset Mesh/Cell size = ", h, "\nset Time/End = ", end, '\n');
    for (const std::string& line : lines)
      text += message("set Phases/", line, '\n');
    ASSERT_EQ(run_with(write_file(folder.path() / "regions.prm", text), more), 0) << errors.str();
  }

  /// Of the grim reaper: two arms that meet the walls at right angles, and a third at the angle 2
  /// a, travel at the speed  (pi - 2 a) / width  (Garcke, Nestler and Stoth 1999).
  double speed_error(int dim, double tension, double h) {
    const double speed = 2 * std::asin(tension / 2);
    const double depth = dim == 2 ? 1 : 3 * h;
    const std::string height =
        message("(log(cos(", speed, " * (0.5 - abs(x - 0.503)))) / ", speed, " + 0.3)");
    regions(dim == 2 ? "0.003, -0.5 : 1.003, 0.5" : message("0.003, -0.5, 0 : 1.003, 0.5, ", depth),
            h, 0.2,
            {"Curvature coefficient = 1", "Phase top/Initial function = " + height + " - y",
             "Phase left/Initial function = x - 0.503 + abs(x - 0.503)",
             "Phase right/Initial function = 0.503 - x + abs(x - 0.503)",
             message("Phase left/Tensions = right: ", tension)});
    return std::abs((figure("volume_top") - column("volume_top")[0]) / (0.2 * speed * depth) - 1);
  }
};

TEST_F(Junctions, ATravellingJunctionHasYoungsAnglesAndConverges) {
  for (const double tension : {1.0, 1.4}) {
    const double coarse = speed_error(2, tension, 1.0 / 15);
    EXPECT_LT(coarse, 0.005);
    EXPECT_GT(std::log(coarse / speed_error(2, tension, 1.0 / 60)) / std::log(4), 1.5);
  }
}

TEST_F(Junctions, ATravellingJunctionConvergesIn3D) {
  for (const double tension : {1.0, 1.4})
    EXPECT_GT(std::log2(speed_error(3, tension, 1.0 / 15) / speed_error(3, tension, 1.0 / 30)), 1);
}

TEST_F(Junctions, GrainBoundariesOnlyGetShorter) {
  for (const int grains : {6, 8, 11}) {
    succeed("phases/grains", {message("Phases/Grains=", grains), "Time/End=0.02",
                              "Adaptivity/Finest cell size=1/48", "Output/Report=false"});
    EXPECT_TRUE(std::ranges::is_sorted(column("area"), std::greater<>())) << grains;
  }
  succeed("phases/grains-3d",
          {"Adaptivity/Finest cell size=1/24", "Time/End=0.014", "Output/Report=false"});
  EXPECT_TRUE(std::ranges::is_sorted(column("area"), std::greater<>()));
  EXPECT_THAT(errors.str(), ::testing::Not(HasSubstr("warning")));
}

TEST_F(Junctions, TwoBubblesKeepTheirAreasAndFindTheShortestFilm) {
  succeed("phases/double-bubble", {"Adaptivity/Finest cell size=1/48", "Output/Report=false"});
  EXPECT_NEAR(figure("volume_left") / column("volume_left")[0], 1, 2e-3);
  EXPECT_NEAR(figure("area") / std::sqrt(figure("volume_left")), 6.359, 0.02);
}

// A cap with the angle a has the height  tan(a / 2)  times its radius.
TEST_F(Junctions, ALensHasNeumannsAngleIn3D) {
  succeed("phases/lens", {"Mesh/Box=0, 0, -0.25 : 0.5, 0.5, 0.25",
                          "Adaptivity/Finest cell size=1/24", "Time/End=0.1", "Output/Report=false",
                          "Phases/Phase drop/Initial function=sqrt(x^2 + y^2 + z^2) - 0.2 - abs(z)",
                          "Phases/Phase upper/Initial function=0.001 - z",
                          "Phases/Phase lower/Initial function=z - 0.001"});
  const double angle = 2 * std::atan(largest("z - 0.001", "1", "phase_inside") /
                                     largest("(G == 0) * hypot(x, y)", "1", "phase_inside"));
  EXPECT_NEAR(angle, std::acos(0.7), std::numbers::pi / 180);
}

TEST_F(Junctions, NearInterfacesDoNotAttract) {
  regions("0, 0 : 1, 0.5", 1.0 / 32, 0.05,
          {"Curvature coefficient = 1", "Phase layer/Initial function = abs(x - 0.51) - 0.04",
           "Phase rest/Initial function = 0"});
  EXPECT_NEAR(figure("volume_layer"), column("volume_layer")[2], 1e-6);
}

TEST_F(Junctions, ALayerThinnerThanItsCellsVanishes) {
  for (const int dim : {2, 3}) {
    const double h = dim == 2 ? 1.0 / 32 : 1.0 / 12;
    regions(
        dim == 2 ? "0, 0 : 1, 1" : "0, 0, 0 : 1, 1, 1", h, 10 * h * h,
        {"Curvature coefficient = 1", "Phase rest/Initial function = 0",
         message("Phase layer/Initial function = abs(y - 0.35 - 0.3 * x + 0.2 * z) - ", 0.35 * h)});
    EXPECT_EQ(std::ranges::max(column("volume_layer")), column("volume_layer")[0]);
    EXPECT_EQ(figure("volume_layer"), 0);
  }
}

TEST_F(Junctions, AMobilityScalesItsOwnInterfaceAlone) {
  regions("-1, -0.5 : 1, 0.5", 1.0 / 48, 0.01,
          {"Curvature coefficient = 1", "Phase a/Initial function = hypot(x + 0.5, y) - 0.35",
           "Phase b/Initial function = hypot(x - 0.5, y) - 0.35", "Phase rest/Initial function = 0",
           "Phase b/Mobilities = rest: 3"});
  EXPECT_NEAR((column("volume_a")[0] - figure("volume_a")) / (0.02 * std::numbers::pi), 1, 0.02);
  EXPECT_NEAR((column("volume_b")[0] - figure("volume_b")) / (0.02 * std::numbers::pi), 3, 0.06);
}

TEST_F(Junctions, AVelocityCarriesARegionThatGrowsByAFormula) {
  for (const int dim : {2, 3}) {
    const double h = dim == 2 ? 1.0 / 48 : 1.0 / 16;
    regions(dim == 2 ? "-0.5, -0.5 : 0.5, 0.5" : "-0.5, -0.5, -0.5 : 0.5, 0.5, 0.5", h, 1,
            {dim == 2 ? "Velocity = -y; x" : "Velocity = -y; x; 0",
             "Phase ball/Initial function = sqrt((x - 0.1)^2 + y^2 + z^2) - 0.22",
             "Phase rest/Initial function = 0", "Phase ball/Invades = rest: 0.2 * t"},
            {"Exact solution/Level set=sqrt((x - 0.1*cos(t))^2 + (y - 0.1*sin(t))^2 + z^2) - 0.22 "
             "- 0.1*t^2"});
    EXPECT_LT(figure("front_error_mean"), 0.15 * h);
  }
}

TEST_F(Junctions, AToleranceIsKeptOnFewerVertices) {
  const auto circle = [&](const std::string& tolerance) {
    regions("-0.5, -0.5 : 0.5, 0.5", 0.125, 0.04,
            {"Curvature coefficient = 1", "Phase a/Initial function = hypot(x, y) - 0.4",
             "Phase rest/Initial function = 0"},
            {"Adaptivity/Finest cell size=1/128", "Adaptivity/Tolerance=" + tolerance,
             "Exact solution/Level set=hypot(x, y) - sqrt(0.16 - 2 * t)"});
    return figure("vertices");
  };
  const double uniform = circle("0");
  EXPECT_LT(circle("1e-3"), uniform / 2);
  EXPECT_LT(figure("front_error_max"), 1e-3);
}

TEST_F(Junctions, MistakesNameTheirCause) {
  expect_refusal("phases/lens", "Phases/Phase lower/Tensions=upper: 1", "each once");
  expect_refusal("phases/lens", "Phases/Phase upper/Mobilities=drop: 0", "positive factor");
  expect_refusal("phases/lens", "Phases/Curvature coefficient=0", "need this to be positive");
}

}  // namespace
}  // namespace isofront::testing
