#include "image_support.h"

#include <rapidcheck/gtest.h>
#include <turbojpeg.h>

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

std::string orange_jpeg() {
  std::vector<unsigned char> pixels;
  for (int k = 0; k < 64 * 64; ++k)
    pixels.insert(pixels.end(), {255, 128, 0});
  std::string bytes(tjBufSize(64, 64, TJSAMP_420), 0);
  auto* start = reinterpret_cast<unsigned char*>(bytes.data());
  unsigned long size = bytes.size();
  const std::unique_ptr<void, int (*)(tjhandle)> encoder(tjInitCompress(), tjDestroy);
  tjCompress2(encoder.get(), pixels.data(), 64, 0, 64, TJPF_RGB, &start, &size, TJSAMP_420, 95,
              TJFLAG_NOREALLOC);
  return bytes.substr(0, size);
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

TEST(ImageFile, AJpegKeepsItsColours) {
  const Image image = image_of(orange_jpeg());
  for (const int c : {0, 1, 2})
    EXPECT_NEAR(image.channels.at(c).at({30, 30, 0}), 1 - c / 2.0, 0.02);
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
