#include "geometry/front/front_snapshot.h"

#include "geometry/front/front_archive.h"

#include <numeric>

namespace isofront {
namespace {

/// The facets of this member's pieces, with their points numbered as the pieces are now held.
template <int dim>
std::vector<typename Front<dim>::Facet> facets_of_pieces(const Archive& archive) {
  std::vector<Index> counts;
  archive("point counts", counts);
  std::vector<Index> ends(counts.size());
  std::partial_sum(counts.begin(), counts.end(), ends.begin());
  std::vector<Index> new_ends(counts.size());
  Index end = 0;
  for (int member = 0; member < archive.team().size(); ++member)
    for (std::size_t piece = member; piece < counts.size(); piece += archive.team().size())
      new_ends[piece] = end += counts[piece];

  auto facets = saved_at_points<typename Front<dim>::Facet>(archive, "facets");
  for (auto& facet : facets)
    for (Index& point : facet) {
      const std::size_t piece = std::ranges::upper_bound(ends, point) - ends.begin();
      if (piece == ends.size())
        throw InputError("the facets of a front do not fit its points");
      point += new_ends[piece] - ends[piece];
    }
  return facets;
}

}  // namespace

template <int dim>
std::unique_ptr<FrontSnapshot<dim>> FrontSnapshot<dim>::covering(const Box<dim>& box) const {
  std::optional<Front<dim>> wide = isofront::covering(*front, box);
  if (!wide)
    return nullptr;
  const std::vector<double> carried = completed(*wide, own_part(*front, values, width()), width());
  return std::make_unique<FrontSnapshot>(std::make_shared<const Front<dim>>(std::move(*wide)),
                                         carried, time);
}

template <int dim>
void FrontSnapshot<dim>::cover(std::unique_ptr<FrontSnapshot>& snapshot, const Box<dim>& box) {
  if (auto wider = snapshot ? snapshot->covering(box) : nullptr)
    snapshot = std::move(wider);
}

template <int dim>
void FrontSnapshot<dim>::save(const Archive& archive) const {
  std::vector<typename Front<dim>::Facet> facets = front->facets;
  if (is_in_parts(*front)) {
    facets = numbered_own_facets(*front);
    std::vector<Index> counts = front->team.joined(std::vector{front->own_points.size});
    std::size_t own_width = width();
    archive("point counts", counts);
    archive("width", own_width);
  }
  (is_in_parts(*front) ? archive.pieces()[0] : archive)("facets", facets);
  save_at_points(*front, archive, "points", front->points);
  save_at_points(*front, archive, "normals", front->normals);
  save_at_points(*front, archive, "values", values, width());
  Periodicity<dim> periodicity = front->periodicity;
  periodicity.archive(archive);
  double when = time;
  archive("time", when);
}

template <int dim>
std::unique_ptr<FrontSnapshot<dim>> FrontSnapshot<dim>::load(const Archive& archive) {
  Front<dim> front;
  front.periodicity.archive(archive);
  front.points = saved_at_points<Point<dim>>(archive, "points");
  front.normals = saved_at_points<Tensor<1, dim>>(archive, "normals");
  std::vector<double> values = saved_at_points<double>(archive, "values");
  if (archive.has("facets")) {
    archive("facets", front.facets);
  } else if (archive.team().is_alone()) {
    front.facets = facets_of_pieces<dim>(archive);
  } else {
    std::size_t width = 0;
    archive("width", width);
    front.team = archive.team();
    take_facets<dim>(front, facets_of_pieces<dim>(archive), front.points.size(), nullptr, {}, 0);
    front.points = completed(front, front.points);
    front.normals = completed(front, front.normals);
    values = completed(front, values, width);
  }
  double when = 0;
  archive("time", when);
  return std::make_unique<FrontSnapshot>(std::make_shared<const Front<dim>>(std::move(front)),
                                         values, when);
}

template <int dim>
void FrontSnapshot<dim>::archive(const Archive& archive, std::unique_ptr<FrontSnapshot>& snapshot) {
  if (archive.is_loading() && archive.has("time"))
    snapshot = load(archive);
  else if (!archive.is_loading() && snapshot)
    snapshot->save(archive);
}

template struct FrontSnapshot<2>;
template struct FrontSnapshot<3>;

}  // namespace isofront
