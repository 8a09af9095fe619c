#include "simulation/initial_state.h"

#include "base/describe.h"
#include "base/input_errors.h"
#include "base/sampling.h"
#include "evolution/domain/initial_mesh.h"
#include "evolution/stencils/general_hamiltonian.h"

namespace isofront {
namespace {

template <int dim>
void check_motion(const Problem<dim>& problem) {
  const Motion<dim>& motion = problem.motion;
  if (motion.speed_law && (motion.normal_speed || !motion.speed_law->function))
    throw InputError("a speed law needs a function, and takes the place of the normal speed");
  if (motion.hamiltonian &&
      (motion.velocity || motion.normal_speed || motion.speed_law || !motion.hamiltonian->function))
    throw InputError("a Hamiltonian needs a function, and takes the place of velocity and speed");
  if (!motion.pins.empty() && !motion.uses_curvature())
    throw InputError("pins need a speed law that uses the curvature");
  if (motion.uses_quantity() && !problem.surface_quantity)
    throw InputError(motion.speed_law->name +
                     ": it uses G, but there is none; set Surface quantity/Initial value");
  if (problem.level_set.scheme == Scheme::semi_lagrangian &&
      (motion.speed_law || motion.hamiltonian || motion.preserve_volume))
    throw OptionError("Level set/Scheme",
                      "'semi lagrangian' follows a velocity and a normal speed of x, y, z and t "
                      "alone; choose 'high order' for this motion");
  if (motion.speed_extension != SpeedExtension::none &&
      (motion.hamiltonian || problem.level_set.scheme == Scheme::semi_lagrangian))
    throw OptionError("Motion/Speed extension",
                      "this goes neither with a Hamiltonian nor with 'semi lagrangian'");
  if (motion.speed_extension == SpeedExtension::pde && motion.speed_law &&
      motion.speed_law->uses_normal)
    throw OptionError("Motion/Speed extension",
                      "a speed that uses the normal can only be extended by 'normal'");
  if (!motion.contact_angles.empty() && !motion.uses_curvature() && !problem.physics &&
      problem.fields.fields.empty())
    throw InputError("a contact angle needs a speed law that uses the curvature, or physics");
  if (!motion.contact_angles.empty() && problem.level_set.scheme == Scheme::semi_lagrangian)
    throw OptionError("Level set/Scheme", "'semi lagrangian' knows no contact angle");
  if (motion.keeps_bodies && !motion.has_only_velocity())
    throw InputError("only a velocity alone can keep the volumes of its bodies");
  if (problem.level_set.volume_correction && !motion.has_only_velocity())
    throw OptionError(
        "Level set/Volume correction",
        "this is for a velocity alone; for other motions there is Motion/Preserve volume");
}

template <int dim>
MeshSizing<dim> sizing_of(const Problem<dim>& problem) {
  MeshSizing<dim> sizing({problem.finest_cell_size, problem.tolerance, problem.cell_size,
                          problem.most_vertices, problem.cell_size_depends_on_time,
                          problem.growth});
  sizing.set_fine_zone(
      transport_for<dim>({problem.motion, problem.level_set, problem.time}).second.fine_zone);
  return sizing;
}

template <int dim>
std::unique_ptr<LevelSet<dim>> make_level_set(Mesh<dim> mesh, InitialPhi<dim> phi,
                                              const Problem<dim>& problem, MeshSizing<dim> sizing,
                                              StageSeconds& seconds) {
  return std::make_unique<LevelSet<dim>>(
      std::make_shared<Domain<dim>>(std::move(mesh), std::move(sizing), problem.boundary_rules),
      std::move(phi.values),
      TransportSetup<dim>{problem.motion, problem.level_set, problem.time,
                          is_graph(problem) ? problem.initial_function : nullptr, phi.slope, false,
                          halo_margin_of(problem)},
      seconds);
}

}  // namespace

void check_time_and_size(const TimeOptions& time, double finest_cell_size) {
  if (!(time.end >= 0 && std::isfinite(time.end)))
    throw InputError("the end time must be finite and not negative");
  if (!(time.start >= 0 && time.start <= time.end))
    throw InputError("the start time must lie between 0 and the end");
  if (!(time.largest_step > 0 && time.cfl > 0))
    throw InputError("the largest step and the CFL number must be positive");
  if (!(time.fixed_step >= 0 && std::isfinite(time.fixed_step)))
    throw InputError("the fixed step must be finite and not negative");
  if (!(finest_cell_size >= 0 && std::isfinite(finest_cell_size)))
    throw InputError("the finest cell size must be finite and not negative");
}

template <int dim>
Problem<dim> checked(Problem<dim> problem, const Mesh<dim>& mesh) {
  check_time_and_size(problem.time, problem.finest_cell_size);
  if (!(problem.tolerance >= 0 && std::isfinite(problem.tolerance)))
    throw InputError("the tolerance must be finite and not negative");
  if (!(problem.growth > 0 && problem.growth <= MeshSizing<dim>::usual_growth))
    throw OptionError("Adaptivity/Growth", "this must be positive, and at most 0.5");
  check_motion(problem);
  // Pins and contact angles hold the front, while the level sets beside it slide on.
  const bool is_held = !problem.motion.pins.empty() ||
                       (!problem.motion.contact_angles.empty() && problem.motion.uses_curvature());
  if (is_held && problem.level_set.redistancing == Redistancing::automatic)
    problem.level_set.redistancing = Redistancing::always;
  for (const FieldOptions<dim>& field : problem.fields.fields)
    problem.motion.needs_distance |=
        problem.motion.is_coupled &&
        (field.front_value.uses_curvature || field.front_flux.uses_curvature);
  problem.motion.is_coupled |= problem.physics && !problem.physics_only_watches;
  problem.motion.regions_move &= problem.motion.mask || problem.motion.source;
  problem.initial_function = frozen_at(problem.time.start, problem.initial_function);
  if (!problem.motion.regions_move)
    for (ScalarFunction<dim>* const region : {&problem.motion.mask, &problem.motion.source})
      *region = frozen_at(problem.time.start, *region);
  if ((problem.motion.is_coupled || problem.motion.regions_move) && std::isinf(problem.time.cfl))
    problem.time.cfl = 0.5;
  problem.motion.speed_has_jumps &= problem.motion.normal_speed || problem.motion.speed_law;
  if (problem.motion.hamiltonian &&
      mesh.team().any(!is_geometric(*problem.motion.hamiltonian, mesh, problem.time.end))) {
    problem.level_set.narrow_band = false;
    if (problem.level_set.redistancing == Redistancing::automatic)
      problem.level_set.redistancing = Redistancing::never;
  }
  return problem;
}

template <int dim>
std::unique_ptr<LevelSet<dim>> initial_level_set(Mesh<dim> mesh, std::vector<double> given,
                                                 const Problem<dim>& problem,
                                                 const ScalarFunction<dim>& requested_sizes,
                                                 StageSeconds& seconds) {
  const bool is_given = !given.empty();
  if (!is_given && !problem.initial_function)
    throw InputError("the problem has no initial function");
  if (!requested_sizes)
    check_most_vertices(mesh, problem.most_vertices);
  MeshSizing<dim> sizing = sizing_of(problem);
  sizing.request(requested_sizes);
  std::vector<double> values = std::move(given);
  if (sizing.is_adaptive() && !is_given) {
    const bool is_free = !problem.motion.mask && !problem.motion.source;
    SampledMesh<dim> refined = refine_to_front(
        std::move(mesh), constrained_function(problem),
        problem.surface_quantity ? problem.surface_quantity->initial_value : nullptr, sizing, {},
        problem.time.start, problem.starts_as_distance && is_free);
    mesh = std::move(refined.mesh);
    if (is_free)  // Else they are not those of the initial function.
      values = std::move(refined.values);
  }
  if (values.empty())
    values = sample<dim>(problem.initial_function, mesh.points(), 0);
  InitialPhi<dim> phi = initial_phi(mesh, problem, std::move(values), is_given);
  const bool is_inside = phi.values[0] < 0;
  auto level_set =
      make_level_set(std::move(mesh), std::move(phi), problem, std::move(sizing), seconds);
  if ((!(is_graph(problem) || problem.motion.starts_fronts) || problem.surface_quantity) &&
      level_set->front()->empty())
    throw NoFrontError(message("there is no front: the function is negative ",
                               is_inside ? "everywhere" : "nowhere",
                               problem.motion.mask ? " outside the mask" : " on the mesh",
                               "; check its place, and that the cells resolve it"));
  if (is_given)
    level_set->adapt_to_front();
  return level_set;
}

template <int dim>
std::unique_ptr<LevelSet<dim>> level_set_of(Mesh<dim> mesh, InitialPhi<dim> phi,
                                            const Problem<dim>& problem, StageSeconds& seconds) {
  return make_level_set(std::move(mesh), std::move(phi), problem, sizing_of(problem), seconds);
}

#define ISOFRONT_INSTANTIATE(dim)                                                      \
  template Problem<dim> checked(Problem<dim>, const Mesh<dim>&);                       \
  template std::unique_ptr<LevelSet<(dim)>> initial_level_set(                         \
      Mesh<dim>, std::vector<double>, const Problem<dim>&, const ScalarFunction<dim>&, \
      StageSeconds&);                                                                  \
  template std::unique_ptr<LevelSet<(dim)>> level_set_of(Mesh<dim>, InitialPhi<dim>,   \
                                                         const Problem<dim>&, StageSeconds&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
