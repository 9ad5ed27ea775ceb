// Skins and morph targets in motion, against the glTF specification's equations.
#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <random>

#include "formats/gltf_clip_fixture.h"
#include "geometry/normals.h"
#include "geometry/shapes.h"
#include "geometry/support_bounds.h"
#include "model/sweep.h"

namespace diorama::test {
namespace {

using glm::dvec3;

// The triangle on two joints: its last corner on the second, and the others on the first.
class TwoJoints : public GltfClip {
 protected:
  TwoJoints() {
    add(pack(std::array<uint8_t, 12>{0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0}), kUnsignedByte, "VEC4", 3);
    add_floats({1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0}, 4);
  }

  Model load_skinned(const std::string& attributes = "") {
    return load_rigged(animated(attributes + R"(, "JOINTS_0": 1, "WEIGHTS_0": 2})",
                                R"("nodes": [{"children": [1]}, {}, {"mesh": 0, "skin": 0}],
                                   "skins": [{"joints": [0, 1]}])"));
  }
};

TEST_F(GltfClip, MorphTargetsComeFirstAndThenEveryJointSet) {
  constexpr int kJoints = 11;
  std::mt19937 random(7);
  const auto any = [&] { return static_cast<float>(random() % 1000 + 1) / 1000; };
  std::string attributes =
      fmt::format(R"(, "NORMAL": {})", add_floats({0, 0, 1, 0, 0.6, 0.8, 0.6, 0, 0.8}, 3));
  attributes += fmt::format(R"(, "TANGENT": {})", add_floats({1, 0, 0, -1, 1, 0, 0, -1, 0, 1, 0, -1}, 4));
  std::array<std::array<float, 12>, 3> weights{};  // by corner and joint
  for (int set = 0; set < 3; ++set) {
    std::array<uint16_t, 12> joints{};
    Floats shares(12);
    for (int i = 0; i < 12; ++i) {
      const int joint = (4 * set + i % 4 + i / 4) % 12;
      joints[i] = joint % kJoints;
      shares[i] = weights[i / 4][joint] = joint < kJoints ? any() : 0;
    }
    add(pack(joints), kUnsignedShort, "VEC4", 3);
    attributes += fmt::format(R"(, "JOINTS_{}": {})", set, last_accessor());
    attributes += fmt::format(R"(, "WEIGHTS_{}": {})", set, add_floats(shares, 4));
  }
  const dvec3 move(0.5, -0.25, 1);
  attributes += fmt::format(R"(}}, "targets": [{{"POSITION": {0}, "NORMAL": {0}, "TANGENT": {0}}}])",
                            add_floats({0.5, -0.25, 1, 0.5, -0.25, 1, 0.5, -0.25, 1}, 3));

  // A chain whose joints each turn about an axis of their own, seen a quarter of the way through.
  std::string nodes;
  Floats binds;
  std::vector<glm::dmat4> matrices;
  glm::dmat4 world(1);
  for (int joint = 0; joint < kJoints; ++joint) {
    const glm::vec3 axis = glm::normalize(glm::vec3{any(), any(), any()});
    const glm::vec3 half = axis * std::sin(0.4F);
    animate(joint, "rotation", {0, 4}, {0, 0, 0, 1, half.x, half.y, half.z, std::cos(0.4F)});
    nodes += fmt::format(R"({{"translation": [0, 0.5, 0], "scale": [1.1, 1, 0.9], "children": [{}]}},)",
                         joint + 1);
    world = glm::scale(glm::rotate(glm::translate(world, {0, 0.5, 0}), 0.2, dvec3(axis)), {1.1, 1, 0.9});
    const glm::mat4 bind = glm::translate(glm::mat4(1), {any(), -0.5 * joint, 0});
    binds.insert(binds.end(), glm::value_ptr(bind), glm::value_ptr(bind) + 16);
    matrices.push_back(world * glm::dmat4(bind));
  }
  animate(kJoints, "weights", {0, 4}, {0, 2});
  const std::string rest = fmt::format(R"("nodes": [{} {{"mesh": 0, "skin": 0, "translation": [9, 9, 9]}}],
      "skins": [{{"joints": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10], "inverseBindMatrices": {}}}])",
                                       nodes, add_floats(binds, 16));
  const Model model = load_rigged(animated(attributes, rest));
  const Model result = posed(model, 1);

