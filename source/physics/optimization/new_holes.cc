#include "physics/optimization/new_holes.h"

#include "base/median.h"
#include "base/sampling.h"
#include "geometry/search/front_locator.h"

namespace isofront {
namespace {

template <int dim>
struct HolePlace {
  double cost;
  Point<dim> centre;
  double radius;
  int member;

  bool operator==(const HolePlace&) const = default;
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
      found.push_back({highest, mesh.point(vertex), hole_radius_in_cells * mesh.size_at(vertex),
                       mesh.team().member()});
  });
}

/// Between the centres of two holes, in radii.
constexpr double hole_spacing = 3.5;

/// Takes the cheapest places that keep their distance, until they make up a `volume`.
template <int dim>
std::vector<HolePlace<dim>> spaced_out(std::vector<HolePlace<dim>> places, double volume,
                                       const Periodicity<dim>& periodicity) {
  std::ranges::sort(places, {}, [](const HolePlace<dim>& place) {
    return std::tuple(place.cost, place.centre[0], place.centre[1], place.centre[dim - 1]);
  });
  std::vector<HolePlace<dim>> taken;
  for (const HolePlace<dim>& place : places) {
    const auto is_near = [&](const HolePlace<dim>& other) {
      return periodicity.offset(place.centre, other.centre).norm() < hole_spacing * place.radius;
    };
    if (volume > 0 && std::ranges::none_of(taken, is_near)) {
      taken.push_back(place);
      volume -= (dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi * std::pow(place.radius, dim);
    }
  }
  return taken;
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
  const Mesh<dim>& mesh = bridge.mesh();
  const Team& team = mesh.team();
  std::vector<HolePlace<dim>> places = places_for_holes(bridge, options, cost);
  std::vector<double> costs(places.size());
  std::ranges::transform(places, costs.begin(), &HolePlace<dim>::cost);
  const double dearest = median_of(team, std::move(costs));
  std::optional<FrontLocator<dim>> locator;
  if (!bridge.front().empty())
    locator.emplace(bridge.front());
  std::erase_if(places, [&](const HolePlace<dim>& place) {
    return place.cost > dearest ||
           (locator && std::sqrt(locator->locate(place.centre).distance_square) <
                           (hole_spacing - 1) * place.radius) ||
           (held && sample<dim>(held, {&place.centre, 1}, 0)[0] < 0);
  });

  // Each member chooses among its places and the others' last choices. Each round settles at least
  // one more hole, so they end at the choice of a single process.
  const auto is_own = [&](const HolePlace<dim>& place) { return place.member == team.member(); };
  std::vector<HolePlace<dim>> chosen;
  for (bool has_changed = true; has_changed;) {
    std::vector<HolePlace<dim>> offered = places;
    std::ranges::remove_copy_if(chosen, std::back_inserter(offered), is_own);
    offered = spaced_out(std::move(offered), volume, mesh.periodicity());
    std::erase_if(offered, std::not_fn(is_own));
    offered = team.joined(std::move(offered));
    has_changed = !team.is_alone() && offered != chosen;
    chosen = std::move(offered);
  }
  NewHoles<dim> holes;
  for (const HolePlace<dim>& place : chosen) {
    holes.centres.push_back(place.centre);
    holes.radii.push_back(place.radius);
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
