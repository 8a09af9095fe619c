#include "evolution/characteristics/characteristic_transport.h"
#include "evolution/characteristics/flow.h"
#include "evolution/characteristics/sweep.h"
#include "evolution/maps/exact_front.h"
#include "evolution/maps/region_contact.h"
#include "evolution/maps/sizes_ahead.h"
#include "geometry/front/front_share.h"
#include "mesh/remote_values.h"

namespace isofront {
namespace {

/// Moves phi with a velocity, by composing the maps of its flow. The mesh only shows the result, so
/// nothing wears away, and what it has been too coarse for comes back.
///
/// Maps know nothing of walls, masks or other changes to phi. A step that they do not suit is left
/// to characteristics, and they start again from a later state.
template <int dim>
class MapTransport final : public Transport<dim> {
 public:
  static std::optional<TransportNeeds<dim>> needs(const TransportSetup<dim>& setup) {
    const Motion<dim>& motion = setup.motion;
    const LevelSetOptions& options = setup.level_set;
    const bool is_only_carried = motion.velocity && !motion.has_normal_speed() &&
                                 !motion.regions_move && !motion.is_coupled &&
                                 !motion.keeps_bodies && !options.volume_correction;
    const bool only_front_counts =
        options.narrow_band && options.redistancing == Redistancing::automatic;
    if (options.scheme != Scheme::high_order || !is_only_carried || !only_front_counts ||
        setup.shares_domain)
      return std::nullopt;
    return CharacteristicTransport<dim>::needs_for(motion);
  }

  explicit MapTransport(LevelSet<dim>& level_set)
      : level_set_(level_set), characteristics_(level_set) {}

  TakenStep move(const StepRequest& request, const StepInputs& inputs) override;
  std::optional<Front<dim>> exact_front() const override;
  std::vector<FrontOrigin<dim>> front_origins() const override {
    return history_.value().origins_of(level_set_.mesh(), *level_set_.front());
  }
  bool resolves_thin_parts() const override { return resolves_thin_parts_; }
  void archive(const Archive& archive) override;

 private:
  /// Where the step takes the own points of the front.
  struct Carried {
    std::vector<Point<dim>> ends;
    std::vector<Location<dim>> places;

    /// For the own facets that are too coarse to show the bends that they get.
    std::vector<Marker<dim>> within_facets;
  };

  std::optional<FlowStep<dim>> next_step(StepRequest request);
  bool take(const FlowStep<dim>& step, const StepInputs& inputs);
  Carried carried(const FlowStep<dim>& step) const;
  bool crosses_boundary(const FlowStep<dim>& step, const Carried& moved) const;
  bool extend_history(const FlowStep<dim>& step, const Carried& moved);
  bool adapt(const FlowStep<dim>& step, const Carried& moved, const StepInputs& inputs);
  bool draw(const Carried& moved, bool has_adapted);
  void pause();

