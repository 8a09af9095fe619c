#include "geometry/front/tense_mesh.h"

#include "base/disjoint_sets.h"
#include "base/parallel.h"
#include "base/sparse_cholesky.h"
#include "base/team_vector.h"
#include "geometry/search/point_tree.h"
#include "mesh/simplex.h"

#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/vector_memory.templates.h>

#include <map>

namespace isofront {
namespace {

/// The system of TenseMesh::step().
template <int dim>
class TensionStep {
 public:
  using Vectors = std::vector<Tensor<1, dim>>;
  using Flat = TeamVector;

  TensionStep(const TenseMesh<dim>& mesh, const Vectors& shifts, double step)
      : share_(mesh.share),
        sliding_drag_(mesh.sliding_drag),
        blocks_(mesh.nodes.size()),
        links_(mesh.nodes.size()),
        forces_(mesh.nodes.size()),
        volumes_(mesh.keeps_volume.size()) {
    for (const auto& [nodes, tension, mobility, sides] : mesh.facets) {
      FacetCorners<dim> corners;
      for (int k = 0; k < dim; ++k)
        corners[k] = mesh.periodicity.image_near(mesh.nodes[nodes[k]], mesh.nodes[nodes[0]]) +
                     shifts[nodes[k]];
      if (const double edge =
              corners[0].distance(corners[1]) + corners[0].distance(corners[dim - 1]);
          area_vector<dim>(corners).norm() > 1e-9 * std::pow(edge, dim - 1))
        add_facet(nodes, corners, tension, step * mobility, sides, mesh.keeps_volume);
    }
    for (Index node = 0; node < blocks_.size(); ++node) {
      // A sliver is so stiff that its drag would be lost in the rounding, and leave a zero pivot.
      constexpr double least_drag = 1e-12;
      const Tensor<2, dim> identity = dealii::unit_symmetric_tensor<dim>();
      const double size = dealii::trace(blocks_[node]);
      blocks_[node] +=
          size > 0 ? size * (1e4 * mesh.across[node] + least_drag * identity) : identity;
    }
    for (const auto& [node, way] : mesh.led_ways)
      for (const auto& [other, weight] : links_[node])
        forces_[other] -= weight * (way - shifts[node]);
    hold_rim();
    std::vector<double> eases(volumes_.size());
    std::ranges::transform(volumes_, eases.begin(), &Volume::ease);
    share_.team().sum_each(eases);
    for (std::size_t phase = 0; phase < volumes_.size(); ++phase)
      volumes_[phase].ease = eases[phase];
  }

  /// `gains` are those that the kept volumes are to have.
  Vectors solve(const std::vector<double>& gains) const {
    Flat right_side(std::vector<double>(dim * blocks_.size()), {});
    right_side.team = share_.team();
    Flat solution = right_side;
    for (Index node = 0; node < blocks_.size(); ++node)
      if (share_.owns(node))
        add_to(right_side, node, forces_[node]);
    push(gains, right_side);
    // On one process, only the kept volumes take iterations, about one each.
    dealii::IterationNumberControl control(3000, 1e-6 * right_side.l2_norm(), false, false);
    dealii::PrimitiveVectorMemory<Flat> memory;
    dealii::SolverCG<Flat>(control, memory)
        .solve(*this, solution, right_side, Preconditioner{share_, {right_side.size(), entries()}});
    Vectors result(blocks_.size());
    for (Index node = 0; node < result.size(); ++node)
      result[node] = at(solution, node);
    return result;
  }

  void vmult(Flat& result, Flat x) const {
    share_.update_ghosts(x, dim);
    std::ranges::fill(result, 0);
    parallel_for(blocks_.size(), [&](Index node) {
      if (!share_.owns(node))
        return;
      Tensor<1, dim> sum = blocks_[node] * at(x, node);
      for (const auto& [other, weight] : links_[node])
        sum += weight * at(x, other);
      add_to(result, node, sum);
    });
    std::vector<double> gains(volumes_.size());
    for (std::size_t phase = 0; phase < gains.size(); ++phase)
      for (const auto& [node, area] : volumes_[phase].areas)
        gains[phase] += area * at(x, node);
    share_.team().sum_each(gains);
    push(gains, result);
  }

 private:
  struct Volume {
    std::map<Index, Tensor<1, dim>> areas;  // Its derivatives by the own nodes.
    double ease = 0;                        // What it would gain by a unit pressure.
  };

  /// Slivers, and the ease of sliding, are too much for anything less than the exact factors.
  /// Those of the members overlap, and add up (additive Schwarz).
  struct Preconditioner {
    void vmult(Flat& result, Flat x) const {
      share.update_ghosts(x, dim);
      if (!x.empty())
        factors.solve({x.begin(), x.size()}, {result.begin(), result.size()});
      share.to_ghosts().add_back(result, dim);
      for (const Index ghost : share.ghosts())
        std::fill_n(&result[dim * ghost], dim, 0);
    }
    const Share& share;
    SparseCholesky factors;
  };

  /// The facets that a member lacks beyond its halo act as springs.
  void hold_rim() {
    std::vector<double> traces(blocks_.size());
    for (Index node = 0; node < blocks_.size(); ++node)
      traces[node] = (share_.owns(node) ? 1 : 2) * dealii::trace(blocks_[node]);
    share_.update_ghosts(traces);
    for (const Index node : share_.ghosts())
      blocks_[node] += std::max(0.0, traces[node] - dealii::trace(blocks_[node])) / dim *
                       Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>());
  }

