#include "fem/transfer/overlaps.h"

#include "geometry/cutting/cut_simplex.h"
#include "mesh/remote_values.h"

// A piece asks for the old cell at its centre, and what lies beyond that cell asks again. So no
// member needs more of a distributed mesh than the cells that it meets.
namespace isofront {
namespace {

constexpr double on_face = 1e-8;  // In barycentric coordinates.

template <int dim>
double volume_of(const Corners<dim>& corners) {
  return std::abs(signed_volume<dim>(corners));
}

/// Whether cutting along the holder's faces would gain nothing: the piece lies within it, or has no
/// part in it, being a sliver or beyond the mesh.
template <int dim>
bool is_settled(const Overlap<dim>& overlap) {
  std::array<double, dim + 1> highest{};
  double lowest = 0;
  const CellCoordinates<dim> in_holder(overlap.holder.corners);
  for (const Point<dim>& corner : overlap.piece) {
    const auto weights = in_holder(corner);
    for (int k = 0; k <= dim; ++k)
      highest[k] = std::max(highest[k], weights[k]);
    lowest = std::min(lowest, std::ranges::min(weights));
  }
  return lowest >= -on_face || std::ranges::min(highest) <= on_face;
}

template <int dim>
struct Pieces {
  std::vector<Corners<dim>> within;
  std::vector<Corners<dim>> open;
};

/// Cuts off what lies beyond the faces of a cell.
template <int dim>
Pieces<dim> clipped(const Corners<dim>& piece, const Corners<dim>& cell) {
  const CellCoordinates<dim> in_cell(cell);
  Pieces<dim> pieces{{piece}, {}};
  for (int face = 0; face <= dim; ++face)
    for (const Corners<dim>& part : std::exchange(pieces.within, {})) {
      std::array<double, dim + 1> heights{};
      std::array<Index, dim + 1> slots{};
      for (int k = 0; k <= dim; ++k) {
        heights[k] = in_cell(part[k])[face];
        slots[k] = std::abs(heights[k]) > on_face ? k : no_index;
      }
      split_simplex(
          heights, [&](Index a, Index b) { return heights[a] / (heights[a] - heights[b]); }, slots,
          part,
          [&](const Corners<dim>& corners, bool is_beyond) {
            (is_beyond ? pieces.open : pieces.within).push_back(corners);
          });
    }
  return pieces;
}

/// A large piece is bisected as adaptation would, so that it mostly meets the old cells exactly.
template <int dim>
Pieces<dim> divided(const Overlap<dim>& overlap) {
  const Corners<dim>& piece = overlap.piece;
  if (volume_of<dim>(piece) < 1.5 * volume_of<dim>(overlap.holder.corners))
    return clipped<dim>(piece, overlap.holder.corners);
  const auto [a, b] = longest_edge<dim>(piece);
  Pieces<dim> halves{{}, {piece, piece}};
  halves.open[0][a] = halves.open[1][b] = 0.5 * (piece[a] + piece[b]);
  return halves;
}

}  // namespace

template <int dim>
std::vector<Holder<dim>> holders_at(const MeshLocator<dim>& old,
                                    std::span<const Point<dim>> points) {
  const Mesh<dim>& mesh = old.mesh();
  std::vector<Holder<dim>> holders =
      values_anywhere<Holder<dim>>(old, points, [&](const Location<dim>& place) {
        return Holder<dim>{mesh.team().member(), place.cell, mesh.corners(place.cell)};
      });
  for (std::size_t i = 0; i < points.size() && mesh.periodicity().repeats(); ++i) {
    const Point<dim> centre = centre_of(holders[i].corners);
    const Tensor<1, dim> shift =
        mesh.periodicity().offset(points[i], centre) - (centre - points[i]);
    for (Point<dim>& corner : holders[i].corners)
      corner += shift;
  }
  return holders;
}

template <int dim>
std::vector<Overlap<dim>> overlaps(const MeshLocator<dim>& old, const Mesh<dim>& mesh) {
  constexpr int last_round = 100;
  std::vector<Overlap<dim>> found;
  std::vector<Overlap<dim>> open;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    if (mesh.owns_cell(cell))
      open.push_back({cell, mesh.corners(cell), {}});
  for (int round = 0; old.mesh().team().any(!open.empty()); ++round) {
    std::vector<Point<dim>> centres(open.size());
    parallel_for(open.size(), [&](std::size_t i) { centres[i] = centre_of(open[i].piece); });
    const std::vector<Holder<dim>> holders = holders_at<dim>(old, centres);
    auto holder = holders.begin();
    for (Overlap<dim>& overlap : std::exchange(open, {})) {
      overlap.holder = *holder++;
      if (round == last_round || is_settled(overlap)) {
        found.push_back(overlap);
        continue;
      }
      const Pieces<dim> pieces = divided(overlap);
      for (const Corners<dim>& piece : pieces.within)
        found.push_back({overlap.cell, piece, overlap.holder});
      for (const Corners<dim>& piece : pieces.open)
        open.push_back({overlap.cell, piece, {}});
    }
  }
  std::ranges::stable_sort(found, {}, &Overlap<dim>::cell);
  return found;
}

#define ISOFRONT_INSTANTIATE(dim)                                                \
  template std::vector<Holder<(dim)>> holders_at(const MeshLocator<dim>&,        \
                                                 std::span<const Point<(dim)>>); \
  template std::vector<Overlap<(dim)>> overlaps(const MeshLocator<dim>&, const Mesh<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
