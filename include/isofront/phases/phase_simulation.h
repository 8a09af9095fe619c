#pragma once

#include <isofront/simulation/simulation.h>

#include <variant>

namespace isofront {

inline constexpr std::size_t most_regions = 2000;
inline constexpr std::size_t most_overlaid_functions = 8;

/// Phases with a level set function each, which fill the mesh without gap or overlap.
template <int dim>
struct Regions {
  /// Each place starts in the phase whose function is lowest there.
  std::vector<ScalarFunction<dim>> initial_functions{};

  /// The normal speed at which the first phase of a pair invades the second; 0 for other pairs.
  /// Opposite speeds are subtracted.
  std::map<std::pair<Index, Index>, double> speeds{};

  /// Each interface also moves towards its centre of curvature, at this times kappa.
  double curvature_coefficient = 0;

  /// Positive factors of that for pairs of phases, in either order; 1 for other pairs. The tensions
  /// also set the angles at junctions.
  std::map<std::pair<Index, Index>, double> tensions{};
  std::map<std::pair<Index, Index>, double> mobilities{};

  /// Add to the `speeds`. They are read on the interfaces.
  std::map<std::pair<Index, Index>, ScalarFunction<dim>> speed_functions{};

  /// Carries all regions.
  VectorFunction<dim> velocity{};

  /// For each phase, or empty: whether a pressure keeps its volume. This needs curvature.
  std::vector<bool> keeps_volume{};
};

/// Up to 2^m phases, from the signs of m functions that move independently.
template <int dim>
struct Overlay {
  struct Function {
    ScalarFunction<dim> initial_function{};

    /// Only a velocity and a normal speed, or a law for that without G.
    Motion<dim> motion{};
  };

  std::vector<Function> functions{};

  /// The phase of each pattern of signs, in which bit k is set inside function k. If this is
  /// empty, the pattern is the phase.
  std::vector<Index> phases{};

  LevelSetOptions level_set{};
};

/// Phases and their motion, from time 0 on. See Problem for the other members.
template <int dim>
struct PhaseProblem {
  std::variant<Regions<dim>, Overlay<dim>> phases{};
  TimeOptions time{};
  double finest_cell_size = 0;
  ScalarFunction<dim> cell_size{};
  std::size_t most_vertices = 0;
  Team team{};
  std::vector<Formula> formulas{};
  bool cell_size_depends_on_time = true;

  /// For regions. It needs a `finest_cell_size`, with which the mesh starts.
  double tolerance = 0;

  /// With the `halo`, network() is collective, and gives each member its part.
  Held held = Held::root_mesh_and_front;
};

/// The interfaces between phases. Each pair has points of its own, so junctions are their ends.
template <int dim>
struct Network {
  /// It has no cells and no edges.
  Front<dim> front;

  /// For each point, the phase behind its normal and that in front. The first has the lower number.
  std::vector<std::array<Index, 2>> sides;
};

/// Moves many phases through one mesh, which may adapt to all their interfaces. It is used like a
/// Simulation.
template <int dim>
class PhaseSimulation {
 public:
  PhaseSimulation(Mesh<dim> mesh, PhaseProblem<dim> problem);
  PhaseSimulation(const Archive& given, PhaseProblem<dim> problem);
  PhaseSimulation(PhaseSimulation&& other) noexcept;
  PhaseSimulation& operator=(PhaseSimulation&& other) noexcept;
  ~PhaseSimulation();

  void step(double until);
  void run();
  bool is_finished() const;
  void save(const Archive& archive) const;

  double time() const;
  const Mesh<dim>& mesh() const;

  /// The phase at each vertex.
  const std::vector<Index>& phases() const;

  /// Of each phase.
  const std::vector<double>& volumes() const;

  Network<dim> network() const;

  /// Its volume is that of all phases, its area that of all interfaces, and its components are the
  /// phases that have a volume.
  Statistics statistics() const;

  /// See Simulation::warnings().
  const std::vector<std::string>& warnings() const;
  const StageSeconds& seconds() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront
