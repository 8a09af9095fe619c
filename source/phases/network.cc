#include "phases/network.h"

#include "base/disjoint_sets.h"
#include "geometry/front/front_extraction.h"
#include "geometry/front/front_joining.h"
#include "geometry/search/front_locator.h"
#include "geometry/search/point_tree.h"
#include "mesh/nearby.h"
#include "phases/tiling_share.h"

namespace isofront {
namespace {

/// It has the points of all walls, and the facets of the own ones.
template <int dim>
Network<dim> welded(const Mesh<dim>& mesh, const std::vector<Wall<dim>>& walls) {
  Network<dim> network;
  Front<dim>& front = network.front;
  front.periodicity = mesh.periodicity();
  if (walls.empty())
    return network;

  std::vector<Point<dim>> corners;
  for (const Wall<dim>& wall : walls)
    for (const Point<dim>& corner : wall.corners)
      corners.push_back(front.periodicity.wrap(corner));
  const PointTree<dim> tree(corners, front.periodicity);
  const double rounding = 1e-13 * (mesh.bounds()[0].norm() + mesh.bounds()[1].norm());
  DisjointSets twins(corners.size());
  for (Index c = 0; c < corners.size(); ++c)
    tree.for_points_near(corners[c], rounding, [&](Index other, double) {
      if (walls[other / dim].sides == walls[c / dim].sides)
        twins.join(c, other);
    });

  std::vector<Index> numbers(corners.size(), no_index);
  for (Index w = 0; w < walls.size(); ++w) {
    typename Front<dim>::Facet facet;
    for (int k = 0; k < dim; ++k)
      facet[k] = twins.find(w * dim + k);
    if (facet[0] == facet[1] || facet[0] == facet[dim - 1] || facet[dim - 2] == facet[dim - 1])
      continue;
    for (Index& point : facet) {
      if (numbers[point] == no_index) {
        numbers[point] = static_cast<Index>(front.points.size());
        front.points.push_back(corners[point]);
        front.normals.emplace_back();
        network.sides.push_back(walls[w].sides);
      }
      point = numbers[point];
      front.normals[point] += area_vector<dim>(walls[w].corners);
    }
    if (walls[w].is_own)
      front.facets.push_back(facet);
  }
  for (Tensor<1, dim>& normal : front.normals)
    normal = unit(normal);
  front.own_points.size = static_cast<Index>(front.points.size());
  front.own_facets.size = static_cast<Index>(front.facets.size());
  return network;
}

/// Makes one front in parts of what the members have welded.
template <int dim>
void join_network(const Mesh<dim>& mesh, Network<dim>& network) {
  Front<dim>& front = network.front;
  front.team = mesh.team();
  const PointNumbers numbered = number_points<dim>(
      share_by_place(mesh, front.points, network.sides), front.points.size(), front.facets);
  const auto of_own = [&]<typename T>(const std::vector<T>& values) {
    std::vector<T> own(numbered.own.size());
    std::ranges::transform(numbered.own, own.begin(), [&](Index p) { return values[p]; });
    return completed(front, std::move(own));
  };
  take_facets<dim>(front, front.facets, numbered.own.size(), nullptr, {}, 0);
  front.points = of_own(front.points);
  front.normals = of_own(front.normals);
  network.sides = of_own(network.sides);
}

}  // namespace

template <int dim>
Network<dim> network_of(const Mesh<dim>& mesh, const Tiling<dim>& tiling) {
  const bool is_whole = tiling.sharers.is_alone();
  Network<dim> network =
      is_whole ? welded(mesh, tiling.walls)
               : welded(mesh, with_halo(mesh, tiling, 2 * longest_wall(tiling)).walls);
  if (!is_whole)
    join_network(mesh, network);
  label_components(network.front);
  return network;
}

template <int dim>
Network<dim> gathered_on_leader(const Network<dim>& network) {
  const WiderFront<dim> whole = whole_on_leader(network.front);
  return {*whole, whole.carried(network.sides)};
}

// A point that lies on an interface with an earlier phase belongs to the other side.
template <int dim>
MeshParts<dim> parts_of(Network<dim> network, std::vector<std::string> names,
                        const std::vector<double>& volumes) {
  if (network.front.empty())
    return {{names[std::ranges::max_element(volumes) - volumes.begin()]}, {}};
  const auto own = std::make_shared<const Network<dim>>(std::move(network));
  const auto locator = std::make_shared<const FrontLocator<dim>>(own->front);
  return {std::move(names), [own, locator](const Point<dim>& x, Index first) {
            const Front<dim>& front = own->front;
            FrontHit<dim> hit = locator->locate(x);
            // Each interface has points of its own, so a walk does not pass a junction.
            const double reach =
                front.periodicity.offset(x, front.points[front.facets[hit.facet][0]]).norm();
            locator->tree().for_points_near(x, 1.5 * reach, [&](Index point, double) {
              if (own->sides[point] != own->sides[front.facets[hit.facet][0]])
                hit = std::ranges::min(hit, locator->locate(x, point), {},
                                       &FrontHit<dim>::distance_square);
            });
            const auto [behind, ahead] = own->sides[front.facets[hit.facet][0]];
            const double height = front.periodicity.offset(locator->position(hit), x) *
                                  interpolate(front, front.normals, hit);
            const Index part = height > 0 || behind < first ? ahead : behind;
            return part < first ? no_index : part;
          }};
}

template MeshParts<2> parts_of(Network<2>, std::vector<std::string>, const std::vector<double>&);
template MeshParts<3> parts_of(Network<3>, std::vector<std::string>, const std::vector<double>&);
template Network<2> network_of(const Mesh<2>&, const Tiling<2>&);
template Network<3> network_of(const Mesh<3>&, const Tiling<3>&);
template Network<2> gathered_on_leader(const Network<2>&);
template Network<3> gathered_on_leader(const Network<3>&);

}  // namespace isofront
