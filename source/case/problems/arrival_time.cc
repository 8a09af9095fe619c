#include <isofront/io/vtu.h>
#include <isofront/mesh/distribute.h>

#include "base/describe.h"
#include "base/input_errors.h"
#include "base/owned_loops.h"
#include "base/sampling.h"
#include "case/computation.h"
#include "case/setup/arrival_setup.h"
#include "case/setup/size_setup.h"

namespace isofront {
namespace {

/// The differences between a Mesh and a SurfaceMesh.
template <int dim>
struct OnMesh {
  static constexpr int cell_dimension = dim;
  static constexpr int spacedim = dim;

  const auto& points() const { return mesh.points(); }
  const auto& groups() const { return mesh.groups(); }

  const Share& share() const { return mesh.share(); }
  std::size_t total_cells() const { return mesh.total_cells(); }
  double boundary_gap() const { return mesh.boundary_gap(); }

  FrontFrame frame(const ArrivalTimes<dim>& arrival, double time) const {
    return {isochrone(mesh, arrival, time)};
  }

  Mesh<dim>& mesh;
};

/// A surface is not distributed: each process finds all of its times.
struct OnSurface {
  static constexpr int cell_dimension = 2;
  static constexpr int spacedim = 3;

  const auto& points() const { return mesh.points; }
  const auto& groups() const { return mesh.groups; }

  static Share share() { return {}; }
  std::size_t total_cells() const { return mesh.cells.size(); }
  static double boundary_gap() { return 0; }

  FrontFrame frame(const ArrivalTimes<3>& arrival, double time) const {
    std::vector<std::vector<Point<3>>> lines;
    for (const auto& [from, to] : isochrone(mesh, arrival, time))
      lines.push_back({from, to});
    return {std::move(lines)};
  }

