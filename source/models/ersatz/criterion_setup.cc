#include "models/ersatz/criterion_setup.h"

#include "io/parameters/named_sections.h"

namespace isofront {
namespace {

template <int dim>
auto formula_of_solution(const Parameters& parameters, const std::string& path,
                         const std::vector<std::string>& names) {
  Fields offered;
  for (const std::string& name : names)
    if (!parameters.has_name(name))
      offered[name] = {};
  const Formula formula = parameters.formula_in(path, parameters.text(path), offered);
  formula.check_scalar();
  if (formula.depends_on_time())
    throw parameters.error(
        path, "this may use the place and the solution, but no time, field or measure");
  return [formula, names, offered](std::span<const Point<dim>> points,
                                   const std::vector<std::vector<double>>& lists) {
    const auto load = [&](Formula::Variable axis, std::size_t first, std::span<double> values) {
      const int d = static_cast<int>(axis);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = d < dim ? points[first + i][d] : 0;
    };
    std::vector<double> results(points.size());
    formula.evaluate(load, 0, results, [&](const std::string& name) {
      return offered.contains(name)
                 ? std::span(lists[std::ranges::find(names, name) - names.begin()])
                 : std::span<const double>();
    });
    return results;
  };
}

template <int dim>
Criterion<dim> criterion_of(const Parameters& parameters, const NamedSections& sections,
                            std::size_t k, const Mesh<dim>& mesh, const Equation<dim>& equation) {
  using Kind = typename Functional<dim>::Kind;
  const auto path = [&](const char* key) { return sections.path(k, key); };
  const auto number = [&](const char* key) {
    return parameters.has(path(key))
               ? std::optional(parameters.number_in(path(key), parameters.text(path(key))))
               : std::nullopt;
  };
  if (!parameters.has(path("Formula")))
    throw parameters.error(path("Formula"), "not given");
  if (!equation.sensitivities)
    throw parameters.error(path("Formula"), "criteria are for elasticity and diffusion");
  Criterion<dim> criterion{.name = sections.names()[k],
                           .functional = {formula_of_solution<dim>(parameters, path("Formula"),
                                                                   equation.variable_names)},
                           .weight = number("Weight").value_or(0),
                           .at_least = number("At least"),
                           .at_most = number("At most")};
  Functional<dim>& functional = criterion.functional;
  if (parameters.has(path("Groups")))
    functional.entities =
        named_entities(parameters, path("Groups"), mesh.groups(), dim - 1, "boundary");
  functional.kind = parameters.choice<Kind>(path("Kind"));
  if (functional.kind == Kind::norm)
    functional.exponent = number("Exponent").value_or(0);
  if (!(functional.exponent >= 1 && functional.exponent <= 100))
    throw parameters.error(path("Exponent"), "expected a number from 1 to 100");
  functional.load_case = parameters.whole_number(path("Load case"), 1, equation.n_load_cases) - 1;
  if (criterion.at_least.value_or(-HUGE_VAL) > criterion.at_most.value_or(HUGE_VAL))
    throw parameters.error(path("At least"), "this is more than 'At most'");
  return criterion;
}

}  // namespace

void declare_criteria(Parameters& parameters) {
  parameters.declare(
      {"Shape optimization/Objective weight", "1",
       "That of the `Objective` in the sum with the criteria, if there are any; not negative."});
  parameters.declare({"Shape optimization/Least thickness", "0",
                      "If positive, the column `thinness` is kept under 0.02: the members are "
                      "about this thick, or more."});
  const auto declare = [&](const char* key, const char* fallback, const char* meaning,
                           std::vector<std::string> choices = {}) {
    parameters.declare(
        {message("Shape optimization/Criterion */", key), fallback, meaning, std::move(choices)});
  };
  declare("Formula", "",
          "A [formula of the solution](optimization.md#criteria). NAME becomes a column.");
  declare("Groups", "",
          "The physical groups of faces over which it is taken; by default it is taken over the "
          "domain.");
  declare("Kind", "integral", "What is taken of it.", {"integral", "mean", "norm"});
  declare("Exponent", "8",
          "That of the `norm`, which tends to the largest magnitude; from 1 to 100.");
  declare("Load case", "1", "The one whose solution the formula reads.");
  declare("Weight", "0", "This times its value is added to the objective.");
  declare("At least", "", "A bound that it must keep.");
  declare("At most", "", "Such a bound too.");
}

template <int dim>
Merit<dim> read_merit(const Parameters& parameters, const Mesh<dim>& mesh,
                      const Equation<dim>& equation) {
  constexpr double tolerated_thinness = 0.02;
  const NamedSections sections(parameters, "Shape optimization/Criterion *", "Formula");
  std::vector<Criterion<dim>> criteria;
  for (std::size_t k = 0; k < sections.size(); ++k)
    criteria.push_back(criterion_of(parameters, sections, k, mesh, equation));
  const std::string thickness = "Shape optimization/Least thickness";
  if (const double least = parameters.number(thickness, Parameters::Range::not_negative);
      least > 0) {
    if (!equation.sensitivities)
      throw parameters.error(thickness, "this is for elasticity and diffusion");
    criteria.push_back(
        {.name = "thinness", .least_thickness = least, .at_most = tolerated_thinness});
  }
  const std::string path = "Shape optimization/Objective weight";
  const double weight = parameters.number(path, Parameters::Range::not_negative);
  if ((criteria.empty() ? weight != 1 : weight == 0) &&
      std::ranges::count(criteria, 0.0, &Criterion<dim>::weight) == std::ssize(criteria))
    throw parameters.error(path, "this needs a criterion with a Weight");
  return {std::move(criteria), weight};
}

template Merit<2> read_merit(const Parameters&, const Mesh<2>&, const Equation<2>&);
template Merit<3> read_merit(const Parameters&, const Mesh<3>&, const Equation<3>&);

}  // namespace isofront
