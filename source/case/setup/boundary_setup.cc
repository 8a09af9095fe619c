#include "case/setup/boundary_setup.h"

#include <isofront/models/model.h>

#include "base/describe.h"
#include "io/text.h"
#include "models/walls.h"

#include <set>

namespace isofront {
namespace {

template <int dim>
std::array<bool, dim> periodic_directions(const Parameters& parameters) {
  std::array<bool, dim> periodic{};
  for (const char letter : lower_case(parameters.text("Mesh/Periodic")))
    if (letter >= 'x' && letter < 'x' + dim)
      periodic[letter - 'x'] = true;
    else if (letter != ',' && letter != ';' && letter != ' ')
      throw parameters.error("Mesh/Periodic",
                             message("expected directions among ", dim == 2 ? "x, y" : "x, y, z",
                                     ", but found ", in_quotes(parameters.text("Mesh/Periodic"))));
  return periodic;
}

template <int dim>
std::vector<int> mirror_entities(const Parameters& parameters, const Mesh<dim>& mesh) {
  const auto faces = [&](const std::string& path) {
    const std::vector<int> entities =
        named_entities(parameters, path, mesh.groups(), dim - 1, "boundary");
    return std::set(entities.begin(), entities.end());
  };
  std::set<int> mirrors = faces("Boundary/Mirror");
  const std::set<int> outflows = faces("Boundary/Outflow");
  if (std::ranges::find_first_of(mirrors, outflows) != mirrors.end())
    throw parameters.error("Boundary/Outflow", "a part of this is also under Boundary/Mirror");
  std::set<int> others_than_mirrors = outflows;
  for (const auto& [section, entities] : walls_with(parameters, mesh, "Contact angle"))
    for (const int entity : entities) {
      if (mirrors.contains(entity) || outflows.contains(entity))
        throw parameters.error(
            section + "/Contact angle",
            "a part of this wall is also under Boundary/Mirror or Boundary/Outflow");
      others_than_mirrors.insert(entity);
    }
  for (const int entity : slanted_walls(parameters, mesh))
    others_than_mirrors.insert(entity);
  const std::string& others = parameters.text("Boundary/Default");
  if (others == "mirror" || (others == "automatic" &&
                             detail::model_kinds().at(parameters.text("Motion/Model")).has_walls))
    for (const CellFace& face : mesh.boundary_faces())
      if (!others_than_mirrors.contains(mesh.entity(face)))
        mirrors.insert(mesh.entity(face));
  return {mirrors.begin(), mirrors.end()};
}

}  // namespace

void declare_boundary(Parameters& parameters) {
  parameters.declare(
      {"Boundary/Default",
       "automatic",
       "The condition where no other is named: fronts leave undisturbed, or meet their mirror "
       "images. The first is `mirror` for flows, flames, solidification, etching, "
       "rescaled flow and segmentation, and else `outflow`.",
       {"automatic", "outflow", "mirror"}});
  parameters.declare({"Boundary/Mirror", "",
                      "Names or numbers of physical groups, separated by `,`. The sides of the box "
                      "are `left, right, bottom, top, back, front`."});
  parameters.declare({"Boundary/Outflow", "", "The same for the other condition."});
  declare_walls(parameters);
}

template <int dim>
void set_boundaries(const Parameters& parameters, Mesh<dim>& mesh) {
  std::vector<int> mirrors = mirror_entities(parameters, mesh);
  const bool is_axisymmetric = parameters.flag("Mesh/Axisymmetric");
  if (const std::string& model = parameters.text("Motion/Model");
      is_axisymmetric && !detail::model_kinds().at(model).revolves)
    throw parameters.error("Mesh/Axisymmetric",
                           "the model '" + model + "' is not available for a body of revolution");
  if (mirrors.empty() && !parameters.has("Mesh/Periodic") && !is_axisymmetric)
    return;
  MeshDescription<dim> description = mesh.description();
  description.periodic = periodic_directions<dim>(parameters);
  description.mirrors = std::move(mirrors);
  description.is_axisymmetric = is_axisymmetric;
  try {
    mesh = Mesh<dim>(std::move(description));
  } catch (const InputError& error) {
    throw parameters.error(is_axisymmetric ? "Mesh/Axisymmetric" : "Mesh/Periodic", error.what());
  }
}

void set_boundaries(const Parameters& parameters, const SurfaceMesh& /*surface*/) {
  if (parameters.text("Problem") != "arrival time")
    throw parameters.error("Mesh/File",
                           "it has no tetrahedra, and its triangles do not lie in a plane z = "
                           "constant. Mesh the volume; only arrival times are found on surfaces.");
  for (const char* const path : {"Mesh/Periodic", "Mesh/Curved boundary", "Mesh/Axisymmetric"})
    parameters.refuse_changes(path, "this is not available on a surface");
}

template void set_boundaries(const Parameters&, Mesh<2>&);
template void set_boundaries(const Parameters&, Mesh<3>&);

}  // namespace isofront
