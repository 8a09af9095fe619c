#include <isofront/fem/shape_optimizer.h>

#include "base/parallel.h"
#include "mesh/simplex.h"
#include "models/ersatz/equation_model.h"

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
                                           const Motion<dim>& motion) {
  const double share = parameters.number("Shape optimization/Volume fraction", Range::positive);
  if (share >= 1)
    throw parameters.error("Shape optimization/Volume fraction", "this must be less than 1");
  const std::string smoothing_path = "Shape optimization/Smoothing";
  const double smoothing =
      parameters.has(smoothing_path) ? parameters.number(smoothing_path, Range::positive) : 0;
  return {share * parallel_sum(mesh.n_cells(),
                               [&](Index cell) { return signed_volume<dim>(mesh.corners(cell)); }),
          parameters.number("Shape optimization/Perimeter penalty", Range::not_negative),
          smoothing,
          parameters.number("Shape optimization/Tolerance", Range::not_negative),
          motion.mask,
          motion.source};
}

/// Each step is one of the optimizer, and counts as a unit of time.
template <int dim>
class ShapeOptimization : public EquationModel<dim> {
 public:
  static constexpr bool revolves = false;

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
  }

  ShapeOptimization(const Parameters& parameters, const Mesh<dim>& mesh)
      : EquationModel<dim>(parameters, equation_of(parameters, mesh), solver_options(parameters)),
        motion_(
            motion_of<dim>(MotionFormulas{.mask = parameters.nonzero_formula("Motion/Mask"),
                                          .source = parameters.nonzero_formula("Motion/Source")})),
        optimizer_(
            [this](const Mesh<dim>& on, std::span<const double> phi, const Front<dim>& front) {
              return this->solve(on, phi, front, 0).objective;
            },
            optimizer_options(parameters, mesh, motion_)) {
    parameters.refuse_changes("Surface quantity/", "an optimization carries no surface quantity");
    if (motion_.regions_move)
      throw parameters.error(
          parameters.has("Motion/Mask") && parameters.formula("Motion/Mask").depends_on_time()
              ? "Motion/Mask"
              : "Motion/Source",
          "in an optimization this region stands still, and cannot depend on t");
  }

  Motion<dim> motion() const override { return motion_; }
  double default_end() const override { return 500; }

  void update(const Scene<dim>& scene) override {
    next_phi_ =
        optimizer_.improve(scene.mesh, scene.phi, scene.front, this->show(scene, 0).objective);
    is_finished_ = next_phi_.empty();
  }

  Advice<dim> advice() const override {
    return {1, EquationModel<dim>::advice().cell_size, next_phi_, is_finished_};
  }

  void archive(const Archive& archive) override {
    EquationModel<dim>::archive(archive);
    optimizer_.archive(archive);
    archive("is finished", is_finished_);
  }

 private:
  Motion<dim> motion_;
  ShapeOptimizer<dim> optimizer_;
  std::vector<double> next_phi_;
  bool is_finished_ = true;
};

[[maybe_unused]] const bool is_optimization_registered =
    register_model<ShapeOptimization>("shape optimization");

}  // namespace

}  // namespace isofront
