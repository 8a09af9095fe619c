#pragma once

#include <isofront/fem/nodal_field.h>

#include "base/describe.h"
#include "fem/node_mesh.h"
#include "geometry/search/surface_locator.h"
#include "mesh/cell_error.h"
#include "mesh/described_points.h"
#include "mesh/split_cells.h"

// Meshes from a caller's arrays, with the way between its order of points and theirs. All throw
// InputError.
namespace isofront::python {

/// Cells of one kind, one after the other.
struct CellBlock {
  std::vector<std::int64_t> vertices;
  std::size_t width;
};

/// Calls `visit(vertices)` for each cell.
template <int dim, typename Visit>
void for_cells(const std::vector<Point<dim>>& points, const std::vector<CellBlock>& blocks,
               const Visit& visit) {
  for (const Point<dim>& point : points)
    if (!std::isfinite(point.norm_square()))
      throw InputError("a point has a coordinate that is not finite");
  for (const auto& [vertices, width] : blocks)
    for (std::size_t first = 0; first < vertices.size(); first += width) {
      std::vector<Index> cell;
      for (const std::int64_t vertex : std::span(vertices).subspan(first, width)) {
        if (vertex < 0 || vertex >= std::ssize(points))
          throw InputError(message("a cell has the vertex ", vertex, ", but there are ",
                                   points.size(), " points, counted from 0"));
        if (std::ranges::count(cell, vertex) > 0)
          throw InputError(message("a cell has the vertex ", vertex, " twice"));
        cell.push_back(static_cast<Index>(vertex));
      }
      visit(cell);
    }
}

template <int dim>
class UserMesh {
 public:
  static constexpr int spacedim = dim;

  UserMesh(std::vector<Point<dim>> points, const std::vector<CellBlock>& blocks)
      : points_(std::move(points)), mesh_(split(blocks)) {}

  const Mesh<dim>& mesh() const { return mesh_; }

  /// From `width` values for each point to those for each vertex.
  std::vector<double> taken(const std::vector<double>& values, std::size_t width = 1) const {
    if (values.size() != points_.size() * width)
      throw InputError(
          message("there are ", values.size() / width, " values for ", points_.size(), " points"));
    std::vector<double> result(mesh_.n_vertices() * width);
    for (std::size_t p = 0; p < points_.size(); ++p)
      if (vertices_[p] != no_index)
        std::copy_n(&values[p * width], width, &result[vertices_[p] * width]);
    return result;
  }

  /// The other way. Points that no cell uses, such as the middles of edges, are interpolated.
  std::vector<double> returned(const std::vector<double>& values) const {
    std::vector<Point<dim>> unused;
    for (std::size_t p = 0; p < points_.size(); ++p)
      if (vertices_[p] == no_index)
        unused.push_back(points_[p]);
    const std::vector<double> others =
        unused.empty() ? values : NodalField<dim>(mesh_, values).at(unused);
    std::vector<double> result(points_.size());
    auto next = others.begin();
    for (std::size_t p = 0; p < points_.size(); ++p)
      result[p] = vertices_[p] == no_index ? *next++ : values[vertices_[p]];
    return result;
  }

  /// Interpolates values at the caller's points.
  NodalField<dim> field(const std::vector<double>& values, int width) const {
    return {std::make_shared<const detail::NodeMesh<dim>>(mesh_), 1, width, taken(values, width)};
  }
  ScalarFunction<dim> function(const std::vector<double>& values) const {
    return field(values, 1).function();
  }

 private:
  Mesh<dim> split(const std::vector<CellBlock>& blocks) {
    MeshDescription<dim> description{points_, {}};
    std::vector<std::size_t> origins;
    for_cells(points_, blocks, [&](const std::vector<Index>& cell) {
      const std::size_t number = origins.empty() ? 0 : origins.back() + 1;
      split_cell<dim>(points_, cell, description.cells);
      origins.resize(description.cells.size(), number);
    });
    try {
      Mesh<dim> mesh(description);
      vertices_ = vertices_of_points(mesh, description);
      return mesh;
    } catch (const CellError& error) {
      throw error.as_element(origins[error.cell()]);
    }
  }

  std::vector<Point<dim>> points_;
  std::vector<Index> vertices_;
  Mesh<dim> mesh_;
};

/// Triangles or quadrilaterals in space.
class UserSurface {
 public:
  static constexpr int spacedim = 3;

  UserSurface(std::vector<Point<3>> points, const std::vector<CellBlock>& blocks)
      : points_(std::move(points)) {
    std::vector<Index> vertices(points_.size(), no_index);
    for_cells(points_, blocks, [&](const std::vector<Index>& cell) {
      for (Cell<2> triangle : split_face(points_, cell)) {
        for (Index& corner : triangle) {
          if (vertices[corner] == no_index) {
            vertices[corner] = static_cast<Index>(originals_.size());
            originals_.push_back(corner);
            surface_.points.push_back(points_[corner]);
          }
          corner = vertices[corner];
        }
        surface_.cells.push_back(triangle);
      }
    });
    if (surface_.cells.empty())
      throw InputError("the mesh has no cells");
    locator_ = std::make_shared<const SurfaceLocator>(surface_.points, surface_.cells);
  }

  const SurfaceMesh& mesh() const { return surface_; }

  std::vector<double> returned(const std::vector<double>& values) const {
    std::vector<double> result(points_.size(), NAN);
    for (std::size_t vertex = 0; vertex < values.size(); ++vertex)
      result[originals_[vertex]] = values[vertex];
    for (std::size_t p = 0; p < points_.size(); ++p)
      if (std::isnan(result[p]))
        result[p] = locator_->value(values, points_[p]);
    return result;
  }

  ScalarFunction<3> function(const std::vector<double>& values) const {
    if (values.size() != points_.size())
      throw InputError(
          message("there are ", values.size(), " values for ", points_.size(), " points"));
    std::vector<double> own(originals_.size());
    std::ranges::transform(originals_, own.begin(), [&](Index point) { return values[point]; });
    return pointwise(
        [locator = locator_, own](const Point<3>& x, double) { return locator->value(own, x); });
  }

 private:
  std::vector<Point<3>> points_;
  std::vector<Index> originals_;
  SurfaceMesh surface_;
  std::shared_ptr<const SurfaceLocator> locator_;
};

}  // namespace isofront::python
