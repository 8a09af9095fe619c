#include "evolution/front_speeds.h"

#include "base/describe.h"
#include "geometry/front/contact_lines.h"
#include "geometry/front/front_patches.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

/// The speeds that a law or a Hamiltonian gives to the own points of a front.
template <int dim>
std::vector<double> law_speeds(const Motion<dim>& motion, const FieldView<dim>& field,
                               const Front<dim>& front, std::span<const double> quantity,
                               double time, bool are_rough) {
  const std::vector<Point<dim>> points = own_part(front, front.points);
  std::vector<double> speeds(points.size());
  if (motion.hamiltonian) {
    std::vector<Tensor<1, dim>> gradients;
    for (const Index e : own_part(front, front.point_edges)) {
      const CutEdge& edge = front.cut_edges[e];
      gradients.push_back((1 - edge.fraction) * field.gradient(edge.inside) +
                          edge.fraction * field.gradient(edge.outside));
    }
    motion.hamiltonian->function(points, gradients, time, speeds);
    for (Index p = 0; p < speeds.size(); ++p)
      speeds[p] = gradients[p].norm() > 0 ? speeds[p] / gradients[p].norm() : 0;
  } else {
    const std::vector<double> zeros(front.points.size());
    Curvatures bends{zeros, zeros};
    if (motion.uses_curvature())
      bends = are_rough ? rough_curvatures(front) : curvatures(field, front);
    if (motion.uses_curvature() && !motion.contact_angles.empty())
      std::ranges::transform(
          bends.kappa, contact_curvatures<dim>(field.mesh, front, motion.contact_angles, time),
          bends.kappa.begin(), std::plus<>());
    std::vector<FrontState<dim>> states(speeds.size());
    for (Index i = 0, p = front.own_points.first; i < states.size(); ++i, ++p)
      states[i] = {front.points[p], front.normals[p], bends.kappa[p], bends.gauss[p],
                   quantity.empty() ? 0 : quantity[p]};
    motion.speed_law->function(states, time, speeds);
  }
  for (Index p = 0; p < speeds.size(); ++p)
    if (!std::isfinite(speeds[p]) && are_rough)
      speeds[p] = 0;
    else if (!std::isfinite(speeds[p]))
      throw RunError(
          describe_fault(motion.hamiltonian ? motion.hamiltonian->name : motion.speed_law->name,
                         speeds[p], points[p], time));
  return speeds;
}

}  // namespace

template <int dim>
std::vector<double> front_speeds(const Motion<dim>& motion, const FieldView<dim>& field,
                                 const Front<dim>& front, const StepInputs& inputs, double time,
                                 bool are_rough) {
  const std::vector<Point<dim>> points = own_part(front, front.points);
  const auto velocities = sample<dim>(motion.velocity, points, time);
  std::vector<double> speeds =
      motion.hamiltonian || motion.speed_law
          ? law_speeds(motion, field, front, inputs.quantity, time, are_rough)
          : sample<dim>(motion.normal_speed, points, time);
  for (Index i = 0; i < speeds.size(); ++i)
    speeds[i] += velocities[i] * front.normals[front.own_points[i]] + inputs.added_speed;
  return speeds;
}

template std::vector<double> front_speeds(const Motion<2>&, const FieldView<2>&, const Front<2>&,
                                          const StepInputs&, double, bool);
template std::vector<double> front_speeds(const Motion<3>&, const FieldView<3>&, const Front<3>&,
                                          const StepInputs&, double, bool);

}  // namespace isofront
