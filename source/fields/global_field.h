#pragma once

#include "fields/discrete_field.h"

namespace isofront {

/// One number, of which the leader owns the unknown.
template <int dim>
class GlobalField final : public DiscreteField<dim> {
  using Base = DiscreteField<dim>;
  using Base::total;
  using Base::unknowns;

 public:
  /// One that `exchanges` with other fields takes exactly what they give.
  GlobalField(const PlannedField<dim>& its_plan, const Team& team, bool exchanges)
      : Base(its_plan), share_(team, 1, {{Share::Key{}, 0}}), exchanges_(exchanges) {
    unknowns = {0};
  }

  void start(Sites<dim>& sites, const typename Base::Sampler& sample) override {
    unknowns = sample(this->plan.initial_value, sites.at({}), 0);
    close_start(sites, sample);
  }

  void close_start(Sites<dim>& /*sites*/, const typename Base::Sampler& /*sample*/) override {
    total = unknowns[0];
    this->is_non_negative = total >= 0;
  }

  bool carry(Sites<dim>& /*sites*/) override {
    rows_.clear();
    return true;
  }

  void begin(Sites<dim>& /*sites*/, const ImplicitStep& step) override {
    known_ = total + step.memory * this->last_change_of_total;
    unknowns = {total};
  }

  void go_on(Sites<dim>& /*sites*/) override { known_ = unknowns[0]; }

  void assemble(Sites<dim>& /*sites*/, const typename Base::Sampler& /*sample*/,
                double /*factor*/) override {
    this->diagonal = {this->plan.options.is_steady ? 0.0 : 1.0};
    this->load = {this->diagonal[0] * known_};
  }

  std::vector<double> product(std::span<const double> x) const override {
    return {this->diagonal[0] * x[0]};
  }

  typename Base::Changes accept(Sites<dim>& /*sites*/, const ImplicitStep& step,
                                const typename Base::Outcome& outcome) override {
    const double before = this->last_change_of_total;
    if (exchanges_ && !this->plan.options.is_steady)
      unknowns[0] = total + step.memory * before + outcome.gains[0];
    this->is_non_negative &= !(unknowns[0] < 0 && outcome.has_sink);
    if (this->is_non_negative)
      unknowns[0] = std::max(0.0, unknowns[0]);
    this->last_change_of_total = unknowns[0] - std::exchange(total, unknowns[0]);
    return {unknowns, {this->last_change_of_total}, {before}};
  }

  void archive(const Archive& archive) override {
    Base::archive(archive);
    unknowns = {total};
  }

  const SparseRows& rows(const Site<dim>& site) const override {
    SparseRows& ones = rows_[site.size()];
    while (ones.size() < site.size()) {
      ones.add(0, 1);
      ones.close_row();
    }
    return ones;
  }

  const Share& share() const override { return share_; }

 private:
  Share share_;
  bool exchanges_;
  double known_ = 0;
  mutable std::map<std::size_t, SparseRows> rows_;  // By their number.
};

}  // namespace isofront
