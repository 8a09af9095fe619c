#pragma once

#include <isofront/base/archive.h>
#include <isofront/evolution/options.h>

#include "base/describe.h"

#include <algorithm>
#include <cmath>

namespace isofront {

/// The longest step up to `largest` that divides `remaining`.
inline double fitted_step(double remaining, double largest) {
  return remaining / std::max(1.0, std::ceil(remaining / largest * (1 - 1e-9)));
}

/// A time within a step, by its `share`. It keeps off the ends, where a function may jump.
inline double time_within(double from, double to, double share) {
  const double inset = std::min(0.25, std::max(1e-9, 1e-14 * std::abs(to / (to - from))));
  return std::lerp(from, to, std::clamp(share, inset, 1 - inset));
}

/// The longest step that some part of a simulation allows.
struct StepBound {
  double length = std::numeric_limits<double>::infinity();
  StepLimit limit = StepLimit::stop;
  std::string place{};  ///< Of the cell that sets it, if one does.

  void lower_to(const StepBound& other) {
    if (other.length < length)
      *this = other;
  }
};

/// Whether a step has started the maps of a flow, has extended them, or has done without.
enum class StepPath : std::uint8_t { other, new_maps, older_maps };

struct TakenStep {
  double length = 0;
  StepBound bound{};

  /// If positive, the step followed the velocity as a Flow with this many substeps.
  int substeps = 0;
  StepPath path = StepPath::other;
};

/// What is asked of one step.
struct StepRequest {
  double time = 0;
  double until = 0;  ///< A whole number of steps leads there.
  StepBound bound{};
  bool is_fixed = false;        ///< Then only limits of stability count.
  bool is_monotone = false;     ///< For a step that has failed with the chosen scheme.
  bool carries_fields = false;  ///< They are interpolated between the fronts at its two ends.

  TakenStep longest_within(const StepBound& tightest) const {
    const double length = fitted_step(until - time, tightest.length);
    return {length, tightest.length * (1 - 1e-9) > until - time ? StepBound{length} : tightest};
  }

  double time_after(double step) const { return step == until - time ? until : time + step; }
};

/// Loads a record that older checkpoints lack, and leaves `value` as it is for those.
template <typename T>
void archive_if_known(const Archive& archive, const std::string& name, T& value) {
  if (!archive.is_loading() || archive.has(name))
    archive(name, value);
}

/// Notices steps that stay so short that a run would not end.
class StallGuard {
 public:
  /// To be called for each step that is tried.
  bool has_stalled(double time, double step, double end) {
    constexpr double most_steps = 1e8;
    constexpr int patience = 200;
    short_steps_ = end - time > most_steps * step ? short_steps_ + 1 : 0;
    return !(time + step / 4 > time) || short_steps_ >= patience;
  }

  static std::string complaint(double step) {
    return message("the run would not end: the time step has shrunk to ", step);
  }

  template <int dim>
  static std::string complaint(double step, double speed, const Point<dim>& place) {
    return message(complaint(step), ", with a speed of ", speed, " at ", describe(place));
  }

  void archive(const Archive& archive) { archive_if_known(archive, "short steps", short_steps_); }

 private:
  int short_steps_ = 0;
};

}  // namespace isofront
