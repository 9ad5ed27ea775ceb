// What Diorama refuses to go past. docs/formats.md lists these for users.
#pragma once

#include <cstdint>

namespace diorama::limits {

constexpr int kImageSide = 16384;              // output and textures, in pixels
constexpr int64_t kTriangles = 100'000'000;    // in a model, and in a frame with instances counted
constexpr int64_t kPoints = 50'000'000;        // of each kind in a model, and with line segments in a frame
constexpr int64_t kVertices = 3 * kTriangles;  // in a model
constexpr int kMeshes = 1'000'000;             // placed meshes in a frame
constexpr int kLights = 1024;
constexpr int kPaths = 65536;  // a pixel
constexpr int kFrames = 1'000'000;
constexpr int kNesting = 64;  // levels of children

// What one archive or gzip file may inflate to: its own size times the ratio, kept between the two.
constexpr uint64_t kInflationRatio = 100;
constexpr uint64_t kLeastInflatedBytes = uint64_t{512} << 20;
constexpr uint64_t kMostInflatedBytes = uint64_t{16} << 30;

}  // namespace diorama::limits
