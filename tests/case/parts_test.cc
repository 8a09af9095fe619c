// Each kind of registered part is written here as its own file would have it.

#include "support.h"

#include <isofront/case/measure.h>

#include "case/boundary_condition.h"
#include "evolution/level_set.h"

namespace isofront::testing {
namespace {

/// Takes the parts that a test registers out again.
class Parts : public ::testing::Test {
 protected:
  ~Parts() override {
    detail::measure_kinds().erase("test");
    detail::physics_kinds().clear();
    boundary_kinds().erase("test");
    transport_kinds<2>().erase(rank);
    transport_kinds<3>().erase(rank);
  }

  /// A ball of radius 0.3, or what the `changes` make of it.
  static Parameters ball(int dim, const CaseSettings& changes) {
    return parameters_from_text(R"(
      subsection Level set
        set Initial function = sqrt(x^2 + y^2 + z^2) - 0.3
      end
      subsection Time
        set End = 0.2
      end
      subsection Mesh
        set Cell size = 1/12
        set Box = )" + std::string(dim == 2 ? "-1, -1 : 1, 1" : "-1, -1, -1 : 1, 1, 1") +
                                    "\nend",
                                changes);
  }

  static constexpr int rank = 1000;
};

class Column : public Measure {
 public:
  static void declare(Parameters& parameters) {
    parameters.declare({"Column/Name", "per_time", ""});
    parameters.declare({"Column/Start", "1", ""});
  }

  explicit Column(const Parameters& parameters)
      : name_(parameters.text("Column/Name")),
        start_(parameters.number("Column/Start", Parameters::Range::not_negative)) {}

  Figures figures(const Case& subject) const override {
    return {{name_, subject.statistics().volume / (start_ + subject.time())}};
  }

 private:
  std::string name_;
  double start_;
};

TEST_F(Parts, AMeasureAddsTheLastColumn) {
  EXPECT_TRUE(register_measure<Column>("test"));
  Case disc(ball(2, {{"Motion/Normal speed", "1"}}));
  disc.run();
  EXPECT_EQ(disc.row().back(), Figures::value_type("per_time", disc.statistics().volume / 1.2));
  const Archive saved;
  disc.save(saved);
  EXPECT_EQ(Case(disc.parameters(), saved).row(), disc.row());
  EXPECT_THAT(error_of([] {
                Case(ball(2, {{"Column/Name", "area"}})).run();
              }),
              HasSubstr("two columns named 'area'"));
  EXPECT_THAT(error_of([] {
                Case(ball(2, {{"Column/Start", "0"}})).run();
              }),
              HasSubstr("not finite"));
}

/// Offers a number that grows with the time, under the name `first` or `second`.
template <int dim, int number>
class Ramp : public CoupledPhysics<dim> {
 public:
  static std::string name() { return number == 1 ? "first" : "second"; }
  static void declare(Parameters& parameters) { parameters.declare({"Ramps/" + name(), "", ""}); }
  static bool is_wanted(const Parameters& parameters) { return parameters.has("Ramps/" + name()); }

  Ramp(const Parameters& parameters, const Mesh<dim>& /*mesh*/)
      : rate_(parameters.number("Ramps/" + name(), Parameters::Range::positive)) {}

  Fields formula_fields() const override {
    return {{name(),
             {pointwise(
                  [this](const Point<3>&, double time) { return value_ + rate_ * (time - time_); }),
              true}}};
  }
  void update(const Scene<dim>& scene) override {
    value_ += rate_ * (scene.time - time_);
    time_ = scene.time;
  }
  Advice<dim> advice() const override {
    return {.largest_step = 0.04 / number, .warnings = {name()}};
  }
  Figures figures() const override { return {{name(), value_}}; }
  void archive(const Archive& archive) override {
    archive("value", value_);
    archive("time", time_);
  }

