#include "fields/bulk_diffusion.h"

#include "base/sampling.h"
#include "fem/boundary_conditions.h"
#include "fem/ghost_penalty.h"
#include "geometry/front/front_share.h"

namespace isofront {
namespace {

/// The front is joined by Nitsche's method. Its terms are integrated at the corners of the facets,
/// which is exact for those that make it consistent.
template <int dim>
class BulkForm {
 public:
  using Local = typename LinearSystem<dim>::Local;
  using Inputs = typename BulkDiffusion<dim>::Inputs;
  static constexpr int n = dim + 1;

  BulkForm(Sites<dim>& sites, const Inputs& inputs)
      : sites_(sites), mesh_(sites.mesh()), in_(inputs), sides_(inputs.plan.sides) {
    std::array<double, 4> sums{};
    for (std::size_t b = 0; b < sides_.size(); ++b) {
      const Site<dim>& site = *(cells_[b] = &sites.at({Place<dim>::Kind::cells, sides_[b]}));
      firsts_[b].assign(mesh_.n_cells(), no_index);
      for (std::size_t i = site.size(); i-- > 0;)
        firsts_[b][site.origins[i]] = static_cast<Index>(i);
      for (std::size_t i = 0; i < site.size(); ++i)
        if (sites.cells.side(site.origins[i]) == Side::cut) {
          sums[2 * b] += in_.diffusivities[b][i];
          ++sums[2 * b + 1];
        }
      if (in_.plan.options.is_steady && sites.scene.motion.velocity) {
        std::vector<Point<dim>> points(site.size());
        std::ranges::transform(site.states, points.begin(), &FrontState<dim>::point);
        velocities_[b] =
            sample<dim>(sites.scene.motion.velocity_in_bulk(), points, sites.scene.time);
      }
    }
    mesh_.team().sum_each(sums);
    const double inner = sums[0] / std::max(1.0, sums[1]);
    const double outer = sums[2] / std::max(1.0, sums[3]);
    if (sides_.size() == 2)
      inner_part_ = inner + outer > 0 ? inner / (inner + outer) : 0.5;
    for (Index f = sites.front().own_facets.size; f-- > 0;)
      first_facets_[sites.front().facet_cells[sites.front().own_facets[f]]] =
          sites.front().own_facets[f];
  }

  double inner_part() const { return inner_part_; }

  double diffusivity(std::size_t block, Index cell) const {
    return firsts_[block][cell] == no_index ? 0 : in_.diffusivities[block][firsts_[block][cell]];
  }

  void add_cell(Index cell, Local& local) const {
    const CellMap<dim> map(mesh_, cell);
    for (std::size_t b = 0; b < sides_.size(); ++b)
      if (firsts_[b][cell] != no_index)
        add_side(b, cell, map, local);
    if (!in_.plan.front_value && sides_.size() == 1)
      return;
    for_corners(cell, [&](const Corner& corner) {
      if (in_.plan.front_value)
        for (std::size_t b = 0; b < sides_.size(); ++b)
          add_nitsche(corner, map, {b == 0 ? 1.0 : 0.0, b == 1 ? 1.0 : 0.0},
                      {b == 0 ? outward(0) : 0.0, b == 1 ? outward(1) : 0.0}, local);
      else  // The mean of the two fluxes leans to the worse conductor.
        add_nitsche(corner, map, {1, -1}, {1 - inner_part_, inner_part_}, local);
    });
  }

  void add_pair(std::size_t block, const CellPair& pair, Local& local) const {
    const double inertia = in_.plan.options.is_steady ? 0 : 0.05 * in_.tie;
    const auto factors = [&](const CellValues<dim>& values, double h_square) {
      return std::vector(values.size(),
                         0.2 * in_.factor * diffusivity(block, pair[0]) / h_square + inertia);
    };
    add_ghost_penalty(sites_.cells, pair, 1, factors, local);
  }

