#include "fields/coupled_system.h"

#include <deal.II/lac/full_matrix.h>

namespace isofront {

template <int dim>
CoupledSystem<dim>::CoupledSystem(Stage<dim>& stage, const std::vector<std::size_t>& group,
                                  double factor)
    : stage_(stage), group_(group), factor_(factor), cycles_(group.size()) {
  for (std::size_t k = 0; k < n_fields(); ++k) {
    const DiscreteField<dim>& own = field(k);
    for (std::size_t b = 0; b < own.n_blocks(); ++b) {
      slots_.push_back({k, b, is_owned_.size()});
      for (std::size_t i = 0; i < own.unknowns.size() / own.n_blocks(); ++i)
        is_owned_.push_back(own.share().owns(i) &&
                            (own.is_free.empty() || own.is_free[is_owned_.size() - firsts_[k]]));
    }
    firsts_.push_back(is_owned_.size());
  }
  if (n_fields() > 1)
    find_nodes();
}

template <int dim>
void CoupledSystem<dim>::find_nodes() {
  std::vector<std::vector<Index>> tables;
  for (const Slot& slot : slots_)
    tables.push_back(field(slot.field).unknowns_at_vertices(stage_.sites, slot.block));
  for (Index v = 0; v < stage_.sites.mesh().n_vertices(); ++v) {
    const auto has_it = [&](const std::vector<Index>& table) {
      return !table.empty() && table[v] != no_index;
    };
    if (std::ranges::count_if(tables, has_it) > 1)
      for (std::size_t s = 0; s < slots_.size(); ++s)
        nodes_.push_back(has_it(tables[s]) ? static_cast<Index>(slots_[s].first + tables[s][v])
                                           : no_index);
  }
}

template <int dim>
void CoupledSystem<dim>::update_ghosts(std::span<double> whole) const {
  for (const Slot& slot : slots_) {
    std::span<double> block = field(slot.field).block(part(whole, slot.field), slot.block);
    field(slot.field).share().update_ghosts(block);
  }
}

template <int dim>
auto CoupledSystem<dim>::residual(TermValues<dim>& values) const -> Vector {
  Vector result(firsts_.back());
  for (std::size_t k = 0; k < n_fields(); ++k) {
    const std::span<double> own = part(std::span(result), k);
    values.add_loads(group_[k], factor_of(k), own);
    field(k).gather(own);
    const Vector product = field(k).product(field(k).unknowns);
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] += field(k).load[i] - product[i];
  }
  return result;
}

template <int dim>
auto CoupledSystem<dim>::jacobian_times(TermValues<dim>& values, std::span<const double> x) const
    -> Vector {
  std::vector<std::span<const double>> direction(stage_.fields.size());
  for (std::size_t k = 0; k < n_fields(); ++k)
    direction[group_[k]] = part(x, k);
  TermValues<dim> derivatives(values, std::move(direction));
  Vector result(x.size());
  for (std::size_t k = 0; k < n_fields(); ++k) {
    const std::span<double> own = part(std::span(result), k);
    derivatives.add_loads(group_[k], -factor_of(k), own);
    field(k).gather(own);
    std::ranges::transform(own, field(k).product(part(x, k)), own.begin(), std::plus<>());
  }
  return result;
}

/// For the rows of field k, what the terms add to the Jacobian at the same vertex of each slot.
template <int dim>
auto CoupledSystem<dim>::couplings(TermValues<dim>& values, std::size_t k) const
    -> std::map<std::size_t, Vector> {
  const DiscreteField<dim>& own = field(k);
  std::map<std::size_t, Vector> columns;
  for (const std::size_t t : own.plan.terms) {
    const Term<dim>& term = stage_.plan.terms[t];
    const Site<dim>& site = stage_.sites.at(term.place);
    for (std::size_t read = 0; read < term.law.variables.size(); ++read)
      for (std::size_t s = 0; s < slots_.size(); ++s) {
        const auto [kind, number] = term.law.variables[read];
        if (kind != FieldVariable::Kind::field || number != group_[slots_[s].field])
          continue;
        Vector amounts = values.partials(t)[read];
        for (std::size_t i = 0; i < amounts.size(); ++i)
          amounts[i] *=
              site.weights[i] * (own.plan.front_value == t ? std::abs(own.flux_penalties[i]) : 1);
        Vector& column = columns.try_emplace(s, own.unknowns.size()).first->second;
        const double factor = -factor_of(k) * term.coefficient(group_[k]) *
                              field(slots_[s].field).part(site, slots_[s].block);
        for (std::size_t b = 0; b < own.n_blocks(); ++b)
          own.rows(site).add_transposed(factor * own.part(site, b), amounts,
                                        own.block(std::span(column), b), true);
      }
  }
  for (auto& column : columns)
    own.gather(column.second);
  return columns;
}

