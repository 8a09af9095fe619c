#include "models/ersatz/equation_model.h"

#include "fem/ersatz_terms.h"
#include "fem/numbering.h"
#include "io/text.h"
#include "models/finite_elements.h"

namespace isofront {

template <int dim>
void EquationModel<dim>::declare(Parameters& parameters) {
  declare_motion_formulas(parameters);
  parameters.declare({"Finite elements/Domain",
                      "inside",
                      "The side of the front on which the equation holds.",
                      {"inside", "outside"}});
  parameters.declare({"Finite elements/Degree",
                      "1",
                      "For diffusion and elasticity. Stokes flow has Taylor-Hood elements.",
                      {"1", "2"}});
  parameters.declare({"Finite elements/Ersatz parameter", "0",
                      "The stiffness of a soft material over the real one; or the square of a "
                      "penalty's depth over the mesh's diagonal. 0 leaves it to the solver."});
  declare_cell_size(parameters);
  declare_tolerance(parameters);
  parameters.declare({"Exact solution/Field", "",
                      "Formulas in `x, y, z, t` for `u`, the displacement or the flow. Adds the "
                      "column `field_error_rms`."});
  declare_equations(parameters);
}

template <int dim>
EquationModel<dim>::EquationModel(const Parameters& parameters, Equation<dim> equation,
                                  ErsatzOptions options)
    : equation_(std::move(equation)),
      options_(options),
      bridge_(parameters.number("Finite elements/Cell size", Parameters::Range::not_negative)),
      tolerance_(parameters.number("Finite elements/Tolerance", Parameters::Range::not_negative)),
      finest_(parameters.number("Adaptivity/Finest cell size", Parameters::Range::not_negative)) {
  options_.domain = parameters.choice<Side>("Finite elements/Domain");
  options_.degree = std::stoi(parameters.text("Finite elements/Degree"));
  const double given =
      parameters.number("Finite elements/Ersatz parameter", Parameters::Range::not_negative);
  if (given > 1)
    throw parameters.error("Finite elements/Ersatz parameter", "this must not exceed 1");
  if (given > 0)
    options_.ersatz_parameter = given;

  if (const std::string path = "Exact solution/Field"; parameters.has(path)) {
    for (const std::string& part : split(parameters.text(path), ';'))
      exact_.push_back(parameters.formula_in(path, part).scalar_function<dim>());
    if (std::ssize(exact_) != equation_.n_components)
      throw parameters.error(path, message("expected ", equation_.n_components, " components"));
  }
}

template <int dim>
const Outcome<dim>& EquationModel<dim>::solve(const Mesh<dim>& mesh, std::span<const double> phi,
                                              const Front<dim>& front, double time) {
  const bool is_same_front = !front.empty() && front.points == bridge_.front().points &&
                             front.facets == bridge_.front().facets && time == options_.time;
  if (bridge_.update(mesh, phi, front) || mesh.team().any(!is_same_front) || !solved_) {
    options_.time = time;
    solved_ = equation_.solve(bridge_, options_);
  }
  return *solved_;
}

template <int dim>
const Outcome<dim>& EquationModel<dim>::show(const Scene<dim>& scene, double time) {
  shown_ = solve(scene.mesh, scene.phi, scene.front, time);
  const NodalField<dim>& field = shown_.fields[0].second;
  figures_ = {{equation_.objective_name, shown_.objective.value},
              {"unknowns", bridge_.numbering(field.degree()).owned.size() * field.n_components()},
              {"iterations", shown_.iterations}};
  if (!exact_.empty())
    figures_.emplace_back("field_error_rms", error());
  if (tolerance_ > 0) {
    std::vector<double> sizes =
        bridge_.kelly_sizes(field, tolerance_, equation_.fills_mesh ? Side::both : options_.domain)
            .values();
    for (double& size : sizes)
      size = std::max(size, finest_);
    sizes_ = {bridge_.nodes(), 1, 1, std::move(sizes)};
    bridge_.keep_sizes(sizes_);
  }
  return shown_;
}

template <int dim>
std::optional<double> EquationModel<dim>::error() const {
  const NodalField<dim>& field = shown_.fields[0].second;
  const auto over_domain = [&](const Density<dim>& density) {
    return integral(bridge_, options_.domain, field.degree(), density) +
           (equation_.fills_mesh
                ? integral(bridge_, opposite(options_.domain), field.degree(), density)
                : 0);
  };
  const double measure = over_domain(
      [](Index, const CellValues<dim>& values) { return std::vector<double>(values.size(), 1); });
  const double square = over_domain([&](Index cell, const CellValues<dim>& values) {
    const CellField<dim> here(bridge_, field, cell);
    std::vector<double> squares(values.size());
    for (int c = 0; c < field.n_components(); ++c) {
      const std::vector<double> exact = values.sample(exact_[c], options_.time);
      for (std::size_t q = 0; q < values.size(); ++q)
        squares[q] += std::pow(here.value(values.shapes[q], c) - exact[q], 2);
    }
    return squares;
  });
  return measure > 0 ? std::optional(std::sqrt(square / measure)) : std::nullopt;
}

template <int dim>
Advice<dim> EquationModel<dim>::advice() const {
  return {.cell_size = sizes_.empty() ? nullptr : sizes_.function()};
}

template <int dim>
std::vector<OutputField> EquationModel<dim>::mesh_fields(const Mesh<dim>& mesh) const {
  std::vector<OutputField> fields;
  std::optional<FieldDomain> domain;
  if (!equation_.fills_mesh && options_.domain != Side::both)
    domain = options_.domain == Side::inside ? FieldDomain::inside : FieldDomain::outside;
  for (const auto& [name, field] : shown_.fields)
    fields.push_back({name, field.at_vertices(mesh), field.n_components(), domain});
  return fields;
}

template <int dim>
void EquationModel<dim>::archive(const Archive& archive) {
  sizes_.archive(archive.part("sizes"));
  if (archive.is_loading() && !sizes_.empty())
    bridge_.keep_sizes(sizes_);
}

template class EquationModel<2>;
template class EquationModel<3>;

}  // namespace isofront
