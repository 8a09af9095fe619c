#include "mesh/band.h"

#include "base/prefetch.h"

#include <algorithm>

namespace isofront {

template <int dim>
Band::Band(const Mesh<dim>& mesh, std::span<const Index> seeds, Layer last_layer)
    : rows_(mesh.n_vertices(), no_index), last_layer_(last_layer) {
  // Until the vertices are sorted, rows_ holds their layers.
  const auto add = [&](Index vertex, Index layer) {
    if (rows_[vertex] == no_index && mesh.owns(vertex)) {
      rows_[vertex] = layer;
      vertices_.push_back(vertex);
    }
  };
  for (const Index seed : seeds)
    add(seed, 0);
  const std::vector<Index> ghosts = mesh.share().ghosts();
  for (Index layer = 0, next = 0;; ++layer) {
    mesh.share().update_ghosts(rows_);
    std::ranges::copy_if(ghosts, std::back_inserter(vertices_),
                         [&](Index ghost) { return rows_[ghost] == layer; });
    if (layer == last_layer || (is_whole_mesh() && !mesh.team().any(next < size())))
      break;
    for (const Index end = size(); next < end; ++next) {
      const Index soon = vertices_[std::min(next + prefetch_lead, end - 1)];
      prefetch_ends(mesh.neighbours(soon));
      prefetch(&rows_[soon]);
      for (const Index neighbour : mesh.neighbours(vertices_[next]))
        add(neighbour, layer + 1);
    }
  }

  constexpr std::size_t cost_of_sorting = 32;  // For one vertex, relative to looking at it.
  if (is_whole_mesh() || cost_of_sorting * vertices_.size() > rows_.size())
    vertices_.clear();
  std::ranges::sort(vertices_);
  number_rows(mesh);
}

template <int dim>
Band Band::of_layers(const Mesh<dim>& mesh, std::vector<Index> layers, Layer last_layer) {
  Band band;
  band.rows_ = std::move(layers);
  band.last_layer_ = last_layer;
  if (!band.is_whole_mesh())
    std::ranges::replace_if(
        band.rows_, [&](Index layer) { return layer > last_layer; }, no_index);
  band.number_rows(mesh);
  return band;
}

/// Turns the layers in rows_ into rows. Finds the vertices, unless they are listed.
template <int dim>
void Band::number_rows(const Mesh<dim>& mesh) {
  if (vertices_.empty()) {
    for (Index vertex = 0; vertex < rows_.size(); ++vertex)
      if (mesh.ring(vertex) == Mesh<dim>::distant)
        rows_[vertex] = no_index;
      else if (is_whole_mesh() || rows_[vertex] != no_index)
        vertices_.push_back(vertex);
  }
  layers_.resize(vertices_.size());
  for (Index row = 0; row < vertices_.size(); ++row) {
    layers_[row] = static_cast<Layer>(std::min<Index>(rows_[vertices_[row]], unbounded));
    rows_[vertices_[row]] = row;
  }
  share_ = mesh.share().subset(vertices_, rows_);
}

std::vector<Index> Band::owned_vertices() const {
  std::vector<Index> own = vertices_;
  if (!team().is_alone())
    std::erase_if(own, [&](Index vertex) { return !owns(rows_[vertex]); });
  return own;
}

Adjacency Band::rows_by_layer() const {
  std::vector<std::array<Index, 1>> layers;
  layers.reserve(size());
  for (const Layer layer : layers_)
    layers.push_back({layer});
  return Adjacency::elements_at_vertices(layers, last_layer_ + 1);
}

std::vector<Index> Band::layers_by_vertex() const {
  std::vector<Index> layers(rows_.size(), no_index);
  for (Index row = 0; row < size(); ++row)
    layers[vertices_[row]] = layers_[row];
  return layers;
}

template Band Band::of_layers(const Mesh<2>&, std::vector<Index>, Layer);
template Band Band::of_layers(const Mesh<3>&, std::vector<Index>, Layer);
template Band::Band(const Mesh<2>&, std::span<const Index>, Layer);
template Band::Band(const Mesh<3>&, std::span<const Index>, Layer);

}  // namespace isofront
