#pragma once

#include <isofront/base/types.h>

#include <array>
#include <cmath>
#include <limits>

namespace isofront {

/// The faces across from a vertex, in coordinates that have it at the origin, and in which a way
/// takes as long as it is. The time is linear on each face, and infinite at an unknown corner.
struct FaceLanes {
  static constexpr std::size_t capacity = 16;
  using Lanes = std::array<double, capacity>;

  std::array<std::array<Lanes, 3>, 3> places{};  ///< By corner and direction.
  std::array<Lanes, 3> times{};

  Lanes earliest{};                ///< Of  time(y) + |y|  on each face.
  Lanes earliest_on_rim{};         ///< The same without the face's interior.
  std::array<Lanes, 2> weights{};  ///< Those of y for all corners but the first.

  /// Fills the last three for the first `count` faces, as solve_face() would.
  void solve(int dim, int spacedim, std::size_t count);
};

/// What a vertex remembers of its earliest face, to tell whether a neighbour can bring an earlier.
template <int spacedim>
struct RayCheck {
  Tensor<1, spacedim, float> ray;  ///< The unit vector to the foot.
  float clearance = 0;             ///< How much later the rim of the face is.

  /// `lead` is the time of the neighbour at `place`, less that of the vertex. It must lie below the
  /// plane wave along the ray, and by enough to pay for turning the ray out of its face: a share w
  /// of the way to it costs about  (sqrt(clearance) + w sqrt(detour))^2.
  bool may_gain(const Tensor<1, spacedim>& place, double lead, bool is_of_face) const {
    constexpr double rounding = 3e-7;
    double along = 0;
    for (int d = 0; d < spacedim; ++d)
      along += ray[d] * place[d];
    const double length = place.norm();
    const double deficit = -(lead + along) - rounding * length;
    return deficit * std::abs(deficit) > (is_of_face ? 0 : clearance * std::abs(length - along));
  }
};

/// Finds the earliest of any number of faces.
template <int dim, int spacedim>
class EarliestFace {
 public:
  struct Result {
    double time = std::numeric_limits<double>::infinity();
    Index cell = no_index;
    std::array<double, dim> weights{};
    Tensor<1, spacedim> foot;
    double clearance = 0;

    RayCheck<spacedim> check() const {
      return {Tensor<1, spacedim, float>(foot / foot.norm()), static_cast<float>(clearance)};
    }
  };

  EarliestFace() : lanes_(own_lanes()) {}

  void set_corner(int k, const Tensor<1, spacedim>& place, double time) {
    for (int d = 0; d < spacedim; ++d)
      lanes_.places[k][d][count_] = place[d];
    lanes_.times[k][count_] = time;
  }

  /// Ends a face, whose corners have been set.
  void add(Index cell, bool has_known_corner = true) {
    cells_[count_] = cell;
    count_ += has_known_corner ? 1 : 0;
    if (count_ == FaceLanes::capacity)
      compare();
  }

  const Result& result() {
    compare();
    return result_;
  }

 private:
  static FaceLanes& own_lanes() {
    alignas(64) thread_local FaceLanes lanes;
    return lanes;
  }

  void compare() {
    if (count_ == 0)
      return;
    lanes_.solve(dim, spacedim, count_);
    std::size_t best = 0;
    double earliest = lanes_.earliest[0];
    for (std::size_t i = 1; i < count_; ++i) {
      best = lanes_.earliest[i] < earliest ? i : best;
      earliest = std::min(earliest, lanes_.earliest[i]);
    }
    count_ = 0;
    if (!(earliest < result_.time))
      return;
    result_ = {earliest, cells_[best], {1}, {}, lanes_.earliest_on_rim[best] - earliest};
    for (int k = 1; k < dim; ++k)
      result_.weights[0] -= result_.weights[k] = lanes_.weights[k - 1][best];
    // The weights on the far edge may not add up exactly.
    if (!std::isfinite(lanes_.times[0][best]) || result_.weights[0] < 1e-15)
      result_.weights[0] = 0;
    for (int k = 0; k < dim; ++k)
      for (int d = 0; d < spacedim; ++d)
        result_.foot[d] += result_.weights[k] * lanes_.places[k][d][best];
  }

  FaceLanes& lanes_;
  std::array<Index, FaceLanes::capacity> cells_{};
  std::size_t count_ = 0;
  Result result_;
};

}  // namespace isofront
