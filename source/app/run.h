#pragma once

#include "app/checkpoints.h"
#include "app/directory_claim.h"
#include "app/output_directory.h"

namespace isofront {

/// A case with its output directory and its checkpoints.
class Run {
 public:
  /// Sets the case up, or `resumes` it if there is a checkpoint, and changes no file yet. `console`
  /// must outlive this object. Throws InputError.
  Run(const Parameters& parameters, bool resumes, Console& console,
      Held held = Held::root_mesh_and_front);

  Case& subject() { return case_; }
  bool has_arrival_times() const { return case_.parameters().text("Problem") == "arrival time"; }

  // These throw RunError, after they have written what they could. The run that finishes its case
  // writes the results, and gives up the directory.

  /// Takes the directory, and writes the first frame; or all that there is of arrival times.
  void start();

  /// See Case::step().
  void step(double until = std::numeric_limits<double>::infinity());

  /// Writes a checkpoint, the summary and the report of a case that is not finished.
  void pause();

 private:
  const std::string& directory() const { return case_.parameters().text("Output/Directory"); }
  std::optional<Archive> read_checkpoint(const Parameters& parameters);
  void pass_on_warnings();
  void write_arrival_times();
  void write(bool with_frame);
  void write_checkpoint();
  void write_ending(const std::string& status);
  void finish();
  void guarded(const std::function<void()>& work);
  [[noreturn]] void fail(const std::string& cause);

  Console& console_;
  bool resumes_;
  Checkpoints checkpoints_;
  std::optional<DirectoryClaim> claim_;
  std::optional<Archive> saved_;
  Case case_;
  std::unique_ptr<OutputDirectory> output_;
  StageSeconds seconds_;
  Ending ending_;
};

}  // namespace isofront
