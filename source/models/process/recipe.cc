#include "models/process/recipe.h"

#include "base/describe.h"
#include "io/parameters/named_sections.h"
#include "io/text.h"
#include "models/process/process_values.h"

namespace isofront {
namespace {

using Range = Parameters::Range;

constexpr std::array<std::pair<const char*, double ProcessRates::*>, 3> causes = {
    {{"Isotropic", &ProcessRates::isotropic},
     {"Beam", &ProcessRates::beam},
     {"Source", &ProcessRates::source}}};

std::vector<double> rates_by_material(const Parameters& parameters, const std::string& path,
                                      const std::vector<std::string>& materials) {
  std::vector<double> rates;
  for (const std::string& text : texts_by_material(parameters, path, materials, "0"))
    if (rates.emplace_back(parameters.number_in(path, text)) < 0)
      throw parameters.error(path,
                             "expected one rate for each material, and none that is negative");
  return rates;
}

template <int dim>
Tensor<1, dim> towards_beam(const Parameters& parameters, const std::string& path) {
  if (!parameters.has(path))
    return Point<dim>::unit_vector(dim - 1);
  const Tensor<1, dim> given = parameters.vector_of<dim>(path);
  if (!(given[dim - 1] < 0))
    throw parameters.error(path, "expected a vector whose last component is negative");
  return -given / given.norm();
}

ParticleSource particle_source(const Parameters& parameters, const NamedSections& steps,
                               std::size_t k) {
  constexpr double least_sticking = 1e-4;
  const double sticking = parameters.number(steps.path(k, "Sticking"), Range::positive);
  if (sticking < least_sticking || sticking > 1)
    throw parameters.error(steps.path(k, "Sticking"),
                           message("expected a number from ", least_sticking, " to 1"));
  return {angle_table_of(parameters, steps.path(k, "Source distribution")), sticking,
          rays_of(parameters)};
}

// Only what the step uses is read, so that the rest is refused.
template <int dim>
ProcessStep<dim> step_of(const Parameters& parameters, const NamedSections& steps, std::size_t k,
                         const std::vector<std::string>& materials,
                         const SpeciesSet<dim>& species) {
  ProcessStep<dim> step{.name = steps.names()[k],
                        .etching = std::vector<ProcessRates>(materials.size())};
  for (const auto& [word, cause] : causes) {
    const std::vector<double> rates =
        rates_by_material(parameters, steps.path(k, message(word, " etching")), materials);
    for (std::size_t m = 0; m < rates.size(); ++m)
      step.etching[m].*cause = rates[m];
    step.deposition.*cause =
        parameters.number(steps.path(k, message(word, " deposition")), Range::not_negative);
  }
  const std::string deposit = steps.path(k, "Deposit");
  if (parameters.has(deposit) == (step.deposition == ProcessRates()))
    throw parameters.error(deposit, parameters.has(deposit)
                                        ? "the step has no rate of deposition"
                                        : "not given; name the material that this step deposits");
  if (parameters.has(deposit))
    step.deposit = find_name(parameters, deposit, "material", materials, parameters.text(deposit));
  if (step.uses(&ProcessRates::beam))
    step.towards_beam = towards_beam<dim>(parameters, steps.path(k, "Beam direction"));
  if (std::ranges::any_of(step.etching, [](const ProcessRates& rates) { return rates.beam > 0; }))
    step.yield = angle_table_of(parameters, steps.path(k, "Yield"));
  if (step.uses(&ProcessRates::source))
    step.source = particle_source(parameters, steps, k);
  const auto factor = [&](const char* key) -> FrontFunction<dim> {
    using enum Formula::Variable;
    const std::string path = steps.path(k, key);
    if (parameters.text(path) == "1")
      return {};
    const Formula formula = parameters.formula_in(path, parameters.text(path), species.fields());
    step.factors_use_normal |= formula.uses(nx) || formula.uses(ny) || formula.uses(nz);
    return front_function<dim>(formula, {nx, ny, nz});
  };
  if (step.etches())
    step.etching_factor = factor("Etching factor");
  if (step.deposit != no_index)
    step.deposition_factor = factor("Deposition factor");
  const std::string supplied = steps.path(k, "Species");
  step.supplies.assign(species.names().size(), !parameters.has(supplied));
  if (parameters.has(supplied) && parameters.text(supplied) != "none")
    for (const std::string& name : split(parameters.text(supplied), ','))
      step.supplies[find_name(parameters, supplied, "species", species.names(), name)] = true;
  return step;
}

/// Appends the further cycles of the group that step k ends, which starts at `firsts` of its first.
template <int dim>
void repeat_group(const Parameters& parameters, const NamedSections& steps, std::size_t k,
                  const std::vector<std::size_t>& firsts, std::vector<ProcessStep<dim>>& sequence) {
  constexpr std::size_t most_steps = 10'000;
  const std::size_t cycles = parameters.whole_number(steps.path(k, "Cycles"), 1, most_steps);
  const std::string path = steps.path(k, "Repeat from");
  const std::size_t from = parameters.has(path) ? steps.find(path, parameters.text(path)) : k;
  if (from > k)
    throw parameters.error(path, "this step comes later; name the first of the group in its last");
  const std::vector<ProcessStep<dim>> group(
      sequence.begin() + static_cast<std::ptrdiff_t>(firsts[from]), sequence.end());
  if (sequence.size() + (cycles - 1) * group.size() > most_steps)
    throw parameters.error(steps.path(k, "Cycles"),
                           message("a recipe may have at most ", most_steps, " steps in all"));
  for (std::size_t cycle = 1; cycle < cycles; ++cycle)
    sequence.insert(sequence.end(), group.begin(), group.end());
}

/// Returns whether the name is new.
bool add_material(const Parameters& parameters, const std::string& path, const std::string& name,
                  std::vector<std::string>& materials) {
  check_name(parameters, path, name);
  if (std::ranges::count(materials, lower_case(name), lower_case) > 0)
    return false;
  materials.push_back(name);
  return true;
}

}  // namespace

void declare_recipe(Parameters& parameters) {
  parameters.declare({"Process/Substrate", "substrate",
                      "The name of the material that the solid has outside all regions."});
  parameters.declare({"Process/Rays", "0",
                      "About how many rays look for the source from each facet; by default 256 in "
                      "2D and 200 in 3D. Re-emission takes twice as many."});
  parameters.declare(
      {"Process/Residence time", "0",
       "If positive, what is deposited first becomes `G`, and joins the solid at the "
       "rate `G` over this time."});
  parameters.declare({"Process/Material */Region", "",
                      "A formula in `x, y, z` that is negative where the initial solid is of this "
                      "material. The first such region counts."});
  const auto declare = [&](const std::string& key, const char* fallback, const char* meaning) {
    parameters.declare({"Process/Step */" + key, fallback, meaning});
  };
  declare("Duration", "", "Positive. The steps follow each other in the order of the file.");
  declare("Cycles", "1", "How often this step is taken, or the group that it ends.");
  declare("Repeat from", "", "The first step of that group. Groups may lie within each other.");
  declare("Species", "", "Those that are supplied, separated by `,`, or `none`; by default all.");
  declare("Isotropic etching", "0",
          "Rates by material, such as `oxide: 4, resist: 1`. A number alone is for all others, "
          "which else are masks.");
  declare("Beam etching", "0", "Such rates, which are multiplied by the yield.");
  declare("Source etching", "0", "Such rates, for a flat surface that sees all of the source.");
  using enum Formula::Variable;
  parameters.declare(
      {.path = "Process/Step */Etching factor",
       .default_value = "1",
       .description =
           "A formula on the front that multiplies all those rates, such as the coverage that a "
           "[field](fields.md) gives, or the flux of a species. It counts as zero where it is "
           "negative.",
       .variables = {nx, ny, nz}});
  declare("Deposit", "", "The name of the material that is deposited, new or not.");
  declare("Isotropic deposition", "0", "A rate.");
  declare("Beam deposition", "0", "The rate on a surface that faces the beam.");
  declare("Source deposition", "0", "The rate on a flat surface that sees all of the source.");
  parameters.declare({.path = "Process/Step */Deposition factor",
                      .default_value = "1",
                      .description = "Like the `Etching factor`, for those three rates.",
                      .variables = {nx, ny, nz}});
  declare("Beam direction", "", "Such as `0.2; -1`; by default straight down the last axis.");
  declare("Yield", "cos(theta)",
          "A formula in `theta`, the angle between the normal and the beam, up to pi/2.");
  declare("Source distribution", "1",
          "The radiance of the source, a formula in `theta`, the angle from the vertical. A "
          "constant gives the cosine law.");
  declare("Sticking", "1",
          "The share of the source's particles that stay where they hit, from 0.0001 to 1.");
}

template <int dim>
Recipe<dim> read_recipe(const Parameters& parameters, const SpeciesSet<dim>& species) {
  Recipe<dim> recipe;
  add_material(parameters, "Process/Substrate", parameters.text("Process/Substrate"),
               recipe.materials);
  const NamedSections regions(parameters, "Process/Material *", "Region");
  for (std::size_t k = 0; k < regions.size(); ++k) {
    const std::string path = regions.path(k, "Region");
    if (!add_material(parameters, path, regions.names()[k], recipe.materials))
      throw parameters.error(path, "this is the Substrate, which takes what the regions leave");
    recipe.regions.push_back(parameters.formula(path).scalar_function<dim>());
  }

  const NamedSections steps(parameters, "Process/Step *", "Duration");
  if (steps.size() == 0)
    throw parameters.error("Motion/Model",
                           "there is no step; add a subsection 'Step NAME' to Process");
  for (std::size_t k = 0; k < steps.size(); ++k)
    if (const std::string path = steps.path(k, "Deposit"); parameters.has(path))
      add_material(parameters, path, parameters.text(path), recipe.materials);
  std::vector<std::size_t> firsts;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    if (!parameters.has(steps.path(k, "Duration")))
      throw parameters.error(steps.path(k, "Duration"), "not given");
    firsts.push_back(recipe.steps.size());
    recipe.steps.push_back(step_of<dim>(parameters, steps, k, recipe.materials, species));
    recipe.steps.back().end = parameters.number(steps.path(k, "Duration"), Range::positive);
    repeat_group(parameters, steps, k, firsts, recipe.steps);
  }
  for (std::size_t k = 1; k < recipe.steps.size(); ++k)
    recipe.steps[k].end += recipe.steps[k - 1].end;
  recipe.steps.push_back({.etching = std::vector<ProcessRates>(recipe.materials.size())});

  recipe.residence_time = parameters.number("Process/Residence time", Range::not_negative);
  if (recipe.residence_time > 0 && !parameters.has("Surface quantity/Initial value"))
    throw parameters.error(
        "Process/Residence time",
        "this needs G; set Surface quantity/Initial value = 0, and its Diffusivity");
  return recipe;
}

template Recipe<2> read_recipe(const Parameters&, const SpeciesSet<2>&);
template Recipe<3> read_recipe(const Parameters&, const SpeciesSet<3>&);

}  // namespace isofront
