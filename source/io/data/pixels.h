#pragma once

#include "base/message.h"
#include "io/data/image_file.h"

namespace isofront {

/// As files have them: from the top row down, and channel after channel, with any alpha last.
struct Pixels {
  Pixels(std::size_t columns, std::size_t rows, std::size_t n_channels, unsigned int white)
      : width(columns), height(rows), channels(n_channels), most(white) {
    if (width == 0 || height == 0 || width > most_pixels / height)
      throw InputError(message("it has ", width, " x ", height, " pixels; there may be from 1 to ",
                               most_pixels));
  }

  std::size_t row_bytes() const { return width * channels * (most > 255 ? 2 : 1); }

  /// Two bytes start with the higher.
  float sample(std::size_t index) const {
    const unsigned int value =
        most > 255 ? 256U * bytes[2 * index] + bytes[2 * index + 1] : bytes[index];
    if (value > most)
      throw InputError("it is damaged: a value lies above the stated largest one");
    return static_cast<float>(value) / static_cast<float>(most);
  }

  std::size_t width;
  std::size_t height;
  std::size_t channels;
  unsigned int most;
  std::vector<unsigned char> bytes;
};

/// Upright, as its Exif data say. Throws InputError.
Pixels decode_jpeg(std::string_view data);

}  // namespace isofront
