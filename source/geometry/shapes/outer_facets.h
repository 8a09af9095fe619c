#pragma once

#include "geometry/search/facet_tree.h"

namespace isofront {

/// What remains of facets that face outward, as the outline of the union of their bodies.
template <int dim>
struct OuterFacets {
  std::vector<FacetCorners<dim>> facets;
  bool has_hidden_parts = false;
};

/// Cuts the facets of `tree` where they meet others, and drops the parts that have the inside on
/// both sides. Gaps up to `rounding` count as closed. Facet f is part of the body `bodies[f]`.
template <int dim>
OuterFacets<dim> outer_facets(const FacetTree<dim>& tree, const std::vector<Index>& bodies,
                              double rounding);

}  // namespace isofront
