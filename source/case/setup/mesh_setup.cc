#include "case/setup/mesh_setup.h"

#include "base/describe.h"
#include "base/questions.h"
#include "case/setup/boundary_setup.h"
#include "io/reading/file_format.h"
#include "io/text.h"
#include "mesh/box_lattice.h"
#include "mesh/group_archive.h"
#include "mesh/mesh_loops.h"
#include "mesh/root_parts.h"
#include "mesh/subdivide.h"

namespace isofront {
namespace {

/// What the parameters say of the sizes of the root mesh's cells.
struct RootSizes {
  double cell_size;
  int refinements;
};

template <int dim>
Mesh<dim> make_box(const Parameters& parameters, const std::vector<std::string>& corners,
                   const RootSizes& sizes, const Team& team) {
  std::array<Point<dim>, 2> bounds;
  double longest = 0;
  for (int d = 0; d < dim; ++d) {
    for (const int corner : {0, 1})
      bounds[corner][d] = parameters.number_in("Mesh/Box", split(corners[corner], ',')[d]);
    if (bounds[1][d] <= bounds[0][d])
      throw parameters.error("Mesh/Box",
                             "each coordinate after the ':' must exceed the one before");
    longest = std::max(longest, bounds[1][d] - bounds[0][d]);
  }
  const auto lattice = [&](int halvings, const char* path) {
    try {
      return BoxLattice<dim>(bounds[0], bounds[1],
                             sizes.cell_size > 0 ? sizes.cell_size : longest / 32, halvings, team);
    } catch (const InputError& error) {
      throw parameters.error(path, error.what());
    }
  };
  const BoxLattice<dim> given = lattice(0, sizes.cell_size > 0 ? "Mesh/Cell size" : "Mesh/Box");
  if (!team.is_alone()) {
    const BoxLattice<dim> fine = lattice(sizes.refinements, "Mesh/Refinements");
    Mesh<dim> model = fine.coarse().mesh();
    set_boundaries(parameters, model);
    return fine.mesh_in_parts(model, team);
  }
  Mesh<dim> mesh = given.mesh();
  try {
    if (sizes.refinements > 0)
      mesh = subdivided(mesh, sizes.refinements);
  } catch (const InputError& error) {
    throw parameters.error("Mesh/Refinements", error.what());
  }
  set_boundaries(parameters, mesh);
  return mesh;
}

MeshOrSurface make_box(const Parameters& parameters, const RootSizes& sizes, const Team& team) {
  const std::vector<std::string> corners = split(parameters.text("Mesh/Box"), ':');
  const std::size_t dim = split(corners[0], ',').size();
  if (corners.size() != 2 || split(corners[1], ',').size() != dim || dim < 2 || dim > 3)
    throw parameters.error("Mesh/Box",
                           "expected two corners, as in '0, 0 : 1, 1' or '0, 0, 0 : 1, 1, 1'");
  if (dim == 2)
    return make_box<2>(parameters, corners, sizes, team);
  return make_box<3>(parameters, corners, sizes, team);
}

template <typename Work>
auto naming_file(const Parameters& parameters, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw parameters.error("Mesh/File", error.what());
  }
}

MeshOrSurface read_root(const Parameters& parameters, const RootSizes& sizes, Remarks& remarks) {
  MeshOrSurface mesh = naming_file(parameters, [&] {
    return read_mesh_file(
        parameters.text("Mesh/File"),
        {sizes.cell_size, sizes.refinements, parameters.choice<Welding>("Mesh/Weld"),
         parameters.flag("Mesh/Curved boundary")},
        remarks);
  });
  std::visit([&](auto& typed) { set_boundaries(parameters, typed); }, mesh);
  return mesh;
}

/// Only the leader has the `whole` mesh, which this frees.
template <int dim>
Mesh<dim> scattered(MeshOrSurface whole, const Team& team) {
  detail::RootCells<dim> cells;
  const Archive common;
  if (const Mesh<dim>* const mesh = std::get_if<Mesh<dim>>(&whole)) {
    cells = {*mesh, owned_vertices(*mesh)};
    cells.archive_common(common);
  }
  whole = SurfaceMesh();
  cells.archive_common(from_leader(team, common));
  return mesh_in_parts(std::move(cells), team);
}

/// A surface is not shared out.
SurfaceMesh on_all(SurfaceMesh of_leader, const Team& team) {
  const Archive saved;
  if (team.is_leader())
    archive_groups(saved, of_leader.groups);
  archive_groups(from_leader(team, saved), of_leader.groups);
  return {team.joined(std::move(of_leader.points)), team.joined(std::move(of_leader.cells)),
          team.joined(std::move(of_leader.cell_entities)), team.joined(std::move(of_leader.faces)),
          std::move(of_leader.groups)};
}

// The leader refines what follows a geometry, and as far as a periodic direction may need for its
// three cells.
MeshOrSurface read_root_in_parts(const Parameters& parameters, const RootSizes& sizes,
                                 Remarks& remarks, const Team& team) {
  const std::filesystem::path file = parameters.text("Mesh/File");
  const bool is_script = naming_file(parameters, [&] {
    return naming_errors(file, [&] { return format_of(file) == FileFormat::script; });
  });
  const int by_leader = is_script || parameters.flag("Mesh/Curved boundary")
                            ? sizes.refinements
                            : std::min(sizes.refinements, parameters.has("Mesh/Periodic") ? 2 : 0);
  MeshOrSurface whole = SurfaceMesh();
  if (team.is_leader())
    whole = read_root(parameters, {sizes.cell_size, by_leader}, remarks);
  const auto refined = [&](auto mesh) -> MeshOrSurface {
    return naming_file(parameters, [&] {
      return subdivided_in_parts(std::move(mesh), sizes.refinements - by_leader);
    });
  };
  if (team.any(std::holds_alternative<Mesh<2>>(whole)))
    return refined(scattered<2>(std::move(whole), team));
  if (team.any(std::holds_alternative<Mesh<3>>(whole)))
    return refined(scattered<3>(std::move(whole), team));
  return naming_file(parameters, [&] {
    return subdivided(on_all(std::get<SurfaceMesh>(std::move(whole)), team),
                      sizes.refinements - by_leader);
  });
}

}  // namespace

