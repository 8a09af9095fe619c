#include "physics/optimization/thinness.h"

#include "geometry/front/front_share.h"
#include "geometry/search/front_locator.h"
#include "mesh/closest_on_facet.h"
#include "mesh/nearby.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// How much thickness is missing behind a facet, as a place at some `depth` below it shows.
template <int dim>
struct Lack {
  double share = 0;  ///< Twice the missing length, over the least thickness.
  double depth = 0;
  Tensor<1, dim> deeper{};   ///< The way in which that place would lessen it.
  FrontHit<dim> far_side{};  ///< Without a facet if that is the boundary of the mesh.
};

/// The faces on the boundary of a mesh, as far as they touch a box.
template <int dim>
class OuterFaces {
 public:
  OuterFaces(const Mesh<dim>& mesh, const Box<dim>& box)
      : faces_(boundary_faces_within<dim>(mesh, box, [](Index) { return true; })),
        centres_(centres_of(faces_)),
        tree_(centres_, mesh.periodicity()),
        periodicity_(mesh.periodicity()) {
    for (const FacetCorners<dim>& face : faces_)
      reach_ = std::max(reach_, face[0].distance(face[1]) + face[0].distance(face[dim - 1]));
  }

  /// By how far a ray of the length `least` ends beyond a face that it crosses.
  Lack<dim> lack_along(const Point<dim>& start, const Tensor<1, dim>& way, double least) const {
    Lack<dim> worst;
    tree_.for_points_near(periodicity_.wrap(start), least + reach_, [&](Index f, double) {
      const FacetCorners<dim>& face = faces_[f];
      const Point<dim> x = periodicity_.image_near(start, face[0]);
      const Tensor<1, dim> outward = unit(area_vector<dim>(face));
      const double gap = (face[0] - x) * outward;
      const double share = 2 * (way * outward - gap / least);
      if (gap < 0 || share <= worst.share)
        return;
      const Point<dim> crossing = x + gap / (way * outward) * way;
      if (point_at(face, closest_weights(face, crossing)).distance(crossing) < 1e-6 * reach_)
        worst = {share, least, -outward};
    });
    return worst;
  }

 private:
  static std::vector<Point<dim>> centres_of(const std::vector<FacetCorners<dim>>& faces) {
    std::vector<Point<dim>> result(faces.size());
    std::ranges::transform(faces, result.begin(), [](const auto& face) { return centre_of(face); });
    return result;
  }

  std::vector<FacetCorners<dim>> faces_;
  std::vector<Point<dim>> centres_;
  PointTree<dim> tree_;
  Periodicity<dim> periodicity_;
  double reach_ = 0;
};

/// From the depth of the `probe`, which lies half the least thickness below the front.
template <int dim>
Lack<dim> lack_at(const FrontLocator<dim>& locator, const Point<dim>& probe, double inward,
                  double least) {
  const Front<dim>& front = locator.front();
  const FrontHit<dim> hit = locator.locate(probe);
  const Tensor<1, dim> way = front.periodicity.offset(locator.position(hit), probe);
  const double side = inward * way * interpolate(front, front.normals, hit) < 0 ? -1 : 1;
  return {std::max(0.0, 1 - 2 * side * way.norm() / least), least / 2, side * unit(way), hit};
}

}  // namespace

// The gradient is that of the sum over the facets: each pulls on its own corners, and on those of
// the facet that is too near.
template <int dim>
ShapeValue thinness(const Mesh<dim>& mesh, const Front<dim>& given, Side domain, double least) {
  if (given.empty())
    return {};
  const WiderFront<dim> wide(given, least);
  const Front<dim>& front = *wide;
  ShapeValue result{0, std::vector<double>(front.points.size())};
  const FrontLocator<dim> locator(front);
  const OuterFaces<dim> boundary(mesh, box_of(front));
  const double inward = domain == Side::inside ? -1 : 1;
  const auto below = [&](const FacetCorners<dim>& corners, double depth) -> Point<dim> {
    return centre_of(corners) + inward * depth * unit(area_vector<dim>(corners));
  };
  std::vector<double> by_area(front.points.size());
  std::vector<double> around(front.points.size());
  double area = 0;
  for (Index f = front.own_facets.first; front.own_facets.contains(f); ++f) {
    const FacetCorners<dim> corners = front.corners(f);
    const double measure = area_vector<dim>(corners).norm();
    if (measure == 0)
      continue;
    const auto [lack, depth, deeper, far_side] = std::ranges::max(
        lack_at(locator, below(corners, least / 2), inward, least),
        boundary.lack_along(centre_of(corners), inward * unit(area_vector<dim>(corners)), least),
        {}, &Lack<dim>::share);
    area += measure;
    result.value += measure * lack * lack;
    for (int k = 0; k < dim; ++k) {
      const Index own = front.facets[f][k];
      const double step =
          1e-6 * measure /
          std::pow(corners[0].distance(corners[1]) + corners[0].distance(corners[dim - 1]),
                   dim - 2);
      FacetCorners<dim> moved = corners;
      moved[k] += step * front.normals[own];
      const double stretch = (area_vector<dim>(moved).norm() - measure) / step;
      const double pull = -4 * measure * lack / least;
      result.gradient[own] += stretch * lack * lack +
                              pull * deeper * (below(moved, depth) - below(corners, depth)) / step;
      if (far_side.facet != no_index) {
        const Index other = front.facets[far_side.facet][k];
        result.gradient[other] -= pull * far_side.weights[k] * deeper * front.normals[other];
      }
      by_area[own] += stretch;
      around[own] += measure / dim;
    }
  }
  for (std::vector<double>* values : {&result.gradient, &by_area, &around})
    sum_copies(front, *values);
  area = front.team.sum(area);
  const double mean = front.team.sum(result.value) / area;
  result.value = std::sqrt(mean);
  for (Index p = 0; p < around.size(); ++p)
    result.gradient[p] = mean > 0 && around[p] > 0 ? (result.gradient[p] - mean * by_area[p]) /
                                                         (2 * result.value * area * around[p])
                                                   : 0;
  result.gradient = completed(given, own_part(front, result.gradient));
  return result;
}

template ShapeValue thinness(const Mesh<2>&, const Front<2>&, Side, double);
template ShapeValue thinness(const Mesh<3>&, const Front<3>&, Side, double);

}  // namespace isofront
