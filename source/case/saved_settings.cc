#include "case/saved_settings.h"

#include "base/describe.h"
#include "io/data/image_file.h"
#include "io/output/checkpoint_file.h"
#include "io/text.h"

#include <fstream>

namespace isofront {
namespace {

namespace fs = std::filesystem;

std::string checksum_of_files(const Parameters::Entry& entry) {
  std::uint32_t sum = 0;
  std::vector<char> block(1 << 16);
  std::vector<fs::path> files;
  for (const fs::path& path :
       entry.declaration.is_list ? paths_in(entry.value) : std::vector<fs::path>{entry.value})
    std::ranges::copy(expand_image_folder(path), std::back_inserter(files));
  for (const fs::path& file : files) {
    if (std::error_code ignored; !fs::is_regular_file(file, ignored))
      continue;
    for (std::ifstream stream(file, std::ios::binary);
         stream.read(block.data(), std::ssize(block)).gcount() > 0;)
      sum = checksum({block.data(), static_cast<std::size_t>(stream.gcount())}, sum);
  }
  return message("content ", std::hex, sum);
}

bool may_change(const std::string& path) {
  return path == "Time/End" || path == "Time/Stop when" || path == "Dimension" ||
         path.starts_with("Output/") || path.starts_with("Checkpoint/");
}

std::string without_blanks(std::string text) {
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t'; });
  return text;
}

}  // namespace

SavedSettings::SavedSettings(const Parameters& parameters) : parameters_(parameters) {
  for (const Parameters::Entry& entry : parameters.entries())
    if (entry.value != entry.declaration.default_value &&
        entry.declaration.path != "Output/Directory")
      settings_[entry.declaration.path] =
          entry.declaration.is_path ? checksum_of_files(entry) : entry.value;
}

std::string SavedSettings::fingerprint() const {
  std::uint32_t sum = 0;
  for (const auto& [path, value] : settings_)
    sum = checksum(message(path, '=', value, '\n'), sum);
  return message(std::hex, sum);
}

void SavedSettings::save(const Archive& archive) const {
  for (std::pair<std::string, std::string> setting : settings_)
    archive.part("parameters")(setting.first, setting.second);
}

void SavedSettings::check_fit(const Archive& saved) const {
  std::map<std::string, std::string> before;
  for (const std::string& path : saved.part("parameters").names())
    saved.part("parameters")(path, before[path]);

  for (const Parameters::Entry& entry : parameters_.entries()) {
    const auto& [path, fallback] =
        std::tie(entry.declaration.path, entry.declaration.default_value);
    const auto stored = before.extract(path);
    const std::string& then = stored ? stored.mapped() : fallback;
    if (!may_change(path) &&
        without_blanks(then) !=
            without_blanks(settings_.contains(path) ? settings_.at(path) : fallback))
      throw parameters_.error(
          path, message("the checkpoint was made with ",
                        entry.declaration.is_path ? "other files"
                                                  : (then.empty() ? "none" : in_quotes(then)),
                        "; restore that, or start again without resuming"));
  }
  if (!before.empty())
    throw InputError("the checkpoint was made with " + in_quotes(before.begin()->first) +
                     "; restore that, or start again without resuming");
}

}  // namespace isofront
