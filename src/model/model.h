// What a model file holds: placed meshes, materials, lights and cameras.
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

// One placed mesh. Readers move a far-off model's vertices near the origin and put the offset
// into `transform`, where double precision keeps it.
struct ModelPart {
  std::shared_ptr<const Mesh> mesh{};  // instances share one
  int material = 0;                    // index into Model::materials, always valid
  glm::dmat4 transform{1};
};

struct ModelCamera {
  std::string name{};
  glm::dmat4 transform{1};  // it looks down its own -Z
  bool orthographic = false;
  double fov = 45;    // vertical, in degrees
  double height = 2;  // of an orthographic view
  std::optional<double> near{}, far{};
};

enum class UpAxis { x, y, z };

struct Model {
  std::string format{};  // "obj", "stl", "ply", "gltf", "close2gl" or "shape"
  std::vector<ModelPart> parts{};
  std::vector<Material> materials{};
  std::vector<Light> lights{};  // in the model's space and our units
  std::vector<ModelCamera> cameras{};
  UpAxis up = UpAxis::y;  // the format's convention; the vertices are as the file has them
};

}  // namespace diorama
