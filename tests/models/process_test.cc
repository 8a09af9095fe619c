#include "support.h"

#include "app/front_fixture.h"
#include "base/describe.h"

namespace isofront::testing {
namespace {

using Lines = std::vector<std::string>;

class Processes : public FrontProgram {
 protected:
  /// A case of its own in [-0.5, 0.5]^dim, with these lines under Process.
  void process(int dim, double h, const std::string& solid, const Lines& recipe,
               const Lines& more = {}) {
    std::string text = message(
        "set Motion/Model = etching and deposition\nset Mesh/Cell size = 1/4\nset Mesh/Box = ",
        dim == 2 ? "-0.5, -0.5 : 0.5, 0.5" : "0, 0, -0.5 : 0.5, 0.5, 0.5",
        "\nset Adaptivity/Finest cell size = ", h, "\nset Level set/Initial function = ", solid,
        '\n');
    for (const std::string& line : recipe)
      text += message("set Process/", line, '\n');
    ASSERT_EQ(run_with(write_file(folder.path() / "process.prm", text), more), 0) << errors.str();
  }

  const std::string trench = "min(y + 0.4, max(y, 0.2 - abs(x)))";
};

// The front cuts the corners of the trench, so four cells around them are left out.
TEST_F(Processes, TheFloorAndWallsOfATrenchGetTheirViewFactors) {
  for (const char* const sides : {"Mesh/Periodic=x", "Mesh/Periodic="}) {
    process(2, 1.0 / 512, trench, {"Step s/Duration = 1", "Step s/Source etching = 1"},
            {"Time/End=0", sides});
    EXPECT_LT(
        largest("2 * G / ((0.2 - x) / hypot(0.2 - x, 0.4) + (0.2 + x) / hypot(0.2 + x, 0.4)) - 1",
                "abs(x) < 0.192", "flux"),
        0.01);
    EXPECT_LT(largest("2 * G / (1 + y / hypot(y, 0.4)) - 1", "abs(y + 0.2) < 0.192", "flux"), 0.01);
  }
}

TEST_F(Processes, AllParticlesAreAccountedForWhileAHoleFills) {
  for (const int dim : {2, 3})
    for (const char* const sticking : {"Step s/Sticking = 1", "Step s/Sticking = 0.1"}) {
      process(dim, dim == 2 ? 1.0 / 64 : 1.0 / 16,
              dim == 2 ? trench : "min(z + 0.3, max(z, 0.3 - hypot(x, y)))",
              {"Step s/Duration = 0.06", "Step s/Deposit = a", "Step s/Source deposition = 1",
               sticking});
      EXPECT_NEAR(figure("stuck") + figure("escaped"), 1, 0.01);
      if (figure("escaped") == 0) {
        EXPECT_NEAR((figure("volume") - column("volume")[0]) / (dim == 2 ? 0.06 : 0.015), 1,
                    dim == 2 ? 0.02 : 0.1);
      }
    }
}

TEST_F(Processes, ARimThatMeetsTheSidesOfTheBoxCatchesNoParticlesBeyondThem) {
  succeed("process/contact-hole",
          {"Level set/Initial function=min(z + 0.4, max(z, 0.2 - hypot(x, y)))", "Time/End=0",
           "Process/Step etch/Source distribution=1", "Adaptivity/Finest cell size=1/48"});
  EXPECT_NEAR(figure("stuck"), 1, 2e-4);
}

// Near the mask, the front cuts the corner.
TEST_F(Processes, TheUndercutOfAMaskIsACircularArc) {
  for (const auto& [w, b] :
       {std::pair(0.1, 0.0), {0.103, 0.003}, {0.107, 0.0011}, {0.1125, 0.013}}) {
    const double h = 1.0 / 64;
    process(2, h, "min(y - b, max(y - 0.1, w - abs(x)))",
            {"Material mask/Region = max(b - y, w - abs(x))", "Step s/Duration = 0.25",
             "Step s/Isotropic etching = substrate: 1"},
            {message("Constants=w=", w, ", b=", b)});
    EXPECT_LT(largest(message("hypot(max(abs(x) - ", w, ", 0), y - ", b, ") - 0.25"),
                      message("y < ", b - h)),
              0.2 * h);
    EXPECT_LT(largest(message("y - ", b), "abs(y) < 0.05 && abs(abs(x) - 0.23) < 0.08"), 0.3 * h);
  }
}

// At these places of the mask's foot, the nearest start of the etch lies just above it.
TEST_F(Processes, AWayThatGrazesTheMaskIsFree) {
  for (const char* const box :
       {"Mesh/Box=-0.503, -0.5 : 0.497, 0.25", "Mesh/Box=-0.5, -0.502 : 0.5, 0.248"}) {
    ASSERT_EQ(run_with(example("process/undercut"), {box}), 0) << errors.str();
    EXPECT_LT(largest("hypot(max(abs(x) - 0.103, 0), y) - 0.25", "y < -1 / 128"), 0.1 / 128);
  }
}

TEST_F(Processes, TheUndercutOfARoundHoleIsATorus) {
  const double h = 1.0 / 32;
  process(3, h, "min(z - 0.01, max(z - 0.15, 0.17 - hypot(x, y)))",
          {"Material mask/Region = max(0.01 - z, 0.17 - hypot(x, y))", "Step s/Duration = 0.2",
           "Step s/Isotropic etching = 1, mask: 0"});
  EXPECT_LT(
      largest("hypot(max(hypot(x, y) - 0.17, 0), z - 0.01) - 0.2", message("z < ", 0.01 - 1.5 * h)),
      0.2 * h);
}

// The inner corners stay sharp, so the front cuts them.
TEST_F(Processes, AConformalLayerHasItsThickness) {
  const Lines coat = {"Step s/Duration = 0.1", "Step s/Deposit = a",
                      "Step s/Isotropic deposition = 1"};
  process(2, 1.0 / 64, "min(y + 0.4, max(y - 0.007, 0.21 - abs(x)))", coat);
  EXPECT_LT(largest("min(y + 0.4, hypot(max(y - 0.007, 0), max(0.21 - abs(x), 0))) - 0.1",
                    "hypot(abs(x) - 0.11, y + 0.3) > 2 / 64"),
            0.1 / 64);
  EXPECT_EQ(largest("G - 1", "1", "material"), 0);
  process(3, 1.0 / 32, "min(z + 0.3, max(z - 0.007, 0.31 - hypot(x, y)))", coat);
  EXPECT_LT(largest("min(z + 0.3, hypot(max(z - 0.007, 0), max(0.31 - hypot(x, y), 0))) - 0.1",
                    "hypot(hypot(x, y) - 0.21, z + 0.2) > 2 / 32"),
            0.1 / 32);
}

TEST_F(Processes, AVoidStopsGrowingAndIsKept) {
  for (const int dim : {2, 3}) {
    const double h = dim == 2 ? 1.0 / 64 : 1.0 / 24;
    const std::string radius = dim == 2 ? "hypot(x, y + 0.2)" : "sqrt(x^2 + y^2 + (z + 0.2)^2)";
    const std::string bottle = message("max(",
                                       dim == 2 ? "y - 0.15, min(0.08 - abs(x), y + 0.2)"
                                                : "z - 0.15, min(0.08 - hypot(x, y), z + 0.2)",
                                       ", 0.25 - ", radius, ')');
    process(dim, h, bottle,
            {"Step s/Duration = 0.28", "Step s/Deposit = a", "Step s/Isotropic deposition = 1"});
    EXPECT_EQ(figure("voids"), 1);
    EXPECT_LT(largest(radius + " - 0.17", dim == 2 ? "y < -0.2" : "z < -0.2"), h);
  }
}

TEST_F(Processes, ATiltedBeamCastsAShadow) {
  const double h = 1.0 / 128;
  process(2, h, "min(y + 0.2, max(y, 0.2 - abs(x)))",
          {"Material mask/Region = max(-0.2 - y, 0.2 - abs(x))", "Step s/Duration = 0.05",
           "Step s/Beam etching = substrate: 1", "Step s/Beam direction = 3; -4"});
  EXPECT_LT(largest("y + 0.2", "abs(x + 0.12) < 0.05"), 0.1 * h);
  EXPECT_LT(largest("y + 0.24", "abs(x - 0.08) < 0.07"), 0.1 * h);
}

// The facets cut the corners at the floor, and so a cell and a half above it are left out.
TEST_F(Processes, ABeamCutsTheShadowOfAMaskWhereverItsFootIs) {
  const double h = 1.0 / 64;
  for (const double w : {0.1, 0.104, 0.108, 0.112})
    for (const double slope : {0.0, 0.3}) {
      process(2, h, message("min(y, max(y - 0.1, ", w, " - abs(x)))"),
              {message("Material mask/Region = max(-y, ", w, " - abs(x))"),
               "Step s/Duration = 0.25", "Step s/Beam etching = substrate: 1",
               message("Step s/Beam direction = ", slope, "; -1")});
      const double bottom = -0.25 / std::hypot(1, slope);
      EXPECT_LT(largest(message("abs(x + ", slope, " * (y - 0.05)) - ", w - 0.05 * slope),
                        message("y < ", -2 * h, " && y > ", bottom + 1.5 * h)),
                0.4 * h * std::hypot(1, slope))  // Across the wall.
          << w << ' ' << slope;
    }
}

TEST_F(Processes, TheFloorOfARoundHoleGetsItsViewFactor) {
  process(3, 1.0 / 64, "min(z + 0.25, max(z, 0.25 - hypot(x, y)))",
          {"Step s/Duration = 1", "Step s/Source etching = 1"}, {"Time/End=0"});
  EXPECT_LT(
      largest("2 * G / (1 - (x^2 + y^2) / sqrt((0.125 + x^2 + y^2)^2 - 0.25 * (x^2 + y^2))) - 1",
              "hypot(x, y) < 0.25 - 4 / 64", "flux"),
      0.02);  // At 32 cells across.
}

// By Hopf's formula, a convex solid keeps what is behind each of its tangents, moved at the yield.
TEST_F(Processes, AYieldThatIsNotConvexCutsItsFacetAtFirstOrder) {
  std::string exact = "max(y - 0.12";
  for (int k = 1; k <= 30; ++k) {
    const double sine = std::sin(k * std::numbers::pi / 60);
    const double cosine = std::cos(k * std::numbers::pi / 60);
    exact += message(", ", sine, " * (abs(x) - 0.3) + ", cosine, " * (y - 0.2) + ",
                     0.08 * (1 + 4 * sine * sine) * cosine);
  }
  const auto error = [&](double h) {
    process(2, h, "max(y - 0.2, abs(x) - 0.3)",
            {"Step s/Duration = 0.08", "Step s/Beam etching = 1",
             "Step s/Yield = (1 + 4 * sin(theta)^2) * cos(theta)"});
    return largest(exact + ')', "y > -0.1");
  };
  EXPECT_GT(std::log2(error(1.0 / 64) / error(1.0 / 128)), 0.9);
}

TEST_F(Processes, DepositedLayersAreEtchedAtTheirOwnRates) {
  for (const int dim : {2, 3}) {
    const double h = dim == 2 ? 1.0 / 64 : 1.0 / 16;
    const std::string up = dim == 2 ? "y" : "z";
    // The last step takes 0.05 for b, 0.2 for a, and has 0.05 left.
    process(
        dim, h, up,
        {"Step one/Duration = 0.1", "Step one/Deposit = a", "Step one/Source deposition = 1",
         "Step two/Duration = 0.2", "Step two/Deposit = b", "Step two/Beam deposition = 1",
         "Step three/Duration = 0.3", "Step three/Isotropic etching = b: 4, a: 0.5, substrate: 2"},
        {"Output/Interval=0.3"});
    EXPECT_LT(largest(up + " + 0.1"), 0.5 * h);
    EXPECT_THAT(column("time"), ::testing::Contains(0.1));
    EXPECT_EQ(figure("process_step"), 3);
  }
}

TEST_F(Processes, WhatIsLeftOfAStrippedMaskProtectsNothing) {
  process(2, 1.0 / 64, "y - 0.1 - 0.02 * cos(2 * pi * x)",
          {"Material mask/Region = -y", "Step strip/Duration = 0.2",
           "Step strip/Isotropic etching = mask: 1", "Step etch/Duration = 0.1",
           "Step etch/Beam etching = substrate: 1"});
  EXPECT_LT(largest("y + 0.1"), 0.1 / 64);
}

// A source cos(k x) of G grows a wave at the speed 1 / (1 + diffusivity time k^2).
TEST_F(Processes, WhatHasStuckDiffusesBeforeItJoinsTheSolid) {
  process(
      2, 1.0 / 64, "y",
      {"Residence time = 0.002", "Step s/Duration = 0.1", "Step s/Deposit = a",
       "Step s/Source deposition = 1"},
      {"Surface quantity/Initial value=0", "Surface quantity/Diffusivity=1 / (0.002 * 4 * pi^2)",
       "Surface quantity/Source=0.2 * cos(2 * pi * x)"});
  EXPECT_NEAR(figure("volume") + figure("mass"), 0.6, 2e-4);
  EXPECT_LT(largest("y - 0.098 - 0.0099 * cos(2 * pi * x)"), 5e-4);
}

TEST_F(Processes, AFilmOfAnyThinnessProtectsTheWallsOfABoschProcess) {
  for (const char* const film : {"Process/Step passivate/Isotropic deposition=0.005",
                                 "Process/Step passivate/Isotropic deposition=1e-5"}) {
    succeed("process/bosch", {"Process/Step punch/Cycles=4", film, "Output/Report=false"});
    EXPECT_EQ(figure("process_step"), 12);
    EXPECT_NEAR(largest("x", "y < -0.1"), 1.5, 0.1);
    EXPECT_NEAR(largest("y", "y < 0"), 2.38, 0.05);
  }
}

TEST_F(Processes, AThinFilmProtectsAHoleIn3DUntilItIsWornThrough) {
  process(3, 1.0 / 16, "min(z + 0.2, max(z, 0.27 - hypot(x, y)))",
          {"Step coat/Duration = 1", "Step coat/Deposit = film",
           "Step coat/Isotropic deposition = 0.002", "Step etch/Duration = 0.3",
           "Step etch/Isotropic etching = substrate: 1, film: 0.01"});
  EXPECT_LT(largest("z + 0.1", "hypot(x, y) > 0.5"), 0.2 / 16);
  EXPECT_NEAR(column("volume")[column("time").size() / 4], column("volume")[0], 0.002);
}

TEST_F(Processes, WhatIsEtchedAndFilledAgainInOneStepIsOfTheDeposit) {
  process(
      2, 1.0 / 32, "y",
      {"Step s/Duration = 0.35", "Step s/Isotropic etching = 2", "Step s/Etching factor = t < 0.2",
       "Step s/Deposit = a", "Step s/Isotropic deposition = 1", "Step strip/Duration = 0.3",
       "Step strip/Isotropic etching = a: 1"});
  EXPECT_LT(largest("y + 0.2"), 0.5 / 32);
}

TEST_F(Processes, GroupsOfStepsRepeatWithinEachOther) {
  process(2, 1.0 / 16, "y",
          {"Step a/Duration = 0.01", "Step a/Deposit = a", "Step a/Isotropic deposition = 1",
           "Step a/Cycles = 3", "Step b/Duration = 0.01", "Step b/Isotropic etching = 1",
           "Step b/Repeat from = a", "Step b/Cycles = 2"});
  EXPECT_EQ(figure("process_step"), 8);
  EXPECT_LT(largest("y - 0.04"), 1e-6);
  expect_refusal("process/bosch", "Process/Step etch/Repeat from=punch", "comes later");
  expect_refusal("process/bosch", "Process/Step punch/Cycles=5000", "at most 10000");
}

TEST_F(Processes, ATrenchGetsItsFluxInABoxOfAnyWidth) {
  for (const double width : {4.0, 1e6}) {
    process(2, 0, "min(y + 0.41, max(y - 0.01, 0.21 - abs(x)))",
            {"Step s/Duration = 1", "Step s/Source etching = 1"},
            {"Time/End=0", message("Constants=W=", width), "Mesh/Box=-W, -W/4 : W, W/4",
             "Mesh/Cell size=W/4", "Adaptivity/Cell size=0.02 + 0.25 * max(0, hypot(x, y) - 0.6)"});
    EXPECT_NEAR(largest("G", "abs(x) < 0.02", "flux"), 1 / std::sqrt(5), 0.01) << width;
  }
}

TEST_F(Processes, PolygonsAreExtrudedIntoAMask) {
  write_file(folder.path() / "mask.txt", "-1 -1\n0.2 -1\n0.2 0.3\n-1 0.3\n");
  process(3, 1.0 / 24, "min(z, max(surface, z - 0.2))",
          {"Material mask/Region = max(surface, -z)", "Step s/Duration = 0.1",
           "Step s/Beam etching = substrate: 1"},
          {"Level set/Initial surface=" + (folder.path() / "mask.txt").string()});
  EXPECT_LT(largest("z + 0.1", "x > 0.3 || y > 0.4"), 0.1 / 24);
  EXPECT_LT(largest("z - 0.2", "x < 0.1 && y < 0.2"), 0.1 / 24);
}

TEST_F(Processes, ATiltedBeamCastsAShadowIn3D) {
  const double h = 1.0 / 40;
  process(3, h, "min(z + 0.2, max(z, 0.2 - abs(x - 0.25)))",
          {"Material mask/Region = max(-0.2 - z, 0.2 - abs(x - 0.25))", "Step s/Duration = 0.05",
           "Step s/Beam etching = substrate: 1", "Step s/Beam direction = 3; 3; -4"},
          {"Mesh/Box=0, 0, -0.5 : 0.5, 0.125, 0.25", "Mesh/Cell size=1/8"});
  EXPECT_LT(largest("z + 0.2", "abs(x - 0.125) < 0.025"), 0.1 * h);
  EXPECT_LT(largest("z + 0.2 + 0.05 * 4 / sqrt(34)", "abs(x - 0.33) < 0.04"), 0.1 * h);
}

TEST_F(Processes, AYieldThatIsNotConvexCutsAConeIn3D) {
  std::string exact = "max(z - 0.16";
  for (int k = 1; k <= 30; ++k) {
    const double sine = std::sin(k * std::numbers::pi / 60);
    const double cosine = std::cos(k * std::numbers::pi / 60);
    exact += message(", ", sine, " * (hypot(x, y) - 0.4) + ", cosine, " * (z - 0.2) + ",
                     0.04 * (1 + 4 * sine * sine) * cosine);
  }
  const auto error = [&](double h) {
    process(3, h, "max(z - 0.2, hypot(x, y) - 0.4)",
            {"Step s/Duration = 0.04", "Step s/Beam etching = 1",
             "Step s/Yield = (1 + 4 * sin(theta)^2) * cos(theta)"});
    return largest(exact + ')', "z > -0.1");
  };
  EXPECT_GT(std::log2(error(1.0 / 16) / error(1.0 / 32)), 0.7);
}

TEST_F(Processes, WhatHasStuckDiffusesIn3D) {
  process(
      3, 1.0 / 20, "z",
      {"Residence time = 0.004", "Step s/Duration = 0.1", "Step s/Deposit = a",
       "Step s/Isotropic deposition = 1"},
      {"Surface quantity/Initial value=0", "Surface quantity/Diffusivity=1 / (0.004 * 8 * pi^2)",
       "Surface quantity/Source=0.2 * cos(2 * pi * x) * cos(2 * pi * y)"});
  EXPECT_LT(largest("z - 0.096 - 0.0098 * cos(2 * pi * x) * cos(2 * pi * y)"), 1e-3);
}

TEST_F(Processes, ASolidThatFillsTheMeshStopsTheRun) {
  EXPECT_EQ(run_with(example("process/spacer"),
                     {"Adaptivity/Finest cell size=1/16", "Process/Step coat/Duration=2"}),
            1);
  EXPECT_THAT(errors.str(), HasSubstr("no gas at the top of the mesh"));
}

TEST_F(Processes, TheMeshMustBeABoxThatIsOpenAtTheTop) {
  EXPECT_EQ(run_with(example("process/undercut"),
                     {"Mesh/Box=", "Mesh/File=" PROJECT_ROOT "/meshes/annulus.geo"}),
            2);
  EXPECT_THAT(errors.str(), HasSubstr("must fill a box"));
  EXPECT_EQ(run_with(example("process/undercut"), {"Mesh/Periodic=y"}), 2);
  EXPECT_THAT(errors.str(), HasSubstr("the last axis points up"));
}

TEST_F(Processes, MistakesNameTheirParameter) {
  for (const auto& [setting, cause] :
       {std::pair("Step strip/Isotropic etching=gat: 1",
                  "there is no material 'gat'; there are 'silicon', 'gate'"),
        {"Step strip/Isotropic etching=gate: -1", "none that is negative"},
        {"Step strip/Isotropic etching=1, 2", "one rate for each material"},
        {"Step strip/Duration=0", "Duration: '0' must be positive"},
        {"Step more/Beam etching=1", "more/Duration: not given"},
        {"Step strip/Source deposition=1", "Deposit: not given"},
        {"Step strip/Deposit=gate", "no rate of deposition"},
        {"Step coat/Deposit=<b>", "may hold only ASCII letters"},
        {"Step strip/Sticking=0.5", "Sticking: the model 'etching and deposition' has no use"},
        {"Step transfer/Yield=x * theta", "may use only theta"},
        {"Step transfer/Yield=1 / theta", "is not at theta = 0"},
        {"Step transfer/Beam direction=0, 1", "last component is negative"},
        {"Material silicon/Region=y", "this is the Substrate"},
        {"Residence time=1", "this needs G"}}) {
    EXPECT_EQ(run_with(example("process/spacer"), {message("Process/", setting)}), 2) << setting;
    EXPECT_THAT(errors.str(), HasSubstr(cause));
  }
}

}  // namespace
}  // namespace isofront::testing
