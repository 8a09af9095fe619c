#include <isofront/models/physics.h>
#include <isofront/surface/surface_diffusion.h>

namespace isofront {
namespace {

/// It offers its speed to motion_of(), which adds that to the normal speed.
template <int dim>
class SurfaceDiffusionPart : public CoupledPhysics<dim> {
 public:
  static constexpr bool solves_in_bulk = false;
  static constexpr Held must_hold = Held::halo;

  static void declare(Parameters& /*parameters*/) {}

  // From a copy, so that a model that has no use for it still refuses it.
  static double coefficient(const Parameters& parameters) {
    return Parameters(parameters)
        .number("Motion/Surface diffusion", Parameters::Range::not_negative);
  }
  static bool is_wanted(const Parameters& parameters) { return coefficient(parameters) > 0; }

  SurfaceDiffusionPart(const Parameters& parameters, const Mesh<dim>& /*mesh*/)
      : flow_(coefficient(parameters)) {}

  Fields formula_fields() const override {
    return {{"surface_diffusion_speed", field_of<dim>(flow_.normal_speed(), true)}};
  }
  void update(const Scene<dim>& scene) override { flow_.advance(scene); }
  Advice<dim> advice() const override { return {flow_.largest_step()}; }
  void archive(const Archive& archive) override { flow_.archive(archive); }

 private:
  SurfaceDiffusion<dim> flow_;
};

[[maybe_unused]] const bool has_surface_diffusion =
    register_physics<SurfaceDiffusionPart>("surface diffusion");

}  // namespace
}  // namespace isofront
