#include "models/process/source_flux.h"

#include <isofront/base/errors.h>

#include "base/parallel.h"
#include "mesh/simplex.h"
#include "models/process/facet_values.h"
#include "models/process/ray_scene.h"

#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/vector.h>

namespace isofront {
namespace {

using std::numbers::pi;

/// What one facet sees.
struct View {
  double direct = 0;                              ///< The flux from the source.
  double sky = 0;                                 ///< The view factor.
  std::vector<std::pair<Index, float>> facets{};  ///< With their view factors.
};

/// Looks around in vertical half planes. In each, rays at even angles find what is seen, bisection
/// finds the edges of the sky, and the cosine law is integrated exactly between those.
template <int dim>
class Viewer {
 public:
  Viewer(const Front<dim>& front, const std::array<Point<dim>, 2>& box,
         const ParticleSource& source, bool sees_facets)
      : source_(source),
        front_(front),
        scene_(front, box),
        sees_facets_(sees_facets),
        upward_(source.radiance.integral([](double a) { return std::cos(a) * solid(a); })),
        sideways_(source.radiance.integral([](double a) { return std::sin(a) * solid(a); })) {
    const int rays = source.rays > 0 ? source.rays : (dim == 2 ? 256 : 200);
    n_planes_ = dim == 2 ? 2 : static_cast<int>(std::ceil(std::sqrt(2.8 * rays)));
    spacing_ = pi / 2 / std::max(2, rays / n_planes_);
    while (upward_(widest_ - spacing_) > (1 - 1e-6) * upward_(pi / 2))
      widest_ -= spacing_;
  }

  View view(Index facet) const {
    const FacetCorners<dim> corners = front_.corners(facet);
    const Tensor<1, dim> normal = unit(area_vector<dim>(corners));
    const Point<dim> eye = centre_of(corners) + scene_.clearance() * normal;
    // Neighbours look in different planes, so that their errors cancel.
    const double turn = dim == 2
                            ? 0
                            : (eye[0] * 0.7549 + eye[1] * 0.5698 + eye[dim - 1] * 0.8671) /
                                  (1e-3 * corners[0].distance(corners[1]) + scene_.clearance());
    View view;
    double whole = 0;
    for (int k = 0; k < n_planes_; ++k) {
      const double azimuth = turn + 2 * pi * k / n_planes_;
      Tensor<1, dim> across;
      across[0] = std::cos(azimuth);
      across[1] = dim == 2 ? 0 : std::sin(azimuth);
      const HalfPlane plane{eye, across, normal[dim - 1], normal * across};
      whole += scan(plane, view);
      if (source_.reflection)
        add_reflected(plane, *source_.reflection, view);
    }
    if (!(whole > 0))
      return {};
    view.direct *= source_.supply * plain_integral(1, 0, pi / 2) / upward_(pi / 2) / whole;
    view.sky /= whole;
    for (auto& [other, factor] : view.facets)
      factor /= static_cast<float>(whole);
    return view;
  }

 private:
  /// A direction in it has the cosine  up cos(angle) + side sin(angle)  with the normal.
  struct HalfPlane {
    Point<dim> eye;
    Tensor<1, dim> across;
    double up;
    double side;
  };

  /// The measure of directions, for each angle.
  static double solid(double angle) { return dim == 2 ? 1 : std::sin(angle); }

  /// Of the cosine over that measure, from 0 on.
  static double plain_integral(double up, double side, double angle) {
    const double sine = std::sin(angle);
    const double cosine = std::cos(angle);
    return dim == 2 ? up * sine + side * (1 - cosine)
                    : (up * sine * sine + side * (angle - sine * cosine)) / 2;
  }

  static Tensor<1, dim> direction_of(const HalfPlane& plane, double angle) {
    Tensor<1, dim> direction = std::sin(angle) * plane.across;
    direction[dim - 1] = std::cos(angle);
    return direction;
  }

  Index look(const HalfPlane& plane, double angle) const {
    return scene_.trace(plane.eye, direction_of(plane, angle));
  }

  /// The first and the last angle in front of the facet.
  static std::pair<double, double> range_of(const HalfPlane& plane) {
    double facing = std::atan2(plane.side, plane.up);
    facing += facing < -pi / 2 ? 2 * pi : 0;
    return {std::max(0.0, facing - pi / 2), std::min(pi, facing + pi / 2)};
  }

