#pragma once

#include "fields/discrete_field.h"
#include "surface/surface_quantity.h"

namespace isofront {

/// A field on the front. During a solve its unknowns are those of the TraceSpace, and else its
/// values at the points.
template <int dim>
class FrontSpecies final : public DiscreteField<dim> {
  using Base = DiscreteField<dim>;
  using Base::plan;
  using Base::unknowns;

 public:
  explicit FrontSpecies(const PlannedField<dim>& its_plan);

  /// Throws InputError.
  void restore(std::shared_ptr<const Front<dim>> front, const Archive& of_quantity);
  void reorder(std::shared_ptr<const Front<dim>> front);

  bool reacts() const { return !plan.terms.empty(); }

  /// After close_start() or restore().
  SurfaceQuantity<dim>& quantity() { return quantity_.value(); }

  void start(Sites<dim>& sites, const typename Base::Sampler& sample) override;
  void open_start(Sites<dim>& sites) override;
  void close_start(Sites<dim>& sites, const typename Base::Sampler& sample) override;
  bool carry(Sites<dim>& sites) override;
  void begin(Sites<dim>& sites, const ImplicitStep& step) override;
  void go_on(Sites<dim>& sites) override;
  void assemble(Sites<dim>& sites, const typename Base::Sampler& sample, double factor) override;
  std::vector<double> product(std::span<const double> x) const override;
  bool solve_alone() override;
  typename Base::Changes accept(Sites<dim>& sites, const ImplicitStep& step,
                                const typename Base::Outcome& outcome) override;
  void archive(const Archive& archive) override;

  const SparseRows& rows(const Site<dim>& site) const override {
    return space_ ? site.traces : site.selection;
  }
  const Share& share() const override { return space_->share(); }
  std::vector<Index> unknowns_at_vertices(Sites<dim>& sites, std::size_t block) const override;

 private:
  std::string title() const;
  std::vector<double> remembered_gains(const Front<dim>& front, double memory) const;
  std::vector<double> diffusivities(Sites<dim>& sites, const typename Base::Sampler& sample);
  void take_values();

  const SurfaceQuantityOptions<dim>& options_;
  std::optional<SurfaceQuantity<dim>> quantity_;
  double last_gain_ = 0;  // From the terms.

  // During a solve.
  const TraceSpace<dim>* space_ = nullptr;
  typename SurfaceQuantity<dim>::Carried carried_;
  std::vector<double> last_change_;  // As loads.
  std::optional<SparseMatrix> matrix_;
  std::optional<double> own_factor_;  // Without terms, the steps are those of the quantity.
};

}  // namespace isofront
