#include "phases/wall_motion.h"

#include "base/disjoint_sets.h"
#include "base/parallel.h"
#include "geometry/search/point_tree.h"
#include "mesh/closest_on_facet.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/vector.h>

namespace isofront {
namespace {

/// The walls with shared corners. Corners that are far closer than a cell become one node, since
/// their tiny facets would only stiffen the system.
template <int dim>
struct WallMesh {
  WallMesh(const Mesh<dim>& mesh, const Tiling<dim>& tiling, double finest)
      : facets(tiling.walls.size()) {
    std::vector<Point<dim>> corners;
    for (const Wall<dim>& wall : tiling.walls)
      for (const Point<dim>& corner : wall.corners)
        corners.push_back(mesh.periodicity().wrap(corner));
    const PointTree<dim> tree(corners, mesh.periodicity());
    DisjointSets sets(corners.size());
    for (Index c = 0; c < corners.size(); ++c)
      tree.for_points_near(corners[c], 0.0713 * finest,
                           [&](Index other, double) { sets.join(c, other); });
    std::vector<Index> numbers(corners.size(), no_index);
    std::vector<double> counts;
    for (Index c = 0; c < corners.size(); ++c) {
      Index& node = numbers[sets.find(c)];
      if (node == no_index) {
        node = static_cast<Index>(nodes.size());
        nodes.push_back(corners[c]);
        counts.push_back(0);
      }
      nodes[node] += mesh.periodicity().offset(nodes[node], corners[c]) / ++counts[node];
      facets[c / dim][c % dim] = node;
    }
    hold_on_boundary(mesh, tiling.labels, corners, tree);
  }

  void hold_on_boundary(const Mesh<dim>& mesh, const std::vector<Index>& labels,
                        const std::vector<Point<dim>>& corners, const PointTree<dim>& tree) {
    std::vector<FacetCorners<dim>> faces;
    for (const auto [cell, k] : mesh.boundary_faces())
      if (const Cell<dim>& own = mesh.cell(cell);
          mesh.owns_cell(cell) &&
          std::ranges::any_of(own, [&](Index v) { return labels[v] != labels[own[0]]; }))
        faces.push_back(face_of(mesh.corners(cell), k));
    across.resize(nodes.size());
    for (const FacetCorners<dim>& face : mesh.team().joined(std::move(faces))) {
      const double reach = face[0].distance(face[1]) + face[0].distance(face[dim - 1]);
      const Tensor<1, dim> normal = unit(area_vector<dim>(face));
      tree.for_points_near(mesh.periodicity().wrap(face[0]), reach, [&](Index c, double) {
        const Point<dim> x = mesh.periodicity().image_near(corners[c], face[0]);
        // The faces of one curved side count once.
        if (Tensor<2, dim>& held = across[facets[c / dim][c % dim]];
            point_at(face, closest_weights(face, x)).distance(x) < 1e-6 * reach &&
            normal * (held * normal) < 0.75) {
          const Tensor<1, dim> further = unit(normal - held * normal);
          held += dealii::outer_product(further, further);
        }
      });
    }
  }

  std::vector<Point<dim>> nodes;
  std::vector<std::array<Index, dim>> facets;  // For each wall; some have collapsed.
  std::vector<Tensor<2, dim>> across;          // Projects on the normals of the boundary at a node.
};

/// One step of  (M / step + K) d = -K x,  with the stiffness K of the tension and the lumped drag M
/// along the normals, both on the walls at x (after Dziuk 1991, and Barrett, Garcke and Nürnberg
/// 2010). A penalty on each volume that is kept stands for its pressure.
template <int dim>
class TensionStep {
 public:
  using Vectors = std::vector<Tensor<1, dim>>;
  using Flat = dealii::Vector<double>;

  TensionStep(const WallMesh<dim>& mesh, const std::vector<Wall<dim>>& walls,
              const Regions<dim>& regions, const Periodicity<dim>& periodicity,
              const Vectors& shifts, double step)
      : blocks_(mesh.nodes.size()),
        links_(mesh.nodes.size()),
        forces_(mesh.nodes.size()),
        volumes_(regions.keeps_volume.size()) {
    for (std::size_t w = 0; w < walls.size(); ++w) {
      const std::array<Index, dim>& nodes = mesh.facets[w];
      FacetCorners<dim> corners;
      for (int k = 0; k < dim; ++k)
        corners[k] =
            periodicity.image_near(mesh.nodes[nodes[k]], mesh.nodes[nodes[0]]) + shifts[nodes[k]];
      const auto [a, b] = walls[w].sides;
      const double ease =
          step * regions.curvature_coefficient * factor_of(regions.mobilities, a, b);
      if (const double edge =
              corners[0].distance(corners[1]) + corners[0].distance(corners[dim - 1]);
          area_vector<dim>(corners).norm() > 1e-9 * std::pow(edge, dim - 1))
        add_facet(nodes, corners, factor_of(regions.tensions, a, b), ease, {a, b},
                  regions.keeps_volume);
    }
    for (Index node = 0; node < blocks_.size(); ++node) {
      const double size = dealii::trace(blocks_[node]);
      blocks_[node] += size > 0 ? 1e4 * size * mesh.across[node]
                                : Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>());
      inverses_.blocks.push_back(dealii::invert(blocks_[node]));
    }
  }

  /// `gains` are those that the kept volumes are to have.
  Vectors solve(const std::vector<double>& gains) const {
    Flat right_side(dim * blocks_.size());
    for (Index node = 0; node < blocks_.size(); ++node)
      add_to(right_side, node, forces_[node]);
    for (std::size_t phase = 0; phase < volumes_.size(); ++phase)
      push(volumes_[phase], gains[phase], right_side);
    Flat solution(right_side.size());
    // What converges last is the sliding along the walls, which does not change them.
    dealii::IterationNumberControl control(3000, 1e-7 * right_side.l2_norm(), false, false);
    dealii::PrimitiveVectorMemory<Flat> memory;
    dealii::SolverCG<Flat>(control, memory).solve(*this, solution, right_side, inverses_);
    Vectors result(blocks_.size());
    for (Index node = 0; node < result.size(); ++node)
      result[node] = at(solution, node);
    return result;
  }

  void vmult(Flat& result, const Flat& x) const {
    result = 0;
    parallel_for(blocks_.size(), [&](Index node) {
      Tensor<1, dim> sum = blocks_[node] * at(x, node);
      for (const auto& [other, weight] : links_[node])
        sum += weight * at(x, other);
      add_to(result, node, sum);
    });
    for (const Volume& volume : volumes_) {
      double gain = 0;
      for (const auto& [node, area] : volume.areas)
        gain += area * at(x, node);
      push(volume, gain, result);
    }
  }

 private:
  struct Volume {
    std::map<Index, Tensor<1, dim>> areas;  // Its derivatives by the nodes.
    double ease = 0;                        // What it would gain by a unit pressure.
  };

  struct Inverses {
    void vmult(Flat& result, const Flat& x) const {
      result = 0;
      for (Index node = 0; node < blocks.size(); ++node)
        add_to(result, node, blocks[node] * at(x, node));
    }
    std::vector<Tensor<2, dim>> blocks;
  };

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

  static void push(const Volume& volume, double gain, Flat& forces) {
    constexpr double rigidity = 1000;
    for (const auto& [node, area] : volume.areas)
      add_to(forces, node, rigidity * gain / volume.ease * area);
  }

  void add_facet(const std::array<Index, dim>& nodes, const FacetCorners<dim>& corners,
                 double tension, double ease, const std::array<Index, 2>& sides,
                 const std::vector<bool>& keeps_volume) {
    constexpr double sliding_drag = 2e-3;  // Without any, the system would be singular.
    const Tensor<1, dim> area = area_vector<dim>(corners);
    const Tensor<2, dim> identity = dealii::unit_symmetric_tensor<dim>();
    const Tensor<2, dim> along_normal = dealii::outer_product(unit(area), unit(area));
    const auto hats = facet_hat_gradients<dim>(corners);
    for (int i = 0; i < dim; ++i) {
      blocks_[nodes[i]] +=
          area.norm() / dim / ease * (along_normal + sliding_drag * (identity - along_normal));
      forces_[nodes[i]] -= tension * area.norm() * hats[i];
      for (int j = 0; j < dim; ++j)
        if (const double weight = tension * area.norm() * (hats[i] * hats[j]); i == j)
          blocks_[nodes[i]] += weight * identity;
        else
          link(nodes[i], nodes[j]) += weight;
      for (const int side : {0, 1})
        if (sides[side] < keeps_volume.size() && keeps_volume[sides[side]]) {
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

  std::vector<Tensor<2, dim>> blocks_;
  std::vector<std::vector<std::pair<Index, double>>> links_;
  Vectors forces_;
  std::vector<Volume> volumes_;
  Inverses inverses_;
};

}  // namespace

// Twice two half steps, less one whole step, is of second order, and still damps all ripples.
template <int dim>
WallDisplacements<dim> moved_by_tension(const Mesh<dim>& mesh, const Tiling<dim>& tiling,
                                        const Regions<dim>& regions,
                                        const std::vector<double>& wanted, double finest,
                                        double duration) {
  if (tiling.walls.empty())
    return {};
  const WallMesh<dim> walls(mesh, tiling, finest);
  const auto step = [&](const std::vector<Tensor<1, dim>>& shifts, double share) {
    std::vector<double> gains(wanted.size());
    for (std::size_t phase = 0; phase < gains.size(); ++phase)
      gains[phase] = share * (wanted[phase] - tiling.volumes[phase]);
    return TensionStep<dim>(walls, tiling.walls, regions, mesh.periodicity(), shifts,
                            share * duration)
        .solve(gains);
  };
  const std::vector<Tensor<1, dim>> none(walls.nodes.size());
  std::vector<Tensor<1, dim>> whole;
  std::vector<Tensor<1, dim>> first;
  std::vector<Tensor<1, dim>> second;
  parallel_invoke([&] { second = step(first = step(none, 0.5), 0.5); },
                  [&] { whole = step(none, 1); });
  WallDisplacements<dim> result(tiling.walls.size());
  for (std::size_t w = 0; w < result.size(); ++w)
    std::ranges::transform(walls.facets[w], result[w].begin(), [&](Index node) {
      return 2 * (first[node] + second[node]) - whole[node];
    });
  return result;
}

#define ISOFRONT_INSTANTIATE(dim)                                                        \
  template WallDisplacements<dim> moved_by_tension(const Mesh<dim>&, const Tiling<dim>&, \
                                                   const Regions<dim>&,                  \
                                                   const std::vector<double>&, double, double);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
