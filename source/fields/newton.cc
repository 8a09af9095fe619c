#include "fields/newton.h"

#include "base/describe.h"
#include "base/signs.h"
#include "base/team_vector.h"
#include "fields/coupled_system.h"

#include <deal.II/lac/solver_bicgstab.h>
#include <deal.II/lac/vector_memory.templates.h>

namespace isofront {
namespace {

/// All norms are root mean squares of the preconditioned residual, with each field in units of its
/// own size. So they estimate relative errors.
template <int dim>
class Newton {
 public:
  using Vector = std::vector<double>;

  Newton(Stage<dim>& stage, const std::vector<std::size_t>& group, double factor)
      : stage_(stage),
        team_(stage.sites.team()),
        system_(stage, group, factor),
        values_(std::in_place, stage),
        count_(team_.sum<std::size_t>(std::ranges::count(system_.is_owned(), true))) {}

  std::size_t n_unknowns() const { return count_; }
  TermValues<dim>& values() { return *values_; }

  /// Returns why it has failed, or nothing.
  std::string solve() {
    constexpr int most_iterations = 50;
    constexpr double small_update = 1e-7;
    int small_updates = 0;
    Vector residual = system_.residual(*values_);
    for (int iteration = 0; iteration < most_iterations && !has_fault(); ++iteration) {
      system_.prepare_preconditioner(*values_, iteration % 4 == 0);
      Vector update = system_.preconditioned(*values_, residual);
      find_scales(update);
      const double before = norm(update);
      if (before <= least_residual())
        return {};
      if (!std::isfinite(before))
        break;
      const bool is_exact = solve_linear(update, before);
      const bool is_small = is_exact && norm(update) < small_update;
      if (!take(update, is_small ? HUGE_VAL : before, residual))
        break;
      if (is_small && ++small_updates == (system_.is_stiff() ? 2 : 1))
        return {};
    }
    const std::string& fault = values_->fault();
    return message("the equation of the field ", system_.field(worst_).plan.options.name,
                   " could not be solved", fault.empty() ? "" : " (" + fault + ')');
  }

  void vmult(TeamVector& result, const TeamVector& x) const {
    const Vector direction = unscaled(x);
    auto& values = const_cast<TermValues<dim>&>(*values_);
    result = scaled(system_.preconditioned(values, system_.jacobian_times(values, direction)));
  }

 private:
  double least_residual() const { return system_.is_stiff() ? 1e-15 : 1e-12; }

  bool has_fault() const { return team_.any(!values_->fault().empty()); }

  void find_scales(const Vector& update) {
    scales_.clear();
    double worst_share = 0;
    for (std::size_t k = 0; k < system_.n_fields(); ++k) {
      const std::span<const double> own = system_.part(std::span(update), k);
      const Vector& x = system_.field(k).unknowns;
      const double change = team_.max(parallel_max(own.size(), [&](std::size_t i) {
        return std::isnan(own[i]) ? HUGE_VAL : std::abs(own[i]);
      }));
      const double size = std::max(change, team_.max(parallel_max(own.size(), [&](std::size_t i) {
        return own[i] != 0 ? std::abs(x[i]) : 0;
      })));
      scales_.push_back(size > std::numeric_limits<double>::min() ? size : 1);
      if (!(change / scales_[k] <= worst_share)) {
        worst_share = change / scales_[k];
        worst_ = k;
      }
    }
  }

  TeamVector scaled(const Vector& x) const {
    TeamVector result(x, {});
    result.team = team_;
    for (std::size_t k = 0, i = 0; k < system_.n_fields(); ++k)
      for (const std::size_t end = i + system_.field(k).unknowns.size(); i < end; ++i)
        result[i] = system_.is_owned()[i] ? x[i] / scales_[k] : 0;
    return result;
  }

  Vector unscaled(const TeamVector& x) const {
    Vector result(x.begin(), x.end());
    for (std::size_t k = 0; k < system_.n_fields(); ++k)
      for (double& entry : system_.part(std::span(result), k))
        entry *= scales_[k];
    system_.update_ghosts(result);
    return result;
  }

  double norm(const Vector& x) const {
    return scaled(x).l2_norm() / std::sqrt(std::max(1.0, static_cast<double>(count_)));
  }

