#include "case/setup/arrival_setup.h"

#include "base/describe.h"
#include "case/setup/problem_setup.h"
#include "io/text.h"

namespace isofront {
namespace {

Formula steady(Formula formula) {
  if (formula.depends_on_time())
    throw InputError(formula.name() + ": this cannot depend on t; a moving front can");
  return formula;
}

template <int dim>
auto metric_function(const Parameters& parameters) {
  const std::string path = "Arrival time/Metric";
  std::vector<ScalarFunction<dim>> entries;
  for (const std::string& part : split(parameters.text(path), ';'))
    entries.push_back(steady(parameters.formula_in(path, part)).scalar_function<dim>());
  if (entries.size() != dim * (dim + 1) / 2)
    throw parameters.error(path,
                           dim == 2 ? "expected xx; xy; yy" : "expected xx; xy; xz; yy; yz; zz");
  return [entries](std::span<const Point<dim>> points, double time,
                   std::span<Tensor<2, dim>> metrics) {
    std::vector<double> values(points.size());
    auto entry = entries.begin();
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j) {
        (*entry++)(points, time, values);
        for (std::size_t p = 0; p < points.size(); ++p)
          metrics[p][i][j] = metrics[p][j][i] = values[p];
      }
  };
}

template <int dim>
std::vector<PointSource<dim>> source_points(const Parameters& parameters) {
  std::vector<PointSource<dim>> sources;
  for (const Point<dim>& point : parameters.points<dim>("Arrival time/Source points"))
    sources.push_back({point});
  if (const std::string path = "Arrival time/Source times"; parameters.has(path)) {
    const std::vector<double> times = parameters.numbers(path);
    if (times.size() != sources.size())
      throw parameters.error(path, message("there are ", times.size(), " times for ",
                                           sources.size(), " source points"));
    for (std::size_t i = 0; i < times.size(); ++i)
      sources[i].time = times[i];
  }
  return sources;
}

}  // namespace

void declare_arrival_time(Parameters& parameters) {
  parameters.declare(
      {"Arrival time/Speed", "1", "A formula in `x, y, z`; not negative. Zero is a wall."});
  parameters.declare({"Arrival time/Metric", "",
                      "The upper triangle of a matrix `M`, row by row and separated by `;`. The "
                      "way `v` then takes the time `sqrt(v . M v) / speed`."});
  parameters.declare({"Arrival time/Drift", "",
                      "A velocity that carries the front, such as a wind: formulas in `x, y, z`, "
                      "separated by `;`. It must be slower than the speed."});
  parameters.declare({"Arrival time/Norm",
                      "euclidean",
                      "The norm of the gradient of `T`.",
                      {"euclidean", "max", "sum"}});
  parameters.declare({"Arrival time/Source points", "",
                      "Such as `0.3, 0.2; 0.7, 0.9`. Without these and a source boundary, the "
                      "initial front is the source."});
  parameters.declare({"Arrival time/Source times", "",
                      "The start time of each source point, separated by `;`; by default 0."});
  parameters.declare({"Arrival time/Source boundary", "",
                      "Names or numbers of physical groups of faces, separated by `,`."});
  parameters.declare({"Arrival time/Order", "2", "Of the accuracy.", {"1", "2"}});
  parameters.declare({"Arrival time/Path ends", "",
                      "Points from which shortest paths are traced back to the source."});
}

template <int dim>
ArrivalProblem<dim> make_arrival_problem(const Parameters& parameters, const InitialFront& front,
                                         const std::vector<PhysicalGroup>& groups,
                                         int cell_dimension) {
  for (const char* const part :
       {"Motion/", "Surface quantity/", "Exact solution/Level set",
        "Exact solution/Surface quantity", "Output/Fitted mesh", "Output/STL", "Checkpoint/"})
    parameters.refuse_changes(part,
                              "this is for a moving front; arrival times take Arrival time/Speed");
  for (const char* const part :
       {"Level set/Scheme", "Level set/Narrow band", "Level set/Redistancing",
        "Level set/Volume correction", "Time/Step", "Time/Fixed step", "Time/CFL"})
    parameters.refuse_changes(part, "this is for a moving front; arrival times take no steps");
  parameters.refuse_unread("this is for a moving front");
  ArrivalProblem<dim> problem{
      .norm = parameters.choice<Norm>("Arrival time/Norm"),
      .source_points = source_points<dim>(parameters),
      .source_entities = named_entities(parameters, "Arrival time/Source boundary", groups,
                                        cell_dimension - 1, "boundary"),
      .order = std::stoi(parameters.text("Arrival time/Order")),
      .path_ends = parameters.points<dim>("Arrival time/Path ends")};
  if (parameters.text("Arrival time/Speed") != "1") {
    const Formula speed = steady(parameters.formula("Arrival time/Speed"));
    problem.speed = speed.not_negative().scalar_function<dim>();
    problem.speed_has_jumps = speed.has_jumps();
  }
  if (parameters.has("Arrival time/Metric"))
    problem.metric = metric_function<dim>(parameters);
  if (const auto drift = parameters.nonzero_formula("Arrival time/Drift"))
    problem.drift = steady(*drift).template vector_function<dim>();
  if (const double end = end_time(parameters, 0); end > 0)
    problem.end = end;
  if (problem.source_points.empty() && problem.source_entities.empty()) {
    if (!front.is_given())
      throw parameters.error(
          "Arrival time/Source points",
          "there is no source; set these, a Source boundary, or an initial front");
    problem.source_front = front.formula().scalar_function<dim>();
  }
  return problem;
}

template ArrivalProblem<2> make_arrival_problem(const Parameters&, const InitialFront&,
                                                const std::vector<PhysicalGroup>&, int);
template ArrivalProblem<3> make_arrival_problem(const Parameters&, const InitialFront&,
                                                const std::vector<PhysicalGroup>&, int);

}  // namespace isofront
