#include "base/message.h"
#include "fem/imported/import.h"
#include "fem/imported/straight_cell.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>

namespace isofront {

/// The linear maps between the owned entries of a vector and the values at the nodes of the mesh.
/// A slot is a component at a node.
template <int dim>
struct detail::DofMaps {
  using Dof = dealii::types::global_dof_index;
  using CellIterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  /// The sum of all members' terms is the value in a slot.
  struct Term {
    Index slot;
    Index entry;
    double weight;
  };
  struct AtVertex {
    Index entry;
    Index slot;
  };
  struct Between {
    Index entry;
    int component;
    Location<dim> place;
  };

  DofMaps(const Import<dim>& import, const dealii::DoFHandler<dim>& its_dofs, int first, int count)
      : handler(its_dofs), first_component(first), n_components(count), n_dofs(handler.n_dofs()) {
    for (unsigned int e = 0; e < handler.get_fe_collection().size(); ++e)
      check_element(handler.get_fe(e));
    vertex_dofs.assign(std::size_t{import.mesh().n_vertices()} * count,
                       dealii::numbers::invalid_dof_index);
    entries_.assign(handler.n_locally_owned_dofs(), no_index);
    std::vector<bool> is_read(import.nodes->n_nodes(degree));
    for (Index cell = 0; cell < import.mesh().n_cells(); ++cell)
      add_cell(import, cell, is_read);
    entries_ = {};
    for (std::size_t i = 0; i < import.iterators.size(); i += import.iterators.size() / 16 + 1)
      if (!import.iterators[i]->is_artificial())
        samples_.emplace_back(cell_at(import, i), dofs_of(cell_at(import, i)));
  }

  /// deal.II tells of no renumbering, so a few cells are looked at.
  bool is_current() const {
    return handler.n_dofs() == n_dofs && std::ranges::all_of(samples_, [](const auto& sample) {
             return dofs_of(sample.first) == sample.second;
           });
  }

  const dealii::DoFHandler<dim>& handler;
  int first_component;
  int n_components;
  Dof n_dofs;
  int degree = 1;
  std::vector<Dof> dofs;  ///< Of the entries.
  std::vector<Dof> vertex_dofs;
  std::vector<AtVertex> vertex_terms;
  std::vector<Term> edge_terms;
  std::vector<AtVertex> at_vertices;
  std::vector<Between> between;

 private:
  CellIterator cell_at(const Import<dim>& import, std::size_t active_index) const {
    const auto& cell = import.iterators[active_index];
    return {import.triangulation, cell->level(), cell->index(), &handler};
  }

