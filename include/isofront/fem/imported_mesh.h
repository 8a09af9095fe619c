#pragma once

#include <isofront/fem/cut_cells.h>

#include <deal.II/lac/vector_operation.h>

namespace dealii {
template <int dim, int spacedim>
class DoFHandler;
template <int dim, int spacedim>
class Triangulation;
}  // namespace dealii

// A program's own triangulation, with its vectors and its cells, as isofront sees them. Cells are
// straight, as under MappingQ(1) or MappingFE. All calls throw InputError, also once the
// triangulation has changed. Those that take a vector are collective.
namespace isofront {
namespace detail {
template <int dim>
struct Import;
template <int dim>
struct DofMaps;
}  // namespace detail

/// See MeshDescription. The entities of cells and faces are their material and boundary ids.
template <int dim>
struct ImportOptions {
  std::vector<int> mirrors{};
  std::array<bool, dim> periodic{};
  bool is_axisymmetric = false;
};

/// A Mesh on the vertices of a triangulation. Quadrilaterals are split into two triangles, and
/// hexahedra into six tetrahedra. There may be no hanging nodes. Copies share all they have.
template <int dim>
class ImportedMesh {
 public:
  /// One that is distributed must be so over all processes, of which each gets the whole mesh.
  explicit ImportedMesh(const dealii::Triangulation<dim, dim>& triangulation,
                        const ImportOptions<dim>& options = {});

  const Mesh<dim>& mesh() const;
  const Team& team() const;  ///< That of the triangulation, for Problem::team.

  // These give no_index, or nothing, for what this process's triangulation does not have.

  /// The vertex of mesh() for an index of the triangulation's, and the other way.
  Index vertex(unsigned int vertex_index) const;
  Index vertex_index(Index vertex) const;

  /// The cells of mesh() that make up an active cell, and the other way.
  std::span<const Index> cells(CellNumber cell) const;
  Index active_cell_index(Index cell) const;

  /// For the library's own use.
  const detail::Import<dim>& import() const;

 private:
  std::shared_ptr<const detail::Import<dim>> import_;
};

/// Some components of a DoFHandler on that triangulation. They are continuous Lagrange elements of
/// any degree. Vectors are any of deal.II's; only their owned entries are read and written. Make it
/// again when the degrees of freedom are renumbered.
template <int dim>
class ImportedDofs {
 public:
  /// By default all components. `dofs` must outlive this object.
  ImportedDofs(const ImportedMesh<dim>& mesh, const dealii::DoFHandler<dim, dim>& dofs,
               int first_component = 0, int n_components = 0);

  int n_components() const;

  /// That of a vertex of the mesh, for one of these components; deal.II's invalid_dof_index unless
  /// it is owned.
  dealii::types::global_dof_index dof(Index vertex, int component = 0) const;

  /// All components at each vertex of the mesh.
  template <typename Vector>
  std::vector<double> at_vertices(const Vector& vector) const {
    return values_at_nodes(owned_entries(vector), 1);
  }

  /// It is quadratic if the element's degree is 2 or more.
  template <typename Vector>
  NodalField<dim> field(const Vector& vector) const {
    return field_of(owned_entries(vector));
  }

  /// The other way. Degrees of freedom between the vertices are interpolated linearly.
  template <typename Vector>
  void set(std::span<const double> at_vertices, Vector& vector) const {
    set_entries(entries_of(at_vertices, 1), vector);
  }

  /// Writes a field from any mesh.
  template <typename Vector>
  void interpolate(const NodalField<dim>& from, Vector& vector) const {
    set_entries(entries_of(from), vector);
  }

 private:
  template <typename Vector>
  std::vector<double> owned_entries(const Vector& vector) const {
    const auto& dofs = checked_dofs(vector.size(), false);
    std::vector<double> entries(dofs.size());
    for (std::size_t i = 0; i < dofs.size(); ++i)
      entries[i] = vector(dofs[i]);
    return entries;
  }

  template <typename Vector>
  void set_entries(const std::vector<double>& entries, Vector& vector) const {
    const auto& dofs = checked_dofs(vector.size(), vector.has_ghost_elements());
    for (std::size_t i = 0; i < dofs.size(); ++i)
      vector(dofs[i]) = entries[i];
    vector.compress(dealii::VectorOperation::insert);
  }

  const std::vector<dealii::types::global_dof_index>& checked_dofs(std::size_t vector_size,
                                                                   bool writes_ghosts) const;
  std::vector<double> values_at_nodes(const std::vector<double>& entries, int degree) const;
  NodalField<dim> field_of(const std::vector<double>& entries) const;
  std::vector<double> entries_of(std::span<const double> at_nodes, int degree) const;
  std::vector<double> entries_of(const NodalField<dim>& field) const;

  ImportedMesh<dim> mesh_;
  std::shared_ptr<const detail::DofMaps<dim>> maps_;
};

/// How a front cuts the owned and ghost cells of that triangulation; see CutCells. The quadratures
/// are on their own reference cells, for FEValues, and may be empty.
template <int dim>
class ImportedCutCells {
 public:
  explicit ImportedCutCells(ImportedMesh<dim> mesh) : mesh_(std::move(mesh)) {}

  /// Takes phi at the vertices of the mesh. All that follows needs this first.
  void update(std::span<const double> phi);

  const Front<dim>& front() const { return simplices_.front(); }

  Side side(CellNumber cell) const;
  double volume_fraction(CellNumber cell) const;
  dealii::Quadrature<dim> quadrature(CellNumber cell, Side part, int degree) const;
  FrontQuadrature<dim> front_quadrature(CellNumber cell, int degree) const;

  /// For a part of a face, by deal.II's number. JxW() gives its lengths or areas.
  dealii::Quadrature<dim> face_quadrature(CellNumber cell, unsigned int face, Side part,
                                          int degree) const;

 private:
  ImportedMesh<dim> mesh_;
  CutCells<dim> simplices_;
};

}  // namespace isofront
