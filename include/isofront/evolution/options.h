#pragma once

#include <array>
#include <limits>

namespace isofront {

enum class Scheme {
  high_order,      ///< Third order, and monotone at kinks.
  lax_friedrichs,  ///< First order, and monotone on any mesh.
  upwind,          ///< First order and less diffusive, for convex or concave laws.
  semi_lagrangian  ///< Steps of many cells, for a velocity and a normal speed of place and time.
};

enum class Redistancing {
  automatic,  ///< At the start, and when phi has grown too steep or too flat at the front.
  always,     ///< After each step.
  never       ///< Not even at the start.
};

/// See redistance(), redistance_by_closest_points() and redistance_by_pde().
enum class RedistancingMethod { fast_marching, closest_point, pde };

struct LevelSetOptions {
  Scheme scheme = Scheme::high_order;

  /// Whether phi is kept only near the front. Elsewhere it then has only its sign.
  bool narrow_band = true;

  Redistancing redistancing = Redistancing::automatic;

  /// For a velocity without divergence: whether the front is shifted after each step, so that the
  /// inside keeps its volume. This pauses while the inside flows across the boundary.
  bool volume_correction = false;

  RedistancingMethod redistancing_method = RedistancingMethod::fast_marching;
};

/// Unless they are fixed, steps are chosen for stability and accuracy. The two limits here can only
/// shorten them.
struct TimeOptions {
  double end = 0;
  double largest_step = std::numeric_limits<double>::infinity();

  /// The number of cells that the front may cross in a step.
  double cfl = std::numeric_limits<double>::infinity();

  /// If positive, steps end on the multiples of this, whatever their error. Past a limit of
  /// stability there is a warning, and the front takes them in parts.
  double fixed_step = 0;

  /// Of a single front; not negative. What is said of time 0 elsewhere then holds for this time.
  double start = 0;

  double duration() const { return end - start; }
};

/// What set the length of a step. Later releases keep these numbers.
enum class StepLimit {
  stop,              ///< The end, a frame, or a time that the physics named.
  largest_step,      ///< TimeOptions::largest_step.
  fixed_step,        ///< TimeOptions::fixed_step.
  cfl,               ///< TimeOptions::cfl, or the half cell of a coupled motion.
  stability,         ///< That of the stencils.
  travel,            ///< How far characteristics may carry, stretch or bend the front.
  curvature,         ///< The accuracy of the motion by curvature.
  time_dependence,   ///< A pulse or a jump in a function of time.
  surface_quantity,  ///< The accuracy of G.
  physics,           ///< Its advice, or the change that it makes to the speed.
  retaken            ///< A longer step failed a check.
};

/// In the order of StepLimit.
inline constexpr std::array step_limit_names = {
    "stop",      "largest step",    "fixed step",       "CFL",     "stability", "travel",
    "curvature", "time dependence", "surface quantity", "physics", "retaken"};

}  // namespace isofront
