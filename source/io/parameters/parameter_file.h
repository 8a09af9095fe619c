#pragma once

#include <isofront/io/parameters.h>

// deal.II's parameter syntax. Its own reader is not used, because that forgets the line of each
// value, takes only UTF-8 without a byte-order mark, and does not survive a circular include.
namespace isofront {

/// Of includes, and of the objects of JSON.
inline constexpr int deepest_nesting = 16;

/// Reads a .prm file, or its JSON form. Throws InputError.
void read_parameter_file(const std::filesystem::path& file, Parameters& parameters);

/// The same for a text, as if it were the content of `file`.
void read_parameter_text(const std::string& text, const std::filesystem::path& file,
                         Parameters& parameters);

void read_parameter_json(const std::string& text, const Parameters::Origin& origin,
                         Parameters& parameters);

/// The present values as a .prm file, with their descriptions as comments.
std::string parameter_file_text(const Parameters& parameters);

/// The declarations as a Markdown page.
std::string parameter_reference(const Parameters& parameters);

}  // namespace isofront
