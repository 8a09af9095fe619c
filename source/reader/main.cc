// The program in which Gmsh and VTK read for isofront; see io/reading/reading_program.h.

#include "base/message.h"
#include "io/reading/channel.h"
#include "io/reading/file_format.h"
#include "io/text.h"
#include "reader/formats.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <functional>
#include <iostream>

namespace isofront::reader {
namespace {

Channel& channel() {
  static Channel own(reader_channel);
  return own;
}

void respond(const std::function<ReadAnswer()>& work) {
  ReadAnswer answer;
  try {
    answer = work();
  } catch (const std::string& error) {
    answer.error = "Gmsh says: " + error;
  } catch (const std::runtime_error& error) {
    answer.error = error.what();
  }
  channel().send(answer);
}

/// Gmsh does not return from the command Exit, so the mesh is taken there.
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

std::vector<FileState> states_of(const std::string& file, FileFormat format) {
  if (format == FileFormat::collection)
    return read_collection(file);
  std::vector<FileState> states;
  for (const double time : openfoam_times(file))
    states.push_back({{file}, time});
  return states;
}

FileGrid grid_of(const ReadRequest& request, FileFormat format, const std::string& scratch) {
  const std::string& file = request.state.files[0];
  switch (format) {
    case FileFormat::gmsh:
    case FileFormat::ideas:
    case FileFormat::nastran:
      return read_with_gmsh(request, scratch);
    case FileFormat::exodus:
      return read_exodus(request);
    case FileFormat::openfoam:
      return read_openfoam(request);
    case FileFormat::stl:
      return read_stl(file);
    case FileFormat::obj:
      return read_obj(file);
    case FileFormat::ply:
      return read_ply(file);
    default:
      return read_vtk_files(request);
  }
}

void serve(const std::string& scratch) {
  for (ReadRequest request; channel().receive(request);) {
    const FileFormat format = format_of(request.state.files.at(0));
    if (format == FileFormat::script)
      answer_for_script(request);
    // Only a script has something to say to the user.
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
      const int nowhere = open("/dev/null", O_WRONLY);
      dup2(nowhere, stream);
      close(nowhere);
    }
    respond([&] {
      return request.wanted == ReadRequest::Wanted::states
                 ? ReadAnswer{.states = states_of(request.state.files[0], format)}
                 : ReadAnswer{.grid = grid_of(request, format, scratch)};
    });
  }
}

}  // namespace
}  // namespace isofront::reader

int main(int argc, char** argv) {
  if (argc != 2 || fcntl(isofront::reader_channel, F_SETFD, FD_CLOEXEC) != 0) {
    std::cerr << "This program is started by isofront.\n";
    return 2;
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // An interrupted run still reads its frames for the report.
  std::signal(SIGINT, SIG_IGN);
  const rlimit none{0, 0};
  setrlimit(RLIMIT_CORE, &none);
  try {
    isofront::reader::serve(argv[1]);
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}
