#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/fem/ersatz.h>
#include <isofront/geometry/scene.h>

namespace isofront {

/// A solid inside the front, which grows into its melt or melts back (Sethian 19.2).
///
/// The temperature T follows the heat equation on both sides. On the front, which moves at V,
///
///     latent_heat V = (conductivity dT/dn) in the solid - the same in the liquid,
///     T = melting_temperature - div_S (grad capillarity) - kinetic_coefficient V.
///
/// The gradient is by the normal. For a constant capillarity, that term is it times kappa.
template <int dim>
struct SolidificationProblem {
  struct Phase {
    double conductivity = 1;
    double heat_capacity = 1;                   ///< For each volume, like the latent heat.
    ScalarFunction<dim> initial_temperature{};  ///< The melting temperature, if empty.
  };

  Phase solid{};
  Phase liquid{};
  double latent_heat = 1;
  double melting_temperature = 0;

  /// Functions of place, time and normal that are not negative. The capillarity must be smooth in
  /// the normal, and so mildly anisotropic that its equilibrium shape has no corners.
  FrontFunction<dim> capillarity{};
  FrontFunction<dim> kinetic_coefficient{};

  /// Temperatures and inflows of heat. The rest of the boundary is insulated.
  std::vector<BoundaryCondition<dim>> conditions{};

  LinearSolver solver = LinearSolver::automatic;

  /// How far below the melting temperature the liquid starts to freeze on a boundary with a
  /// condition. By default that is 0 if there is no solid at the start, and else never. The solid
  /// starts to melt there without any delay.
  std::optional<double> nucleation_undercooling{};
};

/// Follows a SolidificationProblem in time, at second order. Capillarity does not limit the step.
template <int dim>
class Solidification {
 public:
  /// Throws InputError.
  explicit Solidification(SolidificationProblem<dim> problem);
  Solidification(Solidification&& other) noexcept;
  Solidification& operator=(Solidification&& other) noexcept;
  ~Solidification();

  /// Steps to the time of the scene, or starts afresh if that is not later than the last. Throws
  /// InputError or RunError.
  void advance(const Scene<dim>& scene);

  /// V, continued along the normals and ahead in time. It sees all later steps.
  ScalarFunction<dim> normal_speed() const;

  /// For the next step.
  double largest_step() const;

  /// The signed distance to the films of a phase that are to start on walls; or nothing. The
  /// liquid's are an Advice's `cut_out`, and the solid's its `filled_in`.
  ScalarFunction<dim> new_films(Side phase) const;

  void archive(const Archive& given);

  // All that follows is of the last call of advance().

  /// Each node has that of its own side.
  const NodalField<dim>& temperature() const;

  /// At the points of the front.
  const std::vector<double>& speeds() const;
  std::vector<double> front_temperatures() const;

  /// All heat beyond that of the liquid at the melting temperature.
  double heat() const;

  std::size_t unknowns() const;
  unsigned int iterations() const;  ///< 0 for a direct solve.

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront
