// The type of every glTF property that is read, in the core and in extensions. A property that is not
// listed is never looked at, so a reader that starts to use one adds it to gltf_schema.cpp.
#pragma once

#include <string_view>
#include <vector>

namespace diorama {

struct GltfProperty {
  enum class Type {
    index,    // a whole number that fits an int; -1, which some exporters write, counts as absent
    size,     // a whole number of bytes or items
    number,   // finite
    numbers,  // a list of them
    boolean,
    string,
    name,  // a string that does not change the picture
    object,
    list,
    map,  // an object whose keys are the file's own
  };

  std::string_view key{};
  Type type = Type::object;
  std::vector<GltfProperty> children{};  // an object's members, or the one item of a list or map
  size_t length = 0;                     // of `numbers`; 0 is any
  std::string_view choices{};            // the allowed values, between spaces; empty allows all
  bool required = false;                 // its object means nothing without it
  bool vital = false;                    // a bad value refuses the file, here and below; else it is a warning
  bool vital_length = false;             // only a wrong length does
};

// The whole file but its animations, whose faults matter only when they are played.
const GltfProperty& gltf_root_schema();
const GltfProperty& gltf_animation_schema();

}  // namespace diorama
