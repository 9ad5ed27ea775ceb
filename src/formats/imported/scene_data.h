// What an importer, which is a program of its own, makes of a file. Both sides include this, so it needs
// nothing else of the project. Diorama trusts none of its numbers.
#pragma once

#include <cstdint>
#include <glm/glm.hpp>
#include <string>
#include <tuple>
#include <vector>

// members() lists what channel.h sends.
namespace diorama::imported {

struct Node {
  std::string name{};
  int32_t parent = -1;  // comes earlier
  glm::dmat4 local{1};
  std::vector<uint32_t> meshes{};

  auto members() { return std::tie(name, parent, local, meshes); }
};

struct Weight {
  uint32_t point;
  float weight;
};

struct Bone {
  uint32_t node = 0;
  glm::dmat4 inverse_bind{1};
  std::vector<Weight> weights{};

  auto members() { return std::tie(node, inverse_bind, weights); }
};

// What a morph target adds to each point. Either may be empty.
struct Morph {
  std::vector<glm::vec3> positions{}, normals{};

  auto members() { return std::tie(positions, normals); }
};

struct Mesh {
  uint32_t material = 0;
  std::vector<glm::dvec3> positions{};
  // Each of these four is empty, or has one entry a position. (0, 0) is an image's bottom left.
  std::vector<glm::vec3> normals{};
  std::vector<glm::vec2> uvs{}, second_uvs{};
  std::vector<glm::vec4> colors{};  // sRGB
  std::vector<uint32_t> corners{};
  std::vector<uint32_t> face_sizes{};  // 1 is a point, 2 a line, and more a polygon
  std::vector<Bone> bones{};
  std::vector<Morph> morphs{};

  auto members() {
    return std::tie(material, positions, normals, uvs, second_uvs, colors, corners, face_sizes, bones,
                    morphs);
  }
};

// In the order of MtlSlot.
enum Slot {
  diffuse_map,
  specular_map,
  emissive_map,
  alpha_map,
  bump_map,
  normal_map,
  roughness_map,
  metallic_map,
  slot_count
};

struct Map {
  enum Wrapping : uint8_t { repeat, clamp, mirror };

  std::string file{};     // as written; empty if there is no map
  int32_t embedded = -1;  // index into Scene::images, which then takes the file's place
  glm::dvec2 offset{0}, scale{1};
  Wrapping wrap_u = repeat, wrap_v = repeat;
  uint8_t second_uvs = 0;

  auto members() { return std::tie(file, embedded, offset, scale, wrap_u, wrap_v, second_uvs); }
};

struct Material {
  enum Shading : uint8_t { plain, unlit, matt, phong, pbr };  // the first has no other values

  std::string name{};
  Shading shading = plain;
  glm::dvec3 diffuse{0.8}, specular{0}, emissive{0};  // linear
  double shininess = 32, opacity = 1, roughness = 0.5, metallic = 0;
  std::vector<Map> maps{slot_count};

  auto members() {
    return std::tie(name, shading, diffuse, specular, emissive, shininess, opacity, roughness, metallic,
                    maps);
  }
};

// An image file; or with a width, rows of RGBA from the top.
struct Image {
  uint32_t width = 0;
  std::string bytes{};

  auto members() { return std::tie(width, bytes); }
};

// Linear between its keys.
struct Track {
  enum Property : uint8_t { translation, rotation, scale, weights };

  uint32_t node = 0;
  Property property = translation;
  std::vector<float> times{};   // in seconds
  std::vector<float> values{};  // for each key: x y z; x y z w; or a weight for each morph target

  auto members() { return std::tie(node, property, times, values); }
};

struct Clip {
  std::string name{};
  std::vector<Track> tracks{};

  auto members() { return std::tie(name, tracks); }
};

struct Scene {
  std::vector<Node> nodes{};
  std::vector<Mesh> meshes{};
  std::vector<Material> materials{};
  std::vector<Image> images{};
  std::vector<Clip> clips{};
  std::vector<std::string> warnings{};
  uint8_t is_z_up = 0;

  auto members() { return std::tie(nodes, meshes, materials, images, clips, warnings, is_z_up); }
};

}  // namespace diorama::imported
