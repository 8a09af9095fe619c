#include "python/calls.h"

namespace isofront::python {
namespace {

thread_local int running_callbacks = 0;

/// No runtime_error, since the library takes some of those to mean that a function has no value.
struct StandIn : std::exception {
  const char* what() const noexcept override { return "a Python function has raised an exception"; }
};

}  // namespace

void unlocked(const Raised& raised, const std::function<void()>& work) {
  try {
    const py::gil_scoped_release release;
    work();
  } catch (...) {
    if (!*raised)
      throw;
  }
  if (*raised)
    std::rethrow_exception(std::exchange(*raised, nullptr));
}

void interruptible(const Raised& raised, const std::function<void()>& work) {
  const Cancellation cancellation([&] {
    const py::gil_scoped_acquire lock;
    if (!*raised && PyErr_CheckSignals() != 0)
      *raised = std::make_exception_ptr(py::error_already_set());
    if (*raised)
      throw StandIn();
  });
  unlocked(raised, work);
}

Callback::Callback(py::object function, Raised raised)
    : function_(new py::object(std::move(function)),
                [](py::object* object) {
                  const py::gil_scoped_acquire lock;
                  delete object;
                }),
      raised_(std::move(raised)) {}

bool Callback::is_running() {
  return running_callbacks > 0;
}

std::vector<double> Callback::call(const std::vector<double>& coordinates, int dim,
                                   double time) const {
  const py::gil_scoped_acquire lock;
  if (*raised_)
    throw StandIn();
  ++running_callbacks;
  try {
    std::vector<double> values =
        values_of((*function_)(array_of(coordinates, dim), time).cast<Doubles>());
    --running_callbacks;
    return values;
  } catch (...) {
    --running_callbacks;
    if (!*raised_)
      *raised_ = std::current_exception();
    throw StandIn();
  }
}

}  // namespace isofront::python
