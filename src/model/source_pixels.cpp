#include "model/source_pixels.h"

#include "image/decode.h"
#include "model/udim.h"

namespace diorama {

Diagnostics decode_source(const ImageSource& source, FileAccess& files, RowSink& sink) {
  const bool is_embedded = !source.encoded.empty();
  const bool is_tiled = !source.tiles.empty();
  const Bytes file = is_embedded || is_tiled ? Bytes() : read_image_file(files, source.file, source.named_at);
  try {
    if (is_tiled) {
      sink.put_image(decode_udim_atlas(source, files));
    } else {
      decode_image(view(is_embedded ? source.encoded : file),
                   is_embedded ? source.named_at : Location{.file = source.file.string()}, sink);
    }
    return {};
  } catch (const Error& error) {
    return error.diagnostics();
  }
}

}  // namespace diorama
