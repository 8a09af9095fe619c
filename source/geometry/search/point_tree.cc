#include "geometry/search/point_tree.h"

#include "mesh/near_images.h"

#include <nanoflann.hpp>

namespace isofront {
namespace {

/// A result set for nanoflann, which has chosen the names. It keeps the nearest point so far.
template <bool stops_at_first>
struct OnePoint {
  using DistanceType = double;

  void sort() {}
  double worstDist() const { return reach_square; }
  bool addPoint(double distance_square, Index found) {
    point = distance_square < reach_square ? found : point;
    reach_square = std::min(reach_square, distance_square);
    return !stops_at_first;
  }
  bool full() const { return point != no_index; }

  double reach_square;
  Index point = no_index;
};

#if NANOFLANN_VERSION < 0x150
using SearchParameters = nanoflann::SearchParams;
using Found = std::pair<Index, double>;
#else
using nanoflann::SearchParameters;
using Found = nanoflann::ResultItem<Index, double>;
#endif

}  // namespace

template <int dim>
struct PointTree<dim>::Tree {
  /// The interface through which nanoflann reads the points.
  struct Cloud {
    const std::vector<Point<dim>>& points;

    std::size_t kdtree_get_point_count() const { return points.size(); }
    double kdtree_get_pt(std::size_t i, std::size_t d) const { return points[i][d]; }
    template <typename Box>
    bool kdtree_get_bbox(Box& /*unused*/) const {
      return false;
    }
  };

  explicit Tree(const std::vector<Point<dim>>& points) : cloud{points}, index(dim, cloud, {32}) {}

  Cloud cloud;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud, dim,
                                      Index>
      index;
};

template <int dim>
PointTree<dim>::PointTree(const std::vector<Point<dim>>& points,
                          const Periodicity<dim>& periodicity)
    : tree_(std::make_unique<Tree>(points)), periodicity_(periodicity) {}

template <int dim>
PointTree<dim>::~PointTree() = default;

template <int dim>
template <typename Visit>
void PointTree<dim>::for_images(const Point<dim>& x, const double& reach_square,
                                const Visit& visit) const {
  for_near_images(periodicity_, periodicity_.wrap(x), reach_square,
                  [&](Point<dim> image) { visit(&image[0]); });
}

template <int dim>
void PointTree<dim>::for_points_near(const Point<dim>& x, double radius,
                                     const std::function<void(Index, double)>& visit) const {
  std::vector<Found> found;
  SearchParameters parameters;
  parameters.sorted = false;
  for_images(x, radius * radius, [&](const double* query) {
    tree_->index.radiusSearch(query, radius * radius, found, parameters);
    for (const auto& [point, distance_square] : found)
      visit(point, distance_square);
  });
}

template <int dim>
Index PointTree<dim>::nearest(const Point<dim>& x, float slack) const {
  OnePoint<false> result{std::numeric_limits<double>::max()};
  SearchParameters parameters;
  parameters.eps = slack;
  for_images(x, result.reach_square,
             [&](const double* query) { tree_->index.findNeighbors(result, query, parameters); });
  return result.point;
}

template <int dim>
Index PointTree<dim>::nearest_within(const Point<dim>& x, double radius) const {
  OnePoint<false> result{radius * radius};
  for_images(x, result.reach_square,
             [&](const double* query) { tree_->index.findNeighbors(result, query, {}); });
  return result.point;
}

template <int dim>
Index PointTree<dim>::any_within(const Point<dim>& x, double radius) const {
  OnePoint<true> result{radius * radius};
  for_images(x, result.reach_square, [&](const double* query) {
    if (result.point == no_index)
      tree_->index.findNeighbors(result, query, {});
  });
  return result.point;
}

template class PointTree<2>;
template class PointTree<3>;

}  // namespace isofront
