#include "models/conditions.h"

#include "base/describe.h"
#include "io/text.h"

namespace isofront {
namespace {

template <int dim>
std::vector<ScalarFunction<dim>> components_of(const Parameters& parameters,
                                               const std::string& path, std::size_t count,
                                               bool may_be_free) {
  std::vector<ScalarFunction<dim>> components;
  for (const std::string& part : split(parameters.text(path), ';'))
    components.push_back(may_be_free && lower_case(part) == "free"
                             ? nullptr
                             : parameters.formula_in(path, part).scalar_function<dim>());
  if (components.size() != count)
    throw parameters.error(path, count == 1
                                     ? std::string("expected one value")
                                     : message("expected ", count, " components separated by ';'"));
  return components;
}

}  // namespace

void declare_conditions(Parameters& parameters, const ConditionKeys& keys) {
  const std::string prefix = keys.section + "/Boundary */";
  parameters.declare({prefix + keys.kinds[0], "",
                      keys.is_vector
                          ? "Formulas in `x, y, z, t`, separated by `;`. A component may be `free`."
                          : "A formula in `x, y, z, t`."});
  parameters.declare({prefix + keys.kinds[1], "",
                      keys.is_vector ? "The force for each area." : "What enters for each area."});
  parameters.declare({prefix + keys.kinds[2], "", "The same as a total, which is spread evenly."});
  parameters.declare(
      {prefix + "Where", "",
       "If given, the condition holds only where this formula is not zero, as in `y > 0.5`."});
  if (keys.has_domain)
    parameters.declare(
        {prefix + "Only in domain",
         "false",
         "Whether it holds only on the part of the boundary that lies in the domain.",
         {"true", "false"}});
  parameters.declare({prefix + "Groups", "",
                      "Names or numbers of physical groups, separated by `,`; by default NAME."});
  if (keys.has_load_cases)
    parameters.declare({prefix + "Load case", "1", "Loads with the same label here act together."});
}

template <int dim>
std::vector<BoundaryCondition<dim>> read_conditions(const Parameters& parameters,
                                                    const ConditionKeys& keys,
                                                    const Mesh<dim>& mesh, bool is_objective) {
  using Kind = typename BoundaryCondition<dim>::Kind;
  const std::string pattern = keys.section + "/Boundary *";
  std::vector<BoundaryCondition<dim>> conditions;
  std::map<std::string, int> load_cases;
  for (const std::string& section : parameters.subsections(pattern)) {
    const auto path = [&](const std::string& key) { return message(section, '/', key); };
    BoundaryCondition<dim> condition{
        .entities = named_entities(parameters, path("Groups"), mesh.groups(), dim - 1, "boundary",
                                   section.substr(pattern.size() - 1)),
        .only_in_domain = keys.has_domain && parameters.flag(path("Only in domain"))};
    if (parameters.has(path("Where")))
      condition.where = parameters.formula(path("Where")).template scalar_function<dim>();
    if (is_objective && condition.only_in_domain)
      throw parameters.error(path("Only in domain"),
                             "an optimization needs conditions that stay in place; hold the shape "
                             "there with Motion/Source");

    for (const Kind kind : {Kind::value, Kind::load, Kind::total_load})
      if (const std::string key = path(keys.kinds[static_cast<int>(kind)]); parameters.has(key)) {
        condition.kind = kind;
        condition.name = parameters.name_of(key);
        condition.components =
            components_of<dim>(parameters, key, keys.is_vector ? dim : 1, kind == Kind::value);
        if (keys.has_load_cases && kind != Kind::value)
          condition.load_case =
              load_cases.try_emplace(parameters.text(path("Load case")), load_cases.size())
                  .first->second;
        conditions.push_back(condition);
      }
  }
  return conditions;
}

template std::vector<BoundaryCondition<2>> read_conditions(const Parameters&, const ConditionKeys&,
                                                           const Mesh<2>&, bool);
template std::vector<BoundaryCondition<3>> read_conditions(const Parameters&, const ConditionKeys&,
                                                           const Mesh<3>&, bool);

}  // namespace isofront
