#pragma once

#include "fem/linear_system.h"
#include "mesh/point_location.h"

namespace isofront {

// The square of the difference between the polynomials of two cells, over both (Preuss 2018). It
// gives a sliver of one side the control that a whole cell has.

/// The cut cells with their neighbours that touch one side.
template <int dim>
std::vector<CellPair> ghost_pairs(const CutCells<dim>& cells, Side side) {
  return parallel_collect<CellPair>(cells.mesh().n_cells(), [&](Index cell, auto& pairs) {
    for (int k = 0; k <= dim && cells.side(cell) == Side::cut; ++k)
      if (const Index other = cell_across(cells.mesh(), cell, k);
          other != no_index &&
          (cells.side(other) == side || (cells.side(other) == Side::cut && other > cell)))
        pairs.push_back({cell, other});
  });
}

/// `factors(values, h_square)` gives its coefficient at the points of a quadrature.
template <int dim, typename Factors>
void add_ghost_penalty(const CutCells<dim>& cells, const CellPair& pair, int degree,
                       const Factors& factors, typename LinearSystem<dim>::Local& local) {
  const std::array maps = {CellMap<dim>(cells.mesh(), pair[0]),
                           CellMap<dim>(cells.mesh(), pair[1])};
  const double h_square = maps[0].lowest_altitude() * maps[1].lowest_altitude();
  const int count = n_cell_nodes<dim>(degree);
  std::vector<double> jumps(local.size);
  for (const int own : {0, 1}) {
    const CellValues<dim> values(maps[own], degree,
                                 cells.quadrature(pair[own], Side::both, 2 * degree));
    const std::vector<double> coefficients = factors(values, h_square);
    for (std::size_t q = 0; q < values.size(); ++q) {
      const Shapes<dim> beyond(degree, maps[1 - own],
                               barycentric(maps[1 - own].to_unit(values.points[q])));
      for (int n = 0; n < count; ++n) {
        jumps[own * count + n] = values.shapes[q].values[n];
        jumps[(1 - own) * count + n] = -beyond.values[n];
      }
      for (int i = 0; i < local.size; ++i)
        for (int j = 0; j < local.size; ++j)
          local(i, j) += coefficients[q] * values.weights[q] * jumps[i] * jumps[j];
    }
  }
}

}  // namespace isofront
