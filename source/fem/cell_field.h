#pragma once

#include <isofront/fem/cut_cells.h>

#include "fem/node_mesh.h"

namespace isofront {

/// A field, which must outlive this object, in one cell of its own mesh.
template <int dim>
class CellField {
 public:
  CellField(const CutCells<dim>& cells, const NodalField<dim>& field, Index cell)
      : field_(field), nodes_(cells.nodes()->nodes(cell, field.degree())) {}

  double value(const Shapes<dim>& shapes, int component = 0) const {
    return sum(shapes.values, shapes.count, component);
  }
  Tensor<1, dim> gradient(const Shapes<dim>& shapes, int component = 0) const {
    return sum(shapes.gradients, shapes.count, component);
  }

  Tensor<1, dim> vector(const Shapes<dim>& shapes) const {
    Tensor<1, dim> result;
    for (int d = 0; d < dim; ++d)
      result[d] = value(shapes, d);
    return result;
  }

  /// That around the axis, if there is one.
  double hoop_strain(const Shapes<dim>& shapes) const { return shapes.hoop * value(shapes); }

  Tensor<2, dim> strain(const Shapes<dim>& shapes) const {
    Tensor<2, dim> jacobian;
    for (int d = 0; d < dim; ++d)
      jacobian[d] = gradient(shapes, d);
    return (jacobian + dealii::transpose(jacobian)) / 2;
  }

 private:
  template <typename Terms>
  auto sum(const Terms& terms, int count, int component) const {
    typename Terms::value_type result{};
    for (int n = 0; n < count; ++n)
      result +=
          field_.values()[std::size_t{nodes_[n]} * field_.n_components() + component] * terms[n];
    return result;
  }

  const NodalField<dim>& field_;
  typename detail::NodeMesh<dim>::CellNodes nodes_;
};

}  // namespace isofront
