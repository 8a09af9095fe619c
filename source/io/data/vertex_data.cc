#include "io/data/vertex_data.h"

#include "io/data/cell_values.h"
#include "io/meshes/medit.h"
#include "io/meshes/raw_mesh.h"
#include "io/meshes/welding.h"
#include "io/reading/file_format.h"
#include "io/text.h"
#include "mesh/simplex.h"
#include "mesh/subdivider.h"

namespace isofront {
namespace {

namespace fs = std::filesystem;
using Wanted = ReadRequest::Wanted;

/// The array with its items in another order, or with some of them.
template <typename Numbers>
void pick(VertexData::Array& array, const Numbers& items) {
  std::vector<double> values;
  for (const std::size_t item : items)
    for (std::size_t c = 0; c < array.n_components; ++c)
      values.push_back(array.values[item * array.n_components + c]);
  array.values = std::move(values);
}

/// Makes the middle nodes vertices. A linear cell beside quadratic ones gets new ones.
template <int dim>
void halve(RawMesh::Simplices<dim>& list, const FileGrid& grid, VertexData& data) {
  Subdivider subdivider(data.points);
  for (const FileGrid::InnerNode& middle : grid.inner_nodes)
    subdivider.set_middle(middle.corners[0], middle.corners[1], middle.point);
  for (const Cell<dim>& cell : std::exchange(list.cells, {}))
    std::ranges::copy(subdivider.children(cell), std::back_inserter(list.cells));
  for (const std::size_t number : std::exchange(list.numbers, {}))
    list.numbers.insert(list.numbers.end(), 1 << dim, number);
  for (VertexData::Array& array : data.arrays)
    for (const auto& [a, b] : subdivider.halved())
      for (std::size_t c = 0, n = array.n_components; c < n; ++c)
        array.values.push_back((array.values[n * a + c] + array.values[n * b + c]) / 2);
}

/// Unused points go, since the file may have no values there.
template <std::size_t n>
void keep_points_of(std::vector<std::array<Index, n>>& cells, VertexData& data) {
  std::vector<Index> numbers(data.points.size(), no_index);
  std::vector<Index> kept;
  std::vector<Point<3>> points;
  for (auto& cell : cells)
    for (Index& corner : cell) {
      if (numbers[corner] == no_index) {
        numbers[corner] = static_cast<Index>(kept.size());
        kept.push_back(corner);
        points.push_back(data.points[corner]);
      }
      corner = numbers[corner];
    }
  data.points = std::move(points);
  for (VertexData::Array& array : data.arrays)
    pick(array, kept);
}

template <int dim>
std::vector<Cell<dim>> finish(RawMesh::Simplices<dim>& list, const FileGrid& grid,
                              VertexData& data) {
  if (!grid.inner_nodes.empty())
    halve(list, grid, data);
  for (VertexData::Array& array : data.labels)
    pick(array, list.numbers);
  keep_points_of(list.cells, data);
  return std::move(list.cells);
}

VertexData vertex_data_of(FileGrid grid) {
  weld(grid, Welding::all);
  VertexData data;
  std::vector<VertexData::Array> measured;
  for (VertexData::Array& array : grid.element_arrays)
    if (std::ranges::count(grid.point_arrays, array.name, &VertexData::Array::name) == 0)
      (array.holds_labels ? data.labels : measured).push_back(std::move(array));
  data.arrays = std::move(grid.point_arrays);
  std::ranges::move(at_points(grid, measured), std::back_inserter(data.arrays));
  for (std::size_t e = 0; e < grid.elements.size(); ++e)
    grid.elements[e].number = e;
  RawMesh raw(grid);
  raw.merge_repeated();
  data.points = std::move(raw.points);
  if (raw.tetrahedra.cells.empty())
    data.triangles = finish(raw.triangles, grid, data);
  else
    data.tetrahedra = finish(raw.tetrahedra, grid, data);
  return data;
}

FileGrid read_medit_data(const fs::path& file, const fs::path& mesh_file,
                         const ReadingProgram& reader) {
  const fs::path beside = fs::path(file).replace_extension(".mesh");
  const fs::path& mesh = fs::exists(beside) ? beside : mesh_file;
  if (format_of(mesh) != FileFormat::medit && format_of(mesh) != FileFormat::gmsh)
    throw InputError("it has no mesh; put " + beside.filename().string() +
                     " beside it, or make Mesh/File the .msh file that it belongs to");
  FileGrid grid = format_of(mesh) == FileFormat::medit ? read_medit_mesh(mesh)
                                                       : reader.ask({.state = {{mesh}, {}}}).grid;
  read_medit_solution(file, grid);
  return grid;
}

FileGrid read_state(const FileState& state, const fs::path& mesh_file,
                    const ReadingProgram& reader) {
  using enum FileFormat;
  const FileFormat format = format_of(state.files[0]);
  if (format == medit_solution)
    return read_medit_data(state.files[0], mesh_file, reader);
  if (format != gmsh && format != vtk && format != openfoam)
    throw InputError("expected a .msh, .vtk, .vtu, .pvtu, .pvd or .sol file, or an OpenFOAM case");
  return reader.ask({Wanted::data, state, mesh_file}).grid;
}

/// The same as naming_errors(), but a case of OpenFOAM is a folder.
void naming_data_errors(const fs::path& path, const std::function<void()>& action) {
  if (format_of(path) != FileFormat::openfoam)
    return naming_errors(path, action);
  try {
    action();
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
}

}  // namespace

void read_vertex_data(const DataFile& file, const fs::path& mesh_file,
                      const std::function<void(const VertexData&)>& take,
                      const ReadingProgram& reader) {
  using enum FileFormat;
  std::vector<FileState> states = {{{file.path}, {}}};
  if (const FileFormat format = format_of(file.path); format == collection || format == openfoam)
    naming_data_errors(file.path, [&] {
      states = reader.ask({Wanted::states, states[0]}).states;
      if (file.time && (format == collection || states.size() > 1))
        throw InputError("it has times of its own; leave out Data/Times");
    });
  for (const FileState& state : states)
    naming_data_errors(state.files[0], [&] {
      VertexData data = vertex_data_of(read_state(state, mesh_file, reader));
      if (data.arrays.empty() && data.labels.empty())
        throw InputError("it has no data at its vertices or in its cells");
      for (auto* const arrays : {&data.arrays, &data.labels})
        for (VertexData::Array& array : *arrays)
          array.time = file.time ? file.time : (state.time ? state.time : array.time);
      take(data);
    });
}

std::optional<VertexData> floor_of_layer(const VertexData& data) {
  const auto [lower, upper] = bounds_of(data.points);
  std::vector<double> heights;
  for (const Point<3>& point : data.points)
    heights.push_back((point[2] - lower[2]) / (upper[2] - lower[2]));
  constexpr double rounding = 1e-4;
  VertexData plane{data.points, {}, {}, {}, data.arrays, data.labels};
  std::vector<Index> cells;
  for (Index c = 0; c < data.tetrahedra.size(); ++c) {
    for (int k = 0; k <= 3; ++k) {
      // Split polyhedra have further points, halfway up.
      if (const double own = heights[data.tetrahedra[c][k]];
          std::abs(std::remainder(own, 0.5)) > rounding)
        return std::nullopt;
      if (const Cell<2> face = face_of(data.tetrahedra[c], k);
          std::ranges::all_of(face, [&](Index point) { return heights[point] < rounding; })) {
        plane.triangles.push_back(face);
        cells.push_back(c);
      }
    }
  }
  // Two layers would have as many points halfway up as on the floor.
  const auto n_points_at = [&](double level) {
    return std::ranges::count_if(heights,
                                 [&](double own) { return std::abs(own - level) < rounding; });
  };
  if (n_points_at(0.5) >= n_points_at(0))
    return std::nullopt;
  for (VertexData::Array& array : plane.labels)
    pick(array, cells);
  keep_points_of(plane.triangles, plane);
  return plane;
}

VertexData read_vtu(const fs::path& file, const ReadingProgram& reader) {
  FileGrid grid = reader.ask({Wanted::data, {{file}, {}}}).grid;
  RawMesh raw(grid);
  return {std::move(raw.points),          std::move(raw.lines.cells),
          std::move(raw.triangles.cells), std::move(raw.tetrahedra.cells),
          std::move(grid.point_arrays),   {}};
}

std::vector<DataFile> read_pvd(const fs::path& file, const ReadingProgram& reader) {
  std::vector<DataFile> frames;
  for (const FileState& state : reader.ask({Wanted::states, {{file}, {}}}).states)
    frames.push_back({state.files[0], state.time});
  return frames;
}

}  // namespace isofront
