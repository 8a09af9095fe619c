#include <isofront/fem/two_phase_flow.h>

#include "physics/flow/flow_pace.h"
#include "physics/flow/flow_sizes.h"
#include "physics/flow/front_velocity.h"

namespace isofront {

// The inertia is taken along the paths of the particles, which keeps the system symmetric, and the
// step free of a limit from convection.
template <int dim>
struct TwoPhaseFlow<dim>::State {
  using Vectors = typename Particles<dim>::Vectors;

  explicit State(FlowProblem<dim> given)
      : problem(std::move(given)),
        bridge(problem.cell_size),
        reference_density(problem.outside.density) {}

  void advance(const Scene<dim>& scene, std::span<const double> crossing_speeds) {
    if (!crossing_speeds.empty() && crossing_speeds.size() != scene.front.points.size())
      throw InputError("a crossing speed is needed at each point of the front");
    const bool starts = pace.levels.starts_at(scene.time);
    bridge.update(scene.mesh, scene.phi, scene.front);
    places.emplace(bridge, !crossing_speeds.empty());
    const InertiaSites<dim> sites(bridge, *places);
    fluids.emplace(bridge, problem, scene.time,
                   starts ? std::array<NodalField<dim>, 2>() : guesses());
    if (starts) {
      of_front.forget();
      reference_density = fluids->mean(Side::outside).density;
    }

    of_front.follow(scene.front);
    const Particles<dim> before = of_front.last_at(scene.front.points);
    const Capillarity<dim> capillarity(scene, problem, before.velocities, firmness(scene, starts));
    FlowStepStart<dim> step{bridge,      scene.mesh, problem,    sites,
                            capillarity, {},         scene.time, reference_density};
    for (const ContactAngle<dim>& angle : scene.contact_angles)
      std::ranges::copy(angle.entities, std::back_inserter(step.wetted_entities));
    step.carried = before.velocities;
    set_push(crossing_speeds, step);

    const ResponseTimes times = response_times(scene, step, *fluids);
    if (starts) {
      start(scene, step, times.first);
    } else {
      const BackwardStep backward = pace.levels.step_to(scene.time);
      typename VelocityHistory<dim>::Traced traced;
      if (problem.has_inertia)
        traced = history.traced_back(bridge, sites, backward.length);
      solve(step, backward, backward.factor, traced.particles);
      history.take(bridge, *places, solved.velocities, backward.length, jumps_at_nodes(step));
      pace.accept(scene, before, of_front.take(step, solved), times);
      pace.limit_bends(traced.rough_share);
    }
    publish(times);
  }

  /// A friction on a contact line that is far above what the flow within a cell has.
  double firmness(const Scene<dim>& scene, bool starts) const {
    const double rate = problem.has_inertia && !starts ? 1 / (scene.time - pace.levels.time) : 0;
    const double h = cut_cell_size(bridge);
    double sum = 0;
    for (const Side side : both_sides)
      sum += fluids->mean(side).viscosity + fluids->mean(side).density * h * h * rate;
    return 1e6 * sum;
  }

  /// Across the front, the jump of the momentum's flux balances that of the stress.
  void set_push(std::span<const double> crossing_speeds, FlowStepStart<dim>& step) const {
    const double expansion = problem.outside.density / problem.inside.density - 1;
    for (std::size_t p = 0; p < step.carried.size(); ++p)
      step.push.push_back(-step.capillarity.tension[p] * step.capillarity.kappa[p]);
    for (std::size_t p = 0; p < crossing_speeds.size(); ++p) {
      step.jumps.push_back(-expansion * crossing_speeds[p]);
      if (problem.has_inertia)
        step.push[p] += expansion * problem.outside.density * std::pow(crossing_speeds[p], 2);
    }
  }

  /// They spread with the normals, so as to have no divergence near the front.
  Vectors jumps_at_nodes(const FlowStepStart<dim>& step) const {
    const Front<dim>& front = bridge.front();
    Vectors result(step.jumps.empty() ? 0 : places->points.size());
    parallel_for(result.size(), [&](Index node) {
      const FrontHit<dim>& hit = places->hits[node];
      const double spread =
          interpolate(front, step.capillarity.kappa, hit) * places->distances[node];
      result[node] = interpolate(front, step.jumps, hit) / (1 + std::clamp(spread, -0.5, 1.0)) *
                     unit(interpolate(front, front.normals, hit));
    });
    return result;
  }

