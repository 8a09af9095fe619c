#include "models/process/facet_values.h"

#include "mesh/simplex.h"

namespace isofront {
namespace {

/// A linear function of the offset from a point, by weighted least squares. The mean alone would be
/// of first order, since the facets do not lie evenly around the point.
template <int dim>
class LinearFit {
 public:
  void add(double weight, const Tensor<1, dim>& offset, double value) {
    weight_ += weight;
    values_ += weight * value;
    offsets_ += weight * offset;
    products_ += weight * value * offset;
    squares_ += weight * dealii::outer_product(offset, offset);
    lowest_ = std::min(lowest_, value);
    highest_ = std::max(highest_, value);
  }

  double at_point() const {
    constexpr double damping = 0.01;  // Keeps a sliver from setting the slope.
    if (!(dealii::trace(squares_) > 0))
      return 0;
    const Tensor<1, dim> centre = offsets_ / weight_;
    Tensor<2, dim> spread = squares_ - dealii::outer_product(offsets_, centre);
    for (int d = 0; d < dim; ++d)
      spread[d][d] += damping * dealii::trace(squares_);
    const double size = dealii::trace(spread);
    const Tensor<1, dim> slope =
        dealii::invert(spread / size) * (products_ - values_ * centre) / size;
    return std::clamp(values_ / weight_ - slope * centre, lowest_, highest_);
  }

 private:
  double weight_ = 0;
  double values_ = 0;
  Tensor<1, dim> offsets_;
  Tensor<1, dim> products_;
  Tensor<2, dim> squares_;
  double lowest_ = HUGE_VAL;
  double highest_ = -HUGE_VAL;
};

}  // namespace

template <int dim>
std::vector<double> means_on_facets(const Front<dim>& front, const std::vector<double>& at_points,
                                    double if_empty) {
  std::vector<double> means(front.facets.size(), at_points.empty() ? if_empty : 0);
  for (Index f = 0; f < means.size() && !at_points.empty(); ++f) {
    for (const Index point : front.facets[f])
      means[f] += std::max(0.0, at_points[point]);
    means[f] /= dim;
  }
  return means;
}

template <int dim>
std::vector<double> fitted_at_points(const Front<dim>& front,
                                     const std::vector<double>& on_facets) {
  std::vector<LinearFit<dim>> fits(front.points.size());
  for (Index f = 0; f < on_facets.size(); ++f) {
    const FacetCorners<dim> corners = front.corners(f);
    const double measure = front.measure(f);
    for (int k = 0; k < dim; ++k) {
      const Index p = front.facets[f][k];
      const Tensor<1, dim> offset = centre_of(corners) - corners[k];
      fits[p].add(measure, offset - (offset * front.normals[p]) * front.normals[p], on_facets[f]);
    }
  }
  std::vector<double> values(fits.size());
  std::ranges::transform(fits, values.begin(), &LinearFit<dim>::at_point);
  return values;
}

#define ISOFRONT_INSTANTIATE(dim)                                                             \
  template std::vector<double> means_on_facets(const Front<dim>&, const std::vector<double>&, \
                                               double);                                       \
  template std::vector<double> fitted_at_points(const Front<dim>&, const std::vector<double>&);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
