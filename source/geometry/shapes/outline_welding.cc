#include <isofront/base/errors.h>

#include "base/disjoint_sets.h"
#include "geometry/search/coincident_points.h"
#include "geometry/shapes/outline_repair.h"
#include "mesh/simplex.h"

#include <map>

namespace isofront {
namespace {

/// A side of a facet: an end in 2D, which is named twice, or an edge in 3D.
using FacetSide = std::pair<Index, Index>;

template <int dim>
FacetSide side_of(const std::array<Index, dim>& facet, int k) {
  return std::minmax(facet[(k + 1) % dim], facet[(k + dim - 1) % dim]);
}

/// How often each facet is there one way round, and the other, by its sorted corners.
template <int dim>
using FacetCounts = std::map<std::array<Index, dim>, std::array<int, 2>>;

template <int dim>
FacetCounts<dim> count_facets(const std::vector<std::array<Index, dim>>& facets) {
  FacetCounts<dim> counts;
  for (const std::array<Index, dim>& facet : facets) {
    std::array<Index, dim> key = facet;
    std::ranges::sort(key);
    const bool is_even =
        dim == 2 ? facet == key : facet[(slot_of(facet, key[0]) + 1) % dim] == key[1];
    if (std::ranges::adjacent_find(key) == key.end())
      ++counts[key][is_even ? 0 : 1];
  }
  return counts;
}

/// How many of the facets have each side, in a sorted list.
template <int dim>
class SideUses {
 public:
  template <typename Filter>
  SideUses(const FacetCounts<dim>& counts, const Filter& takes) {
    for (const auto& [facet, ways] : counts)
      for (int k = 0; k < dim && takes(ways); ++k)
        sides_.push_back(side_of<dim>(facet, k));
    std::ranges::sort(sides_);
  }

  std::size_t operator()(const FacetSide& side) const {
    return std::ranges::upper_bound(sides_, side) - std::ranges::lower_bound(sides_, side);
  }

 private:
  std::vector<FacetSide> sides_;
};

template <int dim>
void join_points(Outline<dim>& outline, std::span<const double> tolerances) {
  const std::vector<Index> firsts = first_coincident(outline.points, tolerances);
  for (auto& facet : outline.facets)
    for (Index& corner : facet)
      corner = firsts[corner];
}

/// Positive on the rims of holes, but small beside the facets there.
template <int dim>
std::vector<double> rim_tolerances(const Outline<dim>& outline, const FacetCounts<dim>& counts) {
  constexpr double share_of_facet = 0.01;
  // Text often has only six digits.
  const double rounding = 30 * rounding_of(outline.points);
  const SideUses<dim> uses(counts, [](const auto&) { return true; });
  std::vector<double> tolerances(outline.points.size(), -1);
  for (const auto& [facet, ways] : counts)
    for (int k = 0; k < dim; ++k)
      if (const FacetSide side = side_of<dim>(facet, k); uses(side) % 2 == 1)
        for (const Index end : {side.first, side.second})
          for (const Index corner : facet)
            tolerances[end] = std::max(
                tolerances[end], std::min(rounding, share_of_facet * outline.points[end].distance(
                                                                         outline.points[corner])));
  return tolerances;
}

/// Keeps a sheet of two-sided facets, unless the other facets are closed along its rim.
template <int dim>
std::vector<std::array<Index, dim>> outer_sheets(const FacetCounts<dim>& counts,
                                                 std::size_t n_points) {
  // Between two bodies that are both two-sided, there are two pairs.
  const auto is_paired = [](const std::array<int, 2>& ways) {
    return ways[0] == ways[1] && ways[0] % 2 == 1;
  };
  std::vector<std::array<Index, dim>> paired;
  DisjointSets sheets(n_points);
  for (const auto& [facet, ways] : counts)
    if (is_paired(ways))
      for (const Index corner : paired.emplace_back(facet))
        sheets.join(facet[0], corner);
  if (paired.empty())
    return {};
  const SideUses<dim> own(counts, is_paired);
  const SideUses<dim> others(counts, [](const auto& ways) { return ways[0] != ways[1]; });
  std::vector<int> votes(n_points);
  for (const std::array<Index, dim>& facet : paired)
    for (int k = 0; k < dim; ++k)
      if (const FacetSide side = side_of<dim>(facet, k); own(side) == 1)
        votes[sheets.find(facet[0])] += others(side) >= 2 ? 1 : -1;
  std::erase_if(paired, [&](const auto& facet) { return votes[sheets.find(facet[0])] > 0; });
  return paired;
}

}  // namespace

// Points in single precision are rounded by their distance from the origin. Others may have been
// so before they were moved, which their extent stands for.
template <int dim>
double rounding_of(const std::vector<Point<dim>>& points) {
  const auto [lower, upper] = bounds_of(points);
  bool is_single = true;
  double farthest = 0;
  for (int d = 0; d < dim; ++d) {
    farthest = std::max({farthest, -lower[d], upper[d]});
    for (const Point<dim>& point : points)
      is_single &= point[d] == static_cast<float>(point[d]);
  }
  const double extent = lower.distance(upper);
  return 2e-7 * extent + std::min((is_single ? 1e-7 : 1e-15) * farthest, 1e-5 * extent);
}

template <int dim>
std::vector<bool> weld(Outline<dim>& outline) {
  std::vector<Point<dim>> used;
  for (auto& facet : outline.facets)
    for (Index& corner : facet) {
      if (corner >= outline.points.size() || !std::isfinite(outline.points[corner].norm_square()))
        throw InputError("a facet uses a point that is missing or not finite");
      used.push_back(outline.points[std::exchange(corner, used.size())]);
    }
  outline.points = std::move(used);
  join_points(outline, std::vector(outline.points.size(), 0.0));
  FacetCounts<dim> counts = count_facets<dim>(outline.facets);
  if (counts.empty())
    throw InputError("it has no facets that enclose anything");
  if (const auto tolerances = rim_tolerances<dim>(outline, counts);
      std::ranges::max(tolerances) > 0) {
    join_points(outline, tolerances);
    counts = count_facets<dim>(outline.facets);
  }

  Outline<dim> result;
  std::vector<Index> numbers(outline.points.size(), no_index);
  const auto add = [&](std::array<Index, dim> facet, bool is_turned) {
    if (is_turned)
      std::swap(facet[0], facet[1]);
    for (Index& corner : facet) {
      if (numbers[corner] == no_index) {
        numbers[corner] = static_cast<Index>(result.points.size());
        result.points.push_back(outline.points[corner]);
      }
      corner = numbers[corner];
    }
    result.facets.push_back(facet);
  };
  for (const auto& [facet, ways] : counts)
    if (ways[0] != ways[1])
      add(facet, ways[1] > ways[0]);
  std::vector<bool> is_two_sided(result.points.size());
  for (const std::array<Index, dim>& facet : outer_sheets<dim>(counts, outline.points.size()))
    add(facet, false);
  if (result.facets.empty())
    throw InputError("it has no facets that enclose anything");
  outline = std::move(result);
  is_two_sided.resize(outline.points.size(), true);
  return is_two_sided;
}

template double rounding_of(const std::vector<Point<2>>&);
template double rounding_of(const std::vector<Point<3>>&);
template std::vector<bool> weld(Outline<2>&);
template std::vector<bool> weld(Outline<3>&);

}  // namespace isofront
