#include <gtest/gtest.h>

#include <random>

#include "backends/simd/instruction_sets.h"
#include "backends/trace/trace_pass.h"

namespace diorama::trace {
namespace {

class Bvhs : public testing::Test {
 protected:
  // A closed, lumpy ball round `centre`, with 2 * rings * rings triangles or a few less.
  std::shared_ptr<const Mesh> ball(uint32_t rings, const glm::vec3& centre) {
    Mesh mesh;
    for (uint32_t ring = 0; ring <= rings; ++ring) {
      for (uint32_t step = 0; step < rings; ++step) {
        const bool is_pole = ring % rings == 0;
        const float polar = 3.14159265f * ring / rings, azimuth = 6.2831853f * step / rings;
        const float level = is_pole ? 0 : std::sin(polar);
        const glm::vec3 way(level * std::cos(azimuth), std::cos(polar), level * std::sin(azimuth));
        mesh.vertices.push_back({centre + way * (is_pole ? 1 : 1 + 0.01f * spread(random)), way, {0, 0}});
        if (ring == rings) continue;
        const uint32_t a = ring * rings + step, b = ring * rings + (step + 1) % rings;
        for (const uint32_t corner : {a, b, a + rings, b, b + rings, a + rings})
          mesh.indices.push_back(corner);
      }
    }
    return std::make_shared<const Mesh>(std::move(mesh));
  }

  void add(std::shared_ptr<const Mesh> mesh, const glm::dmat4& transform) {
    draws->push_back({.mesh = std::move(mesh), .material = material, .transform = transform});
  }

  // The same on every instruction set.
  std::vector<Hit> trace(const std::vector<Ray>& rays) {
    const TraceScene scene = cache.scene_of(frame);
    std::vector<Hit> hits(rays.size()), others(rays.size());
    kernels_for("scalar").find_hits(scene, rays, hits.data(), false);
    for (const std::string& set : instruction_sets()) {
      kernels_for(set).find_hits(scene, rays, others.data(), false);
      EXPECT_TRUE(std::ranges::equal(std::as_bytes(std::span(hits)), std::as_bytes(std::span(others))))
          << set;
    }
    return hits;
  }

  static Ray ray(const glm::dvec3& from, const glm::dvec3& to) {
    return {from, kUnbounded, glm::normalize(to - from), kSharpRay, 0, kMissed, 0, kMissed};
  }

  static glm::dvec3 corner(const Draw& draw, size_t index) {
    return transform_point(draw.transform, draw.mesh->vertices[draw.mesh->indices[index]].position);
  }

  glm::dvec3 somewhere() { return glm::dvec3{spread(random), spread(random), spread(random)}; }

