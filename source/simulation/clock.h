#pragma once

#include <isofront/simulation/simulation.h>

#include "evolution/step_limits.h"

namespace isofront {

/// The time of a simulation, and the record of its steps.
class Clock {
 public:
  double time() const { return time_; }
  double last_step() const { return last_step_; }
  std::size_t steps() const { return steps_; }

  void set_time(double time) {
    time_ = time;
    last_step_ = 0;
  }

  void tick(double new_time, double step, StepLimit limit) {
    time_ = new_time;
    last_step_ = step;
    ++steps_;
    limit_ = static_cast<std::size_t>(limit);
    ++steps_by_limit_[limit_];
  }

  void report(Statistics& statistics) const {
    statistics.step = steps_;
    statistics.time = time_;
    statistics.dt = last_step_;
    statistics.step_limit = static_cast<StepLimit>(limit_);
    statistics.steps_by_limit = steps_by_limit_;
  }

  void archive(const Archive& archive) {
    archive("time", time_);
    archive("last step", last_step_);
    archive("steps", steps_);
    archive_if_known(archive, "step limit", limit_);
    for (std::size_t limit = 0; limit < steps_by_limit_.size(); ++limit)
      archive_if_known(archive, message("steps by limit/", limit), steps_by_limit_[limit]);
  }

 private:
  double time_ = 0;
  double last_step_ = 0;
  std::size_t steps_ = 0;
  std::size_t limit_ = 0;
  decltype(Statistics::steps_by_limit) steps_by_limit_{};
};

}  // namespace isofront
