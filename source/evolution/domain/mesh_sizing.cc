#include "evolution/domain/mesh_sizing.h"

#include "base/describe.h"
#include "base/sampling.h"
#include "mesh/mesh_loops.h"
#include "mesh/simplex.h"
#include "mesh/vertex_estimate.h"

namespace isofront {
namespace {

template <int dim>
std::vector<Point<dim>> cell_centres(const Mesh<dim>& mesh) {
  std::vector<Point<dim>> centres(mesh.n_cells());
  parallel_for(centres.size(), [&](Index cell) { centres[cell] = centre_of(mesh.corners(cell)); });
  return centres;
}

}  // namespace

template <int dim>
MeshSizing<dim>::MeshSizing(Options options) : options_(std::move(options)) {
  // Cells of this size cut a corner off by about the tolerance.
  if (options_.finest == 0)
    options_.finest = 8 * options_.tolerance;
}

template <int dim>
std::vector<double> MeshSizing<dim>::front_sizes(const FieldView<dim>& field,
                                                 const Front<dim>& front,
                                                 std::span<const double> quantity,
                                                 const ThinPartRule& thin_rule) const {
  if (!estimates_errors() || front.empty())
    return {};
  const std::vector<double> at_points =
      estimate_sizes(field, front, quantity, options_.tolerance, finest(), thin_rule);
  std::vector<double> sizes(front.cut_edges.size());
  parallel_for(sizes.size(), [&](std::size_t e) {
    // Coarser cells would reach beyond the band, and finer ones gain nothing before phi has been
    // seen on these.
    const double present = field.mesh.size_at(front.cut_edges[e].inside) / relaxation_;
    const Index point = front.cut_edges[e].point;
    sizes[e] = std::max(finest(), std::clamp(point == no_index ? present : at_points[point],
                                             thin_rule ? 0 : present / 2, 2 * present));
  });
  return sizes;
}

template <int dim>
std::vector<Marker<dim>> MeshSizing<dim>::anticipate(const Mesh<dim>& mesh, const Front<dim>& front,
                                                     const Motion<dim>& motion, double from,
                                                     double to, int substeps,
                                                     std::vector<double>& sizes) const {
  if (!estimates_errors() || relaxation_ > 1 || front.empty() ||
      (!motion.velocity && !motion.normal_speed))
    return {};
  Anticipation<dim> ahead =
      sizes_for_motion(mesh, front, motion, from, to, substeps, options_.tolerance, finest());
  parallel_for(sizes.size(), [&](std::size_t e) {
    if (const Index point = front.cut_edges[e].point; point != no_index)
      sizes[e] = std::min(sizes[e], ahead.sizes[point]);
  });
  return std::move(ahead.markers);
}

template <int dim>
double MeshSizing<dim>::size_near_front(const FrontGap& gap, double least) const {
  if (finest() == 0)
    return std::numeric_limits<double>::infinity();
  const double size = gap.size > 0 ? gap.size : finest();
  const double at_front = std::max(least, relaxation_ * size);
  return longest_over_median * (at_front + std::max(0.0, options_.growth * gap.distance -
                                                             usual_growth * fine_zone_ * at_front));
}

template <int dim>
std::vector<double> MeshSizing<dim>::limits_at(std::span<const Point<dim>> points,
                                               double time) const {
  std::vector<double> limits(points.size(), std::numeric_limits<double>::infinity());
  for (const ScalarFunction<dim>* function : {&options_.cell_size, &requested_}) {
    const std::vector<double> sizes = sample<dim>(*function, points, time);
    for (std::size_t i = 0; i < sizes.size(); ++i)
      if (sizes[i] > 0)
        limits[i] = std::min(limits[i], sizes[i]);
  }
  return limits;
}

template <int dim>
bool MeshSizing<dim>::has_changed(const Mesh<dim>& mesh, double before, double now) const {
  if (!options_.cell_size || !options_.cell_size_depends_on_time)
    return false;
  const auto differs_at = [&](const std::vector<Point<dim>>& points) {
    return sample<dim>(options_.cell_size, points, before) !=
           sample<dim>(options_.cell_size, points, now);
  };
  return mesh.team().any(differs_at(mesh.points()) || differs_at(cell_centres(mesh)));
}

// The centres of the cells show the regions whose vertices all lie on their borders. They also tell
// at once what would not fit.
template <int dim>
std::vector<double> MeshSizing<dim>::vertex_limits(const Mesh<dim>& mesh, double time) {
  const std::vector<double> in_cells = limits_at(cell_centres(mesh), time);
  const double vertices = vertices_for_sizes<dim>(
      mesh, [&](std::span<const Point<dim>> points) { return limits_at(points, time); }, in_cells,
      options_.most_vertices > 0 ? 0 : total_vertex_limit(mesh));
  if (options_.most_vertices > 0)
    relaxation_ = std::max(relaxation_, std::pow(vertices / 2 / options_.most_vertices, 1.0 / dim));
  else if (const double limit = total_vertex_limit(mesh); vertices > limit)
    throw RunError(message("the Cell size asks for about ", std::setprecision(2), vertices,
                           " vertices, but only ", static_cast<std::size_t>(limit),
                           " fit in memory"));

  std::vector<double> limits = limits_at(mesh.points(), time);
  parallel_for(limits.size(), [&](Index vertex) {
    for (const Index cell : mesh.cells_at(vertex))
      limits[vertex] = std::min(limits[vertex], in_cells[cell]);
  });
  return limits;
}

template <int dim>
std::optional<Adaptation<dim>> MeshSizing<dim>::adapt(const Mesh<dim>& mesh, double time,
                                                      const SizeFunction<dim>& near_front,
                                                      double least) {
  const std::vector<double> limits =
      has_limits() ? vertex_limits(mesh, time) : std::vector<double>();
  const SizeFunction<dim> limited = [&](const Point<dim>& point, Index near) {
    const double limit = point == mesh.point(near) ? limits[near] : limits_at({&point, 1}, time)[0];
    return std::min(near_front(point, near), longest_over_median * relaxation_ * limit);
  };

  const auto most = static_cast<double>(options_.most_vertices);
  for (int tries = 0; tries < 200; ++tries) {
    std::optional<Adaptation<dim>> adaptation =
        isofront::adapt(mesh, has_limits() ? limited : near_front);
    const double load =
        static_cast<double>((adaptation ? adaptation->mesh : mesh).total_vertices()) / most;
    if (most == 0 || load <= 1) {
      if (load < 0.6)
        relaxation_ = std::max(1.0, relaxation_ / 1.1);
      return adaptation;
    }
    if (least > 0 && !estimates_errors())
      relaxation_ = std::max(relaxation_, least / finest());
    relaxation_ *= std::max(1.1, std::pow(load, 1.0 / dim));
  }
  throw RunError(message("the mesh cannot be kept within ", options_.most_vertices, " vertices"));
}

template class MeshSizing<2>;
template class MeshSizing<3>;

}  // namespace isofront