  /// What leaves a side is  -D du/dn + penalty (u - g).  At a point it is the mean over its facets.
  void find_flux(SparseRows& rows, std::vector<double>& penalties) const {
    const Site<dim>& site = sites_.on_front();
    std::vector<std::map<Index, double>> entries(site.size());
    penalties.assign(site.size(), 0);
    for (const auto& first : first_facets_) {
      const CellMap<dim> map(mesh_, first.first);
      for_corners(first.first, [&](const Corner& corner) {
        const Index p = site.numbers[corner.point];
        for (std::size_t b = 0; b < sides_.size() && corner.weight > 0; ++b) {
          const double share =
              in_.plan.outward() * corner.weight / site.weights[p] * diffusivity(b, corner.cell);
          penalties[p] += share * penalty(map);
          for (int k = 0; k < n; ++k)
            entries[p][b * mesh_.n_vertices() + mesh_.cell(corner.cell)[k]] +=
                share *
                (penalty(map) * corner.hats[k] - outward(b) * (map.hats[k] * corner.normal));
        }
      });
    }
    for (const auto& row : entries) {
      for (const auto& [column, weight] : row)
        rows.add(column, weight);
      rows.close_row();
    }
  }

 private:
  struct Corner {
    Index cell;
    Index point;
    double weight;
    Tensor<1, dim> normal;
    std::array<double, n> hats;
  };

  static double penalty(const CellMap<dim>& map) { return 5.0 * dim / map.lowest_altitude(); }
  double outward(std::size_t block) const { return sides_[block] == Side::inside ? 1 : -1; }

  template <typename Visit>
  void for_corners(Index cell, const Visit& visit) const {
    const Front<dim>& front = sites_.front();
    const auto first = first_facets_.find(cell);
    if (first == first_facets_.end())
      return;
    for (Index f = first->second; front.own_facets.contains(f) && front.facet_cells[f] == cell;
         ++f) {
      const Tensor<1, dim> area = outward_measure(front, f);
      for (const Index p : front.facets[f]) {
        Corner corner{cell, p, area.norm() / dim, unit(area), {}};
        const CutEdge& edge = front.edge_of(p);
        for (int k = 0; k < n; ++k) {
          const Index vertex = mesh_.cell(cell)[k];
          corner.hats[k] = (vertex == edge.inside ? 1 - edge.fraction : 0) +
                           (vertex == edge.outside ? edge.fraction : 0);
        }
        visit(corner);
      }
    }
  }

  // With [v] the sum of the blocks' values by `signs`, and {v} that of their D dv/dn by `parts`:
  //   penalty [u][v] - {u}[v] - [u]{v}.
  void add_nitsche(const Corner& corner, const CellMap<dim>& map,
                   const std::array<double, 2>& signs, const std::array<double, 2>& parts,
                   Local& local) const {
    std::array<double, 2 * std::size_t{n}> jumps{};
    std::array<double, 2 * std::size_t{n}> fluxes{};
    double mean = 0;
    for (std::size_t b = 0; b < sides_.size(); ++b) {
      const double own = parts[b] * diffusivity(b, corner.cell);
      mean += std::abs(own);
      for (int k = 0; k < n; ++k) {
        jumps[b * n + k] = signs[b] * corner.hats[k];
        fluxes[b * n + k] = own * (map.hats[k] * corner.normal);
      }
    }
    const double stiffness = mean * penalty(map);
    for (int i = 0; i < local.size; ++i)
      for (int j = 0; j < local.size; ++j)
        local(i, j) += in_.factor * corner.weight *
                       ((stiffness * jumps[i] - fluxes[i]) * jumps[j] - jumps[i] * fluxes[j]);
  }

  /// Whether a side is a single vertex here. Such a body may shrink to nothing, which would leave a
  /// steady field without any equation.
  bool is_speck(Side side, Index cell) const {
    const auto is_on = [&](Index vertex) { return sites_.is_on(side, vertex); };
    return std::ranges::none_of(mesh_.cell(cell), [&](Index vertex) {
      return is_on(vertex) && std::ranges::any_of(mesh_.neighbours(vertex), is_on);
    });
  }

