#include <isofront/io/read_mesh.h>
#include <isofront/io/read_outline.h>

#include "io/meshes/mesh_file.h"
#include "io/outlines/polygon_text.h"
#include "io/reading/file_format.h"
#include "io/text.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <int dim>
Outline<dim> outline_of(const MeshOrSurface& any) {
  if (const auto* const mesh = std::get_if<Mesh<dim>>(&any)) {
    Outline<dim> outline{mesh->points(), {}};
    for (const auto [cell, k] : mesh->boundary_faces())
      outline.facets.push_back(face_of(mesh->cell(cell), k));
    return outline;
  }
  if constexpr (dim == 3)
    if (const auto* const surface = std::get_if<SurfaceMesh>(&any))
      return {surface->points, surface->cells};
  throw InputError(dim == 2 ? "it is in 3D, but the mesh is in 2D"
                            : "it is in 2D, but the mesh is in 3D");
}

}  // namespace

template <int dim>
Outline<dim> read_outline(const std::filesystem::path& file) {
  const FileFormat format = format_of(file);
  if constexpr (dim == 3)
    if (is_surface_format(format))
      return naming_errors(file, [&] { return read_facets(file); });
  if (is_mesh_format(format)) {
    const MeshOrSurface any = read_mesh_or_surface(file);
    return naming_errors(file, [&] { return outline_of<dim>(any); });
  }
  if constexpr (dim == 2) {
    const std::string text = read_text(file, 200);
    return naming_errors(file, [&] { return parse_polygons(text); });
  } else {
    throw InputError(file.string() + ": expected an STL, OBJ or PLY file, or a mesh");
  }
}

template Outline<2> read_outline(const std::filesystem::path&);
template Outline<3> read_outline(const std::filesystem::path&);

}  // namespace isofront
