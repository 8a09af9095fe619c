#pragma once

#include "fields/field_figures.h"
#include "fields/field_pace.h"
#include "fields/front_species.h"

namespace isofront {

/// The named fields of a simulation, the surface quantity among them, with their reactions and
/// measures.
///
/// In each step, every field is first carried to the new front and mesh. Then those that act on
/// each other are solved together, and at last their totals are corrected.
template <int dim>
class FieldSet {
 public:
  /// Either start() and settle(), or restore(), must follow. Throws InputError.
  FieldSet(const FieldSetOptions<dim>& options,
           const std::optional<SurfaceQuantityOptions<dim>>& quantity, const Motion<dim>& motion,
           const Team& team);

  /// Takes the initial values, which physics may then read.
  void start(const FieldScene<dim>& scene);

  /// Solves the steady fields in the same scene, once the motion is known. Returns whether there
  /// are any.
  bool settle(const FieldScene<dim>& scene, double duration);

  void advance(const FieldScene<dim>& scene);

  /// Makes the next step start afresh, as it must after a jump in time.
  void forget_last_step();

  /// Takes the same front in the order that another partition of the mesh gives it.
  void reorder(const std::shared_ptr<const Front<dim>>& front);

  struct FrontMotion {
    double speed;  ///< The mean along the normal.
    double cell;
    bool has_normal_speed;  ///< See SurfaceQuantity::bound().
    bool sweeps;            ///< Whether the front passes through the fluid.
  };

  StepBound bound(const StepRequest& request, const FrontMotion& motion);

  /// Whether the next step is likely to take some field from one front to the next.
  bool interpolates_between_fronts() const;

  /// Both archives are those of the simulation. Throws InputError.
  void restore(const std::shared_ptr<const Front<dim>>& front, const Archive& saved);
  void save(const Archive& archive);

  const FieldPlan<dim>& plan() const { return plan_; }
  const DiscreteField<dim>& field(std::size_t number) const { return *fields_[number]; }

  /// Null unless the field lives on the front.
  SurfaceQuantity<dim>* quantity(std::size_t field) const;

  /// G at the points of the front; empty if there is none.
  std::span<const double> surface_quantity() const {
    return plan_.has_quantity ? fields_[0]->unknowns : std::span<const double>();
  }

  /// See Simulation. All members must call them. Throw InputError.
  std::vector<double> on_front(const std::string& name) const;
  std::vector<double> at_vertices(const std::string& name, const Mesh<dim>& mesh,
                                  std::span<const double> phi) const;

  Figures figures() const { return figures_.figures(fields_); }
  std::size_t n_unknowns() const { return n_unknowns_; }

 private:
  FrontSpecies<dim>* species(std::size_t field) const;
  Stage<dim> stage_for(Sites<dim>& sites) const;
  void update_cells(const FieldScene<dim>& scene);
  ImplicitStep next_step(double length) const;
  std::vector<double> sweep(Stage<dim>& stage, const ImplicitStep& step) const;
  void publish(Stage<dim>& stage, std::span<const double> travel, bool has_fluxes = true);
  void archive(const Archive& archive);
  Archive records_of(std::size_t field, const Archive& archive) const;

  FieldPlan<dim> plan_;
  Bridge<dim> cells_;
  BulkStore<dim> store_{plan_};
  std::vector<std::unique_ptr<DiscreteField<dim>>> fields_;
  FieldFigures<dim> figures_{plan_};
  FieldPace<dim> pace_;
  bool is_read_;
  std::shared_ptr<detail::Readings<dim>> readings_;
  std::shared_ptr<const Front<dim>> front_;
  double last_step_ = 0;
  std::size_t n_unknowns_ = 0;
};

}  // namespace isofront
