#include <isofront/geometry/fitted_mesh.h>

#include "geometry/cutting/cut_into_parts.h"
#include "geometry/cutting/improve_cells.h"
#include "geometry/front/fit_checks.h"
#include "geometry/search/front_locator.h"
#include "mesh/smallest_groups.h"
#include "mesh/unfold.h"

#include <set>

namespace isofront {
namespace {

/// The new groups that a cell or a face is in, by their names.
using NewGroups = std::function<std::vector<std::string>(Index part, Index other_part)>;

/// Turns a cut mesh into one with entities and groups.
template <int dim>
class GroupedMesh {
 public:
  GroupedMesh(const EditableMesh<dim>& cut, const NewGroups& of_cell, const NewGroups& of_face) {
    std::vector<Index> kept;
    std::vector<Cell<dim>> cells;
    for (Index c = 0; c < cut.cells.size(); ++c)
      if (cut.cells[c].vertices[0] != no_index)
        cells.push_back(cut.cells[kept.emplace_back(c)].vertices);
    Unfolded<dim, dim + 1> apart = unfold(cut.periodicity, cut.points, cells);
    for (std::size_t i = 0; i < kept.size(); ++i) {
      const auto& [vertices, entity, part] = cut.cells[kept[i]];
      result_.cell_entities.push_back(entity_of(dim, entity, of_cell(part, part)));
      for (int k = 0; k <= dim; ++k)
        if (const auto border = cut.borders.find(cut.sorted(face_of(vertices, k)));
            border != cut.borders.end()) {
          const auto side = cut.periodic_side(face_of(cut.corners(vertices), k));
          const Index other = cut.cell_across(kept[i], k);
          const auto names = of_face(part, other == no_index ? part : cut.cells[other].part);
          if (const int old = border->second.entities[side ? side->second : 0];
              old != 0 || !names.empty())
            result_.faces.push_back({face_of(apart.cells[i], k), entity_of(dim - 1, old, names)});
        }
    }
    result_.points = std::move(apart.points);
    result_.cells = std::move(apart.cells);
  }

  /// The new groups get the numbers after the old ones, in the order of `names`.
  Mesh<dim> with_groups(const std::vector<PhysicalGroup>& old,
                        const std::vector<std::pair<int, std::string>>& names) && {
    int last = 0;
    for (PhysicalGroup group : old) {
      last = std::max(last, group.number);
      if (std::ranges::count(names, group.name, &std::pair<int, std::string>::second) > 0)
        group.name += "_original";
      for (const int entity : std::exchange(group.entities, {}))
        std::ranges::copy(heirs_[{group.dimension, entity}], std::back_inserter(group.entities));
      add(std::move(group));
    }
    const std::vector<PhysicalGroup> inherited = result_.groups;
    for (const auto& [dimension, name] : names)
      add({dimension, ++last, name, members_[{dimension, name}]});
    add_crossed_groups(inherited, last);
    return Mesh<dim>(std::move(result_));
  }

 private:
  int entity_of(int dimension, int old, const std::vector<std::string>& names) {
    auto& known = entities_[dimension - dim + 1];
    const auto [entry, is_new] = known.try_emplace({old, names}, known.size() + 1);
    if (is_new) {
      heirs_[{dimension, old}].push_back(entry->second);
      for (const std::string& name : names)
        members_[{dimension, name}].push_back(entry->second);
    }
    return entry->second;
  }

  void add(PhysicalGroup group) {
    if (!group.entities.empty())
      result_.groups.push_back(std::move(group));
  }

  /// Programs that take one tag for a cell need a group for each part within each old region.
  void add_crossed_groups(const std::vector<PhysicalGroup>& old, int last) {
    const std::map<int, const PhysicalGroup*> regions = smallest_groups(old, dim);
    std::map<std::pair<int, std::string>, PhysicalGroup> crossed;
    std::set<const PhysicalGroup*> used;
    for (const auto& [origin, entity] : entities_[1]) {
      const PhysicalGroup* const region = regions.contains(entity) ? regions.at(entity) : nullptr;
      used.insert(region);
      if (region == nullptr)
        continue;
      PhysicalGroup& group = crossed[{region->number, origin.second.back()}];
      group.name = origin.second.back() + '_' +
                   (region->name.empty() ? std::to_string(region->number) : region->name);
      group.entities.push_back(entity);
    }
    for (auto& [key, group] : crossed)
      if (used.size() > 1)
        add({dim, ++last, group.name, group.entities});
  }

