#pragma once

#include <isofront/geometry/front.h>

#include <map>

namespace isofront {

/// Works out, over one step, the total that each component of the new front should have.
class MassLedger {
 public:
  struct Result {
    std::vector<double> targets;  ///< For each new component.
    double lost = 0;
  };

  /// Records that the transport took `amount`, on a piece of `measure`, between two components.
  void record(Index old_component, Index new_component, double amount, double measure);

  /// Adds the records of the other members.
  void join(const Team& team);

  /// The old components that fed no new one.
  std::vector<Index> vanished(Index n_old_components) const;

  /// A family is the components that have come from one, or have once been joined. Given a label
  /// for that of each old component, returns one for each new component.
  std::vector<Index> families_after(std::span<const Index> old_families,
                                    Index n_new_components) const;

  /// Makes vanished components feed all that their families fed, so that their totals stay there.
  void leave_to_families(std::span<const Index> old_components,
                         std::span<const Index> old_families);

  /// Shares out what the transport missed of each old total among the components that it fed.
  /// What an old component fed to none is lost. So is a shortfall that its outflow can explain,
  /// given outflow_rate_bounds() before and after the step.
  Result settle(std::span<const double> old_totals, std::span<const double> old_outflow_rates,
                std::span<const double> new_outflow_rates, double step) const;

 private:
  struct Flow {
    double amount = 0;
    double magnitude = 0;
    double measure = 0;
  };

  std::map<std::pair<Index, Index>, Flow> flows_;  // From an old component to a new one.
};

/// Labels by which each component is a family of its own.
std::vector<Index> separate_families(std::size_t n_components);

/// The integral of `values` over each component.
template <int dim>
std::vector<double> component_totals(const Front<dim>& front, std::span<const double> values);

/// For each component, a bound on the amount that crosses the boundary of the mesh in unit time.
template <int dim>
std::vector<double> outflow_rate_bounds(const Mesh<dim>& mesh, const Front<dim>& front,
                                        std::span<const double> values,
                                        const std::vector<Tensor<1, dim>>& velocities);

/// Adds to the `bounds` of an old front what its `velocities` take out of the mesh in a step, per
/// time. So a part counts that leaves all at once. `front` is the new one, which must not be empty.
template <int dim>
void add_leaving_parts(const Mesh<dim>& mesh, const Front<dim>& front, const Front<dim>& old_front,
                       std::span<const double> values,
                       const std::vector<Tensor<1, dim>>& velocities, double step,
                       std::span<double> bounds);

/// Brings each component's total to its target, and returns the sum of the changes' magnitudes.
/// The change is in proportion to |value|: signs stay, and so do places where the value is zero.
template <int dim>
double correct_totals(const Front<dim>& front, std::span<const double> targets,
                      std::span<double> values);

}  // namespace isofront
