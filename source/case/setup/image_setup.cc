#include "case/setup/image_setup.h"

#include "base/describe.h"
#include "base/parallel.h"
#include "geometry/search/mesh_locator.h"
#include "io/data/image_file.h"
#include "io/parameters/named_sections.h"
#include "io/text.h"

namespace isofront {
namespace {

void place_in_box(const Parameters& parameters, const std::string& path, PlacedImage& placed) {
  const Raster& raster = placed.image.channels[0];
  const std::vector<std::string> corners = split(parameters.text(path), ':');
  const auto coordinate = [&](std::size_t corner, int d) {
    if (corners.size() != 2 || std::ssize(split(corners[corner], ',')) != raster.dimension())
      throw parameters.error(path, message("expected two corners with ", raster.dimension(),
                                           " coordinates, as for Mesh/Box"));
    return parameters.number_in(path, split(corners[corner], ',')[d]);
  };
  for (int d = 0; d < raster.dimension(); ++d) {
    placed.corner[d] = coordinate(0, d);
    placed.pixel[d] = (coordinate(1, d) - placed.corner[d]) / raster.size[d];
    if (!(placed.pixel[d] > 0))
      throw parameters.error(path, "each coordinate after the ':' must exceed the one before");
  }
}

Field field_of_raster(const PlacedImage& placed, Raster raster) {
  return {pointwise(
      [corner = placed.corner, pixel = placed.pixel,
       own = std::make_shared<const Raster>(std::move(raster))](const Point<3>& x, double) {
        Point<3> in_pixels;
        for (int d = 0; d < 3; ++d)
          in_pixels[d] = (x[d] - corner[d]) / pixel[d] - 0.5;
        return own->sample(in_pixels);
      })};
}

}  // namespace

void declare_images(Parameters& parameters) {
  parameters.declare({.path = "Images/Image */Files",
                      .default_value = "",
                      .description =
                          "A PNG, JPEG, PGM or PPM file; or the slices of a stack, as a folder or "
                          "separated by `;`. Formulas know it as `NAME`, from 0 to 1.",
                      .is_path = true,
                      .is_list = true});
  parameters.declare(
      {"Images/Image */Box", "",
       "Its corners, as for `Mesh/Box`. By default a pixel is a unit, from the origin."});
  parameters.declare({"Images/Image */Smoothing", "0", "The width of a Gaussian blur, in pixels."});
}

Point<3> PlacedImage::centre_of_pixel(const Raster::Place& place) const {
  Point<3> centre;
  for (int d = 0; d < image.channels[0].dimension(); ++d)
    centre[d] = corner[d] + (place[d] + 0.5) * pixel[d];
  return centre;
}

std::vector<PlacedImage> read_images(const Parameters& parameters) {
  const NamedSections sections(parameters, "Images/Image *", "Files");
  std::vector<PlacedImage> images;
  for (std::size_t k = 0; k < sections.size(); ++k) {
    const std::string path = sections.path(k, "Files");
    const std::string& name = sections.names()[k];
    std::vector<std::filesystem::path> files;
    for (const std::filesystem::path& given : paths_in(parameters.text(path)))
      std::ranges::copy(expand_image_folder(given), std::back_inserter(files));
    try {
      images.push_back({name, read_image(files), {}, Point<3>(1, 1, 1)});
    } catch (const InputError& error) {
      throw parameters.error(path, error.what());
    }
    if (parameters.has(sections.path(k, "Box")))
      place_in_box(parameters, sections.path(k, "Box"), images.back());
  }
  if (images.empty())
    parameters.refuse_changes("Output/PNG",
                              "this takes its pixels from an image; add one under Images");
  return images;
}

void let_mesh_default_to(const PlacedImage& image, Parameters& parameters) {
  if (parameters.has("Mesh/File") || parameters.has("Mesh/Box"))
    return;
  const Raster& raster = image.image.channels[0];
  std::array<std::string, 2> corners;
  for (int d = 0; d < raster.dimension(); ++d)
    for (const int end : {0, 1})
      corners[end] += message(d > 0 ? ", " : "",
                              to_text(image.corner[d] + end * raster.size[d] * image.pixel[d]));
  parameters.set("Mesh/Box", message(corners[0], " : ", corners[1]), {"the image", {}});
}

Fields image_fields(const Parameters& parameters, const std::vector<PlacedImage>& images) {
  constexpr double most_smoothing = 100;
  constexpr double edge_share = 0.4;  // Of the steepest slope.
  Fields fields;
  for (const PlacedImage& placed : images) {
    const std::string path = message("Images/Image ", placed.name, "/Smoothing");
    const double width = parameters.number(path, Parameters::Range::not_negative);
    if (width > most_smoothing)
      throw parameters.error(path, message("it may be at most ", most_smoothing, " pixels"));
    // Only those that a formula may use are worked out.
    const auto add = [&](const char* ending, const std::function<Raster()>& make) {
      const std::string name = placed.name + ending;
      if (parameters.mentions(name))
        fields[name] = field_of_raster(placed, make());
    };
    const auto grey = [&] { return blurred(placed.image.grey(), width); };
    const auto slope = [&] {
      const Raster smooth = grey();
      return raster_like(smooth,
                         [&](const Raster::Place& place) { return smooth.gradient(place).norm(); });
    };
    add("", grey);
    add("_slope", slope);
    add("_edge_distance", [&] {
      const Raster slopes = slope();
      return distance_to_values(slopes,
                                std::max(1e-6, edge_share * std::ranges::max(slopes.values)));
    });
    constexpr std::array colours = {"_red", "_green", "_blue"};
    for (std::size_t c = 0; c < colours.size(); ++c)
      add(colours[c],
          [&] { return blurred(placed.image.channels[c % placed.image.channels.size()], width); });
  }
  return fields;
}

template <int dim>
Image inside_as_image(const PlacedImage& like, const Mesh<dim>& mesh, std::span<const double> phi) {
  const MeshLocator<dim> locator(mesh);
  Raster mask = like.image.channels[0];
  parallel_blocks(mask.values.size(), [&](std::size_t begin, std::size_t end) {
    std::vector<Point<3>> centres;
    for (std::size_t i = begin; i < end; ++i)
      centres.push_back(like.centre_of_pixel(mask.place(i)));
    const std::vector<Location<dim>> found = locator.template locate_all<3>(centres);
    for (std::size_t i = 0; i < found.size(); ++i) {
      double value = 0;
      double gap = 0;  // From the mesh, in pixels.
      for (int k = 0; k <= dim; ++k)
        value += found[i].weights[k] * phi[mesh.cell(found[i].cell)[k]];
      for (int d = 0; d < dim; ++d)
        gap += std::abs(found[i].point[d] - centres[i][d]) / like.pixel[d];
      mask.values[begin + i] = value < 0 && gap < 0.01 ? 1 : 0;
    }
  });
  return {{std::move(mask)}};
}

template Image inside_as_image(const PlacedImage&, const Mesh<2>&, std::span<const double>);
template Image inside_as_image(const PlacedImage&, const Mesh<3>&, std::span<const double>);

}  // namespace isofront
