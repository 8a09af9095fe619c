#include "io/reading/reading_program.h"

#include <isofront/base/errors.h>

#include "base/message.h"

#include <dlfcn.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace isofront {
namespace {

/// It lies beside this library, in the build and wherever the installation has been moved.
std::string reader_path() {
  static const char mark = 0;
  Dl_info library{};
  dladdr(&mark, &library);
  return std::filesystem::absolute(library.dli_fname).parent_path() / ISOFRONT_READER;
}

RunError cannot_start(int cause) {
  return RunError{
      message("cannot start ", reader_path(), ": ", std::generic_category().message(cause))};
}

}  // namespace

void ReadingProgram::start() const {
  scratch_.emplace();
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw cannot_start(errno);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], reader_channel);
  std::string program = reader_path();
  std::string folder = scratch_->path();
  const std::array<char*, 3> arguments = {program.data(), folder.data(), nullptr};
  const int cause =
      posix_spawn(&process_, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (cause != 0) {
    close(ends[0]);
    throw cannot_start(cause);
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
  if (!channel_)
    start();
  ReadAnswer answer;
  if (!channel_->send(request) || !channel_->receive(answer)) {
    constexpr int libraries_failed_to_load = 127;
    if (const int status = stop();
        WIFEXITED(status) && WEXITSTATUS(status) == libraries_failed_to_load)
      throw cannot_start(ELIBACC);
    throw InputError("the reader broke down on it; it is damaged, or too large for the memory");
  }
  if (!answer.error.empty()) {
    stop();  // A library that has failed is in no known state.
    throw InputError(answer.error);
  }
  return answer;
}

}  // namespace isofront
