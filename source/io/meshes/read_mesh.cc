#include <isofront/io/read_mesh.h>

#include "base/describe.h"
#include "geometry/shapes/outline_repair.h"
#include "io/meshes/medit.h"
#include "io/meshes/mesh_file.h"
#include "io/meshes/raw_mesh.h"
#include "io/reading/file_format.h"
#include "io/reading/reading_program.h"
#include "io/text.h"
#include "mesh/cell_error.h"
#include "mesh/curved/shape_points.h"
#include "mesh/simplex.h"
#include "mesh/subdivide.h"

#include <set>

namespace isofront {
namespace {

SurfaceMesh surface_of(RawMesh& raw) {
  SurfaceMesh result{{}, raw.triangles.cells, raw.triangles.entities, {}, raw.groups};
  std::vector<Index> numbers(raw.points.size(), no_index);
  for (Cell<2>& cell : result.cells)
    for (Index& vertex : cell) {
      if (numbers[vertex] == no_index) {
        numbers[vertex] = static_cast<Index>(result.points.size());
        result.points.push_back(raw.points[vertex]);
      }
      vertex = numbers[vertex];
    }
  for (std::size_t l = 0; l < raw.lines.cells.size(); ++l)
    if (const auto [a, b] = raw.lines.cells[l]; numbers[a] != no_index && numbers[b] != no_index)
      result.faces.push_back({{numbers[a], numbers[b]}, raw.lines.entities[l]});
  return result;
}

template <int dim>
Mesh<dim> mesh_of(RawMesh& raw, RawMesh::Simplices<dim>& cells,
                  const RawMesh::Simplices<dim - 1>& faces) {
  MeshDescription<dim> mesh{in_dimension<dim>(raw.points),
                            std::move(cells.cells),
                            std::move(cells.entities),
                            {},
                            std::move(raw.groups)};
  for (std::size_t f = 0; f < faces.cells.size(); ++f)
    mesh.faces.push_back({faces.cells[f], faces.entities[f]});
  try {
    return Mesh<dim>(std::move(mesh));
  } catch (const CellError& error) {
    throw error.as_element(cells.numbers[error.cell()]);
  }
}

template <int dim>
Mesh<dim> curved_by(const FileGrid& grid, const RawMesh& raw, const Mesh<dim>& mesh) {
  const std::vector<Point<dim>> points = in_dimension<dim>(raw.points);
  std::vector<ShapePoint<dim>> known;
  for (const auto& [corners, weights, point] : grid.inner_nodes) {
    const Index third = corners[2] == FileGrid::no_node ? corners[0] : corners[2];
    known.push_back(
        {{points[corners[0]], points[corners[1]], points[third]}, weights, points[point]});
  }
  return with_curved_boundary(mesh, known);
}

void note_shapes(const FileGrid& grid, bool is_curved, std::vector<std::string>& notes) {
  const int dim = grid.dimension();
  if (grid.has_higher_order && !is_curved)
    notes.emplace_back(
        "its cells of higher order are used by their corners; Mesh/Curved boundary would follow "
        "their faces");
  std::set<CellShape> shapes;
  for (const FileGrid::Element& element : grid.elements)
    shapes.insert(element.shape);
  for (const CellShape shape : shapes)
    if (const ShapeFacts& facts = facts_of(shape);
        facts.dimension == dim && facts.n_corners > dim + 1)
      notes.push_back(
          message("its ", facts.plural, " are split into ", dim == 2 ? "triangles" : "tetrahedra"));
}

/// Takes the cells of the highest dimension.
MeshOrSurface mesh_of(FileGrid grid, const MeshFileOptions& options, Remarks& remarks) {
  if (grid.dimension() < 2)
    throw InputError(
        "it has no cells of two or three dimensions; if it has physical groups, Gmsh saves only "
        "the cells in them");
  remarks.warnings = weld(grid, options.welding);
  note_shapes(grid, options.is_curved, remarks.notes);
  RawMesh raw(grid);
  grid.elements = std::vector<FileGrid::Element>();
  raw.merge_repeated();
  const auto shaped = [&](auto mesh) {
    return options.is_curved ? curved_by(grid, raw, mesh) : std::move(mesh);
  };
  if (!raw.tetrahedra.cells.empty())
    return shaped(mesh_of<3>(raw, raw.tetrahedra, raw.triangles));
  if (raw.is_plane())
    return shaped(mesh_of<2>(raw, raw.triangles, raw.lines));
  return surface_of(raw);
}

MeshOrSurface read_any_mesh(const std::filesystem::path& file, FileFormat format,
                            const MeshFileOptions& options, Remarks& remarks) {
  if (is_surface_format(format)) {
    Outline<3> outline = read_facets(file);
    weld(outline);
    return SurfaceMesh{std::move(outline.points), std::move(outline.facets)};
  }
  if (format == FileFormat::medit)
    return mesh_of(read_medit_mesh(file), options, remarks);
  ReadRequest request{
      .wanted = options.is_curved ? ReadRequest::Wanted::curved_mesh : ReadRequest::Wanted::mesh,
      .state = {{file}, {}},
      .cell_size = options.cell_size,
      .refinements = options.refinements,
      .vertex_limits = {static_cast<double>(vertex_limit<2>()),
                        static_cast<double>(vertex_limit<3>())}};
  FileGrid grid = ReadingProgram().ask(request).grid;
  return mesh_of(std::move(grid), options, remarks);
}

}  // namespace

Outline<3> read_facets(const std::filesystem::path& file) {
  RawMesh raw(ReadingProgram().ask({.state = {{file}, {}}}).grid);
  if (raw.triangles.cells.empty())
    throw InputError("it has no triangles");
  return {std::move(raw.points), std::move(raw.triangles.cells)};
}

MeshOrSurface read_mesh_file(const std::filesystem::path& file, const MeshFileOptions& options,
                             Remarks& remarks) {
  return naming_errors(file, [&] {
    const FileFormat format = format_of(file);
    if (!is_mesh_format(format))
      throw InputError("expected a .msh or .geo, .mesh, .vtk, .vtu, Exodus, .unv or .bdf file");
    if (format != FileFormat::script && options.cell_size > 0)
      throw InputError(
          "a finished mesh takes no Cell size; there are Refinements and Finest cell size");
    Remarks own;
    MeshOrSurface mesh = read_any_mesh(file, format, options, own);
    if (format != FileFormat::script && options.refinements > 0)
      std::visit([&](auto& typed) { typed = subdivided(typed, options.refinements); }, mesh);
    for (const auto list : {&Remarks::notes, &Remarks::warnings})
      for (const std::string& text : own.*list)
        (remarks.*list).push_back(file.string() + ": " + text);
    return mesh;
  });
}

MeshOrSurface read_mesh_or_surface(const std::filesystem::path& file, double cell_size) {
  Remarks unused;
  return read_mesh_file(file, {cell_size}, unused);
}

AnyMesh read_mesh(const std::filesystem::path& file, double cell_size) {
  MeshOrSurface any = read_mesh_or_surface(file, cell_size);
  if (std::holds_alternative<SurfaceMesh>(any))
    throw InputError(file.string() +
                     ": it has no tetrahedra, and its triangles do not lie in a plane z = "
                     "constant; for 3D, mesh the volume");
  return any.index() == 0 ? AnyMesh(std::get<0>(std::move(any))) : std::get<1>(std::move(any));
}

}  // namespace isofront
