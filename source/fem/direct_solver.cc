#include "base/describe.h"
#include "fem/mumps.h"

namespace isofront {

void solve_directly(const ConstrainedOperator& system, std::span<const int> pinned,
                    TrilinosVector& field, TrilinosVector& constraints, const Team& team,
                    const std::string& name) {
  constexpr double most_misfit = 1e-5;
  const auto n_field = static_cast<int>(field.size());
  std::vector<double> right_side = team.joined(std::vector<double>(field.begin(), field.end()));
  std::ranges::copy(team.joined(std::vector<double>(constraints.begin(), constraints.end())),
                    std::back_inserter(right_side));
  Triplets matrix;
  matrix.add(system.field.matrix, 0, 0);
  matrix.add(system.coupling, n_field, 0);
  matrix.add(system.constraints, n_field, n_field);
  const std::vector<double> scales = matrix.equilibrate(n_field, right_side.size(), team);
  for (const int row : pinned)
    matrix.add(n_field + row, n_field + row, -1);
  std::ranges::transform(right_side, scales, right_side.begin(), std::multiplies<>());
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (team.any(!std::ranges::all_of(matrix.values, is_finite)) ||
      !std::ranges::all_of(right_side, is_finite))
    throw RunError(name + " has coefficients or loads that are too large");

  std::vector<double> whole = right_side;
  Mumps factors(field.get_mpi_communicator(), !team.is_alone());
  int status = factors.factorise(matrix, whole.size());
  if (status >= 0)
    status = factors.solve(whole);
  if (Mumps::lacks_memory(status))
    throw RunError(name + " lacks memory for its factors; choose the iterative solver");
  if (!team.is_leader())
    std::ranges::fill(whole, 0);
  team.sum_each(whole);
  if (status < 0 || !std::ranges::all_of(whole, is_finite) ||
      matrix.misfit(whole, right_side, team) > most_misfit)
    throw RunError(message(name, " failed",
                           status < 0 ? message(" with MUMPS' status ", status) : "",
                           "; check that the conditions determine the solution"));
  std::ranges::transform(whole, scales, whole.begin(), std::multiplies<>());
  std::copy_n(whole.begin() + field.local_range().first, field.locally_owned_size(), field.begin());
  std::copy_n(whole.begin() + n_field + constraints.local_range().first,
              constraints.locally_owned_size(), constraints.begin());
}

}  // namespace isofront
