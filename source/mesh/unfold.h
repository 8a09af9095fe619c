#pragma once

#include <isofront/mesh/mesh.h>

#include <map>
#include <numeric>
#include <vector>

namespace isofront {

/// Simplices whose corners are points of their own, and not images.
template <int dim, std::size_t n>
struct Unfolded {
  std::vector<Point<dim>> points;
  std::vector<std::array<Index, n>> cells;
  std::vector<Index> originals;  ///< For each point, the one of which it is an image.
};

/// Cuts a mesh or a front open along its periodic sides. The new points come last.
template <int dim, std::size_t n>
Unfolded<dim, n> unfold(const Periodicity<dim>& periodicity, const std::vector<Point<dim>>& points,
                        std::vector<std::array<Index, n>> cells) {
  Unfolded<dim, n> result{points, std::move(cells), std::vector<Index>(points.size())};
  std::iota(result.originals.begin(), result.originals.end(), 0);
  if (!periodicity.repeats())
    return result;

  std::map<std::pair<Index, int>, Index> images;
  for (std::array<Index, n>& cell : result.cells) {
    std::array<Point<dim>, n> corners;
    for (std::size_t k = 0; k < n; ++k)
      corners[k] = points[cell[k]];
    corners = periodicity.joined(corners);
    for (std::size_t k = 0; k < n; ++k) {
      int shift = 0;  // A digit of -1, 0 or 1 for each direction, to the base 3.
      for (int d = 0; d < dim; ++d)
        if (periodicity.period(d) > 0)
          shift = 3 * shift + static_cast<int>(std::round((corners[k][d] - points[cell[k]][d]) /
                                                          periodicity.period(d)));
      if (shift == 0)
        continue;
      const auto [image, is_new] = images.try_emplace({cell[k], shift}, result.points.size());
      if (is_new) {
        result.points.push_back(corners[k]);
        result.originals.push_back(cell[k]);
      }
      cell[k] = image->second;
    }
  }
  return result;
}

/// The same with only the points that the cells use.
template <int dim, std::size_t n>
Unfolded<dim, n> unfold_used(const Periodicity<dim>& periodicity,
                             const std::vector<Point<dim>>& all_points,
                             std::vector<std::array<Index, n>> cells) {
  std::vector<Index> numbers(all_points.size(), no_index);
  for (const auto& cell : cells)
    for (const Index point : cell)
      numbers[point] = 0;
  std::vector<Index> used;
  std::vector<Point<dim>> points;
  for (Index point = 0; point < numbers.size(); ++point)
    if (numbers[point] != no_index) {
      numbers[point] = static_cast<Index>(used.size());
      used.push_back(point);
      points.push_back(all_points[point]);
    }
  for (auto& cell : cells)
    for (Index& point : cell)
      point = numbers[point];
  Unfolded<dim, n> result = unfold(periodicity, points, std::move(cells));
  for (Index& original : result.originals)
    original = used[original];
  return result;
}

/// The same for some cells of a mesh.
template <int dim>
Unfolded<dim, dim + 1> unfold_part(const Mesh<dim>& mesh, const std::vector<Index>& cells) {
  std::vector<Cell<dim>> corners(cells.size());
  std::ranges::transform(cells, corners.begin(), [&](Index cell) { return mesh.cell(cell); });
  return unfold_used(mesh.periodicity(), mesh.points(), std::move(corners));
}

}  // namespace isofront
