#pragma once

#include "distance/closest_point.h"
#include "evolution/characteristics/foot_values.h"
#include "evolution/level_set.h"

namespace isofront {

/// Moves phi with a velocity, by many cells a step: each vertex takes the value of the cubic
/// reconstruction at the foot of its characteristic (Dapogny 4.3). Each interpolation smooths phi
/// a little, so a few long steps keep thin shapes that many short ones would wear away.
/// With a normal speed, the values are those of a RayTransport.
template <int dim>
class CharacteristicTransport final : public Transport<dim> {
 public:
  static std::optional<TransportNeeds<dim>> needs(const TransportSetup<dim>& setup);

  /// The same, whether or not it is the best transport for the motion.
  static TransportNeeds<dim> needs_for(const Motion<dim>& motion);

  explicit CharacteristicTransport(LevelSet<dim>& level_set);

  TakenStep move(const StepRequest& request, const StepInputs& inputs) override;
  void archive(const Archive& archive) override { control_.archive(archive.part("steps")); }

  /// For a transport that takes some steps in another way. See FlowStepControl::next().
  FlowStep<dim> next_step(const StepRequest& request, StepReach reach = {});

 private:
  struct Arrival : FootValue<dim> {
    Index vertex;
  };

  /// On the domain's mesh.
  struct Moved {
    std::vector<double> phi;
    Band band;
  };

  /// `on_edges` are the sizes from MeshSizing::front_sizes().
  MeshChange<dim> adapt_to(const FlowStep<dim>& step, std::vector<double> on_edges);

  /// Adds to what is `found`, and returns the new values.
  std::vector<double> arrive(const FlowStep<dim>& step, const std::vector<Index>& vertices,
                             const std::vector<Index>& near, std::vector<Arrival>& found) const;
  Moved move_all(const FlowStep<dim>& step, const MeshChange<dim>& adapted) const;
  Moved move_near_front(const FlowStep<dim>& step) const;
  Moved moved_to(const Mesh<dim>& mesh, const std::vector<Arrival>& found, Band band) const;
  void close_fragments(double time);

  LevelSet<dim>& level_set_;
  const TransportSetup<dim>& setup_;
  FlowStepControl<dim> control_;
  bool is_convex_;  // Of the mesh; taken as true where there are no rays.
  Band::Layer next_last_layer_ = 0;
  std::optional<ClosestPoint<dim>> to_old_front_;  // During a step, unless there is no need.
};

}  // namespace isofront
