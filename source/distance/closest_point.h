#pragma once

#include "geometry/front/front_patches.h"
#include "geometry/front/front_share.h"
#include "geometry/search/front_locator.h"

namespace isofront {

/// The distance to a front: to the zero set of the cubic reconstruction where that is smooth, and
/// to the facets near kinks. It needs only the front, which must outlive it and not be empty.
template <int dim>
class ClosestPoint {
 public:
  struct Result {
    double distance;
    Tensor<1, dim> direction;  ///< Away from the front; of length 1.
    double slope;              ///< |grad phi| at the closest point; 0 near a kink.
    bool is_inside;            ///< By the normal, which can mislead at a sharp corner.

    /// About the most by which the cubics may have missed the distance.
    double uncertainty = 0;
    bool is_at_boundary = false;  ///< Then the front may have been continued beyond the mesh.
  };

  /// A front that `meets_walls_aslant` goes on beyond them along its tangents, however far.
  ClosestPoint(const FieldView<dim>& field, const Front<dim>& front,
               bool meets_walls_aslant = false);

  Result operator()(const Point<dim>& x) const { return near(x, locator_.nearest_point(x)); }

  /// The same, searching from a point of the front that is close to the result.
  Result near(const Point<dim>& x, Index nearest) const;

  /// To the flat facets alone.
  Result to_facets(const Point<dim>& x, Index nearest) const;

  bool has_kinks() const {
    return sharers_of(front_).any(!std::ranges::all_of(patches_, &FrontPatch<dim>::is_smooth));
  }
  const Front<dim>& front() const { return front_; }
  const FrontLocator<dim>& locator() const { return locator_; }

 private:
  const Front<dim>& front_;
  FrontLocator<dim> locator_;
  std::vector<FrontPatch<dim>> patches_;
  bool meets_walls_aslant_;
};

}  // namespace isofront
