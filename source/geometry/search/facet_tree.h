#pragma once

#include "mesh/simplex.h"

#include <optional>
#include <vector>

namespace isofront {

/// A hierarchy of boxes around facets, which must not be empty. The boxes are turned to fit, or
/// those of long, oblique facets would all overlap. It works in double precision, and in the plane
/// too, which ray tracers' do not.
template <int dim>
class FacetTree {
 public:
  /// `is_closed` promises that the facets leave no hole.
  explicit FacetTree(std::vector<FacetCorners<dim>> facets, bool is_closed = false);

  const std::vector<FacetCorners<dim>>& facets() const { return facets_; }

  /// At least those facets that come within `reach` of one, but for some that only share a corner.
  std::vector<Index> near_facet(const FacetCorners<dim>& facet, double reach) const;

  /// The facets that come within `reach` of a point.
  std::vector<Index> near_point(const Point<dim>& x, double reach) const;

  double distance(const Point<dim>& x) const;

  /// The same, faster if `guess` is a facet nearby. That becomes the nearest.
  double distance(const Point<dim>& x, Index& guess) const;

  /// The number of the nearest facet; no_index if none is nearer than `reach`.
  Index nearest(const Point<dim>& x, double reach) const;

  /// How often the facets wind around `x`: 1 inside a closed surface that faces outward, and 0
  /// outside. If they are closed, it is exact, from those that a ray crosses. Else far groups of
  /// facets count as dipoles, and it is good to a few hundredths.
  double winding_number(const Point<dim>& x) const {
    const std::optional<int> turns = is_closed_ ? crossings(x) : std::nullopt;
    return turns ? *turns : angle(0, x) / (2 * (dim - 1) * std::numbers::pi);
  }

 private:
  /// The cone around facets that share a corner. Their boxes would all overlap there.
  struct Fan {
    Point<dim> hub{};
    Tensor<1, dim> axis{};
    double angle = HUGE_VAL;
  };

  struct Node {
    Index begin;
    Index end;
    Index children = no_index;  // The first of two.
    Tensor<2, dim> axes{};      // Of the box, as rows.
    Point<dim> middle{};
    Tensor<1, dim> half_sides{};
    Point<dim> centre{};
    Tensor<1, dim> area{};
    double radius_square = 0;
    Fan fan{};
  };

  struct Record {
    double distance_square = std::numeric_limits<double>::infinity();
    Index facet = no_index;
  };

  void build(Index node);
  void fit_box(Node& node, const Tensor<2, dim>& axes) const;
  Fan fan_of(std::span<const Index> facets) const;
  static bool is_beside(const Fan& fan, const FacetCorners<dim>& facet);
  std::optional<int> crossings(const Point<dim>& x) const;
  double distance_square(Index facet, const Point<dim>& x) const;
  double gap_square(Index node, const Point<dim>& x) const;
  void search(Index node, const Point<dim>& x, Record& record) const;
  void collect(Index node, const Point<dim>& x, double square, std::vector<Index>& found) const;
  double angle(Index node, const Point<dim>& x) const;

  std::vector<FacetCorners<dim>> facets_;
  std::vector<Index> order_;  // Of the facets, in which each node has a range.
  std::vector<Node> nodes_;
  bool is_closed_;
};

}  // namespace isofront
