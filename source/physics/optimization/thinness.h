#pragma once

#include <isofront/fem/ersatz.h>

namespace isofront {

/// By how much a domain is thinner than `least`: the root mean square over the front of
/// max(0, 1 - 2 depth / least),  with the depth of the place least / 2 below the front.
template <int dim>
ShapeValue thinness(const Front<dim>& front, Side domain, double least);

}  // namespace isofront
