#pragma once

#include <isofront/fem/cellwise_field.h>
#include <isofront/fem/cut_cells.h>

#include <deal.II/lac/vector_operation.h>

namespace dealii {
template <int dim, int spacedim>
class DoFHandler;
template <int dim, int spacedim>
class Mapping;
template <int dim, int spacedim>
class Triangulation;
template <typename Number>
class AffineConstraints;
}  // namespace dealii

namespace isofront {
namespace detail {
struct Numbering;
}

/// A moving front as deal.II sees it: a triangulation, how the front cuts its cells, and fields
/// that pass both ways.
///
/// Elements are FE_SimplexP of degree 1 or 2, or systems of them. Vectors are deal.II's own, or
/// Trilinos' with the locally relevant entries. Cells, DoFHandlers and vectors that do not fit
/// throw InputError.
template <int dim>
class Bridge : public CutCells<dim> {
 public:
  using DoFHandler = dealii::DoFHandler<dim, dim>;

  /// See CutCells.
  explicit Bridge(double cell_size = 0);
  Bridge(Bridge&& other) noexcept;
  Bridge& operator=(Bridge&& other) noexcept;
  ~Bridge();

  /// Returns whether the triangulation was rebuilt, after which DoFHandlers must distribute their
  /// degrees of freedom again. Throws InputError.
  bool update(const Mesh<dim>& front_mesh, std::span<const double> phi, const Front<dim>& front);

  /// Always the same object, with the cells of mesh() in their order. Material and boundary ids are
  /// the numbers of the first physical groups, or 0. Periodic sides are apart in it.
  ///
  /// For a distributed mesh it is a `parallel::fullydistributed::Triangulation` of the owned cells
  /// and their ghosts. Ask for it only after the first update, and on all members at once.
  const dealii::Triangulation<dim, dim>& triangulation() const;
  const dealii::Mapping<dim, dim>& mapping() const;

  /// Joins the periodic sides. deal.II's own function is wrong on simplices.
  void add_periodicity_constraints(const DoFHandler& dofs,
                                   dealii::AffineConstraints<double>& constraints) const;

  /// Some components of a solution, which must share their degree; by default all.
  template <typename Vector>
  NodalField<dim> field(const DoFHandler& dofs, const Vector& solution, int first_component = 0,
                        int n_components = 0) const {
    check_size(dofs, solution);
    return read(
        dofs, [&](std::size_t dof) -> double { return solution(dof); }, first_component,
        n_components);
  }

  /// Writes a field from any mesh to the components from `first_component` on.
  template <typename Vector>
  void interpolate(const NodalField<dim>& from, const DoFHandler& dofs, Vector& solution,
                   int first_component = 0) const {
    check_size(dofs, solution);
    write(
        from, dofs, [&](std::size_t dof, double value) { solution(dof) = value; }, first_component);
    solution.compress(dealii::VectorOperation::insert);
  }

  /// The same two for a discontinuous element, FE_SimplexDGP. Its values are those at the support
  /// points, and pass to another mesh by CellTransfer::conservative.
  template <typename Vector>
  CellwiseField<dim> cellwise_field(const DoFHandler& dofs, const Vector& solution,
                                    int first_component = 0, int n_components = 0) const {
    check_size(dofs, solution);
    return read_cellwise(
        dofs, [&](std::size_t dof) -> double { return solution(dof); }, first_component,
        n_components);
  }
  template <typename Vector>
  void interpolate_cellwise(const CellwiseField<dim>& from, const DoFHandler& dofs,
                            Vector& solution, int first_component = 0) const {
    check_size(dofs, solution);
    write(
        from, dofs, [&](std::size_t dof, double value) { solution(dof) = value; }, first_component);
    solution.compress(dealii::VectorOperation::insert);
  }

  /// The cell sizes at which Kelly's estimate of the error in the gradient of `solution` is evenly
  /// spread, and is `tolerance` times that gradient's norm. They are within a factor of two of the
  /// present ones. Only the cells wholly on one side count, unless `part` is Side::both.
  NodalField<dim> kelly_sizes(const NodalField<dim>& solution, double tolerance,
                              Side part = Side::both) const;

  /// For the library's own use.
  const detail::Numbering& numbering(int degree) const;

 private:
  template <typename Vector>
  void check_size(const DoFHandler& dofs, const Vector& vector) const {
    if constexpr (requires { vector.size(); })
      check_dofs(dofs, vector.size());
  }
  void check_dofs(const DoFHandler& dofs, std::size_t vector_size) const;

  NodalField<dim> read(const DoFHandler& dofs, const std::function<double(std::size_t)>& value,
                       int first_component, int n_components) const;
  void write(const NodalField<dim>& from, const DoFHandler& dofs,
             const std::function<void(std::size_t, double)>& set, int first_component) const;
  CellwiseField<dim> read_cellwise(const DoFHandler& dofs,
                                   const std::function<double(std::size_t)>& value,
                                   int first_component, int n_components) const;
  void write(const CellwiseField<dim>& from, const DoFHandler& dofs,
             const std::function<void(std::size_t, double)>& set, int first_component) const;

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront
