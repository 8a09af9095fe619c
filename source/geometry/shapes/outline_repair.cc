#include "geometry/shapes/outline_repair.h"

#include <isofront/base/errors.h>

#include "base/describe.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Whether a facet runs forward through its side that lies opposite corner k.
template <int dim>
bool runs_forward(const std::array<Index, dim>& facet, int k) {
  return dim == 2 ? k == 0 : facet[(k + 1) % dim] < facet[(k + 2) % dim];
}

}  // namespace

template <int dim>
void orient_alike(Outline<dim>& outline, const std::vector<bool>& is_two_sided,
                  std::vector<std::string>& defects) {
  const auto& facets = outline.facets;
  const Adjacency facets_at = Adjacency::elements_at_vertices(facets, outline.points.size());
  std::vector<int> signs(facets.size());
  std::size_t n_open = 0;
  const auto spread = [&](Index f, int k, std::vector<Index>& patch) {
    const Index a = facets[f][(k + 1) % dim];
    const Index b = facets[f][(k + dim - 1) % dim];
    std::vector<Index> others;
    std::ranges::copy_if(facets_at[facets_at[a].size() < facets_at[b].size() ? a : b],
                         std::back_inserter(others), [&](Index other) {
                           return other != f && contains(facets[other], a) &&
                                  contains(facets[other], b);
                         });
    n_open += others.empty() ? 1 : 0;
    if (others.size() != 1 || signs[others[0]] != 0)
      return;
    const auto& other = facets[others[0]];
    const auto opposite = static_cast<int>(
        std::ranges::find_if(other, [&](Index corner) { return corner != a && corner != b; }) -
        other.begin());
    signs[others[0]] = runs_forward<dim>(facets[f], k) == runs_forward<dim>(other, opposite)
                           ? -signs[f]
                           : signs[f];
    patch.push_back(others[0]);
  };

  std::vector<Index> turned;
  for (Index seed = 0; seed < facets.size(); ++seed) {
    if (signs[seed] != 0)
      continue;
    signs[seed] = 1;
    std::vector<Index> patch = {seed};
    int vote = 0;
    for (std::size_t next = 0; next < patch.size(); ++next) {
      vote += signs[patch[next]];
      for (int k = 0; k < dim; ++k)
        spread(patch[next], k, patch);
    }
    std::ranges::copy_if(patch, std::back_inserter(turned),
                         [&](Index f) { return (signs[f] > 0) != (vote >= 0); });
  }
  for (const Index f : turned)
    std::swap(outline.facets[f][0], outline.facets[f][1]);

  if (n_open > 0)
    defects.push_back(message("it is not closed, at ", n_open, dim == 2 ? " ends" : " edges",
                              "; small holes are bridged"));
  std::erase_if(turned, [&](Index f) {
    return std::ranges::any_of(facets[f], [&](Index point) { return is_two_sided[point]; });
  });
  if (!turned.empty())
    defects.push_back(message("facets faced the other way than their neighbours (", turned.size(),
                              "), and were turned"));
}

template void orient_alike(Outline<2>&, const std::vector<bool>&, std::vector<std::string>&);
template void orient_alike(Outline<3>&, const std::vector<bool>&, std::vector<std::string>&);

}  // namespace isofront
