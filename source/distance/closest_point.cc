#include "distance/closest_point.h"

#include "mesh/simplex.h"

#include <optional>

namespace isofront {
namespace {

constexpr double kink_uncertainty = 0.5;  // In cells.

/// The first term that the fit lacks, at an `offset` from its origin, guessed from the last ones.
/// On the boundary it is only a quadratic. Near a kink, the fits disagree by more. Where all this
/// vanishes, the rounding of the stencils is left.
template <int dim>
double uncertainty_of(const FrontPatch<dim>& patch, const Cubic<dim>& cubic,
                      const Tensor<1, dim>& offset) {
  constexpr double share = 0.1;
  constexpr double rounding = 1e-6;
  const double cell = patch.cell_size;
  const double bend = cubic.hessian.norm() / cubic.gradient.norm();
  const double length = cell + (patch.is_at_boundary ? offset.norm() : 0);
  const double lacking =
      bend * (patch.is_at_boundary ? 3 * bend : cell * cubic.third.norm() / cubic.gradient.norm());
  const double guess =
      std::max(share * lacking * length * length * length, patch.misfit * cell / 2);
  return rounding * cell + std::min(kink_uncertainty * cell, guess);
}

/// Newton's method for the point y on the zero set where x - y is normal (as in Saye 2014), with
/// each step split into a normal and a tangential part. y stays within `reach` of the origin. If
/// the front `goes_on`, it is the tangent plane from there.
template <int dim>
std::optional<typename ClosestPoint<dim>::Result> project(const FrontPatch<dim>& patch,
                                                          const Tensor<1, dim>& x, bool goes_on) {
  // At the boundary the front is continued a little, so that the distance has no kink near it.
  const double reach = (patch.is_at_boundary ? 3 : 1) * patch.cell_size;
  const double tolerance = 1e-3 * patch.cell_size;
  const Cubic<dim> cubic = patch.cubic.unpacked();
  Tensor<1, dim> y;
  bool is_at_reach = false;
  for (int iteration = 0; iteration < 8; ++iteration) {
    const Cubic<dim> here = iteration == 0 ? cubic : cubic.moved_to(y);
    const double slope = here.gradient.norm();
    if (!(slope > 0))
      break;
    const Tensor<1, dim> normal = here.gradient / slope;
    const double gap = here.value / slope;
    const double height = (x - y) * normal + gap;
    const Tensor<2, dim> tangential = tangential_projection(normal);
    Tensor<2, dim> stiffness = tangential * here.hessian * tangential * (height / slope);
    for (int d = 0; d < dim; ++d)
      stiffness[d][d] += 1;
    if (!is_at_reach && (dealii::determinant(stiffness) < 0.02 || dealii::trace(stiffness) < 1))
      break;  // x is at or beyond a centre of curvature.
    const Tensor<1, dim> sideways = tangential * (x - y);
    const Tensor<1, dim> step = is_at_reach ? sideways : dealii::invert(stiffness) * sideways;
    if (is_at_reach || step.norm_square() + gap * gap < tolerance * tolerance)
      return {{std::abs(height), height < 0 ? -normal : normal, slope, height < 0,
               uncertainty_of(patch, cubic, y), patch.is_at_boundary}};
    y += step - gap * normal;
    is_at_reach = y.norm_square() > reach * reach;
    if (is_at_reach && !(goes_on && patch.is_at_boundary))
      break;
    if (is_at_reach)
      y *= reach / y.norm();
  }
  return std::nullopt;
}

}  // namespace

template <int dim>
ClosestPoint<dim>::ClosestPoint(const FieldView<dim>& field, const Front<dim>& front,
                                bool meets_walls_aslant)
    : front_(front),
      locator_(front),
      patches_(front_patches(field, front)),
      meets_walls_aslant_(meets_walls_aslant) {}

template <int dim>
auto ClosestPoint<dim>::near(const Point<dim>& x, Index nearest) const -> Result {
  if (patches_[nearest].is_smooth)
    if (const auto result =
            project(patches_[nearest], front_.periodicity.offset(front_.points[nearest], x),
                    meets_walls_aslant_))
      return *result;
  return to_facets(x, nearest);
}

template <int dim>
auto ClosestPoint<dim>::to_facets(const Point<dim>& x, Index nearest) const -> Result {
  const FrontHit<dim> hit = locator_.locate(x, nearest);
  Tensor<1, dim> away = front_.periodicity.offset(locator_.position(hit), x);
  const Tensor<1, dim> normal = interpolate(front_, front_.normals, hit);
  if (meets_walls_aslant_ && patches_[nearest].is_at_boundary)
    away = (away * unit(normal)) * unit(normal);
  return {away.norm(),
          unit(away.norm_square() > 0 ? away : normal),
          0,
          away * normal < 0,
          kink_uncertainty * patches_[nearest].cell_size,
          patches_[nearest].is_at_boundary};
}

template class ClosestPoint<2>;
template class ClosestPoint<3>;

}  // namespace isofront
