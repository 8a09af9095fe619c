#pragma once

#include <isofront/mesh/surface_mesh.h>
#include <isofront/models/physics.h>
#include <isofront/simulation/simulation.h>

#include <variant>

namespace isofront {

/// Values by their paths, such as {"Time/End", "0.5"}. They are a list, because phases, materials
/// and process steps keep the order in which they are first named.
using CaseSettings = std::vector<std::pair<std::string, std::string>>;

/// All parameters, with their defaults. They include those of the parts registered so far.
Parameters declared_parameters();

/// Those of a .prm or JSON file, or of such a text, with some `changes`; or the defaults with these
/// alone. Paths outside a file are relative to the working directory. All throw InputError, and
/// leave any remark on a repeated key in Parameters::warnings().
Parameters parameters_from_file(const std::filesystem::path& file,
                                const CaseSettings& changes = {});
Parameters parameters_from_text(const std::string& text, const CaseSettings& changes = {});
Parameters parameters_from_settings(const CaseSettings& settings);

/// What a frame of solution.pvd holds. It is valid until the next step.
struct MeshFrame {
  std::variant<const Mesh<2>*, const Mesh<3>*, const SurfaceMesh*> mesh;
  std::vector<OutputField> fields;
};

/// What a frame of front.pvd holds. An isochrone on a surface is polylines.
struct FrontFrame {
  std::variant<Front<2>, Front<3>, std::vector<std::vector<Point<3>>>> front;
  std::vector<OutputField> fields{};
};

/// Whatever a parameter file describes, as a state that can be stepped and read. It writes no file,
/// prints nothing and takes no signal, unless a call says so. Any number can live in one process.
///
/// In a team, all members make the same calls, and each gets its part of the mesh. Arrival times
/// are found at once; their steps only lead from one isochrone to the next.
class Case {
 public:
  /// Reads the input files, and makes the state at time 0. Throws InputError.
  explicit Case(Parameters parameters, const Team& team = {});

  /// The same, with no more `held` on each member than that, or than the parts of the case must
  /// hold. With less than the whole front, front() and simulation() give one in parts.
  Case(Parameters parameters, const Team& team, Held held);

  /// Goes on from what save() wrote, to the bit, in the archive's team. Of the parameters, only
  /// Time/End and those under Output and Checkpoint may have changed. Throws InputError.
  Case(Parameters parameters, const Archive& saved);
  Case(Parameters parameters, const Archive& saved, Held held);

  /// The same from a checkpoint file, also one of the program's.
  static Case resumed(Parameters parameters, const std::filesystem::path& checkpoint,
                      const Team& team = {});

  Case(Case&& other) noexcept;
  Case& operator=(Case&& other) noexcept;
  ~Case();

  /// Takes one step, which passes neither `until` nor the next frame. Throws InputError if the case
  /// is finished or has reached `until`, and RunError if it fails; it cannot go on after that.
  void step(double until = std::numeric_limits<double>::infinity());

  /// Takes steps until it has reached `time`, or is finished.
  void advance_to(double time);
  void run() { advance_to(end()); }

  const Parameters& parameters() const;
  const Team& team() const;
  int dimension() const;
  double time() const { return statistics().time; }
  double end() const;
  bool is_finished() const;

  /// The multiples of Output/Interval before the end, and the end, unless that is 0.
  const std::vector<double>& frame_times() const;

  const Statistics& statistics() const;

  /// The present row of statistics.csv; its part that depends on the problem, the physics and the
  /// added measures; and the whole row with the totals of summary.json.
  Figures row() const;
  Figures results() const;
  Figures summary() const;

  /// One value of the summary. Throws InputError for an unknown name.
  std::optional<double> figure(const std::string& name) const;

  /// After resuming, a physics has its fields only from the next step on.
  MeshFrame solution() const;
  FrontFrame front() const;

  /// Null unless the problem is a moving front in this dimension.
  template <int dim>
  const Simulation<dim>* simulation() const;

  /// By their numbers; empty unless the problem has many phases.
  std::vector<std::string> phase_names() const;

  /// All reasons so far to doubt the result, each once; and remarks on how the input was read.
  const std::vector<std::string>& warnings() const;
  const std::vector<std::string>& notes() const;

  StageSeconds seconds() const;

  /// The archive must be of the case's team. The file appears whole or not at all.
  void save(const Archive& archive) const;
  void save(const std::filesystem::path& checkpoint) const;

  /// Writes what the parameters and the physics ask for at the end of a run, such as fitted.msh,
  /// into a directory that exists. Throws RunError.
  void write_results(const std::filesystem::path& directory) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace isofront
