#pragma once

#include <isofront/base/types.h>

#include <algorithm>
#include <array>

namespace isofront {

template <int dim>
using Corners = std::array<Point<dim>, dim + 1>;

/// The corners of a segment in the plane or of a triangle in space.
template <int dim>
using FacetCorners = std::array<Point<dim>, dim>;

/// The normal of a facet times its measure; to the right of a segment, right-handed on a triangle.
template <int dim>
inline Tensor<1, dim> area_vector(const FacetCorners<dim>& p) {
  if constexpr (dim == 2)
    return dealii::cross_product_2d(p[1] - p[0]);
  else
    return 0.5 * dealii::cross_product_3d(p[1] - p[0], p[2] - p[0]);
}

/// The gradients along a facet of the hat functions of its corners; zero if it has no measure.
template <int dim>
std::array<Tensor<1, dim>, dim> facet_hat_gradients(const FacetCorners<dim>& p) {
  const Tensor<1, dim> normal = area_vector<dim>(p);
  std::array<Tensor<1, dim>, dim> hats;
  for (int k = 0; k < dim && normal.norm_square() > 0; ++k)
    if constexpr (dim == 2)
      hats[k] = (p[k] - p[1 - k]) / normal.norm_square();
    else
      hats[k] = dealii::cross_product_3d(normal, p[(k + 2) % 3] - p[(k + 1) % 3]) /
                (2 * normal.norm_square());
  return hats;
}

/// The face opposite corner k, oriented outward if the cell is positively oriented.
template <typename T, std::size_t n>
inline std::array<T, n - 1> face_of(const std::array<T, n>& cell, std::size_t k) {
  std::array<T, n - 1> face;
  for (std::size_t i = 0; i + 1 < n; ++i)
    face[i] = cell[i < k ? i : i + 1];
  if (k % 2 == 1)
    std::swap(face[0], face[1]);
  return face;
}

template <int dim>
inline double signed_volume(const Corners<dim>& p) {
  return area_vector<dim>(face_of(p, 0)) * (p[1] - p[0]) / dim;
}

/// The gradients of the linear functions that are 1 at one corner and 0 at the others.
template <int dim>
inline std::array<Tensor<1, dim>, dim + 1> hat_gradients(const Corners<dim>& p) {
  const double factor = -1 / (dim * signed_volume<dim>(p));
  std::array<Tensor<1, dim>, dim + 1> gradients;
  for (int k = 1; k <= dim; ++k) {
    gradients[k] = factor * area_vector<dim>(face_of(p, k));
    gradients[0] -= gradients[k];
  }
  return gradients;
}

/// The slots of its ends.
template <int dim>
std::array<int, 2> longest_edge(const Corners<dim>& corners) {
  std::array edge = {0, 1};
  for (int a = 0; a <= dim; ++a)
    for (int b = 0; b < a; ++b)
      if (corners[a].distance_square(corners[b]) >
          corners[edge[0]].distance_square(corners[edge[1]]))
        edge = {a, b};
  return edge;
}

/// The position of `vertex` in `cell`; the size of `cell` if it is not there.
template <std::size_t n>
int slot_of(const std::array<Index, n>& cell, Index vertex) {
  return static_cast<int>(std::find(cell.begin(), cell.end(), vertex) - cell.begin());
}

/// The other corners of a cell, in an order that keeps its orientation if `vertex` comes first.
template <std::size_t n>
inline std::array<Index, n - 1> others_of(const std::array<Index, n>& cell, Index vertex) {
  std::size_t slot = 0;
  for (std::size_t k = 1; k < n; ++k)
    slot += cell[k] == vertex ? k : 0;
  std::array<Index, n - 1> others;
  for (std::size_t k = 1; k < n; ++k)
    others[k - 1] = cell[n == 3 ? (slot + k) % 3 : slot ^ k];
  return others;
}

template <std::size_t n>
inline bool contains(const std::array<Index, n>& cell, Index vertex) {
  bool found = false;
  for (const Index member : cell)
    found |= member == vertex;
  return found;
}

/// The point with the barycentric coordinates `weights`.
template <int dim, std::size_t n>
inline Point<dim> point_at(const std::array<Point<dim>, n>& corners,
                           const std::array<double, n>& weights) {
  Tensor<1, dim> offset;
  for (std::size_t k = 1; k < n; ++k)
    offset += weights[k] * (corners[k] - corners[0]);
  return corners[0] + offset;
}

template <int dim, std::size_t n>
Point<dim> centre_of(const std::array<Point<dim>, n>& corners) {
  Point<dim> sum;
  for (const Point<dim>& corner : corners)
    sum += corner;
  return sum / static_cast<double>(n);
}

/// The lowest and the highest corner of the box around some points, of which there must be one.
template <int dim>
std::array<Point<dim>, 2> bounds_of(const std::vector<Point<dim>>& points) {
  std::array<Point<dim>, 2> bounds = {points[0], points[0]};
  for (const Point<dim>& point : points)
    for (int d = 0; d < dim; ++d) {
      bounds[0][d] = std::min(bounds[0][d], point[d]);
      bounds[1][d] = std::max(bounds[1][d], point[d]);
    }
  return bounds;
}

/// Points in space, without z if `dim` is 2.
template <int dim>
std::vector<Point<dim>> in_dimension(const std::vector<Point<3>>& points) {
  std::vector<Point<dim>> result(points.size());
  for (std::size_t v = 0; v < points.size(); ++v)
    for (int d = 0; d < dim; ++d)
      result[v][d] = points[v][d];
  return result;
}

/// `vector` scaled to length 1; zero stays zero.
template <int dim>
inline Tensor<1, dim> unit(const Tensor<1, dim>& vector) {
  const double length = vector.norm();
  return length > 0 ? vector * (1 / length) : vector;
}

/// Of unit vectors. Unlike the arc cosine of their product, it is accurate at small angles.
template <int dim>
double angle_between(const Tensor<1, dim>& a, const Tensor<1, dim>& b) {
  return 2 * std::asin(std::min(1.0, (a - b).norm() / 2));
}

/// I - n n^T for the unit vector n.
template <int dim>
Tensor<2, dim> tangential_projection(const Tensor<1, dim>& normal) {
  Tensor<2, dim> projection = -dealii::outer_product(normal, normal);
  for (int d = 0; d < dim; ++d)
    projection[d][d] += 1;
  return projection;
}

/// Barycentric coordinates of the n points, of equal weight, of the symmetric quadrature rule of
/// degree 2 on a simplex with n corners (Hammer and Stroud 1956).
template <std::size_t n>
std::array<double, n> quadrature_point(std::size_t q) {
  const double low = (1 - 1 / std::sqrt(n + 1.0)) / n;
  std::array<double, n> weights;
  weights.fill(low);
  weights[q] = 1 - (n - 1) * low;
  return weights;
}

}  // namespace isofront
