#include "physics/optimization/functional.h"

#include "fem/boundary_conditions.h"

namespace isofront {

template <int dim>
FunctionalValue<dim>::FunctionalValue(const Functional<dim>& functional, const Bridge<dim>& bridge,
                                      Side domain, const Sensitivities<dim>& equation,
                                      NodalField<dim> solution)
    : functional_(functional),
      bridge_(bridge),
      domain_(domain),
      equation_(equation),
      solution_(std::move(solution)) {
  using Kind = typename Functional<dim>::Kind;
  const Mesh<dim>& mesh = bridge.mesh();
  if (!functional.entities.empty())
    pieces_ = faces_of(mesh, functional.entities);
  for (Index cell = 0; cell < mesh.n_cells() && functional.entities.empty(); ++cell)
    if (bridge.side(cell) != opposite(domain))
      pieces_.push_back({cell, 0});
  std::erase_if(pieces_, [&](const CellFace& piece) { return !mesh.owns_cell(piece.cell); });

  const auto samples =
      parallel_collect<std::array<double, 2>>(pieces_.size(), [&](std::size_t i, auto& found) {
        const CellValues<dim> values = values_on(pieces_[i]);
        const std::vector<double> own = formula_at(values, states_at(pieces_[i].cell, values));
        for (std::size_t q = 0; q < own.size(); ++q)
          found.push_back({values.weights[q], own[q]});
      });
  if (functional.kind == Kind::norm)
    peak_ = mesh.team().max(parallel_max(samples.size(), [&](std::size_t i) {
      return std::abs(samples[i][1]);
    })) + std::numeric_limits<double>::min();
  const auto sum = [&](const auto& term) {
    return mesh.team().sum(parallel_sum(samples.size(), term));
  };
  const double measure = sum([&](std::size_t i) { return samples[i][0]; });
  const double total = sum([&](std::size_t i) { return samples[i][0] * integrand(samples[i][1]); });
  value_ = total;
  if (functional.kind == Kind::mean) {
    value_ = total / measure;
    by_integral_ = 1 / measure;
    by_measure_ = -value_ / measure;
  } else if (functional.kind == Kind::norm && total > 0) {
    value_ = peak_ * std::pow(total / measure, 1 / functional.exponent);
    by_integral_ = value_ / functional.exponent / total;
    by_measure_ = -value_ / functional.exponent / measure;
  }
}

template <int dim>
CellValues<dim> FunctionalValue<dim>::values_on(const CellFace& piece) const {
  const int degree = solution_.degree();
  return {{bridge_.mesh(), piece.cell},
          degree,
          functional_.entities.empty()
              ? bridge_.quadrature(piece.cell, domain_, 2 * degree)
              : bridge_.face_quadrature(piece.cell, piece.face, Side::both, 2 * degree)};
}

template <int dim>
std::vector<LocalSolution<dim>> FunctionalValue<dim>::states_at(
    Index cell, const CellValues<dim>& values) const {
  const CellField<dim> field(bridge_, solution_, cell);
  std::vector<LocalSolution<dim>> states(values.size());
  for (std::size_t q = 0; q < states.size(); ++q)
    for (int c = 0; c < solution_.n_components(); ++c) {
      states[q].value[c] = field.value(values.shapes[q], c);
      states[q].gradient[c] = field.gradient(values.shapes[q], c);
    }
  return states;
}

template <int dim>
std::vector<double> FunctionalValue<dim>::formula_at(
    const CellValues<dim>& values, std::span<const LocalSolution<dim>> states) const {
  return functional_.formula(values.points, equation_.variables(values, states));
}

template <int dim>
double FunctionalValue<dim>::integrand(double formula) const {
  return functional_.kind == Functional<dim>::Kind::norm
             ? std::pow(std::abs(formula) / peak_, functional_.exponent)
             : formula;
}

// The formula is differentiated at each point, by central differences.
template <int dim>
std::vector<double> FunctionalValue<dim>::loads_on(const CellFace& piece, double extent) const {
  const CellValues<dim> values = values_on(piece);
  const std::vector<LocalSolution<dim>> states = states_at(piece.cell, values);
  const int n_components = solution_.n_components();
  const double size = bridge_.mesh().bounds()[0].distance(bridge_.mesh().bounds()[1]);
  std::vector<double> loads(static_cast<std::size_t>(n_cell_nodes<dim>(solution_.degree())) *
                            n_components);
  for (int c = 0; c < n_components; ++c)
    for (int d = 0; d <= dim; ++d) {  // The last is the value.
      const auto step = [&](std::size_t q) {
        return d == dim ? 1e-6 * extent : 1e-5 * (states[q].gradient.norm() + 1e-4 * extent / size);
      };
      const auto shifted = [&](double sign) {
        std::vector<LocalSolution<dim>> others = states;
        for (std::size_t q = 0; q < others.size(); ++q)
          (d == dim ? others[q].value[c] : others[q].gradient[c][d]) += sign * step(q);
        return formula_at(values, others);
      };
      const std::array sides = {shifted(-1), shifted(1)};
      for (std::size_t q = 0; q < states.size(); ++q) {
        const Shapes<dim>& shapes = values.shapes[q];
        const double slope =
            values.weights[q] * (integrand(sides[1][q]) - integrand(sides[0][q])) / (2 * step(q));
        for (int n = 0; n < shapes.count; ++n)
          loads[n * n_components + c] +=
              slope * (d == dim ? shapes.values[n] : shapes.gradients[n][d]);
      }
    }
  return loads;
}

template <int dim>
void FunctionalValue<dim>::add_loads(double weight, LinearSystem<dim>& system) const {
  const double extent = extent_of(solution_);
  std::vector<std::vector<double>> loads(pieces_.size());
  parallel_for(loads.size(),
               [&](std::size_t i) { loads[i] = loads_on(pieces_[i], extent > 0 ? extent : 1); });
  const int n_components = solution_.n_components();
  for (std::size_t i = 0; i < loads.size(); ++i) {
    const auto nodes = bridge_.nodes()->nodes(pieces_[i].cell, solution_.degree());
    for (int k = 0; k < std::ssize(loads[i]); ++k)
      system.add_load(static_cast<int>(functional_.load_case), 0, nodes[k / n_components],
                      k % n_components, weight * by_integral_ * loads[i][k]);
  }
}

template <int dim>
std::vector<double> FunctionalValue<dim>::by_volume(Index cell,
                                                    const CellValues<dim>& values) const {
  if (!functional_.entities.empty())
    return std::vector<double>(values.size());
  std::vector<double> result = formula_at(values, states_at(cell, values));
  for (double& value : result)
    value = by_integral_ * integrand(value) + by_measure_;
  return result;
}

template class FunctionalValue<2>;
template class FunctionalValue<3>;

}  // namespace isofront
