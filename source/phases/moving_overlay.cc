#include "phases/moving_overlay.h"

#include "base/input_errors.h"
#include "base/sampling.h"
#include "mesh/pieces.h"
#include "phases/tiling_share.h"
#include "simulation/initial_state.h"
#include "simulation/saved_state.h"

namespace isofront {

template <int dim>
MovingOverlay<dim>::MovingOverlay(Mesh<dim> whole, const PhaseProblem<dim>& problem,
                                  StageSeconds& seconds)
    : MovingPhases<dim>(problem, seconds) {
  const auto& given = overlay().functions;
  this->start_on(std::move(whole), rings(), [&](auto points, auto labels, auto margins) {
    std::ranges::fill(labels, 0);
    std::ranges::fill(margins, std::numeric_limits<double>::infinity());
    std::vector<double> values(points.size());
    for (std::size_t k = 0; k < given.size(); ++k) {
      given[k].initial_function(points, 0, values);
      for (std::size_t i = 0; i < points.size(); ++i) {
        labels[i] += values[i] < 0 ? 1 << k : 0;
        margins[i] = std::min(margins[i], std::abs(values[i]));
      }
    }
  });
  for (Index k = 0; k < given.size(); ++k) {
    add_function(sample<dim>(given[k].initial_function, mesh().points(), 0));
    LevelSet<dim>& function = *functions_.back();
    if (function.front()->empty())
      throw MissingPhaseError(k,
                              "a function has no front; check its place, and that the cells "
                              "resolve it");
    if (overlay().level_set.redistancing != Redistancing::never) {
      function.redistance();
      ++this->redistancings_;
    }
    function.check_motion(0, {});
  }
  stars_ = StarWeights<dim>(mesh());
  retile();
}

template <int dim>
MovingOverlay<dim>::MovingOverlay(const Archive& saved, const PhaseProblem<dim>& problem,
                                  StageSeconds& seconds)
    : MovingPhases<dim>(problem, seconds) {
  const Adaptation<dim> loaded = load_from_pieces<dim>(saved.part("mesh"), rings(), problem.held);
  this->resume_on(loaded.mesh);
  archive(saved);
  for (std::size_t k = 0; k < overlay().functions.size(); ++k) {
    const Archive part = saved.part(message("functions/", k));
    SavedPhi field(loaded, part);
    add_function(std::move(field.phi));
    scans_.back().archive(part.part("scan"));
    field.restore(*functions_.back(), part);
  }
  stars_ = StarWeights<dim>(mesh());
  retile();
}

template <int dim>
void MovingOverlay<dim>::save(const Archive& archive) {
  save_in_pieces(mesh(), archive.part("mesh"));
  this->archive(archive);
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    const Archive part = archive.part(message("functions/", k));
    save_phi(*functions_[k], part);
    scans_[k].archive(part.part("scan"));
  }
}

template <int dim>
void MovingOverlay<dim>::archive(const Archive& archive) {
  this->archive_common(archive);
  archive("next step", next_step_);
  archive("meetings", steps_);
}

template <int dim>
Problem<dim> MovingOverlay<dim>::problem_of(std::size_t function) const {
  const auto& [initial_function, motion] = overlay().functions[function];
  return {.initial_function = initial_function,
          .motion = motion,
          .level_set = overlay().level_set,
          .time = problem_.time,
          .held = problem_.held};
}

template <int dim>
int MovingOverlay<dim>::rings() const {
  int most = 0;
  for (std::size_t k = 0; k < overlay().functions.size(); ++k)
    most = std::max(most, ghost_rings(problem_of(k)));
  return most;
}

template <int dim>
void MovingOverlay<dim>::add_function(std::vector<double> phi) {
  scans_.emplace_back(problem_.formulas, problem_.time)
      .watch(overlay().functions[functions_.size()].motion);
  const Problem<dim> own = checked(problem_of(functions_.size()), mesh());
  functions_.push_back(
      std::make_unique<LevelSet<dim>>(this->domain_, std::move(phi),
                                      TransportSetup<dim>{.motion = own.motion,
                                                          .level_set = own.level_set,
                                                          .time = own.time,
                                                          .shares_domain = true,
                                                          .halo_margin = halo_margin_of(own)},
                                      seconds_));
}

