// Making a mipmapped texture in place, from a decoder's rows.
#pragma once

#include <atomic>
#include <vector>

#include "image/row_sink.h"
#include "image/texture.h"

namespace diorama {

constexpr int kSpareTexels = 3;  // see Texture::texels

enum class AlphaRole {
  data,
  coverage,  // the colour of clear texels is kept out of the smaller levels
  unread,    // black rows, which most of an emissive map has, take no memory; the texels' alpha is undefined
};

class TextureBuilder final : public RowSink {
 public:
  TextureBuilder(Encoding encoding, AlphaRole alpha) : encoding_(encoding), alpha_(alpha) {}

  void start(int width, int height, bool is_opaque) override;
  void put_row(int y, const void* pixels) override;

  // After the last row. See image/stray_alpha.h.
  bool remove_stray_alpha();

  // Adds every mipmap level.
  Texture finish();

 private:
  struct Row {
    uint8_t least_alpha = 255;
    uint8_t most_alpha = 255;
    bool is_stored = true;
  };

  bool has_alpha() const;
  void add_level_after(int level);

  Encoding encoding_;
  AlphaRole alpha_;
  bool is_opaque_ = false;
  Texture texture_;
  std::vector<Row> rows_;  // of the latest level
  std::atomic<int> stored_rows_ = 0;
};

}  // namespace diorama
