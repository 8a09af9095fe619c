#include <isofront/geometry/integrals.h>
#include <isofront/io/write_mesh.h>
#include <isofront/models/model.h>

#include "models/geometry/grid_lines.h"

namespace isofront {
namespace {

/// A body-fitted grid from the offsets of a plane body (Sethian 1995, 18.2). The time is the
/// distance from a flat part of it.
template <int dim>
class LayeredGrid : public CoupledModel<dim> {
 public:
  static constexpr bool solves_in_bulk = false;
  static constexpr Held must_hold = Held::front;

  static void declare(Parameters& parameters) {
    parameters.declare({"Layered grid/Layers", "10", "Their number, up to 1000."});
    parameters.declare({"Layered grid/First thickness", "", "Positive."});
    parameters.declare(
        {"Layered grid/Growth", "1.2", "The thickness of each layer over that of the one before."});
    parameters.declare(
        {"Layered grid/Lines", "100", "The number of lines across the layers, from 8 to 10000."});
    parameters.declare({"Layered grid/Smoothing", "0",
                        "The length `eps` in the speed `1 - eps kappa`, which fills bays. It sets "
                        "in after the first layer."});
  }

  LayeredGrid(const Parameters& parameters, const Mesh<dim>& /*mesh*/) {
    using enum Parameters::Range;
    if (dim != 2)
      throw parameters.error("Motion/Model", "layered grids are made in 2D only");
    n_lines_ = parameters.whole_number("Layered grid/Lines", 8, 10'000);
    smoothing_ = parameters.number("Layered grid/Smoothing", not_negative);
    if (!parameters.has("Layered grid/First thickness"))
      throw parameters.error("Layered grid/First thickness", "not given");
    double thickness = parameters.number("Layered grid/First thickness", positive);
    const double growth = parameters.number("Layered grid/Growth", positive);
    for (std::size_t left = parameters.whole_number("Layered grid/Layers", 1, 1000); left > 0;
         --left, thickness *= growth) {
      offsets_.push_back((offsets_.empty() ? 0 : offsets_.back()) + thickness);
      if (!(thickness > 1e-8 * offsets_.back() && offsets_.back() < 1e8 * offsets_[0]))
        throw parameters.error("Layered grid/Growth", "the thicknesses would differ by over 10^8");
    }
    parameters.refuse_changes("Time/End", "the run ends with the last layer");
  }

  double default_end() const override { return offsets_.back(); }

  // A sharp corner would draw back under the plain law.
  Motion<dim> motion() const override {
    const auto law = [this](std::span<const FrontState<dim>> states, double,
                            std::span<double> speeds) {
      for (std::size_t i = 0; i < states.size(); ++i)
        speeds[i] = std::max(least_speed, 1 - onset() * smoothing_ * states[i].kappa);
    };
    return {.depends_on_time = false,
            .speed_law = SpeedLaw<dim>{.function = law, .uses_kappa = smoothing_ > 0}};
  }

  Advice<dim> advice() const override {
    const std::size_t done = lines_.n_layers();
    return done < offsets_.size() ? Advice<dim>{.next_stop = offsets_[done]} : Advice<dim>();
  }

  void update(const Scene<dim>& scene) override {
    if constexpr (dim == 2) {
      constexpr double sweeps_per_gap = 4;
      if (scene.time == 0)
        return lines_.start(scene.front, n_lines_);
      const double gap = area(scene.front) / static_cast<double>(n_lines_);
      lines_.follow(scene.front,
                    lines_.n_layers() == 0 ? 0 : sweeps_per_gap * (scene.time - time_) / gap);
      time_ = scene.time;
      if (time_ >= offsets_[lines_.n_layers()] * (1 - 2 * same_time_tolerance))
        lines_.add_layer();
    }
  }

  Figures figures() const override { return {{"layers", lines_.n_layers()}}; }
  void write_results(const std::filesystem::path& directory) const override {
    write_msh(directory / "layers.msh", lines_.mesh());
  }

  void archive(const Archive& archive) override {
    archive("time", time_);
    lines_.archive(archive);
  }

 private:
  /// From 0 in the first layer to 1, once the way beyond it is as long as eps.
  double onset() const {
    return smoothing_ > 0 ? std::clamp((time_ - offsets_[0]) / smoothing_, 0.0, 1.0) : 0;
  }

  static constexpr double least_speed = 0.3;

  std::size_t n_lines_ = 0;
  double smoothing_ = 0;
  std::vector<double> offsets_;
  double time_ = 0;
  GridLines lines_;
};

[[maybe_unused]] const bool is_layered_grid_registered =
    register_model<LayeredGrid>("layered grid");

}  // namespace
}  // namespace isofront
