#include "prepare/extent.h"
#include "assets/environment/sphere_grid.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "prepare/scene_frames.h"

namespace diorama {
namespace {

TEST(Extent, FindsTheFarthestVertexInAnyDirection) {
  const Frame frame = frame_of(R"({"meshes": [
      {"shape": "torus", "scale": [1, 3, -2], "rotation": [20, 30, 40]},
      {"shape": "cone", "rotation": [70, 0, 10], "position": [2, 0.5, 0]}]})");
  for (int step = 0; step < 40; ++step) {
    const glm::dvec3 direction = direction_at(137.5 * step, 4.5 * step - 90);
    double farthest = -1e30;
    for (const Draw& draw : *frame.draws) {
      for (const Vertex& vertex : draw.mesh->vertices) {
        farthest = std::max(farthest, glm::dot(direction, transform_point(draw.transform, vertex.position)));
      }
    }
    EXPECT_NEAR(Extent(*frame.draws).support(direction), farthest, 1e-12);
  }
}

TEST(Extent, FindsTheFarthestPointOfACloudInNoOrder) {
  for (const float thickness : {1.0f, 0.0f}) {
    std::mt19937 random(1);
    const auto share = [&] { return static_cast<float>(random()) * 0x1p-32f; };
    const auto cloud = std::make_shared<Mesh>();
    for (int point = 0; point < 70'000; ++point)
      cloud->vertices.push_back({{share() - 5, 3 * share(), thickness * share()}, {}, {}});
    const SupportBounds bounds(cloud);
    for (int step = 0; step < 8; ++step) {
      const glm::dvec3 direction = direction_at(137.5 * step + 9, 20 * step - 70);
      double farthest = -1e30;
      for (const Vertex& vertex : cloud->vertices)
        farthest = std::max(farthest, glm::dot(direction, glm::dvec3(vertex.position)));
      EXPECT_EQ(bounds.support(direction), farthest);
    }
  }
}

}  // namespace
}  // namespace diorama
