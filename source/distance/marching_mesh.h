#pragma once

#include <isofront/mesh/mesh.h>

#include "mesh/simplex.h"

namespace isofront {

/// Simplices of dimension `dim` in a space that may have one more: what marching needs of a mesh.
template <int dim, int spacedim>
struct MarchingMesh {
  using Vector = Tensor<1, spacedim>;

  MarchingMesh(const std::vector<Point<spacedim>>& its_points,
               const std::vector<Cell<dim>>& its_cells)
      : points(its_points),
        cells(its_cells),
        cells_at_(Adjacency::elements_at_vertices(cells, points.size())) {
    for (Index vertex = 0; vertex < points.size(); ++vertex) {
      std::vector<Index>& entries = neighbours_.entries;
      const auto start = std::ssize(entries);
      for (const Index cell : cells_at_[vertex])
        std::ranges::copy(others_of(cells[cell], vertex), std::back_inserter(entries));
      std::sort(entries.begin() + start, entries.end());
      entries.erase(std::unique(entries.begin() + start, entries.end()), entries.end());
      neighbours_.offsets.push_back(entries.size());
    }
  }

  explicit MarchingMesh(const Mesh<spacedim>& mesh) requires(dim == spacedim)
      : points(mesh.points()),
        cells(mesh.cells()),
        periodicity(mesh.periodicity()),
        share(mesh.share()),
        mesh_(&mesh) {}

  std::span<const Index> cells_at(Index vertex) const {
    return mesh_ != nullptr ? mesh_->cells_at(vertex) : cells_at_[vertex];
  }

  /// In ascending order.
  std::span<const Index> neighbours(Index vertex) const {
    return mesh_ != nullptr ? mesh_->neighbours(vertex) : neighbours_[vertex];
  }

  /// Whether a cell has an owned corner, and so is one of the true mesh.
  bool is_near(Index cell) const {
    return std::ranges::any_of(cells[cell], [&](Index vertex) { return share.owns(vertex); });
  }

  Vector offset(Index from, Index to) const { return periodicity.offset(points[from], points[to]); }

  std::array<Point<spacedim>, dim + 1> corners(Index cell) const {
    std::array<Point<spacedim>, dim + 1> result;
    for (int k = 0; k <= dim; ++k)
      result[k] = points[cells[cell][k]];
    return periodicity.joined(result);
  }

  /// The gradients, within a cell, of its barycentric coordinates.
  std::array<Vector, dim + 1> hats(Index cell) const {
    std::array<Vector, dim> edges;
    Tensor<2, dim> gram;
    for (int i = 0; i < dim; ++i) {
      edges[i] = offset(cells[cell][0], cells[cell][i + 1]);
      for (int j = 0; j <= i; ++j)
        gram[i][j] = gram[j][i] = edges[i] * edges[j];
    }
    const Tensor<2, dim> inverse = dealii::invert(gram);
    std::array<Vector, dim + 1> result;
    for (int i = 0; i < dim; ++i) {
      for (int j = 0; j < dim; ++j)
        result[i + 1] += inverse[i][j] * edges[j];
      result[0] -= result[i + 1];
    }
    return result;
  }

  const std::vector<Point<spacedim>>& points;
  const std::vector<Cell<dim>>& cells;
  Periodicity<spacedim> periodicity;
  Share share;

 private:
  const Mesh<spacedim>* mesh_ = nullptr;  // It has the next two, unless this is a surface.
  Adjacency cells_at_;
  Adjacency neighbours_;
};

/// A place in a cell of a MarchingMesh.
template <int dim, int spacedim>
struct Place {
  Point<spacedim> point;
  Index cell = no_index;
  std::array<double, dim + 1> weights{};
};

}  // namespace isofront
