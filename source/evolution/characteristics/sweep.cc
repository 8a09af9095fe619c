#include "evolution/characteristics/sweep.h"

#include "geometry/front/front_extraction.h"
#include "mesh/mesh_loops.h"
#include "mesh/remote_values.h"

#include <mutex>

namespace isofront {

template <int dim>
Band sweep_all(const Mesh<dim>& mesh, Band::Layer last_layer, const VertexValues& new_values) {
  const std::vector<Index> own = owned_vertices(mesh);
  const std::vector<double> found = new_values(own);
  std::vector<double> values(mesh.n_vertices());
  for (std::size_t i = 0; i < own.size(); ++i)
    values[own[i]] = found[i];
  mesh.share().update_ghosts(values);
  return {mesh, vertices_at_front(mesh, values), last_layer};
}

// Starts at the old front and where that is carried, and spreads for as long as a new sign differs
// from a neighbour's old one.
template <int dim>
Band sweep(const Mesh<dim>& mesh, const Front<dim>& old_front, std::span<const double> old_phi,
           const std::vector<Location<dim>>& ends, Band::Layer last_layer,
           const VertexValues& new_values) {
  std::vector<bool> is_visited(mesh.n_vertices());
  std::vector<bool> is_found(mesh.n_vertices());
  std::vector<bool> has_turned(mesh.n_vertices());
  std::vector<Index> found;
  std::vector<Index> wave;
  const auto is_inside = [&](Index vertex) { return (old_phi[vertex] < 0) != has_turned[vertex]; };
  const auto visit = [&](Index vertex) {
    if (!is_visited[vertex])
      wave.push_back(vertex);
    is_visited[vertex] = true;
  };
  const auto finish_wave = [&] {
    std::vector<Index> own;
    for (const Index vertex : at_owners(mesh, std::exchange(wave, {})))
      if (!is_found[vertex]) {
        is_found[vertex] = is_visited[vertex] = true;
        own.push_back(vertex);
      }
    const std::vector<double> values = new_values(own);
    for (std::size_t i = 0; i < own.size(); ++i)
      has_turned[own[i]] = (values[i] < 0) != (old_phi[own[i]] < 0);
    found.insert(found.end(), own.begin(), own.end());
    return own;
  };
  const auto spread = [&](const std::vector<Index>& vertices) {
    for (const Index vertex : vertices)
      for (const Index neighbour : mesh.neighbours(vertex))
        if (is_inside(vertex) != (old_phi[neighbour] < 0))
          visit(neighbour);
  };

  std::mutex mutex;
  values_at<char>(mesh, ends, [&](const Location<dim>& end) {
    const std::scoped_lock lock(mutex);
    std::ranges::for_each(mesh.cell(end.cell), visit);
    return '\0';
  });
  std::ranges::for_each(vertices_of(old_front.cut_edges), visit);
  std::ranges::sort(wave);
  for (;;) {
    while (mesh.team().any(!wave.empty()))
      spread(finish_wave());
    mesh.share().update_ghosts(has_turned);
    const auto at_front = parallel_collect<Index>(found.size(), [&](std::size_t i, auto& cut) {
      if (std::ranges::any_of(mesh.neighbours(found[i]),
                              [&](Index v) { return is_inside(v) != is_inside(found[i]); }))
        cut.push_back(found[i]);
    });
    Band band(mesh, at_front, last_layer);
    std::ranges::for_each(band.vertices(), visit);
    const std::vector<Index> around = finish_wave();
    if (!mesh.team().any(
            std::ranges::any_of(around, [&](Index v) -> bool { return has_turned[v]; })))
      return band;
    spread(around);  // The band has met a part that no sweep leads to.
  }
}

#define ISOFRONT_INSTANTIATE(dim)                                                   \
  template Band sweep_all(const Mesh<dim>&, Band::Layer, const VertexValues&);      \
  template Band sweep(const Mesh<dim>&, const Front<dim>&, std::span<const double>, \
                      const std::vector<Location<(dim)>>&, Band::Layer, const VertexValues&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
