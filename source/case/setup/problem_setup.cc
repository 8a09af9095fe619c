#include "case/setup/problem_setup.h"

#include "case/setup/size_setup.h"

namespace isofront {
namespace {

using Range = Parameters::Range;

}  // namespace

void declare_level_set(Parameters& parameters) {
  parameters.declare({"Level set/Scheme",
                      "high order",
                      "Third order with a monotone fallback at kinks; first order and monotone; "
                      "the same with less diffusion, for convex laws; or steps of many cells.",
                      {"high order", "lax friedrichs", "upwind", "semi lagrangian"}});
  parameters.declare({"Level set/Narrow band",
                      "true",
                      "Whether `phi` is kept only near the front. Outside the band it then has "
                      "only its sign.",
                      {"true", "false"}});
  parameters.declare({"Level set/Redistancing",
                      "automatic",
                      "When `phi` is made a signed distance: at the start and when needed, after "
                      "each step, or not even at the start.",
                      {"automatic", "always", "never"}});
  parameters.declare({"Level set/Redistancing method",
                      "fast marching",
                      "How `phi` is made a signed distance.",
                      {"fast marching", "closest point", "pde"}});
  parameters.declare({"Level set/Volume correction",
                      "false",
                      "For a velocity without divergence: whether the front is shifted after each "
                      "step to keep the volume.",
                      {"true", "false"}});
}

void declare_motion(Parameters& parameters) {
  std::vector<std::string> names;
  for (const auto& [name, kind] : detail::model_kinds())
    names.push_back(name);
  parameters.declare({"Motion/Model", "prescribed", "Where the motion comes from.", names});
  parameters.declare_watched(declare_motion_formulas);
}

void declare_surface_quantity(Parameters& parameters) {
  parameters.declare(
      {"Surface quantity/Initial value", "",
       "A formula in `x, y, z`, read on the front. Giving it turns the quantity `G` on."});
  using enum Formula::Variable;
  parameters.declare({.path = "Surface quantity/Diffusivity",
                      .default_value = "0",
                      .description = "A formula, which may use `G`, the shape of the front and any "
                                     "[field](fields.md); not negative.",
                      .variables = {nx, ny, nz, kappa, gauss, G}});
  parameters.declare(
      {.path = "Surface quantity/Source",
       .default_value = "0",
       .description = "The amount made per area and time. It may use the same, and be stiff.",
       .variables = {nx, ny, nz, kappa, gauss, G}});
  parameters.declare({"Surface quantity/Conserve mass",
                      "true",
                      "Whether the total on each component is corrected after each step.",
                      {"true", "false"}});
}

void declare_time(Parameters& parameters) {
  parameters.declare(
      {"Time/End", "",
       "The final time, by default 1; 0 writes the initial state only. For minimal "
       "surfaces, segmentation and denoising it is a default of their own, and for "
       "etching the end of the last step. For an optimization it is the most steps, by "
       "default 500. For arrival times it is where marching stops, if it is positive. "
       "A layered grid takes none."});
  parameters.declare({"Time/Stop when", "",
                      "A formula of the columns of `statistics.csv`, such as `volume < 0.1`. The "
                      "run is finished after the first step at which it is not zero."});
  parameters.declare({"Time/Step", "0", "The largest step. 0 leaves it to the scheme."});
  parameters.declare({"Time/Fixed step", "0",
                      "If positive, every step has this length, whatever its error. Past a limit "
                      "of stability there is a warning, and the front takes it in parts."});
  parameters.declare({"Time/CFL", "0",
                      "The most cells that the front may cross in a step. 0 leaves it to the "
                      "scheme, whose limit of stability always holds."});
}

LevelSetOptions level_set_options(const Parameters& parameters) {
  return {parameters.choice<Scheme>("Level set/Scheme"), parameters.flag("Level set/Narrow band"),
          parameters.choice<Redistancing>("Level set/Redistancing"),
          parameters.flag("Level set/Volume correction"),
          parameters.choice<RedistancingMethod>("Level set/Redistancing method")};
}

TimeOptions time_options(const Parameters& parameters, double default_end) {
  TimeOptions options{.end = end_time(parameters, default_end)};
  if (const double step = parameters.number("Time/Step", Range::not_negative); step > 0)
    options.largest_step = step;
  if (const double cfl = parameters.number("Time/CFL", Range::not_negative); cfl > 0)
    options.cfl = cfl;
  if (options.end > 1e8 * options.largest_step)
    throw parameters.error("Time/Step", "the run would take more than 10^8 steps");
  options.fixed_step = parameters.number("Time/Fixed step", Range::not_negative);
  if (options.fixed_step > 0) {
    if (std::isfinite(options.largest_step) || std::isfinite(options.cfl))
      throw parameters.error("Time/Fixed step", "this takes the place of Time/Step and Time/CFL");
    if (options.end > 1e8 * options.fixed_step)
      throw parameters.error("Time/Fixed step", "the run would take more than 10^8 steps");
  }
  return options;
}

std::vector<Formula> driving_formulas(const Parameters& parameters,
                                      const std::vector<std::string>& sections) {
  std::vector<Formula> formulas;
  for (const auto& [path, formula] : parameters.formulas_of_time())
    if (!path.starts_with("Exact solution/") && !path.starts_with("Adaptivity/") &&
        !path.starts_with("Measures/") && !path.ends_with("/Exact") &&
        path.find("/Initial ") == std::string::npos &&
        std::ranges::any_of(sections, [&where = path](const std::string& section) {
          return where.starts_with(section);
        }))
      formulas.push_back(formula);
  return formulas;
}

bool cell_size_depends_on_time(const Parameters& parameters) {
  return parameters.formulas_of_time().contains("Adaptivity/Cell size");
}

double end_time(const Parameters& parameters, double fallback) {
  return parameters.has("Time/End") ? parameters.number("Time/End", Range::not_negative) : fallback;
}

template <int dim>
Problem<dim> make_problem(const Parameters& parameters, const Mesh<dim>& mesh, Model<dim>& model,
                          const InitialFront& front) {
  return {.initial_function = front.formula().scalar_function<dim>(),
          .motion = model.motion(),
          .level_set = level_set_options(parameters),
          .time = time_options(parameters, model.default_end()),
          .finest_cell_size = parameters.number("Adaptivity/Finest cell size", Range::not_negative),
          .starts_as_distance = front.is_distance(),
          .tolerance = parameters.number("Adaptivity/Tolerance", Range::not_negative),
          .cell_size = cell_size_function(parameters, mesh),
          .most_vertices = most_vertices(parameters),
          .cell_size_depends_on_time = cell_size_depends_on_time(parameters),
          .growth = parameters.number("Adaptivity/Growth", Range::positive)};
}

template Problem<2> make_problem(const Parameters&, const Mesh<2>&, Model<2>&, const InitialFront&);
template Problem<3> make_problem(const Parameters&, const Mesh<3>&, Model<3>&, const InitialFront&);

}  // namespace isofront
