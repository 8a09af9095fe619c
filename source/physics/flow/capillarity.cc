#include "physics/flow/capillarity.h"

#include "fem/two_sides.h"
#include "physics/flow/balanced_curvatures.h"

namespace isofront {
namespace {

/// The force and the friction along the wall, for each length and tension. The force is Young's,
/// cos(wanted) - cos(angle), which leaves the angle to the flow (Gerbeau and Lelievre 2009). How it
/// falls with the line's speed is a friction. There is none for a line that rests by hysteresis.
template <int dim>
std::optional<std::array<double, 2>> young_force(const ContactAngle<dim>& law,
                                                 const Point<dim>& point, double time, double angle,
                                                 double speed, double small_speed) {
  const double half_range = law.hysteresis / 2 * std::numbers::pi / 180;
  const double excess = angle - wanted_angle(law, point, time);
  if (std::abs(excess) < half_range)
    return std::nullopt;
  const auto cosine = [&](double at) {
    return std::cos(
        std::clamp(wanted_angle(law, point, time, at) + std::copysign(half_range, excess), 0.0,
                   std::numbers::pi));
  };
  const double change = std::max(1e-3 * std::abs(speed), small_speed);
  const double now = cosine(speed);
  const double friction =
      std::max({0.0, (cosine(speed - change) - cosine(speed + change)) / (2 * change),
                std::abs(speed) > change ? (cosine(0) - now) / speed : 0});
  return {{now - std::cos(angle) + friction * speed, friction}};
}

/// That of the last condition that gives one on the whole entity.
template <int dim>
Tensor<1, dim> wall_velocity(const FlowProblem<dim>& problem, int entity, const Point<dim>& point,
                             double time) {
  Tensor<1, dim> velocity;
  for (const BoundaryCondition<dim>& condition : problem.conditions)
    if (condition.kind == BoundaryCondition<dim>::Kind::value && !condition.where &&
        std::ranges::count(condition.entities, entity) > 0)
      for (int d = 0; d < dim; ++d)
        if (condition.components.at(d))
          condition.components[d]({&point, 1}, time, {&velocity[d], 1});
  return velocity;
}

}  // namespace

template <int dim>
Capillarity<dim>::Capillarity(const Scene<dim>& scene, const FlowProblem<dim>& problem,
                              const std::vector<Tensor<1, dim>>& velocities, double firmness)
    : kappa(balanced_curvatures(scene)) {
  constexpr double change = 1e-4;
  const std::string name = "the surface tension";
  std::vector<FrontState<dim>> states = states_of(scene);
  tension = coefficients_at(problem.surface_tension, states, scene.time, name);
  for (FrontState<dim>& state : states)
    state.quantity *= 1 - change;
  stiffness = coefficients_at(problem.surface_tension, states, scene.time, name);
  for (std::size_t p = 0; p < states.size(); ++p)
    stiffness[p] = tension[p] + std::abs(stiffness[p] - tension[p]) / change;

  const Front<dim>& front = scene.front;
  std::vector<std::pair<Index, int>> corners(front.points.size());
  for (Index f = 0; f < front.facets.size(); ++f)
    for (int k = 0; k < dim; ++k)
      corners[front.facets[f][k]] = {f, k};
  for (const Contact<dim>& contact : contacts_of(scene.mesh, front, scene.contact_angles)) {
    const Index p = contact.point;
    if (tension[p] == 0)
      continue;
    const Tensor<1, dim> ahead = unit(tangential_projection(contact.wall) * front.normals[p]);
    const double of_wall =
        wall_velocity(problem, contact.entity, front.points[p], scene.time) * ahead;
    const auto young =
        young_force(scene.contact_angles[contact.law], front.points[p], scene.time,
                    contact.angle(front), velocities[p] * ahead - of_wall, tension[p] / firmness);
    const double friction = contact.length * (young ? tension[p] * (*young)[1] : firmness);
    Line& line = lines[corners[p]];
    line.force +=
        (contact.length * (young ? tension[p] * (*young)[0] : 0) + friction * of_wall) * ahead;
    line.friction += friction * dealii::outer_product(ahead, ahead);
  }
}

template struct Capillarity<2>;
template struct Capillarity<3>;

}  // namespace isofront
