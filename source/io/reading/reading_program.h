#pragma once

#include "io/reading/channel.h"
#include "io/temporary_folder.h"

namespace isofront {

/// The program isofront-reader, from its first request to the end of the scope. Gmsh and VTK run in
/// it, since they crash, hang or take all memory on some damaged files. That is an InputError here,
/// as is whatever they report. Starting it takes about 0.2 s, so keep one for many files.
class ReadingProgram {
 public:
  ReadingProgram() = default;
  ReadingProgram(const ReadingProgram&) = delete;
  ReadingProgram& operator=(const ReadingProgram&) = delete;
  ~ReadingProgram() { stop(); }

  /// Its InputErrors do not name the file. Throws RunError if the program cannot start.
  ReadAnswer ask(const ReadRequest& request) const;

 private:
  void start() const;

  /// Returns the status of the process.
  int stop() const;

  mutable std::optional<TemporaryFolder> scratch_;
  mutable std::optional<Channel> channel_;
  mutable int process_ = 0;
};

}  // namespace isofront
