#include "models/walls.h"

#include "mesh/simplex.h"
#include "models/dependent_formula.h"

#include <set>

namespace isofront {

void declare_walls(Parameters& parameters) {
  parameters.declare({"Boundary/Wall */Contact angle", "",
                      "The [angle](wetting.md) through the inside, in degrees. A formula in `x, y, "
                      "z, t`, and for `two-phase flow` in `line_speed`. It overrides `Default`."});
  parameters.declare({"Boundary/Wall */Groups", "",
                      "Names or numbers of physical groups, separated by `,`; by default NAME."});
}

void declare_flow_walls(Parameters& parameters) {
  parameters.declare({"Boundary/Wall */Hysteresis", "0",
                      "For `two-phase flow`: the advancing angle less the receding one, in "
                      "degrees. The `Contact angle` lies midway."});
  parameters.declare({"Boundary/Wall */Slip length", "",
                      "For flows: Navier's length, at which behind the wall the velocity would "
                      "reach that of the wall."});
}

template <int dim>
std::vector<std::pair<std::string, std::vector<int>>> walls_with(const Parameters& parameters,
                                                                 const Mesh<dim>& mesh,
                                                                 const std::string& key) {
  const std::string pattern = "Boundary/Wall *";
  const std::string ending = '/' + key;
  std::vector<std::pair<std::string, std::vector<int>>> walls;
  for (const std::string& section : parameters.subsections(pattern))
    if (parameters.has(section + ending))
      walls.emplace_back(section,
                         named_entities(parameters, section + "/Groups", mesh.groups(), dim - 1,
                                        "boundary", section.substr(pattern.size() - 1)));
  return walls;
}

template <int dim>
std::vector<int> slanted_walls(const Parameters& parameters, const Mesh<dim>& mesh) {
  constexpr double slight = 1e-3;
  if (parameters.text("Motion/Model") != "two-phase flow" ||
      parameters.text("Boundary/Default") != "automatic")
    return {};
  const Tensor<1, dim> down = unit(parameters.vector_of<dim>("Flow/Gravity"));
  std::set<int> entities;
  for (const CellFace& face : mesh.boundary_faces())
    if (const double cosine =
            std::abs(down * unit(area_vector<dim>(face_of(mesh.corners(face.cell), face.face))));
        cosine > slight && cosine < 1 - slight * slight)
      entities.insert(mesh.entity(face));
  for (const int entity : mesh.team().joined(std::vector(entities.begin(), entities.end())))
    entities.insert(entity);

  const auto leave_out = [&](const std::string& path, const std::string& fallback) {
    for (const int entity :
         named_entities(parameters, path, mesh.groups(), dim - 1, "boundary", fallback))
      entities.erase(entity);
  };
  for (const char* const path : {"Boundary/Mirror", "Boundary/Outflow", "Flow/Outflow"})
    leave_out(path, "");
  const std::string pattern = "Flow/Boundary *";
  for (const std::string& section : parameters.subsections(pattern))
    leave_out(section + "/Groups", section.substr(pattern.size() - 1));
  return {entities.begin(), entities.end()};
}

template <int dim>
std::vector<ContactAngle<dim>> contact_angles(const Parameters& parameters, const Mesh<dim>& mesh,
                                              bool are_dynamic) {
  std::vector<ContactAngle<dim>> angles;
  if (std::vector<int> entities = slanted_walls(parameters, mesh); !entities.empty())
    angles.push_back({std::move(entities), [](auto, auto, double, std::span<double> degrees) {
                        std::ranges::fill(degrees, 90);
                      }});
  for (auto& [section, entities] : walls_with(parameters, mesh, "Contact angle")) {
    const std::string path = section + "/Contact angle";
    const DependentFormula formula(parameters, path, "line_speed");
    if (formula.uses_argument() && !are_dynamic)
      throw parameters.error(path, "only a two-phase flow has a line_speed");
    if (const auto degrees = formula.constant(); degrees && (*degrees < 0 || *degrees > 180))
      throw parameters.error(path, "expected 0 to 180 degrees");
    angles.push_back(
        {std::move(entities), formula.function<dim>(),
         are_dynamic ? parameters.number(section + "/Hysteresis", Parameters::Range::not_negative)
                     : 0,
         parameters.name_of(path)});
  }
  return angles;
}

#define ISOFRONT_INSTANTIATE(dim)                                                               \
  template std::vector<int> slanted_walls(const Parameters&, const Mesh<dim>&);                 \
  template std::vector<std::pair<std::string, std::vector<int>>> walls_with(                    \
      const Parameters&, const Mesh<dim>&, const std::string&);                                 \
  template std::vector<ContactAngle<(dim)>> contact_angles(const Parameters&, const Mesh<dim>&, \
                                                           bool);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
