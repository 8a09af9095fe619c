#include "python/settings.h"

#include "base/message.h"

namespace isofront::python {
namespace {

struct NamedCallback {
  std::string path;
  std::string name;
  Callback callback;
  bool depends_on_time;
};

/// Formulas read the components of a vector one after the other, so the first keeps the rest.
Field component_of(const NamedCallback& named, int dim, std::size_t width, std::size_t component) {
  struct Batch {
    std::string name;
    std::vector<Point<3>> points;
    double time = 0;
    std::vector<double> values;
  };
  return {
      [=](std::span<const Point<3>> points, double time, std::span<double> values) {
        thread_local Batch last;
        if (component == 0 || last.name != named.name || last.time != time ||
            !std::ranges::equal(last.points, points))
          last = {
              named.name, {points.begin(), points.end()}, time, named.callback(points, time, dim)};
        if (last.values.size() != points.size() * width)
          throw InputError(message(named.path.empty() ? named.name : named.path,
                                   ": the function must always give ", width,
                                   " values for each point"));
        for (std::size_t i = 0; i < points.size(); ++i)
          values[i] = last.values[i * width + component];
      },
      named.depends_on_time};
}

/// A first call tells how many components there are.
void add_function(const NamedCallback& named, int dim, const Point<3>& place,
                  Parameters& parameters) {
  const std::vector<Point<3>> trial(7, place);
  const std::size_t width = named.callback(std::span(trial), 0, dim).size() / trial.size();
  if (width == 0 || width > (named.path.empty() ? 3 : 6))
    throw InputError(message(named.path.empty() ? named.name : named.path, ": the function gives ",
                             width, " values for each point"));
  std::string formula;
  for (std::size_t c = 0; c < width; ++c) {
    const std::string name = width == 1 ? named.name : message(named.name, '_', "xyzuvw"[c]);
    if (parameters.has_name(name))
      throw InputError("the name '" + name +
                       "' of a function is also a constant, a definition or data");
    parameters.add_fields({{name, component_of(named, dim, width, c)}});
    formula += (c > 0 ? "; " : "") + name;
  }
  if (!named.path.empty() && width > 1)
    parameters.set(named.path, formula, {"the function", {}});
}

}  // namespace

Settings::Settings(const std::optional<std::filesystem::path>& file, const CaseSettings& changes,
                   const std::vector<Function>& functions)
    : parameters(file ? parameters_from_file(*file, changes) : parameters_from_settings(changes)) {
  std::vector<NamedCallback> all;
  all.reserve(functions.size());
  for (const auto& [path, name, function, depends_on_time] : functions)
    all.push_back({path, name, Callback(function, raised), depends_on_time});
  parameters.complete_on_mesh([all](Parameters& own, int dim, const Point<3>& place) {
    for (const NamedCallback& named : all)
      add_function(named, dim, place, own);
  });
}

}  // namespace isofront::python