  // A very short step makes the velocity fit, and a second finds the pressure that goes with it.
  void start(const Scene<dim>& scene, FlowStepStart<dim>& step, double first_step) {
    const BackwardStep instant(problem.has_inertia ? 1e-3 * first_step : 0);
    Particles<dim> initial(step.sites.points.size());
    initial.velocities = sample<dim>(problem.initial_velocity, step.sites.points, scene.time);
    solve(step, instant, 1 / first_step, initial);
    history.take(bridge, *places, solved.velocities, 0, jumps_at_nodes(step));
    step.carried = of_front.take(step, solved).velocities;
    pace.start(scene.time, first_step);
    if (!problem.has_inertia)
      return;
    solve(step, instant, 1 / first_step,
          history.traced_back(bridge, step.sites, instant.length).particles);
    const Vectors soon = velocities_of_front(step, solved);
    std::vector<double> accelerations(soon.size());
    for (std::size_t p = 0; p < soon.size(); ++p)
      accelerations[p] = (soon[p] - step.carried[p]) * scene.front.normals[p] / instant.length;
    pace.levels.limit_step(scene, std::move(accelerations));
  }

  bool uses_shear_rate() const {
    return problem.inner_laws.uses_shear_rate || problem.outer_laws.uses_shear_rate;
  }

  /// The last velocities on the present mesh, if a viscosity needs them.
  std::array<NodalField<dim>, 2> guesses() const {
    std::array<NodalField<dim>, 2> fields;
    for (const Side side : both_sides)
      if (uses_shear_rate())
        fields[number_of(side)] = {bridge.nodes(), 2, history.of(side).n_components(),
                                   at_nodes(history.of(side), bridge, places->points)};
    return fields;
  }

  // A viscosity that depends on the shear rate is iterated, by Picard's method.
  void solve(FlowStepStart<dim>& step, const BackwardStep& backward, double smoothing,
             const Particles<dim>& particles) {
    constexpr int most_rounds = 200;
    step.inertia = problem.has_inertia ? backward.factor : 0;
    step.smoothing = problem.has_inertia ? smoothing : 0;
    step.look_ahead = backward.look_ahead();
    step.coasting = particles.velocities_after(backward.lead);
    for (int round = 0; round < most_rounds; ++round) {
      solved = solve_flow_step(step, *fluids);
      if (!uses_shear_rate())
        return;
      const Fluids<dim> used = std::move(*fluids);
      if (fluids.emplace(bridge, problem, step.time, solved.velocities).is_close_to(used))
        return;
    }
    throw RunError(
        "the viscosity does not settle; bound it from above and below, and let the stress rise "
        "with the shear rate");
  }

  void publish(const ResponseTimes& times) {
    std::vector<double> values(bridge.mesh().n_vertices());
    for (Index vertex = 0; vertex < values.size(); ++vertex)
      values[vertex] = solved.pressures[number_of(places->side(vertex))].values()[vertex];
    pressure = {bridge.nodes(), 1, 1, std::move(values)};
    if (problem.tolerance > 0) {
      const auto& [lower, upper] = bridge.mesh().bounds();
      const double least_speed =
          std::max(largest_speed(), cut_cell_size(bridge) / times.of_waves / 100);
      sizes = sizes_for_flow(bridge, history, problem.tolerance, problem.finest_cell_size,
                             least_speed / lower.distance(upper));
      bridge.keep_sizes(sizes);
    }
  }

  double largest_speed() const {
    const std::vector<double>& values = history.merged().values();
    const Share& share = bridge.numbering(2).share;
    return share.team().max(parallel_max(values.size() / dim, [&](std::size_t node) {
      const double* const first = &values[node * dim];
      return share.owns(node) ? std::sqrt(std::inner_product(first, first + dim, first, 0.0)) : 0;
    }));
  }

  FlowProblem<dim> problem;
  Bridge<dim> bridge;
  double reference_density;
  FlowPace<dim> pace;
  VelocityHistory<dim> history;
  FrontVelocity<dim> of_front;
  NodalField<dim> sizes;

