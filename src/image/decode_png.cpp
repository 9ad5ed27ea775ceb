// PNG files of the usual kinds, streamed: ISA-L inflates a batch of rows while the batch before is
// unfiltered.

#include <isa-l/igzip_lib.h>
#include <tbb/parallel_pipeline.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "base/binary.h"
#include "base/parallel.h"
#include "image/codecs.h"
#include "image/png_chunks.h"

namespace diorama {
namespace {

using imaging::kRowMargin;

struct PngFile {
  int width = 0;
  int height = 0;
  int channels = 0;
  int sample_bytes = 0;
  bool is_indexed = false;
  std::vector<Rgba8> palette{};
  std::vector<std::string_view> stream{};  // the IDAT chunks

  size_t stride() const { return 1 + size_t{1} * width * channels * sample_bytes; }
};

bool read_png_header(std::string_view data, size_t file_size, PngFile& file) {
  constexpr std::array<int, 7> kChannels{1, 0, 3, 1, 2, 0, 4};  // by colour type
  constexpr std::string_view kUsualMethods{"\0\0\0", 3};        // of compression, filtering and interlacing
  if (data.size() != 13 || !data.ends_with(kUsualMethods)) return false;
  const auto depth = static_cast<uint8_t>(data[8]);
  const auto type = static_cast<uint8_t>(data[9]);
  if (type >= kChannels.size() || kChannels[type] == 0) return false;
  const ImageSize size{load_big_endian<uint32_t>(data.data()), load_big_endian<uint32_t>(&data[4])};
  if (!is_plausible_size(size, file_size)) return false;
  file = {.width = static_cast<int>(size.width),
          .height = static_cast<int>(size.height),
          .channels = kChannels[type],
          .sample_bytes = depth / 8,
          .is_indexed = png::ColorType{data[9]} == png::ColorType::indexed};
  return depth == 8 || (depth == 16 && !file.is_indexed);
}

bool read_png_chunk(std::string_view tag, std::string_view data, PngFile& file) {
  if (tag == "IDAT") {
    file.stream.push_back(data);
    return !file.is_indexed || !file.palette.empty();
  }
  if (tag == "PLTE") {
    if (!file.palette.empty() || data.size() % 3 != 0 || data.size() / 3 > 256) return false;
    file.palette.resize(data.size() / 3, {0, 0, 0, 255});
    for (size_t i = 0; i < file.palette.size(); ++i) std::memcpy(&file.palette[i], &data[3 * i], 3);
    return true;
  }
  if (tag == "tRNS") {
    if (!file.is_indexed || !file.stream.empty() || data.empty() || data.size() > file.palette.size())
      return false;
    for (size_t i = 0; i < data.size(); ++i) file.palette[i].a = data[i];
    return true;
  }
  constexpr int kAncillary = 32;
  return (tag[0] & kAncillary) != 0;
}

// Like stb_image, it checks no checksums.
std::optional<PngFile> parse_png(std::string_view bytes) {
  constexpr size_t kFraming = 12;  // a chunk's length, tag and CRC
  if (!bytes.starts_with(png::kSignature)) return std::nullopt;
  PngFile file;
  for (std::string_view rest = bytes.substr(png::kSignature.size()); rest.size() >= kFraming;) {
    const size_t length = load_big_endian<uint32_t>(rest.data());
    if (length > rest.size() - kFraming) break;
    const std::string_view tag = rest.substr(4, 4);
    const std::string_view data = rest.substr(8, length);
    if (file.width == 0) {
      if (tag != "IHDR" || !read_png_header(data, bytes.size(), file)) break;
    } else if (tag == "IEND") {
      file.palette.resize(256, {0, 0, 0, 255});
      return file;
    } else if (!read_png_chunk(tag, data, file)) {
      break;
    }
    rest.remove_prefix(kFraming + length);
  }
  return std::nullopt;
}

// Inflates a zlib stream that lies in pieces.
class PieceInflater {
 public:
  explicit PieceInflater(std::span<const std::string_view> pieces) : pieces_(pieces) {
    isal_inflate_init(state_.get());
  }

  bool skip_header() {
    std::array<int, 2> header{};
    for (int& byte : header) {
      if (!has_input()) return false;
      byte = *state_->next_in++;
      --state_->avail_in;
    }
    constexpr int kDeflate = 8;
    constexpr int kHasDictionary = 32;
    return header[0] % 16 == kDeflate && (header[0] * 256 + header[1]) % 31 == 0 &&
           (header[1] & kHasDictionary) == 0;
  }

  // Whether the stream held so many more bytes, and had no fault.
  bool read(uint8_t* target, size_t size) {
    state_->next_out = target;
    state_->avail_out = size;
    while (state_->avail_out > 0 && state_->block_state != ISAL_BLOCK_FINISH && !is_faulty_) {
      const bool is_starved = !has_input();
      const uint32_t room = state_->avail_out;
      is_faulty_ = isal_inflate(state_.get()) != ISAL_DECOMP_OK ||
                   (is_starved && state_->avail_out == room && state_->block_state != ISAL_BLOCK_FINISH);
    }
    return state_->avail_out == 0 && !is_faulty_;
  }

