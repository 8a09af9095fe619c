#include "io/parameters/parameter_paths.h"

#include "io/text.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace isofront {
namespace {

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t substituted = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({substituted, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

/// "Section/Word name" as "Section/Word" and "name", which is empty if there is only one word.
std::array<std::string, 2> word_and_name(const std::string& section) {
  const std::size_t blank =
      section.find_first_of(" \t", section.find_first_not_of(" \t/", section.rfind('/')));
  if (blank == std::string::npos)
    return {section, {}};
  return {section.substr(0, blank), trimmed(section.substr(blank))};
}

/// The first `count` parts of a path.
std::string start_of(const std::string& path, std::ptrdiff_t count) {
  std::size_t end = 0;
  for (; count > 0 && end != std::string::npos; --count)
    end = path.find('/', end + 1);
  return path.substr(0, end);
}

}  // namespace

std::string essence(const std::string& name) {
  std::string result = lower_case(name);
  std::erase_if(result, [](char c) { return c == ' ' || c == '\t' || c == '-' || c == '_'; });
  return result;
}

std::string essence_of_path(const std::string& path) {
  const std::string start = start_of(path, 2);
  const auto [word, name] = word_and_name(start);
  if (const std::string kind = essence(word); kind == "fields/field" || kind == "measures/measure")
    return kind + name + essence(path.substr(start.size()));
  return essence(path);
}

std::string section_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return path.substr(0, slash == std::string::npos ? 0 : slash);
}

std::string name_in(const std::string& section, const std::string& pattern) {
  if (!pattern.ends_with('*'))
    return {};
  auto [word, name] = word_and_name(section);
  if (essence_of_path(word + " *") != essence_of_path(pattern) ||
      name.find_first_of("*#") != std::string::npos)
    return {};
  return std::move(name);
}

bool may_lie_in(const std::string& path, const std::string& section) {
  const std::size_t star = path.find('*');
  if (star != std::string::npos) {
    const std::string pattern = path.substr(0, star + 1);
    if (const std::string name =
            name_in(start_of(section, std::ranges::count(pattern, '/') + 1), pattern);
        !name.empty())
      return may_lie_in(std::string(path).replace(star, 1, name), section);
  }
  return essence_of_path(path).starts_with(essence_of_path(section) + "/");
}

std::string suggestion(const std::string& wrong, const std::vector<std::string>& names) {
  const auto key = [](const std::string& name) {
    return essence(name.substr(name.rfind('/') + 1));
  };
  const std::string typed = wrong.substr(0, 200);
  const auto score = [&](const std::string& name) {
    return std::pair(edit_distance(key(typed), key(name)),
                     edit_distance(essence(typed), essence(name)));
  };
  const std::string& best = *std::ranges::min_element(names, {}, score);
  if (score(best).first > std::max<std::size_t>(2, key(best).size() / 2))
    return "; --print-parameters lists them all";
  return "; did you mean '" + best + "'?";
}

}  // namespace isofront
