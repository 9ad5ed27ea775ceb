// One .model document of a 3MF package, as the core, materials and production specifications have it.
#pragma once

#include <map>

#include "base/file_tree.h"
#include "geometry/raw_mesh.h"
#include "model/material.h"

namespace diorama::threemf {

// A component of an object, or an item of the build.
struct Reference {
  uint32_t object = 0;
  std::string part{};  // as written; empty for the same document
  glm::dmat4 transform{1};
  Location where{};
};

// A property group, and an entry of it for each corner.
struct Properties {
  uint32_t group = kNoIndex;
  glm::uvec3 entries{kNoIndex};
};

struct Object {
  std::string name{};
  Location where{};
  bool is_built = true;  // the type "other" is not
  Properties properties{};
  std::vector<Reference> components{};

  Buffer<glm::dvec3> vertices{};
  Buffer<uint32_t> corners{}, beam_ends{};  // in range
  // These two may end before the triangles do.
  Buffer<Properties> triangle_properties{};
  Buffer<uint8_t> painted_extruders{};  // from 1; 0 is not painted
};

struct Texture {
  std::string path{};
  Location where{};
  TextureMap sampling{};
  bool ends_in_u = false, ends_in_v = false;  // the tile style "none"
};

struct PropertyGroup {
  enum class Kind { materials, colors, coordinates, layers };

  Kind kind = Kind::materials;
  std::vector<glm::vec4> values{};   // sRGB from 0 to 1 with alpha, or u and v
  std::vector<std::string> names{};  // of materials
  uint32_t texture = 0;              // of coordinates; it is defined

  // Layers are groups of the other kinds. Each entry has an index, in range, into each of them.
  std::vector<uint32_t> layers{};
  std::vector<bool> multiplies{};  // for each layer; else it is mixed in by its alpha
  std::vector<uint32_t> layer_entries{};

  size_t size() const { return kind == Kind::layers ? layer_entries.size() / layers.size() : values.size(); }
};

// Every group and entry that an object names is defined.
struct Document {
  double millimetres = 1;  // in its unit
  std::map<uint32_t, Object> objects{};
  std::map<uint32_t, PropertyGroup> groups{};
  std::map<uint32_t, Texture> textures{};
  std::vector<Reference> build{};
};

Document read_document(const FileTree& package, const std::filesystem::path& file, const std::string& part,
                       Diagnostics& warnings);

// "#RRGGBB" or "#RRGGBBAA", from 0 to 1.
std::optional<glm::vec4> parse_color(std::string_view text);

}  // namespace diorama::threemf
