#include "io/data/nearby_data.h"

#include "base/parallel.h"
#include "mesh/simplex.h"

#include <mutex>

namespace isofront {
namespace {

/// A value reads the gradients at the corners of its cell. Their fits, and the test for kinks,
/// reach this much farther.
constexpr int layers_of_fits = 4;

std::vector<VertexData::Array> entries_of(const std::vector<VertexData::Array>& arrays,
                                          const std::vector<Index>& items) {
  std::vector<VertexData::Array> result = arrays;
  for (std::size_t a = 0; a < arrays.size(); ++a) {
    const auto width = static_cast<std::ptrdiff_t>(arrays[a].n_components);
    result[a].values = std::vector<double>();
    for (const Index item : items)
      std::copy_n(arrays[a].values.begin() + item * width, width,
                  std::back_inserter(result[a].values));
  }
  return result;
}

/// The fields, as they were last read. Any thread may use this.
template <int dim>
class DemandedFields {
 public:
  struct State {
    std::vector<Box<dim>> boxes;
    Fields fields;
  };

  DemandedFields(State first, const std::array<Point<dim>, 2>& bounds, FieldReader<dim> read)
      : bounds_(bounds), read_(std::move(read)), state_(std::make_shared<State>(std::move(first))) {
    const Box<dim>& box = state_->boxes[0];
    for (int d = 0; d < dim; ++d)
      margin_ = std::max(margin_, (box.upper[d] - box.lower[d]) / 2);
  }

  std::shared_ptr<const State> covering(std::span<const Point<3>> points) {
    std::unique_lock lock(mutex_);
    std::shared_ptr<const State> state = state_;
    lock.unlock();
    if (std::ranges::all_of(points, [&](const Point<3>& x) { return holds(state->boxes, x); }))
      return state;
    state.reset();
    lock.lock();
    if (auto boxes = with_boxes_for(points, state_->boxes); boxes.size() > state_->boxes.size()) {
      boxes = worth_holding(std::move(boxes), bounds_);
      margin_ *= 2;
      state_ = std::make_shared<const State>();  // Both need not fit into memory at once.
      // A thread that waited for others could take up a task that needs the lock.
      on_one_thread([&] { state_ = std::make_shared<const State>(State{boxes, read_(boxes)}); });
    }
    return state_;
  }

 private:
  Box<dim> place_of(const Point<3>& point) const {
    Box<dim> place;
    for (int d = 0; d < dim; ++d)
      place.lower[d] = place.upper[d] = std::clamp(point[d], bounds_[0][d], bounds_[1][d]);
    return place;
  }

  bool holds(const std::vector<Box<dim>>& boxes, const Point<3>& point) const {
    return !boxes.empty() && (!std::isfinite(point.norm_square()) ||
                              std::ranges::any_of(boxes, [&](const Box<dim>& box) {
                                return box.contains(place_of(point));
                              }));
  }

  std::vector<Box<dim>> with_boxes_for(std::span<const Point<3>> points,
                                       std::vector<Box<dim>> boxes) const {
    for (const Point<3>& point : points)
      if (!holds(boxes, point))
        boxes.push_back(place_of(point).widened(margin_));
    return boxes;
  }

  std::array<Point<dim>, 2> bounds_;
  FieldReader<dim> read_;
  double margin_ = 0;
  std::mutex mutex_;
  std::shared_ptr<const State> state_;
};

}  // namespace

template <int dim>
std::vector<Box<dim>> worth_holding(std::vector<Box<dim>> boxes,
                                    const std::array<Point<dim>, 2>& bounds) {
  const auto& [lower, upper] = bounds;
  double shares = 0;
  for (const Box<dim>& box : boxes) {
    double share = 1;
    for (int d = 0; d < dim; ++d)
      share *= (std::min(box.upper[d], upper[d]) - std::max(box.lower[d], lower[d])) /
               (upper[d] - lower[d]);
    shares += share;
  }
  return shares < 0.5 ? boxes : std::vector{Box<dim>::everything()};
}

template <int dim>
VertexData data_within(const VertexData& data, const std::vector<Box<dim>>& boxes) {
  const std::vector<Cell<dim>>& cells = cells_of<dim>(data);
  const std::vector<Point<dim>> places = in_dimension<dim>(data.points);
  std::vector<bool> is_taken(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c) {
    Box<dim> around;
    for (const Index point : cells[c])
      around.include(std::span(&places[point], 1));
    is_taken[c] =
        std::ranges::any_of(boxes, [&](const Box<dim>& box) { return box.touches(around); });
  }
  for (int layer = 0; layer < layers_of_fits; ++layer) {
    std::vector<bool> is_used(data.points.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      for (const Index point : cells[c])
        is_used[point] = is_used[point] || is_taken[c];
    for (std::size_t c = 0; c < cells.size(); ++c)
      is_taken[c] =
          std::ranges::any_of(cells[c], [&](Index point) -> bool { return is_used[point]; });
  }

  VertexData part;
  std::vector<Index> kept_cells;
  std::vector<Index> kept_points;
  std::vector<Index> numbers(data.points.size(), no_index);
  for (Index c = 0; c < cells.size(); ++c)
    if (is_taken[c]) {
      kept_cells.push_back(c);
      for (const Index point : cells[c])
        numbers[point] = 0;
    }
  if (kept_cells.empty())
    return data;
  for (Index point = 0; point < numbers.size(); ++point)
    if (numbers[point] != no_index) {
      numbers[point] = static_cast<Index>(kept_points.size());
      kept_points.push_back(point);
      part.points.push_back(data.points[point]);
    }
  for (const Index c : kept_cells)
    std::ranges::transform(cells[c], cells_of<dim>(part).emplace_back().begin(),
                           [&](Index point) { return numbers[point]; });
  part.arrays = entries_of(data.arrays, kept_points);
  part.labels = entries_of(data.labels, kept_cells);
  return part;
}

template <int dim>
Fields read_on_demand(Fields fields, const Box<dim>& box, const std::array<Point<dim>, 2>& bounds,
                      FieldReader<dim> read) {
  const auto held = std::make_shared<DemandedFields<dim>>(
      typename DemandedFields<dim>::State{{box}, fields}, bounds, std::move(read));
  for (auto& [name, field] : fields)
    field.function = [held, name = name](std::span<const Point<3>> points, double time,
                                         std::span<double> values) {
      if (!points.empty())
        held->covering(points)->fields.at(name).function(points, time, values);
    };
  return fields;
}

#define ISOFRONT_INSTANTIATE(dim)                                                                \
  template std::vector<Box<(dim)>> worth_holding<dim>(std::vector<Box<(dim)>>,                   \
                                                      const std::array<Point<dim>, 2>&);         \
  template VertexData data_within(const VertexData&, const std::vector<Box<(dim)>>&);            \
  template Fields read_on_demand<dim>(Fields, const Box<dim>&, const std::array<Point<dim>, 2>&, \
                                      FieldReader<dim>);
ISOFRONT_INSTANTIATE(2)
ISOFRONT_INSTANTIATE(3)

}  // namespace isofront
