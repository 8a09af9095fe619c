#include "mesh/pieces.h"

#include "mesh/mesh_loops.h"
#include "mesh/root_parts.h"
#include "mesh/team_editor.h"

#include <numeric>

// A piece holds the ancestry of one member's vertices. The root mesh is among the common records;
// or, if it is in parts, each piece has the cells that hold its vertices.
namespace isofront {
namespace {

template <int dim>
void archive_loads(const Archive& archive, std::vector<typename Cuts<dim>::Load>& loads) {
  archive("load points", loads, &Cuts<dim>::Load::point);
  archive("load weights", loads, &Cuts<dim>::Load::weight);
}

template <int dim>
Cuts<dim> saved_cuts(const Archive& archive) {
  const Team& team = archive.team();
  if (team.is_alone())
    return {};
  std::vector<typename Cuts<dim>::Load> all;
  archive_loads<dim>(archive, all);
  std::vector<typename Cuts<dim>::Load> own;
  for (std::size_t i = team.member(); i < all.size(); i += team.size())
    own.push_back(all[i]);
  return {team, std::move(own)};
}

/// At least those that hold the vertices of this member's pieces.
template <int dim>
detail::RootCells<dim> saved_root_cells(const Archive& archive,
                                        const std::vector<std::vector<Index>>& ancestries) {
  if (archive.has("root mesh/points")) {
    const Mesh<dim> root = Mesh<dim>::load(archive.part("root mesh"));
    std::vector<Index> ancestors;
    for (const std::vector<Index>& text : ancestries)
      for (std::size_t i = 0; i + 1 < text.size(); i += 2)
        if (text[i] == no_index && text[i + 1] < root.n_vertices())
          ancestors.push_back(text[i + 1]);
    return {root, ancestors};
  }
  detail::RootCells<dim> none;
  none.archive_common(archive.part("root cells"));
  detail::RootCells<dim> all = none;
  for (const Archive& piece : archive.pieces()) {
    detail::RootCells<dim> cells = none;
    cells.archive_cells(piece.part("root cells"));
    all.merge(std::move(cells));
  }
  return all;
}

template <int dim>
Adaptation<dim> unchanged(Mesh<dim> mesh) {
  std::vector<Index> numbers(mesh.n_vertices());
  std::iota(numbers.begin(), numbers.end(), 0);
  return {std::move(mesh), numbers, numbers, std::vector<bool>(numbers.size()), {}};
}

}  // namespace

template <int dim>
void save_in_pieces(const Mesh<dim>& mesh, const Archive& archive) {
  if (!mesh.is_distributed())
    return mesh.save(archive);
  if (archive.team().size() != mesh.team().size())
    throw InputError("a distributed mesh needs an archive of its team");
  const std::vector<Index> own = owned_vertices(mesh);
  std::vector<Index> ancestry = detail::ancestry_of(mesh, own);
  archive.pieces()[0]("ancestry", ancestry);
  if (mesh.root_part() != nullptr) {
    detail::RootCells<dim> cells(mesh, own);
    cells.archive_common(archive.part("root cells"));
    cells.archive_cells(archive.pieces()[0].part("root cells"));
  } else {
    const SizeFunction<dim> no_sizes;
    detail::TeamEditor<dim> editor(mesh, no_sizes, mesh.team(), mesh.partition().cuts);
    editor.root_mesh().save(archive.part("root mesh"));
  }
  auto loads = mesh.team().joined(mesh.partition().cuts.sample());
  archive_loads<dim>(archive, loads);
}

template <int dim>
Adaptation<dim> load_from_pieces(const Archive& archive, int rings, std::optional<Held> wanted) {
  const Team& team = archive.team();
  const Held held =
      wanted.value_or(archive.has("root cells/bounds") ? Held::halo : Held::root_mesh_and_front);
  if (!archive.has("load points"))
    return team.is_alone() ? unchanged(Mesh<dim>::load(archive))
                           : distribute(Mesh<dim>::load(archive), team, rings, held);
  std::vector<std::vector<Index>> ancestries;
  for (const Archive& piece : archive.pieces())
    piece("ancestry", ancestries.emplace_back());
  return restored(saved_root_cells<dim>(archive, ancestries), ancestries, team,
                  saved_cuts<dim>(archive), team.is_alone() ? 0 : rings, held);
}

template <int dim>
void save_at_vertices(const Mesh<dim>& mesh, const Archive& archive, const std::string& name,
                      std::span<const double> values, std::size_t width) {
  std::vector<double> own;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (mesh.owns(i / width))
      own.push_back(values[i]);
  (mesh.is_distributed() ? archive.pieces()[0] : archive)(name, own);
}

template <int dim>
std::vector<double> load_at_vertices(const Adaptation<dim>& loaded, const Archive& archive,
                                     const std::string& name, std::size_t width) {
  std::vector<double> all;
  for (const Archive& piece : archive.has(name) ? std::vector{archive} : archive.pieces()) {
    std::vector<double> values;
    piece(name, values);
    all.insert(all.end(), values.begin(), values.end());
  }
  if (!archive.team().any(!all.empty()))
    return {};
  if (all.size() != loaded.new_vertex.size() * width)
    throw InputError("its " + name + " does not fit its mesh");
  return loaded.carried(all, width);
}

#define ISOFRONT_INSTANTIATE(dim)                                                       \
  template void save_in_pieces(const Mesh<dim>&, const Archive&);                       \
  template Adaptation<dim> load_from_pieces(const Archive&, int, std::optional<Held>);  \
  template std::vector<double> load_at_vertices(const Adaptation<dim>&, const Archive&, \
                                                const std::string&, std::size_t);       \
  template void save_at_vertices(const Mesh<dim>&, const Archive&, const std::string&,  \
                                 std::span<const double>, std::size_t);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
