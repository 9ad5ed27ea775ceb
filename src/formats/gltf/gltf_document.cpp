#include "formats/gltf/gltf_document.h"

#include <algorithm>
#include <array>

#include "base/binary.h"
#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/gltf/gltf_compression.h"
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

void read_views(GltfDocument& document, BufferReader buffers) {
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

// tinygltf's own stops without a word at the first character that is not a digit.
Bytes decode_base64(std::string_view text, const Location& where) {
  static constexpr std::array<int8_t, 256> kValues = [] {
    constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<int8_t, 256> values{};
    values.fill(-1);
    for (size_t i = 0; i < kDigits.size(); ++i) values[kDigits[i]] = static_cast<int8_t>(i);
    return values;
  }();
  Bytes bytes(text.size() * 3 / 4);
  size_t size = 0;
  uint32_t bits = 0;
  int bit_count = 0;
  for (const char c : text) {
    const int8_t value = kValues[static_cast<uint8_t>(c)];
    if (value < 0 && (c == '=' || is_blank(c))) continue;
    if (value < 0) fail_input(where, "its data URI is not valid base64");
    bits = bits << 6 | value;
    bit_count += 6;
    if (bit_count < 8) continue;
    bit_count -= 8;
    bytes[size++] = static_cast<char>(bits >> bit_count);
  }
  bytes.resize(size);
  return bytes;
}

const tinygltf::Value& absent() {
  static const tinygltf::Value kAbsent;
  return kAbsent;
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
  read_views(document, {document, std::move(buffers), chunks.binary, context});
  return document;
}

std::optional<Bytes> decode_data_uri(std::string_view uri, const Location& where) {
  if (!uri.starts_with("data:")) return std::nullopt;
  const size_t comma = uri.find(',');
  if (comma == std::string_view::npos || !uri.substr(0, comma).ends_with(";base64")) {
    fail_input(where, "its data URI is not in base64");
  }
  return decode_base64(uri.substr(comma + 1), where);
}

const tinygltf::Value& member(const tinygltf::Value& object, std::string_view name) {
  return object.IsObject() ? object.Get(std::string(name)) : absent();
}

const tinygltf::Value& extension(const tinygltf::ExtensionMap& extensions, std::string_view name) {
  const auto found = extensions.find(std::string(name));
  return found == extensions.end() ? absent() : found->second;
}

double number_or(const tinygltf::Value& value, double otherwise) {
  return value.IsNumber() ? value.GetNumberAsDouble() : otherwise;
}

int index_or(const tinygltf::Value& value, int otherwise) {
  return value.IsInt() ? value.GetNumberAsInt() : otherwise;
}

std::vector<double> number_list(const tinygltf::Value& array) {
  std::vector<double> numbers(array.ArrayLen());
  for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = number_or(array.Get(static_cast<int>(i)), 0);
  return numbers;
}

}  // namespace diorama
