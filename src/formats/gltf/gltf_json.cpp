#include <fstream>  // tinygltf needs it, and leaves it out under TINYGLTF_NO_FS

// The analyser sees declarations only: the library's own code is not ours to lint.
#ifndef __clang_analyzer__
#define TINYGLTF_IMPLEMENTATION
#endif
#include "formats/gltf/gltf_json.h"

#include <climits>
#include <nlohmann/json.hpp>

#include "base/text.h"
#include "base/tokenizer.h"

// tinygltf 2.7 refuses valid files: buffers with no data (meshopt), indices with no buffer view
// (Draco) and WebP data URIs. It also copies every buffer. So it is given the JSON without those.
namespace diorama {
namespace {

using nlohmann::json;

// Both libraries walk a value by recursion.
void check_depth(const TextFile& file) {
  constexpr int kDeepest = 128;
  int depth = 0;
  bool in_string = false;
  for (size_t i = 0; i < file.text.size(); ++i) {
    const char c = file.text[i];
    if (c == '"') in_string = !in_string;
    if (in_string) {
      i += c == '\\' ? 1 : 0;
    } else if (c == ']' || c == '}') {
      --depth;
    } else if ((c == '[' || c == '{') && ++depth > kDeepest) {
      fail_input(file.locate(&file.text[i]),
                 fmt::format("the JSON is nested deeper than the limit of {}", kDeepest));
    }
  }
}

json parse(const TextFile& file) {
  check_depth(file);
  try {
    return json::parse(file.text);
  } catch (const json::parse_error& error) {
    const size_t offset = std::min(std::max<size_t>(error.byte, 1) - 1, file.text.size());
    const Location where = file.locate(file.text.data() + offset);
    if (offset == file.text.size()) fail_input(where, "the file is cut off: its JSON does not end");
    fail_input(where, fmt::format("the JSON is not valid at {}",
                                  in_quotes(Tokenizer(file.text.substr(offset, 20)).word())));
  } catch (const json::out_of_range&) {
    fail_input({file.name}, "the JSON holds a number that is too large");
  }
}

void check_version(const json& root, const GltfDocument& document) {
  const json::json_pointer path("/asset/version");
  if (!root.is_object() || !root.contains(path)) document.fail("", "it is not glTF: it has no asset.version");
  const std::string version = root[path].is_string() ? root[path].get<std::string>() : root[path].dump();
  if (!version.starts_with('2')) {
    document.fail("asset.version", fmt::format("glTF {} is not supported; export it as glTF 2.0", version));
  }
}

json take_array(json& root, const char* name) {
  json array = root[name].is_array() ? std::move(root[name]) : json::array();
  root.erase(name);
  return array;
}

std::string take_uri(json& object) {
  const auto uri = object.find("uri");
  return uri != object.end() && uri->is_string() ? std::move(uri->get_ref<std::string&>()) : "";
}

uint64_t whole_number(const json& object, const char* name, uint64_t otherwise) {
  const auto value = object.find(name);
  return value != object.end() && value->is_number_unsigned() ? value->get<uint64_t>() : otherwise;
}

// Points accessors that have no buffer view at a new last one, and returns their numbers.
std::vector<size_t> add_stand_in_view(json& root) {
  json views = take_array(root, "bufferViews");
  json accessors = take_array(root, "accessors");
  std::vector<size_t> changed;
  for (size_t i = 0; i < accessors.size(); ++i) {
    if (accessors[i].is_object() && accessors[i].emplace("bufferView", views.size()).second)
      changed.push_back(i);
  }
  views.push_back({{"buffer", 0}, {"byteLength", 0}});
  root["bufferViews"] = std::move(views);
  root["accessors"] = std::move(accessors);
  return changed;
}

void load_with_tinygltf(const std::string& text, GltfDocument& document) {
  if (text.size() > UINT_MAX) document.fail("", "its JSON is larger than the limit of 4 GB");
  std::string error;
  std::string warning;
  if (!tinygltf::TinyGLTF().LoadASCIIFromString(&document.json, &error, &warning, text.data(), text.size(),
                                                "", tinygltf::NO_REQUIRE)) {
    const std::string_view reasons = trim(error);
    document.fail("", fmt::format("it is not valid glTF: {}", reasons.substr(reasons.rfind('\n') + 1)));
  }
}

}  // namespace

std::vector<GltfBuffer> parse_gltf_json(std::string_view text, GltfDocument& document) {
  json root = parse({document.file, text});
  check_version(root, document);
  root.erase("animations");
  std::vector<GltfBuffer> buffers;
  for (json& buffer : take_array(root, "buffers")) {
    buffers.push_back({take_uri(buffer), whole_number(buffer, "byteLength", 0)});
  }
  for (json& image : take_array(root, "images")) {
    const uint64_t view = whole_number(image, "bufferView", UINT64_MAX);
    document.images.push_back({take_uri(image), view > INT_MAX ? -1 : static_cast<int>(view)});
  }
  const std::vector<size_t> without_view = add_stand_in_view(root);
  load_with_tinygltf(root.dump(), document);
  document.json.bufferViews.pop_back();
  for (const size_t accessor : without_view) document.json.accessors[accessor].bufferView = -1;
  return buffers;
}

}  // namespace diorama
