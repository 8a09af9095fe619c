#pragma once

#include <isofront/geometry/contact_angle.h>
#include <isofront/io/parameters.h>

// The subsections "Boundary/Wall NAME". All that reads them throws InputError.
namespace isofront {

void declare_walls(Parameters& parameters);

/// What only a flow heeds.
void declare_flow_walls(Parameters& parameters);

/// The subsections that give the parameter `key`, each with the entities of its faces.
template <int dim>
std::vector<std::pair<std::string, std::vector<int>>> walls_with(const Parameters& parameters,
                                                                 const Mesh<dim>& mesh,
                                                                 const std::string& key);

/// The entities of a two-phase flow's walls that are neither upright nor level, and for which the
/// user has said nothing. The mirror image of a surface at rest would not be level there, so they
/// get a right contact angle instead.
template <int dim>
std::vector<int> slanted_walls(const Parameters& parameters, const Mesh<dim>& mesh);

/// If they `are_dynamic`, they may use the speed of the contact line, and have a hysteresis.
template <int dim>
std::vector<ContactAngle<dim>> contact_angles(const Parameters& parameters, const Mesh<dim>& mesh,
                                              bool are_dynamic = false);

}  // namespace isofront
