#include <isofront/models/model.h>

#include "base/describe.h"
#include "geometry/front/front_share.h"
#include "mesh/mesh_loops.h"
#include "mesh/simplex.h"
#include "models/process/open_gas.h"
#include "models/process/ray_scene.h"
#include "models/process/sharp_rims.h"
#include "models/process/surface_speed.h"

namespace isofront {
namespace {

/// Etching and deposition (Sethian 1995, 23). The inside is the solid, and the last axis points up.
template <int dim>
class Process : public CoupledModel<dim> {
 public:
  static constexpr bool solves_in_bulk = false;
  static constexpr bool has_walls = true;
  static constexpr Held must_hold = Held::front;

  static void declare(Parameters& parameters) {
    declare_recipe(parameters);
    declare_species(parameters);
  }

  Process(const Parameters& parameters, const Mesh<dim>& mesh)
      : species_(parameters),
        recipe_(read_recipe(parameters, species_)),
        materials_(recipe_.regions),
        speed_(recipe_, materials_) {
    species_.complete(parameters, recipe_.materials);
    if (mesh.periodicity().period(dim - 1) > 0)
      throw parameters.error("Mesh/Periodic", "the last axis points up, and cannot repeat");
    double box = 1;
    for (int d = 0; d < dim; ++d)
      box *= mesh.bounds()[1][d] - mesh.bounds()[0][d];
    if (sum_over_cells(mesh, [&](Index c) { return signed_volume<dim>(mesh.corners(c)); }) <
        (1 - 1e-6) * box)
      throw parameters.error("Mesh/File", "for etching and deposition, the mesh must fill a box");
  }

  double default_end() const override { return recipe_.steps.end()[-2].end; }

  Motion<dim> motion() const override {
    const bool has_beam = std::ranges::any_of(
        recipe_.steps, [](const ProcessStep<dim>& step) { return step.uses(&ProcessRates::beam); });
    const bool has_factor = std::ranges::any_of(recipe_.steps, &ProcessStep<dim>::has_factor);
    const SpeedLaw<dim> law{
        .function = [this](auto states, double time,
                           auto values) { speed_.speeds(states, time, values); },
        .uses_normal =
            has_beam || std::ranges::any_of(recipe_.steps, &ProcessStep<dim>::factors_use_normal),
        .name = "the rate of the process",
        .prepare = [this](auto sites, double time) { speed_.prepare(sites, time); }};
    return {
        .depends_on_time = has_factor, .speed_law = law, .speed_extension = SpeedExtension::normal};
  }

  Fields formula_fields() const override { return species_.fields(); }

  ScalarFunction<dim> surface_source() const override {
    if (recipe_.residence_time == 0)
      return {};
    return pointwise([this](const Point<dim>& point, double) { return speed_.adsorption(point); });
  }

  Advice<dim> advice() const override {
    Advice<dim> result{.largest_step = step_for_films_, .next_stop = recipe_.steps[step_].end};
    if (recipe_.residence_time > 0)
      result.largest_step =
          std::min(step_for_films_, recipe_.residence_time / 2);  // G's loss is explicit.
    return result;
  }

