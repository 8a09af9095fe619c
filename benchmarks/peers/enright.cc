// Enright's deformation in OpenVDB, on one thread: openvdb_enright CELLS
// Prints the seconds, and the share of the volume that is lost.
#include <openvdb/openvdb.h>
#include <openvdb/tools/LevelSetAdvect.h>
#include <openvdb/tools/LevelSetMeasure.h>
#include <openvdb/tools/LevelSetSphere.h>
#include <tbb/global_control.h>

#include <chrono>
#include <iostream>

namespace {

void deform(int cells) {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  openvdb::initialize();
  const auto grid = openvdb::tools::createLevelSetSphere<openvdb::FloatGrid>(
      0.15F, openvdb::Vec3f(0.35F), 1 / static_cast<float>(cells));
  const double volume = openvdb::tools::levelSetVolume(*grid);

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
  std::cout << "seconds " << seconds.count() << "\nloss "
            << 1 - openvdb::tools::levelSetVolume(*grid) / volume << '\n';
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
