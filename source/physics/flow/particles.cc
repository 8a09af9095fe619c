#include "physics/flow/particles.h"

namespace isofront {
namespace {

/// From `width` numbers for each place, those from `first` on.
template <int dim>
std::vector<Tensor<1, dim>> vectors_of(const std::vector<double>& numbers, std::size_t width,
                                       std::size_t first = 0) {
  std::vector<Tensor<1, dim>> vectors(numbers.size() / width);
  for (std::size_t i = 0; i < vectors.size(); ++i)
    for (int d = 0; d < dim; ++d)
      vectors[i][d] = numbers[i * width + first + d];
  return vectors;
}

template <int dim>
std::vector<Tensor<1, dim>> fetched(const NodalField<dim>& field,
                                    const std::vector<Point<dim>>& points) {
  return vectors_of<dim>(field.fetch(points), field.n_components());
}

}  // namespace

template <int dim>
Particles<dim>::Particles(const std::vector<double>& values)
    : velocities(vectors_of<dim>(values, 2 * std::size_t{dim})),
      accelerations(vectors_of<dim>(values, 2 * std::size_t{dim}, dim)) {}

template <int dim>
std::vector<double> Particles<dim>::values() const {
  std::vector<double> numbers;
  numbers.reserve(velocities.size() * 2 * dim);
  for (std::size_t i = 0; i < velocities.size(); ++i)
    for (const Tensor<1, dim>& vector : {velocities[i], accelerations[i]})
      for (int d = 0; d < dim; ++d)
        numbers.push_back(vector[d]);
  return numbers;
}

template <int dim>
std::vector<Point<dim>> Particles<dim>::origins(std::span<const Point<dim>> ends,
                                                double span) const {
  std::vector<Point<dim>> points(ends.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = ends[i] - span * (velocities[i] + span / 2 * accelerations[i]);
  return points;
}

template <int dim>
auto Particles<dim>::velocities_after(double span) const -> Vectors {
  Vectors result = velocities;
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] += span * accelerations[i];
  return result;
}

template <int dim>
InertiaSites<dim>::InertiaSites(const Bridge<dim>& bridge, const NodePlaces<dim>& places)
    : points(places.points), sizes(points.size()) {
  for (Index vertex = 0; vertex < bridge.mesh().n_vertices(); ++vertex)
    bridge.nodes()->for_nodes_of(
        vertex, 2, [&, size = bridge.mesh().size_at(vertex)](Index node) { sizes[node] = size; });
  for (Index node = 0; node < points.size(); ++node)
    if (bridge.numbering(2).share.owns(node))
      own[number_of(places.side(node))].push_back(node);
  std::ranges::copy_if(bridge.numbering(2).owned_cells, std::back_inserter(cut_cells),
                       [&](Index cell) { return bridge.side(cell) == Side::cut; });
  parts.resize(cut_cells.size());
  parallel_for(parts.size(), [&](std::size_t i) {
    for (const Side side : both_sides)
      parts[i][number_of(side)].rule = bridge.quadrature(cut_cells[i], side, degree);
  });
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Corners<dim> corners = bridge.mesh().corners(cut_cells[i]);
    for (const int side : {0, 1}) {
      parts[i][side].first = static_cast<Index>(points.size());
      for (const Point<dim>& point : parts[i][side].rule.get_points()) {
        own[side].push_back(static_cast<Index>(points.size()));
        points.push_back(point_at(corners, barycentric(point)));
      }
    }
    sizes.resize(points.size(), sizes[bridge.mesh().cell(cut_cells[i])[0]]);
  }
}

