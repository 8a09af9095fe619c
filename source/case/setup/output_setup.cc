#include "case/setup/output_setup.h"

#include "base/describe.h"

namespace isofront {

void declare_output(Parameters& parameters) {
  parameters.declare(
      {.path = "Output/Directory",
       .default_value = "",
       .description = "Where the results go; by default `output/CASE` in the working directory.",
       .is_path = true});
  parameters.declare({"Output/Interval", "0",
                      "Frames are written at the start, at each multiple of this, and at the end. "
                      "0 writes only the first and the last. For arrival times, the frames of the "
                      "front are isochrones."});
  parameters.declare({"Output/Fitted mesh",
                      "false",
                      "Whether the last mesh is also written as `fitted.msh` and `fitted.vtu`, "
                      "[cut along the front](export.md) or between the phases.",
                      {"true", "false"}});
  parameters.declare({"Output/STL",
                      "false",
                      "Whether the last front is also written as `front.stl`.",
                      {"true", "false"}});
  parameters.declare(
      {"Output/PNG",
       "false",
       "Whether the last inside is also written as `inside.png`, on the pixels of the first image.",
       {"true", "false"}});
  parameters.declare(
      {"Output/Report", "true", "Whether `report.html` is written.", {"true", "false"}});
  parameters.declare({"Checkpoint/Interval", "0",
                      "If positive, a checkpoint is written after each step that reaches a "
                      "multiple of this time, and at the end."});
}

std::vector<double> frame_times(const Parameters& parameters, double end) {
  constexpr double most_frames = 100'000;
  const double interval = parameters.number("Output/Interval", Parameters::Range::not_negative);
  if (interval > 0 && end > most_frames * interval)
    throw parameters.error("Output/Interval",
                           message("there may be at most ", most_frames, " frames"));
  std::vector<double> times;
  for (int n = 1; interval > 0 && (n + 1e-9) * interval < end; ++n)
    times.push_back(n * interval);
  if (end > 0)
    times.push_back(end);
  return times;
}

}  // namespace isofront
