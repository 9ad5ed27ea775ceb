// Times the same diffuse rays through our BVH and through Embree's, on one thread, and prints JSON.
//   embree_rays MODEL
#include <embree3/rtcore.h>
#include <fmt/core.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <ctime>
#include <random>

#include "assets/asset_cache.h"
#include "backends/simd/instruction_sets.h"
#include "backends/trace/trace_pass.h"
#include "prepare/build_frame.h"
#include "scene/json/reader.h"

namespace diorama::trace {
namespace {

constexpr size_t kRays = 1 << 20;
constexpr size_t kRaysInTurn = 1 << 16;
constexpr size_t kRaysInWave = 2048;

template <class Work>
double processor_seconds(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

// From random triangles, in cosine-weighted directions.
std::vector<Ray> diffuse_rays(std::span<const glm::vec4> points, std::span<const uint32_t> indices) {
  std::mt19937 random(1);
  std::normal_distribution<float> gaussian;
  std::vector<Ray> rays;
  while (rays.size() < kRays) {
    const auto triangle = static_cast<int32_t>(random() % (indices.size() / 3));
    const auto corner = [&](int index) { return glm::vec3(points[indices[3 * triangle + index]]); };
    const glm::vec3 normal = unit_or_zero(glm::cross(corner(1) - corner(0), corner(2) - corner(0)));
    const glm::vec3 scatter = unit_or_zero(glm::vec3{gaussian(random), gaussian(random), gaussian(random)});
    rays.push_back({(corner(0) + corner(1) + corner(2)) / 3.0f + normal * 1e-5f, kUnbounded,
                    unit_or_zero(normal + 0.999f * scatter), kScatteredRay, 0, 0, triangle, kMissed});
  }
  return rays;
}

RTCScene embree_scene(std::span<const glm::vec4> points, std::span<const uint32_t> indices) {
  RTCDevice device = rtcNewDevice("threads=1");
  RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
  rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, points.data(), 0,
                             sizeof(glm::vec4), points.size());
  rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices.data(), 0,
                             3 * sizeof(uint32_t), indices.size() / 3);
  rtcCommitGeometry(mesh);
  RTCScene scene = rtcNewScene(device);
  rtcAttachGeometry(scene, mesh);
  return scene;
}

// The triangle, or -1.
int32_t embree_hit(RTCScene scene, const Ray& ray) {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  RTCRayHit query{};
  query.ray = {ray.origin.x,
               ray.origin.y,
               ray.origin.z,
               0,
               ray.direction.x,
               ray.direction.y,
               ray.direction.z,
               0,
               ray.limit,
               ~0U,
               0,
               0};
  query.hit.geomID = query.hit.primID = RTC_INVALID_GEOMETRY_ID;
  rtcIntersect1(scene, &context, &query);
  return static_cast<int32_t>(query.hit.primID);
}

void measure(const char* model) {
  FileAccess files;
  AssetCache assets(files);
  Diagnostics warnings;
  Scene given = scene_for_model(model, {}, files, warnings);
  given.is_traced = true;
  const Frame frame = build_frame(prepare_scene(given, assets, warnings), 0);
  const Draw& draw = frame.draws->front();
  std::vector<glm::vec4> points;
  points.reserve(draw.mesh->vertices.size());
  for (const Vertex& vertex : draw.mesh->vertices)
    points.emplace_back(frame.view.render_from(draw.transform) * glm::dvec4(vertex.position, 1));
  const std::vector<Ray> rays = diffuse_rays(points, draw.indices());

  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  BvhCache cache;
  TraceScene ours;
  RTCScene theirs = embree_scene(points, draw.indices());
  const double our_build = processor_seconds([&] { ours = cache.scene_of(frame); });
  const double their_build = processor_seconds([&] { rtcCommitScene(theirs); });

  // Taking turns spreads the machine's changing load over both alike.
  const Kernels& kernels = kernels_for(choose_instruction_set({}));
  std::vector<Hit> hits(kRays);
  std::vector<int32_t> triangles(kRays);
  double our_time = 0, their_time = 0;
  for (size_t turn = 0; turn < kRays; turn += kRaysInTurn) {
    our_time += processor_seconds([&] {
      for (size_t first = turn; first < turn + kRaysInTurn; first += kRaysInWave)
        kernels.find_hits(ours, std::span(rays).subspan(first, kRaysInWave), &hits[first], false);
    });
    their_time += processor_seconds([&] {
      for (size_t index = turn; index < turn + kRaysInTurn; ++index)
        triangles[index] = embree_hit(theirs, rays[index]);
    });
  }
  size_t differing = 0;
  for (size_t index = 0; index < kRays; ++index)
    differing += triangles[index] != (hits[index].instance == kMissed ? -1 : hits[index].triangle) ? 1 : 0;
  fmt::print(R"({{"rays_a_second": {:.0f}, "embree_rays_a_second": {:.0f}, "build_ms": {:.0f}, )"
             R"("embree_build_ms": {:.0f}, "differing": {}}})"
             "\n",
             kRays / our_time, kRays / their_time, 1000 * our_build, 1000 * their_build, differing);
}

}  // namespace
}  // namespace diorama::trace

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: embree_rays MODEL");
  diorama::trace::measure(argv[1]);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
