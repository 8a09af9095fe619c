#include "models/process/species.h"

#include "base/describe.h"
#include "io/parameters/named_sections.h"
#include "models/process/process_values.h"

namespace isofront {
namespace {

NamedSections species_sections(const Parameters& parameters) {
  return {parameters, "Process/Species *", "Distribution"};
}

}  // namespace

void declare_species(Parameters& parameters) {
  using enum Formula::Variable;
  const auto path = [](const char* key) { return message("Process/Species */", key); };
  parameters.declare({path("Distribution"), "1",
                      "The radiance of this species in the sky, a formula in `theta`. Formulas on "
                      "the front know its flux as NAME."});
  parameters.declare({path("Supply"), "1", "Its flux on a flat, open surface; not negative."});
  parameters.declare({.path = path("Sticking"),
                      .default_value = "1",
                      .description = "Formulas on the front by material, such as `0.1*(1 - cover), "
                                     "resist: 0`. The rest leaves by the cosine law.",
                      .variables = {nx, ny, nz}});
  parameters.declare({path("Reflection"), "",
                      "Or else the share that leaves as from a mirror, a formula in `theta`, the "
                      "angle of incidence."});
  parameters.declare({.path = path("Emission"),
                      .default_value = "0",
                      .description = "A formula on the front for what that gives off, by the "
                                     "cosine law. It may use the species before this one.",
                      .variables = {nx, ny, nz}});
}

template <int dim>
SpeciesSet<dim>::SpeciesSet(const Parameters& parameters)
    : names_(species_sections(parameters).names()),
      fluxes_(std::make_shared<Fluxes>(names_.size())) {
  const NamedSections sections = species_sections(parameters);
  for (std::size_t k = 0; k < names_.size(); ++k) {
    const std::string path = sections.path(k, "Distribution");
    constexpr std::array arrays = {"flux", "lit", "material", "normal", "speed", "component"};
    if (std::ranges::count(arrays, names_[k]) > 0)
      throw parameters.error(path, "the front has an array of this name; choose another");
    parameters.check_field_name(path, names_[k]);
  }
}

template <int dim>
void SpeciesSet<dim>::complete(const Parameters& parameters,
                               const std::vector<std::string>& materials) {
  const NamedSections sections = species_sections(parameters);
  for (std::size_t k = 0; k < sections.size(); ++k) {
    const auto law = [&](const std::string& path, const std::string& text) {
      using enum Formula::Variable;
      return front_function<dim>(parameters.formula_in(path, text, fields()), {nx, ny, nz});
    };
    Kind& kind = kinds_.emplace_back();
    kind.source = {
        .radiance = angle_table_of(parameters, sections.path(k, "Distribution")),
        .rays = rays_of(parameters),
        .supply = parameters.number(sections.path(k, "Supply"), Parameters::Range::not_negative)};
    const std::string sticking = sections.path(k, "Sticking");
    for (const std::string& text : texts_by_material(parameters, sticking, materials, "1"))
      kind.sticking.push_back(law(sticking, text));
    kind.emission =
        law(sections.path(k, "Emission"), parameters.text(sections.path(k, "Emission")));
    if (const std::string path = sections.path(k, "Reflection"); parameters.has(path)) {
      kind.source.reflection = angle_table_of(parameters, path);
      if (parameters.text(sticking) != "1" || kind.source.reflection->largest() > 1)
        throw parameters.error(path, "this must be at most 1, and takes the place of Sticking");
    }
  }
}

template <int dim>
Fields SpeciesSet<dim>::fields() const {
  Fields result;
  for (std::size_t k = 0; k < names_.size(); ++k)
    result[names_[k]] = field_of<dim>(pointwise([fluxes = fluxes_, k](const Point<dim>& x, double) {
                                        return (*fluxes)[k] ? (*fluxes)[k]->value(x) : 0;
                                      }),
                                      true);
  return result;
}

template <int dim>
void SpeciesSet<dim>::update(const Scene<dim>& scene, const Front<dim>& sharp,
                             const std::vector<double>& open, const std::vector<Index>& materials,
                             const std::vector<bool>& is_supplied) {
  const auto front = std::make_shared<const Front<dim>>(scene.front);
  std::vector<FrontState<dim>> states;
  for (Index p = 0; p < open.size(); ++p)
    states.push_back({front->points[p], front->normals[p]});
  for (std::size_t k = 0; k < kinds_.size(); ++k) {
    const auto values_of = [&](const FrontFunction<dim>& law, const char* what, Index material) {
      std::vector<double> values(states.size());
      law(states, scene.time, values);
      for (Index p = 0; p < values.size(); ++p)
        if ((material == no_index || material == materials[p]) && !std::isfinite(values[p]))
          throw RunError(describe_fault(message("the ", what, " of ", names_[k]), values[p],
                                        states[p].point, scene.time));
      return values;
    };
    SurfaceResponse response{std::vector<double>(states.size()),
                             values_of(kinds_[k].emission, "emission", no_index)};
    for (Index material = 0; material < kinds_[k].sticking.size(); ++material) {
      const std::vector<double> own = values_of(kinds_[k].sticking[material], "sticking", material);
      for (Index p = 0; p < own.size(); ++p)
        if (materials[p] == material)
          response.sticking[p] = std::clamp(own[p], 0.0, 1.0);
    }
    ParticleSource source = kinds_[k].source;
    source.supply = is_supplied[k] ? source.supply : 0;
    const SourceFlux flux = source_flux(sharp, scene.mesh.bounds(), open, source, response);
    (*fluxes_)[k] = front->empty()
                        ? nullptr
                        : std::make_unique<FrontSnapshot<dim>>(front, flux.at_points, scene.time);
  }
}

template <int dim>
std::vector<double> SpeciesSet<dim>::flux(std::size_t number) const {
  return (*fluxes_)[number] ? (*fluxes_)[number]->values : std::vector<double>();
}

template <int dim>
void SpeciesSet<dim>::archive(const Archive& archive) {
  for (std::size_t k = 0; k < names_.size(); ++k)
    FrontSnapshot<dim>::archive(archive.part(names_[k]), (*fluxes_)[k]);
}

template class SpeciesSet<2>;
template class SpeciesSet<3>;

}  // namespace isofront
