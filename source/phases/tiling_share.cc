#include "phases/tiling_share.h"

#include "mesh/nearby.h"
#include "mesh/partition.h"
#include "phases/wall_motion.h"

namespace isofront {
namespace {

// Their order settles ties, and so must not depend on how the mesh is shared out.
template <int dim>
void sort_walls(std::vector<Wall<dim>>& walls) {
  std::ranges::sort(walls, {}, [](const Wall<dim>& wall) {
    std::array<double, dim> centre{};
    centre_of(wall.corners).unroll(centre.begin(), centre.end());
    return std::pair(wall.sides, centre);
  });
}

template <int dim>
void archive_walls(std::vector<Wall<dim>>& walls, const Archive& archive) {
  archive("walls/corners", walls, &Wall<dim>::corners);
  archive("walls/sides", walls, &Wall<dim>::sides);
  archive("walls/sag", walls, &Wall<dim>::sag);
}

}  // namespace

template <int dim>
Tiling<dim> held_as(Tiling<dim> tiling, Held held) {
  if (held != Held::halo)
    tiling.walls = std::exchange(tiling.sharers, {}).joined(std::move(tiling.walls));
  sort_walls(tiling.walls);
  return tiling;
}

template <int dim>
Tiling<dim> with_halo(const Mesh<dim>& mesh, Tiling<dim> tiling, double reach) {
  if (tiling.sharers.is_alone())
    return tiling;
  std::erase_if(tiling.walls, [](const Wall<dim>& wall) { return !wall.is_own; });
  tiling.walls = items_within(mesh, mesh.partition().box.widened(reach), std::move(tiling.walls),
                              [](const Wall<dim>& wall) { return Box<dim>(wall.corners); });
  for (Wall<dim>& wall : tiling.walls)
    wall.is_own = member_at(mesh, centre_of(wall.corners)) == tiling.sharers.member();
  sort_walls(tiling.walls);
  return tiling;
}

template <int dim>
double wall_area(const Tiling<dim>& tiling,
                 const std::map<std::pair<Index, Index>, double>& factors) {
  double area = 0;
  for (const Wall<dim>& wall : tiling.walls)
    if (wall.is_own)
      area +=
          factor_of(factors, wall.sides[0], wall.sides[1]) * area_vector<dim>(wall.corners).norm();
  return tiling.sharers.sum(area);
}

template <int dim>
double longest_wall(const Tiling<dim>& tiling) {
  double square = 0;
  for (const Wall<dim>& wall : tiling.walls)
    for (int k = 0; k < dim; ++k)
      square = std::max(square, wall.corners[k].distance_square(wall.corners[(k + 1) % dim]));
  return std::sqrt(tiling.sharers.max(square));
}

template <int dim>
void save_walls(const Tiling<dim>& tiling, const Archive& archive) {
  std::vector<Wall<dim>> walls = tiling.walls;
  archive_walls(walls, tiling.sharers.is_alone() ? archive : archive.pieces()[0]);
}

template <int dim>
void load_walls(Tiling<dim>& tiling, const Archive& archive, Held held) {
  const bool is_whole = archive.has("walls/corners");
  tiling.walls.clear();
  tiling.sharers = archive.team();
  for (const Archive& piece : is_whole ? std::vector{archive} : archive.pieces()) {
    std::vector<Wall<dim>> walls;
    archive_walls(walls, piece);
    if (!is_whole || tiling.sharers.is_leader())
      tiling.walls.insert(tiling.walls.end(), walls.begin(), walls.end());
  }
  tiling = held_as(std::move(tiling), held);
}

#define ISOFRONT_INSTANTIATE(dim)                                                                  \
  template Tiling<dim> held_as(Tiling<dim>, Held);                                                 \
  template Tiling<dim> with_halo(const Mesh<dim>&, Tiling<dim>, double);                           \
  template double wall_area(const Tiling<dim>&, const std::map<std::pair<Index, Index>, double>&); \
  template double longest_wall(const Tiling<dim>&);                                                \
  template void save_walls(const Tiling<dim>&, const Archive&);                                    \
  template void load_walls(Tiling<dim>&, const Archive&, Held);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
