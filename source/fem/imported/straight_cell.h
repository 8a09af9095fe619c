#pragma once

#include "fem/lagrange.h"

#include <deal.II/base/geometry_info.h>

namespace isofront {

/// The linear map of one of deal.II's simplices, or the multilinear one of a quadrilateral or a
/// hexahedron.
template <int dim>
class StraightCell {
 public:
  template <typename Iterator>
  StraightCell(const Iterator& cell, const Periodicity<dim>& periodicity)
      : count_(cell->n_vertices()), origin_(cell->vertex(0)), periodicity_(periodicity) {
    for (unsigned int k = 0; k < count_; ++k)
      offsets_[k] = cell->vertex(k) - origin_;
  }

  bool is_simplex() const { return count_ == dim + 1; }

  Point<dim> to_real(const Point<dim>& unit_point) const { return origin_ + offset_at(unit_point); }

  Tensor<2, dim> jacobian(const Point<dim>& unit_point) const {
    Tensor<2, dim> sum;
    for (unsigned int k = 1; k < count_; ++k)
      sum += dealii::outer_product(
          offsets_[k], is_simplex() ? Point<dim>::unit_vector(k - 1)
                                    : Cube::d_linear_shape_function_gradient(unit_point, k));
    return sum;
  }

  /// By Newton's method, which one step finishes in a simplex or a parallelogram.
  Point<dim> to_unit(const Point<dim>& point) const {
    constexpr int most_steps = 20;
    const Tensor<1, dim> wanted = periodicity_.offset(origin_, point);
    Point<dim> unit_point;
    for (int d = 0; d < dim; ++d)
      unit_point[d] = 0.5;
    for (int n = 0; n < most_steps; ++n) {
      const Tensor<1, dim> step =
          dealii::invert(jacobian(unit_point)) * (wanted - offset_at(unit_point));
      unit_point += step;
      if (step.norm() < 1e-9)
        break;
    }
    return unit_point;
  }

 private:
  using Cube = dealii::GeometryInfo<dim>;

  Tensor<1, dim> offset_at(const Point<dim>& unit_point) const {
    Tensor<1, dim> sum;
    for (unsigned int k = 1; k < count_; ++k)
      sum += offsets_[k] *
             (is_simplex() ? unit_point[k - 1] : Cube::d_linear_shape_function(unit_point, k));
    return sum;
  }

  unsigned int count_;
  Point<dim> origin_;
  std::array<Tensor<1, dim>, 1U << dim> offsets_;
  const Periodicity<dim>& periodicity_;
};

}  // namespace isofront
