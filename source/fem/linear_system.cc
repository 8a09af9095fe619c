#include "fem/linear_system.h"

#include <isofront/base/threads.h>

#include "base/describe.h"
#include "fem/closed_parts.h"
#include "fem/row_adder.h"
#include "fem/sparsity.h"

#include <optional>

namespace isofront {

// Fixed values are taken over to the right side. So the unknowns are zero where they are fixed.
template <int dim>
struct LinearSystem<dim>::State {
  using Dof = typename Unknowns<dim>::Dof;

  /// An unknown of a Local that is in use.
  struct Slot {
    int place;
    Index node;
    Dof dof;
    std::optional<double> fixed;
  };

  /// A Local with its slots in the field and in the constraints.
  struct Terms {
    Local local;
    std::array<std::vector<Slot>, 2> slots;
  };

  explicit State(const Bridge<dim>& on) : bridge(on) {}

  void lay_out(std::span<const Unknowns<dim>> used, std::span<const Index> cells,
               Terms& terms) const {
    auto& [local, slots] = terms;
    local.size = 0;
    slots[0].clear();
    slots[1].clear();
    for (const Unknowns<dim>& unknowns : used)
      for (const Index cell : cells) {
        const Block& block = unknowns.block;
        int place = local.size;
        local.size += n_cell_nodes<dim>(block.degree) * block.n_components;
        for (const Index node : unknowns.nodes_in(cell))
          for (int c = 0; c < block.n_components; ++c)
            slots[block.is_constraint].push_back(
                {place++, node, unknowns.dof(node, c), fixed_in(unknowns, node, c)});
      }
    local.load.assign(local.size, 0);
    local.matrix.resize(local.load.size() * local.size);
    for (const std::vector<Slot>& group : slots)
      for (const Slot& row : group)
        std::fill_n(&local(row.place, 0), local.size, 0);
    local.offset = 0;
  }

  const std::optional<double>& fixed_at(Index node, int component) const {
    return fixed[std::size_t{node} * blocks[0].block.n_components + component];
  }

  std::optional<double> fixed_in(const Unknowns<dim>& unknowns, Index node, int component) const {
    const bool is_free =
        unknowns.block.is_constraint ||
        (!left_free.empty() && (left_free[node] >> (&unknowns - blocks.data()) & 1) != 0);
    return is_free ? std::nullopt : fixed_at(node, component);
  }

  bool is_turned(Index node) const { return !axes.empty() && axes[node] != Tensor<2, dim>(); }

  /// Multiplies the vector whose components lie `stride` apart.
  static void apply(const Tensor<2, dim>& matrix, double* first, std::ptrdiff_t stride = 1) {
    Tensor<1, dim> vector;
    for (int d = 0; d < dim; ++d)
      vector[d] = first[d * stride];
    for (int d = 0; d < dim; ++d)
      first[d * stride] = matrix[d] * vector;
  }

  void turn(Terms& terms) const {
    Local& local = terms.local;
    for (std::size_t s = 0; s < terms.slots[0].size() && !axes.empty(); s += dim)
      if (const Slot& slot = terms.slots[0][s]; is_turned(slot.node)) {
        apply(axes[slot.node], &local.load[slot.place]);
        for (int i = 0; i < local.size; ++i)
          apply(axes[slot.node], &local(i, slot.place));
        for (int j = 0; j < local.size; ++j)
          apply(axes[slot.node], &local(slot.place, j), local.size);
      }
  }

  void add(Terms& terms) {
    auto& [local, slots] = terms;
    fixed_compliance -= local.offset;
    for (const int group : {0, 1})
      for (int other = 0; other <= group && !slots[group].empty(); ++other)
        adders[group + other].start(matrices[group + other], slots[other]);
    std::vector<const Slot*> fixed_columns;
    for (const Slot& slot : slots[0])
      if (slot.fixed)
        fixed_columns.push_back(&slot);
    for (const int group : {0, 1})
      for (const Slot& row : slots[group]) {
        double* const values = &local(row.place, 0);
        const double diagonal = values[row.place];
        double pull = 0;
        for (const Slot* column : fixed_columns) {
          const double term = std::exchange(values[column->place], 0) * column->fixed.value_or(0);
          pull += term;
          largest_outflow = std::max(largest_outflow, group * std::abs(term));
        }
        if (row.fixed) {
          std::fill_n(values, local.size, 0);
          values[row.place] = diagonal;
        }
        for (int other = 0; other <= group; ++other)
          adders[group + other].add_to(row.dof, values);
        const double load = local.load[row.place];
        if (row.fixed)
          fixed_compliance += *row.fixed * (2 * load - pull) * static_cast<double>(n_right_sides);
        else if (load != pull)
          for (std::size_t side = 0; side < n_right_sides; ++side)
            vectors[side + group](row.dof) += load - pull;
      }
  }

