// A glTF file's container, JSON and buffers.
#pragma once

#include <fmt/core.h>

#include <deque>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "formats/format.h"
#include "formats/gltf/gltf_values.h"

namespace diorama {

struct GltfImage {
  std::string uri;  // empty if it is in a buffer view
  int view = -1;
};

struct GltfAnimation {
  struct Channel {
    int sampler = 0;
    int node = -1;
    std::string path;
    std::string pointer;  // of KHR_animation_pointer
  };
  struct Sampler {
    int input = 0;
    int output = 0;
    std::string interpolation;
  };

  std::string name;
  std::vector<Channel> channels;
  std::vector<Sampler> samplers;
  Diagnostics problems;  // with the types of its values; they matter only if it is played
};

// A parsed glTF file with its buffers. Nothing has been checked but what gltf_schema.h says.
struct GltfDocument {
  std::string file;
  tinygltf::Model json;  // without buffers, images and animations
  std::vector<GltfImage> images;
  std::vector<GltfAnimation> animations;
  std::set<std::string> look_extensions;  // those that extend materials, textures, images or samplers alone
  std::vector<std::string_view> views;    // each buffer view's bytes, decompressed
  std::deque<Bytes> storage;              // what `views` point into

  // `key` is a dotted path, such as "accessors.3".
  Location at(std::string key) const { return {.file = file, .key = std::move(key)}; }
  [[noreturn]] void fail(std::string key, std::string message) const {
    fail_input(at(std::move(key)), std::move(message));
  }

  // `items[index]`. If there is none, the error is placed at `referrer`.
  template <class Items>
  const auto& item(const Items& items, int64_t index, std::string_view noun,
                   const std::string& referrer) const {
    if (index < 0 || index >= std::ssize(items)) {
      fail(referrer, fmt::format("there is no {} {}: the file has {}", noun, index, items.size()));
    }
    return items[index];
  }

  // The N numbers of a property, or `otherwise` if it is absent.
  template <int N>
  glm::vec<N, double> numbers(const std::vector<double>& list, glm::vec<N, double> otherwise,
                              const std::string& key) const {
    if (!list.empty() && list.size() != N)
      fail(key, fmt::format("expected {} numbers, found {}", N, list.size()));
    for (size_t i = 0; i < list.size(); ++i) otherwise[static_cast<int>(i)] = list[i];
    return otherwise;
  }
};

// Reads .gltf or .glb. Throws for a required extension that its geometry may need, and warns of others.
GltfDocument read_gltf_document(const std::filesystem::path& file, Bytes bytes, LoadContext& context);

}  // namespace diorama