  void update(const Scene<dim>& scene) override {
    const bool step_starts = follow_recipe(scene);
    // When all steps are over, the output still shows what the last one would bring.
    const std::size_t shown = std::min(step_, recipe_.steps.size() - 2);
    const ProcessStep<dim>& step = recipe_.steps[shown];
    const Front<dim>& front = scene.front;
    const std::vector<double> open = open_points(scene);
    const std::vector<double> sizes = cell_sizes(scene.mesh, front);
    const bool has_beam = step.uses(&ProcessRates::beam);
    const bool has_source = step.uses(&ProcessRates::source);
    const Front<dim> sharp = has_beam || has_source || !species_.names().empty()
                                 ? with_sharp_rims(front, scene.mesh.bounds(), sizes)
                                 : Front<dim>();
    std::vector<double> lit(open.size());
    if (has_beam && !front.empty()) {
      const RayScene<dim> rays(sharp, scene.mesh.bounds());
      // From a little way off, so that a wall along the beam does not shadow itself.
      lit = at_points(front, [&](Index p) -> double {
        return rays.trace(sharp.points[p] + 0.1 * sizes[p] * front.normals[p], step.towards_beam) ==
               RayScene<dim>::sky;
      });
    }
    const SourceFlux flux = has_source ? source_flux(sharp, scene.mesh.bounds(), open, step.source)
                                       : SourceFlux{std::vector<double>(open.size())};

    std::vector<Exposure> exposures(open.size());
    std::vector<bool> is_void(front.n_components, true);
    for (Index p = 0; p < open.size(); ++p) {
      exposures[p] = {open[p], lit[p], flux.at_points[p],
                      scene.quantity.empty() ? 0 : scene.quantity[p], sizes[p]};
      if (open[p] > 0)
        is_void[front.components[p]] = false;
    }
    speed_.change_films(scene, sizes, step_starts);
    speed_.expose(front, step_, exposures);
    if (!species_.names().empty())
      species_.update(scene, sharp, open, speed_.surface_materials(), step.supplies);
    if (!step_starts && speed_.refills(scene.time))
      materials_.start_layer(front, recipe_.steps[step_].deposit);
    step_for_films_ = speed_.step_for_films(scene.time);
    if (step_starts)
      speed_.start_step(scene);

    phi_.assign(scene.phi.begin(), scene.phi.end());
    front_fields_ = {{"flux", flux.at_points}, {"lit", lit}};
    using Figure = std::optional<double>;
    figures_ = {{"process_step", shown + 1},
                {"voids", std::ranges::count(is_void, true)},
                {"stuck", has_source ? flux.stuck : Figure()},
                {"escaped", has_source ? flux.escaped : Figure()}};
  }

  Figures figures() const override { return figures_; }

  std::vector<OutputField> mesh_fields(const Mesh<dim>& mesh) const override {
    std::vector<double> values(mesh.n_vertices());
    parallel_blocks(values.size(), [&](std::size_t begin, std::size_t end) {
      const std::vector<Index> found = materials_.at({&mesh.point(begin), end - begin});
      for (std::size_t v = begin; v < end; ++v)
        values[v] = phi_[v] < 0 ? static_cast<double>(found[v - begin]) : -1;
    });
    return {{"material", std::move(values)}};
  }

  std::vector<OutputField> front_fields() const override {
    const std::vector<Index> materials = speed_.surface_materials();
    std::vector<OutputField> fields = front_fields_;
    fields.push_back({"material", {materials.begin(), materials.end()}});
    for (std::size_t k = 0; k < species_.names().size(); ++k)
      fields.push_back({species_.names()[k], species_.flux(k)});
    return fields;
  }

  MeshParts<dim> parts_of_inside() const override { return materials_.parts(recipe_.materials); }

  // The order of the subsections is no part of the parameters that a checkpoint compares.
  void archive(const Archive& archive) override {
    std::string order;
    for (const std::string& material : recipe_.materials)
      order += message(material, ',');
    for (const ProcessStep<dim>& step : recipe_.steps)
      order += message(step.name, ',');
    std::string saved_order = order;
    archive("order", saved_order);
    if (saved_order != order)
      throw InputError("its materials or process steps have another order");
    archive("step", step_);
    materials_.archive(archive.part("layers"));
    speed_.archive(archive.part("exposure"));
    species_.archive(archive.part("species"));
    if (!archive.is_loading() || archive.has("step for films"))
      archive("step for films", step_for_films_);
  }

 private:
  /// Goes on to the step that starts now, and returns whether there is one.
  bool follow_recipe(const Scene<dim>& scene) {
    const std::size_t before = step_;
    while (scene.time >= recipe_.steps[step_].end * (1 - 2 * same_time_tolerance))
      ++step_;
    if (scene.time == 0)
      materials_ = MaterialStack<dim>(recipe_.regions);  // The mesh may be another than before.
    else if (step_ == before)
      return false;
    if (const Index deposit = recipe_.steps[step_].deposit; deposit != no_index)
      materials_.start_layer(scene.front, deposit);
    return true;
  }

  SpeciesSet<dim> species_;
  Recipe<dim> recipe_;
  MaterialStack<dim> materials_;
  mutable SurfaceSpeed<dim> speed_;  // The motion prepares it for each step.
  std::size_t step_ = 0;
  double step_for_films_ = HUGE_VAL;
  std::vector<double> phi_;
  std::vector<OutputField> front_fields_;
  Figures figures_;
};

[[maybe_unused]] const bool is_process_registered =
    register_model<Process>("etching and deposition");

}  // namespace
}  // namespace isofront
