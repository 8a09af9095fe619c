#pragma once

#include "io/reading/channel.h"
#include "io/temporary_folder.h"

namespace isofront {

/// The program that reads a format, from its first request to the end of the scope or to a request
/// for the other one. Gmsh and VTK each run in one, since they crash, hang or take all memory on
/// some damaged files. That is an InputError here, as is whatever they report. Starting one takes
/// up to 0.1 s, so keep it for many files.
class ReadingProgram {
 public:
  ReadingProgram() = default;
  ReadingProgram(const ReadingProgram&) = delete;
  ReadingProgram& operator=(const ReadingProgram&) = delete;
  ~ReadingProgram() { stop(); }

  /// Its InputErrors do not name the file. Throws RunError if the program cannot start.
  ReadAnswer ask(const ReadRequest& request) const;

 private:
  void start(const std::string& program) const;

  /// Returns the status of the process.
  int stop() const;

  mutable std::optional<TemporaryFolder> scratch_;
  mutable std::optional<Channel> channel_;
  mutable std::string program_;
  mutable int process_ = 0;
};

}  // namespace isofront
