#include "models/geometry/wire_film.h"

#include "base/disjoint_sets.h"
#include "geometry/front/front_share.h"
#include "geometry/front/tense_mesh.h"
#include "geometry/search/front_locator.h"
#include "mesh/closest_on_facet.h"

#include <deal.II/base/symmetric_tensor.h>

#include <map>

namespace isofront {
namespace {

template <int dim>
struct WirePlace {
  Point<dim> point;
  Tensor<1, dim> tangent;
};

template <int dim>
WirePlace<dim> nearest_on_wires(const std::vector<Wire<dim>>& wires, const Point<dim>& x) {
  WirePlace<dim> best{wires[0][0], {}};
  double record = HUGE_VAL;
  for (const Wire<dim>& wire : wires)
    for (std::size_t k = 0; k < wire.size(); ++k) {
      const Tensor<1, dim> side =
          dim == 2 ? Tensor<1, dim>() : wire[(k + 1) % wire.size()] - wire[k];
      const Point<dim> place = wire[k] + closest_on_segment<dim>(side, x - wire[k]) * side;
      if (const double square = place.distance_square(x);
          square < record && (dim == 2 || side.norm_square() > 0)) {
        record = square;
        best = {place, side};
      }
    }
  return best;
}

/// The front as a TenseMesh that is cut along the wires. Each side has its own nodes on them.
template <int dim>
class CutFront {
 public:
  CutFront(const Front<dim>& front, const std::vector<FilmRim<dim>>& rims,
           const std::vector<Wire<dim>>& wires, double cell)
      : mesh{.periodicity = front.periodicity}, wires_(wires) {
    const std::vector<Index> nodes = mesh.weld(front.points, cell);
    sides_.assign(mesh.nodes.size(), std::numeric_limits<double>::quiet_NaN());
    is_loose.resize(mesh.nodes.size());
    const FrontLocator<dim> locator(front);
    for (Index node = 0; node < mesh.nodes.size(); ++node)
      if (const WirePlace<dim> wire = nearest_on_wires(wires, mesh.nodes[node]);
          wire.point.distance(mesh.nodes[node]) < 3 * cell) {
        const Tensor<1, dim> normal = interpolate(front, front.normals, locator.locate(wire.point));
        if constexpr (dim == 2)
          sides_[node] = (mesh.nodes[node] - wire.point) * dealii::cross_product_2d(normal);
        else
          sides_[node] = (mesh.nodes[node] - wire.point) *
                         unit(dealii::cross_product_3d(normal, wire.tangent));
      }
    for (Index p = 0; p < nodes.size(); ++p) {
      for (const Tensor<1, dim>& mirror : rims[p].mirrors)
        mesh.hold(nodes[p], mirror);
      if (rims[p].is_open &&
          nearest_on_wires(wires, front.points[p]).point.distance(front.points[p]) < cell)
        fix(nodes[p]);
      else if (rims[p].is_open)
        is_loose[nodes[p]] = true;
    }
    for (const auto& facet : front.facets) {
      std::array<Index, dim> corners;
      std::ranges::transform(facet, corners.begin(), [&](Index p) { return nodes[p]; });
      add(corners);
    }
  }

  TenseMesh<dim> mesh;
  std::vector<bool> is_loose;  ///< On an open side, and on no wire.

 private:
  void fix(Index node) {
    mesh.nodes[node] = nearest_on_wires(wires_, mesh.nodes[node]).point;
    mesh.across[node] = dealii::unit_symmetric_tensor<dim>();
    if (node < sides_.size())
      sides_[node] = std::numeric_limits<double>::quiet_NaN();
  }

  /// On the side of `from`.
  Index crossing(Index from, Index to) {
    const auto [found, is_new] =
        crossings_.emplace(std::pair(from, to), static_cast<Index>(mesh.nodes.size()));
    if (is_new) {
      mesh.nodes.push_back(mesh.nodes[from] +
                           sides_[from] / (sides_[from] - sides_[to]) *
                               mesh.periodicity.offset(mesh.nodes[from], mesh.nodes[to]));
      mesh.across.emplace_back();
      is_loose.push_back(false);
      fix(found->second);
    }
    return found->second;
  }

  void add(std::array<Index, dim> corners) {
    if (corners[0] == corners[1] || corners[dim - 2] == corners[dim - 1] ||
        corners[0] == corners[dim - 1])
      return;
    const auto is_behind = [&](Index node) { return sides_[node] < 0; };
    const auto n_behind = std::ranges::count_if(corners, is_behind);
    if (n_behind == 0 || n_behind == dim ||
        std::ranges::any_of(corners, [&](Index node) { return std::isnan(sides_[node]); }))
      return mesh.facets.push_back({corners});
    if constexpr (dim == 2) {
      mesh.facets.push_back({{corners[0], crossing(corners[0], corners[1])}});
      mesh.facets.push_back({{crossing(corners[1], corners[0]), corners[1]}});
    } else {
      while (is_behind(corners[1]) != is_behind(corners[2]))
        std::rotate(corners.begin(), corners.begin() + 1, corners.end());
      const auto [a, b, c] = corners;
      mesh.facets.push_back({{a, crossing(a, b), crossing(a, c)}});
      mesh.facets.push_back({{crossing(b, a), b, c}});
      mesh.facets.push_back({{crossing(b, a), c, crossing(c, a)}});
    }
  }