  const Mesh& at_rest = *model.rig->parts[0].mesh;
  for (size_t i = 0; i < 3; ++i) {
    glm::dmat4 skin(0);
    for (int joint = 0; joint < kJoints; ++joint) skin += matrices[joint] * double{weights[i][joint]};
    skin /= skin[3][3];
    const glm::dmat3 linear(skin);
    const dvec3 normal =
        glm::transpose(glm::inverse(linear)) * (dvec3(corner(at_rest, i).normal) + 0.5 * move);
    const dvec3 tangent = linear * (dvec3(at_rest.tangents[i]) + 0.5 * move);
    EXPECT_TRUE(near(corners(result)[i], transform_point(skin, kTriangle[i] + 0.5 * move)));
    EXPECT_TRUE(near(corner(first_mesh(result), i).normal, glm::vec3(glm::normalize(normal))));
    EXPECT_TRUE(near(first_mesh(result).tangents[i], glm::vec4(glm::normalize(tangent), -1)));
  }
}

TEST_F(TwoJoints, AMeshWithNoNormalsStaysFlat) {
  animate(1, "translation", {0, 1}, {0, 0, 0, 0, 0, 1});
  const Model result = posed(load_skinned(), 1);
  for (size_t i = 0; i < 3; ++i)
    EXPECT_TRUE(near(corner(first_mesh(result), i).normal, glm::normalize(glm::vec3(0, -1, 1))));
}

TEST_F(TwoJoints, JointsThatComeToMirrorKeepTheFrontOutside) {
  animate(0, "scale", {0, 1}, {1, 1, 1, -1, 1, 1});
  for (const std::string& normals :
       {std::string(), fmt::format(R"(, "NORMAL": {})", add_floats({0, 0, 1, 0, 0, 1, 0, 0, 1}, 3))}) {
    const Model model = load_skinned(normals);
    expect_corners(posed(model, 0), kTriangle);
    expect_corners(posed(model, 0.5), {{0, 0, 0}, {0, 0, 0}, {0, 1, 0}});
    expect_corners(posed(model, 1), {{0, 0, 0}, {0, 1, 0}, {-2, 0, 0}});
    EXPECT_TRUE(near(corner(first_mesh(posed(model, 1)), 0).normal, {0, 0, 1}));
  }
}

TEST_F(TwoJoints, ASkinFarFromTheOriginKeepsItsShape) {
  animate(0, "translation", {0, 1}, {0, 0, 0, 1e9, 0, 0});
  expect_corners(posed(load_skinned(), 1), {{1e9, 0, 0}, {1e9 + 2, 0, 0}, {1e9, 1, 0}});
}

TEST_F(GltfClip, PointsThatCoincideAtRestComeApart) {
  add_floats({0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0}, 3);
  add_floats({0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 1}, 3);
  animate(0, "weights", {0, 1}, {0, 1});
  const Model model = load_rigged(
      replaced(animated(R"(}, "targets": [{"POSITION": 2}])"), R"("POSITION": 0)", R"("POSITION": 1)"));
  ASSERT_EQ(model.rig->parts[0].mesh->vertices.size(), 4);
  for (const PosedNormals normals : {PosedNormals::carried, PosedNormals::flat, PosedNormals::smooth})
    expect_corners(posed(model, 1, normals),
                   {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}});
}

TEST_F(GltfClip, TargetsMoveColorsAndUvsAndEachNodeHasItsOwnWeights) {
  add_floats({0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5}, 3);
  add_floats({0.25, 0.25, 0.25, 0.25, 0.25, 0.25}, 2);
  animate(0, "weights", {0, 1}, {0, 2});
  const Model model = load_rigged(animated(
      R"(, "COLOR_0": 1, "TEXCOORD_0": 2}, "targets": [{"POSITION": 1, "COLOR_0": 0, "TEXCOORD_0": 2}])",
      R"("nodes": [{"mesh": 0, "weights": [9]}, {"mesh": 0, "weights": [4]}])"));
  const Model result = posed(model, 0.5);
  const Mesh& mesh = first_mesh(result);
  EXPECT_TRUE(near(corners(result)[0], dvec3(0.5)));
  EXPECT_TRUE(near(corners(result)[3], dvec3(2)));
  EXPECT_TRUE(near(corner(mesh, 0).uv, {0.5, 0.5}));
  EXPECT_TRUE(near(mesh.colors[mesh.indices[1]], {1, 0.5, 0.5, 1}));
  EXPECT_EQ(model.rig->parts[1].mesh, model.parts[1].mesh);  // no clip morphs it, so it is never posed
}

TEST_F(GltfClip, ADamagedTargetMattersOnlyWhenClipsArePlayed) {
  add_floats({0, 0, 0, NAN, 0, 0, 0, 0, 0}, 3);
  animate(0, "weights", {0, 1}, {0, 1});
  const std::string text = animated(R"(}, "targets": [{"POSITION": 1}])");
  expect_corners(load(text), kTriangle);
  EXPECT_THAT(error_of([&] { load_rigged(text); }),
              HasSubstr("meshes.0.primitives.0.targets.0.POSITION: item 1 is NaN or infinite"));
}

