#include "geometry/shapes/outer_facets.h"

#include "base/parallel.h"

#include <boost/container/small_vector.hpp>

#include <atomic>

namespace isofront {
namespace {

/// A convex part of a facet: the ends of a segment, or the corners of a polygon.
template <int dim>
using FacetPart = std::vector<Point<dim>>;

/// Of the corners over the plane of a facet; 0 within the rounding.
template <int dim, typename Points>
auto heights_over(const FacetCorners<dim>& facet, const Points& corners, double rounding) {
  const Tensor<1, dim> normal = unit(area_vector<dim>(facet));
  boost::container::small_vector<double, 8> heights;
  for (const Point<dim>& corner : corners)
    if (double& height = heights.emplace_back(normal * (corner - facet[0]));
        std::abs(height) <= rounding)
      height = 0;
  return heights;
}

/// Calls `visit(point, height)` around a part, also where its sides pass through height 0.
template <typename Points, typename Heights, typename Visit>
void walk_around(const Points& corners, const Heights& heights, const Visit& visit) {
  for (std::size_t k = 0; k < corners.size(); ++k) {
    visit(corners[k], heights[k]);
    if (const std::size_t next = (k + 1) % corners.size();
        heights[k] * heights[next] < 0 && (corners.size() > 2 || k == 0))
      visit(corners[k] + heights[k] / (heights[k] - heights[next]) * (corners[next] - corners[k]),
            0);
  }
}

/// Whether `other` reaches the part along a line that runs through it.
template <int dim>
bool runs_through(const FacetCorners<dim>& other, const FacetCorners<dim>& facet,
                  const FacetPart<dim>& part, double rounding) {
  const auto theirs = heights_over<dim>(facet, other, rounding);
  if (std::ranges::min(theirs) > 0 || std::ranges::max(theirs) < 0)
    return false;
  const auto own = heights_over<dim>(other, part, rounding);
  if (std::ranges::min(own) >= 0 || std::ranges::max(own) <= 0 ||
      std::ranges::count(theirs, 0.0) == dim)
    return false;
  if constexpr (dim == 3) {
    const Tensor<1, 3> line =
        unit(dealii::cross_product_3d(area_vector<3>(facet), area_vector<3>(other)));
    const auto stretch_of = [&](const auto& corners, const auto& heights) {
      std::array stretch = {HUGE_VAL, -HUGE_VAL};
      walk_around(corners, heights, [&](const Point<3>& point, double height) {
        if (const double along = line * (point - facet[0]); height == 0)
          stretch = {std::min(stretch[0], along), std::max(stretch[1], along)};
      });
      return stretch;
    };
    const std::array a = stretch_of(part, own);
    const std::array b = stretch_of(other, theirs);
    return std::min(a[1], b[1]) - std::max(a[0], b[0]) > rounding;
  }
  return true;
}

template <int dim>
std::vector<FacetPart<dim>> parts_of(const FacetTree<dim>& tree, Index f, double rounding) {
  const FacetCorners<dim>& facet = tree.facets()[f];
  std::vector<FacetPart<dim>> parts = {{facet.begin(), facet.end()}};
  for (const Index other : tree.near_facet(facet, rounding))
    for (std::size_t p = 0, count = parts.size(); p < count; ++p)
      if (runs_through<dim>(tree.facets()[other], facet, parts[p], rounding)) {
        const FacetPart<dim> whole = std::exchange(parts[p], {});
        parts.emplace_back();
        walk_around(whole, heights_over<dim>(tree.facets()[other], whole, rounding),
                    [&](const Point<dim>& point, double height) {
                      if (height <= 0)
                        parts[p].push_back(point);
                      if (height >= 0)
                        parts.back().push_back(point);
                    });
      }
  return parts;
}

/// The winding number is 0 just outside the outline, or -1 in the turned loop of a figure of eight.
/// The margins allow for holes.
template <int dim>
bool is_hidden(const FacetTree<dim>& tree, Index f, const FacetPart<dim>& part, double rounding) {
  Point<dim> centre = part[0];
  for (const Point<dim>& corner : part)
    centre += (corner - part[0]) / static_cast<double>(part.size());
  const double winding =
      tree.winding_number(centre + 2 * rounding * unit(area_vector<dim>(tree.facets()[f])));
  return winding > 0.75 || winding < -1.75;
}

}  // namespace

template <int dim>
OuterFacets<dim> outer_facets(const FacetTree<dim>& tree, const std::vector<Index>& bodies,
                              double rounding) {
  const std::vector<FacetCorners<dim>>& facets = tree.facets();
  const auto cut = parallel_collect<Index>(facets.size(), [&](Index f, auto& found) {
    if (parts_of(tree, f, rounding).size() > 1)
      found.push_back(f);
  });
  // A body that nothing cuts, and of which no sample is hidden, needs no closer look.
  constexpr std::size_t n_samples = 500;
  std::vector<std::size_t> sizes(std::ranges::max(bodies) + 1);
  for (const Index body : bodies)
    ++sizes[body];
  const auto hidden = parallel_collect<Index>(facets.size(), [&](Index f, auto& found) {
    if (f % (sizes[bodies[f]] / n_samples + 1) == 0 &&
        is_hidden<dim>(tree, f, {facets[f].begin(), facets[f].end()}, rounding))
      found.push_back(f);
  });
  std::vector<bool> is_suspect(sizes.size());
  for (const auto* list : {&cut, &hidden})
    for (const Index f : *list)
      is_suspect[bodies[f]] = true;

  std::atomic<bool> has_hidden_parts = false;
  auto outer = parallel_collect<FacetCorners<dim>>(facets.size(), [&](Index f, auto& found) {
    if (!is_suspect[bodies[f]])
      return found.push_back(facets[f]);
    for (const FacetPart<dim>& part : parts_of(tree, f, rounding))
      if (is_hidden(tree, f, part, rounding))
        has_hidden_parts = true;
      else if constexpr (dim == 2)
        found.push_back({part[0], part[1]});
      else
        for (std::size_t k = 2; k < part.size(); ++k)
          found.push_back({part[0], part[k - 1], part[k]});
  });
  return {std::move(outer), has_hidden_parts};
}

template OuterFacets<2> outer_facets(const FacetTree<2>&, const std::vector<Index>&, double);
template OuterFacets<3> outer_facets(const FacetTree<3>&, const std::vector<Index>&, double);

}  // namespace isofront
