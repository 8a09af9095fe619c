#include "support.h"

#include <isofront/models/model.h>

#include "app/program_fixture.h"
#include "base/describe.h"

namespace isofront::testing {
namespace {

const fs::path cantilever = PROJECT_ROOT "/prm/optimization/cantilever.prm";

template <int dim>
struct ShrinkingModel : Model<dim> {
  static void declare(Parameters& /*parameters*/) {}
  ShrinkingModel(const Parameters& /*parameters*/, const Mesh<dim>& /*mesh*/) {}
  Motion<dim> motion() const override {
    return motion_of<dim>(MotionFormulas{.normal_speed = Formula("-1")});
  }
};

TEST_F(Program, AModelReplacesOneOfTheSameName) {
  const auto built_in = detail::model_kinds();
  EXPECT_FALSE(register_model<ShrinkingModel>("prescribed"));
  const int status = run(growing, {"--set", "Motion/Normal speed=0"});
  detail::model_kinds() = built_in;
  ASSERT_EQ(status, 0) << errors.str();
  EXPECT_NEAR(figure("volume"), std::numbers::pi / 16, 0.01);
}

TEST_F(Program, DiffusionMovesAFrontAtSecondOrder) {
  // With a unit source inside, the speed is the radius over the dimension.
  const auto error = [&](int cells, int dim) {
    EXPECT_EQ(run_with(write_file(folder.path() / "case.prm", R"(set Motion/Model = diffusion
      set Motion/Normal speed = flux
      set Diffusion/Source = 1
      set Level set/Initial function = x^2 + y^2 + z^2 - 0.25
      set Time/End = 0.5)"),
                       {dim == 2 ? "Mesh/Box=-1, -1 : 1, 1" : "Mesh/Box=0, 0, 0 : 0.8, 0.8, 0.8",
                        "Boundary/Default=mirror", message("Mesh/Cell size=1/", cells),
                        message("Exact solution/Level set=sqrt(x^2 + y^2 + z^2) - 0.5*exp(t/", dim,
                                ')')}),
              0)
        << errors.str();
    return figure("front_error_mean");
  };
  EXPECT_GT(error(12, 2) / error(48, 2), 10);
  EXPECT_LT(error(12, 3), 0.02 / 12);
}

TEST_F(Program, KellysEstimateRefinesAtASingularity) {
  const fs::path file = write_file(folder.path() / "case.prm", R"prm(set Mesh/Box = -1, 0 : 1, 1
    set Motion/Model = diffusion
    set Level set/Initial function = y - 0.83
    set Diffusion/Front value = sqrt(hypot(x, y) - x)
    set Exact solution/Field = sqrt(hypot(x, y) - x)
    subsection Diffusion
      subsection Boundary sides
        set Groups = left, right, bottom
        set Where = y > 0 || x >= 0 || x == -1
        set Value = sqrt(hypot(x, y) - x)
      end
    end
    set Time/End = 0)prm");
  ASSERT_EQ(run_with(file, {"Mesh/Cell size=0.25", "Finite elements/Tolerance=0.02"}), 0)
      << errors.str();
  const double adaptive = figure("field_error_rms");
  ASSERT_EQ(
      run_with(file, {message("Mesh/Cell size=1/", std::ceil(std::sqrt(figure("vertices") / 2)))}),
      0);
  EXPECT_LT(adaptive, figure("field_error_rms") / 4);
}

// Each modulus gives the same problem with other rounding, which must tip no decision.
TEST_F(Program, CantileverTakesTheSameStepsInAnyUnitOfStiffness) {
  const auto area_for = [&](const std::string& modulus) {
    EXPECT_EQ(run_with(cantilever, {"Mesh/Cell size=1/16", "Time/End=5", "Output/Report=false",
                                    "Elasticity/Young modulus=" + modulus}),
              0);
    return figure("area");
  };
  const double area = area_for("1");
  for (const char* const modulus : {"0.1", "3", "7", "210e9"})
    EXPECT_NEAR(area_for(modulus), area, 1e-5 * area) << modulus;
}

TEST_F(Program, CoarseCantileverSettlesAndItsFittedMeshIsAsStiff) {
  ASSERT_EQ(
      run_with(cantilever, {"Mesh/Cell size=1/24", "Motion/Mask=hypot(x - 0.5, y - 0.9) - 0.06",
                            "Motion/Source=hypot(x - 1.9, y - 0.9) - 0.08"}),
      0)
      << errors.str();
  const double compliance = figure("compliance");
  EXPECT_LT(figure("step"), 500);
  EXPECT_LT(compliance, 70);
  EXPECT_NEAR(figure("volume"), 1, 0.005);

  fs::copy_file(output / "fitted.msh", folder.path() / "fitted.msh");
  const fs::path file = write_file(folder.path() / "check.prm", R"(set Mesh/File = fitted.msh
    set Level set/Initial region = inside
    set Level set/Redistancing = never
    set Motion/Model = elasticity
    set Finite elements/Ersatz parameter = 1e-3
    set Elasticity/Boundary left/Displacement = 0; 0
    set Elasticity/Boundary right/Force = 0; -1
    set Elasticity/Boundary right/Where = abs(y - 0.5) < 0.05
    set Time/End = 0)");
  ASSERT_EQ(run(file), 0) << errors.str();
  EXPECT_NEAR(figure("compliance") / compliance, 1, 0.03);
  const std::vector<double> points = array_in("solution/solution-00000.vtu", "points");
  const std::vector<double> phi = array_in("solution/solution-00000.vtu", "phi");
  for (std::size_t v = 0; v < phi.size(); ++v) {
    EXPECT_FALSE(std::hypot(points[3 * v] - 0.5, points[3 * v + 1] - 0.9) < 0.05 && phi[v] < 0);
    EXPECT_FALSE(std::hypot(points[3 * v] - 1.9, points[3 * v + 1] - 0.9) < 0.07 && phi[v] > 0);
  }

  const std::string first = read_file(output / "statistics.csv");
  ASSERT_EQ(run(output / "parameters.prm"), 0) << errors.str();
  EXPECT_EQ(read_file(output / "statistics.csv"), first);
}

TEST_F(Program, MistakesInAModelNameTheirParameter) {
  for (const auto& [assignment, cause] :
       {std::pair("Elasticity/Boundary lid/Traction=0; 1", "there is no boundary 'lid'"),
        {"Elasticity/Boundary left/Displacment=0; 0",
         "did you mean 'Elasticity/Boundary left/Displacement'"},
        {"Elasticity/Boundary left/Displacement=0", "Displacement: expected 2 components"},
        {"Elasticity/Boundary left/Displacement=0; free",
         "nothing holds the body in the direction y"},
        {"Elasticity/Boundary right/Where=y > 7", "Force: no part of the boundary"},
        {"Elasticity/Boundary right/Only in domain=true", "stay in place"},
        {"Elasticity/Poisson ratio=0.5", "between -1 and 0.5"},
        {"Stokes/Viscosity=2", "Viscosity: the model 'shape optimization' has no use for this"},
        {"Motion/Normal speed=1", "has no use for this"},
        {"Shape optimization/Volume fraction=1", "less than 1"},
        {"Shape optimization/Objective=thermal compliance",
         "Front condition: an optimization needs"}}) {
    EXPECT_EQ(run_with(cantilever, {"Mesh/Cell size=0.1", assignment}), 2) << assignment;
    EXPECT_THAT(errors.str(), HasSubstr(cause));
    EXPECT_FALSE(fs::exists(output));
  }
}

}  // namespace
}  // namespace isofront::testing
