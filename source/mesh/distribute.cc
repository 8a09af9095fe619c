#include <isofront/base/errors.h>
#include <isofront/mesh/distribute.h>

#include "base/parallel.h"
#include "mesh/root_parts.h"
#include "mesh/team_editor.h"

namespace isofront {
namespace {

void check_rings(int rings) {
  if (rings < 3 || rings > 200)
    throw InputError("there may be 3 to 200 rings of ghosts");
}

template <int dim>
Adaptation<dim> shared_out(const Mesh<dim>& mesh, const Team& team, Cuts<dim> cuts, int rings) {
  if (detail::has_rim(mesh))
    return moved_in_parts(mesh, team, std::move(cuts), rings);
  const SizeFunction<dim> no_sizes;
  detail::TeamEditor<dim> editor(mesh, no_sizes, team, std::move(cuts));
  editor.keep();
  return editor.finish(rings);
}

}  // namespace

template <int dim>
Adaptation<dim> distribute(const Mesh<dim>& mesh, const Team& team, int rings) {
  return distribute(mesh, team, rings, Held::root_mesh_and_front);
}

template <int dim>
Adaptation<dim> distribute(const Mesh<dim>& mesh, const Team& team, int rings, Held held) {
  check_rings(rings);
  if (mesh.is_distributed())
    throw InputError("the mesh is distributed already");
  if (team.is_alone())
    return detail::MeshEditor<dim>(mesh).finish();
  const double fingerprint = parallel_sum(mesh.n_cells(), [&](Index cell) {
    return (cell % 7 + 1) * (mesh.cell(cell)[0] + mesh.point(mesh.cell(cell)[1]).norm_square());
  });
  if (team.min(fingerprint) != team.max(fingerprint))
    throw InputError("the processes do not all have the same mesh");

  std::vector<typename Cuts<dim>::Load> loads;
  for (Index vertex = team.member(); vertex < mesh.n_vertices(); vertex += team.size())
    loads.push_back({mesh.point(vertex), 1});
  Cuts<dim> cuts(team, std::move(loads));
  return held == Held::root_mesh_and_front ? shared_out(mesh, team, std::move(cuts), rings)
                                           : moved_in_parts(mesh, team, std::move(cuts), rings);
}

template <int dim>
std::optional<Adaptation<dim>> rebalance(const Mesh<dim>& mesh,
                                         const std::function<double(Index)>& weight) {
  constexpr double tolerated = 1.1;
  if (!mesh.is_distributed())
    return std::nullopt;
  const Team& team = mesh.team();
  std::vector<typename Cuts<dim>::Load> loads;
  double own = 0;
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    if (mesh.owns(vertex)) {
      loads.push_back({mesh.point(vertex), static_cast<float>(weight(vertex))});
      own += loads.back().weight;
    }
  const double mean = team.sum(own) / team.size();
  if (team.max(own) <= tolerated * mean)
    return std::nullopt;
  return shared_out(mesh, team, Cuts<dim>(team, std::move(loads)), mesh.n_rings());
}

template <int dim>
Adaptation<dim> with_rings(const Mesh<dim>& mesh, int rings) {
  check_rings(rings);
  if (!mesh.is_distributed())
    return detail::MeshEditor<dim>(mesh).finish();
  return shared_out(mesh, mesh.team(), mesh.partition().cuts, rings);
}

template <int dim>
Adaptation<dim> gather(const Mesh<dim>& mesh) {
  Adaptation<dim> result = shared_out(mesh, mesh.team(), Cuts<dim>(), 0);
  if (result.mesh.root_part() != nullptr)
    detail::RootCells<dim>::declare_whole(result.mesh);
  return result;
}

#define ISOFRONT_INSTANTIATE(dim)                                                           \
  template Adaptation<dim> distribute(const Mesh<dim>&, const Team&, int);                  \
  template Adaptation<dim> distribute(const Mesh<dim>&, const Team&, int, Held);            \
  template std::optional<Adaptation<(dim)>> rebalance(const Mesh<dim>&,                     \
                                                      const std::function<double(Index)>&); \
  template Adaptation<dim> with_rings(const Mesh<dim>&, int);                               \
  template Adaptation<dim> gather(const Mesh<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
