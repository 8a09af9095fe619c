#include <isofront/geometry/fitted_mesh.h>
#include <isofront/io/write_mesh.h>
#include <isofront/mesh/distribute.h>

#include "case/boundary_condition.h"
#include "case/computation.h"
#include "case/physics_set.h"
#include "case/problems/fitted_files.h"
#include "case/setup/field_set_setup.h"
#include "case/setup/problem_setup.h"
#include "case/setup/size_setup.h"
#include "geometry/front/front_halo.h"
#include "io/data/image_file.h"
#include "models/walls.h"

namespace isofront {
namespace {

template <int dim>
class MovingFront : public Computation {
 public:
  MovingFront(CaseInputs& inputs, Mesh<dim> mesh)
      : inputs_(inputs),
        parameters_(inputs.parameters),
        field_setup_(inputs.parameters),
        physics_(inputs.parameters, mesh) {
    const std::string& name = parameters_.text("Motion/Model");
    model_ = detail::model_kinds().at(name).make(parameters_, mesh);
    if (auto* const coupled = dynamic_cast<CoupledModel<dim>*>(model_.get()))
      physics_.add_model(*coupled, inputs.parameters);
    std::vector<BoundaryRule<dim>> rules;
    for (const auto& kind : boundary_kinds())
      if (BoundaryRule<dim> rule = kind.second.make(parameters_, mesh)->rule())
        rules.push_back(std::move(rule));
    parameters_.refuse_unread("the model '" + name + "' has no use for this, as the case stands");

    problem_ = make_problem(parameters_, mesh, *model_, inputs.front.value());
    field_setup_.complete(parameters_, mesh, problem_);
    take_contact_angles(mesh);
    problem_.formulas = driving_formulas(parameters_);
    problem_.team = inputs.team;
    problem_.held = inputs.held;
    // Two rings of the physics' cells, whose edges are half as long again, and a closest point.
    problem_.halo_margin =
        6 * parameters_.number("Finite elements/Cell size", Parameters::Range::not_negative);
    problem_.boundary_rules = std::move(rules);
    physics_.couple(parameters_, problem_);
    check_data_spans(parameters_, inputs.data_spans, problem_.time.end);
    root_ = std::move(mesh);
  }

  int dimension() const override { return dim; }
  double end() const override { return problem_.time.end; }

  void start() override {
    try {
      naming_parameters(parameters_, [&] { simulation_.emplace(std::move(*root_), problem_); });
    } catch (const NoFrontError& error) {
      throw parameters_.error(inputs_.front->parameter(), error.what());
    }
    if (problem_.physics && !problem_.fields.fields.empty())
      for (const std::vector<OutputField>& arrays : {solution().fields, front().fields})
        for (const OutputField& array : arrays)
          if (std::ranges::count(arrays, array.name, &OutputField::name) > 1)
            throw InputError("the model has an array '" + array.name +
                             "' of its own; give the field another name");
  }

  void restore(const Archive& saved) override {
    root_.reset();
    physics_.archive(saved);
    simulation_.emplace(saved.part("simulation"), problem_);
  }

  void save(const Archive& archive) const override {
    physics_.archive(archive);
    simulation_->save(archive.part("simulation"));
  }

  void step(double until) override { simulation_->step(until); }
  bool is_finished() const override { return simulation_->is_finished(); }
  Statistics statistics() const override { return simulation_->statistics(); }
  std::vector<std::string> warnings() const override { return simulation_->warnings(); }
  Figures figures() const override {
    return physics_.gathered(Figures(), std::mem_fn(&CoupledPhysics<dim>::figures));
  }
  double cell_size() const override { return nominal_cell_size(parameters_, simulation_->mesh()); }
  double boundary_gap() const override { return simulation_->mesh().boundary_gap(); }
  StageSeconds seconds() const override { return simulation_->seconds(); }

  MeshFrame solution() const override {
    const Mesh<dim>& mesh = simulation_->mesh();
    std::vector<OutputField> fields;
    fields.push_back({"phi", simulation_->phi()});
    for (const FieldOptions<dim>& field : problem_.fields.fields)
      if (is_in_bulk(field.domain))
        fields.push_back({field.name, simulation_->field_at_vertices(field.name), 1, field.domain});
    return {&mesh, physics_.gathered(std::move(fields),
                                     [&](const auto& part) { return part.mesh_fields(mesh); })};
  }

