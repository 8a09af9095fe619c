#include "phases/wall_motion.h"

#include "base/parallel.h"
#include "geometry/front/tense_mesh.h"
#include "mesh/nearby.h"
#include "mesh/partition.h"
#include "phases/tiling_share.h"
#include "phases/wall_contacts.h"

namespace isofront {
namespace {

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
                           const Regions<dim>& regions, double finest, const Box<dim>& box) {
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
  if (!tiling.sharers.is_alone())
    walls.share = share_by_place(mesh, walls.nodes);
  hold_on_boundary(mesh, tiling.labels, box, corners, nodes, walls);
  move_onto_interfaces(tiling.walls, walls);
  return walls;
}

/// Twice two half steps, less one whole step, is of second order, and still damps all ripples.
template <int dim>
std::vector<Tensor<1, dim>> ways_of(const TenseMesh<dim>& walls, double duration,
                                    const std::vector<double>& gains) {
  using Vectors = std::vector<Tensor<1, dim>>;
  const auto after = [&](Vectors start, double share) {
    std::vector<double> own_gains = gains;
    for (double& gain : own_gains)
      gain *= share;
    std::ranges::transform(start, walls.step(start, share * duration, own_gains), start.begin(),
                           std::plus<>());
    return start;
  };
  const Vectors none(walls.nodes.size());
  Vectors halves;
  Vectors whole;
  const auto take_halves = [&] { halves = after(after(none, 0.5), 0.5); };
  const auto take_whole = [&] { whole = after(none, 1); };
  if (walls.share.team().is_alone()) {
    parallel_invoke(take_halves, take_whole);
  } else {
    take_halves();
    take_whole();
  }
  for (Index node = 0; node < halves.size(); ++node)
    halves[node] = 2 * halves[node] - whole[node];
  return halves;
}

}  // namespace

template <int dim>
Tiling<dim> moved_by_tension(const Mesh<dim>& mesh, Tiling<dim> tiling, const Regions<dim>& regions,
                             const std::vector<double>& wanted, double finest, double duration,
                             double diffusion_number) {
  const double overlap = 6 * longest_wall(tiling);
  if (overlap == 0)
    return tiling;
  tiling = with_halo(mesh, std::move(tiling), overlap);
  const Box<dim> box =
      tiling.sharers.is_alone() ? Box<dim>::everything() : mesh.partition().box.widened(overlap);
  TenseMesh<dim> walls = tense_walls(mesh, tiling, regions, finest, box);
  // The drag slows a junction by the root of its product with the duration, which so falls as h.
  // On a curve it is too small to matter.
  if constexpr (dim == 3)
    walls.sliding_drag /= std::max(1.0, diffusion_number);
  std::vector<double> gains(wanted.size());
  std::ranges::transform(wanted, tiling.volumes, gains.begin(), std::minus<>());
  std::vector<Tensor<1, dim>> ways = ways_of(walls, duration, gains);
  const DentStop<dim> dents(mesh, box, finest);
  constexpr int most_tries = 4;  // A node that is stopped may send its neighbours farther.
  for (int k = 0; k < most_tries && dents.stop(ways, walls); ++k)
    ways = ways_of(walls, duration, gains);
  for (std::size_t w = 0; w < tiling.walls.size(); ++w)
    std::ranges::transform(walls.facets[w].nodes, tiling.walls[w].ways.begin(),
                           [&](Index node) { return ways[node]; });
  return tiling;
}

#define ISOFRONT_INSTANTIATE(dim)                                                           \
  template Tiling<dim> moved_by_tension(const Mesh<dim>&, Tiling<dim>, const Regions<dim>&, \
                                        const std::vector<double>&, double, double, double);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
