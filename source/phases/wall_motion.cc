#include "phases/wall_motion.h"

#include "base/parallel.h"
#include "geometry/front/tense_mesh.h"
#include "geometry/search/point_tree.h"
#include "mesh/closest_on_facet.h"
#include "mesh/nearby.h"
#include "mesh/partition.h"
#include "phases/tiling_share.h"

namespace isofront {
namespace {

/// The nodes on the boundary may only slide along it.
template <int dim>
void hold_on_boundary(const Mesh<dim>& mesh, const std::vector<Index>& labels, const Box<dim>& box,
                      const std::vector<Point<dim>>& corners, const std::vector<Index>& nodes,
                      TenseMesh<dim>& walls) {
  const auto is_mixed = [&](Index cell) {
    const Cell<dim>& own = mesh.cell(cell);
    return std::ranges::any_of(own, [&](Index v) { return labels[v] != labels[own[0]]; });
  };
  const PointTree<dim> tree(corners, mesh.periodicity());
  for (const FacetCorners<dim>& face : boundary_faces_within<dim>(mesh, box, is_mixed)) {
    const double reach = face[0].distance(face[1]) + face[0].distance(face[dim - 1]);
    tree.for_points_near(mesh.periodicity().wrap(face[0]), reach, [&](Index c, double) {
      const Point<dim> x = mesh.periodicity().image_near(corners[c], face[0]);
      if (point_at(face, closest_weights(face, x)).distance(x) < 1e-6 * reach)
        walls.hold(nodes[c], unit(area_vector<dim>(face)));
    });
  }
}

/// By the sags at their corners, in the sense of least squares.
template <int dim>
void move_onto_interfaces(const std::vector<Wall<dim>>& walls, TenseMesh<dim>& mesh) {
  constexpr double anchor = 1e-3;  // Holds a node along its walls.
  std::vector<Tensor<2, dim>> normals(mesh.nodes.size());
  std::vector<Tensor<1, dim>> pulls(mesh.nodes.size());
  for (std::size_t w = 0; w < walls.size(); ++w)
    for (int k = 0; k < dim; ++k) {
      const Tensor<1, dim> normal = unit(area_vector<dim>(walls[w].corners));
      const Index node = mesh.facets[w].nodes[k];
      normals[node] += dealii::outer_product(normal, normal);
      for (int d = 0; d < dim; ++d)
        normals[node][d][d] += anchor;
      pulls[node] += (mesh.periodicity.offset(mesh.nodes[node], walls[w].corners[k]) * normal -
                      walls[w].sag[k][k]) *
                     normal;
    }
  for (Index node = 0; node < pulls.size(); ++node)
    mesh.nodes[node] += dealii::invert(normals[node] + 1e3 * mesh.across[node]) * pulls[node];
}

template <int dim>
TenseMesh<dim> tense_walls(const Mesh<dim>& mesh, const Tiling<dim>& tiling,
                           const Regions<dim>& regions, double finest, double overlap) {
  std::vector<Point<dim>> corners;
  for (const Wall<dim>& wall : tiling.walls)
    for (const Point<dim>& corner : wall.corners)
      corners.push_back(mesh.periodicity().wrap(corner));
  TenseMesh<dim> walls{.periodicity = mesh.periodicity(), .keeps_volume = regions.keeps_volume};
  const std::vector<Index> nodes = walls.weld(corners, finest);
  for (std::size_t w = 0; w < tiling.walls.size(); ++w) {
    const auto [a, b] = tiling.walls[w].sides;
    auto& facet = walls.facets.emplace_back();
    facet = {{},
             factor_of(regions.tensions, a, b),
             regions.curvature_coefficient * factor_of(regions.mobilities, a, b),
             {a, b}};
    std::copy_n(&nodes[dim * w], dim, facet.nodes.begin());
  }
  Box<dim> box = Box<dim>::everything();
  if (!tiling.sharers.is_alone()) {
    walls.share = share_by_place(mesh, walls.nodes);
    box = mesh.partition().box.widened(overlap);
  }
  hold_on_boundary(mesh, tiling.labels, box, corners, nodes, walls);
  move_onto_interfaces(tiling.walls, walls);
  return walls;
}

}  // namespace

// Twice two half steps, less one whole step, is of second order, and still damps all ripples.
template <int dim>
Tiling<dim> moved_by_tension(const Mesh<dim>& mesh, Tiling<dim> tiling, const Regions<dim>& regions,
                             const std::vector<double>& wanted, double finest, double duration,
                             double diffusion_number) {
  const double overlap = 6 * longest_wall(tiling);
  if (overlap == 0)
    return tiling;
  tiling = with_halo(mesh, std::move(tiling), overlap);
  TenseMesh<dim> walls = tense_walls(mesh, tiling, regions, finest, overlap);
  // The drag slows a junction by the root of its product with the duration, which so falls as h.
  // On a curve it is too small to matter.
  if constexpr (dim == 3)
    walls.sliding_drag /= std::max(1.0, diffusion_number);
  const auto step = [&](const std::vector<Tensor<1, dim>>& shifts, double share) {
    std::vector<double> gains(wanted.size());
    for (std::size_t phase = 0; phase < gains.size(); ++phase)
      gains[phase] = share * (wanted[phase] - tiling.volumes[phase]);
    return walls.step(shifts, share * duration, gains);
  };
  const std::vector<Tensor<1, dim>> none(walls.nodes.size());
  std::vector<Tensor<1, dim>> whole;
  std::vector<Tensor<1, dim>> first;
  std::vector<Tensor<1, dim>> second;
  const auto take_halves = [&] { second = step(first = step(none, 0.5), 0.5); };
  const auto take_whole = [&] { whole = step(none, 1); };
  if (tiling.sharers.is_alone()) {
    parallel_invoke(take_halves, take_whole);
  } else {
    take_halves();
    take_whole();
  }
  for (std::size_t w = 0; w < tiling.walls.size(); ++w)
    std::ranges::transform(walls.facets[w].nodes, tiling.walls[w].ways.begin(), [&](Index node) {
      return 2 * (first[node] + second[node]) - whole[node];
    });
  return tiling;
}

#define ISOFRONT_INSTANTIATE(dim)                                                           \
  template Tiling<dim> moved_by_tension(const Mesh<dim>&, Tiling<dim>, const Regions<dim>&, \
                                        const std::vector<double>&, double, double, double);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
