#include "io/data/cover.h"

#include "base/describe.h"
#include "geometry/search/surface_locator.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim>
Cover<dim>::Cover(const Mesh<dim>& mesh) {
  std::vector<bool> is_taken(mesh.n_vertices());
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (int k = 0; k <= dim; ++k)
      // The far side of a periodic mesh has no vertices of its own.
      if (const Index vertex = mesh.cell(c)[k];
          !is_taken[vertex] || mesh.corners(c)[k] != mesh.point(vertex)) {
        places_.push_back(mesh.corners(c)[k]);
        sizes_.push_back(mesh.size_at(vertex));
        is_taken[vertex] = is_taken[vertex] || places_.back() == mesh.point(vertex);
      }
}

template <int dim>
Cover<dim>::Cover(const SurfaceMesh& surface)
    : places_(in_dimension<dim>(surface.points)), sizes_(surface.points.size()) {
  for (const Cell<2>& cell : surface.cells)
    for (int k = 0; k < 3; ++k)
      sizes_[cell[k]] =
          std::max(sizes_[cell[k]], places_[cell[k]].distance(places_[cell[(k + 1) % 3]]));
}

template <int dim>
std::vector<Point<dim>> Cover<dim>::places_within(const std::array<Point<dim>, 2>& box) const {
  const auto& [lower, upper] = box;
  const std::array<Point<dim>, 2> own = bounds_of(places_);
  std::vector<Point<dim>> moved = places_;
  for (int d = 0; d < dim; ++d) {
    if (const double slack = 0.02 * (upper[d] - lower[d]);
        own[0][d] < lower[d] - slack || own[1][d] > upper[d] + slack)
      throw InputError(message("it does not cover the mesh: it reaches from ", describe(lower),
                               " to ", describe(upper), ", but the mesh from ", describe(own[0]),
                               " to ", describe(own[1])));
    for (Point<dim>& place : moved)
      place[d] = std::clamp(place[d], lower[d], upper[d]);
  }
  return moved;
}

template <int dim>
void Cover<dim>::check_gap(Index place, double gap, double size_of_data) const {
  if (gap > 0.25 * std::max(sizes_[place], size_of_data))
    throw InputError(message("it does not cover the mesh: it has no cell at ",
                             describe(places_[place]), ", nor within about ", gap, " of that"));
}

template <int dim>
void Cover<dim>::check(const MeshLocator<dim>& data,
                       const std::array<Point<dim>, 2>& bounds) const {
  if (places_.empty())
    return;
  const std::vector<Point<dim>> places = places_within(bounds);
  const auto found = data.template locate_all<dim>(places);
  for (Index p = 0; p < places.size(); ++p)
    if (const double gap = places[p].distance(found[p].point); gap > 0) {
      const Corners<dim> corners = data.mesh().corners(found[p].cell);
      const auto [a, b] = longest_edge<dim>(corners);
      check_gap(p, gap, corners[a].distance(corners[b]));
    }
}

template <int dim>
void Cover<dim>::check(const std::vector<Point<3>>& points,
                       const std::vector<Cell<2>>& triangles) const {
  if constexpr (dim == 3) {
    const std::vector<Point<3>> places = places_within(bounds_of(points));
    const SurfaceLocator locator(points, triangles);
    for (Index p = 0; p < places.size(); ++p) {
      const FrontHit<3> hit = locator.locate(places[p]);
      const auto [a, b, c] = triangles[hit.facet];
      check_gap(p, places[p].distance(locator.position(hit)),
                std::max(points[a].distance(points[b]), points[a].distance(points[c])));
    }
  }
}

template class Cover<2>;
template class Cover<3>;

}  // namespace isofront
