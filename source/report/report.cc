#include "report/report.h"

#include "io/atomic_file.h"
#include "io/text.h"
#include "report/drawing.h"
#include "report/slice.h"

#include <fstream>

namespace isofront {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr std::string_view page =
#include "report_page.inc"
    ;

constexpr std::size_t most_frames = 240;
constexpr std::size_t most_rows = 1000;
constexpr std::size_t most_cells = 150'000;
constexpr std::size_t most_value_length = 4000;

// For the fronts and for the meshes, each: what may go into the page, and what may be read for it.
constexpr std::size_t page_budget = 7'000'000;
constexpr std::uintmax_t reading_budget = 50'000'000;

/// The last, the first, and then ever finer midpoints. So any start of the list is spread evenly.
std::vector<std::size_t> by_importance(std::size_t count) {
  std::vector<std::size_t> order;
  std::vector<bool> is_listed(count);
  for (std::size_t parts = 1; order.size() < count; parts *= 2)
    for (std::size_t k = parts + 1; k-- > 0;)
      if (const std::size_t i = k * (count - 1) / parts; !is_listed[i]) {
        is_listed[i] = true;
        order.push_back(i);
      }
  return order;
}

std::vector<DataFile> frames_in(const fs::path& list, const ReadingProgram& reader) {
  return fs::exists(list) ? read_pvd(list, reader) : std::vector<DataFile>();
}

std::uintmax_t size_with_pieces(const fs::path& file) {
  std::uintmax_t size = fs::file_size(file);
  if (file.extension() == ".pvtu")
    for (const auto& entry : fs::directory_iterator(file.parent_path()))
      size += entry.path().stem().stem() == file.stem() ? entry.file_size() : 0;
  return size;
}

/// Collects drawings, and each geometry once.
class Album {
 public:
  Album(const ReadingProgram& reader, std::map<std::string, std::string> sides)
      : reader_(reader), sides_(std::move(sides)) {}

  bool has_bulk_fields() const { return !sides_.empty(); }

  /// Fills a budget with the most important of the `frames`, as `part` of the scene at their times.
  void add(const std::vector<DataFile>& frames, const std::string& part,
           std::uintmax_t largest_file) {
    std::size_t size = 0;
    std::uintmax_t read = 0;
    std::vector<std::size_t> order = by_importance(frames.size());
    order.resize(std::min(order.size(), most_frames));
    for (const std::size_t i : order) {
      const std::uintmax_t file_size = size_with_pieces(frames[i].path);
      if (file_size > largest_file || read > reading_budget)
        return;
      read += file_size;
      VertexData frame = read_vtu(frames[i].path, reader_);
      if (!frame.tetrahedra.empty() && !has_bulk_fields())
        return;
      if (!frame.tetrahedra.empty())
        frame = middle_slice(frame);
      Json drawing = drawing_of(frame, most_cells, sides_);
      const bool is_new =
          !drawing.is_null() && std::ranges::count(geometries_, drawing["geometry"]) == 0;
      size += drawing.is_null() ? 0
                                : (is_new ? drawing : drawing["fields"])
                                      .dump(-1, ' ', true, Json::error_handler_t::replace)
                                      .size();
      if (size > page_budget)
        return;
      if (is_new)
        geometries_.push_back(drawing["geometry"]);
      if (!drawing.is_null())
        drawing["geometry"] =
            std::ranges::find(geometries_, drawing["geometry"]) - geometries_.begin();
      scenes_[frames[i].time.value_or(0)][part] = std::move(drawing);
    }
  }

  bool has_triangles() const {
    return std::ranges::any_of(geometries_,
                               [](const Json& geometry) { return geometry["corners"] == 3; });
  }

  Json json() const {
    Json scenes = Json::array();
    for (const auto& [time, scene] : scenes_) {
      scenes.push_back(scene);
      scenes.back()["time"] = time;
    }
    return {{"geometries", geometries_}, {"scenes", scenes}};
  }

 private:
  const ReadingProgram& reader_;
  std::map<std::string, std::string> sides_;  // Of the fields in the bulk; empty for both.
  std::vector<Json> geometries_;
  std::map<double, Json> scenes_;
};

Json statistics_in(const fs::path& file) {
  std::ifstream stream(file);
  const auto n_lines =
      static_cast<std::size_t>(std::count(std::istreambuf_iterator<char>(stream), {}, '\n'));
  stream.seekg(0);
  std::string line;
  std::getline(stream, line);
  const std::vector<std::string> names = split(line, ',');
  Json columns = Json::object();
  for (std::size_t row = 0; std::getline(stream, line); ++row) {
    if (row % (n_lines / most_rows + 1) != 0 && row + 2 != n_lines)
      continue;
    const std::vector<std::string> fields = split(line, ',');
    for (std::size_t c = 0; c < std::min(names.size(), fields.size()); ++c) {
      const std::optional<double> value = to_number(fields[c]);
      columns[names[c]].push_back(value ? Json(*value) : Json());
    }
  }
  return columns;
}

void write_page(const fs::path& directory, const Parameters& parameters, Json data) {
  data["version"] = ISOFRONT_VERSION;
  data["title"] = fs::path(parameters.file_name()).filename().string();
  for (const Parameters::Entry& entry : parameters.entries())
    if (!entry.value.empty() && entry.declaration.path.find('*') == std::string::npos)
      data["parameters"].push_back({{"path", entry.declaration.path},
                                    {"value", entry.value.substr(0, most_value_length)},
                                    {"isSet", entry.value != entry.declaration.default_value}});

  constexpr std::string_view marker = "{data}";
  write_atomically(directory / "report.html", [&](std::ostream& out) {
    out << page.substr(0, page.find(marker));
    // So no text can end the element that holds it.
    for (const char c : data.dump(-1, ' ', true, Json::error_handler_t::replace))
      if (c == '<' || c == '>')
        out << (c == '<' ? "\\u003c" : "\\u003e");
      else
        out.put(c);
    out << page.substr(page.find(marker) + marker.size());
  });
}

}  // namespace

void write_run_report(const fs::path& directory, const Parameters& parameters, const Json& summary,
                      const std::map<std::string, std::string>& sides) {
  Json data = {{"summary", summary}, {"statistics", statistics_in(directory / "statistics.csv")}};
  const ReadingProgram reader;
  Album album(reader, sides);
  try {
    const std::vector<DataFile> fronts = frames_in(directory / "front.pvd", reader);
    data["frameCount"] = fronts.size();
    album.add(fronts, "front", 20 * reading_budget);
    if (!album.has_triangles() || album.has_bulk_fields())
      album.add(frames_in(directory / "solution.pvd", reader), "mesh", reading_budget);
    if (fs::exists(directory / "paths.vtu"))
      album.add({{directory / "paths.vtu", 0}}, "paths", reading_budget / 50);
  } catch (const std::runtime_error& error) {
    data["remark"] = std::string("A frame cannot be read: ") + error.what();
  } catch (const std::bad_alloc&) {
    data["remark"] = "There was no memory left for all frames.";
  }
  data["album"] = album.json();
  write_page(directory, parameters, std::move(data));
}

void write_study_report(const fs::path& directory, const Parameters& parameters,
                        const Json& study) {
  write_page(directory, parameters, {{"study", study}});
}

}  // namespace isofront
