#include "physics/solidification/stefan_step.h"

#include "fem/boundary_conditions.h"
#include "fem/ghost_penalty.h"

#include <map>

namespace isofront {
namespace {

/// A quadratic temperature for each side, joined by Nitsche's method (Hansbo and Hansbo 2002). The
/// speed is linear in the cut cells, and is the multiplier that keeps the front's temperature.
template <int dim>
class StefanStepSolver {
 public:
  StefanStepSolver(const Bridge<dim>& bridge, const SolidificationProblem<dim>& problem,
                   const StefanStep<dim>& step)
      : bridge_(bridge), problem_(problem), step_(step) {}

  StefanState<dim> solve() const {
    const ErsatzOptions options{.time = step_.time};
    const std::string name = "the heat solve";
    std::vector<Block> blocks;
    blocks.reserve(3);
    for (const Side side : both_sides)
      blocks.push_back({2, 1, support_of(side), false, ghost_pairs(bridge_, side)});
    if (!bridge_.front().empty())
      blocks.push_back({1, 1, Support::front, true});
    LinearSystem<dim> system(bridge_, std::move(blocks));
    free_hidden_sides(system);
    apply_conditions(bridge_, problem_.conditions, options, false, system);
    system.assemble([&](Index cell, Local& local) { add_cell(cell, local); });
    for (const Side side : both_sides)
      system.assemble_pairs(number_of(side), [&](const CellPair& pair, Local& local) {
        const auto factors = [&](const CellValues<dim>& values, double h_square) {
          return std::vector(values.size(), 0.2 * phase(side).conductivity / h_square +
                                                0.01 * phase(side).heat_capacity * step_.inertia);
        };
        add_ghost_penalty(bridge_, pair, 2, factors, local);
      });

    if (bridge_.front().empty()) {
      const auto solved = system.solve(options, name);
      return {{solved.fields[0], solved.fields[1]}, {}, system.n_unknowns(), solved.iterations};
    }
    LinearSystem<dim> schur(bridge_, {{1, 1, Support::front}});
    schur.assemble([&](Index cell, Local& local) { add_schur(cell, local); });
    const auto solved = system.solve_constrained(schur, {}, problem_.solver, options, name);
    return {{solved.fields[0], solved.fields[1]},
            solved.fields[2].on(bridge_.front()),
            system.n_unknowns(),
            solved.iterations};
  }

 private:
  using Local = typename LinearSystem<dim>::Local;
  using SpeedMatrix = Tensor<2, dim + 1>;
  static constexpr int n_nodes = n_cell_nodes<dim>(2);
  static constexpr int first_speed = 2 * n_nodes;

  /// How the temperature of the front falls with its speed, and with the change of that.
  struct Response {
    SpeedMatrix to_speed;
    SpeedMatrix to_change;
  };

  const auto& phase(Side side) const {
    return side == Side::inside ? problem_.solid : problem_.liquid;
  }
  double both_conductivities() const {
    return problem_.solid.conductivity + problem_.liquid.conductivity;
  }

  /// A wall gives its temperature only to the phase that touches it. The other one's nodes there,
  /// beyond a film, only continue that phase.
  void free_hidden_sides(LinearSystem<dim>& system) const {
    std::map<Index, std::array<bool, 2>> touches;
    for (const BoundaryCondition<dim>& condition : problem_.conditions)
      if (condition.kind == BoundaryCondition<dim>::Kind::value)
        for (const CellFace& face : faces_of(bridge_.mesh(), condition.entities))
          for (const Side side : both_sides) {
            const bool is_wet = bridge_.face_quadrature(face.cell, face.face, side, 0).size() > 0;
            for (const Index node : nodes_on(bridge_, face, 2))
              touches[node][number_of(side)] |= is_wet;
          }
    for (const auto& [node, sides] : touches)
      for (const int side : {0, 1})
        if (!sides[side] && sides[1 - side])
          system.leave_free(side, node);
  }

