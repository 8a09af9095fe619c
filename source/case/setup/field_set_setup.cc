#include "case/setup/field_set_setup.h"

#include "base/describe.h"
#include "geometry/search/mesh_locator.h"
#include "io/text.h"

namespace isofront {
namespace {

/// Within a quarter of a cell. Collective.
template <int dim>
bool is_in_mesh(const Mesh<dim>& mesh, const Point<dim>& point) {
  const Location<dim> found = MeshLocator<dim>(mesh).template locate_all<dim>({&point, 1})[0];
  return mesh.team().any(found.holder == Location<dim>::here &&
                         mesh.periodicity().offset(found.point, point).norm() <=
                             0.25 * mesh.size_at(mesh.cell(found.cell)[0]));
}

const std::string field_pattern = "Fields/Field *";
const std::string reaction_pattern = "Fields/Reaction *";
const std::string measure_pattern = "Measures/Measure *";

std::string name_of_section(const std::string& section, const std::string& pattern) {
  return section.substr(pattern.size() - 1);
}

/// From an equation such as "2 A + B -> C".
std::vector<std::pair<std::string, double>> coefficients_of(const Parameters& parameters,
                                                            const std::string& path) {
  std::string text = parameters.text(path);
  for (const char* const arrow : {"<->", "<=>", "=>", "\u2192", "\u21cc"})
    replace_all(text, arrow, "->");
  const std::size_t arrow = text.find("->");
  if (arrow == std::string::npos || text.rfind("->") != arrow)
    throw parameters.error(path, "expected an equation such as '2 A + B -> C'");
  std::vector<std::pair<std::string, double>> coefficients;
  for (const auto& [side, sign] :
       {std::pair(trimmed(text.substr(0, arrow)), -1.0), {trimmed(text.substr(arrow + 2)), 1.0}})
    for (const std::string& term :
         side.empty() || side == "0" ? std::vector<std::string>() : split(side, '+')) {
      // The name is the last word, without any digits at its start.
      const std::size_t start =
          term.find_first_not_of("0123456789.", term.find_last_of(" \t*)") + 1);
      if (start == std::string::npos)
        throw parameters.error(
            path, in_quotes(term) + " is not a field with a coefficient, such as '2 A'");
      std::string count = trimmed(term.substr(0, start));
      if (count.ends_with('*'))
        count.pop_back();
      coefficients.emplace_back(term.substr(start),
                                sign * (count.empty() ? 1 : parameters.number_in(path, count)));
    }
  if (coefficients.empty())
    throw parameters.error(path, "the equation names no field");
  return coefficients;
}

void require(const Parameters& parameters, const std::string& path) {
  if (!parameters.has(path))
    throw parameters.error(path, "this must be given");
}

}  // namespace

void declare_field_set(Parameters& parameters) {
  using enum Formula::Variable;
  const auto declare_law = [&](const std::string& path, const char* fallback,
                               const char* description) {
    parameters.declare({.path = path,
                        .default_value = fallback,
                        .description = description,
                        .variables = {nx, ny, nz, kappa, gauss, G}});
  };
  const std::string field = field_pattern + '/';
  parameters.declare({field + "Domain",
                      "",
                      "Where the [field](fields.md) NAME lives.",
                      {"front", "inside", "outside", "both", "global"}});
  declare_law(field + "Initial value", "0",
              "A formula, which may use other fields. For a steady field it is the first guess.");
  declare_law(field + "Diffusivity", "0", "A formula, which may use any field; not negative.");
  declare_law(field + "Outer diffusivity", "", "For `both`: that outside, if it differs.");
  declare_law(
      field + "Source", "0",
      "What is made for each area or volume, and time. It may use any field, and be stiff.");
  parameters.declare(
      {field + "Steady", "false", "Whether the time derivative is dropped.", {"true", "false"}});
  declare_law(field + "Front value", "",
              "In the bulk: the value on the front. It may use the normal, the curvature, and any "
              "field or flux.");
  declare_law(field + "Front flux", "0",
              "Or else what leaves the domain through the moving front, for each area and time.");
  parameters.declare(
      {field + "Exact", "", "A formula in `x, y, z, t`. Adds the columns of the errors."});
  const std::string boundary = field + "Boundary */";
  parameters.declare({boundary + "Value", "", "A formula in `x, y, z, t`."});
  parameters.declare({boundary + "Inflow", "",
                      "Or else what enters for each area and time. It may use the fields."});
  parameters.declare({boundary + "Where", "",
                      "If given, the condition holds only where this formula is not zero."});
  parameters.declare({boundary + "Groups", "",
                      "Names or numbers of physical groups, separated by `,`; by default NAME."});

  parameters.declare(
      {reaction_pattern + "/Equation", "",
       "Fields with their coefficients, as in `2 A + B -> C`. A side may be empty."});
  declare_law(reaction_pattern + "/Rate", "",
              "A signed formula: for each area if a field on the front takes part, or fields of "
              "both sides; else for each volume.");

  const std::string measure = measure_pattern + '/';
  declare_law(
      measure + "Formula", "",
      "What is [measured](measures.md). NAME becomes a column, and a variable of all formulas.");
  parameters.declare({measure + "Over",
                      "",
                      "Where it is measured.",
                      {"inside", "outside", "domain", "front", "free front", "boundary", "point"}});
  parameters.declare({measure + "Kind",
                      "integral",
                      "What is taken of it there.",
                      {"integral", "mean", "max", "min"}});
  parameters.declare({measure + "Groups", "",
                      "For `boundary`: names or numbers of physical groups, separated by `,`."});
  parameters.declare({measure + "Point", "", "For `point`: its coordinates, separated by `,`."});
}

template <int dim>
FieldSetSetup<dim>::FieldSetSetup(Parameters& parameters) {
  Fields in_place;
  Fields on_front;
  const auto add = [&](const std::string& name, bool is_uniform, Fields& list) {
    variables_.push_back(name);
    list.emplace(name, field_of<dim>(readings_.in_place(name), true)).first->second.is_uniform =
        is_uniform;
  };
  const auto add_own = [&](const std::string& path, const std::string& name, bool is_uniform) {
    require(parameters, path);
    if (name == "G")
      throw parameters.error(path,
                             "G is the field of the section Surface quantity; choose another name");
    constexpr std::array arrays = {"phi", "normal", "speed", "component"};
    if (!is_uniform && std::ranges::count(arrays, name) > 0)
      throw parameters.error(path, "the frames have an array " + in_quotes(name) +
                                       " of their own; choose another name");
    parameters.check_field_name(path, name);
    add(name, is_uniform, in_place);
    parameters.add_fields(in_place);
  };
  std::vector<std::string> built_in_names = {"volume", "area", "free_area"};
  for (const std::string& section : parameters.subsections(field_pattern)) {
    const std::string name = name_of_section(section, field_pattern);
    const auto domain = parameters.choice<FieldDomain>(section + "/Domain");
    add_own(section + "/Domain", name, domain == FieldDomain::global);
    if (is_in_bulk(domain)) {
      on_front[name] = field_of<dim>(readings_.on_front(name), true);
      built_in_names.push_back(name + "_flux");
    }
  }
  for (const std::string& section : parameters.subsections(measure_pattern))
    add_own(section + "/Over", name_of_section(section, measure_pattern), true);

  Fields built_in;
  for (const std::string& name : built_in_names)
    if (!parameters.has_name(name))
      add(name, !name.ends_with("_flux"), built_in);
  parameters.add_front_fields(on_front);
  parameters.add_built_in_fields(built_in);
}

template <int dim>
FieldLaw<dim> FieldSetSetup<dim>::law(const Parameters& parameters, const std::string& path) const {
  if (!parameters.has(path))
    return {};
  const Formula formula = parameters.formula(path);
  if (dim == 2 && formula.uses(Formula::Variable::gauss))
    throw parameters.error(path, "a curve has no Gaussian curvature; use kappa in 2D");
  // A value of zero is a condition too.
  return formula.is_zero() && !path.ends_with("/Front value") ? FieldLaw<dim>()
                                                              : law_of<dim>(formula, variables_);
}

template <int dim>
FieldOptions<dim> FieldSetSetup<dim>::field(const Parameters& parameters,
                                            const std::string& section,
                                            const Mesh<dim>& mesh) const {
  const auto function = [&](const std::string& path) {
    return parameters.has(path) ? parameters.formula(path).template scalar_function<dim>()
                                : nullptr;
  };
  FieldOptions<dim> options{.name = name_of_section(section, field_pattern),
                            .domain = parameters.choice<FieldDomain>(section + "/Domain"),
                            .initial_value = law(parameters, section + "/Initial value"),
                            .diffusivity = law(parameters, section + "/Diffusivity"),
                            .source = law(parameters, section + "/Source"),
                            .is_steady = parameters.flag(section + "/Steady"),
                            .front_value = law(parameters, section + "/Front value"),
                            .front_flux = law(parameters, section + "/Front flux"),
                            .exact = function(section + "/Exact")};
  if (!is_in_bulk(options.domain))
    for (const char* const key : {"/Front ", "/Boundary "})
      parameters.refuse_changes(section + key, "this is for a field in the bulk");
  if (options.domain != FieldDomain::both)
    parameters.refuse_changes(section + "/Outer diffusivity", "this is for 'Domain = both'");
  if (options.domain == FieldDomain::global)
    parameters.refuse_changes(section + "/Diffusivity", "a global field does not diffuse");
  if (options.front_value)
    parameters.refuse_changes(section + "/Front flux", "give either this or the Front value");
  if (parameters.has(section + "/Outer diffusivity"))
    options.outer_diffusivity = law(parameters, section + "/Outer diffusivity");

  const std::string pattern = section + "/Boundary *";
  for (const std::string& own : parameters.subsections(pattern)) {
    if (parameters.has(own + "/Value") == parameters.has(own + "/Inflow"))
      throw parameters.error(own + "/Value", "give either this or the Inflow");
    options.boundaries.push_back(
        {named_entities(parameters, own + "/Groups", mesh.groups(), dim - 1, "boundary",
                        name_of_section(own, pattern)),
         function(own + "/Where"), function(own + "/Value"), law(parameters, own + "/Inflow")});
  }
  return options;
}

template <int dim>
MeasureOptions<dim> FieldSetSetup<dim>::measure(const Parameters& parameters,
                                                const std::string& section,
                                                const Mesh<dim>& mesh) const {
  using Options = MeasureOptions<dim>;
  require(parameters, section + "/Formula");
  Options options{name_of_section(section, measure_pattern), law(parameters, section + "/Formula"),
                  parameters.choice<typename Options::Over>(section + "/Over"),
                  parameters.choice<typename Options::Kind>(section + "/Kind")};
  if (const std::string path = section + "/Groups"; options.over == Options::Over::boundary) {
    require(parameters, path);
    options.entities = named_entities(parameters, path, mesh.groups(), dim - 1, "boundary");
  } else {
    parameters.refuse_changes(path, "this is for 'Over = boundary'");
  }
  if (const std::string path = section + "/Point"; options.over == Options::Over::point) {
    require(parameters, path);
    options.point = Point<dim>(parameters.vector_of<dim>(path));
    if (!is_in_mesh(mesh, options.point))
      throw parameters.error(path, describe(options.point) + " lies outside the mesh");
  } else {
    parameters.refuse_changes(path, "this is for 'Over = point'");
  }
  return options;
}

template <int dim>
void FieldSetSetup<dim>::complete_quantity(const Parameters& parameters,
                                           Problem<dim>& problem) const {
  const std::string initial_value = "Surface quantity/Initial value";
  const std::string exact = "Exact solution/Surface quantity";
  if (!parameters.has(initial_value)) {
    for (const std::string path :
         {"Surface quantity/Diffusivity", "Surface quantity/Source", exact.c_str()})
      if (path == exact ? parameters.has(path) : parameters.nonzero_formula(path).has_value())
        throw parameters.error(path, "there is no surface quantity; set " + initial_value);
    return;
  }
  SurfaceQuantityOptions<dim>& options = problem.surface_quantity.emplace();
  options.initial_value = parameters.formula(initial_value).template scalar_function<dim>();
  options.conserve_mass = parameters.flag("Surface quantity/Conserve mass");
  for (const auto& [key, function, own] :
       {std::tuple("Diffusivity", &options.diffusivity, &options.diffusivity_law),
        {"Source", &options.source, &options.source_law}})
    if (const auto formula = parameters.nonzero_formula(message("Surface quantity/", key))) {
      if (FieldLaw<dim> whole = law_of<dim>(*formula, variables_); !whole.is_plain())
        *own = std::move(whole);
      else
        *function = (function == &options.source ? *formula : formula->not_negative())
                        .template scalar_function<dim>();
    }
  if (parameters.has(exact))
    options.exact = parameters.formula(exact).template scalar_function<dim>();
}

template <int dim>
void FieldSetSetup<dim>::complete(const Parameters& parameters, const Mesh<dim>& mesh,
                                  Problem<dim>& problem) const {
  complete_quantity(parameters, problem);
  FieldSetOptions<dim>& options = problem.fields;
  for (const std::string& section : parameters.subsections(field_pattern))
    options.fields.push_back(field(parameters, section, mesh));
  for (const std::string& section : parameters.subsections(reaction_pattern)) {
    require(parameters, section + "/Rate");
    options.reactions.push_back({coefficients_of(parameters, section + "/Equation"),
                                 law(parameters, section + "/Rate"),
                                 parameters.name_of(section + "/Equation")});
  }
  for (const std::string& section : parameters.subsections(measure_pattern))
    options.measures.push_back(measure(parameters, section, mesh));

  // Laws get their variables from the fields themselves, and all other formulas from the readings.
  for (const auto& [path, formula] : parameters.formulas_of_time()) {
    const bool is_law = (path.starts_with("Fields/") && !path.ends_with("/Value") &&
                         !path.ends_with("/Where") && !path.ends_with("/Exact")) ||
                        path.starts_with("Measures/") || path.starts_with("Surface quantity/");
    if (is_law || std::ranges::none_of(variables_, [&own = formula](const std::string& name) {
          return own.uses_field(name);
        }))
      continue;
    options.readings = readings_;
    problem.motion.is_coupled |= path.starts_with("Motion/");
  }
}

template class FieldSetSetup<2>;
template class FieldSetSetup<3>;

}  // namespace isofront
