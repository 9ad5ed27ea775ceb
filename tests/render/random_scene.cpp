#include "render/random_scene.h"

#include <algorithm>
#include <functional>
#include <random>

namespace diorama::test {
namespace {

using Json = nlohmann::json;

// It uses no distribution of the standard library's, as those differ between libraries.
class Generator {
 public:
  explicit Generator(uint32_t seed) : bits_(seed) {}

  RandomScene scene() {
    add_output_and_camera();
    for (int index = 0, count = 1 + below(4); index < count; ++index) add_mesh(index);
    for (int index = 0, count = 1 + below(3); index < count; ++index) add_light(index);
    animate("ambient", [&] { return triple(0.05, 0.3); });
    scene_["environment"] = {{"preset", "studio"}, {"visible", false}};
    animate("environment.rotation", [&] { return between(0, 360); });
    if (one_in(4)) scene_["ground"] = {{"shadow_only", one_in(2)}};
    if (scene_.contains("ground")) set("lights.0.shadows", true);
    scene_["animation"] = {{"frames", kRandomFrames}};
    if (one_in(3)) scene_["animation"]["turntable"] = {{"mode", one_of({"camera", "object"})}};

    RandomScene result{scene_, scene_};
    result.animated["animation"]["tracks"] = tracks_;
    for (const Json& track : tracks_) result.at_last_keys[pointer(track["set"])] = track["keys"].back()[1];
    return result;
  }

 private:
  static Json::json_pointer pointer(std::string path) {
    std::ranges::replace(path, '.', '/');
    return Json::json_pointer("/" + path);
  }

  int below(size_t count) { return static_cast<int>(bits_() % count); }
  bool one_in(int count) { return below(count) == 0; }
  double between(double low, double high) { return low + (high - low) * below(1025) / 1024; }
  Json one_of(const std::vector<Json>& choices) { return choices[below(choices.size())]; }
  Json triple(double low, double high) {
    return {between(low, high), between(low, high), between(low, high)};
  }

  void set(const std::string& path, const Json& value) { scene_[pointer(path)] = value; }

  // Sets a key, and sometimes gives it a track.
  void animate(const std::string& path, const std::function<Json()>& value) {
    set(path, value());
    if (!one_in(3)) return;
    Json keys = Json::array();
    for (int frame = below(2); frame < kRandomFrames; frame += 1 + below(3)) keys.push_back({frame, value()});
    tracks_.push_back(
        {{"set", path}, {"keys", keys}, {"ease", one_of({"linear", "smooth", "sine", "step"})}});
  }

  void add_output_and_camera() {
    scene_["output"] = {{"width", 48 + below(64)},
                        {"height", 48 + below(64)},
                        {"samples", one_of({1, 4, 4, 16})},
                        {"background", one_of({"transparent", "#20242b"})},
                        {"tone_map", one_of({"none", "neutral", "aces"})},
                        {"color_space", one_of({"srgb", "srgb", "raw"})}};
    animate("camera.azimuth", [&] { return between(-180, 180); });
    animate("camera.elevation", [&] { return between(5, 80); });
    if (one_in(4)) return set("camera.projection", "orthographic");
    animate("camera.fov", [&] { return between(20, 80); });
  }

  void add_mesh(int index) {
    const std::string mesh = "meshes." + std::to_string(index) + ".";
    set(mesh + "shape", one_of({"cube", "sphere", "cylinder", "cone", "torus", "plane"}));
    animate(mesh + "position", [&] { return triple(-1.5, 1.5); });
    animate(mesh + "rotation", [&] { return triple(-180, 180); });
    animate(mesh + "scale", [&, sign = one_in(5) ? -1 : 1] { return triple(0.5 * sign, 1.3 * sign); });
    if (one_in(4)) set(mesh + one_of({"spin", "orbit"}).get<std::string>() + ".axis", triple(0.1, 1));
    if (one_in(5)) set(mesh + "draw", one_of({"wireframe", "points"}));
    if (one_in(5)) set(mesh + "normals", one_of({"smooth", "flat"}));
    if (one_in(6)) set(mesh + "shading", "gouraud");
    add_material(mesh + "material.");
  }

  void add_material(const std::string& material) {
    const Json type = one_of({"unlit", "phong", "blinn_phong", "pbr", "pbr", "mirror", "glass"});
    set(material + "type", type);
    animate(material + "color", [&] { return triple(0.1, 1); });
    if (type == "pbr") {
      animate(material + "metallic", [&] { return between(0, 1); });
      animate(material + "roughness", [&] { return between(0.1, 1); });
    }
    if (type == "phong" || type == "blinn_phong")
      animate(material + "shininess", [&] { return between(1, 100); });
    if (one_in(4)) animate(material + "opacity", [&] { return std::min(between(0.6, 1.2), 1.0); });
    if (!one_in(3)) return;
    set(material + "texture", {{"file", "t.png"}, {"wrap", one_of({"repeat", "clamp", "mirror"})}});
    animate(material + "uv_offset", [&] { return Json{between(-0.2, 0.2), between(-0.2, 0.2)}; });
    if (one_in(2)) set(material + "alpha_cutoff", between(0.3, 0.55));
  }

  void add_light(int index) {
    const std::string light = "lights." + std::to_string(index) + ".";
    const Json type = one_of({"directional", "point", "spot"});
    set(light + "type", type);
    set(light + "shadows", one_in(3));
    animate(light + "color", [&] { return triple(0.2, 1); });
    const auto above = [&](double side) {
      return Json{between(-4, 4), side * between(4, 6), between(-4, 4)};
    };
    if (type == "directional") return animate(light + "direction", [&] { return above(-1); });
    animate(light + "position", [&] { return above(1); });
    animate(light + "intensity", [&] { return between(5, 40); });
    if (type == "spot") animate(light + "target", [&] { return triple(-1, 1); });
  }

  std::mt19937 bits_;
  Json scene_;
  Json tracks_ = Json::array();
};

}  // namespace

RandomScene random_scene(uint32_t seed) { return Generator(seed).scene(); }

}  // namespace diorama::test
