// The program isofront-gmsh-reader.

#include "io/reading/file_format.h"
#include "reader/gmsh/formats.h"
#include "reader/serving.h"

#include <unistd.h>

namespace isofront::reader {
namespace {

/// Gmsh does not return from the command Exit, so the mesh is taken there. Only a script has
/// something to say to the user.
[[noreturn]] void answer_for_script(const ReadRequest& request) {
  static const ReadRequest& asked = request;
  const auto finish = [] {
    respond([] { return ReadAnswer{.grid = mesh_of_script(asked)}; });
    _exit(0);
  };
  respond([&] {
    run_script(request.state.files[0], finish);
    return ReadAnswer{.grid = mesh_of_script(request)};
  });
  _exit(0);
}

void answer_by_gmsh(const ReadRequest& request, const std::filesystem::path& scratch) {
  if (format_of(request.state.files.at(0)) == FileFormat::script)
    answer_for_script(request);
  respond_quietly([&] { return ReadAnswer{.grid = read_with_gmsh(request, scratch)}; });
}

}  // namespace
}  // namespace isofront::reader

int main(int argc, char** argv) {
  isofront::reader::serve(argc, argv, isofront::reader::answer_by_gmsh);
}
