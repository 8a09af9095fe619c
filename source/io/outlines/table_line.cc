#include "io/outlines/table_line.h"

#include "io/text.h"

#include <boost/tokenizer.hpp>

#include <algorithm>
#include <array>
#include <iterator>
#include <sstream>

namespace isofront {
namespace {

/// Brackets may enclose a whole point, or a unit in a heading. Around one number they stay, and so
/// are refused: a spreadsheet may mean a minus by them.
std::string without_brackets(std::string line) {
  constexpr const char* digits = "0123456789";
  const std::size_t first_digit = line.find_first_of(digits);
  for (std::size_t open = 0; (open = line.find_first_of("([", open)) != std::string::npos;) {
    const std::size_t close = line.find_first_of(")]", open);
    if (close != std::string::npos && first_digit == std::string::npos)
      line.erase(open, close + 1 - open);
    else if (open < first_digit && close >= line.find_last_of(digits))
      line[open] = ' ';
    else if (line[open++] == '(')
      return line;
  }
  std::erase_if(line, [](char c) { return c == ')' || c == '[' || c == ']'; });
  return trimmed(line);
}

}  // namespace

std::vector<std::string> words_of_line(std::string line) {
  // A spreadsheet's error values start like comments.
  const bool has_error_value =
      std::ranges::any_of(std::array{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"},
                          [&](const char* value) { return line.find(value) != std::string::npos; });
  line = trimmed(line.substr(0, has_error_value ? std::string::npos : line.find('#')));
  line = without_brackets(std::move(line));
  constexpr std::string_view minus_sign = "\xe2\x88\x92";
  for (std::size_t at = 0; (at = line.find(minus_sign, at)) != std::string::npos;)
    line.erase(at, minus_sign.size() - 1)[at] = '-';
  const auto is_between_digits = [&](std::size_t at) {
    return at > 0 && at + 1 < line.size() && std::isdigit(line[at - 1] & 127) != 0 &&
           (std::isdigit(line[at + 1] & 127) != 0 || line[at + 1] == '-');
  };
  const bool has_other_separator =
      line.find_first_of(";\t") != std::string::npos ||
      (line.find(' ') != std::string::npos && is_between_digits(line.find(' ')));
  bool is_quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    is_quoted ^= line[at] == '"';
    if (line[at] == ',' && (has_other_separator || is_quoted) && is_between_digits(at))
      line[at] = '.';
    else if (line[at] == ',' || line[at] == ';' || line[at] == '"')
      line[at] = ' ';
  }
  std::istringstream words(line);
  return {std::istream_iterator<std::string>(words), {}};
}

std::vector<std::string> cells_of_line(const std::string& line, char separator) {
  const boost::tokenizer<boost::escaped_list_separator<char>> cells(
      line, boost::escaped_list_separator<char>("", std::string(1, separator), "\""));
  std::vector<std::string> result;
  std::transform(cells.begin(), cells.end(), std::back_inserter(result), trimmed);
  return result;
}

}  // namespace isofront
