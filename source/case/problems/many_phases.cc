#include <isofront/mesh/distribute.h>

#include "case/computation.h"
#include "case/measures/front_errors.h"
#include "case/problems/fitted_files.h"
#include "case/setup/phase_setup.h"
#include "case/setup/problem_setup.h"
#include "case/setup/size_setup.h"
#include "phases/network.h"

namespace isofront {
namespace {

template <int dim>
class ManyPhases : public Computation {
 public:
  ManyPhases(const CaseInputs& inputs, Mesh<dim> mesh)
      : parameters_(inputs.parameters),
        setup_(make_phases(parameters_, mesh)),
        root_(std::move(mesh)) {
    setup_.problem.team = inputs.team;
    setup_.problem.held = inputs.held;
    if (const std::string path = "Exact solution/Level set"; parameters_.has(path))
      exact_ = parameters_.formula(path).template scalar_function<dim>();
  }

  int dimension() const override { return dim; }
  double end() const override { return setup_.problem.time.end; }

  void start() override {
    try {
      naming_parameters(parameters_,
                        [&] { simulation_.emplace(std::move(*root_), setup_.problem); });
    } catch (const MissingPhaseError& error) {
      throw parameters_.error(setup_.origins[error.number()], error.what());
    }
  }

  // The order of the subsections is no part of the parameters that a checkpoint compares.
  void restore(const Archive& saved) override {
    root_.reset();
    std::string order;
    saved("phase order", order);
    if (order != phase_order())
      throw InputError("its phases or functions have another order");
    simulation_.emplace(saved.part("simulation"), setup_.problem);
  }

  void save(const Archive& archive) const override {
    std::string order = phase_order();
    archive("phase order", order);
    simulation_->save(archive.part("simulation"));
  }

  void step(double until) override { simulation_->step(until); }
  bool is_finished() const override { return simulation_->is_finished(); }
  Statistics statistics() const override { return simulation_->statistics(); }
  std::vector<std::string> warnings() const override { return simulation_->warnings(); }

  Figures figures() const override {
    Figures volumes;
    for (std::size_t phase = 0; phase < setup_.names.size(); ++phase)
      volumes.emplace_back("volume_" + setup_.names[phase], simulation_->volumes()[phase]);
    if (exact_)
      add_front_errors(exact_, simulation_->mesh(), simulation_->network().front,
                       simulation_->time(), volumes);
    return volumes;
  }

  double cell_size() const override { return nominal_cell_size(parameters_, simulation_->mesh()); }
  double boundary_gap() const override { return simulation_->mesh().boundary_gap(); }
  StageSeconds seconds() const override { return simulation_->seconds(); }

  std::vector<std::string> phase_names() const override { return setup_.names; }

  MeshFrame solution() const override {
    const std::vector<Index>& phases = simulation_->phases();
    return {&simulation_->mesh(), {{"phase", {phases.begin(), phases.end()}}}};
  }

  FrontFrame front() const override {
    Network<dim> network = simulation_->network();
    std::vector<OutputField> sides = {{"phase_inside", {}}, {"phase_outside", {}}};
    for (const auto& pair : network.sides)
      for (const int side : {0, 1})
        sides[side].values.push_back(pair[side]);
    return {std::move(network.front), std::move(sides)};
  }

  std::vector<std::string> write_results(const std::filesystem::path& directory) const override {
    if (!parameters_.flag("Output/Fitted mesh"))
      return {};
    const Mesh<dim>& own = simulation_->mesh();
    const Mesh<dim> whole = own.is_distributed() ? gather(own).mesh : own;
    Network<dim> network = gathered_on_leader(simulation_->network());
    if (!setup_.problem.team.is_leader())
      return {};
    return write_fitted_files(
        directory,
        fitted_mesh(whole, parts_of(std::move(network), setup_.names, simulation_->volumes())));
  }

 private:
  std::string phase_order() const {
    std::string order;
    for (const auto* list : {&setup_.names, &setup_.origins})
      for (const std::string& name : *list)
        order.append(name).push_back(',');
    return order;
  }

  const Parameters& parameters_;
  PhaseSetup<dim> setup_;
  ScalarFunction<dim> exact_;
  std::optional<Mesh<dim>> root_;  // Only start() needs it.
  std::optional<PhaseSimulation<dim>> simulation_;
};

}  // namespace

std::unique_ptr<Computation> many_phases(CaseInputs& inputs) {
  check_data_spans(inputs.parameters, inputs.data_spans, end_time(inputs.parameters));
  return on_mesh_of<ManyPhases>(inputs);
}

}  // namespace isofront
