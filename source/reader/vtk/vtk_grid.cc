#include "reader/vtk/vtk_grid.h"

#include "base/message.h"
#include "io/text.h"
#include "reader/vtk/polygons.h"

#include <vtkCell.h>
#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>

#include <algorithm>

namespace isofront::reader {
namespace {

std::optional<CellShape> shape_of(int type) {
  using enum CellShape;
  static const std::map<int, CellShape> shapes = [] {
    std::map<int, CellShape> all;
    const auto name = [&](CellShape shape, std::initializer_list<int> types) {
      for (const int own : types)
        all[own] = shape;
    };
    name(line, {VTK_LINE, VTK_QUADRATIC_EDGE, VTK_CUBIC_LINE, VTK_LAGRANGE_CURVE});
    name(triangle,
         {VTK_TRIANGLE, VTK_QUADRATIC_TRIANGLE, VTK_BIQUADRATIC_TRIANGLE, VTK_LAGRANGE_TRIANGLE});
    name(quadrilateral, {VTK_QUAD, VTK_PIXEL, VTK_QUADRATIC_QUAD, VTK_BIQUADRATIC_QUAD,
                         VTK_LAGRANGE_QUADRILATERAL});
    name(tetrahedron, {VTK_TETRA, VTK_QUADRATIC_TETRA, VTK_LAGRANGE_TETRAHEDRON});
    name(pyramid, {VTK_PYRAMID, VTK_QUADRATIC_PYRAMID});
    name(prism,
         {VTK_WEDGE, VTK_QUADRATIC_WEDGE, VTK_BIQUADRATIC_QUADRATIC_WEDGE, VTK_LAGRANGE_WEDGE});
    name(hexahedron, {VTK_HEXAHEDRON, VTK_VOXEL, VTK_QUADRATIC_HEXAHEDRON,
                      VTK_TRIQUADRATIC_HEXAHEDRON, VTK_LAGRANGE_HEXAHEDRON});
    return all;
  }();
  const auto found = shapes.find(type);
  return found == shapes.end() ? std::nullopt : std::optional(found->second);
}

/// The cell array in which one of the usual programs has stored its groups.
vtkDataArray* labels_of(vtkDataSet& part) {
  for (const char* name : {"cellentityids", "gmsh:physical", "medit:ref", "materialid",
                           "materialids", "nastran:ref", "region"})
    for (int a = 0; a < part.GetCellData()->GetNumberOfArrays(); ++a)
      if (vtkDataArray* const array = part.GetCellData()->GetArray(a);
          array != nullptr && array->GetName() != nullptr && lower_case(array->GetName()) == name)
        return array;
  return nullptr;
}

void check_sizes(vtkDataSetAttributes& arrays, vtkIdType count) {
  for (int a = 0; a < arrays.GetNumberOfArrays(); ++a)
    if (arrays.GetAbstractArray(a)->GetNumberOfTuples() < count)
      throw InputError("an array is cut off, or has another size than stated");
}

FileGrid::Node node_at(const std::vector<FileGrid::Node>& nodes, vtkIdType point) {
  return point >= 0 && point < std::ssize(nodes) ? nodes[point] : FileGrid::no_node;
}

}  // namespace

std::vector<FileGrid::Node> VtkGrid::add_points(vtkDataSet& part) {
  check_sizes(*part.GetPointData(), part.GetNumberOfPoints());
  for (const char* name : {"TimeValue", "TIME"})
    if (vtkDataArray* const time = part.GetFieldData()->GetArray(name);
        time != nullptr && time->GetNumberOfValues() > 0)
      time_ = time->GetComponent(0, 0);
  const std::size_t n_before = grid.points.size();
  std::vector<Node> nodes;
  std::vector<std::int64_t> sources;
  for (vtkIdType point = 0; point < part.GetNumberOfPoints(); ++point) {
    nodes.push_back(grid.points.size());
    sources.push_back(point);
    part.GetPoint(point, grid.points.emplace_back().data());
  }
  append_arrays(*part.GetPointData(), sources, n_before, grid.point_arrays);
  return nodes;
}

void VtkGrid::add_cells(vtkDataSet& part, const std::vector<Node>& of_points,
                        std::optional<int> entity) {
  check_sizes(*part.GetCellData(), part.GetNumberOfCells());
  vtkDataArray* const labels = labels_of(part);
  vtkDataArray* const ghosts = part.GetCellData()->GetArray(vtkDataSetAttributes::GhostArrayName());
  const std::size_t n_before = grid.elements.size();
  std::vector<std::int64_t> sources;
  std::vector<Node> nodes;
  const vtkNew<vtkIdList> points;
  for (vtkIdType cell = 0; cell < part.GetNumberOfCells(); ++cell) {
    if (ghosts != nullptr &&
        (as_entity(ghosts->GetComponent(cell, 0)) &
         (vtkDataSetAttributes::DUPLICATECELL | vtkDataSetAttributes::HIDDENCELL)) != 0)
      continue;
    // Gmsh writes -1 for no group.
    const int own = entity.value_or(
        labels == nullptr ? 0 : std::max(0, as_entity(labels->GetComponent(cell, 0))));
    if (part.GetCellType(cell) == VTK_POLYHEDRON) {
      add_polyhedron(part, cell, of_points, own);
    } else {
      part.GetCellPoints(cell, points);
      nodes.resize(points->GetNumberOfIds());
      std::transform(points->begin(), points->end(), nodes.begin(),
                     [&](vtkIdType point) { return node_at(of_points, point); });
      add_cell(part, cell, nodes, own);
    }
    sources.resize(grid.elements.size() - n_before, cell);
  }
  append_arrays(*part.GetCellData(), sources, n_before, grid.element_arrays);
}

void VtkGrid::append_arrays(vtkDataSetAttributes& from, const std::vector<std::int64_t>& sources,
                            std::size_t n_before, std::vector<FileGrid::Array>& arrays) const {
  constexpr double missing = std::numeric_limits<double>::quiet_NaN();
  for (int a = 0; a < from.GetNumberOfArrays() && wanted_ == ReadRequest::Wanted::data; ++a) {
    vtkDataArray* const given = from.GetArray(a);
    if (given == nullptr || given->GetName() == nullptr ||
        std::string_view(given->GetName()).starts_with("vtkGhost"))
      continue;
    const auto n = static_cast<std::size_t>(given->GetNumberOfComponents());
    auto array = std::ranges::find(arrays, given->GetName(), &FileGrid::Array::name);
    if (array == arrays.end())
      array = arrays.insert(
          array, {given->GetName(), n, std::vector(n * n_before, missing), time_,
                  given->GetDataType() != VTK_FLOAT && given->GetDataType() != VTK_DOUBLE});
    if (array->n_components != n || array->values.size() != n * n_before)
      continue;
    array->values.resize(n * (n_before + sources.size()));
    for (std::size_t i = 0; i < sources.size(); ++i)
      given->GetTuple(sources[i], &array->values[n * (n_before + i)]);
  }
  for (FileGrid::Array& array : arrays)
    array.values.resize(array.n_components * (n_before + sources.size()), missing);
}

void VtkGrid::add_cell(vtkDataSet& part, std::int64_t cell, const std::vector<Node>& nodes,
                       int entity) {
  const int type = part.GetCellType(cell);
  const auto add_runs = [&](CellShape shape, std::size_t length) {
    for (std::size_t first = 0; first + length <= nodes.size(); ++first) {
      std::vector<Node> run(&nodes[first], &nodes[first] + length);
      if (length == 3 && first % 2 == 1)
        std::swap(run[0], run[1]);
      grid.add(shape, run, entity, cell);
    }
  };
  if (type == VTK_EMPTY_CELL || type == VTK_VERTEX || type == VTK_POLY_VERTEX)
    return;
  if (type == VTK_POLY_LINE)
    return add_runs(CellShape::line, 2);
  if (type == VTK_TRIANGLE_STRIP)
    return add_runs(CellShape::triangle, 3);
  if (type == VTK_POLYGON)
    return add_polygon(grid, nodes, entity, cell);
  const std::optional<CellShape> shape = shape_of(type);
  if (!shape)
    throw InputError(message("it has cells of VTK's type ", type,
                             "; ParaView's filter Tetrahedralize turns them into simplices"));

  grid.add(*shape, nodes, entity, cell);
  const std::span<Node> corners = grid.elements.back().corners();
  for (std::size_t k = 3; k < corners.size() && (type == VTK_PIXEL || type == VTK_VOXEL); k += 4)
    std::swap(corners[k - 1], corners[k]);
  if (nodes.size() == corners.size() || wanted_ == ReadRequest::Wanted::mesh)
    return;
  auto& samples = samples_[{type, nodes.size()}];
  if (samples.empty()) {
    vtkCell& own = *part.GetCell(cell);
    if (own.IsLinear() != 0)
      throw InputError(message("element ", cell, " has too many nodes"));
    samples = InnerNodes::samples(*shape, {own.GetParametricCoords(), 3 * corners.size()}, 2,
                                  [&](const FileGrid::Place& place) {
                                    constexpr std::size_t most_fixed_nodes = 27;
                                    std::vector<double> weights(nodes.size() + most_fixed_nodes);
                                    own.InterpolateFunctions(place.data(), weights.data());
                                    weights.resize(nodes.size());
                                    return weights;
                                  });
  }
  inner_.add(samples, nodes);
}

FileGrid::Node VtkGrid::centre_of(const std::vector<Node>& corners) {
  std::vector<Node> key = corners;
  std::ranges::sort(key);
  const auto [centre, is_new] = centres_.try_emplace(key);
  if (is_new)
    centre->second = grid.blend(key, std::vector(key.size(), 1 / static_cast<double>(key.size())));
  return centre->second;
}

// Its faces are joined to its centre. Large ones get a centre too, as their corners may be in line.
void VtkGrid::add_polyhedron(vtkDataSet& part, std::int64_t cell,
                             const std::vector<Node>& of_points, int entity) {
  const vtkNew<vtkIdList> stream;  // The number of faces, and the size and the points of each.
  dynamic_cast<vtkUnstructuredGrid&>(part).GetFaceStream(cell, stream);
  std::vector<std::vector<Node>> faces;
  std::set<Node> corners;
  for (vtkIdType at = 1; at < stream->GetNumberOfIds(); at += stream->GetId(at) + 1) {
    if (stream->GetId(at) < 3 || at + stream->GetId(at) >= stream->GetNumberOfIds())
      throw InputError(message("the faces of element ", cell, " do not fit together"));
    std::vector<Node>& face = faces.emplace_back();
    for (vtkIdType k = 1; k <= stream->GetId(at); ++k)
      corners.insert(face.emplace_back(node_at(of_points, stream->GetId(at + k))));
    grid.check_nodes(face, cell);
  }
  if (faces.empty())
    throw InputError(message("element ", cell, " has no faces"));
  const Node apex = centre_of({corners.begin(), corners.end()});
  for (std::vector<Node>& face : faces)
    if (face.size() <= 4) {
      face.push_back(apex);
      grid.add(face.size() == 4 ? CellShape::tetrahedron : CellShape::pyramid, face, entity, cell);
    } else {
      const Node centre = centre_of(face);
      for (std::size_t k = 0; k < face.size(); ++k)
        grid.add(CellShape::tetrahedron,
                 std::array{face[k], face[(k + 1) % face.size()], centre, apex}, entity, cell);
    }
}

}  // namespace isofront::reader
