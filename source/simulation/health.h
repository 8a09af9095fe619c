#pragma once

#include <isofront/simulation/simulation.h>

#include "fields/field_set.h"
#include "simulation/volume_budget.h"
#include "simulation/warnings.h"

namespace isofront {

/// The checks that keep a run from being wrong, or slow, in silence.
template <int dim>
class Health {
 public:
  /// Both must outlive this object.
  Health(const Problem<dim>& problem, Warnings& warnings)
      : problem_(problem), warnings_(warnings) {}

  /// What is wrong with a step that has just moved phi, with the place; empty if nothing is.
  std::string fault_of(const LevelSet<dim>& level_set, const VolumeBudget<dim>& budget,
                       double step) const;

  // These follow a finished step, and warn of what adds up over a run.

  void watch_volume(const LevelSet<dim>& level_set, const VolumeBudget<dim>& budget,
                    double correction, double time);
  void watch_thin_parts(const LevelSet<dim>& level_set, double time);
  void watch_totals(const FieldSet<dim>& fields, const Front<dim>& front, double time);
  void watch_pace(const TakenStep& taken, const FrontFlux<dim>& flux, double time);

  void archive(const Archive& archive);

 private:
  bool follows_a_front() const;

  const Problem<dim>& problem_;
  Warnings& warnings_;
  double largest_volume_ = 0;
  double largest_layer_ = 0;  // The front's area times its cell size.
  double worn_volume_ = 0;
  double corrected_volume_ = 0;
  std::vector<double> largest_masses_;  // Of each field.
  std::vector<double> corrected_masses_;
  int slow_steps_ = 0;
};

}  // namespace isofront
