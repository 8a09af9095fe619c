#include "io/meshes/medit.h"

#include "base/message.h"
#include "io/reading/requests.h"
#include "io/text.h"
#include "io/words.h"

#include <cmath>
#include <map>

namespace isofront {
namespace {

Words words_of(const std::filesystem::path& file) {
  Words words(read_text(file, most_mesh_megabytes));
  if (words.word() != "MeshVersionFormatted")
    throw InputError(file.filename().string() + " does not start with MeshVersionFormatted");
  return words;
}

struct Section {
  CellShape shape;
  std::size_t n_nodes;
};

const std::map<std::string_view, Section>& cell_sections() {
  using enum CellShape;
  static const std::map<std::string_view, Section> sections = {
      {"Edges", {line, 2}},
      {"EdgesP2", {line, 3}},
      {"Triangles", {triangle, 3}},
      {"TrianglesP2", {triangle, 6}},
      {"Quadrilaterals", {quadrilateral, 4}},
      {"QuadrilateralsQ2", {quadrilateral, 9}},
      {"Tetrahedra", {tetrahedron, 4}},
      {"TetrahedraP2", {tetrahedron, 10}},
      {"Pyramids", {pyramid, 5}},
      {"Prisms", {prism, 6}},
      {"Pentahedra", {prism, 6}},
      {"Hexahedra", {hexahedron, 8}},
      {"HexahedraQ2", {hexahedron, 27}}};
  return sections;
}

/// A further node of a quadratic cell belongs to the two corners whose middle is nearest.
void add_middle(const FileGrid::Element& element, FileGrid::Node node, FileGrid& mesh) {
  FileGrid::InnerNode middle{{}, {0.5, 0.5, 0}, node};
  double record = std::numeric_limits<double>::infinity();
  for (const FileGrid::Node a : element.corners())
    for (const FileGrid::Node b : element.corners()) {
      const auto gap = [&](int d) {
        return mesh.points[a][d] + mesh.points[b][d] - 2 * mesh.points[node][d];
      };
      if (const double length = std::hypot(gap(0), gap(1), gap(2)); a != b && length < record) {
        record = length;
        middle.corners = {a, b, FileGrid::no_node};
      }
    }
  if (std::isfinite(record))
    mesh.inner_nodes.push_back(middle);
}

void read_cells(Words& words, const Section& section, FileGrid& mesh) {
  std::vector<FileGrid::Node> nodes(section.n_nodes);
  for (std::size_t number = 1, count = words.count(); number <= count; ++number) {
    for (FileGrid::Node& node : nodes)
      node = words.integer(1) - 1;
    mesh.add(section.shape, nodes, as_entity(words.number()), number);
    for (const FileGrid::Node node : std::span(nodes).subspan(facts_of(section.shape).n_corners))
      add_middle(mesh.elements.back(), node, mesh);
  }
}

}  // namespace

FileGrid read_medit_mesh(const std::filesystem::path& file) {
  Words words = words_of(file);
  FileGrid mesh;
  std::size_t dimension = 3;
  bool has_cells = false;
  for (std::string_view word; !(word = words.word()).empty() && word != "End";) {
    if (word == "Dimension") {
      dimension = words.integer(2, 3);
    } else if (word == "Vertices") {
      for (std::size_t count = words.count(); count > 0; --count) {
        FileGrid::Place& point = mesh.points.emplace_back();
        for (std::size_t d = 0; d < dimension; ++d)
          point[d] = words.number();
        words.number();
      }
    } else if (cell_sections().contains(word)) {
      read_cells(words, cell_sections().at(word), mesh);
      has_cells = true;
    } else {
      continue;
    }
    if (to_number(words.peek()))
      throw InputError("it has more " + std::string(word) + " than it says");
  }
  if (!has_cells)
    throw InputError("the file is cut off, or has no cells");
  mesh.group_by_entity();
  return mesh;
}

void read_medit_solution(const std::filesystem::path& file, FileGrid& data) {
  Words words = words_of(file);
  std::size_t dimension = 3;
  std::optional<double> time;
  for (std::string_view word; (word = words.word()) != "SolAtVertices";)
    if (word == "Dimension")
      dimension = words.integer(2, 3);
    else if (word == "Time")
      time = words.number();
    else if (word.empty())
      return;

  if (const std::size_t count = words.integer(0); count != data.points.size())
    throw InputError(
        message("it has values at ", count, " vertices, but its mesh has ", data.points.size()));
  const std::array sizes = {std::size_t{1}, dimension, dimension * (dimension + 1) / 2,
                            dimension * dimension};
  const std::size_t n_arrays = words.integer(1, 1000);
  for (std::size_t a = 1; a <= n_arrays; ++a)
    data.point_arrays.push_back(
        {n_arrays == 1 ? "sol" : message("sol", a), sizes[words.integer(1, 4) - 1], {}, time});
  for (std::size_t point = 0; point < data.points.size(); ++point)
    for (FileGrid::Array& array : data.point_arrays)
      for (std::size_t c = 0; c < array.n_components; ++c)
        array.values.push_back(words.number());
}

}  // namespace isofront
