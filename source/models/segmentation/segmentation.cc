#include <isofront/geometry/integrals.h>
#include <isofront/models/model.h>

#include "models/front_cell_size.h"
#include "models/steadiness.h"

namespace isofront {
namespace {

/// Seeds grow into the objects of an image (Sethian 1995, 21.2; Dapogny 9.3), at a speed of
/// about 1.
template <int dim>
class Segmentation : public CoupledModel<dim> {
 public:
  static constexpr bool solves_in_bulk = false;
  static constexpr bool has_walls = true;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters) {
    parameters.declare(
        {"Segmentation/Edge strength", "",
         "A formula `s`, such as `photo_slope / 0.03`, that is well above 1 on edges and "
         "below it elsewhere. The front slows down by `g = 1 / (1 + s^2)`."});
    parameters.declare({"Segmentation/Intensity", "",
                        "Or a formula, such as `photo`. Each place then joins the side whose mean "
                        "is nearer to it."});
    parameters.declare(
        {"Segmentation/Inflation", "1", "With edges, the speed between them; negative to shrink."});
    parameters.declare(
        {"Segmentation/Attraction", "",
         "With edges, the length that multiplies `-grad g` in the velocity; by default 3 cells."});
    parameters.declare({"Segmentation/Smoothing", "",
                        "The length that multiplies the curvature; by default a cell."});
  }

  Segmentation(const Parameters& parameters, const Mesh<dim>& mesh)
      : cell_size_(front_cell_size(parameters, mesh)),
        extent_(mesh.bounds()[0].distance(mesh.bounds()[1])),
        uses_edges_(parameters.has("Segmentation/Edge strength")) {
    if (uses_edges_ == parameters.has("Segmentation/Intensity"))
      throw parameters.error("Segmentation/Edge strength", "give either this or Intensity");
    const auto length = [&](const char* path, double cells) {
      return parameters.has(path) ? parameters.number(path, Parameters::Range::not_negative)
                                  : cells * cell_size_;
    };
    image_ =
        parameters.formula(uses_edges_ ? "Segmentation/Edge strength" : "Segmentation/Intensity")
            .scalar_function<dim>();
    smoothing_ = length("Segmentation/Smoothing", 1);
    if (uses_edges_) {
      attraction_ = length("Segmentation/Attraction", 3);
      inflation_ =
          parameters.number_in("Segmentation/Inflation", parameters.text("Segmentation/Inflation"));
    }
  }

  double default_end() const override { return 2 * extent_; }

  Motion<dim> motion() const override {
    Motion<dim> result{
        .depends_on_time = false,
        .speed_law = SpeedLaw<dim>{.function = [this](auto states, double,
                                                      auto speeds) { find_speeds(states, speeds); },
                                   .uses_kappa = smoothing_ > 0,
                                   .name = "the speed of the segmentation"},
        .needs_distance = true};
    if (attraction_ > 0)
      result.velocity = [this](auto points, double, auto velocities) {
        find_attraction(points, velocities);
      };
    return result;
  }

  Advice<dim> advice() const override { return {.is_finished = steadiness_.is_steady()}; }

  Figures figures() const override {
    Figures result = {{"steady", steadiness_.is_steady() ? 1 : 0}};
    if (!uses_edges_)
      result.insert(result.end(), {{"mean_inside", means_[0]}, {"mean_outside", means_[1]}});
    return result;
  }

  std::vector<OutputField> mesh_fields(const Mesh<dim>& mesh) const override {
    return {{uses_edges_ ? "edge_strength" : "intensity", sample<dim>(image_, mesh.points(), 0)}};
  }

  void update(const Scene<dim>& scene) override {
    steadiness_.watch(scene, 10 * cell_size_, 0.3);
    if (uses_edges_ || scene.front.empty())
      return;
    const std::vector<double> everywhere(scene.phi.size(), -1);
    const auto integrals = [&](std::span<const double> phi) {
      return std::array{
          integrate_inside<dim>(scene.mesh, phi, scene.front,
                                [](const Point<dim>&) { return 1.0; }),
          integrate_inside<dim>(scene.mesh, phi, scene.front, [&](const Point<dim>& x) {
            double value = 0;
            image_({&x, 1}, 0, {&value, 1});
            return value;
          })};
    };
    const std::array inside = integrals(scene.phi);
    const std::array all = integrals(everywhere);
    if (inside[0] > 0 && inside[0] < all[0])
      means_ = {inside[1] / inside[0], (all[1] - inside[1]) / (all[0] - inside[0])};
  }

  void archive(const Archive& archive) override {
    archive("means", means_);
    steadiness_.archive(archive);
  }

 private:
  static double stopping(double strength) { return 1 / (1 + strength * strength); }

  // Without edges this is the flow of Chan and Vese, scaled to 1 at the inside's mean.
  void find_speeds(std::span<const FrontState<dim>> states, std::span<double> speeds) const {
    std::vector<Point<dim>> points(states.size());
    std::ranges::transform(states, points.begin(), &FrontState<dim>::point);
    image_(points, 0, speeds);
    const double contrast = means_[0] - means_[1];
    for (std::size_t i = 0; i < states.size(); ++i) {
      const double bend = smoothing_ * states[i].kappa;
      if (uses_edges_)
        speeds[i] = stopping(speeds[i]) * (inflation_ - bend);
      else
        speeds[i] = (contrast == 0 ? 0
                                   : std::clamp((2 * speeds[i] - means_[0] - means_[1]) / contrast,
                                                -1.0, 1.0)) -
                    bend;
    }
  }

  void find_attraction(std::span<const Point<dim>> points,
                       std::span<Tensor<1, dim>> velocities) const {
    std::vector<Point<dim>> probes;
    for (const Point<dim>& point : points)
      for (int d = 0; d < dim; ++d)
        for (const double side : {-0.5, 0.5})
          probes.push_back(point + side * cell_size_ * Point<dim>::unit_vector(d));
    std::vector<double> strengths(probes.size());
    image_(probes, 0, strengths);
    for (std::size_t k = 0; k < strengths.size() / 2; ++k)
      velocities[k / dim][k % dim] =
          attraction_ * (stopping(strengths[2 * k]) - stopping(strengths[2 * k + 1])) / cell_size_;
  }

  double cell_size_;
  double extent_;
  bool uses_edges_;
  ScalarFunction<dim> image_;
  double smoothing_ = 0;
  double attraction_ = 0;
  double inflation_ = 0;
  std::array<double, 2> means_{};  // Inside and outside.
  Steadiness<dim> steadiness_;
};

[[maybe_unused]] const bool is_segmentation_registered =
    register_model<Segmentation>("segmentation");

}  // namespace
}  // namespace isofront
