#pragma once

#include "phases/moving_phases.h"
#include "phases/region_cycle.h"

namespace isofront {

/// Moves Regions, cycle after cycle. The cycles depend on the mesh alone, and steps only look into
/// them. So short steps bring no more redistancings, whose errors would pile up.
template <int dim>
class MovingRegions final : public MovingPhases<dim> {
 public:
  MovingRegions(Mesh<dim> whole, const PhaseProblem<dim>& problem, StageSeconds& seconds);
  MovingRegions(const Archive& saved, double time, const PhaseProblem<dim>& problem,
                StageSeconds& seconds);

  using MovingPhases<dim>::mesh;
  TakenStep advance(const StepRequest& request) override;
  std::size_t own_rows() const override { return cycle_.own_rows(); }
  void save(const Archive& archive) override;

 private:
  using MovingPhases<dim>::problem_, MovingPhases<dim>::seconds_, MovingPhases<dim>::tiling_;

  const Regions<dim>& regions() const { return std::get<0>(problem_.phases); }
  void follow_walls(double time);
  void plan_cycle();
  void look_at(double time);
  void archive(const Archive& archive);

  StarWeights<dim> stars_;
  Tiling<dim> start_;  // Of the cycle.
  double start_time_ = 0;
  std::vector<double> first_volumes_;  // If any are kept.
  RegionCycle<dim> cycle_;
};

}  // namespace isofront
