#pragma once

#include <isofront/phases/phase_simulation.h>

#include "phases/cycle_map.h"

namespace isofront {

/// How regions move from one redistancing to the next. Each starts from its signed distance, on a
/// band of its own. That is carried by the velocity and by what tension does to the walls, and
/// lowered by its speed. The lowest function then holds each place.
template <int dim>
class RegionCycle {
 public:
  RegionCycle() = default;

  /// `kept_volumes` are those of the phases that keep theirs.
  RegionCycle(const Mesh<dim>& mesh, const Tiling<dim>& start, const Regions<dim>& regions,
              const std::vector<double>& kept_volumes, double time, const TimeOptions& options);

  double length() const { return length_; }
  std::size_t own_rows() const { return own_rows_; }

  /// After a `share` of the cycle, given the labels at its start.
  Tiling<dim> tiling(const Mesh<dim>& mesh, const StarWeights<dim>& stars,
                     std::vector<Index> labels, double share) const;

  /// Of the walls of the tiling at the end. They are then exact to third order, so the next cycle
  /// starts where this one has ended, also beside a junction or another wall. The members of
  /// `team` must have the same walls, and share the work.
  void measure_sags(std::vector<Wall<dim>>& walls, const Team& team) const;

 private:
  /// Without the band's table of rows, which is as large as the mesh.
  struct Function {
    std::vector<Index> vertices;
    std::vector<double> distances;
    std::vector<double> changes;
  };

  std::vector<Function> functions_;
  std::shared_ptr<const CycleMap<dim>> map_;
  bool has_tension_ = false;
  std::map<std::pair<Index, Index>, double> tensions_;
  double finest_ = 0;
  double length_ = 0;
  std::size_t own_rows_ = 0;
};

}  // namespace isofront
