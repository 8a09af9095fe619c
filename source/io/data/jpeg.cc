#include "io/data/pixels.h"

#include <cstdio>
// libjpeg needs <cstdio> first, and then its headers in this order.
#include <jpeglib.h>
// Keep apart.
#include <jerror.h>
#include <libexif/exif-data.h>

namespace isofront {
namespace {

[[noreturn]] void throw_jpeg_error(j_common_ptr decoder) {
  std::array<char, JMSG_LENGTH_MAX> cause{};
  decoder->err->format_message(decoder, cause.data());
  throw InputError(message("the JPEG data is damaged or of a rare kind: ", cause.data()));
}

/// libjpeg also warns of harmless faults of cameras. After these here, it makes pixels up.
void refuse_lost_pixels(j_common_ptr decoder, int /*level*/) {
  const int code = decoder->err->msg_code;
  if (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_ARITH_BAD_CODE ||
      code == JWRN_MUST_RESYNC || code == JWRN_JPEG_EOF)
    throw_jpeg_error(decoder);
}

void limit_scans(j_common_ptr decoder) {
  constexpr int most_scans = 500;
  if (reinterpret_cast<j_decompress_ptr>(decoder)->input_scan_number > most_scans)
    throw InputError(message("a JPEG file may have at most ", most_scans, " scans"));
}

/// From 1 to 8, as Exif numbers them.
int orientation_of(const jpeg_decompress_struct& decoder) {
  for (jpeg_saved_marker_ptr marker = decoder.marker_list; marker != nullptr;
       marker = marker->next) {
    const std::unique_ptr<ExifData, void (*)(ExifData*)> exif(
        exif_data_new_from_data(marker->data, marker->data_length), exif_data_unref);
    if (const ExifEntry* const entry =
            exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
        entry != nullptr && entry->size >= 2)
      if (const int code = exif_get_short(entry->data, exif_data_get_byte_order(exif.get()));
          code >= 1 && code <= 8)
        return code;
  }
  return 1;
}

}  // namespace

Pixels decode_jpeg(std::string_view data) {
  jpeg_error_mgr errors{};
  jpeg_decompress_struct decoder{};
  decoder.err = jpeg_std_error(&errors);
  errors.error_exit = throw_jpeg_error;
  errors.emit_message = refuse_lost_pixels;
  jpeg_create_decompress(&decoder);
  const std::unique_ptr<jpeg_decompress_struct, void (*)(j_decompress_ptr)> guard(
      &decoder, jpeg_destroy_decompress);
  jpeg_progress_mgr progress{};
  progress.progress_monitor = limit_scans;
  decoder.progress = &progress;
  jpeg_mem_src(&decoder, reinterpret_cast<const unsigned char*>(data.data()), data.size());
  jpeg_save_markers(&decoder, JPEG_APP0 + 1, 0xffff);
  jpeg_read_header(&decoder, TRUE);

  const int orientation = orientation_of(decoder);
  const bool is_transposed = orientation > 4;
  const bool flips_columns = orientation == 2 || orientation == 3 || orientation >= 7;
  const bool flips_rows =
      orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  const std::size_t width = decoder.image_width;
  const std::size_t height = decoder.image_height;
  Pixels pixels(is_transposed ? height : width, is_transposed ? width : height,
                decoder.num_components == 1 ? 1 : 3, 255);
  pixels.bytes.resize(pixels.row_bytes() * pixels.height);
  jpeg_start_decompress(&decoder);
  const std::size_t n = decoder.output_components;
  std::vector<unsigned char> line(n * width);
  for (std::size_t row = 0; row < height; ++row) {
    unsigned char* start = line.data();
    jpeg_read_scanlines(&decoder, &start, 1);
    for (std::size_t column = 0; column < width; ++column) {
      const std::size_t x = flips_columns ? width - 1 - column : column;
      const std::size_t y = flips_rows ? height - 1 - row : row;
      const std::size_t place = is_transposed ? x * height + y : y * width + x;
      // Four channels are the inks C, M, Y and K, each stored as the light that it leaves.
      const int light = n == 4 ? line[n * column + 3] : 255;
      for (std::size_t c = 0; c < pixels.channels; ++c)
        pixels.bytes[place * pixels.channels + c] = (line[n * column + c] * light + 127) / 255;
    }
  }
  return pixels;
}

}  // namespace isofront
