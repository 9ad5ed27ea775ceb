#include "image/exr_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "image/codecs.h"
#include "image/exr_dwa.h"

namespace diorama {
namespace {

int64_t read_exr_bytes(exr_const_context_t /*context*/, void* file, void* target, uint64_t size,
                       uint64_t offset, exr_stream_error_func_ptr_t /*report*/) {
  const std::string_view bytes = *static_cast<const std::string_view*>(file);
  return offset < bytes.size() ? static_cast<int64_t>(bytes.copy(static_cast<char*>(target), size, offset))
                               : 0;
}

size_t uncompressed_size(const ExrChunk& chunk, const ExrPart& part) {
  size_t size = 0;
  for (const ExrChannel& channel : part.channels)
    size += channel.sample_size() * chunk.columns(channel) * chunk.rows(channel);
  return size;
}

// The library takes a method that it does not know for another, and then finds the data damaged.
void refuse_newer_compression(std::string_view bytes, const Location& where) {
  using namespace std::string_view_literals;
  constexpr std::string_view kAttribute = "compression\0compression\0\1\0\0\0"sv;  // its name, type and size
  const size_t at = bytes.find(kAttribute);
  if (at == std::string_view::npos || at + kAttribute.size() == bytes.size()) return;
  if (const int method = static_cast<uint8_t>(bytes[at + kAttribute.size()]); method > EXR_COMPRESSION_DWAB) {
    fail_input(where, fmt::format("OpenEXR's compression number {} (HTJ2K or later) is not supported; save "
                                  "the image with ZIP or PIZ",
                                  method));
  }
}

}  // namespace

ExrFile::ExrFile(std::string_view bytes, const Location& where)
    : exr_(ExrLibrary::load(where)), bytes_(bytes), where_(where) {
  refuse_newer_compression(bytes, where);
  exr_context_initializer_t settings = EXR_DEFAULT_CONTEXT_INITIALIZER;
  settings.user_data = &bytes_;
  settings.read_fn = read_exr_bytes;
  settings.size_fn = [](exr_const_context_t, void* file) {
    return static_cast<int64_t>(static_cast<const std::string_view*>(file)->size());
  };
  settings.error_handler_fn = [](exr_const_context_t, exr_result_t, const char*) {};  // or it would print
  check(exr_.start_read(&context_, "image", &settings));
}

void ExrFile::fail_damaged(std::string_view detail) const {
  fail_input(where_, fmt::format("the OpenEXR image is damaged or cut off ({})", detail));
}

void ExrFile::check(exr_result_t result) const {
  if (result != EXR_ERR_SUCCESS) fail_damaged(exr_.get_default_error_message(result));
}

std::vector<ExrPart> ExrFile::flat_parts() const {
  int count = 0;
  check(exr_.get_count(context_, &count));
  std::vector<ExrPart> parts;
  for (int index = 0; index < count; ++index) {
    exr_storage_t storage{};
    check(exr_.get_storage(context_, index, &storage));
    if (storage != EXR_STORAGE_SCANLINE && storage != EXR_STORAGE_TILED) continue;
    exr_attr_box2i_t window{};
    check(exr_.get_data_window(context_, index, &window));
    ExrPart& part = parts.emplace_back(ExrPart{.index = index,
                                               .width = int64_t{window.max.x} - window.min.x + 1,
                                               .height = int64_t{window.max.y} - window.min.y + 1});
    if (const char* name = nullptr;
        exr_.get_name(context_, index, &name) == EXR_ERR_SUCCESS && name != nullptr)
      part.name = name;
    if (exr_attr_chromaticities_t xy{};
        exr_.attr_get_chromaticities(context_, index, "chromaticities", &xy) == EXR_ERR_SUCCESS) {
      part.chromaticities = {glm::dvec2(float{xy.red_x}, float{xy.red_y}),
                             {float{xy.green_x}, float{xy.green_y}},
                             {float{xy.blue_x}, float{xy.blue_y}},
                             {float{xy.white_x}, float{xy.white_y}}};
    }
    const exr_attr_chlist_t* list = nullptr;
    check(exr_.get_channels(context_, index, &list));
    for (const exr_attr_chlist_entry_t& entry : std::span(list->entries, list->num_channels)) {
      if (std::min(entry.x_sampling, entry.y_sampling) < 1) fail_damaged("a channel has no samples");
      part.channels.push_back({{entry.name.str, static_cast<size_t>(entry.name.length)},
                               static_cast<ExrType>(entry.pixel_type),
                               entry.p_linear != 0,
                               entry.x_sampling,
                               entry.y_sampling});
    }
  }
  return parts;
}

std::vector<ExrFile::StoredChunk> ExrFile::chunks(const ExrPart& part) const {
  exr_storage_t storage{};
  exr_attr_box2i_t window{};
  check(exr_.get_storage(context_, part.index, &storage));
  check(exr_.get_data_window(context_, part.index, &window));
  const bool is_tiled = storage == EXR_STORAGE_TILED;
  auto width = static_cast<int32_t>(part.width);
  int32_t height = 0;
  check(is_tiled ? exr_.get_tile_sizes(context_, part.index, 0, 0, &width, &height)
                 : exr_.get_scanlines_per_chunk(context_, part.index, &height));
  if (std::min(width, height) < 1) fail_damaged("its tiles have no size");
  const int64_t across = (part.width + width - 1) / width;
  const int64_t down = (part.height + height - 1) / height;
  if (across * down * sizeof(uint64_t) > bytes_.size())
    fail_cut_off_image(where_);  // no room for their offsets

  std::vector<StoredChunk> chunks;
  for (int y = 0; y < down; ++y) {
    for (int x = 0; x < across; ++x) {
      auto& [chunk, info] = chunks.emplace_back(StoredChunk{{x * width, y * height}, {}});
      chunk.width = std::min<int64_t>(width, part.width - chunk.left);
      chunk.height = std::min<int64_t>(height, part.height - chunk.top);
      check(is_tiled ? exr_.read_tile_chunk_info(context_, part.index, x, y, 0, 0, &info)
                     : exr_.read_scanline_chunk_info(context_, part.index, window.min.y + chunk.top, &info));
      // Version 3.1.13 miscounts the rows of a subsampled channel above row 0.
      if (!is_tiled) info.start_y = chunk.top;
      info.unpacked_size = uncompressed_size(chunk, part);
      if (info.data_offset > bytes_.size() || info.packed_size > bytes_.size() - info.data_offset)
        fail_cut_off_image(where_);
    }
  }
  return chunks;
}

Bytes ExrFile::decompress(const ExrPart& part, const exr_chunk_info_t& info) const {
  exr_decode_pipeline_t pipeline{};
  const auto destroy = [&](exr_decode_pipeline_t* used) { exr_.decoding_destroy(context_, used); };
  check(exr_.decoding_initialize(context_, part.index, &info, &pipeline));
  const std::unique_ptr<exr_decode_pipeline_t, decltype(destroy)> owner(&pipeline, destroy);
  check(exr_.decoding_choose_default_routines(context_, part.index, &pipeline));
  pipeline.unpack_and_convert_fn = [](exr_decode_pipeline_t*) -> exr_result_t { return EXR_ERR_SUCCESS; };
  check(exr_.decoding_run(context_, part.index, &pipeline));
  return to_bytes({static_cast<const char*>(pipeline.unpacked_buffer), info.unpacked_size});
}

Bytes ExrFile::samples(const ExrPart& part, const StoredChunk& stored) const {
  const auto& [chunk, info] = stored;
  const std::string_view packed = bytes_.substr(info.data_offset, info.packed_size);
  if (packed.size() == info.unpacked_size)
    return to_bytes(packed);  // compression would not have made it smaller
  if (info.compression == EXR_COMPRESSION_DWAA || info.compression == EXR_COMPRESSION_DWAB) {
    try {
      return decompress_dwa(packed, chunk, part.channels);
    } catch (const DamagedExrChunk&) {
      fail_damaged("its DWA data does not decode");
    }
  }
  if (info.compression == EXR_COMPRESSION_NONE || packed.empty())
    fail_damaged("a block of pixels has the wrong size");
  return decompress(part, info);
}

}  // namespace diorama
