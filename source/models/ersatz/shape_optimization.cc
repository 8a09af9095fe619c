#include <isofront/fem/shape_optimizer.h>
#include <isofront/geometry/integrals.h>

#include "base/parallel.h"
#include "mesh/mesh_loops.h"
#include "mesh/simplex.h"
#include "models/ersatz/criterion_setup.h"
#include "models/ersatz/equation_model.h"
#include "physics/optimization/new_holes.h"

namespace isofront {
namespace {

using Range = Parameters::Range;

enum class Objective { compliance, thermal_compliance, dissipation };

template <int dim>
Equation<dim> equation_of(const Parameters& parameters, const Mesh<dim>& mesh) {
  const std::array readers = {&elastic_equation<dim>, &diffusion_equation<dim>,
                              &stokes_equation<dim>};
  return readers[parameters.choice<int>("Shape optimization/Objective")](parameters, mesh, true);
}

ErsatzOptions solver_options(const Parameters& parameters) {
  // A void that is not too soft lets a broken member heal. The objective's error is the square of
  // the solver's.
  return {.ersatz_parameter =
              parameters.choice<Objective>("Shape optimization/Objective") == Objective::dissipation
                  ? 0
                  : 1e-3,
          .solver_tolerance = 1e-5,
          .may_load_soft_material = true};
}

template <int dim>
OptimizationOptions<dim> optimizer_options(const Parameters& parameters, const Mesh<dim>& mesh,
                                           const Motion<dim>& motion, bool has_criteria) {
  const double share = parameters.number("Shape optimization/Volume fraction", Range::positive);
  if (share >= 1)
    throw parameters.error("Shape optimization/Volume fraction", "this must be less than 1");
  const std::string step_path = "Shape optimization/Shortest step";
  const double shortest = parameters.has(step_path) ? parameters.number(step_path, Range::positive)
                          : has_criteria            ? 0.15
                                                    : 1e-3;
  if (shortest > 1)
    throw parameters.error(step_path, "this must be at most 1");
  const std::string smoothing_path = "Shape optimization/Smoothing";
  const double smoothing =
      parameters.has(smoothing_path) ? parameters.number(smoothing_path, Range::positive) : 0;
  return {share * sum_over_cells(
                      mesh, [&](Index cell) { return signed_volume<dim>(mesh.corners(cell)); }),
          parameters.number("Shape optimization/Perimeter penalty", Range::not_negative),
          smoothing,
          parameters.number("Shape optimization/Tolerance", Range::not_negative),
          motion.mask,
          motion.source,
          shortest};
}

/// Each step is one of the optimizer, and counts as a unit of time.
template <int dim>
class ShapeOptimization : public EquationModel<dim> {
 public:
  static constexpr bool revolves = false;
  static constexpr double most_steps = 500;

  static void declare(Parameters& parameters) {
    EquationModel<dim>::declare(parameters);
    parameters.declare(
        {"Shape optimization/Objective",
         "compliance",
         "What is made small; its equation is under `Elasticity`, `Diffusion` or `Stokes`.",
         {"compliance", "thermal compliance", "dissipation"}});
    parameters.declare({"Shape optimization/Volume fraction", "0.5",
                        "The share of the mesh that the inside takes in the end."});
    parameters.declare({"Shape optimization/Perimeter penalty", "0",
                        "The front's area times this is added to the objective."});
    parameters.declare(
        {"Shape optimization/Smoothing", "",
         "The length over which the shape gradient is smoothed; by default two cells."});
    parameters.declare({"Shape optimization/Tolerance", "0.001",
                        "The run ends when ten steps at the right volume change the objective by "
                        "less than this share."});
    parameters.declare(
        {"Shape optimization/Open holes",
         "automatic",
         "Whether holes are opened by the topological derivative, while the volume is too large. "
         "The first does so if the inside starts with over 95% of the mesh.",
         {"automatic", "true", "false"}});
    parameters.declare(
        {"Shape optimization/Shortest step", "",
         "In cells. A step this short is taken even if it loses a little. By default "
         "0.001, or 0.15 with a `Criterion` or a `Least thickness`."});
    declare_criteria(parameters);
  }

  ShapeOptimization(const Parameters& parameters, const Mesh<dim>& mesh)
      : EquationModel<dim>(parameters, equation_of(parameters, mesh), solver_options(parameters)),
        motion_(
            motion_of<dim>(MotionFormulas{.mask = parameters.nonzero_formula("Motion/Mask"),
                                          .source = parameters.nonzero_formula("Motion/Source")})),
        merit_(read_merit(parameters, mesh, this->equation())),
        options_(optimizer_options(parameters, mesh, motion_, has_criteria())),
        whole_volume_(options_.volume /
                      parameters.number("Shape optimization/Volume fraction", Range::positive)),
        periodicity_(mesh.periodicity()),
        optimizer_(std::bind_front(&ShapeOptimization::try_shape, this), options_),
        opens_holes_(parameters.text("Shape optimization/Open holes") == "true"),
        end_(parameters.has("Time/End") ? parameters.number("Time/End", Range::not_negative)
                                        : most_steps) {
    const std::string holes = "Shape optimization/Open holes";
    motion_.starts_fronts = parameters.text(holes) != "false" && this->equation().sensitivities &&
                            this->options().domain == Side::inside;
    if (opens_holes_ && !motion_.starts_fronts)
      throw parameters.error(holes, "this is for elasticity and diffusion on the inside");
    parameters.refuse_changes("Surface quantity/", "an optimization carries no surface quantity");
    if (motion_.regions_move)
      throw parameters.error(
          parameters.has("Motion/Mask") && parameters.formula("Motion/Mask").depends_on_time()
              ? "Motion/Mask"
              : "Motion/Source",
          "in an optimization this region stands still, and cannot depend on t");
  }

