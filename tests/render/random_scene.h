// Valid scenes made from a seed, for property tests.
#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>

namespace diorama::test {

constexpr int kRandomFrames = 5;

// A scene with tracks, and the same with no tracks and their last keys' values written in.
struct RandomScene {
  nlohmann::json animated;
  nlohmann::json at_last_keys;
};

// The camera is left to be framed. The only file that it names is the texture "t.png".
RandomScene random_scene(uint32_t seed);

}  // namespace diorama::test
