// From a scene file's text, or a bare model's name, to a Scene.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "base/files.h"
#include "scene/scene.h"

namespace diorama {

// A change to a scene from the command line, made before the scene is validated.
struct Override {
  std::string path{};            // dotted; a list item is named by index or `name`
  std::string value{};           // JSON, or else a string
  std::string origin = "--set";  // the flag that messages name
  bool on_file_meshes = false;   // `path` is one key, to be set on each mesh that has a `file`
  bool only_if_absent = false;   // `path` is one key of the top level, and a value that it has stays
};

// Reads a scene file's bytes, in any text encoding. Paths in it are relative to `folder`; paths in
// overrides to the working directory. Throws one input error that holds all of the scene's problems.
Scene read_scene(Bytes text, const std::string& source, const std::filesystem::path& folder,
                 std::span<const Override> overrides, FileAccess& files, Diagnostics& warnings);

// The scene {"meshes": [{"file": model}]}.
Scene scene_for_model(const std::filesystem::path& model, std::span<const Override> overrides,
                      FileAccess& files, Diagnostics& warnings);

}  // namespace diorama
