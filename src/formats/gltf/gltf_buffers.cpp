#include "formats/gltf/gltf_buffers.h"

#include <map>

#include "base/text.h"
#include "formats/gltf/data_uri.h"
#include "formats/gltf/gltf_compression.h"

namespace diorama {
namespace {

// Reads each buffer when it is first needed: one that stands in for compressed data never is.
class BufferReader {
 public:
  BufferReader(GltfDocument& document, std::vector<GltfBuffer> buffers, std::string_view binary_chunk,
               LoadContext& context)
      : document_(document),
        buffers_(std::move(buffers)),
        loaded_(buffers_.size()),
        binary_chunk_(binary_chunk),
        context_(context) {}

  std::string_view slice(int buffer, uint64_t offset, uint64_t length, const std::string& key) {
    const GltfBuffer& stated = document_.item(buffers_, buffer, "buffer", key);
    if (loaded_[buffer].empty()) loaded_[buffer] = read(stated, buffer);
    const std::string_view bytes = loaded_[buffer];
    if (offset > bytes.size() || length > bytes.size() - offset) {
      document_.fail(
          key, fmt::format("it runs past the end of buffer {}, which has {} bytes", buffer, bytes.size()));
    }
    return bytes.substr(offset, length);
  }

 private:
  std::string_view read(const GltfBuffer& buffer, int index) {
    const Location where = document_.at(fmt::format("buffers.{}", index));
    if (buffer.uri.empty() && (index > 0 || binary_chunk_.empty())) fail_input(where, "it has no uri");
    const std::string_view bytes = buffer.uri.empty() ? binary_chunk_ : read_uri(buffer.uri, where);
    if (bytes.size() < buffer.length) {
      fail_input(where, fmt::format("its data is cut off: byteLength is {}, and there are {} bytes",
                                    buffer.length, bytes.size()));
    }
    return bytes;
  }

  std::string_view read_uri(const std::string& uri, const Location& where) {
    if (std::optional<Bytes> data = decode_data_uri(uri, where))
      return view(document_.storage.emplace_back(std::move(*data)));
    const auto file =
        context_.files.find(std::filesystem::path(where.file).parent_path(), uri, where, context_.warnings);
    if (!file) fail_input(where, fmt::format("the file {} was not found", in_quotes(uri)));
    std::string_view& bytes = by_file_[*file];
    if (bytes.empty()) bytes = view(document_.storage.emplace_back(context_.files.read(*file, where)));
    return bytes;
  }

  GltfDocument& document_;
  std::vector<GltfBuffer> buffers_;
  std::vector<std::string_view> loaded_;
  std::map<std::filesystem::path, std::string_view> by_file_;
  std::string_view binary_chunk_;
  LoadContext& context_;
};

}  // namespace

void read_buffer_views(GltfDocument& document, std::vector<GltfBuffer> stated_buffers,
                       std::string_view binary_chunk, LoadContext& context) {
  BufferReader buffers(document, std::move(stated_buffers), binary_chunk, context);
  for (const tinygltf::BufferView& stated : document.json.bufferViews) {
    const std::string key = fmt::format("bufferViews.{}", document.views.size());
    const tinygltf::Value& meshopt = extension(stated.extensions, "EXT_meshopt_compression");
    if (!meshopt.IsObject()) {
      document.views.push_back(buffers.slice(stated.buffer, stated.byteOffset, stated.byteLength, key));
      continue;
    }
    const std::string_view packed =
        buffers.slice(index_or(member(meshopt, "buffer"), -1), index_or(member(meshopt, "byteOffset"), 0),
                      index_or(member(meshopt, "byteLength"), 0), key);
    document.views.push_back(
        view(document.storage.emplace_back(decode_meshopt(packed, meshopt, document.at(key)))));
  }
}

}  // namespace diorama
