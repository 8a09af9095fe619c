#pragma once

#include "fields/sites.h"

namespace isofront {

/// A step of BDF2 that is `ratio` times as long as the last one. What diffusion and reactions
/// change is
///   D = factor F(u) + memory D_last,
/// for their rate F. The ratio 0 gives Euler's backward step.
struct ImplicitStep {
  ImplicitStep(double length, double its_ratio)
      : ratio(its_ratio),
        factor((1 + ratio) / (1 + 2 * ratio) * length),
        memory(ratio * ratio / (1 + 2 * ratio)) {}

  /// The step that follows one of `last_length`, which is no help if it was far shorter.
  static ImplicitStep after(double last_length, double length) {
    constexpr double largest_stable_ratio = 2.4;
    return {length, length < largest_stable_ratio * last_length ? length / last_length : 0};
  }

  double ratio;
  double factor;
  double memory;
};

/// The unknowns of one field, and the linear part of its equation,  A x = load + factor (terms).
///
/// All vectors go block by block, and have their values at the ghosts too. A step calls carry(),
/// begin(), assemble() and accept().
template <int dim>
class DiscreteField {
 public:
  /// Reads a law with the present unknowns of all fields. What is not finite beyond the front
  /// becomes `if_beyond`; elsewhere it is a RunError.
  using Sampler =
      std::function<std::vector<double>(const Law<dim>&, const Site<dim>&, double if_beyond)>;
  using Preconditioner = std::function<std::vector<double>(std::span<const double>)>;

  /// What the terms have done in a step.
  struct Outcome {
    std::vector<double> gains;  ///< For each component of the front, or else one.
    bool has_sink = false;      ///< Whether they would take from it where it is zero.
  };

  /// At the own points or vertices, for the choice of the next step.
  struct Changes {
    std::vector<double> values;
    std::vector<double> last;
    std::vector<double> before;  ///< Empty if there was none.
  };

  explicit DiscreteField(const PlannedField<dim>& its_plan) : plan(its_plan) {}
  DiscreteField(const DiscreteField&) = delete;
  DiscreteField& operator=(const DiscreteField&) = delete;
  virtual ~DiscreteField() = default;

  /// Takes the initial values.
  virtual void start(Sites<dim>& sites, const Sampler& sample) = 0;

  /// Gets ready to be solved in the initial state; and takes the result, also if it was not.
  virtual void open_start(Sites<dim>& /*sites*/) {}
  virtual void close_start(Sites<dim>& sites, const Sampler& sample) = 0;

  /// Follows the motion to a new scene. Returns whether there is anything to solve.
  virtual bool carry(Sites<dim>& sites) = 0;

  /// Sets the known part of the step, and a guess.
  virtual void begin(Sites<dim>& sites, const ImplicitStep& step) = 0;

  /// Makes the unknowns the known part, for a further backward step in the same scene.
  virtual void go_on(Sites<dim>& sites) = 0;

  /// Sets `load`, `diagonal` and all that product() needs. The factor of a steady field is 1.
  virtual void assemble(Sites<dim>& sites, const Sampler& sample, double factor) = 0;
  virtual std::vector<double> product(std::span<const double> x) const = 0;

  /// For a field without terms: returns whether it has solved its equation in a way of its own.
  virtual bool solve_alone() { return false; }

  /// One for A plus a diagonal, if that of A alone would be too weak.
  virtual Preconditioner multigrid(std::span<const double> /*added*/) const { return {}; }

  virtual Changes accept(Sites<dim>& sites, const ImplicitStep& step, const Outcome& outcome) = 0;

  virtual void archive(const Archive& archive) {
    archive("total", total);
    archive("last change of total", last_change_of_total);
    archive("largest total", largest_total);
    archive("correction", correction);
    archive("corrected share", corrected_share);
    archive("is non-negative", is_non_negative);
  }

  // How the unknowns of each block meet a site.

  virtual const SparseRows& rows(const Site<dim>& site) const = 0;
  virtual double part(const Site<dim>& /*site*/, std::size_t /*block*/) const { return 1; }
  virtual const Share& share() const = 0;

  /// An unknown of each vertex of the mesh, or no_index. Empty for a global field.
  virtual std::vector<Index> unknowns_at_vertices(Sites<dim>& /*sites*/,
                                                  std::size_t /*block*/) const {
    return {};
  }

  std::size_t n_blocks() const { return std::max<std::size_t>(1, plan.sides.size()); }

  template <typename Number>
  std::span<Number> block(std::span<Number> vector, std::size_t number) const {
    return vector.subspan(number * vector.size() / n_blocks(), vector.size() / n_blocks());
  }

  std::vector<double> values_at(const Site<dim>& site, std::span<const double> x) const {
    std::vector<double> values(site.size());
    for (std::size_t b = 0; b < n_blocks() && !x.empty(); ++b)
      if (const double own = part(site, b); own != 0)
        rows(site).add_times(own, block(x, b), values);
    return values;
  }

  /// Adds this member's part.
  void add_amounts(const Site<dim>& site, double factor, std::span<const double> amounts,
                   std::span<double> y) const {
    for (std::size_t b = 0; b < n_blocks(); ++b)
      if (const double own = part(site, b); own != 0)
        rows(site).add_transposed(factor * own, amounts, block(y, b));
  }

  /// Adds up the members' parts, and leaves zero where an unknown is not free.
  void gather(std::span<double> y) const {
    for (std::size_t b = 0; b < n_blocks(); ++b) {
      std::span<double> own = block(y, b);
      share().sum_copies(own);
    }
    for (std::size_t i = 0; i < is_free.size(); ++i)
      y[i] = is_free[i] ? y[i] : 0;
  }

  const PlannedField<dim>& plan;
  std::vector<double> unknowns;
  std::vector<double> load;
  std::vector<double> diagonal;
  std::vector<bool> is_free;  ///< Empty if all are.

  /// With the front value g, the flux at the site on the front is  flux_rows x - flux_penalties g.
  SparseRows flux_rows;
  std::vector<double> flux_penalties;

  double largest_diffusivity = 0;
  double total = 0;
  double last_change_of_total = 0;
  double largest_total = 0;  ///< In magnitude, so far.
  double correction = 0;     ///< What the last step added to keep the total.
  bool is_non_negative = false;

  /// In the bulk: all corrections so far, each as a share of the integral of the magnitude.
  double corrected_share = 0;
};

}  // namespace isofront
