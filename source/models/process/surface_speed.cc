#include "models/process/surface_speed.h"

#include "base/parallel.h"
#include "mesh/simplex.h"

#include <bit>

namespace isofront {
namespace {

/// In cells. The error of the front could have left a thinner layer, so only Films count then.
constexpr double least_film = 0.05;

using ExposureValues = std::array<double, Exposure::width>;

}  // namespace

template <int dim>
std::vector<double> SurfaceSpeed<dim>::speeds_on_films(double time) const {
  if (films_.empty() && step().deposit == no_index)
    return {};
  const std::vector<FrontState<dim>> places = films_.places();
  std::vector<double> values(places.size());
  parallel_blocks(places.size(), [&](std::size_t begin, std::size_t end) {
    speeds(std::span(places).subspan(begin, end - begin), time, {&values[begin], end - begin});
  });
  return values;
}

template <int dim>
void SurfaceSpeed<dim>::change_films(const Scene<dim>& scene, const std::vector<double>& sizes,
                                     bool step_starts) {
  const double before = std::exchange(films_time_, scene.time);
  if (scene.time == 0)
    films_ = {};
  else
    films_.change(speeds_on_films(before), scene.time - before, step().deposit);
  if (step_starts || step().deposit != no_index)
    films_.move_to(scene.front, sizes);
}

template <int dim>
bool SurfaceSpeed<dim>::refills(double time) const {
  constexpr double gap = 0.25;  // In cells. Films cover what is less.
  if (step().deposit == no_index || !step().etches())
    return false;
  const std::vector<FrontState<dim>> places = films_.places();
  const std::vector<double> speeds = speeds_on_films(time);
  std::vector<Point<dim>> ahead;
  for (std::size_t p = 0; p < places.size(); ++p)
    if (speeds[p] > 0)
      ahead.push_back(places[p].point +
                      gap * site_at(places[p].point).exposure.cell_size * places[p].normal);
  return std::ranges::count(materials_.at(ahead), step().deposit) < std::ssize(ahead);
}

template <int dim>
double SurfaceSpeed<dim>::step_for_films(double time) {
  double fastest = 0;
  for (const ProcessRates& rates : step().etching)
    fastest = std::max(fastest, rates.isotropic + rates.beam + rates.source);
  return step().etches_all_alike() ? HUGE_VAL : films_.time_left(speeds_on_films(time), fastest);
}

template <int dim>
void SurfaceSpeed<dim>::expose(const Front<dim>& front, std::size_t step,
                               const std::vector<Exposure>& at_points) {
  step_ = step;
  std::vector<double> values;
  for (const Exposure& exposure : at_points)
    std::ranges::copy(std::bit_cast<ExposureValues>(exposure), std::back_inserter(values));
  exposed_ = front.empty() ? nullptr
                           : std::make_unique<FrontSnapshot<dim>>(
                                 std::make_shared<const Front<dim>>(front), values, 0);
}

template <int dim>
auto SurfaceSpeed<dim>::site_at(const Point<dim>& point) const -> Site {
  if (!exposed_)
    return {};
  const Front<dim>& front = *exposed_->front;
  const FrontHit<dim> hit = exposed_->locator.locate(point);
  ExposureValues values{};
  for (int k = 0; k < dim; ++k)
    for (std::size_t c = 0; c < values.size(); ++c)
      values[c] +=
          hit.weights[k] * exposed_->values[front.facets[hit.facet][k] * values.size() + c];
  const Tensor<1, dim> normal = unit(interpolate(front, front.normals, hit));
  return {std::bit_cast<Exposure>(values), normal, hit.facet,
          films_.cover(exposed_->locator.position(hit), normal)};
}

template <int dim>
void SurfaceSpeed<dim>::prepare(std::span<SpeedSite<dim>> sites, double time) {
  const std::vector<ProcessRates>& rates = step().etching;
  std::vector<double> depths;  // In cells.
  if (!step().etches_all_alike())
    depths = {0, 0.35, 0.7};
  if (!depths.empty() && step().deposit != no_index)
    depths.push_back(-0.7);

  sites_.resize(sites.size());
  parallel_blocks(sites.size(), [&](std::size_t begin, std::size_t end) {
    std::vector<Point<dim>> probes;
    for (std::size_t i = begin; i < end; ++i) {
      const Site& site = sites_[i] = site_at(sites[i].point);
      for (const double depth : depths)
        probes.push_back(sites[i].point - depth * site.exposure.cell_size * site.normal);
    }
    const std::vector<Index> found = materials_.at(probes);
    for (std::size_t i = begin; i < end; ++i) {
      const auto own = std::span(found).subspan((i - begin) * depths.size(), depths.size());
      if (sites_[i].material == no_index && std::ranges::all_of(own, [&](Index material) {
            return rates[material] == rates[own[0]];
          }))
        sites_[i].material = own.empty() ? 0 : own[0];
    }
  });
  if (exposed_ && !reach_.empty())
    bound_distances(sites, time);
}

template <int dim>
void SurfaceSpeed<dim>::start_step(const Scene<dim>& scene) {
  reach_ = {};
  if (recipe_.residence_time > 0 || step().has_factor() || step().uses(&ProcessRates::beam) ||
      step().uses(&ProcessRates::source) ||
      (step().deposit != no_index && std::ranges::any_of(step().etching, &ProcessRates::isotropic)))
    return;
  std::vector<Point<dim>> points = scene.initial_corners();
  points.insert(points.end(), scene.front.points.begin(), scene.front.points.end());
  const std::vector<Index> found = materials_under(points);
  std::vector<typename StraightReach<dim>::Start> starts;
  for (std::size_t p = 0; p < points.size(); ++p)
    if (const double speed = step().isotropic_speed(found[p]);
        speed != 0 && site_at(points[p]).exposure.open > 0.5)
      starts.push_back({points[p], speed});
  reach_ = {std::move(starts), scene.time, scene.front.periodicity};
}

// Only where the closest facet touches a material of the vertex's own speed. So the bound speeds up
// a front that is on its way, and opens none behind a film that the probes have missed.
template <int dim>
void SurfaceSpeed<dim>::bound_distances(std::span<SpeedSite<dim>> sites, double time) const {
  const Front<dim>& front = *exposed_->front;
  double fastest = 0;
  for (Index material = 0; material < step().etching.size(); ++material)
    fastest = std::max(fastest, std::abs(step().isotropic_speed(material)));
  const bool is_uniform = step().etches_all_alike();
  const std::vector<Index> exposed_materials =
      is_uniform ? std::vector<Index>(front.points.size()) : surface_materials();
  parallel_for(sites.size(), [&](std::size_t i) {
    const Point<dim>& vertex = sites[i].vertex;
    const Site& site = sites_[i];
    const double speed = step().isotropic_speed(is_uniform ? 0 : materials_.at({&vertex, 1})[0]);
    const auto has_speed = [&](Index material) {
      return step().isotropic_speed(material) == speed;
    };
    if (speed == 0 || site.exposure.open < 0.5 ||
        std::ranges::none_of(front.facets[site.facet],
                             [&](Index p) { return has_speed(exposed_materials[p]); }))
      return;
    const std::optional<Tensor<1, dim>> way = reach_.way_back(vertex, speed);
    if (!way)
      return;
    const auto is_free = [&](const Tensor<1, dim>& path) {
      const int count =
          is_uniform ? 0 : static_cast<int>(std::ceil(2 * path.norm() / site.exposure.cell_size));
      std::vector<Point<dim>> probes(count);
      for (int k = 0; k < count; ++k)
        probes[k] = front.periodicity.wrap(vertex + (k + 0.5) / count * path);
      return std::ranges::all_of(materials_.at(probes), has_speed);
    };
    const auto along_axis = [&](int k) {
      return (k < dim ? 1 : -1) * site.exposure.cell_size * Point<dim>::unit_vector(k % dim);
    };
    // A start may lie on a film that protects nothing, and a way that grazes it would be blocked.
    bool is_reached = is_free(*way);
    for (int k = 0; k < 2 * dim && !is_reached; ++k)
      is_reached = is_free(*way + least_film * along_axis(k));
    if (!is_reached)
      return;
    sites[i].distance = way->norm() - std::abs(speed) * (time - reach_.start_time());
    sites[i].speed = speed;
    // Nothing overtakes the fastest front. Near the start, the gaps between its points would show.
    if (std::abs(speed) == fastest && way->norm() > 3 * site.exposure.cell_size)
      sites[i].false_lead = site.exposure.cell_size / 2;
    sites[i].is_clear = true;
    for (int k = 0; k < 2 * dim && sites[i].distance < site.exposure.cell_size; ++k)
      sites[i].is_clear &= is_free(along_axis(k));
  });
}

template <int dim>
double SurfaceSpeed<dim>::deposition(const Exposure& exposure, const Tensor<1, dim>& normal) const {
  const ProcessRates& rates = step().deposition;
  return rates.isotropic + rates.source * exposure.flux +
         rates.beam * exposure.lit * std::max(0.0, normal * step().towards_beam);
}

template <int dim>
double SurfaceSpeed<dim>::etching(Index material, const Exposure& exposure,
                                  const Tensor<1, dim>& normal) const {
  const ProcessRates& rates = step().etching[material];
  double rate = rates.isotropic + rates.source * exposure.flux;
  if (rates.beam > 0 && exposure.lit > 0)
    rate += rates.beam * exposure.lit *
            step().yield(std::acos(std::clamp(normal * step().towards_beam, 0.0, 1.0)));
  return rate;
}

template <int dim>
void SurfaceSpeed<dim>::speeds(std::span<const FrontState<dim>> states, double time,
                               std::span<double> values) const {
  const auto factors_of = [&](const FrontFunction<dim>& function) {
    std::vector<double> result(states.size(), 1);
    if (function)
      function(states, time, result);
    std::ranges::replace_if(
        result, [](double factor) { return factor < 0; }, 0);
    return result;
  };
  const std::vector<double> factors = factors_of(step().etching_factor);
  const std::vector<double> gains = factors_of(step().deposition_factor);
  struct Unsure {
    std::size_t state;
    Exposure exposure;
  };
  std::vector<Unsure> unsure;
  std::vector<Point<dim>> probes;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const FrontState<dim>& state = states[i];
    const auto& [exposure, normal, facet, material] =
        state.site == no_index ? site_at(state.point) : sites_[state.site];
    values[i] = exposure.open * (recipe_.residence_time > 0
                                     ? exposure.adsorbed / recipe_.residence_time
                                     : gains[i] * deposition(exposure, state.normal));
    if (material != no_index) {
      values[i] -= factors[i] * exposure.open * etching(material, exposure, state.normal);
    } else {
      unsure.push_back({i, exposure});
      probes.insert(probes.end(),
                    {state.point, state.point - least_film * exposure.cell_size * normal});
    }
  }
  if (unsure.empty())
    return;
  const std::vector<Index> found = materials_.at(probes);
  for (std::size_t k = 0; k < unsure.size(); ++k) {
    const auto& [i, exposure] = unsure[k];
    values[i] -= factors[i] * exposure.open *
                 std::max(etching(found[2 * k], exposure, states[i].normal),
                          etching(found[2 * k + 1], exposure, states[i].normal));
  }
}

