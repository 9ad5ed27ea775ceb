// Scenes and frames from the text of a scene file.
#pragma once

#include "assets/asset_cache.h"
#include "prepare/build_frame.h"
#include "prepare/prepared_scene.h"
#include "scene/json/reader.h"

namespace diorama {

inline PreparedScene prepared_from(std::string_view text) {
  FileAccess files;
  Diagnostics warnings;
  AssetCache cache(files);
  return prepare_scene(read_scene(to_bytes(text), "scene.json", ".", {}, files, warnings), cache, warnings);
}

inline Frame frame_of(std::string_view text) { return build_frame(prepared_from(text), 0); }

}  // namespace diorama
