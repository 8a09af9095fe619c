#include "simulation/body_volumes.h"

#include <isofront/geometry/integrals.h>

#include "base/disjoint_sets.h"
#include "geometry/front/front_share.h"
#include "mesh/partition.h"

namespace isofront {

template <int dim>
void BodyVolumes<dim>::remember(const Bodies<dim>& bodies, const LevelSet<dim>& level_set,
                                double time) {
  std::vector<double> labels;
  for (const std::array<Index, 2>& sides : bodies.beside)
    labels.insert(labels.end(), sides.begin(), sides.end());
  last_ = std::make_unique<FrontSnapshot<dim>>(level_set.front(), labels, time);
  targets_ = bodies.volumes;
  are_open_ = bodies.are_open;
}

// What flows into an open body is what its front sweeps. A flow is known exactly only at the start
// of a step, so the second half of the trapezoidal rule for the last one is made good here.
template <int dim>
void BodyVolumes<dim>::open(const LevelSet<dim>& level_set, double time) {
  const Front<dim>& front = *level_set.front();
  if (front.empty()) {
    last_.reset();
    return;
  }
  if (!last_) {
    remember(Bodies<dim>(level_set), level_set, time);
    time_ = time;
  }
  FrontSnapshot<dim>::cover(last_, box_of(front));
  inflows_.assign(targets_.size(), 0);
  if (std::ranges::count(are_open_, 1) > 0) {
    const auto velocities = sample_on(front, level_set.setup().motion.velocity, time);
    const IndexRange facets = counted_facets(front);
    for (Index f = facets.first; facets.contains(f); ++f) {
      const double flux = flux_through(front, f, velocities);
      const Index old = last_->locator.nearest_point(front.points[front.facets[f][0]]);
      if (are_open_[old_body(old, 0)] != 0 && are_open_[old_body(old, 1)] != 0) {
        inflows_[old_body(old, 0)] += flux;
        inflows_[old_body(old, 1)] -= flux;
      }
    }
    sharers_of(front).sum_each(inflows_);
  }
  for (std::size_t body = 0; body < targets_.size(); ++body)
    targets_[body] += (time - time_) / 2 * inflows_[body];
  time_ = time;
}

// Each old and each new body is kin to the one that is nearest to most of its border. The
// result has the old ones first.
template <int dim>
std::vector<Index> BodyVolumes<dim>::families_of(const Bodies<dim>& bodies,
                                                 const LevelSet<dim>& level_set) const {
  const Front<dim>& front = *level_set.front();
  const auto n_old = static_cast<Index>(targets_.size());
  std::map<std::array<Index, 2>, int> own;
  const IndexRange points = counted_points(front);
  for (Index p = points.first; points.contains(p); ++p) {
    const Index old = last_->locator.nearest_point(front.points[p]);
    for (const int side : {0, 1})
      ++own[{n_old + bodies.beside[p][side], old_body(old, side)}];
  }
  const PointTree<dim> tree(front.points, front.periodicity);
  for (Index old = 0; old < last_->front->points.size(); ++old) {
    const Point<dim>& point = last_->front->points[old];
    if (is_in_parts(front) && level_set.mesh().partition().cuts.owner(point) != front.team.member())
      continue;
    const Index p = tree.nearest(point);
    for (const int side : {0, 1})
      ++own[{old_body(old, side), n_old + bodies.beside[p][side]}];
  }
  std::vector<std::map<Index, int>> votes(n_old + bodies.size());
  for (const auto& [pair, count] : sharers_of(front).joined(
           std::vector<std::pair<std::array<Index, 2>, int>>(own.begin(), own.end())))
    votes[pair[0]][pair[1]] += count;
  DisjointSets families(votes.size());
  for (Index body = 0; body < votes.size(); ++body)
    if (!votes[body].empty())
      families.join(body, std::ranges::max_element(votes[body], {}, [](const auto& vote) {
                            return vote.second;
                          })->first);
  std::vector<Index> result(votes.size());
  for (Index body = 0; body < result.size(); ++body)
    result[body] = families.find(body);
  return result;
}

/// The bodies inherit the `advances` as they do the targets.
template <int dim>
void BodyVolumes<dim>::correct(LevelSet<dim>& level_set, double time,
                               std::vector<double>& advances) {
  constexpr double longest_shift = 0.2;  // In cells. What is left stays owed.
  const Bodies<dim> bodies(level_set);
  const std::vector<Index> families = families_of(bodies, level_set);
  const std::span<const Index> of_new = std::span(families).subspan(targets_.size());
  std::vector<Tensor<1, 3>> sums(families.size());  // What is missing, the advance, and the area.
  for (std::size_t old = 0; old < targets_.size(); ++old)
    sums[families[old]] += Tensor<1, 3>({targets_[old], advances[old], 0});
  for (std::size_t body = 0; body < bodies.size(); ++body)
    sums[of_new[body]] += Tensor<1, 3>({-bodies.volumes[body], 0, bodies.areas[body]});

  remember(bodies, level_set, time);
  std::vector<double> deficits(bodies.size());
  advances.assign(bodies.size(), 0);
  for (std::size_t body = 0; body < bodies.size(); ++body)
    if (const Tensor<1, 3>& sum = sums[of_new[body]]; sum[2] > 0) {
      targets_[body] += deficits[body] = sum[0] * bodies.areas[body] / sum[2];
      advances[body] = sum[1] * bodies.areas[body] / sum[2];
    }

  const auto shifts = bodies.shifts_for(
      deficits, longest_shift * mean_cut_length(level_set.mesh(), *level_set.front()));
  std::vector<double> added(bodies.size());
  for (const auto& [sides, shift] : shifts)
    added[sides[0]] += shift * bodies.borders.at(sides);
  for (const double amount : added)
    corrections_ += std::abs(amount);
  level_set.shift([&](Index vertex) {
    return shifts.at(bodies.beside[last_->locator.nearest_point(level_set.mesh().point(vertex))]);
  });
}

// A shift is exact to first order, and so is repeated after a large one.
template <int dim>
void BodyVolumes<dim>::restore(LevelSet<dim>& level_set, double time) {
  constexpr int most_shifts = 4;
  constexpr double small_share = 2e-4;
  corrections_ = 0;
  if (!last_)
    return;
  // The half step that open() will take from the next flow is only advanced.
  std::vector<double> advances(targets_.size());
  for (std::size_t body = 0; body < targets_.size(); ++body) {
    targets_[body] += (time - time_) * inflows_[body];
    advances[body] = (time - time_) / 2 * inflows_[body];
  }
  const double small =
      small_share * volume(level_set.mesh(), level_set.field().values, *level_set.front());
  for (int n = 0; n < most_shifts && !level_set.front()->empty(); ++n) {
    const double before = corrections_;
    correct(level_set, time, advances);
    if (corrections_ - before <= small)
      break;
  }
  std::ranges::transform(targets_, advances, targets_.begin(), std::minus<>());
}

template <int dim>
void BodyVolumes<dim>::archive(const Archive& archive) {
  FrontSnapshot<dim>::archive(archive.part("front"), last_);
  archive_if_known(archive, "time", time_);
  archive_if_known(archive, "targets", targets_);
  archive_if_known(archive, "are open", are_open_);
  archive_if_known(archive, "corrections", corrections_);
  if (last_ && (are_open_.size() != targets_.size() ||
                last_->values.size() != 2 * last_->front->points.size() ||
                std::ranges::any_of(last_->values, [&](double body) {
                  return !(body >= 0 && body < static_cast<double>(targets_.size()));
                })))
    throw InputError("its bodies do not fit their front");
}

template class BodyVolumes<2>;
template class BodyVolumes<3>;

}  // namespace isofront