template <int dim>
double SurfaceSpeed<dim>::adsorption(const Point<dim>& point) const {
  const Site site = site_at(point);
  const FrontState<dim> state{point, site.normal};
  double gain = 1;
  if (step().deposition_factor)
    step().deposition_factor({&state, 1}, films_time_, {&gain, 1});
  return site.exposure.open * (std::max(0.0, gain) * deposition(site.exposure, site.normal) -
                               site.exposure.adsorbed / recipe_.residence_time);
}

template <int dim>
std::vector<Index> SurfaceSpeed<dim>::materials_under(std::vector<Point<dim>> points) const {
  std::vector<Index> found(points.size());
  parallel_blocks(points.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t p = begin; p < end; ++p) {
      const Site site = site_at(points[p]);
      found[p] = site.material;
      points[p] -= least_film * site.exposure.cell_size * site.normal;
    }
    const std::vector<Index> below = materials_.at({&points[begin], end - begin});
    for (std::size_t p = begin; p < end; ++p)
      found[p] = found[p] == no_index ? below[p - begin] : found[p];
  });
  return found;
}

template <int dim>
std::vector<Index> SurfaceSpeed<dim>::surface_materials() const {
  return exposed_ ? materials_under(exposed_->front->points) : std::vector<Index>();
}

template <int dim>
void SurfaceSpeed<dim>::archive(const Archive& archive) {
  archive("step", step_);
  FrontSnapshot<dim>::archive(archive, exposed_);
  reach_.archive(archive.part("reach"));
  films_.archive(archive.part("films"));
  if (!archive.is_loading() || archive.has("time of films"))
    archive("time of films", films_time_);
  if (step_ >= recipe_.steps.size())
    throw InputError("it has other process steps");
}

template class SurfaceSpeed<2>;
template class SurfaceSpeed<3>;

}  // namespace isofront
