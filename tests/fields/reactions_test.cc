#include "fields/field_cases.h"

#include <rapidcheck/gtest.h>

namespace isofront::testing {
namespace {

TEST(Reactions, TotalsAreKeptAndStayPositiveThroughMergingAndAdaptation) {
  Case run(case_in_box<2>(0.25, R"(
    set Adaptivity/Finest cell size = 0.05
    set Level set/Initial function = hypot(abs(x) - 0.35, y) - 0.3
    set Motion/Normal speed = 1
    set F c/Domain = inside
    set F c/Initial value = x > 0
    set F c/Diffusivity = 1
    set F s/Domain = front
    set F o/Domain = outside
    set F o/Diffusivity = 1
    set R binding/Equation = 2 c -> s
    set R binding/Rate = 1e5 * (c^2 - s)
    set R release/Equation = s -> 3 o
    set R release/Rate = s
    set Time/End = 0.12)"));
  const auto total = [&] {
    return run.figure("total_c").value() / 2 + run.figure("total_s").value() +
           run.figure("total_o").value() / 3;
  };
  const double start = total();
  while (!run.is_finished()) {
    run.step(run.end());
    ASSERT_NEAR(total() / start, 1, 1e-11);
    ASSERT_GE(std::ranges::min(run.simulation<2>()->field_on_front("s")), 0);
  }
  EXPECT_EQ(run.statistics().components, 1U);
  EXPECT_LT(run.statistics().step, 300U);
  EXPECT_GT(run.figure("total_o").value(), 0.01 * start);
}

RC_GTEST_PROP(Reactions, AStiffOneEndsAtItsEquilibriumInFewSteps, (unsigned int seed)) {
  const double rate = std::pow(10.0, 5 + seed % 5);
  const double amount = std::pow(10.0, static_cast<int>(seed / 5 % 19) - 12);
  const char* const domain = std::array{"front", "inside", "both", "global"}[seed / 3 % 4];
  const Case run = finished(case_in_box<2>(
      0.5, message(R"(
    set Level set/Initial function = r - 0.7
    set R decay/Equation = A <-> 2 B
    set F A/Domain = )",
                   domain, "\nset F B/Domain = ", domain, "\nset F A/Initial value = ", amount,
                   "\nset R decay/Rate = ", rate, " * (A - B)")));
  const std::string prefix = std::string(domain) == "global" ? "" : "total_";
  RC_ASSERT(std::abs(run.figure(prefix + "A").value() / run.figure(prefix + "B").value() - 1) <
            1e-6);
  RC_ASSERT(run.statistics().step < 40U);
}

TEST(Reactions, GMayReadItselfAndASinkMayMakeAFieldNegative) {
  const Case run = finished(case_in_box<2>(0.05, R"(
    set Level set/Initial function = r - 0.5
    set Surface quantity/Initial value = 1
    set Surface quantity/Source = -G * kappa
    set Exact solution/Surface quantity = exp(-2 * t)
    set F u/Domain = inside
    set F u/Source = -1
    set F u/Exact = -t
    set Time/End = 0.5)"));
  EXPECT_LT(run.figure("G_error_max").value(), 5e-3);
  EXPECT_LT(run.figure("u_error_max").value(), 1e-9);
}

TEST(Reactions, AFieldThatBlowsUpIsNamed) {
  for (const char* const step : {"0", "0.5"})
    EXPECT_THAT(error_of<RunError>([&] {
                  finished(case_in_box<2>(0.25, R"(
                    set Level set/Initial function = r - 0.5
                    set F fuse/Domain = front
                    set F fuse/Initial value = 1
                    set F fuse/Source = fuse^2
                    set Time/End = 2)",
                                          {{"Time/Fixed step", step}}));
                }),
                HasSubstr("field fuse"));
}

TEST(Reactions, ASourceThatJumpsInTimeIsCountedExactly) {
  const Case run = finished(case_in_box<2>(0.25, R"(
    set Level set/Initial function = r - 0.5
    set F p/Domain = global
    set F p/Source = t > 0.3 ? 2 : 1)"));
  EXPECT_NEAR(run.figure("p").value(), 1.7, 1e-8);
}

TEST(Reactions, AProgramSetsThemUpWithFunctionsAndReadsThemInItsSpeed) {
  Problem<2> problem = problem_of<2>("r - 0.3", "", "", 0.5);
  const FieldLaw<2> one = law_of<2>(formula("1").scalar_function<2>());
  const FieldLaw<2> as_much{[](const auto& inputs, auto results) {
                              std::ranges::copy(inputs.values[0], results.begin());
                            },
                            {"fuel"}};
  const FieldReadings<2> readings;
  problem.fields.fields.push_back({.name = "fuel", .initial_value = one});
  problem.fields.reactions.push_back({{{"fuel", -1}}, as_much});
  problem.fields.readings = readings;
  problem.motion = {.normal_speed = readings.on_front("fuel"), .is_coupled = true};
  Simulation<2> simulation(shaken_mesh<2>(40), problem);
  simulation.run();
  // The total falls as exp(-t), so  r dr/dt = 0.3 exp(-t).
  EXPECT_LT(front_errors(simulation.front(), "r - sqrt(0.09 + 0.6 * (1 - exp(-0.5)))").max, 3e-3);
}

}  // namespace
}  // namespace isofront::testing
