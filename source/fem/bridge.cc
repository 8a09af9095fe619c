#include <isofront/fem/bridge.h>

#include "base/message.h"
#include "fem/node_mesh.h"
#include "fem/numbering.h"
#include "fem/triangulation.h"
#include "mesh/same_cells.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/lac/affine_constraints.h>

namespace isofront {
namespace {

using Dof = dealii::types::global_dof_index;

/// The node of a cell at a support point of its element.
template <int dim>
int node_at(const Point<dim>& unit_point) {
  const Barycentric<dim> weights = barycentric(unit_point);
  for (int n = 0; n < n_cell_nodes<dim>(2); ++n) {
    const auto [i, j] = node_corners<dim>[n];
    const double share = i == j ? 1 : 0.5;
    if (std::abs(weights[i] - share) + std::abs(weights[j] - share) < 1e-6)
      return n;
  }
  throw InputError("the element must be made of FE_SimplexP of degree 1 or 2");
}

template <int dim>
void check_handler(const Bridge<dim>& bridge, const dealii::DoFHandler<dim>& dofs) {
  if (!dofs.has_active_dofs() || &dofs.get_triangulation() != &bridge.triangulation())
    throw InputError(
        "the DoFHandler must be on the bridge's triangulation, and be set up again after each "
        "rebuild");
}

/// Calls `visit(dof, node, component)` for each degree of freedom in each cell that is known here.
template <int dim, typename Visit>
void for_dofs(const Bridge<dim>& bridge, const dealii::DoFHandler<dim>& dofs, const Visit& visit) {
  check_handler(bridge, dofs);
  const dealii::FiniteElement<dim>& element = dofs.get_fe();
  if (!element.has_support_points() || !element.conforms(dealii::FiniteElementData<dim>::H1))
    throw InputError("the element must be made of FE_SimplexP of degree 1 or 2");
  std::vector<int> local_nodes;
  for (const Point<dim>& point : element.get_unit_support_points())
    local_nodes.push_back(node_at(point));

  std::vector<Dof> indices(element.n_dofs_per_cell());
  for (const auto& cell : dofs.active_cell_iterators())
    if (!cell->is_artificial()) {
      cell->get_dof_indices(indices);
      const auto nodes = bridge.nodes()->nodes(bridge.number_of(cell), element.degree);
      for (unsigned int i = 0; i < indices.size(); ++i)
        visit(indices[i], nodes[local_nodes[i]],
              static_cast<int>(element.system_to_component_index(i).first));
    }
}

/// Gives all ghosts the values of a field that is known in the owned cells.
template <int dim>
void complete(const Bridge<dim>& bridge, int degree, std::size_t width,
              std::vector<double>& values) {
  const detail::Numbering& numbering = bridge.numbering(degree);
  std::vector<double> counts(numbering.dofs.size());
  for (const Index cell : numbering.owned_cells)
    for (int n = 0; n < n_cell_nodes<dim>(degree); ++n)
      counts[bridge.nodes()->nodes(cell, degree)[n]] = 1;
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= counts[i / width];
  numbering.share.sum_copies(counts);
  numbering.share.sum_copies(values, width);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] /= std::max(1.0, counts[i / width]);
}

template <int dim>
int degree_of(const dealii::DoFHandler<dim>& dofs, int first_component, int n_components) {
  const dealii::FiniteElement<dim>& element = dofs.get_fe();
  const auto degree = [&](int component) {
    return static_cast<int>(
        element.base_element(element.component_to_base_index(component).first).degree);
  };
  for (int c = first_component; c < first_component + std::max(1, n_components); ++c)
    if (c < 0 || c >= static_cast<int>(element.n_components()) ||
        degree(c) != degree(first_component))
      throw InputError(
          "the components of a field must exist in the element, and share their degree");
  return degree(first_component);
}

/// The support points of some components of a discontinuous element, which they must share. The one
/// of degree 0 is the centre.
template <int dim>
dealii::Quadrature<dim> places_of(const dealii::DoFHandler<dim>& dofs, int first_component,
                                  int n_components) {
  const dealii::FiniteElement<dim>& element = dofs.get_fe();
  if (degree_of(dofs, first_component, n_components) > 2)
    throw InputError("a discontinuous element may have a degree of 2 at most");
  const auto& base = element.base_element(element.component_to_base_index(first_component).first);
  std::vector<Point<dim>> points = base.get_unit_support_points();
  if (!base.is_primitive() || points.size() != base.n_dofs_per_cell() ||
      base.template n_dofs_per_object<dim>() != points.size())
    throw InputError("the element must be made of FE_SimplexDGP");
  return dealii::Quadrature<dim>(points);
}

/// Calls `visit(dof, cell, point, component)` in the owned cells, counting from `first_component`.
template <int dim, typename Visit>
void for_cellwise_dofs(const Bridge<dim>& bridge, const dealii::DoFHandler<dim>& dofs,
                       int first_component, int n_components, const Visit& visit) {
  std::vector<Dof> indices(dofs.get_fe().n_dofs_per_cell());
  for (const auto& cell : dofs.active_cell_iterators())
    if (cell->is_locally_owned()) {
      cell->get_dof_indices(indices);
      for (unsigned int i = 0; i < indices.size(); ++i) {
        const auto [component, point] = dofs.get_fe().system_to_component_index(i);
        if (const int c = static_cast<int>(component) - first_component; c >= 0 && c < n_components)
          visit(indices[i], bridge.number_of(cell), point, c);
      }
    }
}

}  // namespace

template <int dim>
struct Bridge<dim>::State {
  std::unique_ptr<dealii::Triangulation<dim>> triangulation;  // Made when it is first asked for.
  dealii::MappingFE<dim> mapping{dealii::FE_SimplexP<dim>(1)};
  std::map<int, detail::Numbering> numberings;
};

