#include "base/describe.h"
#include "fem/imported/import.h"
#include "mesh/described_points.h"
#include "mesh/split_cells.h"

#include <deal.II/distributed/tria_base.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

#include <set>

namespace isofront {
namespace {

/// A cell or a face of the boundary, as it passes between members.
struct Polytope {
  std::array<Index, 8> vertices;  ///< In VTK's order, and then no_index.
  int id;

  std::span<const Index> used() const {
    return {vertices.begin(), std::ranges::find(vertices, no_index)};
  }
};

template <typename Iterator>
Polytope polytope_of(const Iterator& object, const std::vector<Index>& numbers, unsigned int id) {
  Polytope result{{}, static_cast<int>(id)};
  result.vertices.fill(no_index);
  const bool is_simplex = object->reference_cell().is_simplex();
  for (const unsigned int k : object->vertex_indices())
    result.vertices[is_simplex ? k : k ^ (k >> 1 & 1)] = numbers[object->vertex_index(k)];
  return result;
}

template <int dim>
Team team_of(const dealii::Triangulation<dim>& triangulation) {
  const auto* const shared =
      dynamic_cast<const dealii::parallel::TriangulationBase<dim>*>(&triangulation);
  const auto size = static_cast<int>(
      shared ? dealii::Utilities::MPI::n_mpi_processes(shared->get_communicator()) : 1);
  if (size > 1 && size != Team::everyone().size())
    throw InputError("the triangulation must be distributed over all processes, or not at all");
  return size > 1 ? Team::everyone() : Team();
}

template <int dim>
void check_cells(const dealii::Triangulation<dim>& triangulation,
                 const ImportOptions<dim>& options) {
  if (!triangulation.get_periodic_face_map().empty() && options.periodic == std::array<bool, dim>{})
    throw InputError("the triangulation is periodic; name its directions in the ImportOptions");
  for (const auto& cell : triangulation.active_cell_iterators()) {
    if (!cell->is_locally_owned())
      continue;
    if (!cell->reference_cell().is_simplex() && !cell->reference_cell().is_hyper_cube())
      throw InputError("the triangulation has prisms or pyramids, which cannot be imported");
    for (const unsigned int line : cell->line_indices())
      if (cell->line(line)->has_children())
        throw InputError("the triangulation has a hanging node at " +
                         describe(cell->line(line)->center()));
  }
}

/// By vertex index, numbers on which all members agree: those of linear elements.
template <int dim>
std::vector<Index> common_numbers(const dealii::Triangulation<dim>& triangulation,
                                  const Team& team) {
  std::vector<Index> numbers(triangulation.n_vertices(), no_index);
  if (team.is_alone()) {
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
  }
  if (triangulation.get_reference_cells().size() != 1)
    throw InputError("a distributed triangulation must have one kind of cell");
  dealii::DoFHandler<dim> dofs(triangulation);
  if (triangulation.all_reference_cells_are_hyper_cube())
    dofs.distribute_dofs(dealii::FE_Q<dim>(1));
  else
    dofs.distribute_dofs(dealii::FE_SimplexP<dim>(1));
  for (const auto& cell : dofs.active_cell_iterators())
    if (!cell->is_artificial())
      for (const unsigned int k : cell->vertex_indices())
        numbers[cell->vertex_index(k)] = cell->vertex_dof_index(k, 0);
  return numbers;
}

/// The whole triangulation, from the cells that each member owns.
template <int dim>
struct Gathered {
  Gathered(const dealii::Triangulation<dim>& triangulation, const Team& team)
      : numbers(common_numbers(triangulation, team)) {
    std::vector<bool> is_listed(numbers.size());
    std::vector<Index> listed;
    std::vector<Point<dim>> places;
    for (const auto& cell : triangulation.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      cells.push_back(polytope_of(cell, numbers, cell->material_id()));
      for (const auto& face : cell->face_iterators())
        if (face->at_boundary())
          faces.push_back(polytope_of(face, numbers, face->boundary_id()));
      for (const unsigned int k : cell->vertex_indices())
        if (const unsigned int index = cell->vertex_index(k); !is_listed[index]) {
          is_listed[index] = true;
          listed.push_back(numbers[index]);
          places.push_back(cell->vertex(k));
        }
    }
    first_own = team.sum_before(cells.size());
    cells = team.joined(std::move(cells));
    faces = team.joined(std::move(faces));
    listed = team.joined(std::move(listed));
    places = team.joined(std::move(places));
    points.resize(listed.empty() ? 0 : std::ranges::max(listed) + 1);
    for (std::size_t i = 0; i < listed.size(); ++i)
      points[listed[i]] = places[i];
  }

  /// For each of the cells, its index here.
  std::vector<Index> active_cell_indices(const dealii::Triangulation<dim>& triangulation) const {
    const auto key_of = [](Polytope cell) {
      std::ranges::sort(cell.vertices);
      return cell.vertices;
    };
    std::vector<Index> indices(cells.size(), no_index);
    std::map<std::array<Index, 8>, Index> ghosts;
    std::size_t next = first_own;
    for (const auto& cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned())
        indices[next++] = cell->active_cell_index();
      else if (cell->is_ghost())
        ghosts[key_of(polytope_of(cell, numbers, 0))] = cell->active_cell_index();
    for (std::size_t c = 0; c < cells.size() && !ghosts.empty(); ++c)
      if (const auto ghost = ghosts.find(key_of(cells[c])); ghost != ghosts.end())
        indices[c] = ghost->second;
    return indices;
  }

