#include "io/parameters/parameter_file.h"
#include "io/text.h"

#include <sstream>

namespace isofront {
namespace {

/// A line up to its comment. "\#" stands for '#' itself.
std::string without_comment(const std::string& line) {
  std::string result;
  for (const char c : line)
    if (c != '#')
      result += c;
    else if (result.ends_with('\\'))
      result.back() = c;
    else
      break;
  return trimmed(result);
}

class PrmReader {
 public:
  explicit PrmReader(Parameters& parameters) : parameters_(parameters) {}

  void read(const std::filesystem::path& file, const std::string& text) {
    const std::size_t depth = sections_.size();
    open_files_.push_back(file);
    std::istringstream lines(text);
    std::string statement;
    Parameters::Origin origin{{}, file.parent_path()};
    int number = 0;
    for (std::string line; std::getline(lines, line);) {
      ++number;
      if (statement.empty())
        origin.place = file.string() + ":" + std::to_string(number);
      statement += without_comment(line);
      if (statement.ends_with('\\'))
        statement.pop_back();
      else if (!statement.empty())
        execute(std::exchange(statement, {}), origin);
    }
    if (!statement.empty())
      execute(statement, origin);
    if (sections_.size() > depth)
      throw InputError(file.string() + ": subsection " + in_quotes(sections_.back()) +
                       " has no 'end'");
    open_files_.pop_back();
  }

 private:
  void execute(const std::string& statement, const Parameters::Origin& origin) {
    const std::size_t blank = std::min(statement.find_first_of(" \t"), statement.size());
    const std::string keyword = lower_case(statement.substr(0, blank));
    const std::string rest = trimmed(statement.substr(blank));
    const std::string prefix = sections_.empty() ? "" : sections_.back() + "/";
    if (const std::size_t equals = rest.find('=');
        keyword == "set" && equals != std::string::npos) {
      parameters_.set(prefix + trimmed(rest.substr(0, equals)), rest.substr(equals + 1), origin);
    } else if (keyword == "subsection") {
      parameters_.check_section(sections_.emplace_back(prefix + rest), origin);
    } else if (keyword == "end" && rest.empty()) {
      if (sections_.empty())
        throw InputError(origin.place + ": this 'end' has no subsection");
      sections_.pop_back();
    } else if (keyword == "include") {
      const bool is_quoted = rest.size() > 1 && rest.front() == '"' && rest.back() == '"';
      include(path_from(origin.folder, is_quoted ? rest.substr(1, rest.size() - 2) : rest), origin);
    } else {
      throw InputError(origin.place +
                       ": expected 'set Name = value', 'subsection Name' or 'end', but found " +
                       in_quotes(statement));
    }
  }

  void include(const std::filesystem::path& file, const Parameters::Origin& origin) {
    constexpr int most_includes = 200;
    std::error_code ignored;
    for (const std::filesystem::path& open : open_files_)
      if (std::filesystem::equivalent(open, file, ignored))
        throw InputError(origin.place + ": " + file.string() + " includes itself, in a cycle");
    if (++includes_ > most_includes || open_files_.size() > deepest_nesting)
      throw InputError(origin.place + ": there may be at most " + std::to_string(most_includes) +
                       " includes, " + std::to_string(deepest_nesting) + " deep");
    std::string text;
    try {
      text = read_text(file);
    } catch (const InputError& error) {
      throw InputError(origin.place + ": " + error.what());
    }
    read(file, text);
  }

  Parameters& parameters_;
  std::vector<std::string> sections_;
  std::vector<std::filesystem::path> open_files_;
  int includes_ = 0;
};

}  // namespace

void read_parameter_file(const std::filesystem::path& file, Parameters& parameters) {
  read_parameter_text(read_text(file), file, parameters);
}

void read_parameter_text(const std::string& text, const std::filesystem::path& file,
                         Parameters& parameters) {
  parameters.set_file_name(file.string());
  if (trimmed(text).starts_with('{'))
    read_parameter_json(text, {file.string(), file.parent_path()}, parameters);
  else
    PrmReader(parameters).read(file, text);
}

}  // namespace isofront
