// Three motions in OpenVDB, on one thread: openvdb_peer enright|growth|curvature CELLS
// Prints the seconds and the error. ../deformations.py and ../motions.py describe them.
#include <openvdb/openvdb.h>
#include <openvdb/tools/Composite.h>
#include <openvdb/tools/Interpolation.h>
#include <openvdb/tools/LevelSetAdvect.h>
#include <openvdb/tools/LevelSetFilter.h>
#include <openvdb/tools/LevelSetSphere.h>
#include <tbb/global_control.h>

#include <chrono>
#include <iostream>

namespace {

/// By counting the points of a lattice that lines up with no grid.
double symmetric_difference(const openvdb::FloatGrid& grid) {
  constexpr int n = 331;
  const auto values = grid.getConstAccessor();
  const openvdb::tools::GridSampler<openvdb::FloatGrid::ConstAccessor, openvdb::tools::BoxSampler>
      phi(values, grid.transform());
  double count = 0;
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      for (int k = 0; k < n; ++k) {
        const openvdb::Vec3d x = (openvdb::Vec3d(i, j, k) + openvdb::Vec3d(0.5)) / n;
        count += (phi.wsSample(x) < 0) != ((x - openvdb::Vec3d(0.35)).length() < 0.15) ? 1 : 0;
      }
  return count / (n * n * n);
}

/// The mean of |`exact`| where the front crosses the edges of the grid.
template <typename Exact>
double front_error(const openvdb::FloatGrid& grid, const Exact& exact) {
  const auto values = grid.getConstAccessor();
  double sum = 0;
  double count = 0;
  for (auto voxel = grid.cbeginValueOn(); voxel; ++voxel)
    for (int d = 0; d < 3; ++d) {
      openvdb::Coord next = voxel.getCoord();
      ++next[d];
      if (const float other = values.getValue(next); (other < 0) != (*voxel < 0)) {
        openvdb::Vec3d place = voxel.getCoord().asVec3d();
        place[d] += *voxel / (*voxel - other);
        sum += std::abs(exact(grid.indexToWorld(place)));
        ++count;
      }
    }
  return sum / count;
}

openvdb::FloatGrid::Ptr ball(const openvdb::Vec3d& centre, float radius, int cells) {
  return openvdb::tools::createLevelSetSphere<openvdb::FloatGrid>(radius, centre,
                                                                  1 / static_cast<float>(cells));
}

template <typename Work>
void print_seconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << "seconds " << seconds.count() << '\n';
}

void grow(int cells) {
  const std::array centres = {openvdb::Vec3d(0.36, 0.45, 0.5), openvdb::Vec3d(0.64, 0.55, 0.5)};
  const auto grid = ball(centres[0], 0.1F, cells);
  openvdb::tools::csgUnion(*grid, *ball(centres[1], 0.1F, cells));
  print_seconds([&] { openvdb::tools::LevelSetFilter<openvdb::FloatGrid>(*grid).offset(-0.2F); });
  std::cout << "error " << front_error(*grid, [&](const openvdb::Vec3d& x) {
    return std::min((x - centres[0]).length(), (x - centres[1]).length()) - 0.3;
  }) << '\n';
}

/// Its steps are h^2 / 3 at half the curvature, and so h^2 / 6 in our time.
void shrink(int cells) {
  const auto grid = ball(openvdb::Vec3d(0.5), 0.3F, cells);
  const double step = 1.0 / (6 * cells * cells);
  const long n_steps = std::lround(0.0125 / step);
  print_seconds([&] {
    openvdb::tools::LevelSetFilter<openvdb::FloatGrid> filter(*grid);
    for (long count = 0; count < n_steps; ++count)
      filter.meanCurvature();
  });
  const double radius = std::sqrt(0.09 - 4 * step * static_cast<double>(n_steps));
  std::cout << "error " << front_error(*grid, [&](const openvdb::Vec3d& x) {
    return (x - openvdb::Vec3d(0.5)).length() - radius;
  }) << '\n';
}

void deform(int cells) {
  const auto grid = ball(openvdb::Vec3d(0.35), 0.15F, cells);
  const openvdb::tools::EnrightField<float> velocity;
  openvdb::tools::LevelSetAdvection<openvdb::FloatGrid> advection(*grid, velocity);
  advection.setSpatialScheme(openvdb::math::HJWENO5_BIAS);
  advection.setTemporalScheme(openvdb::math::TVD_RK2);
  advection.setTrackerSpatialScheme(openvdb::math::HJWENO5_BIAS);
  advection.setTrackerTemporalScheme(openvdb::math::TVD_RK1);

  // Its steps follow the present speed, so one long call would leap over the time of the reversal.
  constexpr int n_calls = 60;
  print_seconds([&] {
    for (int call = 0; call < n_calls; ++call)
      advection.advect(3 * static_cast<float>(call) / n_calls,
                       3 * static_cast<float>(call + 1) / n_calls);
  });
  std::cout << "error " << symmetric_difference(*grid) << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
    openvdb::initialize();
    const std::vector<std::string> words(argv, argv + argc);
    const std::map<std::string, void (*)(int)> motions = {
        {"enright", deform}, {"growth", grow}, {"curvature", shrink}};
    motions.at(words.at(1))(std::stoi(words.at(2)));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
