#include "formats/gltf/gltf_document.h"

#include "base/binary.h"
#include "base/text.h"
#include "formats/gltf/gltf_buffers.h"
#include "formats/gltf/gltf_extensions.h"
#include "formats/gltf/gltf_json.h"

namespace diorama {
namespace {

struct Chunks {
  std::string_view json, binary;
};

Chunks split_glb(std::string_view bytes, const GltfDocument& document) {
  constexpr size_t kHeaderSize = 12;
  constexpr size_t kChunkHeaderSize = 8;
  if (bytes.size() < kHeaderSize) document.fail("", "the file is cut off: it ends inside the GLB header");
  if (const auto version = load<uint32_t>(&bytes[4]); version != 2) {
    document.fail("", fmt::format("GLB version {} is not supported; export it as glTF 2.0", version));
  }
  const auto length = load<uint32_t>(&bytes[8]);
  if (length > bytes.size()) {
    document.fail("", fmt::format("the file is cut off: its header counts {} bytes, and it has {}", length,
                                  bytes.size()));
  }
  Chunks chunks;
  for (size_t at = kHeaderSize; at + kChunkHeaderSize <= length;) {
    const size_t size = load<uint32_t>(&bytes[at]);
    const std::string_view type = bytes.substr(at + 4, 4);
    at += kChunkHeaderSize;
    if (size > bytes.size() - at) document.fail("", "a GLB chunk runs past the end of the file");
    if (type == "JSON" && chunks.json.empty()) chunks.json = bytes.substr(at, size);
    if (type.starts_with("BIN") && chunks.binary.empty()) chunks.binary = bytes.substr(at, size);
    at += size;
  }
  if (chunks.json.empty()) document.fail("", "the GLB file has no JSON chunk");
  return chunks;
}

}  // namespace

GltfDocument read_gltf_document(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  GltfDocument document;
  document.file = file.string();
  Chunks chunks;
  if (view(bytes).starts_with("glTF")) {
    chunks = split_glb(view(document.storage.emplace_back(std::move(bytes))), document);
    bytes = to_bytes(chunks.json);
  }
  std::vector<GltfBuffer> buffers =
      parse_gltf_json(view(decode_text(std::move(bytes))), document, context.warnings);
  check_extensions(document, context.warnings);
  read_buffer_views(document, std::move(buffers), chunks.binary, context);
  return document;
}

}  // namespace diorama
