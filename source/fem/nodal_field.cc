#include <isofront/fem/nodal_field.h>

#include "base/describe.h"
#include "fem/node_mesh.h"
#include "geometry/front/front_share.h"
#include "mesh/pieces.h"
#include "mesh/remote_values.h"
#include "mesh/same_cells.h"

namespace isofront {
namespace {

// A distributed field is saved at the vertices. Each has the same number of slots, which hold the
// values of its own node and then of the edges that go with it.

template <int dim>
std::size_t most_nodes_of_a_vertex(const detail::NodeMesh<dim>& nodes) {
  const Mesh<dim>& mesh = nodes.mesh();
  return static_cast<std::size_t>(
      mesh.team().max(parallel_max(mesh.n_vertices(), [&](Index vertex) {
        double count = 0;
        nodes.for_nodes_of(vertex, 2, [&](Index) { ++count; });
        return mesh.owns(vertex) ? count : 0;
      })));
}

/// Calls `visit` with the place of each number among the slots, and among the field's values.
template <int dim, typename Visit>
void for_slots(const detail::NodeMesh<dim>& nodes, std::size_t slots, std::size_t width,
               const Visit& visit) {
  for (Index vertex = 0; vertex < nodes.mesh().n_vertices(); ++vertex) {
    std::size_t slot = 0;
    nodes.for_nodes_of(vertex, 2, [&](Index node) {
      for (std::size_t c = 0; c < width && slot < slots; ++c)
        visit((vertex * slots + slot) * width + c, node * width + c);
      ++slot;
    });
  }
}

}  // namespace

template <int dim>
NodalField<dim>::NodalField(std::shared_ptr<const detail::NodeMesh<dim>> nodes, int degree,
                            int n_components, std::vector<double> values)
    : nodes_(std::move(nodes)),
      degree_(degree),
      n_components_(n_components),
      values_(std::make_shared<const std::vector<double>>(std::move(values))) {
  if ((degree != 1 && degree != 2) || n_components < 1)
    throw InputError("a field must be of degree 1 or 2, and have a component");
  if (values_->size() != std::size_t{nodes_->n_nodes(degree)} * n_components)
    throw InputError(message("a field has ", values_->size(), " values for ",
                             nodes_->n_nodes(degree), " nodes"));
}

template <int dim>
NodalField<dim>::NodalField(const Mesh<dim>& mesh, std::vector<double> values)
    : NodalField(std::make_shared<const detail::NodeMesh<dim>>(mesh), 1, 1, std::move(values)) {}

template <int dim>
NodalField<dim>::NodalField(const Mesh<dim>& mesh, int degree,
                            const std::vector<ScalarFunction<dim>>& components, double time) {
  const auto nodes = std::make_shared<const detail::NodeMesh<dim>>(mesh);
  const std::vector<Point<dim>> points = nodes->points(degree);
  std::vector<double> values(points.size() * components.size());
  for (std::size_t c = 0; c < components.size(); ++c) {
    const std::vector<double> part = sample<dim>(components[c], points, time);
    for (std::size_t node = 0; node < part.size(); ++node)
      values[node * components.size() + c] = part[node];
  }
  *this = {nodes, degree, static_cast<int>(components.size()), std::move(values)};
}

template <int dim>
const Mesh<dim>& NodalField<dim>::mesh() const {
  if (empty())
    throw InputError("a field is read before it has values");
  return nodes_->mesh();
}

template <int dim>
template <typename Value>
std::vector<Value> NodalField<dim>::evaluate(std::span<const Point<dim>> points) const {
  if (empty())
    throw InputError("a field is read before it has values");
  const std::size_t width = n_components_;
  std::vector<Value> result(points.size() * width);
  parallel_blocks(points.size(), [&](std::size_t i, std::size_t end) {
    for (const Location<dim>& place : nodes_->locator().locate_all(points.subspan(i, end - i))) {
      const Shapes<dim> shapes(degree_, {mesh(), place.cell}, place.weights);
      const auto nodes = nodes_->nodes(place.cell, degree_);
      for (int n = 0; n < shapes.count; ++n)
        for (std::size_t c = 0; c < width; ++c)
          if constexpr (std::is_same_v<Value, double>)
            result[i * width + c] += values()[nodes[n] * width + c] * shapes.values[n];
          else
            result[i * width + c] += values()[nodes[n] * width + c] * shapes.gradients[n];
      ++i;
    }
  });
  return result;
}

template <int dim>
std::vector<double> NodalField<dim>::at(std::span<const Point<dim>> points) const {
  return evaluate<double>(points);
}

template <int dim>
std::vector<double> NodalField<dim>::fetch(std::span<const Point<dim>> points) const {
  if (empty() || !mesh().is_distributed())
    return at(points);
  const std::size_t width = n_components_;
  std::vector<double> result(points.size() * width);
  using Some = std::array<double, 2 * std::size_t{dim}>;
  for (std::size_t first = 0; first < width; first += Some().size()) {
    const std::size_t count = std::min(Some().size(), width - first);
    const auto part =
        values_anywhere<Some>(nodes_->locator(), points, [&](const Location<dim>& place) {
          const Shapes<dim> shapes(degree_, {mesh(), place.cell}, place.weights);
          const auto nodes = nodes_->nodes(place.cell, degree_);
          Some sums{};
          for (int n = 0; n < shapes.count; ++n)
            for (std::size_t c = 0; c < count; ++c)
              sums[c] += values()[nodes[n] * width + first + c] * shapes.values[n];
          return sums;
        });
    for (std::size_t i = 0; i < part.size(); ++i)
      std::copy_n(part[i].begin(), count, &result[i * width + first]);
  }
  return result;
}

template <int dim>
std::vector<double> NodalField<dim>::on(const Front<dim>& front) const {
  return completed(front,
                   fetch(front.team.is_alone() ? front.points : own_part(front, front.points)),
                   n_components_);
}

template <int dim>
std::vector<Tensor<1, dim>> NodalField<dim>::gradients_at(
    std::span<const Point<dim>> points) const {
  return evaluate<Tensor<1, dim>>(points);
}

template <int dim>
std::vector<double> NodalField<dim>::at_vertices(const Mesh<dim>& other) const {
  if (empty() || !have_same_cells(other, mesh()))
    return fetch(other.points());
  return {values().begin(), values().begin() + std::ssize(other.points()) * n_components_};
}

template <int dim>
ScalarFunction<dim> NodalField<dim>::function(int component) const {
  if (component < 0 || component >= n_components_)
    throw InputError(message("a field has no component ", component));
  return [self = *this, component](std::span<const Point<dim>> points, double,
                                   std::span<double> results) {
    const std::vector<double> all = self.at(points);
    for (std::size_t i = 0; i < points.size(); ++i)
      results[i] = all[i * self.n_components_ + component];
  };
}

template <int dim>
VectorFunction<dim> NodalField<dim>::vector_function() const {
  if (n_components_ < dim)
    throw InputError("a field has too few components for a vector");
  return [self = *this](std::span<const Point<dim>> points, double,
                        std::span<Tensor<1, dim>> results) {
    const std::vector<double> all = self.at(points);
    for (std::size_t i = 0; i < points.size(); ++i)
      for (int d = 0; d < dim; ++d)
        results[i][d] = all[i * self.n_components_ + d];
  };
}

template <int dim>
NodalField<dim> NodalField<dim>::transferred(const Mesh<dim>& other) const {
  const auto nodes = std::make_shared<const detail::NodeMesh<dim>>(other);
  return {nodes, degree_, n_components_,
          have_same_cells(mesh(), other) ? values() : fetch(nodes->points(degree_))};
}

template <int dim>
void NodalField<dim>::archive(const Archive& given) {
  const Archive archive = given.of(this);
  if (bool is_empty = empty(); !archive.is_loading())
    archive("is empty", is_empty);  // So that it cannot share its records with another unnoticed.
  if (archive.is_loading() ? !archive.has("degree") : empty())
    return;
  archive("degree", degree_);
  archive("components", n_components_);
  const Archive of_mesh = archive.part("mesh");
  if (!archive.is_loading()) {
    save_in_pieces(mesh(), of_mesh);
    if (degree_ == 1 || !mesh().is_distributed())
      return save_at_vertices(mesh(), archive, "values", values(), n_components_);
    std::size_t slots = most_nodes_of_a_vertex(*nodes_);
    archive("slots", slots);
    std::vector<double> table(mesh().n_vertices() * slots * n_components_);
    for_slots(*nodes_, slots, n_components_,
              [&](std::size_t slot, std::size_t value) { table[slot] = values()[value]; });
    return save_at_vertices(mesh(), archive, "values", table, slots * n_components_);
  }

  // What was whole stays so, because its boxes would not be those of the other meshes.
  if (archive.has("values")) {
    std::vector<double> numbers;
    archive("values", numbers);
    *this = {std::make_shared<const detail::NodeMesh<dim>>(Mesh<dim>::load(of_mesh)), degree_,
             n_components_, std::move(numbers)};
    return;
  }
  std::size_t slots = 1;
  if (degree_ != 1)
    archive("slots", slots);
  Adaptation<dim> loaded = load_from_pieces<dim>(of_mesh);
  const auto table = load_at_vertices(loaded, archive, "values", slots * n_components_);
  if (table.empty())
    throw InputError("a field lacks its values");
  const auto nodes = std::make_shared<const detail::NodeMesh<dim>>(std::move(loaded.mesh));
  std::vector<double> numbers(std::size_t{nodes->n_nodes(degree_)} * n_components_);
  for_slots(*nodes, slots, n_components_,
            [&](std::size_t slot, std::size_t value) { numbers[value] = table[slot]; });
  *this = {nodes, degree_, n_components_, std::move(numbers)};
}

template class NodalField<2>;
template class NodalField<3>;

}  // namespace isofront
