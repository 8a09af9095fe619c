#include <isofront/app/program.h>
#include <isofront/base/threads.h>
#include <isofront/case/case.h>

#include "app/run_case.h"
#include "app/study.h"
#include "base/describe.h"
#include "base/parallel.h"
#include "io/parameters/parameter_file.h"
#include "io/text.h"

#include <CLI/CLI.hpp>
#include <unistd.h>

#include <csignal>
#include <iostream>
#include <thread>

// Where the system's BLAS is the threaded OpenBLAS, its threads would ignore --threads, and change
// the last bits of results.
extern "C" [[gnu::weak]] void openblas_set_num_threads(int count);

namespace isofront {
namespace {

struct Options {
  std::string file;
  std::vector<std::string> overrides;
  std::string output;
  unsigned int threads = 0;
  bool quiet = false;
  bool validate = false;
  bool resume = false;
  bool is_study = false;
  StudyOptions study;
  bool print_parameters = false;
  bool print_reference = false;
};

void declare(CLI::App& app, Options& options) {
  app.add_option("CASE", options.file, "The parameter file (.prm or .json)")->type_name("FILE");
  app.add_option("--set", options.overrides, "Override a parameter; may be repeated")
      ->type_name("\"Section/Key=value\"")
      ->allow_extra_args(false);
  app.add_option("--output", options.output, "Write the results to this directory")
      ->type_name("DIR");
  app.add_option("--threads", options.threads,
                 "Use at most N threads a process; by default, all cores")
      ->type_name("N")
      ->check(CLI::Range(1, 4096).description(""));
  app.add_flag("--quiet", options.quiet, "Print only warnings and errors");
  CLI::Option* const resume = app.add_flag(
      "--resume", options.resume, "Go on from the checkpoint; in a study, skip the finished runs");
  app.add_flag("--validate", options.validate,
               "Check the case and estimate its size, but write nothing")
      ->excludes(resume);
  app.add_option("--levels", options.study.levels,
                 "For 'isofront study CASE': halve the cells and the step N - 1 times")
      ->type_name("N")
      ->check(CLI::Range(1, 12).description(""));
  app.add_option("--vary", options.study.variations,
                 "For a study: run all levels with each of these values; may be repeated")
      ->type_name("\"Section/Key=a|b\"")
      ->allow_extra_args(false);
  app.add_flag("--print-parameters", options.print_parameters,
               "Print a parameter file with all values and their meaning");
  app.add_flag("--print-reference", options.print_reference,
               "Print the parameter reference as Markdown");
  app.set_version_flag("--version", "isofront " ISOFRONT_VERSION);
  app.footer(
      "Exit status: 0 on success, 2 for a mistake in the input, 1 for a failure in the run.");
}

Parameters parameters_of(const Options& options) {
  Parameters parameters =
      options.file.empty() ? declared_parameters() : parameters_from_file(options.file);
  for (const std::string& assignment : options.overrides) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw InputError("--set: expected \"Section/Key=value\", but found " + in_quotes(assignment));
    parameters.set(trimmed(assignment.substr(0, equals)), assignment.substr(equals + 1),
                   {"--set", {}});
  }
  if (!options.output.empty())
    parameters.set("Output/Directory", options.output, {"--output", {}});
  return parameters;
}

void execute(const Options& options, std::ostream& out, std::ostream& errors, bool is_terminal) {
  Parameters parameters = parameters_of(options);
  std::ostream nowhere(nullptr);
  Console console(options.quiet ? nowhere : out, errors, is_terminal);
  for (const std::string& warning : parameters.warnings())
    console.warn(warning);
  if (options.print_parameters || options.print_reference) {
    out << (options.print_reference ? parameter_reference(parameters)
                                    : parameter_file_text(parameters));
    return;
  }
  if (options.file.empty())
    throw InputError("no parameter file was given; see --help");
  if (options.is_study && options.study.levels == 0)
    throw InputError("a study needs --levels N");
  if (!options.is_study && (options.study.levels > 0 || !options.study.variations.empty()))
    throw InputError("--levels and --vary are for 'isofront study CASE.prm'");
  if (!parameters.has("Output/Directory"))
    parameters.set("Output/Directory", std::filesystem::path(options.file).stem().string(),
                   {options.file, "output"});
  const auto sharers = static_cast<unsigned int>(Team::everyone().size_on_machine());
  set_thread_count(options.threads > 0 || sharers == 1
                       ? options.threads
                       : std::max(1U, std::thread::hardware_concurrency() / sharers));
  start_threads();
  if (openblas_set_num_threads != nullptr)
    openblas_set_num_threads(1);
  const RunMode mode =
      options.validate ? RunMode::validate : (options.resume ? RunMode::resume : RunMode::start);
  if (options.is_study)
    run_study(parameters, options.study, mode, console);
  else
    run_case(parameters, mode, console);
}

}  // namespace

int run_program(std::vector<std::string> arguments, std::ostream& out, std::ostream& errors,
                bool is_terminal) {
  const auto fail = [&](const std::string& cause, int status) {
    errors << "error: " << cause << '\n';
    return status;
  };
  CLI::App app("Moves a front, and a quantity on it, through triangles or tetrahedra.", "isofront");
  Options options;
  declare(app, options);
  try {
    std::reverse(arguments.begin(), arguments.end());  // As CLI11 expects them.
    options.is_study = !arguments.empty() && arguments.back() == "study";
    if (options.is_study)
      arguments.pop_back();
    app.parse(arguments);
    Team::everyone().together([&] { execute(options, out, errors, is_terminal); });
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request, out, errors);
  } catch (const CLI::ParseError& error) {
    return fail(error.what() + std::string("; see --help"), 2);
  } catch (const InputError& error) {
    return fail(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return fail(out_of_memory, 1);
  } catch (const std::exception& error) {
    return fail(error.what(), 1);
  }
}

int run_program(int argc, char** argv) {
  // A file that grows past its limit is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  // All processes come to the same end, and the leader tells of it.
  if (std::ostream nowhere(nullptr); !Team::everyone().is_leader())
    return run_program({argv + 1, argv + argc}, nowhere, nowhere, false);
  // mpirun gives its processes a terminal even where its own output goes to a file.
  const bool on_terminal = Team::everyone().size() == 1 && isatty(STDOUT_FILENO) != 0;
  return run_program({argv + 1, argv + argc}, std::cout, std::cerr, on_terminal);
}

}  // namespace isofront
