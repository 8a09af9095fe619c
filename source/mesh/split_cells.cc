#include "mesh/split_cells.h"

#include "base/message.h"

#include <algorithm>

namespace isofront {
namespace {

/// Along a direction that no grid has, so that all cells of a regular one are split alike.
template <int dim>
auto by_height(const std::vector<Point<dim>>& points) {
  return [&points](Index vertex) {
    constexpr std::array direction = {1.0, 1.0471975511965976, 1.1892071150027210};
    double height = 0;
    for (int d = 0; d < dim; ++d)
      height += direction[d] * points[vertex][d];
    return std::pair(height, vertex);
  };
}

const std::vector<std::vector<int>>& faces_of_solid(std::size_t n_vertices) {
  static const std::map<std::size_t, std::vector<std::vector<int>>> faces = {
      {5, {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
      {6, {{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
      {8, {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}};
  if (!faces.contains(n_vertices))
    throw InputError(message("a cell in 3D has 4, 5, 6 or 8 vertices, and not ", n_vertices));
  return faces.at(n_vertices);
}

// In the plane no neighbour shares the diagonal, so a clearly shorter one is taken.
void split_quadrilateral(const std::vector<Point<2>>& points, std::span<const Index> cell,
                         std::vector<Cell<2>>& simplices) {
  if (cell.size() != 4)
    throw InputError(message("a cell in 2D has 3 or 4 vertices, and not ", cell.size()));
  auto first = std::ranges::min_element(cell, {}, by_height(points)) - cell.begin();
  const auto corner = [&](int k) { return cell[(first + k) % 4]; };
  const auto diagonal = [&](int k) { return points[corner(k)].distance(points[corner(k + 2)]); };
  if (diagonal(1) < 0.99 * diagonal(0))
    ++first;
  simplices.push_back({corner(0), corner(1), corner(2)});
  simplices.push_back({corner(0), corner(2), corner(3)});
}

}  // namespace

template <int dim>
std::vector<std::array<Index, dim>> split_face(const std::vector<Point<dim>>& points,
                                               std::vector<Index> face) {
  std::rotate(face.begin(), std::ranges::min_element(face, {}, by_height(points)), face.end());
  std::vector<std::array<Index, dim>> parts(face.size() + 1 - dim);
  for (std::size_t part = 0; part < parts.size(); ++part)
    for (int k = 0; k < dim; ++k)
      parts[part][k] = face[k == 0 ? 0 : part + k];
  return parts;
}

template <int dim>
void split_cell(const std::vector<Point<dim>>& points, std::span<const Index> cell,
                std::vector<Cell<dim>>& simplices) {
  if (cell.size() == dim + 1) {
    std::ranges::copy(cell, simplices.emplace_back().begin());
  } else if constexpr (dim == 2) {
    split_quadrilateral(points, cell, simplices);
  } else {
    const auto& faces = faces_of_solid(cell.size());
    const Index apex = *std::ranges::min_element(cell, {}, by_height(points));
    for (const std::vector<int>& slots : faces) {
      std::vector<Index> face(slots.size());
      std::ranges::transform(slots, face.begin(), [&](int slot) { return cell[slot]; });
      if (std::ranges::count(face, apex) == 0)
        for (const auto& [a, b, c] : split_face(points, face))
          simplices.push_back({apex, a, b, c});
    }
  }
}

#define ISOFRONT_INSTANTIATE(dim)                                                                  \
  template void split_cell<dim>(const std::vector<Point<(dim)>>&, std::span<const Index>,          \
                                std::vector<Cell<(dim)>>&);                                        \
  template std::vector<std::array<Index, (dim)>> split_face<dim>(const std::vector<Point<(dim)>>&, \
                                                                 std::vector<Index>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
