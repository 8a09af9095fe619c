#include "images/denoising.h"

#include <isofront/geometry/integrals.h>

#include "case/computation.h"
#include "case/setup/problem_setup.h"
#include "geometry/front/front_extraction.h"
#include "io/data/image_file.h"
#include "simulation/stepper.h"

namespace isofront {
namespace {

Denoising denoising_of(const Parameters& parameters) {
  using enum Parameters::Range;
  constexpr double most_radius = 20;
  Denoising method{parameters.choice<Denoising::Flow>("Denoising/Method"),
                   parameters.number("Denoising/Stencil radius", positive), std::nullopt,
                   parameters.number("Denoising/Fidelity", not_negative)};
  if (method.stencil_radius > most_radius)
    throw parameters.error("Denoising/Stencil radius", message("it may be at most ", most_radius));
  if (parameters.has("Denoising/Threshold"))
    method.threshold = parameters.number("Denoising/Threshold", positive);
  if (method.threshold >= 1)
    throw parameters.error("Denoising/Threshold", "greys run from 0 to 1");
  if (method.flow != Denoising::Flow::min_max)
    for (const char* const path : {"Denoising/Stencil radius", "Denoising/Threshold"})
      parameters.refuse_changes(path, "this is for the method 'min max'");
  return method;
}

/// The image moves on its own pixels. The mesh of their centres is only for the output.
template <int dim>
class MovingImage : public Computation {
 public:
  MovingImage(const Parameters& parameters, const Image& original, const Team& team)
      : team_(team),
        method_(denoising_of(parameters)),
        options_(
            time_options(parameters, method_.flow == Denoising::Flow::total_variation ? 0.12 : 10)),
        original_(original),
        image_(original),
        mesh_(mesh_of_pixels(original.channels[0])) {
    if (options_.end > 1e8 * method_.largest_step(dim))
      throw parameters.error("Time/End", "the run would take more than 10^8 steps");
  }

  int dimension() const override { return dim; }
  double end() const override { return options_.end; }
  void start() override {}

  void restore(const Archive& saved) override {
    archive(saved, stepper_, image_);
    for (const Raster& channel : image_.channels)
      if (channel.values.size() != original_.channels[0].values.size())
        throw InputError("its image has another size");
  }

  void save(const Archive& saved) const override {
    Stepper stepper = stepper_;
    Image image = image_;
    archive(saved, stepper, image);
  }

  void step(double until) override {
    const StageTimer timer(seconds_, "move");
    stepper_.step(until, [&](StepRequest request) {
      request.bound.lower_to({method_.largest_step(dim), StepLimit::stability});
      TakenStep taken = request.longest_within(request.bound);
      for (std::size_t c = 0; c < image_.channels.size(); ++c)
        image_.channels[c] =
            method_.stepped(image_.channels[c], original_.channels[c], taken.length);
      return taken;
    });
  }

  bool is_finished() const override { return stepper_.clock().time() >= options_.end; }
  std::vector<std::string> warnings() const override { return stepper_.warnings().texts(); }

  Statistics statistics() const override {
    const std::vector<double> phi = level_set();
    const Front<dim> outline = contour(phi);
    Statistics result;
    stepper_.clock().report(result);
    result.vertices = result.band_vertices = mesh_.n_vertices();
    result.cells = mesh_.n_cells();
    result.volume = volume(mesh_, phi, outline);
    result.area = area(outline);
    result.components = outline.n_components;
    return result;
  }

  Figures figures() const override {
    double squares = 0;
    for (std::size_t c = 0; c < image_.channels.size(); ++c)
      for (std::size_t i = 0; i < mesh_.n_vertices(); ++i)
        squares += std::pow(image_.channels[c].values[i] - original_.channels[c].values[i], 2);
    return {{"removed_rms", std::sqrt(squares / static_cast<double>(image_.channels.size() *
                                                                    mesh_.n_vertices()))}};
  }

  double cell_size() const override { return 1; }
  StageSeconds seconds() const override { return seconds_; }

  MeshFrame solution() const override { return {&mesh_, {{"grey", greys()}}}; }
  FrontFrame front() const override { return {contour(level_set())}; }

