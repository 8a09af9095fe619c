#include "fields/term_values.h"

#include "base/describe.h"

namespace isofront {

template <int dim>
typename DiscreteField<dim>::Sampler Stage<dim>::sampler() {
  return [this](const Law<dim>& law, const Site<dim>& site, double if_beyond) {
    TermValues<dim> values(*this);
    std::vector<double> result = values.sample(law, site, if_beyond);
    if (!values.fault().empty())
      throw RunError(values.fault());
    return result;
  };
}

template <int dim>
std::span<const double> TermValues<dim>::unknowns(std::size_t field) const {
  return base_ ? direction_[field] : stage_.fields[field]->unknowns;
}

template <int dim>
auto TermValues<dim>::variable(const Site<dim>& site, FieldVariable which) -> const Values& {
  const std::tuple key{&site, which.kind, which.number};
  if (const auto known = variables_.find(key); known != variables_.end())
    return known->second;
  return variables_.emplace(key, compute(site, which)).first->second;
}

template <int dim>
auto TermValues<dim>::compute(const Site<dim>& site, FieldVariable which) -> Values {
  using enum FieldVariable::Kind;
  if (which.kind == field)
    return stage_.fields[which.number]->values_at(site, unknowns(which.number));
  if (which.is_implicit())
    return this->flux(which.number, which.kind != own_flux);
  Values values(site.size());
  if (base_)
    return values;
  parallel_for(values.size(), [&](std::size_t i) {
    if (which.kind == uniform)
      values[i] = stage_.uniforms[which.number];
    else if (which.kind == lagged_flux)
      values[i] = stage_.readings.on_front(detail::Readings<dim>::front_column(which),
                                           site.states[i].point, stage_.time);
    else if (!stage_.sweep_speeds.empty())
      values[i] = stage_.sweep_speeds[site.origins[i]];
  });
  return values;
}

/// It is the one that the discrete equation has, so that an exchange keeps its total.
template <int dim>
auto TermValues<dim>::flux(std::size_t field, bool has_front_value) -> Values {
  const DiscreteField<dim>& own = *stage_.fields[field];
  Values values(stage_.sites.on_front().size());
  if (own.plan.front_value && !unknowns(field).empty())
    own.flux_rows.add_times(1, unknowns(field), values);
  for (const std::size_t t : own.plan.terms) {
    const Term<dim>& term = stage_.plan.terms[t];
    if (term.place.kind != Place<dim>::Kind::front || !has_front_value)
      continue;
    const double coefficient = own.plan.outward() * term.coefficient(field);
    const Values& rates = rate(t);
    for (std::size_t p = 0; p < values.size(); ++p)
      values[p] -= (own.plan.front_value ? own.flux_penalties[p] : coefficient) * rates[p];
  }
  return values;
}

template <int dim>
auto TermValues<dim>::inputs(const Law<dim>& law, const Site<dim>& site) -> std::vector<Values> {
  std::vector<Values> result;
  for (const FieldVariable& which : law.variables) {
    Values& values = result.emplace_back(variable(site, which));
    if (which.kind == FieldVariable::Kind::field && stage_.fields[which.number]->is_non_negative)
      for (double& value : values)
        value = std::max(value, 0.0);
  }
  return result;
}

template <int dim>
auto TermValues<dim>::call(const Law<dim>& law, const Site<dim>& site,
                           const std::vector<Values>& given) const -> Values {
  Values values(site.size());
  if (law)
    parallel_blocks(values.size(), [&](std::size_t begin, std::size_t end) {
      std::vector<std::span<const double>> parts;
      parts.reserve(given.size());
      for (const Values& whole : given)
        parts.push_back(std::span(whole).subspan(begin, end - begin));
      law.function({std::span(site.states).subspan(begin, end - begin), parts, stage_.time},
                   std::span(values).subspan(begin, end - begin));
    });
  return values;
}

template <int dim>
void TermValues<dim>::check(const Law<dim>& law, const Site<dim>& site, double if_beyond,
                            Values& values) {
  for (std::size_t i = 0; i < values.size(); ++i)
    if (!std::isfinite(values[i])) {
      if (!site.is_beyond[i] && fault_.empty())
        fault_ = describe_fault(law.name, values[i], site.states[i].point, stage_.sites.scene.time);
      values[i] = site.is_beyond[i] ? if_beyond : 0;
    }
}

template <int dim>
auto TermValues<dim>::sample(const Law<dim>& law, const Site<dim>& site, double if_beyond)
    -> Values {
  Values values = call(law, site, inputs(law, site));
  check(law, site, if_beyond, values);
  return values;
}

/// By a forward difference in input k.
template <int dim>
auto TermValues<dim>::slopes(const Law<dim>& law, const Site<dim>& site, std::vector<Values>& given,
                             std::size_t k, const Values& values) const -> Values {
  const Values old = given[k];
  const double largest = parallel_max(old.size(), [&](std::size_t i) { return std::abs(old[i]); });
  for (double& value : given[k])
    value += 1e-7 * std::max(std::abs(value), 1e-2 * (largest > 0 ? largest : 1));
  Values result = call(law, site, given);
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = (result[i] - values[i]) / (given[k][i] - old[i]);
    result[i] = std::isfinite(result[i]) ? result[i] : 0;
  }
  given[k] = old;
  return result;
}