  FrontFrame front() const override {
    const Curvatures curvatures = simulation_->curvatures();
    std::vector<OutputField> fields = {{"kappa", curvatures.kappa},
                                       {"speed", simulation_->normal_speeds()}};
    if (dim == 3 || simulation_->mesh().is_axisymmetric())
      fields.push_back({"gauss", curvatures.gauss});
    if (const auto quantity = simulation_->surface_quantity(); problem_.surface_quantity)
      fields.push_back({"G", {quantity.begin(), quantity.end()}});
    for (const FieldOptions<dim>& field : problem_.fields.fields) {
      if (field.domain != FieldDomain::global)
        fields.push_back({field.name, simulation_->field_on_front(field.name)});
      if (is_in_bulk(field.domain))
        fields.push_back({field.name + "_flux", simulation_->field_on_front(field.name + "_flux")});
    }
    return {simulation_->front(),
            physics_.gathered(std::move(fields), std::mem_fn(&CoupledPhysics<dim>::front_fields))};
  }

  std::vector<std::string> write_results(const std::filesystem::path& directory) const override {
    const Mesh<dim>& mesh = simulation_->mesh();
    std::vector<std::string> warnings;
    if (parameters_.flag("Output/Fitted mesh") || parameters_.flag("Output/PNG")) {
      if (mesh.is_distributed()) {
        const Adaptation<dim> whole = gather(mesh);
        warnings = write_whole(directory, whole.mesh, whole.carried(simulation_->phi()));
      } else {
        warnings = write_whole(directory, mesh, simulation_->phi());
      }
    }
    if (parameters_.flag("Output/STL")) {
      const WiderFront<dim> whole = whole_on_leader(simulation_->front());
      if (inputs_.team.is_leader())
        write_stl(directory / "front.stl", *whole);
    }
    physics_.gather_results();
    if (!inputs_.team.is_leader())
      return {};
    physics_.write_results(directory);
    return warnings;
  }

  std::tuple<const Simulation<2>*, const Simulation<3>*> simulations() const override {
    std::tuple<const Simulation<2>*, const Simulation<3>*> both;
    std::get<dim - 2>(both) = &*simulation_;
    return both;
  }

 private:
  /// Unless the model has them already, they act through the curvature.
  void take_contact_angles(const Mesh<dim>& mesh) {
    Motion<dim>& motion = problem_.motion;
    if (!motion.contact_angles.empty())
      return;
    motion.contact_angles = contact_angles(parameters_, mesh);
    const auto reads_curvature = [](const FieldOptions<dim>& field) {
      return field.front_value.uses_curvature || field.front_flux.uses_curvature;
    };
    if (!motion.contact_angles.empty() && !motion.uses_curvature() && !motion.needs_distance &&
        std::ranges::none_of(problem_.fields.fields, reads_curvature))
      throw InputError(motion.contact_angles[0].name +
                       ": this needs a motion that depends on the curvature, a two-phase flow, or "
                       "solidification");
  }

  /// Only the leader has the whole mesh.
  std::vector<std::string> write_whole(const std::filesystem::path& directory,
                                       const Mesh<dim>& mesh,
                                       const std::vector<double>& phi) const {
    if (!inputs_.team.is_leader())
      return {};
    if (parameters_.flag("Output/PNG"))
      write_png(directory / "inside", inside_as_image(inputs_.images[0], mesh, phi));
    if (!parameters_.flag("Output/Fitted mesh"))
      return {};
    const Front<dim> whole_front =
        simulation_->mesh().is_distributed() ? extract_front(mesh, phi) : simulation_->front();
    return write_fitted_files(directory,
                              fitted_mesh(mesh, phi, whole_front, physics_.parts_of_inside()));
  }

  const CaseInputs& inputs_;
  const Parameters& parameters_;
  std::unique_ptr<Model<dim>> model_;
  FieldSetSetup<dim> field_setup_;
  PhysicsSet<dim> physics_;
  Problem<dim> problem_;
  std::optional<Mesh<dim>> root_;  // Only start() needs it.
  std::optional<Simulation<dim>> simulation_;
};

}  // namespace

std::unique_ptr<Computation> moving_front(CaseInputs& inputs) {
  return on_mesh_of<MovingFront>(inputs);
}

}  // namespace isofront
