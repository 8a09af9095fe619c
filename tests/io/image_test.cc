#include "image_support.h"

#include <jpeglib.h>
#include <rapidcheck/gtest.h>

#include <random>

namespace isofront::testing {
namespace {

using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::FloatNear;

Image image_of(const std::string& bytes) {
  const TemporaryFolder folder;
  return read_image({write_file(folder.path() / "image", bytes)});
}

/// 64 x 32 pixels of three or four channels, of which the top left 16 x 16 are `corner`.
std::string jpeg_of(const std::vector<unsigned char>& colour,
                    const std::vector<unsigned char>& corner, char orientation = 1) {
  jpeg_error_mgr errors{};
  jpeg_compress_struct encoder{};
  encoder.err = jpeg_std_error(&errors);
  jpeg_create_compress(&encoder);
  std::array<unsigned char, 10'000> bytes{};
  unsigned char* start = bytes.data();
  unsigned long size = bytes.size();
  jpeg_mem_dest(&encoder, &start, &size);
  encoder.image_width = 64;
  encoder.image_height = 32;
  encoder.input_components = static_cast<int>(colour.size());
  encoder.in_color_space = colour.size() == 3 ? JCS_RGB : JCS_CMYK;
  jpeg_set_defaults(&encoder);
  jpeg_start_compress(&encoder, TRUE);
  const std::string exif =
      "Exif\0\0II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0"s + orientation + std::string(7, 0);
  jpeg_write_marker(&encoder, JPEG_APP0 + 1, reinterpret_cast<const JOCTET*>(exif.data()),
                    exif.size());
  for (int y = 0; y < 32; ++y) {
    std::vector<unsigned char> row;
    for (int x = 0; x < 64; ++x)
      std::ranges::copy(x < 16 && y < 16 ? corner : colour, std::back_inserter(row));
    unsigned char* first = row.data();
    jpeg_write_scanlines(&encoder, &first, 1);
  }
  jpeg_finish_compress(&encoder);
  jpeg_destroy_compress(&encoder);
  return {start, start + size};
}

std::string orange_jpeg() {
  return jpeg_of({255, 128, 0}, {0, 0, 0});
}

RC_GTEST_PROP(ImageFile, WhatIsWrittenReadsBack, (unsigned int seed)) {
  std::mt19937 random(seed);
  const auto up_to = [&](unsigned int most) { return static_cast<int>(1 + random() % most); };
  const Raster::Place size = {up_to(9), up_to(9), up_to(2) == 1 ? 1 : 12};
  Image image{std::vector<Raster>(2 * up_to(2) - 1, {size}), 8 * up_to(2)};
  const int white = (1 << image.bits) - 1;
  for (Raster& channel : image.channels)
    for (int k = 0; k < size[0] * size[1] * size[2]; ++k)
      channel.values.push_back(static_cast<float>(up_to(white)) / static_cast<float>(white));
  const TemporaryFolder folder;
  write_png(folder.path() / "a", image);
  const Image read = read_image(expand_image_folder(folder.path() / (size[2] > 1 ? "a" : "a.png")));
  RC_ASSERT(read.bits == image.bits && read.channels.size() == image.channels.size());
  for (std::size_t c = 0; c < image.channels.size(); ++c)
    RC_ASSERT(read.channels[c].size == size && read.channels[c].values == image.channels[c].values);
}

TEST(ImageFile, EveryKindOfPgmStartsAtTheTop) {
  for (const std::string& bytes :
       {"P2\r\n# a comment\r\n1 2\r\n4\r\n1\r\n4\r\n"s, "P5 1 2 40\n\x0a\x28"s,
        "P5 1 2 1024\n\x01\x00\x04\x00"s, "P3 1 2 1000 250 250 250 1000 1000 1000"s,
        "P6 1 2 4\n\1\1\1\4\4\4"s})
    EXPECT_THAT(image_of(bytes).grey().values,
                ElementsAre(FloatNear(1, 1e-6), FloatNear(0.25, 1e-6)));
}

TEST(ImageFile, AJpegKeepsItsColoursAlsoAsInksOrWithPadding) {
  std::string padded = orange_jpeg();
  padded.insert(padded.find("\xff\xdb"), 2, 0);
  for (const std::string& bytes :
       {orange_jpeg(), padded, jpeg_of({255, 128, 0, 255}, {0, 0, 0, 0})})
    for (const int c : {0, 1, 2})
      EXPECT_NEAR(image_of(bytes).channels.at(c).at({40, 10, 0}), 1 - c / 2.0, 0.02);
}

TEST(ImageFile, AJpegIsTurnedAsItsCameraSays) {
  // Where the first stored pixel is seen, by the table of the Exif standard: right, and up.
  const std::array<std::array<bool, 2>, 8> corners = {{{false, true},
                                                       {true, true},
                                                       {true, false},
                                                       {false, false},
                                                       {false, true},
                                                       {true, true},
                                                       {true, false},
                                                       {false, false}}};
  for (char code = 1; code <= 8; ++code) {
    const Raster grey = image_of(jpeg_of({255, 255, 255}, {0, 0, 0}, code)).grey();
    const auto [is_right, is_up] = corners[code - 1];
    EXPECT_EQ(grey.size[0], code <= 4 ? 64 : 32);
    EXPECT_LT(grey.at({is_right ? grey.size[0] - 1 : 0, is_up ? grey.size[1] - 1 : 0, 0}), 0.1)
        << +code;
  }
}

TEST(ImageFile, DamagedAndOversizedFilesAreRefused) {
  const std::string png = read_file(PROJECT_ROOT "/images/stack/slice-0.png");
  const auto error = [](const std::string& bytes) { return error_of([&] { image_of(bytes); }); };
  for (const std::string& whole : {png, orange_jpeg(), "P5 4 4 255\n0123456789abcdef"s})
    for (std::size_t size = 0; size + 2 < whole.size(); size += 7)
      EXPECT_NE(error(whole.substr(0, size)), "") << size;
  for (std::size_t place = 0; place < png.size(); place += 11) {
    std::string changed = png;
    changed[place] ^= 4;
    EXPECT_NE(error(changed), "") << place;
  }
  EXPECT_THAT(error("P5 100000 100000 255\n"), HasSubstr("there may be from 1 to 50000000"));
  EXPECT_THAT(error("GIF89a"), HasSubstr("no PNG, JPEG, PGM or PPM"));
  EXPECT_THAT(
      error_of([] {
        read_image({PROJECT_ROOT "/images/objects.png", PROJECT_ROOT "/images/shaded-dome.png"});
      }),
      HasSubstr("not that of the first slice"));
}

}  // namespace
}  // namespace isofront::testing
