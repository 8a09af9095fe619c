#pragma once

#include <isofront/mesh/mesh.h>

#include "base/parallel.h"
#include "mesh/simplex.h"

namespace isofront {

/// Lets values in cells travel as values at vertices do, between members and into checkpoints. Each
/// vertex has the same number of slots, for the cells of which it is the lowest vertex.
template <int dim>
class CellSlots {
 public:
  /// `mesh` must outlive this object. All members must make it.
  CellSlots(const Mesh<dim>& mesh, std::size_t cell_width) : mesh_(mesh), cell_width_(cell_width) {
    slots_ = static_cast<std::size_t>(mesh.team().max(parallel_max(mesh.n_vertices(), [&](Index v) {
      return mesh.owns(v) ? static_cast<double>(cells_of(v).size()) : 0;
    })));
  }

  std::size_t width() const { return slots_ * cell_width_; }

  std::vector<double> at_vertices(const std::vector<double>& in_cells) const {
    std::vector<double> table(mesh_.n_vertices() * width());
    for_slots([&](std::size_t slot, std::size_t cell) {
      std::copy_n(&in_cells[cell], cell_width_, &table[slot]);
    });
    return table;
  }

  std::vector<double> in_cells(const std::vector<double>& table) const {
    std::vector<double> values(mesh_.n_cells() * cell_width_);
    for_slots([&](std::size_t slot, std::size_t cell) {
      std::copy_n(&table[slot], cell_width_, &values[cell]);
    });
    return values;
  }

 private:
  std::vector<Index> cells_of(Index vertex) const {
    std::vector<Index> cells;
    for (const Index cell : mesh_.cells_at(vertex))
      if (std::ranges::min(mesh_.cell(cell)) == vertex)
        cells.push_back(cell);
    std::ranges::sort(cells, {}, [&](Index cell) { return mesh_.cell(cell); });
    return cells;
  }

  template <typename Visit>
  void for_slots(const Visit& visit) const {
    parallel_for(mesh_.n_vertices(), [&](Index vertex) {
      const std::vector<Index> cells = cells_of(vertex);
      for (std::size_t slot = 0; slot < std::min(slots_, cells.size()); ++slot)
        visit(vertex * width() + slot * cell_width_, cells[slot] * cell_width_);
    });
  }

  const Mesh<dim>& mesh_;
  std::size_t cell_width_;
  std::size_t slots_;
};

}  // namespace isofront
