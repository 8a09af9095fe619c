#include "io/reading/file_format.h"
#include "io/text.h"
#include "reader/allowance.h"
#include "reader/gmsh/formats.h"
#include "reader/gmsh/gmsh_model.h"
#include "reader/gmsh/gmsh_session.h"

#include <gmsh.h>

#include <algorithm>
#include <fstream>
#include <map>

namespace isofront::reader {
namespace {

namespace fs = std::filesystem;

/// Gmsh would run a .msh file without its header as a script. And it reads a cut-off file in part,
/// so each must have the end that its format prescribes.
void check_frame(const std::string& bytes, FileFormat format) {
  const std::string tail =
      trimmed(bytes.substr(bytes.size() - std::min<std::size_t>(bytes.size(), 4096)));
  if (format == FileFormat::ideas && !tail.ends_with(" -1"))
    throw InputError("the file is cut off: its last dataset does not end with -1");
  if (format == FileFormat::nastran && lower_case(tail).find("enddata") == std::string::npos)
    throw InputError("the file is cut off: it does not end with ENDDATA; add that if it is whole");
  if (format != FileFormat::gmsh)
    return;
  if (!bytes.starts_with("$MeshFormat") && !bytes.starts_with("$Comments"))
    throw InputError(tail.empty() ? "the file is empty"
                                  : "this is not a Gmsh mesh: it does not start with $MeshFormat");
  const std::size_t end = tail.rfind("$End");
  const bool has_content = std::ranges::any_of(
      std::array{"$EndElements", "$EndNodeData", "$EndElementData"},
      [&](const char* marker) { return bytes.rfind(marker) != std::string::npos; });
  if (!has_content || end == std::string::npos || tail.find("\n$", end) != std::string::npos)
    throw InputError("the file is cut off: it does not end with $EndElements");
}

/// A file as Gmsh can take it: as plain text or binary, and in a folder of its own, since Gmsh runs
/// NAME.opt as a script if that lies beside NAME.
struct StagedFile {
  StagedFile(const fs::path& file, const fs::path& stem) : format(format_of(file)), path(stem) {
    allow_for(file);
    std::string bytes = read_text_or_bytes(file);
    if (format == FileFormat::gmsh)
      bytes.erase(0, bytes.find_first_not_of(" \t\n"));
    check_frame(bytes, format);
    has_nodes = format != FileFormat::gmsh || bytes.find("$Nodes") != std::string::npos;
    const std::size_t version = bytes.find_first_of("0123456789", bytes.find("$MeshFormat"));
    has_groups_by_element = version != std::string::npos && bytes[version] == '2';
    path += format == FileFormat::gmsh ? ".msh" : (format == FileFormat::ideas ? ".unv" : ".bdf");
    write(bytes);
  }

  void write(const std::string& bytes) const {
    if (!(std::ofstream(path, std::ios::binary) << bytes << '\n').flush())
      throw InputError("cannot write " + path.string() + "; set TMPDIR to a folder with room");
  }

  void merge() const {
    gmsh::merge(path.string());
    check_gmsh_log();
  }

  FileFormat format;
  fs::path path;
  bool has_nodes;
  bool has_groups_by_element;
};

/// The physical tag of each element, by its number. The file is read again, into a model of its
/// own.
std::unordered_map<std::size_t, int> physical_tags(const StagedFile& file) {
  // Gmsh's time for the names grows with the square of their number, and they are known already.
  std::string bytes = read_bytes(file.path);
  constexpr std::string_view last = "$EndPhysicalNames";
  if (const std::size_t start = bytes.find("$PhysicalNames"), end = bytes.find(last);
      start < end && end != std::string::npos)
    file.write(bytes.erase(start, end + last.size() - start));
  gmsh::model::add("switched");
  gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
  file.merge();
  gmsh::option::setNumber("Mesh.SwitchElementTags", 0);
  std::unordered_map<std::size_t, int> tags;
  for (const FileGrid::Element& element : GmshModel().grid.elements)
    tags[element.number] = std::abs(element.entity);
  gmsh::model::remove();
  return tags;
}

/// In format 2 each element names its group, and is listed again for a further one. Gmsh gives the
/// group to the whole entity, though, and none to entity 0. So this parts the entities by the
/// groups of their elements. The first part keeps the number.
void part_entities(FileGrid& grid, const std::unordered_map<std::size_t, int>& tags) {
  const auto tag_of = [&](const FileGrid::Element& element) {
    return tags.contains(element.number) ? tags.at(element.number) : 0;
  };
  const auto key_of = [](FileGrid::Element element) {
    std::ranges::sort(element.corners());
    return std::pair(element.entity, element.nodes);
  };
  std::map<std::pair<int, int>, std::set<int>> of_entity;
  int last = 0;
  for (const FileGrid::Element& element : grid.elements) {
    of_entity[{element.dimension(), element.entity}].insert(tag_of(element));
    last = std::max(last, element.entity);
  }
  std::map<decltype(key_of({})), std::set<int>> of_cell;
  for (const FileGrid::Element& element : grid.elements)
    if (of_entity[{element.dimension(), element.entity}].size() > 1)
      of_cell[key_of(element)].insert(tag_of(element));

  std::map<std::pair<int, int>, std::map<std::set<int>, int>> parts;
  std::map<std::pair<int, int>, std::vector<int>> members;
  for (FileGrid::Element& element : grid.elements) {
    const std::pair entity(element.dimension(), element.entity);
    const std::set<int>& own =
        of_entity[entity].size() > 1 ? of_cell[key_of(element)] : of_entity[entity];
    auto& known = parts[entity];
    if (!known.contains(own)) {
      const bool keeps_number = known.empty() && (element.entity != 0 || *own.rbegin() == 0);
      const int number = known[own] = keeps_number ? element.entity : ++last;
      for (const int tag : own)
        if (tag != 0)
          members[{entity.first, tag}].push_back(number);
    }
    element.entity = known[own];
  }
  std::erase_if(grid.groups, [](const FileGrid::Group& group) { return group.dimension > 0; });
  for (const auto& [key, entities] : members)
    grid.groups.push_back({key.first, key.second, {}, entities});
}

FileGrid read_data(const ReadRequest& request, const StagedFile& data, const fs::path& scratch) {
  if (!data.has_nodes) {
    if (format_of(request.mesh_file) != FileFormat::gmsh)
      throw InputError(
          "it has no mesh; save it with one, or make Mesh/File the .msh file that it belongs to");
    StagedFile(request.mesh_file, scratch / "mesh").merge();
    std::vector<int> views;
    gmsh::view::getTags(views);
    std::ranges::for_each(views, gmsh::view::remove);
  }
  data.merge();
  GmshModel model;
  model.add_views();
  model.add_inner_nodes(3, 2);
  return std::move(model.grid);
}

}  // namespace

FileGrid read_with_gmsh(const ReadRequest& request, const fs::path& scratch) {
  const StagedFile file(request.state.files[0], scratch / "file");
  start_gmsh();
  if (request.wanted == ReadRequest::Wanted::data)
    return read_data(request, file, scratch);

  file.merge();
  GmshModel model;
  if (request.wanted == ReadRequest::Wanted::curved_mesh)
    model.add_inner_nodes(3, 0);
  if (file.has_groups_by_element) {
    part_entities(model.grid, physical_tags(file));
    for (FileGrid::Group& group : model.grid.groups)
      gmsh::model::getPhysicalName(group.dimension, group.number, group.name);
  }
  if (file.format != FileFormat::gmsh && model.grid.groups.empty())
    model.grid.group_by_entity();
  return std::move(model.grid);
}

}  // namespace isofront::reader
