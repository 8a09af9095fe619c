#pragma once

#include "evolution/transport.h"

namespace isofront {

/// A step along a velocity, and where it takes the front.
template <int dim>
struct FlowStep {
  TakenStep taken;
  double from = 0;
  double to = 0;
  double cells = 0;         ///< The most that the front crosses.
  bool bends_rays = false;  ///< Enough to matter.

  /// The own cut edges that were tried, and the predicted places of their crossings.
  std::vector<Index> edges{};
  std::vector<Point<dim>> markers{};
  double travel = 0;  ///< The longest way of any of them.
};

/// How far a step may go.
struct StepReach {
  double factor = 1;  ///< The front travels and stretches as in so many steps that interpolate phi.
  bool heeds_regions = true;  ///< If not, the caller must keep the front from masks and sources.
};

/// Chooses long steps along a velocity, by trying them on the cut edges.
template <int dim>
class FlowStepControl {
 public:
  /// `is_convex` tells of the mesh, and matters only to rays. Throws RunError.
  FlowStep<dim> next(const TransportSetup<dim>& setup, const Mesh<dim>& mesh,
                     const Front<dim>& front, const StepRequest& request, bool is_convex,
                     StepReach reach);

  void archive(const Archive& archive) {
    archive_if_known(archive, "proposal", proposal_);
    archive_if_known(archive, "substeps", substeps_);
    archive_if_known(archive, "proposer", proposer_);
    guard_.archive(archive);
  }

 private:
  double proposal_ = std::numeric_limits<double>::infinity();
  int proposer_ = static_cast<int>(StepLimit::travel);
  int substeps_ = 1;
  StallGuard guard_;
};

}  // namespace isofront
