#include <isofront/case/measure.h>

#include "case/measures/front_errors.h"

namespace isofront {
namespace {

/// Measures a moving front against the formulas under "Exact solution". The values are missing once
/// it has vanished.
class ExactErrors : public Measure {
 public:
  static constexpr Place place = Place::results;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters) {
    parameters.declare(
        {"Exact solution/Level set", "",
         "A formula in `x, y, z, t` that is zero on the exact front. Adds the columns "
         "`front_error_mean` and `front_error_max`."});
    parameters.declare(
        {"Exact solution/Surface quantity", "",
         "A formula in `x, y, z, t`. Adds the columns `G_error_rms` and `G_error_max`."});
    parameters.declare(
        {"Exact solution/Arrival time", "",
         "A formula in `x, y, z`. Adds the columns `T_error_mean` and `T_error_max`."});
  }

  explicit ExactErrors(const Parameters& parameters) {
    for (const auto& [path, formula] : {std::pair("Exact solution/Level set", &level_set_),
                                        {"Exact solution/Surface quantity", &surface_quantity_}})
      if (parameters.has(path))
        *formula = parameters.formula(path);
  }

  Figures figures(const Case& subject) const override {
    return figures_of_simulation(subject,
                                 [&](const auto& simulation) { return errors(simulation); });
  }

 private:
  template <int dim>
  Figures errors(const Simulation<dim>& simulation) const {
    const Front<dim>& front = simulation.front();
    Figures norms;
    if (level_set_)
      add_front_errors(level_set_->scalar_function<dim>(), simulation.mesh(), front,
                       simulation.time(), norms);
    if (surface_quantity_) {
      std::vector<double> gaps =
          sample<dim>(surface_quantity_->scalar_function<dim>(), front.points, simulation.time());
      for (std::size_t p = 0; p < gaps.size(); ++p)
        gaps[p] = std::abs(gaps[p] - simulation.surface_quantity()[p]);
      add_norms("G_error_rms", "G_error_max", 2, front, std::move(gaps), norms);
    }
    return norms;
  }

  std::optional<Formula> level_set_;
  std::optional<Formula> surface_quantity_;
};

[[maybe_unused]] const bool has_errors = register_measure<ExactErrors>("exact errors");

}  // namespace
}  // namespace isofront
