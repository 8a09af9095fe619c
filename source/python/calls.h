#pragma once

#include <isofront/base/errors.h>

#include "base/cancellation.h"
#include "python/arrays.h"

// Calls from Python into the library, without the interpreter's lock, and back from any thread.
namespace isofront::python {

/// The first exception of some Python functions. The library is unwound by a stand-in, which it may
/// reword, and the caller then gets the original. Only holders of the lock touch it.
using Raised = std::shared_ptr<std::exception_ptr>;

/// Runs `work` without the lock.
void unlocked(const Raised& raised, const std::function<void()>& work);

/// The same, but Ctrl-C ends it at once. Its state must not be used again after that.
void interruptible(const Raised& raised, const std::function<void()>& work);

/// A Python function of an array of points and the time, which gives an array with a row for each
/// point. It may be copied, called and destroyed without the lock.
class Callback {
 public:
  Callback(py::object function, Raised raised);

  /// All components at each point, of whose coordinates the first `dim` are passed on.
  template <int spacedim>
  std::vector<double> operator()(std::span<const Point<spacedim>> points, double time,
                                 int dim = spacedim) const {
    std::vector<double> coordinates;
    for (const Point<spacedim>& point : points)
      for (int d = 0; d < dim; ++d)
        coordinates.push_back(point[d]);
    return points.empty() ? coordinates : call(coordinates, dim, time);
  }

  /// Whether this thread is within such a function.
  static bool is_running();

 private:
  std::vector<double> call(const std::vector<double>& coordinates, int dim, double time) const;

  std::shared_ptr<py::object> function_;
  Raised raised_;
};

}  // namespace isofront::python