  void add_cell(Index cell, Local& local) const {
    const CellMap<dim> map(bridge_.mesh(), cell);
    for (const Side side : both_sides)
      if (bridge_.side(cell) != opposite(side))
        add_phase(cell, map, side, local);
    if (bridge_.side(cell) != Side::cut || bridge_.front().empty())
      return;
    const FrontValues<dim> values(bridge_, map, bridge_.front_quadrature(cell, 4));
    add_contact(values, map.lowest_altitude() * film_in(cell), local);
    const auto [to_speed, to_change] = response(cell, map, values);
    for (int i = 0; i <= dim; ++i)
      for (int j = 0; j <= dim; ++j) {
        local(first_speed + i, first_speed + j) -= to_speed[i][j] + to_change[i][j];
        local.load[first_speed + i] -=
            to_change[i][j] * step_.last_speeds[bridge_.mesh().cell(cell)[j]];
      }
  }

  void add_phase(Index cell, const CellMap<dim>& map, Side side, Local& local) const {
    const CellValues<dim> values(map, 2, bridge_.quadrature(cell, side, 4));
    const auto nodes = bridge_.nodes()->nodes(cell, 2);
    const int first = number_of(side) * n_nodes;
    for (std::size_t q = 0; q < values.size(); ++q) {
      const Shapes<dim>& shapes = values.shapes[q];
      const double storage = values.weights[q] * phase(side).heat_capacity * step_.inertia;
      const double conduction = values.weights[q] * phase(side).conductivity;
      for (int i = 0; i < n_nodes; ++i)
        for (int j = 0; j < n_nodes; ++j) {
          const double mass = storage * shapes.values[i] * shapes.values[j];
          local(first + i, first + j) +=
              mass + conduction * (shapes.gradients[i] * shapes.gradients[j]);
          local.load[first + i] += mass * step_.coasting[number_of(side)][nodes[j]];
        }
    }
  }

  /// The thickness of a film on a wall, in fifths of a cell, and else 1. Such a film has no whole
  /// cell to which the ghost penalty could tie it, so its own thickness bounds its gradients.
  double film_in(Index cell) const {
    const Mesh<dim>& mesh = bridge_.mesh();
    if (std::ranges::none_of(mesh.cell(cell),
                             [&](Index vertex) { return mesh.is_on_boundary(vertex); }))
      return 1;
    const double inside = bridge_.volume_fraction(cell);
    return std::clamp(5 * std::min(inside, 1 - inside), 1e-2, 1.0);
  }

  // With [v] the solid's value less the liquid's, the terms are
  //   penalty [T][v] - {k dT/dn}[v] - [T]{k dv/dn} - latent_heat V <v>.
  // The mean { } leans to the worse conductor, and < > to the better one.
  void add_contact(const FrontValues<dim>& values, double depth, Local& local) const {
    const double harmonic =
        problem_.solid.conductivity * problem_.liquid.conductivity / both_conductivities();
    const double penalty = 40 * dim * harmonic / depth;
    for (std::size_t q = 0; q < values.size(); ++q) {
      std::array<double, first_speed> jumps{};
      std::array<double, first_speed> fluxes{};
      const double latent = values.weights[q] * problem_.latent_heat;
      for (int i = 0; i < first_speed; ++i) {
        const Side side = both_sides[i / n_nodes];
        const double value = values.shapes[q].values[i % n_nodes];
        jumps[i] = side == Side::inside ? value : -value;
        fluxes[i] = harmonic * (values.shapes[q].gradients[i % n_nodes] * values.normals[q]);
        for (int k = 0; k <= dim; ++k)
          local(first_speed + k, i) -=
              latent * values.hats[q][k] * value * phase(side).conductivity / both_conductivities();
      }
      for (int i = 0; i < first_speed; ++i)
        for (int j = 0; j < first_speed; ++j)
          local(i, j) += values.weights[q] *
                         ((penalty * jumps[i] - fluxes[i]) * jumps[j] - jumps[i] * fluxes[j]);
      for (int k = 0; k <= dim; ++k)
        local.load[first_speed + k] -=
            latent * values.hats[q][k] *
            (problem_.melting_temperature + values.value(step_.equilibrium, q));
    }
  }

