#pragma once

#include <isofront/base/archive.h>
#include <isofront/geometry/front.h>

#include <memory>
#include <span>

namespace isofront {

/// Values that a solver finds at the points of a moving front, as a function of place and time.
///
/// The function is constant along normals, and is extrapolated in time from the last two fronts. So
/// a front that moves with it is of second order in time. Copies share their values.
template <int dim>
class FrontField {
 public:
  FrontField();

  /// Throws InputError unless there is a finite value for each point.
  void set(const Front<dim>& front, std::span<const double> values, double time);

  /// With a front in parts, call this before the field is read on a later one, whose members may
  /// have other parts of the mesh. It is collective then, as set() is.
  void follow(const Front<dim>& front);

  /// It sees all later calls of set(). It throws RunError before the first, and is zero without a
  /// front.
  ScalarFunction<dim> function() const;

  void archive(const Archive& given);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace isofront
