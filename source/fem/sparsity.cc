#include "fem/sparsity.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>

namespace isofront {
namespace {

using Column = dealii::types::global_dof_index;

/// For each own node of a block, the sorted columns of its rows.
template <int dim>
std::vector<std::vector<Column>> columns_of(const Mesh<dim>& mesh, const Unknowns<dim>& rows,
                                            const BlockGroup<dim>& columns) {
  std::vector<std::span<const Index>> nodes(mesh.n_cells());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    nodes[cell] = rows.nodes_in(cell);
  const Adjacency cells = Adjacency::elements_at_vertices(nodes, rows.numbering.dofs.size());
  std::vector<std::vector<Index>> partners(cells.size());
  for (const CellPair& pair : rows.block.pairs)
    for (const int own : {0, 1})
      for (const Index node : rows.nodes_in(pair[own]))
        partners[node].push_back(pair[1 - own]);

  std::vector<std::vector<Column>> entries(rows.own_nodes().size());
  parallel_for(entries.size(), [&](std::size_t i) {
    const Index node = rows.own_nodes()[i];
    thread_local std::vector<Column> firsts;
    thread_local std::vector<char> is_listed;  // It is false between uses.
    firsts.clear();
    for (const Unknowns<dim>& block : columns.blocks) {
      const std::size_t start = firsts.size();
      is_listed.resize(std::max(is_listed.size(), block.numbering.dofs.size()));
      const auto couple = [&](Index cell) {
        for (const Index other : block.nodes_in(cell))
          if (std::exchange(is_listed[other], 1) == 0)
            firsts.push_back(other);
      };
      std::ranges::for_each(cells[node], couple);
      if (&block == &rows)
        std::ranges::for_each(partners[node], couple);
      for (Column& other : std::span(firsts).subspan(start)) {
        is_listed[other] = 0;
        other = block.dof(other, 0);
      }
    }
    std::ranges::sort(firsts);
    const int width = columns.blocks[0].block.n_components;
    entries[i].reserve(firsts.size() * width);
    for (const Column first : firsts)
      for (int c = 0; c < width; ++c)
        entries[i].push_back(first + c);
  });
  return entries;
}

}  // namespace

template <int dim>
void BlockGroup<dim>::number(const Team& team) {
  std::size_t count = 0;
  for (const Unknowns<dim>& block : blocks)
    count += block.n_own();
  const auto first = static_cast<typename Unknowns<dim>::Dof>(team.sum_before(count));
  auto next = first;
  for (Unknowns<dim>& block : blocks)
    next = block.number_from(next);
  owned.set_size(team.sum(count));
  owned.add_range(first, next);
  owned.compress();
}

template <int dim>
void set_up(TrilinosMatrix& matrix, const Mesh<dim>& mesh, const BlockGroup<dim>& rows,
            const BlockGroup<dim>& columns) {
  dealii::DynamicSparsityPattern pattern(rows.owned.size(), columns.owned.size(), rows.owned);
  for (const Unknowns<dim>& block : rows.blocks) {
    const auto entries = columns_of(mesh, block, columns);
    for (std::size_t i = 0; i < entries.size(); ++i)
      for (int c = 0; c < block.block.n_components; ++c)
        pattern.add_entries(block.dof(block.own_nodes()[i], c), entries[i].begin(),
                            entries[i].end(), true);
  }
  mesh.team().meet();
  matrix.reinit(rows.owned, columns.owned, pattern, rows.blocks[0].numbering.communicator);
}

template struct BlockGroup<2>;
template struct BlockGroup<3>;
template void set_up(TrilinosMatrix&, const Mesh<2>&, const BlockGroup<2>&, const BlockGroup<2>&);
template void set_up(TrilinosMatrix&, const Mesh<3>&, const BlockGroup<3>&, const BlockGroup<3>&);

}  // namespace isofront