  // Of the last step.
  std::optional<NodePlaces<dim>> places;
  std::optional<Fluids<dim>> fluids;
  FlowState<dim> solved;
  NodalField<dim> pressure;
};

template <int dim>
TwoPhaseFlow<dim>::TwoPhaseFlow(FlowProblem<dim> problem) {
  for (const Fluid& fluid : {problem.inside, problem.outside})
    if (!(fluid.density > 0 && fluid.viscosity > 0 &&
          std::isfinite(fluid.density + fluid.viscosity)))
      throw InputError("the densities and the viscosities must be positive and finite");
  if (!(problem.tolerance >= 0 && problem.finest_cell_size >= 0) ||
      std::ranges::any_of(problem.slip_lengths,
                          [](const auto& wall) { return !(wall.second >= 0); }))
    throw InputError(
        "the tolerance, the finest cell size and the slip lengths must not be negative");
  state_ = std::make_unique<State>(std::move(problem));
}

template <int dim>
TwoPhaseFlow<dim>::TwoPhaseFlow(TwoPhaseFlow&&) noexcept = default;

template <int dim>
TwoPhaseFlow<dim>& TwoPhaseFlow<dim>::operator=(TwoPhaseFlow&&) noexcept = default;

template <int dim>
TwoPhaseFlow<dim>::~TwoPhaseFlow() = default;

template <int dim>
void TwoPhaseFlow<dim>::advance(const Scene<dim>& scene, std::span<const double> crossing_speeds) {
  state_->advance(scene, crossing_speeds);
}

// The flow off the front would distort phi, and bend it where the viscosity jumps, which spoils the
// curvature.
template <int dim>
VectorFunction<dim> TwoPhaseFlow<dim>::carrier() const {
  return [state = state_.get()](std::span<const Point<dim>> points, double time,
                                std::span<Tensor<1, dim>> values) {
    state->of_front.predict(points, time, values);
  };
}

template <int dim>
VectorFunction<dim> TwoPhaseFlow<dim>::bulk_velocity() const {
  return [state = state_.get()](std::span<const Point<dim>> points, double time,
                                std::span<Tensor<1, dim>> values) {
    state->history.predict(points, time - state->pace.levels.time, values);
  };
}

template <int dim>
Motion<dim> TwoPhaseFlow<dim>::motion() const {
  Motion<dim> result{.velocity = carrier(),
                     .needs_distance = true,
                     .is_solenoidal = true,
                     .bulk_velocity = bulk_velocity(),
                     .keeps_bodies = true};
  for (const BoundaryCondition<dim>& condition : state_->problem.conditions)
    std::ranges::copy(condition.entities, std::back_inserter(result.open_entities));
  return result;
}

template <int dim>
ScalarFunction<dim> TwoPhaseFlow<dim>::cell_sizes() const {
  return state_->sizes.empty() ? nullptr : state_->sizes.function();
}

template <int dim>
double TwoPhaseFlow<dim>::largest_step() const {
  return state_->pace.levels.largest_step;
}

template <int dim>
void TwoPhaseFlow<dim>::archive(const Archive& given) {
  const Archive archive = given.of(state_.get());
  state_->pace.archive(archive);
  state_->history.archive(archive);
  state_->of_front.archive(archive.part("front"));
  if (!archive.is_loading() || archive.has("reference density"))
    archive("reference density", state_->reference_density);
  state_->sizes.archive(archive.part("sizes"));
  if (archive.is_loading() && !state_->sizes.empty())
    state_->bridge.keep_sizes(state_->sizes);
}

template <int dim>
const NodalField<dim>& TwoPhaseFlow<dim>::velocity() const {
  return state_->history.merged();
}

template <int dim>
const NodalField<dim>& TwoPhaseFlow<dim>::pressure() const {
  return state_->pressure;
}

// At each vertex, the mean over its cells.
template <int dim>
NodalField<dim> TwoPhaseFlow<dim>::vorticity() const {
  constexpr int width = dim == 2 ? 1 : 3;
  const Bridge<dim>& bridge = state_->bridge;
  const Mesh<dim>& mesh = bridge.mesh();
  std::vector<double> values(std::size_t{mesh.n_vertices()} * width);
  parallel_for(mesh.n_vertices(), [&](Index vertex) {
    const NodalField<dim>& history = state_->history.of(state_->places->side(vertex));
    for (const Index cell : mesh.cells_at(vertex)) {
      Barycentric<dim> corner{};
      corner[slot_of(mesh.cell(cell), vertex)] = 1;
      const Shapes<dim> shapes(2, {mesh, cell}, corner);
      const CellField<dim> field(bridge, history, cell);
      for (int c = 0; c < width; ++c) {
        const int i = dim == 2 ? 0 : (c + 1) % 3;
        const int j = dim == 2 ? 1 : (c + 2) % 3;
        values[std::size_t{vertex} * width + c] +=
            (field.gradient(shapes, j)[i] - field.gradient(shapes, i)[j]) /
            static_cast<double>(mesh.cells_at(vertex).size());
      }
    }
  });
  mesh.share().update_ghosts(values, width);
  return {bridge.nodes(), 1, width, std::move(values)};
}

template <int dim>
double TwoPhaseFlow<dim>::largest_speed() const {
  return state_->largest_speed();
}

template <int dim>
std::vector<double> TwoPhaseFlow<dim>::pressure_jumps() const {
  const Front<dim>& front = state_->bridge.front();
  std::vector<double> jumps = state_->solved.pressures[0].on(front);
  std::ranges::transform(jumps, state_->solved.pressures[1].on(front), jumps.begin(),
                         std::minus<>());
  return jumps;
}

template <int dim>
std::vector<double> TwoPhaseFlow<dim>::strain_rates() const {
  const Bridge<dim>& bridge = state_->bridge;
  return means_on_front<dim>(bridge, 2, 1, [&](Index cell, const CellValues<dim>& values) {
    const CellField<dim> field(bridge, state_->history.of(Side::outside), cell);
    const std::vector<Tensor<1, dim>> normals = bridge.front_quadrature(cell, 4).normals;
    std::vector<double> rates(values.size());
    for (std::size_t q = 0; q < rates.size(); ++q)
      rates[q] = dealii::trace(tangential_projection(normals[q]) * field.strain(values.shapes[q])) +
                 field.hoop_strain(values.shapes[q]);
    return rates;
  });
}

template <int dim>
auto TwoPhaseFlow<dim>::inside() const -> std::optional<Means> {
  const Bridge<dim>& bridge = state_->bridge;
  const Mesh<dim>& mesh = bridge.mesh();
  using Sums = Tensor<1, 2 * dim + 1>;
  const auto in_cell = [&](Index cell) {
    Sums sums;
    if (!mesh.owns_cell(cell) || bridge.side(cell) == Side::outside)
      return sums;
    const CellValues<dim> values(
        {mesh, cell}, 2, bridge.quadrature(cell, Side::inside, mesh.is_axisymmetric() ? 3 : 2));
    const CellField<dim> field(bridge, state_->history.of(Side::inside), cell);
    for (std::size_t q = 0; q < values.size(); ++q) {
      sums[2 * dim] += values.weights[q];
      for (int d = mesh.is_axisymmetric() ? 1 : 0; d < dim; ++d) {
        sums[d] += values.weights[q] * values.points[q][d];
        sums[dim + d] += values.weights[q] * field.value(values.shapes[q], d);
      }
    }
    return sums;
  };
  const Sums sums =
      mesh.team().sum(parallel_reduce(mesh.n_cells(), Sums(), in_cell, std::plus<>()));
  Means means{sums[2 * dim], {}, {}};
  if (!(means.volume > 0))
    return std::nullopt;
  for (int d = 0; d < dim; ++d) {
    means.centre[d] = sums[d] / means.volume;
    means.velocity[d] = sums[dim + d] / means.volume;
  }
  return means;
}

template <int dim>
std::size_t TwoPhaseFlow<dim>::unknowns() const {
  return state_->solved.unknowns;
}

template <int dim>
unsigned int TwoPhaseFlow<dim>::iterations() const {
  return state_->solved.iterations;
}

template class TwoPhaseFlow<2>;
template class TwoPhaseFlow<3>;

}  // namespace isofront