  /// The terms are found in parallel, a batch at a time, and added in their order.
  template <typename Cells, typename Fill>
  void assemble(std::span<const Unknowns<dim>> used, std::size_t count, const Cells& cells_of,
                const Fill& fill) {
    std::vector<Terms> batch(std::min(count, thread_count() * block_size));
    for (std::size_t first = 0; first < count; first += batch.size()) {
      const std::size_t n = std::min(batch.size(), count - first);
      parallel_for(n, [&](std::size_t i) {
        lay_out(used, cells_of(first + i), batch[i]);
        fill(first + i, batch[i].local);
        turn(batch[i]);
      });
      for (std::size_t i = 0; i < n; ++i)
        add(batch[i]);
    }
  }

  /// Translations, and for a vector field rotations.
  std::vector<double> rigid_motions() const {
    const int n = blocks[0].block.n_components;
    const int n_modes = n * (n + 1) / 2;
    const std::size_t n_rows = groups[0].owned.n_elements();
    const auto& [lower, upper] = bridge.mesh().bounds();
    const std::vector<Point<dim>> points = bridge.nodes()->points(blocks[0].block.degree);
    std::vector<double> modes(n_rows * n_modes);
    std::size_t row = 0;
    for (const Unknowns<dim>& unknowns : groups[0].blocks)
      for (const Index node : unknowns.own_nodes()) {
        const Tensor<1, dim> x = (points[node] - 0.5 * (lower + upper)) / lower.distance(upper);
        std::size_t start = n * n_rows + row;
        for (int i = 0; i < n; ++i) {
          modes[i * n_rows + row + i] = 1;
          for (int j = i + 1; j < n; ++j, start += n_rows) {
            modes[start + i] = -x[j];
            modes[start + j] = x[i];
          }
        }
        for (int mode = 0; mode < n_modes && is_turned(node); ++mode)
          apply(axes[node], &modes[mode * n_rows + row]);
        row += n;
      }
    return modes;
  }

  /// Those of a vector field at the nodes of cut cells, if it has a block for each side.
  std::vector<int> rows_of_both_sides() const {
    std::vector<int> rows;
    const std::span<Unknowns<dim>> sides = groups[0].blocks;
    if (sides.size() != 2 || sides[0].block.n_components == 1)
      return rows;
    int row = 0;
    for (const int side : {0, 1})
      for (const Index node : sides[side].own_nodes())
        for (int c = 0; c < dim; ++c, ++row)
          if (sides[1 - side].dof(node, 0) != Unknowns<dim>::none)
            rows.push_back(row);
    return rows;
  }

  /// Rows without any term get a diagonal of one.
  Operator finish() {
    team().meet();
    for (int m = 0; m < (groups[1].blocks.empty() ? 1 : 3); ++m)
      matrices[m].compress(dealii::VectorOperation::add);
    for (TrilinosVector& vector : vectors)
      vector.compress(dealii::VectorOperation::add);
    for (const Dof row : groups[0].owned)
      if (matrices[0].diag_element(row) == 0)
        matrices[0].add(row, row, 1);
    matrices[0].compress(dealii::VectorOperation::add);
    return {matrices[0], blocks[0].block.n_components, rigid_motions(), rows_of_both_sides()};
  }

  void append_fields(int group, const TrilinosVector& vector, Solution& solution) const {
    const double* next = vector.begin();
    for (const Unknowns<dim>& unknowns : groups[group].blocks) {
      const int n = unknowns.block.n_components;
      std::vector<double> values(unknowns.numbering.dofs.size() * n);
      for (const Index node : unknowns.own_nodes()) {
        double* const own = &values[std::size_t{node} * n];
        for (int c = 0; c < n; ++c, ++next)
          own[c] = fixed_in(unknowns, node, c).value_or(*next);
        if (group == 0 && is_turned(node))
          apply(dealii::transpose(axes[node]), own);
      }
      unknowns.numbering.share.update_ghosts(values, n);
      solution.fields.emplace_back(bridge.nodes(), unknowns.block.degree, n, std::move(values));
    }
  }

