#include "case/setup/phase_setup.h"

#include "base/describe.h"
#include "base/formula_program.h"
#include "case/setup/problem_setup.h"
#include "case/setup/size_setup.h"
#include "io/parameters/named_sections.h"
#include "io/text.h"

#include <random>

namespace isofront {
namespace {

constexpr const char* initial_key = "Initial function";

template <int dim>
ScalarFunction<dim> initial_function(const Parameters& parameters, const std::string& path,
                                     PhaseSetup<dim>& setup) {
  if (!parameters.has(path))
    throw parameters.error(path, "not given");
  setup.origins.push_back(path);
  return parameters.formula(path).scalar_function<dim>();
}

/// Voronoi cells. Squared distances differ linearly, so their borders are exact on any mesh.
template <int dim>
void add_grains(const Parameters& parameters, const Mesh<dim>& mesh, std::size_t count,
                Regions<dim>& regions, PhaseSetup<dim>& setup) {
  // The standard fixes the numbers of the engine, but not those of a distribution.
  std::mt19937 random(parameters.whole_number("Phases/Seed", 0, std::mt19937::max()));
  const auto& [lower, upper] = mesh.bounds();
  for (std::size_t grain = 1; grain <= count; ++grain) {
    Point<dim> centre;
    for (int d = 0; d < dim; ++d)
      centre[d] = std::lerp(lower[d], upper[d], std::ldexp(random(), -32));
    regions.initial_functions.emplace_back(
        pointwise([centre, periodicity = mesh.periodicity()](const Point<dim>& x, double) {
          return periodicity.offset(centre, x).norm_square();
        }));
    setup.names.push_back(message("grain", grain));
    setup.origins.emplace_back("Phases/Grains");
  }
}

template <int dim>
void read_pairs(const Parameters& parameters, const NamedSections& phases, Index phase,
                Regions<dim>& regions) {
  const auto for_others = [&](const char* key, const char* noun, const auto& take) {
    const std::string path = phases.path(phase, key);
    for (const auto& [name, value] : named_values(parameters.text(path)))
      if (const Index other = phases.find(path, name);
          other == phase || value.empty() || !take(path, other, value))
        throw parameters.error(
            path, message("expected other phases, each once and with a ", noun, ", as in 'B: 1'"));
  };
  for_others("Invades", "speed",
             [&](const std::string& path, Index other, const std::string& text) {
               const Formula formula = parameters.formula_in(path, text);
               const bool is_new = regions.speeds.emplace(std::pair(phase, other), 0).second;
               if (formula.program().constant_value(formula.program().results()[0]))
                 regions.speeds[{phase, other}] = parameters.number_in(path, text);
               else
                 regions.speed_functions[{phase, other}] = formula.scalar_function<dim>();
               return is_new;
             });
  const auto read_factors = [&](const char* key,
                                std::map<std::pair<Index, Index>, double>& factors) {
    for_others(key, "positive factor",
               [&](const std::string& path, Index other, const std::string& text) {
                 const double factor = parameters.number_in(path, text);
                 return factor > 0 && factors.emplace(std::minmax(phase, other), factor).second;
               });
  };
  read_factors("Tensions", regions.tensions);
  read_factors("Mobilities", regions.mobilities);
}

template <int dim>
Regions<dim> regions_of(const Parameters& parameters, const Mesh<dim>& mesh,
                        const NamedSections& phases, PhaseSetup<dim>& setup) {
  for (const char* const key : {"Scheme", "Narrow band", "Redistancing", "Volume correction"})
    parameters.refuse_changes(message("Level set/", key), "regions have a method of their own");
  Regions<dim> regions{.curvature_coefficient = parameters.number("Phases/Curvature coefficient",
                                                                  Parameters::Range::not_negative)};
  const std::size_t n_grains = parameters.whole_number("Phases/Grains", 0, most_regions);
  if (n_grains > 0) {
    parameters.refuse_changes("Phases/Phase ", "give either named phases or Grains");
    add_grains(parameters, mesh, n_grains, regions, setup);
  } else {
    parameters.refuse_changes("Phases/Seed", "there are no Grains");
    setup.names = phases.names();
  }
  if (setup.names.size() < 2)
    throw parameters.error(n_grains > 0 ? "Phases/Grains" : "Problem",
                           "this needs at least two phases; under Phases, give subsections 'Phase "
                           "NAME' or 'Function NAME', or Grains");

  const bool keeps_all = parameters.flag("Phases/Keep volumes");
  regions.keeps_volume.assign(setup.names.size(), keeps_all);
  for (Index phase = 0; phase < phases.size() && n_grains == 0; ++phase) {
    parameters.refuse_changes(phases.path(phase, "Inside"), "there is no subsection Function");
    regions.initial_functions.push_back(
        initial_function(parameters, phases.path(phase, initial_key), setup));
    read_pairs(parameters, phases, phase, regions);
    regions.keeps_volume[phase] = keeps_all || parameters.flag(phases.path(phase, "Keep volume"));
  }
  if (std::ranges::count(regions.keeps_volume, true) == 0)
    regions.keeps_volume.clear();
  if (regions.curvature_coefficient == 0 &&
      !(regions.keeps_volume.empty() && regions.tensions.empty() && regions.mobilities.empty()))
    throw parameters.error(
        "Phases/Curvature coefficient",
        "tensions, mobilities and volumes that are kept need this to be positive");
  if (const auto velocity = parameters.nonzero_formula("Phases/Velocity"))
    regions.velocity = velocity->template vector_function<dim>();
  return regions;
}

/// A pattern that no phase claims is a phase of its own, named after the functions that it is in.
std::vector<Index> phases_of_patterns(const Parameters& parameters, const NamedSections& functions,
                                      const NamedSections& phases,
                                      std::vector<std::string>& names) {
  std::vector<Index> result(std::size_t{1} << functions.size(), no_index);
  names = phases.names();
  for (Index phase = 0; phase < phases.size(); ++phase) {
    for (const char* const key : {initial_key, "Invades", "Tensions", "Mobilities", "Keep volume"})
      parameters.refuse_changes(phases.path(phase, key), "with functions, a phase has only Inside");
    const std::string path = phases.path(phase, "Inside");
    if (!parameters.has(path))
      throw parameters.error(path, "not given; list the functions that it lies inside, or 'none'");
    for (const std::string& alternative : split(parameters.text(path), ';')) {
      Index pattern = 0;
      for (const std::string& name : split(alternative, ','))
        pattern |= lower_case(name) == "none" ? 0 : 1U << functions.find(path, name);
      if (result[pattern] != no_index)
        throw parameters.error(
            path, message(in_quotes(alternative), " already belongs to ", names[result[pattern]]));
      result[pattern] = phase;
    }
  }
  for (Index pattern = 0; pattern < result.size(); ++pattern) {
    if (result[pattern] != no_index)
      continue;
    std::string name = pattern == 0 ? "none" : "";
    for (std::size_t k = 0; k < functions.size(); ++k)
      if ((pattern >> k & 1) != 0)
        name += message(name.empty() ? "" : "_", functions.names()[k]);
    if (std::ranges::count(names, name) > 0)
      throw parameters.error(
          functions.path(0, initial_key),
          message("two phases would be called ", in_quotes(name), "; rename one"));
    result[pattern] = static_cast<Index>(names.size());
    names.push_back(name);
  }
  return result;
}

template <int dim>
Overlay<dim> overlay_of(const Parameters& parameters, const NamedSections& functions,
                        const NamedSections& phases, PhaseSetup<dim>& setup) {
  for (const char* const path : {"Phases/Curvature coefficient", "Phases/Grains", "Phases/Seed",
                                 "Phases/Velocity", "Phases/Keep volumes"})
    parameters.refuse_changes(path, "this is for regions; a function has its own Normal speed");
  if (functions.size() > most_overlaid_functions)
    throw parameters.error(functions.path(most_overlaid_functions, initial_key),
                           message("there may be at most ", most_overlaid_functions, " functions"));
  Overlay<dim> overlay{.phases = phases_of_patterns(parameters, functions, phases, setup.names),
                       .level_set = level_set_options(parameters)};
  for (std::size_t k = 0; k < functions.size(); ++k)
    overlay.functions.push_back(
        {initial_function(parameters, functions.path(k, initial_key), setup),
         motion_of<dim>(MotionFormulas{
             .velocity = parameters.nonzero_formula(functions.path(k, "Velocity")),
             .normal_speed = parameters.nonzero_formula(functions.path(k, "Normal speed"))})});
  return overlay;
}

}  // namespace

void declare_phases(Parameters& parameters) {
  parameters.declare({"Phases/Curvature coefficient", "0",
                      "Each interface between regions moves at this times its curvature."});
  parameters.declare(
      {"Phases/Velocity", "", "Carries the regions: formulas in `x, y, z, t`, separated by `;`."});
  parameters.declare({"Phases/Keep volumes",
                      "false",
                      "Whether all regions keep their volumes, as the bubbles of a foam do.",
                      {"true", "false"}});
  parameters.declare({"Phases/Grains", "0",
                      "The number of regions `grain1, grain2, ...` around random points, in place "
                      "of named phases; at most 2000."});
  parameters.declare({"Phases/Seed", "1", "A whole number that chooses those points."});
  parameters.declare({"Phases/Phase */Initial function", "",
                      "A formula in `x, y, z`. Each place starts in the region whose function is "
                      "lowest there, so `0` takes what the negative ones leave."});
  parameters.declare({"Phases/Phase */Invades", "",
                      "Other regions with the speeds into them, as formulas in `x, y, z, t`: such "
                      "as `B: 3, C: 1 + x`."});
  parameters.declare({"Phases/Phase */Tensions", "",
                      "Other regions with the tensions of the interfaces to them, such as `B: "
                      "1.2`; by default 1. Give each pair once."});
  parameters.declare({"Phases/Phase */Mobilities", "",
                      "The same for the factors of the `Curvature coefficient`."});
  parameters.declare({"Phases/Phase */Keep volume",
                      "false",
                      "Whether a pressure keeps its volume.",
                      {"true", "false"}});
  parameters.declare({"Phases/Phase */Inside", "",
                      "For phases that come from functions: all those that this one lies inside, "
                      "such as `a, b`, or `none`. A `;` separates alternatives."});
  parameters.declare({"Phases/Function */Initial function", "",
                      "A formula in `x, y, z` that is negative inside. The signs of up to 8 "
                      "functions tell the phases apart."});
  parameters.declare({"Phases/Function */Velocity", "", "As under `Motion`."});
  using enum Formula::Variable;
  parameters.declare({.path = "Phases/Function */Normal speed",
                      .default_value = "0",
                      .description = "As under `Motion`, without `G`.",
                      .variables = {nx, ny, nz, kappa, gauss}});
}

template <int dim>
PhaseSetup<dim> make_phases(const Parameters& parameters, const Mesh<dim>& mesh) {
  const std::string cause = "this is for one front, and not for 'Problem = many phases'";
  for (const char* const part :
       {"Level set/Initial function", "Motion/", "Surface quantity/",
        "Exact solution/Surface quantity", "Exact solution/Arrival time", "Output/STL"})
    parameters.refuse_changes(part, cause);
  parameters.refuse_unread(cause);

  PhaseSetup<dim> setup{{.time = time_options(parameters),
                         .finest_cell_size = finest_cell_size(parameters),
                         .cell_size = cell_size_function(parameters, mesh),
                         .most_vertices = most_vertices(parameters)},
                        {},
                        {}};
  const NamedSections phases(parameters, "Phases/Phase *", initial_key);
  const NamedSections functions(parameters, "Phases/Function *", initial_key);
  if (functions.size() > 0)
    setup.problem.phases = overlay_of(parameters, functions, phases, setup);
  else
    setup.problem.phases = regions_of(parameters, mesh, phases, setup);
  setup.problem.tolerance =
      parameters.number("Adaptivity/Tolerance", Parameters::Range::not_negative);
  setup.problem.formulas = driving_formulas(parameters);
  setup.problem.cell_size_depends_on_time = cell_size_depends_on_time(parameters);
  return setup;
}

template PhaseSetup<2> make_phases(const Parameters&, const Mesh<2>&);
template PhaseSetup<3> make_phases(const Parameters&, const Mesh<3>&);

}  // namespace isofront
