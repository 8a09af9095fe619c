#include <isofront/fem/cellwise_field.h>

#include "base/message.h"
#include "fem/node_mesh.h"
#include "fem/transfer/cell_slots.h"
#include "fem/unit_rule.h"
#include "mesh/pieces.h"

namespace isofront {

template <int dim>
CellwiseField<dim>::CellwiseField(const Mesh<dim>& mesh, const dealii::Quadrature<dim>& places,
                                  int n_components)
    : nodes_(std::make_shared<const detail::NodeMesh<dim>>(mesh)),
      places_(places),
      n_components_(n_components) {
  const auto is_within = [](const Point<dim>& point) {
    return std::ranges::min(barycentric(point)) > -1e-9;
  };
  if (places.size() == 0 || n_components < 1 ||
      !std::ranges::all_of(places.get_points(), is_within))
    throw InputError("a field in cells needs a component, and points in the unit simplex");
  values_.resize(mesh.n_cells() * width());
}

template <int dim>
CellwiseField<dim>::CellwiseField(const Mesh<dim>& mesh, std::vector<double> values)
    : CellwiseField(mesh, unit_rule<dim>(1)) {
  if (values.size() != values_.size())
    throw InputError(
        message("there are ", values.size(), " values for ", mesh.n_cells(), " cells"));
  values_ = std::move(values);
}

template <int dim>
const Mesh<dim>& CellwiseField<dim>::mesh() const {
  if (empty())
    throw InputError("a field is read before it has values");
  return nodes_->mesh();
}

template <int dim>
std::size_t CellwiseField<dim>::first_at(Index cell, unsigned int point) const {
  if (cell >= mesh().n_cells() || point >= places_.size())
    throw InputError(message("a field of ", mesh().n_cells(), " cells with ", places_.size(),
                             " points each has no point ", point, " in cell ", cell,
                             "; transfer it after each rebuild"));
  return cell * width() + std::size_t{point} * n_components_;
}

template <int dim>
void CellwiseField<dim>::archive(const Archive& given) {
  const Archive archive = given.of(this);
  bool is_empty = empty();
  archive("is empty", is_empty);
  if (is_empty) {
    *this = {};
    return;
  }
  std::vector<Point<dim>> points = places_.get_points();
  std::vector<double> weights = places_.get_weights();
  std::ranges::replace_if(
      weights, [](double weight) { return !std::isfinite(weight); }, 0);
  archive("points", points);
  archive("weights", weights);
  archive("components", n_components_);
  const Archive of_mesh = archive.part("mesh");
  if (!archive.is_loading()) {
    save_in_pieces(mesh(), of_mesh);
    if (!mesh().is_distributed())
      return archive("values", values_);
    const CellSlots<dim> slots(mesh(), width());
    return save_at_vertices(mesh(), archive, "values", slots.at_vertices(values_), slots.width());
  }

  if (weights.size() != points.size())
    throw InputError("a field's points do not fit their weights");
  if (archive.has("values")) {
    *this = {Mesh<dim>::load(of_mesh), {points, weights}, n_components_};
    archive("values", values_);
  } else {
    const Adaptation<dim> loaded = load_from_pieces<dim>(of_mesh);
    *this = {loaded.mesh, {points, weights}, n_components_};
    const CellSlots<dim> slots(mesh(), width());
    const std::vector<double> table = load_at_vertices(loaded, archive, "values", slots.width());
    values_ = table.empty() ? table : slots.in_cells(table);
  }
  if (values_.size() != mesh().n_cells() * width())
    throw InputError("a field's values do not fit its mesh");
}

template class CellwiseField<2>;
template class CellwiseField<3>;

}  // namespace isofront
