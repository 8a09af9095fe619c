#pragma once

#include <isofront/geometry/front.h>

namespace isofront {

/// Where a point of the front lies on the boundary of the mesh.
template <int dim>
struct FilmRim {
  std::array<Tensor<1, dim>, dim> mirrors{};  ///< Unit normals, or zero.
  bool is_open = false;                       ///< Whether it lies on any other side.
};

template <int dim>
std::vector<FilmRim<dim>> rims_of(const Mesh<dim>& mesh, const Front<dim>& front);

/// A closed polygon; in 2D, single points.
template <int dim>
using Wire = std::vector<Point<dim>>;

/// The film that a front stands for. The front has no edge, and rounds its kinks at the wires. So
/// it is cut along them, the parts that go on to an open side are dropped, and the rest is drawn
/// tight with its edges on the wires. `cell` is the size of the front's cells.
template <int dim>
Front<dim> film_on_wires(const Front<dim>& front, const std::vector<FilmRim<dim>>& rims,
                         const std::vector<Wire<dim>>& wires, double cell);

}  // namespace isofront
