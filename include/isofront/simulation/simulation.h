#pragma once

#include <isofront/base/errors.h>
#include <isofront/base/figures.h>
#include <isofront/base/stage_timer.h>
#include <isofront/evolution/boundary_rule.h>
#include <isofront/evolution/motion.h>
#include <isofront/evolution/options.h>
#include <isofront/fields/options.h>
#include <isofront/geometry/front.h>
#include <isofront/simulation/coupling.h>
#include <isofront/surface/options.h>

#include <optional>

namespace isofront {

/// A front and its motion.
template <int dim>
struct Problem {
  /// Negative inside the front.
  ScalarFunction<dim> initial_function{};
  Motion<dim> motion{};
  std::optional<SurfaceQuantityOptions<dim>> surface_quantity{};
  LevelSetOptions level_set{};
  TimeOptions time{};

  /// The edge length at the front; 0 keeps the mesh as it is.
  double finest_cell_size = 0;

  /// Set this if the initial function is a signed distance. Automatic redistancing then leaves it.
  bool starts_as_distance = false;

  /// If positive, the error in the front's position to aim at. Cells at the front are then only as
  /// fine as that needs, down to `finest_cell_size`, or else to 8 times this.
  double tolerance = 0;

  /// Cells are at most this large, wherever it is positive.
  ScalarFunction<dim> cell_size{};

  /// If positive, all sizes are raised as far as it takes to stay within this.
  std::size_t most_vertices = 0;

  /// Is shown the initial state, and that after each step. The motion may read what it finds.
  std::function<void(const Scene<dim>&)> physics{};

  /// Is asked after each call of `physics`, and after resuming.
  std::function<Advice<dim>()> advice{};

  /// Those who share the mesh. Each gives the same whole mesh and problem, makes the same calls,
  /// and gets its part of a distributed mesh, and what is `held`. See distribute.h.
  Team team{};

  /// Set this if the motion reads nothing that `physics` finds. The front then moves exactly as it
  /// would without it, unless the advice says otherwise.
  bool physics_only_watches = false;

  /// The formulas from which the functions above are made. Steps end on their jumps in time, and
  /// resolve their pulses however short. Other functions are searched at 400 times of the run.
  std::vector<Formula> formulas{};

  /// Set this to false for a steady `cell_size`, which is then read much less often.
  bool cell_size_depends_on_time = true;

  /// Away from the front, cells grow by this share of the distance. It is positive and at most a
  /// half. Halving it with all sizes halves the cells everywhere.
  double growth = 0.5;

  std::vector<BoundaryRule<dim>> boundary_rules{};  ///< For the library's own use.

  /// Named fields on the front and in the bulk, with their reactions and measures.
  FieldSetOptions<dim> fields{};

  /// With less than the default, the mesh is in parts. With the `halo`, so is the front, with all
  /// values on it: see Front.
  Held held = Held::root_mesh_and_front;

  /// The halo is wider by this than the narrow band needs, as for physics on coarser cells.
  double halo_margin = 0;
};

/// The state of a simulation in figures.
struct Statistics {
  std::size_t step = 0;
  double time = 0;
  double dt = 0;  ///< The length of the last step.
  std::size_t vertices = 0;
  std::size_t cells = 0;
  std::size_t band_vertices = 0;

  /// The memory of phi's band, with its stencils; 0 for phases. For the library's own use.
  std::size_t band_bytes = 0;

  double volume = 0;  ///< Of the inside; an area in 2D.
  double area = 0;    ///< Of the front; a length in 2D.
  std::size_t components = 0;
  std::size_t redistancings = 0;  ///< So far.
  std::optional<MassBalance> mass;

  /// If the volume is kept: what the shift of the front after the last step added to it.
  std::optional<double> volume_correction;

  double relaxation = 1;  ///< The factor by which `most_vertices` has raised the sizes.
  double imbalance = 1;   ///< The largest part of the band that a member owns, over the mean.

  /// The change of the volume in the last step that neither the motion nor `volume_correction`
  /// explains. There is none for phases, or where physics gave the next phi.
  std::optional<double> volume_defect{};

  /// What set the last step, and how many steps each StepLimit has set.
  StepLimit step_limit = StepLimit::stop;
  std::array<std::size_t, step_limit_names.size()> steps_by_limit{};

  double free_area = 0;            ///< The part of the front that does not rest on a mask.
  std::size_t field_unknowns = 0;  ///< Of all fields in the last step, G among them.

  /// If the motion keeps its bodies: the sum of the magnitudes of what `volume_correction` added
  /// to each.
  std::optional<double> body_corrections{};
};

/// Moves a front, and the fields on and beside it, through a mesh that may adapt to it.
///
/// References that it returns are valid until the next step.
template <int dim>
class Simulation {
 public:
  /// Adapts the mesh to the initial front. Throws InputError.
  Simulation(Mesh<dim> mesh, Problem<dim> problem);

  /// Starts from `phi` at the vertices of `mesh`, in place of the problem's initial function. New
  /// vertices take their values from its cubic reconstruction. Throws InputError.
  Simulation(Mesh<dim> mesh, std::vector<double> phi, Problem<dim> problem);

  /// Goes on from what save() wrote, to the bit. The problem must be the same but for its end, and
  /// its physics must have been restored. Throws InputError.
  Simulation(const Archive& saved, Problem<dim> problem);

  Simulation(Simulation&& other) noexcept;
  Simulation& operator=(Simulation&& other) noexcept;
  ~Simulation();

  /// Takes one step towards `until`, which later steps meet exactly. It must lie after time(), and
  /// not after the problem's end. Throws RunError; the simulation cannot go on after that.
  void step(double until);

  /// Takes steps until it is finished.
  void run();

  /// Goes on from other values at the vertices of mesh(), such as a changed phi(). The band and an
  /// adaptive mesh follow the new front at once; physics sees it after the next step. Throws
  /// InputError for a problem with fields, which could not follow.
  void set_phi(std::span<const double> phi) { set_phi(phi, time()); }

  /// The same at any time of the problem, as for a step that is taken again. Only a problem without
  /// physics can change its time.
  void set_phi(std::span<const double> phi, double time);

  /// Whether the problem's end is reached, or the advice says so.
  bool is_finished() const;

  /// The archive must be of the problem's team, here and when loading. Any team can go on from it.
  void save(const Archive& archive) const;

  double time() const;
  const Mesh<dim>& mesh() const;

  /// At the vertices of the mesh. Outside the narrow band it is constant, with the right sign.
  std::vector<double> phi() const;

  const Front<dim>& front() const;
  Curvatures curvatures() const;

  /// The speed of the front along its normal, at its points.
  std::vector<double> normal_speeds() const;

  /// G at the points of the front; empty if the problem has none.
  std::span<const double> surface_quantity() const;

  /// A field, or the flux NAME_flux of one in the bulk, at the points of the front. Throws
  /// InputError.
  std::vector<double> field_on_front(const std::string& name) const;

  /// A field in the bulk, at the vertices. It means nothing beyond its domain. Throws InputError.
  std::vector<double> field_at_vertices(const std::string& name) const;

  /// The totals, corrections and errors of the fields, and the measures.
  Figures field_figures() const;

  Statistics statistics() const;

  /// All reasons so far to doubt the result, or why the run is slow. Each kind comes once, with its
  /// place, its time and a remedy. A sound run has none.
  const std::vector<std::string>& warnings() const;

  /// The time spent so far in "initialise", "move", "band", "adapt", "redistance", "surface" (all
  /// fields), "physics" and "balance".
  const StageSeconds& seconds() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront
