#include "fields/front_species.h"

#include "base/signs.h"
#include "geometry/front/front_share.h"

namespace isofront {

template <int dim>
FrontSpecies<dim>::FrontSpecies(const PlannedField<dim>& its_plan)
    : Base(its_plan), options_(plan.quantity) {}

template <int dim>
std::string FrontSpecies<dim>::title() const {
  return plan.options.name == "G" ? "the surface quantity" : "the field " + plan.options.name;
}

template <int dim>
void FrontSpecies<dim>::take_values() {
  space_ = nullptr;
  matrix_.reset();
  carried_ = {};
  unknowns = quantity_->values();
  this->last_change_of_total =
      quantity_->balance().mass - std::exchange(this->total, quantity_->balance().mass);
  this->correction = quantity_->balance().correction;
  this->is_non_negative = quantity_->is_non_negative();
}

template <int dim>
void FrontSpecies<dim>::restore(std::shared_ptr<const Front<dim>> front,
                                const Archive& of_quantity) {
  quantity_.emplace(title(), options_, std::move(front), of_quantity);
  take_values();
}

template <int dim>
void FrontSpecies<dim>::reorder(std::shared_ptr<const Front<dim>> front) {
  quantity_->reorder(std::move(front));
  unknowns = quantity_->values();
}

template <int dim>
void FrontSpecies<dim>::start(Sites<dim>& sites, const typename Base::Sampler& sample) {
  unknowns = sites.joined(sample(plan.initial_value, sites.on_front(), 0));
  this->is_non_negative = !has_negative(sites.team(), unknowns);
}

template <int dim>
void FrontSpecies<dim>::open_start(Sites<dim>& sites) {
  quantity_.emplace(title(), options_, sites.mesh(), sites.scene.front, sites.scene.motion,
                    sites.scene.time, unknowns);
  space_ = &sites.space();
  unknowns = space_->lumped(space_->load_of(unknowns));
}

template <int dim>
void FrontSpecies<dim>::close_start(Sites<dim>& sites, const typename Base::Sampler& sample) {
  quantity_.emplace(title(), options_, sites.mesh(), sites.scene.front, sites.scene.motion,
                    sites.scene.time, space_ ? space_->trace(unknowns) : unknowns);
  take_values();
  this->last_change_of_total = 0;
  diffusivities(sites, sample);
}

template <int dim>
bool FrontSpecies<dim>::carry(Sites<dim>& sites) {
  const bool has_rates =
      options_.diffusivity || options_.source || plan.diffusivities[0] || reacts();
  if (!sites.has_passage() || !(sites.has_moved() || has_rates)) {
    quantity_->skip(sites.mesh(), sites.scene.front, sites.scene.taken.length);
    last_gain_ = 0;
    take_values();
    return false;
  }
  if (const FieldScene<dim>& scene = sites.scene;
      scene.origins && !has_rates && !plan.options.is_steady &&
      quantity_->follow(sites.mesh(), scene.front, scene.motion, scene.time, scene.taken,
                        sites.origins())) {
    take_values();
    return false;
  }
  carried_ = quantity_->carry(sites.passage());
  space_ = &sites.space();
  last_change_ = carried_.last_change ? space_->load(*carried_.last_change) : std::vector<double>();
  return true;
}

template <int dim>
void FrontSpecies<dim>::begin(Sites<dim>& sites, const ImplicitStep& step) {
  const double length = sites.scene.taken.length;
  const bool is_own =
      !reacts() && !plan.options.is_steady && (step.ratio > 0 || step.factor == length);
  const ImplicitStep own =
      !is_own ? step : ImplicitStep::after(quantity_->last_changing_step(), length);
  own_factor_ = !is_own ? std::nullopt : std::optional(own.factor);
  this->load = carried_.loads;
  for (std::size_t i = 0; i < last_change_.size(); ++i)
    this->load[i] += own.memory * last_change_[i];
  std::vector<double> guess = this->load;
  // A diffusivity that depends on the fields is read at this guess, which must then be of second
  // order.
  for (std::size_t i = 0; i < last_change_.size() && (reacts() || plan.diffusivities[0]); ++i)
    guess[i] = carried_.loads[i] + own.ratio * last_change_[i];
  unknowns = space_->lumped(std::move(guess));
}

template <int dim>
void FrontSpecies<dim>::go_on(Sites<dim>& /*sites*/) {
  this->load = space_->load_of(space_->trace(unknowns));
}

template <int dim>
std::vector<double> FrontSpecies<dim>::diffusivities(Sites<dim>& sites,
                                                     const typename Base::Sampler& sample) {
  const Law<dim>& law = plan.diffusivities[0];
  std::vector<double> spread = quantity_->diffusivities(
      sites.front(), sites.scene.time_for_laws(),
      law ? sites.joined(sample(law, sites.on_front(), 0)) : std::vector<double>());
  this->largest_diffusivity = quantity_->largest_diffusivity();
  return spread;
}

template <int dim>
void FrontSpecies<dim>::assemble(Sites<dim>& sites, const typename Base::Sampler& sample,
                                 double factor) {
  std::vector<double> spread = diffusivities(sites, sample);
  for (double& entry : spread)
    entry *= own_factor_.value_or(factor);
  if (plan.options.is_steady) {
    matrix_ = space_->matrix({spread, {}, {}, 0});
    this->load.assign(unknowns.size(), 0);
  } else {
    matrix_ = space_->matrix(
        {spread, sites.passage().departure.normal_travel, sites.passage().corners.nearness});
  }
  this->diagonal = matrix_->diagonal();
  this->gather(this->diagonal);
}

template <int dim>
std::vector<double> FrontSpecies<dim>::product(std::span<const double> x) const {
  std::vector<double> result = matrix_->times(x);
  this->gather(result);
  return result;
}

template <int dim>
bool FrontSpecies<dim>::solve_alone() {
  if (!plan.options.is_steady)
    matrix_->solve(this->load, unknowns, share());
  return !plan.options.is_steady;
}

// Carrying the last change alters its total a little. That is put right, in proportion to its size.
template <int dim>
std::vector<double> FrontSpecies<dim>::remembered_gains(const Front<dim>& front,
                                                        double memory) const {
  std::vector<double> gains(front.n_components);
  std::vector<double> sizes(front.n_components);
  for (Index f = 0; carried_.last_change && f < carried_.last_change->size(); ++f)
    for (const double amount : (*carried_.last_change)[f]) {
      gains[front.component_of(front.own_facets[f])] += amount;
      sizes[front.component_of(front.own_facets[f])] += std::abs(amount);
    }
  front.team.sum_each(gains);
  front.team.sum_each(sizes);
  const double missed = last_gain_ - std::accumulate(gains.begin(), gains.end(), 0.0);
  const double size = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  for (std::size_t c = 0; c < gains.size(); ++c)
    gains[c] = memory * (gains[c] + (size > 0 ? missed * sizes[c] / size : 0));
  return gains;
}

template <int dim>
auto FrontSpecies<dim>::accept(Sites<dim>& sites, const ImplicitStep& step,
                               const typename Base::Outcome& outcome) -> typename Base::Changes {
  const Front<dim>& front = sites.front();
  std::optional<typename SurfaceQuantity<dim>::Reacted> reacted;
  typename Base::Changes changes;
  if (reacts()) {
    reacted = {remembered_gains(front, step.memory), outcome.has_sink};
    std::ranges::transform(reacted->gains, outcome.gains, reacted->gains.begin(), std::plus<>());
    last_gain_ = std::accumulate(reacted->gains.begin(), reacted->gains.end(), 0.0);
    if (carried_.last_change)
      changes.before = own_part(front, space_->trace(space_->lumped(last_change_)));
  }
  quantity_->accept(sites.passage(), sites.scene.front, std::move(carried_),
                    space_->trace(unknowns), reacted);
  take_values();
  if (reacts()) {
    changes.values = own_part(front, unknowns);
    changes.last = own_part(front, quantity_->last_change());
  }
  return changes;
}

template <int dim>
void FrontSpecies<dim>::archive(const Archive& archive) {
  Base::archive(archive);
  archive("last gain", last_gain_);
}

template <int dim>
std::vector<Index> FrontSpecies<dim>::unknowns_at_vertices(Sites<dim>& sites,
                                                           std::size_t /*block*/) const {
  const Site<dim>& site = sites.on_front();
  std::vector<Index> result(sites.mesh().n_vertices(), no_index);
  for (std::size_t p = 0; p < site.size(); ++p)
    for (std::size_t k = 0; k < site.vertices[p].size(); ++k)
      result[site.vertices[p][k].column] = site.traces[p][k].column;
  return result;
}

template class FrontSpecies<2>;
template class FrontSpecies<3>;

}  // namespace isofront
