#include "fields/plan.h"

#include "base/dependency_order.h"
#include "base/describe.h"
#include "base/disjoint_sets.h"

namespace isofront {
namespace {

using VariableKind = FieldVariable::Kind;

std::vector<Side> sides_of(FieldDomain domain) {
  if (domain == FieldDomain::both)
    return {Side::inside, Side::outside};
  if (domain == FieldDomain::inside || domain == FieldDomain::outside)
    return {domain == FieldDomain::inside ? Side::inside : Side::outside};
  return {};
}

std::string words_for(FieldDomain domain) {
  constexpr std::array words = {"on the front", "inside", "outside", "on both sides",
                                "for a global number"};
  return words[static_cast<std::size_t>(domain)];
}

/// A plain law as a function, which throws RunError where it is not finite.
template <int dim>
ScalarFunction<dim> function_of(const FieldLaw<dim>& law) {
  if (!law)
    return {};
  return [law](std::span<const Point<dim>> points, double time, std::span<double> values) {
    std::vector<FrontState<dim>> states(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      states[i].point = points[i];
    law.function({states, {}, time}, values);
    for (std::size_t i = 0; i < points.size(); ++i)
      if (!std::isfinite(values[i]))
        throw RunError(describe_fault(law.name, values[i], points[i], time));
  };
}

template <int dim>
Law<dim> with_lagged_fluxes(Law<dim> law) {
  for (FieldVariable& variable : law.variables)
    if (variable.kind == VariableKind::flux)
      variable.kind = VariableKind::lagged_flux;
  return law;
}

}  // namespace

template <int dim>
FieldPlan<dim>::FieldPlan(const FieldSetOptions<dim>& options,
                          const std::optional<SurfaceQuantityOptions<dim>>& quantity,
                          const Motion<dim>& motion)
    : has_quantity(quantity.has_value()) {
  if (options.fields.size() > most_fields ||
      std::max(options.reactions.size(), options.measures.size()) > 4 * most_fields)
    throw InputError(message("there may be at most ", most_fields, " fields, and ", 4 * most_fields,
                             " reactions and as many measures"));
  if (quantity)
    fields.push_back({.options = {.name = "G",
                                  .initial_value = law_of<dim>(quantity->initial_value),
                                  .diffusivity = quantity->diffusivity_law,
                                  .source = quantity->source_law,
                                  .exact = quantity->exact},
                      .quantity = *quantity});
  for (const FieldOptions<dim>& field : options.fields)
    fields.push_back({.options = field, .sides = sides_of(field.domain)});
  for (const MeasureOptions<dim>& measure : options.measures)
    measures.push_back({measure});

  name_variables();
  for (std::size_t f = 0; f < fields.size(); ++f)
    plan_field(f, motion);
  for (const ReactionOptions<dim>& reaction : options.reactions)
    plan_reaction(reaction);
  for (PlannedMeasure<dim>& measure : measures)
    plan_measure(measure);
  break_circles_of_fluxes();
  find_orders();
  find_groups();
}

// The user's own names come first, and so hide the built-in ones.
template <int dim>
void FieldPlan<dim>::name_variables() {
  const auto add = [&](const std::string& name, FieldVariable variable) {
    if (name.empty() || !variables.emplace(name, variable).second)
      throw InputError(
          message("each field and measure needs a name of its own, but one has '", name, '\''));
  };
  for (std::size_t f = 0; f < fields.size(); ++f)
    add(fields[f].options.name, {VariableKind::field, f});
  for (std::size_t m = 0; m < measures.size(); ++m)
    add(measures[m].options.name, {VariableKind::uniform, FieldVariable::first_measure + m});
  for (std::size_t f = 0; f < fields.size(); ++f)
    if (!fields[f].sides.empty())
      variables.insert({fields[f].options.name + "_flux", {VariableKind::flux, f}});
  std::size_t number = 0;
  for (const char* const name : {"volume", "area", "free_area"})
    variables.insert({name, {VariableKind::uniform, number++}});
}

template <int dim>
Law<dim> FieldPlan<dim>::resolved(const FieldLaw<dim>& law) {
  Law<dim> result{law};
  for (const std::string& name : law.reads) {
    if (!variables.contains(name))
      throw InputError(message(law.name, ": it uses ", name, ", but there is no such field",
                               name == "G" ? "; set Surface quantity/Initial value" : ""));
    result.variables.push_back(variables.at(name));
  }
  uses_curvature |= law.uses_curvature;
  return result;
}

/// Throws InputError unless all that the law reads has values in the domain.
template <int dim>
Law<dim> FieldPlan<dim>::law_in(const FieldLaw<dim>& law, FieldDomain domain) {
  Law<dim> result = resolved(law);
  if (domain == FieldDomain::front || !law)
    return result;
  const auto refuse = [&](const std::string& what, FieldDomain home) {
    throw InputError(message(law.name, ": ", what, " lives only ", words_for(home),
                             ", but is used ", words_for(domain),
                             "; a measure of it can be used anywhere"));
  };
  if (law.uses_normal || law.uses_curvature)
    refuse(law.uses_normal ? "the normal" : "the curvature", FieldDomain::front);
  for (std::size_t k = 0; k < law.reads.size(); ++k) {
    const auto [kind, number] = result.variables[k];
    if (kind == VariableKind::uniform)
      continue;
    const FieldDomain home =
        kind == VariableKind::flux ? FieldDomain::front : fields[number].options.domain;
    if (home != domain && home != FieldDomain::global &&
        (home != FieldDomain::both || domain == FieldDomain::global))
      refuse(law.reads[k], home);
  }
  if (domain == FieldDomain::global && law.uses_place)
    throw InputError(law.name +
                     ": a global number has no place, so this cannot use x, y, z or data");
  return result;
}

template <int dim>
void FieldPlan<dim>::add_term(Term<dim> term) {
  if (!term.law)
    return;
  for (const auto& effect : term.effects)
    fields[effect.first].terms.push_back(terms.size());
  terms.push_back(std::move(term));
}

// At the vertices, a stiff reaction is that of each point alone. But they miss where a law jumps.
template <int dim>
void FieldPlan<dim>::add_rate(const FieldLaw<dim>& rate, FieldDomain domain,
                              const std::vector<std::pair<std::size_t, double>>& effects) {
  using Kind = typename Place<dim>::Kind;
  const Law<dim> law = law_in(rate, domain);
  if (domain == FieldDomain::front || domain == FieldDomain::global)
    return add_term({law, {domain == FieldDomain::front ? Kind::front : Kind::nowhere}, effects});
  const bool is_nodal =
      !law.has_jumps && std::ranges::any_of(law.variables, &FieldVariable::is_implicit);
  for (const Side side : sides_of(domain))
    add_term({law, {is_nodal ? Kind::vertices : Kind::cells, side}, effects});
}

template <int dim>
void FieldPlan<dim>::plan_field(std::size_t number, const Motion<dim>& motion) {
  PlannedField<dim>& field = fields[number];
  const FieldOptions<dim>& options = field.options;
  const auto refuse_if = [&](bool is_wrong, const char* cause) {
    if (is_wrong)
      throw InputError(message("the field ", options.name, ' ', cause));
  };
  refuse_if(field.sides.empty() &&
                (options.front_value || options.front_flux || !options.boundaries.empty()),
            "does not live in the bulk, and so takes no condition on the front or the boundary");
  refuse_if(options.front_value && options.front_flux,
            "has both a front value and a front flux; give one of them");
  refuse_if(options.outer_diffusivity && !field.is(FieldDomain::both),
            "takes an outer diffusivity only if it lives on both sides");
  refuse_if(options.diffusivity && field.is(FieldDomain::global),
            "is global, and so has no diffusivity");

  field.initial_value = with_lagged_fluxes(law_in(options.initial_value, options.domain));
  const bool is_on_front = field.is(FieldDomain::front);
  if (is_on_front && options.diffusivity.is_plain() && !field.quantity.diffusivity)
    field.quantity.diffusivity = function_of(options.diffusivity);
  else if (is_on_front)
    field.diffusivities[0] = with_lagged_fluxes(resolved(options.diffusivity));
  if (is_on_front && options.source.is_plain() && !field.quantity.source && !options.is_steady)
    field.quantity.source = function_of(options.source);
  else
    add_rate(options.source, options.domain, {{number, 1}});
  field.quantity.conserve_mass &= !options.is_steady;
  if (!field.sides.empty())
    plan_conditions(number, motion);
}

template <int dim>
void FieldPlan<dim>::plan_conditions(std::size_t number, const Motion<dim>& motion) {
  using Kind = typename Place<dim>::Kind;
  using Role = typename Term<dim>::Role;
  PlannedField<dim>& field = fields[number];
  const FieldOptions<dim>& options = field.options;
  has_bulk = has_cells = true;
  for (const Side side : field.sides) {
    const bool is_outer = side == Side::outside;
    field.diffusivities[is_outer] = law_in(
        is_outer ? options.outer_diffusivity.value_or(options.diffusivity) : options.diffusivity,
        is_outer ? FieldDomain::outside : FieldDomain::inside);
    for (const FieldBoundary<dim>& boundary : options.boundaries)
      add_term({law_in(boundary.inflow, options.domain),
                {Kind::faces, side, 1, &boundary},
                {{number, 1}}});
  }
  if (options.front_value) {
    field.front_value = terms.size();
    return add_term(
        {resolved(options.front_value), {Kind::front}, {{number, 1}}, Role::front_value});
  }
  add_term({resolved(options.front_flux), {Kind::front}, {{number, -1}}});
  if (options.is_steady || field.is(FieldDomain::both) || motion.has_only_velocity())
    return;
  has_sweep = true;
  const auto product = [](const typename FieldLaw<dim>::Inputs& inputs, std::span<double> results) {
    std::ranges::transform(inputs.values[0], inputs.values[1], results.begin(),
                           std::multiplies<>());
  };
  add_term({{{product}, {{VariableKind::field, number}, {VariableKind::sweep, 0}}},
            {Kind::front},
            {{number, -field.outward()}},
            Role::sweep});
}

template <int dim>
void FieldPlan<dim>::plan_reaction(const ReactionOptions<dim>& reaction) {
  using enum FieldDomain;
  std::map<std::size_t, double> net;
  std::vector<FieldDomain> domains;
  for (const auto& [name, coefficient] : reaction.coefficients) {
    const auto found = variables.find(name);
    if (found == variables.end() || found->second.kind != VariableKind::field) {
      std::string known;
      for (const PlannedField<dim>& field : fields)
        known += (known.empty() ? "; the fields are " : ", ") + field.options.name;
      throw InputError(message(reaction.name, ": there is no field '", name, '\'', known));
    }
    net[found->second.number] += coefficient;
    domains.push_back(fields[found->second.number].options.domain);
  }
  const auto has = [&](FieldDomain domain) { return std::ranges::count(domains, domain) > 0; };
  FieldDomain domain = global;
  for (const FieldDomain narrower : {both, inside, outside, front})
    domain = has(narrower) ? narrower : domain;
  if (has(inside) && has(outside))
    domain = front;
  std::erase_if(net, [](const auto& effect) { return effect.second == 0; });
  for (const auto& effect : net)
    if (const PlannedField<dim>& field = fields[effect.first]; domain == front && field.front_value)
      throw InputError(message(
          reaction.name, ": it takes place on the front, where ", field.options.name,
          " has a given value; leave that out of the equation, or use its flux in a source"));
  if (!net.empty())
    add_rate(reaction.rate, domain, {net.begin(), net.end()});
}

template <int dim>
void FieldPlan<dim>::plan_measure(PlannedMeasure<dim>& measure) {
  using Over = typename MeasureOptions<dim>::Over;
  const auto& [name, law, over, kind, entities, point] = measure.options;
  FieldDomain domain = over == Over::inside
                           ? FieldDomain::inside
                           : (over == Over::outside ? FieldDomain::outside : FieldDomain::both);
  if (over == Over::front || over == Over::free_front || over == Over::point)
    domain = FieldDomain::front;
  // Of the boundary, only the part counts on which its fields live.
  for (const FieldVariable& variable : resolved(law).variables)
    if (over == Over::boundary && variable.kind == VariableKind::field &&
        fields[variable.number].sides.size() == 1)
      domain = fields[variable.number].options.domain;
  measure.law = law_in(law, domain);
  measure.sides = sides_of(domain);
  measure.boundary.entities = entities;
  has_cells |= !measure.sides.empty();
}

// A flux follows from the terms of its field on the front. So those cannot wait for it.
template <int dim>
void FieldPlan<dim>::break_circles_of_fluxes() {
  const auto leads_to = [&](std::size_t field, std::size_t goal) {
    std::vector<std::size_t> reached = {field};
    for (std::size_t k = 0; k < reached.size(); ++k)
      for (const std::size_t t : fields[reached[k]].terms) {
        if (t == goal)
          return true;
        for (const auto& [kind, number] : terms[t].law.variables)
          if (kind == VariableKind::flux && std::ranges::count(reached, number) == 0)
            reached.push_back(number);
      }
    return false;
  };
  for (std::size_t t = 0; t < terms.size(); ++t)
    for (FieldVariable& variable : terms[t].law.variables)
      if (variable.kind == VariableKind::flux && leads_to(variable.number, t))
        variable.kind = fields[variable.number].front_value == t ? VariableKind::own_flux
                                                                 : VariableKind::lagged_flux;
}

template <int dim>
void FieldPlan<dim>::find_orders() {
  std::vector<Dependent> items;
  for (const PlannedMeasure<dim>& measure : measures)
    items.push_back({measure.options.name, measure.law.reads});
  measure_order = dependency_order(items, "measures");
  for (std::size_t f = fields.size(); f-- > 0;)
    items.insert(items.begin(), {fields[f].options.name, fields[f].initial_value.reads});
  initial_order = dependency_order(items, "initial values");
  // Backwards, so that each measure is marked before its own needs are.
  for (const std::size_t item : std::vector(initial_order.rbegin(), initial_order.rend())) {
    const PlannedMeasure<dim>* const measure =
        item < fields.size() ? nullptr : &measures[item - fields.size()];
    if (measure && !measure->is_initial)
      continue;
    const Law<dim>& law = measure ? measure->law : fields[item].initial_value;
    const bool is_at_point = measure && measure->options.over == MeasureOptions<dim>::Over::point;
    for (const auto& [kind, number] : law.variables)
      if (kind == VariableKind::uniform && number >= FieldVariable::first_measure)
        measures[number - FieldVariable::first_measure].is_initial = true;
      else if (kind != VariableKind::uniform && (kind != VariableKind::field || is_at_point))
        throw InputError(law.name +
                         ": an initial value cannot depend on a flux, or on a field at a point");
  }
}

template <int dim>
void FieldPlan<dim>::find_groups() {
  DisjointSets sets(fields.size());
  for (const Term<dim>& term : terms) {
    const auto join = [&](std::size_t field) {
      if (!fields[field].terms.empty())
        sets.join(field, term.effects[0].first);
    };
    for (const auto& effect : term.effects)
      join(effect.first);
    for (const FieldVariable& variable : term.law.variables)
      if (variable.is_implicit())
        join(variable.number);
  }
  std::map<std::pair<bool, std::size_t>, std::vector<std::size_t>> members;
  for (std::size_t f = 0; f < fields.size(); ++f)
    members[{!fields[f].terms.empty(), sets.find(f)}].push_back(f);
  for (auto& group : members)
    groups.push_back(std::move(group.second));
}

template class FieldPlan<2>;
template class FieldPlan<3>;

}  // namespace isofront
