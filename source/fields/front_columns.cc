#include "fields/front_columns.h"

#include "geometry/front/front_share.h"
#include "surface/front_filter.h"

namespace isofront {
namespace {

template <int dim>
class FrontColumns {
 public:
  using Values = std::vector<double>;

  FrontColumns(Stage<dim>& stage, detail::Readings<dim>& readings)
      : stage_(stage),
        front_(stage.sites.front()),
        site_(stage.sites.on_front()),
        readings_(readings),
        values_(stage),
        width_(2 * stage.fields.size() + 1),
        table_(front_.points.size() * width_) {}

  bool renew(std::span<const double> travel, bool has_fluxes) {
    set(width_ - 1, travel);
    std::map<std::size_t, Values> old_fluxes;
    for (std::size_t f = 0; f < stage_.fields.size(); ++f) {
      const DiscreteField<dim>& field = *stage_.fields[f];
      Values own = stage_.sites.joined(values_.variable(site_, {FieldVariable::Kind::field, f}));
      for (double& value : own)
        value = field.is_non_negative ? std::max(0.0, value) : value;
      set(2 * f, own);
      if (field.plan.sides.empty() || !has_fluxes)
        continue;
      set(2 * f + 1, flux(f));
      if (readings_.fronts.last && stage_.sites.scene.taken.length > 0 &&
          stage_.sites.scene.motion.is_coupled && uses_curvature(f))
        old_fluxes[f] = at_points(front_, [&](Index p) {
          return readings_.fronts.last->value(front_.points[p], 2 * f + 1);
        });
    }
    publish();
    for (const auto& [f, old] : old_fluxes)
      damp_ripples(f, old);
    return stage_.sites.scene.motion.is_coupled && stage_.plan.uses_curvature &&
           stage_.plan.has_bulk;
  }

 private:
  void set(std::size_t column, std::span<const double> values) {
    for (std::size_t p = 0; p < values.size(); ++p)
      table_[p * width_ + column] = values[p];
  }

  Values get(std::size_t column) const {
    Values values(front_.points.size());
    for (std::size_t p = 0; p < values.size(); ++p)
      values[p] = table_[p * width_ + column];
    return values;
  }

  void publish() {
    readings_.fronts.add(stage_.sites.scene.front, table_, stage_.sites.scene.time);
  }

  // That of Nitsche's method is of second order only in the mean over a few cells.
  Values flux(std::size_t field) {
    const Values& own = values_.variable(site_, {FieldVariable::Kind::flux, field});
    if (!stage_.plan.fields[field].front_value)
      return stage_.sites.joined(own);
    Values amounts(front_.points.size());
    Values weights(amounts.size());
    for (std::size_t i = 0; i < own.size(); ++i)
      amounts[site_.origins[i]] = (weights[site_.origins[i]] = site_.weights[i]) * own[i];
    sum_copies(front_, amounts);
    sum_copies(front_, weights);
    for (std::size_t p = 0; p < amounts.size(); ++p)
      amounts[p] = weights[p] > 0 ? amounts[p] / weights[p] : 0;
    return FrontFilter<dim>(stage_.sites.space(),
                            0.7 * mean_cut_length(stage_.sites.mesh(), front_))
        .filtered(amounts);
  }

  bool uses_curvature(std::size_t field) const {
    return std::ranges::any_of(stage_.plan.fields[field].terms, [&](std::size_t t) {
      return stage_.plan.terms[t].law.uses_curvature;
    });
  }

  /// The largest derivative of a law by the curvature.
  double response_to_curvature(const Law<dim>& law) {
    const double change = 1e-3 / mean_cut_length(stage_.sites.mesh(), front_);
    Site<dim> bent = site_;
    for (FrontState<dim>& state : bent.states) {
      state.gauss += (dim - 2) * state.kappa / 2 * change;
      state.kappa += change;
    }
    const Values plain = values_.sample(law, site_);
    const Values moved = TermValues<dim>(stage_).sample(law, bent);
    return front_.team.max(parallel_max(
        plain.size(), [&](std::size_t i) { return std::abs(moved[i] - plain[i]) / change; }));
  }

  /// The largest derivative of the front's speed by a flux.
  double response_to_flux(std::size_t column) {
    const Values flux = get(column);
    const double largest =
        max_over_points(front_, [&](std::size_t p) { return std::abs(flux[p]); });
    const double change = 1e-4 * (largest > 0 ? largest : 1);
    const Values plain = stage_.sites.scene.normal_speeds();
    for (std::size_t p = 0; p < flux.size(); ++p)
      readings_.fronts.last->values[p * width_ + column] += change;
    const Values moved = stage_.sites.scene.normal_speeds();
    readings_.fronts.last->values = table_;
    return max_over_points(front_,
                           [&](std::size_t p) { return std::abs(moved[p] - plain[p]) / change; });
  }

  // With the curvature in a condition, a ripple of the wave number k decays at about  a k^2 + b
  // k^3, which an explicit step could only follow if it were as short as h^3. So the change of the
  // flux since the last step is filtered down to what the step can bear. That alters it at second
  // order.
  void damp_ripples(std::size_t field, Values old) {
    const DiscreteField<dim>& own = *stage_.fields[field];
    const double step = 1.5 * stage_.sites.scene.taken.length;  // The next one may be longer.
    const double response =
        step * response_to_flux(2 * field + 1) * static_cast<double>(own.n_blocks());
    double length = 0;
    for (const std::size_t t : own.plan.terms)
      if (const Law<dim>& law = stage_.plan.terms[t].law; law.uses_curvature) {
        const double stiffness = response * response_to_curvature(law);
        const double storage =
            own.plan.options.is_steady ? 0 : std::sqrt(2 * own.largest_diffusivity / step);
        length = std::max(
            {length, std::sqrt(stiffness * (own.plan.front_value == t ? storage : 1)),
             own.plan.front_value == t ? std::cbrt(stiffness * own.largest_diffusivity) : 0});
      }
    if (length == 0)
      return;
    const FrontFilter<dim> filter(stage_.sites.space(), length);
    old = filter.milder().filtered(old);
    Values flux = get(2 * field + 1);
    std::ranges::transform(flux, old, flux.begin(), std::minus<>());
    flux = filter.filtered(flux);
    std::ranges::transform(flux, old, flux.begin(), std::plus<>());
    set(2 * field + 1, flux);
    publish();
  }

  Stage<dim>& stage_;
  const Front<dim>& front_;
  const Site<dim>& site_;
  detail::Readings<dim>& readings_;
  TermValues<dim> values_;
  std::size_t width_;
  Values table_;
};

}  // namespace

template <int dim>
bool renew_front_readings(Stage<dim>& stage, std::span<const double> travel, bool has_fluxes,
                          detail::Readings<dim>& readings) {
  if (!stage.sites.front().empty())
    return FrontColumns<dim>(stage, readings).renew(travel, has_fluxes);
  readings.fronts = {};
  return false;
}

template bool renew_front_readings(Stage<2>&, std::span<const double>, bool, detail::Readings<2>&);
template bool renew_front_readings(Stage<3>&, std::span<const double>, bool, detail::Readings<3>&);

}  // namespace isofront
