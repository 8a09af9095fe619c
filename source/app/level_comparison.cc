#include "app/level_comparison.h"

#include <isofront/geometry/integrals.h>

#include "geometry/search/coincident_points.h"
#include "geometry/search/front_locator.h"
#include "io/data/vertex_data.h"
#include "mesh/simplex.h"
#include "mesh/unfold.h"

namespace isofront {
namespace {

std::vector<double> array_of(const VertexData& data, const std::string& name) {
  const auto found = std::ranges::find(data.arrays, name, &VertexData::Array::name);
  return found == data.arrays.end() ? std::vector<double>() : found->values;
}

/// The pieces of a front repeat the points that they share, to the bit.
template <std::size_t n>
void join_pieces(VertexData& data, std::vector<std::array<Index, n>>& facets) {
  const std::vector<Index> first =
      first_coincident(data.points, std::vector<double>(data.points.size()));
  for (auto& facet : facets)
    for (Index& point : facet)
      point = first[point];
  Unfolded<3, n> used = unfold_used({}, data.points, std::move(facets));
  for (VertexData::Array& array : data.arrays) {
    const std::size_t width = array.values.size() / data.points.size();
    const std::vector<double> all = std::exchange(array.values, {});
    for (const Index point : used.originals)
      std::copy_n(&all[point * width], width, std::back_inserter(array.values));
  }
  data.points = std::move(used.points);
  facets = std::move(used.cells);
}

template <int dim>
Front<dim> front_of(const VertexData& data, const std::vector<std::array<Index, dim>>& facets) {
  Front<dim> front;
  front.facets = facets;
  front.points.resize(data.points.size());
  front.normals.resize(data.points.size());
  const std::vector<double> normals = array_of(data, "normal");
  for (std::size_t p = 0; p < data.points.size(); ++p)
    for (int d = 0; d < dim; ++d) {
      front.points[p][d] = data.points[p][d];
      front.normals[p][d] = normals.at(3 * p + d);
    }
  return front;
}

// A facet sags under the front by half its mean distance from the tangent planes at its corners.
// Without that, no order above two would show.
template <int dim>
Figures front_changes(const Front<dim>& coarse, const std::vector<double>& coarse_g,
                      const Front<dim>& fine, const std::vector<double>& fine_g) {
  const FrontLocator<dim> locator(fine);
  std::vector<double> distances(coarse.points.size());
  std::vector<double> g_squares(coarse.points.size());
  for (std::size_t p = 0; p < distances.size(); ++p) {
    const FrontHit<dim> hit = locator.locate(coarse.points[p]);
    const Point<dim> foot = locator.position(hit);
    double sag = 0;
    for (int k = 0; k < dim; ++k) {
      const Index corner = fine.facets[hit.facet][k];
      sag += hit.weights[k] * fine.normals[corner] * (fine.points[corner] - foot) / 2;
    }
    const Tensor<1, dim> normal = interpolate(fine, fine.normals, hit);
    const Tensor<1, dim> offset = coarse.points[p] - foot;
    distances[p] = std::abs(std::copysign(offset.norm(), offset * normal) - sag);
    if (!fine_g.empty())
      g_squares[p] = std::pow(coarse_g.at(p) - interpolate(fine, fine_g, hit), 2);
  }
  Figures changes = {{"front_change_mean", integrate_front(coarse, distances) / area(coarse)}};
  if (!fine_g.empty())
    changes.emplace_back("G_change_rms",
                         std::sqrt(integrate_front(coarse, g_squares) / area(coarse)));
  return changes;
}

/// At the vertices that both meshes have, and have reached.
Figures time_changes(const VertexData& coarse, const VertexData& fine) {
  const std::array times = {array_of(coarse, "T"), array_of(fine, "T")};
  const std::array reached = {array_of(coarse, "reached"), array_of(fine, "reached")};
  const PointTree<3> tree(fine.points);
  const auto [lower, upper] = bounds_of(fine.points);
  double sum = 0;
  double count = 0;
  for (std::size_t v = 0; v < coarse.points.size(); ++v)
    if (const Index twin = tree.nearest(coarse.points[v]);
        fine.points[twin].distance(coarse.points[v]) <= 1e-9 * lower.distance(upper) &&
        reached[0].at(v) > 0 && reached[1].at(twin) > 0) {
      sum += std::abs(times[0].at(v) - times[1].at(twin));
      ++count;
    }
  return count > 0 ? Figures{{"T_change_mean", sum / count}} : Figures();
}

}  // namespace

Figures changes_between(const std::filesystem::path& coarse, const std::filesystem::path& fine,
                        bool is_arrival) {
  const ReadingProgram reader;
  const auto last_frame = [&](const std::filesystem::path& directory) {
    const auto frames = read_pvd(directory / (is_arrival ? "solution.pvd" : "front.pvd"), reader);
    VertexData data = read_vtu(frames.back().path, reader);
    if (!is_arrival && frames.back().path.extension() == ".pvtu") {
      if (data.triangles.empty())
        join_pieces(data, data.lines);
      else
        join_pieces(data, data.triangles);
    }
    return data;
  };
  const VertexData a = last_frame(coarse);
  const VertexData b = last_frame(fine);
  if (a.points.empty() || b.points.empty())
    return {};
  if (is_arrival)
    return time_changes(a, b);
  if (a.triangles.empty())
    return front_changes(front_of<2>(a, a.lines), array_of(a, "G"), front_of<2>(b, b.lines),
                         array_of(b, "G"));
  return front_changes(front_of<3>(a, a.triangles), array_of(a, "G"), front_of<3>(b, b.triangles),
                       array_of(b, "G"));
}

}  // namespace isofront
