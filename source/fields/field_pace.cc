#include "fields/field_pace.h"

#include "base/message.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

constexpr double stiff = 100;  // A rate of this many in a usual step is not followed.
constexpr double first_steps_in_usual = 8;

/// The largest rates at which the terms of a field make it grow, and decay.
struct Rates {
  double growth = 0;
  double decay = 0;

  double fastest() const { return std::max(growth, decay); }
};

template <int dim>
Rates own_rates(Stage<dim>& stage, std::size_t field) {
  TermValues<dim> values(stage);
  const PlannedField<dim>& plan = stage.plan.fields[field];
  Rates rates;
  for (const std::size_t t : plan.terms) {
    const Term<dim>& term = stage.plan.terms[t];
    const bool reads_flux = std::ranges::any_of(term.law.variables, [](const FieldVariable& read) {
      return read.kind == FieldVariable::Kind::flux;
    });
    for (std::size_t k = 0;
         k < term.law.variables.size() && plan.is_at_home(term.place) && !reads_flux; ++k)
      if (term.law.variables[k].kind == FieldVariable::Kind::field &&
          term.law.variables[k].number == field)
        for (const double slope : values.partials(t)[k])
          rates = {std::max(rates.growth, term.coefficient(field) * slope),
                   std::max(rates.decay, -term.coefficient(field) * slope)};
  }
  return {stage.sites.team().max(rates.growth), stage.sites.team().max(rates.decay)};
}

}  // namespace

template <int dim>
void FieldPace<dim>::start(Stage<dim>& stage, double duration, double speed) {
  constexpr double largest_coarseness = 0.3;
  const Mesh<dim>& mesh = stage.sites.mesh();
  const Front<dim>& front = stage.sites.front();
  const double diameter = mesh.bounds()[0].distance(mesh.bounds()[1]);
  const double cell = front.empty() ? diameter / std::pow(mesh.total_vertices(), 1.0 / dim)
                                    : mean_cut_length(mesh, front);
  coarseness_ =
      std::min(largest_coarseness, cell / (front.empty() ? diameter / 2 : body_radius(front)));
  const double usual = std::min(duration > 0 ? coarseness_ * duration / 4 : HUGE_VAL, cell / speed);
  first_step_ = usual / first_steps_in_usual;
  for (std::size_t f = 0; f < stage.fields.size(); ++f) {
    if (stage.plan.fields[f].options.is_steady)
      continue;
    if (const double rate = own_rates(stage, f).fastest(); rate * usual < stiff)
      first_step_ = std::min(first_step_, 0.2 * coarseness_ / rate);
    if (const double rate = stage.fields[f]->largest_diffusivity / (diameter * diameter);
        rate * usual < stiff)
      first_step_ = std::min(first_step_, cell * cell / stage.fields[f]->largest_diffusivity);
  }
  next_step_ = first_step_;
  variations_.assign(stage.fields.size(), 0);
  drifts_ = variations_;
}

template <int dim>
void FieldPace<dim>::watch(Stage<dim>& stage, std::size_t field,
                           const typename DiscreteField<dim>::Changes& changes,
                           const ImplicitStep& step) {
  constexpr double accuracy = 0.4;
  constexpr double resolution = 1e-6;  // Of the values, below which changes are the solver's.
  const Team& team = stage.sites.team();
  const auto& [values, last, before] = changes;
  const double count = team.sum(static_cast<double>(values.size()));
  if (count == 0 || stage.plan.fields[field].options.is_steady)
    return;
  const auto mean_of = [&](const auto& term) {
    return team.sum(parallel_sum(changes.values.size(), term)) / count;
  };
  const auto rms_of = [&](const auto& term) {
    return std::sqrt(mean_of([&](std::size_t i) { return std::pow(term(i), 2); }));
  };
  const double mean = mean_of([&](std::size_t i) { return changes.values[i]; });
  drifts_[field] += mean_of([&](std::size_t i) { return changes.last[i]; });
  variations_[field] =
      std::max({variations_[field], std::abs(drifts_[field]), resolution * std::abs(mean),
                rms_of([&](std::size_t i) { return changes.values[i] - mean; })});
  const double length = stage.sites.scene.taken.length;
  if (step.ratio == 0)
    return shorten_to(std::max(length, first_step_));

  const double change = rms_of([&](std::size_t i) { return changes.last[i]; });
  const double bend =
      std::min(change, rms_of([&](std::size_t i) {
                         return changes.last[i] -
                                (changes.before.empty() ? 0 : step.ratio * changes.before[i]);
                       }) * 2 *
                           step.ratio / (1 + step.ratio));
  const double wanted =
      length * std::max(0.3, accuracy * coarseness_ * std::sqrt(variations_[field] / bend));
  if (!(wanted < next_step_))
    return;
  // A field that starts from nothing has no variation to go by. Nor must noise shorten the steps.
  // A stiff decay undoes each step's remap at once, which looks like a bend however short that is.
  double shortest = 0;
  if (wanted < first_step_) {
    const Rates rates = own_rates(stage, field);
    const bool is_stiff = rates.decay * first_steps_in_usual * first_step_ >= stiff;
    shortest =
        std::min(first_step_, 0.5 * coarseness_ / (is_stiff ? rates.growth : rates.fastest()));
  }
  shorten_to(std::max(wanted, shortest));
  if (next_step_ < 1e-10 * stage.time)
    throw RunError(message("the field ", stage.plan.fields[field].options.name,
                           " blows up: it has reached ", mean, " in the mean, and needs steps of ",
                           next_step_));
}

template class FieldPace<2>;
template class FieldPace<3>;

}  // namespace isofront