  /// Rays are followed backwards, from mirror to mirror, until they reach the sky.
  void add_reflected(const HalfPlane& plane, const AngleTable& reflection, View& view) const {
    constexpr int most_bounces = 20;
    const auto [first, last] = range_of(plane);
    const int count = static_cast<int>(std::ceil(4 * (last - first) / spacing_));
    for (int k = 0; k < count; ++k) {
      const double from = std::lerp(first, last, static_cast<double>(k) / count);
      const double to = from + (last - first) / count;
      double share = 1;
      Point<dim> place = plane.eye;
      Tensor<1, dim> way = direction_of(plane, (from + to) / 2);
      for (int bounces = 0; bounces <= most_bounces && share > 1e-3; ++bounces) {
        const Index seen = scene_.follow(place, way);
        if (seen == RayScene<dim>::sky && bounces > 0)
          view.direct += share * source_.radiance(std::acos(std::min(1.0, way[dim - 1]))) *
                         (plain_integral(plane.up, plane.side, to) -
                          plain_integral(plane.up, plane.side, from));
        if (seen == RayScene<dim>::sky || seen == RayScene<dim>::nothing)
          break;
        const Tensor<1, dim> normal = unit(area_vector<dim>(front_.corners(seen)));
        share *= reflection(std::acos(std::min(1.0, std::abs(way * normal))));
        way -= 2 * (way * normal) * normal;
        place += scene_.clearance() * normal;
      }
    }
  }

  double edge_of_sky(const HalfPlane& plane, double from, double to, bool starts_in_sky) const {
    for (int halving = 0; halving < 6; ++halving) {
      const double middle = (from + to) / 2;
      ((look(plane, middle) == RayScene<dim>::sky) == starts_in_sky ? from : to) = middle;
    }
    return (from + to) / 2;
  }

  void add(const HalfPlane& plane, Index seen, double from, double to, View& view) const {
    const double weight =
        plain_integral(plane.up, plane.side, to) - plain_integral(plane.up, plane.side, from);
    if (seen == RayScene<dim>::sky) {
      view.sky += weight;
      view.direct +=
          plane.up * (upward_(to) - upward_(from)) + plane.side * (sideways_(to) - sideways_(from));
    } else if (sees_facets_ && seen != RayScene<dim>::nothing) {
      if (view.facets.empty() || view.facets.back().first != seen)
        view.facets.emplace_back(seen, 0);
      view.facets.back().second += static_cast<float>(weight);
    }
  }

  /// Returns the weight of all directions in front of the facet.
  double scan(const HalfPlane& plane, View& view) const {
    const double first = range_of(plane).first;
    const double end = range_of(plane).second;
    const double last = sees_facets_ ? end : std::min(end, widest_);
    const int count = static_cast<int>(std::ceil((last - first) / spacing_));
    double start = first;
    Index seen = RayScene<dim>::nothing;
    for (int k = 0; k <= count && count > 0; ++k) {
      // The outermost rays would graze the facet.
      const auto angle = [&](int ray) {
        return std::lerp(first, last, std::clamp<double>(ray, 0.03, count - 0.03) / count);
      };
      const Index next = look(plane, angle(k));
      if (k > 0 && next != seen) {
        const bool was_sky = seen == RayScene<dim>::sky;
        const double border = was_sky || next == RayScene<dim>::sky
                                  ? edge_of_sky(plane, angle(k - 1), angle(k), was_sky)
                                  : (angle(k - 1) + angle(k)) / 2;
        add(plane, seen, std::exchange(start, border), border, view);
      }
      seen = next;
    }
    if (count > 0)
      add(plane, seen, start, last, view);
    return plain_integral(plane.up, plane.side, end) - plain_integral(plane.up, plane.side, first);
  }

