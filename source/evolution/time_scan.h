#pragma once

#include <isofront/evolution/motion.h>
#include <isofront/geometry/front.h>

#include "base/formula_in_time.h"
#include "evolution/step_limits.h"

namespace isofront {

/// Looks ahead in time for what the few samples of a step would miss: pulses and jumps.
template <int dim>
class TimeScan {
 public:
  TimeScan(std::vector<Formula> formulas, const TimeOptions& run)
      : formulas_(std::move(formulas)), run_(run) {}

  /// Functions are read on the front. They must outlive this object.
  void watch(const Motion<dim>& motion);
  void watch(const ScalarFunction<dim>& function);

  /// Shortens a request so that it ends on the next jump, and resolves the next pulse.
  void restrict(StepRequest& request, const Front<dim>& front, double last_step);

  /// For a run that goes on at another time.
  void forget() { calm_ = {0}; }

  bool has_jump_at(double time) const { return calm_.ends_on_jump && calm_.end == time; }

  void archive(const Archive& archive) {
    archive_if_known(archive, "calm until", calm_.end);
    archive_if_known(archive, "ends on jump", calm_.ends_on_jump);
  }

 private:
  using Signal = std::function<std::vector<double>(const std::vector<FrontState<dim>>&, double)>;

  CalmSpan sampled_span(const Signal& signal, const std::vector<FrontState<dim>>& states,
                        double start, CalmSpan span) const;

  std::vector<Formula> formulas_;
  std::vector<Signal> signals_;
  TimeOptions run_;
  CalmSpan calm_{0};
};

}  // namespace isofront
