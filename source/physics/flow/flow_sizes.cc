#include "physics/flow/flow_sizes.h"

namespace isofront {

// Each side is judged by its own velocity, which has no kink at the front.
template <int dim>
NodalField<dim> sizes_for_flow(const Bridge<dim>& bridge, const VelocityHistory<dim>& history,
                               double tolerance, double finest, double least_rate) {
  std::array<double, 2> squares{};
  double least_square = 0;
  for (const Side side : both_sides) {
    squares[number_of(side)] =
        integral<dim>(bridge, side, 2, [&](Index cell, const CellValues<dim>& at) {
          const CellField<dim> here(bridge, history.of(side), cell);
          std::vector<double> terms(at.size());
          for (std::size_t q = 0; q < terms.size(); ++q)
            for (int d = 0; d < dim; ++d)
              terms[q] += here.gradient(at.shapes[q], d).norm_square();
          return terms;
        });
    least_square += integral<dim>(bridge, side, 1, [&](Index, const CellValues<dim>& at) {
      return std::vector(at.size(), least_rate * least_rate);
    });
  }

  std::vector<double> sizes(bridge.mesh().n_vertices(), std::numeric_limits<double>::max());
  const double allowed = tolerance * std::sqrt(std::max(squares[0] + squares[1], least_square) / 2);
  for (const Side side : both_sides) {
    const double norm = std::sqrt(squares[number_of(side)]);
    const NodalField<dim> own =
        bridge.kelly_sizes(history.of(side), norm > 0 ? allowed / norm : 1, side);
    for (std::size_t v = 0; v < sizes.size(); ++v)
      sizes[v] = std::min(sizes[v], std::max(own.values()[v], finest));
  }
  return {bridge.nodes(), 1, 1, std::move(sizes)};
}

template NodalField<2> sizes_for_flow(const Bridge<2>&, const VelocityHistory<2>&, double, double,
                                      double);
template NodalField<3> sizes_for_flow(const Bridge<3>&, const VelocityHistory<3>&, double, double,
                                      double);

}  // namespace isofront
