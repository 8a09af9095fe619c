#include "evolution/curvature/curvature_rate.h"

#include <isofront/base/errors.h>

#include "base/describe.h"
#include "geometry/fits/local_fit.h"
#include "geometry/fits/monomials.h"
#include "geometry/fits/reconstruction.h"
#include "geometry/fits/stencil_kernels.h"
#include "geometry/front/body_sizes.h"
#include "geometry/front/front_extraction.h"
#include "geometry/front/front_share.h"
#include "mesh/revolution.h"

namespace isofront {
namespace {

template <int dim>
constexpr int n_derivatives = Monomials<dim>::up_to_degree[2];

template <int dim>
Tensor<2, dim> hessian_of(const std::array<double, n_derivatives<dim>>& derivatives) {
  Tensor<2, dim> hessian;
  for (int t = dim; t < n_derivatives<dim>; ++t) {
    const auto [i, j, exponents] = Monomials<dim>::terms[t];
    hessian[i][j] = hessian[j][i] = derivatives[t];
  }
  return hessian;
}

/// The weight of a row's own value in its second derivatives along `tangential`, with some of the
/// other directions, since the level sets may turn during a step.
template <int dim>
double own_weight(const StencilTable::Row& weights, const Tensor<2, dim>& tangential) {
  std::array<double, n_derivatives<dim>> sums{};
  for (int plane = dim; plane < n_derivatives<dim>; ++plane)
    sums[plane] = std::accumulate(weights.plane(plane), weights.plane(plane + 1), 0.0F);
  const Tensor<2, dim> weight = hessian_of<dim>(sums);
  return std::max(dealii::scalar_product(weight, tangential), 0.3 * dealii::trace(weight));
}

template <int dim>
std::array<double, 2> principal_curvatures(const FrontState<dim>& state) {
  const double half = state.kappa / 2;
  const double spread = std::sqrt(std::max(0.0, half * half - state.gauss));
  return {half + spread, half - spread};
}

}  // namespace

/// The level sets through a block of rows.
template <int dim>
struct CurvatureRate<dim>::Shapes {
  std::vector<FrontState<dim>> states;
  std::vector<double> slopes;
  std::vector<Tensor<1, dim>> gradients;
  std::vector<Tensor<2, dim>> tangential;
};

/// The law as a heat equation at one row: its slopes -dF/dk for the principal curvatures k.
template <int dim>
struct CurvatureRate<dim>::Diffusion {
  double most = -std::numeric_limits<double>::infinity();
  double least = std::numeric_limits<double>::infinity();
  double own_weight = 0;
  double speed = 0;
  double width = 0;  // Of the cells along the normal; only at the front.
  bool is_resolved = false;
};

template <int dim>
void CurvatureRate<dim>::take_band() {
  const BandOperators<dim>& operators = motion_.operators();
  rows_.assign(operators.band.size(), {});
  watched_.clear();
  parallel_for(rows_.size(), [&](Index row) {
    rows_[row].size = operators.mesh->size_at(operators.band.vertex(row));
  });
  layers_.clear();
  for (const Index row : parallel_collect<Index>(rows_.size(), [&](Index r, auto&found) {
         if (!law_.uses_gauss && band().owns(r) && !band().is_on_edge(r) &&
             motion_.wetted().at(r).empty() &&
             is_in_uneven_layers(*operators.mesh, band().vertex(r)))
           found.push_back(r);
       })) {
    rows_[row].in_layers = static_cast<Index>(layers_.size());
    layers_.emplace_back(*operators.mesh, band(), row);
  }
  std::vector<Index> on_boundary(operators.boundary.size());
  for (Index k = 0; k < on_boundary.size(); ++k) {
    on_boundary[k] = operators.boundary[k].row;
    rows_[on_boundary[k]].on_boundary = k;
  }
  reflected_ = reflected_stencils(*operators.mesh, operators.band, on_boundary);
  weigh_walls();
  edge_ = BandEdgeRates<dim>(operators);
}

// A mirror makes a kink of the slope across a wall, which its stencil reads as a second derivative.
// That is the weight with which a wrong slope must count, if the one-sided stencil is to be stable.
template <int dim>
void CurvatureRate<dim>::weigh_walls() {
  const Mesh<dim>& mesh = *motion_.operators().mesh;
  wall_weights_.clear();
  for (const auto& wall : motion_.wetted().all()) {
    rows_[wall.row].is_wetted = true;
    const StencilTable::Row weights = stencil(wall.row);
    std::array<double, n_derivatives<dim>> derivatives{};
    for (std::size_t k = 0; k < weights.columns.size(); ++k)
      for (int plane = dim; plane < n_derivatives<dim>; ++plane)
        derivatives[plane] -=
            weights.plane(plane)[k] *
            (mesh.offset(band().vertex(wall.row), band().vertex(weights.columns[k])) *
             wall.outward);
    wall_weights_.push_back(wall.outward * hessian_of<dim>(derivatives) * wall.outward);
  }
}

/// The flux of the normal through the walls is made that of their angles.
template <int dim>
double CurvatureRate<dim>::bend_to_walls(Index row, double phi,
                                         const Tensor<1, dim>& normal) const {
  double kappa = 0;
  for (const auto& wall : motion_.wetted().at(row)) {
    const auto w = &wall - motion_.wetted().all().data();
    const double cosine = wall.cosine + wall.cosine_slope * (phi - wall_values_[w]);
    kappa -= wall_weights_[w] * (std::clamp(cosine, -1.0, 1.0) + normal * wall.outward);
  }
  return kappa;
}

template <int dim>
StencilTable::Row CurvatureRate<dim>::stencil(Index row) const {
  const Index k = rows_[row].on_boundary;
  return k == no_index ? motion_.operators().derivatives.row(row) : reflected_.row(k);
}

template <int dim>
void CurvatureRate<dim>::take_front(const Front<dim>& front, std::span<const double> phi) {
  wall_values_.clear();
  for (const auto& wall : motion_.wetted().all())
    wall_values_.push_back(phi[wall.row]);
  const BandOperators<dim>& operators = motion_.operators();
  for (Row& row : rows_)
    row.is_watched = front.empty();
  for (const Index vertex : vertices_of(front.cut_edges))
    rows_[operators.band.row(vertex)].is_watched = true;
  watched_.clear();
  for (Index row = 0; row < rows_.size(); ++row)
    if (rows_[row].is_watched && band().owns(row))
      watched_.push_back(row);
  has_front_ = !front.empty();
  front_cell_ = law_.uses_normal ? mean_cut_length(*operators.mesh, front) : 0;
  pins_ = Pins<dim>(operators, front, motion_.motion().pins);
  radius_ = operators.mesh->bounds()[0].distance(operators.mesh->bounds()[1]) / 2;
  if (has_front_)
    radius_ = std::min(radius_, body_radius(front));
}

template <int dim>
void CurvatureRate<dim>::find_gradients(std::span<const double> phi) const {
  if (law_.uses_normal)
    compute_gradients(band(), motion_.operators().derivatives, phi, gradients_);
}

// The fits smooth second derivatives over about one ring. If the normal is smoothed alike, kappa is
// still its rate of turning. A law  -a(n) kappa  then takes the right area, however sharply a
// peaks.
template <int dim>
Tensor<1, dim> CurvatureRate<dim>::mean_gradient(Index row, const Tensor<2, dim>& hessian) const {
  const Mesh<dim>& mesh = *motion_.operators().mesh;
  const Index vertex = band().vertex(row);
  Tensor<1, dim> gradients;
  Tensor<1, dim> offsets;
  for (const Index other : mesh.neighbours(vertex)) {
    gradients += gradients_[band().row(other)];
    offsets += mesh.offset(vertex, other);
  }
  return (gradients - hessian * offsets) / static_cast<double>(mesh.neighbours(vertex).size());
}

// Where the gradient g vanishes, the normal is taken from the Hessian H: n n^T is replaced by
// (g g^T + e^2 H^2) / (|g|^2 + e^2 |H|^2),  with e a part of a cell. So a ridge stays, and a peak
// sinks. Elsewhere the change is of second order.
template <int dim>
auto CurvatureRate<dim>::shapes(std::span<const double> phi, double time, std::size_t begin,
                                std::size_t end) const -> Shapes {
  constexpr double softening = 0.3;
  const BandOperators<dim>& operators = motion_.operators();
  Shapes result{std::vector<FrontState<dim>>(end - begin), std::vector<double>(end - begin),
                std::vector<Tensor<1, dim>>(end - begin), std::vector<Tensor<2, dim>>(end - begin)};
  for (std::size_t i = 0; i < end - begin; ++i) {
    const auto row = static_cast<Index>(begin + i);
    FrontState<dim>& state = result.states[i];
    state = {.point = operators.points[row], .quantity = motion_.quantity(row, time)};
    if (operators.band.is_on_edge(row))
      continue;
    std::array<double, n_derivatives<dim>> derivatives;
    kernels::weighted_sums(rows_[row].is_wetted ? operators.derivatives.row(row) : stencil(row),
                           phi[row], n_derivatives<dim>, phi.data(), derivatives.data());
    Tensor<1, dim>& gradient = result.gradients[i];
    for (int d = 0; d < dim; ++d)
      gradient[d] = derivatives[d];
    const Tensor<2, dim> hessian = hessian_of<dim>(derivatives);
    const Tensor<2, dim> blur = softening * rows_[row].size * hessian;
    const double slope_square = gradient.norm_square() + blur.norm_square();
    if (!(slope_square > std::numeric_limits<double>::min()))
      continue;

    Tensor<2, dim>& tangential = result.tangential[i];
    for (int a = 0; a < dim; ++a)
      for (int b = 0; b < dim; ++b)
        tangential[a][b] =
            (a == b ? 1 : 0) - (gradient[a] * gradient[b] + blur[a] * blur[b]) * (1 / slope_square);
    result.slopes[i] = std::sqrt(slope_square);
    if (law_.uses_normal)
      state.normal =
          unit(rows_[row].on_boundary == no_index ? mean_gradient(row, hessian) : gradient);
    state.kappa = dealii::scalar_product(tangential, hessian) / result.slopes[i];
    if (const Index k = rows_[row].in_layers; k != no_index) {
      const auto [kappa, slope] = layers_[k](phi, result.slopes[i]);
      state.kappa = kappa;
      result.slopes[i] = slope;
    }
    if (rows_[row].is_wetted)
      state.kappa += bend_to_walls(row, phi[row], unit(gradient));
    if (operators.mesh->is_axisymmetric()) {
      state.kappa += hoop_curvature(state.point, gradient / result.slopes[i],
                                    hessian[0][0] / result.slopes[i], rows_[row].size);
    } else if (law_.uses_gauss) {
      const Tensor<2, dim> shape = tangential * hessian / result.slopes[i];
      state.gauss =
          (state.kappa * state.kappa - dealii::scalar_product(shape, dealii::transpose(shape))) / 2;
    }
  }
  return result;
}

// Below a curvature of h / R^2 the law is made linear. That changes a smooth law to second order,
// and gives one like kappa^(1/3) a finite slope.
template <int dim>
std::vector<double> CurvatureRate<dim>::curved_speeds(std::vector<FrontState<dim>> states,
                                                      std::size_t begin, double time) const {
  std::vector<double> shares(states.size(), 1);
  std::vector<double> rounded(roundings_.empty() ? 0 : states.size());
  for (std::size_t i = 0; i < rounded.size(); ++i)
    rounded[i] = -roundings_[begin + i].mean_slope * states[i].kappa;
  if (law_.uses_kappa != law_.uses_gauss)
    for (std::size_t i = 0; i < states.size(); ++i) {
      double& curvature = law_.uses_kappa ? states[i].kappa : states[i].gauss;
      const double least =
          rows_[begin + i].size / (radius_ * radius_ * (law_.uses_kappa ? 1 : radius_));
      if (std::abs(curvature) < least) {
        shares[i] = std::abs(curvature) / least;
        curvature = curvature < 0 ? -least : least;
      }
    }
  std::vector<double> speeds(states.size());
  law_.function(states, time, speeds);

  for (FrontState<dim>& state : states)
    state.kappa = state.gauss = 0;
  std::vector<double> flat(states.size());
  flat_speeds<dim>(law_, states, time, flat);
  for (std::size_t i = 0; i < states.size(); ++i)
    speeds[i] = shares[i] * (speeds[i] - flat[i]);
  for (std::size_t i = 0; i < rounded.size(); ++i)
    speeds[i] += roundings_[begin + i].share * (rounded[i] - speeds[i]);
  return speeds;
}

template <int dim>
void CurvatureRate<dim>::rates(std::span<const double> phi, double time,
                               std::vector<double>& result) const {
  result.resize(phi.size());
  find_gradients(phi);
  band().for_owned_blocks([&](std::size_t begin, std::size_t end) {
    Shapes level_sets = shapes(phi, time, begin, end);
    const std::vector<double> speeds = curved_speeds(std::move(level_sets.states), begin, time);
    for (std::size_t i = 0; i < speeds.size(); ++i)
      result[begin + i] =
          std::isfinite(speeds[i]) ? -rows_[begin + i].share * speeds[i] * level_sets.slopes[i] : 0;
  });

  edge_.complete(result);
  pins_.hold(band(), result);
}

template <int dim>
void CurvatureRate<dim>::analyse_block(std::span<const double> phi, double time, std::size_t begin,
                                       std::span<Diffusion> result) {
  const Shapes level_sets = shapes(phi, time, begin, begin + result.size());
  for (std::size_t i = 0; i < result.size() && !roundings_.empty(); ++i)
    roundings_[begin + i] = rounding_of(law_, level_sets.states[i], time, front_cell_, radius_);
  const std::vector<double> speeds = curved_speeds(level_sets.states, begin, time);
  for (std::size_t i = 0; i < result.size(); ++i) {
    Row& row = rows_[begin + i];
    const FrontState<dim>& state = level_sets.states[i];
    if (row.is_watched && has_front_ && !std::isfinite(speeds[i]))
      throw RunError(message(describe_fault(law_.name, speeds[i], state.point, time),
                             ", where kappa = ", state.kappa));
    const auto [first, second] = principal_curvatures(state);
    row.slope = level_sets.slopes[i];
    result[i].speed = std::isfinite(speeds[i]) ? speeds[i] : 0;
    if (row.is_watched && has_front_)
      result[i].width = level_sets.gradients[i].norm_square() > 0
                            ? width_along(*motion_.operators().mesh, band().vertex(begin + i),
                                          unit(level_sets.gradients[i]))
                            : row.size;
    result[i].is_resolved = std::max(first, -second) * row.size < 0.3;
    if (row.slope > 0)
      result[i].own_weight = row.in_layers != no_index
                                 ? layers_[row.in_layers].own_weight()
                                 : own_weight<dim>(stencil(begin + i), level_sets.tangential[i]);
    // On the axis, the second derivative along the radius counts twice. At a wall with an angle,
    // the level sets may be turned far from the mirror's.
    if (row.is_wetted ||
        (motion_.operators().mesh->is_axisymmetric() && state.point[0] < row.size / 2))
      result[i].own_weight =
          2 * own_weight<dim>(stencil(begin + i), tangential_projection(Tensor<1, dim>()));
  }

  for (int k = 0; k < (law_.uses_gauss ? 2 : 1); ++k) {
    std::array<std::vector<FrontState<dim>>, 2> beside = {level_sets.states, level_sets.states};
    for (std::size_t i = 0; i < result.size(); ++i) {
      const FrontState<dim>& state = level_sets.states[i];
      const double other = principal_curvatures(state)[1 - k];
      const double change =
          std::max(0.05 * std::abs(state.kappa), rows_[begin + i].size / (radius_ * radius_));
      for (const int side : {0, 1}) {
        beside[side][i].kappa += (2 * side - 1) * change;
        beside[side][i].gauss += (2 * side - 1) * change * other;
      }
    }
    const std::vector<double> below = curved_speeds(beside[0], begin, time);
    const std::vector<double> above = curved_speeds(beside[1], begin, time);
    for (std::size_t i = 0; i < result.size(); ++i) {
      const double slope = (below[i] - above[i]) / (beside[1][i].kappa - beside[0][i].kappa);
      result[i].most = std::max(result[i].most, std::isfinite(slope) ? slope : 0);
      result[i].least = std::min(result[i].least, std::isfinite(slope) ? slope : 0);
    }
  }
}

template <int dim>
bool CurvatureRate<dim>::needs_rounding(double time) const {
  if (!law_.uses_normal || !law_.uses_kappa || !has_front_)
    return false;
  return band().team().max(parallel_max(watched_.size(), [&](std::size_t i) {
    const FrontState<dim> state{.point = motion_.operators().points[watched_[i]],
                                .quantity = motion_.quantity(watched_[i], time)};
    return rounding_of(law_, state, time, front_cell_, radius_).share;
  })) > 0;
}

template <int dim>
auto CurvatureRate<dim>::analyse(std::span<const double> phi, double time) -> Scales {
  std::vector<Diffusion> diffusion(rows_.size());
  find_gradients(phi);
  roundings_.resize(needs_rounding(time) ? rows_.size() : 0);
  band().for_owned_blocks([&](std::size_t begin, std::size_t end) {
    analyse_block(phi, time, begin, {&diffusion[begin], end - begin});
  });

  // Pins hold a front still where it is most curved.
  if (!pins_.empty()) {
    std::vector<double> held;
    rates(phi, time, held);
    for (const Index row : watched_)
      diffusion[row].speed = rows_[row].slope > 0 ? held[row] / rows_[row].slope : 0;
  }

  using Peak = std::pair<double, Point<dim>>;
  const auto higher = [](const Peak& a, const Peak& b) { return b.first > a.first ? b : a; };
  const std::vector<Point<dim>>& points = motion_.operators().points;
  Peak fastest;
  double at_front = 0;
  for (const Index row : watched_) {
    at_front = std::max({at_front, diffusion[row].most, -diffusion[row].least});
    if (has_front_)
      fastest =
          higher(fastest, {std::abs(diffusion[row].speed) / diffusion[row].width, points[row]});
  }
  const Team& team = band().team();
  at_front = team.max(at_front);
  fastest = team.reduce(fastest, higher);

  // The margins pass over the noise on the flat parts of a front that is only just convex.
  const auto is_backward = [&](Index row) {
    return diffusion[row].least < -std::max(0.05 * at_front, 0.25 * diffusion[row].most);
  };
  std::vector<Index> backward;
  std::ranges::copy_if(watched_, std::back_inserter(backward),
                       [&](Index row) { return is_backward(row) && diffusion[row].is_resolved; });
  const std::size_t n_backward = team.sum(backward.size());
  if (n_backward > 2 + team.sum(watched_.size()) / 50 && !backward.empty())
    throw RunError(
        message(law_.name, ": the speed rises with the curvature at ",
                describe(motion_.operators().points[backward[0]]), ", t = ", time,
                ". That is a backward heat equation, in which every ripple grows without bound. "
                "kappa is positive on a circle, so a speed like 1 - 0.1*kappa smooths the front."));

  // The level sets around the front only carry it, and may be slowed down if they are stiffer.
  const double cap = band().is_whole_mesh() ? 100 * at_front : 3 * at_front;
  const auto radius_at = [&](Index row) {
    const Diffusion& here = diffusion[row];
    rows_[row].share =
        is_backward(row) ? 0 : static_cast<float>(here.most > cap ? cap / here.most : 1);
    return Peak(2 * here.own_weight * std::clamp(here.most, at_front, cap), points[row]);
  };
  const Peak stiffest =
      team.reduce(parallel_reduce(rows_.size(), Peak(), radius_at, higher), higher);
  return {stiffest.first, fastest.first, stiffest.second, fastest.second};
}

template <int dim>
double CurvatureRate<dim>::difference(std::span<const double> a, std::span<const double> b) const {
  double changes = 0;
  double units = 0;
  for (const Index row : watched_) {
    changes += std::pow(a[row] - b[row], 2);
    units += std::pow(rows_[row].slope * rows_[row].size * rows_[row].size / radius_, 2);
  }
  changes = band().team().sum(changes);
  units = band().team().sum(units);
  return units > 0 ? std::sqrt(changes / units) : 0;
}

template <int dim>
double CurvatureRate<dim>::cell_of_phi() const {
  const auto count = static_cast<double>(band().team().sum(watched_.size()));
  double sum = 0;
  for (const Index row : watched_)
    sum += rows_[row].slope * rows_[row].size / count;
  return band().team().sum(sum);
}

template <int dim>
std::size_t CurvatureRate<dim>::bytes() const {
  return rows_.capacity() * sizeof(Row) + watched_.capacity() * sizeof(Index) + reflected_.bytes() +
         edge_.bytes();
}

template class CurvatureRate<2>;
template class CurvatureRate<3>;

}  // namespace isofront
