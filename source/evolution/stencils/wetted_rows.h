#pragma once

#include <isofront/geometry/contact_angle.h>
#include <isofront/geometry/front.h>

#include "evolution/stencils/band_operators.h"

namespace isofront {

/// The own rows of a band on walls with a contact angle. In each step, the level set through one of
/// them is held to  grad phi . outward = -cosine |grad phi|.  Near a contact line, the cosine
/// differs from the present one as the line's own should. So the level sets stay parallel to the
/// front.
template <int dim>
class WettedRows {
 public:
  /// One of the sides of the boundary at such a row, unless it is a mirror.
  struct Wall {
    Index row;
    Tensor<1, dim> outward;
    double cosine = 0;
    double cosine_slope = 0;  ///< By phi, since each level set keeps its own as it slides along.
  };

  WettedRows() = default;
  WettedRows(const BandOperators<dim>& operators, std::span<const ContactAngle<dim>> angles);

  /// With the same angles, and the gradients by row. Collective. Throws RunError.
  void start_step(const BandOperators<dim>& operators, std::span<const ContactAngle<dim>> angles,
                  const Front<dim>& front, std::span<const Tensor<1, dim>> gradients, double time);

  /// By ascending row.
  std::span<const Wall> all() const { return walls_; }

  std::span<const Wall> at(Index row) const {
    return {std::ranges::lower_bound(walls_, row, {}, &Wall::row),
            std::ranges::upper_bound(walls_, row, {}, &Wall::row)};
  }

 private:
  std::vector<Wall> walls_;
};

}  // namespace isofront
