#include "phases/moving_phases.h"

#include <isofront/mesh/distribute.h>

#include "evolution/domain/initial_mesh.h"
#include "geometry/front/front_extraction.h"
#include "mesh/root_parts.h"
#include "phases/wall_sizes.h"

namespace isofront {
namespace {

template <int dim>
MeshSizing<dim> sizing_of(const PhaseProblem<dim>& problem) {
  return MeshSizing<dim>({problem.finest_cell_size, 0, problem.cell_size, problem.most_vertices,
                          problem.cell_size_depends_on_time});
}

}  // namespace

template <int dim>
void MovingPhases<dim>::start_on(Mesh<dim> whole, int rings, const Labelling& labelling) {
  check_most_vertices(whole, problem_.most_vertices);
  if (auto shared = fitted_to_team(whole, problem_.team, rings, problem_.held))
    whole = std::move(shared->mesh);
  const auto part = [&](bool gives_labels) -> ScalarFunction<dim> {
    return [&, gives_labels](std::span<const Point<dim>> points, double, std::span<double> values) {
      std::vector<double> other(values.size());
      labelling(points, gives_labels ? values : other, gives_labels ? other : values);
    };
  };
  MeshSizing<dim> sizes = sizing_of(problem_);
  if (sizes.is_adaptive())
    whole = refine_to_front<dim>(std::move(whole), part(false), nullptr, sizes, part(true)).mesh;
  domain_ = std::make_shared<Domain<dim>>(std::move(whole), std::move(sizes));
}

template <int dim>
void MovingPhases<dim>::resume_on(Mesh<dim> mesh) {
  domain_ = std::make_shared<Domain<dim>>(std::move(mesh), sizing_of(problem_));
}

template <int dim>
MeshChange<dim> MovingPhases<dim>::adapt_to(const Tiling<dim>& walls, double time) {
  if (!sizing().is_adaptive())
    return nullptr;
  const std::vector<CutEdge> edges = edges_between_phases(mesh(), walls.labels);
  return domain_->adapt_to(
      edges,
      problem_.tolerance > 0
          ? wall_sizes(mesh(), walls, edges, problem_.tolerance, problem_.finest_cell_size)
          : std::vector<double>(),
      time);
}

template <int dim>
MeshChange<dim> MovingPhases<dim>::balance_for(const std::vector<Index>& labels) {
  if (!mesh().is_distributed())
    return nullptr;
  return domain_->balance(Band(mesh(), vertices_of(edges_between_phases(mesh(), labels)), 5), 0.05);
}

template <int dim>
void MovingPhases<dim>::archive_common(const Archive& archive) {
  archive("redistancings", redistancings_);
  domain_->sizing().archive(archive);
}

template class MovingPhases<2>;
template class MovingPhases<3>;

}  // namespace isofront