  std::vector<std::string> write_results(const std::filesystem::path& directory) const override {
    if (team_.is_leader())
      write_png(directory / "denoised", image_);
    return {};
  }

 private:
  static Mesh<dim> mesh_of_pixels(const Raster& raster) {
    std::array<Point<dim>, 2> centres;
    for (int d = 0; d < dim; ++d) {
      centres[0][d] = 0.5;
      centres[1][d] = raster.size[d] - 0.5;
    }
    return box_mesh(centres[0], centres[1], 1);
  }

  static void archive(const Archive& saved, Stepper& stepper, Image& image) {
    stepper.archive(saved.part("simulation"));
    for (std::size_t c = 0; c < image.channels.size(); ++c)
      saved(message("simulation/channels/", c), image.channels[c].values);
  }

  std::vector<double> greys() const {
    const Raster grey = image_.grey();
    std::vector<double> values;
    for (const Point<dim>& point : mesh_.points()) {
      Raster::Place place{};
      for (int d = 0; d < dim; ++d)
        place[d] = static_cast<int>(point[d]);
      values.push_back(grey.at(place));
    }
    return values;
  }

  /// Negative where the image is bright.
  std::vector<double> level_set() const {
    std::vector<double> phi = greys();
    for (double& value : phi)
      value = method_.threshold.value_or(0.5) - value;
    return phi;
  }

  Front<dim> contour(const std::vector<double>& phi) const {
    const Band band(mesh_, vertices_at_front(mesh_, phi), 0);
    const std::vector<Tensor<1, dim>> no_gradients(band.size());
    return extract_front<dim>({mesh_, band, phi, no_gradients}, EdgeInterpolation::linear);
  }

  Team team_;
  Denoising method_;
  TimeOptions options_;
  const Image& original_;
  Image image_;
  Mesh<dim> mesh_;
  Stepper stepper_{options_};
  StageSeconds seconds_ = {{"move", 0}};
};

}  // namespace

void declare_denoising(Parameters& parameters) {
  parameters.declare({"Denoising/Method",
                      "min max",
                      "How the level sets of the image move.",
                      {"min max", "curvature", "total variation"}});
  parameters.declare(
      {"Denoising/Stencil radius", "1", "For `min max`, in pixels. Larger details are kept."});
  parameters.declare(
      {"Denoising/Threshold", "",
       "For `min max` on a picture of two tones: a grey between them, such as 0.5."});
  parameters.declare(
      {"Denoising/Fidelity", "0", "The rate at which the image is drawn back to the original."});
}

std::unique_ptr<Computation> denoising(CaseInputs& inputs) {
  const Parameters& parameters = inputs.parameters;
  const std::vector<PlacedImage>& images = inputs.images;
  if (images.size() != 1)
    throw parameters.error("Problem", "denoising needs exactly one image under Images");
  const std::string cause = "denoising works on the pixels, and has no use for this";
  const std::string section = message("Images/Image ", images[0].name, '/');
  for (const char* const part :
       {"Mesh/", "Adaptivity/", "Boundary/", "Data/", "Level set/", "Motion/", "Surface quantity/",
        "Exact solution/", "Time/CFL", "Output/Fitted mesh", "Output/STL"})
    parameters.refuse_changes(part, cause);
  for (const char* const key : {"Box", "Smoothing"})
    parameters.refuse_changes(section + key, cause);
  parameters.refuse_unread(cause);
  const Raster& raster = images[0].image.channels[0];
  if (std::min(raster.size[0], raster.size[1]) < 2 ||
      raster.values.size() > (raster.dimension() == 2 ? vertex_limit<2>() : vertex_limit<3>()))
    throw parameters.error(
        section + "Files",
        "for denoising it needs two pixels each way, and no more than fit in memory as a mesh");

  if (raster.dimension() == 2)
    return std::make_unique<MovingImage<2>>(parameters, images[0].image, inputs.team);
  return std::make_unique<MovingImage<3>>(parameters, images[0].image, inputs.team);
}

}  // namespace isofront
