// Faces that lie in one place, or that no order of whole triangles draws right.
#include "prepare/coincident_faces.h"
#include "render/fixture.h"

namespace diorama::test {
namespace {

const std::string kPaints = R"("materials": {"red": {"type": "unlit", "color": [1, 0, 0]},
    "green": {"type": "unlit", "color": [0, 1, 0]}, "blue": {"type": "unlit", "color": [0, 0, 1]},
    "tint": {"type": "unlit", "color": [0, 1, 0], "opacity": 0.5},
    "sticker": {"type": "unlit", "color": 1, "texture": {"file": "half.png", "filter": "nearest"}},
    "stencil": {"type": "unlit", "color": 1, "texture": {"file": "half.png", "filter": "nearest"},
                "alpha_cutoff": 0.5}})";

std::vector<View> views_around() {
  std::vector<View> views;
  for (const Vec3& eye : {Vec3(1, 2, 4), {-3, 0.4, 1.5}, {0.3, -1, -4}, {3, 2, -1.2}}) {
    views.push_back(perspective(eye, kOrigin));
    views.push_back(orthographic(eye, kOrigin, 3));
  }
  return views;
}

class Coincident : public RenderTest {
 protected:
  Coincident() {
    Image half(2, 1);
    half.pixels = {{0, 255, 0, 255}, {0, 255, 0, 0}};
    write_png("half.png", half);
    folder.write("m.mtl", "newmtl red\nKd 0 0 0\nKe 1 0 0\nnewmtl green\nKd 0 0 0\nKe 0 1 0\n");
  }

  // Vertices 1 to 4 are a square from -1 to 1 in X and Y, and 5 to 8 a smaller one above it.
  std::string model(const std::string& faces, const std::string& keys = "") {
    folder.write("m.obj",
                 "mtllib m.mtl\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n"
                 "v -0.2 1.1 0\nv 0.2 1.1 0\nv 0.2 1.3 0\nv -0.2 1.3 0\n" +
                     faces);
    return with(R"("meshes": [{"file": "m.obj" $}])", keys);
  }
};

TEST_F(Coincident, OfTwinFacesTheOneThatFacesTheEyeShows) {
  const std::string single = "usemtl green\nf 5 6 7 8\n";
  for (const char* twins : {"usemtl red\nf 1 2 3 4\nusemtl green\nf 1 4 3 2\n",
                            "usemtl green\nf 3 2 1\nf 4 3 1\nusemtl red\nf 1 2 3\nf 1 3 4\n",
                            "usemtl green\nf 1 4 2\nf 2 4 3\nusemtl red\nf 1 2 3\nf 1 3 4\n"}) {
    for (const View& view : views_around()) {
      for (const char* keys : {"", R"(, "scale": [-1, 1, 1])"}) {
        EXPECT_TRUE(shows(draw({camera(view), model(twins + single, keys)}), view,
                          [&](const Ray& ray) {
                            if (hit_quad(ray, kOrigin, kX, kY)) return view.eye.z > 0 ? kX : kY;
                            return hit_quad(ray, 1.2 * kY, 0.2 * kX, 0.1 * kY) ? kY : kBackground;
                          }))
            << twins << keys;
      }
    }
  }
}

TEST_F(Coincident, ASmallPartsTwinsAreFoundBesideALargePart) {
  constexpr int kTriangles = 70000;
  std::string text = "usemtl red\nf 1 2 3 4\nusemtl green\nf 1 4 2\nf 2 4 3\nusemtl far\n";
  for (int at = 0; at < kTriangles + 2; ++at)
    text +=
        "v " + std::to_string(at) + (at % 2 == 0 ? " 90 0\n" : " 91 0\n") + (at < 2 ? "" : "f -3 -2 -1\n");
  const std::string meshes = model(text);
  const auto scene = prepare({meshes, R"("camera": {"position": [0, 0, 1], "target": [0, 0, 0]})"});
  const Frame frame = build_frame(*scene, 0);
  for (const Draw& draw : *frame.draws)
    EXPECT_EQ(draw.culled, draw.indices().size() == 6 ? Winding::clockwise : Winding::none);
  EXPECT_EQ(frame.draws->size(), 3);
}

