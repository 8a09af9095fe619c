#include <isofront/geometry/transfer.h>

#include "geometry/fits/band_transfer.h"

namespace isofront {
namespace {

/// For each vertex of the adapted mesh, the two nearest among its old ancestors.
template <int dim>
std::vector<std::array<Index, 2>> old_ancestors(const Mesh<dim>& old_mesh,
                                                const Adaptation<dim>& adaptation) {
  std::vector<std::array<Index, 2>> ancestors(adaptation.mesh.n_vertices());
  for (Index vertex = 0; vertex < ancestors.size(); ++vertex)
    ancestors[vertex].fill(adaptation.old_vertex[vertex]);
  for (const auto& midpoint : adaptation.midpoints) {
    const auto distance = [&](Index old_vertex) {
      return old_mesh.offset(old_vertex, adaptation.mesh.point(midpoint.vertex)).norm_square();
    };
    for (const int end : {0, 1})
      ancestors[midpoint.vertex][end] =
          std::ranges::min(ancestors[midpoint.parents[end]], {}, distance);
  }
  return ancestors;
}

}  // namespace

template <int dim>
TransferredField transfer(const FieldView<dim>& field, const Adaptation<dim>& adaptation,
                          const std::function<bool(Index old_vertex)>& wanted) {
  const Index n_vertices = adaptation.mesh.n_vertices();
  TransferredField result{std::vector<double>(n_vertices), std::vector<bool>(n_vertices)};
  for (Index vertex = 0; vertex < n_vertices; ++vertex)
    if (const Index old_vertex = adaptation.old_vertex[vertex]; old_vertex != no_index) {
      result.values[vertex] = field.values[old_vertex];
      result.is_valid[vertex] = field.band.contains(old_vertex);
    }

  const auto ancestors = old_ancestors(field.mesh, adaptation);
  for (const auto& [vertex, parents] : adaptation.midpoints) {
    const auto [a, b] = ancestors[vertex];
    result.is_valid[vertex] = result.is_valid[parents[0]] && result.is_valid[parents[1]] &&
                              (wanted(a) || wanted(b)) &&
                              std::max(field.mesh.ring(a), field.mesh.ring(b)) <= 1;
  }

  // Each cubic is fitted once, and lends its value to all vertices that descend from its origin.
  std::vector<Index> origins;
  std::vector<Index> slots(field.mesh.n_vertices(), no_index);
  std::vector<std::array<Index, 1>> loans;
  std::vector<Index> borrowers;
  for (const auto& [vertex, parents] : adaptation.midpoints)
    if (result.is_valid[vertex]) {
      borrowers.push_back(vertex);
      for (const Index ancestor : ancestors[vertex]) {
        if (slots[ancestor] == no_index) {
          slots[ancestor] = static_cast<Index>(origins.size());
          origins.push_back(ancestor);
        }
        loans.push_back({slots[ancestor]});
      }
    }
  const Adjacency loans_of = Adjacency::elements_at_vertices(loans, origins.size());
  std::vector<double> estimates(loans.size());
  std::vector<double> kinks(origins.size());
  fit_cubics<dim>(field.mesh, field.band, field.values, origins,
                  [&](std::size_t slot, const Cubic<dim>& cubic) {
                    kinks[slot] = field.kink_weight_at(origins[slot]);
                    for (const Index loan : loans_of[slot])
                      estimates[loan] =
                          cubic
                              .moved_to(field.mesh.offset(
                                  origins[slot], adaptation.mesh.point(borrowers[loan / 2])))
                              .value;
                  });

  std::size_t loan = 0;
  for (const auto& [vertex, parents] : adaptation.midpoints) {
    double& value = result.values[vertex];
    value = (result.values[parents[0]] + result.values[parents[1]]) / 2;
    if (result.is_valid[vertex]) {
      value = std::lerp((estimates[loan] + estimates[loan + 1]) / 2, value,
                        std::max(kinks[loans[loan][0]], kinks[loans[loan + 1][0]]));
      loan += 2;
    }
  }
  adaptation.complete(result.values);
  adaptation.complete(result.is_valid);
  return result;
}

template <int dim>
std::vector<double> transfer(const Mesh<dim>& old_mesh, std::span<const double> field,
                             const Adaptation<dim>& adaptation) {
  if (adaptation.new_vertex.size() != old_mesh.n_vertices())
    throw InputError("the adaptation is that of another mesh");
  const Reconstruction<dim> reconstruction(old_mesh, field, Band(old_mesh, {}, Band::unbounded));
  return transfer(reconstruction.view(), adaptation, [](Index) { return true; }).values;
}

template TransferredField transfer(const FieldView<2>&, const Adaptation<2>&,
                                   const std::function<bool(Index)>&);
template TransferredField transfer(const FieldView<3>&, const Adaptation<3>&,
                                   const std::function<bool(Index)>&);
template std::vector<double> transfer(const Mesh<2>&, std::span<const double>,
                                      const Adaptation<2>&);
template std::vector<double> transfer(const Mesh<3>&, std::span<const double>,
                                      const Adaptation<3>&);

}  // namespace isofront
