#include "reader/gmsh/gmsh_session.h"

#include "io/text.h"

#include <gmsh.h>

#include <utility>

namespace isofront::reader {

void start_gmsh() {
  if (static bool has_started = false; std::exchange(has_started, true))
    return gmsh::clear();
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  // An exception from within its parser would leave that broken.
  gmsh::option::setNumber("General.AbortOnError", 1);
  gmsh::logger::start();
}

void check_gmsh_log() {
  std::vector<std::string> log;
  gmsh::logger::get(log);
  for (const std::string& line : log)
    if (line.starts_with("Error"))
      throw InputError("Gmsh says: " + trimmed(line.substr(line.find(':') + 1, 300)));
}

double gmsh_option(const char* name) {
  double value = 0;
  gmsh::option::getNumber(name, value);
  return value;
}

}  // namespace isofront::reader