  /// Replaces the preconditioned residual, of this `size`, by the update. Returns whether that has
  /// converged.
  bool solve_linear(Vector& update, double size) const {
    constexpr double reduction = 1e-5;
    constexpr unsigned int most_iterations = 2000;
    TeamVector right_side = scaled(update);
    const double length = right_side.l2_norm();
    right_side.sadd(1 / length, 0, right_side);
    TeamVector solution;
    solution.reinit(right_side);
    dealii::SolverControl control(most_iterations, std::max(reduction, least_residual() / size / 2),
                                  false, false);
    using Solver = dealii::SolverBicgstab<TeamVector>;
    bool has_converged = true;
    try {
      dealii::PrimitiveVectorMemory<TeamVector> memory;
      Solver(control, memory, typename Solver::AdditionalData(false))
          .solve(*this, solution, right_side, Identity());
    } catch (const dealii::SolverControl::NoConvergence&) {
      has_converged = false;
    }
    solution.sadd(length, 0, solution);
    if (std::isfinite(solution.l2_norm()))
      update = unscaled(solution);
    return has_converged;
  }

  /// Takes as much of the update as makes the norm smaller than `before`, and returns whether any
  /// does.
  bool take(const Vector& update, double before, Vector& residual) {
    constexpr int most_halvings = 12;
    TermValues<dim> old_values = std::move(*values_);
    double taken = 0;
    for (int halvings = 0; halvings <= most_halvings; ++halvings) {
      const double share = std::ldexp(1.0, -halvings);
      for (std::size_t k = 0; k < system_.n_fields(); ++k) {
        const std::span<const double> own = system_.part(std::span(update), k);
        for (std::size_t i = 0; i < own.size(); ++i)
          system_.field(k).unknowns[i] += (share - taken) * own[i];
      }
      taken = share;
      values_.emplace(stage_);
      residual = system_.residual(*values_);
      if (!has_fault() &&
          (std::isinf(before) ||
           norm(system_.preconditioned(old_values, residual)) < std::max(before, rounding)))
        return true;
    }
    return false;
  }

  struct Identity {
    static void vmult(TeamVector& result, const TeamVector& x) { result = x; }
  };

  static constexpr double rounding = 1e-9;

  Stage<dim>& stage_;
  const Team& team_;
  CoupledSystem<dim> system_;
  std::optional<TermValues<dim>> values_;
  std::size_t count_;
  Vector scales_;
  std::size_t worst_ = 0;
};

/// A backward step that is longer than the time of growth lands on a false root, such as one of the
/// wrong sign. That shows for a field whose only term reads no other.
template <int dim>
bool has_outgrown(const Stage<dim>& stage, const std::vector<std::size_t>& group,
                  TermValues<dim>& values, double factor) {
  const PlannedField<dim>& field = stage.plan.fields[group[0]];
  if (group.size() > 1 || field.terms.size() != std::max<std::size_t>(1, field.sides.size()) ||
      field.options.is_steady)
    return false;
  double fastest = 0;
  for (const std::size_t t : field.terms) {
    const Term<dim>& term = stage.plan.terms[t];
    for (std::size_t k = 0; k < term.law.variables.size() && field.is_at_home(term.place); ++k)
      if (term.law.variables[k].kind == FieldVariable::Kind::field &&
          term.law.variables[k].number == group[0])
        for (const double slope : values.partials(t)[k])
          fastest = std::max(fastest, term.coefficient(group[0]) * slope);
  }
  return stage.sites.team().max(fastest) * factor > 1;
}

template <int dim>
class GroupSolver {
 public:
  GroupSolver(Stage<dim>& stage, const std::vector<std::size_t>& group)
      : stage_(stage), group_(group) {}

  GroupSolution<dim> solve(const ImplicitStep& step) {
    constexpr int most_substeps = 1024;
    const double length = stage_.sites.scene.taken.length;
    const bool is_steady = std::ranges::all_of(
        group_, [&](std::size_t f) { return stage_.plan.fields[f].options.is_steady; });
    // A first step that is chosen for the fields is short. A given one is of first order, and in so
    // many parts its error is a quarter of what BDF2 gathers later.
    const bool is_long_start = stage_.sites.scene.is_fixed && step.ratio == 0 && !is_steady;
    for (int substeps = is_long_start ? 16 : 1;; substeps *= 4) {
      solution_ = {std::vector<typename DiscreteField<dim>::Outcome>(group_.size()), substeps};
      const ImplicitStep own = substeps == 1 ? step : ImplicitStep(length / substeps, 0);
      const double end = stage_.time;
      std::string fault;
      for (int k = 1; k <= substeps && fault.empty(); ++k) {
        for (const std::size_t f : group_)
          if (k > 1)
            stage_.fields[f]->go_on(stage_.sites);
          else if (length > 0)
            stage_.fields[f]->begin(stage_.sites, own);
        stage_.time = end - length * (substeps - k) / substeps;
        fault = solve_with_diffusivities(own.factor);
      }
      stage_.time = end;
      if (fault.empty())
        return std::move(solution_);
      if (is_steady)
        throw RunError(fault +
                       "; check that a value, a flux or a source determines its level, and start "
                       "nearer to it");
      if (substeps == most_substeps)
        throw RunError(
            message(fault, ", also in ", substeps,
                    " shorter steps; it may blow up, or leave the range of its formulas"));
    }
  }