template <int dim>
Particles<dim> VelocityHistory<dim>::particles_at(Side side, const std::vector<Point<dim>>& points,
                                                  const Particles<dim>& guesses) const {
  if (of(side).n_components() == 2 * dim)
    return Particles<dim>(of(side).fetch(points));
  Particles<dim> result(points.size());
  result.velocities = fetched(of(side), points);
  if (span_ == 0)
    return result;
  std::vector<Point<dim>> earlier(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    earlier[i] = points[i] - span_ * (result.velocities[i] - span_ / 2 * guesses.accelerations[i]);
  const auto before = fetched(before_.of(side), earlier);
  for (std::size_t i = 0; i < points.size(); ++i)
    result.accelerations[i] = (result.velocities[i] - before[i]) / span_;
  return result;
}

// A foot is found by iteration. Where the path bends by a good part of a cell, as in a splash, that
// fails, and the acceleration would feed a spike. Such a path is followed in parts instead, and at
// first order, which makes no new extremes.
template <int dim>
auto VelocityHistory<dim>::traced_back(const Bridge<dim>& bridge, const InertiaSites<dim>& sites,
                                       double span) const -> Traced {
  constexpr double most_bend = 0.3;  // In cells.
  constexpr int n_parts = 6;
  const Team& team = bridge.mesh().team();
  Particles<dim> result(sites.points.size());
  std::array<double, 2> counts{};
  for (const Side side : both_sides) {
    const std::vector<Index>& own = sites.own[number_of(side)];
    std::vector<Point<dim>> ends(own.size());
    std::ranges::transform(own, ends.begin(), [&](Index site) { return sites.points[site]; });
    Particles<dim> guessed(ends.size());
    guessed.velocities = fetched(of(side), ends);
    guessed = particles_at(side, guessed.origins(ends, span), guessed);
    const Particles<dim> found = particles_at(side, guessed.origins(ends, span), guessed);

    std::vector<Index> rough;
    std::vector<Point<dim>> feet;
    for (std::size_t i = 0; i < own.size(); ++i)
      if (span * std::max((found.velocities[i] - guessed.velocities[i]).norm(),
                          std::max(span, span_) * found.accelerations[i].norm()) >
          most_bend * sites.sizes[own[i]]) {
        rough.push_back(own[i]);
        feet.push_back(ends[i]);
      } else {
        result.velocities[own[i]] = found.velocities[i];
        result.accelerations[own[i]] = found.accelerations[i];
      }
    counts = {counts[0] + static_cast<double>(rough.size()),
              counts[1] + static_cast<double>(own.size())};
    for (int part = team.any(!rough.empty()) ? 0 : n_parts + 1; part <= n_parts; ++part) {
      const auto velocities = fetched(of(side), feet);
      for (std::size_t i = 0; i < rough.size(); ++i)
        feet[i] -= span / n_parts * (result.velocities[rough[i]] = velocities[i]);
    }
  }
  bridge.numbering(2).share.update_ghosts(result.velocities);
  bridge.numbering(2).share.update_ghosts(result.accelerations);
  team.sum_each(counts);
  return {std::move(result), counts[0] / counts[1]};
}

// Beyond the cut cells, a side goes on as the other does, but for the jump. That is the ghost fluid
// of Nguyen, Fedkiw and Kang (2001). A side that the front feeds must take it in the cut cells too,
// since its particles come from there.
template <int dim>
void VelocityHistory<dim>::take(const Bridge<dim>& bridge, const NodePlaces<dim>& places,
                                const std::array<NodalField<dim>, 2>& velocities, double span,
                                const typename Particles<dim>::Vectors& jumps) {
  const auto field_of = [&](const auto& value) {
    std::vector<double> numbers(places.points.size() * dim);
    for (std::size_t i = 0; i < numbers.size(); ++i)
      numbers[i] = value(static_cast<Index>(i / dim), i);
    bridge.numbering(2).share.update_ghosts(numbers, dim);
    return NodalField<dim>(bridge.nodes(), 2, dim, std::move(numbers));
  };
  before_ = span > 0 ? std::move(now_) : Level();
  span_ = span;
  now_.merged = field_of([&](Index node, std::size_t i) {
    return velocities[number_of(places.side(node))].values()[i];
  });
  for (const Side side : both_sides)
    now_.sides[number_of(side)] = field_of([&](Index node, std::size_t i) {
      const bool is_fed = side == Side::inside && !jumps.empty();
      if (places.side(node) == side || (places.is_in(node, Side::cut) && !is_fed))
        return velocities[number_of(side)].values()[i];
      return now_.merged.values()[i] +
             (jumps.empty() ? 0 : (side == Side::inside ? 1 : -1) * jumps[node][i % dim]);
    });
}

template <int dim>
void VelocityHistory<dim>::predict(std::span<const Point<dim>> points, double span,
                                   std::span<Tensor<1, dim>> velocities) const {
  std::ranges::fill(velocities, Tensor<1, dim>());
  const double share = span_ > 0 ? span / span_ : 0;
  for (const auto& [level, weight] : {std::pair(&now_, 1 + share), {&before_, -share}})
    if (const NodalField<dim>& field = level->merged.empty() ? level->sides[1] : level->merged;
        !field.empty()) {
      const auto own = vectors_of<dim>(field.at(points), field.n_components());
      for (std::size_t i = 0; i < own.size(); ++i)
        velocities[i] += weight * own[i];
    }
}

template <int dim>
void VelocityHistory<dim>::Level::archive(const Archive& archive) {
  sides[0].archive(archive.part("inside"));
  sides[1].archive(archive.part("outside"));
  merged.archive(archive.part("merged"));
}

template <int dim>
void VelocityHistory<dim>::archive(const Archive& archive) {
  now_.archive(archive);
  before_.archive(archive.part("before"));
  if (!archive.is_loading() || archive.has("span"))
    archive("span", span_);
}

template struct Particles<2>;
template struct Particles<3>;
template struct InertiaSites<2>;
template struct InertiaSites<3>;
template class VelocityHistory<2>;
template class VelocityHistory<3>;

}  // namespace isofront
