#include "fem/fine_level.h"

#include <isofront/base/errors.h>
#include <isofront/mesh/distribute.h>

#include "base/parallel.h"
#include "base/questions.h"
#include "geometry/front/front_halo.h"
#include "mesh/partition.h"
#include "mesh/simplex.h"

namespace isofront::detail {

template <int dim>
FineLevel<dim>::FineLevel(const Mesh<dim>& front_mesh, const MeshLocator<dim>& coarse)
    : coarse_(coarse), identity_(front_mesh.identity()) {
  if (identity_ != coarse.mesh().identity())
    copy_ = {front_mesh, {}, {}, {}, {}};
  find_cells();
  if (!copy_ || !front_mesh.is_distributed())
    return;

  for (int rings = 6;; rings *= 2) {
    if (rings > 200)
      throw InputError(
          "on several processes, the cells of the physics may span about 50 of the front's");
    copy_ = with_rings(front_mesh, rings);
    find_cells();
    if (!front_mesh.team().any(!covers_known_cells()))
      break;
  }
  names_.resize(front_mesh.n_vertices());
  for (Index vertex = 0; vertex < names_.size(); ++vertex)
    names_[vertex] = front_mesh.partition().name(vertex);
  names_ = copy_->carried(names_);
}

template <int dim>
std::vector<std::array<Index, 1>> FineLevel<dim>::holders_of(
    const std::vector<Point<dim>>& points) const {
  std::vector<std::array<Index, 1>> holders(points.size());
  parallel_blocks(points.size(), [&](std::size_t i, std::size_t end) {
    for (const Location<dim>& place : coarse_.locate_all(std::span(points).subspan(i, end - i)))
      holders[i++] = {place.holder == Location<dim>::here ? place.cell : coarse_.mesh().n_cells()};
  });
  return holders;
}

template <int dim>
void FineLevel<dim>::find_cells() {
  if (copy_) {
    std::vector<Point<dim>> centres(mesh().n_cells());
    parallel_for(centres.size(),
                 [&](Index cell) { centres[cell] = centre_of(mesh().corners(cell)); });
    holders_ = holders_of(centres);
  } else {
    holders_.resize(mesh().n_cells());
    parallel_for(holders_.size(), [&](Index cell) { holders_[cell] = {cell}; });
  }
  cells_ = Adjacency::elements_at_vertices(holders_, coarse_.mesh().n_cells() + 1);
}

template <int dim>
bool FineLevel<dim>::knows(Index coarse_cell) const {
  const Mesh<dim>& coarse = coarse_.mesh();
  return std::ranges::all_of(coarse.cell(coarse_cell),
                             [&](Index v) { return coarse.ring(v) <= 2; });
}

template <int dim>
bool FineLevel<dim>::covers_known_cells() const {
  const auto is_true = [&](Index cell) {
    return std::ranges::any_of(mesh().cell(cell), [&](Index v) { return mesh().has_true_star(v); });
  };
  for (Index cell = 0; cell < coarse_.mesh().n_cells(); ++cell)
    if (knows(cell) && (cells_[cell].empty() || !std::ranges::all_of(cells_[cell], is_true)))
      return false;
  return true;
}

template <int dim>
void FineLevel<dim>::take(const Mesh<dim>& front_mesh, std::span<const double> phi,
                          const Front<dim>& front) {
  std::vector<std::array<Index, 1>> holders;
  if (copy_ && front_mesh.is_distributed()) {
    phi_ = copy_->carried(phi);
    take_crossings_from_owners(front_mesh, front);
    check_halo(front);
    std::vector<Point<dim>> centres(front.facets.size());
    parallel_for(front.own_facets.size, [&](Index i) {
      const Index facet = front.own_facets[i];
      centres[facet] = centre_of(front_mesh.corners(front.facet_cells[facet]));
    });
    front.halo->facets.copy(centres);
    holders = holders_of(centres);
  } else {
    phi_.assign(phi.begin(), phi.end());
    crossings_.cut_edges = front.cut_edges;
    for (const Index cell : front.facet_cells)
      holders.push_back(cell == no_index ? std::array{coarse_.mesh().n_cells()} : holders_[cell]);
  }
  facets_ = Adjacency::elements_at_vertices(holders, coarse_.mesh().n_cells() + 1);
}

template <int dim>
void FineLevel<dim>::take_crossings_from_owners(const Mesh<dim>& front_mesh,
                                                const Front<dim>& front) {
  const auto has_value = [&](Index vertex) { return mesh().ring(vertex) != Mesh<dim>::distant; };
  std::vector<CutEdge> edges =
      parallel_collect<CutEdge>(phi_.size(), [&](Index inside, auto& found) {
        for (const Index outside : mesh().neighbours(inside))
          if (phi_[inside] < 0 && phi_[outside] >= 0 && has_value(inside) && has_value(outside))
            found.push_back({inside, outside, 0, no_index});
      });
  std::vector<int> owners;
  std::vector<Share::Key> keys;
  for (const CutEdge& edge : edges) {
    owners.push_back(static_cast<int>(names_[edge.inside] >> 32));
    keys.push_back({names_[edge.inside], names_[edge.outside]});
  }
  const auto fractions = ask(front.team, owners, keys, [&](const std::vector<Share::Key>& asked) {
    std::vector<double> found(asked.size(), -1);
    parallel_for(found.size(), [&](std::size_t i) {
      const auto inside = static_cast<Index>(asked[i][0]);
      for (auto edge = std::ranges::lower_bound(front.cut_edges, inside, {}, &CutEdge::inside);
           edge != front.cut_edges.end() && edge->inside == inside; ++edge)
        if (front_mesh.partition().name(edge->outside) == asked[i][1])
          found[i] = edge->fraction;
    });
    return found;
  });
  for (std::size_t e = 0; e < edges.size(); ++e)
    edges[e].fraction = fractions[e];
  std::erase_if(edges, [](const CutEdge& edge) { return edge.fraction < 0; });
  crossings_.cut_edges = std::move(edges);
}

template <int dim>
void FineLevel<dim>::check_halo(const Front<dim>& front) const {
  const Mesh<dim>& coarse = coarse_.mesh();
  if (!is_in_parts(front) || front.empty())
    return;
  for (const CutEdge& edge : crossings_.cut_edges)
    if (const Index cell = holders_[mesh().cells_at(edge.inside)[0]][0];
        cell < coarse.n_cells() && coarse.owns_cell(cell) &&
        box_of(front).gap_to(Box<dim>(std::span(&mesh().point(edge.inside), 1)),
                             coarse.periodicity()) > 0)
      throw InputError(
          "the halo of the front must span the cells of the physics; raise its margin");
}

template class FineLevel<2>;
template class FineLevel<3>;

}  // namespace isofront::detail