  void add_side(std::size_t b, Index cell, const CellMap<dim>& map, Local& local) const {
    constexpr double least_mass = 1e-12;  // Holds a vertex that nothing else reaches.
    const Site<dim>& site = *cells_[b];
    const int first = static_cast<int>(b) * n;
    double conduction = 0;
    std::array<double, n> masses;
    masses.fill(least_mass * map.measure());
    if (in_.plan.options.is_steady && is_speck(sides_[b], cell))
      for (int i = 0; i < n; ++i) {
        const double hold = 1e-6 * map.measure() * diffusivity(b, cell) * map.hats[i].norm_square();
        local(first + i, first + i) += hold;
        local.load[first + i] += hold * in_.known[b * mesh_.n_vertices() + mesh_.cell(cell)[i]];
      }
    for (Index q = firsts_[b][cell]; q < site.size() && site.origins[q] == cell; ++q) {
      conduction += site.weights[q] * in_.diffusivities[b][q];
      for (int i = 0; i < n; ++i)
        masses[i] += site.weights[q] * site.vertices[q][i].weight;
      if (!velocities_[b].empty())
        add_advection(b, q, map, local);
    }
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j)
        local(first + i, first + j) += in_.factor * conduction * (map.hats[i] * map.hats[j]);
      if (!in_.plan.options.is_steady) {
        local(first + i, first + i) += masses[i];
        local.load[first + i] +=
            masses[i] * in_.known[b * mesh_.n_vertices() + mesh_.cell(cell)[i]];
      }
    }
  }

  // For a steady field. Diffusion along the streamlines is added where a cell's Peclet number
  // exceeds 1.
  void add_advection(std::size_t b, Index q, const CellMap<dim>& map, Local& local) const {
    const Site<dim>& site = *cells_[b];
    const Tensor<1, dim>& velocity = velocities_[b][q];
    std::array<double, n> slopes{};
    double pace = 0;  // Twice the speed over the length of the cell along it.
    for (int k = 0; k < n; ++k)
      pace += std::abs(slopes[k] = velocity * map.hats[k]);
    if (pace == 0)
      return;
    const double upwinding =
        std::max(0.0, 1 / pace - in_.diffusivities[b][q] / velocity.norm_square());
    const int first = static_cast<int>(b) * n;
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        local(first + i, first + j) +=
            site.weights[q] * (site.vertices[q][i].weight + upwinding * slopes[i]) * slopes[j];
  }

  Sites<dim>& sites_;
  const Mesh<dim>& mesh_;
  const Inputs& in_;
  const std::vector<Side>& sides_;
  std::array<const Site<dim>*, 2> cells_{};
  std::array<std::vector<Index>, 2> firsts_;  // The first point of each cell in its site.
  std::array<std::vector<Tensor<1, dim>>, 2> velocities_;
  std::map<Index, Index> first_facets_;  // Of each cut cell.
  double inner_part_ = 1;
};

}  // namespace

template <int dim>
BulkDiffusion<dim>::BulkDiffusion(Sites<dim>& sites, const Inputs& inputs) {
  using Local = typename LinearSystem<dim>::Local;
  const PlannedField<dim>& plan = inputs.plan;
  const BulkForm<dim> form(sites, inputs);
  std::vector<Block> blocks;
  for (const Side side : plan.sides)
    blocks.push_back({1, 1, support_of(side), false, ghost_pairs(sites.cells, side)});
  LinearSystem<dim> system(sites.cells, std::move(blocks));

  std::vector<BoundaryCondition<dim>> conditions;
  for (const FieldBoundary<dim>& boundary : plan.options.boundaries)
    if (boundary.value)
      conditions.push_back(
          {.entities = boundary.entities, .components = {boundary.value}, .where = boundary.where});
  const double time = sites.scene.time;
  const double step = sites.scene.taken.length;
  fix_values(sites.cells, conditions,
             {.domain = plan.sides.size() == 2 ? Side::both : plan.sides[0],
              .time = step > 0 ? time_within(time - step, time, 1) : time},
             true, system);
  system.finish_fixing();

  system.assemble([&](Index cell, Local& local) { form.add_cell(cell, local); });
  for (std::size_t b = 0; b < plan.sides.size(); ++b) {
    system.assemble_pairs(
        b, [&](const CellPair& pair, Local& local) { form.add_pair(b, pair, local); });
    stiffness = std::max(
        stiffness, parallel_max(sites.mesh().n_cells(), [&](Index cell) {
          const double own = form.diffusivity(b, cell);
          return own == 0 ? 0
                          : inputs.factor * own /
                                std::pow(CellMap<dim>(sites.mesh(), cell).lowest_altitude(), 2);
        }));
  }
  stiffness = sites.team().max(stiffness);
  matrix.emplace(system.nodal_operator());
  inner_part = form.inner_part();
  if (plan.front_value)
    form.find_flux(flux_rows, flux_penalties);
}

template struct BulkDiffusion<2>;
template struct BulkDiffusion<3>;

}  // namespace isofront
