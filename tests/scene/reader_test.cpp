#include <random>

#include "base/limits.h"
#include "scene/scene_fixture.h"

namespace diorama::test {
namespace {

using testing::HasSubstr;
using Reader = SceneFixture;
using glm::dvec3;

std::string repeated(std::string_view text, int count) {
  std::string result;
  for (int index = 0; index < count; ++index) result += text;
  return result;
}

constexpr std::string_view kEveryPart = R"({
  "version": 1, "$schema": "x", "description": "y", "_note": {"anything": [1]},
  "output": {"width": 64, "height": 32, "samples": 16, "background": "transparent", "exposure": -1,
             "tone_map": "aces"},
  "camera": {"position": [3, 2, 5], "target": [0, 0.5, 0], "fov": 40, "fov_x": 60, "near": 1, "far": 9,
             "move": [1, 2, 3], "keep_target": true, "yaw": 4, "pitch": 5, "roll": 6},
  "ambient": 0.05,
  "environment": {"file": "a.png", "intensity": 2, "rotation": 90, "visible": false, "blur": 0.5},
  "materials": {"clay": {"color": "#f80", "texture": {"file": "a.png", "wrap": "mirror", "filter": "nearest"},
                         "uv_scale": 3, "ramp": {"axis": [0, 0, 2], "to": 4, "colors": [0, [1, 2, 3]]}},
                "lens": {"type": "glass", "ior": 1.3}},
  "meshes": [{"name": "cow", "file": "a.obj", "material": "clay", "fit": 2, "up": "z", "scale": 2,
              "rotation": {"axis": [1, 0, 0], "angle": 30}, "normals": "flat", "cull": "back",
              "children": [{"shape": "torus", "material": {"type": "pbr", "emissive_map": "a.png"}}]}],
  "ground": {"shadow_only": true, "opacity": 0.25},
  "lights": [{"name": "key", "type": "spot", "position": [2, 4, 2], "target": [0, 0, 0], "range": 7,
              "edge": "linear", "attach": "camera", "orbit": {"center": [1, 0, 0], "turns": 2}}],
  "animation": {"frames": 12, "fps": 24, "turntable": {"mode": "object"},
                "tracks": [{"set": "lights.key.color", "keys": [[0, 1], [9, "#000"]], "ease": "sine"}]},
  "test": {"tolerance": 2, "max_pixels": "0.5%"}
})";

TEST_F(Reader, GivesDefaultsToAnEmptyScene) {
  const Scene scene = read("{}");
  EXPECT_EQ(scene.output.width, 1280);
  EXPECT_EQ(scene.output.samples, 4);
  EXPECT_TRUE(near(scene.output.background.value_or(Color()), {0.0144438, 0.0176420, 0.0241576}));
  EXPECT_FALSE(scene.lights || scene.ambient || scene.environment || scene.animation || scene.bare_model);
}

TEST_F(Reader, ReadsEveryPart) {
  const Scene scene = read(kEveryPart);
  EXPECT_TRUE(warnings.empty());
  EXPECT_EQ(scene.output.samples, 16);
  EXPECT_FALSE(scene.output.background);
  EXPECT_EQ(scene.output.tone_map, ToneMap::aces);
  EXPECT_EQ(scene.camera.position, dvec3(3, 2, 5));
  EXPECT_EQ(scene.camera.fov_x, 60);
  EXPECT_EQ(scene.ambient, Color(0.05));
  EXPECT_EQ(scene.environment.value_or(Environment()).file, folder / "a.png");

  const Material& clay = scene.materials.at(0);
  EXPECT_EQ(clay.name, "clay");
  EXPECT_TRUE(near(clay.color, {1, 0.2462013, 0}));
  EXPECT_EQ(clay.map(kBaseColorMap).image->named_at,
            (Location{"s.json", 9, 63, "materials.clay.texture.file"}));
  EXPECT_EQ(clay.map(kBaseColorMap).wrap_v, Wrap::mirror);
  EXPECT_EQ(clay.uv_scale, glm::dvec2(3));
  EXPECT_EQ(clay.ramp.value_or(Ramp()).axis, dvec3(0, 0, 1));
  EXPECT_EQ(scene.materials.at(1).color, Color(1));

  const SceneMesh& cow = scene.meshes.at(0);
  EXPECT_EQ(cow.where, (Location{"s.json", 12, 14, "meshes.0"}));
  EXPECT_EQ(cow.up, UpAxis::z);
  EXPECT_EQ(cow.scale, dvec3(2));
  EXPECT_EQ(std::get<AxisAngle>(cow.rotation).angle, 30);
  const SceneMesh& child = cow.children.at(0);
  EXPECT_EQ(child.shape, Shape::torus);
  EXPECT_EQ(child.normals, Normals::automatic);
  EXPECT_EQ(std::get<Material>(child.material.value_or("")).emissive, Color(1));

  const SceneLight key = scene.lights.value_or(std::vector<SceneLight>()).at(0);
  EXPECT_EQ(key.edge, SpotEdge::linear);
  EXPECT_EQ(key.attach, Attach::camera);
  EXPECT_EQ(scene.animation.value_or(Animation()).tracks.at(0).ease, Ease::sine);
  EXPECT_EQ(scene.test.max_pixels, (PixelAllowance{0.5, true}));
}

