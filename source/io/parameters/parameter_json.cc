#include "base/message.h"
#include "io/parameters/parameter_file.h"
#include "io/text.h"

#include <nlohmann/json.hpp>

#include <charconv>
#include <set>

namespace isofront {
namespace {

/// The library's own objects keep only the last of a repeated name.
struct JsonMember {
  std::string name;
  bool is_object = false;
  std::optional<std::string> value{};  ///< Of a string, a number or a boolean.
  std::vector<JsonMember> members{};
};

JsonMember parse_json(const std::string& text, const std::string& place) {
  using Event = nlohmann::json::parse_event_t;
  std::vector<JsonMember> open(1);  // The member at each depth.
  const auto take = [&](int depth, Event event, nlohmann::json& parsed) {
    if (depth > deepest_nesting)
      throw InputError(message(place, ": nested more than ", deepest_nesting, " deep"));
    const auto own = static_cast<std::size_t>(depth);
    open.resize(std::max(open.size(), own + 1));
    if (event == Event::key)
      open[own] = {parsed.get<std::string>()};
    open[own].is_object |= event == Event::object_start;
    if (event == Event::value && !parsed.is_null())
      open[own].value = parsed.is_string() ? parsed.get<std::string>() : parsed.dump();
    if (own > 0 &&
        (event == Event::value || event == Event::object_end || event == Event::array_end))
      open[own - 1].members.push_back(std::exchange(open[own], {}));
    return true;
  };
  try {
    std::ignore = nlohmann::json::parse(text, take, true, true);
  } catch (const nlohmann::json::exception& error) {
    const std::string what = error.what();
    throw InputError(place + ":" + what.substr(what.find(']') + 1, 200));
  }
  return std::move(open[0]);
}

/// deal.II writes all but letters and digits in a name as '_' and two hex digits. So a name with a
/// space in it is not one of those.
std::string demangled(const std::string& name) {
  if (name.find(' ') != std::string::npos)
    return name;
  std::string result;
  for (std::size_t i = 0; i < name.size(); ++i) {
    int code = 0;
    if (name[i] == '_' && i + 2 < name.size())
      std::from_chars(&name[i + 1], &name[i + 1] + 2, code, 16);
    const bool is_coded = code == ' ' || code == '_' || code == '-';
    result += is_coded ? static_cast<char>(code) : name[i];
    i += is_coded ? 2 : 0;
  }
  return result;
}

void read_members(const JsonMember& object, const std::string& prefix,
                  const Parameters::Origin& origin, Parameters& parameters) {
  std::set<std::string> sections;
  for (const JsonMember& member : object.members) {
    const std::string path = prefix + demangled(member.name);
    const auto wrapped = std::ranges::find(member.members, "value", &JsonMember::name);
    const JsonMember& content = wrapped == member.members.end() ? member : *wrapped;
    if (content.is_object) {
      parameters.check_section(path, origin);
      if (!sections.insert(path).second)
        parameters.warn(message(origin.place, ": the section ", in_quotes(path),
                                " is repeated; the values of both count"));
      read_members(content, path + "/", origin, parameters);
    } else if (content.value) {
      parameters.set(path, *content.value, origin);
    } else {
      throw InputError(origin.place + ": " + in_quotes(path) + " must be a string or a number");
    }
  }
}

}  // namespace

void read_parameter_json(const std::string& text, const Parameters::Origin& origin,
                         Parameters& parameters) {
  read_members(parse_json(text, origin.place), "", origin, parameters);
}

}  // namespace isofront
