#pragma once

#include <filesystem>
#include <glm/glm.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/files.h"
#include "model/light.h"
#include "model/material.h"
#include "model/mesh.h"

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

// What a reader needs beside the file's bytes.
struct LoadContext {
  FileAccess& files;
  Diagnostics& warnings;
  bool raw_colors = false;  // leave sRGB vertex colours as they are
};

// Reads a model of any known format. Throws an input error that names the place and the cause.
// A model with nothing to draw is returned with no parts, and a warning.
Model load_model(const std::filesystem::path& file, const Location& named_at, LoadContext& context);

// Whether a file given on the command line is a model and not a scene, judged by its name and
// its bytes.
bool is_model(const std::filesystem::path& file, std::string_view bytes);

// load_model for a file that is already read.
Model read_model(const std::filesystem::path& file, Bytes bytes, LoadContext& context);

}  // namespace diorama
