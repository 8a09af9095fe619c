#pragma once

#include <isofront/geometry/front.h>

// Integrals over the facets of a front and over what they enclose. They are of second order. On an
// axisymmetric mesh they are over the body of revolution.
namespace isofront {

/// The length or area of a front.
template <int dim>
double area(const Front<dim>& front);

/// The radius of the circle or the sphere that has the length or area of a front.
template <int dim>
double equivalent_radius(const Front<dim>& front);

/// The integral over a front of a quantity given at its points.
template <int dim>
double integrate_front(const Front<dim>& front, std::span<const double> values);

/// The area or volume of the inside, given the front that was extracted from `phi`. The work
/// follows the size of the front and of the mesh's boundary, unless all directions are periodic.
template <int dim>
double volume(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front);

/// The integral of a function over the inside, given the front that was extracted from `phi`.
/// The function is called from several threads at once.
template <int dim>
double integrate_inside(
    const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front,
    const std::function<double(const std::type_identity_t<Point<dim>>&)>& function);

}  // namespace isofront