  std::mt19937 random{5};
  std::uniform_real_distribution<float> spread{-1, 1};
  std::shared_ptr<const ShaderMaterial> material = std::make_shared<const ShaderMaterial>();
  std::shared_ptr<Draws> draws = std::make_shared<Draws>();
  Frame frame{.draws = draws};
  BvhCache cache;
};

TEST_F(Bvhs, NoRaySlipsThroughAnEdgeOrACorner) {
  const glm::dmat4 slanted = translation({0.3, -2, 7}) * rotation({1, 2, 3}, 37) * scaling({1, -0.01, 30});
  for (const uint32_t rings : {4, 10, 48}) {  // the first two lie loose
    for (const glm::vec3& centre : {glm::vec3(0), glm::vec3(3000, -70, 1)}) {
      for (const glm::dmat4& placing : {glm::dmat4(1), slanted}) {
        draws->clear();
        add(ball(rings, centre), placing * translation(-centre));
        std::vector<Ray> rays;
        for (size_t index = 0; rays.size() < 12000; index = (index + 1) % draws->front().indices().size()) {
          const glm::dvec3 from = corner(draws->front(), index),
                           to = corner(draws->front(), index - index % 3 + (index + 1) % 3);
          const glm::dvec3 inside =
              transform_point(placing, index % 2 == 0 ? glm::dvec3(0) : somewhere() * 0.2);
          for (const double share : {0.0, 0.5 + 0.5 * spread(random)})
            rays.push_back(ray(inside, glm::mix(from, to, share)));
        }
        EXPECT_EQ(std::ranges::count(trace(rays), kMissed, &Hit::instance), 0)
            << rings << " rings at " << centre.x;
      }
    }
  }
}

TEST_F(Bvhs, TheNearestHitIsThatOfASearchThroughAllTriangles) {
  const std::shared_ptr<const Mesh> small = ball(4, {0, 0, 0}), large = ball(12, {5, 0, 0});
  for (int index = 0; index < 12; ++index) {
    const glm::dvec3 sizes = index == 5 ? glm::dvec3(1, 0, 1) : somewhere();  // one is flat, and some mirror
    add(index % 3 == 0 ? small : large, translation(somewhere() * 2.0) * rotation(somewhere(), 50) *
                                            scaling(sizes) * translation({index % 3 == 0 ? 0 : -5, 0, 0}));
  }
  std::vector<std::array<glm::dvec3, 3>> triangles;
  for (const Draw& draw : *draws) {
    for (size_t first = 0; first < draw.indices().size(); first += 3)
      triangles.push_back({corner(draw, first), corner(draw, first + 1), corner(draw, first + 2)});
  }
  std::vector<Ray> rays(150);
  for (Ray& each : rays) each = ray(somewhere() * 3.0, somewhere());
  const std::vector<Hit> hits = trace(rays);
  EXPECT_LT(std::ranges::count(hits, kMissed, &Hit::instance), 110);
  for (size_t index = 0; index < rays.size(); ++index) {
    const glm::dvec3 origin = rays[index].origin, direction = rays[index].direction;
    double nearest = kUnbounded;
    for (const auto& [a, b, c] : triangles) {
      const glm::dvec3 solution = glm::inverse(glm::dmat3(b - a, c - a, -direction)) * (origin - a);
      if (solution.x >= 0 && solution.y >= 0 && solution.x + solution.y <= 1 && solution.z > 0)
        nearest = std::min(nearest, solution.z);
    }
    const Hit& hit = hits[index];
    ASSERT_NEAR(hit.distance, nearest, 1e-4) << index;
    if (hit.instance == kMissed) continue;
    const auto at = [&](int place) { return corner((*draws)[hit.instance], 3 * hit.triangle + place); };
    const glm::dvec3 point =
        at(0) + (at(1) - at(0)) * double{hit.weights.x} + (at(2) - at(0)) * double{hit.weights.y};
    EXPECT_LT(glm::distance(point, origin + direction * nearest), 1e-4) << index;
  }
}

TEST_F(Bvhs, OfSurfacesInOnePlaceTheEarlierComesFirstAndNoneIsSkipped) {
  const std::shared_ptr<const Mesh> mesh = ball(12, {0, 0, 0});
  for (int copy = 0; copy < 20; ++copy) add(mesh, glm::dmat4(1));
  Ray next = ray({0, 0, 0}, {1, 2, 3});
  for (int copy = 0; copy < 20; ++copy) {
    const Hit hit = trace({next})[0];
    ASSERT_EQ(hit.instance, copy);
    next.after_distance = hit.distance;
    next.after_instance = hit.instance;
    next.after_triangle = hit.triangle;
  }
  EXPECT_EQ(trace({next})[0].instance, kMissed);
}

TEST_F(Bvhs, AMeshHasOneTreeForAllItsInstancesAndFrames) {
  const std::shared_ptr<const Mesh> mesh = ball(12, {0, 0, 0});
  add(mesh, glm::dmat4(1));
  const BvhNode* nodes = cache.scene_of(frame).instances[0].nodes;
  ASSERT_NE(nodes, nullptr);
  add(mesh, translation({5, 0, 0}));
  for (const Instance& instance : cache.scene_of(frame).instances) EXPECT_EQ(instance.nodes, nodes);
  draws->clear();
  cache.scene_of(frame);
  EXPECT_EQ(mesh.use_count(), 1);
}

TEST_F(Bvhs, AHeapOfEqualTrianglesAndRaysThatAreNotNumbersEnd) {
  Mesh heap;
  for (const glm::vec3& point : {glm::vec3(-1, -1, 1), {1, -1, 1}, {0, 1, 1}})
    heap.vertices.push_back({point, {0, 0, 1}, {0, 0}});
  for (uint32_t index = 0; index < 9000; ++index) heap.indices.push_back(index % 3);
  add(std::make_shared<const Mesh>(heap), glm::dmat4(1));
  const std::vector<Hit> hits =
      trace({ray({0, 0, 0}, {0, 0, 1}), ray({0, 0, 0}, {0, 0, 0}), ray({1e30, 0, 0}, {0, 0, 1})});
  EXPECT_EQ(std::pair(hits[0].triangle, hits[0].distance), std::pair(0, 1.0f));
  EXPECT_EQ(hits[1].instance, kMissed);
  EXPECT_EQ(hits[2].instance, kMissed);
}

}  // namespace
}  // namespace diorama::trace
