#include "reader/vtk/vtk_errors.h"

#include "io/text.h"

#include <vtkLogger.h>
#include <vtkOutputWindow.h>

namespace isofront::reader {
namespace {

class FirstError : public vtkOutputWindow {
 public:
  void DisplayText(const char* /*unused*/) override {}
  void DisplayErrorText(const char* report) override {
    if (cause.empty())
      cause = without_origin(report);
  }
  // The readers of legacy and PLY files tell of an early end in this way.
  void DisplayGenericWarningText(const char* report) override { DisplayErrorText(report); }

  std::string cause;

 private:
  /// A report starts with a line of VTK's source, and the class and address of its sender.
  static std::string without_origin(std::string report) {
    report.erase(0, report.find('\n') + 1);
    if (const std::size_t end = report.find("): "); report.starts_with("vtk") && end < 100)
      report.erase(0, end + 3);
    return in_quotes(trimmed(report), 160);
  }
};

FirstError& first_error() {
  static auto* const window = new FirstError;
  return *window;
}

}  // namespace

void watch_vtk_errors() {
  vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
  vtkOutputWindow::SetInstance(&first_error());
}

void check_vtk_errors() {
  if (!first_error().cause.empty())
    throw InputError("it is cut off or damaged; VTK says " + first_error().cause);
}

}  // namespace isofront::reader
