#include "models/flow/flow_model.h"
#include "models/walls.h"

namespace isofront {
namespace {

/// Two fluids that do not mix.
template <int dim>
class TwoPhase : public FlowModel<dim> {
 public:
  static void declare(Parameters& parameters) {
    FlowModel<dim>::declare(parameters);
    parameters.declare(
        {.path = "Flow/Surface tension",
         .default_value = "0",
         .description = "A formula in `x, y, z, t, G` that is not negative, for `two-phase flow`.",
         .variables = {Formula::Variable::G}});
    parameters.declare(
        {"Flow/Keep volumes",
         "true",
         "For `two-phase flow`: whether what each body gains or loses in a step is corrected.",
         {"true", "false"}});
  }

  TwoPhase(const Parameters& parameters, const Mesh<dim>& mesh)
      : FlowModel<dim>(problem_of(parameters, mesh)), motion_(this->flow().motion()) {
    motion_.keeps_bodies =
        parameters.flag("Flow/Keep volumes") || parameters.flag("Level set/Volume correction");
    motion_.contact_angles = contact_angles(parameters, mesh, true);
  }

  Motion<dim> motion() const override { return motion_; }
  void update(const Scene<dim>& scene) override { this->advance(scene); }

 private:
  static FlowProblem<dim> problem_of(const Parameters& parameters, const Mesh<dim>& mesh) {
    const std::string path = "Flow/Surface tension";
    const Formula tension = parameters.formula(path);
    if (tension.uses(Formula::Variable::G) && !parameters.has("Surface quantity/Initial value"))
      throw parameters.error(path,
                             "it uses G, but there is none; set Surface quantity/Initial value");
    FlowProblem<dim> problem = flow_problem(parameters, mesh);
    problem.surface_tension = front_function<dim>(tension, {Formula::Variable::G});
    return problem;
  }

  Motion<dim> motion_;
};

[[maybe_unused]] const bool is_two_phase_registered = register_model<TwoPhase>("two-phase flow");

}  // namespace
}  // namespace isofront
