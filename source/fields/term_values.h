#pragma once

#include "fields/discrete_field.h"
#include "fields/readings_state.h"

namespace isofront {

/// All that laws may read in one scene.
template <int dim>
struct Stage {
  const FieldPlan<dim>& plan;
  Sites<dim>& sites;
  const std::vector<std::unique_ptr<DiscreteField<dim>>>& fields;
  const detail::Readings<dim>& readings;
  double time;
  std::vector<double> uniforms{};
  std::vector<double> sweep_speeds{};  ///< At the points of the front; empty for none.

  /// Reads each law afresh, with the present unknowns.
  typename DiscreteField<dim>::Sampler sampler();
};

/// The variables and the terms at the present unknowns of the fields; or their derivatives in one
/// direction. Each is found when it is first needed, and never asks the team.
template <int dim>
class TermValues {
 public:
  using Values = std::vector<double>;

  explicit TermValues(Stage<dim>& stage) : stage_(stage) {}

  /// The direction has an entry for each field, which is empty if that stays as it is.
  TermValues(TermValues& base, std::vector<std::span<const double>> direction)
      : stage_(base.stage_), base_(&base), direction_(std::move(direction)) {}

  const Values& variable(const Site<dim>& site, FieldVariable which);
  const Values& rate(std::size_t term);

  /// The derivative of a rate by each variable that it reads; empty unless that is implicit.
  const std::vector<Values>& partials(std::size_t term);

  /// A field that cannot be negative is read as zero where it is.
  Values sample(const Law<dim>& law, const Site<dim>& site, double if_beyond = 0);

  /// This member's part of what the terms add to the equation of a field.
  void add_loads(std::size_t field, double factor, std::span<double> loads);

  /// This member's part of what they add to its total, or to that of each component of the front.
  Values gains(std::size_t field);

  /// Whether some term would take from a field where that is zero.
  bool has_sink(std::size_t field);

  /// The complaint about the first value that was not finite, and was replaced by zero; or nothing.
  const std::string& fault() const { return fault_; }

 private:
  struct Rate {
    Values values;
    std::vector<Values> partials{};
  };

  const Site<dim>& site_of(std::size_t term) {
    return stage_.sites.at(stage_.plan.terms[term].place);
  }
  std::span<const double> unknowns(std::size_t field) const;
  Values compute(const Site<dim>& site, FieldVariable which);
  Values flux(std::size_t field, bool has_front_value);
  std::vector<Values> inputs(const Law<dim>& law, const Site<dim>& site);
  Values call(const Law<dim>& law, const Site<dim>& site, const std::vector<Values>& given) const;
  Values slopes(const Law<dim>& law, const Site<dim>& site, std::vector<Values>& given,
                std::size_t k, const Values& values) const;
  void solve_own_flux(std::size_t term, std::size_t k, std::vector<Values>& given);
  void check(const Law<dim>& law, const Site<dim>& site, double if_beyond, Values& values);
  Rate evaluated(std::size_t term);
  Rate derivative(std::size_t term);

  Stage<dim>& stage_;
  TermValues* base_ = nullptr;
  std::vector<std::span<const double>> direction_;
  std::map<std::tuple<const Site<dim>*, FieldVariable::Kind, std::size_t>, Values> variables_;
  std::map<std::size_t, Rate> rates_;
  std::string fault_;
};

}  // namespace isofront
