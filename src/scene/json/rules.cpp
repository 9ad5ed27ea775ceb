#include "scene/json/rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.h"
#include "base/text.h"
#include "base/vectors.h"
#include "scene/hierarchy.h"
#include "scene/json/values.h"
#include "scene/views.h"

namespace diorama {
namespace {

constexpr int kTurntableFrames = 120;
constexpr double kContactOpacity = 0.9;

void warn_if_written(Written& written, std::string_view key, std::string_view reason) {
  if (written.has(key)) written.report(Severity::warning, key, fmt::format("has no effect {}", reason));
}

// For a broken rule that still leaves a picture: a value that is written so is a mistake, but a track may
// only be passing through it.
Severity error_unless_tracked(const Written& written) {
  return written.is_tracked() ? Severity::warning : Severity::error;
}

}  // namespace

void finish(Output& output, Written& written) {
  if (!written.has("background")) output.background = default_background(output.color_space);
}

void finish(Camera& camera, Written& written) {
  camera.where = written.where();
  if (camera.position && camera.position == camera.target) {
    written.report(Severity::error, "position", "the camera is at its target, so it looks nowhere; move one");
  }
  if (std::string problem = camera.pose ? pose_problem(*camera.pose) : ""; !problem.empty())
    written.report(Severity::error, "pose", std::move(problem));
  if (camera.near && camera.far && *camera.near >= *camera.far) {
    written.report(Severity::error, "near", fmt::format("must be less than far, which is {}", *camera.far));
  }
  if (camera.projection == Projection::perspective) {
    if (camera.near && *camera.near <= 0) {
      written.report(error_unless_tracked(written), "near", "must be above 0 in a perspective view");
    }
    if (!camera.from_file) warn_if_written(written, "height", R"(unless projection is "orthographic")");
  }
}

void finish(Ramp& ramp, Written& written) {
  if (ramp.from && ramp.from == ramp.to)
    written.report(error_unless_tracked(written), "to", "must differ from \"from\"");
  if (ramp.space == RampSpace::screen && ramp.axis.z != 0) {
    written.report(error_unless_tracked(written), "axis", "the screen has only the axes x and y");
  }
}

void finish(Material& material, Written& written) {
  const bool clear = material.type == MaterialType::mirror || material.type == MaterialType::glass;
  if (clear && !written.has("color")) material.color = Color(1);
  if (written.has("emissive_map") && !written.has("emissive")) material.emissive = Color(1);
  if (material.type == MaterialType::glass && material.ior == 0)
    written.report(Severity::error, "ior", "must be above 0 for glass");

  // A map of a factor that is 0 would do nothing.
  const auto has_only_map = [&](const std::string& key) {
    return written.has(key + "_map") && !written.has(key);
  };
  MaterialLayers& layers = material.layers;
  for (const auto& [key, factor] : {std::pair{"transmission", &layers.transmission},
                                    {"diffuse_transmission", &layers.diffuse_transmission},
                                    {"iridescence", &layers.iridescence},
                                    {"anisotropy", &layers.anisotropy},
                                    {"sheen_roughness", &layers.sheen_roughness},
                                    {"clearcoat", &layers.clearcoat},
                                    {"clearcoat_roughness", &layers.clearcoat_roughness}}) {
    if (*factor == 0 && has_only_map(key)) *factor = 1;
  }
  if (layers.sheen_color == Color(0) && has_only_map("sheen_color")) layers.sheen_color = Color(1);
}

void finish(SceneMesh& mesh, Written& written) {
  mesh.where = written.where();
  if (mesh.matrix && glm::transpose(*mesh.matrix)[3] != glm::dvec4(0, 0, 0, 1)) {
    written.report(Severity::error, "matrix",
                   "numbers 4, 8, 12 and 16 must be 0, 0, 0 and 1; the matrix is written column by column");
  }
  if (!mesh.clip) warn_if_written(written, "time", "without clip");
  if (!written.has("file") && !written.has("shape")) {
    for (const char* key : {"up", "edit", "variant", "hide", "file_lights", "clip"})
      warn_if_written(written, key, "on a group; give it to the mesh that has the file");
    if (mesh.fit) warn_if_written(written, "fit", "on a group; use scale and position");
  }
}

void finish(Ground& ground, Written& written) {
  if (ground.contact_shadow) {
    if (written.has("shadow_only") && !ground.shadow_only)
      written.report(Severity::error, "shadow_only",
                     "cannot be false with contact_shadow; a solid ground takes occlusion");
    ground.shadow_only = true;
    if (!written.has("opacity") && !written.is_tracked()) ground.opacity = kContactOpacity;
  }
  if (ground.shadow_only) {
    warn_if_written(written, "material", "with shadow_only");
  } else {
    warn_if_written(written, "opacity", "without shadow_only");
  }
}

void finish(SceneLight& light, Written& written) {
  light.where = written.where();
  if (light.type != LightType::spot) {
    light.target.reset();
  } else if (light.target == light.position) {
    written.report(error_unless_tracked(written), "target",
                   "the light is at its target, so it points nowhere; move one");
  }
  if (light.inner_angle <= light.outer_angle) return;
  if (written.has("inner_angle")) {
    written.report(error_unless_tracked(written), "inner_angle",
                   fmt::format("must not be more than outer_angle, which is {}", light.outer_angle));
  } else {
    const Light defaults;
    light.inner_angle = light.outer_angle * defaults.inner_angle / defaults.outer_angle;
  }
}

void finish(Environment& environment, Written& written) {
  environment.where = written.where();
  choose_source(environment);
}

void finish(Animation& animation, Written& written) {
  animation.has_stated_frames = written.has("frames");
  if (animation.has_stated_frames) return;
  const double frames =
      std::max<double>(animation.turntable ? kTurntableFrames : 1, frames_of_tracks(animation));
  if (frames > limits::kFrames) {
    written.report(Severity::error, "tracks",
                   fmt::format("the last key is past the limit of {} frames", limits::kFrames));
  } else {
    animation.frames = static_cast<int>(frames);
  }
}

double frames_of_tracks(const Animation& animation) {
  double frames = 1;
  for (const Track& track : animation.tracks) {
    if (!track.keys->empty()) frames = std::max(frames, std::ceil(track.keys->back().frame) + 1);
  }
  return frames;
}

SceneMesh default_child(const SceneMesh& parent) {
  if (has_model(parent)) return {};
  return {.cast_shadows = parent.cast_shadows,
          .normals = parent.normals,
          .shading = parent.shading,
          .draw = parent.draw,
          .line_width = parent.line_width,
          .point_size = parent.point_size,
          .sizes_points = parent.sizes_points,
          .point_shape = parent.point_shape,
          .depth_shading = parent.depth_shading,
          .cull = parent.cull,
          .front_face = parent.front_face};
}

void choose_source(Environment& environment) {
  if (environment.file.empty() && environment.faces.empty() && !environment.color) {
    environment.preset = environment.preset.value_or(EnvironmentPreset::studio);
  } else {
    environment.preset.reset();
  }
}

Color default_background(ColorSpace space) { return color_from_bytes({0x20, 0x24, 0x2b}, space); }

glm::dvec3 unit(const glm::dvec3& vector) {
  return glm::normalize(vector / largest_component(glm::abs(vector)));
}

}  // namespace diorama