void declare_mesh(Parameters& parameters) {
  parameters.declare(
      {.path = "Mesh/File",
       .default_value = "",
       .description =
           "A [mesh file](files.md#meshes), or a `.geo` script to be meshed; "
           "for arrival times on a surface also STL, OBJ or PLY. Give either this or `Box`.",
       .is_path = true});
  parameters.declare({"Mesh/Box", "", "The corners of a built-in box, such as `0, 0 : 1, 1`."});
  parameters.declare({"Mesh/Cell size", "",
                      "The cell size of the box, by default a 32nd of its longest side; or the "
                      "largest cell size for a `.geo` script."});
  parameters.declare({"Mesh/Periodic", "",
                      "The directions in which the mesh repeats, such as `x, y`. The sides of a "
                      "Gmsh mesh must match."});
  parameters.declare(
      {"Mesh/Axisymmetric",
       "false",
       "Whether a mesh in 2D stands for a [body of revolution](axisymmetry.md), with the radius x.",
       {"true", "false"}});
  parameters.declare({"Mesh/Refinements", "0", "How often all edges are halved at the start."});
  parameters.declare({"Mesh/Curved boundary",
                      "false",
                      "Whether new vertices lie on the [curved boundary](curved-boundaries.md), "
                      "and on the curved borders between regions.",
                      {"true", "false"}});
  parameters.declare({"Mesh/Weld",
                      "automatic",
                      "Whether vertices of the file that coincide become one. The first joins "
                      "separate pieces and keeps slits, and warns of both.",
                      {"automatic", "true", "false"}});
}

MeshOrSurface make_mesh(const Parameters& parameters, Remarks& remarks, const Team& team) {
  constexpr std::size_t most_refinements = 20;
  if (parameters.has("Mesh/File") == parameters.has("Mesh/Box"))
    throw parameters.error("Mesh/File", "give either Mesh/File or Mesh/Box");
  const RootSizes sizes{
      parameters.has("Mesh/Cell size")
          ? parameters.number("Mesh/Cell size", Parameters::Range::positive)
          : 0,
      static_cast<int>(parameters.whole_number("Mesh/Refinements", 0, most_refinements))};
  MeshOrSurface mesh = SurfaceMesh();
  if (parameters.has("Mesh/Box"))
    mesh = make_box(parameters, sizes, team);
  else if (team.is_alone())
    mesh = read_root(parameters, sizes, remarks);
  else
    mesh = read_root_in_parts(parameters, sizes, remarks, team);
  const std::string dimension = std::holds_alternative<Mesh<2>>(mesh) ? "2" : "3";
  if (parameters.has("Dimension") && parameters.text("Dimension") != dimension &&
      !std::holds_alternative<SurfaceMesh>(mesh))
    throw parameters.error("Dimension", "the mesh has dimension " + dimension);
  return mesh;
}

}  // namespace isofront
