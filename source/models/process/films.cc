#include "models/process/films.h"

#include "base/parallel.h"

namespace isofront {

template <int dim>
std::optional<Index> Films<dim>::point_under(const Point<dim>& point,
                                             const Tensor<1, dim>& normal) const {
  constexpr double reach = 0.5;  // In cells.
  constexpr double least_cosine = 0.3;
  if (materials_.empty())
    return std::nullopt;
  const Front<dim>& front = *base_->front;
  const FrontHit<dim> hit = base_->locator.locate(point);
  const Index nearest =
      front.facets[hit.facet][std::ranges::max_element(hit.weights) - hit.weights.begin()];
  if (std::sqrt(hit.distance_square) > reach * base_->values[nearest] ||
      normal * interpolate(front, front.normals, hit) < least_cosine)
    return std::nullopt;
  return nearest;
}

/// The number of films up to the top one.
template <int dim>
std::size_t Films<dim>::top_at(Index point) const {
  std::size_t count = materials_.size();
  while (count > 0 && thicknesses_[count - 1][point] == 0)
    --count;
  return count;
}

template <int dim>
Index Films<dim>::cover(const Point<dim>& point, const Tensor<1, dim>& normal) const {
  const std::optional<Index> under = point_under(point, normal);
  const std::size_t count = under ? top_at(*under) : 0;
  return count > 0 ? materials_[count - 1] : no_index;
}

template <int dim>
void Films<dim>::move_to(const Front<dim>& front, const std::vector<double>& sizes) {
  constexpr std::size_t most_films = 16;  // Those below lie deep enough for the MaterialStack.
  std::vector<std::optional<Index>> under(front.points.size());
  parallel_for(under.size(),
               [&](Index p) { under[p] = point_under(front.points[p], front.normals[p]); });
  Films moved;
  for (std::size_t k = materials_.size() - std::min(materials_.size(), most_films);
       k < materials_.size(); ++k) {
    std::vector<double> film(under.size());
    std::ranges::transform(under, film.begin(),
                           [&](const auto& p) { return p ? thicknesses_[k][*p] : 0; });
    if (std::ranges::count(film, 0.0) < std::ssize(film)) {
      moved.materials_.push_back(materials_[k]);
      moved.thicknesses_.push_back(std::move(film));
    }
  }
  if (!front.empty())
    moved.base_ =
        std::make_unique<FrontSnapshot<dim>>(std::make_shared<const Front<dim>>(front), sizes, 0);
  *this = std::move(moved);
}

template <int dim>
std::vector<FrontState<dim>> Films<dim>::places() const {
  std::vector<FrontState<dim>> states;
  for (Index p = 0; base_ && p < base_->front->points.size(); ++p)
    states.push_back({base_->front->points[p], base_->front->normals[p]});
  return states;
}

template <int dim>
void Films<dim>::change(const std::vector<double>& speeds, double duration, Index deposit) {
  if (base_ && deposit != no_index && (materials_.empty() || materials_.back() != deposit)) {
    materials_.push_back(deposit);
    thicknesses_.emplace_back(speeds.size());
  }
  for (Index p = 0; p < speeds.size(); ++p)
    if (const std::size_t count = speeds[p] > 0 ? materials_.size() : top_at(p); count > 0)
      thicknesses_[count - 1][p] = std::max(0.0, thicknesses_[count - 1][p] + speeds[p] * duration);
}

template <int dim>
double Films<dim>::time_left(const std::vector<double>& speeds, double fastest) {
  constexpr double shortest_way = 0.1;  // In cells.
  double least = HUGE_VAL;
  for (Index p = 0; p < speeds.size(); ++p)
    if (const std::size_t count = top_at(p); count > 0 && speeds[p] < 0) {
      double& thickness = thicknesses_[count - 1][p];
      const double shortest = shortest_way * base_->values[p] / std::max(fastest, -speeds[p]);
      const double own = thickness / -speeds[p];
      thickness = own < shortest / 2 ? 0 : thickness;
      least = std::min(least, std::max(own, shortest));
    }
  return least;
}

template <int dim>
void Films<dim>::archive(const Archive& archive) {
  if (archive.is_loading() && !archive.has("materials"))
    return;
  FrontSnapshot<dim>::archive(archive, base_);
  archive("materials", materials_);
  thicknesses_.resize(materials_.size());
  for (std::size_t k = 0; k < materials_.size(); ++k) {
    archive("film " + std::to_string(k), thicknesses_[k]);
    if (!base_ || thicknesses_[k].size() != base_->values.size())
      throw InputError("its films do not fit their front");
  }
}

template class Films<2>;
template class Films<3>;

}  // namespace isofront
