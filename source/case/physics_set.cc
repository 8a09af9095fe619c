#include "case/physics_set.h"

#include "base/sampling.h"
#include "case/setup/problem_setup.h"

namespace isofront {
namespace {

/// Either may be empty, and then leaves the other as it is.
template <int dim, typename Combine>
ScalarFunction<dim> combined(ScalarFunction<dim> first, ScalarFunction<dim> second,
                             Combine combine) {
  if (!first || !second)
    return first ? first : second;
  return [=](std::span<const Point<dim>> points, double time, std::span<double> values) {
    second(points, time, values);
    std::ranges::transform(sample<dim>(first, points, time), values, values.begin(), combine);
  };
}

double nearer(double a, double b) {
  return std::min(a, b);
}

double least_positive(double a, double b) {
  return a > 0 && (a < b || b <= 0) ? a : b;
}

template <int dim>
void offer_fields(const CoupledPhysics<dim>& part, Parameters& parameters) {
  const Fields fields = part.formula_fields();
  for (const auto& field : fields)
    parameters.check_field_name("Problem", field.first);
  parameters.add_fields(fields);
}

}  // namespace

template <int dim>
void PhysicsSet<dim>::add_model(CoupledPhysics<dim>& model, Parameters& parameters) {
  parts_.emplace(parts_.begin(), "model", &model);
  offer_fields(model, parameters);
}

template <int dim>
PhysicsSet<dim>::PhysicsSet(Parameters& parameters, const Mesh<dim>& mesh) {
  for (const auto& [name, kind] : detail::physics_kinds())
    if (kind.is_wanted(parameters)) {
      CoupledPhysics<dim>& part = *owned_.emplace_back(kind.make(parameters, mesh));
      parts_.emplace_back("physics/" + name, &part);
      offer_fields(part, parameters);
    }
}

template <int dim>
void PhysicsSet<dim>::couple(const Parameters& parameters, Problem<dim>& problem) const {
  if (parts_.empty())
    return;
  problem.physics = [this](const Scene<dim>& scene) {
    for (const auto& [name, part] : parts_)
      part->update(scene);
  };
  problem.advice = [this] { return advice(); };
  problem.physics_only_watches =
      std::ranges::all_of(parts_, [](const auto& part) { return part.second->only_watches(); });
  if (problem.physics_only_watches)
    problem.formulas = driving_formulas(parameters, {"Motion/", "Surface quantity/", "Fields/"});
  for (const auto& [name, part] : parts_)
    if (auto& quantity = problem.surface_quantity; quantity && part->surface_source()) {
      quantity->source = combined<dim>(quantity->source, part->surface_source(), std::plus<>());
      quantity->is_in_balance = true;
    }
}

template <int dim>
Advice<dim> PhysicsSet<dim>::advice() const {
  Advice<dim> all;
  for (const auto& [name, part] : parts_) {
    Advice<dim> own = part->advice();
    // In this order a NaN is kept, and then refused.
    all.largest_step = std::min(own.largest_step, all.largest_step);
    all.next_stop = std::min(own.next_stop, all.next_stop);
    all.is_finished |= own.is_finished;
    all.cell_size = combined<dim>(all.cell_size, own.cell_size, least_positive);
    all.cut_out = combined<dim>(all.cut_out, own.cut_out, nearer);
    all.filled_in = combined<dim>(all.filled_in, own.filled_in, nearer);
    std::ranges::move(own.warnings, std::back_inserter(all.warnings));
    if (!own.next_phi.empty() && !std::exchange(all.next_phi, std::move(own.next_phi)).empty())
      throw RunError("only one physics may give the next phi");
  }
  return all;
}

template class PhysicsSet<2>;
template class PhysicsSet<3>;

}  // namespace isofront
