#include "io/outlines/polygon_text.h"

#include "base/describe.h"
#include "io/outlines/table_line.h"
#include "io/text.h"

namespace isofront {
namespace {

using Row = std::vector<std::string>;

struct TableLine {
  std::size_t number;
  std::string text;
  Row words;

  InputError error() const {
    return InputError{message("line ", number, ": expected x and y, but found ", in_quotes(text))};
  }
};

/// 0 for x and 1 for y, if a heading is one such as "X", "x [mm]", "y_coord" or ParaView's
/// "Points:0". With it comes how plain it is: the lower, the plainer.
std::optional<std::pair<int, std::size_t>> axis_in(const std::string& heading) {
  const std::string name =
      as_identifier(lower_case(trimmed(heading.substr(0, heading.find_first_of("([")))));
  if (name == "points_0" || name == "points_1")
    return std::pair(name.back() - '0', name.size());
  for (const std::string& word : split(name, '_'))
    if (word == "x" || word == "y")
      return std::pair(word[0] - 'x', name.size());
  return std::nullopt;
}

/// The line that names the columns.
struct Header {
  Row names;
  char separator;
  std::array<std::size_t, 2> columns;
};

std::optional<Header> header_in(const TableLine& line) {
  for (const char separator : {'\t', ';', ',', ' '}) {
    const Row names = separator == ' ' ? line.words : cells_of_line(line.text, separator);
    std::array<std::vector<std::pair<std::size_t, std::size_t>>, 2> found;
    for (std::size_t column = 0; column < names.size(); ++column)
      if (const auto axis = axis_in(names[column]))
        found[axis->first].emplace_back(axis->second, column);
    if (found[0].empty() || found[1].empty())
      continue;
    for (auto& candidates : found) {
      std::ranges::sort(candidates);
      if (candidates.size() > 1 && candidates[0].first > 1)
        throw InputError(message("line ", line.number, ": both ",
                                 in_quotes(names[candidates[0].second]), " and ",
                                 in_quotes(names[candidates[1].second]),
                                 " could be a coordinate; name those columns x and y"));
    }
    return Header{names, separator, {found[0][0].second, found[1][0].second}};
  }
  return std::nullopt;
}

std::optional<Point<2>> point_in(const Row& row, const std::array<std::size_t, 2>& columns) {
  Point<2> point;
  for (int d = 0; d < 2; ++d) {
    const std::optional<double> value =
        columns[d] < row.size() ? to_number(row[columns[d]]) : std::nullopt;
    if (!value || !std::isfinite(*value))
      return std::nullopt;
    point[d] = *value;
  }
  return point;
}

/// The rows of a table below its titles and its header.
class PointTable {
 public:
  explicit PointTable(const std::string& text) {
    std::istringstream stream(text);
    std::size_t number = 0;
    for (std::string line; std::getline(stream, line);) {
      TableLine own{++number, line, words_of_line(line)};
      if (own.words.empty()) {
        if (line.find('#') == std::string::npos)
          starts_.push_back(lines_.size());
      } else if (lines_.empty() && is_heading(own)) {
        if (std::optional<Header> named = header_in(own))
          header_ = std::move(named);
      } else {
        rows_.push_back(row_of(own));
        lines_.push_back(std::move(own));
      }
    }
    starts_.push_back(lines_.size());
    starts_.erase(std::unique(starts_.begin(), starts_.end()), starts_.end());
  }

  /// The row at which each polygon starts, and then the number of rows.
  const std::vector<std::size_t>& starts() const { return starts_; }

  std::vector<Point<2>> points() const {
    if (rows_.empty())
      throw InputError("it has no lines with x and y");
    std::array<std::size_t, 2> columns =
        header_ ? header_->columns : std::array<std::size_t, 2>{0, 1};
    const std::size_t skipped = has_unnamed_index() ? 1 : 0;
    for (std::size_t& column : columns)
      column += skipped;
    std::vector<Point<2>> found;
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      const std::optional<Point<2>> point = point_in(rows_[r], columns);
      if (!point || lower_case(lines_[r].words[0]) == "total")
        throw lines_[r].error();
      // A further column that changes could be a height, or the rest of a decimal number.
      if (const std::size_t named =
              std::min(rows_[r].size(), skipped + (header_ ? header_->names.size() : 2));
          rows_[r].size() != rows_[0].size() ||
          !std::ranges::equal(std::span(rows_[r]).subspan(named),
                              std::span(rows_[0]).subspan(named)))
        throw InputError(
            message("line ", lines_[r].number,
                    " has more than two columns that change; name x and y in a header"));
      found.push_back(*point);
    }
    return found;
  }

 private:
  /// A damaged first row must not pass for one.
  bool is_heading(const TableLine& line) const {
    if (header_)
      return std::ranges::none_of(line.words, [](const std::string& word) {
        return word.find_first_of("#0123456789") != std::string::npos;
      });
    // pandas numbers the columns that have no names, and leaves a gap above its index.
    return trimmed(line.text) == ",0,1" || header_in(line) ||
           std::ranges::none_of(
               std::span(line.words).first(std::min<std::size_t>(2, line.words.size())),
               [](const std::string& word) { return to_number(word).has_value(); });
  }

  /// Cells may be empty or hold words, so the header's separator is tried first.
  Row row_of(const TableLine& line) const {
    if (header_ && header_->separator != ' ') {
      Row cells = cells_of_line(line.text, header_->separator);
      for (const std::size_t column : header_->columns)
        if (const Row words = column < cells.size() ? words_of_line(';' + cells[column]) : Row();
            words.size() == 1)
          cells[column] = words[0];
      if (cells.size() == header_->names.size() && point_in(cells, header_->columns))
        return cells;
    }
    return line.words;
  }

  /// Whether the first column has no name and counts the rows, of the table or of each polygon. It
  /// is taken for x if the third column is constant, as z would be.
  bool has_unnamed_index() const {
    if (rows_[0].size() <= (header_ ? header_->names.size() : 2))
      return false;
    bool changes = false;
    for (std::size_t r = 1; r < rows_.size(); ++r) {
      const std::optional<double> own = to_number(rows_[r][0]);
      const std::optional<double> before = to_number(rows_[r - 1][0]);
      if (!own || !before || (*own != *before + 1 && !std::ranges::binary_search(starts_, r)))
        return false;
      changes |= rows_[r].size() > 2 && rows_[r][2] != rows_[0][2];
    }
    return changes;
  }

  std::optional<Header> header_;
  std::vector<TableLine> lines_;
  std::vector<Row> rows_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace

Outline<2> parse_polygons(const std::string& text) {
  const PointTable table(text);
  Outline<2> outline{table.points(), {}};
  std::vector<std::size_t> starts = table.starts();
  // Some programs write an empty line after each row.
  if (starts.size() > outline.points.size())
    starts = {0, outline.points.size()};
  for (std::size_t k = 1; k < starts.size(); ++k) {
    const auto first = static_cast<Index>(starts[k - 1]);
    const auto end = static_cast<Index>(starts[k]);
    if (end - first < 3)
      throw InputError("the polygon from " + describe(outline.points[first]) +
                       " has fewer than three points; an empty line ends a polygon");
    for (Index p = first; p < end; ++p)
      outline.facets.push_back({p, p + 1 < end ? p + 1 : first});
  }
  return outline;
}

}  // namespace isofront
