#include <isofront/io/write_mesh.h>

#include "io/atomic_file.h"
#include "io/text.h"
#include "mesh/smallest_groups.h"

#include <set>

// deal.II's reader refuses an entity in two groups, and a face inside the mesh. meshio refuses an
// entity without a group beside others with one. So the usual sections hold the cells and the named
// boundary faces, each entity in its smallest group. The other faces and groups follow in sections
// whose names only start like the usual ones. Gmsh reads those too, and the others skip them.
namespace isofront {
namespace {

struct MshEntity {
  std::vector<int> groups;  ///< The smallest comes first.
  std::vector<Index> vertices;
  bool is_inner = false;  ///< Whether it has faces between two cells.
};

/// By dimension and tag.
using MshEntities = std::map<std::pair<int, int>, MshEntity>;

template <int dim>
MshEntities entities_of(const MeshDescription<dim>& mesh) {
  // Gmsh counts from 1, but a cell may have the entity 0.
  const int shift = std::ranges::min(mesh.cell_entities) > 0 ? 0 : 1;
  MshEntities entities;
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    std::ranges::copy(mesh.cells[c],
                      std::back_inserter(entities[{dim, mesh.cell_entities[c] + shift}].vertices));
  std::map<std::array<Index, dim>, int> uses;
  const auto key_of = [](std::array<Index, dim> face) {
    std::ranges::sort(face);
    return face;
  };
  int last = 0;
  for (const auto& [vertices, entity] : mesh.faces) {
    ++uses[key_of(vertices)];
    last = std::max(last, entity + shift);
  }
  std::map<int, std::set<int>> tags;  // An entity with faces of both kinds becomes two.
  for (const auto& [vertices, entity] : mesh.faces)
    if (const int count = std::exchange(uses[key_of(vertices)], 0); count > 0) {
      int tag = entity + shift;
      if (const auto own = entities.find({dim - 1, tag});
          own != entities.end() && own->second.is_inner != (count > 1))
        tag += last;
      tags[entity].insert(tag);
      entities[{dim - 1, tag}].is_inner = count > 1;
      std::ranges::copy(vertices, std::back_inserter(entities[{dim - 1, tag}].vertices));
    }

  for (const int dimension : {dim - 1, dim}) {
    const auto smallest = smallest_groups(mesh.groups, dimension);
    for (const PhysicalGroup& group : mesh.groups)
      for (const int entity : group.dimension == dimension ? group.entities : std::vector<int>())
        for (const int tag : dimension == dim ? std::set{entity + shift} : tags[entity])
          if (const auto own = entities.find({dimension, tag}); own != entities.end()) {
            std::vector<int>& numbers = own->second.groups;
            numbers.insert(smallest.at(entity) == &group ? numbers.begin() : numbers.end(),
                           group.number);
          }
  }
  return entities;
}

void write_names(std::ostream& out, std::vector<PhysicalGroup> groups, int dim) {
  std::erase_if(groups,
                [&](const auto& group) { return group.name.empty() || group.dimension < dim - 1; });
  out << "$PhysicalNames\n" << groups.size() << '\n';
  for (PhysicalGroup& group : groups) {
    std::ranges::replace_if(
        group.name, [](unsigned char c) { return c == '"' || c < ' '; }, '_');
    out << group.dimension << ' ' << group.number << " \"" << group.name << "\"\n";
  }
  out << "$EndPhysicalNames\n";
}

template <int dim>
void write_place(std::ostream& out, const Point<dim>& point) {
  out << to_text(point[0]) << ' ' << to_text(point[1]) << ' '
      << to_text(dim == 3 ? point[dim - 1] : 0);
}

template <int dim>
void write_entities(std::ostream& out, const std::string& section, const MshEntities& entities,
                    const std::array<Point<dim>, 2>& bounds) {
  std::array<int, 4> counts{};
  for (const auto& [key, entity] : entities)
    ++counts[key.first];
  out << '$' << section << "\n0 " << counts[1] << ' ' << counts[2] << ' ' << counts[3] << '\n';
  for (const auto& [key, entity] : entities) {
    write_place(out << key.second << ' ', bounds[0]);
    write_place(out << ' ', bounds[1]);
    out << ' ' << entity.groups.size();
    for (const int number : entity.groups)
      out << ' ' << number;
    out << " 0\n";
  }
  out << "$End" << section << '\n';
}

void write_elements(std::ostream& out, const std::string& section, const MshEntities& entities,
                    std::size_t& last_number) {
  constexpr std::array types = {15, 1, 2, 4};  // By dimension.
  std::size_t count = 0;
  for (const auto& [key, entity] : entities)
    count += entity.vertices.size() / (key.first + 1);
  out << '$' << section << '\n'
      << entities.size() << ' ' << count << ' ' << last_number + 1 << ' ' << last_number + count
      << '\n';
  for (const auto& [key, entity] : entities) {
    const std::size_t n = key.first + 1;
    out << key.first << ' ' << key.second << ' ' << types[key.first] << ' '
        << entity.vertices.size() / n;
    for (std::size_t k = 0; k < entity.vertices.size(); ++k) {
      if (k % n == 0)
        out << '\n' << ++last_number;
      out << ' ' << entity.vertices[k] + 1;
    }
    out << '\n';
  }
  out << "$End" << section << '\n';
}

}  // namespace

template <int dim>
void write_msh(const std::filesystem::path& file, const Mesh<dim>& mesh) {
  const MeshDescription<dim> description = mesh.description();
  MshEntities usual;
  MshEntities further_groups;
  MshEntities further_faces;
  for (auto& [key, entity] : entities_of(description))
    if (key.first < dim && (entity.is_inner || entity.groups.empty())) {
      further_groups[key].groups = entity.groups;
      further_faces[key] = std::move(entity);
    } else {
      if (entity.groups.size() > 1)
        further_groups[key].groups.assign(entity.groups.begin() + 1, entity.groups.end());
      entity.groups.resize(std::min<std::size_t>(entity.groups.size(), 1));
      usual[key] = std::move(entity);
    }

  write_atomically(file, [&](std::ostream& out) {
    out << "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
    write_names(out, description.groups, dim);
    write_entities(out, "Entities", usual, mesh.bounds());
    const std::size_t n = description.points.size();
    out << "$Nodes\n1 " << n << " 1 " << n << '\n'
        << dim << ' ' << usual.rbegin()->first.second << " 0 " << n << '\n';
    for (std::size_t tag = 1; tag <= n; ++tag)
      out << tag << '\n';
    for (const Point<dim>& point : description.points) {
      write_place(out, point);
      out << '\n';
    }
    out << "$EndNodes\n";
    std::size_t last_number = 0;
    write_elements(out, "Elements", usual, last_number);
    if (!further_groups.empty())
      write_entities(out, "EntitiesFurther", further_groups, mesh.bounds());
    if (!further_faces.empty())
      write_elements(out, "ElementsFurther", further_faces, last_number);
  });
}

template void write_msh(const std::filesystem::path&, const Mesh<2>&);
template void write_msh(const std::filesystem::path&, const Mesh<3>&);

}  // namespace isofront
