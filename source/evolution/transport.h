#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/evolution/options.h>

#include "evolution/domain/mesh_sizing.h"
#include "evolution/front_origin.h"
#include "evolution/stencils/band_operators.h"
#include "evolution/step_inputs.h"
#include "evolution/step_limits.h"
#include "geometry/front/front_extraction.h"

#include <map>

namespace isofront {

template <int dim>
class LevelSet;

/// A narrow band has six layers on each side, as in Sethian 1995, 13.3.
inline constexpr Band::Layer last_band_layer = 5;

/// Steps that centre the band on the front each time may do with four.
inline constexpr Band::Layer last_thin_layer = 3;

/// What is to be moved, and how.
template <int dim>
struct TransportSetup {
  Motion<dim> motion;
  LevelSetOptions level_set;
  TimeOptions time;

  /// If given, phi keeps its slope across the boundary where the motion comes in. Otherwise it has
  /// no slope there.
  ScalarFunction<dim> inflow_function{};

  /// That of phi at the front, by which the distances to masks and sources are scaled.
  double slope = 1;

  /// Whether other level sets live on the same domain, whose owner then adapts it to them all.
  bool shares_domain = false;

  /// By how much the halo of a front in parts is widened. If that is infinite, it is whole.
  double halo_margin = std::numeric_limits<double>::infinity();
};

/// What a transport needs of its level set.
template <int dim>
struct TransportNeeds {
  /// If given, steps stay within a cell. The level set then keeps its band, with these stencils,
  /// until the front nears its edge. Otherwise each step brings its own band, and adapts the mesh.
  std::optional<OperatorNeeds> stencils{};

  int weight_power = 2;  ///< Of the fits without stencils; see fit_cubics().
  EdgeInterpolation crossings = EdgeInterpolation::cubic;
  double fine_zone = MeshSizing<dim>::wide_zone;  ///< See MeshSizing::set_fine_zone().
  double tolerated_distortion = 3;                ///< The factor by which |grad phi| may be off 1.
  bool starts_bands_as_distance = false;
};

/// One way to move the phi of a LevelSet.
template <int dim>
class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  /// Takes one step, as far as the request and its own bounds allow, and hands the result to
  /// LevelSet::take_values(), take_field() or take_exact_field(). Throws RunError.
  virtual TakenStep move(const StepRequest& request, const StepInputs& inputs) = 0;

  /// Throws RunError if it cannot follow the motion from the present state.
  virtual void check_motion(double /*time*/, const StepInputs& /*inputs*/) {}

  /// These tell it that the level set has another band, or has undone the last step.
  virtual void take_band() {}
  virtual void take_back() {}

  /// For one that hands over its own front: that front anew, after the level set has been loaded or
  /// shared out differently; where its own points come from; and whether its last mesh was fine
  /// enough for all thin parts.
  virtual std::optional<Front<dim>> exact_front() const { return std::nullopt; }
  virtual std::vector<FrontOrigin<dim>> front_origins() const { return {}; }
  virtual bool resolves_thin_parts() const { return false; }

  virtual void archive(const Archive& /*archive*/) {}

  /// The memory that depends on the size of the band.
  virtual std::size_t band_bytes() const { return 0; }
};

template <int dim>
struct TransportKind {
  std::optional<TransportNeeds<dim>> (*needs)(const TransportSetup<dim>&);
  std::unique_ptr<Transport<dim>> (*make)(LevelSet<dim>&);
};

/// All transports, by falling rank.
template <int dim>
std::map<int, TransportKind<dim>, std::greater<>>& transport_kinds();

/// The first of them that suits a setup, with its needs.
template <int dim>
std::pair<TransportKind<dim>, TransportNeeds<dim>> transport_for(const TransportSetup<dim>& setup);

/// A `Kind` has a constructor from its LevelSet, and a static `needs(setup)`, which gives nothing
/// if it does not suit. Returns whether the rank was free.
template <template <int> typename Kind>
bool register_transport(int rank) noexcept {
  const auto add = [rank]<int dim>(std::integral_constant<int, dim>) {
    const auto make = [](LevelSet<dim>& level_set) -> std::unique_ptr<Transport<dim>> {
      return std::make_unique<Kind<dim>>(level_set);
    };
    return transport_kinds<dim>().emplace(rank, TransportKind<dim>{&Kind<dim>::needs, make}).second;
  };
  return add(std::integral_constant<int, 2>()) && add(std::integral_constant<int, 3>());
}

}  // namespace isofront
