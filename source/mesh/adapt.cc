#include <isofront/mesh/adapt.h>

#include "base/parallel.h"
#include "mesh/partition.h"
#include "mesh/team_editor.h"

namespace isofront {
namespace {

template <int dim>
void coarsen(const Mesh<dim>& mesh, detail::Bisector<dim>& bisector) {
  bisector.remove(parallel_collect<Index>(mesh.n_vertices(), [&](Index vertex, auto& found) {
    if (mesh.generation(vertex) > 0 && !bisector.is_too_long(bisector.editor().parents(vertex)))
      found.push_back(vertex);
  }));
}

}  // namespace

// Refining comes first, so that no vertex is removed and then made again without its value.
template <int dim>
std::optional<Adaptation<dim>> adapt(const Mesh<dim>& mesh,
                                     const std::type_identity_t<SizeFunction<dim>>& size) {
  if (mesh.is_distributed()) {
    detail::TeamEditor<dim> editor(mesh, size, mesh.team(), mesh.partition().cuts);
    return editor.adapt() ? std::optional(editor.finish(mesh.n_rings())) : std::nullopt;
  }
  detail::Bisector<dim> bisector(mesh, size);
  bisector.refine();
  coarsen(mesh, bisector);
  return bisector.editor().has_changes() ? std::optional(bisector.finish()) : std::nullopt;
}

template <int dim>
Mesh<dim> coarsened(const Mesh<dim>& mesh, std::span<const double> longest) {
  if (longest.size() != mesh.n_vertices())
    throw InputError("a coarser level needs a size at each vertex");
  const SizeFunction<dim> size = [&](const Point<dim>&, Index vertex) { return longest[vertex]; };
  if (mesh.is_distributed()) {
    detail::TeamEditor<dim> editor(mesh, size, mesh.team(), mesh.partition().cuts);
    editor.coarsen();
    return editor.finish(mesh.n_rings()).mesh;
  }
  detail::Bisector<dim> bisector(mesh, size);
  coarsen(mesh, bisector);
  return bisector.finish(true).mesh;
}

template Mesh<2> coarsened(const Mesh<2>&, std::span<const double>);
template Mesh<3> coarsened(const Mesh<3>&, std::span<const double>);
template std::optional<Adaptation<2>> adapt<2>(const Mesh<2>&, const SizeFunction<2>&);
template std::optional<Adaptation<3>> adapt<3>(const Mesh<3>&, const SizeFunction<3>&);

}  // namespace isofront
