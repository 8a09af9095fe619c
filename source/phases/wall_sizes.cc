#include "phases/wall_sizes.h"

#include <map>

namespace isofront {

// A chord of the length h lies  kappa h^2 / 8  from its arc. That is to be a quarter of the
// tolerance, since the errors of the cycles add up.
template <int dim>
std::vector<double> wall_sizes(const Mesh<dim>& mesh, const Tiling<dim>& tiling,
                               const std::vector<CutEdge>& edges, double tolerance, double finest) {
  struct Chords {
    double gaps = 0;
    double squares = 0;
  };
  std::map<std::array<Index, 2>, Chords> interfaces;
  std::vector<double> areas(tiling.volumes.size());
  for (const Wall<dim>& wall : tiling.walls) {
    const double area = area_vector<dim>(wall.corners).norm();
    for (const Index phase : wall.sides)
      areas[phase] += area;
    Chords& chords = interfaces[wall.sides];
    for (int p = 0; p < dim; ++p)
      for (int q = 0; q < p; ++q) {
        chords.gaps +=
            area * std::abs(wall.sag[p][p] + wall.sag[q][q] - wall.sag[p][q] - wall.sag[q][p]) / 4;
        chords.squares += area * wall.corners[p].distance_square(wall.corners[q]);
      }
  }
  tiling.sharers.sum_each(areas);
  const std::vector<std::pair<std::array<Index, 2>, Chords>> own(interfaces.begin(),
                                                                 interfaces.end());
  interfaces.clear();
  for (const auto& [sides, part] : tiling.sharers.joined(own))
    interfaces[sides] = {interfaces[sides].gaps + part.gaps,
                         interfaces[sides].squares + part.squares};

  std::vector<double> sizes;
  for (const CutEdge& edge : edges) {
    const std::array sides = {tiling.labels[edge.inside], tiling.labels[edge.outside]};
    double size = 2 * mesh.size_at(edge.inside);  // The estimate holds no farther.
    if (const auto found = interfaces.find(sides);
        found != interfaces.end() && found->second.gaps > 0)
      size = std::min(size, std::sqrt(tolerance / 4 * found->second.squares / found->second.gaps));
    for (const Index phase : sides)
      if (areas[phase] > 0)
        size = std::min(size, 2 * dim * tiling.volumes[phase] / areas[phase] / 10);
    sizes.push_back(std::max(size, finest));
  }
  return sizes;
}

template std::vector<double> wall_sizes(const Mesh<2>&, const Tiling<2>&,
                                        const std::vector<CutEdge>&, double, double);
template std::vector<double> wall_sizes(const Mesh<3>&, const Tiling<3>&,
                                        const std::vector<CutEdge>&, double, double);

}  // namespace isofront
