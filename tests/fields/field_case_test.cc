#include "fields/field_cases.h"

namespace isofront::testing {
namespace {

TEST(FieldCase, MeasuresMatchTheirExactValuesAndEndTheRun) {
  Case run(case_in_box<2>(0.04, R"(
    set Level set/Initial function = hypot(x, y + 1) - 0.5
    set Motion/Normal speed = 1
    set Motion/Mask = 0.55 - x
    set F u/Domain = outside
    set F u/Initial value = x + 2 * y
    set M moment/Formula = y + 1
    set M moment/Over = inside
    set M whole/Formula = moment
    set M whole/Over = domain
    set M lowest/Formula = u
    set M lowest/Over = outside
    set M lowest/Kind = min
    set M bend/Formula = kappa
    set M bend/Over = free front
    set M bend/Kind = mean
    set M dry/Formula = 1 + 0 * u
    set M dry/Over = boundary
    set M dry/Groups = bottom
    set M hidden/Formula = u
    set M hidden/Over = point
    set M hidden/Point = 0, -0.9
    set Time/Stop when = free_area < area - 0.5 && time > 0)"));
  EXPECT_NEAR(run.figure("moment").value(), 1.0 / 12, 3e-4);
  EXPECT_NEAR(run.figure("whole").value(), 4 * run.figure("moment").value(), 1e-12);
  EXPECT_NEAR(run.figure("lowest").value(), -3, 1e-12);
  EXPECT_NEAR(run.figure("bend").value(), 2, 0.02);
  EXPECT_NEAR(run.figure("dry").value(), 1, 1e-3);
  EXPECT_FALSE(run.figure("hidden").has_value());
  run.advance_to(1);
  EXPECT_TRUE(run.is_finished());
  EXPECT_NEAR(run.time(), std::hypot(0.55, 0.5) - 0.5, 0.04);
}

TEST(FieldCase, TheRunGoesOnAfterTheInsideHasVanished) {
  const Case run = finished(case_in_box<2>(0.1, R"(
    set Level set/Initial function = r - 0.3
    set Motion/Normal speed = -1
    set F w/Domain = inside
    set F w/Steady = true
    set F w/Diffusivity = 1
    set F w/Front value = 1
    set F w/Source = -1
    set F u/Domain = inside
    set F u/Diffusivity = 1
    set F u/Front value = w
    set F T/Domain = both
    set F T/Initial value = 1 + x
    set F T/Diffusivity = 1
    set F s/Domain = front
    set F s/Source = T
    set Time/End = 0.4)"));
  for (const char* const name : {"total_w", "total_u", "total_s"})
    EXPECT_EQ(run.figure(name), 0);
  EXPECT_NEAR(run.figure("total_T").value(), 4, 1e-3);
}

TEST(FieldCase, ResumesToTheBit) {
  const TemporaryFolder folder;
  const Parameters parameters = case_in_box<2>(
      0.25,
      fields_of_all_kinds + "\nset Motion/Surface diffusion = 1e-4\nset Motion/Mask = 0.4 + t - x");
  Case whole(parameters);
  whole.advance_to(0.03);
  whole.save(folder.path() / "checkpoint");
  Case resumed = Case::resumed(parameters, folder.path() / "checkpoint");
  EXPECT_EQ(resumed.row(), whole.row());
  whole.advance_to(1);
  resumed.advance_to(1);
  EXPECT_EQ(resumed.row(), whole.row());
  EXPECT_TRUE(resumed.simulation<2>()->field_at_vertices("c") ==
              whole.simulation<2>()->field_at_vertices("c"));
}

TEST(InTeamWithFields, FieldsAreThoseOfOneProcess) {
  const Parameters parameters = case_in_box<2>(0.25, fields_of_all_kinds);
  const Case alone = finished(parameters);
  const Case shared = finished(parameters, Team::everyone());
  for (const char* const name : {"total_c", "total_s", "pool", "probe", "volume"})
    EXPECT_NEAR(shared.figure(name).value() / alone.figure(name).value(), 1, 1e-3) << name;
  const auto total = [](const Case& run) {
    return run.figure("total_c").value() + run.figure("total_s").value() +
           2 * run.figure("pool").value();
  };
  EXPECT_NEAR(total(shared), total(Case(parameters)), 1e-11);
}

TEST(InTeamWithFields, AMemberWithoutFacetsJoinsAReaction) {
  const Parameters parameters = case_in_box<2>(1, R"(
    set Level set/Initial function = x + y + 1.7
    set Level set/Redistancing = never
    set F s/Domain = front
    set F s/Initial value = 1
    set F s/Diffusivity = 1
    set F s/Source = -s^2
    set F s/Exact = 1 / (1 + t)
    set Time/Step = 0.05)");
  EXPECT_LT(finished(parameters, Team::everyone()).figure("s_error_max").value(), 2e-3);
}

TEST(FieldCase, ATwoPhaseFlowCarriesAFieldAndACoverageSetsAnEtchRate) {
  const Case drop = finished(case_in_box<2>(0.2, R"(
    set Level set/Initial function = r - 0.5
    set Motion/Model = two-phase flow
    set Flow/Inertia = false
    set Flow/Boundary all/Groups = left, right, bottom, top
    set Flow/Boundary all/Velocity = 1; 0
    set F c/Domain = inside
    set F c/Initial value = 2 + x
    set F c/Exact = 2 + x - t
    set Time/End = 0.2)"));
  EXPECT_LT(drop.figure("c_error_max").value(), 0.02);
  const Case wafer = finished(case_in_box<2>(0.1, R"(
    set Level set/Initial function = y - 0.52
    set Motion/Model = etching and deposition
    set Process/Step etch/Duration = 0.5
    set Process/Step etch/Isotropic etching = 1
    set Process/Step etch/Etching factor = cover
    set F cover/Domain = front
    set F cover/Source = 4 * (1 - cover)
    set Exact solution/Level set = y - 0.52 + t - (1 - exp(-4 * t)) / 4)"));
  EXPECT_LT(wafer.figure("front_error_max").value(), 5e-3);
}

TEST(FieldCase, MistakesAreRefusedAtTheStartByName) {
  const std::string fields =
      "set Level set/Initial function = r - 0.5\nset F u/Domain = inside\nset F s/Domain = "
      "front\nset F p/Domain = global\n";
  std::string many;
  for (std::size_t k = 0; k < most_fields; ++k)
    many += message("set F f", k, "/Domain = global\n");
  for (const auto& [lines, complaint] : std::vector<std::pair<std::string, std::string>>{
           {"set R a/Equation = u -> U\nset R a/Rate = 1", "no field 'U'"},
           {"set R a/Equation = u + s\nset R a/Rate = 1", "expected an equation"},
           {"set Definitions = r = x, a = b + 1, b = 2 * a", "a needs b needs a"},
           {"set F u/Initial value = p\nset F p/Initial value = m\nset M m/Formula = u\nset M "
            "m/Over = inside",
            "circular"},
           {"set F u/Source = s", "s lives only on the front, but is used inside"},
           {"set F u/Diffusivity = kappa", "the curvature lives only on the front"},
           {"set F p/Source = x", "a global number has no place"},
           {"set M m/Formula = u\nset M m/Over = domain", "u lives only inside"},
           {"set F u/Diffusivity = x", "Diffusivity: the value is negative"},
           {"set F s/Diffusivity = -1 - s", "Diffusivity of the field s is negative"},
           {"set F s/Source = 1 / s", "Source: the value is infinite"},
           {"set F s/Front value = 1", "this is for a field in the bulk"},
           {"set F v/Source = 1", "Field v/Domain: this must be given"},
           {"set F t/Domain = front", "cannot use the name 't'"},
           {"set F u/Steady = true\nset F u/Diffusivity = 1\nset F u/Source = 1",
            "the field u could not be solved"},
           {"set M m/Formula = 1\nset M m/Over = point\nset M m/Point = 3, 0", "outside the mesh"},
           {"set Time/Stop when = totl_u > 1", "unknown name 'totl_u'"},
           {many, "at most 50 fields"}})
    EXPECT_THAT(error_of([&, &own = lines] { Case(case_in_box<2>(0.25, fields + own)); }),
                HasSubstr(complaint))
        << lines;
}

TEST(FieldCase, AUsersNamesKeepTheirCaseAndHideTheBuiltInOnes) {
  const Case run = finished(case_in_box<2>(0.25, R"(
    set Constants = area = 3
    set Level set/Initial function = r - 0.5
    set F a/Domain = global
    set F A/Domain = global
    set F a/Source = area
    set F A/Source = volume)"));
  EXPECT_NEAR(run.figure("a").value(), 3, 1e-9);
  EXPECT_NEAR(run.figure("A").value(), run.statistics().volume, 1e-9);
}

template <typename>
class MovingRegions : public ::testing::Test {};
TYPED_TEST_SUITE(MovingRegions, Dimensions);

TYPED_TEST(MovingRegions, AFrontFollowsAMaskThatRecedes) {
  constexpr int dim = TypeParam::value;
  const Case run = finished(case_in_box<dim>(dim == 2 ? 0.05 : 0.2, R"(
    set Level set/Initial function = r - 0.6
    set Motion/Normal speed = 1
    set Motion/Mask = 0.62 + 0.3 * t - r
    set Exact solution/Level set = r - 0.62 - 0.3 * t
    set Time/Fixed step = 0.025
    set Time/End = 0.2)"));
  EXPECT_LT(run.figure("front_error_max").value(), dim == 2 ? 1e-3 : 2e-2);
  EXPECT_THAT(run.warnings(), ::testing::Each(HasSubstr("is set again")));
}

TEST(MovingRegions, ASourceIgnitesFarAwayAndLeavesItsTrack) {
  const Case run = finished(case_in_box<2>(0.2, R"(
    set Adaptivity/Finest cell size = 0.03
    set Level set/Initial function = hypot(x, y + 0.6) - 0.2
    set Motion/Source = t > 0.2 ? hypot(x + 0.7 - t, y - 0.5) - 0.2 : 1
    set Exact solution/Level set = min(hypot(x, y + 0.6), hypot(max(0, abs(x + 0.1) - 0.4), y - 0.5)) - 0.2)"));
  EXPECT_EQ(run.statistics().components, 2U);
  EXPECT_LT(run.figure("front_error_max").value(), 4e-3);
}

template <typename>
class Drift : public ::testing::Test {};
TYPED_TEST_SUITE(Drift, Dimensions);

TYPED_TEST(Drift, AWindShiftsTheCirclesAroundASource) {
  constexpr int dim = TypeParam::value;
  const std::string lines =
      message("set Arrival time/Drift = 0.8; 0", dim == 3 ? "; 0" : "",
              "\nset Arrival time/Source points = 0, 0", dim == 3 ? ", 0" : "", R"(
    set Problem = arrival time
    set Exact solution/Arrival time = (sqrt(0.64 * x^2 + 0.36 * r^2) - 0.8 * x) / 0.36)");
  EXPECT_LT(Case(case_in_box<dim>(0.21, lines)).figure("T_error_max").value(), 1e-4);
  EXPECT_THAT(error_of([&] {
                Case(case_in_box<dim>(0.5, lines, {{"Arrival time/Speed", "0.4"}}));
              }),
              HasSubstr("the Drift is 2 times the Speed"));
}

// In a frame that turns with the wind, the fronts are circles around the source's first place.
TEST(Drift, ASwirlIsSecondOrder) {
  const auto error = [](double cell_size) {
    const Case run(case_in_box<2>(cell_size, R"(
      set Problem = arrival time
      set Arrival time/Drift = -0.5 * y; 0.5 * x
      set Arrival time/Source points = 0.3, 0)"));
    const MeshFrame frame = run.solution();
    const Mesh<2>& mesh = *std::get<const Mesh<2>*>(frame.mesh);
    double sum = 0;
    for (Index v = 0; v < mesh.n_vertices(); ++v)
      if (const double time = frame.fields[0].values[v]; mesh.point(v).norm() < 0.8)
        sum += std::abs(
            mesh.point(v).distance({0.3 * std::cos(time / 2), 0.3 * std::sin(time / 2)}) - time);
    return sum / mesh.n_vertices();
  };
  EXPECT_GT(error(0.1) / error(0.025), 9);
}

}  // namespace
}  // namespace isofront::testing