  /// How much warmer it is ahead of the front, which holds that in place; or else 0.
  std::vector<double> slopes(Index cell, const FrontValues<dim>& values) const {
    const auto nodes = bridge_.nodes()->nodes(cell, 2);
    std::vector<double> result(values.size());
    for (std::size_t q = 0; q < result.size(); ++q) {
      for (const Side side : both_sides)
        for (int n = 0; n < n_nodes; ++n)
          result[q] += phase(side).conductivity * step_.coasting[number_of(side)][nodes[n]] *
                       (values.shapes[q].gradients[n] * values.normals[q]);
      result[q] = std::max(0.0, result[q] / both_conductivities());
    }
    return result;
  }

  // A displacement w of the front changes its curvature by about  -Laplace w,  and takes it up the
  // slope of the temperature. Terms over the whole cell hold the speed constant along the normals,
  // and damp what varies from cell to cell.
  Response response(Index cell, const CellMap<dim>& map, const FrontValues<dim>& values) const {
    constexpr double smoothing = 0.3;
    const double latent = problem_.latent_heat;
    const double h = map.lowest_altitude();
    const double volume = map.measure();
    const double measure = std::accumulate(values.weights.begin(), values.weights.end(), 0.0);
    const std::vector<double> slope = slopes(cell, values);
    // A film of no thickness would grow infinitely fast.
    const double drag = film_in(cell) <= 1e-2 ? 1e-4 * h * latent / both_conductivities() : 0;
    Response result;
    for (int i = 0; i <= dim; ++i)
      for (int j = 0; j <= dim; ++j) {
        const double whole = map.hats[i] * map.hats[j];
        result.to_speed[i][j] =
            smoothing * latent * latent / both_conductivities() * h * h * volume * whole;
        for (std::size_t q = 0; q < values.size(); ++q) {
          const double across =
              (map.hats[i] * values.normals[q]) * (map.hats[j] * values.normals[q]);
          const double off_front = volume / h / measure * across;
          const double weight = latent * values.weights[q];
          const double mass = values.hats[q][i] * values.hats[q][j] + h * h * off_front;
          result.to_speed[i][j] +=
              weight * (values.value(step_.kinetic_coefficient, q) + drag) * mass;
          result.to_change[i][j] +=
              weight * step_.look_ahead *
              (values.value(step_.stiffness, q) * (whole - across + off_front) + slope[q] * mass);
        }
      }
    return result;
  }

  // The heat of a speed that varies over a few cells warms the front by about  latent_heat h / k.
  void add_schur(Index cell, Local& local) const {
    const CellMap<dim> map(bridge_.mesh(), cell);
    const auto [to_speed, to_change] =
        response(cell, map, FrontValues<dim>(bridge_, map, bridge_.front_quadrature(cell, 2)));
    const double h = map.lowest_altitude();
    const double conductance =
        both_conductivities() +
        h * std::sqrt(step_.inertia * both_conductivities() *
                      (problem_.solid.heat_capacity + problem_.liquid.heat_capacity));
    for (int i = 0; i <= dim; ++i) {
      for (int j = 0; j <= dim; ++j)
        local(i, j) = to_speed[i][j] + to_change[i][j];
      local(i, i) += std::pow(problem_.latent_heat, 2) / conductance * map.measure() / (dim + 1);
      local.load[i] = 10 * local(i, i);
    }
  }

  const Bridge<dim>& bridge_;
  const SolidificationProblem<dim>& problem_;
  const StefanStep<dim>& step_;
};

}  // namespace

template <int dim>
StefanState<dim> solve_stefan_step(const Bridge<dim>& bridge,
                                   const SolidificationProblem<dim>& problem,
                                   const StefanStep<dim>& step) {
  return StefanStepSolver<dim>(bridge, problem, step).solve();
}

template StefanState<2> solve_stefan_step(const Bridge<2>&, const SolidificationProblem<2>&,
                                          const StefanStep<2>&);
template StefanState<3> solve_stefan_step(const Bridge<3>&, const SolidificationProblem<3>&,
                                          const StefanStep<3>&);

}  // namespace isofront
