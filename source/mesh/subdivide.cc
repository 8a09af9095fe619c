#include "mesh/subdivide.h"

#include <isofront/base/errors.h>

#include "mesh/curved/new_vertices.h"
#include "mesh/subdivider.h"
#include "mesh/too_many_vertices.h"

namespace isofront {
namespace {

template <int dim>
void follow_patches(MeshDescription<dim>& mesh, Subdivider<dim>& subdivider) {
  const auto halve = [&](auto& list) {
    for (const auto& [vertices, patch] : std::exchange(list, {}))
      for (const auto& child : subdivider.children(vertices))
        list.emplace_back(child, patch);
  };
  halve(mesh.curving.faces);
  halve(mesh.curving.edges);
  if (mesh.curving.patches)
    detail::move_to_patches(mesh, mesh.points.size() - subdivider.halved().size());
}

template <int dim, typename Description>
void subdivide(Description& mesh, int times) {
  const double vertices_per_cell = dim == 2 ? 0.5 : 1.0 / 6;
  check_vertex_count(std::ldexp(vertices_per_cell * mesh.cells.size(), dim * times), dim);
  for (; times > 0; --times) {
    Subdivider subdivider(mesh.points);
    for (const auto& cell : std::exchange(mesh.cells, {}))
      std::ranges::copy(subdivider.children(cell), std::back_inserter(mesh.cells));
    for (const int entity : std::exchange(mesh.cell_entities, {}))
      mesh.cell_entities.insert(mesh.cell_entities.end(), 1 << dim, entity);
    for (const auto& face : std::exchange(mesh.faces, {}))
      for (const auto& child : subdivider.children(face.vertices))
        mesh.faces.push_back({child, face.entity});
    if constexpr (requires { mesh.curving; })
      follow_patches(mesh, subdivider);
  }
}

}  // namespace

void check_vertex_count(double vertices, int dim) {
  const std::size_t limit = dim == 2 ? vertex_limit<2>() : vertex_limit<3>();
  if (vertices > static_cast<double>(limit))
    throw InputError(too_many_vertices(vertices, limit));
}

template <int dim>
Mesh<dim> subdivided(const Mesh<dim>& mesh, int times) {
  MeshDescription<dim> description = mesh.description();
  subdivide<dim>(description, times);
  return Mesh<dim>(std::move(description));
}

SurfaceMesh subdivided(SurfaceMesh surface, int times) {
  subdivide<2>(surface, times);
  return surface;
}

template Mesh<2> subdivided(const Mesh<2>&, int);
template Mesh<3> subdivided(const Mesh<3>&, int);

}  // namespace isofront