  const Team& team() const { return bridge.mesh().team(); }

  const Bridge<dim>& bridge;
  std::vector<Unknowns<dim>> blocks;
  std::array<BlockGroup<dim>, 2> groups;  // The field, and the constraints.
  std::size_t n_right_sides = 1;
  std::vector<std::optional<double>> fixed;
  std::vector<std::uint8_t> left_free;  // By node, with a bit for each block; or empty.
  std::vector<Tensor<2, dim>> axes;     // Zero where a node is not turned, and empty if none is.
  double fixed_compliance = 0;
  double largest_outflow = 0;  // Of the terms that fixed values give to the constraints.
  std::array<TrilinosMatrix, 3> matrices;  // The lower triangle of the groups.
  std::array<RowAdder, 3> adders;
  std::vector<TrilinosVector> vectors;  // For each right side, or each group.
};

template <int dim>
LinearSystem<dim>::LinearSystem(const Bridge<dim>& bridge, std::vector<Block> blocks,
                                int n_right_sides) {
  bridge.numbering(blocks[0].degree);  // Starts MPI, without which Trilinos has no matrices.
  state_ = std::make_shared<State>(bridge);
  State& state = *state_;
  state.n_right_sides = n_right_sides;
  const auto n_constraints = std::ranges::count_if(blocks, &Block::is_constraint);
  state.blocks.reserve(blocks.size());
  for (Block& given : blocks)
    state.blocks.emplace_back(bridge, std::move(given));
  state.groups[0].blocks = std::span(state.blocks).first(blocks.size() - n_constraints);
  state.groups[1].blocks = std::span(state.blocks).last(n_constraints);

  for (int group = 0; group < (n_constraints > 0 ? 2 : 1); ++group) {
    BlockGroup<dim>& rows = state.groups[group];
    rows.number(state.team());
    for (int other = 0; other <= group; ++other)
      set_up(state.matrices[group + other], bridge.mesh(), rows, state.groups[other]);
    for (int side = 0; side < n_right_sides; ++side)
      state.vectors.emplace_back(rows.owned, rows.blocks[0].numbering.communicator);
  }
  state.fixed.resize(state.blocks[0].numbering.dofs.size() * block().n_components);
}

template <int dim>
LinearSystem<dim>::~LinearSystem() = default;

template <int dim>
const Block& LinearSystem<dim>::block(std::size_t number) const {
  return state_->blocks[number].block;
}

template <int dim>
std::size_t LinearSystem<dim>::n_field_blocks() const {
  return state_->groups[0].blocks.size();
}

template <int dim>
std::size_t LinearSystem<dim>::n_unknowns() const {
  return std::size_t{state_->groups[0].owned.size()} + state_->groups[1].owned.size();
}

template <int dim>
void LinearSystem<dim>::fix(Index node, int component, double value) {
  state_->fixed[std::size_t{node} * block().n_components + component] = value;
}

template <int dim>
void LinearSystem<dim>::turn(Index node, const Tensor<2, dim>& axes) {
  state_->axes.resize(state_->blocks[0].numbering.dofs.size());
  state_->axes[node] = axes;
}

template <int dim>
void LinearSystem<dim>::leave_free(std::size_t block, Index node) {
  state_->left_free.resize(state_->blocks[0].numbering.dofs.size());
  state_->left_free[node] |= 1U << block;
}

template <int dim>
void LinearSystem<dim>::finish_fixing() {
  const detail::Numbering& numbering = state_->blocks[0].numbering;
  numbering.share.update_ghosts(state_->fixed, block().n_components);
  if (n_field_blocks() > 1 && state_->team().any(!state_->left_free.empty())) {
    state_->left_free.resize(numbering.dofs.size());
    numbering.share.update_ghosts(state_->left_free);
  }
  if (state_->team().any(!state_->axes.empty())) {
    state_->axes.resize(numbering.dofs.size());
    numbering.share.update_ghosts(state_->axes);
  }
}

template <int dim>
bool LinearSystem<dim>::is_fixed(Index node, int component) const {
  return state_->fixed_at(node, component).has_value();
}

template <int dim>
void LinearSystem<dim>::add_load(int right_side, std::size_t block, Index node, int component,
                                 double amount) {
  const auto add = [&](int c, double part) {
    if (const auto fixed = state_->fixed_in(state_->blocks[block], node, c))
      state_->fixed_compliance += 2 * part * *fixed;
    else
      state_->vectors[right_side](state_->blocks[block].dof(node, c)) += part;
  };
  if (state_->is_turned(node))
    for (int c = 0; c < dim; ++c)
      add(c, state_->axes[node][c][component] * amount);
  else
    add(component, amount);
}

template <int dim>
void LinearSystem<dim>::assemble(const std::function<void(Index, Local&)>& terms) {
  std::vector<Index> cells = state_->blocks[0].numbering.owned_cells;
  std::erase_if(cells, [&](Index cell) {
    return std::ranges::none_of(state_->blocks,
                                [&](const Unknowns<dim>& some) { return some.lives_in(cell); });
  });
  state_->assemble(
      state_->blocks, cells.size(), [&](std::size_t i) { return std::span(cells).subspan(i, 1); },
      [&](std::size_t i, Local& local) { terms(cells[i], local); });
}

template <int dim>
void LinearSystem<dim>::assemble_pairs(std::size_t block,
                                       const std::function<void(const CellPair&, Local&)>& terms) {
  std::vector<CellPair> own = state_->blocks[block].block.pairs;
  std::erase_if(own,
                [&](const CellPair& pair) { return !state_->bridge.mesh().owns_cell(pair[0]); });
  state_->assemble(
      std::span(state_->blocks).subspan(block, 1), own.size(),
      [&](std::size_t i) { return own[i]; },
      [&](std::size_t i, Local& local) { terms(own[i], local); });
}

template <int dim>
auto LinearSystem<dim>::solve(const ErsatzOptions& options, const std::string& name) -> Solution {
  const Operator system = state_->finish();
  std::vector<TrilinosVector> vectors = state_->vectors;
  Solution solution{{},
                    state_->team().sum(state_->fixed_compliance),
                    solve_positive(system, vectors, options, name)};
  for (std::size_t side = 0; side < vectors.size(); ++side) {
    solution.compliance += vectors[side] * state_->vectors[side];
    state_->append_fields(0, vectors[side], solution);
  }
  return solution;
}

template <int dim>
auto LinearSystem<dim>::solve_constrained(LinearSystem& schur, const Regions& closed_parts,
                                          LinearSolver solver, const ErsatzOptions& options,
                                          const std::string& name) -> Solution {
  const bool is_two_phase_flow = n_field_blocks() == 2 && block().n_components > 1;
  const std::size_t most_direct_unknowns =
      dim == 2 ? 500'000 : (is_two_phase_flow ? 20'000 : 100'000);
  const ConstrainedOperator system{state_->finish(), state_->matrices[1], state_->matrices[2],
                                   schur.state_->finish(), schur.state_->vectors[0]};
  std::vector<Index> parts;
  for (const Unknowns<dim>& unknowns : state_->groups[1].blocks)
    for (const Index vertex : unknowns.own_nodes())
      parts.push_back(closed_parts.count > 0 ? closed_parts.of_vertices[vertex] : no_index);
  const ClosedParts closed(std::move(parts), closed_parts.count, system.schur_diagonal,
                           state_->team());
  closed.balance(state_->vectors[1], state_->largest_outflow);

  std::vector<TrilinosVector> vectors = state_->vectors;
  Solution solution{{}, state_->team().sum(state_->fixed_compliance)};
  if (solver == LinearSolver::direct ||
      (solver == LinearSolver::automatic && n_unknowns() <= most_direct_unknowns))
    solve_directly(system, closed.pinned_rows(), vectors[0], vectors[1], state_->team(), name);
  else
    solution.iterations = solve_saddle_point(system, vectors[0], vectors[1], options, name);
  closed.remove_means(vectors[1]);
  for (const int group : {0, 1}) {
    solution.compliance += vectors[group] * state_->vectors[group];
    state_->append_fields(group, vectors[group], solution);
  }
  return solution;
}

template <int dim>
NodalOperator LinearSystem<dim>::nodal_operator() {
  const Operator system = state_->finish();
  return nodal_operator_of(state_->groups[0], system.matrix, state_->vectors[0], state_->fixed,
                           state_);
}

template class LinearSystem<2>;
template class LinearSystem<3>;

}  // namespace isofront
