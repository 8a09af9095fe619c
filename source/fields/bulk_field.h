#pragma once

#include "fields/bulk_diffusion.h"
#include "fields/bulk_store.h"

namespace isofront {

/// A field on one side of the front or on both, with a block of unknowns at the vertices for each.
template <int dim>
class BulkField final : public DiscreteField<dim> {
  using Base = DiscreteField<dim>;
  using Base::plan;
  using Base::unknowns;

 public:
  /// The store must outlive it, and carry its columns before this carries its own.
  BulkField(const PlannedField<dim>& its_plan, std::size_t number, BulkStore<dim>& store)
      : Base(its_plan), number_(number), store_(store) {}

  void start(Sites<dim>& sites, const typename Base::Sampler& sample) override;
  void close_start(Sites<dim>& sites, const typename Base::Sampler& sample) override;
  bool carry(Sites<dim>& sites) override;
  void begin(Sites<dim>& sites, const ImplicitStep& step) override;
  void go_on(Sites<dim>& /*sites*/) override { known_ = unknowns; }
  void assemble(Sites<dim>& sites, const typename Base::Sampler& sample, double factor) override;
  std::vector<double> product(std::span<const double> x) const override {
    return diffusion_->matrix->product(x);
  }
  typename Base::Preconditioner multigrid(std::span<const double> added) const override;
  typename Base::Changes accept(Sites<dim>& sites, const ImplicitStep& step,
                                const typename Base::Outcome& outcome) override;
  void archive(const Archive& archive) override;

  const SparseRows& rows(const Site<dim>& site) const override { return site.vertices; }
  double part(const Site<dim>& site, std::size_t block) const override;
  const Share& share() const override { return *share_; }
  std::vector<Index> unknowns_at_vertices(Sites<dim>& sites, std::size_t block) const override;

 private:
  double integral(Sites<dim>& sites, std::span<const double> x) const;
  bool is_open(Sites<dim>& sites) const;
  bool clip(Sites<dim>& sites, bool has_sink);
  void keep_total(Sites<dim>& sites, double target);
  void store(Sites<dim>& sites, std::span<const double> changes);

  std::size_t number_;
  BulkStore<dim>& store_;
  const Share* share_ = nullptr;
  double inner_part_ = 0.5;
  double last_gain_ = 0;

  // During a solve.
  std::vector<double> carried_;
  std::vector<double> last_change_;
  std::vector<double> known_;
  std::optional<BulkDiffusion<dim>> diffusion_;
  bool has_fixed_values_ = false;
  bool has_negative_fixed_values_ = false;
};

}  // namespace isofront
