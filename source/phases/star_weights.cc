#include "phases/star_weights.h"

#include "base/parallel.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim>
StarWeights<dim>::StarWeights(const Mesh<dim>& mesh) : offsets_(mesh.n_vertices() + 1) {
  for (Index vertex = 0; vertex < mesh.n_vertices(); ++vertex)
    offsets_[vertex + 1] = offsets_[vertex] + mesh.neighbours(vertex).size();
  weights_.resize(offsets_.back());
  parallel_for(mesh.n_vertices(), [&](Index vertex) {
    const std::span<const Index> neighbours = mesh.neighbours(vertex);
    const std::span<Weight> own(&weights_[offsets_[vertex]], neighbours.size());
    double star_volume = 0;
    for (const Index c : mesh.cells_at(vertex)) {
      const Corners<dim> corners = mesh.corners(c);
      const double volume = signed_volume<dim>(corners);
      const auto hats = hat_gradients<dim>(corners);
      const int centre = slot_of(mesh.cell(c), vertex);
      star_volume += volume;
      for (int k = 0; k <= dim; ++k)
        if (k != centre)
          own[std::ranges::find(neighbours, mesh.cell(c)[k]) - neighbours.begin()] +=
              volume * hats[k];
    }
    for (Weight& weight : own)
      weight /= star_volume;
  });
}

template class StarWeights<2>;
template class StarWeights<3>;

}  // namespace isofront