TEST_F(Coincident, TheOutsideAndTheInsideOfOneShapeNeedNoOffset) {
  const auto scene = prepare({kPaints, R"("meshes": [{"shape": "sphere", "material": "red", "cull": "back"},
                                                     {"shape": "sphere", "material": "green", "cull": "front"}])"});
  EXPECT_TRUE(scene->coincident_faces->empty());
}

TEST_F(Coincident, AHeapOfLikeMeshesIsLeftInItsOrder) {
  const auto heap = [&](int count) {
    std::string meshes = R"({"shape": "plane", "material": "red"})";
    for (int index = 1; index < count; ++index)
      meshes += with(R"(, {"shape": "plane", "material": {"color": $}})", 1.0 * index / count);
    return prepare({kPaints, camera(floor_view()), with(R"("meshes": [$])", meshes)});
  };
  EXPECT_FALSE(heap(4)->coincident_faces->empty());
  const auto large = heap(200);
  EXPECT_TRUE(large->coincident_faces->empty());
  EXPECT_EQ(draw(*large, 0).at(kWidth / 2, kHeight / 2), (Rgba8{255, 0, 0, 255}));
}

TEST_F(Coincident, BlendedTwinsAreOneLayer) {
  const View view = views_around().front();
  const Image image =
      draw({camera(view), kPaints, model("f 1 2 3 4\nf 1 4 3 2\n", R"(, "material": "tint")")});
  EXPECT_TRUE(shows(image, view, [](const Ray& ray) {
    return hit_quad(ray, kOrigin, kX, kY) ? glm::mix(kBackground, kY, 0.5) : kBackground;
  }));
}

std::string square(std::string_view material, double half_side, const Vec3& center = kOrigin) {
  return with(R"({"shape": "plane", "rotation": [90, 0, 0], "material": "$", "scale": $, "position": $})",
              material, half_side, center);
}

TEST_F(Coincident, ADecalShowsOnItsPanelFromEveryAngleAndNotThroughIt) {
  const Vec3 center(0.2, 0.1, 0);
  for (const std::string_view paint : {"green", "tint", "sticker", "stencil"}) {
    const std::string panel = square("red", 1);
    const std::string label = square(paint, 0.5, center);
    for (const std::string& meshes : {with("$,$", panel, label), with("$,$", label, panel)}) {
      for (const View& view : views_around()) {
        const Image image = draw({camera(view), kPaints, with(R"("meshes": [$])", meshes)});
        EXPECT_TRUE(shows(image, view, [&](const Ray& ray) {
          const MaybeHit hit = hit_quad(ray, center, 0.5 * kX, 0.5 * kY);
          if (!hit || view.eye.z < 0) return hit_quad(ray, kOrigin, kX, kY) ? kX : kBackground;
          if (paint == "tint") return glm::mix(kX, kY, 0.5);
          return paint == "green" || hit->point.x < center.x ? kY : kX;
        })) << meshes;
      }
    }
  }
}

TEST_F(Coincident, DecalsStackAndStayPutOnATurntable) {
  const View view = perspective({0, 1, 4}, kOrigin);
  const auto scene = prepare({camera(view), kPaints,
                              with(R"("camera": {"target": [0, 0, 0]},
      "animation": {"frames": 8, "turntable": {"turns": 0.2, "mode": "object"}}, "meshes": [$, $, $])",
                                   square("red", 1), square("green", 0.6), square("blue", 0.3))});
  for (int frame = 0; frame < 8; ++frame) {
    const Vec3 across = turned(kX, view.up, 9.0 * frame);
    const Vec3 up = turned(kY, view.up, 9.0 * frame);
    EXPECT_TRUE(shows(draw(*scene, frame), view, [&](const Ray& ray) {
      const auto within = [&](double size) { return hit_quad(ray, kOrigin, size * across, size * up); };
      return within(0.3) ? kZ : within(0.6) ? kY : within(1) ? kX : kBackground;
    })) << frame;
  }
}

