#pragma once

#include <isofront/base/formula.h>
#include <isofront/base/types.h>
#include <isofront/geometry/contact_angle.h>

#include <optional>
#include <string>

namespace isofront {

/// What the speed of a front may depend on, at one place.
template <int dim>
struct FrontState {
  Point<dim> point;
  Tensor<1, dim> normal{};
  double kappa = 0;       ///< The divergence of the normal.
  double gauss = 0;       ///< The product of the principal curvatures; 0 in the plane.
  double quantity = 0;    ///< The surface quantity G.
  Index site = no_index;  ///< See SpeedLaw::prepare.
};

/// A function of the front's state and the time, for a batch of places.
template <int dim>
using FrontFunction = std::function<void(std::span<const FrontState<dim>> states, double time,
                                         std::span<double> values)>;

/// A scalar formula as such a function, whose values need not be finite. Throws InputError if it
/// uses other variables than x, y, z, t and `others`.
template <int dim>
FrontFunction<dim> front_function(const Formula& formula,
                                  std::initializer_list<Formula::Variable> others);

/// A vertex near the front, and the closest place on the front, from which it takes its speed.
template <int dim>
struct SpeedSite {
  Point<dim> vertex;
  Point<dim> point;

  // For the library's own use: all from here on.

  /// A law may set these if it knows that the front is at most this far from the vertex, and comes
  /// at it with this normal speed. The front is then not late there, as it would be near corners.
  double distance = 0;
  double speed = 0;

  /// Whether the way goes on beyond the vertex. The distance is then negative behind the front.
  bool is_clear = false;

  /// A lead of up to this much over that distance is an error too.
  double false_lead = 0;
};

/// A normal speed that depends on the front itself. It must not rise with the curvature.
///
/// Its function is called from several threads at once, also for states that the front does not
/// have. So it should not throw: the run stops if a value that is needed is not finite.
template <int dim>
struct SpeedLaw {
  FrontFunction<dim> function;

  /// What is not declared here may be missing from the states.
  bool uses_normal = false;
  bool uses_kappa = false;
  bool uses_gauss = false;
  bool uses_quantity = false;

  std::string name = "the speed law";  ///< Starts the error messages about it.

  /// For a speed that is read on the front. This is shown the sites before each step, and can do
  /// costly searches once. States that come from one of them have its number as their `site`.
  std::function<void(std::span<SpeedSite<dim>> sites, double time)> prepare{};

  bool uses_curvature() const { return uses_kappa || uses_gauss; }
};

/// H in  phi_t + H(x, t, grad phi) = 0,  convex or not. Its function is called like a SpeedLaw's.
template <int dim>
struct Hamiltonian {
  std::function<void(std::span<const Point<dim>> points, std::span<const Tensor<1, dim>> gradients,
                     double time, std::span<double> values)>
      function;
  std::string name = "the Hamiltonian";
};

/// How the normal speed gets from the front into the band.
enum class SpeedExtension {
  none,    ///< It is read at the vertices.
  normal,  ///< It is read on the front, and constant along normals. So a distance stays a distance.
  pde      ///< It is read on the front, and smoothed outward, as by Extension::pde.
};

/// How a front moves: with `velocity`, plus a speed F along its outward normal. All parts are read
/// in the band around the front, so  phi_t + velocity . grad phi + F |grad phi| = 0.  An empty
/// function counts as zero.
template <int dim>
struct Motion {
  VectorFunction<dim> velocity{};
  ScalarFunction<dim> normal_speed{};

  /// Set this to false for a steady motion, which is then evaluated much less often.
  bool depends_on_time = true;

  /// Takes the place of `normal_speed`.
  std::optional<SpeedLaw<dim>> speed_law{};

  /// Set this if the normal speed or the law jumps in space. It is then read along the front's own
  /// path, which places the jumps to a fraction of a cell.
  bool speed_has_jumps = false;

  /// Takes the place of the velocity and the speed. Unless it is in proportion to |grad phi|, it
  /// moves each level set differently: phi is then kept on the whole mesh, is not redistanced
  /// automatically, and need not have a front.
  std::optional<Hamiltonian<dim>> hamiltonian{};

  /// Negative where the inside never enters, and where it always holds. The mask comes first. Both
  /// are read at time 0 unless `regions_move`, and need be neither distances nor continuous.
  ScalarFunction<dim> mask{};
  ScalarFunction<dim> source{};

  /// Adds the uniform normal speed that keeps the volume of the inside.
  bool preserve_volume = false;

  SpeedExtension speed_extension = SpeedExtension::none;

  /// Set this if the functions change between steps, as when a solver feeds them. They are then
  /// read afresh in each step, which crosses at most half a cell unless the CFL number is given.
  /// `Problem::physics` implies it, unless that only watches.
  bool is_coupled = false;

  /// Set this if physics reads the curvature, which small ripples of phi beside the front would
  /// spoil. Automatic redistancing then comes at least every ten steps.
  bool needs_distance = false;

  /// Points that the front passes through at the start, and is held on. Those along a wire should
  /// be a cell apart. This needs a speed law that uses the curvature. It is meant for steady
  /// states: steps then cross up to half a cell, whatever their error in time.
  std::vector<Point<dim>> pins{};

  /// Set this if the velocity has no divergence but for a solver's error. Fields in the bulk are
  /// then carried without being thinned or compressed.
  bool is_solenoidal = false;

  /// Set this if the mask or the source depends on the time. Both then act after each step, which
  /// crosses at most half a cell unless the CFL number is given.
  bool regions_move = false;

  /// What carries the fields in the bulk, if `velocity` is only that of the front.
  VectorFunction<dim> bulk_velocity{};

  /// For a velocity alone, without divergence: whether each connected part of the inside and of the
  /// outside keeps its volume, but for what crosses the boundary's `open_entities`.
  bool keeps_bodies = false;
  std::vector<int> open_entities{};

  /// They need a speed law that uses the curvature, or physics that heeds those of its Scene.
  std::vector<ContactAngle<dim>> contact_angles{};

  /// Set this if physics may start a front by its Advice. There then need be none at first.
  bool starts_fronts = false;

  const VectorFunction<dim>& velocity_in_bulk() const {
    return bulk_velocity ? bulk_velocity : velocity;
  }

  bool reads_speed_on_front() const {
    return speed_has_jumps || speed_extension != SpeedExtension::none;
  }
  bool has_normal_speed() const {
    return normal_speed || speed_law || hamiltonian || preserve_volume;
  }
  bool has_only_velocity() const { return !has_normal_speed() && !mask && !source; }
  bool is_at_rest() const { return !velocity && !has_normal_speed(); }
  bool uses_curvature() const { return speed_law && speed_law->uses_curvature(); }
  bool uses_quantity() const { return speed_law && speed_law->uses_quantity; }
};

/// The parts of a Motion as formulas.
struct MotionFormulas {
  std::optional<Formula> velocity{};
  std::optional<Formula> normal_speed{};  ///< May also use nx, ny, nz, kappa, gauss and G.
  std::optional<Formula> hamiltonian{};   ///< May also use px, py and pz.
  std::optional<Formula> mask{};
  std::optional<Formula> source{};
};

/// Finds from the formulas what the motion depends on. Throws InputError.
template <int dim>
Motion<dim> motion_of(const MotionFormulas& formulas);

}  // namespace isofront
