#include <fmt/core.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <cmath>
#include <random>

#include "base/math.h"
#include "base/tokenizer.h"
#include "formats/model_fixture.h"
#include "geometry/normals.h"
#include "geometry/shapes.h"
#include "geometry/tangents.h"
#include "geometry/wire_edges.h"

namespace diorama::test {
namespace {

using Geometry = ReaderTest;
using math::kPi;

glm::vec3 face_cross(const Mesh& mesh, size_t triangle) {
  const auto at = [&](size_t k) { return corner(mesh, triangle * 3 + k).position; };
  return glm::cross(at(1) - at(0), at(2) - at(0));
}

TEST(Shapes, HaveTheirVolumeAndFaceOutwards) {
  const std::vector<std::pair<Shape, double>> volumes = {{Shape::cube, 8},
                                                         {Shape::sphere, 4 * kPi / 3},
                                                         {Shape::cylinder, 2 * kPi},
                                                         {Shape::cone, 2 * kPi / 3},
                                                         {Shape::torus, 2 * kPi * kPi * 0.7 * 0.09},
                                                         {Shape::plane, 0}};
  for (const auto& [shape, expected] : volumes) {
    const Mesh mesh = make_shape(shape);
    ASSERT_EQ(broken_promise(mesh), "");
    double volume = 0;
    float least_agreement = 1;
    for (size_t i = 0; i < mesh.indices.size(); ++i) {
      volume += glm::dot(corner(mesh, i).position, face_cross(mesh, i / 3)) / 18;
      least_agreement = std::min(least_agreement,
                                 glm::dot(corner(mesh, i).normal, glm::normalize(face_cross(mesh, i / 3))));
    }
    EXPECT_NEAR(volume, expected, expected * 0.005);
    EXPECT_GT(least_agreement, 0.99);
  }
}

TEST(Shapes, ThePlanesUvsFollowXAndMinusZ) {
  const Mesh plane = make_shape(Shape::plane);
  for (const Vertex& vertex : plane.vertices) {
    EXPECT_EQ(vertex.uv, glm::vec2(1 + vertex.position.x, 1 - vertex.position.z) / 2.0F);
  }
}

// Two triangles on the Y axis. The first faces +Z, and the second is folded back.
std::string hinge(double degrees, const std::string& faces) {
  return fmt::format("v 0 0 0\nv 0 1 0\nv -1 0 0\nv {} 0 {}\n{}", math::cos_degrees(degrees),
                     -math::sin_degrees(degrees), faces);
}

TEST_F(Geometry, NormalsAreSmoothUpToTheCreaseOrAsGroupsSay) {
  struct Case {
    double fold;
    std::string faces;
    double tilt;  // of the first triangle's normal at the hinge
  };
  for (const Case& c : std::vector<Case>{{39, "f 1 2 3\nf 1 4 2", 19.5},
                                         {41, "f 1 2 3\nf 1 4 2", 0},
                                         {30, "f 1 2 3\nf 1 2 4", 15},
                                         {90, "s 1\nf 1 2 3\nf 1 4 2", 45},
                                         {10, "s off\nf 1 2 3\nf 1 4 2", 0},
                                         {10, "s 1\nf 1 2 3\ns 2\nf 1 4 2", 0},
                                         {30, "vn 0 0 0\nf 1//1 2//1 3//1\nf 1 4 2", 15},
                                         {30, "v 0 0 0\nv 0 1 0\nf 1 2 3\nf 5 4 6\nf 1 1 2", 15}}) {
    EXPECT_TRUE(near(corner(first_mesh(read("a.obj", hinge(c.fold, c.faces))), 0).normal,
                     {math::sin_degrees(c.tilt), 0, math::cos_degrees(c.tilt)}))
        << c.fold << " " << c.faces;
  }
}

TEST(Normals, CanBeMadeSmoothOrFlat) {
  const Mesh smooth = with_smooth_normals(make_shape(Shape::cube));
  for (const Vertex& vertex : smooth.vertices)
    EXPECT_TRUE(near(vertex.normal, glm::normalize(vertex.position), 1e-4));
  const Mesh cone = make_shape(Shape::cone);
  const Mesh flat = with_flat_normals(cone);
  for (size_t i = 0; i < flat.indices.size(); ++i) {
    ASSERT_TRUE(near(corner(flat, i).normal, glm::normalize(face_cross(cone, i / 3)), 1e-4));
    ASSERT_EQ(corner(flat, i).uv, corner(cone, i).uv);
  }
}

TEST_F(Geometry, TangentsFollowUAndSplitAtAMirror) {
  const Model model = read("a.obj", hinge(0, "vt 0 0\nvt 0 1\nvt 1 0\nf 1/1 2/2 3/3\nf 1/1 4/3 2/2"));
  const Mesh mesh = with_tangents(first_mesh(model));
  EXPECT_EQ(mesh.vertices.size(), 6);
  for (size_t i = 0; i < 6; ++i) {
    EXPECT_TRUE(
        near(mesh.tangents[mesh.indices[i]], i < 3 ? glm::vec4(-1, 0, 0, -1) : glm::vec4(1, 0, 0, 1)));
  }
}

TEST_F(Geometry, ConcavePolygonsKeepTheirAreaAndOutline) {
  std::mt19937 random(1);
  for (int sides = 4; sides < 60; ++sides) {
    std::string vertices;
    std::string face = "f";
    std::vector<glm::dvec2> star;
    for (int i = 0; i < sides; ++i) {
      const double angle = 360.0 * i / sides;
      star.push_back(glm::dvec2(math::cos_degrees(angle), math::sin_degrees(angle)) * (1.0 + random() % 9));
      vertices += fmt::format("v {} 1 {}\n", star[i].x, star[i].y);
      face += fmt::format(" {}", i + 1);
    }
    double area = 0;
    double perimeter = 0;
    for (int i = 0; i < sides; ++i) {
      const glm::dvec2 next = star[(i + 1) % sides];
      area += star[i].x * next.y - next.x * star[i].y;
      perimeter += glm::distance(star[i], next);
    }
    const Mesh mesh = first_mesh(read("a.obj", vertices + face));
    for (size_t i = 0; i < mesh.indices.size(); ++i) {
      area -= glm::length(face_cross(mesh, i / 3)) / 3;
      const float edge =
          glm::distance(corner(mesh, i).position, corner(mesh, i / 3 * 3 + (i + 1) % 3).position);
      if (mesh.outline_edges[i / 3] >> i % 3 & 1) perimeter -= edge;
    }
    EXPECT_NEAR(area, 0, 1e-3) << sides;
    EXPECT_NEAR(perimeter, 0, 1e-3) << sides;
  }
}

TEST_F(Geometry, APolygonMayBridgeToAHole) {
  const std::string vertices = "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 0 3 0\nv 1 1 0\nv 1 2 0\nv 2 2 0\nv 2 1 0\n";
  std::string outline = " 1 2 3 4 1 5 6 7 8 5";
  for (int start = 0; start < 10; ++start, std::rotate(outline.begin(), outline.begin() + 2, outline.end())) {
    const Mesh mesh = first_mesh(read("a.obj", fmt::format("{}f{}", vertices, outline)));
    float area = 0;
    for (size_t i = 0; i < mesh.primitive_count(); ++i) area += glm::length(face_cross(mesh, i)) / 2;
    EXPECT_EQ(area, 8) << outline;
  }
}

TEST_F(Geometry, SizeAndDistanceFromTheOriginCostNoDetail) {
  for (const auto& [offset, size] : {std::pair(1e7, 0.01), {0, 1e-6}, {0, 1e6}, {-5e6, 3}}) {
    const Points expected = {glm::dvec3(0.1, 0.2, 0.3) * size + offset,
                             glm::dvec3(1, 0.2, 0.3) * size + offset,
                             glm::dvec3(0.1, 1, 0.3) * size + offset};
    const auto lines = [&](std::string_view before, std::string_view after) {
      std::string text;
      for (const glm::dvec3& p : expected)
        text += fmt::format("{} {} {} {} {}\n", before, p.x, p.y, p.z, after);
      return text;
    };
    for (const std::string& file :
         {lines("v", "") + "f 1 2 3", "solid\nfacet\n" + lines("vertex", "") + "endfacet\nendsolid",
          "ply\nformat ascii 1.0\nelement vertex 3\nproperty double x\nproperty double y\nproperty double z\n"
          "element face 1\nproperty list uchar int vertex_indices\nend_header\n" +
              lines("", "") + "3 0 1 2"}) {
      const Model model = read("a", file);
      for (size_t i = 0; i < 3; ++i)
        EXPECT_TRUE(near(corners(model).at(i), expected[i], size * 1e-5)) << file;
      EXPECT_TRUE(near(corner(first_mesh(model), 0).normal, {0, 0, 1}));
    }
  }
}

// Long enough for many chunks, with relative indices and statements that reach across them.
TEST_F(Geometry, ALargeModelIsTheSameOnAnyNumberOfThreads) {
  constexpr int kColumns = 200, kRows = 150;
  std::mt19937 random(2);
  std::string text;
  Points expected;
  Points grid;
  for (int i = 0; i < kColumns * kRows; ++i) {
    grid.emplace_back(i % kColumns, i / kColumns, random() % 4 * 0.25);
    text += fmt::format("v {} {} {}\n", grid[i].x, grid[i].y, grid[i].z);
    if (i < kColumns || i % kColumns == 0) continue;
    if (i % 7001 == 0) text += fmt::format("s {}\n", i);
    text += fmt::format("f -1 -2 {}\n", i - kColumns + 1);
    expected.insert(expected.end(), {grid[i], grid[i - 1], grid[i - kColumns]});
  }
  const tbb::global_control control(tbb::global_control::max_allowed_parallelism, 7);
  std::vector<std::string> results;
  for (const int threads : {1, 7}) {
    const Model model = tbb::task_arena(threads).execute([&] { return read("a.obj", text); });
    EXPECT_TRUE(corners(model) == expected);
    const Buffer<Vertex>& vertices = first_mesh(model).vertices;
    results.emplace_back(reinterpret_cast<const char*>(vertices.data()), vertices.size() * sizeof(Vertex));
  }
  EXPECT_TRUE(results[0] == results[1]);
  EXPECT_THAT(error("a.obj", text + "v 1 2 x\n" + text + "v y\n"),
              HasSubstr(fmt::format("a.obj:{}:7: error", std::ranges::count(text, '\n') + 1)));
}

TEST(WireEdges, ListsEachEdgeOnceInOrderAndNoDiagonal) {
  Mesh mesh;
  mesh.vertices.resize(5);
  mesh.indices = {3, 0, 1, 3, 1, 2, 2, 1, 4};  // a quad, and a triangle on its side
  mesh.outline_edges = {0b011, 0b110, 0b111};
  const WireEdges edges = list_wire_edges(mesh);
  EXPECT_EQ(edges.ends, (Buffer<uint32_t>{0, 1, 0, 3, 1, 2, 1, 4, 2, 3, 2, 4}));
  constexpr uint32_t kNone = WireEdges::kDiagonal;
  EXPECT_EQ(edges.of_corners, (Buffer<uint32_t>{1, 0, kNone, kNone, 2, 4, 2, 3, 5}));
}

TEST(Numbers, AreTheNearestDouble) {
  std::mt19937_64 random(3);
  for (int i = 0; i < 20000; ++i) {
    const double value = std::ldexp(static_cast<double>(static_cast<int64_t>(random())), -(i % 90));
    const std::string text =
        i % 5 == 0 ? fmt::format("{:.{}e}", value, i % 19) : fmt::format("{:.{}f}", value, i % 19);
    ASSERT_EQ(Tokenizer(text).number(), std::stod(text)) << text;
    ASSERT_EQ(Tokenizer(text + "\n                  ").number(), std::stod(text)) << text;
  }
}

TEST(Numbers, ComeInEveryFormThatExportersWrite) {
  for (const char* text :
       {"1.5", "+1.5", "1,5", "1.5,", "15E-001", ".15e+1", "1,5e0", "1.5#note", "\t1.50000000000000000"}) {
    EXPECT_EQ(Tokenizer(text).number(), 1.5) << text;
  }
  for (const char* text : {"nan", "-nan(ind)", "-1.#IND00", "INF", "1e999"}) {
    EXPECT_FALSE(std::isfinite(Tokenizer(text).number().value_or(0))) << text;
  }
  for (const char* text : {"", "-", ".", "1.5x", "1.2.3", "e5", "0x10"})
    EXPECT_EQ(Tokenizer(text).number(), std::nullopt) << text;
}

}  // namespace
}  // namespace diorama::test
