#pragma once

#include <isofront/base/stage_timer.h>

#include "distance/constraints.h"
#include "evolution/band_fit.h"
#include "evolution/domain/domain.h"
#include "geometry/front/front_snapshot.h"

namespace isofront {

/// The function phi on its band, with its reconstruction and its front, which are always up to
/// date. It lets the Transport that suits its setup move it.
template <int dim>
class LevelSet {
 public:
  /// `phi` is given at the vertices of the domain. The `seconds` must outlive this object.
  LevelSet(std::shared_ptr<Domain<dim>> domain, std::vector<double> phi, TransportSetup<dim> setup,
           StageSeconds& seconds);
  LevelSet(const LevelSet&) = delete;
  LevelSet& operator=(const LevelSet&) = delete;

  FieldView<dim> field() const { return fit_.view(phi_); }
  const Mesh<dim>& mesh() const { return fit_.mesh(); }
  const std::shared_ptr<const Front<dim>>& front() const { return front_; }
  Domain<dim>& domain() { return *domain_; }
  const TransportSetup<dim>& setup() const { return setup_; }

  /// Whether the front is the transport's own, which no interpolation of phi has touched since.
  bool has_exact_front() const { return has_exact_front_; }
  bool resolves_thin_parts() const { return has_exact_front_ && transport_->resolves_thin_parts(); }

  /// Of the own points of an exact front. Collective.
  std::vector<FrontOrigin<dim>> front_origins() const { return transport_->front_origins(); }

  /// Moves phi and its front by one step, as far as the request and the transport's bounds allow.
  /// Either take_back() or settle() must follow. Throws RunError.
  TakenStep move(const StepRequest& request, const StepInputs& inputs);

  /// Returns to the state before move().
  void take_back();

  /// Accepts the step, which ended at `time`, and lets the band and the mesh follow.
  void settle(double time);

  /// At the vertices. Outside the band it is as far from zero as it is anywhere in the band.
  std::vector<double> whole_phi() const;

  /// Takes other values at the vertices, and lets the band and the mesh follow. Returns whether any
  /// that counts has changed.
  bool replace(std::span<const double> phi);

  /// Takes regions from the inside, and adds others, by their signed distances. Either may be
  /// empty.
  void reshape(const ScalarFunction<dim>& cut_out, const ScalarFunction<dim>& filled_in);

  /// Goes on at another time, without what the transport knows of earlier steps.
  void set_time(double time);

  /// For a front that the mesh has not followed.
  void adapt_to_front();

  /// Throws RunError if the transport cannot follow the motion from the present state.
  void check_motion(double time, const StepInputs& inputs) {
    transport_->check_motion(time, inputs);
  }

  /// Masks and sources that move bound nothing during a step: they are lifted before it, and
  /// imposed after settle(). They may then start or end parts of the front anywhere.
  void lift_regions() { constraints_.set_time(std::nullopt); }
  void impose_regions(double time);

  /// A step within `longest` in which they cross about a cell at most, unless they jump.
  double step_for_regions(double time, double longest) const;

  /// Moves the front outward by a small distance, which is asked for at each vertex of the band.
  void shift(const std::function<double(Index vertex)>& distance);

  /// The speed of the front along its normal, at its points. Throws RunError. Rough speeds, which
  /// serve for integrals, take the curvatures from the facets, and are 0 where a law has no value.
  std::vector<double> normal_speeds(double time, const StepInputs& inputs,
                                    bool are_rough = false) const;

  /// At the points of the front: 0 where it rests on the mask, and else 1. Empty without a mask.
  std::vector<double> freedom() const;

  /// Near corners, which the facets cut off, distances are taken to the zeros of `function`, if phi
  /// was sampled from one.
  void redistance(const ScalarFunction<dim>& function = {});

  /// Does so, and returns true, if the options ask for it. The automatic rule waits until phi is
  /// too steep or too flat at the front, unless a distance `is_wanted` now.
  bool redistance_if_due(bool is_wanted = false);

  /// See Domain::balance(). Returns whether the mesh, and the order of the front, changed.
  bool rebalance(double least_outside_weight);

  /// Centres the band on the front, after the domain has adapted or not.
  void renew_band(const MeshChange<dim>& adapted);

  /// Goes on with the same state after the domain has been balanced.
  void repartition(const Adaptation<dim>& moved);

  /// Takes another band for the same phi, given the layer of each vertex.
  void restore_band(std::vector<Index> layers);

  /// All but the domain, phi and the band, which the level set must have before it loads.
  void archive(const Archive& archive);

  /// The memory that depends on the size of the band.
  std::size_t band_bytes() const;

  // For its transport.

  const TransportNeeds<dim>& needs() const { return needs_; }
  BandFit<dim>& fit() { return fit_; }
  const Constraints<dim>& constraints() const { return constraints_; }
  StageSeconds& seconds() { return seconds_; }
  Band::Layer last_layer(Band::Layer if_narrow = last_band_layer) const {
    return setup_.level_set.narrow_band ? if_narrow : Band::unbounded;
  }

  /// These end a step at `time`: with values by row on the same band, or with a phi by vertex and
  /// its band on the domain's present mesh. The first throws RunError for what is not finite.
  void take_values(std::span<const double> by_row, double time);
  void take_field(std::vector<double> phi, Band band, double time);

  /// The same with the front of that phi. Such a step cannot be taken back.
  void take_exact_field(std::vector<double> phi, Band band, Front<dim> front);

  /// Lets `change` write to phi, by vertex, and then reconstructs it.
  void edit(const std::function<void(std::span<double>)>& change);

  static void check_finite(double value, const Point<dim>& point);

 private:
  /// What take_back() needs: phi by row, or else by vertex with its band and its mesh.
  struct Before {
    std::vector<double> phi{};
    Band band{};
    std::shared_ptr<const Mesh<dim>> mesh{};
  };

  bool steers_mesh() const { return !setup_.shares_domain && domain_->sizing().is_adaptive(); }
  bool has_contact_angles() const { return !setup_.motion.contact_angles.empty(); }
  void set_band(Band band, const BandChange& change = {});
  void take_front(Front<dim> front, bool is_exact);
  void reconstruct();
  void restore_exact_front();
  double far_value() const;
  void centre_band_on(std::span<const Index> at_front, double far);
  bool has_drifted() const;
  bool is_distorted() const;
  void follow_front();

  /// Reads the regions. Returns the sides of all vertices if they change any away from the front.
  std::vector<double> signs_after_jump(double time);

  std::shared_ptr<Domain<dim>> domain_;
  TransportSetup<dim> setup_;
  TransportNeeds<dim> needs_;
  StageSeconds& seconds_;
  std::vector<double> phi_;  // By vertex. Outside the band only the signs count.
  BandFit<dim> fit_;
  std::shared_ptr<const Front<dim>> front_;
  Constraints<dim> constraints_;
  std::unique_ptr<Transport<dim>> transport_;
  Before before_;

  bool has_exact_front_ = false;
  int steps_on_band_ = 0;
  bool has_moved_ = false;  // In the last step.
  double time_ = 0;
  double last_step_ = 0;

  // For the sizes, with a tolerance. G reaches the new front only after the mesh has adapted.
  std::unique_ptr<FrontSnapshot<dim>> old_quantity_;
};

}  // namespace isofront