 private:
  // The diffusivity of a steady field has no past to be extrapolated from, and so is iterated.
  std::string solve_with_diffusivities(double factor) {
    constexpr int most_rounds = 100;
    std::vector<std::size_t> iterated;
    for (const std::size_t f : group_)
      for (const Law<dim>& law : stage_.plan.fields[f].diffusivities)
        if (stage_.plan.fields[f].options.is_steady &&
            std::ranges::any_of(law.variables, &FieldVariable::is_implicit))
          iterated.push_back(f);
    for (int round = 0; round < most_rounds; ++round) {
      for (const std::size_t f : group_)
        stage_.fields[f]->assemble(stage_.sites, stage_.sampler(),
                                   stage_.plan.fields[f].options.is_steady ? 1 : factor);
      if (DiscreteField<dim>& first = *stage_.fields[group_[0]];
          first.plan.terms.empty() && first.solve_alone()) {
        solution_.unknowns =
            stage_.sites.team().sum(first.unknowns.size() - first.share().ghosts().size());
        return {};
      }
      std::vector<std::vector<double>> before;
      before.reserve(iterated.size());
      for (const std::size_t f : iterated)
        before.push_back(stage_.fields[f]->unknowns);
      Newton<dim> newton(stage_, group_, factor);
      if (std::string fault = newton.solve(); !fault.empty())
        return fault;
      if (has_outgrown(stage_, group_, newton.values(), factor))
        return "the field " + stage_.plan.fields[group_[0]].options.name +
               " grows too fast to be followed";
      bool has_settled = true;
      for (std::size_t k = 0; k < iterated.size(); ++k)
        has_settled &= is_close(before[k], stage_.fields[iterated[k]]->unknowns);
      if (has_settled) {
        record(newton, factor);
        return {};
      }
    }
    return "the diffusivity of the field " + stage_.plan.fields[iterated[0]].options.name +
           " does not settle";
  }

  bool is_close(const std::vector<double>& a, const std::vector<double>& b) const {
    const Team& team = stage_.sites.team();
    const double gap =
        team.max(parallel_max(a.size(), [&](std::size_t i) { return std::abs(a[i] - b[i]); }));
    return gap <=
           1e-6 * team.max(parallel_max(a.size(), [&](std::size_t i) { return std::abs(b[i]); }));
  }

  void record(Newton<dim>& newton, double factor) {
    const Team& team = stage_.sites.team();
    solution_.unknowns = newton.n_unknowns();
    for (std::size_t k = 0; k < group_.size(); ++k) {
      auto& [gains, has_sink] = solution_.outcomes[k];
      std::vector<double> rates = newton.values().gains(group_[k]);
      team.sum_each(rates);
      gains.resize(rates.size());
      for (std::size_t c = 0; c < rates.size(); ++c)
        gains[c] += factor * rates[c];
      const DiscreteField<dim>& field = *stage_.fields[group_[k]];
      if (field.is_non_negative && has_negative(team, field.unknowns))
        has_sink |= field.plan.options.is_steady || team.any(newton.values().has_sink(group_[k]));
    }
  }

  Stage<dim>& stage_;
  const std::vector<std::size_t>& group_;
  GroupSolution<dim> solution_;
};

}  // namespace

template <int dim>
GroupSolution<dim> solve_group(Stage<dim>& stage, const std::vector<std::size_t>& group,
                               const ImplicitStep& step) {
  return GroupSolver<dim>(stage, group).solve(step);
}

template GroupSolution<2> solve_group(Stage<2>&, const std::vector<std::size_t>&,
                                      const ImplicitStep&);
template GroupSolution<3> solve_group(Stage<3>&, const std::vector<std::size_t>&,
                                      const ImplicitStep&);

}  // namespace isofront