 private:
  double rate_;
  double value_ = 0;
  double time_ = 0;
};

template <int dim>
using FirstRamp = Ramp<dim, 1>;
template <int dim>
using SecondRamp = Ramp<dim, 2>;

TEST_F(Parts, TwoPhysicsDriveOneFrontAndResume) {
  register_physics<FirstRamp>("first");
  register_physics<SecondRamp>("second");
  const Case plain(ball(2, {}));
  EXPECT_EQ(plain.results(), (Figures{{"free_area", plain.statistics().free_area}}));
  for (const int dim : {2, 3}) {
    const Parameters parameters = ball(
        dim,
        {{"Ramps/first", "8"}, {"Ramps/second", "3"}, {"Motion/Normal speed", "first - second"}});
    Case whole(parameters);
    whole.advance_to(0.1);
    EXPECT_LE(whole.statistics().dt, 0.02);
    const Archive saved;
    whole.save(saved);
    Case resumed(parameters, saved);
    whole.run();
    resumed.run();
    EXPECT_EQ(resumed.row(), whole.row());
    EXPECT_THAT(whole.warnings(), ::testing::ElementsAre("first", "second"));
    EXPECT_NEAR(whole.figure("second").value(), 0.6, 1e-12);
    // The radius grows by (8 - 3) t^2 / 2.
    EXPECT_LT(dim == 2 ? front_errors(whole.simulation<2>()->front(), "r - 0.4").max
                       : front_errors(whole.simulation<3>()->front(), "r - 0.4").max,
              2e-3);
  }
}

/// Gives phi on the whole boundary by a formula.
template <int dim>
class GivenPhi : public FrontCondition<dim> {
 public:
  static void declare(Parameters& parameters) { parameters.declare({"Boundary/Phi", "", ""}); }

  GivenPhi(const Parameters& parameters, const Mesh<dim>& /*mesh*/)
      : given_(parameters.nonzero_formula("Boundary/Phi")) {}

  BoundaryRule<dim> rule() const override {
    if (!given_)
      return {};
    return [function = given_->scalar_function<dim>()](const Mesh<dim>& mesh,
                                                       std::span<const Index> vertices, double time,
                                                       std::span<double> phi) {
      for (const Index vertex : vertices)
        function({&mesh.point(vertex), 1}, time, phi.subspan(vertex, 1));
    };
  }

 private:
  std::optional<Formula> given_;
};

// By itself, a slanted plane would turn to meet the inlet at a right angle.
TEST_F(Parts, ABoundaryConditionFeedsASlantedPlaneToEachTransport) {
  register_front_condition<GivenPhi>("test");
  const std::string plane = "0.6 * x + 0.8 * y - 0.6 * t";
  for (const char* const scheme : {"high order", "upwind"}) {
    const auto error = [&](const std::string& given) {
      Case slant(ball(2, {{"Level set/Initial function", plane},
                          {"Level set/Scheme", scheme},
                          {"Level set/Redistancing", "never"},
                          {"Motion/Velocity", "1; 0"},
                          {"Time/CFL", "0.5"},
                          {"Boundary/Phi", given}}));
      slant.run();
      const Front<2>& front = slant.simulation<2>()->front();
      return std::abs(
          std::ranges::min(front.points, {}, [](const Point<2>& p) { return p[0]; })[1] - 0.9);
    };
    EXPECT_GT(error(""), 0.05) << scheme;
    EXPECT_LT(error(plane), 1e-9) << scheme;
  }
}

/// Lowers a distance at the unit speed, which is exact.
template <int dim>
class Lowering : public Transport<dim> {
 public:
  static std::optional<TransportNeeds<dim>> needs(const TransportSetup<dim>& setup) {
    if (!setup.motion.normal_speed)
      return std::nullopt;
    return TransportNeeds<dim>{.stencils = OperatorNeeds()};
  }

  explicit Lowering(LevelSet<dim>& level_set) : level_set_(level_set) {}

  TakenStep move(const StepRequest& request, const StepInputs& /*inputs*/) override {
    StepBound bound = request.bound;
    bound.lower_to({0.01, StepLimit::stability});
    TakenStep taken = request.longest_within(bound);
    std::vector<double> values = level_set_.fit().values();
    for (double& value : values)
      value -= taken.length;
    level_set_.take_values(values, request.time_after(taken.length));
    return taken;
  }

 private:
  LevelSet<dim>& level_set_;
};

TEST_F(Parts, ATransportGetsTheBandAndTheMeshFromItsLevelSet) {
  EXPECT_TRUE(register_transport<Lowering>(rank));
  Case disc(ball(2, {{"Motion/Normal speed", "1"}, {"Adaptivity/Finest cell size", "1/40"}}));
  const std::size_t at_start = disc.statistics().vertices;
  disc.run();
  EXPECT_EQ(disc.statistics().step, 20);
  EXPECT_GT(disc.statistics().vertices, at_start);
  EXPECT_LT(front_errors(disc.simulation<2>()->front(), "r - 0.5").max, 0.5 / (40 * 40));
  EXPECT_TRUE(disc.warnings().empty());
}

}  // namespace
}  // namespace isofront::testing
