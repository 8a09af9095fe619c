#pragma once

#include <isofront/base/archive.h>
#include <isofront/mesh/periodicity.h>

namespace isofront::detail {

/// The true shape of faces and edges of a mesh, as polynomials over the straight ones. An edge is
///   x = l0 x0 + l1 x1 + l0 l1 P(l1 - l0)
/// in its barycentric coordinates. A face in 3D is the flat one, plus that term for each of its
/// edges, plus l0 l1 l2 Q(l1, l2). So neighbours meet without a gap.
/// In 2D the faces are the edges.
template <int dim>
class Patches {
 public:
  using Vectors = std::vector<Tensor<1, dim>>;

  /// Where a point of a straight edge or face truly lies, less the point itself.
  struct Offset {
    std::array<double, 3> weights;
    Tensor<1, dim> vector;
  };

  /// The polynomial through the offsets, which must be those of a lattice. Returns its number, or
  /// no_index if it is straight.
  Index add_edge(const std::array<Point<dim>, 2>& ends, const std::vector<Offset>& offsets);

  /// Edge k lies opposite corner k; it is no_index if it is straight.
  Index add_face(const std::array<Point<dim>, 3>& corners, const std::array<Index, 3>& edges,
                 const std::vector<Offset>& offsets);

  /// The offset that the edges alone give to a point of a face.
  Tensor<1, dim> blended(const std::array<Point<dim>, 3>& corners,
                         const std::array<Index, 3>& edges,
                         const std::array<double, 3>& weights) const;

  /// The way to the nearest point of an edge or a face, from a point that is close to it.
  Tensor<1, dim> to_edge(Index edge, const Point<dim>& x, const Periodicity<dim>& = {}) const;
  Tensor<1, dim> to_face(Index face, const Point<dim>& x, const Periodicity<dim>& = {}) const;

  /// Widens a box so that it holds them all, but not along periodic directions.
  void enclose(std::array<Point<dim>, 2>& box, const Periodicity<dim>& periodicity) const;

  std::size_t n_edges() const { return edges_.size(); }
  std::size_t n_faces() const { return dim == 2 ? edges_.size() : faces_.size(); }

  /// Throws InputError.
  void archive(const Archive& archive);

 private:
  struct Edge {
    std::array<Point<dim>, 2> ends;
    std::array<Index, 2> terms;  // The range of the coefficients of P.
  };
  struct Face {
    std::array<Point<dim>, 3> corners;
    std::array<Index, 3> edges;
    std::array<Index, 2> terms;  // Of Q.
  };

  std::array<Index, 2> add_terms(const Vectors& terms);
  Tensor<1, dim> offset_on(const Edge& edge, double l0, double l1) const;
  Tensor<1, dim> offset_on(const Face& face, const std::array<double, 3>& l) const;

  std::vector<Edge> edges_;
  std::vector<Face> faces_;
  Vectors terms_;
};

}  // namespace isofront::detail
