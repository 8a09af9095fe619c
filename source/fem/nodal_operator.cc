#include "fem/sparsity.h"

namespace isofront {
namespace {

/// Between vectors by node and Trilinos' own.
struct NodalLayout {
  TrilinosVector to_rows(std::span<const double> x) const {
    TrilinosVector rows(model);
    for (std::size_t i = 0; i < entries.size(); ++i)
      rows.begin()[i] = is_free[entries[i]] ? x[entries[i]] : 0;
    return rows;
  }

  std::vector<double> to_nodes(const TrilinosVector& rows) const {
    std::vector<double> x(is_free.size());
    for (std::size_t i = 0; i < entries.size(); ++i)
      x[entries[i]] = is_free[entries[i]] ? rows.begin()[i] : 0;
    for (std::size_t first = 0; first < x.size(); first += n_nodes) {
      std::span<double> block = std::span(x).subspan(first, n_nodes);
      share.update_ghosts(block);
    }
    return x;
  }

  const TrilinosVector& model;
  const Share& share;
  std::size_t n_nodes;
  std::vector<std::size_t> entries{};  ///< Of each owned row.
  std::vector<bool> is_free{};
};

}  // namespace

template <int dim>
NodalOperator nodal_operator_of(const BlockGroup<dim>& group, const TrilinosMatrix& matrix,
                                const TrilinosVector& load,
                                std::span<const std::optional<double>> fixed,
                                const std::shared_ptr<void>& owner) {
  const std::size_t n_nodes = fixed.size();
  const auto layout =
      std::make_shared<NodalLayout>(NodalLayout{load, group.blocks[0].numbering.share, n_nodes});
  NodalOperator result;
  for (const Unknowns<dim>& unknowns : group.blocks) {
    const std::size_t first = result.is_free.size();
    for (const Index node : unknowns.own_nodes())
      layout->entries.push_back(first + node);
    for (Index node = 0; node < n_nodes; ++node) {
      const bool is_used = unknowns.dof(node, 0) != Unknowns<dim>::none;
      result.is_free.push_back(is_used && !fixed[node]);
      if (is_used && fixed[node])
        result.fixed.emplace_back(first + node, *fixed[node]);
    }
  }
  layout->is_free = result.is_free;
  result.load = layout->to_nodes(load);
  TrilinosVector diagonal(load);
  matrix.trilinos_matrix().ExtractDiagonalCopy(*diagonal.trilinos_vector()(0));
  result.diagonal = layout->to_nodes(diagonal);
  result.product = [layout, owner, &matrix](std::span<const double> x) {
    const TrilinosVector rows = layout->to_rows(x);
    TrilinosVector product(rows);
    if (rows.size() > 0)
      matrix.vmult(product, rows);
    return layout->to_nodes(product);
  };
  result.multigrid = [layout, owner, &matrix](std::span<const double> added) -> NodalOperator::Map {
    return [layout, owner,
            cycle = multigrid_cycle(matrix, layout->to_rows(added))](std::span<const double> x) {
      TrilinosVector rows = layout->to_rows(x);
      cycle(rows);
      return layout->to_nodes(rows);
    };
  };
  return result;
}

template NodalOperator nodal_operator_of(const BlockGroup<2>&, const TrilinosMatrix&,
                                         const TrilinosVector&,
                                         std::span<const std::optional<double>>,
                                         const std::shared_ptr<void>&);
template NodalOperator nodal_operator_of(const BlockGroup<3>&, const TrilinosMatrix&,
                                         const TrilinosVector&,
                                         std::span<const std::optional<double>>,
                                         const std::shared_ptr<void>&);

}  // namespace isofront