template <int dim>
StepRequest MovingOverlay<dim>::request_of(std::size_t function, StepRequest request) {
  if (!request.is_fixed)
    scans_[function].restrict(request, *functions_[function]->front(), next_step_);
  return request;
}

// The functions meet about every second step of the fastest, which the first meeting finds by
// trial.
template <int dim>
TakenStep MovingOverlay<dim>::advance(const StepRequest& request) {
  constexpr std::size_t steps_on_mesh = 2;
  StepBound bound = request.bound;
  for (std::size_t k = 0; k < functions_.size() && next_step_ == 0; ++k) {
    bound.lower_to(functions_[k]->move(request_of(k, request), {}).bound);
    functions_[k]->take_back();
  }
  if (next_step_ > 0)
    bound.lower_to({next_step_, StepLimit::stability});
  TakenStep meeting = request.longest_within(bound);
  const double step = meeting.length;
  const double end = request.time_after(step);
  double shortest = step;
  for (std::size_t k = 0; k < functions_.size(); ++k)
    for (double now = request.time; now < end;) {
      LevelSet<dim>& function = *functions_[k];
      const StepRequest own = request_of(k, {now, end, {}, request.is_fixed});
      const double taken = function.move(own, {}).length;
      now = own.time_after(taken);
      function.settle(now);
      shortest = std::min(shortest, taken);
      this->redistancings_ += function.redistance_if_due() ? 1 : 0;
    }
  // A step that a frame has cut short says nothing about the next.
  next_step_ = shortest < 0.75 * step ? 2 * shortest : std::max(next_step_, 2 * step);
  if (++steps_ % steps_on_mesh == 0 || this->sizing().has_changed(mesh(), request.time, end))
    follow_fronts(end);
  const StageTimer timer(seconds_, "move");
  retile();
  return meeting;
}

template <int dim>
std::vector<Index> MovingOverlay<dim>::sign_patterns() const {
  std::vector<Index> patterns(mesh().n_vertices());
  for (std::size_t k = 0; k < functions_.size(); ++k) {
    const FieldView<dim> field = functions_[k]->field();
    for (Index vertex = 0; vertex < patterns.size(); ++vertex)
      patterns[vertex] += field.is_inside(vertex) ? 1 << k : 0;
  }
  return patterns;
}

template <int dim>
void MovingOverlay<dim>::follow_fronts(double time) {
  const StageTimer timer(seconds_, "adapt");
  const std::uint64_t before = mesh().identity();
  if (const MeshChange<dim> adapted = this->adapt_to({.labels = sign_patterns()}, time))
    for (const auto& function : functions_)
      function->renew_band(adapted);
  if (const MeshChange<dim> moved = this->balance_for(sign_patterns()))
    for (const auto& function : functions_)
      function->repartition(*moved);
  if (mesh().identity() != before)
    stars_ = StarWeights<dim>(mesh());
}

// The score of a pattern is the sum of the magnitudes of the functions that have the other sign.
// Two patterns that differ in one sign then differ by that function.
template <int dim>
void MovingOverlay<dim>::retile() {
  std::vector<std::span<const double>> values;
  for (const auto& function : functions_)
    values.push_back(function->field().values);
  tiling_ = tile(mesh(), stars_, sign_patterns(), std::size_t{1} << values.size(),
                 [&](Index pattern, Index vertex) {
                   double sum = 0;
                   for (std::size_t k = 0; k < values.size(); ++k)
                     sum += std::max(
                         0.0, (pattern >> k & 1) != 0 ? values[k][vertex] : -values[k][vertex]);
                   return sum;
                 });
  if (!overlay().phases.empty())
    tiling_ = merged(std::move(tiling_), overlay().phases);
  tiling_ = held_as(std::move(tiling_), problem_.held);
}

template <int dim>
std::size_t MovingOverlay<dim>::own_rows() const {
  std::size_t rows = 0;
  for (const auto& function : functions_)
    rows += function->field().band.size() - function->field().band.share().ghosts().size();
  return rows;
}

template class MovingOverlay<2>;
template class MovingOverlay<3>;

}  // namespace isofront
