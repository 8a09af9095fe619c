#pragma once

#include <isofront/mesh/mesh.h>

#include "mesh/simplex.h"

#include <optional>

namespace isofront {

/// A mesh whose cells can be split, swapped and collapsed, and which keeps its borders meanwhile.
template <int dim>
class EditableMesh {
 public:
  using Face = std::array<Index, dim>;

  struct Piece {
    Cell<dim> vertices;  ///< Positively oriented. A removed one starts with no_index.
    int entity;          ///< Of the original mesh.
    Index part = no_index;
  };

  /// A face that must stay one.
  struct Border {
    /// Of the original mesh. They differ only on a periodic side: below its axis and above.
    std::array<int, 2> entities{};

    /// Those of the original mesh keep their planes. The others only follow a curved interface.
    bool is_rigid = true;

    bool operator==(const Border&) const = default;
  };

  /// The cells around a vertex, an edge or a face, which are filled anew from the vertex `apex`. So
  /// a vertex collapses, and an edge or a face is swapped, or split if the apex is new.
  struct Change {
    std::vector<Index> centre;
    Index apex;
  };

  explicit EditableMesh(const Mesh<dim>& mesh);

  Index add_point(const Point<dim>& point);
  void apply(const Change& change);

  std::span<const Index> cells_at(Index vertex) const { return stars_[vertex]; }
  std::vector<Index> cells_around(std::span<const Index> centre) const;

  /// Those that hold all of `centre`, with their vertices in ascending order.
  std::vector<Face> borders_around(std::span<const Index> centre) const;

  /// Calls `visit(simplex)` for what a change puts in the place of a cell or a face.
  template <std::size_t n, typename Visit>
  static void for_heirs(const Change& change, const std::array<Index, n>& old, const Visit& visit) {
    for (std::size_t k = 0; k < change.centre.size() && !contains(old, change.apex); ++k) {
      std::array<Index, n> heir = old;
      heir[slot_of(old, change.centre[k])] = change.apex;
      visit(heir);
    }
  }

  /// The vertices towards which one on a border can go without changing how the borders meet: all
  /// that share a border with it, or the two along the seam on which it lies.
  std::vector<Index> ways_along(Index vertex, const std::vector<Face>& faces) const;

  /// Whether a way lies in all rigid ones among the faces.
  bool stays_in_planes(const std::vector<Face>& faces, const Tensor<1, dim>& way) const;

  /// Whether a move of a vertex also leaves a seam between its rigid `faces` as it is.
  bool keeps_planes(Index vertex, const std::vector<Face>& faces, const Tensor<1, dim>& way) const;

  template <std::size_t n>
  std::array<Point<dim>, n> corners(const std::array<Index, n>& vertices) const {
    std::array<Point<dim>, n> result;
    std::ranges::transform(vertices, result.begin(), [&](Index v) { return points[v]; });
    return periodicity.joined(result);
  }

  Tensor<1, dim> offset(Index from, Index to) const {
    return periodicity.offset(points[from], points[to]);
  }

  /// The other cell at a face; no_index on the boundary.
  Index cell_across(Index cell, int k) const;

  static Face sorted(Face face) {
    std::ranges::sort(face);
    return face;
  }

  /// The axis on whose periodic side a face lies, and 0 or 1 for the lower or the upper one.
  std::optional<std::pair<int, int>> periodic_side(const FacetCorners<dim>& face) const;

  Periodicity<dim> periodicity;
  std::vector<Point<dim>> points;
  std::vector<Piece> cells;
  std::map<Face, Border> borders;

 private:
  static constexpr double angle_of_rounding = 1e-6;

  std::vector<Index> seam_at(Index vertex, const std::vector<Face>& faces) const;

  std::vector<std::vector<Index>> stars_;
};

}  // namespace isofront
