#include "models/process/material_stack.h"

namespace isofront {

template <int dim>
void MaterialStack<dim>::start_layer(const Front<dim>& front, Index material) {
  if (!front.empty())
    layers_.push_back(
        {material, std::make_unique<FrontSnapshot<dim>>(std::make_shared<const Front<dim>>(front),
                                                        std::span<const double>(), 0)});
}

template <int dim>
std::vector<Index> MaterialStack<dim>::at(std::span<const Point<dim>> points) const {
  std::vector<Index> materials(points.size());
  std::vector<double> values(points.size());
  for (auto region = static_cast<Index>(regions_.size()); region > 0; --region) {
    regions_[region - 1](points, 0, values);
    for (std::size_t i = 0; i < points.size(); ++i)
      materials[i] = values[i] < 0 ? region : materials[i];
  }
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const auto last = std::find_if(layers_.rbegin(), layers_.rend(),
                                       [&](const Layer& layer) { return layer.holds(points[i]); });
        last != layers_.rend())
      materials[i] = last->material;
  return materials;
}

template <int dim>
bool MaterialStack<dim>::Layer::holds(const Point<dim>& point) const {
  const Front<dim>& front = *floor->front;
  const FrontHit<dim> hit = floor->locator.locate(point);
  return front.periodicity.offset(floor->locator.position(hit), point) *
             interpolate(front, front.normals, hit) >
         0;
}

template <int dim>
MeshParts<dim> MaterialStack<dim>::parts(const std::vector<std::string>& materials) const {
  MeshParts<dim> result;
  for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer)
    result.names.push_back(materials[layer->material]);
  for (std::size_t region = 1; region <= regions_.size(); ++region)
    result.names.push_back(materials[region]);
  result.names.push_back(materials[0]);
  result.part_at = [this](const Point<dim>& point, Index part) {
    for (; part < layers_.size(); ++part)
      if (layers_[layers_.size() - 1 - part].holds(point))
        return part;
    for (double value = 0; part < layers_.size() + regions_.size(); ++part)
      if (regions_[part - layers_.size()]({&point, 1}, 0, {&value, 1}); value < 0)
        return part;
    return part;
  };
  return result;
}

template <int dim>
void MaterialStack<dim>::archive(const Archive& archive) {
  archive("materials", layers_, &Layer::material);
  for (std::size_t k = 0; k < layers_.size(); ++k) {
    FrontSnapshot<dim>::archive(archive.part(std::to_string(k)), layers_[k].floor);
    if (!layers_[k].floor)
      throw InputError("it lacks a deposited layer");
  }
}

template class MaterialStack<2>;
template class MaterialStack<3>;

}  // namespace isofront