TEST_F(Coincident, DecalsInsideOneMeshLieOnTopInAnyOrder) {
  const auto island = [](double size, const char* color) {
    std::string text;
    for (const Vec2& corner : {Vec2(-1, -1), {1, -1}, {1, 1}, {-1, 1}})
      text += with("v $ $ 0 $\n", corner.x * size, corner.y * size, color);
    return text + "f -4 -3 -2 -1\n";
  };
  folder.write("m.obj", island(0.6, "0 1 0") + island(1, "1 0 0") + island(0.3, "0 0 1"));
  for (const View& view : views_around()) {
    const Image image = draw({camera(view), material(R"("type": "unlit", "color": 1)"),
                              R"("meshes": [{"file": "m.obj", "material": "m"}])"});
    EXPECT_TRUE(shows(image, view, [&](const Ray& ray) {
      const auto within = [&](double size) { return hit_quad(ray, kOrigin, size * kX, size * kY); };
      if (!within(1)) return kBackground;
      return view.eye.z < 0 || !within(0.6) ? kX : within(0.3) ? kZ : kY;
    }));
  }
}

TEST_F(Coincident, AFlushInsertShowsThoughMostOfItsFacesTouchNothing) {
  const View view = views_around().front();
  const Image image = draw({camera(view), kPaints, R"("meshes": [{"shape": "cube", "material": "red"},
      {"shape": "cube", "material": "green", "scale": 0.25, "position": [0, 0, 0.75]}])"});
  EXPECT_TRUE(shows(image, view, [](const Ray& ray) {
    return hit_quad(ray, kZ, 0.25 * kX, 0.25 * kY) ? kY : hit_box(ray, kOrigin) ? kX : kBackground;
  }));
}

TEST_F(Coincident, WhatIsJustBeforeADecalStillHidesIt) {
  const View view = views_around().front();
  const Vec3 cover(0.5, 0, 0.003);
  const Image image = draw(
      {camera(view), kPaints,
       with(R"("meshes": [$, $, $])", square("red", 1), square("green", 0.5), square("blue", 0.4, cover))});
  EXPECT_TRUE(shows(image, view, [&](const Ray& ray) {
    if (hit_quad(ray, cover, 0.4 * kX, 0.4 * kY)) return kZ;
    return hit_quad(ray, kOrigin, 0.5 * kX, 0.5 * kY) ? kY
           : hit_quad(ray, kOrigin, kX, kY)           ? kX
                                                      : kBackground;
  }));
}

TEST_F(Coincident, OpaqueTexelsOfCrossedBlendedCardsHideWhatIsBehindThem) {
  Image card(1, 2);
  card.pixels = {{255, 255, 255, 255}, {255, 255, 255, 0}};
  write_png("card.png", card);
  const auto placed = [](const Vec3& color, double angle) {
    return with(R"({"shape": "plane", "rotation": [90, $, 0], "material": {"type": "unlit", "color": $,
        "texture": {"file": "card.png", "filter": "nearest", "wrap": "clamp"}}})",
                angle, color);
  };
  for (const View& view : views_around()) {
    const Image image = draw({camera(view), with(R"("meshes": [$, $])", placed(kX, 0), placed(kY, 90))});
    EXPECT_TRUE(shows(image, view, [](const Ray& ray) {
      const MaybeHit red = hit_quad(ray, 0.5 * kY, kX, 0.5 * kY);
      const MaybeHit green = hit_quad(ray, 0.5 * kY, kZ, 0.5 * kY);
      return red && (!green || red->distance < green->distance) ? kX : green ? kY : kBackground;
    }));
  }
}

}  // namespace
}  // namespace diorama::test
