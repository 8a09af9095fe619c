#pragma once

#include "fields/term_values.h"

namespace isofront {

/// The assembled equations of a group of fields, on one vector with the unknowns of them all.
template <int dim>
class CoupledSystem {
 public:
  using Vector = std::vector<double>;

  /// `factor` is that of the terms of the fields that are not steady. All must outlive this object.
  CoupledSystem(Stage<dim>& stage, const std::vector<std::size_t>& group, double factor);

  std::size_t n_fields() const { return group_.size(); }
  DiscreteField<dim>& field(std::size_t k) const { return *stage_.fields[group_[k]]; }
  const std::vector<bool>& is_owned() const { return is_owned_; }

  template <typename Number>
  std::span<Number> part(std::span<Number> whole, std::size_t k) const {
    return whole.subspan(firsts_[k], firsts_[k + 1] - firsts_[k]);
  }

  void update_ghosts(std::span<double> whole) const;

  /// At the fields' own unknowns, which `values` must be of.
  Vector residual(TermValues<dim>& values) const;
  Vector jacobian_times(TermValues<dim>& values, std::span<const double> x) const;

  /// Inverts the coupling of all unknowns at each vertex, which holds all that is stiff in the
  /// terms.
  void prepare_preconditioner(TermValues<dim>& values, bool renews_multigrid);

  /// Whether the terms then outweigh the rest by far. The totals that they give magnify the error
  /// of a solve.
  bool is_stiff() const { return is_stiff_; }

  /// That inverse, after a cycle of multigrid for each field that has one.
  Vector preconditioned(TermValues<dim>& values, std::span<const double> residual) const;

 private:
  /// A block of a field.
  struct Slot {
    std::size_t field;
    std::size_t block;
    std::size_t first;
  };

  double factor_of(std::size_t k) const { return field(k).plan.options.is_steady ? 1 : factor_; }
  std::map<std::size_t, Vector> couplings(TermValues<dim>& values, std::size_t k) const;
  void find_nodes();
  Vector relaxed(std::span<const double> residual) const;

  Stage<dim>& stage_;
  const std::vector<std::size_t>& group_;
  double factor_;
  std::vector<std::size_t> firsts_{0};
  std::vector<Slot> slots_;
  std::vector<bool> is_owned_;

  bool is_stiff_ = false;
  Vector inverse_diagonal_;
  std::vector<Index>
      nodes_;        // For each vertex with several unknowns, that of each slot or no_index.
  Vector inverses_;  // A matrix for each of these vertices.
  std::vector<typename DiscreteField<dim>::Preconditioner> cycles_;
};

}  // namespace isofront
