#pragma once

#include "evolution/characteristics/flow_step_control.h"
#include "evolution/characteristics/rays.h"

namespace isofront {

/// Test particles on a front, with which a long step is tried: the ends of the cut edges for a
/// velocity, and rays from the points for a normal speed.
template <int dim>
class Probes {
 public:
  /// How much of its limits a step uses, and where it uses most.
  struct Load {
    double share = 0;
    Point<dim> place{};
    StepLimit limit = StepLimit::travel;
  };

  /// Where the probes are after a step.
  struct Ends {
    std::vector<Point<dim>> vertices;
    std::vector<Ray<dim>> rays;
  };

  /// With `is_fixed`, only the limits count without which a step would fail.
  Probes(const TransportSetup<dim>& setup, const Mesh<dim>& mesh, const Front<dim>& front,
         bool is_convex, bool is_fixed, StepReach reach);

  Ends start() const { return {points_, rays_}; }
  Ends carried(double from, double to, int substeps) const;

  /// The largest distance between two sets of places, in cells.
  double cells_between(const Ends& a, const Ends& b) const;
  double longest_way(const Ends& ends) const;

  double greatest_speed(double time) const;

  /// Of unit time at the speeds of `time`. Unlike a displacement, this sees a closed path.
  Load load_of_speeds(double time) const;

  /// Of a step, with the most by which a ray leaves its straight line sideways, in cells.
  std::pair<Load, double> load_of(const Ends& ends, double from, double to, int substeps) const;

  /// The own cut edges that were tried, and the places of their crossings.
  std::vector<Index> edges() const;
  std::vector<Point<dim>> crossings(const Ends& ends) const;

 private:
  /// The probes at the ends of a cut edge, and where the front crosses between them.
  struct Pair {
    Index edge;
    Index inside;
    Index outside;
  };

  /// Where a probe started.
  struct Site {
    Index vertex;
    double size;
    double radius;  // Of its body.
    double clearance =
        std::numeric_limits<double>::infinity();  // From walls that it must not pass.
  };

  void place_on_vertices(std::span<const double> radii);
  void place_rays(std::span<const double> radii);
  std::vector<Point<dim>> ray_starts() const;
  Load load_of_travel(const Site& site, const Tensor<1, dim>& travel) const;
  Load load_of_stretching(const std::vector<Point<dim>>& ends) const;
  Load load_of_fans(const std::vector<Ray<dim>>& ends, std::span<const double> speeds) const;

  template <typename Term>
  Load heaviest(std::size_t n, const Term& term) const;

  const TransportSetup<dim>& setup_;
  const Mesh<dim>& mesh_;
  const Front<dim>& front_;
  bool is_fixed_;
  StepReach reach_;
  std::vector<Pair> pairs_;
  std::vector<Point<dim>> points_;
  std::vector<Site> sites_;
  std::vector<Ray<dim>> rays_;
  std::vector<Site> ray_sites_;
};

}  // namespace isofront
