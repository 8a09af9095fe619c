#include "io/text.h"
#include "mesh/too_many_vertices.h"
#include "reader/gmsh/formats.h"
#include "reader/gmsh/gmsh_model.h"
#include "reader/gmsh/gmsh_session.h"

#include <gmsh.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace isofront::reader {
namespace {

void (*when_gmsh_exits)() = nullptr;

void check_count(const ReadRequest& request, double vertices, int dim) {
  if (const double limit = request.vertex_limits[dim - 2]; vertices > limit)
    throw InputError(too_many_vertices(vertices, static_cast<std::size_t>(limit)));
}

/// Judges by the boxes around the entities, of which a shape is taken to fill a quarter.
void check_size_of_geometry(const ReadRequest& request, int dim, double cell_size) {
  const double size = std::ldexp(cell_size, -request.refinements);
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, dim);
  double vertices = 0;
  for (const auto& [dimension, entity] : entities) {
    FileGrid::Place low;
    FileGrid::Place high;
    gmsh::model::getBoundingBox(dimension, entity, low[0], low[1], low[2], high[0], high[1],
                                high[2]);
    std::array sides = {high[0] - low[0], high[1] - low[1], high[2] - low[2]};
    std::ranges::sort(sides);
    vertices += (dim == 3 ? sides[0] / size : 1) * sides[1] / size * sides[2] / size / 4;
  }
  check_count(request, vertices, dim);
}

double distance(const FileGrid::Place& a, const FileGrid::Place& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

double longest_line() {
  const FileGrid grid = GmshModel().grid;
  double longest = 0;
  for (const FileGrid::Element& line : grid.elements)
    longest = std::max(longest, distance(grid.points[line.nodes[0]], grid.points[line.nodes[1]]));
  return longest;
}

/// What the script has meshed itself stays, with all that it has done to that mesh.
void complete_mesh(const ReadRequest& request, int dim) {
  if (request.cell_size > 0) {
    gmsh::option::setNumber("Mesh.MeshSizeMax",
                            request.cell_size / gmsh_option("Mesh.ScalingFactor"));
    gmsh::model::mesh::clear();
  }
  const int meshed = GmshModel().grid.dimension();
  if (meshed == 0) {
    check_size_of_geometry(request, dim,
                           gmsh_option("Mesh.MeshSizeMax") * gmsh_option("Mesh.MeshSizeFactor"));
    gmsh::model::mesh::generate(1);
    check_gmsh_log();
    if (const double longest = longest_line(); longest > 0)
      check_size_of_geometry(request, dim, longest);
  }
  if (meshed < dim)
    gmsh::model::mesh::generate(dim);
  check_gmsh_log();
}

/// Gmsh puts the nodes of faces of a high order on the geometry. The order is the lowest for which
/// the polynomials follow the most bent edge, taken as an arc, to 1e-12 of its radius.
void add_shape_of_faces(GmshModel& model, int dim) {
  constexpr int highest_order = 8;
  gmsh::vectorpair cells;
  gmsh::model::getEntities(cells, dim);
  gmsh::model::mesh::clear(cells);
  gmsh::option::setNumber("Mesh.SecondOrderLinear", 0);
  gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 0);
  gmsh::model::mesh::setOrder(2);
  GmshModel quadratic;
  quadratic.add_inner_nodes(dim - 1, 2);
  double half_angle = 0;
  for (const auto& [corners, weights, middle] : quadratic.grid.inner_nodes) {
    const auto& points = quadratic.grid.points;
    const double chord = distance(points[corners[0]], points[corners[1]]);
    const double halves =
        distance(points[corners[0]], points[middle]) + distance(points[middle], points[corners[1]]);
    half_angle = std::max(half_angle, 2 * std::acos(std::min(1.0, chord / halves)));
  }
  int order = 2;
  while (order < highest_order &&
         2 * std::pow(half_angle / 2, order + 1) / std::tgamma(order + 2) > 1e-12)
    ++order;
  gmsh::model::mesh::setOrder(order);
  check_gmsh_log();
  model.add_inner_nodes(dim - 1, 0);
}

}  // namespace

void run_script(const std::filesystem::path& file, void (*on_exit)()) {
  start_gmsh();
  when_gmsh_exits = on_exit;
  // These are the steps of gmsh::open(), which would also lock out meshing until it has returned.
  gmsh::model::setFileName(file.string());
  gmsh::merge(file.string());
  if (const std::string options = file.string() + ".opt"; std::filesystem::exists(options))
    gmsh::merge(options);
}

FileGrid mesh_of_script(const ReadRequest& request) {
  check_gmsh_log();
  // A script that exits leaves its last definitions out of the model.
  gmsh::model::occ::synchronize();
  gmsh::model::geo::synchronize();
  const int dim = std::max(2, gmsh::model::getDimension());
  complete_mesh(request, dim);
  if (request.refinements > 0)
    check_count(request, std::ldexp(GmshModel().grid.points.size(), dim * request.refinements),
                dim);
  for (int times = 0; times < request.refinements; ++times)
    gmsh::model::mesh::refine();

  GmshModel model(gmsh_option("Mesh.SaveAll") == 0);
  if (request.wanted == ReadRequest::Wanted::curved_mesh)
    add_shape_of_faces(model, dim);
  const double scale = gmsh_option("Mesh.ScalingFactor");
  for (FileGrid::Place& point : model.grid.points)
    for (double& coordinate : point)
      coordinate *= scale;
  return std::move(model.grid);
}

}  // namespace isofront::reader

/// The dynamic linker puts this in the place of the function that Gmsh calls for the command Exit.
/// An exit handler would come too late: newer versions delete the model first.
struct Msg {
  [[noreturn]] static void Exit(int status);  // NOLINT(readability-identifier-naming)
};

void Msg::Exit(int status) {
  if (isofront::reader::when_gmsh_exits != nullptr)
    isofront::reader::when_gmsh_exits();
  std::_Exit(status);
}