  const ParticleSource& source_;
  const Front<dim>& front_;
  RayScene<dim> scene_;
  bool sees_facets_;
  AngleTable upward_;  // The integrals of the radiance times the two parts of the cosine.
  AngleTable sideways_;
  int n_planes_;
  double spacing_;
  double widest_ = pi / 2;  // The source is dark beyond this angle.
};

/// The matrix of  flux - (what the facet sees of the others' (1 - sticking) flux) = direct.
struct Reemission {
  /// What each facet gets of what `leaves(facet)`.
  template <typename Leaves>
  std::vector<double> gathered(const Leaves& leaves) const {
    std::vector<double> seen(own_views.size());
    parallel_for(seen.size(), [&](std::size_t i) {
      for (const auto& [facet, factor] : own_views[i].facets)
        seen[i] += factor * leaves(facet);
    });
    return team.joined(std::move(seen));
  }

  void vmult(dealii::Vector<double>& result, const dealii::Vector<double>& flux) const {
    const std::vector<double> seen = gathered([&](Index f) { return (1 - sticking[f]) * flux[f]; });
    for (Index f = 0; f < seen.size(); ++f)
      result[f] = flux[f] - seen[f];
  }

  std::vector<double> solve(const std::vector<double>& direct) const {
    const dealii::Vector<double> right_side(direct.begin(), direct.end());
    dealii::Vector<double> flux = right_side;
    dealii::SolverControl control(2000, 1e-7 * right_side.l2_norm(), false, false);
    try {
      dealii::PrimitiveVectorMemory<dealii::Vector<double>> memory;
      dealii::SolverGMRES<dealii::Vector<double>>(control, memory)
          .solve(*this, flux, right_side, dealii::PreconditionIdentity());
    } catch (const dealii::SolverControl::NoConvergence&) {
      throw RunError("the balance of the re-emitted particles did not converge; raise Sticking");
    }
    return {flux.begin(), flux.end()};
  }

  const std::vector<View>& own_views;
  Team team;
  const std::vector<double>& sticking;
};

}  // namespace

template <int dim>
SourceFlux source_flux(const Front<dim>& front, const std::array<Point<dim>, 2>& box,
                       const std::vector<double>& open, const ParticleSource& source,
                       const SurfaceResponse& response) {
  SourceFlux result{std::vector<double>(front.points.size())};
  if (front.empty())
    return result;
  const std::vector<double> sticking = means_on_facets(front, response.sticking, source.sticking);
  const std::vector<double> emission = means_on_facets(front, response.emission, 0);
  const bool emits = std::ranges::max(emission) > 0;
  if (source.supply == 0 && !emits)
    return result;
  const bool sees_facets = emits || std::ranges::min(sticking) < 1;
  const Viewer<dim> viewer(front, box, source, sees_facets);
  std::vector<View> views(front.own_facets.size);
  std::vector<double> fluxes(views.size());
  std::vector<double> skies(views.size());
  parallel_for(views.size(), [&](Index i) {
    if (const Index f = front.own_facets[i]; open[front.facets[f][0]] > 0)
      views[i] = viewer.view(f);
    fluxes[i] = views[i].direct;
    skies[i] = views[i].sky;
  });
  fluxes = front.team.joined(std::move(fluxes));
  skies = front.team.joined(std::move(skies));
  if (sees_facets) {
    const Reemission balance{views, front.team, sticking};
    std::ranges::transform(fluxes, balance.gathered([&](Index f) { return emission[f]; }),
                           fluxes.begin(), std::plus<>());
    fluxes = balance.solve(fluxes);
  }

  double window = 1;
  for (int d = 0; d < dim - 1; ++d)
    window *= box[1][d] - box[0][d];
  for (Index f = 0; f < fluxes.size(); ++f) {
    fluxes[f] = std::max(0.0, fluxes[f]);
    const double share = front.measure(f) * fluxes[f] / window;
    result.stuck += sticking[f] * share;
    result.escaped += (1 - sticking[f]) * skies[f] * share;
  }
  result.at_points = fitted_at_points(front, fluxes);
  return result;
}

template SourceFlux source_flux(const Front<2>&, const std::array<Point<2>, 2>&,
                                const std::vector<double>&, const ParticleSource&,
                                const SurfaceResponse&);
template SourceFlux source_flux(const Front<3>&, const std::array<Point<3>, 2>&,
                                const std::vector<double>&, const ParticleSource&,
                                const SurfaceResponse&);

}  // namespace isofront
