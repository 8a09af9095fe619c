#include "mesh/pieces.h"

#include "mesh/partition.h"
#include "mesh/team_editor.h"

#include <numeric>

// The common records hold the root mesh, and a piece holds the ancestry of one member's vertices.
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
  const SizeFunction<dim> no_sizes;
  detail::TeamEditor<dim> editor(mesh, no_sizes, mesh.team(), mesh.partition().cuts);
  std::vector<Index> ancestry = editor.own_ancestry();
  archive.pieces()[0]("ancestry", ancestry);
  editor.root_mesh().save(archive.part("root mesh"));
  auto loads = mesh.team().joined(mesh.partition().cuts.sample());
  archive_loads<dim>(archive, loads);
}

template <int dim>
Adaptation<dim> load_from_pieces(const Archive& archive, int rings) {
  const Team& team = archive.team();
  if (!archive.has("load points"))
    return team.is_alone() ? unchanged(Mesh<dim>::load(archive))
                           : distribute(Mesh<dim>::load(archive), team, rings);
  const Mesh<dim> root = Mesh<dim>::load(archive.part("root mesh"));
  const SizeFunction<dim> no_sizes;
  detail::TeamEditor<dim> editor(root, no_sizes, team, saved_cuts<dim>(archive));
  std::vector<std::vector<Index>> ancestries;
  for (const Archive& piece : archive.pieces())
    piece("ancestry", ancestries.emplace_back());
  return editor.restore(ancestries, team.is_alone() ? 0 : rings);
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
  template Adaptation<dim> load_from_pieces(const Archive&, int);                       \
  template std::vector<double> load_at_vertices(const Adaptation<dim>&, const Archive&, \
                                                const std::string&, std::size_t);       \
  template void save_at_vertices(const Mesh<dim>&, const Archive&, const std::string&,  \
                                 std::span<const double>, std::size_t);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