TEST_F(Reader, TakesScenesAsPeopleWriteThem) {
  for (
      const std::string_view text : {
          "{\"output\": {\"width\": 720, \"tone_map\": \"aces\"}} // no final newline",
          "/* a \"quote, ] */ {\"output\": {\"width\": 720, // why,\n \"tone_map\": \"aces\", /**/ },}",
          R"({"OUTPUT": {"Width": "720", "Tone_Map": "ACES"}, "_url": "http://x/*", "meshes": [{},]})",
          R"({"output": {"width": 720.0, "tone_map": "aces"}, "_": "\\", "ground": {"shadow_only": "true"}})",
          "\xef\xbb\xbf{\r\n\t\"output\": {\"width\": 7.2e2,\r\"tone_map\": \"aces\"}}",
      }) {
    const Scene scene = read(text);
    EXPECT_EQ(scene.output.width, 720) << text;
    EXPECT_EQ(scene.output.tone_map, ToneMap::aces) << text;
    EXPECT_TRUE(warnings.empty()) << text;
  }
}

TEST_F(Reader, LeavesHexadecimalColoursAloneUnderRaw) {
  const Scene scene = read(R"({"ambient": "#336699", "output": {"color_space": "raw"}})");
  EXPECT_TRUE(near(scene.ambient.value_or(Color()), {0.2, 0.4, 0.6}));
  EXPECT_EQ(scene.output.background, Color(0x20, 0x24, 0x2b) / 255.0);
  EXPECT_EQ(read(R"({"output": {"background": "#333", "color_space": "raw"}})").output.background,
            Color(0.2));
}

TEST_F(Reader, ReportsAllErrorsInTheOrderOfTheText) {
  EXPECT_EQ(errors("{\"lights\": [{}, {\"type\": \"spott\", \"edge\": \"linear\"}],\n"
                   " /* \xc3\xa9 */ \"camera\": {\"fvo\": 3},\n"
                   " \"output\": {\"width\": 1, \"Width\": 2}}"),
            "s.json:1:26: error: lights.1.type: unknown value \"spott\"; did you mean \"spot\"?\n"
            "s.json:2:21: error: camera.fvo: unknown key \"fvo\"; did you mean \"fov\"?\n"
            "s.json:3:25: error: output.Width: repeated key \"Width\", first given on line 3; keep one");
  EXPECT_TRUE(warnings.empty());
}

TEST_F(Reader, NamesEachMistake) {
  const std::vector<std::pair<std::string_view, std::string_view>> cases{
      {"", "s.json:1:1: error: not valid JSON: the text is empty"},
      {"[]", "a scene is an object"},
      {"{\n\"meshes\": [{}", "the text ends before the [ on line 2 is closed"},
      {"{\"ambient\": 1\n \"meshes\": []}", "s.json:2:2: error: not valid JSON: a comma is missing"},
      {"{ambient: 1}", "s.json:1:2: error: not valid JSON: keys and text need double quotes"},
      {R"({"ambient": 01})", "01 is no number"},
      {R"({"ambient": 1e999})", "too large"},
      {R"({"_": "C:\models"})", "backslash"},
      {"{\"_\": \"open\n}", "not closed on its line"},
      {"{} {}", "more text follows"},
      {std::string_view("{}\0{}", 5), "not valid JSON"},
      {"{,}", "not valid JSON"},
      {"{} /* open", "s.json:1:4: error: this comment is never closed"},
      {R"({"version": 2, "novel": 1})",
       "version 2, but this Diorama reads version 1; it needs a newer release"},
      {R"({"background": "#fff"})", R"(did you mean "output.background"?)"},
      {R"({"environment": "sky.hdr"})", R"(name an image in "environment.file")"},
      {R"({"mesh": []})", R"(did you mean "meshes"?)"},
      {R"({"meshes": [{"castShadows": true}]})", R"(did you mean "cast_shadows"?)"},
      {R"({"meshes": [{"shape": "teapot"}]})", R"(expected "cube", "sphere", )"},
      {R"({"meshes": {}})", "expected a list, not an object"},
      {R"({"meshes": [{"visible": 1}]})", "expected true or false, not 1"},
      {R"({"meshes": [{"position": [1, 2]}]})", "expected a list of 3 numbers, not a list of 2"},
      {R"({"meshes": [{"position": [1, 2, "nan"]}]})", R"(expected numbers in this list, not "nan")"},
      {R"({"meshes": [{"file": "a.obj", "shape": "cube"}]})", R"(shape: cannot be given with "file")"},
      {R"({"meshes": [{"file": "b.obj"}]})", R"(meshes.0.file: cannot find "b.obj" in )"},
      {R"({"meshes": [{"file": ""}]})", "the path is empty"},
      {R"({"meshes": [{"matrix": [1,0,0,5, 0,1,0,0, 0,0,1,0, 0,0,0,1]}]})", "column by column"},
      {R"({"meshes": [{"material": "cly"}], "materials": {"clay": {}}})", R"(did you mean "clay"?)"},
      {R"({"ground": {"material": "clay"}})", R"(unknown material "clay"; define it under "materials")"},
      {R"({"materials": {"a": {}, "a": {}}})", R"(repeated key "a")"},
      {R"({"materials": {"a": {"texture": {}}}})", R"(needs the key "file")"},
      {R"({"materials": {"a": {"ramp": {"colors": [1]}}}})", "needs at least 2 items, not 1"},
      {R"({"materials": {"a": {"ramp": {"colors": [1, 0], "from": 1, "to": 1}}}})", "must differ"},
      {R"({"materials": {"a": {"opacity": 50}}})", "must be at most 1, not 50"},
      {R"({"output": {"width": 16385}})", "16385 is past the limit of 16384"},
      {R"({"output": {"width": 7.5}})", "must be a whole number"},
      {R"({"output": {"width": null}})", "expected a whole number, not null"},
      {R"({"output": {"samples": 8}})", "must be one of 1, 4, 16, 64, not 8"},
      {R"({"output": {"background": "transparant"}})", R"(did you mean "transparent"?)"},
      {R"({"output": {"background": "#12345"}})", "expected a colour"},
      {R"({"ambient": "ff8800"})", R"(did you mean "#ff8800"?)"},
      {R"({"ambient": [1, -1, 0]})", "must be at least 0, not -1"},
      {R"({"camera": {"position": [1, 2, 3], "target": [1, 2, 3]}})", "the camera is at its target"},
      {R"({"camera": {"position": [1, 2, 3], "azimuth": 0}})", R"(cannot be given with "position")"},
      {R"({"camera": {"near": 2, "far": 2}})", "must be less than far"},
      {R"({"camera": {"near": 0}})", "must be above 0"},
      {R"({"camera": {"fov": 180}})", "must be below 180"},
      {R"({"camera": {"up": [0, 0, 0]}})", "must not be [0, 0, 0]"},
      {R"({"lights": [{"attenuation": [0, 0, 0]}]})", "must not be [0, 0, 0]"},
      {R"({"lights": [{"type": "spot", "target": [0, 0, 0]}]})", "the light is at its target"},
      {R"({"lights": [{"type": "spot", "inner_angle": 31}]})", "must not be more than outer_angle"},
      {R"({"environment": {"faces": ["a.png"]}})", "needs exactly 6 items, not 1"},
      {R"({"environment": {"file": "a.png", "color": 1}})", R"(cannot be given with "file")"},
      {R"({"animation": {"frames": 1000001}})", "past the limit of 1000000"},
      {R"({"test": {"max_pixels": "101%"}})", "expected a count, or a share"},
  };
  for (const auto& [text, message] : cases) {
    const std::string found = errors(text);
    EXPECT_THAT(found, HasSubstr(message)) << text;
    EXPECT_EQ(found.find('\n'), std::string::npos) << "one mistake gave several errors: " << found;
  }
}

TEST_F(Reader, WarnsOfKeysThatMeanNothing) {
  const std::vector<std::pair<std::string_view, std::string_view>> cases{
      {R"({"materials": {"a": {"metallic": 1}}})",
       R"(materials.a.metallic: has no effect unless type is "pbr")"},
      {R"({"lights": [{"direction": [1, 0, 0]}]})", R"(unless type is "directional" or "spot")"},
      {R"({"camera": {"height": 2}})", "orthographic"},
      {R"({"meshes": [{"fit": 2, "children": []}]})", "on a group"},
      {R"({"ground": {"opacity": 1}})", "without shadow_only"},
  };
  for (const auto& [text, message] : cases) {
    read(text);
    ASSERT_EQ(warnings.size(), 1U) << text;
    EXPECT_THAT(to_string(warnings[0]), HasSubstr(message));
  }
}

TEST_F(Reader, FindsAMaterialWhoseAccentsAreEncodedOtherwise) {
  const Scene scene = read(R"({"materials": {"caf\u00e9": {}}, "meshes": [{"material": "cafe\u0301"}]})");
  EXPECT_THAT(scene.meshes.at(0).material,
              testing::Optional(testing::VariantWith<std::string>("caf\xc3\xa9")));
  EXPECT_EQ(warnings.size(), 1U);
  EXPECT_THAT(errors(R"({"materials": {"red": {}, "Red": {}}, "meshes": [{"material": "RED"}]})"),
              HasSubstr("unknown material"));
}

TEST_F(Reader, FillsInDefaultsThatDependOnOtherKeys) {
  const Scene scene = read(R"({"lights": [{"type": "spot", "outer_angle": 15}], "environment": {},
      "meshes": [{"draw": "wireframe", "children": [{"shape": "cube", "fit": true}, {"draw": "points"}]}],
      "animation": {"turntable": {}}})");
  EXPECT_EQ(scene.lights.value_or(std::vector<SceneLight>()).at(0).inner_angle, 10);
  EXPECT_TRUE(scene.environment && scene.environment->preset);
  EXPECT_EQ(scene.meshes[0].children[0].draw, DrawMode::wireframe);
  EXPECT_EQ(scene.meshes[0].children[0].fit, 2);
  EXPECT_EQ(scene.meshes[0].children[1].draw, DrawMode::points);
  EXPECT_EQ(scene.animation.value_or(Animation()).frames, 120);
}

TEST_F(Reader, StopsAtItsLimits) {
  const auto nested = [](int levels) {
    return R"({"meshes": [)" + repeated(R"({"children": [)", levels) +
           R"({"material": {"ramp": {"colors": [[0, 0, 0], 1]}}})" + repeated("]}", levels) + "]}";
  };
  EXPECT_EQ(errors(nested(limits::kNesting)), "");
  EXPECT_THAT(errors(nested(limits::kNesting + 1)), HasSubstr("past the limit of 64 levels"));
  EXPECT_THAT(errors(repeated("[", 1'000'000)), HasSubstr("past the limit of 64 levels"));
  EXPECT_THAT(errors("{}", {{repeated("meshes.0.", 1) + repeated("children.0.", 10'000) + "name", "x"}}),
              HasSubstr("past the limit of 64 levels"));
  EXPECT_EQ(errors(R"({"lights": [)" + repeated("{},", limits::kLights) + "]}"), "");
  EXPECT_THAT(errors(R"({"lights": [)" + repeated("{},", limits::kLights + 1) + "]}"),
              HasSubstr("past the limit of 1024"));
}

TEST_F(Reader, ReadsTenThousandMeshesWithTheirOwnMaterialsAndTracks) {
  std::string materials, meshes, tracks;
  for (int index = 0; index < 10'000; ++index) {
    const std::string name = "\"m" + std::to_string(index);
    materials.append(name).append(R"(": {},)");
    meshes.append(R"({"file": "a.obj", "name": )")
        .append(name)
        .append(R"(", "material": )")
        .append(name)
        .append("\"},");
    tracks.append(R"({"keys": [[0, 2]], "set": "meshes.)").append(name, 1).append(".scale\"},");
  }
  const Scene scene = read(R"({"materials": {)" + materials + R"(}, "meshes": [)" + meshes +
                           R"(], "animation": {"tracks": [)" + tracks + "]}}");
  EXPECT_EQ(scene.meshes.at(9999).where.key, "meshes.9999");
  EXPECT_EQ(scene.meshes.at(9999).scale, dvec3(2));
}

TEST_F(Reader, SurvivesEveryTruncationAndRandomDamage) {
  for (size_t length = 0; length < kEveryPart.size(); ++length) {
    EXPECT_THAT(errors(kEveryPart.substr(0, length)), HasSubstr("not valid JSON"));
  }
  constexpr std::string_view kDamage = "{}[]\",:/*\\0-9.ex ";
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string text(kEveryPart);
    const size_t place = random() % text.size();
    text[place] = kDamage[random() % kDamage.size()];
    const std::string found = errors(text);
    EXPECT_TRUE(found.empty() || found.starts_with("s.json:")) << found;
  }
}

constexpr std::string_view kToChange = R"({
  "camera": {"position": [1, 2, 3]},
  "materials": {"clay.001": {"color": 0.5, "shininess": 9, "texture": "a.png"}},
  "meshes": [{"name": "cow", "file": "a.obj", "material": "clay.001"}, {"name": "twin"}, {"name": "twin"}],
  "lights": [{"name": "key"}]})";

TEST_F(Reader, OverridesFindItemsAndCreateWhatIsMissing) {
  const Scene scene = read(kToChange, {{"output.width", "64"},
                                       {"output.background", "#fff"},
                                       {"camera.position.y", "7"},
                                       {"meshes.cow.draw", "points"},
                                       {"meshes.1.scale.2", "4"},
                                       {"meshes.cow.material.color", "[1, 0, 0]"},
                                       {"materials.clay.001.texture.wrap", "clamp"},
                                       {"lights.key.intensity", "3"},
                                       {"lights.1.type", "spot"},
                                       {"animation.turntable.turns", "2"}});
  EXPECT_EQ(scene.output.width, 64);
  EXPECT_EQ(scene.output.background, Color(1));
  EXPECT_EQ(scene.camera.position, dvec3(1, 7, 3));
  EXPECT_EQ(scene.meshes[0].draw, DrawMode::points);
  EXPECT_EQ(scene.meshes[1].scale, dvec3(1, 1, 4));
  const auto own = std::get<Material>(scene.meshes[0].material.value_or(""));
  EXPECT_EQ(own.color, Color(1, 0, 0));
  EXPECT_EQ(own.shininess, 9);
  EXPECT_EQ(scene.materials[0].color, Color(0.5));
  EXPECT_EQ(scene.materials[0].map(kBaseColorMap).wrap_u, Wrap::clamp);
  EXPECT_EQ(scene.materials[0].map(kBaseColorMap).image->file, folder / "a.png");
  const auto lights = scene.lights.value_or(std::vector<SceneLight>());
  EXPECT_EQ(lights.at(0).intensity, 3);
  EXPECT_EQ(lights.at(1).type, LightType::spot);
  EXPECT_TRUE(scene.animation && scene.animation->turntable);
}

TEST_F(Reader, OverridesReplaceWhatContradictsThemAndRemoveWithNull) {
  const Scene scene = read(kToChange, {{"camera.azimuth", "90"},
                                       {"meshes.0.shape", "cube"},
                                       {"meshes.2", "null"},
                                       {"lights", "null"},
                                       {"ground.material", "null"}});
  EXPECT_FALSE(scene.camera.position);
  EXPECT_TRUE(scene.meshes[0].file.empty());
  EXPECT_EQ(scene.meshes.size(), 2U);
  EXPECT_FALSE(scene.lights || scene.ground);
}

TEST_F(Reader, BadOverridesAreNamedByTheirFlag) {
  const std::vector<std::pair<Override, std::string_view>> cases{
      {{"camera.fvo", "1"}, R"(--set: error: camera.fvo: unknown key "fvo"; did you mean "fov"?)"},
      {{"output.width", "0", "--size"}, "--size: error: output.width: must be at least 1, not 0"},
      {{"fov", "1"}, R"(did you mean "camera.fov"?)"},
      {{"lights.kay.color", "1"}, R"(unknown name "kay"; did you mean "key"?)"},
      {{"lights.2.color", "1"}, "there is no item 2 in a list of 1"},
      {{"meshes.twin.scale", "1"}, "several items are named"},
      {{"camera.fov.x", "1"}, R"(there is no "x" inside)"},
      {{"meshes.0.file", "a.obj"}, "in the working directory"},
  };
  for (const auto& [change, message] : cases) EXPECT_THAT(errors(kToChange, {change}), HasSubstr(message));
  for (const char* path : {"", "camera.", ".fov", "camera..fov"}) {
    try {
      read("{}", {{path, "1"}});
      ADD_FAILURE() << path;
    } catch (const Error& error) {
      EXPECT_EQ(error.fault(), Fault::usage);
    }
  }
}

TEST_F(Reader, MakesASceneOfABareModel) {
  const std::vector<Override> overrides{{"meshes.0.draw", "wireframe"}};
  const Scene scene = scene_for_model(folder / "a.obj", overrides, files, warnings);
  EXPECT_TRUE(scene.bare_model);
  EXPECT_EQ(scene.meshes.at(0).file, folder / "a.obj");
  EXPECT_EQ(scene.meshes.at(0).draw, DrawMode::wireframe);
}

}  // namespace
}  // namespace diorama::test
