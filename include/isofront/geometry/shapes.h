#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// The segments or triangles around some bodies. Points may be repeated or unused.
template <int dim>
struct Outline {
  std::vector<Point<dim>> points;
  std::vector<std::array<Index, dim>> facets;
};

/// Bodies as a function, from which a front can start.
template <int dim>
struct Shape {
  /// The exact distance to the outline of their union, negative inside.
  ScalarFunction<dim> function;

  /// Whether `function` is a signed distance. That of shape_of() always is.
  bool is_distance = true;

  /// What was wrong with the outline, and has been made up for.
  std::vector<std::string> defects{};
};

/// The sign comes from the winding number, so small holes do no harm, and facets may face either
/// way. A body within another is a cavity: always in 2D, and in 3D if it faces the other way.
/// One whose facets face both ways is solid. Throws InputError.
template <int dim>
Shape<dim> shape_of(Outline<dim> outline);

/// The cells with these geometric entities. The boundary of the mesh is no part of their outline.
/// Throws InputError if they border on no other cells.
template <int dim>
Shape<dim> shape_of(const Mesh<dim>& mesh, const std::vector<int>& entities);

// Operations on functions that are negative inside (Dapogny 6.3). The first three give the right
// front, but are no distances near its corners.

template <int dim>
ScalarFunction<dim> union_of(ScalarFunction<dim> a, ScalarFunction<dim> b);

template <int dim>
ScalarFunction<dim> intersection_of(ScalarFunction<dim> a, ScalarFunction<dim> b);

template <int dim>
ScalarFunction<dim> difference_of(ScalarFunction<dim> a, ScalarFunction<dim> b);

template <int dim>
ScalarFunction<dim> complement_of(ScalarFunction<dim> a);

/// Grown by `distance`, or shrunk if that is negative. `a` must be a signed distance.
template <int dim>
ScalarFunction<dim> offset_of(ScalarFunction<dim> a, double distance);

/// Scaled about the origin by a positive factor, and then shifted. A distance stays one.
template <int dim>
ScalarFunction<dim> placed(ScalarFunction<dim> a, double scale, const Tensor<1, dim>& shift);

}  // namespace isofront
