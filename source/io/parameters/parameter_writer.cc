#include "io/parameters/parameter_file.h"
#include "io/parameters/parameter_paths.h"
#include "io/text.h"

#include <algorithm>
#include <sstream>

namespace isofront {
namespace {

struct SectionEntries {
  std::string name;
  std::vector<const Parameters::Entry*> entries;
};

/// In the order of their first declarations.
std::vector<SectionEntries> sections_of(const Parameters& parameters) {
  std::vector<SectionEntries> sections;
  for (const Parameters::Entry& entry : parameters.entries()) {
    const std::string name = section_of(entry.declaration.path);
    auto section = std::ranges::find(sections, name, &SectionEntries::name);
    if (section == sections.end())
      section = sections.insert(section, {name, {}});
    section->entries.push_back(&entry);
  }
  return sections;
}

std::string shown(const SectionEntries& section) {
  std::string name = section.name;
  replace_all(name, "*", "NAME");
  return name;
}

std::string key_of(const Parameters::Declaration& declaration) {
  return declaration.path.substr(declaration.path.rfind('/') + 1);
}

std::string full_description(const Parameters::Declaration& declaration) {
  std::string text = declaration.description;
  for (const std::string& choice : declaration.choices)
    text += (choice == declaration.choices.front() ? " One of `" : ", `") + choice + "`";
  return declaration.choices.empty() ? text : text + ".";
}

std::string as_comment(const std::string& text, const std::string& indent) {
  constexpr std::size_t width = 96;
  std::string result;
  std::string line = indent + "#";
  std::istringstream words(text);
  for (std::string word; words >> word; line += " " + word)
    if (line.size() + word.size() >= width)
      result += std::exchange(line, indent + "#") + "\n";
  return result + line + "\n";
}

std::string escaped(const std::string& value) {
  std::string result;
  for (const char c : value)
    result += c == '#' ? std::string("\\#") : std::string(1, c);
  return value.ends_with('\\') ? '"' + result + '"' : result;
}

}  // namespace

std::string parameter_file_text(const Parameters& parameters) {
  std::ostringstream text;
  for (const SectionEntries& section : sections_of(parameters)) {
    // A subsection that waits for its name is shown as a comment.
    const std::string margin = section.name.find('*') != std::string::npos ? "# " : "";
    const std::vector<std::string> levels =
        section.name.empty() ? std::vector<std::string>() : split(shown(section), '/');
    const auto indent = [&](std::size_t level) { return margin + std::string(2 * level, ' '); };
    text << (levels.empty() ? "" : "\n");
    for (std::size_t level = 0; level < levels.size(); ++level)
      text << indent(level) << "subsection " << levels[level] << '\n';
    for (const Parameters::Entry* entry : section.entries)
      text << as_comment(full_description(entry->declaration), indent(levels.size()))
           << indent(levels.size()) << "set " << key_of(entry->declaration)
           << (entry->value.empty() ? " =" : " = ") << escaped(entry->value) << '\n';
    for (std::size_t level = levels.size(); level-- > 0;)
      text << indent(level) << "end\n";
  }
  return text.str();
}

std::string parameter_reference(const Parameters& parameters) {
  std::ostringstream text;
  text << "# Parameters\n\n"
          "This page is written by `isofront --print-reference`. "
          "[Running a case](running.md) explains the syntax.\n";
  for (const SectionEntries& section : sections_of(parameters)) {
    if (!section.name.empty())
      text << "\n## " << shown(section) << '\n';
    text << "\n| Parameter | Default | Meaning |\n|---|---|---|\n";
    for (const Parameters::Entry* entry : section.entries) {
      const std::string& fallback = entry->declaration.default_value;
      text << "| `" << key_of(entry->declaration) << "` | "
           << (fallback.empty() ? "" : "`" + fallback + "`") << " | "
           << full_description(entry->declaration) << " |\n";
    }
  }
  return text.str();
}

}  // namespace isofront
