#include "mesh/root_cells.h"

#include <isofront/base/errors.h>

#include "base/release.h"
#include "mesh/ancestry.h"
#include "mesh/simplex.h"
#include "mesh/space_filling_curve.h"
#include "mesh/subdivider.h"
#include "mesh/unfold.h"

#include <bit>

namespace isofront::detail {
namespace {

template <typename Item>
void sort_by_number(std::vector<Item>& items) {
  // They come in sorted runs, of which the first is often much the longest.
  const auto is_before = [](const Item& a, const Item& b) { return a.number < b.number; };
  const auto rest = std::is_sorted_until(items.begin(), items.end(), is_before);
  std::sort(rest, items.end(), is_before);
  std::inplace_merge(items.begin(), rest, items.end(), is_before);
  const auto are_one = [](const Item& a, const Item& b) { return a.number == b.number; };
  items.erase(std::unique(items.begin(), items.end(), are_one), items.end());
}

/// Numbers for the middles of the edges that all members halve, beyond those of the vertices.
template <int dim>
std::vector<Index> numbers_of_middles(const Mesh<dim>& mesh,
                                      const std::vector<std::array<Index, 2>>& edges) {
  const Partition<dim>& partition = mesh.partition();
  std::vector<std::pair<Share::Key, Index>> keys;
  for (Index e = 0; e < edges.size(); ++e)
    if (const auto [a, b] = edges[e];
        partition.is_border[a] || partition.is_border[b] || mesh.periodicity().repeats())
      keys.push_back({{std::min(partition.name(a), partition.name(b)),
                       std::max(partition.name(a), partition.name(b))},
                      e});
  const Share share(mesh.team(), edges.size(), std::move(keys));
  auto next =
      static_cast<Index>(mesh.team().max(std::ranges::max(mesh.root_part()->vertex_numbers)));
  next += mesh.team().sum_before(edges.size() - share.ghosts().size());
  std::vector<Index> numbers(edges.size());
  for (Index e = 0; e < edges.size(); ++e)
    numbers[e] = share.owns(e) ? ++next : no_index;
  share.update_ghosts(numbers);
  return numbers;
}

}  // namespace

template <int dim>
RootCells<dim>::RootCells(const Mesh<dim>& mesh)
    : common_{.cells = {},
              .groups = mesh.groups(),
              .mirrors = mesh.root_->mirrors,
              .bounds = mesh.bounds(),
              .patches = mesh.root_->patches,
              .curved_cells = {},
              .rounds_ties = mesh.rounds_ties(),
              .is_axisymmetric = mesh.is_axisymmetric()},
      periodicity_(mesh.periodicity()),
      boundary_gap_(mesh.boundary_gap()) {}

// A child keeps its parent's slots, so each corner of a root cell is found in its own slot.
template <int dim>
RootCells<dim>::RootCells(const Mesh<dim>& mesh, const std::vector<Index>& held) : RootCells(mesh) {
  const auto& root = *mesh.root_;
  std::vector<Index> places(root.cells.size(), no_index);
  for (const Index vertex : held)
    for (const Index cell : mesh.cells_at(vertex))
      places[mesh.origins_[cell].root] = 0;
  cells.reserve(3 * std::ranges::count(places, 0));  // Room that is not used costs no memory.
  for (Index r = 0; r < places.size(); ++r)
    if (places[r] != no_index) {
      places[r] = cells.size();
      cells.push_back({root.part ? root.part->cell_numbers[r] : r, {}, root.cells[r]});
      if (root.patches && std::ranges::min(root.curved_cells[r]) != no_index)
        curved_.push_back({cells.back().number, root.curved_cells[r]});
    }

  const RootVertices<dim> roots(mesh);
  for (const Index vertex : roots.all()) {
    bool is_used = false;
    for (const Index cell : mesh.cells_at(vertex))
      if (const Index place = places[mesh.origins_[cell].root]; place != no_index) {
        cells[place].corners[slot_of(mesh.cell(cell), vertex)] = vertices.size();
        is_used = true;
      }
    if (is_used)
      vertices.push_back({roots.number_of(vertex), mesh.point(vertex)});
  }
}

template <int dim>
RootCells<dim> RootCells<dim>::children_of(const Mesh<dim>& mesh) {
  std::vector<Index> own;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    if (mesh.owns_cell(cell))
      own.push_back(cell);
  Unfolded<dim, dim + 1> apart = unfold_part(mesh, own);
  const std::size_t n_old = apart.points.size();
  Subdivider<dim> subdivider(apart.points);
  RootCells result(mesh);
  result.cells.reserve(own.size() << dim);
  for (std::size_t i = 0; i < own.size(); ++i) {
    const Cell<dim>& parent = apart.cells[i];
    const Facts& facts = mesh.root_->cells[mesh.origins_[own[i]].root];
    const auto corners_under = [&](Index point) {
      const auto [a, b] =
          point < n_old ? std::array{point, point} : subdivider.halved()[point - n_old];
      return 1U << slot_of(parent, a) | 1U << slot_of(parent, b);
    };
    Index number = mesh.root_cell(own[i]) << dim;
    for (Cell<dim> child : subdivider.children(parent)) {
      Corners<dim> corners;
      std::ranges::transform(child, corners.begin(), [&](Index p) { return apart.points[p]; });
      if (signed_volume<dim>(corners) < 0)
        std::swap(child[0], child[1]);
      Facts& inherited = result.cells.emplace_back(Item{number++, child, {facts.entity}}).facts;
      for (int k = 0; k <= dim; ++k) {
        unsigned int touched = 0;
        for (const Index point : face_of(child, k))
          touched |= corners_under(point);
        if (const int face = std::countr_one(touched); face <= dim) {
          inherited.face_entities[k] = facts.face_entities[face];
          inherited.boundary_faces |= (facts.boundary_faces >> face & 1U) << k;
        }
      }
    }
  }

  for (const Index vertex : apart.originals)
    result.vertices.push_back({mesh.root_part()->vertex_numbers[vertex], mesh.point(vertex)});
  std::vector<std::array<Index, 2>> edges = subdivider.halved();
  for (auto& [a, b] : edges)
    std::tie(a, b) = std::pair(apart.originals[a], apart.originals[b]);
  const std::vector<Index> numbers = numbers_of_middles(mesh, edges);
  for (std::size_t e = 0; e < edges.size(); ++e)
    result.vertices.push_back({numbers[e], mesh.periodicity().midpoint(mesh.point(edges[e][0]),
                                                                       mesh.point(edges[e][1]))});
  return result;
}

template <int dim>
Box<dim> RootCells<dim>::box_of(Index cell) const {
  Corners<dim> corners;
  std::ranges::transform(cells[cell].corners, corners.begin(),
                         [&](Index vertex) { return vertices[vertex].point; });
  corners = periodicity_.joined(corners);
  const Box<dim> box(corners);
  double size = 0;
  for (int d = 0; d < dim; ++d)
    size = std::max(size, box.upper[d] - box.lower[d]);
  return box.widened((common_.patches ? 0.25 : 1e-6) * size);
}

template <int dim>
RootCells<dim> RootCells<dim>::without_cells() const {
  RootCells none;
  none.common_ = common_;
  none.periodicity_ = periodicity_;
  none.boundary_gap_ = boundary_gap_;
  return none;
}

template <int dim>
RootCells<dim> RootCells<dim>::exchange(const Team& team,
                                        const std::vector<std::vector<Index>>& lists) const {
  std::vector<std::vector<Vertex>> their_vertices(lists.size());
  std::vector<std::vector<Item>> their_cells(lists.size());
  std::vector<std::vector<Curved>> their_curved(lists.size());
  std::vector<Index> places(vertices.size(), no_index);
  for (std::size_t m = 0; m < lists.size(); ++m) {
    their_cells[m].reserve(lists[m].size());
    for (const Index cell : lists[m]) {
      for (Index& corner : their_cells[m].emplace_back(cells[cell]).corners) {
        if (places[corner] == no_index) {
          places[corner] = their_vertices[m].size();
          their_vertices[m].push_back(vertices[corner]);
        }
        corner = places[corner];
      }
      if (const auto found =
              std::ranges::lower_bound(curved_, cells[cell].number, {}, &Curved::number);
          found != curved_.end() && found->number == cells[cell].number)
        their_curved[m].push_back(*found);
    }
    for (const Index cell : lists[m])
      for (const Index corner : cells[cell].corners)
        places[corner] = no_index;
  }
  their_vertices = team.exchange(std::move(their_vertices));
  their_cells = team.exchange(std::move(their_cells));
  RootCells result = without_cells();
  for (const std::vector<Item>& list : their_cells)
    result.cells.reserve(result.cells.capacity() + 2 * list.size());
  for (std::size_t m = 0; m < lists.size(); ++m) {
    result.append(their_vertices[m], their_cells[m]);
    release(their_cells[m]);
  }
  for (const std::vector<Curved>& list : team.exchange(std::move(their_curved)))
    result.curved_.insert(result.curved_.end(), list.begin(), list.end());
  result.tidy();
  return result;
}

template <int dim>
void RootCells<dim>::append(const std::vector<Vertex>& its_vertices,
                            const std::vector<Item>& its_cells) {
  cells.insert(cells.end(), its_cells.begin(), its_cells.end());
  for (Item& cell : std::span(cells).last(its_cells.size()))
    for (Index& corner : cell.corners)
      corner += vertices.size();
  vertices.insert(vertices.end(), its_vertices.begin(), its_vertices.end());
}

template <int dim>
void RootCells<dim>::tidy() {
  std::vector<Index> places(vertices.size());
  std::ranges::transform(vertices, places.begin(), &Vertex::number);
  sort_by_number(vertices);
  for (Index& place : places)
    place = std::ranges::lower_bound(vertices, place, {}, &Vertex::number) - vertices.begin();
  sort_by_number(cells);
  for (Item& cell : cells)
    for (Index& corner : cell.corners)
      corner = places[corner];
  sort_by_number(curved_);
}

template <int dim>
void RootCells<dim>::merge(RootCells other) {
  append(other.vertices, other.cells);
  release(other.cells);
  curved_.insert(curved_.end(), other.curved_.begin(), other.curved_.end());
  tidy();
}

template <int dim>
Mesh<dim> RootCells<dim>::mesh(RootPart<dim> part) && {
  const SpaceFillingCurve<dim> curve(bounds());
  std::vector<std::pair<std::uint64_t, Index>> order(vertices.size());
  for (Index v = 0; v < order.size(); ++v)
    order[v] = {curve.key(vertices[v].point), v};
  std::ranges::sort(order);
  Mesh<dim> result;
  part.by_number.resize(order.size());
  for (const auto& [key, v] : order) {
    part.by_number[v] = result.n_vertices();
    part.vertex_numbers.push_back(vertices[v].number);
    result.points_.push_back(vertices[v].point);
  }

  auto root = std::make_shared<typename Mesh<dim>::Root>(std::move(common_));
  root->cells.resize(cells.size());
  part.cell_numbers.resize(cells.size());
  std::vector<Cell<dim>> corners(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    root->cells[c] = cells[c].facts;
    part.cell_numbers[c] = cells[c].number;
    std::ranges::transform(cells[c].corners, corners[c].begin(),
                           [&](Index v) { return part.by_number[v]; });
  }
  release(cells);
  root->curved_cells.resize(root->patches ? corners.size() : 0);
  for (auto& patches : root->curved_cells)
    patches.fill(no_index);
  for (const auto& [number, patches] : curved_)
    root->curved_cells.at(std::ranges::lower_bound(part.cell_numbers, number) -
                          part.cell_numbers.begin()) = patches;
  root->part = std::make_shared<const RootPart<dim>>(std::move(part));

  result.root_ = std::move(root);
  result.periodicity_ = periodicity_;
  result.boundary_gap_ = boundary_gap_;
  result.take_root_cells(corners);
  release(corners);
  result.find_neighbours();
  result.find_boundary();
  return result;
}

template <int dim>
void RootCells<dim>::declare_whole(Mesh<dim>& mesh) {
  auto root = std::make_shared<typename Mesh<dim>::Root>(*mesh.root_);
  root->part.reset();
  mesh.root_ = std::move(root);
}

template <int dim>
void RootCells<dim>::archive_common(const Archive& archive) {
  common_.archive_common(archive, boundary_gap_);
  periodicity_.archive(archive);
}

template <int dim>
void RootCells<dim>::archive_cells(const Archive& archive) {
  std::vector<Facts> facts(cells.size());
  std::ranges::transform(cells, facts.begin(), &Item::facts);
  archive("vertex numbers", vertices, &Vertex::number);
  archive("points", vertices, &Vertex::point);
  archive("cell numbers", cells, &Item::number);
  archive("cells", cells, &Item::corners);
  archive("entities", facts, &Facts::entity);
  archive("face entities", facts, &Facts::face_entities);
  archive("boundary faces", facts, &Facts::boundary_faces);
  archive("curved cells", curved_, &Curved::number);
  archive("patches", curved_, &Curved::patches);
  const auto is_misfit = [&](const Curved& cell) { return !common_.has_patches(cell.patches); };
  if (facts.size() != cells.size() || std::ranges::any_of(curved_, is_misfit) ||
      std::ranges::any_of(cells, [&](const Item& cell) {
        return std::ranges::max(cell.corners) >= vertices.size();
      }))
    throw InputError("the parts of its root mesh do not fit together");
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c].facts = facts[c];
}

template class RootCells<2>;
template class RootCells<3>;

}  // namespace isofront::detail
