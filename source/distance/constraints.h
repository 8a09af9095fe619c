#pragma once

#include "geometry/search/front_locator.h"
#include "mesh/band.h"

#include <optional>

namespace isofront {

/// Masks and sources, as bounds on phi from their signed distances (Sethian 1995, 14.1).
template <int dim>
class Constraints {
 public:
  /// For a phi with this `slope`.
  Constraints(ScalarFunction<dim> mask, ScalarFunction<dim> source, double slope)
      : mask_(std::move(mask)), source_(std::move(source)), slope_(slope) {}

  bool empty() const { return !time_ || (!mask_ && !source_); }

  /// Reads the regions at another time, from the next set_band() on. With none, they bound nothing.
  void set_time(std::optional<double> time) {
    time_ = time;
    mesh_identity_.reset();
  }

  /// Whether the inside holds a vertex with this phi, once it is bounded. After set_band().
  bool is_inside(Index vertex, double phi) const {
    return (phi < 0 || (held_ && held_->holds(vertex))) && !(masked_ && masked_->holds(vertex));
  }

  /// About how many cells the outlines cross until a later time, at most. After set_band().
  double travel_until(const Mesh<dim>& mesh, double time) const;

  void set_band(const Mesh<dim>& mesh, const Band& band);

  double bounded(Index row, double phi) const {
    return empty() ? phi : std::max(lowest_[row], std::min(phi, highest_[row]));
  }

  /// Bounds a field that is given by vertex.
  void apply(const Band& band, std::span<double> phi) const;

  /// Whether a front on this edge is kept from moving at this normal speed.
  bool holds(const Mesh<dim>& mesh, const Band& band, const CutEdge& edge, double speed) const;

 private:
  /// Where a function is negative, with its outline on the edges of a mesh.
  class Region {
   public:
    Region(const Mesh<dim>& mesh, const ScalarFunction<dim>& function, double time);
    bool holds(Index vertex) const { return values_[vertex] < 0; }
    double signed_distance(const Mesh<dim>& mesh, Index vertex) const;

   private:
    std::vector<double> values_;
    Front<dim> outline_;
    std::optional<FrontLocator<dim>> locator_;
  };

  ScalarFunction<dim> mask_;
  ScalarFunction<dim> source_;
  double slope_;
  std::optional<double> time_ = 0;
  std::optional<std::uint64_t> mesh_identity_;  // Of the mesh on which the outlines lie.
  std::optional<Region> masked_;
  std::optional<Region> held_;
  std::vector<double> lowest_;  // By row.
  std::vector<double> highest_;
};

}  // namespace isofront
