// The statements of an MTL file.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "base/files.h"
#include "base/tokenizer.h"
#include "model/material.h"

namespace diorama {

enum class MtlSlot { diffuse, specular, emissive, alpha, bump, normal, roughness, metallic };

struct MtlMap {
  std::string file{};  // as written; empty if there is no map
  Location where{};
  glm::dvec2 offset{0}, scale{1};
  bool clamp = false;
  double bump_multiplier = 1;
};

// A material as its file states it. All numbers are finite.
struct MtlEntry {
  std::string name{};
  Location where{};
  std::optional<Color> diffuse{}, specular{}, emissive{};
  std::optional<double> shininess{}, dissolve{}, transparency{}, roughness{}, metallic{};
  bool has_highlights = true;  // `illum` 0 and 1 have none
  std::array<MtlMap, 8> maps{};

  const MtlMap& map(MtlSlot slot) const { return maps[static_cast<size_t>(slot)]; }
};

// join_continued_lines, with the keywords of MTL.
void join_mtl_lines(Bytes& text);

// Parses with tinyobjloader. A statement that makes no sense is left out, with a warning.
std::vector<MtlEntry> parse_mtl(const TextFile& file, Diagnostics& warnings);

}  // namespace diorama
