#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// Gradients at the vertices from their neighbours alone, by linear elements with lumped masses.
template <int dim>
class StarWeights {
 public:
  /// Of the difference from a vertex to a neighbour.
  using Weight = Tensor<1, dim>;

  StarWeights() = default;
  explicit StarWeights(const Mesh<dim>& mesh);

  /// In the order of the vertex's neighbours.
  std::span<const Weight> operator[](Index vertex) const {
    return {&weights_[offsets_[vertex]], offsets_[vertex + 1] - offsets_[vertex]};
  }

 private:
  std::vector<std::size_t> offsets_;
  std::vector<Weight> weights_;
};

}  // namespace isofront
