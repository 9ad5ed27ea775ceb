// What a model file holds: placed meshes, materials, lights, cameras, their names and clips.
#pragma once

#include <filesystem>
#include <glm/glm.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/files.h"
#include "geometry/mesh.h"
#include "model/light.h"
#include "model/material.h"

namespace diorama {

constexpr int kNoNode = -1;

// A named place in the file's tree: a glTF node, or an OBJ object or group. It moves nothing: parts,
// lights and cameras have their default pose in the model's space.
struct ModelNode {
  std::string name{};    // may be empty, and need not be unique
  int parent = kNoNode;  // comes earlier in Model::nodes
};

struct VariantMaterial {
  int variant = 0;   // index into Model::variants
  int material = 0;  // index into Model::materials
};

// One placed mesh. Readers move a far-off model's vertices near the origin and put the offset
// into `transform`, where double precision keeps it.
struct ModelPart {
  std::shared_ptr<const Mesh> mesh{};  // instances share one
  int material = 0;                    // index into Model::materials, always valid
  glm::dmat4 transform{1};
  int node = kNoNode;
  std::vector<VariantMaterial> variants{};  // under a variant that is not listed, it keeps `material`
};

struct ModelLight : Light {
  int node = kNoNode;
};

struct ModelCamera {
  std::string name{};
  glm::dmat4 transform{1};  // it looks down its own -Z
  bool orthographic = false;
  double fov = 45;    // vertical, in degrees
  double height = 2;  // of an orthographic view
  double aspect = 0;  // its width over its height, or 0 if it takes the image's
  std::optional<double> near{}, far{};
  int node = kNoNode;
};

// One of the file's animations.
struct ModelClip {
  std::string name{};   // may be empty
  double duration = 0;  // in seconds, from 0 to its last key
};

struct Rig;

enum class UpAxis { x, y, z };

struct Model {
  std::string format{};  // its Format::id, or "shape"
  std::vector<ModelPart> parts{};
  std::vector<Material> materials{};
  std::vector<ModelLight> lights{};  // in the model's space and our units
  std::vector<ModelCamera> cameras{};
  UpAxis up = UpAxis::y;  // the format's convention; the vertices are as the file has them
  std::vector<ModelNode> nodes{};
  std::vector<std::string> variants{};
  std::vector<ModelClip> clips{};
  std::shared_ptr<const Rig> rig{};  // what plays the clips; null unless the reader was asked for it
};

}  // namespace diorama
