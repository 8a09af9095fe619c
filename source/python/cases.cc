// Cases and studies.
#include "app/run.h"
#include "app/study.h"
#include "base/message.h"
#include "python/bindings.h"
#include "python/frames.h"
#include "python/settings.h"

#include <pybind11/stl/filesystem.h>

#include <mutex>

namespace isofront::python {
namespace {

/// MUMPS and MPI serve one thread at a time, so cases take turns. One that waits has let go of the
/// interpreter's lock.
void in_turn(const std::function<void()>& work) {
  static std::mutex mutex;
  if (Callback::is_running())
    throw InputError("a function of a case cannot use a case; read what it needs before the step");
  const std::scoped_lock lock(mutex);
  work();
}

void check_alone() {
  if (!Team::everyone().is_alone())
    throw InputError("under mpirun, only the program can write an output directory");
}

py::dict dictionary_of(const Figures& figures) {
  py::dict result;
  for (const auto& [name, value] : figures)
    result[text_of(name)] = value;
  return result;
}

/// A case that is on its own, or in a Run if it has an output directory.
class PythonCase {
 public:
  PythonCase(const Settings& settings, bool resumes,
             const std::optional<std::filesystem::path>& checkpoint)
      : raised_(settings.raised) {
    const Parameters& parameters = settings.parameters;
    const bool has_output = parameters.has("Output/Directory");
    if (has_output ? checkpoint.has_value() : resumes)
      throw InputError(
          "go on either by `resume` in an output directory, or from a `checkpoint` without one");
    interruptible(raised_, [&] {
      in_turn([&] {
        if (!has_output) {
          own_.emplace(checkpoint ? Case::resumed(parameters, *checkpoint) : Case(parameters));
          return;
        }
        check_alone();
        for (const std::string& warning : parameters.warnings())
          console_.warn(warning);
        run_.emplace(parameters, resumes, console_).start();
      });
    });
  }

  void step(double until) {
    use([&](Case& subject) {
      if (run_ && !has_failed_ && !subject.is_finished() && until > subject.time()) {
        has_failed_ = true;
        run_->step(until);
        has_failed_ = false;
      } else if (has_failed_) {
        throw InputError("the case cannot go on after a failure");
      } else {
        subject.step(until);
      }
    });
  }

  void pause() {
    use([&](Case& subject) {
      if (run_ && !has_failed_ && !subject.is_finished())
        run_->pause();
    });
  }

  /// All that is cheap to read.
  py::dict state() {
    Figures row;
    Figures summary;
    std::vector<std::string> warnings;
    std::tuple<double, double, bool, int, bool, std::filesystem::path> facts;
    use([&](Case& subject) {
      const Parameters& parameters = subject.parameters();
      row = subject.row();
      summary = subject.summary();
      warnings = run_ ? console_.warnings() : parameters.warnings();
      std::ranges::copy(subject.warnings(), std::back_inserter(warnings));
      facts = {subject.time(),
               subject.end(),
               subject.is_finished(),
               subject.dimension(),
               parameters.text("Problem") != "arrival time",
               parameters.text("Output/Directory")};
    });
    const auto& [time, end, is_finished, dimension, has_steps, directory] = facts;
    using py::arg;
    return py::dict(arg("row") = dictionary_of(row), arg("summary") = dictionary_of(summary),
                    arg("warnings") = texts_of(warnings), arg("time") = time, arg("end") = end,
                    arg("is_finished") = is_finished, arg("dimension") = dimension,
                    arg("has_steps") = has_steps,
                    arg("directory") = directory.empty() ? py::none() : py::cast(directory));
  }

  /// The lock is taken back within the turn, since a frame refers to the present state.
  template <typename Frame, Frame (Case::*read)() const>
  py::dict arrays() {
    py::dict result;
    use([&](Case& subject) {
      const Frame frame = (subject.*read)();
      const py::gil_scoped_acquire lock;
      result = arrays_of(frame);
    });
    return result;
  }

  void save(const std::filesystem::path& file) {
    use([&](Case& subject) { subject.save(file); });
  }

 private:
  void use(const std::function<void(Case&)>& work) {
    unlocked(raised_, [&] { in_turn([&] { work(run_ ? run_->subject() : own_.value()); }); });
  }

  Raised raised_;
  std::ostream nowhere_{nullptr};
  Console console_{nowhere_, nowhere_, false};
  std::optional<Case> own_;
  std::optional<Run> run_;
  bool has_failed_ = false;
};

/// Returns what the program would print as its warnings.
py::str study(const Settings& settings, int levels, const std::vector<std::string>& variations,
              bool resumes) {
  std::ostream nowhere(nullptr);
  std::ostringstream remarks;
  Console console(nowhere, remarks, false);
  unlocked(settings.raised, [&] {
    in_turn([&] {
      check_alone();
      run_study(settings.parameters, {levels, variations},
                resumes ? RunMode::resume : RunMode::start, console);
    });
  });
  return text_of(remarks.str());
}

}  // namespace

void bind_cases(py::module_& module) {
  py::class_<Settings>(module, "Settings")
      .def(py::init<const std::optional<std::filesystem::path>&, const CaseSettings&,
                    const std::vector<Settings::Function>&>())
      .def("directory",
           [](const Settings& settings) -> std::optional<std::filesystem::path> {
             const std::string& text = settings.parameters.text("Output/Directory");
             return text.empty() ? std::nullopt : std::optional(text);
           })
      .def("set_directory", [](Settings& settings, const std::filesystem::path& directory) {
        settings.parameters.set("Output/Directory", directory, {"output", {}});
      });
  py::class_<PythonCase>(module, "Case")
      .def(py::init<const Settings&, bool, const std::optional<std::filesystem::path>&>())
      .def("step", &PythonCase::step)
      .def("pause", &PythonCase::pause)
      .def("state", &PythonCase::state)
      .def("mesh", &PythonCase::arrays<MeshFrame, &Case::solution>)
      .def("front", &PythonCase::arrays<FrontFrame, &Case::front>)
      .def("save", &PythonCase::save);
  module.def("study", study);
}

}  // namespace isofront::python
