#include "physics/flow/fluids.h"

#include "fem/numbering.h"

namespace isofront {
namespace {

template <int dim>
std::vector<double> checked_positive(std::vector<double> results, const CellValues<dim>& values,
                                     Side side, const char* noun) {
  for (std::size_t q = 0; q < results.size(); ++q)
    if (!(results[q] > 0 && std::isfinite(results[q])))
      throw RunError(message("the ", side == Side::inside ? "Inner " : "Outer ", noun,
                             " is not positive and finite at ", describe(values.points[q])));
  return results;
}

}  // namespace

template <int dim>
Fluids<dim>::Fluids(const Bridge<dim>& bridge, const FlowProblem<dim>& problem, double time,
                    std::array<NodalField<dim>, 2> velocities)
    : bridge_(bridge),
      problem_(problem),
      time_(time),
      velocities_(std::move(velocities)),
      means_{problem.inside, problem.outside} {
  for (const Side side : both_sides)
    if (laws(side).density || laws(side).viscosity)
      find_means(side);
}

template <int dim>
void Fluids<dim>::find_means(Side side) {
  const Mesh<dim>& mesh = bridge_.mesh();
  std::vector<Fluid> in_cells(mesh.n_cells(), {0, 0});
  std::vector<double> volumes(mesh.n_cells());
  parallel_for(in_cells.size(), [&](Index cell) {
    if (std::ranges::none_of(mesh.cell(cell), [&](Index v) { return mesh.ring(v) <= 1; }))
      return;
    const CellValues<dim> values({mesh, cell}, 2, bridge_.quadrature(cell, side, 2));
    const auto total = [&](const std::vector<double>& amounts) {
      return std::inner_product(amounts.begin(), amounts.end(), values.weights.begin(), 0.0);
    };
    volumes[cell] = total(std::vector(values.size(), 1.0));
    if (volumes[cell] > 0)
      in_cells[cell] = {total(densities(side, values)) / volumes[cell],
                        total(viscosities(side, cell, values)) / volumes[cell]};
  });

  // That of the viscosity is geometric, since a law of the shear rate may span decades.
  std::array<double, 3> sums{};
  for (Index cell = 0; cell < volumes.size(); ++cell)
    if (mesh.owns_cell(cell) && volumes[cell] > 0)
      sums = {sums[0] + volumes[cell], sums[1] + volumes[cell] * in_cells[cell].density,
              sums[2] + volumes[cell] * std::log(in_cells[cell].viscosity)};
  mesh.team().sum_each(sums);
  if (sums[0] > 0)
    means_[number_of(side)] = {sums[1] / sums[0], std::exp(sums[2] / sums[0])};
  std::ranges::replace_if(
      in_cells, [](const Fluid& own) { return own.density == 0; }, mean(side));
  in_cells_[number_of(side)] = std::move(in_cells);
}

template <int dim>
std::vector<double> Fluids<dim>::densities(Side side, const CellValues<dim>& values) const {
  const Fluid& constant = side == Side::inside ? problem_.inside : problem_.outside;
  return checked_positive(values.sample(laws(side).density, time_, constant.density), values, side,
                          "density");
}

template <int dim>
std::vector<double> Fluids<dim>::viscosities(Side side, Index cell,
                                             const CellValues<dim>& values) const {
  const Fluid& constant = side == Side::inside ? problem_.inside : problem_.outside;
  std::vector<double> results(values.size(), constant.viscosity);
  if (!laws(side).viscosity || results.empty())
    return results;
  std::vector<double> rates(values.size());
  if (laws(side).uses_shear_rate && !velocities_[number_of(side)].empty()) {
    const CellField<dim> field(bridge_, velocities_[number_of(side)], cell);
    for (std::size_t q = 0; q < rates.size(); ++q)
      rates[q] = std::sqrt(2 * (field.strain(values.shapes[q]).norm_square() +
                                std::pow(field.hoop_strain(values.shapes[q]), 2)));
  }
  laws(side).viscosity(values.points, rates, time_, results);
  return checked_positive(std::move(results), values, side, "viscosity");
}

template <int dim>
bool Fluids<dim>::is_close_to(const Fluids& other) const {
  constexpr double tolerance = 1e-3;
  std::array<double, 2> sums{};
  for (const Side side : both_sides)
    for (const Index cell : bridge_.numbering(2).owned_cells)
      if (laws(side).uses_shear_rate && bridge_.side(cell) != opposite(side))
        sums = {sums[0] + std::abs(std::log(in_cell(side, cell).viscosity /
                                            other.in_cell(side, cell).viscosity)),
                sums[1] + 1};
  bridge_.mesh().team().sum_each(sums);
  return sums[0] <= tolerance * sums[1];
}

template class Fluids<2>;
template class Fluids<3>;

}  // namespace isofront