template <int dim>
Bridge<dim>::Bridge(double cell_size)
    : CutCells<dim>(cell_size), state_(std::make_unique<State>()) {}

template <int dim>
Bridge<dim>::Bridge(Bridge&&) noexcept = default;

template <int dim>
Bridge<dim>& Bridge<dim>::operator=(Bridge&&) noexcept = default;

template <int dim>
Bridge<dim>::~Bridge() = default;

template <int dim>
bool Bridge<dim>::update(const Mesh<dim>& front_mesh, std::span<const double> phi,
                         const Front<dim>& front) {
  if (state_->triangulation &&
      front_mesh.is_distributed() != (this->nodes() && this->mesh().is_distributed()))
    throw InputError("a distributed mesh must be given before the triangulation is asked for");
  if (!CutCells<dim>::update(front_mesh, phi, front))
    return false;
  state_->numberings.clear();
  this->triangulated_ = relevant_cells(this->mesh());
  if (state_->triangulation)
    build_triangulation(this->mesh(), this->triangulated_, *state_->triangulation);
  return true;
}

template <int dim>
const dealii::Triangulation<dim>& Bridge<dim>::triangulation() const {
  if (!state_->triangulation) {
    state_->triangulation = make_triangulation<dim>(this->nodes() ? this->mesh().team() : Team());
    this->own_triangulation_ = state_->triangulation.get();
    if (this->nodes())
      build_triangulation(this->mesh(), this->triangulated_, *state_->triangulation);
  }
  return *state_->triangulation;
}

template <int dim>
const dealii::Mapping<dim>& Bridge<dim>::mapping() const {
  return state_->mapping;
}

template <int dim>
void Bridge<dim>::add_periodicity_constraints(
    const DoFHandler& dofs, dealii::AffineConstraints<double>& constraints) const {
  if (!this->mesh().periodicity().repeats())
    return;
  std::map<std::pair<Index, int>, Dof> firsts;
  for_dofs(*this, dofs, [&](Dof dof, Index node, int component) {
    if (const Dof first = firsts.try_emplace({node, component}, dof).first->second;
        first != dof && !constraints.is_constrained(dof)) {
      constraints.add_line(dof);
      constraints.add_entry(dof, first, 1);
    }
  });
}

template <int dim>
void Bridge<dim>::check_dofs(const DoFHandler& dofs, std::size_t vector_size) const {
  check_handler(*this, dofs);
  if (vector_size < dofs.n_dofs())
    throw InputError(message("the vector has ", vector_size, " entries for ", dofs.n_dofs(),
                             " degrees of freedom; resize it after each rebuild"));
}

template <int dim>
NodalField<dim> Bridge<dim>::read(const DoFHandler& dofs,
                                  const std::function<double(std::size_t)>& value,
                                  int first_component, int n_components) const {
  check_handler(*this, dofs);
  if (n_components == 0)
    n_components = static_cast<int>(dofs.get_fe().n_components()) - first_component;
  const int degree = degree_of(dofs, first_component, n_components);
  std::vector<double> values(std::size_t{this->nodes()->n_nodes(degree)} * n_components);
  for_dofs(*this, dofs, [&](Dof dof, std::size_t node, int component) {
    if (const int c = component - first_component; c >= 0 && c < n_components)
      values[node * n_components + c] = value(dof);
  });
  if (this->mesh().is_distributed())
    complete(*this, degree, n_components, values);
  return {this->nodes(), degree, n_components, std::move(values)};
}

template <int dim>
void Bridge<dim>::write(const NodalField<dim>& from, const DoFHandler& dofs,
                        const std::function<void(std::size_t, double)>& set,
                        int first_component) const {
  check_handler(*this, dofs);
  const int degree = degree_of(dofs, first_component, from.n_components());
  const std::vector<double> values =
      degree == from.degree() && have_same_cells(from.mesh(), this->mesh())
          ? from.values()
          : from.fetch(this->nodes()->points(degree));
  const dealii::IndexSet& owned = dofs.locally_owned_dofs();
  for_dofs(*this, dofs, [&](Dof dof, std::size_t node, int component) {
    if (const int c = component - first_component;
        c >= 0 && c < from.n_components() && owned.is_element(dof))
      set(dof, values[node * from.n_components() + c]);
  });
}

template <int dim>
CellwiseField<dim> Bridge<dim>::read_cellwise(const DoFHandler& dofs,
                                              const std::function<double(std::size_t)>& value,
                                              int first_component, int n_components) const {
  if (n_components == 0)
    n_components = static_cast<int>(dofs.get_fe().n_components()) - first_component;
  CellwiseField<dim> field(this->mesh(), places_of(dofs, first_component, n_components),
                           n_components);
  for_cellwise_dofs(
      *this, dofs, first_component, n_components,
      [&](Dof dof, Index cell, unsigned int q, int c) { field(cell, q)[c] = value(dof); });
  return field;
}

template <int dim>
void Bridge<dim>::write(const CellwiseField<dim>& from, const DoFHandler& dofs,
                        const std::function<void(std::size_t, double)>& set,
                        int first_component) const {
  const CellwiseField<dim> here =
      from.transferred(this->mesh(), CellTransfer::conservative,
                       places_of(dofs, first_component, from.n_components()));
  for_cellwise_dofs(
      *this, dofs, first_component, from.n_components(),
      [&](Dof dof, Index cell, unsigned int q, int c) { set(dof, here(cell, q)[c]); });
}

template <int dim>
const detail::Numbering& Bridge<dim>::numbering(int degree) const {
  return state_->numberings.try_emplace(degree, *this->nodes(), degree).first->second;
}

template class Bridge<2>;
template class Bridge<3>;

}  // namespace isofront
