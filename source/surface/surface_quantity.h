#pragma once

#include <isofront/base/archive.h>
#include <isofront/surface/options.h>

#include "surface/front_passage.h"
#include "surface/mass_ledger.h"
#include "surface/quantity_origin.h"

namespace isofront {

/// A quantity G on the front, by a Lagrange-Galerkin method: each facet of the new front takes what
/// lay on it one step earlier, which accounts for advection and stretching at once. Diffusion and
/// reactions follow, by BDF2, in a solve between carry() and accept().
///
/// G lives on the front alone, so adapting the mesh and redistancing need no transfer of it.
template <int dim>
class SurfaceQuantity {
 public:
  using Amounts = typename TraceSpace<dim>::Amounts;

  /// What a passage has brought, with the source.
  struct Carried {
    MassLedger ledger;
    Amounts added;
    std::vector<double> loads;
    std::optional<Amounts> last_change;  ///< That of the last solve, if there was one.
    bool has_sink = false;
  };

  /// What reactions have added to a component, and whether they took what was not there.
  struct Reacted {
    std::vector<double> gains;
    bool has_sink = false;
  };

  /// The `values` at the points take the place of the options' initial value.
  SurfaceQuantity(std::string name, SurfaceQuantityOptions<dim> options, const Mesh<dim>& mesh,
                  std::shared_ptr<const Front<dim>> front, const Motion<dim>& motion, double time,
                  std::vector<double> values);

  /// Goes on from what archive() saved on this front. Throws InputError.
  SurfaceQuantity(std::string name, SurfaceQuantityOptions<dim> options,
                  std::shared_ptr<const Front<dim>> front, const Archive& saved);

  /// Takes a whole step of a quantity on which no rates act, from the `origins` of the own points
  /// of the new front. If it returns false, carry() must follow. Neither front may be empty.
  bool follow(const Mesh<dim>& mesh, std::shared_ptr<const Front<dim>> front,
              const Motion<dim>& motion, double time, const TakenStep& taken,
              const std::vector<FrontOrigin<dim>>& origins);

  /// Whether the last step did so.
  bool follows_maps() const { return origin_.has_value(); }

  Carried carry(const FrontPassage<dim>& passage);

  /// The length of the last step, if that gave a last_change(); or else 0.
  double last_changing_step() const { return diffused_.empty() ? 0 : last_step_; }

  /// On the own facets, from the options' function plus `more` at the points. Throws RunError.
  std::vector<double> diffusivities(const Front<dim>& front, double time,
                                    std::span<const double> more = {});

  /// Takes the `values` that the solve has found at the points, and corrects their totals.
  void accept(const FrontPassage<dim>& passage, std::shared_ptr<const Front<dim>> front,
              Carried carried, std::vector<double> values, const std::optional<Reacted>& reacted);

  /// For a step without a passage: the front is the same, or one of the two is empty.
  void skip(const Mesh<dim>& mesh, std::shared_ptr<const Front<dim>> front, double step);

  /// Takes the same front in the order that another partition of the mesh gives it.
  void reorder(std::shared_ptr<const Front<dim>> front);

  /// At the points of the front.
  const std::vector<double>& values() const { return values_; }
  const std::vector<double>& last_change() const { return diffused_; }
  bool is_non_negative() const;  ///< Collective.
  const MassBalance& balance() const { return balance_; }
  double largest_diffusivity() const { return largest_diffusivity_; }

  /// The longest step that keeps the error in time as small as that in space, for a front that
  /// moves at this mean `speed`. The caller must judge the solves of one that `reacts`.
  StepBound bound(const StepRequest& request, double speed, bool has_normal_speed,
                  bool reacts) const;

  /// Takes this `share` of the source at some later times as its scale, so that the steps need not
  /// resolve the far tail of a pulse.
  void foresee_source(std::span<const double> times, double share);

  void archive(const Archive& archive);

 private:
  void take_order(const std::vector<Point<dim>>& points, const std::vector<Index>& components,
                  bool are_shared_out);
  void widen_to(const std::shared_ptr<const Front<dim>>& wide);
  Amounts carried(const Departure<dim>& departure, const std::vector<double>& density) const;
  Amounts transported(const Front<dim>& front, const Departure<dim>& departure,
                      const CornerFlow<dim>& corners, MassLedger& ledger) const;
  Amounts produced(const Front<dim>& front, const Departure<dim>& departure, double time,
                   double step) const;
  std::vector<Index> torn_off(const Mesh<dim>& mesh, const Front<dim>& front,
                              const MassLedger& ledger, double step) const;
  void balance_totals(const Mesh<dim>& mesh, const Front<dim>& front,
                      const Departure<dim>& departure, const MassLedger& ledger,
                      const Amounts& added, std::span<const double> reacted, bool stays_positive,
                      double step, std::vector<double>& values);
  void measure_pace(const Front<dim>& front, const Departure<dim>& departure,
                    const Motion<dim>& motion, double time, double step);
  double step_for_diffusion() const;
  double step_for_changes(const ScalarFunction<dim>& function, double time, double step) const;
  void take_front(const Mesh<dim>& mesh, std::shared_ptr<const Front<dim>> front);

  std::string name_;
  SurfaceQuantityOptions<dim> options_;
  std::shared_ptr<const Front<dim>> front_;
  std::vector<double> values_;
  std::vector<double> diffused_;  // What the last solve added to the values.
  std::vector<Tensor<1, dim>> velocities_;
  std::vector<double> outflow_rates_;
  std::vector<Index> families_;  // Of the components, as MassLedger labels them.
  std::optional<QuantityOrigin<dim>> origin_;
  MassBalance balance_;
  double last_step_ = 0;
  double largest_diffusivity_ = 0;
  double largest_value_ = 0;  // So far.
  double cell_size_ = 0;
  double coarseness_ = 0;  // The cell size over the radius of the initial bodies.

  // How fast the measure, the source and the diffusivity changed along the paths of the last step,
  // relative to their sizes. It is negative before the first step.
  double pace_ = -1;
  double largest_source_ = 0;  // So far.
};

}  // namespace isofront
