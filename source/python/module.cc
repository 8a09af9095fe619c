#include <isofront/base/threads.h>

#include "app/interruption.h"
#include "python/bindings.h"

namespace isofront::python {
namespace {

void translate(std::exception_ptr
                   error) {  // NOLINT(performance-unnecessary-value-param): as pybind11 calls it.
  const auto raise = [](const char* name, const std::exception& cause) {
    PyErr_SetObject(py::module_::import("isofront._types").attr(name).ptr(),
                    text_of(cause.what()).ptr());
  };
  try {
    std::rethrow_exception(std::move(error));
  } catch (const Interrupted& interruption) {
    PyErr_SetObject(PyExc_KeyboardInterrupt, text_of(interruption.what()).ptr());
  } catch (const InputError& mistake) {
    raise("InputError", mistake);
  } catch (const RunError& failure) {
    raise("RunError", failure);
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(translate);
  module.attr("version") = ISOFRONT_VERSION;
  module.def("set_thread_count", set_thread_count);
  module.def("thread_count", thread_count);
  bind_operations(module);
  bind_cases(module);
}

}  // namespace isofront::python
