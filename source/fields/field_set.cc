#include "fields/field_set.h"

#include <isofront/geometry/integrals.h>

#include "fields/bulk_field.h"
#include "fields/front_columns.h"
#include "fields/global_field.h"
#include "fields/newton.h"
#include "geometry/front/front_share.h"

namespace isofront {

template <int dim>
FieldSet<dim>::FieldSet(const FieldSetOptions<dim>& options,
                        const std::optional<SurfaceQuantityOptions<dim>>& quantity,
                        const Motion<dim>& motion, const Team& team)
    : plan_(options, quantity, motion),
      is_read_(options.readings.has_value()),
      readings_(options.readings.value_or(FieldReadings<dim>()).state()) {
  for (const PlannedField<dim>& field : plan_.fields) {
    const auto is_exchange = [&](std::size_t t) { return plan_.terms[t].effects.size() > 1; };
    if (field.is(FieldDomain::front))
      fields_.push_back(std::make_unique<FrontSpecies<dim>>(field));
    else if (field.is(FieldDomain::global))
      fields_.push_back(std::make_unique<GlobalField<dim>>(
          field, team, std::ranges::any_of(field.terms, is_exchange)));
    else
      fields_.push_back(std::make_unique<BulkField<dim>>(field, fields_.size(), store_));
  }

  *readings_ = {};
  for (const auto& [name, variable] : plan_.variables) {
    auto& entry = readings_->entries[name] = {true, variable.number};
    if (variable.kind == FieldVariable::Kind::uniform)
      continue;
    const PlannedField<dim>& field = plan_.fields[variable.number];
    if (field.is(FieldDomain::global))
      entry.column += FieldVariable::first_measure + plan_.measures.size();
    else
      entry = {false, detail::Readings<dim>::front_column(variable)};
    if (variable.kind == FieldVariable::Kind::field && !field.sides.empty())
      entry.bulk_columns = {store_.column(variable.number, 0),
                            store_.column(variable.number, field.sides.size() - 1)};
  }
}

template <int dim>
FrontSpecies<dim>* FieldSet<dim>::species(std::size_t field) const {
  return dynamic_cast<FrontSpecies<dim>*>(fields_[field].get());
}

template <int dim>
SurfaceQuantity<dim>* FieldSet<dim>::quantity(std::size_t field) const {
  FrontSpecies<dim>* const own = species(field);
  return own ? &own->quantity() : nullptr;
}

template <int dim>
void FieldSet<dim>::update_cells(const FieldScene<dim>& scene) {
  if (plan_.has_cells)
    cells_.update(scene.field.mesh, scene.field.values, *scene.front);
}

template <int dim>
Stage<dim> FieldSet<dim>::stage_for(Sites<dim>& sites) const {
  const FieldScene<dim>& scene = sites.scene;
  const double whole = area(*scene.front);
  Stage<dim> stage{plan_,
                   sites,
                   fields_,
                   *readings_,
                   scene.time_for_laws(),
                   {scene.volume, whole,
                    scene.freedom.empty() ? whole : integrate_front(*scene.front, scene.freedom)}};
  for (std::size_t m = 0; m < plan_.measures.size(); ++m)
    stage.uniforms.push_back(
        readings_->last ? readings_->number(FieldVariable::first_measure + m, scene.time) : 0);
  return stage;
}

template <int dim>
void FieldSet<dim>::publish(Stage<dim>& stage, std::span<const double> travel, bool has_fluxes) {
  if (plan_.has_bulk)
    store_.close(stage.sites);
  const auto take_numbers = [&] {
    auto& level = readings_->level_at(stage.sites.scene.time);
    level.numbers = stage.uniforms;
    for (const auto& field : fields_)
      level.numbers.push_back(field->total);
    level.bulk = store_.stored();
  };
  take_numbers();
  if ((is_read_ || plan_.has_bulk || !plan_.measures.empty()) &&
      renew_front_readings(stage, travel, has_fluxes, *readings_) && last_step_ > 0)
    pace_.shorten_to(1.25 * last_step_);
  stage.time = stage.sites.scene.time;
  figures_.measure(stage, has_fluxes);
  take_numbers();
}

template <int dim>
void FieldSet<dim>::start(const FieldScene<dim>& scene) {
  update_cells(scene);
  front_ = scene.front;
  Sites<dim> sites(plan_, scene, cells_, nullptr);
  Stage<dim> stage = stage_for(sites);
  for (const std::size_t item : plan_.initial_order)
    if (item < fields_.size())
      fields_[item]->start(sites, stage.sampler());
    else if (plan_.measures[item - fields_.size()].is_initial)
      stage.uniforms[FieldVariable::first_measure + item - fields_.size()] =
          measured(stage, plan_.measures[item - fields_.size()]).value_or(0);
  publish(stage, {}, false);
}

template <int dim>
bool FieldSet<dim>::settle(const FieldScene<dim>& scene, double duration) {
  Sites<dim> sites(plan_, scene, cells_, nullptr);
  Stage<dim> stage = stage_for(sites);
  for (const auto& field : fields_)
    if (!field->plan.sides.empty())  // For their fluxes.
      field->assemble(sites, stage.sampler(), 1);
  bool has_steady_fields = false;
  for (std::vector<std::size_t> group : plan_.groups) {
    std::erase_if(group, [&](std::size_t f) {
      return !plan_.fields[f].options.is_steady ||
             (plan_.fields[f].is(FieldDomain::front) && scene.front->empty());
    });
    for (const std::size_t f : group)
      fields_[f]->open_start(sites);
    if (!group.empty())
      n_unknowns_ += solve_group(stage, group, ImplicitStep(0, 0)).unknowns;
    has_steady_fields |= !group.empty();
  }
  for (const auto& field : fields_)
    field->close_start(sites, stage.sampler());
  publish(stage, {});
  figures_.take_errors(stage);
  if (!plan_.is_plain()) {
    TermValues<dim> values(stage);
    for (std::size_t t = 0; t < plan_.terms.size(); ++t)
      values.rate(t);
    if (!values.fault().empty())
      throw RunError(values.fault());
    const std::vector<double> speeds = scene.normal_speeds();
    pace_.start(stage, duration,
                max_over_points(*scene.front, [&](std::size_t p) { return std::abs(speeds[p]); }));
  }
  return has_steady_fields;
}

// BDF2 would take more of a field than is left, if that has just fallen steeply.
template <int dim>
ImplicitStep FieldSet<dim>::next_step(double length) const {
  const ImplicitStep step = ImplicitStep::after(last_step_, length);
  const bool overshoots = std::ranges::any_of(fields_, [&](const auto& field) {
    return field->is_non_negative && !field->plan.terms.empty() &&
           field->total + step.memory * field->last_change_of_total < -1e-14 * field->largest_total;
  });
  return overshoots ? ImplicitStep(length, 0) : step;
}

/// Sets the speeds that BDF2 gives to the travel of the front through the fluid, and returns that
/// travel.
template <int dim>
std::vector<double> FieldSet<dim>::sweep(Stage<dim>& stage, const ImplicitStep& step) const {
  if (!plan_.has_sweep || !stage.sites.has_passage())
    return {};
  const FrontPassage<dim>& passage = stage.sites.passage();
  const Departure<dim>& departure = passage.departure;
  stage.sweep_speeds = at_points(passage.front, [&](Index p) {
    const Point<dim> foot = passage.front.points[p] - passage.step * departure.velocities[p];
    return (departure.normal_travel[p] -
            step.memory * readings_->fronts.last->value(foot, 2 * fields_.size())) /
           step.factor;
  });
  return departure.normal_travel;
}

template <int dim>
void FieldSet<dim>::advance(const FieldScene<dim>& scene) {
  update_cells(scene);
  Sites<dim> sites(plan_, scene, cells_, std::exchange(front_, scene.front));
  Stage<dim> stage = stage_for(sites);
  const double length = scene.taken.length;
  const ImplicitStep step = next_step(length);
  const std::vector<double> travel = sweep(stage, step);
  if (plan_.has_bulk)
    store_.carry(sites);
  std::vector<bool> needs_solve;
  for (const auto& field : fields_) {
    needs_solve.push_back(field->carry(sites));
    if (needs_solve.back())
      field->begin(sites, step);  // A diffusivity may read it before it is solved.
  }

  pace_.open(length);
  n_unknowns_ = 0;
  std::vector<std::pair<std::size_t, typename DiscreteField<dim>::Changes>> changes;
  for (std::vector<std::size_t> group : plan_.groups) {
    std::erase_if(group, [&](std::size_t f) { return !needs_solve[f]; });
    if (group.empty())
      continue;
    const GroupSolution<dim> solution = solve_group(stage, group, step);
    n_unknowns_ += solution.unknowns;
    if (solution.substeps > 1)
      pace_.shorten_to(length / solution.substeps);
    for (std::size_t k = 0; k < group.size(); ++k)
      changes.emplace_back(
          group[k],
          fields_[group[k]]->accept(sites, solution.substeps > 1 ? ImplicitStep(length, 0) : step,
                                    solution.outcomes[k]));
  }
  for (const auto& field : fields_)
    field->largest_total = std::max({field->largest_total, std::abs(field->total),
                                     std::abs(field->total - field->last_change_of_total)});
  for (std::size_t k = 0; k < changes.size() && !plan_.is_plain(); ++k)
    pace_.watch(stage, changes[k].first, changes[k].second, step);
  last_step_ = length;
  publish(stage, travel);
  figures_.take_errors(stage);
}

template <int dim>
void FieldSet<dim>::forget_last_step() {
  last_step_ = 0;
  pace_.shorten_to(pace_.first_step());
}

template <int dim>
void FieldSet<dim>::reorder(const std::shared_ptr<const Front<dim>>& front) {
  front_ = front;
  for (std::size_t f = 0; f < fields_.size(); ++f)
    if (FrontSpecies<dim>* const own = species(f))
      own->reorder(front);
  readings_->fronts.follow(*front);
}

template <int dim>
bool FieldSet<dim>::interpolates_between_fronts() const {
  for (std::size_t f = 0; f < fields_.size(); ++f)
    if (const SurfaceQuantity<dim>* const own = quantity(f); own && !own->follows_maps())
      return true;
  return plan_.has_sweep;
}

// A side must not be swept by much more than the layer of cells that it goes on for.
template <int dim>
StepBound FieldSet<dim>::bound(const StepRequest& request, const FrontMotion& motion) {
  StepBound result;
  for (std::size_t f = 0; f < fields_.size(); ++f)
    if (const SurfaceQuantity<dim>* const own = quantity(f))
      result.lower_to(own->bound(request, motion.speed, motion.has_normal_speed,
                                 !plan_.fields[f].terms.empty()));
  const auto is_transient = [](const PlannedField<dim>& field) {
    return !field.options.is_steady && (!field.terms.empty() || !field.sides.empty());
  };
  if (std::ranges::any_of(plan_.fields, is_transient) ||
      (is_read_ && plan_.has_bulk && plan_.uses_curvature))
    result.lower_to({pace_.next_step(), StepLimit::physics});
  if (plan_.has_bulk && motion.sweeps)
    result.lower_to({0.5 * motion.cell / motion.speed, StepLimit::physics});
  return result;
}

template <int dim>
std::vector<double> FieldSet<dim>::on_front(const std::string& name) const {
  const auto found = readings_->entries.find(name);
  if (found == readings_->entries.end() || found->second.is_uniform)
    throw InputError("there is no field or flux '" + name + "' on the front");
  if (const FieldVariable variable = plan_.variables.at(name);
      plan_.fields[variable.number].is(FieldDomain::front))
    return fields_[variable.number]->unknowns;
  return at_points(*front_, [&](Index p) {
    return readings_->fronts.last->value(front_->points[p], found->second.column);
  });
}

template <int dim>
std::vector<double> FieldSet<dim>::at_vertices(const std::string& name, const Mesh<dim>& mesh,
                                               std::span<const double> phi) const {
  const auto found = readings_->entries.find(name);
  if (found == readings_->entries.end() || found->second.bulk_columns[0] == 0)
    throw InputError("there is no field '" + name + "' in the bulk");
  const std::vector<double> columns = store_.stored().at_vertices(mesh);
  const double lowest = fields_[plan_.variables.at(name).number]->is_non_negative ? 0 : -HUGE_VAL;
  std::vector<double> values(mesh.n_vertices());
  for (std::size_t v = 0; v < values.size(); ++v)
    values[v] = std::max(lowest, columns[v * store_.stored().n_components() +
                                         found->second.bulk_columns[phi[v] < 0 ? 0 : 1]]);
  return values;
}

/// The surface quantity keeps the records that it was released with.
template <int dim>
Archive FieldSet<dim>::records_of(std::size_t field, const Archive& archive) const {
  return field == 0 && plan_.has_quantity
             ? archive.part("surface")
             : archive.part("fields/" + plan_.fields[field].options.name + "/surface");
}

template <int dim>
void FieldSet<dim>::archive(const Archive& archive) {
  // A checkpoint of the first release has a surface quantity at most, and no errors over its run.
  if (archive.is_loading() && !archive.has("last step") && plan_.is_plain() && !is_read_)
    return;
  archive("last step", last_step_);
  archive("unknowns", n_unknowns_);
  for (const auto& field : fields_)
    field->archive(archive.part(field->plan.options.name));
  std::string order;
  for (const PlannedField<dim>& field : plan_.fields)
    order += field.options.name + ',';
  for (const PlannedMeasure<dim>& measure : plan_.measures)
    order += measure.options.name + ',';
  std::string saved_order = order;
  archive("order of names", saved_order);
  if (saved_order != order)
    throw InputError("its fields or measures have another order");
  pace_.archive(archive.part("the pace"));
  figures_.archive(archive.part("the figures"));
  readings_->archive(archive.part("the readings"));
  if (plan_.has_bulk) {
    store_.archive(archive.part("the bulk"));
    readings_->last.value().bulk = store_.stored();
  }
}

template <int dim>
void FieldSet<dim>::restore(const std::shared_ptr<const Front<dim>>& front, const Archive& saved) {
  front_ = front;
  for (std::size_t f = 0; f < fields_.size(); ++f)
    if (FrontSpecies<dim>* const own = species(f))
      own->restore(front, records_of(f, saved));
  archive(saved.part("fields"));
  readings_->fronts.follow(*front);
}

template <int dim>
void FieldSet<dim>::save(const Archive& archive) {
  for (std::size_t f = 0; f < fields_.size(); ++f)
    if (SurfaceQuantity<dim>* const own = quantity(f))
      own->archive(records_of(f, archive));
  this->archive(archive.part("fields"));
}

template class FieldSet<2>;
template class FieldSet<3>;

}  // namespace isofront
