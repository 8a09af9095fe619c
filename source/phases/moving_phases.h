#pragma once

#include <isofront/phases/phase_simulation.h>

#include "evolution/domain/domain.h"
#include "evolution/step_limits.h"
#include "phases/tiling.h"

namespace isofront {

/// Phases with the domain that follows them. Derived classes move them.
template <int dim>
class MovingPhases {
 public:
  MovingPhases(const MovingPhases&) = delete;
  MovingPhases& operator=(const MovingPhases&) = delete;
  virtual ~MovingPhases() = default;

  const Mesh<dim>& mesh() const { return domain_->mesh(); }
  const Tiling<dim>& tiling() const { return tiling_; }
  const MeshSizing<dim>& sizing() const { return domain_->sizing(); }

  /// Takes one step, as far as the request and its own limits allow. Throws RunError.
  virtual TakenStep advance(const StepRequest& request) = 0;

  /// The owned rows of all bands.
  virtual std::size_t own_rows() const = 0;
  std::size_t redistancings() const { return redistancings_; }

  virtual void save(const Archive& archive) = 0;

 protected:
  /// Both must outlive this object.
  MovingPhases(const PhaseProblem<dim>& problem, StageSeconds& seconds)
      : problem_(problem), seconds_(seconds) {}

  /// The phase at each point at time 0, and how far it is from another, in any unit.
  using Labelling = std::function<void(std::span<const Point<dim>> points, std::span<double> labels,
                                       std::span<double> margins)>;

  /// One of these makes the domain: from a whole mesh, which is shared out and adapted to the
  /// initial phases, or from a saved one.
  void start_on(Mesh<dim> whole, int rings, const Labelling& labelling);
  void resume_on(Mesh<dim> mesh);

  MeshChange<dim> adapt_to(const Tiling<dim>& walls, double time);

  /// Evens out the vertices near the interfaces among the members of a team.
  MeshChange<dim> balance_for(const std::vector<Index>& labels);

  void archive_common(const Archive& archive);

  const PhaseProblem<dim>& problem_;
  StageSeconds& seconds_;
  std::shared_ptr<Domain<dim>> domain_;
  Tiling<dim> tiling_;
  std::size_t redistancings_ = 0;
};

}  // namespace isofront
