#pragma once

#include <isofront/base/errors.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace isofront {

/// Throws InputError, with the reason, unless `path` is a regular file that can be read.
void check_readable(const std::filesystem::path& path);

/// Checks that a file can be read, and then calls `action`. Its InputErrors get the file's name.
template <typename Action>
auto naming_errors(const std::filesystem::path& file, const Action& action) {
  check_readable(file);
  try {
    return action();
  } catch (const InputError& error) {
    const std::string cause = error.what();
    throw InputError(cause.starts_with(file.string()) ? cause : file.string() + ": " + cause);
  }
}

/// Throws InputError.
std::string read_bytes(const std::filesystem::path& path);

/// A text file of at most `megabytes` as UTF-8 with '\n' for line ends. It may be in UTF-8, UTF-16
/// or Windows-1252. Throws InputError.
std::string read_text(const std::filesystem::path& path, std::uintmax_t megabytes = 1);

/// The same for a file that may be binary, which then stays as it is.
std::string read_text_or_bytes(const std::filesystem::path& path);

/// A path as a user wrote it, against `folder`. Windows' backslashes serve if it exists only that
/// way.
std::filesystem::path path_from(const std::filesystem::path& folder, std::string written);

/// Those of a list with ';' between them. A ';' within the name of something that exists is kept.
std::vector<std::filesystem::path> paths_in(const std::string& list,
                                            const std::filesystem::path& folder = {});

void replace_all(std::string& text, std::string_view from, std::string_view to);
std::string trimmed(std::string_view text);
std::string lower_case(std::string text);

/// The trimmed parts between the separators that are not inside brackets.
std::vector<std::string> split(std::string_view text, char separator);

/// A name with what follows its colon, from a list such as "a: 1, b: 2". The value is empty without
/// a colon.
struct NamedValue {
  std::string name;
  std::string value;
};
std::vector<NamedValue> named_values(std::string_view list);

/// `text` with '_' for each character that is neither an ASCII letter nor a digit.
std::string as_identifier(std::string text);

/// The number that makes up all of `text`, if it is one.
std::optional<double> to_number(std::string_view text);

/// The shortest text that reads back as the same number.
std::string to_text(double number);

/// The user's text for a message: in quotes, short, and without control characters.
std::string in_quotes(std::string_view text, std::size_t longest = 80);

}  // namespace isofront
