#include "mesh/point_location.h"

#include "mesh/simplex.h"
#include "mesh/space_filling_curve.h"

namespace isofront {

template <int dim>
Index cell_across(const Mesh<dim>& mesh, Index cell, int k) {
  const auto face = face_of(mesh.cell(cell), k);
  for (const Index other : mesh.cells_at(face[0]))
    if (other != cell && contains(mesh.cell(other), face[1]) &&
        contains(mesh.cell(other), face[dim - 1]))
      return other;
  return no_index;
}

namespace {

/// Steps to a cell across a face that has the point beyond it. The faces are tried from `first` on.
template <int dim>
bool step_across(const Mesh<dim>& mesh, Location<dim>& location, int first) {
  for (int i = 0; i <= dim; ++i) {
    const int k = (first + i) % (dim + 1);
    if (location.weights[k] < -1e-12)
      if (const Index next = cell_across(mesh, location.cell, k); next != no_index) {
        location.cell = next;
        return true;
      }
  }
  return false;
}

/// The cell at `vertex` into which the way to `x` sets out; the first one if that leaves the mesh.
template <int dim>
Index cell_towards(const Mesh<dim>& mesh, Index vertex, const Point<dim>& x) {
  const Tensor<1, dim> way = mesh.offset(vertex, x);
  for (const Index c : mesh.cells_at(vertex)) {
    const std::array<Index, dim> ends = others_of(mesh.cell(c), vertex);
    const Tensor<1, dim> a = mesh.offset(vertex, ends[0]);
    const Tensor<1, dim> b = mesh.offset(vertex, ends[1]);
    double least = 0;
    if constexpr (dim == 2) {
      least = std::min(a[0] * way[1] - a[1] * way[0], way[0] * b[1] - way[1] * b[0]);
    } else {
      const Tensor<1, dim> third = mesh.offset(vertex, ends[2]);
      const Tensor<1, dim> across = dealii::cross_product_3d(way, a);
      least = std::min({across * b, -(across * third), way * dealii::cross_product_3d(b, third)});
    }
    if (least >= 0)
      return c;
  }
  return mesh.cells_at(vertex)[0];
}

}  // namespace

template <int dim>
Index approach(const Mesh<dim>& mesh, const Point<dim>& x, Index vertex) {
  double record = mesh.offset(vertex, x).norm_square();
  for (Index previous = no_index; previous != vertex;) {
    previous = vertex;
    for (const Index neighbour : mesh.neighbours(previous)) {
      const double distance = mesh.offset(neighbour, x).norm_square();
      vertex = distance < record ? neighbour : vertex;
      record = std::min(record, distance);
    }
  }
  return vertex;
}

template <int dim>
Index vertex_at(const Mesh<dim>& mesh, const Point<dim>& x) {
  const SpaceFillingCurve<dim> curve(mesh.bounds());
  const auto found = std::ranges::lower_bound(
      mesh.points(), curve.key(x), {}, [&](const Point<dim>& point) { return curve.key(point); });
  return std::min(static_cast<Index>(found - mesh.points().begin()), mesh.n_vertices() - 1);
}

template <int dim>
Location<dim> locate_from_nearest(const Mesh<dim>& mesh, const Point<dim>& x, Index vertex) {
  constexpr unsigned int direct_steps = 20;
  constexpr unsigned int most_steps = 10'000;
  Location<dim> location{x, cell_towards(mesh, vertex, x), {}};
  std::array<double, dim + 1>& weights = location.weights;
  int projections = 0;
  for (unsigned int step = 0;; ++step) {
    const Corners<dim> corners = mesh.corners(location.cell);
    const auto hats = hat_gradients<dim>(corners);
    location.point = mesh.periodicity().image_near(location.point, corners[0]);
    for (int k = 0; k <= dim; ++k)
      weights[k] = (k == 0 ? 1 : 0) + hats[k] * (location.point - corners[0]);
    const auto lowest = static_cast<int>(std::ranges::min_element(weights) - weights.begin());
    if (weights[lowest] >= -1e-12)
      return location;
    // The direct way can run in circles on a mesh that is not Delaunay; a scrambled one does not.
    const int first =
        step < direct_steps ? lowest : static_cast<int>((step * 2654435761U >> 16) % (dim + 1));
    if (step < most_steps && step_across(mesh, location, first))
      continue;
    if (mesh.is_at_rim(location.cell)) {
      location.holder = mesh.is_at_rim(mesh.cells_at(vertex)[0]) ? Location<dim>::beyond_rim
                                                                 : Location<dim>::just_beyond_rim;
      break;
    }
    if (++projections > dim + 1)
      break;
    location.point -= weights[lowest] / hats[lowest].norm_square() * hats[lowest];
  }
  double sum = 0;
  for (double& weight : weights)
    sum += weight = std::max(weight, 0.0);
  for (double& weight : weights)
    weight /= sum;
  location.point = location.holder == Location<dim>::here
                       ? point_at(mesh.corners(location.cell), weights)
                       : within_bounds(mesh, location.point);
  return location;
}

template <int dim>
bool is_in_sight(const Mesh<dim>& mesh, const Point<dim>& x, Index vertex) {
  vertex = approach(mesh, x, vertex);
  const Tensor<1, dim> way = mesh.offset(vertex, x);
  Point<dim> at = mesh.point(vertex);
  double left = 1;  // Of the way.
  Index cell = cell_towards(mesh, vertex, x);
  for (Index step = 0; cell != no_index && step < mesh.n_cells(); ++step) {
    const Corners<dim> corners = mesh.corners(cell);
    const auto hats = hat_gradients<dim>(corners);
    at = mesh.periodicity().image_near(at, corners[0]);
    int exit = -1;
    double share = left;
    for (int k = 0; k <= dim; ++k) {
      const double weight = (k == 0 ? 1 : 0) + hats[k] * (at - corners[0]);
      if (const double fall = -(hats[k] * way); fall > 0 && weight + 1e-9 < share * fall) {
        share = weight / fall;
        exit = k;
      }
    }
    if (exit < 0 || mesh.is_at_rim(cell))
      return true;
    at += share * way;
    left -= share;
    cell = cell_across(mesh, cell, exit);
  }
  return false;
}

template bool is_in_sight(const Mesh<2>&, const Point<2>&, Index);
template bool is_in_sight(const Mesh<3>&, const Point<3>&, Index);
template Index cell_across(const Mesh<2>&, Index, int);
template Index cell_across(const Mesh<3>&, Index, int);
template Index approach(const Mesh<2>&, const Point<2>&, Index);
template Index approach(const Mesh<3>&, const Point<3>&, Index);
template Index vertex_at(const Mesh<2>&, const Point<2>&);
template Index vertex_at(const Mesh<3>&, const Point<3>&);
template Location<2> locate_from_nearest(const Mesh<2>&, const Point<2>&, Index);
template Location<3> locate_from_nearest(const Mesh<3>&, const Point<3>&, Index);

}  // namespace isofront
