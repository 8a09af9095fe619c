#pragma once

#include <isofront/base/types.h>

namespace isofront {

/// Where a point of the front was when the maps of a flow started.
template <int dim>
struct FrontOrigin {
  Point<dim> point;
  double stretch = 1;  ///< The measure of the front around it then, over that now.
};

}  // namespace isofront
