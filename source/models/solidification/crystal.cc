#include <isofront/fem/solidification.h>
#include <isofront/models/model.h>

#include "base/describe.h"
#include "geometry/front/front_share.h"
#include "models/conditions.h"
#include "models/finite_elements.h"
#include "models/walls.h"

namespace isofront {
namespace {

ConditionKeys heat_keys() {
  return {.section = "Solidification",
          .kinds = {"Temperature", "Inflow", "Total inflow"},
          .is_vector = false,
          .has_domain = false};
}

std::string initial_temperature_path(std::string phase) {
  phase[0] = static_cast<char>(std::tolower(phase[0]));
  return message("Solidification/Initial ", phase, " temperature");
}

/// A solid that grows into its melt.
template <int dim>
class Crystal : public CoupledModel<dim> {
 public:
  static constexpr bool has_walls = true;

  static constexpr bool revolves = true;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters) {
    for (const char* const phase : {"Solid", "Liquid"}) {
      const auto path = [&](const char* key) { return message("Solidification/", phase, key); };
      parameters.declare({path(" conductivity"), "1", "Positive."});
      parameters.declare({path(" heat capacity"), "1", "For each volume; positive."});
      parameters.declare({initial_temperature_path(phase), "",
                          "A formula in `x, y, z` that is also read up to a cell beyond the front. "
                          "By default the melting temperature."});
    }
    parameters.declare({"Solidification/Latent heat", "1", "For each volume; positive."});
    parameters.declare({"Solidification/Melting temperature", "0", "Of a flat front at rest."});
    using enum Formula::Variable;
    parameters.declare(
        {.path = "Solidification/Capillarity",
         .default_value = "0",
         .description = "The surface energy over the entropy of melting, a formula in `x, y, z, t, "
                        "nx, ny, nz`. If it is constant, it times `kappa` lowers the front's "
                        "temperature.",
         .variables = {nx, ny, nz}});
    parameters.declare(
        {.path = "Solidification/Kinetic coefficient",
         .default_value = "0",
         .description = "Such a formula too. It times the speed lowers the front's temperature.",
         .variables = {nx, ny, nz}});
    parameters.declare(
        {"Solidification/Nucleation undercooling", "",
         "How far below the melting temperature the liquid starts to freeze on a boundary with a "
         "condition. By default 0 if there is no solid at the start, and else never."});
    declare_conditions(parameters, heat_keys());
    declare_solver(parameters);
  }

  Crystal(const Parameters& parameters, const Mesh<dim>& mesh)
      : solver_(problem_of(parameters, mesh)),
        angles_(contact_angles(parameters, mesh)),
        has_conditions_(!parameters.subsections("Solidification/Boundary *").empty()) {}

  Motion<dim> motion() const override {
    return {.normal_speed = solver_.normal_speed(),
            .contact_angles = angles_,
            .starts_fronts = has_conditions_};
  }
  Advice<dim> advice() const override {
    return {.largest_step = solver_.largest_step(),
            .cut_out = solver_.new_films(Side::outside),
            .filled_in = solver_.new_films(Side::inside)};
  }
  Figures figures() const override { return figures_; }
  void archive(const Archive& archive) override { solver_.archive(archive); }

  void update(const Scene<dim>& scene) override {
    solver_.advance(scene);
    const std::vector<Point<dim>>& points = scene.front.points;
    using Figure = std::optional<double>;
    std::array<Figure, 2> tip;
    if (!points.empty()) {
      const auto own = std::ranges::max_element(points, {}, [](const auto& x) { return x.norm(); });
      const auto [distance, speed] =
          with_least(scene.front, -own->norm(),
                     std::array{own->norm(), solver_.speeds()[own - points.begin()]});
      tip = {distance, speed};
    }
    figures_ = {{"tip_distance", tip[0]},
                {"tip_speed", tip[1]},
                {"heat", solver_.heat()},
                {"unknowns", solver_.unknowns()},
                {"iterations", solver_.iterations()}};
  }

  std::vector<OutputField> mesh_fields(const Mesh<dim>& mesh) const override {
    return {{"temperature", solver_.temperature().at_vertices(mesh)}};
  }
  std::vector<OutputField> front_fields() const override {
    return {{"temperature", solver_.front_temperatures()}};
  }

 private:
  static SolidificationProblem<dim> problem_of(const Parameters& parameters,
                                               const Mesh<dim>& mesh) {
    using enum Formula::Variable;
    const auto path = [](const auto&... parts) { return message("Solidification/", parts...); };
    const auto positive = [&](const std::string& at) {
      return parameters.number(at, Parameters::Range::positive);
    };
    const auto phase = [&](const char* name) -> typename SolidificationProblem<dim>::Phase {
      const std::string initial = initial_temperature_path(name);
      return {
          positive(path(name, " conductivity")), positive(path(name, " heat capacity")),
          parameters.has(initial) ? parameters.formula(initial).scalar_function<dim>() : nullptr};
    };
    const std::string melting = path("Melting temperature");
    const std::string nucleation = path("Nucleation undercooling");
    return {phase("Solid"),
            phase("Liquid"),
            positive(path("Latent heat")),
            parameters.number_in(melting, parameters.text(melting)),
            front_function<dim>(parameters.formula(path("Capillarity")), {nx, ny, nz}),
            front_function<dim>(parameters.formula(path("Kinetic coefficient")), {nx, ny, nz}),
            read_conditions(parameters, heat_keys(), mesh, false),
            parameters.choice<LinearSolver>("Finite elements/Solver"),
            parameters.has(nucleation)
                ? std::optional(parameters.number(nucleation, Parameters::Range::not_negative))
                : std::nullopt};
  }

  Solidification<dim> solver_;
  std::vector<ContactAngle<dim>> angles_;
  bool has_conditions_;
  Figures figures_;
};

[[maybe_unused]] const bool is_crystal_registered = register_model<Crystal>("solidification");

}  // namespace
}  // namespace isofront
