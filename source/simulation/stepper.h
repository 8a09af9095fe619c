#pragma once

#include "simulation/clock.h"
#include "simulation/warnings.h"

namespace isofront {

/// Owns the time and the warnings of a simulation, whatever that moves.
class Stepper {
 public:
  /// Moves the state once, as far as the request and its own bounds allow. Throws RunError.
  using Advance = std::function<TakenStep(const StepRequest&)>;

  explicit Stepper(const TimeOptions& options) : options_(options) { set_time(options.start); }

  /// Takes one step towards `until`. A fixed step takes as many advances as their bounds need.
  void step(double until, const Advance& advance);

  void set_time(double time) { clock_.set_time(time); }
  const Clock& clock() const { return clock_; }
  Warnings& warnings() { return warnings_; }
  const Warnings& warnings() const { return warnings_; }

  void archive(const Archive& archive) {
    clock_.archive(archive);
    warnings_.archive(archive.part("warnings"));
  }

 private:
  void step_fixed(double until, const Advance& advance);

  TimeOptions options_;
  Clock clock_;
  Warnings warnings_;
};

}  // namespace isofront
