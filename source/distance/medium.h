#pragma once

#include <isofront/distance/arrival_time.h>

#include "distance/marching_mesh.h"

#include <unordered_map>

namespace isofront {

/// How long a way takes, in the cells of a domain. Both arguments must outlive it.
template <int dim, int spacedim>
class Medium {
 public:
  using Vector = Tensor<1, spacedim>;
  using Slowness = std::array<double, dim + 1>;

  enum class Kind : std::uint8_t {
    smooth,
    bordering,  ///< Smooth inside, but with another material at a face or a corner.
    rough       ///< Ways through it must be sampled.
  };

  /// Throws InputError for a negative speed, a metric that is not positive definite, or too fast a
  /// drift.
  Medium(const MarchingMesh<dim, spacedim>& domain, const ArrivalProblem<spacedim>& problem);

  Norm norm() const { return problem_.norm; }
  bool has_jumps() const { return problem_.speed_has_jumps; }
  bool has_metric() const { return !metrics_.empty(); }
  Kind kind(Index cell) const { return kinds_.empty() ? Kind::smooth : kinds_[cell]; }

  /// The inverse speed at the corners of a cell, as seen from inside it. Infinite in a wall.
  Slowness slowness(Index cell) const;

  /// The same at a vertex whose cells are all smooth.
  double slowness_of(Index vertex) const { return slowness_[vertex]; }

  const Tensor<2, spacedim>& metric(Index vertex) const { return metrics_[vertex]; }

  /// The time of a way at unit speed, with the metric of a vertex.
  double length(Index vertex, const Vector& way) const {
    if (norm() != Norm::euclidean)
      return dual_length(way);
    return std::sqrt(has_metric() ? way * (metrics_[vertex] * way) : way.norm_square());
  }

  /// A drift adds  slowness lean . way  to the time of a way, and is part of the metric.
  bool has_drift() const { return !leans_.empty(); }
  Vector lean(Index vertex) const { return has_drift() ? leans_[vertex] : Vector(); }

  /// That part of the gradient of the time.
  Vector tilt(Index vertex) const {
    return has_drift() && std::isfinite(slowness_[vertex]) ? slowness_[vertex] * leans_[vertex]
                                                           : Vector();
  }

  /// The length of the shortest way across a unit gap between planes with this normal.
  double length_across(Index vertex, const Vector& normal) const;

  /// Whether a point is within a few sizes of `cell` from its corner `vertex`.
  bool is_next_to(const Point<spacedim>& point, Index cell, Index vertex) const;

  /// The mean slowness on a straight way, by sampling.
  double mean_slowness(const Point<spacedim>& from, const Vector& way) const;

 private:
  std::vector<double> slowness_at(std::span<const Point<spacedim>> points) const;
  double dual_length(const Vector& way) const;
  void add_drift();
  void classify_cells();

  const MarchingMesh<dim, spacedim>& domain_;
  const ArrivalProblem<spacedim>& problem_;
  std::vector<double> slowness_;
  std::vector<Tensor<2, spacedim>> metrics_;
  std::vector<Vector> leans_;
  std::vector<Kind> kinds_;
  std::unordered_map<Index, Slowness> own_slowness_;  // Of the cells that are not smooth.
};

}  // namespace isofront
