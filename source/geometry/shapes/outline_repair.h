#pragma once

#include <isofront/geometry/shapes.h>

namespace isofront {

/// How far points of an outline may have been moved by rounding when they were saved.
template <int dim>
double rounding_of(const std::vector<Point<dim>>& points);

/// Makes points in one place one, and those on the rims of holes that differ by rounding. Drops
/// unused points, and facets that are repeated or have collapsed. Facets that face each other go if
/// they lie between two bodies that touch, and else stay once.
///
/// Returns for each point whether it lies only on such two-sided facets. Throws InputError if a
/// point is missing or not finite, or no facet is left.
template <int dim>
std::vector<bool> weld(Outline<dim>& outline);

/// Turns the facets of a welded outline so that neighbours agree, as most of them did before.
/// Appends what it finds wrong to `defects`.
template <int dim>
void orient_alike(Outline<dim>& outline, const std::vector<bool>& is_two_sided,
                  std::vector<std::string>& defects);

}  // namespace isofront
