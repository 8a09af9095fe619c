#pragma once

#include <isofront/evolution/motion.h>

#include "evolution/stencils/band_operators.h"
#include "evolution/stencils/front_extension.h"
#include "evolution/stencils/motion_samples.h"
#include "evolution/stencils/wetted_rows.h"
#include "evolution/step_inputs.h"

namespace isofront {

/// The law's speeds for `states` without curvature. This is the part that is upwinded (Osher and
/// Sethian 1987, III.C). A law like 1/kappa has none, and gets zeros.
template <int dim>
void flat_speeds(const SpeedLaw<dim>& law, std::span<const FrontState<dim>> states, double time,
                 std::span<double> speeds);

/// Reads a Motion, which must outlive it, at the rows of a band.
template <int dim>
class BandMotion {
 public:
  /// See MotionSamples for `is_distance`.
  explicit BandMotion(const Motion<dim>& motion, bool is_distance = false)
      : motion_(motion), is_distance_(is_distance) {}

  const Motion<dim>& motion() const { return motion_; }

  /// Whether H is more than  velocity . p + speed |p|.
  bool is_general() const {
    return motion_.hamiltonian || (motion_.speed_law && motion_.speed_law->uses_normal);
  }

  /// Whether samples depend on phi or the front, and so on start_step().
  bool follows_front() const {
    return is_general() || motion_.reads_speed_on_front() || motion_.uses_quantity() ||
           motion_.preserve_volume || motion_.is_coupled;
  }

  void set_band(const BandOperators<dim>& operators) {
    operators_ = &operators;
    wetted_ = WettedRows<dim>(operators, motion_.contact_angles);
  }
  const BandOperators<dim>& operators() const { return *operators_; }

  /// With their angles at the start of the step.
  const WettedRows<dim>& wetted() const { return wetted_; }

  /// The `gradients` are read until the step has been chosen.
  void start_step(std::span<const Tensor<1, dim>> gradients,
                  std::shared_ptr<const Front<dim>> front, const StepInputs& inputs, double time);

  std::span<const Tensor<1, dim>> gradients() const { return gradients_; }

  /// Null before the first step.
  const Front<dim>* front() const { return front_.get(); }

  void sample(double time, MotionSamples<dim>& samples);

  /// For a speed that is read on the front: its mean along the path of each row's closest point
  /// during a step.
  void sample_paths(double time, double step, MotionSamples<dim>& samples);

  /// G at a row; 0 unless the law uses it.
  double quantity(Index row, double time) const {
    return motion_.uses_quantity() ? extension_.quantity(row, time) : 0;
  }

  /// Brings `phi`, by row, as far as the law knows the front to have come after a step.
  void keep_pace(double step, std::span<double> phi) const;

  void archive(const Archive& archive) { extension_.archive(archive); }

 private:
  /// Where a row reads the speed, and the share of that which it takes.
  struct Site {
    Point<dim> point;
    double share = 1;
  };

  FrontState<dim> state(Index row, double time) const;
  void speeds(std::span<const FrontState<dim>> states, double time, std::span<double> values) const;
  void follow_paths(std::size_t begin, std::size_t end, double time, double step);
  void smooth(MotionSamples<dim>& samples) const;
  void sample_block(std::size_t begin, std::size_t end, double time,
                    MotionSamples<dim>& samples) const;
  void general_values(std::span<const Index> rows, std::span<const Tensor<1, dim>> gradients,
                      double time, std::span<double> values) const;

  const Motion<dim>& motion_;
  bool is_distance_;
  const BandOperators<dim>* operators_ = nullptr;
  WettedRows<dim> wetted_;
  std::span<const Tensor<1, dim>> gradients_;
  std::shared_ptr<const Front<dim>> front_;
  FrontExtension<dim> extension_;
  std::vector<Site> sites_;  // Empty unless it is read on the front.
  std::vector<SpeedSite<dim>> prepared_;
  double added_speed_ = 0;
};

}  // namespace isofront
