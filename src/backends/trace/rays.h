// Rays and their hits, as records of 16 bytes that move to and from lanes in one piece.
#pragma once

#include <cstdint>
#include <glm/glm.hpp>

namespace diorama::trace {

// A ray has one of these bits, and an instance those of the rays that meet it.
constexpr int32_t kCameraRay = 1 << 0;      // it alone heeds culling
constexpr int32_t kSeeThroughRay = 1 << 1;  // a camera ray that has gone through glass, and nothing else
constexpr int32_t kSharpRay = 1 << 2;       // any other that still carries an image
constexpr int32_t kScatteredRay = 1 << 3;   // from a rough bounce, or on its way to the sky or an emitter
constexpr int32_t kLightRay = 1 << 4;       // on its way to a point, spot or directional light
constexpr int32_t kRayKinds = (1 << 5) - 1;

// The sides of a triangle, by its winding in the mesh.
constexpr int32_t kFrontSide = 1 << 5;
constexpr int32_t kBackSide = 1 << 6;

constexpr float kUnbounded = 1e30f;
constexpr int32_t kMissed = -1;   // in place of an instance
constexpr int32_t kBlocked = -2;  // a shadow ray met something opaque

// In render space. Hits are ordered by distance, then instance, then triangle. A ray finds the first that
// comes after the one that it names, so it can go on through a surface with no offset and miss none.
// It never meets the triangle that it names.
struct alignas(16) Ray {
  glm::vec3 origin;
  float limit;
  glm::vec3 direction;   // unit
  int32_t flags;         // its kind, and the sides of `skipped_instance` that it passes through
  float after_distance;  // not negative
  int32_t after_instance;
  int32_t after_triangle;
  int32_t skipped_instance;
};

struct alignas(16) Hit {
  float distance;
  glm::vec2 weights;  // of the second and third corners
  int32_t triangle;
  int32_t instance;
  int32_t side;
  glm::ivec2 unused;
};

}  // namespace diorama::trace