  Motion<dim> motion() const override { return motion_; }
  double default_end() const override { return most_steps; }

  void update(const Scene<dim>& scene) override {
    const Outcome<dim>& outcome = this->show(scene, 0);
    const double inside = volume(scene.mesh, scene.phi, scene.front);
    if (scene.time == 0)
      opens_holes_ |= motion_.starts_fronts && inside > 0.95 * whole_volume_;
    const bool has_excess = inside > 1.1 * options_.volume;
    const bool wants_holes = opens_holes_ && has_excess;
    ShapeValue present = outcome.objective;
    holes_ = {};
    if (wants_holes || has_criteria()) {
      if (scene.time == 0 && has_excess)
        merit_.ease_norms();
      else if (!has_excess)
        merit_.sharpen_norms();
      followed_ = merit_.eased_criteria();
      const Assessment<dim> assessment = assess(followed_, outcome);
      const std::vector<double>& values = assessment.values();
      values_ = merit_.is_eased() ? assess(merit_.criteria(), outcome).values() : values;
      if (scene.time == 0)
        merit_.start(present.value, values);
      else if (!wants_holes)
        merit_.update_multipliers(present.value, values);
      auto [gradient, hole_cost] =
          assessment.derivatives(merit_.compliance_weight(), merit_.weights(values));
      present = {merit_.value(present.value, values), std::move(gradient)};
      if (wants_holes)
        holes_ = cheapest_holes(this->bridge(), this->options(), hole_cost,
                                std::min(0.02 * whole_volume_, inside - options_.volume),
                                options_.source);
    }
    optimizer_.set_shortest_step(shortest_step(scene.time));
    if (scene.front.empty() && !holes_.centres.empty())
      next_phi_.clear();
    else
      next_phi_ = optimizer_.improve(scene.mesh, scene.phi, scene.front, present);
    is_finished_ = next_phi_.empty() && holes_.centres.empty() && !merit_.is_eased();
    if ((is_finished_ || scene.time >= end_ / 3) && merit_.heed_thickness())
      is_finished_ = false;
    is_last_ = is_finished_ || scene.time + 1 > end_;
  }

  Advice<dim> advice() const override {
    return {.largest_step = 1,
            .cell_size = EquationModel<dim>::advice().cell_size,
            .next_phi = next_phi_,
            .is_finished = is_finished_,
            .warnings = is_last_ ? merit_.missed(values_) : std::vector<std::string>(),
            .cut_out = holes_.region(periodicity_)};
  }

  Figures figures() const override {
    Figures all = EquationModel<dim>::figures();
    for (std::size_t k = 0; k < values_.size(); ++k)
      all.emplace_back(merit_.criteria()[k].name, values_[k]);
    return all;
  }

  void archive(const Archive& archive) override {
    EquationModel<dim>::archive(archive);
    optimizer_.archive(archive);
    archive("is finished", is_finished_);
    merit_.archive(archive.part("criteria"));
    if (archive.is_loading() && !archive.has("opens holes"))
      return;
    archive("opens holes", opens_holes_);
    holes_.archive(archive.part("holes"));
  }

 private:
  bool has_criteria() const { return !merit_.criteria().empty(); }

  /// Forced steps carry the shape over the roughness of criteria, but make it swing about their
  /// bounds. So they shrink to a hundredth in the last quarter of the run.
  double shortest_step(double time) const {
    const double share = has_criteria() && time > 0.75 * end_ ? 4 * time / end_ - 3 : 0;
    return options_.shortest_step * std::pow(0.01, share);
  }

  Assessment<dim> assess(const std::vector<Criterion<dim>>& criteria,
                         const Outcome<dim>& outcome) const {
    std::vector<NodalField<dim>> solutions;
    for (const auto& field : outcome.fields)
      solutions.push_back(field.second);
    return {criteria, this->bridge(), this->options(),
            this->equation().sensitivities(this->bridge(), this->options()), std::move(solutions)};
  }

  ShapeValue try_shape(const Mesh<dim>& mesh, std::span<const double> phi,
                       const Front<dim>& front) {
    const Outcome<dim>& outcome = this->solve(mesh, phi, front, 0);
    return {has_criteria()
                ? merit_.value(outcome.objective.value, assess(followed_, outcome).values())
                : outcome.objective.value};
  }

  Motion<dim> motion_;
  Merit<dim> merit_;
  OptimizationOptions<dim> options_;
  double whole_volume_;
  Periodicity<dim> periodicity_;
  ShapeOptimizer<dim> optimizer_;
  bool opens_holes_;
  double end_;
  NewHoles<dim> holes_;
  std::vector<Criterion<dim>> followed_;  // In this step.
  std::vector<double> values_;            // Of the criteria.
  std::vector<double> next_phi_;
  bool is_finished_ = true;
  bool is_last_ = false;
};

[[maybe_unused]] const bool is_optimization_registered =
    register_model<ShapeOptimization>("shape optimization");

}  // namespace

}  // namespace isofront
