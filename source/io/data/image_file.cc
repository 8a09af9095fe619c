#include "io/data/image_file.h"

#include "base/describe.h"
#include "io/atomic_file.h"
#include "io/data/pixels.h"
#include "io/text.h"

#include <png.h>

#include <cstring>
#include <iomanip>

namespace isofront {
namespace {

namespace fs = std::filesystem;

template <typename Error>
[[noreturn]] void throw_png_error(png_structp /*png*/, png_const_charp cause) {
  throw Error(message("the PNG data is damaged: ", cause));
}

Pixels decode_png(std::string_view rest) {
  png_structp png =
      png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, throw_png_error<InputError>,
                             [](png_structp, png_const_charp) {});
  png_infop info = png_create_info_struct(png);
  const std::shared_ptr<void> guard(nullptr,
                                    [&](void*) { png_destroy_read_struct(&png, &info, nullptr); });
  png_set_read_fn(png, &rest, [](png_structp own, png_bytep target, std::size_t count) {
    auto& left = *static_cast<std::string_view*>(png_get_io_ptr(own));
    if (count > left.size())
      png_error(own, "it ends too early");
    std::memcpy(target, left.data(), count);
    left.remove_prefix(count);
  });
  png_read_info(png, info);
  png_set_expand(png);
  png_set_interlace_handling(png);
  png_read_update_info(png, info);
  Pixels pixels(png_get_image_width(png, info), png_get_image_height(png, info),
                png_get_channels(png, info), png_get_bit_depth(png, info) == 16 ? 65535 : 255);
  pixels.bytes.resize(pixels.row_bytes() * pixels.height);
  std::vector<png_bytep> rows;
  for (std::size_t row = 0; row < pixels.height; ++row)
    rows.push_back(&pixels.bytes[row * pixels.row_bytes()]);
  png_read_image(png, rows.data());
  png_read_end(png, nullptr);
  return pixels;
}

/// P2 and P3 are text, and P5 and P6 binary.
Pixels decode_pnm(const std::string& data) {
  std::istringstream stream(data.substr(2));
  const auto number = [&](long most) {
    for (std::string comment; (stream >> std::ws).peek() == '#';)
      std::getline(stream, comment);
    long value = -1;
    if (!(stream >> value) || value < 0 || value > most)
      throw InputError("it is damaged: a number is missing or out of range");
    return static_cast<unsigned int>(value);
  };
  Pixels pixels{number(1L << 30), number(1L << 30), data[1] == '3' || data[1] == '6' ? 3U : 1U,
                number(65535)};
  const std::size_t size = pixels.row_bytes() * pixels.height;
  if (data[1] >= '5' && stream.ignore().good()) {
    const std::string_view raw = std::string_view(data).substr(2 + stream.tellg(), size);
    pixels.bytes.assign(raw.begin(), raw.end());
  }
  while (data[1] < '5' && pixels.bytes.size() < size) {
    const unsigned int value = number(pixels.most);
    if (pixels.most > 255)
      pixels.bytes.push_back(value >> 8);
    pixels.bytes.push_back(value & 255);
  }
  if (pixels.most == 0 || pixels.bytes.size() < size)
    throw InputError("it is damaged: it ends too early, or has no white");
  return pixels;
}

Pixels decode(const fs::path& file) {
  if (fs::file_size(file) > 20 * most_pixels)
    throw InputError(message("it is larger than ", 20 * most_pixels / 1'000'000, " MB"));
  const std::string data = read_bytes(file);
  if (data.starts_with("\x89PNG"))
    return decode_png(data);
  if (data.starts_with("\xff\xd8"))
    return decode_jpeg(data);
  if (data.starts_with("P2") || data.starts_with("P3") || data.starts_with("P5") ||
      data.starts_with("P6"))
    return decode_pnm(data);
  throw InputError("this is no PNG, JPEG, PGM or PPM image");
}

void add_slice(const Pixels& pixels, std::size_t n_slices, Image& image) {
  const Raster::Place size = {static_cast<int>(pixels.width), static_cast<int>(pixels.height),
                              static_cast<int>(n_slices)};
  if (pixels.width * pixels.height > most_pixels / n_slices)
    throw InputError(message("a stack may have at most ", most_pixels, " pixels in all"));
  const std::size_t colours = pixels.channels < 3 ? 1 : 3;
  if (image.channels.empty())
    image.channels.push_back({size});
  if (size != image.channels[0].size)
    throw InputError("its size is not that of the first slice");
  image.channels.resize(std::max(colours, image.channels.size()), Raster(image.channels[0]));
  image.bits = pixels.most > 255 ? 16 : image.bits;
  for (std::size_t row = pixels.height; row-- > 0;)
    for (std::size_t column = 0; column < pixels.width; ++column) {
      const std::size_t first = (row * pixels.width + column) * pixels.channels;
      const float alpha = pixels.channels > colours ? pixels.sample(first + colours) : 1;
      for (std::size_t c = 0; c < image.channels.size(); ++c)
        image.channels[c].values.push_back(
            std::lerp(1.0F, pixels.sample(first + c % colours), alpha));
    }
}

void encode_png(std::ostream& out, const Image& image, int slice) {
  png_structp png =
      png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, throw_png_error<RunError>, nullptr);
  png_infop info = png_create_info_struct(png);
  const std::shared_ptr<void> guard(nullptr, [&](void*) { png_destroy_write_struct(&png, &info); });
  png_set_write_fn(
      png, &out,
      [](png_structp own, png_bytep bytes, std::size_t count) {
        static_cast<std::ostream*>(png_get_io_ptr(own))
            ->write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(count));
      },
      [](png_structp) {});
  const Raster::Place& size = image.channels[0].size;
  png_set_IHDR(png, info, size[0], size[1], image.bits,
               image.channels.size() == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB,
               PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_write_info(png, info);
  for (int y = size[1] - 1; y >= 0; --y) {
    std::vector<unsigned char> row;
    for (int x = 0; x < size[0]; ++x)
      for (const Raster& channel : image.channels) {
        const long value = std::lround(std::clamp<double>(channel.at({x, y, slice}), 0, 1) *
                                       ((1 << image.bits) - 1));
        if (image.bits == 16)
          row.push_back(value >> 8);
        row.push_back(value & 255);
      }
    png_write_row(png, row.data());
  }
  png_write_end(png, nullptr);
}

}  // namespace

std::vector<fs::path> expand_image_folder(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error))
    return {path};
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path, error))
    if (const std::string ending = lower_case(entry.path().extension());
        !entry.path().filename().string().starts_with('.') &&
        (ending == ".png" || ending == ".jpg" || ending == ".jpeg" || ending == ".pgm" ||
         ending == ".ppm"))
      files.push_back(entry.path());
  std::ranges::sort(files, [](const fs::path& a, const fs::path& b) {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  });
  return files;
}

Image read_image(const std::vector<fs::path>& files) {
  if (files.empty())
    throw InputError("there is no image");
  Image image;
  for (const fs::path& file : files)
    naming_errors(file, [&] { add_slice(decode(file), files.size(), image); });
  return image;
}

void write_png(const fs::path& stem, const Image& image) {
  const int n_slices = image.channels[0].size[2];
  std::error_code ignored;  // The first file tells of it.
  if (n_slices > 1)
    fs::create_directories(stem, ignored);
  for (int slice = 0; slice < n_slices; ++slice)
    write_atomically(n_slices > 1 ? stem / message(std::setfill('0'), std::setw(5), slice, ".png")
                                  : fs::path(stem).concat(".png"),
                     [&](std::ostream& out) { encode_png(out, image, slice); });
}

}  // namespace isofront
