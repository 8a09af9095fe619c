#include <isofront/geometry/front_field.h>

#include "geometry/front/local_means.h"
#include "models/flow/flow_model.h"

namespace isofront {
namespace {

/// A thin premixed flame, with the burnt gas inside (Sethian 19.1).
template <int dim>
class Flame : public FlowModel<dim> {
 public:
  static void declare(Parameters& parameters) {
    FlowModel<dim>::declare(parameters);
    parameters.declare({"Flame/Burning speed", "1",
                        "`S0`, that of a flat flame against the unburnt gas outside. A formula in "
                        "`x, y, z, t` that is not negative."});
    parameters.declare({"Flame/Curvature length", "0",
                        "`Lc` in the speed `S0 (1 - Lc kappa) - Ls strain`; not negative."});
    parameters.declare(
        {"Flame/Strain length", "0",
         "`Ls`; not negative. If the two are equal, they are the Markstein length."});
    parameters.declare(
        {"Flame/Holder", "",
         "A formula in `x, y, z, t` that is negative where the gas is always burnt."});
  }

  Flame(const Parameters& parameters, const Mesh<dim>& mesh)
      : Flame(parameters, flow_problem(parameters, mesh)) {}

  Motion<dim> motion() const override {
    Motion<dim> result = holder_;
    result.velocity = this->flow().carrier();
    result.bulk_velocity = this->flow().bulk_velocity();
    result.is_solenoidal = true;
    result.depends_on_time = true;
    result.speed_law = {.function = [this](auto states, double time,
                                           auto speeds) { burning_speeds(states, time, speeds); },
                        .uses_kappa = curvature_length_ > 0,
                        .name = "the burning speed"};
    return result;
  }

  void update(const Scene<dim>& scene) override {
    if (scene.time == 0)
      strain_.set(Front<dim>(), {}, 0);
    this->advance(scene, crossing_speeds(scene));
    if (strain_length_ > 0)
      follow_strain(scene);
  }

  void archive(const Archive& archive) override {
    FlowModel<dim>::archive(archive);
    strain_.archive(archive.part("strain"));
  }

 private:
  Flame(const Parameters& parameters, const FlowProblem<dim>& problem)
      : FlowModel<dim>(problem),
        flat_speed_(
            parameters.formula("Flame/Burning speed").not_negative().scalar_function<dim>()),
        curvature_length_(
            parameters.number("Flame/Curvature length", Parameters::Range::not_negative)),
        strain_length_(parameters.number("Flame/Strain length", Parameters::Range::not_negative)),
        density_ratio_(problem.outside.density / problem.inside.density),
        holder_(
            motion_of<dim>(MotionFormulas{.source = parameters.nonzero_formula("Flame/Holder")})) {
    if (problem.inner_laws.density || problem.outer_laws.density)
      throw parameters.error(
          problem.inner_laws.density ? "Flow/Inner density" : "Flow/Outer density",
          "a flame needs a constant");
  }

  void burning_speeds(std::span<const FrontState<dim>> states, double time,
                      std::span<double> speeds) const {
    std::vector<Point<dim>> points(states.size());
    std::ranges::transform(states, points.begin(), &FrontState<dim>::point);
    std::vector<double> strains(states.size());
    if (strain_length_ > 0)
      strain_.function()(points, time, strains);
    flat_speed_(points, time, speeds);
    for (std::size_t i = 0; i < states.size(); ++i)
      speeds[i] -= speeds[i] * curvature_length_ * states[i].kappa +
                   std::clamp(strain_length_ * strains[i], -speeds[i], speeds[i]);
  }

  // The flow answers a change of the speed only a step later, and would amplify the wrinkles that
  // are shorter than the flame is thick. So it is shown none of those.
  std::vector<double> smoothed(const Scene<dim>& scene, const std::vector<double>& values,
                               double length) const {
    return length > 0 ? local_means(scene.front, values, density_ratio_ * length) : values;
  }

  // The strain and the speed feed back on each other, so each step goes only part of the way. All
  // count as of one time, which keeps them from being extrapolated.
  void follow_strain(const Scene<dim>& scene) {
    const double share = scene.time == 0 ? 1 : 0.3;
    std::vector<double> strains = smoothed(scene, this->flow().strain_rates(), strain_length_);
    std::vector<double> before(strains.size());
    strain_.follow(scene.front);
    strain_.function()(scene.front.points, 0, before);
    for (std::size_t p = 0; p < strains.size(); ++p)
      strains[p] = std::lerp(before[p], strains[p], share);
    strain_.set(scene.front, strains, 0);
  }

  std::vector<double> crossing_speeds(const Scene<dim>& scene) const {
    std::vector<double> kappa;
    for (const Tensor<2, dim>& shape : scene.shape_operators())
      kappa.push_back(dealii::trace(shape));
    kappa = smoothed(scene, kappa, curvature_length_ / 3);
    std::vector<FrontState<dim>> states(kappa.size());
    for (std::size_t p = 0; p < states.size(); ++p)
      states[p] = {.point = scene.front.points[p], .kappa = kappa[p]};
    std::vector<double> speeds(states.size());
    burning_speeds(states, scene.time, speeds);
    std::ranges::replace_if(
        speeds, [](double speed) { return speed < 0; }, 0);
    return speeds;
  }

  ScalarFunction<dim> flat_speed_;
  double curvature_length_;
  double strain_length_;
  double density_ratio_;
  Motion<dim> holder_;
  FrontField<dim> strain_;
};

[[maybe_unused]] const bool is_flame_registered = register_model<Flame>("premixed flame");

}  // namespace
}  // namespace isofront