  const std::vector<Wire<dim>>& wires_;
  std::vector<double> sides_;  // The distance along the front from a wire; NaN far from all.
  std::map<std::pair<Index, Index>, Index> crossings_;
};

/// Steps that cross the whole film at once reach its rest soon.
template <int dim>
void draw_tight(TenseMesh<dim>& mesh, double cell) {
  constexpr int most_steps = 40;
  const std::array<Point<dim>, 2> box = bounds_of(mesh.nodes);
  const std::vector<Tensor<1, dim>> none(mesh.nodes.size());
  for (int count = 0; count < most_steps; ++count) {
    const std::vector<Tensor<1, dim>> ways = mesh.step(none, box[0].distance_square(box[1]));
    double farthest = 0;
    for (Index node = 0; node < ways.size(); ++node) {
      mesh.nodes[node] += ways[node];
      farthest = std::max(farthest, ways[node].norm());
    }
    if (farthest < 0.005 * cell)
      break;
  }
}

}  // namespace

template <int dim>
std::vector<FilmRim<dim>> rims_of(const Mesh<dim>& mesh, const Front<dim>& front) {
  return at_points(front, [&](Index p) {
    const CutEdge& edge = front.edge_of(p);
    FilmRim<dim> rim;
    std::size_t count = 0;
    const Index nearer = edge.fraction < 0.5 ? edge.inside : edge.outside;
    const std::vector<Tensor<1, dim>> mirrors = mesh.side_normals(nearer, true);
    for (const Tensor<1, dim>& side : mesh.side_normals(nearer)) {
      if (std::abs(side * mesh.offset(nearer, front.points[p])) > 1e-6 * mesh.size_at(nearer))
        continue;
      if (std::ranges::none_of(mirrors,
                               [&](const Tensor<1, dim>& mirror) { return mirror * side > 0.9; }))
        rim.is_open = true;
      else if (count < dim)
        rim.mirrors[count++] = side;
    }
    return rim;
  });
}

template <int dim>
Front<dim> film_on_wires(const Front<dim>& front, const std::vector<FilmRim<dim>>& rims,
                         const std::vector<Wire<dim>>& wires, double cell) {
  CutFront<dim> cut(front, rims, wires, cell);
  TenseMesh<dim>& mesh = cut.mesh;
  DisjointSets parts(mesh.nodes.size());
  for (const auto& facet : mesh.facets)
    for (const Index node : facet.nodes)
      parts.join(facet.nodes[0], node);
  std::vector<bool> goes_on(mesh.nodes.size());
  std::vector<bool> is_held(mesh.nodes.size());
  for (Index node = 0; node < mesh.nodes.size(); ++node) {
    goes_on[parts.find(node)] = goes_on[parts.find(node)] || cut.is_loose[node];
    is_held[parts.find(node)] =
        is_held[parts.find(node)] || dealii::trace(mesh.across[node]) > dim - 0.5;
  }
  std::erase_if(mesh.facets, [&](const auto& facet) {
    return goes_on[parts.find(facet.nodes[0])] || !is_held[parts.find(facet.nodes[0])];
  });
  draw_tight(mesh, cell);

  Front<dim> film;
  film.periodicity = front.periodicity;
  std::vector<Index> points(mesh.nodes.size(), no_index);
  std::map<Index, Index> components;
  for (const auto& facet : mesh.facets) {
    auto& corners = film.facets.emplace_back();
    for (int k = 0; k < dim; ++k) {
      const Index node = facet.nodes[k];
      if (points[node] == no_index) {
        points[node] = static_cast<Index>(film.points.size());
        film.points.push_back(mesh.nodes[node]);
        film.components.push_back(
            components.emplace(parts.find(node), components.size()).first->second);
      }
      corners[k] = points[node];
    }
  }
  film.n_components = static_cast<Index>(components.size());
  film.normals.resize(film.points.size());
  for (Index f = 0; f < film.facets.size(); ++f)
    for (const Index point : film.facets[f])
      film.normals[point] += area_vector<dim>(film.corners(f));
  std::ranges::transform(film.normals, film.normals.begin(), unit<dim>);
  return film;
}

#define ISOFRONT_INSTANTIATE(dim)                                                          \
  template std::vector<FilmRim<(dim)>> rims_of(const Mesh<dim>&, const Front<dim>&);       \
  template Front<dim> film_on_wires(const Front<dim>&, const std::vector<FilmRim<(dim)>>&, \
                                    const std::vector<Wire<(dim)>>&, double);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
