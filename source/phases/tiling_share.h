#pragma once

#include <isofront/base/archive.h>

#include "phases/tiling.h"

#include <map>

// How the members of a team hold the walls of a tiling. All these calls are collective.
namespace isofront {

/// Of a tiling whose members have only their own walls. They keep just those with `Held::halo`, and
/// else get all.
template <int dim>
Tiling<dim> held_as(Tiling<dim> tiling, Held held);

/// Each member gets the walls within `reach` of its box, and owns those whose centres lie in it.
/// A whole tiling stays as it is.
template <int dim>
Tiling<dim> with_halo(const Mesh<dim>& mesh, Tiling<dim> tiling, double reach);

/// Each wall counts with the factor of its pair of phases, if that has one.
template <int dim>
double wall_area(const Tiling<dim>& tiling,
                 const std::map<std::pair<Index, Index>, double>& factors = {});

/// The longest edge of any wall, which stands for the largest cell that holds one.
template <int dim>
double longest_wall(const Tiling<dim>& tiling);

/// Saves the walls of a tiling without a halo.
template <int dim>
void save_walls(const Tiling<dim>& tiling, const Archive& archive);

/// Throws InputError.
template <int dim>
void load_walls(Tiling<dim>& tiling, const Archive& archive, Held held);

}  // namespace isofront
