#pragma once

#include "geometry/fits/reconstruction.h"
#include "geometry/front/front_halo.h"

// How the members of a team make one front of what each has found in its own cells. Collective.
namespace isofront {

/// Of some items that members share, such as edges.
struct PointNumbers {
  std::vector<Index> of_items;  ///< In the whole front; no_index for an item that no facet uses.
  std::vector<Index> own;       ///< The items of the own points, in their order.
};

/// Numbers the items that the own `facets` use, and puts those numbers in their place. Of the
/// members whose facets use an item, the first owns its point.
template <int dim>
PointNumbers number_points(const Share& share, std::size_t n_items,
                           std::vector<typename Front<dim>::Facet>& facets);

/// Takes the own `facets`, whose points are named by their cut edges, and sets the facets, the own
/// ranges and the halo. Returns the point of each edge that names one, and else no_index.
template <int dim>
std::vector<Index> join_facets(const FieldView<dim>& field,
                               std::vector<typename Front<dim>::Facet> facets, Front<dim>& front);

/// Finds the components of a front that has a halo.
template <int dim>
void label_components_in_team(Front<dim>& front);

}  // namespace isofront
