#pragma once

#include <isofront/base/types.h>

#include <string>
#include <vector>

namespace isofront {

/// The angle at which a front meets some walls, measured through the inside. The faces of those
/// walls must not be mirrors of the mesh.
template <int dim>
struct ContactAngle {
  std::vector<int> entities;

  /// From 0 to 180 at rest. Its arguments are the speeds at which the contact line advances over
  /// the wall. Only a two-phase flow gives others than zero.
  DependentFunction<dim> degrees;

  /// In a two-phase flow, the line rests while the angle is within half this many degrees of that.
  double hysteresis = 0;

  std::string name = "the contact angle";  ///< Starts the error messages about it.
};

}  // namespace isofront
