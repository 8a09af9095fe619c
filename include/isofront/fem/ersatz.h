#pragma once

#include <isofront/fem/bridge.h>

namespace isofront {

// Equations on one side of the front, solved on the whole mesh of a Bridge (Dapogny 6.4). Cut cells
// are integrated piece by piece. An empty function counts as zero, unless it says otherwise. Each
// solver throws InputError for a problem without a unique solution, and RunError if it does not
// converge.

template <int dim>
struct BoundaryCondition {
  enum class Kind {
    value,      ///< Of the solution. An empty component stays free.
    load,       ///< What enters for each area: an inflow, or a traction.
    total_load  ///< The same as a total, which is spread evenly.
  };

  Kind kind = Kind::value;
  std::vector<int> entities{};  ///< Of faces; see Mesh::entities().
  std::vector<ScalarFunction<dim>> components{};

  /// If given, the condition holds only where this is not zero.
  ScalarFunction<dim> where{};

  /// Whether it holds only on the part of the boundary that lies in the domain.
  bool only_in_domain = false;

  /// From 0 on, for elasticity. All cases share the values.
  int load_case = 0;

  std::string name = "a boundary condition";  ///< Starts the error messages about it.
};

/// For the solvers of time-dependent physics. The first is direct for small systems, and for most
/// in 2D.
enum class LinearSolver { automatic, direct, iterative };

struct ErsatzOptions {
  Side domain = Side::inside;
  int degree = 1;  ///< Or 2. Stokes flow always has a quadratic velocity.

  /// A soft material is this share of the real one. A penalty is the diffusivity or the viscosity
  /// over this times the square of the mesh's diagonal. 0 leaves it to the solver.
  double ersatz_parameter = 0;

  double time = 0;  ///< At which all functions are read.

  /// The relative residual at which the linear solver stops.
  double solver_tolerance = 1e-9;

  /// Of the linear solver. It is a RunError if they do not suffice.
  unsigned int most_iterations = 1000;

  /// Unless this is set, it is a RunError if a load hangs mostly on the soft material.
  bool may_load_soft_material = false;
};

/// A value of a shape, and its derivative.
struct ShapeValue {
  double value = 0;

  /// At the points of the front. A normal displacement d changes the value by the integral of
  /// gradient * d.
  std::vector<double> gradient{};
};

enum class FrontCondition {
  neumann,       ///< The flux is given; by a soft material.
  penalty,       ///< The value is given; by a penalty beyond the front, at first order.
  sharp,         ///< The value is given; by Nitsche's method with a ghost penalty, at second order.
  two_materials  ///< Another material lies beyond; the value and the flux are continuous.
};

/// -div (diffusivity grad u) + reaction u = source.  The boundary is insulated unless a condition
/// says otherwise.
template <int dim>
struct DiffusionProblem {
  struct Material {
    ScalarFunction<dim> diffusivity{};  ///< Positive; 1 if empty.
    ScalarFunction<dim> reaction{};     ///< Not negative.
    ScalarFunction<dim> source{};
  };

  Material material{};
  Material other_material{};  ///< Beyond the front, for two_materials.
  FrontCondition front_condition = FrontCondition::sharp;
  ScalarFunction<dim> front_value{};  ///< u, or for neumann the flux.
  std::vector<BoundaryCondition<dim>> conditions{};
};

template <int dim>
struct DiffusionSolution {
  NodalField<dim> u;

  /// -diffusivity du/dn  at the points of the front, along its outward normal.
  std::vector<double> flux;

  /// Twice the work of the sources and inflows, less the energy: their work, if all given values
  /// are zero. It has a gradient for two materials, and for an insulated front.
  ShapeValue compliance;
  unsigned int iterations = 0;
};

/// Finds u, its flux through the front, and the compliance.
template <int dim>
DiffusionSolution<dim> solve_diffusion(const Bridge<dim>& bridge,
                                       const DiffusionProblem<dim>& problem,
                                       const ErsatzOptions& options = {});

/// Linear, isotropic elasticity. The front, and the boundary without a condition, are free of
/// traction.
template <int dim>
struct ElasticProblem {
  ScalarFunction<dim> young_modulus{};  ///< Positive; 1 if empty.
  ScalarFunction<dim> poisson_ratio{};  ///< Between -1 and 0.5.
  bool is_plane_strain = false;         ///< In 2D; otherwise it is plane stress.
  VectorFunction<dim> body_force{};     ///< In each load case.
  std::vector<BoundaryCondition<dim>> conditions{};
};

template <int dim>
struct ElasticSolution {
  std::vector<NodalField<dim>> displacements;  ///< For each load case.
  ShapeValue compliance;                       ///< As for diffusion, and summed over the cases.
  unsigned int iterations = 0;                 ///< The most of any case.
  std::vector<double>
      energy;  ///< Half of stress : strain at the points of the front, summed likewise.
};

/// Finds the displacement in each load case, and the compliance.
template <int dim>
ElasticSolution<dim> solve_elasticity(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                                      const ErsatzOptions& options = {});

/// -div (2 viscosity e(u)) + grad p = body_force,  div u = 0,  on Taylor-Hood elements. Beyond the
/// front a Brinkman term brings the fluid to rest. It sticks to the boundary without a condition.
template <int dim>
struct StokesProblem {
  ScalarFunction<dim> viscosity{};  ///< Positive; 1 if empty.
  VectorFunction<dim> body_force{};
  std::vector<BoundaryCondition<dim>> conditions{};
};

template <int dim>
struct StokesSolution {
  NodalField<dim> velocity;
  NodalField<dim>
      pressure;  ///< With a mean of zero, if the velocity is given on all of the boundary.

  /// With that of the Brinkman term, and less twice the work of the body force and the tractions.
  ShapeValue dissipation;
  unsigned int iterations = 0;
};

/// Finds the velocity, the pressure and the dissipation.
template <int dim>
StokesSolution<dim> solve_stokes(const Bridge<dim>& bridge, const StokesProblem<dim>& problem,
                                 const ErsatzOptions& options = {});

}  // namespace isofront
