#pragma once

#include <isofront/fem/nodal_field.h>
#include <isofront/geometry/front.h>

#include <deal.II/base/quadrature.h>

namespace isofront {

namespace detail {
template <int dim>
class FineLevel;
}

/// Where a cell lies, or which part of it is meant. A cell that is `cut` lies on `both` sides.
enum class Side : std::uint8_t { inside, outside, cut, both = cut };

/// A cell, by its number or by an iterator of the Bridge's triangulation. Any other is refused.
struct CellNumber {
  CellNumber(Index number) : value(number) {}

  template <typename Iterator, typename = decltype(std::declval<Iterator>()->active_cell_index())>
  CellNumber(const Iterator& cell)
      : value(cell->active_cell_index()),
        is_of_triangulation(true),
        triangulation(&cell->get_triangulation()) {
    for (const unsigned int k : cell->vertex_indices())
      for (unsigned int d = 0; d < cell->vertex(k).dimension; ++d)
        mark[d] += (k + 1) * cell->vertex(k)[d];
  }

  Index value;
  bool is_of_triangulation = false;

  // For the library's own use: these tell a cell of another triangulation.
  const void* triangulation = nullptr;
  std::array<double, 3> mark{};
};

/// The part of the front in one cell. FEValues::JxW() gives its lengths or areas.
template <int dim>
struct FrontQuadrature {
  dealii::Quadrature<dim> quadrature;
  std::vector<Tensor<1, dim>> normals;  ///< Outward, at each point.
  std::vector<Index> facets;            ///< That of the front which holds each point.
};

/// How a front cuts the cells of its own mesh, or those of a coarser level.
///
/// All quadratures are on the unit simplex, for FEValues, and are exact for polynomials of the
/// given degree, up to 8, on the pieces that the facets bound. They may be empty, which FEValues
/// does not allow. On a distributed mesh they are for the owned cells and those around them, and
/// the front's for the owned cells alone.
template <int dim>
class CutCells {
 public:
  /// A positive `cell_size` undoes the refinement of the front's mesh up to cells of about that
  /// size.
  explicit CutCells(double cell_size = 0);
  CutCells(CutCells&& other) noexcept;
  CutCells& operator=(CutCells&& other) noexcept;
  ~CutCells();

  /// Takes the present state, of which it keeps a copy. Returns whether mesh() has changed. Throws
  /// InputError.
  bool update(const Mesh<dim>& front_mesh, std::span<const double> phi, const Front<dim>& front);

  /// From the next update on, a coarser level keeps the cells that these sizes ask for.
  void keep_sizes(NodalField<dim> sizes);

  /// The mesh of the physics. Like all that follows, it needs an update() first.
  const Mesh<dim>& mesh() const;
  const Front<dim>& front() const { return front_; }

  Side side(CellNumber cell) const { return sides_[number_of(cell)]; }

  /// The share of a cell that is inside.
  double volume_fraction(CellNumber cell) const;

  /// For the inside or the outside of a cell; or, given Side::both, for all of it.
  dealii::Quadrature<dim> quadrature(CellNumber cell, Side part, int degree) const;

  FrontQuadrature<dim> front_quadrature(CellNumber cell, int degree) const;

  /// For a part of a face of deal.II's cell, such as `cell->face(f)`. Its edges are first halved
  /// `halvings` times. Like the others, it is for FEValues, and not for FEFaceValues.
  template <typename CellIterator, typename FaceIterator,
            typename = decltype(std::declval<FaceIterator>()->vertex_index(0))>
  dealii::Quadrature<dim> face_quadrature(const CellIterator& cell, const FaceIterator& face,
                                          Side part, int degree, int halvings = 0) const {
    for (int k = 0; k <= dim; ++k) {
      int shared = 0;
      for (int j = 0; j <= dim; ++j)
        for (int i = 0; i < dim && j != k; ++i)
          shared += cell->vertex(j) == face->vertex(i) ? 1 : 0;
      if (shared == dim)
        return face_quadrature(CellNumber(cell), k, part, degree, halvings);
    }
    throw InputError("this is not a face of the cell");
  }

  /// The same for the face that lies opposite vertex k, as in CellFace. That is NOT deal.II's face
  /// number k: with deal.II's cell, use the form above.
  dealii::Quadrature<dim> face_quadrature(CellNumber cell, int k, Side part, int degree,
                                          int halvings = 0) const;

  /// For the library's own use.
  const std::shared_ptr<const detail::NodeMesh<dim>>& nodes() const { return nodes_; }

  /// The cell of mesh(). Throws InputError if there is none.
  Index number_of(CellNumber cell) const {
    return !cell.is_of_triangulation && cell.value < sides_.size() ? cell.value : checked(cell);
  }

 protected:
  std::vector<Index> triangulated_;
  mutable const void* own_triangulation_ = nullptr;

 private:
  Index checked(const CellNumber& cell) const;
  bool take_mesh(const Mesh<dim>& front_mesh);
  void classify();

  double cell_size_;
  NodalField<dim> sizes_;
  bool has_new_sizes_ = false;
  std::shared_ptr<const detail::NodeMesh<dim>> nodes_;
  std::unique_ptr<detail::FineLevel<dim>> fine_;
  Front<dim> front_;
  std::vector<Side> sides_;
};

/// About 1 inside and 0 outside, with a transition of `width` in phi (Dapogny 6.1).
inline double smoothed_heaviside(double phi, double width) {
  return (1 - phi / std::sqrt(phi * phi + width * width)) / 2;
}

/// Minus its derivative. Times |grad phi|, it turns an integral over the mesh into one over the
/// front.
inline double smoothed_delta(double phi, double width) {
  return width * width / (2 * std::pow(phi * phi + width * width, 1.5));
}

}  // namespace isofront
