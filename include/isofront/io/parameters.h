#pragma once

#include <isofront/base/errors.h>
#include <isofront/base/formula.h>
#include <isofront/mesh/mesh.h>

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace isofront {

/// The declared parameters with their values. Each value remembers where it was set, so that any
/// later complaint about it can name the file and the line. All errors are InputErrors.
class Parameters {
 public:
  struct Declaration {
    std::string
        path;  ///< "Key", "Section/Key", or "Section/Word */Key", also nested; see subsections().
    std::string default_value;
    std::string description;
    std::vector<std::string> choices{};  ///< If there are any, no other value is allowed.
    bool is_path = false;  ///< Whether it is resolved against the folder of the file that sets it.
    bool is_list = false;  ///< Of paths, separated by ';'.

    /// Those that its formula may use besides x, y, z and t, for the error about an unknown name.
    std::vector<Formula::Variable> variables{};
  };

  enum class Range { not_negative, positive };

  /// A path that is declared already is ignored, so models may share parameters.
  void declare(Declaration declaration);

  /// The paths of the subsections that the user has named, as "Section/Word left" for "Section/Word
  /// *".
  std::vector<std::string> subsections(const std::string& pattern) const;

  /// Whether the value, or else the default, is not empty.
  bool has(const std::string& path) const { return !text(path).empty(); }

  /// The value, or else the default. Like all reading, it needs the path exactly as declared.
  const std::string& text(const std::string& path) const { return entry(path).value; }

  /// For a parameter with the choices "true" and "false".
  bool flag(const std::string& path) const { return text(path) == "true"; }

  /// For an enumeration whose values are in the order of the declared choices.
  template <typename Enumeration>
  Enumeration choice(const std::string& path) const {
    const std::vector<std::string>& choices = entry(path).declaration.choices;
    return static_cast<Enumeration>(std::ranges::find(choices, text(path)) - choices.begin());
  }

  /// A number may be written as a formula of the constants, such as 1/128.
  double number(const std::string& path, Range range) const;

  /// `part` of the value of `path`, as a number.
  double number_in(const std::string& path, const std::string& part) const;

  /// A whole number from `least` to `most`.
  std::size_t whole_number(const std::string& path, std::size_t least, std::size_t most) const;

  /// Numbers separated by ';', or by ','. There are none if the value is empty.
  std::vector<double> numbers(const std::string& path) const;

  /// A vector of `dim` such numbers; zero if the value is empty.
  template <int dim>
  Tensor<1, dim> vector_of(const std::string& path) const;

  /// Points separated by ';', with ',' between their coordinates.
  template <int dim>
  std::vector<Point<dim>> points(const std::string& path) const;

  /// The value as a formula, which may use the constants and the fields of the case.
  Formula formula(const std::string& path) const { return formula_in(path, text(path)); }

  /// `more` are fields that only this formula may use.
  Formula formula_in(const std::string& path, const std::string& part,
                     const Fields& more = {}) const;

  /// Nothing if the formula is absent or zero.
  std::optional<Formula> nonzero_formula(const std::string& path, const Fields& more = {}) const;

  /// Throws if a parameter whose path starts with `prefix` does not have its default.
  void refuse_changes(const std::string& prefix, const std::string& cause) const;

  /// An error to throw, which names the file, the line and the parameter before `cause`.
  InputError error(const std::string& path, const std::string& cause) const;

  /// The file, the line and the path, with which errors start.
  std::string name_of(const std::string& path) const;

  // For the library's own use: all from here on.

  /// Where a value was set, and the folder against which a path in it is resolved.
  struct Origin {
    std::string place;
    std::filesystem::path folder;
  };

  struct Entry {
    Declaration declaration;
    std::string value;
    std::string place;  ///< Empty for a default.
    bool must_be_read = false;
    mutable bool was_read = false;
  };

  /// Calls `declare_some`, whose parameters refuse_unread() then watches.
  void declare_watched(void (*declare_some)(Parameters&));

  /// Throws if a watched parameter is set, but nothing has asked for it.
  void refuse_unread(const std::string& cause) const;

  /// Letter case and spacing in `path` do not matter. An empty value restores the default.
  void set(const std::string& path, const std::string& value, const Origin& origin);
  void check_section(const std::string& section, const Origin& origin) const;

  /// The file that errors name when the parameter itself was not set.
  void set_file_name(std::string name) { file_name_ = std::move(name); }
  const std::string& file_name() const { return file_name_; }

  /// Lets all later formulas use these.
  void add_fields(const Fields& fields) { fields_.insert(fields.begin(), fields.end()); }

  /// Lets those that are read on the front, and so may use its normal, have these in their place.
  /// For the library's own use.
  void add_front_fields(const Fields& fields) {
    front_fields_.insert(fields.begin(), fields.end());
  }

  /// Lets all later formulas use these, unless the name has a meaning already. For the library's
  /// own use.
  void add_built_in_fields(const Fields& fields) {
    built_in_fields_.insert(fields.begin(), fields.end());
  }

  /// For what must know the dimension of space, and a place in the mesh. A Case calls it. For the
  /// library's own use.
  using Completion = std::function<void(Parameters&, int dim, const Point<3>& place)>;
  void complete_on_mesh(Completion completion) { completion_ = std::move(completion); }
  void complete(int dim, const Point<3>& place) {
    if (const Completion completion = std::exchange(completion_, nullptr))
      completion(*this, dim, place);
  }

  /// Whether it is that of a constant, a definition or a field.
  bool has_name(const std::string& name) const {
    return constants().contains(name) || definitions().contains(name) || fields_.contains(name);
  }

  /// Throws, at `path`, unless formulas could use a new field by this name.
  void check_field_name(const std::string& path, const std::string& name) const;

  /// Whether some value, other than a path, has this text in it.
  bool mentions(const std::string& text) const;

  /// The formulas that have been read so far and depend on the time, by their parameters. For the
  /// library's own use.
  const std::multimap<std::string, Formula>& formulas_of_time() const { return formulas_of_time_; }

  const std::vector<Entry>& entries() const { return entries_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  void warn(std::string text);
  Constants constants() const;
  Definitions definitions() const;

 private:
  const Entry& entry(const std::string& path) const;
  std::vector<std::pair<std::string, std::string>> assignments(const std::string& path) const;
  void add_subsection(const std::string& section, const Origin& origin);

  std::vector<Entry> entries_;
  std::vector<std::string> warnings_;
  std::string file_name_;
  Fields fields_;
  Fields front_fields_;
  Fields built_in_fields_;
  Completion completion_;
  mutable std::multimap<std::string, Formula> formulas_of_time_;
};

/// The entities of the groups of some dimension whose names or numbers a parameter lists, or else
/// `fallback`. Errors call such a group a `noun`.
std::vector<int> named_entities(const Parameters& parameters, const std::string& path,
                                const std::vector<PhysicalGroup>& groups, int dimension,
                                const std::string& noun, const std::string& fallback = {});

}  // namespace isofront
