#include <isofront/fem/solidification.h>
#include <isofront/geometry/front_field.h>

#include "physics/solidification/stefan_step.h"
#include "physics/solidification/wall_films.h"

namespace isofront {
namespace {

/// The second derivative of  |n| capillarity(n / |n|)  at each state. Its product with the shape
/// operator is the weighted curvature (Herring 1951). In 2D it is capillarity + its second
/// derivative by the angle, along the front.
template <int dim>
std::vector<Tensor<2, dim>> surface_stiffnesses(const FrontFunction<dim>& capillarity,
                                                const std::vector<FrontState<dim>>& states,
                                                double time) {
  constexpr double change = 1e-3;
  std::vector<Tensor<2, dim>> result(states.size());
  std::vector<FrontState<dim>> turned = states;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j <= i; ++j)
      for (const auto& [a, b] : {std::pair(1, 1), {1, -1}, {-1, 1}, {-1, -1}}) {
        const Tensor<1, dim> shift =
            change * (a * Point<dim>::unit_vector(i) + b * Point<dim>::unit_vector(j));
        for (std::size_t p = 0; p < states.size(); ++p)
          turned[p].normal = unit(states[p].normal + shift);
        const auto values = coefficients_at(capillarity, turned, time, "the capillarity");
        for (std::size_t p = 0; p < states.size(); ++p)
          result[p][j][i] = result[p][i][j] +=
              a * b * (states[p].normal + shift).norm() * values[p] / (4 * change * change);
      }
  return result;
}

/// Adds that around the axis of a body of revolution, where the scene's shape operators have the
/// curvature. It is the derivative of that function along the radius, over the normal's part there.
template <int dim>
void add_hoop_stiffnesses(const FrontFunction<dim>& capillarity,
                          const std::vector<FrontState<dim>>& states, double time,
                          std::vector<Tensor<2, dim>>& stiffnesses) {
  constexpr double change = 1e-3;
  std::vector<FrontState<dim>> turned = states;
  for (const int sign : {1, -1}) {
    std::vector<Tensor<1, dim>> arms(states.size());
    for (std::size_t p = 0; p < states.size(); ++p) {
      arms[p] = states[p].normal;
      arms[p][0] = std::copysign(std::max(std::abs(arms[p][0]), 10 * change), arms[p][0]) *
                   (1 + sign * change);
      turned[p].normal = unit(arms[p]);
    }
    const auto values = coefficients_at(capillarity, turned, time, "the capillarity");
    for (std::size_t p = 0; p < states.size(); ++p)
      stiffnesses[p] += sign * arms[p].norm() * values[p] /
                        (2 * change * std::pow(arms[p][0] / (1 + sign * change), 2)) *
                        dealii::outer_product(states[p].normal, states[p].normal);
  }
}

}  // namespace

template <int dim>
struct Solidification<dim>::State {
  /// For each node: the temperatures of both sides, and then their rates over the last step.
  static constexpr std::size_t width = 4;

  explicit State(SolidificationProblem<dim> given) : problem(std::move(given)) {}

  const auto& phase(int side) const { return side == 0 ? problem.solid : problem.liquid; }

