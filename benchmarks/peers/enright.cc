// Enright's deformation in OpenVDB, on one thread: openvdb_enright CELLS
// Prints the seconds, and the volume of the symmetric difference from the sphere that it restores.
#include <openvdb/openvdb.h>
#include <openvdb/tools/Interpolation.h>
#include <openvdb/tools/LevelSetAdvect.h>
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

void deform(int cells) {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  openvdb::initialize();
  const auto grid = openvdb::tools::createLevelSetSphere<openvdb::FloatGrid>(
      0.15F, openvdb::Vec3f(0.35F), 1 / static_cast<float>(cells));

  const openvdb::tools::EnrightField<float> velocity;
  openvdb::tools::LevelSetAdvection<openvdb::FloatGrid> advection(*grid, velocity);
  advection.setSpatialScheme(openvdb::math::HJWENO5_BIAS);
  advection.setTemporalScheme(openvdb::math::TVD_RK2);
  advection.setTrackerSpatialScheme(openvdb::math::HJWENO5_BIAS);
  advection.setTrackerTemporalScheme(openvdb::math::TVD_RK1);

  // Its steps follow the present speed, so one long call would leap over the time of the reversal.
  constexpr int n_calls = 60;
  const auto start = std::chrono::steady_clock::now();
  for (int call = 0; call < n_calls; ++call)
    advection.advect(3 * static_cast<float>(call) / n_calls,
                     3 * static_cast<float>(call + 1) / n_calls);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::cout << "seconds " << seconds.count() << "\nerror " << symmetric_difference(*grid) << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  try {
    deform(argc > 1 ? std::stoi(argv[1]) : 128);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