  std::vector<Index> numbers;
  std::vector<Point<dim>> points;
  std::vector<Polytope> cells;
  std::vector<Polytope> faces;
  std::size_t first_own = 0;
};

/// Gives the gathered cell of each simplex as its `origins`.
template <int dim>
MeshDescription<dim> description_of(const Gathered<dim>& whole, const ImportOptions<dim>& options,
                                    std::vector<Index>& origins) {
  MeshDescription<dim> description{.points = whole.points,
                                   .cells = {},
                                   .periodic = options.periodic,
                                   .mirrors = options.mirrors,
                                   .is_axisymmetric = options.is_axisymmetric};
  std::set<std::pair<int, int>> ids;
  for (Index c = 0; c < whole.cells.size(); ++c) {
    split_cell<dim>(whole.points, whole.cells[c].used(), description.cells);
    description.cell_entities.resize(description.cells.size(), whole.cells[c].id);
    origins.resize(description.cells.size(), c);
    ids.emplace(dim, whole.cells[c].id);
  }
  for (const Polytope& face : whole.faces) {
    for (const auto& part : split_face<dim>(whole.points, {face.used().begin(), face.used().end()}))
      description.faces.push_back({part, face.id});
    ids.emplace(dim - 1, face.id);
  }
  for (const int mirror : options.mirrors)
    if (!ids.contains({dim - 1, mirror}))
      throw InputError(message("no face has the boundary id ", mirror, " of a mirror"));
  for (const auto& [dimension, id] : ids)
    if (id != 0)
      description.groups.push_back({dimension, id, std::to_string(id), {id}});
  return description;
}

template <int dim>
void fill(detail::Import<dim>& import, const ImportOptions<dim>& options) {
  const dealii::Triangulation<dim>& triangulation = *import.triangulation;
  const Gathered<dim> whole(triangulation, import.team);
  std::vector<Index> origins;
  const MeshDescription<dim> description = description_of(whole, options, origins);
  import.nodes = std::make_shared<const detail::NodeMesh<dim>>(Mesh<dim>(description));
  const Mesh<dim>& mesh = import.mesh();

  const std::vector<Index> vertices = vertices_of_points(mesh, description);
  import.vertices.assign(whole.numbers.size(), no_index);
  import.vertex_indices.assign(mesh.n_vertices(), no_index);
  for (Index index = 0; index < whole.numbers.size(); ++index)
    if (const Index number = whole.numbers[index];
        number < vertices.size() && vertices[number] != no_index)
      import.vertex_indices[import.vertices[index] = vertices[number]] = index;

  const std::vector<Index> indices = whole.active_cell_indices(triangulation);
  for (const auto& cell : triangulation.active_cell_iterators())
    import.iterators.push_back(cell);
  std::vector<std::array<Index, 1>> holders(mesh.n_cells());
  const auto elsewhere = static_cast<Index>(import.iterators.size());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
    import.active_cell_indices.push_back(indices[origins[mesh.root_cell(cell)]]);
    holders[cell] = {std::min(import.active_cell_indices.back(), elsewhere)};
  }
  import.cells = Adjacency::elements_at_vertices(holders, elsewhere + 1);
}

}  // namespace

template <int dim>
auto detail::Import<dim>::iterator(const CellNumber& cell) const -> const CellIterator& {
  if ((cell.is_of_triangulation && cell.triangulation != triangulation) ||
      cell.value >= iterators.size() || cells[cell.value].empty())
    throw InputError("the cell is neither an owned nor a ghost cell of the imported triangulation");
  return iterators[cell.value];
}

template <int dim>
ImportedMesh<dim>::ImportedMesh(const dealii::Triangulation<dim>& triangulation,
                                const ImportOptions<dim>& options) {
  const auto made = std::make_shared<detail::Import<dim>>();
  made->triangulation = &triangulation;
  made->team = team_of(triangulation);
  made->team.together([&] { check_cells(triangulation, options); });
  made->team.together([&] { fill(*made, options); });
  const auto notice = [&is_stale = made->is_stale] { is_stale = true; };
  made->connections[0] = triangulation.signals.any_change.connect(notice);
  made->connections[1] = triangulation.signals.mesh_movement.connect(notice);
  import_ = made;
}

template <int dim>
const detail::Import<dim>& ImportedMesh<dim>::import() const {
  if (import_->is_stale)
    throw InputError("the triangulation has changed since it was imported; import it again");
  return *import_;
}

template <int dim>
const Mesh<dim>& ImportedMesh<dim>::mesh() const {
  return import_->mesh();
}

template <int dim>
const Team& ImportedMesh<dim>::team() const {
  return import_->team;
}

template <int dim>
Index ImportedMesh<dim>::vertex(unsigned int vertex_index) const {
  return vertex_index < import().vertices.size() ? import().vertices[vertex_index] : no_index;
}

template <int dim>
Index ImportedMesh<dim>::vertex_index(Index vertex) const {
  return vertex < mesh().n_vertices() ? import().vertex_indices[vertex] : no_index;
}

template <int dim>
std::span<const Index> ImportedMesh<dim>::cells(CellNumber cell) const {
  return import().cells[import().iterator(cell)->active_cell_index()];
}

template <int dim>
Index ImportedMesh<dim>::active_cell_index(Index cell) const {
  return cell < mesh().n_cells() ? import().active_cell_indices[cell] : no_index;
}

template struct detail::Import<2>;
template struct detail::Import<3>;
template class ImportedMesh<2>;
template class ImportedMesh<3>;

}  // namespace isofront
