#include <isofront/mesh/mesh.h>

#include "base/parallel.h"
#include "mesh/curved/new_vertices.h"
#include "mesh/partition.h"
#include "mesh/revolution.h"
#include "mesh/unfold.h"

#include <atomic>

namespace isofront {
namespace {

// Neither finding nor sorting them branches, since no branch could be predicted.
template <int dim>
void append_neighbours(const Mesh<dim>& mesh, Index vertex, std::vector<Index>& entries) {
  thread_local std::vector<std::uint8_t> seen_by_thread;
  thread_local std::vector<Index> found_by_thread;
  const std::span<const Index> cells = mesh.cells_at(vertex);
  seen_by_thread.resize(std::max<std::size_t>(seen_by_thread.size(), mesh.n_vertices()));
  found_by_thread.resize(std::max(found_by_thread.size(), dim * cells.size() + 1));
  std::uint8_t* const is_seen = seen_by_thread.data();
  Index* const found = found_by_thread.data();
  Index count = 0;
  is_seen[vertex] = 1;
  for (const Index c : cells)
    for (const Index other : Cell<dim>(mesh.cell(c))) {
      found[count] = other;
      count += 1 - std::exchange(is_seen[other], 1);
    }
  is_seen[vertex] = 0;
  for (Index i = 0; i < count; ++i)
    is_seen[found[i]] = 0;

  entries.insert(entries.end(), found, found + count);
  const std::span<Index> sorted = std::span(entries).last(count);
  constexpr Index most_to_rank = 32;
  if (count > most_to_rank)
    return std::sort(sorted.begin(), sorted.end());
  for (Index i = 0; i < count; ++i) {
    Index rank = 0;
    for (Index j = 0; j < count; ++j)
      rank += found[j] < found[i] ? 1 : 0;
    sorted[rank] = found[i];
  }
}

}  // namespace

template <int dim>
std::uint64_t Mesh<dim>::new_identity() {
  static std::atomic<std::uint64_t> count = 0;
  return ++count;
}

template <int dim>
std::vector<int> Mesh<dim>::entities(const std::string& group) const {
  const auto found = std::ranges::find(groups(), group, &PhysicalGroup::name);
  if (found == groups().end())
    throw InputError("the mesh has no physical group '" + group + "'");
  return found->entities;
}

template <int dim>
double Mesh<dim>::size_at(Index vertex) const {
  double sum = 0;
  for (const Index neighbour : neighbours(vertex))
    sum += offset(vertex, neighbour).norm();
  return sum / static_cast<double>(neighbours(vertex).size());
}

template <int dim>
Tensor<1, dim> Mesh<dim>::boundary_normal(Index vertex) const {
  Tensor<1, dim> sum;
  for (const Index c : cells_at(vertex))
    for (int k = 0; k <= dim; ++k)
      if ((boundary_face_bits(c) >> k & 1U) != 0 && cells_[c][k] != vertex)
        sum += area_vector<dim>(face_of(corners(c), k));
  return unit(sum);
}

template <int dim>
bool Mesh<dim>::is_on_axis(CellFace face) const {
  return is_axisymmetric() &&
         std::ranges::all_of(face_of(cells_[face.cell], face.face), [&](Index v) {
           return points_[v][0] <= axis_tolerance * bounds()[1][0];
         });
}

template <int dim>
std::vector<Tensor<1, dim>> Mesh<dim>::side_normals(Index vertex, bool only_mirrors) const {
  std::vector<Tensor<1, dim>> sides;
  const auto add = [&](const Tensor<1, dim>& normal) {
    const auto side =
        std::ranges::find_if(sides, [&](const auto& sum) { return unit(sum) * normal > 0.866; });
    (side == sides.end() ? sides.emplace_back() : *side) += normal;
  };
  if (only_mirrors && root_->mirrors.empty() && !is_axisymmetric())
    return sides;
  for (const Index c : cells_at(vertex))
    for (int k = 0; k <= dim; ++k)
      if ((boundary_face_bits(c) >> k & 1U) != 0 && cells_[c][k] != vertex &&
          (!only_mirrors || std::ranges::count(root_->mirrors, entity({c, k})) > 0 ||
           is_on_axis({c, k})))
        add(unit(area_vector<dim>(face_of(corners(c), k))));
  std::ranges::transform(sides, sides.begin(), unit<dim>);
  return sides;
}

template <int dim>
MeshDescription<dim> Mesh<dim>::description() const {
  Unfolded<dim, dim + 1> apart = unfold(periodicity_, points_, cells_);
  MeshDescription<dim> result{.points = std::move(apart.points),
                              .cells = std::move(apart.cells),
                              .groups = groups(),
                              .mirrors = root_->mirrors,
                              .is_axisymmetric = is_axisymmetric()};
  for (Index c = 0; c < n_cells(); ++c) {
    result.cell_entities.push_back(entity(c));
    for (int k = 0; k <= dim; ++k)
      if (const int tag = entity({c, k}); tag != 0)
        result.faces.push_back({face_of(result.cells[c], k), tag});
  }
  if (patches() != nullptr)
    result.curving = curving_of(result.cells);
  for (int d = 0; d < dim; ++d)
    result.periodic[d] = periodicity_.period(d) > 0;
  return result;
}

template <int dim>
Index Mesh<dim>::patch(Index cell, int j, int k) const {
  const auto [root, faces] = origins_[cell];
  return patches() != nullptr && (faces >> j & faces >> k & 1U) != 0
             ? root_->curved_cells[root][detail::patch_slot(std::min(j, k), std::max(j, k))]
             : no_index;
}

// An edge lies in one of the root mesh if, among all cells around it, it lies in two faces of a
// root.
template <int dim>
auto Mesh<dim>::curving_of(const std::vector<Cell<dim>>& cells) const ->
    typename MeshDescription<dim>::Curving {
  typename MeshDescription<dim>::Curving curving{root_->patches, {}, {}, boundary_gap_};
  std::map<std::array<Index, 3>, int> first_faces;  // By the root cell and the ends of an edge.
  for (Index c = 0; c < n_cells(); ++c)
    for (int k = 0; k <= dim; ++k) {
      const auto& curved = root_->curved_cells[origins_[c].root];
      if ((origins_[c].root_faces >> k & 1U) == 0 || std::ranges::min(curved) == no_index)
        continue;
      const auto face = face_of(cells[c], k);
      if (patch(c, k, k) != no_index)
        curving.faces.emplace_back(face, patch(c, k, k));
      for (int side = 0; side < 3 && dim == 3; ++side) {
        const auto [a, b] = std::minmax(face[side % dim], face[(side + 1) % dim]);
        const int j = first_faces.try_emplace({origins_[c].root, a, b}, k).first->second;
        if (const Index own = curved[detail::patch_slot(std::min(j, k), std::max(j, k))];
            j != k && own != no_index)
          curving.edges.push_back({{a, b}, own});
      }
    }
  return curving;
}

template <int dim>
int Mesh<dim>::entity(CellFace face) const {
  const CellOrigin& origin = origins_[face.cell];
  const bool on_root_face = (origin.root_faces >> face.face & 1U) != 0;
  return on_root_face ? root_->cells[origin.root].face_entities[face.face] : 0;
}

template <int dim>
Index Mesh<dim>::root_cell(Index cell) const {
  return root_->part ? root_->part->cell_numbers[origins_[cell].root] : origins_[cell].root;
}

template <int dim>
bool Mesh<dim>::is_at_rim(Index cell) const {
  return root_->part && root_->part->is_at_rim[origins_[cell].root];
}

template <int dim>
void Mesh<dim>::take_root_cells(const std::vector<Cell<dim>>& cells) {
  constexpr std::uint8_t all_faces = (1U << (dim + 1)) - 1;
  std::vector<std::array<Index, 1>> lowest_vertex(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    lowest_vertex[c] = {std::ranges::min(cells[c])};
  cells_.reserve(cells.size());
  origins_.reserve(cells.size());
  for (const Index c : Adjacency::elements_at_vertices(lowest_vertex, points_.size()).entries) {
    cells_.push_back(cells[c]);
    origins_.push_back({c, all_faces});
  }
  vertex_origins_.resize(points_.size());
  cells_at_ = Adjacency::elements_at_vertices(cells_, points_.size());
}

template <int dim>
unsigned int Mesh<dim>::boundary_face_bits(Index cell) const {
  return origins_[cell].root_faces & root_->cells[origins_[cell].root].boundary_faces;
}

template <int dim>
void Mesh<dim>::find_neighbours(
    const std::function<bool(Index, std::vector<Index>&)>& append_known) {
  neighbours_.offsets.assign(n_vertices() + 1, 0);
  neighbours_.entries =
      parallel_collect<Index>(n_vertices(), [&](Index vertex, std::vector<Index>& entries) {
        const auto start = std::ssize(entries);
        if (!append_known || !append_known(vertex, entries))
          append_neighbours(*this, vertex, entries);
        neighbours_.offsets[vertex + 1] = entries.size() - start;
      });
  std::partial_sum(neighbours_.offsets.begin(), neighbours_.offsets.end(),
                   neighbours_.offsets.begin());
}

template <int dim>
void Mesh<dim>::find_boundary() {
  boundary_faces_ = parallel_collect<CellFace>(n_cells(), [&](Index c, auto& faces) {
    if (const unsigned int bits = boundary_face_bits(c); bits != 0)
      for (int k = 0; k <= dim; ++k)
        if ((bits >> k & 1U) != 0)
          faces.push_back({c, k});
  });
  on_boundary_.assign(n_vertices(), false);
  for (const auto [c, k] : boundary_faces_)
    for (const Index vertex : face_of(cells_[c], k))
      on_boundary_[vertex] = true;
}

template class Mesh<2>;
template class Mesh<3>;

}  // namespace isofront
