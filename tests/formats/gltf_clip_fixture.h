// Small glTF files with animations, and their poses.
#pragma once

#include <fmt/format.h>

#include "formats/gltf_fixture.h"
#include "model/pose.h"

namespace diorama::test {

using Floats = std::vector<float>;

class GltfClip : public Gltf {
 protected:
  // Returns the accessor's number.
  int add_floats(const Floats& numbers, int components) {
    const std::string type = components == 1    ? "SCALAR"
                             : components == 16 ? "MAT4"
                                                : fmt::format("VEC{}", components);
    add({reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(float)}, kFloat, type.c_str(),
        static_cast<int>(numbers.size()) / components);
    return last_accessor();
  }

  int last_accessor() const { return static_cast<int>(std::ranges::count(accessors, '{')) - 1; }

  // Adds a channel to the clip that is being put together. `target` is the members of its target.
  void add_channel(const std::string& target, int input, int output, const char* interpolation = "LINEAR") {
    channels_.push_back(fmt::format(R"({{"sampler": {}, "target": {{{}}}}})", samplers_.size(), target));
    samplers_.push_back(
        fmt::format(R"({{"input": {}, "output": {}, "interpolation": "{}"}})", input, output, interpolation));
  }

  void animate(int node, const std::string& path, const Floats& times, const Floats& values,
               const char* interpolation = "LINEAR") {
    const int input = add_floats(times, 1);
    add_channel(fmt::format(R"("node": {}, "path": "{}")", node, path), input,
                add_floats(values, path == "rotation"  ? 4
                                   : path == "weights" ? 1
                                                       : 3),
                interpolation);
  }

  void end_clip(const std::string& name) {
    clips_.push_back(fmt::format(R"({{"name": "{}", "channels": [{}], "samplers": [{}]}})", name,
                                 fmt::join(channels_, ","), fmt::join(samplers_, ",")));
    channels_.clear();
    samplers_.clear();
  }

  std::string animated(const std::string& primitive = "}",
                       const std::string& rest = R"("nodes": [{"mesh": 0}])") {
    if (!channels_.empty()) end_clip("");
    return json(primitive, fmt::format(R"({}, "animations": [{}])", rest, fmt::join(clips_, ",")));
  }

  Model load_rigged(const std::string& text) {
    diagnostics.clear();
    FileAccess files(dir.path());
    LoadContext context{.files = files, .warnings = diagnostics, .with_rig = true};
    return model_formats().read(dir / "a.glb", to_bytes(glb(text)), context);
  }

  static Pose pose_at(const Model& model, double time) { return {model, std::vector<ClipTime>{{0, time}}}; }

  // The model as its first clip has it at that time.
  static Model posed(const Model& model, double time, std::optional<PosedNormals> normals = {}) {
    const Pose pose = pose_at(model, time);
    Model result{.materials = model.materials};
    for (const RigPart& part : model.rig->parts) {
      ModelPart& placed = result.parts.emplace_back(part);
      placed.transform = pose.transform(part);
      if (!part.deformable) continue;
      const PosedNormals own = part.deformable->has_own_normals ? PosedNormals::carried : PosedNormals::flat;
      const MeshDeformer deformer(part.deformable, *part.mesh, normals.value_or(own));
      placed.mesh = std::make_shared<const Mesh>(deformer.deformed(pose.deformation(part)).value());
    }
    EXPECT_EQ(broken_promise(result), "");
    return result;
  }

 private:
  std::vector<std::string> channels_, samplers_, clips_;
};

}  // namespace diorama::test