  void advance(const Scene<dim>& scene) {
    bridge.update(scene.mesh, scene.phi, scene.front);
    const NodePlaces<dim> places(bridge, true);
    const bool starts = levels.starts_at(scene.time);
    std::vector<double> values =
        starts ? initial_values(places, scene.time) : at_nodes(history, bridge, places.points);

    const bool has_new_films = !starts && films.start();

    // At the start, a step that is not kept finds the speed.
    const BackwardStep backward =
        starts ? BackwardStep(diffusion_time(scene)) : levels.step_to(scene.time);
    const std::vector<Tensor<2, dim>> shapes = shape_operators_of(scene);
    StefanStep<dim> step = step_from(scene, places, values, backward);
    set_front_condition(scene, shapes, step);
    speed.follow(scene.front);
    const std::vector<double> last_speeds =
        sample_on(scene.front, starts || has_new_films ? nullptr : speed.function(), levels.time);
    damp_ripples(scene, shapes, last_speeds, step);
    solved = solve_stefan_step(bridge, problem, step);
    if (starts) {
      levels.start(scene.time, backward.length);
      speed.set(Front<dim>(), {}, scene.time);
    } else {
      take_temperatures(places, backward.length, values);
      std::vector<double> changes = solved.speeds;
      for (std::size_t p = 0; p < changes.size(); ++p)
        changes[p] = (changes[p] - last_speeds[p]) / backward.length;
      levels.accept(scene.time);
      if (has_new_films)
        follow_new_films(scene.time);
      else
        levels.limit_step(scene, std::move(changes));
    }
    films.find(scene, problem, solved.temperatures, starts);
    levels.largest_step =
        std::min(levels.largest_step, std::max(films.time_to_next(), 0.02 * scene.time));
    if (starts && films.has_young())
      follow_new_films(scene.time);
    speed.set(scene.front, solved.speeds, scene.time);

    bridge.numbering(2).share.update_ghosts(values, width);
    std::vector<double> own(places.points.size());
    for (Index node = 0; node < own.size(); ++node)
      own[node] = values[node * width + number_of(places.side(node))];
    temperature = {bridge.nodes(), 2, 1, std::move(own)};
    history = {bridge.nodes(), 2, width, std::move(values)};
  }

  /// Their speed has no past, and falls as they thicken.
  void follow_new_films(double time) {
    speed.set(Front<dim>(), {}, time);
    for (const double value : solved.speeds)
      levels.largest_step =
          std::min(levels.largest_step, 0.25 * films.thickness() / std::abs(value));
    levels.largest_step = bridge.mesh().team().min(levels.largest_step);
  }

