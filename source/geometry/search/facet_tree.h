#pragma once

#include "mesh/simplex.h"

#include <optional>
#include <vector>

namespace isofront {

/// A hierarchy of boxes around facets, which must not be empty. It works in double precision, and
/// in the plane too, which ray tracers' do not.
template <int dim>
class FacetTree {
 public:
  explicit FacetTree(std::vector<FacetCorners<dim>> facets);

  const std::vector<FacetCorners<dim>>& facets() const { return facets_; }

  /// At least those facets that come within `reach` of a box.
  std::vector<Index> near_box(const std::array<Point<dim>, 2>& box, double reach) const;

  double distance(const Point<dim>& x) const;

  /// The number of the nearest facet; no_index if none is nearer than `reach`.
  Index nearest(const Point<dim>& x, double reach) const;

  /// How often the facets wind around `x`: 1 inside a closed surface that faces outward, and 0
  /// outside. Far groups of facets count as dipoles, so it is good to a few hundredths.
  double winding_number(const Point<dim>& x) const {
    return angle(0, x) / (2 * (dim - 1) * std::numbers::pi);
  }

  /// The same for facets that leave no hole, exactly and much faster, from those that a ray
  /// crosses. Gives nothing if that grazes an edge.
  std::optional<int> crossings(const Point<dim>& x) const;

 private:
  struct Node {
    Index begin;
    Index end;
    Index children = no_index;  // The first of two.
    Point<dim> low{};
    Point<dim> high{};
    Point<dim> centre{};
    Tensor<1, dim> area{};
    double radius_square = 0;
  };

  struct Record {
    double distance_square = std::numeric_limits<double>::infinity();
    Index facet = no_index;
  };

  void build(Index node);
  double gap_square(Index node, const Point<dim>& x) const;
  void search(Index node, const Point<dim>& x, Record& record) const;
  double angle(Index node, const Point<dim>& x) const;

  std::vector<FacetCorners<dim>> facets_;
  std::vector<Index> order_;  // Of the facets, in which each node has a range.
  std::vector<Node> nodes_;
};

}  // namespace isofront
