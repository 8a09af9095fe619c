#include "physics/optimization/criteria.h"

#include "physics/optimization/thinness.h"

namespace isofront {
namespace {

template <int dim>
using DensityTerms = std::vector<std::pair<double, Density<dim>>>;

template <int dim>
Density<dim> weighted_sum(DensityTerms<dim> terms) {
  return [terms = std::move(terms)](Index cell, const CellValues<dim>& values) {
    std::vector<double> sum(values.size());
    for (const auto& term : terms)
      std::ranges::transform(sum, term.second(cell, values), sum.begin(),
                             [&](double total, double own) { return total + term.first * own; });
    return sum;
  };
}

/// u + factor p
template <int dim>
std::vector<NodalField<dim>> shifted_by(const Bridge<dim>& bridge, std::vector<NodalField<dim>> u,
                                        double factor, const std::vector<NodalField<dim>>& p) {
  for (std::size_t k = 0; k < u.size(); ++k) {
    std::vector<double> values = u[k].values();
    std::ranges::transform(values, p[k].values(), values.begin(),
                           [&](double a, double b) { return a + factor * b; });
    u[k] = {bridge.nodes(), u[k].degree(), u[k].n_components(), std::move(values)};
  }
  return u;
}

}  // namespace

template <int dim>
Assessment<dim>::Assessment(const std::vector<Criterion<dim>>& criteria, const Bridge<dim>& bridge,
                            const ErsatzOptions& options, Sensitivities<dim> equation,
                            std::vector<NodalField<dim>> solutions)
    : bridge_(bridge),
      options_(options),
      equation_(std::move(equation)),
      solutions_(std::move(solutions)),
      values_(criteria.size()),
      functionals_(criteria.size()),
      own_gradients_(criteria.size()) {
  for (std::size_t k = 0; k < criteria.size(); ++k) {
    const Criterion<dim>& criterion = criteria[k];
    if (criterion.least_thickness > 0) {
      ShapeValue found =
          thinness(bridge.mesh(), bridge.front(), options.domain, criterion.least_thickness);
      values_[k] = found.value;
      own_gradients_[k] = std::move(found.gradient);
    } else {
      functionals_[k] = std::make_unique<FunctionalValue<dim>>(
          criterion.functional, bridge, options.domain, equation_,
          solutions_.at(criterion.functional.load_case));
      values_[k] = functionals_[k]->value();
    }
    if (!std::isfinite(values_[k]))
      throw RunError("the criterion " + criterion.name + " is not finite");
  }
}

// The adjoint p enters as the form of the compliance does, with p for one of its two u. That is
// (form(u + e p) - form(u - e p)) / (4 e)  for any e.
template <int dim>
auto Assessment<dim>::derivatives(double compliance_weight,
                                  const std::vector<double>& weights) const -> Derivatives {
  DensityTerms<dim> at_front = {{compliance_weight, equation_.at_front(solutions_)}};
  DensityTerms<dim> of_hole = {{compliance_weight, equation_.of_hole(solutions_)}};
  std::vector<std::size_t> active;
  for (std::size_t k = 0; k < weights.size(); ++k)
    if (weights[k] != 0 && functionals_[k]) {
      active.push_back(k);
      const Density<dim> direct =
          std::bind_front(&FunctionalValue<dim>::by_volume, functionals_[k].get());
      at_front.emplace_back(weights[k], direct);
      of_hole.emplace_back(-weights[k], direct);
    }
  if (!active.empty()) {
    const auto adjoints = equation_.adjoints([&](LinearSystem<dim>& system) {
      for (const std::size_t k : active)
        functionals_[k]->add_loads(weights[k], system);
    });
    std::array<double, 2> extents{};
    for (std::size_t k = 0; k < adjoints.size(); ++k)
      extents = {std::max(extents[0], extent_of(solutions_[k])),
                 std::max(extents[1], extent_of(adjoints[k]))};
    const double share = extents[0] > 0 && extents[1] > 0 ? extents[0] / extents[1] : 1;
    for (const double factor : {share, -share}) {
      const auto shifted = shifted_by(bridge_, solutions_, factor, adjoints);
      at_front.emplace_back(1 / (4 * factor), equation_.at_front(shifted));
      of_hole.emplace_back(1 / (4 * factor), equation_.of_hole(shifted));
    }
  }
  std::vector<double> gradient = means_on_front(bridge_, solutions_[0].degree(), growth(options_),
                                                weighted_sum<dim>(std::move(at_front)));
  for (std::size_t k = 0; k < weights.size(); ++k)
    for (Index p = 0; p < own_gradients_[k].size(); ++p)
      gradient[p] += weights[k] * own_gradients_[k][p];
  return {std::move(gradient), weighted_sum<dim>(std::move(of_hole))};
}

template <int dim>
Merit<dim>::Merit(std::vector<Criterion<dim>> criteria, double compliance_weight)
    : criteria_(std::move(criteria)), compliance_weight_(compliance_weight) {
  for (std::size_t k = 0; k < criteria_.size(); ++k) {
    if (const std::optional<double> limit = criteria_[k].at_most)
      bounds_.push_back({k, *limit, 1});
    if (const std::optional<double> limit = criteria_[k].at_least)
      bounds_.push_back({k, *limit, -1});
  }
}

template <int dim>
std::vector<Criterion<dim>> Merit<dim>::eased_criteria() const {
  std::vector<Criterion<dim>> eased = criteria_;
  for (Criterion<dim>& criterion : eased)
    criterion.functional.exponent = std::min(criterion.functional.exponent, highest_exponent_);
  return eased;
}

template <int dim>
bool Merit<dim>::is_eased() const {
  return std::ranges::any_of(criteria_, [&](const Criterion<dim>& criterion) {
    return criterion.functional.kind == Functional<dim>::Kind::norm &&
           criterion.functional.exponent > highest_exponent_;
  });
}

template <int dim>
double Merit<dim>::size_of(double compliance, const std::vector<double>& values) const {
  double size = std::abs(compliance_weight_ * compliance);
  for (std::size_t k = 0; k < values.size(); ++k)
    size += std::abs(criteria_[k].weight * values[k]);
  return size;
}

template <int dim>
void Merit<dim>::start(double compliance, const std::vector<double>& values) {
  scale_ = size_of(compliance, values) > 0 ? size_of(compliance, values) : 1;
  for (Bound& bound : bounds_) {
    const double size = std::abs(bound.limit != 0 ? bound.limit : values[bound.criterion]);
    bound.unit = criteria_[bound.criterion].least_thickness > 0 ? 0.5 : (size > 0 ? size : 1);
    bound.multiplier = 0;
    bound.counts = criteria_[bound.criterion].least_thickness == 0;
  }
}

template <int dim>
bool Merit<dim>::heed_thickness() {
  bool is_new = false;
  for (Bound& bound : bounds_)
    is_new |= !std::exchange(bound.counts, true);
  return is_new;
}

// The shape takes several steps to answer, so each goes only a part of the usual way.
template <int dim>
void Merit<dim>::update_multipliers(double compliance, const std::vector<double>& values) {
  constexpr double pace = 0.02;
  constexpr double largest = 100;
  // An objective that starts near zero outgrows its first scale.
  const double growth = std::clamp(size_of(compliance, values) / scale_, 1.0, 1.1);
  scale_ *= growth;
  for (Bound& bound : bounds_)
    bound.multiplier = std::clamp(
        bound.multiplier / growth + pace * stiffness * std::min(bound.excess(values), 0.25), 0.0,
        bound.counts ? largest : 0);
}

template <int dim>
double Merit<dim>::value(double compliance, const std::vector<double>& values) const {
  double sum = compliance_weight_ * compliance;
  for (std::size_t k = 0; k < values.size(); ++k)
    sum += criteria_[k].weight * values[k];
  for (const Bound& bound : bounds_)
    sum += scale_ * (std::pow(bound.force(values), 2) - std::pow(bound.multiplier, 2)) /
           (2 * stiffness);
  return sum;
}

template <int dim>
std::vector<double> Merit<dim>::weights(const std::vector<double>& values) const {
  std::vector<double> result(values.size());
  std::ranges::transform(criteria_, result.begin(), &Criterion<dim>::weight);
  for (const Bound& bound : bounds_)
    result[bound.criterion] += scale_ * bound.force(values) * bound.sign / bound.unit;
  return result;
}

template <int dim>
std::vector<std::string> Merit<dim>::missed(const std::vector<double>& values) const {
  std::vector<std::string> texts;
  for (const Bound& bound : bounds_)
    if (bound.excess(values) > 0.01)
      texts.push_back(message("the optimization ends with ", criteria_[bound.criterion].name, " = ",
                              values[bound.criterion], ", which misses its bound ", bound.limit,
                              "; allow more steps or more volume, or relax the bound"));
  if (is_eased())
    texts.push_back(message("the optimization ends while it follows norms of the exponent ",
                            highest_exponent_, " only; allow more steps"));
  return texts;
}

template <int dim>
void Merit<dim>::archive(const Archive& archive) {
  if (criteria_.empty())
    return;
  archive("scale", scale_);
  archive("highest exponent", highest_exponent_);
  for (Bound& bound : bounds_) {
    const Archive part =
        archive.part(criteria_[bound.criterion].name + (bound.sign > 0 ? " above" : " below"));
    part("unit", bound.unit);
    part("multiplier", bound.multiplier);
    part("counts", bound.counts);
  }
}

template class Assessment<2>;
template class Assessment<3>;
template class Merit<2>;
template class Merit<3>;

}  // namespace isofront