// Growth is left out of the diagonal, which must stay positive.
template <int dim>
void CoupledSystem<dim>::prepare_preconditioner(TermValues<dim>& values, bool renews_multigrid) {
  std::vector<std::map<std::size_t, Vector>> rows;
  Vector diagonal;
  for (std::size_t k = 0; k < n_fields(); ++k) {
    rows.push_back(couplings(values, k));
    Vector added(field(k).unknowns.size());
    for (const auto& [s, column] : rows[k])
      for (std::size_t i = 0, first = slots_[s].first - firsts_[k];
           slots_[s].field == k && i < added.size() / field(k).n_blocks(); ++i)
        added[first + i] = std::max(0.0, column[first + i]);
    constexpr double stiff = 1e3;
    const auto sum = [&](const Vector& entries) {
      return stage_.sites.team().sum(std::accumulate(entries.begin(), entries.end(), 0.0));
    };
    is_stiff_ |= !field(k).plan.options.is_steady && sum(added) > stiff * sum(field(k).diagonal);
    if (renews_multigrid)
      cycles_[k] = field(k).multigrid(added);
    std::ranges::transform(added, field(k).diagonal, std::back_inserter(diagonal), std::plus<>());
  }
  inverse_diagonal_.resize(diagonal.size());
  std::ranges::transform(diagonal, inverse_diagonal_.begin(),
                         [](double entry) { return entry > 0 ? 1 / entry : 0; });

  const std::size_t n = slots_.size();
  inverses_.resize(nodes_.size() * n);
  parallel_blocks(nodes_.size() / n, [&](std::size_t begin, std::size_t end) {
    dealii::FullMatrix<double> matrix(n);
    for (std::size_t node = begin; node < end; ++node) {
      const Index* const own = &nodes_[node * n];
      matrix = dealii::IdentityMatrix(n);
      for (std::size_t i = 0; i < n; ++i)
        for (const auto& [j, column] : rows[slots_[i].field])
          if (i != j && own[i] != no_index && own[j] != no_index)
            matrix(i, j) = column[own[i] - firsts_[slots_[i].field]] * inverse_diagonal_[own[i]];
      // A little more weight on the diagonal keeps the matrix regular.
      matrix.diagadd(1e-9);
      matrix.gauss_jordan();
      std::copy_n(&matrix(0, 0), n * n, &inverses_[node * n * n]);
    }
  });
}

template <int dim>
auto CoupledSystem<dim>::relaxed(std::span<const double> residual) const -> Vector {
  Vector scaled(residual.size());
  std::ranges::transform(residual, inverse_diagonal_, scaled.begin(), std::multiplies<>());
  if (n_fields() == 1)
    return scaled;
  Vector result = scaled;
  const std::size_t n = slots_.size();
  parallel_for(nodes_.size() / n, [&](std::size_t node) {
    const Index* const own = &nodes_[node * n];
    for (std::size_t i = 0; i < n; ++i) {
      double sum = 0;
      for (std::size_t j = 0; j < n; ++j)
        sum += own[j] == no_index ? 0 : inverses_[(node * n + i) * n + j] * scaled[own[j]];
      if (own[i] != no_index)
        result[own[i]] = sum;
    }
  });
  update_ghosts(result);
  return result;
}

template <int dim>
auto CoupledSystem<dim>::preconditioned(TermValues<dim>& values,
                                        std::span<const double> residual) const -> Vector {
  constexpr double damping = 0.7;
  if (std::ranges::none_of(cycles_, [](const auto& cycle) { return static_cast<bool>(cycle); }))
    return relaxed(residual);
  Vector result(residual.size());
  for (std::size_t k = 0; k < n_fields(); ++k)
    if (cycles_[k])
      std::ranges::copy(cycles_[k](part(residual, k)), part(std::span(result), k).begin());
  if (n_fields() == 1)
    return result;
  Vector rest = jacobian_times(values, result);
  std::ranges::transform(residual, rest, rest.begin(), std::minus<>());
  rest = relaxed(rest);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] += damping * rest[i];
  return result;
}

template class CoupledSystem<2>;
template class CoupledSystem<3>;

}  // namespace isofront
