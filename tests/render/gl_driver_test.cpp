// What the gl backend does under a driver that is limited or fails. Mesa is neither, so the tests replace
// the loader's pointers to single functions.
#include <glad/gl.h>
#include <gmock/gmock.h>

#include <utility>

#include "backends/gl/gl_renderer.h"
#include "prepare/dropped_maps.h"
#include "render/fixture.h"

namespace diorama::test {
namespace {

template <class Function>
class Replaced {
 public:
  Replaced(Function& pointer, std::type_identity_t<Function> substitute)
      : pointer_(pointer), original_(std::exchange(pointer, substitute)) {}
  ~Replaced() { pointer_ = original_; }
  Replaced(const Replaced&) = delete;
  Replaced& operator=(const Replaced&) = delete;

 private:
  Function& pointer_;
  Function original_;
};

class GlDriver : public RenderTest {
 protected:
  void SetUp() override {
    if (backend_name() == "software") GTEST_SKIP() << "it has no driver";
    own = make_gl_renderer();
  }

  // The message of the backend error that drawing ends in, or nothing.
  std::string failure() {
    const auto scene = prepare({floor_scene()});
    Image image;
    try {
      own->render(build_frame(*scene, 0), image);
    } catch (const Error& error) {
      EXPECT_EQ(error.fault(), Fault::backend);
      return error.diagnostics().front().message;
    }
    return {};
  }

  std::unique_ptr<Renderer> own;
};

TEST_F(GlDriver, WithoutMultisamplingAFinerGridGivesTheSamples) {
  static PFNGLGETINTEGERVPROC true_limits;
  static GLenum lacking;
  true_limits = glGetIntegerv;
  const Replaced limits(glGetIntegerv, [](GLenum name, GLint* value) {
    true_limits(name, value);
    if (name == lacking) *value = 1;
  });
  const Replaced allocation(glTexImage2DMultisample,
                            [](GLenum, GLsizei, GLenum, GLsizei, GLsizei, GLboolean) {
                              ADD_FAILURE() << "a multisampled texture is asked for";
                            });
  for (const auto& [limit, samples] : {std::pair<GLenum, int>{GL_MAX_SAMPLES, 4},
                                       {GL_MAX_COLOR_TEXTURE_SAMPLES, 16},
                                       {GL_MAX_DEPTH_TEXTURE_SAMPLES, 64}}) {
    lacking = limit;
    // Its sides halve a column of pixels each.
    const Image image = draw({wall_scene(), material(R"("type": "unlit")"),
                              with(R"(
        "output": {"samples": $, "background": "transparent"},
        "meshes": [{"shape": "plane", "scale": [0.515625, 1, 0.5], "rotation": [90, 0, 0], "material": "m"}])",
                                   samples)});
    EXPECT_NEAR(image.at(31, 32).a, 127.5, 1);
    EXPECT_NEAR(covered_area(image), 33 * 32, 0.5);
  }
}

TEST_F(GlDriver, WithFewTextureUnitsTheLeastVisibleMapsAreLeftOutWithAWarning) {
  own = make_gl_renderer({.max_texture_units = 16});
  write_png("t.png", Image(1, 1, {200, 150, 220, 100}));
  const auto scene_with = [&](size_t count) {
    std::string keys = R"("type": "pbr", "emissive": 0.1, "transmission": 0.2, "diffuse_transmission": 0.2,
        "clearcoat": 1, "clearcoat_roughness": 0.3, "sheen_color": 1, "sheen_roughness": 1, "iridescence": 1)";
    for (const MapSlotInfo& info : kMapSlots) {
      if (info.owner == MapOwner::phong || count == 0) continue;
      keys += with(R"(, "$": "t.png")", info.key);
      --count;
    }
    return prepare({floor_scene(), R"("ambient": 0.7)", material(keys)});
  };
  const auto fitting = scene_with(11), crowded = scene_with(13);
  Image wanted, image;
  own->render(build_frame(*fitting, 0), wanted);
  own->render(build_frame(*crowded, 0), image);
  EXPECT_TRUE(image == wanted);
  EXPECT_FALSE(draw(*crowded, 0) == wanted);

  warn_of_dropped_maps(*fitting, own->most_maps(), warnings);
  EXPECT_TRUE(warnings.empty());
  warn_of_dropped_maps(*crowded, own->most_maps(), warnings);
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_THAT(warnings[0].message, testing::HasSubstr("without clearcoat_map, iridescence_map."));
}

TEST_F(GlDriver, AResetDuringAFrameFailsThatFrameAndAllLaterOnes) {
  ASSERT_EQ(failure(), "");
  static bool was_reset;
  was_reset = false;
  {
    const Replaced reading(glReadPixels,
                           [](GLint, GLint, GLsizei, GLsizei, GLenum, GLenum, void*) { was_reset = true; });
    const Replaced status(glGetGraphicsResetStatusARB, []() -> GLenum {
      return std::exchange(was_reset, false) ? GL_UNKNOWN_CONTEXT_RESET_ARB : GL_NO_ERROR;
    });
    EXPECT_THAT(failure(), testing::HasSubstr("context was lost"));
  }
  EXPECT_THAT(failure(), testing::HasSubstr("context was lost"));
}

TEST_F(GlDriver, TheErrorOfALostContextIsNamed) {
  const Replaced errors(glGetError, []() -> GLenum { return 0x0507; });
  EXPECT_THAT(failure(), testing::HasSubstr("context was lost"));
}

TEST_F(GlDriver, TheContextAsksToHearOfResets) {
  static GLint strategy;
  strategy = 0;
  const Replaced reading(glReadPixels, [](GLint, GLint, GLsizei, GLsizei, GLenum, GLenum, void*) {
    glGetIntegerv(GL_RESET_NOTIFICATION_STRATEGY_ARB, &strategy);
  });
  ASSERT_EQ(failure(), "");
  EXPECT_EQ(strategy, GL_LOSE_CONTEXT_ON_RESET_ARB);
}

}  // namespace
}  // namespace diorama::test
