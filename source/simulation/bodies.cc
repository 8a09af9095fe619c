#include "simulation/bodies.h"

#include "geometry/cutting/cut_simplex.h"
#include "geometry/front/front_share.h"
#include "mesh/regions.h"

namespace isofront {
namespace {

template <int dim>
std::vector<double> volumes_of(const Regions& regions, const LevelSet<dim>& level_set) {
  const Mesh<dim>& mesh = level_set.mesh();
  const std::span<const double> phi = level_set.field().values;
  std::vector<double> volumes(regions.count);
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    if (!mesh.owns_cell(c))
      continue;
    std::array<Index, 2> own{};
    for (const Index vertex : mesh.cell(c))
      own[phi[vertex] < 0 ? 0 : 1] = regions.of_vertices[vertex];
    Cell<dim> vertices = mesh.cell(c);
    Corners<dim> corners = mesh.corners(c);
    if constexpr (dim == 3)
      order_for_shorter_diagonal(phi, fractions_of(*level_set.front()), vertices, corners);
    split_simplex(phi, fractions_of(*level_set.front()), vertices, corners,
                  [&](const Corners<dim>& piece, bool is_inside) {
                    volumes[own[is_inside ? 0 : 1]] +=
                        std::abs(signed_volume<dim>(piece)) * girth(mesh.is_axisymmetric(), piece);
                  });
  }
  mesh.team().sum_each(volumes);
  return volumes;
}

template <int dim>
std::vector<Index> open_flags(const Regions& regions, const Mesh<dim>& mesh,
                              const std::vector<int>& entities) {
  std::vector<double> openings(regions.count);
  for (const CellFace& face : mesh.boundary_faces())
    if (mesh.owns_cell(face.cell) && std::ranges::count(entities, mesh.entity(face)) > 0)
      for (const Index vertex : face_of(mesh.cell(face.cell), face.face))
        ++openings[regions.of_vertices[vertex]];
  mesh.team().sum_each(openings);
  std::vector<Index> flags(openings.size());
  std::ranges::transform(openings, flags.begin(), [](double n) { return n > 0 ? 1 : 0; });
  return flags;
}

}  // namespace

template <int dim>
Bodies<dim>::Bodies(const LevelSet<dim>& level_set) {
  const Regions regions = connected_regions(level_set.mesh(), level_set.field().values);
  const Front<dim>& front = *level_set.front();
  volumes = volumes_of(regions, level_set);
  are_open = open_flags(regions, level_set.mesh(), level_set.setup().motion.open_entities);
  beside = at_points(front, [&](Index p) {
    const CutEdge& edge = front.edge_of(p);
    return Pair{regions.of_vertices[edge.inside], regions.of_vertices[edge.outside]};
  });
  areas.resize(size());
  are_inside.resize(size());
  const std::vector<double> measures = point_measures(front);
  const IndexRange points = counted_points(front);
  std::map<Pair, double> own;
  for (Index p = points.first; points.contains(p); ++p)
    own[beside[p]] += measures[p];
  for (const auto& [sides, area] :
       sharers_of(front).joined(std::vector<std::pair<Pair, double>>(own.begin(), own.end()))) {
    borders[sides] += area;
    for (const Index body : sides)
      areas[body] += area;
    are_inside[sides[0]] = true;
  }
}

// The bodies and their borders make a graph. Along a tree in it, each makes up for its deficit at
// its border towards the root, which is an open or else the largest outer body.
template <int dim>
auto Bodies<dim>::shifts_for(std::vector<double> deficits, double longest) const
    -> std::map<Pair, double> {
  std::vector<Index> roots(size());
  std::iota(roots.begin(), roots.end(), 0);
  std::ranges::sort(roots, std::greater<>(),
                    [&](Index b) { return std::tuple(!are_inside[b], are_open[b], volumes[b]); });
  std::map<Pair, double> shifts;
  std::vector<std::vector<Index>> neighbours(size());
  for (const auto& [sides, area] : borders) {
    shifts[sides] = 0;
    for (const int side : {0, 1})
      neighbours[sides[side]].push_back(sides[1 - side]);
  }

  std::vector<Index> parents(size(), no_index);
  std::vector<Index> order;
  std::size_t next = 0;
  for (const Index root : roots) {
    if (parents[root] != no_index)
      continue;
    order.push_back(parents[root] = root);
    for (; next < order.size(); ++next)
      for (const Index other : neighbours[order[next]])
        if (parents[other] == no_index) {
          parents[other] = order[next];
          order.push_back(other);
        }
  }
  std::ranges::reverse(order);
  for (const Index body : order)
    if (const Index parent = parents[body]; parent != body) {
      const Pair sides = are_inside[body] ? Pair{body, parent} : Pair{parent, body};
      const double area = borders.at(sides);
      const double growth = area > 0 ? std::clamp(deficits[body] / area, -longest, longest) : 0;
      shifts[sides] = are_inside[body] ? growth : -growth;
      deficits[parent] += growth * area;
    }
  return shifts;
}

template struct Bodies<2>;
template struct Bodies<3>;

}  // namespace isofront
