#include "app/study_texts.h"

#include "base/message.h"
#include "io/text.h"

#include <iomanip>

namespace isofront {
namespace {

using Row = StudyTable::Row;

std::string scientific(double value) {
  return message(std::scientific, std::setprecision(3), value);
}

/// A spreadsheet would run a text that starts like a formula.
std::string csv_field(const Row& value) {
  if (!value.is_string())
    return value.is_number() ? to_text(value.get<double>()) : std::string();
  std::string text = value;
  if (text.find_first_of("=+-@\t\r") == 0 && !to_number(text))
    text.insert(0, 1, '\'');
  if (text.find_first_of(",;\"\r\n") == std::string::npos)
    return text;
  return message(std::quoted(text, '"', '"'));
}

std::string latex_text(const std::string& text) {
  static const std::map<char, std::string> commands = {
      {'\\', "textbackslash"}, {'^', "textasciicircum"}, {'~', "textasciitilde"},
      {'<', "textless"},       {'>', "textgreater"},     {'|', "textbar"}};
  std::string result;
  for (const char c : text)
    if (commands.contains(c))
      result += message('\\', commands.at(c), "{}");
    else
      result += message(std::string_view("#$%&_{}").find(c) != std::string::npos ? "\\" : "",
                        static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  return '{' + result + '}';  // So that a '[' or a '*' is no part of the line break before it.
}

std::string latex_field(const Row& row, const std::string& name) {
  if (row.contains(name) && row[name].is_string())
    return latex_text(row[name]);
  const double value = number_in(row, name);
  if (std::isnan(value))
    return "--";
  if (name == "level" || name == "unknowns")
    return message(std::llround(value));
  if (name.ends_with("_order"))
    return message('$', std::fixed, std::setprecision(2), value, '$');
  const std::string text = scientific(value);
  return message('$', text.substr(0, text.find('e')), " \\times 10^{",
                 std::stoi(text.substr(text.find('e') + 1)), "}$");
}

}  // namespace

std::string as_latex(const StudyTable& table) {
  const std::vector<std::string> all = table.columns();
  std::vector<std::pair<std::string, std::string>> columns;  // With their headings.
  for (auto name = all.begin(); name != all.end() && *name != "level"; ++name)
    columns.emplace_back(*name, latex_text(*name));
  for (const auto& [name, heading] : {std::pair("level", "level"),
                                      {"cell_size", "$h$"},
                                      {"dt", "$\\Delta t$"},
                                      {"unknowns", "unknowns"}})
    if (std::ranges::count(all, name) > 0)
      columns.emplace_back(name, heading);
  for (const std::string& name : table.measures())
    columns.insert(columns.end(), {{name, latex_text(name)}, {name + "_order", "order"}});

  std::string text = message("\\begin{tabular}{", std::string(columns.size(), 'r'), "}\n\\hline\n");
  const auto add_line = [&](const auto& field_of) {
    for (const auto& column : columns)
      text += (&column == columns.data() ? "" : " & ") + field_of(column);
    text += " \\\\\n";
  };
  add_line([](const auto& column) { return column.second; });
  for (const Row& row : table.rows()) {
    text += row["level"] == 0 ? "\\hline\n" : "";
    add_line([&](const auto& column) { return latex_field(row, column.first); });
  }
  return text + "\\hline\n\\end{tabular}\n";
}

std::string as_csv(const StudyTable& table) {
  const std::vector<std::string> names = table.columns();
  std::string text;
  const auto add_line = [&](const auto& field_of) {
    for (const std::string& name : names)
      text.append(csv_field(field_of(name))).push_back(',');
    text.back() = '\n';
  };
  add_line([](const std::string& name) { return Row(name); });
  for (const Row& row : table.rows())
    add_line([&](const std::string& name) { return row.value(name, Row()); });
  return text;
}

std::string last_line(const StudyTable& table) {
  const Row& row = table.rows().back();
  if (row["status"] != "finished")
    return message("  level ", row["level"], " failed: ", row["failure"].get<std::string>());
  std::ostringstream line;
  line << std::setprecision(3) << "  level " << row["level"] << ": h "
       << scientific(number_in(row, "cell_size"));
  if (number_in(row, "dt") > 0)
    line << ", dt " << scientific(number_in(row, "dt"));
  line << ", " << row["vertices"] << " vertices, " << row["unknowns"] << " unknowns, "
       << number_in(row, "seconds") << " s";
  for (const std::string& name : table.measures()) {
    if (std::isnan(number_in(row, name)))
      continue;
    line << "\n    " << std::left << std::setw(24) << name << std::scientific << std::right
         << std::setw(11) << number_in(row, name);
    if (const double order = number_in(row, name + "_order"); !std::isnan(order))
      line << "   order " << std::fixed << std::setprecision(2) << order;
    if (const double limit = number_in(row, name.substr(0, name.find("_change")) + "_extrapolated");
        !std::isnan(limit))
      line << "   extrapolated " << std::defaultfloat << std::setprecision(7) << limit;
    line << std::setprecision(3);
  }
  return line.str();
}

}  // namespace isofront