  // Whether the stream ends here, with room for its checksum.
  bool ends() {
    if (uint8_t more = 0; read(&more, 1) || is_faulty_) return false;
    size_t left = state_->avail_in + state_->read_in_length / 8;
    for (const std::string_view piece : pieces_) left += piece.size();
    return left >= 4;
  }

 private:
  bool has_input() {
    for (; state_->avail_in == 0 && !pieces_.empty(); pieces_ = pieces_.subspan(1)) {
      state_->next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(pieces_.front().data()));
      state_->avail_in = pieces_.front().size();
    }
    return state_->avail_in > 0;
  }

  std::span<const std::string_view> pieces_;
  std::unique_ptr<inflate_state> state_ = std::make_unique<inflate_state>();
  bool is_faulty_ = false;
};

// Takes the image's filtered rows from the top, and gives pixels to the sink.
class Unfilterer {
 public:
  Unfilterer(const PngFile& file, const imaging::Kernels& kernels, RowSink& sink)
      : file_(file),
        kernels_(kernels),
        sink_(sink),
        pitch_(file.width + 2 * kMarginTexels),
        texels_(pitch_ * kernels.band_rows, 0),
        colors_(file.is_indexed ? file.width : 0) {}

  // There is room for a whole band at `rows`, even if the image ends sooner.
  void add_band(uint8_t* rows, int top) {
    const int count = std::min(kernels_.band_rows, file_.height - top);
    if (file_.sample_bytes == 2) {
      for (int row = 0; row < count; ++row) keep_high_bytes(rows + row * file_.stride() + 1);
    }
    kernels_.unfilter({rows, file_.stride(), file_.width, file_.channels, &texels_[kMarginTexels], pitch_});
    for (int row = 0; row < count; ++row) put_row(top + row, &texels_[kMarginTexels + row * pitch_]);
  }

 private:
  static constexpr size_t kMarginTexels = kRowMargin / sizeof(uint32_t);

  // Filters work on bytes, so the high ones do not depend on the low ones.
  void keep_high_bytes(uint8_t* samples) const {
    const size_t count = size_t{1} * file_.width * file_.channels;
    for (size_t i = 0; i < count; ++i) samples[i] = samples[2 * i];
  }

  void put_row(int y, const uint32_t* texels) {
    if (!file_.is_indexed) return sink_.put_row(y, texels);
    std::transform(texels, texels + file_.width, colors_.begin(),
                   [palette = file_.palette.data()](uint32_t texel) { return palette[texel & 255]; });
    sink_.put_row(y, colors_.data());
  }

  const PngFile& file_;
  const imaging::Kernels& kernels_;
  RowSink& sink_;
  size_t pitch_;
  Buffer<uint32_t> texels_;
  Buffer<Rgba8> colors_;
};

bool has_known_filters(const uint8_t* rows, size_t stride, int count) {
  constexpr int kLastFilter = 4;
  for (int row = 0; row < count; ++row) {
    if (rows[row * stride] > kLastFilter) return false;
  }
  return true;
}

}  // namespace

bool try_decode_png(std::string_view bytes, const imaging::Kernels& kernels, RowSink& sink) {
  constexpr size_t kBatchBytes = size_t{128} << 10;  // ISA-L copies its 32 KB window for each
  constexpr int kBatchesAtOnce = 3;
  const std::optional<PngFile> parsed = kernels.unfilter != nullptr ? parse_png(bytes) : std::nullopt;
  if (!parsed) return false;
  const PngFile& file = *parsed;
  PieceInflater inflater(file.stream);
  if (!inflater.skip_header()) return false;
  sink.start(file.width, file.height, file.channels % 2 == 1 && !file.is_indexed);
  Unfilterer unfilterer(file, kernels, sink);

  const size_t stride = file.stride();
  const int wanted_rows = static_cast<int>(std::min<size_t>(kBatchBytes / stride + 1, file.height));
  const int batch_rows = (wanted_rows + kernels.band_rows - 1) / kernels.band_rows * kernels.band_rows;
  const size_t batch_bytes = batch_rows * stride + 2 * kRowMargin;
  Buffer<uint8_t> batches(kBatchesAtOnce * batch_bytes);
  const auto batch_at = [&](int top) {
    return &batches[top / batch_rows % kBatchesAtOnce * batch_bytes + kRowMargin];
  };

  int inflated = 0;
  const auto inflate_batch = [&](tbb::flow_control& flow) {
    const int top = inflated;
    const int count = std::min(batch_rows, file.height - top);
    if (count > 0 && inflater.read(batch_at(top), count * stride) &&
        has_known_filters(batch_at(top), stride, count)) {
      inflated += count;
    } else {
      flow.stop();
    }
    return top;
  };
  const auto unfilter_batch = [&](int top) {
    for (int row = 0; row < std::min(batch_rows, file.height - top); row += kernels.band_rows)
      unfilterer.add_band(batch_at(top) + row * stride, top + row);
  };
  constexpr tbb::filter_mode kInOrder = tbb::filter_mode::serial_in_order;
  run_to_end([&] {
    tbb::parallel_pipeline(kBatchesAtOnce, tbb::make_filter<void, int>(kInOrder, inflate_batch) &
                                               tbb::make_filter<int, void>(kInOrder, unfilter_batch));
  });
  return inflated == file.height && inflater.ends();
}

}  // namespace diorama