// A torus of several blocks of points, with a target that bends it.
std::shared_ptr<DeformableMesh> bendable_torus() {
  auto torus = std::make_shared<DeformableMesh>();
  torus->rest = std::make_shared<const Mesh>(with_flat_normals(make_shape(Shape::torus)));
  torus->corner_points = torus->rest->indices;
  torus->point_count = torus->rest->vertices.size();
  Displacements& bend = torus->targets.emplace_back().positions;
  for (uint32_t point = 0; point < torus->point_count; ++point) {
    const float x = torus->rest->vertices[point].position.x;
    if (x <= 0) continue;
    bend.points.push_back(point);
    bend.moves.emplace_back(0, x * x, 0, 0);
  }
  return torus;
}

TEST(MeshDeformer, MakesTheNormalsThatTheDeformedShapeWouldGet) {
  const auto torus = bendable_torus();
  ASSERT_GT(torus->point_count, 5000);
  Mesh bent = *torus->rest;
  for (Vertex& vertex : bent.vertices)
    vertex.position.y += vertex.position.x > 0 ? vertex.position.x * vertex.position.x * 0.75F : 0;
  const std::vector<double> weights{0.75};
  for (const auto& [normals, remake] : {std::pair(PosedNormals::flat, &with_flat_normals),
                                        std::pair(PosedNormals::smooth, &with_smooth_normals)}) {
    const Mesh mesh =
        MeshDeformer(torus, remake(*torus->rest), normals).deformed({.weights = weights}).value();
    const Mesh expected = remake(bent);
    ASSERT_EQ(broken_promise(mesh), "");
    for (size_t i = 0; i < mesh.indices.size(); ++i) {
      ASSERT_EQ(corner(mesh, i).position, corner(expected, i).position);
      ASSERT_TRUE(near(corner(mesh, i).normal, corner(expected, i).normal, 1e-4));
    }
  }
}

TEST(Envelope, HoldsEveryPointAndIsWithinAColumnOfThem) {
  std::mt19937 random(11);
  const auto any = [&] { return static_cast<double>(random() % 2001) / 1000 - 1; };
  Points points(50000);
  for (dvec3& point : points) point = 100.0 + glm::normalize(dvec3{any(), any(), any()} + 1e-4);
  Envelope envelope({dvec3(99), dvec3(101)});
  for (const dvec3& point : points) envelope.add(point);
  const SupportBounds hull(std::make_shared<const Mesh>(envelope.corners()));
  for (int step = 0; step < 20; ++step) {
    const dvec3 direction = step < 3 ? glm::dmat3(1)[step] : glm::normalize(dvec3{any(), any(), any()});
    double reach = -2;
    for (const dvec3& point : points) reach = std::max(reach, glm::dot(direction, point - envelope.origin()));
    EXPECT_GE(hull.support(direction), reach - 1e-6);
    EXPECT_LE(hull.support(direction), reach + (step < 3 ? 1e-6 : std::sqrt(2.0) * 2 / 128));
  }
}

TEST_F(GltfClip, ASweepMeetsEveryKeyAndASplinesOvershootButNoHiddenPart) {
  animate(0, "translation", {0, 1.001, 1.002, 1.003, 2}, {0, 0, 0, 0, 0, 0, 7, 0, 0, 0, 0, 0, 0, 0, -3});
  animate(1, "translation", {0, 2}, {0, 0, 0, 0, 0, 0, 0, 8, 0, 0, -8, 0, 0, 0, 0, 0, 0, 0}, "CUBICSPLINE");
  animate(2, "translation", {0, 1}, {0, 0, 0, -99, 0, 0}, "STEP");
  animate(2, "scale", {0, 1}, {1, 1, 1, 0, 0, 0}, "STEP");
  const Model model = load_rigged(animated(
      "}", R"("nodes": [{"mesh": 0}, {"mesh": 0}, {"mesh": 0}, {"mesh": 0, "translation": [0, -2, 5]}])"));
  std::vector<SweptPart> parts;
  for (const RigPart& part : model.rig->parts) parts.push_back({&part});
  const Envelope envelope = sweep(model, std::vector<size_t>{0}, parts);
  const Bounds bounds = SupportBounds(std::make_shared<const Mesh>(envelope.corners())).bounds();
  EXPECT_TRUE(near(bounds.min + envelope.origin(), {0, -2, -3}));
  EXPECT_TRUE(near(bounds.max + envelope.origin(), {9, 5, 5}));
}

TEST_F(GltfClip, ASweepOutOfTheRangeOfFloatsIsAnError) {
  animate(0, "scale", {0, 1}, {1, 1, 1, 9e29, 1, 1}, "STEP");
  const Model model = load_rigged(animated());
  const std::vector<SweptPart> parts{{model.rig->parts.data()}};
  EXPECT_THAT(error_of([&] { sweep(model, std::vector<size_t>{0}, parts); }),
              HasSubstr("animations.0: at 1 s it moves the model out"));
}

}  // namespace
}  // namespace diorama::test
