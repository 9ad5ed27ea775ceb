#include "geometry/shapes.h"

#include <array>
#include <span>
#include <vector>

#include "base/math.h"
#include "geometry/raw_mesh.h"

namespace diorama {
namespace {

constexpr int kSegments = 96;  // around Y: the outline of a 1000-pixel sphere is a quarter pixel off
constexpr int kRings = 48;
constexpr double kTubeRadius = 0.3;

constexpr uint8_t kAllEdges = 0b111;

void add_triangle(RawMesh& raw, const std::array<uint32_t, 3>& corners, uint8_t outline_edges) {
  raw.corners.insert(raw.corners.end(), corners.begin(), corners.end());
  raw.outline_edges.push_back(outline_edges);
}

void add_quad(RawMesh& raw, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
  add_triangle(raw, {a, b, c}, 0b011);
  add_triangle(raw, {a, c, d}, 0b110);
}

void add_vertex(RawMesh& raw, const glm::dvec3& position, const glm::dvec3& normal, const glm::dvec2& uv) {
  raw.positions.emplace_back(position);
  raw.normals.values.emplace_back(normal);
  raw.uvs.values.emplace_back(uv);
}

// A square of side 2 that shows the whole texture.
void add_square(RawMesh& raw, const glm::dvec3& center, const glm::dvec3& right, const glm::dvec3& up) {
  const uint32_t first = raw.positions.size();
  for (const glm::dvec2 uv : {glm::dvec2(0, 0), glm::dvec2(1, 0), glm::dvec2(1, 1), glm::dvec2(0, 1)}) {
    add_vertex(raw, center + right * (2 * uv.x - 1) + up * (2 * uv.y - 1), glm::cross(right, up), uv);
  }
  add_quad(raw, first, first + 1, first + 2, first + 3);
}

// A point of the outline that is turned about Y. In both vectors x is outwards and y is up.
struct ProfilePoint {
  glm::dvec2 place;
  glm::dvec2 normal;
  double v;
};

// The seam is at -Z, so that the middle of a texture faces +Z.
void add_turned(RawMesh& raw, std::span<const ProfilePoint> profile) {
  // Whole and half steps: a point on the axis belongs to one triangle, and lies at its middle.
  std::array<glm::dvec3, 2 * kSegments + 2> outwards{};
  for (size_t i = 0; i < outwards.size(); ++i) {
    const double angle = 180.0 * static_cast<double>(i) / kSegments - 180;
    outwards[i] = {math::sin_degrees(angle), 0, math::cos_degrees(angle)};
  }
  const uint32_t first = raw.positions.size();
  for (const ProfilePoint& point : profile) {
    for (int segment = 0; segment <= kSegments; ++segment) {
      const int half_steps = 2 * segment + (point.place.x == 0 ? 1 : 0);
      const auto turned = [&](const glm::dvec2& flat) {
        return outwards[half_steps] * flat.x + glm::dvec3(0, flat.y, 0);
      };
      add_vertex(raw, turned(point.place), turned(point.normal), {half_steps / (2.0 * kSegments), point.v});
    }
  }
  for (uint32_t row = 0; row + 1 < profile.size(); ++row) {
    for (uint32_t segment = 0; segment < kSegments; ++segment) {
      const uint32_t low = first + row * (kSegments + 1) + segment;
      const uint32_t high = low + kSegments + 1;
      if (profile[row].place.x == 0) {
        add_triangle(raw, {low, high + 1, high}, kAllEdges);
      } else if (profile[row + 1].place.x == 0) {
        add_triangle(raw, {low, low + 1, high}, kAllEdges);
      } else {
        add_quad(raw, low, low + 1, high + 1, high);
      }
    }
  }
}

// The disc at y = `side`, textured like the cube's face there. Only its rim is an outline.
void add_cap(RawMesh& raw, double side) {
  const size_t first_vertex = raw.positions.size();
  const size_t first_triangle = raw.outline_edges.size();
  const ProfilePoint middle{{0, side}, {0, side}, 0};
  const ProfilePoint rim{{1, side}, {0, side}, 0};
  add_turned(raw, side < 0 ? std::array{middle, rim} : std::array{rim, middle});
  for (size_t i = first_vertex; i < raw.positions.size(); ++i) {
    raw.uvs.values[i] = glm::vec2(raw.positions[i].x, -side * raw.positions[i].z) * 0.5F + 0.5F;
  }
  for (uint8_t& edges : std::span(raw.outline_edges).subspan(first_triangle)) {
    edges = side < 0 ? 0b010 : 0b001;
  }
}

// An arc about (distance, 0), from `sweep` / 2 degrees below the horizontal to as far above.
std::vector<ProfilePoint> arc(double distance, double radius, double sweep) {
  std::vector<ProfilePoint> profile;
  for (int ring = 0; ring <= kRings; ++ring) {
    const double angle = sweep * ring / kRings - sweep / 2;
    const glm::dvec2 normal(math::cos_degrees(angle), math::sin_degrees(angle));
    profile.push_back(
        {glm::dvec2(distance, 0) + normal * radius, normal, static_cast<double>(ring) / kRings});
  }
  return profile;
}

// Normals interpolate badly over a triangle that reaches the tip, so the rings close in on it.
std::vector<ProfilePoint> cone_side() {
  const glm::dvec2 normal = glm::dvec2(2, 1) / std::sqrt(5.0);
  std::vector<ProfilePoint> profile;
  for (const double radius : {1.0, 0.75, 0.5, 0.3, 0.15, 0.06, 0.02, 0.0}) {
    profile.push_back({{radius, 1 - 2 * radius}, normal, 1 - radius});
  }
  return profile;
}

}  // namespace

Mesh make_shape(Shape shape) {
  constexpr glm::dvec3 kX(1, 0, 0), kY(0, 1, 0), kZ(0, 0, 1);
  RawMesh raw;
  switch (shape) {
    case Shape::cube:
      for (const glm::dvec3& side : {kX, -kX, kZ, -kZ}) add_square(raw, side, glm::cross(kY, side), kY);
      add_square(raw, kY, kX, -kZ);
      add_square(raw, -kY, kX, kZ);
      break;
    case Shape::sphere:
      add_turned(raw, arc(0, 1, 180));
      break;
    case Shape::cylinder:
      add_turned(raw, std::array{ProfilePoint{{1, -1}, {1, 0}, 0}, ProfilePoint{{1, 1}, {1, 0}, 1}});
      add_cap(raw, -1);
      add_cap(raw, 1);
      break;
    case Shape::cone:
      add_turned(raw, cone_side());
      add_cap(raw, -1);
      break;
    case Shape::torus:
      add_turned(raw, arc(1 - kTubeRadius, kTubeRadius, 360));
      break;
    case Shape::plane:
      add_square(raw, glm::dvec3(0), kX, -kZ);
      break;
  }
  return build_mesh(std::move(raw));
}

}  // namespace diorama
