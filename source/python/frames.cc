#include "python/frames.h"

#include "mesh/unfold.h"

#include <set>

namespace isofront::python {
namespace {

template <int dim, std::size_t n>
py::dict described(const Unfolded<dim, n>& grid, const std::vector<OutputField>& fields) {
  py::dict named;
  for (const OutputField& field : fields) {
    std::vector<double> values;
    const std::size_t width = field.n_components;
    if (!grid.originals.empty() &&
        field.values.size() != (std::ranges::max(grid.originals) + 1) * width)
      throw RunError("the array '" + field.name + "' does not fit its points");
    for (const Index original : grid.originals)
      std::copy_n(&field.values[original * width], width, std::back_inserter(values));
    named[text_of(field.name)] = array_of(values, width);
  }
  return py::dict(py::arg("points") = array_of(grid.points),
                  py::arg("cells") = array_of(grid.cells), py::arg("fields") = named);
}

/// The numbers of the cells, and the faces, in each physical group.
template <int dim>
void add_groups(const std::vector<PhysicalGroup>& groups, const std::vector<int>& cell_entities,
                const std::vector<typename MeshDescription<dim>::TaggedFace>& faces,
                py::dict& arrays) {
  std::map<int, std::vector<std::int64_t>> cells_by_entity;
  for (std::size_t cell = 0; cell < cell_entities.size(); ++cell)
    cells_by_entity[cell_entities[cell]].push_back(static_cast<std::int64_t>(cell));
  std::map<int, std::vector<std::array<Index, dim>>> faces_by_entity;
  std::set<std::array<Index, dim>> known;  // A face between two cells comes from both.
  for (const auto& face : faces) {
    std::array<Index, dim> key = face.vertices;
    std::ranges::sort(key);
    if (known.insert(key).second)
      faces_by_entity[face.entity].push_back(face.vertices);
  }
  const auto members = [](const PhysicalGroup& group, auto& by_entity) {
    std::decay_t<decltype(by_entity[0])> all;
    for (const int entity : group.entities)
      std::ranges::copy(by_entity[entity], std::back_inserter(all));
    return all;
  };

  py::dict regions;
  py::dict boundaries;
  for (const PhysicalGroup& group : groups) {
    const py::str name = text_of(group.name.empty() ? std::to_string(group.number) : group.name);
    if (group.dimension == dim) {
      const std::vector<std::int64_t> cells = members(group, cells_by_entity);
      regions[name] = Integers(std::ssize(cells), cells.data());
    } else if (group.dimension == dim - 1) {
      boundaries[name] = array_of(members(group, faces_by_entity));
    }
  }
  arrays["regions"] = regions;
  arrays["faces"] = boundaries;
}

template <int dim>
py::dict described(const Mesh<dim>& mesh, const std::vector<OutputField>& fields) {
  py::dict arrays = described(unfold(mesh.periodicity(), mesh.points(), mesh.cells()), fields);
  const MeshDescription<dim> description = mesh.description();
  add_groups<dim>(description.groups, description.cell_entities, description.faces, arrays);
  return arrays;
}

py::dict described(const SurfaceMesh& surface, const std::vector<OutputField>& fields) {
  py::dict arrays = described(unfold({}, surface.points, surface.cells), fields);
  add_groups<2>(surface.groups, surface.cell_entities, surface.faces, arrays);
  return arrays;
}

template <int dim>
py::dict described(const Front<dim>& front, std::vector<OutputField> fields) {
  OutputField normals{"normal", {}, dim};
  for (const Tensor<1, dim>& normal : front.normals)
    for (int d = 0; d < dim; ++d)
      normals.values.push_back(normal[d]);
  fields.push_back(std::move(normals));
  fields.push_back({"component", {front.components.begin(), front.components.end()}});
  return described(unfold(front.periodicity, front.points, front.facets), fields);
}

py::dict described(const std::vector<std::vector<Point<3>>>& lines,
                   const std::vector<OutputField>& /*fields*/) {
  Unfolded<3, 2> grid;
  for (const std::vector<Point<3>>& line : lines)
    for (const Point<3>& point : line) {
      if (const auto next = static_cast<Index>(grid.points.size()); &point != line.data())
        grid.cells.push_back({next - 1, next});
      grid.points.push_back(point);
    }
  return described(grid, {});
}

}  // namespace

py::dict arrays_of(const MeshFrame& frame) {
  return std::visit([&](const auto* mesh) { return described(*mesh, frame.fields); }, frame.mesh);
}

py::dict arrays_of(const FrontFrame& frame) {
  return std::visit([&](const auto& front) { return described(front, frame.fields); }, frame.front);
}

}  // namespace isofront::python