  LevelSet<dim>& level_set_;
  CharacteristicTransport<dim> characteristics_;
  std::optional<FlowHistory<dim>> history_;
  bool resolves_thin_parts_ = false;
  int steps_to_wait_ = 0;
  int next_wait_ = 0;
};

// Only the markers for the next mesh, and the rows of results, keep the steps from being longer.
// They end before the front meets a mask or a source, and there is none if that is within a cell.
template <int dim>
std::optional<FlowStep<dim>> MapTransport<dim>::next_step(StepRequest request) {
  const StageTimer timer(level_set_.seconds(), "move");
  const StepReach reach{.factor = request.carries_fields ? 1 : 2.5, .heeds_regions = false};
  FlowStep<dim> step = characteristics_.next_step(request, reach);
  const double clear =
      time_before_contact(level_set_.mesh(), *level_set_.front(), level_set_.setup().motion, step);
  if (clear < step.taken.length) {
    if (step.cells * clear < step.taken.length)
      return std::nullopt;
    request.bound = {clear, request.is_fixed ? StepLimit::stability : StepLimit::travel};
    step = characteristics_.next_step(request, reach);
  }
  step.taken.path = history_ ? StepPath::older_maps : StepPath::new_maps;
  return step;
}

template <int dim>
TakenStep MapTransport<dim>::move(const StepRequest& request, const StepInputs& inputs) {
  if (history_ && !level_set_.has_exact_front())
    pause();
  else if (history_ && history_->fullness() >= 1)
    history_.reset();

  if (steps_to_wait_ > 0) {
    --steps_to_wait_;
  } else if (!level_set_.front()->empty() && !level_set_.domain().has_rules()) {
    if (const auto step = next_step(request); step && take(*step, inputs)) {
      next_wait_ = step->taken.path == StepPath::older_maps ? 0 : next_wait_;
      return step->taken;
    }
    pause();
  }
  history_.reset();
  return characteristics_.move(request, inputs);
}

// What stopped the maps is likely to do so again, so each further try in vain comes later.
template <int dim>
void MapTransport<dim>::pause() {
  constexpr int longest_wait = 31;
  history_.reset();
  steps_to_wait_ = next_wait_;
  next_wait_ = std::min(2 * next_wait_ + 1, longest_wait);
}

template <int dim>
bool MapTransport<dim>::take(const FlowStep<dim>& step, const StepInputs& inputs) {
  Domain<dim>& domain = level_set_.domain();
  std::optional<StageTimer> timer(std::in_place, level_set_.seconds(), "move");
  const Carried moved = carried(step);
  if (crosses_boundary(step, moved) || !extend_history(step, moved))
    return false;

  timer.emplace(level_set_.seconds(), domain.sizing().is_adaptive() ? "adapt" : "move");
  const std::shared_ptr<const Mesh<dim>> old_mesh = domain.shared_mesh();
  const bool has_adapted = domain.sizing().is_adaptive() && adapt(step, moved, inputs);
  timer.reset();
  if (draw(moved, has_adapted))
    return true;
  domain.go_back_to(old_mesh);
  return false;
}

template <int dim>
auto MapTransport<dim>::carried(const FlowStep<dim>& step) const -> Carried {
  const Front<dim>& front = *level_set_.front();
  Carried moved;
  moved.places = Flow<dim>(level_set_.mesh(), level_set_.setup().motion, step.from, step.to,
                           step.taken.substeps)
                     .carry_front(front, moved.ends);
  std::vector<double> no_sizes;
  moved.within_facets =
      level_set_.domain().sizing().anticipate(level_set_.mesh(), front, level_set_.setup().motion,
                                              step.from, step.to, step.taken.substeps, no_sizes);
  return moved;
}

// What leaves the mesh is lost, and what enters continues the front that is there at the time.
template <int dim>
bool MapTransport<dim>::crosses_boundary(const FlowStep<dim>& step, const Carried& moved) const {
  constexpr double grazing = 0.25;  // In cells, and as the sine of an angle.
  const Mesh<dim>& mesh = level_set_.mesh();
  bool crosses = false;
  for (std::size_t i = 0; i < moved.ends.size(); ++i)
    if (const double beyond = moved.ends[i].distance(moved.places[i].point); beyond > 0)
      crosses |= beyond > grazing * mesh.size_at(mesh.cell(moved.places[i].cell)[0]);

  std::vector<Index> at_wall = vertices_of(level_set_.front()->cut_edges);
  std::erase_if(at_wall, [&](Index v) { return !mesh.is_on_boundary(v) || !mesh.owns(v); });
  std::vector<Point<dim>> feet(at_wall.size());
  std::ranges::transform(at_wall, feet.begin(), [&](Index v) { return mesh.point(v); });
  feet = Flow<dim>(mesh, level_set_.setup().motion, step.to, step.from, step.taken.substeps)
             .carry(std::move(feet));
  std::vector<Location<dim>> places(feet.size());
  for (std::size_t i = 0; i < feet.size(); ++i)
    places[i] = locate(mesh, feet[i], at_wall[i]);
  locate_elsewhere(mesh, places);
  for (std::size_t i = 0; i < feet.size(); ++i) {
    const double way = feet[i].distance(mesh.point(at_wall[i]));
    const double size = mesh.size_at(at_wall[i]);
    crosses |= mesh.periodicity().offset(places[i].point, feet[i]).norm() >
               grazing * std::clamp(way, 1e-6 * size, size);
  }
  return mesh.team().any(crosses);
}

template <int dim>
bool MapTransport<dim>::extend_history(const FlowStep<dim>& step, const Carried& moved) {
  const Mesh<dim>& mesh = level_set_.mesh();
  const Front<dim>& front = *level_set_.front();
  const Flow<dim> flow(mesh, level_set_.setup().motion, step.to, step.from, step.taken.substeps);

  // One for each inside vertex is enough.
  auto probes = parallel_collect<MapProbe<dim>>(moved.ends.size(), [&](Index i, auto& found) {
    const Index p = front.own_points[i];
    const Index edge = front.point_edges[p];
    const Index vertex = front.cut_edges[edge].inside;
    if (edge == 0 || front.cut_edges[edge - 1].inside != vertex)
      found.push_back({moved.ends[i], mesh.periodicity().offset(moved.ends[i], front.points[p]),
                       mesh.size_at(vertex)});
  });
  std::vector<Point<dim>> feet(moved.within_facets.size());
  std::ranges::transform(moved.within_facets, feet.begin(), &Marker<dim>::point);
  feet = flow.carry(std::move(feet));
  for (std::size_t i = 0; i < feet.size(); ++i) {
    const auto& [point, size] = moved.within_facets[i];
    probes.push_back({point, feet[i] - point, size});
  }

  // A velocity need have values only near the front.
  const PointMap<dim> backward = [&](std::vector<Point<dim>> points) {
    try {
      return flow.carry(points);
    } catch (const RunError&) {
      std::ranges::fill(points, nowhere<dim>());
      return points;
    }
  };
  if (!history_) {
    const FieldView<dim> field = level_set_.field();
    history_.emplace(std::make_unique<Origin<dim>>(
        level_set_.domain().shared_mesh(), field.band,
        std::vector(field.values.begin(), field.values.end()), level_set_.needs()));
  }
  return mesh.team().any(!probes.empty()) && history_->extend(mesh, backward, probes);
}

// Before the maps start again, the mesh must hold the front as it does for characteristics.
template <int dim>
bool MapTransport<dim>::adapt(const FlowStep<dim>& step, const Carried& moved,
                              const StepInputs& inputs) {
  constexpr double nearly_full = 0.9;
  constexpr double fine_zone = 1.2;
  Domain<dim>& domain = level_set_.domain();
  const Front<dim>& front = *level_set_.front();
  Front<dim> carried = front;
  carried.points = at_points(front, [&](Index p) {
    return front.periodicity.wrap(moved.ends[p - front.own_points.first]);
  });
  SizesAhead<dim> ahead =
      sizes_ahead(domain.sizing(), level_set_.field(), std::move(carried), *history_,
                  inputs.quantity, history_->fullness() > nearly_full);
  resolves_thin_parts_ = ahead.resolves_thin_parts;

  std::ranges::copy(moved.within_facets, std::back_inserter(ahead.markers));
  domain.sizing().set_fine_zone(fine_zone);
  return domain.adapt_to(ahead.markers, step.to) != nullptr;
}

template <int dim>
bool MapTransport<dim>::draw(const Carried& moved, bool has_adapted) {
  std::optional<StageTimer> timer(std::in_place, level_set_.seconds(), "move");
  const Mesh<dim>& mesh = level_set_.domain().mesh();
  const std::span<const double> old_phi = level_set_.field().values;
  std::vector<double> phi(old_phi.begin(), old_phi.end());
  phi.resize(mesh.n_vertices());
  std::vector<std::pair<Index, PhiReading<dim>>> found;
  bool is_unknown = false;
  const VertexValues read = [&](const std::vector<Index>& vertices) {
    std::vector<Point<dim>> points(vertices.size());
    std::ranges::transform(vertices, points.begin(), [&](Index v) { return mesh.point(v); });
    const std::vector<PhiReading<dim>> readings = history_->at(std::move(points));
    std::vector<double> values(vertices.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      found.emplace_back(vertices[i], readings[i]);
      is_unknown |= !std::isfinite(readings[i].value);
      values[i] = phi[vertices[i]] = is_unknown ? phi[vertices[i]] : readings[i].value;
    }
    return values;
  };
  Band band = has_adapted
                  ? sweep_all(mesh, last_thin_layer, read)
                  : sweep(mesh, *level_set_.front(), old_phi, moved.places, last_thin_layer, read);
  if (mesh.team().any(is_unknown))
    return false;
  mesh.share().update_ghosts(phi);
  std::vector<PhiReading<dim>> readings(band.size());
  for (const auto& [vertex, reading] : found)
    if (band.contains(vertex))
      readings[band.row(vertex)] = reading;
  band.update_ghosts(readings);

  Front<dim> front = isofront::exact_front(*history_, mesh, band, phi, readings);
  timer.emplace(level_set_.seconds(), "band");
  set_values_around(front, mesh, band, readings, phi);
  level_set_.take_exact_field(std::move(phi), std::move(band), std::move(front));
  return true;
}

template <int dim>
std::optional<Front<dim>> MapTransport<dim>::exact_front() const {
  if (!history_)
    return std::nullopt;
  const FieldView<dim> field = level_set_.field();
  std::vector<Index> rows;
  std::vector<Point<dim>> points;
  for (Index row = 0; row < field.band.size(); ++row)
    if (field.band.layer(row) == 0 && field.band.owns(row)) {
      rows.push_back(row);
      points.push_back(field.mesh.point(field.band.vertex(row)));
    }
  const std::vector<PhiReading<dim>> found = history_->at(std::move(points));
  std::vector<PhiReading<dim>> readings(field.band.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    readings[rows[i]] = found[i];
  field.band.update_ghosts(readings);
  return isofront::exact_front(*history_, field.mesh, field.band,
                               {field.values.begin(), field.values.end()}, readings);
}

template <int dim>
void MapTransport<dim>::archive(const Archive& archive) {
  const Archive part = archive.part("maps");
  if (history_ && !level_set_.has_exact_front())
    pause();
  characteristics_.archive(archive);
  archive_if_known(part, "steps to wait", steps_to_wait_);
  archive_if_known(part, "next wait", next_wait_);
  if (part.is_loading() && part.has("steps in last"))
    history_.emplace(part, level_set_.needs());
  else if (history_)
    history_->save(part);
}

[[maybe_unused]] const bool has_maps = register_transport<MapTransport>(20);

}  // namespace
}  // namespace isofront