  /// Those of the matrix, without the kept volumes.
  std::vector<SparseCholesky::Entry> entries() const {
    std::vector<SparseCholesky::Entry> result;
    for (Index node = 0; node < blocks_.size(); ++node)
      for (int d = 0; d < dim; ++d) {
        for (int e = 0; e <= d; ++e)
          result.push_back({dim * node + d, dim * node + e, blocks_[node][d][e]});
        for (const auto& [other, weight] : links_[node])
          if (other <= node)
            result.push_back({dim * node + d, dim * other + d, weight});
      }
    return result;
  }

  static Tensor<1, dim> at(const Flat& vector, Index node) {
    Tensor<1, dim> result;
    for (int d = 0; d < dim; ++d)
      result[d] = vector[dim * node + d];
    return result;
  }

  static void add_to(Flat& vector, Index node, const Tensor<1, dim>& amount) {
    for (int d = 0; d < dim; ++d)
      vector[dim * node + d] += amount[d];
  }

  void push(const std::vector<double>& gains, Flat& forces) const {
    constexpr double rigidity = 1000;
    for (std::size_t phase = 0; phase < volumes_.size(); ++phase)
      for (const auto& [node, area] : volumes_[phase].areas)
        add_to(forces, node, rigidity * gains[phase] / volumes_[phase].ease * area);
  }

  void add_facet(const std::array<Index, dim>& nodes, const FacetCorners<dim>& corners,
                 double tension, double ease, const std::array<Index, 2>& sides,
                 const std::vector<bool>& keeps_volume) {
    const Tensor<1, dim> area = area_vector<dim>(corners);
    const Tensor<2, dim> identity = dealii::unit_symmetric_tensor<dim>();
    const Tensor<2, dim> along_normal = dealii::outer_product(unit(area), unit(area));
    const auto hats = facet_hat_gradients<dim>(corners);
    for (int i = 0; i < dim; ++i) {
      blocks_[nodes[i]] +=
          area.norm() / dim / ease * (along_normal + sliding_drag_ * (identity - along_normal));
      forces_[nodes[i]] -= tension * area.norm() * hats[i];
      for (int j = 0; j < dim; ++j)
        if (const double weight = tension * area.norm() * (hats[i] * hats[j]); i == j)
          blocks_[nodes[i]] += weight * identity;
        else
          link(nodes[i], nodes[j]) += weight;
      for (const int side : {0, 1})
        if (share_.owns(nodes[i]) && sides[side] < keeps_volume.size() &&
            keeps_volume[sides[side]]) {
          volumes_[sides[side]].areas[nodes[i]] += (side == 0 ? 1.0 : -1.0) / dim * area;
          volumes_[sides[side]].ease += ease * area.norm() / dim;
        }
    }
  }

  double& link(Index from, Index to) {
    std::vector<std::pair<Index, double>>& own = links_[from];
    const auto found = std::ranges::find(own, to, &std::pair<Index, double>::first);
    return (found == own.end() ? own.emplace_back(to, 0) : *found).second;
  }

  const Share& share_;
  double sliding_drag_;
  std::vector<Tensor<2, dim>> blocks_;
  std::vector<std::vector<std::pair<Index, double>>> links_;
  Vectors forces_;
  std::vector<Volume> volumes_;
};

}  // namespace

template <int dim>
std::vector<Index> TenseMesh<dim>::weld(const std::vector<Point<dim>>& points, double cell) {
  const PointTree<dim> tree(points, periodicity);
  DisjointSets sets(points.size());
  for (Index p = 0; p < points.size(); ++p)
    tree.for_points_near(points[p], weld_reach * cell,
                         [&](Index other, double) { sets.join(p, other); });
  std::vector<Index> of_set(points.size(), no_index);
  std::vector<Index> result(points.size());
  std::vector<double> counts;
  for (Index p = 0; p < points.size(); ++p) {
    Index& node = of_set[sets.find(p)];
    if (node == no_index) {
      node = static_cast<Index>(nodes.size());
      nodes.push_back(points[p]);
      counts.push_back(0);
    }
    nodes[node] += periodicity.offset(nodes[node], points[p]) / ++counts[node];
    result[p] = node;
  }
  across.resize(nodes.size());
  return result;
}

template <int dim>
void TenseMesh<dim>::hold(Index node, const Tensor<1, dim>& normal) {
  if (const Tensor<1, dim> further = normal - across[node] * normal; further.norm() > 0.5)
    across[node] += dealii::outer_product(unit(further), unit(further));
}

template <int dim>
void TenseMesh<dim>::lead(Index node, const Tensor<1, dim>& way) {
  across[node] = dealii::unit_symmetric_tensor<dim>();
  led_ways[node] = way;
}

template <int dim>
std::vector<Tensor<1, dim>> TenseMesh<dim>::step(const std::vector<Tensor<1, dim>>& shifts,
                                                 double duration,
                                                 const std::vector<double>& gains) const {
  std::vector<Tensor<1, dim>> ways = TensionStep<dim>(*this, shifts, duration).solve(gains);
  for (Index node = 0; node < ways.size(); ++node)
    ways[node] -= across[node] * ways[node];
  for (const auto& [node, way] : led_ways)
    ways[node] = way - shifts[node];
  share.update_ghosts(ways);
  return ways;
}

template struct TenseMesh<2>;
template struct TenseMesh<3>;

}  // namespace isofront
