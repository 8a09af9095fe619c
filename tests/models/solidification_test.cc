#include "support.h"

#include "app/program_fixture.h"
#include "base/describe.h"

namespace isofront::testing {
namespace {

class Freezing : public Program {
 protected:
  void succeed(const std::string& name, const std::vector<std::string>& settings) {
    ASSERT_EQ(run_with(example("solidification/" + name), settings), 0) << errors.str();
  }

  void succeed_with(const std::string& text, const std::vector<std::string>& settings = {}) {
    const fs::path file =
        write_file(folder.path() / "case.prm", "set Motion/Model = solidification\n" + text);
    ASSERT_EQ(run_with(file, settings), 0) << errors.str();
  }
};

TEST_F(Freezing, FranksDiscConverges) {
  const auto error = [&](double size) {
    succeed("frank-disc",
            {"Mesh/Box=0, 0 : 9.6, 9.6", message("Adaptivity/Finest cell size=", size)});
    return figure("front_error_mean");
  };
  EXPECT_GT(std::log2(error(0.4) / error(0.1)) / 2, 1.5);
  EXPECT_NEAR(figure("heat"), column("heat")[0], 1e-3);
}

TEST_F(Freezing, FranksSphereKeepsItsConstant) {
  succeed("frank-sphere", {"Mesh/Box=0, 0, 0 : 6, 6, 6", "Mesh/Cell size=0.86",
                           "Adaptivity/Finest cell size=0", "Time/End=0.5"});
  EXPECT_LT(figure("front_error_mean"), 0.02 * 2.076034);
}

// A wave at the speed 1 leaves the solid at T = 1 - 0.5, and the melt ahead is 0.75 colder.
TEST_F(Freezing, AFlatFrontBetweenUnlikePhasesRunsAtItsKineticSpeed) {
  for (const char* const solver : {"direct", "iterative"}) {
    succeed_with(R"(set Mesh/Box = 0, 0 : 6, 0.5
      set Mesh/Cell size = 1/6
      set Level set/Initial function = x - 1.03
      set Exact solution/Level set = x - 1.03 - t
      subsection Solidification
        set Solid conductivity = 7
        set Solid heat capacity = 3
        set Liquid conductivity = 2
        set Liquid heat capacity = 4
        set Latent heat = 3
        set Melting temperature = 1
        set Kinetic coefficient = 0.5 * nx^2
        set Initial solid temperature = 0.5
        set Initial liquid temperature = 0.75 * exp(-2 * (x - 1.03)) - 0.25
      end)",
                 {message("Finite elements/Solver=", solver)});
    EXPECT_LT(figure("front_error_max"), 0.01);
  }
}

// The steady flux through a wall of two layers puts the melting point at x = 0.75.
TEST_F(Freezing, BoundaryConditionsSetWhereAFrontComesToRest) {
  succeed_with(R"(set Mesh/Box = 0, 0 : 1, 0.25
    set Mesh/Cell size = 1/14
    set Level set/Initial function = x - 0.4
    set Exact solution/Level set = x - 0.75
    set Solidification/Solid conductivity = 2
    set Solidification/Boundary left/Temperature = -1.5
    set Solidification/Boundary right/Inflow = 4
    set Time/End = 4)");
  EXPECT_LT(figure("front_error_max"), 1e-3);
}

// The shape of least surface energy has one temperature all over (Wulff). For the capillarity
// sqrt(n . A n) it is the ellipsoid x . A^-1 x = 1, at the temperature 1 - dim.
TEST_F(Freezing, AnAnisotropicEquilibriumShapeRests) {
  for (const int dim : {2, 3}) {
    succeed_with(
        R"(set Level set/Initial function = sqrt(x^2/1.44 + y^2 + z^2/0.81) - 1
      set Solidification/Capillarity = sqrt(1.44*nx^2 + ny^2 + 0.81*nz^2)
      set Time/End = 0)",
        {dim == 2 ? "Mesh/Box=0, 0 : 1.5, 1.5" : "Mesh/Box=0, 0, 0 : 1.5, 1.25, 1.125",
         "Mesh/Cell size=1/8", message("Solidification/Initial solid temperature=", 1 - dim),
         message("Solidification/Initial liquid temperature=", 1 - dim)});
    for (const double temperature : array_in("front/front-00000.vtu", "temperature"))
      ASSERT_NEAR(temperature / (1 - dim), 1, 0.05);
  }
}

TEST_F(Freezing, AGrainMeltsAwayAndTheHeatStays) {
  succeed_with(R"(set Mesh/Box = 0, 0 : 1, 1
    set Mesh/Cell size = 1/16
    set Level set/Initial function = hypot(x, y) - 0.4
    set Solidification/Capillarity = 0.01
    set Solidification/Initial liquid temperature = hypot(x, y) - 0.4
    set Time/End = 1)");
  EXPECT_EQ(figure("volume"), 0);
  EXPECT_NEAR(figure("heat") / column("heat")[0], 1, 0.01);
}

TEST_F(Freezing, ACoarseDendriteGrowsAlikeWhenItIsTurned) {
  const auto reach = [&](const std::string& turn) {
    succeed("dendrite",
            {"Constants=turn=" + turn, "Mesh/Box=0, 0 : 384, 384", "Adaptivity/Finest cell size=2",
             "Adaptivity/Tolerance=0", "Time/End=2500"});
    // A circle of this area would reach less far.
    EXPECT_GT(figure("tip_distance"), 1.1 * std::sqrt(4 / std::numbers::pi * figure("volume")));
    return figure("tip_distance");
  };
  EXPECT_NEAR(reach("pi/4") / reach("0"), 1, 0.03);
}

TEST_F(Freezing, MoreLatentHeatSlowsTheGrowth) {
  const auto volume = [&](const std::string& heat) {
    succeed("latent-heat", {"Constants=H=" + heat, "Mesh/Cell size=1/8",
                            "Adaptivity/Finest cell size=1/128", "Time/End=0.0005"});
    return figure("volume");
  };
  EXPECT_GT(volume("0.75"), 1.3 * volume("1"));
}

TEST_F(Freezing, MistakesNameTheirCause) {
  for (const auto& [assignment, cause] :
       {std::pair("Solidification/Latent heat=0", "Latent heat"),
        {"Solidification/Capillarity=1 + 0.1*cos(4*atan2(ny, nx))", "so anisotropic"},
        {"Solidification/Capillarity=kappa", "Capillarity"},
        {"Solidification/Kinetic coefficient=nx", "kinetic coefficient: the value is negative"},
        {"Solidification/Boundary lid/Temperature=0", "there is no boundary 'lid'"},
        {"Motion/Normal speed=1", "has no use for this"}}) {
    EXPECT_EQ(run_with(example("solidification/frank-disc"),
                       {"Adaptivity/Finest cell size=0", assignment}),
              2)
        << assignment;
    EXPECT_THAT(errors.str(), HasSubstr(cause));
  }
}

}  // namespace
}  // namespace isofront::testing
