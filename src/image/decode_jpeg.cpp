// JPEG files of the usual kinds: stb_image reads markers and Huffman codes, and our kernels do the rest.

#include <algorithm>
#include <climits>
#include <memory>
#include <new>

#include "image/codecs.h"
#include "image/texel_rows.h"

namespace diorama {
namespace {

using imaging::kRowMargin;

// stb_image's planes are read in place, so each block has the margins that kernels need. It is zeroed,
// as a damaged scan may leave part of a plane unwritten.
void* allocate_with_margins(size_t bytes) noexcept {
  try {
    bytes += 2 * kRowMargin;
    return static_cast<char*>(std::memset(allocate_block(bytes), 0, bytes)) + kRowMargin;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void free_with_margins(void* block) noexcept {
  if (block != nullptr) free_block(static_cast<char*>(block) - kRowMargin);
}

}  // namespace
}  // namespace diorama

#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_STATIC
#define STBI_ONLY_JPEG
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_NO_SIMD
#define STBI_MALLOC(bytes) diorama::allocate_with_margins(bytes)
#define STBI_FREE(block) diorama::free_with_margins(block)
#define STBI_REALLOC(block, bytes) nullptr  // the JPEG reader grows no block
#include <stb/stb_image.h>

namespace diorama {
namespace {

// stb_image's decoder, taken as far as one plane of samples for each component.
class JpegPlanes {
 public:
  JpegPlanes(std::string_view bytes, const imaging::Kernels& kernels) : bytes_(bytes), kernels_(kernels) {
    jpeg_->s = &source_;
    stbi__setup_jpeg(jpeg_.get());
    jpeg_->idct_block_kernel = kernels.inverse_dct;
  }
  JpegPlanes(const JpegPlanes&) = delete;
  JpegPlanes& operator=(const JpegPlanes&) = delete;
  ~JpegPlanes() { stbi__free_jpeg_components(jpeg_.get(), 4, 0); }

  // It succeeds only on reading the end marker, so no file that is cut off passes.
  bool decode() {
    rewind();
    if (stbi__decode_jpeg_header(jpeg_.get(), STBI__SCAN_header) == 0 || !is_usual()) return false;
    rewind();
    // A later marker may change the colour model.
    if (stbi__decode_jpeg_image(jpeg_.get()) == 0 || !is_usual() || !has_tables()) return false;
    for (auto& plane : jpeg_->img_comp) free_with_margins(std::exchange(plane.raw_coeff, nullptr));
    return true;
  }

  int width() const { return static_cast<int>(source_.img_x); }
  int height() const { return static_cast<int>(source_.img_y); }

  void put_rows(int first, int end, RowSink& sink) const {
    Buffer<uint8_t> blue(width() + kRowMargin, 128);  // as they stay in a grey image
    Buffer<uint8_t> red = blue;
    Buffer<uint32_t> texels(width() + kRowMargin);
    const bool is_grey = source_.img_n == 1;
    for (int y = first; y < end; ++y) {
      kernels_.ycbcr_to_rgba(row_of(0, y), is_grey ? blue.data() : chroma_row(1, y, blue.data()),
                             is_grey ? red.data() : chroma_row(2, y, red.data()), width(), texels.data());
      sink.put_row(y, texels.data());
    }
  }

 private:
  void rewind() {
    stbi__start_mem(&source_, reinterpret_cast<const stbi_uc*>(bytes_.data()),
                    static_cast<int>(bytes_.size()));
  }

  // Grey, or YCbCr with chroma at full or half size each way.
  bool is_usual() const {
    if (!is_plausible_size({width(), height()}, bytes_.size())) return false;
    if (source_.img_n == 1) return true;
    const bool is_rgb = jpeg_->rgb == 3 || (jpeg_->app14_color_transform == 0 && jpeg_->jfif == 0);
    const auto* planes = jpeg_->img_comp;
    const auto fits = [&](const auto& chroma) {
      return (planes[0].h == chroma.h || planes[0].h == 2 * chroma.h) &&
             (planes[0].v == chroma.v || planes[0].v == 2 * chroma.v);
    };
    return source_.img_n == 3 && !is_rgb && fits(planes[1]) && fits(planes[2]);
  }

  // stb_image does not check that the file defines those that it names.
  bool has_tables() const {
    const auto is_defined = [](const stbi__huffman& table) { return table.size[0] != 0; };
    return std::all_of(jpeg_->img_comp, jpeg_->img_comp + source_.img_n, [&](const auto& plane) {
      return is_defined(jpeg_->huff_dc[plane.hd]) && is_defined(jpeg_->huff_ac[plane.ha]) &&
             jpeg_->dequant[plane.tq][0] != 0;
    });
  }

  uint8_t* row_of(int component, int y) const {
    const auto& plane = jpeg_->img_comp[component];
    return plane.data + ptrdiff_t{1} * std::clamp(y, 0, plane.y - 1) * plane.w2;
  }

  // At full size, in `spare` if it has to be made.
  const uint8_t* chroma_row(int component, int y, uint8_t* spare) const {
    const auto& plane = jpeg_->img_comp[component];
    const bool is_narrow = plane.h < jpeg_->img_h_max;
    if (plane.v == jpeg_->img_v_max) {
      uint8_t* own = row_of(component, y);
      return is_narrow ? stbi__resample_row_h_2(spare, own, own, plane.x, 2) : own;
    }
    uint8_t* nearer = row_of(component, y / 2);
    uint8_t* farther = row_of(component, y / 2 + (y % 2 == 0 ? -1 : 1));
    if (!is_narrow) return stbi__resample_row_v_2(spare, nearer, farther, plane.x, 1);
    kernels_.double_chroma(nearer, farther, plane.x, spare);
    return spare;
  }

  std::string_view bytes_;
  const imaging::Kernels& kernels_;
  stbi__context source_{};
  std::unique_ptr<stbi__jpeg> jpeg_ = std::make_unique<stbi__jpeg>();
};

}  // namespace

bool try_decode_jpeg(std::string_view bytes, const imaging::Kernels& kernels, RowSink& sink) {
  constexpr int kPixelsInTask = 1 << 19;  // they fill a huge page
  if (kernels.inverse_dct == nullptr || !bytes.starts_with("\xFF\xD8") || bytes.size() > INT_MAX)
    return false;
  JpegPlanes planes(bytes, kernels);
  if (!planes.decode()) return false;
  sink.start(planes.width(), planes.height(), true);
  for_row_runs({planes.width(), planes.height()}, kPixelsInTask,
               [&](int first, int end) { planes.put_rows(first, end, sink); });
  return true;
}

}  // namespace diorama
