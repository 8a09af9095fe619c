#include "phases/moving_regions.h"

#include "base/input_errors.h"
#include "base/parallel.h"
#include "evolution/step_limits.h"
#include "mesh/pieces.h"
#include "phases/tiling_share.h"
#include "phases/wall_distance.h"

namespace isofront {
namespace {

template <int dim>
void find_lowest(const std::vector<ScalarFunction<dim>>& functions,
                 std::span<const Point<dim>> points, std::span<double> labels,
                 std::span<double> margins) {
  std::vector<double> lowest(points.size(), std::numeric_limits<double>::infinity());
  std::vector<double> values(points.size());
  for (std::size_t phase = 0; phase < functions.size(); ++phase) {
    functions[phase](points, 0, values);
    for (std::size_t i = 0; i < points.size(); ++i)
      if (!std::isfinite(values[i])) {
        throw RunError(describe_fault("an initial function", values[i], points[i], 0));
      } else if (values[i] < lowest[i]) {
        margins[i] = std::exchange(lowest[i], values[i]) - values[i];
        labels[i] = static_cast<double>(phase);
      } else {
        margins[i] = std::min(margins[i], values[i] - lowest[i]);
      }
  }
}

}  // namespace

template <int dim>
MovingRegions<dim>::MovingRegions(Mesh<dim> whole, const PhaseProblem<dim>& problem,
                                  StageSeconds& seconds)
    : MovingPhases<dim>(problem, seconds) {
  const std::vector<ScalarFunction<dim>>& functions = regions().initial_functions;
  this->start_on(std::move(whole), 3, std::bind_front(find_lowest<dim>, std::cref(functions)));
  stars_ = StarWeights<dim>(mesh());

  std::vector<double> labels(mesh().n_vertices());
  parallel_blocks(labels.size(), [&](std::size_t begin, std::size_t end) {
    std::vector<double> margins(end - begin);
    find_lowest<dim>(functions, {&mesh().point(begin), end - begin}, {&labels[begin], end - begin},
                     margins);
  });
  tiling_ = tile(mesh(), stars_, {labels.begin(), labels.end()}, functions.size(),
                 [&](Index phase, Index vertex) {
                   double value = 0;
                   functions[phase]({&mesh().point(vertex), 1}, 0, {&value, 1});
                   return value;
                 });
  start_ = tiling_ = held_as(std::move(tiling_), problem.held);
  for (Index phase = 0; phase < functions.size(); ++phase)
    if (!(tiling_.volumes[phase] > 0))
      throw MissingPhaseError(phase,
                              "a phase holds no place: its function is nowhere the lowest; check "
                              "its place, and that the cells resolve it");
  if (!regions().keeps_volume.empty())
    first_volumes_ = tiling_.volumes;
  plan_cycle();
}

template <int dim>
MovingRegions<dim>::MovingRegions(const Archive& saved, double time,
                                  const PhaseProblem<dim>& problem, StageSeconds& seconds)
    : MovingPhases<dim>(problem, seconds) {
  Adaptation<dim> loaded = load_from_pieces<dim>(saved.part("mesh"), 3, problem.held);
  const std::vector<double> labels = load_at_vertices(loaded, saved, "labels");
  this->resume_on(std::move(loaded.mesh));
  stars_ = StarWeights<dim>(mesh());
  archive(saved);
  load_walls(start_, saved, problem.held);
  const std::size_t n_phases = regions().initial_functions.size();
  if (labels.empty() || first_volumes_.size() != regions().keeps_volume.size() ||
      start_.volumes.size() != n_phases ||
      std::ranges::max(labels) >= static_cast<double>(n_phases))
    throw InputError("it has other phases");
  start_.labels.assign(labels.begin(), labels.end());
  plan_cycle();
  look_at(time);
}

template <int dim>
void MovingRegions<dim>::save(const Archive& archive) {
  save_in_pieces(mesh(), archive.part("mesh"));
  save_at_vertices(mesh(), archive, "labels",
                   std::vector<double>(start_.labels.begin(), start_.labels.end()));
  save_walls(start_, archive);
  this->archive(archive);
}

template <int dim>
void MovingRegions<dim>::archive(const Archive& archive) {
  this->archive_common(archive);
  archive("cycle start", start_time_);
  archive("volumes", start_.volumes);
  if (!regions().keeps_volume.empty())
    archive("first volumes", first_volumes_);
}

template <int dim>
void MovingRegions<dim>::plan_cycle() {
  cycle_ = RegionCycle<dim>(mesh(), start_, regions(), first_volumes_, start_time_, problem_.time);
  if (problem_.time.end - start_time_ > 1e8 * cycle_.length())
    throw RunError(StallGuard::complaint(cycle_.length()));
}

template <int dim>
void MovingRegions<dim>::look_at(double time) {
  const double share = (time - start_time_) / cycle_.length();
  tiling_ = held_as(cycle_.tiling(mesh(), stars_, start_.labels, share), problem_.held);
}

template <int dim>
TakenStep MovingRegions<dim>::advance(const StepRequest& request) {
  const double time = request.time;
  const double until = request.until;
  constexpr double rounding = 1e-6;  // Of a cycle.
  constexpr std::size_t cycles_on_mesh = 4;
  const bool starts_cycle = time - start_time_ >= (1 - rounding) * cycle_.length();
  if (starts_cycle) {
    start_ = tiling_;
    cycle_.measure_sags(start_.walls, start_.sharers.is_alone() ? mesh().team() : Team());
    start_time_ = time;
    if (++this->redistancings_ % cycles_on_mesh == 0 ||
        this->sizing().has_changed(mesh(), time - cycle_.length(), time))
      follow_walls(time);
  }
  const StageTimer timer(seconds_, "move");
  if (starts_cycle)
    plan_cycle();
  const double end = start_time_ + cycle_.length();
  const double goal = until - end < rounding * cycle_.length() ? until : end;
  TakenStep taken = StepRequest{time, goal}.longest_within(request.bound);
  if (goal < until && taken.bound.limit == StepLimit::stop)
    taken.bound = {cycle_.length(), StepLimit::stability};
  look_at(request.time_after(taken.length));
  return taken;
}

// The walls stay as they are. Only the new vertices need a label.
template <int dim>
void MovingRegions<dim>::follow_walls(double time) {
  const StageTimer timer(seconds_, "adapt");
  std::vector<Index>& labels = start_.labels;
  if (const MeshChange<dim> adaptation = this->adapt_to(start_, time)) {
    const WallDistance<dim> walls(with_halo(mesh(), start_, 4 * longest_wall(start_)),
                                  mesh().periodicity());
    std::vector<Index> carried(adaptation->mesh.n_vertices());
    for (Index vertex = 0; vertex < carried.size(); ++vertex)
      if (const Index old = adaptation->old_vertex[vertex]; old != no_index)
        carried[vertex] = labels[old];
    for (const auto& [vertex, parents] : adaptation->midpoints) {
      const Index first = carried[parents[0]];
      carried[vertex] = first == carried[parents[1]]
                            ? first
                            : walls.phase_near(first, adaptation->mesh.point(vertex));
    }
    adaptation->complete(carried);
    labels = std::move(carried);
    stars_ = StarWeights<dim>(mesh());
  }
  if (const MeshChange<dim> moved = this->balance_for(labels)) {
    labels = moved->carried(labels);
    stars_ = StarWeights<dim>(mesh());
  }
}

template class MovingRegions<2>;
template class MovingRegions<3>;

}  // namespace isofront
