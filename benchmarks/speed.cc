// The benchmarks that call the library itself: isofront_benchmarks NAME. See docs/speed.md.
#include <isofront/base/threads.h>
#include <isofront/distance/arrival_time.h>
#include <isofront/distance/redistance.h>
#include <isofront/geometry/transfer.h>
#include <isofront/simulation/simulation.h>

#include "base/describe.h"
#include "base/sampling.h"
#include "base/vector_math.h"
#include "evolution/stencils/band_motion.h"
#include "evolution/stencils/hamiltonian.h"
#include "geometry/fits/reconstruction.h"
#include "own_vector.h"

#include <iomanip>
#include <iostream>

namespace isofront {
namespace {

template <typename Work>
double seconds_of(const Work& work) {
  StageSeconds seconds;
  {
    const StageTimer timer(seconds, "work");
    work();
  }
  return seconds["work"];
}

template <int dim>
Point<dim> diagonal(double coordinate) {
  Point<dim> point;
  for (int d = 0; d < dim; ++d)
    point[d] = coordinate;
  return point;
}

template <int dim>
Mesh<dim> unit_box(int cells) {
  return box_mesh(diagonal<dim>(0), diagonal<dim>(1), 1.0 / cells);
}

template <int dim>
Problem<dim> growing_ball(double radius, double end) {
  return {.initial_function = pointwise([radius](const Point<dim>& x, double) {
            return x.distance(diagonal<dim>(0.5)) - radius;
          }),
          .motion = {.normal_speed = pointwise([](const Point<dim>&, double) { return 1.0; }),
                     .depends_on_time = false},
          .level_set = {.redistancing = Redistancing::never},  // So the stencils move it.
          .time = {.end = end}};
}

/// The jobs take turns, so that a slow spell of the machine does not fall on one of them.
template <std::size_t n>
std::array<double, n> best_seconds_of(const std::array<std::function<void()>, n>& jobs) {
  std::array<double, n> best{};
  best.fill(std::numeric_limits<double>::infinity());
  for (int repetition = 0; repetition < 20; ++repetition)
    for (std::size_t k = 0; k < n; ++k)
      best[k] = std::min(best[k], seconds_of(jobs[k]));
  return best;
}

/// What an update must read and write, counting each number once.
template <int dim>
std::size_t bytes_of_update(const BandOperators<dim>& operators) {
  constexpr std::size_t doubles_per_row = 2 + 2 * dim + (dim + 2) + 1;  // phi, g, the motion, H.
  std::size_t bytes = 0;
  for (Index row = 0; row < operators.band.size(); ++row)
    bytes += sizeof(float) * ((1 + dim) * operators.derivatives.row(row).columns.size() +
                              (2 + dim) * operators.edges.row(row).columns.size()) +
             sizeof(double) * doubles_per_row;
  return bytes;
}

/// An update is one Runge-Kutta stage at one vertex: its gradient, then its Hamiltonian. The band
/// is the whole mesh, so that it does not fit in a cache.
template <int dim>
void print_kernel_speed(int cells) {
  const Problem<dim> problem = growing_ball<dim>(0.3, 0);
  const auto mesh = std::make_shared<const Mesh<dim>>(unit_box<dim>(cells));
  const std::vector<double> phi = sample<dim>(problem.initial_function, mesh->points(), 0);
  const BandOperators<dim> operators(mesh, Band(*mesh, {}, Band::unbounded));
  BandMotion<dim> on_band(problem.motion);
  on_band.set_band(operators);
  MotionSamples<dim> motion;
  on_band.sample(0, motion);
  const std::vector<double> values = operators.band.gather(phi);
  std::vector<Tensor<1, dim>> gradients;
  std::vector<double> hamiltonian(values.size());
  const auto update = [&](bool vectorised) {
    vector_math::use_vector_instructions(vectorised);
    compute_gradients(operators.band, operators.derivatives, values, gradients);
    parallel_blocks(values.size(), [&](std::size_t begin, std::size_t end) {
      numerical_hamiltonian<dim>(Scheme::high_order, operators, motion, values, gradients, begin,
                                 {&hamiltonian[begin], end - begin});
    });
  };
  const std::size_t bytes = bytes_of_update(operators);
  std::vector<double> from(bytes / 2 / sizeof(double), 1);
  std::vector<double> to(from.size());
  const auto copy = [&] {
    // The factor keeps this a loop, which the compiler would replace by a call.
    std::ranges::transform(from, to.begin(), [](double value) { return -1 * value; });
    std::swap(from, to);
  };
  const auto [scalar, vectorised, copying] =
      best_seconds_of<3>({[&] { update(false); }, [&] { update(true); }, copy});
  const double millions = static_cast<double>(values.size()) / 1e6;
  const double gigabytes = static_cast<double>(bytes) / 1e9;
  std::cout << "| " << dim << "D | " << values.size() << " | " << millions / scalar << " | "
            << millions / vectorised << " | " << gigabytes / vectorised << " | "
            << gigabytes / copying << " | " << copying / vectorised << " |\n";
}

/// The same work as in peers/adapt.edp.
void print_adapting() {
  constexpr double finest = 1.0 / 4000;
  Point<2> centre(0.4, 0.5);
  const auto distance = [&](const Point<2>& x, double) { return x.distance(centre) - 0.25; };
  const SizeFunction<2> longest = [&](const Point<2>& x, Index) {
    return longest_over_median *
           (finest + 0.5 * std::max(0.0, std::abs(distance(x, 0)) - 4.5 * finest));
  };
  Mesh<2> mesh = adapt(unit_box<2>(16), longest).value().mesh;
  std::vector<double> phi = sample<2>(ScalarFunction<2>(pointwise(distance)), mesh.points(), 0);
  std::size_t triangles = 0;
  const double seconds = seconds_of([&] {
    for (int move = 0; move < 10; ++move) {
      centre[0] += 3 * finest;
      Adaptation<2> adaptation = adapt(mesh, longest).value();
      phi = transfer(mesh, phi, adaptation);
      mesh = std::move(adaptation.mesh);
      triangles += mesh.n_cells();
    }
  });
  std::cout << "triangles " << triangles << "\nseconds " << seconds << '\n';
}

void print_band_gain(const char* name, Problem<2> problem) {
  const auto seconds = [&](bool narrow_band) {
    problem.level_set.narrow_band = narrow_band;
    Simulation<2> simulation(unit_box<2>(512), problem);
    return seconds_of([&] { simulation.run(); });
  };
  const double band = seconds(true);
  const double whole = seconds(false);
  std::cout << "| " << name << " | " << band << " | " << whole << " | " << whole / band << " |\n";
}

template <int dim>
void print_memory(const char* name, int cells, double finest) {
  Problem<dim> problem = growing_ball<dim>(0.3, 0.05);
  problem.motion.depends_on_time = true;  // This keeps three samples of the motion instead of one.
  problem.finest_cell_size = finest;
  Simulation<dim> simulation(unit_box<dim>(cells), problem);
  simulation.run();
  const Statistics statistics = simulation.statistics();
  std::cout << "| " << name << " | " << statistics.band_vertices << " | "
            << statistics.band_bytes / statistics.band_vertices << " |\n";
}

template <int dim>
void print_marching() {
  const ScalarFunction<dim> ball = growing_ball<dim>(0.3, 0).initial_function;
  const ArrivalProblem<dim> problem{
      .speed = pointwise([](const Point<dim>& x, double) { return 1 + x[1]; }),
      .source_points = {{diagonal<dim>(0.31)}}};
  std::array<double, 2> before{};
  for (const double vertices : {1e4, 1e5, 1e6}) {
    const Mesh<dim> mesh = unit_box<dim>(static_cast<int>(std::pow(vertices, 1.0 / dim)));
    const std::vector<double> phi = sample<dim>(ball, mesh.points(), 0);
    const std::array<double, 2> rates = {
        mesh.n_vertices() / seconds_of([&] { arrival_times(mesh, problem); }),
        mesh.n_vertices() / seconds_of([&] { redistance(mesh, phi); })};
    std::cout << "| " << dim << "D | " << mesh.n_vertices();
    for (const int k : {0, 1})
      std::cout << " | " << std::lround(rates[k] / 1e3) << " | "
                << (before[k] > 0 ? message(std::setprecision(2), before[k] / rates[k]) : "");
    set_thread_count(2);
    const double on_two = mesh.n_vertices() / seconds_of([&] { arrival_times(mesh, problem); });
    set_thread_count(1);
    std::cout << " | " << on_two / rates[0] << " |\n";
    before = rates;
  }
}

void print_kernels() {
  std::cout << "With " << vector_math::instruction_set()
            << ":\n\n| | Vertices | Scalar | Vectorised | GB/s | Copying, GB/s | Share |\n"
               "|---|---|---|---|---|---|---|\n";
  print_kernel_speed<2>(1024);
  print_kernel_speed<3>(72);
}

void print_band_gains() {
  std::cout << "| Motion | Narrow band | Whole mesh | Ratio |\n|---|---|---|---|\n";
  print_band_gain("normal speed, with the stencils", growing_ball<2>(0.15, 0.1));
  Problem<2> carried = growing_ball<2>(0.15, 1);
  carried.motion.normal_speed = {};
  carried.level_set = {};
  carried.motion.velocity = pointwise([](const Point<2>& x, double) {
    return Tensor<1, 2>({2 * (0.4 - x[1]), 2 * (x[0] - 0.4)});
  });
  print_band_gain("velocity", carried);
}

void print_marchings() {
  std::cout << "| | Vertices | Arrival time | Growth of the cost | Signed distance | Growth of the "
               "cost | Arrival time on two threads, over one |\n|---|---|---|---|---|---|---|\n";
  print_marching<2>();
  print_marching<3>();
}

void print_memories() {
  std::cout << "| Mesh | Band vertices | Bytes a vertex |\n|---|---|---|\n";
  print_memory<2>("2D, fixed", 512, 0);
  print_memory<3>("3D, fixed", 48, 0);
  print_memory<3>("3D, adaptive", 8, 1.0 / 48);
}

void print(const std::string& name) {
  const std::map<std::string, void (*)()> benchmarks = {
      {"kernels", print_kernels},    {"adapt", print_adapting},  {"band", print_band_gains},
      {"marching", print_marchings}, {"memory", print_memories}, {"own-vector", print_own_vectors}};
  if (!benchmarks.contains(name))
    throw InputError("there is no benchmark '" + name + "'; scripts/benchmark runs them");
  set_thread_count(1);
  std::cout << std::setprecision(3);
  benchmarks.at(name)();
}

}  // namespace
}  // namespace isofront

int main(int argc, char** argv) {
  try {
    isofront::print(argc > 1 ? argv[1] : "");
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
