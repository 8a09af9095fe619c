#pragma once

#include <isofront/distance/extension.h>
#include <isofront/distance/redistance.h>
#include <isofront/fem/imported_mesh.h>
#include <isofront/simulation/simulation.h>

namespace isofront {

/// Works on a program's own level set function: a vector on its own triangulation, of which the
/// values at the vertices count. Keep it for as long as the degrees of freedom stay.
///
/// All calls are collective. Mistakes throw InputError, and a step that fails RunError; the vector
/// is then as it was.
template <int dim>
class LevelSetSolver {
 public:
  /// phi is one `component` of `dofs`, which must outlive this object. The functions of the motion
  /// may change between calls, unless it is said not to depend on the time.
  LevelSetSolver(const ImportedMesh<dim>& mesh, const dealii::DoFHandler<dim, dim>& dofs,
                 Motion<dim> motion = {}, const LevelSetOptions& options = {}, int component = 0);

  /// Makes phi the signed distance to its front, on the whole mesh.
  template <typename Vector>
  void redistance(Vector& phi) const {
    dofs_.set(isofront::redistance(mesh_.mesh(), dofs_.at_vertices(phi)), phi);
  }

  /// Moves phi from `time` to `time + step`, in as many parts as that takes. It may have been
  /// changed since the last call, and the time need not follow on. Beyond a narrow band around the
  /// front it becomes constant, unless the options say otherwise.
  template <typename Vector>
  void advance(Vector& phi, double time, double step) {
    dofs_.set(advanced(dofs_.at_vertices(phi), time, step), phi);
  }

  /// Replaces a field by the extension of the values that it has on the front. It has the degrees
  /// of freedom of phi, or else the `field_dofs`.
  template <typename Vector, typename FieldVector>
  void extend(const Vector& phi, FieldVector& field, Extension method = Extension::normal) const {
    extend(phi, dofs_, field, method);
  }
  template <typename Vector, typename FieldVector>
  void extend(const Vector& phi, const ImportedDofs<dim>& field_dofs, FieldVector& field,
              Extension method = Extension::normal) const {
    field_dofs.set(extended(dofs_.at_vertices(phi), field_dofs.field(field), method), field);
  }

  /// The front of phi, with quadratures on the program's cells. They hold until the next cut.
  template <typename Vector>
  const ImportedCutCells<dim>& cut(const Vector& phi) {
    cells_.update(dofs_.at_vertices(phi));
    return cells_;
  }

  /// See Simulation::warnings().
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::vector<double> advanced(std::vector<double> phi, double time, double step);
  void resume(const std::vector<double>& phi, double time, double step);
  std::vector<double> extended(const std::vector<double>& phi, const NodalField<dim>& field,
                               Extension method) const;

  ImportedMesh<dim> mesh_;
  ImportedDofs<dim> dofs_;
  ImportedCutCells<dim> cells_;
  Problem<dim> problem_;
  std::optional<Simulation<dim>> simulation_;
  std::vector<std::string> warnings_;
};

}  // namespace isofront
