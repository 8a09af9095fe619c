#include "base/message.h"
#include "io/text.h"
#include "io/words.h"
#include "reader/allowance.h"
#include "reader/vtk/formats.h"
#include "reader/vtk/polygons.h"
#include "reader/vtk/vtk_errors.h"

#include <tiny_obj_loader.h>
#include <vtkCellArray.h>
#include <vtkNew.h>
#include <vtkPLY.h>
#include <vtkPoints.h>
#include <vtkSTLReader.h>
#include <vtkVersionMacros.h>
#if VTK_VERSION_NUMBER >= VTK_VERSION_CHECK(9, 3, 0)
#include <vtkResourceParser.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstring>
#include <sstream>

// VTK's readers of these formats round all points to single precision. That is too coarse for map
// coordinates, so they serve only where the file is no finer.
namespace isofront::reader {
namespace {

using Corners = std::vector<FileGrid::Node>;

/// Some programs write the decimal commas of their language.
std::string surface_bytes(const std::filesystem::path& file) {
  watch_vtk_errors();
  allow_for(file);
  std::string bytes = read_text_or_bytes(file);
  if (bytes.find('\0') == std::string::npos)
    std::ranges::replace(bytes, ',', '.');
  return bytes;
}

/// VTK would guess the kind of file from its first word, which many binary ones have too.
struct BinaryStlReader : vtkSTLReader {
  using vtkSTLReader::ReadBinarySTL;
};

void add_binary_stl(std::string& bytes, FileGrid& grid) {
  constexpr std::size_t header = 84;
  constexpr std::size_t facet = 50;
  std::uint32_t announced = 0;
  if (bytes.size() >= header)
    std::memcpy(&announced, &bytes[header - sizeof announced], sizeof announced);
  if (bytes.size() < header + facet * announced)
    throw InputError("it is cut off: its header announces more facets than it holds");
  const std::unique_ptr<FILE, int (*)(FILE*)> stream(
      fmemopen(bytes.data(), announced > 0 ? header + facet * announced : bytes.size(), "rb"),
      std::fclose);
  const auto reader = vtk::TakeSmartPointer(new BinaryStlReader);
  reader->SetFileName("the file");
  const vtkNew<vtkPoints> points;
  reader->ReadBinarySTL(stream.get(), points, vtkNew<vtkCellArray>());
  check_vtk_errors();
  for (vtkIdType point = 0; point < points->GetNumberOfPoints(); ++point)
    points->GetPoint(point, grid.points.emplace_back().data());
}

/// Only the corners matter, and that each loop has three.
void add_text_stl(std::string text, FileGrid& grid) {
  Words words(lower_case(std::move(text)));
  bool has_ended = false;
  for (std::string_view word; !(word = words.word()).empty();) {
    if (word == "vertex")
      grid.points.push_back({words.number(), words.number(), words.number()});
    else if (word == "endloop" && grid.points.size() % 3 != 0)
      throw InputError(words.place() + "a facet does not have three vertices");
    has_ended = word == "endsolid" || (word == "end" && words.peek() == "solid");
    if (has_ended || word == "solid")
      words.line();
  }
  if (!has_ended)
    throw InputError("it is cut off: it does not end with endsolid");
}

struct PlyRow {
  FileGrid::Place point;
  int n_corners;
  int* corners;
};

/// Asks for one of the properties with these names, if the element has it.
bool select(PlyFile* ply, PlyElement* element, std::initializer_list<const char*> names,
            PlyProperty wanted) {
  for (const char* name : names)
    if (int unused = 0; vtkPLY::find_property(element, name, &unused) != nullptr) {
      wanted.name = name;
      vtkPLY::ply_get_property(ply, element->name, &wanted);
      return true;
    }
  return false;
}

bool has_read_beyond(PlyFile* ply, std::int64_t size) {
#if VTK_VERSION_NUMBER >= VTK_VERSION_CHECK(9, 3, 0)
  return ply->parser->Tell() > size;
#else
  return ply->is->fail() || ply->is->tellg() > size;
#endif
}

void read_ply_element(PlyFile* ply, std::int64_t size, PlyElement* element, FileGrid& grid,
                      std::vector<Corners>& faces) {
  const std::string_view name = element->name;
  int unused = 0;
  vtkPLY::ply_get_element_description(ply, element->name, &unused, &unused);
  vtkPLY::ply_get_element_setup(ply, element->name, 0, nullptr);
  for (int d = 0; d < 3 && name == "vertex"; ++d)
    if (!select(ply, element, {std::array{"x", "y", "z"}[d]},
                {{}, 0, PLY_DOUBLE, static_cast<int>(d * sizeof(double)), 0, 0, 0, 0}))
      throw InputError("its vertices lack x, y or z");
  const bool is_face =
      name == "face" &&
      select(
          ply, element, {"vertex_indices", "vertex_index"},
          {{}, 0, PLY_INT, offsetof(PlyRow, corners), 1, 0, PLY_INT, offsetof(PlyRow, n_corners)});
  for (int k = 0; k < element->num; ++k) {
    PlyRow row{};
    vtkPLY::ply_get_element(ply, &row);
    check_vtk_errors();
    if (has_read_beyond(ply, size))
      throw InputError("it is cut off: its header announces more than it holds");
    if (name == "vertex")
      grid.points.push_back(row.point);
    else if (is_face)
      faces.emplace_back(row.corners, row.corners + row.n_corners);
    std::free(row.corners);
  }
}

void add_faces(std::vector<Corners>& faces, FileGrid& grid) {
  for (std::size_t f = 0; f < faces.size(); ++f) {
    if (faces[f].empty())
      throw InputError(message("it is cut off or damaged: face ", f + 1, " has no corners"));
    add_polygon(grid, std::move(faces[f]), 0, f + 1);
  }
}

}  // namespace

FileGrid read_stl(const std::filesystem::path& file) {
  FileGrid grid;
  if (std::string bytes = surface_bytes(file); bytes.find('\0') == std::string::npos)
    add_text_stl(std::move(bytes), grid);
  else
    add_binary_stl(bytes, grid);
  for (FileGrid::Node first = 0; first + 2 < grid.points.size(); first += 3)
    grid.add(CellShape::triangle, std::array{first, first + 1, first + 2}, 0, first / 3 + 1);
  return grid;
}

FileGrid read_obj(const std::filesystem::path& file) {
  using Found = std::pair<FileGrid, std::vector<Corners>>;
  tinyobj::callback_t callbacks;
  callbacks.vertex_cb = [](void* found, double x, double y, double z, double /*w*/) {
    static_cast<Found*>(found)->first.points.push_back({x, y, z});
  };
  callbacks.index_cb = [](void* found, tinyobj::index_t* corners, int count) {
    auto& [grid, faces] = *static_cast<Found*>(found);
    Corners& face = faces.emplace_back();
    for (const tinyobj::index_t& corner : std::span(corners, count))
      face.push_back(corner.vertex_index + (corner.vertex_index < 0 ? grid.points.size() : -1));
  };
  std::string text = surface_bytes(file);
  replace_all(text, "\\\n", " ");
  // The library takes a coordinate that it cannot read for 0.
  for (Words words(text); !words.peek().empty(); words.line())
    if (words.word() == "v" && !std::isfinite(words.number() + words.number() + words.number()))
      throw InputError(words.place() + "a coordinate is not finite");
  std::istringstream stream(text);
  Found found;
  tinyobj::LoadObjWithCallback(stream, callbacks, &found);
  add_faces(found.second, found.first);
  return std::move(found.first);
}

// The layer below vtkPLYReader gives any precision.
FileGrid read_ply(const std::filesystem::path& file) {
  std::string bytes = surface_bytes(file);
  if (bytes.find('\0') == std::string::npos) {
    // VTK would take an empty line for a row.
    bytes += '\n';
    bytes.erase(std::unique(bytes.begin(), bytes.end(),
                            [](char a, char b) { return a == '\n' && (b == '\n' || b == ' '); }),
                bytes.end());
  }
  // VTK does not tell of the file's end, so it gets something to read past it.
  const std::int64_t size = std::ssize(bytes);
  bytes.append(8, '\0');
  int n_elements = 0;
  char** names = nullptr;
  const std::unique_ptr<PlyFile, void (*)(PlyFile*)> ply(
      vtkPLY::ply_open_for_reading_from_string(bytes, &n_elements, &names), vtkPLY::ply_close);
  check_vtk_errors();
  if (ply == nullptr)
    throw InputError("it is cut off, or is no PLY file");
  FileGrid grid;
  std::vector<Corners> faces;
  for (int e = 0; e < n_elements; ++e)
    read_ply_element(ply.get(), size, ply->elems[e], grid, faces);
  add_faces(faces, grid);
  return grid;
}

}  // namespace isofront::reader
