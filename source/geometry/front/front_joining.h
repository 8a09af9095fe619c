#pragma once

#include "geometry/fits/reconstruction.h"
#include "geometry/front/front_halo.h"

// How the members of a team make one front of what each has found in its own cells. Collective.
namespace isofront {

/// Takes the own `facets`, whose points are named by their cut edges, and sets the facets, the own
/// ranges and the halo. Returns the point of each edge that names one, and else no_index.
template <int dim>
std::vector<Index> join_facets(const FieldView<dim>& field,
                               std::vector<typename Front<dim>::Facet> facets, Front<dim>& front);

/// Finds the components of a front that has a halo.
template <int dim>
void label_components_in_team(Front<dim>& front);

}  // namespace isofront
