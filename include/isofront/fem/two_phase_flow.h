#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/fem/ersatz.h>
#include <isofront/geometry/scene.h>

namespace isofront {

/// Both are positive. The viscosity is the dynamic one.
struct Fluid {
  double density = 1;
  double viscosity = 1;
};

/// What takes the place of a Fluid's constants, where it is given. The values must be positive.
template <int dim>
struct FluidLaws {
  ScalarFunction<dim> density{};

  /// Its arguments are the shear rates, sqrt(2 e : e) for the rate of strain e, if it uses them.
  DependentFunction<dim> viscosity{};
  bool uses_shear_rate = false;
};

/// The incompressible Navier-Stokes equations on both sides of a front (Dapogny 3).
template <int dim>
struct FlowProblem {
  Fluid inside{};
  Fluid outside{};
  bool has_inertia = true;  ///< Without it, this is Stokes flow.
  Tensor<1, dim> gravity{};

  /// Not negative. Where it varies along the front, it drives a Marangoni flow.
  FrontFunction<dim> surface_tension{};

  /// It is made to fit the conditions, and to have no divergence.
  VectorFunction<dim> initial_velocity{};

  /// Velocities and tractions. The fluid slips along the other faces with some `slip_entities`, and
  /// sticks to the rest.
  std::vector<BoundaryCondition<dim>> conditions{};
  std::vector<int> slip_entities{};

  double cell_size = 0;  ///< See CutCells.
  LinearSolver solver = LinearSolver::automatic;

  FluidLaws<dim> inner_laws{};
  FluidLaws<dim> outer_laws{};

  /// Navier's, by the entities of walls. A velocity along such a wall, or along one with a contact
  /// angle in the Scene, is that of the wall.
  std::map<int, double> slip_lengths{};

  /// If positive, cell_sizes() aim at this relative error of the velocity's gradient.
  double tolerance = 0;
  double finest_cell_size = 0;
};

/// Follows a FlowProblem in time, at second order.
///
/// On each side, the velocity is quadratic and the pressure linear. All pressures and tractions
/// leave out the weight of the outer fluid, at its initial mean density. The contact angles are
/// those of the scenes.
template <int dim>
class TwoPhaseFlow {
 public:
  /// Throws InputError.
  explicit TwoPhaseFlow(FlowProblem<dim> problem);
  TwoPhaseFlow(TwoPhaseFlow&& other) noexcept;
  TwoPhaseFlow& operator=(TwoPhaseFlow&& other) noexcept;
  ~TwoPhaseFlow();

  /// Steps to the time of the scene, or starts afresh if that is not later than the last.
  ///
  /// A front that turns the outer fluid into the inner one, as a flame does, gives its speeds
  /// against the outer fluid, at its points and in each call. The velocity then jumps. Throws
  /// InputError or RunError.
  void advance(const Scene<dim>& scene, std::span<const double> crossing_speeds = {});

  /// The outer fluid's velocity at the front, continued along the normals and ahead in time. It
  /// sees all later steps, and must not outlive this object.
  VectorFunction<dim> carrier() const;

  /// The velocity everywhere, likewise. See Motion::bulk_velocity.
  VectorFunction<dim> bulk_velocity() const;

  /// The carrier and that, as the motion of a front between fluids that do not mix, and that keep
  /// their volumes.
  Motion<dim> motion() const;

  /// For Advice::cell_size. It is empty without a tolerance.
  ScalarFunction<dim> cell_sizes() const;

  /// For the next step.
  double largest_step() const;

  void archive(const Archive& given);

  // All that follows is of the last call of advance().

  /// Each node has the values of its own side.
  const NodalField<dim>& velocity() const;
  const NodalField<dim>& pressure() const;
  NodalField<dim> vorticity() const;  ///< With one component in 2D.
  double largest_speed() const;       ///< At any node.

  /// At the points of the front: the inner pressure less the outer, and the rate at which the outer
  /// fluid stretches the front.
  std::vector<double> pressure_jumps() const;
  std::vector<double> strain_rates() const;

  /// Over the inside, if there is one.
  struct Means {
    double volume;
    Point<dim> centre;
    Tensor<1, dim> velocity;
  };
  std::optional<Means> inside() const;

  std::size_t unknowns() const;
  unsigned int iterations() const;  ///< 0 for a direct solve.

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront
