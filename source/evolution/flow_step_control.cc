#include "evolution/flow_step_control.h"

#include <isofront/base/errors.h>
#include <isofront/geometry/integrals.h>

#include "base/sampling.h"
#include "evolution/flow.h"

namespace isofront {
namespace {

/// The cut edges of a front, as test particles.
template <int dim>
class Probes {
 public:
  /// How much of its limits a step uses, and where it uses most.
  struct Load {
    double share = 0;
    Point<dim> place{};
  };

  Probes(const TransportSetup<dim>& setup, const Mesh<dim>& mesh, const Front<dim>& front)
      : setup_(setup), mesh_(mesh), front_(front), radius_(equivalent_radius(front)) {
    if (setup.motion.normal_speed)
      place_with_rays();
    else
      place_on_vertices();
    points_.resize(vertices_.size());
    sizes_.resize(vertices_.size());
    parallel_for(vertices_.size(), [&](Index probe) {
      points_[probe] = mesh.point(vertices_[probe]);
      sizes_[probe] = mesh.size_at(vertices_[probe]);
    });
  }

  const std::vector<Index>& edges() const { return edges_; }

  double greatest_speed(double time) const {
    const auto at_probes = velocities(time);
    return front_.team.max(
        parallel_max(at_probes.size(), [&](Index row) { return at_probes[row].norm(); }));
  }

  std::vector<Point<dim>> carried(double time, double step, int substeps) const {
    std::vector<Ray<dim>> rays = rays_;
    return Flow<dim>(mesh_, setup_.motion, time, time + step, substeps).carry(points_, rays);
  }

  std::vector<Tensor<1, dim>> velocities(double time) const {
    std::vector<Tensor<1, dim>> result = sample<dim>(setup_.motion.velocity, points_, time);
    const std::vector<double> speeds = sample<dim>(setup_.motion.normal_speed, points_, time);
    for (std::size_t probe = 0; probe < rays_.size(); ++probe)
      result[probe] += speeds[probe] * rays_[probe].direction;
    return result;
  }

  /// The largest distance between two sets of places of the probes, in cells.
  double cells_between(const std::vector<Point<dim>>& a, const std::vector<Point<dim>>& b) const {
    return front_.team.max(
        parallel_max(a.size(), [&](Index row) { return a[row].distance(b[row]) / sizes_[row]; }));
  }
  double cells_to(const std::vector<Point<dim>>& ends) const {
    return cells_between(points_, ends);
  }

  /// Of unit time at the speeds of `time`. Unlike a displacement, this sees a closed path.
  Load load_of_speeds(double time) const {
    const auto at_probes = velocities(time);
    return heaviest(points_.size(), [&](Index row) {
      return Load{travel_share(row, at_probes[row]), points_[row]};
    });
  }

  /// Stretching is limited so that the new cut edges come from within the old band.
  Load load_of(const std::vector<Point<dim>>& ends) const {
    constexpr double most_stretch = 2;
    return heaviest(pairs_.size(), [&](Index e) {
      const auto [a, b, fraction] = pairs_[e];
      const double stretch =
          offset(ends[a], ends[b]).norm() / offset(points_[a], points_[b]).norm();
      return Load{
          std::max({std::abs(std::log(stretch) / std::log(most_stretch)),
                    travel_share(a, ends[a] - points_[a]), travel_share(b, ends[b] - points_[b])}),
          points_[a]};
    });
  }

  std::vector<Point<dim>> crossings(const std::vector<Point<dim>>& ends) const {
    std::vector<Point<dim>> markers;
    markers.reserve(pairs_.size());
    for (const auto& [a, b, fraction] : pairs_)
      markers.push_back(mesh_.periodicity().wrap(ends[a] + fraction * offset(ends[a], ends[b])));
    return markers;
  }

 private:
  /// The probes at the ends of a cut edge, and where the front crosses between them.
  struct Pair {
    Index inside;
    Index outside;
    double fraction;
  };

  void place_on_vertices() {
    std::vector<Index> probes(mesh_.n_vertices(), no_index);
    const auto probe_at = [&](Index vertex) {
      if (probes[vertex] == no_index) {
        probes[vertex] = static_cast<Index>(vertices_.size());
        vertices_.push_back(vertex);
      }
      return probes[vertex];
    };
    for (Index e = 0; e < front_.cut_edges.size(); ++e)
      if (const CutEdge& edge = front_.cut_edges[e]; mesh_.owns(edge.inside)) {
        edges_.push_back(e);
        pairs_.push_back({probe_at(edge.inside), probe_at(edge.outside), edge.fraction});
      }
  }

  // Both ends of an edge take the same normal, so that a corner does not count as stretching.
  void place_with_rays() {
    for (Index i = 0, p = front_.own_points.first; i < front_.own_points.size; ++i, ++p) {
      const CutEdge& edge = front_.edge_of(p);
      edges_.push_back(front_.point_edges[p]);
      pairs_.push_back({2 * i, 2 * i + 1, edge.fraction});
      vertices_.insert(vertices_.end(), {edge.inside, edge.outside});
      rays_.insert(rays_.end(), 2, {front_.normals[p]});
    }
  }

  Tensor<1, dim> offset(const Point<dim>& from, const Point<dim>& to) const {
    return mesh_.periodicity().offset(from, to);
  }

  // A front moves by at most its own radius, unless the user chose this scheme and a number of
  // cells. Paths know nothing of masks, and do not bend at a jump of the speed.
  double cells_per_step(Index row) const {
    constexpr double fewest_cells = 4;
    constexpr double most_cells = 64;
    const Motion<dim>& motion = setup_.motion;
    double cells = std::clamp(radius_ / sizes_[row], fewest_cells, most_cells);
    if (motion.mask || motion.source || motion.speed_has_jumps)
      cells = 1;
    else if (setup_.level_set.scheme == Scheme::semi_lagrangian && std::isfinite(setup_.time.cfl))
      cells = most_cells;
    return std::min(setup_.time.cfl, cells);
  }

  template <typename Term>
  Load heaviest(std::size_t n, const Term& term) const {
    const auto heavier = [](const Load& a, const Load& b) { return b.share > a.share ? b : a; };
    return front_.team.reduce(parallel_reduce(n, Load{}, term, heavier), heavier);
  }

  // Where a front flows in across the boundary, no marker foretells its new part, which must
  // therefore stay within the fine cells.
  double travel_share(Index row, const Tensor<1, dim>& travel) const {
    constexpr double most_inflow = 2;
    double share = travel.norm() / cells_per_step(row);
    if (const Index vertex = vertices_[row]; mesh_.is_on_boundary(vertex))
      share = std::max(share, -(travel * mesh_.boundary_normal(vertex)) / most_inflow);
    return share / sizes_[row];
  }

  const TransportSetup<dim>& setup_;
  const Mesh<dim>& mesh_;
  const Front<dim>& front_;
  std::vector<Index> vertices_;
  std::vector<Index> edges_;
  std::vector<Pair> pairs_;
  std::vector<Ray<dim>> rays_;  // Empty without a normal speed.
  std::vector<Point<dim>> points_;
  std::vector<double> sizes_;
  double radius_;
};

/// How well paths must be known, in cells: to about the error of interpolating phi once, which goes
/// with the cube of the angle by which the front turns within a cell.
template <int dim>
double path_tolerance(const TransportSetup<dim>& setup, const Front<dim>& front) {
  // A field of finite elements has kinks, and more error than one substep across part of a cell.
  if (setup.motion.is_coupled && setup.time.cfl <= 1)
    return 1e-3;
  const double turn = parallel_max(front.facets.size(), [&](Index f) {
    return (front.normals[front.facets[f][0]] - front.normals[front.facets[f][1]]).norm();
  });
  return std::clamp(0.01 * turn * turn * turn, 1e-6, 1e-4);
}

/// Raises `substeps` until doubling them hardly changes the paths, and returns the paths' ends.
/// A velocity with a jump never gets there, and is followed in small parts of a cell.
template <int dim>
std::vector<Point<dim>> converge(const Probes<dim>& probes, double time, double step,
                                 double tolerance, int least, int& substeps) {
  std::vector<Point<dim>> ends = probes.carried(time, step, substeps);
  const double cells = std::min(probes.cells_to(ends), 100.0);
  // The trial reads the velocity at least every four cells, lest it skip a narrow feature.
  least = std::max(least, static_cast<int>(std::ceil(cells / 16)));
  if (substeps < least)
    ends = probes.carried(time, step, substeps = least);
  const int most = std::max(8 * least, static_cast<int>(4 * cells) + 8);
  for (;;) {
    std::vector<Point<dim>> finer = probes.carried(time, step, 2 * substeps);
    const double error = probes.cells_between(ends, finer);
    if (error <= tolerance || substeps >= most) {
      const double enough = std::ceil(substeps * std::pow(error / tolerance, 0.25));
      substeps = static_cast<int>(std::clamp<double>(enough, least, most));
      return finer;
    }
    substeps *= 2;
    ends = std::move(finer);
  }
}

}  // namespace

template <int dim>
FlowStep<dim> FlowStepControl<dim>::next(const TransportSetup<dim>& setup, const Mesh<dim>& mesh,
                                         const Front<dim>& front, double time, double until,
                                         double largest) {
  largest = std::min(largest, setup.time.largest_step);
  if (front.empty())
    return {{fitted_step(until - time, largest), 1}, {}, {}};
  const Probes<dim> probes(setup, mesh, front);
  auto load = probes.load_of_speeds(time);
  largest = std::min({largest, proposal_, 1 / load.share});
  // A motion that varies in time is read at least 400 times in a run, so that no phase is missed.
  const double longest_substep =
      setup.motion.depends_on_time ? setup.time.end / 200 : setup.time.end;
  largest = std::min(largest, 20 * longest_substep);
  const double tolerance = path_tolerance(setup, front);
  for (;;) {
    if (guard_.has_stalled(time, largest, setup.time.end))
      throw RunError(StallGuard::complaint(largest, probes.greatest_speed(time), load.place));
    const double step = fitted_step(until - time, largest);
    const std::vector<Point<dim>> ends =
        converge(probes, time, step, tolerance, static_cast<int>(std::ceil(step / longest_substep)),
                 substeps_);
    load = probes.load_of(ends);
    if (load.share <= 1 + 1e-6) {
      proposal_ = std::min(2 * largest, 0.95 * step / load.share);
      return {{step, substeps_}, probes.edges(), probes.crossings(ends)};
    }
    largest = step * std::clamp(0.9 / load.share, 0.1, 0.9);
  }
}

template class FlowStepControl<2>;
template class FlowStepControl<3>;

}  // namespace isofront
