#include "geometry/front/front_joining.h"

#include "base/disjoint_sets.h"
#include "geometry/front/front_extraction.h"
#include "mesh/partition.h"
#include "mesh/regions.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// The cut edges that several members have.
template <int dim>
Share share_of_edges(const Mesh<dim>& mesh, const std::vector<CutEdge>& edges) {
  std::vector<bool> is_sent(mesh.n_vertices());
  for (const Routes::Link& link : mesh.share().to_ghosts().links)
    for (const Index vertex : link.out)
      is_sent[vertex] = true;
  std::vector<std::pair<Share::Key, Index>> keys;
  for (Index e = 0; e < edges.size(); ++e)
    if (const auto [inside, outside, fraction, point] = edges[e];
        is_sent[inside] || !mesh.owns(inside))
      keys.push_back({{mesh.partition().name(inside), mesh.partition().name(outside)}, e});
  return {mesh.team(), edges.size(), std::move(keys)};
}

void take_least_of_copies(const Share& share, std::vector<Index>& values) {
  share.to_ghosts().lower_back(values);
  share.update_ghosts(values);
}

/// A bound on the distance from the band's vertices near the border of this member's box to the
/// front, from the longest edges of each layer. It moves in steps, so that it seldom changes.
template <int dim>
double reach_of_band(const FieldView<dim>& field, const std::vector<CutEdge>& edges) {
  constexpr std::size_t layers = 6;
  const Mesh<dim>& mesh = field.mesh;
  std::array<double, layers> squares{};
  squares.fill(parallel_max(edges.size(), [&](Index e) {
    return mesh.offset(edges[e].inside, edges[e].outside).norm_square();
  }));
  for (Index row = 0; row < field.band.size() && !field.band.is_whole_mesh(); ++row)
    if (const Index vertex = field.band.vertex(row);
        mesh.ring(vertex) == 1 && field.band.layer(row) < layers)
      for (const Index other : mesh.neighbours(vertex))
        if (field.band.contains(other) &&
            field.band.layer(field.band.row(other)) < field.band.layer(row))
          squares[field.band.layer(row)] =
              std::max(squares[field.band.layer(row)], mesh.offset(vertex, other).norm_square());
  double reach = (mesh.n_rings() - 1) * std::sqrt(squares[0]);
  for (const double square : squares)
    reach += std::sqrt(square);
  reach = mesh.team().max(reach);
  return reach > 0 ? std::exp2(std::ceil(8 * std::log2(reach)) / 8) : 0;
}

}  // namespace

template <int dim>
PointNumbers number_points(const Share& share, std::size_t n_items,
                           std::vector<typename Front<dim>::Facet>& facets) {
  const auto member = static_cast<Index>(share.team().member());
  std::vector<Index> owners(n_items, no_index);
  std::vector<Index> own;
  for (const auto& facet : facets)
    for (const Index item : facet)
      if (std::exchange(owners[item], member) == no_index)
        own.push_back(item);
  take_least_of_copies(share, owners);
  std::erase_if(own, [&](Index item) { return owners[item] != member; });

  std::vector<Index> numbers(n_items, no_index);
  auto next = static_cast<Index>(share.team().sum_before(own.size()));
  for (const Index item : own)
    numbers[item] = next++;
  take_least_of_copies(share, numbers);
  for (auto& facet : facets)
    for (Index& point : facet)
      point = numbers[point];
  return {std::move(numbers), std::move(own)};
}

template <int dim>
std::vector<Index> join_facets(const FieldView<dim>& field,
                               std::vector<typename Front<dim>::Facet> facets, Front<dim>& front) {
  const Mesh<dim>& mesh = field.mesh;
  const std::vector<CutEdge>& edges = front.cut_edges;
  std::vector<typename Front<dim>::Facet> numbered = facets;
  PointNumbers points = number_points<dim>(share_of_edges(mesh, edges), edges.size(), numbered);
  std::vector<Index> numbers = std::move(points.of_items);

  std::vector<Point<dim>> places(edges.size());
  parallel_for(places.size(), [&](Index e) { places[e] = position(mesh, edges[e]); });
  const auto facet_box = [&](Index f) {
    FacetCorners<dim> corners;
    std::ranges::transform(facets[f], corners.begin(), [&](Index edge) { return places[edge]; });
    return Box<dim>(mesh.periodicity().joined(corners));
  };
  const bool is_whole = mesh.root_part() == nullptr;
  const double reach = is_whole ? 0 : reach_of_band(field, edges);
  take_facets<dim>(front, std::move(numbered), points.own.size(), facet_box,
                   is_whole ? Box<dim>::everything() : mesh.partition().box.widened(reach), reach);
  parallel_for(numbers.size(), [&](Index e) {
    if (numbers[e] != no_index)
      numbers[e] = front.halo->point_with(numbers[e]);
  });
  return numbers;
}

// Each member first numbers the components of its own facets. Those that share a point are then
// united by all.
template <int dim>
void label_components_in_team(Front<dim>& front) {
  DisjointSets own(front.points.size());
  std::vector<bool> is_used(front.points.size());
  for (Index f = front.own_facets.first; front.own_facets.contains(f); ++f)
    for (const Index point : front.facets[f]) {
      own.join(front.facets[f][0], point);
      is_used[point] = true;
    }
  std::vector<Index> labels(front.points.size());
  std::size_t n_own = 0;
  for (Index p = 0; p < labels.size(); ++p)
    if (is_used[p])
      labels[p] = own.find(p) == p ? n_own++ : labels[own.find(p)];
  const auto first = static_cast<Index>(front.team.sum_before(n_own));
  for (Index& label : labels)
    label += first;
  front.components = completed(front, own_part(front, labels));

  std::set<std::array<Index, 2>> links;
  for (Index p = 0; p < labels.size(); ++p)
    if (is_used[p] && labels[p] != front.components[p])
      links.insert({labels[p], front.components[p]});
  front.n_components = united(front.team, n_own, links, front.components);
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template std::vector<Index> join_facets(const FieldView<dim>&, std::vector<Front<dim>::Facet>, \
                                          Front<dim>&);                                          \
  template PointNumbers number_points<dim>(const Share&, std::size_t,                            \
                                           std::vector<Front<dim>::Facet>&);                     \
  template void label_components_in_team(Front<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
