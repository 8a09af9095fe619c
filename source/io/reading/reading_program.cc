#include "io/reading/reading_program.h"

#include <isofront/base/errors.h>

#include "base/message.h"
#include "io/reading/file_format.h"

#include <dlfcn.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace isofront {
namespace {

/// It lies beside this library, in the build and wherever the installation has been moved.
std::string reader_of(FileFormat format) {
  using enum FileFormat;
  const bool needs_gmsh =
      format == gmsh || format == script || format == ideas || format == nastran;
  static const char mark = 0;
  Dl_info library{};
  dladdr(&mark, &library);
  return std::filesystem::absolute(library.dli_fname).parent_path() / "isofront" /
         (needs_gmsh ? "isofront-gmsh-reader" : "isofront-vtk-reader");
}

RunError cannot_start(const std::string& program, int cause) {
  return RunError{message("cannot start ", program, ": ", std::generic_category().message(cause))};
}

}  // namespace

void ReadingProgram::start(const std::string& program) const {
  stop();
  program_ = program;
  scratch_.emplace();
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw cannot_start(program_, errno);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], reader_channel);
  std::string folder = scratch_->path();
  const std::array<char*, 3> arguments = {program_.data(), folder.data(), nullptr};
  const int cause =
      posix_spawn(&process_, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (cause != 0) {
    close(ends[0]);
    throw cannot_start(program_, cause);
  }
  channel_.emplace(ends[0]);
}

int ReadingProgram::stop() const {
  int status = 0;
  if (channel_) {
    kill(process_, SIGKILL);
    waitpid(process_, &status, 0);
    channel_.reset();
  }
  return status;
}

ReadAnswer ReadingProgram::ask(const ReadRequest& request) const {
  if (const std::string program = reader_of(format_of(request.state.files.at(0)));
      !channel_ || program != program_)
    start(program);
  ReadAnswer answer;
  if (!channel_->send(request) || !channel_->receive(answer)) {
    constexpr int libraries_failed_to_load = 127;
    if (const int status = stop();
        WIFEXITED(status) && WEXITSTATUS(status) == libraries_failed_to_load)
      throw cannot_start(program_, ELIBACC);
    throw InputError("the reader broke down on it; it is damaged, or too large for the memory");
  }
  if (!answer.error.empty()) {
    stop();  // A library that has failed is in no known state.
    throw InputError(answer.error);
  }
  return answer;
}

}  // namespace isofront
