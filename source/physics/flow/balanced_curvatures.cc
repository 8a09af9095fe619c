#include "physics/flow/balanced_curvatures.h"

#include "fem/time_levels.h"
#include "fem/two_sides.h"

namespace isofront {

// The divergence of the normals on the facets is the pull on their edges. So it adds up to no
// force, and is exact on a sphere; but it does not see ripples of the size of a cell. The Hessian
// of phi does, and is kept for what varies within a few cells.
template <int dim>
std::vector<double> balanced_curvatures(const Scene<dim>& scene) {
  const Front<dim>& front = scene.front;
  if (!scene.shape_operators)
    throw InputError("the scene lacks its shape operators");
  std::vector<double> kappa;
  for (const Tensor<2, dim>& shape : scene.shape_operators())
    kappa.push_back(dealii::trace(shape));

  std::vector<double> defects(kappa.size());
  std::vector<double> measures(kappa.size());
  for (Index f = 0; f < front.facets.size(); ++f) {
    const auto hats = facet_hat_gradients<dim>(front.corners(f));
    const auto& ends = front.facets[f];
    double divergence = 0;
    for (int k = 1; k < dim; ++k)
      divergence += (front.normals[ends[k]] - front.normals[ends[0]]) * hats[k];
    if (front.is_axisymmetric)
      divergence +=
          hoop_curvature(centre_of(front.corners(f)),
                         (front.normals[ends[0]] + front.normals[ends[1]]) / 2, divergence, 0);
    for (const Index p : ends) {
      defects[p] += front.measure(f) * (divergence - kappa[p]);
      measures[p] += front.measure(f);
    }
  }
  for (std::size_t p = 0; p < defects.size(); ++p)
    defects[p] = measures[p] > 0 ? defects[p] / measures[p] : 0;
  std::ranges::transform(kappa, local_means(front, defects, 2 * finest_size(scene)), kappa.begin(),
                         std::plus<>());
  return kappa;
}

template std::vector<double> balanced_curvatures(const Scene<2>&);
template std::vector<double> balanced_curvatures(const Scene<3>&);

}  // namespace isofront
