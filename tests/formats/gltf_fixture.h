// Small glTF files, put together in a test.
#pragma once

#include <fmt/core.h>

#include "formats/model_fixture.h"

namespace diorama::test {

constexpr int kByte = 5120, kUnsignedByte = 5121, kShort = 5122, kUnsignedShort = 5123, kFloat = 5126;

inline const Points kTriangle = {{0, 0, 0}, {2, 0, 0}, {0, 1, 0}};

// Writes a GLB file. Accessor 0 holds kTriangle.
class Gltf : public ReaderTest {
 protected:
  Gltf() {
    add(pack(glm::vec3(kTriangle[0]), glm::vec3(kTriangle[1]), glm::vec3(kTriangle[2])), kFloat, "VEC3", 3);
  }

  int add_view(const std::string& bytes, const std::string& more = "") {
    views += fmt::format(R"(,{{"buffer": 0, "byteOffset": {}, "byteLength": {}{}}})", buffer.size(),
                         bytes.size(), more);
    buffer += bytes;
    buffer.resize((buffer.size() + 3) / 4 * 4);
    return view_count_++;
  }

  void add_accessor(int component, const char* type, int count, const std::string& more) {
    accessors +=
        fmt::format(R"(,{{"componentType": {}, "type": "{}", "count": {}{}}})", component, type, count, more);
  }

  void add(const std::string& bytes, int component, const char* type, int count,
           const std::string& more = "") {
    add_accessor(component, type, count, fmt::format(R"(, "bufferView": {}{})", add_view(bytes), more));
  }

  // `primitive` goes on from its POSITION attribute, and closes the attributes.
  std::string json(const std::string& primitive = "}",
                   const std::string& rest = R"("nodes": [{"mesh": 0}])") const {
    return fmt::format(
        R"({{"asset": {{"version": "2.0"}}, "buffers": [{{"byteLength": {}}}], "bufferViews": [{}],
        "accessors": [{}], "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0{}}}]}}], {}}})",
        buffer.size(), views.substr(1), accessors.substr(1), primitive, rest);
  }

  std::string glb(std::string text) const {
    text.resize((text.size() + 3) / 4 * 4, ' ');
    const auto size = [](size_t bytes) { return pack(static_cast<uint32_t>(bytes)); };
    return "glTF" + pack(2) + size(28 + text.size() + buffer.size()) + size(text.size()) + "JSON" + text +
           size(buffer.size()) + pack('B', 'I', 'N', '\0') + buffer;
  }

  Model load(const std::string& text) { return read("a.glb", glb(text)); }

  static void expect_corners(const Model& model, const Points& expected, double tolerance = 1e-5) {
    const Points points = corners(model);
    ASSERT_EQ(points.size(), expected.size());
    for (size_t i = 0; i < points.size(); ++i) EXPECT_TRUE(near(points[i], expected[i], tolerance)) << i;
  }

  std::string buffer, views, accessors;

 private:
  int view_count_ = 0;
};

}  // namespace diorama::test
