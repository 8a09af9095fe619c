#include "models/process/recipe.h"

#include "base/describe.h"
#include "io/parameters/named_sections.h"
#include "io/text.h"

#include <regex>

namespace isofront {
namespace {

using Range = Parameters::Range;

constexpr std::array<std::pair<const char*, double ProcessRates::*>, 3> causes = {
    {{"Isotropic", &ProcessRates::isotropic},
     {"Beam", &ProcessRates::beam},
     {"Source", &ProcessRates::source}}};

AngleTable table_of(const Parameters& parameters, const std::string& path) {
  const auto with_theta = [&](const char* replacement) {
    return std::regex_replace(parameters.text(path), std::regex("\\btheta\\b"), replacement);
  };
  using enum Formula::Variable;
  const Formula others = parameters.formula_in(path, with_theta("(1)"));
  others.check_scalar();
  if (others.uses(x) || others.uses(y) || others.uses(z) || others.uses(t))
    throw parameters.error(path, "this formula may use only theta");

  std::vector<double> values(AngleTable::n_steps + 1);
  const auto load = [](Formula::Variable, std::size_t first, std::span<double> angles) {
    for (std::size_t i = 0; i < angles.size(); ++i)
      angles[i] = static_cast<double>(first + i) * AngleTable::step;
  };
  parameters.formula_in(path, with_theta("x")).evaluate(load, 0, values);
  const double rounding = 1e-12 * std::abs(std::ranges::max(values));
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (!(values[k] >= -rounding && std::isfinite(values[k])))
      throw parameters.error(path, message("the value must be finite and not negative, but is not "
                                           "at theta = ",
                                           static_cast<double>(k) * AngleTable::step));
    values[k] = std::max(0.0, values[k]);
  }
  if (std::ranges::max(values) == 0)
    throw parameters.error(path, "it is zero at all angles");
  return AngleTable(std::move(values));
}

/// From a list such as "1, oxide: 4", in which a number alone is for all that are not named.
std::vector<double> rates_by_material(const Parameters& parameters, const std::string& path,
                                      const std::vector<std::string>& materials) {
  std::map<Index, double> given;
  for (const auto& [name, value] : named_values(parameters.text(path))) {
    const Index material =
        value.empty() ? no_index : find_name(parameters, path, "material", materials, name);
    const double rate = parameters.number_in(path, value.empty() ? name : value);
    if (rate < 0 || !given.emplace(material, rate).second)
      throw parameters.error(path,
                             "expected one rate for each material, and none that is negative");
  }
  std::vector<double> rates(materials.size());
  for (Index m = 0; m < rates.size(); ++m)
    rates[m] = given[given.contains(m) ? m : no_index];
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
  constexpr double most_rays = 100'000;
  const double sticking = parameters.number(steps.path(k, "Sticking"), Range::positive);
  if (sticking < least_sticking || sticking > 1)
    throw parameters.error(steps.path(k, "Sticking"),
                           message("expected a number from ", least_sticking, " to 1"));
  const double rays = parameters.number("Process/Rays", Range::not_negative);
  if (rays > most_rays)
    throw parameters.error("Process/Rays", message("there may be at most ", most_rays));
  return {table_of(parameters, steps.path(k, "Source distribution")), sticking,
          static_cast<int>(std::ceil(rays))};
}

// Only what the step uses is read, so that the rest is refused.
template <int dim>
ProcessStep<dim> step_of(const Parameters& parameters, const NamedSections& steps, std::size_t k,
                         const std::vector<std::string>& materials) {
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
    step.yield = table_of(parameters, steps.path(k, "Yield"));
  if (step.uses(&ProcessRates::source))
    step.source = particle_source(parameters, steps, k);
  if (const std::string path = steps.path(k, "Etching factor");
      std::ranges::count(step.etching, ProcessRates()) < std::ssize(step.etching) &&
      parameters.text(path) != "1") {
    using enum Formula::Variable;
    step.etching_factor = front_function<dim>(parameters.formula(path), {nx, ny, nz});
  }
  return step;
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
           "[field](fields.md) gives. It counts as zero where it is negative.",
       .variables = {nx, ny, nz}});
  declare("Deposit", "", "The name of the material that is deposited, new or not.");
  declare("Isotropic deposition", "0", "A rate.");
  declare("Beam deposition", "0", "The rate on a surface that faces the beam.");
  declare("Source deposition", "0", "The rate on a flat surface that sees all of the source.");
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
Recipe<dim> read_recipe(const Parameters& parameters) {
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
  double time = 0;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    if (!parameters.has(steps.path(k, "Duration")))
      throw parameters.error(steps.path(k, "Duration"), "not given");
    time += parameters.number(steps.path(k, "Duration"), Range::positive);
    recipe.steps.push_back(step_of<dim>(parameters, steps, k, recipe.materials));
    recipe.steps.back().end = time;
  }
  recipe.steps.push_back({.etching = std::vector<ProcessRates>(recipe.materials.size())});

  recipe.residence_time = parameters.number("Process/Residence time", Range::not_negative);
  if (recipe.residence_time > 0 && !parameters.has("Surface quantity/Initial value"))
    throw parameters.error(
        "Process/Residence time",
        "this needs G; set Surface quantity/Initial value = 0, and its Diffusivity");
  return recipe;
}

template Recipe<2> read_recipe(const Parameters&);
template Recipe<3> read_recipe(const Parameters&);

}  // namespace isofront
