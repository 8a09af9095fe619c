#include <isofront/simulation/level_set_solver.h>

#include "base/input_errors.h"
#include "base/message.h"

namespace isofront {

template <int dim>
LevelSetSolver<dim>::LevelSetSolver(const ImportedMesh<dim>& mesh,
                                    const dealii::DoFHandler<dim, dim>& dofs, Motion<dim> motion,
                                    const LevelSetOptions& options, int component)
    : mesh_(mesh),
      dofs_(mesh, dofs, component, 1),
      cells_(mesh),
      problem_{.motion = std::move(motion), .level_set = options, .team = mesh.team()} {}

// A simulation takes some time scales from its duration, which is not known here. So it is given
// that of a usual run, and is made anew if that is outlasted.
template <int dim>
void LevelSetSolver<dim>::resume(const std::vector<double>& phi, double time, double step) {
  constexpr double usual_steps = 400;
  if (simulation_ && time >= problem_.time.start && time + step <= problem_.time.end) {
    const bool follows_on = std::abs(time - simulation_->time()) < 1e-9 * step;
    return simulation_->set_phi(phi, follows_on ? simulation_->time() : time);
  }
  simulation_.reset();
  problem_.time = {.end = time + usual_steps * step, .start = time};
  simulation_.emplace(mesh_.mesh(), phi, problem_);
}

template <int dim>
std::vector<double> LevelSetSolver<dim>::advanced(std::vector<double> phi, double time,
                                                  double step) {
  if (!(time >= 0 && time + step > time && std::isfinite(time + step)))
    throw InputError(message("cannot advance from t = ", time, " by ", step));
  try {
    resume(phi, time, step);
    while (simulation_->time() < time + step)
      simulation_->step(time + step);
  } catch (const NoFrontError&) {
    return phi;
  } catch (...) {
    simulation_.reset();
    throw;
  }
  for (const std::string& warning : simulation_->warnings())
    if (std::ranges::count(warnings_, warning) == 0)
      warnings_.push_back(warning);

  // Sharing out a root mesh keeps the numbers of its vertices.
  phi = simulation_->phi();
  for (Index vertex = 0; vertex < phi.size() && !problem_.team.is_alone(); ++vertex)
    phi[vertex] = simulation_->mesh().owns(vertex) ? phi[vertex] : 0;
  problem_.team.sum_each(phi);
  return phi;
}

template <int dim>
std::vector<double> LevelSetSolver<dim>::extended(const std::vector<double>& phi,
                                                  const NodalField<dim>& field,
                                                  Extension method) const {
  const Mesh<dim>& mesh = mesh_.mesh();
  const Front<dim> front = extract_front(mesh, phi);
  const std::vector<double> on_front = field.on(front);
  const std::size_t width = field.n_components();
  std::vector<double> result(mesh.n_vertices() * width);
  for (std::size_t c = 0; c < width; ++c) {
    std::vector<double> values(front.points.size());
    for (std::size_t p = 0; p < values.size(); ++p)
      values[p] = on_front[p * width + c];
    values = isofront::extend<dim>(mesh, phi, front, values, method);
    for (std::size_t vertex = 0; vertex < values.size(); ++vertex)
      result[vertex * width + c] = values[vertex];
  }
  return result;
}

template class LevelSetSolver<2>;
template class LevelSetSolver<3>;

}  // namespace isofront