  std::vector<double> initial_values(const NodePlaces<dim>& places, double time) const {
    std::vector<double> values(places.points.size() * width);
    for (const Side side : both_sides) {
      const ScalarFunction<dim>& function = phase(number_of(side)).initial_temperature;
      std::vector<Index> nodes;
      std::vector<Point<dim>> points;
      for (Index node = 0; node < places.points.size(); ++node)
        if (places.is_in(node, side) || places.is_in(node, Side::cut)) {
          nodes.push_back(node);
          points.push_back(places.points[node]);
        }
      const std::vector<double> given = sample<dim>(function, points, time);
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        const double value = function ? given[i] : problem.melting_temperature;
        values[nodes[i] * width + number_of(side)] = value;
        if (!places.is_in(nodes[i], Side::cut))
          values[nodes[i] * width + number_of(opposite(side))] = value;
      }
    }
    return values;
  }

  /// A tenth of the time that heat takes across a cell.
  double diffusion_time(const Scene<dim>& scene) const {
    double cell = finest_size(scene);
    for (Index vertex = 0; vertex < scene.mesh.n_vertices() && scene.front.empty(); ++vertex)
      cell = scene.mesh.owns(vertex) ? std::min(cell, scene.mesh.size_at(vertex)) : cell;
    return 0.1 * std::pow(scene.mesh.team().min(cell), 2) *
           (problem.solid.heat_capacity + problem.liquid.heat_capacity) /
           (problem.solid.conductivity + problem.liquid.conductivity);
  }

  StefanStep<dim> step_from(const Scene<dim>& scene, const NodePlaces<dim>& places,
                            const std::vector<double>& values, const BackwardStep& backward) const {
    StefanStep<dim> step{scene.time, backward.factor, backward.look_ahead()};
    for (const int side : {0, 1}) {
      step.coasting[side].resize(places.points.size());
      for (Index node = 0; node < places.points.size(); ++node)
        step.coasting[side][node] =
            values[node * width + side] + backward.lead * values[node * width + 2 + side];
    }
    step.last_speeds.resize(bridge.mesh().n_vertices());
    if (!levels.starts_at(scene.time) && !films.start())
      parallel_for(step.last_speeds.size(), [&, last = speed.function()](Index vertex) {
        if (places.is_in(vertex, Side::cut))
          last({&places.points[vertex], 1}, levels.time, {&step.last_speeds[vertex], 1});
      });
    return step;
  }

  void set_front_condition(const Scene<dim>& scene, const std::vector<Tensor<2, dim>>& shapes,
                           StefanStep<dim>& step) const {
    const std::vector<FrontState<dim>> states = states_of(scene);
    auto stiffnesses = surface_stiffnesses(problem.capillarity, states, scene.time);
    step.kinetic_coefficient =
        coefficients_at(problem.kinetic_coefficient, states, scene.time, "the kinetic coefficient");
    for (std::size_t p = 0; p < states.size(); ++p) {
      // Along the normal the stiffness has the eigenvalue 0. These are the others.
      const double mean = dealii::trace(stiffnesses[p]) / (dim - 1);
      const double spread =
          dim == 2 ? 0 : std::sqrt(std::max(0.0, stiffnesses[p].norm_square() / 2 - mean * mean));
      if (mean - spread < -1e-4 * stiffnesses[p].norm())
        throw RunError("the capillarity is so anisotropic that it roughens the front at " +
                       describe(states[p].point) +
                       "; in 2D, it plus its second derivative by the angle must not be negative");
      step.stiffness.push_back(mean + spread);
    }
    if (scene.front.is_axisymmetric)
      add_hoop_stiffnesses(problem.capillarity, states, scene.time, stiffnesses);
    for (std::size_t p = 0; p < states.size(); ++p)
      step.equilibrium.push_back(-dealii::trace(stiffnesses[p] * shapes[p]));
  }

  // Without enough capillarity, the shortest ripples that the mesh can hold grow fastest (Mullins
  // and Sekerka 1964). What is lacking to stop them is added for the part of the curvature that
  // varies within a few cells. That changes a smooth front only at fourth order.
  void damp_ripples(const Scene<dim>& scene, const std::vector<Tensor<2, dim>>& shapes,
                    std::vector<double> speeds, StefanStep<dim>& step) const {
    if (scene.front.empty())
      return;
    std::ranges::transform(speeds, speeds.begin(), [](double v) { return std::abs(v); });
    const double mean_speed = integrate_front(scene.front, speeds) / area(scene.front);
    const double capacity = problem.solid.heat_capacity + problem.liquid.heat_capacity;
    const double diffusivity =
        (problem.solid.conductivity + problem.liquid.conductivity) / capacity;
    std::vector<double> added = cell_sizes(scene.mesh, scene.front);
    for (std::size_t p = 0; p < added.size(); ++p) {
      const double h = added[p];
      const double peclet = std::min(0.5, mean_speed * h / diffusivity);
      added[p] = std::max(0.0, 4 * problem.latent_heat / capacity * h * peclet - step.stiffness[p]);
    }
    if (max_over_points(scene.front, [&](Index p) { return added[p]; }) == 0)
      return;

    std::vector<double> kappa(shapes.size());
    std::ranges::transform(shapes, kappa.begin(), [](const auto& s) { return dealii::trace(s); });
    const std::vector<double> means = local_means(scene.front, kappa, 2.5 * finest_size(scene));
    for (std::size_t p = 0; p < kappa.size(); ++p) {
      step.stiffness[p] += added[p];
      step.equilibrium[p] -= added[p] * (kappa[p] - means[p]);
    }
  }

  // The next front may sweep over nodes beyond the cut cells. There, each side's temperature is the
  // other's, less the kink between them.
  void take_temperatures(const NodePlaces<dim>& places, double step,
                         std::vector<double>& values) const {
    const std::vector<double> kinks =
        means_on_front<dim>(bridge, 2, 1, [&](Index cell, const CellValues<dim>& at) {
          const CellField<dim> solid(bridge, solved.temperatures[0], cell);
          const CellField<dim> liquid(bridge, solved.temperatures[1], cell);
          const std::vector<Tensor<1, dim>> normals = bridge.front_quadrature(cell, 4).normals;
          std::vector<double> result(at.size());
          for (std::size_t q = 0; q < result.size(); ++q)
            result[q] = (solid.gradient(at.shapes[q]) - liquid.gradient(at.shapes[q])) * normals[q];
          return result;
        });
    parallel_for(places.points.size(), [&](Index node) {
      std::array now = {solved.temperatures[0].values()[node],
                        solved.temperatures[1].values()[node]};
      if (!places.is_in(node, Side::cut)) {
        const int own = number_of(places.side(node));
        const double kink =
            places.is_located(node) ? interpolate(bridge.front(), kinks, places.hits[node]) : 0;
        now[1 - own] = now[own] + kink * std::abs(places.distances[node]);
      }
      for (const int side : {0, 1}) {
        double& last = values[node * width + side];
        values[node * width + 2 + side] = (now[side] - last) / step;
        last = now[side];
      }
    });
  }

  SolidificationProblem<dim> problem;
  Bridge<dim> bridge;
  TimeLevels levels;
  NodalField<dim> history;
  FrontField<dim> speed;
  WallFilms<dim> films;

  StefanState<dim> solved;
  NodalField<dim> temperature;
};

