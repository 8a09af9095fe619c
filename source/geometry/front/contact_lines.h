#pragma once

#include <isofront/geometry/scene.h>

namespace isofront {

/// A point of a front on a wall that has a contact angle. It may be listed several times.
template <int dim>
struct Contact {
  Index point;
  Index law;  ///< Its place among the angles.
  int entity;
  Tensor<1, dim> wall;  ///< The outward normal.
  double length;        ///< Its share of the contact line; 1 in the plane.

  /// The present angle, in radians.
  double angle(const Front<dim>& front) const {
    return std::acos(std::clamp(-(front.normals[point] * wall), -1.0, 1.0));
  }
};

/// The last of the `angles` that holds on a face of the boundary; or no_index.
template <int dim>
Index contact_law_of(const Mesh<dim>& mesh, std::span<const ContactAngle<dim>> angles,
                     CellFace face);

/// The angle in radians that a law asks for. Throws RunError.
template <int dim>
double wanted_angle(const ContactAngle<dim>& law, const Point<dim>& point, double time,
                    double line_speed = 0);

/// Those at all points that this member holds. Collective.
template <int dim>
std::vector<Contact<dim>> contacts_of(const Mesh<dim>& mesh, const Front<dim>& front,
                                      std::span<const ContactAngle<dim>> angles);

/// The curvature at each point with which the front would have to bend, within about a cell of the
/// walls, to meet them at the wanted angles. Collective. Throws RunError.
template <int dim>
std::vector<double> contact_curvatures(const Mesh<dim>& mesh, const Front<dim>& front,
                                       std::span<const ContactAngle<dim>> angles, double time);

/// Those of the scene, with that bend. Throws InputError for a scene that has none, or RunError.
template <int dim>
std::vector<Tensor<2, dim>> shape_operators_of(const Scene<dim>& scene);

}  // namespace isofront