  MeshDescription<dim> result_;
  std::array<std::map<std::pair<int, std::vector<std::string>>, int>, 2>
      entities_;  // Faces, cells.
  std::map<std::pair<int, int>, std::vector<int>> heirs_;
  std::map<std::pair<int, std::string>, std::vector<int>> members_;
};

/// The names of the parts may repeat, and no border stays between two of one name.
template <int dim>
EditableMesh<dim> cut_and_improved(const Mesh<dim>& mesh, const PartRule<dim>& rule,
                                   const std::vector<std::string>& names) {
  if (mesh.is_distributed())
    throw InputError("a distributed mesh cannot be fitted; gather() it first");
  EditableMesh<dim> cut(mesh);
  cut_into_parts(cut, rule);
  std::map<std::string, Index> firsts;
  for (Index part = 0; part < names.size(); ++part)
    firsts.try_emplace(names[part], part);
  for (auto& cell : cut.cells)
    cell.part = firsts[names[cell.part]];
  std::erase_if(cut.borders, [&](const auto& border) {
    const std::vector<Index> sides = cut.cells_around(border.first);
    return !border.second.is_rigid && cut.cells[sides.front()].part == cut.cells[sides.back()].part;
  });
  improve_cells(cut, vertices_in_layers(mesh));
  return cut;
}

template <int dim>
Index checked_part(const MeshParts<dim>& parts, const Point<dim>& point, Index first) {
  const auto last = static_cast<Index>(parts.names.size() - 1);
  return first >= last ? last : std::clamp(parts.part_at(point, first), first, last);
}

void list_groups(const std::vector<std::string>& parts, int dim,
                 std::vector<std::pair<int, std::string>>& groups) {
  std::set<std::string> listed;
  for (const std::string& name : parts)
    if (listed.insert(name).second)
      groups.emplace_back(dim, name);
  if (!parts.empty())
    groups.emplace_back(dim - 1, "interfaces");
}

}  // namespace

// Part 0 is the outside.
template <int dim>
Mesh<dim> fitted_mesh(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front,
                      const MeshParts<dim>& inside) {
  if (phi.size() != mesh.n_vertices())
    throw InputError("phi does not fit the mesh");
  check_front_fits(mesh, phi, front);
  const MeshParts<dim> solid = inside.names.empty() ? MeshParts<dim>{{"inside"}, {}} : inside;
  std::vector<std::string> names = {""};
  std::ranges::copy(solid.names, std::back_inserter(names));
  const auto locator = front.empty() ? nullptr : std::make_unique<FrontLocator<dim>>(front);
  const auto is_outside = [&](const Point<dim>& x) {
    const FrontHit<dim> hit = locator->locate(x);
    return front.periodicity.offset(locator->position(hit), x) *
               interpolate(front, front.normals, hit) >
           0;
  };
  const PartRule<dim> rule{
      static_cast<Index>(names.size()),
      [&](const Point<dim>& x, Index first) {
        return first == 0 && is_outside(x) ? 0
                                           : 1 + checked_part(solid, x, std::max(first, 1U) - 1);
      },
      [&](Index vertex) { return !(phi[vertex] < 0); },
      [&](Index held, Index other) { return 1 - front.cut_edge(other, held).fraction; }};

  using Names = std::vector<std::string>;
  std::vector<std::pair<int, std::string>> groups = {
      {dim, "inside"}, {dim, "outside"}, {dim - 1, "front"}};
  list_groups(inside.names, dim, groups);
  return GroupedMesh<dim>(
             cut_and_improved(mesh, rule, names),
             [&](Index part, Index) {
               return part == 0 ? Names{"outside"}
                                : (names[part] == "inside" ? Names{"inside"}
                                                           : Names{"inside", names[part]});
             },
             [](Index a, Index b) {
               return a == b ? Names() : Names{a == 0 || b == 0 ? "front" : "interfaces"};
             })
      .with_groups(mesh.groups(), groups);
}

template <int dim>
Mesh<dim> fitted_mesh(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front) {
  return fitted_mesh(mesh, phi, front, {});
}

template <int dim>
Mesh<dim> fitted_mesh(const Mesh<dim>& mesh, const MeshParts<dim>& parts) {
  if (parts.names.empty())
    throw InputError("there are no parts to fit the mesh to");
  const PartRule<dim> rule{
      static_cast<Index>(parts.names.size()),
      [&](const Point<dim>& x, Index first) { return checked_part(parts, x, first); }};
  using Names = std::vector<std::string>;
  std::vector<std::pair<int, std::string>> groups;
  list_groups(parts.names, dim, groups);
  return GroupedMesh<dim>(
             cut_and_improved(mesh, rule, parts.names),
             [&](Index part, Index) { return Names{parts.names[part]}; },
             [](Index a, Index b) { return a == b ? Names() : Names{"interfaces"}; })
      .with_groups(mesh.groups(), groups);
}

#define ISOFRONT_INSTANTIATE(dim)                                                               \
  template Mesh<dim> fitted_mesh(const Mesh<dim>&, std::span<const double>, const Front<dim>&); \
  template Mesh<dim> fitted_mesh(const Mesh<dim>&, std::span<const double>, const Front<dim>&,  \
                                 const MeshParts<dim>&);                                        \
  template Mesh<dim> fitted_mesh(const Mesh<dim>&, const MeshParts<dim>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