template <int dim>
Solidification<dim>::Solidification(SolidificationProblem<dim> problem) {
  for (const double value :
       {problem.solid.conductivity, problem.solid.heat_capacity, problem.liquid.conductivity,
        problem.liquid.heat_capacity, problem.latent_heat})
    if (!(value > 0 && std::isfinite(value + problem.melting_temperature)))
      throw InputError(
          "the conductivities, the heat capacities and the latent heat must be positive and "
          "finite");
  if (!(problem.nucleation_undercooling.value_or(0) >= 0))
    throw InputError("the nucleation undercooling must not be negative");
  state_ = std::make_unique<State>(std::move(problem));
}

template <int dim>
Solidification<dim>::Solidification(Solidification&&) noexcept = default;

template <int dim>
Solidification<dim>& Solidification<dim>::operator=(Solidification&&) noexcept = default;

template <int dim>
Solidification<dim>::~Solidification() = default;

template <int dim>
void Solidification<dim>::advance(const Scene<dim>& scene) {
  state_->advance(scene);
}

template <int dim>
ScalarFunction<dim> Solidification<dim>::normal_speed() const {
  return state_->speed.function();
}

template <int dim>
double Solidification<dim>::largest_step() const {
  return state_->levels.largest_step;
}

template <int dim>
ScalarFunction<dim> Solidification<dim>::new_films(Side phase) const {
  return state_->films.region(phase);
}

template <int dim>
void Solidification<dim>::archive(const Archive& given) {
  const Archive archive = given.of(state_.get());
  state_->levels.archive(archive);
  state_->history.archive(archive.part("temperatures"));
  state_->speed.archive(archive.part("speed"));
  state_->films.archive(archive.part("films"));
}

template <int dim>
const NodalField<dim>& Solidification<dim>::temperature() const {
  return state_->temperature;
}

template <int dim>
const std::vector<double>& Solidification<dim>::speeds() const {
  return state_->solved.speeds;
}

template <int dim>
std::vector<double> Solidification<dim>::front_temperatures() const {
  return state_->solved.temperatures[0].on(state_->bridge.front());
}

template <int dim>
double Solidification<dim>::heat() const {
  const State& state = *state_;
  double sum = 0;
  for (const Side side : both_sides)
    sum += integral<dim>(state.bridge, side, 2, [&](Index cell, const CellValues<dim>& values) {
      const CellField<dim> field(state.bridge, state.history, cell);
      std::vector<double> heats(values.size());
      for (std::size_t q = 0; q < heats.size(); ++q)
        heats[q] = state.phase(number_of(side)).heat_capacity *
                       (field.value(values.shapes[q], number_of(side)) -
                        state.problem.melting_temperature) -
                   (side == Side::inside ? state.problem.latent_heat : 0);
      return heats;
    });
  return sum;
}

template <int dim>
std::size_t Solidification<dim>::unknowns() const {
  return state_->solved.unknowns;
}

template <int dim>
unsigned int Solidification<dim>::iterations() const {
  return state_->solved.iterations;
}

template class Solidification<2>;
template class Solidification<3>;

}  // namespace isofront
