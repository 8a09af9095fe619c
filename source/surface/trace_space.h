#pragma once

#include <isofront/geometry/front.h>

#include "base/sparse_system.h"

namespace isofront {

/// The traces on a front of the functions that are linear in each cut cell (Olshanskii, Reusken and
/// Grande 2009). Each component of the front has unknowns of its own, so that none leaks into
/// another across a thin gap. Each member of a team has the unknowns of its own cut cells.
template <int dim>
class TraceSpace {
 public:
  /// An amount at each quadrature point of each own facet.
  using Amounts = std::vector<std::array<double, dim>>;

  /// Both must outlive this object.
  TraceSpace(const Mesh<dim>& mesh, const Front<dim>& front);

  /// What the matrix depends on.
  struct Coefficients {
    std::span<const double> spread;         ///< On each own facet.
    std::span<const double> normal_travel;  ///< At each point, or empty.
    /// Empty, or the share at each point by which the mass matrix is lumped. That keeps a peak from
    /// ringing.
    std::span<const double> lumping;
    double inertia = 1;  ///< The factor of the mass matrix.
  };

  /// For each basis function v, the sum of amount * v.
  std::vector<double> load(const Amounts& amounts) const;

  /// The same for a density at the points of the front.
  std::vector<double> load_of(std::span<const double> density) const;

  /// Divides each load by the measure that its basis function covers.
  std::vector<double> lumped(std::vector<double> loads) const;

  /// That of  (G, v) + (spread grad_S G, grad_S v)  on the front.
  ///
  /// A penalty on the normal derivative in the cut cells (Grande, Lehrenfeld and Reusken 2018)
  /// keeps it well conditioned, however the front cuts them. It grows with the `normal_travel` of
  /// each point, to damp the noise that stretching by the curvature takes from phi.
  SparseMatrix matrix(const Coefficients& coefficients) const;

  /// The values at the points of the front.
  std::vector<double> trace(std::span<const double> unknowns) const;

  const Front<dim>& front() const { return front_; }
  const Share& share() const { return share_; }
  std::size_t n_unknowns() const { return measures_.size(); }

  /// The points of the own facets, and the unknowns at the inner and the outer end of the edge of
  /// each.
  const std::vector<Index>& points() const { return points_; }
  const std::array<Index, 2>& unknowns_at(Index point) const { return point_unknowns_[point]; }

 private:
  using CellMatrix = std::array<std::array<double, dim + 1>, dim + 1>;

  Index n_cells() const { return static_cast<Index>(cell_unknowns_.size()); }
  void number_unknowns();
  std::array<double, dim + 1> shape_values(Index facet,
                                           const std::array<double, dim>& weights) const;
  CellMatrix cell_matrix(Index cut_cell, const Coefficients& coefficients) const;

  const Mesh<dim>& mesh_;
  const Front<dim>& front_;
  std::vector<Index> first_facets_;  // Of each cut cell, and the end of the last one's.
  std::vector<Cell<dim>> cell_unknowns_;
  std::vector<Index> points_;
  std::vector<std::array<Index, 2>> point_unknowns_;
  Share share_;
  Adjacency cells_at_unknown_;
  std::vector<double> measures_;  // That each basis function covers.
};

}  // namespace isofront
