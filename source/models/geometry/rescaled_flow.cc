#include <isofront/geometry/integrals.h>
#include <isofront/models/model.h>

#include "base/describe.h"
#include "mesh/simplex.h"

namespace isofront {
namespace {

/// Mean curvature flow, seen through a lens that keeps the volume (Sethian 1995, 18.1). Shapes that
/// shrink without changing stand still in it.
template <int dim>
class RescaledFlow : public CoupledModel<dim> {
 public:
  static constexpr bool solves_in_bulk = false;
  static constexpr bool has_walls = true;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& parameters) {
    parameters.declare(
        {"Rescaled flow/Centre", "",
         "A fixed point to magnify about, as for a part of a shape between mirrors. By "
         "default the centroid of the inside is held in place."});
  }

  RescaledFlow(const Parameters& parameters, const Mesh<dim>& /*mesh*/)
      : fixed_centre_(parameters.points<dim>("Rescaled flow/Centre")) {
    if (fixed_centre_.size() > 1)
      throw parameters.error("Rescaled flow/Centre", "expected one point");
    parameters.refuse_changes("Mesh/Periodic", "a periodic shape cannot be magnified");
  }

  Motion<dim> motion() const override {
    Motion<dim> result = motion_of<dim>(MotionFormulas{.normal_speed = Formula("-kappa")});
    result.velocity =
        pointwise([this](const Point<dim>& x, double) { return rate_ * (x - centre_) + drift_; });
    return result;
  }

  Advice<dim> advice() const override { return {.largest_step = 0.02 / std::abs(rate_)}; }
  Figures figures() const override { return figures_; }

  void update(const Scene<dim>& scene) override {
    const Front<dim>& front = scene.front;
    if (front.empty())
      throw RunError("the shape has vanished, or left the mesh");
    check_boundary(scene);
    const double inside = volume(scene.mesh, scene.phi, front);
    Point<dim> centroid = fixed_centre_.empty() ? Point<dim>() : fixed_centre_[0];
    for (int d = 0; d < dim && fixed_centre_.empty(); ++d)
      centroid[d] = integrate_inside<dim>(scene.mesh, scene.phi, front,
                                          [d](const Point<dim>& x) { return x[d]; }) /
                    inside;
    if (scene.time == 0) {
      first_volume_ = inside;
      centre_ = centroid;
    }
    const double growth = std::exp(rate_ * (scene.time - time_));
    original_time_ += (scene.time - time_) * scale_ * scale_ / growth;
    scale_ /= growth;
    time_ = scene.time;

    std::vector<double> kappa;
    for (const Tensor<2, dim>& shape : scene.shape_operators())
      kappa.push_back(dealii::trace(shape));
    const auto integral = [&](const auto& term) {
      std::vector<double> values(kappa.size());
      for (Index p = 0; p < values.size(); ++p)
        values[p] = term(p, front.points[p] - centroid);
      return integrate_front(front, values);
    };
    using Offset = const Tensor<1, dim>&;
    // The rates lag by a step, so what has gone astray is fed back.
    constexpr double feedback = 10;
    const double balanced = integrate_front(front, kappa) / (dim * inside);
    rate_ = balanced + feedback * std::abs(balanced) * std::log(first_volume_ / inside) / dim;
    for (int d = 0; d < dim && fixed_centre_.empty(); ++d)
      drift_[d] = integral([&](Index p, Offset x) { return kappa[p] * x[d]; }) / inside +
                  feedback * std::abs(balanced) * (centre_[d] - centroid[d]);

    const double misfit = integral([&](Index p, Offset x) {
      return std::pow(kappa[p] - balanced * (x * front.normals[p]), 2);
    });
    figures_ = {
        {"scale", scale_},
        {"original_time", original_time_},
        {"dissimilarity",
         std::sqrt(misfit / integral([&](Index p, Offset) { return kappa[p] * kappa[p]; }))}};
  }

  void archive(const Archive& archive) override {
    archive("centre", centre_);
    archive("drift", drift_);
    archive("rate", rate_);
    archive("first volume", first_volume_);
    archive("scale", scale_);
    archive("time", time_);
    archive("original time", original_time_);
  }

 private:
  /// Only a mirror through the centre stays in place under magnification.
  void check_boundary(const Scene<dim>& scene) const {
    const Mesh<dim>& mesh = scene.mesh;
    for (const auto [cell, k] : mesh.boundary_faces()) {
      const auto inside = std::ranges::count_if(face_of(mesh.cell(cell), k),
                                                [&](Index v) { return scene.phi[v] < 0; });
      if (inside == 0 || !mesh.owns_cell(cell))
        continue;
      const FacetCorners<dim> face = face_of(mesh.corners(cell), k);
      if (fixed_centre_.empty() ||
          std::abs(unit(area_vector<dim>(face)) * (face[0] - fixed_centre_[0])) >
              1e-3 * face[0].distance(face[1]))
        throw RunError(message("the shape meets the boundary at ", describe(face[0]),
                               ", which is no mirror through Rescaled flow/Centre"));
    }
  }

  std::vector<Point<dim>> fixed_centre_;
  Point<dim> centre_;
  Tensor<1, dim> drift_;
  double rate_ = 0;  // Of the magnification.
  double first_volume_ = 0;
  double scale_ = 1;  // The true size over that which is shown.
  double time_ = 0;
  double original_time_ = 0;
  Figures figures_;
};

[[maybe_unused]] const bool is_rescaled_flow_registered =
    register_model<RescaledFlow>("rescaled flow");

}  // namespace
}  // namespace isofront
