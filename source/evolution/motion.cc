#include <isofront/base/errors.h>
#include <isofront/evolution/motion.h>

#include "evolution/state_loader.h"

namespace isofront {
namespace {

using enum Formula::Variable;

template <int dim>
SpeedLaw<dim> speed_law_of(const Formula& formula) {
  if (dim == 2 && formula.uses(gauss))
    throw InputError(formula.name() + ": a curve has no Gaussian curvature; use kappa in 2D");
  return {.function = front_function<dim>(formula, {nx, ny, nz, kappa, gauss, G}),
          .uses_normal = formula.uses(nx) || formula.uses(ny) || formula.uses(nz),
          .uses_kappa = formula.uses(kappa),
          .uses_gauss = formula.uses(gauss),
          .uses_quantity = formula.uses(G),
          .name = formula.name()};
}

template <int dim>
Hamiltonian<dim> hamiltonian_of(const Formula& formula) {
  formula.check_scalar({px, py, pz});
  const auto function = [formula](std::span<const Point<dim>> points,
                                  std::span<const Tensor<1, dim>> gradients, double time,
                                  std::span<double> results) {
    const auto load = [&](Formula::Variable variable, std::size_t first, std::span<double> values) {
      if (variable <= z)
        load_component<dim>(variable, x, values, [&](std::size_t i) { return points[first + i]; });
      else
        load_component<dim>(variable, px, values,
                            [&](std::size_t i) { return gradients[first + i]; });
    };
    formula.evaluate(load, time, results);
  };
  return {function, formula.name()};
}

}  // namespace

template <int dim>
FrontFunction<dim> front_function(const Formula& formula,
                                  std::initializer_list<Formula::Variable> others) {
  using State = FrontState<dim>;
  formula.check_scalar(others);
  return [formula](std::span<const State> states, double time, std::span<double> results) {
    const auto load = [&](Formula::Variable variable, std::size_t first, std::span<double> values) {
      load_from_states(states.subspan(first), variable, values);
    };
    formula.evaluate(load, time, results);
  };
}

template <int dim>
Motion<dim> motion_of(const MotionFormulas& formulas) {
  const auto& [velocity, speed, hamiltonian, mask, source] = formulas;
  if (hamiltonian && (velocity || speed))
    throw InputError(hamiltonian->name() +
                     ": it replaces the velocity and the normal speed; give it alone");

  Motion<dim> motion{
      .depends_on_time = false,
      .mask = mask ? mask->scalar_function<dim>() : nullptr,
      .source = source ? source->scalar_function<dim>() : nullptr,
      .regions_move = (mask && mask->depends_on_time()) || (source && source->depends_on_time())};
  for (const std::optional<Formula>& part : {velocity, speed, hamiltonian})
    motion.depends_on_time |= part && part->depends_on_time();
  if (velocity)
    motion.velocity = velocity->vector_function<dim>();
  if (hamiltonian)
    motion.hamiltonian = hamiltonian_of<dim>(*hamiltonian);
  if (speed) {
    motion.speed_has_jumps = speed->has_jumps();
    if (SpeedLaw<dim> law = speed_law_of<dim>(*speed);
        law.uses_normal || law.uses_curvature() || law.uses_quantity)
      motion.speed_law = std::move(law);
    else
      motion.normal_speed = speed->scalar_function<dim>();
  }
  return motion;
}

template FrontFunction<2> front_function<2>(const Formula&,
                                            std::initializer_list<Formula::Variable>);
template FrontFunction<3> front_function<3>(const Formula&,
                                            std::initializer_list<Formula::Variable>);
template Motion<2> motion_of(const MotionFormulas&);
template Motion<3> motion_of(const MotionFormulas&);

}  // namespace isofront