  SurfaceMesh& mesh;
};

template <int dim>
Figures errors_of(const Parameters& parameters, const std::vector<Point<dim>>& points,
                  const Share& share, const ArrivalTimes<dim>& arrival) {
  if (!parameters.has("Exact solution/Arrival time"))
    return {};
  std::vector<Point<dim>> places;
  std::vector<double> errors;
  for (Index vertex = 0; vertex < points.size(); ++vertex)
    if (arrival.reached[vertex] && share.owns(vertex)) {
      places.push_back(points[vertex]);
      errors.push_back(arrival.times[vertex]);
    }
  try {
    const auto exact = parameters.formula("Exact solution/Arrival time").scalar_function<dim>();
    std::ranges::transform(errors, sample<dim>(exact, places, 0), errors.begin(),
                           [](double a, double b) { return std::abs(a - b); });
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
  const Team& team = share.team();
  const auto count = static_cast<double>(team.sum(errors.size()));
  return {{"T_error_mean", team.sum(std::accumulate(errors.begin(), errors.end(), 0.0)) / count},
          {"T_error_max", team.max(errors.empty() ? 0 : std::ranges::max(errors))}};
}

/// Finds all times when it is made. Its steps only choose the isochrone.
template <typename Kind>
class Arrivals : public Computation {
 public:
  static constexpr int dim = Kind::spacedim;

  Arrivals(const CaseInputs& inputs, Kind kind)
      : kind_(kind), parameters_(inputs.parameters), team_(inputs.team) {
    const InitialFront& source = inputs.front.value();
    const ArrivalProblem<dim> problem =
        make_arrival_problem<dim>(parameters_, source, kind.groups(), Kind::cell_dimension);
    if (source.is_given() && !problem.source_front)
      warnings_.push_back(source.parameter() + " is not used, since there are other sources");
    solve(problem);
    for (std::size_t i = 0; i < arrival_.paths.size(); ++i)
      if (arrival_.paths[i].empty())
        warnings_.push_back(
            "the path end " + describe(problem.path_ends[i]) +
            " is not reached; a passage that is narrower than a cell needs a finer mesh");
    const double latest = kind_.share().team().max(std::ranges::max(arrival_.times));
    end_ = std::isfinite(problem.end) ? problem.end : latest;
    measure(latest);
  }

  int dimension() const override { return dim; }
  double end() const override { return end_; }

  void start() override {}
  void restore(const Archive& saved) override { archive(saved, statistics_); }
  void save(const Archive& saved) const override {
    Statistics copy = statistics_;
    archive(saved, copy);
  }

  void step(double until) override {
    statistics_.dt = until - std::exchange(statistics_.time, until);
    ++statistics_.step;
  }

  bool is_finished() const override { return statistics_.time >= end_; }
  Statistics statistics() const override { return statistics_; }
  std::vector<std::string> warnings() const override { return warnings_; }
  Figures figures() const override { return figures_; }
  double cell_size() const override { return nominal_cell_size(parameters_, kind_.mesh); }
  double boundary_gap() const override { return kind_.boundary_gap(); }
  StageSeconds seconds() const override { return seconds_; }

  MeshFrame solution() const override {
    return {
        &kind_.mesh,
        {{"T", arrival_.times}, {"reached", {arrival_.reached.begin(), arrival_.reached.end()}}}};
  }

  FrontFrame front() const override { return kind_.frame(arrival_, statistics_.time); }

  std::vector<std::string> write_results(const std::filesystem::path& directory) const override {
    if (team_.is_leader() && !arrival_.paths.empty())
      write_vtu(directory / "paths.vtu", arrival_.paths);
    return {};
  }

 private:
  static void archive(const Archive& saved, Statistics& statistics) {
    saved("simulation/time", statistics.time);
    saved("simulation/steps", statistics.step);
  }

  void solve(const ArrivalProblem<dim>& problem) {
    const ArrivalSizes<dim> sizes{finest_cell_size(parameters_),
                                  cell_size_function(parameters_, kind_.mesh),
                                  most_vertices(parameters_)};
    const StageTimer timer(seconds_, "march");
    if constexpr (Kind::cell_dimension == dim)
      if (!team_.is_alone() && !kind_.mesh.is_distributed())
        kind_.mesh = distribute(kind_.mesh, team_).mesh;
    try {
      arrival_ = sizes.finest_cell_size > 0 || sizes.cell_size
                     ? adaptive_arrival_times(kind_.mesh, problem, sizes)
                     : arrival_times(kind_.mesh, problem);
    } catch (const PlaceError& error) {
      throw parameters_.error(
          error.is_source() ? "Arrival time/Source points" : "Arrival time/Path ends",
          error.what());
    } catch (const InputError& error) {
      throw parameters_.error("Problem", error.what());
    } catch (const RunError& error) {
      throw InputError(error.what());  // Nothing is written yet, so the cause lies in the case.
    }
    if (arrival_.is_capped)
      warnings_.push_back(parameters_.name_of("Adaptivity/Maximum vertices") +
                          ": the tolerance and the cell sizes are relaxed to keep this");
  }

  void measure(double latest) {
    const Share& share = kind_.share();
    const double vertices = owned_count(share, kind_.points().size());
    const double most = share.team().max(
        parallel_sum(kind_.points().size(), [&](Index v) { return share.owns(v) ? 1.0 : 0.0; }));
    statistics_.vertices = static_cast<std::size_t>(vertices);
    statistics_.cells = kind_.total_cells();
    statistics_.imbalance = most * share.team().size() / vertices;
    figures_ = {{"vertices", vertices},
                {"cells", statistics_.cells},
                {"reached", owned_sum(share, arrival_.reached.size(),
                                      [&](Index v) { return arrival_.reached[v] ? 1 : 0; })},
                {"T_max", latest}};
    std::ranges::move(errors_of(parameters_, kind_.points(), share, arrival_),
                      std::back_inserter(figures_));
  }

  Kind kind_;
  const Parameters& parameters_;
  Team team_;
  ArrivalTimes<dim> arrival_;
  double end_ = 0;
  Statistics statistics_;
  Figures figures_;
  std::vector<std::string> warnings_;
  StageSeconds seconds_;
};

}  // namespace

std::unique_ptr<Computation> arrival_time(CaseInputs& inputs) {
  check_data_spans(inputs.parameters, inputs.data_spans, 0);
  const auto on = [&]<typename Kind>(Kind kind) -> std::unique_ptr<Computation> {
    return std::make_unique<Arrivals<Kind>>(inputs, kind);
  };
  if (inputs.mesh.index() == 0)
    return on(OnMesh<2>{std::get<0>(inputs.mesh)});
  if (inputs.mesh.index() == 1)
    return on(OnMesh<3>{std::get<1>(inputs.mesh)});
  return on(OnSurface{std::get<2>(inputs.mesh)});
}

}  // namespace isofront
