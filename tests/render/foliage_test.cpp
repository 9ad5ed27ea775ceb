// Fences and grass: cut-outs far away, and normals that are not their faces'.
#include <array>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Foliage = RenderTest;

// A card in the XY plane, whose normals point up and lean back by a twentieth.
constexpr std::array<float, 24> kCard{-1, -1, 0,     1, -1, 0,     -1, 1, 0,     1, 1, 0,
                                      0,  1,  -0.05, 0, 1,  -0.05, 0,  1, -0.05, 0, 1, -0.05};

TEST_F(Foliage, InGltfTheWindingSaysWhichSideIsTheBack) {
  folder.write("m.bin", {reinterpret_cast<const char*>(kCard.data()), sizeof kCard});
  folder.write("m.gltf", R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
      "materials": [{"doubleSided": true}],
      "meshes": [{"primitives": [{"mode": 5, "material": 0, "attributes": {"POSITION": 0, "NORMAL": 1}}]}],
      "buffers": [{"uri": "m.bin", "byteLength": 96}], "bufferViews": [{"buffer": 0, "byteLength": 96}],
      "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
        {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "byteOffset": 48}]})");
  for (const double side : {1, -1}) {
    const View view = perspective({1, 1, 4 * side}, kOrigin);
    for (const char* keys : {"", R"(, "scale": [-1, 1, 1])", R"(, "shading": "gouraud")"}) {
      const Image image = draw({camera(view), material(R"("specular": 0)"),
                                with(R"(
          "lights": [{"type": "directional"}], "meshes": [{"file": "m.gltf", "material": "m" $}])",
                                     keys)});
      EXPECT_TRUE(shows(image, view,
                        [&](const Ray& ray) {
                          return hit_quad(ray, kOrigin, kX, kY) ? Vec3(side > 0 ? 0.8 : 0) : kBackground;
                        }))
          << side << keys;
    }
  }
}

TEST_F(Foliage, ElsewhereANormalInItsFacesPlaneIsNeverFlipped) {
  folder.write("m.obj", "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvn 0 1 0\nf 1//1 2//1 3//1 4//1\n");
  const Vec3 across = turned(kX, kZ, 7);
  const Vec3 up = turned(kY, kZ, 7);
  for (const double side : {1, -1}) {
    const View view = perspective({1, 1, 4 * side}, kOrigin);
    const Image image =
        draw({camera(view), material(R"("specular": 0)"), R"("lights": [{"type": "directional"}],
        "meshes": [{"file": "m.obj", "material": "m", "rotation": [0, 0, 7]}])"});
    EXPECT_TRUE(shows(image, view, [&](const Ray& ray) {
      return hit_quad(ray, kOrigin, across, up) ? Vec3(0.8 * up.y) : kBackground;
    })) << side;
  }
}

}  // namespace
}  // namespace diorama::test
