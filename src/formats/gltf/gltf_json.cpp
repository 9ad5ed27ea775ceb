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
#include "formats/gltf/gltf_conform.h"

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

// Whether a word is infinity or NaN as C, Python, JavaScript or MSVC print them, or overflows a double.
bool is_not_finite(std::string_view word) {
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  const std::string lower = to_lower(word);
  if (has_word("inf infinity nan", lower) || lower.starts_with("nan(") || lower.starts_with("1.#"))
    return true;
  const auto is_number = [](std::string_view digits) {
    return json::parse(digits, nullptr, false).is_number();
  };
  const size_t exponent = lower.find('e');
  return exponent != std::string::npos && is_number(lower.substr(0, exponent)) && !is_number(lower) &&
         is_number("0" + lower.substr(exponent));
}

// The words outside strings that are not finite.
std::vector<std::string_view> find_not_finite(std::string_view text) {
  constexpr std::string_view kEnds = "\"{}[],: \t\n";
  std::vector<std::string_view> words;
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') {
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1 : 0;
    } else if (kEnds.find(text[at]) == std::string_view::npos) {
      const std::string_view word = text.substr(at, text.find_first_of(kEnds, at) - at);
      if (is_not_finite(word)) words.push_back(word);
      at += word.size() - 1;
    }
  }
  return words;
}

// Parses the file with `words`, which lie in it, put in quotes.
json parse_quoting(const TextFile& file, const std::vector<std::string_view>& words) {
  std::string text;
  const char* done = file.text.data();
  for (const std::string_view word : words) {
    text.append(done, word.data()).append(1, '"').append(word).append(1, '"');
    done = word.data() + word.size();
  }
  text.append(done, file.text.data() + file.text.size());
  try {
    return json::parse(text);
  } catch (const json::parse_error& error) {
    size_t offset = std::max<size_t>(error.byte, 1) - 1;
    for (const std::string_view word : words) {
      if (static_cast<size_t>(word.data() - file.text.data()) + 2 <= offset) offset -= 2;
    }
    offset = std::min(offset, file.text.size());
    const Location where = file.locate(file.text.data() + offset);
    if (offset == file.text.size()) fail_input(where, "the file is cut off: its JSON does not end");
    fail_input(where, fmt::format("the JSON is not valid at {}",
                                  in_quotes(Tokenizer(file.text.substr(offset, 20)).word())));
  } catch (const json::out_of_range&) {
    fail_input({file.name}, "the JSON holds a number that is too large");
  }
}

// JSON has no infinity or NaN, but exporters write them. As strings, they fail only their own property.
json parse(const TextFile& file, Diagnostics& warnings) {
  check_depth(file);
  if (json root = json::parse(file.text, nullptr, false); !root.is_discarded()) return root;
  const std::vector<std::string_view> words = find_not_finite(file.text);
  json root = parse_quoting(file, words);
  warn(warnings, file.locate(words.at(0).data()),
       fmt::format("{} is not a number that JSON allows; ignoring it{}", in_quotes(words[0]),
                   words.size() > 1 ? fmt::format(" and {} more", words.size() - 1) : ""));
  return root;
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

void check_types(json& root, const GltfDocument& document, Diagnostics& warnings) {
  Diagnostics errors;
  for (Diagnostic& problem : conform(root, gltf_root_schema(), document.at("")))
    (problem.severity == Severity::error ? errors : warnings).push_back(std::move(problem));
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

GltfAnimation read_animation(json& stated, const Location& where) {
  GltfAnimation animation;
  animation.problems = conform(stated, gltf_animation_schema(), where);
  animation.name = stated.value("name", "");
  const json::json_pointer pointer("/extensions/KHR_animation_pointer/pointer");
  for (const json& channel : take_array(stated, "channels")) {
    const json target = channel.value("target", json::object());
    animation.channels.push_back({channel.value("sampler", -1), target.value("node", -1),
                                  target.value("path", ""), target.value(pointer, "")});
  }
  for (const json& sampler : take_array(stated, "samplers")) {
    animation.samplers.push_back(
        {sampler.value("input", -1), sampler.value("output", -1), sampler.value("interpolation", "LINEAR")});
  }
  return animation;
}

void collect_extensions(const json& value, std::set<std::string>& names) {
  if (!value.is_structured()) return;
  if (const auto extensions = value.find("extensions");
      extensions != value.end() && extensions->is_object()) {
    for (const auto& entry : extensions->items()) names.insert(entry.key());
  }
  for (const json& child : value) collect_extensions(child, names);
}

std::set<std::string> find_look_extensions(const json& root) {
  const auto used_in = [&](std::string_view sections) {
    std::set<std::string> names;
    for (const std::string_view section : split_words(sections)) {
      if (const auto found = root.find(section); found != root.end()) collect_extensions(*found, names);
    }
    return names;
  };
  std::set<std::string> names = used_in("materials textures images samplers");
  if (names.empty()) return names;
  for (const std::string& name : used_in("nodes meshes skins accessors bufferViews buffers"))
    names.erase(name);
  return names;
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

std::vector<GltfBuffer> parse_gltf_json(std::string_view text, GltfDocument& document,
                                        Diagnostics& warnings) {
  json root = parse({document.file, text}, warnings);
  check_version(root, document);
  check_types(root, document, warnings);
  document.look_extensions = find_look_extensions(root);
  for (json& animation : take_array(root, "animations")) {
    document.animations.push_back(
        read_animation(animation, document.at(fmt::format("animations.{}", document.animations.size()))));
  }
  std::vector<GltfBuffer> buffers;
  for (json& buffer : take_array(root, "buffers"))
    buffers.push_back({take_uri(buffer), buffer.value("byteLength", uint64_t{0})});
  for (json& image : take_array(root, "images"))
    document.images.push_back({take_uri(image), image.value("bufferView", -1)});
  const std::vector<size_t> without_view = add_stand_in_view(root);
  load_with_tinygltf(root.dump(), document);
  document.json.bufferViews.pop_back();
  for (const size_t accessor : without_view) document.json.accessors[accessor].bufferView = -1;
  return buffers;
}

}  // namespace diorama
