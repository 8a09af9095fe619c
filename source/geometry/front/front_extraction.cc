#include "geometry/front/front_extraction.h"

#include "base/disjoint_sets.h"
#include "geometry/front/front_joining.h"
#include "geometry/front/front_share.h"
#include "mesh/revolution.h"

#include <unordered_map>

namespace isofront {
namespace {

/// A crossing this close to a vertex, as a share of its edge, is moved onto the vertex.
constexpr double snapping_distance = 1e-9;

/// A zero in [0, 1] of  a + (b - a) s + s (1 - s) ((1 - s) bend_a - s bend_b),  where a < 0 <= b,
/// by Newton's method, with bisection as a safeguard.
double hermite_root(double a, double b, double bend_a, double bend_b) {
  double low = 0;
  double high = 1;
  double s = a / (a - b);
  for (int iteration = 0; iteration < 50; ++iteration) {
    const double bend = (1 - s) * bend_a - s * bend_b;
    const double value = a + (b - a) * s + s * (1 - s) * bend;
    const double slope = b - a + (1 - 2 * s) * bend - s * (1 - s) * (bend_a + bend_b);
    (value < 0 ? low : high) = s;
    const double next = s - value / slope;
    if (!(next >= low && next <= high))
      s = (low + high) / 2;
    else if (std::abs(std::exchange(s, next) - next) < 1e-7)
      break;
  }
  return s;
}

template <int dim>
double crossing(const FieldView<dim>& field, Index inside, Index outside, double smoothness) {
  const double a = field.values[inside];
  const double b = field.values[outside];
  const auto snapped = [](double s) {
    return s < snapping_distance ? 0 : (s > 1 - snapping_distance ? 1 : s);
  };
  const double linear = snapped(a / (a - b));
  if (linear == 0 || linear == 1 || smoothness == 0)
    return linear;
  const Tensor<1, dim> edge = field.mesh.offset(inside, outside);
  return snapped(hermite_root(a, b, smoothness * (field.gradient(inside) * edge - (b - a)),
                              smoothness * (field.gradient(outside) * edge - (b - a))));
}

/// Names each point by the first edge that holds it. Edges cut at a common vertex share a point.
void weld(std::vector<CutEdge>& edges) {
  std::unordered_map<Index, Index> point_at_vertex;
  for (Index e = 0; e < edges.size(); ++e) {
    CutEdge& edge = edges[e];
    edge.point = e;
    if (edge.fraction == 0 || edge.fraction == 1)
      edge.point = point_at_vertex.try_emplace(edge.fraction == 0 ? edge.inside : edge.outside, e)
                       .first->second;
  }
}

template <int dim>
struct CellFacet {
  Index cell;
  typename Front<dim>::Facet points;
};

/// Marching simplices. With the inside vertices first, and the cell positively oriented, the
/// orders below face outward.
template <int dim>
void add_facets(const FieldView<dim>& field, const Front<dim>& front,
                const std::vector<Index>& first_edges, Index c,
                std::vector<CellFacet<dim>>& facets) {
  Cell<dim> v = field.mesh.cell(c);
  int n_inside = 0;
  bool is_mirrored = false;
  for (int k = 0; k <= dim; ++k)
    if (field.is_inside(v[k])) {
      is_mirrored ^= k != n_inside;
      std::swap(v[k], v[n_inside++]);
    }
  const auto on = [&](int i, int j) {
    const CutEdge* edge = &front.cut_edges[first_edges[field.band.row(v[i])]];
    while (edge->outside != v[j])
      ++edge;
    return edge->point;
  };
  const auto add = [&](typename Front<dim>::Facet p) {
    if (is_mirrored)
      std::swap(p[0], p[1]);
    if (p[0] != p[1] && (dim == 2 || (p[0] != p[dim - 1] && p[1] != p[dim - 1])))
      facets.push_back({c, p});
  };
  if constexpr (dim == 2) {
    add(n_inside == 1 ? std::array{on(0, 1), on(0, 2)} : std::array{on(1, 2), on(0, 2)});
  } else if (n_inside == 1) {
    add({on(0, 1), on(0, 2), on(0, 3)});
  } else if (n_inside == 3) {
    add({on(0, 3), on(1, 3), on(2, 3)});
  } else {
    const std::array quad = {on(0, 2), on(0, 3), on(1, 3), on(1, 2)};
    const auto diagonal = [&](int k) {
      return field.mesh.periodicity()
          .offset(position(field.mesh, front.cut_edges[quad[k]]),
                  position(field.mesh, front.cut_edges[quad[k + 2]]))
          .norm_square();
    };
    const int k = diagonal(0) <= diagonal(1) ? 0 : 1;
    add({quad[k], quad[k + 1], quad[k + 2]});
    add({quad[k], quad[k + 2], quad[(k + 3) % 4]});
  }
}

/// A cut cell is found from its lowest inside vertex, at that vertex's first cut edge.
template <int dim>
std::vector<CellFacet<dim>> find_facets(const FieldView<dim>& field, const Front<dim>& front) {
  const std::vector<CutEdge>& edges = front.cut_edges;
  std::vector<Index> first_edges(field.band.size());
  for (auto e = static_cast<Index>(edges.size()); e-- > 0;)
    first_edges[field.band.row(edges[e].inside)] = e;
  return parallel_collect<CellFacet<dim>>(edges.size(), [&](Index e, auto& facets) {
    const Index inside = edges[e].inside;
    if (e > 0 && edges[e - 1].inside == inside)
      return;
    for (const Index c : field.mesh.cells_at(inside)) {
      bool is_cut = false;
      bool is_lowest = true;
      for (const Index vertex : field.mesh.cell(c)) {
        is_cut |= !field.is_inside(vertex);
        is_lowest &= !field.is_inside(vertex) || vertex >= inside;
      }
      if (is_cut && is_lowest && field.mesh.owns_cell(c))
        add_facets(field, front, first_edges, c, facets);
    }
  });
}

/// Stores the facets, and numbers the points that they use.
template <int dim>
void number_points(const FieldView<dim>& field, const std::vector<CellFacet<dim>>& facets,
                   Front<dim>& front) {
  std::vector<typename Front<dim>::Facet> by_edges(facets.size());
  std::ranges::transform(facets, by_edges.begin(), &CellFacet<dim>::points);
  std::vector<Index> numbers(front.cut_edges.size(), no_index);
  if (field.mesh.is_distributed()) {
    numbers = join_facets(field, std::move(by_edges), front);
  } else {
    front.facets = std::move(by_edges);
    front.own_facets.size = front.facets.size();
    for (auto& facet : front.facets)
      for (Index& point : facet) {
        if (numbers[point] == no_index)
          numbers[point] = front.own_points.size++;
        point = numbers[point];
      }
  }
  front.point_edges.assign(front.halo ? front.halo->point_numbers.size() : front.own_points.size,
                           no_index);
  for (Index e = 0; e < numbers.size(); ++e) {
    if (numbers[e] != no_index)
      front.point_edges[numbers[e]] = e;
    front.cut_edges[e].point = numbers[front.cut_edges[e].point];
  }
  front.facet_cells.resize(front.facets.size(), no_index);
  for (std::size_t f = 0; f < facets.size(); ++f)
    front.facet_cells[front.own_facets[f]] = facets[f].cell;
}

template <int dim>
void place_points(const FieldView<dim>& field, const std::vector<Tensor<1, dim>>& normals,
                  Front<dim>& front) {
  front.points = at_points(front, [&](Index p) { return position(field.mesh, front.edge_of(p)); });
  front.normals = at_points(front, [&](Index p) {
    if (!normals.empty())
      return normals[front.point_edges[p]];
    const CutEdge& edge = front.edge_of(p);
    const Tensor<1, dim> gradient = (1 - edge.fraction) * field.gradient(edge.inside) +
                                    edge.fraction * field.gradient(edge.outside);
    return unit(gradient.norm_square() > 0 ? gradient
                                           : field.mesh.offset(edge.inside, edge.outside));
  });
}

}  // namespace

template <int dim>
std::vector<CutEdge> find_cut_edges(const FieldView<dim>& field, EdgeInterpolation interpolation) {
  std::vector<CutEdge> edges =
      parallel_collect<CutEdge>(field.band.size(), [&](Index row, auto& found) {
        const Index inside = field.band.vertex(row);
        if (field.is_inside(inside) && field.mesh.has_true_star(inside))
          for (const Index outside : field.mesh.neighbours(inside))
            if (!field.is_inside(outside) && field.band.contains(outside) &&
                field.mesh.has_true_star(outside))
              found.push_back({inside, outside, 0, no_index});
      });
  std::vector<double> smoothness(field.band.size());
  if (interpolation == EdgeInterpolation::cubic) {
    for (const CutEdge& edge : edges)
      smoothness[field.band.row(edge.inside)] = smoothness[field.band.row(edge.outside)] = 1;
    parallel_for(smoothness.size(), [&](Index row) {
      if (smoothness[row] > 0)
        smoothness[row] -= field.kink_weight_at(field.band.vertex(row));
    });
  }
  parallel_for(edges.size(), [&](std::size_t e) {
    CutEdge& edge = edges[e];
    edge.fraction = crossing(field, edge.inside, edge.outside,
                             std::min(smoothness[field.band.row(edge.inside)],
                                      smoothness[field.band.row(edge.outside)]));
  });
  return edges;
}

template <int dim>
void label_components(Front<dim>& front) {
  if (is_in_parts(front))
    return label_components_in_team(front);
  DisjointSets sets(front.points.size());
  for (const auto& facet : front.facets)
    for (int k = 1; k < dim; ++k)
      sets.join(facet[0], facet[k]);
  front.components.resize(front.points.size());
  for (Index p = 0; p < front.points.size(); ++p) {
    const Index first = sets.find(p);
    front.components[p] = first == p ? front.n_components++ : front.components[first];
  }
}

template <int dim>
const CutEdge& Front<dim>::cut_edge(Index inside, Index outside) const {
  const auto key = [](Index a, Index b) { return std::uint64_t{a} << 32 | b; };
  return *std::ranges::lower_bound(cut_edges, key(inside, outside), {}, [&](const CutEdge& edge) {
    return key(edge.inside, edge.outside);
  });
}

template <int dim>
double Front<dim>::measure(Index facet) const {
  // From edges, since copies of the corners would take most of the time.
  const auto edge = [&](int k) {
    return periodicity.offset(points[facets[facet][0]], points[facets[facet][k]]);
  };
  if constexpr (dim == 2)
    return edge(1).norm() * (is_axisymmetric ? girth(true, corners(facet)) : 1);
  else
    return dealii::cross_product_3d(edge(1), edge(2)).norm() / 2;
}

template <int dim>
Front<dim> front_through(const FieldView<dim>& field, std::vector<CutEdge>&& edges,
                         const std::vector<Tensor<1, dim>>& normals) {
  Front<dim> front;
  front.periodicity = field.mesh.periodicity();
  front.is_axisymmetric = field.mesh.is_axisymmetric();
  front.team = field.mesh.team();
  front.cut_edges = std::move(edges);
  weld(front.cut_edges);
  number_points(field, find_facets(field, front), front);
  place_points(field, normals, front);
  label_components(front);
  return front;
}

template <int dim>
Front<dim> extract_front(const Mesh<dim>& mesh, std::span<const double> phi) {
  return extract_front(Reconstruction<dim>(mesh, phi).view(), EdgeInterpolation::cubic);
}

template struct Front<2>;
template struct Front<3>;
template void label_components(Front<2>&);
template void label_components(Front<3>&);
template std::vector<CutEdge> find_cut_edges(const FieldView<2>&, EdgeInterpolation);
template Front<2> front_through(const FieldView<2>&, std::vector<CutEdge>&&,
                                const std::vector<Tensor<1, 2>>&);
template std::vector<CutEdge> find_cut_edges(const FieldView<3>&, EdgeInterpolation);
template Front<3> front_through(const FieldView<3>&, std::vector<CutEdge>&&,
                                const std::vector<Tensor<1, 3>>&);
template Front<2> extract_front(const Mesh<2>&, std::span<const double>);
template Front<3> extract_front(const Mesh<3>&, std::span<const double>);

}  // namespace isofront
