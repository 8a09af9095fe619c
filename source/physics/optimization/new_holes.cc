#include "physics/optimization/new_holes.h"

#include "base/sampling.h"
#include "geometry/search/front_locator.h"

namespace isofront {
namespace {

template <int dim>
struct HolePlace {
  double cost;
  Point<dim> centre;
  double radius;
};

/// Elements would span a smaller hole.
constexpr double hole_radius_in_cells = 1.5;

/// At the owned vertices within the domain, each with the highest cost of its cells.
template <int dim>
std::vector<HolePlace<dim>> places_for_holes(const Bridge<dim>& bridge,
                                             const ErsatzOptions& options,
                                             const Density<dim>& cost) {
  const Mesh<dim>& mesh = bridge.mesh();
  std::vector<double> in_cells(mesh.n_cells(), HUGE_VAL);
  parallel_for(mesh.n_cells(), [&](Index cell) {
    if (bridge.side(cell) == options.domain &&
        std::ranges::any_of(mesh.cell(cell), [&](Index v) { return mesh.owns(v); }))
      in_cells[cell] = std::ranges::max(
          cost(cell, {{mesh, cell}, options.degree, bridge.quadrature(cell, Side::both, 1)}));
  });
  return parallel_collect<HolePlace<dim>>(mesh.n_vertices(), [&](Index vertex, auto& found) {
    double highest = -HUGE_VAL;
    for (const Index cell : mesh.cells_at(vertex))
      highest = std::max(highest, in_cells[cell]);
    if (mesh.owns(vertex) && std::isfinite(highest))
      found.push_back({highest, mesh.point(vertex), hole_radius_in_cells * mesh.size_at(vertex)});
  });
}

}  // namespace

template <int dim>
ScalarFunction<dim> NewHoles<dim>::region(const Periodicity<dim>& periodicity) const {
  if (centres.empty())
    return {};
  return pointwise([holes = *this,
                    tree = std::make_shared<const PointTree<dim>>(centres, periodicity),
                    periodicity](const Point<dim>& x, double) {
    const Index nearest = tree->nearest(x);
    return periodicity.offset(x, holes.centres[nearest]).norm() - holes.radii[nearest];
  });
}

template <int dim>
void NewHoles<dim>::archive(const Archive& archive) {
  archive("centres", centres);
  archive("radii", radii);
  if (centres.size() != radii.size())
    throw InputError("its holes lack their radii");
}

template <int dim>
NewHoles<dim> cheapest_holes(const Bridge<dim>& bridge, const ErsatzOptions& options,
                             const Density<dim>& cost, double volume,
                             const ScalarFunction<dim>& held) {
  constexpr double spacing = 3.5;  // In radii.
  const Mesh<dim>& mesh = bridge.mesh();
  std::vector<HolePlace<dim>> places = mesh.team().joined(places_for_holes(bridge, options, cost));
  std::ranges::sort(places, {}, &HolePlace<dim>::cost);
  places.resize(places.size() / 2);
  std::optional<FrontLocator<dim>> locator;
  if (!bridge.front().empty())
    locator.emplace(bridge.front());
  NewHoles<dim> holes;
  for (const HolePlace<dim>& place : places) {
    const double gap = spacing * place.radius;
    const auto is_near = [&](const Point<dim>& other) {
      return mesh.periodicity().offset(place.centre, other).norm() < gap;
    };
    if (volume <= 0)
      break;
    if (std::ranges::any_of(holes.centres, is_near) ||
        (locator &&
         std::sqrt(locator->locate(place.centre).distance_square) < gap - place.radius) ||
        (held && sample<dim>(held, {&place.centre, 1}, 0)[0] < 0))
      continue;
    holes.centres.push_back(place.centre);
    holes.radii.push_back(place.radius);
    volume -= (dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi * std::pow(place.radius, dim);
  }
  return holes;
}

#define ISOFRONT_INSTANTIATE(dim)                                                 \
  template struct NewHoles<dim>;                                                  \
  template NewHoles<dim> cheapest_holes(const Bridge<dim>&, const ErsatzOptions&, \
                                        const Density<dim>&, double, const ScalarFunction<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
