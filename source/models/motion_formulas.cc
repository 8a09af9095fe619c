#include <isofront/models/model.h>

namespace isofront {

void declare_motion_formulas(Parameters& parameters) {
  using enum Formula::Variable;
  parameters.declare({"Motion/Velocity", "",
                      "The velocity, a formula in `x, y, z, t` with components separated by `;`."});
  parameters.declare({.path = "Motion/Normal speed",
                      .default_value = "0",
                      .description =
                          "The speed along the outward normal, a formula in `x, y, z, t, nx, ny, "
                          "nz, kappa, gauss, "
                          "G`. A positive speed grows the inside. It adds to the velocity.",
                      .variables = {nx, ny, nz, kappa, gauss, G}});
  parameters.declare({"Motion/Surface diffusion", "0",
                      "`B` in the normal speed `B Laplace_S kappa`, which adds to the other."});
  parameters.declare({"Motion/Speed extension",
                      "none",
                      "Whether the normal speed is read at the vertices; or on the front, and "
                      "then extended along normals or by smoothing.",
                      {"none", "normal", "pde"}});
  parameters.declare({.path = "Motion/Hamiltonian",
                      .default_value = "",
                      .description =
                          "`H` in `phi_t + H = 0`, a formula in `x, y, z, t, px, py, pz`. It "
                          "replaces the velocity and the normal speed.",
                      .variables = {px, py, pz}});
  parameters.declare({"Motion/Mask", "",
                      "A formula in `x, y, z, t` that is negative where the inside never enters."});
  parameters.declare({"Motion/Source", "",
                      "A formula in `x, y, z, t` that is negative where the inside always holds."});
  parameters.declare(
      {"Motion/Preserve volume",
       "false",
       "Whether a uniform normal speed is added that keeps the volume of the inside.",
       {"true", "false"}});
}

template <int dim>
Motion<dim> motion_of(const Parameters& parameters, const Fields& fields) {
  const std::string speed = "Motion/Normal speed";
  const bool diffuses =
      parameters.number("Motion/Surface diffusion", Parameters::Range::not_negative) > 0;
  std::optional<Formula> normal_speed = parameters.nonzero_formula(speed, fields);
  if (diffuses)
    normal_speed = parameters.formula_in(
        speed, '(' + parameters.text(speed) + ") + surface_diffusion_speed", fields);
  Motion<dim> motion = motion_of<dim>(
      MotionFormulas{.velocity = parameters.nonzero_formula("Motion/Velocity", fields),
                     .normal_speed = normal_speed,
                     .hamiltonian = parameters.nonzero_formula("Motion/Hamiltonian"),
                     .mask = parameters.nonzero_formula("Motion/Mask"),
                     .source = parameters.nonzero_formula("Motion/Source")});
  motion.speed_extension = parameters.choice<SpeedExtension>("Motion/Speed extension");
  motion.preserve_volume = parameters.flag("Motion/Preserve volume");
  motion.needs_distance = diffuses;
  return motion;
}

template Motion<2> motion_of<2>(const Parameters&, const Fields&);
template Motion<3> motion_of<3>(const Parameters&, const Fields&);

}  // namespace isofront
