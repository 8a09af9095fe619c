#include "geometry/front/local_means.h"

#include "geometry/front/front_share.h"
#include "geometry/search/point_tree.h"

namespace isofront {

template <int dim>
std::vector<double> local_means(const Front<dim>& front, std::span<const double> values,
                                double width) {
  if (!(width > 0) || values.size() != front.points.size())
    throw InputError("local means need a positive width, and a value at each point");
  const WiderFront<dim> wide(front, 3.5 * width);
  const std::vector<double> measures = wide.carried(point_measures(front));
  const std::vector<double> near = wide.carried(values);
  const PointTree<dim> tree(wide->points, front.periodicity);
  return at_points(front, [&](Index p) {
    double sum = 0;
    double total = 0;
    tree.for_points_near(front.points[p], 3.5 * width, [&](Index other, double distance_square) {
      const double weight = measures[other] * std::exp(-distance_square / (2 * width * width));
      sum += weight * near[other];
      total += weight;
    });
    return total > 0 ? sum / total : values[p];
  });
}

template std::vector<double> local_means(const Front<2>&, std::span<const double>, double);
template std::vector<double> local_means(const Front<3>&, std::span<const double>, double);

}  // namespace isofront
