#include "geometry/front/front_halo.h"

#include "base/parallel.h"

#include <numeric>

namespace isofront {
namespace {

using MemberLists = std::vector<std::vector<Index>>;

std::vector<Index> consecutive(Index first, std::size_t count) {
  std::vector<Index> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

/// Gives one facet to each of the members right after this one that have none of their own.
void add_for_those_without(const Team& team, std::size_t n_own, MemberLists& lists) {
  const std::vector<std::size_t> counts = team.joined(std::vector{n_own});
  const auto after = [&](int member) { return (member + 1) % team.size(); };
  for (int m = after(team.member()); n_own > 0 && counts[m] == 0; m = after(m))
    if (lists[m].empty())
      lists[m] = {0};
}

template <int dim>
Routes exchange_facets(Front<dim>& front, std::vector<typename Front<dim>::Facet> own,
                       MemberLists out) {
  const Team& team = front.team;
  std::vector<decltype(own)> facets(team.size());
  out[team.member()].clear();
  for (int m = 0; m < team.size(); ++m)
    for (const Index facet : out[m])
      facets[m].push_back(own[facet]);
  facets[team.member()] = std::move(own);
  facets = team.exchange(std::move(facets));

  MemberLists in(team.size());
  front.facets.clear();
  for (int m = 0; m < team.size(); ++m) {
    const IndexRange range{static_cast<Index>(front.facets.size()),
                           static_cast<Index>(facets[m].size())};
    if (m == team.member())
      front.own_facets = range;
    else
      in[m] = consecutive(range.first, range.size);
    front.facets.insert(front.facets.end(), facets[m].begin(), facets[m].end());
  }
  for (std::vector<Index>& list : out)
    for (Index& facet : list)
      facet += front.own_facets.first;
  return Routes::of_lists(team, std::move(out), std::move(in));
}

/// Those of the own points, and of the corners of the facets.
template <int dim>
std::vector<Index> numbers_in_use(const Front<dim>& front, IndexRange own) {
  std::vector<Index> numbers;
  for (const auto& facet : front.facets)
    for (const Index number : facet)
      if (!own.contains(number))
        numbers.push_back(number);
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  const std::vector<Index> of_own = consecutive(own.first, own.size);
  numbers.insert(std::ranges::lower_bound(numbers, own.first), of_own.begin(), of_own.end());
  return numbers;
}

}  // namespace

template <int dim>
void take_facets(Front<dim>& front, std::vector<typename Front<dim>::Facet> facets,
                 Index n_own_points, const std::function<Box<dim>(Index)>& facet_box,
                 const Box<dim>& box, double reach) {
  const Team& team = front.team;
  std::vector<Box<dim>> boxes = team.joined(std::vector{box});
  boxes[team.member()] = {};
  MemberLists out = items_near(boxes, front.periodicity, facet_box ? facets.size() : 0, facet_box);
  add_for_those_without(team, facets.size(), out);
  detail::FrontHalo<dim> halo;
  halo.box = box;
  halo.reach = reach;
  halo.facets = exchange_facets(front, std::move(facets), std::move(out));

  std::vector<Index> ends = team.joined(std::vector{n_own_points});
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  const IndexRange own{ends[team.member()] - n_own_points, n_own_points};
  halo.total_points = ends.back();
  halo.point_numbers = box.contains(Box<dim>::everything()) ? consecutive(0, halo.total_points)
                                                            : numbers_in_use(front, own);
  front.own_points = {static_cast<Index>(std::ranges::lower_bound(halo.point_numbers, own.first) -
                                         halo.point_numbers.begin()),
                      n_own_points};
  const Index shift = own.first - front.own_points.first;
  parallel_for(front.facets.size(), [&](Index f) {
    for (Index& point : front.facets[f])
      point = own.contains(point) ? point - shift : halo.point_with(point);
  });

  MemberLists in(team.size());
  MemberLists wanted(team.size());
  for (Index p = 0, owner = 0; p < halo.point_numbers.size(); ++p) {
    while (halo.point_numbers[p] >= ends[owner])
      ++owner;
    if (!front.own_points.contains(p)) {
      in[owner].push_back(p);
      wanted[owner].push_back(halo.point_numbers[p]);
    }
  }
  wanted = team.exchange(std::move(wanted));
  for (std::vector<Index>& list : wanted)
    for (Index& point : list)
      point -= shift;
  halo.points = Routes::of_lists(team, std::move(wanted), std::move(in));
  front.halo = std::make_shared<const detail::FrontHalo<dim>>(std::move(halo));
}

template <int dim>
std::optional<Front<dim>> covering(const Front<dim>& front, Box<dim> box) {
  if (!is_in_parts(front) || !front.team.any(!front.halo->box.contains(box)))
    return std::nullopt;
  box.include(front.halo->box);
  Front<dim> wide;
  wide.team = front.team;
  wide.periodicity = front.periodicity;
  wide.is_axisymmetric = front.is_axisymmetric;
  wide.n_components = front.n_components;
  take_facets<dim>(
      wide, numbered_own_facets(front), front.own_points.size,
      [&](Index i) { return Box<dim>(front.corners(front.own_facets[i])); }, box,
      front.halo->reach);
  wide.points = completed(wide, own_part(front, front.points));
  wide.normals = completed(wide, own_part(front, front.normals));
  if (front.n_components == 0)
    return wide;  // It is empty, or a saved one, which has no more.

  wide.components = completed(wide, own_part(front, front.components));
  if (front.facet_cells.empty())
    return wide;  // It is a network, which has no cells.

  const std::vector<Index>& numbers = front.halo->point_numbers;
  wide.facet_cells.resize(wide.facets.size(), no_index);
  std::copy_n(front.facet_cells.begin() + front.own_facets.first, front.own_facets.size,
              wide.facet_cells.begin() + wide.own_facets.first);
  std::vector<Index> places(numbers.size());
  parallel_for(places.size(), [&](Index p) { places[p] = wide.halo->point_with(numbers[p]); });
  wide.cut_edges = front.cut_edges;
  for (CutEdge& edge : wide.cut_edges)
    edge.point = edge.point == no_index ? no_index : places[edge.point];
  wide.point_edges.resize(wide.points.size(), no_index);
  for (Index p = 0; p < places.size(); ++p)
    if (places[p] != no_index)
      wide.point_edges[places[p]] = front.point_edges[p];
  return wide;
}

#define ISOFRONT_INSTANTIATE(dim)                                                              \
  template void take_facets(Front<dim>&, std::vector<Front<dim>::Facet>, Index,                \
                            const std::function<Box<(dim)>(Index)>&, const Box<dim>&, double); \
  template std::optional<Front<(dim)>> covering(const Front<dim>&, Box<dim>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