  static std::vector<Dof> dofs_of(const CellIterator& cell) {
    std::vector<Dof> indices(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(indices);
    return indices;
  }

  void check_element(const dealii::FiniteElement<dim>& element) {
    if (first_component < 0 || n_components < 1 ||
        first_component + n_components > static_cast<int>(element.n_components()))
      throw InputError(message("the element has only ", element.n_components(), " components"));
    for (int c = first_component; c < first_component + n_components; ++c) {
      const auto& part = element.get_sub_fe(c, 1);
      if (!element.is_primitive() || !part.has_support_points() || part.n_dofs_per_vertex() != 1)
        throw InputError("the element must be made of FE_Q or FE_SimplexP, and not of " +
                         part.get_name());
      degree = part.degree > 1 ? 2 : degree;
    }
  }

  // Each node is read in the first cell that has it, which the owners of its terms all know.
  void add_cell(const Import<dim>& import, Index cell, std::vector<bool>& is_read) {
    const auto nodes = import.nodes->nodes(cell, degree);
    std::vector<int> unread;
    for (int n = 0; n < n_cell_nodes<dim>(degree); ++n)
      if (!is_read[nodes[n]]) {
        is_read[nodes[n]] = true;
        unread.push_back(n);
      }
    const Index index = import.active_cell_indices[cell];
    if (index == no_index || (unread.empty() && import.cells[index][0] != cell))
      return;

    const CellIterator own = cell_at(import, index);
    const dealii::FiniteElement<dim>& element = own->get_fe();
    const StraightCell<dim> map(own, import.mesh().periodicity());
    const Corners<dim> corners = import.mesh().corners(cell);
    const std::vector<Dof> indices = dofs_of(own);
    for (unsigned int i = 0; i < indices.size(); ++i) {
      const int c = static_cast<int>(element.system_to_component_index(i).first) - first_component;
      if (c < 0 || c >= n_components || !handler.locally_owned_dofs().is_element(indices[i]))
        continue;
      const unsigned int corner = i / element.n_dofs_per_vertex();
      const Index vertex =
          corner < own->n_vertices() ? import.vertices[own->vertex_index(corner)] : no_index;
      const Index entry = entry_of(import, indices[i], c, vertex, [&] {
        return locate(import.mesh(), map.to_real(element.unit_support_point(i)), nodes[0]);
      });
      for (const int n : unread) {
        const auto [a, b] = node_corners<dim>[n];
        const Index slot = nodes[n] * n_components + c;
        if (a == b && nodes[n] == vertex)
          vertex_terms.push_back({entry, slot});
        else if (const double weight =
                     a == b ? 0
                            : element.shape_value(i, map.to_unit(0.5 * (corners[a] + corners[b])));
                 std::abs(weight) > 1e-12)
          edge_terms.push_back({slot, entry, weight});
      }
    }
  }

  template <typename Locate>
  Index entry_of(const Import<dim>& import, Dof dof, int component, Index vertex,
                 const Locate& find) {
    Index& entry = entries_[handler.locally_owned_dofs().index_within_set(dof)];
    if (entry != no_index)
      return entry;
    entry = dofs.size();
    dofs.push_back(dof);
    if (vertex < import.mesh().n_vertices()) {
      at_vertices.push_back({entry, vertex * n_components + component});
      vertex_dofs[at_vertices.back().slot] = dof;
    } else {
      between.push_back({entry, component, find()});
    }
    return entry;
  }

  std::vector<Index> entries_;  // By owned degree of freedom.
  std::vector<std::pair<CellIterator, std::vector<Dof>>> samples_;
};

template <int dim>
ImportedDofs<dim>::ImportedDofs(const ImportedMesh<dim>& mesh, const dealii::DoFHandler<dim>& dofs,
                                int first_component, int n_components)
    : mesh_(mesh) {
  if (!dofs.has_active_dofs() || &dofs.get_triangulation() != mesh.import().triangulation)
    throw InputError("the DoFHandler must be set up on the imported triangulation");
  if (n_components == 0)
    n_components = static_cast<int>(dofs.get_fe_collection().n_components()) - first_component;
  maps_ = std::make_shared<const detail::DofMaps<dim>>(mesh.import(), dofs, first_component,
                                                       n_components);
}

template <int dim>
int ImportedDofs<dim>::n_components() const {
  return maps_->n_components;
}

template <int dim>
dealii::types::global_dof_index ImportedDofs<dim>::dof(Index vertex, int component) const {
  if (vertex >= mesh_.mesh().n_vertices() || component < 0 || component >= n_components())
    throw InputError(message("there is no component ", component, " at vertex ", vertex));
  return maps_->vertex_dofs[std::size_t{vertex} * n_components() + component];
}

template <int dim>
const std::vector<dealii::types::global_dof_index>& ImportedDofs<dim>::checked_dofs(
    std::size_t vector_size, bool writes_ghosts) const {
  if (mesh_.import().team.any(!maps_->is_current()))
    throw InputError(
        "the degrees of freedom have changed since they were imported; import them again");
  if (vector_size != maps_->n_dofs)
    throw InputError(message("the vector has ", vector_size, " entries for ", maps_->n_dofs,
                             " degrees of freedom"));
  if (mesh_.team().any(writes_ghosts))
    throw InputError("a vector cannot be written while it has ghost entries");
  return maps_->dofs;
}

template <int dim>
std::vector<double> ImportedDofs<dim>::values_at_nodes(const std::vector<double>& entries,
                                                       int degree) const {
  std::vector<double> values(std::size_t{mesh_.import().nodes->n_nodes(degree)} * n_components());
  for (const auto& [entry, slot] : maps_->vertex_terms)
    values[slot] = entries[entry];
  if (degree == 2)
    for (const auto& [slot, entry, weight] : maps_->edge_terms)
      values[slot] += weight * entries[entry];
  mesh_.team().sum_each(values);
  return values;
}

template <int dim>
NodalField<dim> ImportedDofs<dim>::field_of(const std::vector<double>& entries) const {
  return {mesh_.import().nodes, maps_->degree, n_components(),
          values_at_nodes(entries, maps_->degree)};
}

template <int dim>
std::vector<double> ImportedDofs<dim>::entries_of(std::span<const double> at_nodes,
                                                  int degree) const {
  const detail::NodeMesh<dim>& nodes = *mesh_.import().nodes;
  const std::size_t width = n_components();
  if (at_nodes.size() != nodes.n_nodes(degree) * width)
    throw InputError(message("there are ", at_nodes.size(), " values for ", width,
                             " components at ", nodes.n_nodes(degree), " nodes"));
  std::vector<double> entries(maps_->dofs.size());
  for (const auto& [entry, slot] : maps_->at_vertices)
    entries[entry] = at_nodes[slot];
  for (const auto& [entry, component, place] : maps_->between) {
    const auto numbers = nodes.nodes(place.cell, degree);
    for (int n = 0; n < n_cell_nodes<dim>(degree); ++n)
      entries[entry] +=
          shape_value<dim>(degree, n, place.weights) * at_nodes[numbers[n] * width + component];
  }
  return entries;
}

template <int dim>
std::vector<double> ImportedDofs<dim>::entries_of(const NodalField<dim>& field) const {
  if (field.mesh().identity() == mesh_.mesh().identity())
    return entries_of(field.values(), field.degree());
  return entries_of(field.fetch(mesh_.import().nodes->points(maps_->degree)), maps_->degree);
}

template class ImportedDofs<2>;
template class ImportedDofs<3>;

}  // namespace isofront
