#pragma once

#include <isofront/fem/ersatz.h>

namespace isofront {

/// By how much a domain is thinner than `least`: the root mean square over the front of
/// max(0, 1 - 2 depth / least),  with the depth of the place least / 2 below the front. The
/// boundary of the mesh counts as the far side of a member. Collective.
template <int dim>
ShapeValue thinness(const Mesh<dim>& mesh, const Front<dim>& given, Side domain, double least);

}  // namespace isofront
