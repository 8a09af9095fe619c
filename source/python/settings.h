#pragma once

#include <isofront/case/case.h>

#include "python/calls.h"

namespace isofront::python {

/// Parameters from Python, whose formulas may call its functions.
struct Settings {
  /// The parameter whose whole value it is, or an empty text; the name in formulas; the function;
  /// and whether that depends on the time.
  using Function = std::tuple<std::string, std::string, py::object, bool>;

  /// Throws InputError.
  Settings(const std::optional<std::filesystem::path>& file, const CaseSettings& changes,
           const std::vector<Function>& functions);

  Raised raised = std::make_shared<std::exception_ptr>();
  Parameters parameters;
};

}  // namespace isofront::python
