#include "distance/local_update.h"

#include "distance/face_solution.h"
#include "mesh/simplex.h"

namespace isofront {

template <int dim, int spacedim>
double LocalUpdate<dim, spacedim>::product(const Vector& a, const Vector& b) const {
  return slowness_ * slowness_ *
         (medium_.has_metric() ? a * (medium_.metric(target_.vertex) * b) : a * b);
}

/// Halfway along the ray from a foot.
template <int dim, int spacedim>
auto LocalUpdate<dim, spacedim>::mean_tilt(const Weights& weights) const -> Vector {
  if (!medium_.has_drift())
    return {};
  Vector sum = tilt(target_);
  for (int k = 0; k < count_; ++k)
    sum += weights[k] * tilt(corners_[k]);
  return sum / 2;
}

template <int dim, int spacedim>
double LocalUpdate<dim, spacedim>::cone(const Vector& offset) const {
  return origin_ == no_index ? 0
                             : slowness_ * medium_.length(target_.vertex, from_origin_ + offset);
}

template <int dim, int spacedim>
auto LocalUpdate<dim, spacedim>::cone_gradient(const Vector& offset) const -> Vector {
  const double height = cone(offset);
  if (height <= 1e-9 * cone({}))
    return {};
  const Vector way = slowness_ * slowness_ / height * (from_origin_ + offset);
  return medium_.has_metric() ? medium_.metric(target_.vertex) * way : way;
}

template <int dim, int spacedim>
auto LocalUpdate<dim, spacedim>::foot_of(const Weights& weights) const -> Vector {
  Vector foot;
  for (int k = 0; k < count_; ++k)
    foot += weights[k] * corners_[k].offset;
  return foot;
}

template <int dim, int spacedim>
void LocalUpdate<dim, spacedim>::prepare(Index cell, int target, std::span<const int> sources) {
  const Cell<dim>& vertices = domain_.cells[cell];
  const auto slowness = medium_.slowness(cell);
  const auto corner = [&](int slot) {
    return Corner{vertices[slot], slot, domain_.offset(vertices[target], vertices[slot]),
                  slowness[slot], &signals_[vertices[slot]]};
  };
  cell_ = cell;
  kind_ = medium_.kind(cell);
  target_ = corner(target);
  count_ = static_cast<int>(sources.size());
  origin_ = kind_ == Kind::smooth ? signals_[vertices[sources[0]]].origin : no_index;
  slowness_ = target_.slowness / 2;
  for (int k = 0; k < count_; ++k) {
    corners_[k] = corner(sources[k]);
    slowness_ += corners_[k].slowness / (2 * count_);
    origin_ = corners_[k].signal->origin == origin_ ? origin_ : no_index;
  }
  if (origin_ != no_index)
    from_origin_ = domain_.periodicity.offset(problem_.source_points[origin_].point,
                                              domain_.points[target_.vertex]);
}

template <int dim, int spacedim>
void LocalUpdate<dim, spacedim>::prepare(Index cell, Index target, const Upstream<dim>& face) {
  best_weights_ = {};
  const double total = std::accumulate(face.weights.begin(), face.weights.end(), 0.0);
  std::array<int, dim> sources{};
  std::size_t count = 0;
  for (; count < dim && face.corners[count] != no_index; ++count) {
    sources[count] = slot_of(domain_.cells[cell], face.corners[count]);
    best_weights_[count] = face.weights[count] / total;
  }
  prepare(cell, slot_of(domain_.cells[cell], target), std::span(sources).first(count));
}

template <int dim, int spacedim>
Signal<spacedim> LocalUpdate<dim, spacedim>::operator()(Index cell, int target,
                                                        std::span<const int> sources,
                                                        double to_beat) {
  prepare(cell, target, sources);
  if (!std::isfinite(target_.slowness))
    return {};

  best_time_ = to_beat;
  if (medium_.norm() != Norm::euclidean) {
    try_kinks_of_norm();
  } else if (kind_ != Kind::rough) {
    try_faces();
  } else {
    for (const double side : {target_.slowness, corners_[0].slowness}) {
      slowness_ = side;
      try_faces();
    }
  }
  return best_time_ < to_beat ? best_signal() : Signal<spacedim>();
}

template <int dim, int spacedim>
Signal<spacedim> LocalUpdate<dim, spacedim>::through(Index cell, Index target,
                                                     const Upstream<dim>& face) {
  prepare(cell, target, face);
  const Vector foot = foot_of(best_weights_);
  best_time_ = linear_time(best_weights_, foot) + travel_time(best_weights_, foot);
  return best_signal();
}

template <int dim, int spacedim>
Signal<spacedim> LocalUpdate<dim, spacedim>::best_signal() const {
  const Vector foot = foot_of(best_weights_);
  Signal<spacedim> result{best_time_, {}, -foot, origin_};
  if (medium_.norm() == Norm::euclidean)
    result.gradient = own_gradient(foot);
  else if (origin_ != no_index && std::abs(best_time_ - problem_.source_points[origin_].time -
                                           cone({})) > 4 * cost(target_, corners_[0].offset))
    result.origin = no_index;  // The kinks of the cone are no longer those of the solution.
  return result;
}

template <int dim, int spacedim>
Upstream<dim> LocalUpdate<dim, spacedim>::upstream() const {
  std::array<Index, dim> vertices{};
  std::ranges::transform(corners_, vertices.begin(), &Corner::vertex);
  return {vertices, best_weights_};
}

template <int dim, int spacedim>
Signal<spacedim> LocalUpdate<dim, spacedim>::revised(Index cell, Index target,
                                                     const Upstream<dim>& face) {
  prepare(cell, target, face);
  float trust = 0;
  for (int k = 0; k < count_ && !(kind_ == Kind::rough && problem_.speed_has_jumps); ++k)
    trust += static_cast<float>(best_weights_[k]) * corners_[k].signal->trust;

  // The ray's own direction is less accurate than the carried one, and serves where they disagree.
  Vector foot = foot_of(best_weights_);
  const auto agrees = [&](const Vector& gradient) {
    return -(gradient * foot) > 0.97 * cost(target_, foot);
  };
  const Vector halfway = kind_ == Kind::smooth ? carried_gradient(foot, 0.5) : Vector();
  const bool is_carried = agrees(halfway) && (dim == spacedim || !medium_.has_metric());
  if (is_carried && trust > 0.99F) {
    std::array<Vector, dim> offsets;
    std::ranges::transform(corners_, offsets.begin(), &Corner::offset);
    aim<dim, spacedim>(offsets, count_, unit(heading(halfway)), best_weights_);
    foot = foot_of(best_weights_);
  }
  Signal<spacedim> signal{linear_time(best_weights_, foot) + travel_time(best_weights_, foot),
                          own_gradient(foot), -foot, origin_, trust};
  if (kind_ == Kind::smooth)
    signal.time += trust * bend(foot);
  if (is_carried) {
    const Vector gradient = carried_gradient(foot, 1);
    signal.gradient = target_.slowness / std::sqrt(gradient * heading(gradient)) * gradient;
  }
  if (kind_ != Kind::rough)
    sharpen_shock(signal);

  // The gradients are carried as on a smooth surface. Along needles they mislead, and beyond a
  // crease no delay can be trusted. A true one is of first order, and so falls below the limit.
  if constexpr (dim < spacedim) {
    constexpr double largest_delay = 0.01;
    signal.is_past_crease = has_met_crease();
    const double first_pass = target_.signal->time;
    signal.time = std::min(signal.time, first_pass + (signal.is_past_crease ? 0 : largest_delay) *
                                                         std::abs(first_pass));
  }
  return signal;
}

template <int dim, int spacedim>
bool LocalUpdate<dim, spacedim>::has_met_crease() const {
  if constexpr (dim < spacedim) {
    // The edges are compared with the mean plane. The plane of a sliver tilts on any surface.
    constexpr double sine_of_crease = 0.26;
    Vector normal;
    for (const Index cell : domain_.cells_at(target_.vertex)) {
      const Vector area = area_vector<3>(domain_.corners(cell));
      normal += area * normal < 0 ? -area : area;
    }
    for (const Index cell : domain_.cells_at(target_.vertex)) {
      const auto corners = domain_.corners(cell);
      for (int k = 0; k <= dim; ++k)
        if (std::abs(unit(corners[k] - corners[(k + 1) % 3]) * unit(normal)) > sine_of_crease)
          return true;
    }
  }
  return std::ranges::any_of(std::span(corners_).first(count_),
                             [](const Corner& corner) { return corner.signal->is_past_crease; });
}

// Next to a jump, a direct wave loses its origin where another wave grazes it, but stays as round.
template <int dim, int spacedim>
auto LocalUpdate<dim, spacedim>::way_from_source(const Corner& corner) const -> Vector {
  const Signal<spacedim>& signal = *corner.signal;
  const auto& sources = problem_.source_points;
  if (signal.origin != no_index)
    return domain_.periodicity.offset(sources[signal.origin].point, domain_.points[corner.vertex]);
  if (!problem_.speed_has_jumps || sources.empty() || signal.trust < 0.5F)
    return {};
  return std::max(0.0, signal.time - sources[0].time) / (slowness_ * slowness_) *
         heading(signal.gradient);
}

// Where rays from two sides meet, interpolation between them is too early. Each side is then
// continued instead, as a plane or as the cone of its source.
template <int dim, int spacedim>
void LocalUpdate<dim, spacedim>::sharpen_shock(Signal<spacedim>& signal) const {
  const auto sides = std::span(corners_).first(count_);
  double closing = 0;
  for (const Corner& other : sides.subspan(1)) {
    const Vector edge = other.offset - sides[0].offset;
    closing = std::max(closing, (sides[0].signal->gradient - other.signal->gradient) * edge /
                                    std::sqrt(product(edge, edge)));
  }
  constexpr double strong = 0.25;
  if (closing < (problem_.speed_has_jumps ? strong / 5 : strong))
    return;

  const bool meets_direct_wave =
      closing > strong &&
      std::ranges::any_of(sides, [](const Corner& corner) { return corner.signal->trust > 0.5F; });
  const auto plane = [&](const Corner& corner) {
    // A gradient from another material, or from behind a jump, could lead to too early a time.
    const Vector& gradient = corner.signal->gradient;
    if ((meets_direct_wave && corner.signal->trust < 0.5F) ||
        (kind_ == Kind::bordering &&
         std::abs(std::sqrt(gradient * heading(gradient)) / corner.slowness - 1) > 0.1))
      return corner.signal->time + cost(corner, corner.offset) - tilt(corner) * corner.offset;
    const double time = corner.signal->time - (gradient + tilt(corner)) * corner.offset;
    const Vector way = way_from_source(corner);
    const double length = std::sqrt(product(way, way));
    const Vector on = way - corner.offset;
    return length > 0 ? time + std::sqrt(product(on, on)) - product(way, on) / length : time;
  };
  const Corner& winner = *std::ranges::min_element(sides, {}, plane);
  if (plane(winner) > signal.time - signal.trust * std::max(0.0, bend(-signal.way))) {
    signal.time = plane(winner);
    signal.gradient = winner.signal->gradient;
  }
}

template <int dim, int spacedim>
auto LocalUpdate<dim, spacedim>::heading(const Vector& gradient) const -> Vector {
  return medium_.has_metric() ? dealii::invert(medium_.metric(target_.vertex)) * gradient
                              : gradient;
}

template <int dim, int spacedim>
template <int n>
bool LocalUpdate<dim, spacedim>::try_face(const std::array<int, n>& face) {
  Vector slope = cone_gradient({});
  if (medium_.has_drift() && kind_ == Kind::rough) {
    slope -= slowness_ * medium_.lean(target_.vertex);
  } else if (medium_.has_drift()) {
    Weights middle;
    middle.fill(1.0 / count_);
    slope -= mean_tilt(middle);
  }
  const auto time_at = [&](const Corner& corner) {
    return corner.signal->time - corners_[0].signal->time - cone(corner.offset) +
           slope * corner.offset;
  };
  const Corner& first = corners_[face[0]];
  const double first_time = time_at(first);
  std::array<Vector, n - 1> edges;
  Tensor<1, n - 1> lead;
  for (int i = 0; i < n - 1; ++i) {
    edges[i] = corners_[face[i + 1]].offset - first.offset;
    lead[i] = time_at(corners_[face[i + 1]]) - first_time;
  }
  const FaceSolution<n> found = solve_face<n>(
      first.offset, edges, lead, [&](const Vector& a, const Vector& b) { return product(a, b); });
  if (!found.ray_hits_face())
    return false;
  Weights weights{};
  for (int i = 0; i < n; ++i)
    weights[face[i]] = found.weights[i];
  try_foot(weights);
  return true;
}

template <int dim, int spacedim>
void LocalUpdate<dim, spacedim>::try_faces() {
  if constexpr (dim == 3)
    if (count_ == 3 && try_face<3>({0, 1, 2}) && kind_ != Kind::rough)
      return;
  try_foot({1});
  for (int k = 1; k < count_; ++k)
    try_face<2>({0, k});
}

// The time through a face is piecewise linear. So it is least at a corner, where an edge crosses a
// plane in which the norm has a kink, or where such planes meet. A source's cone adds its own ray.
template <int dim, int spacedim>
void LocalUpdate<dim, spacedim>::try_kinks_of_norm() {
  const auto axis = [](int d) {
    Vector vector;
    vector[d] = 1;
    return vector;
  };
  const auto try_plane = [&](const Vector& normal) {
    for (int k = 1; k < count_; ++k)
      if (const double first = normal * corners_[0].offset, other = normal * corners_[k].offset;
          first * other < 0) {
        Weights weights{other / (other - first)};
        weights[k] = 1 - weights[0];
        try_foot(weights);
      }
  };
  try_foot({1});
  for (int i = 0; i < spacedim; ++i) {
    if (medium_.norm() == Norm::max)
      try_plane(axis(i));
    for (int j = 0; j < i && medium_.norm() == Norm::sum; ++j) {
      try_plane(axis(i) + axis(j));
      try_plane(axis(i) - axis(j));
    }
  }

  if (count_ < dim)
    return;
  const auto hats = domain_.hats(cell_);
  const auto try_ray = [&](const Vector& ray) {
    Weights weights;
    for (int k = 0; k < dim; ++k)
      weights[k] = -(hats[corners_[k].slot] * ray) / (hats[target_.slot] * ray);
    if (std::ranges::all_of(weights, [](double weight) { return weight >= -1e-12 && weight <= 1; }))
      try_foot(weights);
  };
  if (origin_ != no_index)
    try_ray(from_origin_);
  if constexpr (dim == 3)
    for (int i = 0; i < (medium_.norm() == Norm::max ? 3 : 4); ++i)
      try_ray(medium_.norm() == Norm::max
                  ? axis(i)
                  : Vector({1, i % 2 == 0 ? 1.0 : -1.0, i < 2 ? 1.0 : -1.0}));
}

template <int dim, int spacedim>
void LocalUpdate<dim, spacedim>::try_foot(const Weights& weights) {
  const Vector foot = foot_of(weights);
  double time = linear_time(weights, foot);
  if (!(time < best_time_))
    return;
  // Across a jump, the time on a face is far from linear, and would come out too early.
  for (int k = 1; k < count_ && kind_ == Kind::rough && problem_.speed_has_jumps; ++k)
    if (weights[k] > 0 && !(std::abs(corners_[k].slowness / corners_[0].slowness - 1) < 0.1))
      return;
  time += travel_time(weights, foot);
  if (time < best_time_) {
    best_time_ = time;
    best_weights_ = weights;
  }
}

template <int dim, int spacedim>
double LocalUpdate<dim, spacedim>::linear_time(const Weights& weights, const Vector& foot) const {
  double time = cone(foot);
  for (int k = 0; k < count_; ++k)
    time += weights[k] * (corners_[k].signal->time - cone(corners_[k].offset));
  return time;
}

template <int dim, int spacedim>
double LocalUpdate<dim, spacedim>::travel_time(const Weights& weights, const Vector& foot) const {
  if (kind_ == Kind::rough)
    return (medium_.length(target_.vertex, foot) - medium_.lean(target_.vertex) * foot) *
           medium_.mean_slowness(domain_.points[target_.vertex], foot);
  double sum = cost(target_, foot);
  for (int k = 0; k < count_; ++k)
    sum += weights[k] * cost(corners_[k], foot);
  return medium_.has_drift() ? sum / 2 - mean_tilt(weights) * foot : sum / 2;
}

template <int dim, int spacedim>
double LocalUpdate<dim, spacedim>::bend(const Vector& foot) const {
  double sum = 0;
  Vector first;
  for (int k = 0; k < count_; ++k) {
    Vector gradient = corners_[k].signal->gradient - cone_gradient(corners_[k].offset);
    if (medium_.has_drift())
      gradient += tilt(corners_[k]);
    first = k == 0 ? gradient : first;
    // Gradients that spread this much come from a corner or a jump, and not from a quadratic.
    const Vector edge = corners_[k].offset - corners_[0].offset;
    if ((gradient - first) * edge > 0.5 * std::sqrt(product(edge, edge)))
      return 0;
    sum += best_weights_[k] * gradient * (foot - corners_[k].offset) / 2;
  }
  return sum;
}

template <int dim, int spacedim>
auto LocalUpdate<dim, spacedim>::own_gradient(const Vector& foot) const -> Vector {
  return -target_.slowness / medium_.length(target_.vertex, foot) *
         (medium_.has_metric() ? medium_.metric(target_.vertex) * foot : foot);
}

// Along a ray, the gradient changes by that of the way's cost. `share` is the part of the way.
template <int dim, int spacedim>
auto LocalUpdate<dim, spacedim>::carried_gradient(const Vector& foot, double share) const
    -> Vector {
  const double own_cost = cost(target_, foot);
  // Next to the source, a small error of the foot would turn the cone's gradient a long way.
  const bool is_at_source =
      origin_ != no_index &&
      medium_.is_next_to(problem_.source_points[origin_].point, cell_, target_.vertex);
  Vector gradient = cone_gradient(is_at_source ? Vector() : foot);
  for (int k = 0; k < count_; ++k)
    gradient +=
        best_weights_[k] * (corners_[k].signal->gradient - cone_gradient(corners_[k].offset));
  if (problem_.speed || medium_.has_metric() || dim < spacedim) {
    const auto hats = domain_.hats(cell_);
    const auto slowness = medium_.slowness(cell_);
    const Vector at_foot = std::exchange(gradient, {});
    for (int slot = 0; slot <= dim; ++slot) {
      const Index vertex = domain_.cells[cell_][slot];
      gradient += hats[slot] * (at_foot * domain_.offset(target_.vertex, vertex) +
                                share * (slowness[slot] * medium_.length(vertex, foot) - own_cost));
    }
    // A tilt b turns the ray by its curl, as a magnetic field would.
    for (int slot = 0; slot <= dim && medium_.has_drift(); ++slot) {
      const Vector own = slowness[slot] * medium_.lean(domain_.cells[cell_][slot]);
      gradient -= share * ((own * foot) * hats[slot] - (hats[slot] * foot) * own);
    }
  }
  return gradient;
}

template class LocalUpdate<2, 2>;
template class LocalUpdate<3, 3>;
template class LocalUpdate<2, 3>;

}  // namespace isofront
