// Fences and grass: cut-outs far away, and normals that are not their faces'.
#include <array>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Foliage = RenderTest;

// Wires one texel wide, every 16 texels, or the holes that those would leave.
Image wire_mesh(bool inverted) {
  Image image(256, 256);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const bool is_solid = (x % 16 == 0 || y % 16 == 0) != inverted;
      image.at(x, y) = {255, 255, 255, static_cast<uint8_t>(is_solid ? 255 : 0)};
    }
  }
  return image;
}

TEST_F(Foliage, ACutOutKeepsItsCoverageAtAnyDistance) {
  constexpr double kWires = 31.0 / 256;
  for (const bool inverted : {false, true}) {
    write_png("t.png", wire_mesh(inverted));
    for (const double repeats : {1, 3, 40}) {
      for (const int samples : {1, 4, 16}) {
        const Image image =
            draw({wall_scene(), with(R"("output": {"background": "transparent", "samples": $})", samples),
                  material(with(R"("type": "unlit", "texture": "t.png", "alpha_cutoff": 0.5, "uv_scale": $)",
                                repeats))});
        EXPECT_NEAR(covered_area(image) / (kWidth * kHeight), inverted ? 1 - kWires : kWires, 0.02)
            << repeats << " repeats, " << samples << " samples";
      }
    }
  }
}

TEST_F(Foliage, ADistantCutOutCastsAsMuchShadowAsItCovers) {
  write_png("t.png", wire_mesh(false));
  const Image image = draw({camera(floor_view()), material(R"("color": 1, "specular": 0)"), R"(
      "output": {"color_space": "raw"}, "lights": [{"type": "directional", "shadows": true}],
      "meshes": [{"shape": "plane", "scale": 6, "material": "m"}, {"shape": "plane", "scale": 6,
        "position": [0, 5, 0], "material": {"texture": "t.png", "alpha_cutoff": 0.5, "uv_scale": 70}}])"});
  double light = 0;
  for (const Rgba8& pixel : image.pixels) light += pixel.r / 255.0;
  EXPECT_NEAR(light / (kWidth * kHeight), 1 - 31.0 / 256, 0.02);
}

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
