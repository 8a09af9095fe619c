#pragma once

#include <isofront/mesh/mesh.h>

#include <deal.II/base/quadrature.h>

namespace isofront {

namespace detail {
template <int dim>
class NodeMesh;
}

/// How a CellwiseField passes to another mesh. Cells that stay keep their values to the bit.
enum class CellTransfer {
  /// Each point copies all components from the nearest point of the old cell that holds it. So each
  /// state is one that was there before, such as a stress on its yield surface. It is first order.
  nearest,

  /// The L2 projection in each cell, which keeps the integral of each component. One value in a
  /// cell stays within its bounds. More stand for a polynomial of degree 1 or 2, which may not.
  conservative
};

/// Values at the same places in each cell: cell data, the state at quadrature points, or a
/// discontinuous solution. It keeps its mesh, and so survives adaptation. On a distributed mesh,
/// only the values in the owned cells count. All calls throw InputError.
template <int dim>
class CellwiseField {
 public:
  /// An empty field, which may only be assigned or archived.
  CellwiseField() = default;

  /// One value for each cell.
  CellwiseField(const Mesh<dim>& mesh, std::vector<double> values);

  /// Zeros at the points of a rule on the unit simplex.
  CellwiseField(const Mesh<dim>& mesh, const dealii::Quadrature<dim>& places, int n_components = 1);

  bool empty() const { return !nodes_; }
  const Mesh<dim>& mesh() const;
  const dealii::Quadrature<dim>& places() const { return places_; }
  int n_components() const { return n_components_; }

  /// Cell after cell, and point after point, with all components of each.
  const std::vector<double>& values() const { return values_; }

  /// The components at a point of a cell of mesh(). See CutCells::number_of() for deal.II's cells.
  std::span<double> operator()(Index cell, unsigned int point = 0) {
    return std::span(values_).subspan(first_at(cell, point), n_components_);
  }
  std::span<const double> operator()(Index cell, unsigned int point = 0) const {
    return std::span(values_).subspan(first_at(cell, point), n_components_);
  }

  /// On any mesh of the same domain, at the same or other places. All members must call it.
  CellwiseField transferred(const Mesh<dim>& other, CellTransfer how) const {
    return transferred(other, how, places_);
  }
  CellwiseField transferred(const Mesh<dim>& other, CellTransfer how,
                            const dealii::Quadrature<dim>& other_places) const;

  /// Each field needs a part() of the archive to itself. A distributed field needs one of its team.
  void archive(const Archive& given);

 private:
  std::size_t first_at(Index cell, unsigned int point) const;
  std::size_t width() const { return std::size_t{places_.size()} * n_components_; }

  std::shared_ptr<const detail::NodeMesh<dim>> nodes_;
  dealii::Quadrature<dim> places_;
  int n_components_ = 1;
  std::vector<double> values_;
};

}  // namespace isofront
