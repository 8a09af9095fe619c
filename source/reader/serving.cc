#include "reader/serving.h"

#include "io/reading/channel.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

namespace isofront::reader {
namespace {

Channel& channel() {
  static Channel own(reader_channel);
  return own;
}

}  // namespace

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

void respond_quietly(const std::function<ReadAnswer()>& work) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, stream);
    close(nowhere);
  }
  respond(work);
}

void serve(int argc, char** argv, const RequestHandler& handle) {
  if (argc != 2 || fcntl(reader_channel, F_SETFD, FD_CLOEXEC) != 0) {
    std::cerr << "This program is started by isofront.\n";
    _exit(2);
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // An interrupted run still reads its frames for the report.
  std::signal(SIGINT, SIG_IGN);
  const rlimit none{0, 0};
  setrlimit(RLIMIT_CORE, &none);
  try {
    for (ReadRequest request; channel().receive(request);)
      handle(request, argv[1]);
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

}  // namespace isofront::reader
