#include "io/text.h"

#include <isofront/base/errors.h>

#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <fstream>
#include <optional>
#include <span>

namespace isofront {
namespace {

/// The form of Unicode that ICU finds. Its guesses among the code pages are too unsure to use.
std::string encoding_of(std::string_view bytes) {
  constexpr int sure = 26;  // In percent. Plain ASCII, and UTF-8 with faults, get less.
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int>(bytes.size()), &status);
  int count = 0;
  const UCharsetMatch** const matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  for (const UCharsetMatch* const match : std::span(matches, count))
    if (std::string name = ucsdet_getName(match, &status);
        name.starts_with("UTF") && ucsdet_getConfidence(match, &status) >= sure)
      return name;
  return "windows-1252";
}

/// Nothing if the bytes are no text.
std::optional<std::string> plain_text(const std::string& bytes) {
  constexpr std::size_t sample = 1'000'000;
  constexpr std::size_t most_decoded = 700'000'000;  // ICU counts the result in 32 bits.
  std::string text;
  if (bytes.size() > most_decoded)
    text = bytes;
  else
    icu::UnicodeString(bytes.data(), static_cast<int>(bytes.size()),
                       encoding_of(std::string_view(bytes).substr(0, sample)).c_str())
        .toUTF8String(text);
  if (text.find('\0') != std::string::npos)
    return std::nullopt;
  replace_all(text, "\ufeff", "");
  replace_all(text, "\u00a0", " ");
  replace_all(text, "\r\n", "\n");
  replace_all(text, "\r", "\n");
  return text;
}

/// Whether the ';' at `at` is part of the name of a file or folder that exists.
bool is_in_a_name(const std::filesystem::path& folder, const std::string& list, std::size_t start,
                  std::size_t at) {
  constexpr std::size_t longest_name = 255;
  for (std::size_t end = at; end < list.size() && end < at + longest_name && list[end] != '/';) {
    end = std::min(list.find_first_of(";/\\", end + 1), list.size());
    if (std::error_code ignored; std::filesystem::exists(
            path_from(folder, trimmed(list.substr(start, end - start))), ignored))
      return true;
  }
  return false;
}

}  // namespace

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  if (text.find(from) == std::string::npos)
    return;
  std::string result;
  std::size_t done = 0;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  text = result.append(text, done);
}

void check_readable(const std::filesystem::path& path) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (error)
    throw InputError(path.string() + ": " + error.message());
  if (!std::filesystem::is_regular_file(status))
    throw InputError(path.string() + ": this is not a file");
  if (!std::ifstream(path))
    throw InputError(path.string() + ": " + std::generic_category().message(errno));
}

std::string read_bytes(const std::filesystem::path& path) {
  check_readable(path);
  std::string bytes(std::filesystem::file_size(path), '\0');
  std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  return bytes;
}

std::string read_text(const std::filesystem::path& path, std::uintmax_t megabytes) {
  check_readable(path);
  if (std::filesystem::file_size(path) > 1'000'000 * megabytes)
    throw InputError(path.string() + ": such a file may have at most " + std::to_string(megabytes) +
                     " MB");
  std::optional<std::string> text = plain_text(read_bytes(path));
  if (!text)
    throw InputError(path.string() + ": this is not a text file");
  return std::move(*text);
}

std::string read_text_or_bytes(const std::filesystem::path& path) {
  std::string bytes = read_bytes(path);
  return plain_text(bytes).value_or(std::move(bytes));
}

std::filesystem::path path_from(const std::filesystem::path& folder, std::string written) {
  std::filesystem::path literal = folder / written;
  std::ranges::replace(written, '\\', '/');
  std::error_code ignored;
  if (!std::filesystem::exists(literal, ignored) &&
      std::filesystem::exists(folder / written, ignored))
    return folder / written;
  return literal;
}

std::vector<std::filesystem::path> paths_in(const std::string& list,
                                            const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  for (std::size_t start = 0, at = 0; start < list.size(); ++at)
    if (at == list.size() || (list[at] == ';' && !is_in_a_name(folder, list, start, at))) {
      if (const std::string path = trimmed(list.substr(start, at - start)); !path.empty())
        paths.push_back(path_from(folder, path));
      start = at + 1;
    }
  return paths;
}

std::string trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\n\r\f\v";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos)
    return {};
  return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
}

std::string lower_case(std::string text) {
  for (char& c : text)
    if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
    if (text[i] == separator && depth <= 0) {
      parts.push_back(trimmed(text.substr(start, i - start)));
      start = i + 1;
    }
  }
  parts.push_back(trimmed(text.substr(start)));
  return parts;
}

std::vector<NamedValue> named_values(std::string_view list) {
  std::vector<NamedValue> items;
  for (const std::string& item : split(list, ','))
    if (const std::size_t colon = std::min(item.find(':'), item.size()); !item.empty())
      items.push_back(
          {trimmed(item.substr(0, colon)), trimmed(item.substr(std::min(colon + 1, item.size())))});
  return items;
}

std::string as_identifier(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c > 127 || std::isalnum(c) == 0; }, '_');
  return text;
}

std::optional<double> to_number(std::string_view text) {
  text.remove_prefix(text.starts_with('+') ? 1 : 0);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

std::string to_text(double number) {
  std::array<char, 32> digits{};
  const bool is_count = std::abs(number) < 1e15 && number == std::trunc(number);
  char* const end =
      is_count ? std::to_chars(digits.begin(), digits.end(), number, std::chars_format::fixed).ptr
               : std::to_chars(digits.begin(), digits.end(), number).ptr;
  return {digits.data(), end};
}

std::string in_quotes(std::string_view text, std::size_t longest) {
  std::string shown(text.substr(0, longest));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

}  // namespace isofront
