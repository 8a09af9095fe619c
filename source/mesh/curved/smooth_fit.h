#pragma once

#include "mesh/curved/patches.h"

#include <map>
#include <optional>

namespace isofront::detail {

/// The smooth curves and surfaces that some faces stand for. Turns of 30 degrees or more are
/// corners and creases, and so are junctions. What is straight or flat stays so. The directions at
/// the vertices are exact for circles, and in 3D for all quadrics; edges are cubics between them.
template <int dim>
class SmoothFit {
 public:
  using Face = std::array<Index, dim>;
  using Edge = std::array<Index, 2>;  ///< In ascending order.
  using Offsets = std::vector<typename Patches<dim>::Offset>;

  /// Both must outlive it.
  SmoothFit(const std::vector<Point<dim>>& points, const std::vector<Face>& faces);

  Offsets offsets_on(const Edge& edge) const;

  /// The way from a point near the middle of a face to the surfaces that were fitted at its
  /// corners.
  Tensor<1, dim> to_surface(Index face, const Point<dim>& x) const;

 private:
  /// The faces at a vertex between its creases. The surface there is the zero set of
  /// linear . r + r . quadratic . r, where r is the way from the vertex.
  struct Sector {
    std::vector<Index> corners;  // 3 * face + slot.
    bool is_closed = true;
    bool is_tip = false;
    Tensor<1, dim> linear{};
    Tensor<2, dim> quadratic{};
  };

  void find_sectors();
  void fit_sectors();
  void fit_quadric(Sector& sector) const;

  /// The vertex that carries a curve on smoothly beyond `end`; no_index at a corner.
  Index beyond(Index start, Index end) const;
  bool is_straight(Index a, Index b) const;

  /// The unit tangent at `from` of the edge to `to`; nothing at a corner or a tip.
  std::optional<Tensor<1, dim>> tangent(Index from, Index to) const;

  const std::vector<Point<dim>>& points_;
  const std::vector<Face>& faces_;
  std::map<Index, std::vector<Index>> along_curves_;  // The neighbours; in 3D along creases.
  std::map<Edge, Index> smooth_edges_;                // With one of their faces.
  std::vector<Index> sector_of_;
  std::vector<Sector> sectors_;
};

}  // namespace isofront::detail
