// What PrusaSlicer, Bambu Studio and OrcaSlicer keep beside the standard parts of a 3MF package.
#pragma once

#include <map>

#include "base/file_tree.h"
#include "geometry/raw_mesh.h"

namespace diorama::threemf {

// One of the pieces that a slicer's object is made of.
struct SlicerVolume {
  enum class Role { solid, cut_out, setting };  // the last marks a region for supports or other settings

  std::string name{};
  Role role = Role::solid;
  uint32_t extruder = 0;  // from 1; 0 is its object's

  // Bambu Studio names a component's object, and PrusaSlicer a run of the mesh's triangles.
  uint32_t component = kNoIndex;
  uint32_t first_triangle = kNoIndex, last_triangle = 0;
};

struct SlicerObject {
  std::string name{};
  uint32_t extruder = 0;
  std::vector<SlicerVolume> volumes{};
};

struct SlicerProject {
  std::map<uint32_t, SlicerObject> objects{};         // by their ids in the root document
  std::vector<std::optional<glm::vec4>> filaments{};  // each extruder's colour, in sRGB
};

// Empty if the package is no project. Damaged settings are a warning.
SlicerProject read_slicer_project(const FileTree& package, const std::filesystem::path& file,
                                  Diagnostics& warnings);

// The extruder that paints most of a triangle, or 0 if that is left to its volume's.
uint8_t painted_extruder(std::string_view code);

}  // namespace diorama::threemf
