#include "support.h"

#include "app/front_fixture.h"

namespace isofront::testing {
namespace {

class Optimizing : public FrontProgram {
 protected:
  void cantilever(std::vector<std::string> settings) {
    settings.insert(settings.begin(), {"Mesh/Cell size=1/24", "Output/Report=false",
                                       "Output/Fitted mesh=false", "Output/Interval=0"});
    succeed("optimization/cantilever", settings);
  }
};

TEST_F(Optimizing, TheFullDesignDoesAsWellAsSeededHoles) {
  cantilever({});
  const double seeded = figure("compliance");
  for (const char* const start : {"Level set/Initial function=-1",
                                  "Level set/Initial function=0.05 - hypot(x - 1, y - 0.5)"}) {
    cantilever({start});
    EXPECT_NEAR(figure("volume"), 1, 0.01);
    EXPECT_LT(figure("compliance"), 1.05 * seeded);
  }
}

TEST_F(Optimizing, HolesOpenIn3D) {
  succeed("optimization/cantilever-3d", {"Level set/Initial function=-1", "Mesh/Cell size=1/12",
                                         "Time/End=4", "Output/Report=false"});
  EXPECT_LT(figure("volume"), 0.95 * column("volume")[0]);
  EXPECT_LT(figure("compliance"), 1.05 * column("compliance")[0]);
}

TEST_F(Optimizing, AFrontThroughVerticesGivesOneResultHoweverItIsRounded) {
  const auto after = [&](const std::string& rounding) {
    cantilever(
        {"Level set/Initial function=-cos(4*pi*x) * cos(4*pi*y) - 0.5" + rounding, "Time/End=15"});
    return figure("compliance");
  };
  EXPECT_NEAR(after(" + 1e-14") / after(" - 1e-14"), 1, 1e-6);
}

TEST_F(Optimizing, TheInverterInvertsAndSettlesOnItsBounds) {
  succeed("optimization/inverter", {"Time/End=200", "Output/Report=false", "Output/Interval=0"});
  EXPECT_LT(figure("output"), -80);
  EXPECT_NEAR(figure("input"), 150, 3);
  EXPECT_NEAR(figure("give"), 150, 3);
}

TEST_F(Optimizing, AStressNormRoundsTheInnerCornerOfTheBracket) {
  constexpr double h = 0.025;
  // Of a place beside the corner, and 0.01 off the mask.
  const auto gap_after = [&](std::vector<std::string> settings) {
    settings.insert(settings.end(), {message("Mesh/Cell size=", h), "Output/Report=false"});
    succeed("optimization/l-bracket", settings);
    return std::ranges::min(values_at(last_front().points, "hypot(x - 0.44, y - 0.41)"));
  };
  const double stiffest =
      gap_after({"Shape optimization/Criterion stress/Weight=0", "Time/End=50"});
  const double stress = figure("stress");
  EXPECT_THAT(errors.str(), HasSubstr("follows norms of the exponent"));
  EXPECT_GT(gap_after({"Time/End=160"}), stiffest + h / 2);
  EXPECT_LT(figure("stress"), 0.75 * stress);
}

TEST_F(Optimizing, MembersKeepALeastThickness) {
  cantilever({"Shape optimization/Least thickness=0.15", "Time/End=150"});
  EXPECT_GT(column("thinness")[40], 0.3);
  EXPECT_LT(figure("thinness"), 0.02);
}

TEST_F(Optimizing, ABoundThatIsMissedIsAWarning) {
  cantilever({"Shape optimization/Criterion peak/Formula=von_mises",
              "Shape optimization/Criterion peak/At most=1e-3", "Time/End=2"});
  EXPECT_THAT(errors.str(), HasSubstr("misses its bound"));
}

TEST_F(Optimizing, ACriterionWithTheNameOfAnotherColumnIsAWarning) {
  cantilever({"Shape optimization/Criterion volume/Formula=von_mises", "Time/End=1"});
  EXPECT_THAT(errors.str(), HasSubstr("two columns named 'volume'"));
}

TEST_F(Optimizing, MistakesInCriteriaNameTheirCause) {
  const std::string stress = "Shape optimization/Criterion stress/";
  expect_refusal("optimization/l-bracket", stress + "Formula=von_misses", "von_misses");
  expect_refusal("optimization/l-bracket", stress + "Formula=t * energy", "no time");
  expect_refusal("optimization/l-bracket", stress + "Load case=2", "Load case");
  expect_refusal("optimization/l-bracket", stress + "Exponent=0.5", "from 1 to 100");
  expect_refusal("optimization/inverter", "Shape optimization/Open holes=false",
                 "there is no front");
  expect_refusal("optimization/pipe-bend", "Shape optimization/Open holes=true",
                 "elasticity and diffusion");
}

}  // namespace
}  // namespace isofront::testing
