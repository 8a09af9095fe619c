#include "models/process/sharp_rims.h"

#include "base/parallel.h"
#include "geometry/search/front_locator.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

template <int dim>
struct NearFacet {
  Tensor<1, dim> area;
  Tensor<1, dim> offset;  // Of its centre.
};

/// The facets that lie beyond the cells of a kink at a point, but not far.
template <int dim>
std::vector<NearFacet<dim>> ring_around(const FrontLocator<dim>& locator, Index point,
                                        double cell) {
  const Front<dim>& front = locator.front();
  std::vector<NearFacet<dim>> ring;
  locator.tree().for_points_near(front.points[point], 3.5 * cell, [&](Index other, double) {
    for (const Index f : locator.facets_at(other))
      if (const Tensor<1, dim> offset =
              front.periodicity.offset(front.points[point], centre_of(front.corners(f)));
          front.facets[f][0] == other && offset.norm() > 1.7 * cell)
        ring.push_back({area_vector<dim>(front.corners(f)), offset});
  });
  return ring;
}

/// To the edge, if most of the ring lies in two planes that meet in a convex one; else zero.
template <int dim>
Tensor<1, dim> way_to_rim(const std::vector<NearFacet<dim>>& ring, const Tensor<1, dim>& normal) {
  constexpr double same_plane = 0.98;  // A cosine.
  std::array<NearFacet<dim>, 2> planes{};
  double rest = 0;
  for (const NearFacet<dim>& facet : ring)
    rest += facet.area.norm();
  const double whole = rest;
  for (const int k : {0, 1}) {
    // The largest facet that is left stands for a face.
    const auto is_left = [&](const NearFacet<dim>& facet) {
      return k == 0 || unit(facet.area) * unit(planes[0].area) < 0.7;
    };
    const Tensor<1, dim> guess = unit(std::ranges::max(ring, {}, [&](const auto& facet) {
                                        return is_left(facet) ? facet.area.norm() : 0;
                                      }).area);
    NearFacet<dim> sum{};
    for (const NearFacet<dim>& facet : ring)
      if (is_left(facet) && unit(facet.area) * guess > same_plane)
        sum = {sum.area + facet.area, sum.offset + facet.area.norm() * facet.offset};
    if (sum.area.norm() < 0.15 * whole)
      return {};
    planes[k] = {sum.area, sum.offset / sum.area.norm()};
    rest -= sum.area.norm();
  }
  const std::array faces = {unit(planes[0].area), unit(planes[1].area)};
  const double cosine = faces[0] * faces[1];
  if (rest > 0.2 * whole || cosine < -0.8 ||
      (planes[0].offset - planes[1].offset) * (faces[0] - faces[1]) < 0 ||
      normal * (faces[0] + faces[1]) < 0)
    return {};
  const std::array heights = {planes[0].offset * faces[0], planes[1].offset * faces[1]};
  return ((heights[0] - cosine * heights[1]) * faces[0] +
          (heights[1] - cosine * heights[0]) * faces[1]) /
         (1 - cosine * cosine);
}

}  // namespace

template <int dim>
Front<dim> with_sharp_rims(const Front<dim>& front, const std::array<Point<dim>, 2>& box,
                           const std::vector<double>& sizes) {
  constexpr double reach = 0.8;   // In cells. A rim that is rounded farther is truly round.
  constexpr double share = 0.95;  // Of the way, so that no facet collapses.
  Front<dim> sharp = front;
  if (front.empty())
    return sharp;
  const FrontLocator<dim> locator(front);
  parallel_for(front.points.size(), [&](Index p) {
    bool is_bent = false;
    for (const Index f : locator.facets_at(p))
      is_bent |= unit(area_vector<dim>(front.corners(f))) * front.normals[p] < 0.995;
    if (!is_bent)
      return;
    const std::vector<NearFacet<dim>> ring = ring_around(locator, p, sizes[p]);
    if (const Tensor<1, dim> way =
            ring.empty() ? Tensor<1, dim>() : way_to_rim(ring, front.normals[p]);
        way.norm() < reach * sizes[p])
      sharp.points[p] += share * way;
    // The front must still end on the mirrors at the sides of the box.
    for (int d = 0; d < dim - 1; ++d)
      if (const double x = front.points[p][d];
          front.periodicity.period(d) == 0 &&
          std::min(x - box[0][d], box[1][d] - x) < std::abs(sharp.points[p][d] - x))
        sharp.points[p][d] = x;
  });
  return sharp;
}

template Front<2> with_sharp_rims(const Front<2>&, const std::array<Point<2>, 2>&,
                                  const std::vector<double>&);
template Front<3> with_sharp_rims(const Front<3>&, const std::array<Point<3>, 2>&,
                                  const std::vector<double>&);

}  // namespace isofront