// Input k starts as q0, the flux at g = 0. Newton's method solves  q = q0 - penalty g(q)  at each
// point.
template <int dim>
void TermValues<dim>::solve_own_flux(std::size_t term, std::size_t k, std::vector<Values>& given) {
  constexpr int iterations = 6;
  const Law<dim>& law = stage_.plan.terms[term].law;
  const Site<dim>& site = site_of(term);
  const Values& penalties = stage_.fields[law.variables[k].number]->flux_penalties;
  const Values start = std::exchange(
      given[k], variable(site, {FieldVariable::Kind::lagged_flux, law.variables[k].number}));
  for (int n = 0; n < iterations; ++n) {
    const Values values = call(law, site, given);
    const Values by_flux = slopes(law, site, given, k, values);
    for (std::size_t p = 0; p < values.size(); ++p)
      given[k][p] -=
          (given[k][p] - start[p] + penalties[p] * values[p]) / (1 + penalties[p] * by_flux[p]);
  }
}

// Below zero, the rate of a field that cannot be negative goes on linearly. So an undershoot meets
// neither a root of a negative number nor a pole.
template <int dim>
auto TermValues<dim>::evaluated(std::size_t term) -> Rate {
  const Law<dim>& law = stage_.plan.terms[term].law;
  const Site<dim>& site = site_of(term);
  std::vector<Values> given = inputs(law, site);
  for (std::size_t k = 0; k < given.size(); ++k)
    if (law.variables[k].kind == FieldVariable::Kind::own_flux)
      solve_own_flux(term, k, given);
  const Values at_given = call(law, site, given);
  Rate result{at_given, std::vector<Values>(given.size())};
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (law.variables[k].is_implicit())
      result.partials[k] = slopes(law, site, given, k, at_given);
    if (law.variables[k].kind == FieldVariable::Kind::field) {
      const Values& unclipped = variable(site, law.variables[k]);
      for (std::size_t i = 0; i < site.size(); ++i)
        result.values[i] += result.partials[k][i] * (unclipped[i] - given[k][i]);
    }
  }
  check(law, site, 0, result.values);
  return result;
}

template <int dim>
auto TermValues<dim>::derivative(std::size_t term) -> Rate {
  const std::vector<FieldVariable>& read = stage_.plan.terms[term].law.variables;
  const Site<dim>& site = site_of(term);
  const std::vector<Values>& by = base_->partials(term);
  Values values(site.size());
  for (std::size_t k = 0; k < read.size(); ++k)
    if (read[k].is_implicit()) {
      const Values& change = variable(site, read[k]);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] += by[k][i] * change[i];
    }
  for (std::size_t k = 0; k < read.size(); ++k)
    for (std::size_t p = 0; p < values.size() && read[k].kind == FieldVariable::Kind::own_flux; ++p)
      values[p] /= 1 + stage_.fields[read[k].number]->flux_penalties[p] * by[k][p];
  return {std::move(values)};
}

template <int dim>
auto TermValues<dim>::rate(std::size_t term) -> const Values& {
  if (!rates_.contains(term))
    rates_.emplace(term, base_ ? derivative(term) : evaluated(term));
  return rates_.at(term).values;
}

template <int dim>
auto TermValues<dim>::partials(std::size_t term) -> const std::vector<Values>& {
  rate(term);
  return rates_.at(term).partials;
}

template <int dim>
void TermValues<dim>::add_loads(std::size_t field, double factor, std::span<double> loads) {
  const DiscreteField<dim>& own = *stage_.fields[field];
  for (const std::size_t t : own.plan.terms) {
    const Site<dim>& site = site_of(t);
    if (own.plan.front_value != t) {
      own.add_amounts(site, factor * stage_.plan.terms[t].coefficient(field), site.amounts(rate(t)),
                      loads);
      continue;
    }
    Values amounts = rate(t);
    std::ranges::transform(amounts, site.weights, amounts.begin(), std::multiplies<>());
    own.flux_rows.add_transposed(factor * own.plan.outward(), amounts, loads);
  }
}

template <int dim>
auto TermValues<dim>::gains(std::size_t field) -> Values {
  const PlannedField<dim>& plan = stage_.plan.fields[field];
  const Front<dim>& front = stage_.sites.front();
  const bool is_on_front = plan.is(FieldDomain::front);
  std::vector<long double> sums(is_on_front ? front.n_components : 1);
  for (const std::size_t t : plan.terms)
    if (const Term<dim>& term = stage_.plan.terms[t]; term.role == Term<dim>::Role::rate) {
      const Site<dim>& site = site_of(t);
      const Values& rates = rate(t);
      const double coefficient = term.coefficient(field);
      for (std::size_t i = 0; i < site.size(); ++i)
        sums[is_on_front ? front.components[site.origins[i]] : 0] +=
            coefficient * site.weights[i] * rates[i];
    }
  return {sums.begin(), sums.end()};
}

template <int dim>
bool TermValues<dim>::has_sink(std::size_t field) {
  return std::ranges::any_of(stage_.plan.fields[field].terms, [&](std::size_t t) {
    const Term<dim>& term = stage_.plan.terms[t];
    const Site<dim>& site = site_of(t);
    Values values = rate(t);
    if (term.role != Term<dim>::Role::front_value) {
      std::vector<Values> given = inputs(term.law, site);
      for (std::size_t k = 0; k < given.size(); ++k)
        if (term.law.variables[k].kind == FieldVariable::Kind::field &&
            term.law.variables[k].number == field)
          std::ranges::fill(given[k], 0);
      values = call(term.law, site, given);
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      if (term.coefficient(field) * values[i] < 0 && !site.is_beyond[i])
        return true;
    return false;
  });
}

template struct Stage<2>;
template struct Stage<3>;
template class TermValues<2>;
template class TermValues<3>;

}  // namespace isofront
