#include <fmt/core.h>

#include <random>

#include "formats/model_fixture.h"
#include "formats/obj/obj_geometry.h"

// As in the product, which holds the implementation.
#define TINYOBJLOADER_USE_DOUBLE
#include <tiny_obj_loader.h>

// Our parser of OBJ geometry, held against tinyobjloader's on generated files.
namespace diorama::test {
namespace {

class ObjGenerator {
 public:
  explicit ObjGenerator(unsigned seed) : random_(seed) {}

  std::string file(int statements) {
    std::string text = "v 0 0 0\nvt 0 0\nvn 0 0 1\nf 1 1 1\n";
    for (int i = 0; i < statements; ++i)
      text += pick({"", "", " ", "\t"}) + statement() + pick({"\n", " \n"});
    return text;
  }

 private:
  int below(int count) { return static_cast<int>(random_() % count); }
  std::string pick(const std::vector<std::string>& options) { return options[below(std::ssize(options))]; }
  std::string blank() { return pick({" ", " ", "  ", "\t"}); }

  std::string numbers(int count) {
    std::string text;
    for (int i = 0; i < count; ++i) {
      const double value = (below(2'000'001) - 1e6) / 1237;
      const std::string form = pick({"{:.0f}", "{:.3f}", "{:+.6f}", "{:.17f}", "{:.5e}", "{:.8E}"});
      text += blank() + fmt::format(fmt::runtime(form), value);
    }
    return text;
  }

  std::string index(int count) {
    const int place = below(count);
    return std::to_string(below(3) == 0 ? place - count : place + 1);
  }

  std::string corners(int count, bool with_uvs, bool with_normals) {
    std::string text;
    for (int i = 0; i < count; ++i) {
      text += (i == 0 ? " " : blank()) + index(positions_);  // after "l" or "p", the peer misreads more
      if (with_uvs || with_normals) text += "/" + (with_uvs ? index(uvs_) : "");
      if (with_normals) text += "/" + index(normals_);
    }
    return text;
  }

  std::string statement() {
    const int kind = below(12);
    positions_ += kind < 3 ? 1 : 0;
    uvs_ += kind == 3 ? 1 : 0;
    normals_ += kind == 4 ? 1 : 0;
    if (kind < 3) return "v" + numbers(3);
    if (kind == 3) return "vt" + numbers(2 + below(2));
    if (kind == 4) return "vn" + numbers(3);
    if (kind < 9) {
      const int form = below(4);
      return "f" + corners(3 + below(2) * below(5), form % 2 == 1, form >= 2);
    }
    if (kind == 9) return "l" + corners(2 + below(3), false, false);
    if (kind == 10) return "p" + corners(1 + below(3), false, false);
    // The peer drops a group that has no face.
    return pick({"", "# f 1 2 3", "g left arm\nf 1 1 1", "o thing\nf 1 1 1", "s 2", "s off"});
  }

  std::mt19937 random_;
  int positions_ = 1, uvs_ = 1, normals_ = 1;
};

using Corners = std::vector<std::array<int, 3>>;  // indices of a position, a UV and a normal; -1 for none

Corners our_corners(const RawMesh& raw) {
  Corners corners;
  for (size_t i = 0; i < raw.corners.size(); ++i) {
    const auto index = [&](const auto& attribute) {
      if (attribute.values.empty()) return -1;
      return static_cast<int>(attribute.indices.empty() ? raw.corners[i] : attribute.indices[i]);
    };
    corners.push_back({static_cast<int>(raw.corners[i]), index(raw.uvs), index(raw.normals)});
  }
  return corners;
}

// By Primitive, with polygons as fans and polylines as segments.
std::array<Corners, 3> their_corners(const std::vector<tinyobj::shape_t>& shapes) {
  std::array<Corners, 3> all;
  const auto add = [&](Primitive primitive, std::initializer_list<tinyobj::index_t> corners) {
    for (const tinyobj::index_t& corner : corners)
      all[static_cast<size_t>(primitive)].push_back(
          {corner.vertex_index, corner.texcoord_index, corner.normal_index});
  };
  for (const tinyobj::shape_t& shape : shapes) {
    const tinyobj::index_t* next = shape.mesh.indices.data();
    for (const size_t count : shape.mesh.num_face_vertices) {
      for (size_t i = 2; i < count; ++i) add(Primitive::triangles, {next[0], next[i - 1], next[i]});
      next += count;
    }
    next = shape.lines.indices.data();
    for (const int count : shape.lines.num_line_vertices) {
      for (int i = 1; i < count; ++i) add(Primitive::lines, {next[i - 1], next[i]});
      next += count;
    }
    for (const tinyobj::index_t& point : shape.points.indices) add(Primitive::points, {point});
  }
  return all;
}

// tinyobjloader's doubles may be off in their last bits, and so round to the next float.
template <int N>
void expect_values(const Buffer<glm::vec<N, float>>& ours, const std::vector<double>& theirs) {
  ASSERT_EQ(ours.size() * N, theirs.size());
  for (size_t i = 0; i < theirs.size(); ++i)
    ASSERT_FLOAT_EQ(ours[i / N][i % N], static_cast<float>(theirs[i])) << i;
}

TEST(ObjGeometry, AgreesWithTinyobjloader) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const std::string text = ObjGenerator(seed).file(seed == 0 ? 40'000 : 300);
    ASSERT_EQ(split_into_chunks(text).size() > 1, seed == 0);
    tinyobj::ObjReaderConfig settings;
    settings.triangulate = false;
    tinyobj::ObjReader peer;
    ASSERT_TRUE(peer.ParseFromString(text, "", settings)) << peer.Error();

    const ObjGeometry geometry = parse_obj_geometry({"a.obj", text}, glm::dvec3(0));
    EXPECT_EQ(text_of(geometry.warnings), "");
    const RawMesh& triangles = geometry.meshes[0];
    expect_values(triangles.positions, peer.GetAttrib().vertices);
    expect_values(triangles.uvs.values, peer.GetAttrib().texcoords);
    expect_values(triangles.normals.values, peer.GetAttrib().normals);
    const std::array<Corners, 3> expected = their_corners(peer.GetShapes());
    for (size_t kind = 0; kind < expected.size(); ++kind)
      EXPECT_EQ(our_corners(geometry.meshes[kind]), expected[kind]) << kind;
  }
}

}  // namespace
}  // namespace diorama::test
