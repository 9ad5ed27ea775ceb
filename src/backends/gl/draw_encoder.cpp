#include "backends/gl/draw_encoder.h"

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "base/contract.h"

namespace diorama::gl {
namespace {

// As ViewUniforms in shaders/gl/prelude.glsl.
struct ViewBlock {
  shader::RayBlock rays;
  glm::mat4 clip_from_render;
  glm::vec3 depth_axis;
  float far_depth;
};

struct Instance {
  InstanceTransform instance;
  uint32_t surface_id;
};

// The locations of shaders/gl/mesh.vert.
enum Attribute : GLuint {
  position,
  normal,
  uv,
  second_uv,
  color,
  tangent,
  to_render,
  to_normal = to_render + 4,
  handedness = to_normal + 3,
  ramp_plane,
  surface_id
};

// OpenGL takes offsets into buffers as pointers.
const void* buffer_offset(size_t bytes) {
  return reinterpret_cast<const void*>(bytes);  // NOLINT(performance-no-int-to-ptr)
}

void point_at(GLuint attribute, int floats, size_t stride, size_t offset) {
  glVertexAttribPointer(attribute, floats, GL_FLOAT, GL_FALSE, static_cast<GLsizei>(stride),
                        buffer_offset(offset));
}

template <class Vector>
void point_at_optional(GLuint attribute, const Buffer<Vector>& values, const BufferObject& buffer) {
  if (values.empty()) return glDisableVertexAttribArray(attribute);
  glEnableVertexAttribArray(attribute);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  point_at(attribute, Vector::length(), 0, 0);
}

void point_at_mesh(const Mesh& mesh, const MeshBuffers& buffers) {
  glBindBuffer(GL_ARRAY_BUFFER, buffers.vertices);
  point_at(position, 3, sizeof(Vertex), offsetof(Vertex, position));
  point_at(normal, 3, sizeof(Vertex), offsetof(Vertex, normal));
  point_at(uv, 2, sizeof(Vertex), offsetof(Vertex, uv));
  point_at_optional(second_uv, mesh.second_uvs, buffers.second_uvs);
  point_at_optional(color, mesh.colors, buffers.colors);
  point_at_optional(tangent, mesh.tangents, buffers.tangents);
}

// OpenGL 3.3 cannot start at an instance, so the pointers move instead.
void point_at_instances(const BufferObject& buffer, size_t first) {
  constexpr size_t kStride = sizeof(Instance);
  const size_t start = first * kStride;
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  for (GLuint column = 0; column < 4; ++column) {
    point_at(to_render + column, 3, kStride,
             start + offsetof(InstanceTransform, position) + column * sizeof(glm::vec3));
  }
  for (GLuint column = 0; column < 3; ++column) {
    point_at(to_normal + column, 3, kStride,
             start + offsetof(InstanceTransform, normal) + column * sizeof(glm::vec3));
  }
  point_at(handedness, 1, kStride, start + offsetof(InstanceTransform, handedness));
  point_at(ramp_plane, 4, kStride, start + offsetof(InstanceTransform, ramp_plane));
  glVertexAttribIPointer(surface_id, 1, GL_UNSIGNED_INT, kStride,
                         buffer_offset(start + offsetof(Instance, surface_id)));
}

void set_enabled(GLenum capability, bool enabled) { (enabled ? glEnable : glDisable)(capability); }

bool same_material(const DrawCall& a, const DrawCall& b) {
  return a.draw->material == b.draw->material && a.blend_mode == b.blend_mode && a.backdrop == b.backdrop;
}

bool same_triangles(const DrawCall& a, const DrawCall& b) {
  return a.indices.data() == b.indices.data() && a.indices.size() == b.indices.size() &&
         a.culled == b.culled && a.depth_bias == b.depth_bias;
}

void set_rasterizer(Winding culled, int depth_bias) {
  set_enabled(GL_CULL_FACE, culled != Winding::none);
  glCullFace(culled == Winding::clockwise ? GL_BACK : GL_FRONT);
  set_enabled(GL_POLYGON_OFFSET_FILL, depth_bias != 0);
  glPolygonOffset(DepthBias::kPixels * depth_bias, DepthBias::kRoundings * depth_bias);
}

size_t aligned_for_uniforms(size_t bytes) {
  const size_t alignment = integer_limit(GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT);
  return (bytes + alignment - 1) / alignment * alignment;
}

}  // namespace

DrawEncoder::DrawEncoder(size_t most_maps)
    : material_stride_(aligned_for_uniforms(sizeof(shader::MaterialBlock))), most_maps_(most_maps) {
  // With depth from 0 to 1 a float keeps its precision at any distance. See set_view for the other case.
  if (GLAD_GL_ARB_clip_control) glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glClearDepth(0);
  glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  glFrontFace(GL_CW);  // the image is drawn upside down, so that its top row is read first
  glEnable(GL_FRAMEBUFFER_SRGB);
  glDisable(GL_DITHER);
  glBindVertexArray(mesh_arrays_);
  for (GLuint attribute = position; attribute <= surface_id; ++attribute) {
    glEnableVertexAttribArray(attribute);
    glVertexAttribDivisor(attribute, attribute >= to_render ? 1 : 0);
  }
  upload(materials_, std::array{shader::MaterialBlock{}});
  glBindBufferBase(GL_UNIFORM_BUFFER, material_binding, materials_);
  glBindBufferBase(GL_UNIFORM_BUFFER, scene_binding, scene_);
  glBindBufferBase(GL_UNIFORM_BUFFER, light_binding, lights_);
  glBindBufferBase(GL_UNIFORM_BUFFER, view_binding, view_block_);
}

void DrawEncoder::set_frame(const Frame& frame) {
  frame_ = &frame;
  uploads_.forget_expired();
  for (int table = 0; table < shader::kTableCount; ++table) {
    if (frame.tables[table])
      uploads_.bind(kFirstTableUnit + table, {frame.tables[table], Wrap::clamp, Wrap::clamp, Filter::linear});
  }
  if (frame.blended_indices) upload(blended_indices_, *frame.blended_indices);
  set_lights({}, true);
}

void DrawEncoder::set_backdrop(size_t index, const Backdrop& backdrop) {
  uploads_.set_backdrop(kBackdropUnit, index, backdrop);
}

void DrawEncoder::set_view(const View& view, const shader::RayBlock& rays, const glm::ivec2& corner) {
  view_ = view.crop(glm::ivec2(-kViewportMargin), view.size + 2 * kViewportMargin);
  glViewport(corner.x - kViewportMargin, corner.y - kViewportMargin, view_.size.x, view_.size.y);
  const double far_depth = GLAD_GL_ARB_clip_control ? 0 : -1;
  const glm::dmat4 to_device = translation({0, 0, far_depth}) * scaling({1, 1, 1 - far_depth});
  upload(view_block_, std::array{ViewBlock{rays, to_device * view_.clip_from_render(),
                                           view.axes[2] / view.scale, static_cast<float>(far_depth)}});
}

void DrawEncoder::set_lights(std::span<const shader::LightBlock> lights, bool with_emission) {
  DIORAMA_ASSERT(frame_ && lights.size() <= shader::kLightsInPass);
  std::array<shader::LightBlock, shader::kLightsInPass> blocks{};
  std::ranges::copy(lights, blocks.begin());
  upload(lights_, blocks);
  light_kinds_.clear();
  for (const shader::LightBlock& light : lights)
    light_kinds_.push_back(light.kind | (light.color == glm::vec3(light.color.x) ? shader::kWhite : 0));

  shader::SceneBlock scene = frame_->scene;
  if (!with_emission) {
    scene.emission = 0;
    scene.ambient = scene.environment_tint = glm::vec3(0);
  }
  upload(scene_, std::array{scene});
}

// A pass that shades nothing gets only what decides opacity, and the normal if it writes that.
Variant DrawEncoder::variant_for(const DrawCall& call, Purpose purpose) const {
  const ShaderMaterial& material = *call.draw->material;
  Variant variant{.purpose = purpose,
                  .cuts_out = call.blend_mode == BlendMode::masked,
                  .skips_glass = call.skips_glass,
                  .blends = call.blend_mode == BlendMode::blended};
  const bool shades = purpose != Purpose::depth && purpose != Purpose::aov;
  if (shades) {
    variant.features = material.features;
    variant.frame_features = frame_->features;
    variant.frame_features.gradient = false;
    if (takes_lights(material.features)) variant.light_kinds = light_kinds_;
  } else {
    variant.features.vertex_colors = variant.cuts_out && material.features.vertex_colors;
    variant.features.anisotropic_filter = material.features.anisotropic_filter;
    variant.features.resamples_cut_out = material.features.resamples_cut_out;
    variant.features.sided_by_winding = purpose == Purpose::aov && material.features.sided_by_winding;
    variant.features.grazing_normals = purpose == Purpose::aov && material.features.grazing_normals;
    variant.frame_features.perspective = purpose == Purpose::aov && frame_->features.perspective;
  }
  if (shades && material.features.resamples_cut_out) {
    variant.samples = frame_->multisamples;
    variant.multisampled = variant.samples > 1;
  }
  const size_t most_maps = most_maps_ - (variant.frame_features.occlusion && most_maps_ > 0 ? 1 : 0);
  for (const MapSlotInfo& info : kMapSlots) {
    const BoundMap& map = material.maps[info.slot];
    const bool is_read =
        shades || (info.slot == kBaseColorMap && variant.cuts_out) ||
        (info.slot == kNormalMap && purpose == Purpose::aov) ||
        (call.skips_glass && (info.slot == kTransmissionMap || info.slot == kMetallicRoughnessMap));
    if (map.sampler.texture && is_read && variant.maps.size() < most_maps)
      variant.maps.push_back({info.slot, map.second_uvs});
  }
  return variant;
}

void DrawEncoder::bind_material(const DrawCall& call, Purpose purpose, size_t material) {
  const Variant variant = variant_for(call, purpose);
  programs_.use(variant, call.cutoff);
  glBindBufferRange(GL_UNIFORM_BUFFER, material_binding, materials_,
                    static_cast<GLintptr>(material * material_stride_), sizeof(shader::MaterialBlock));
  int unit = kFirstMapUnit;
  for (const VariantMap& map : variant.maps)
    uploads_.bind(unit++, call.draw->material->maps[map.slot].sampler);
  if (variant.features.transmission) uploads_.bind_backdrop(kBackdropUnit, call.backdrop);
  set_enabled(GL_BLEND, call.blend_mode == BlendMode::blended);
  glDepthMask(call.blend_mode != BlendMode::blended);
}

void DrawEncoder::draw_instances(const DrawCall& call, size_t first, size_t count) {
  const Mesh& mesh = *call.draw->mesh;
  const MeshBuffers& buffers = uploads_.buffers(call.draw->mesh);
  point_at_mesh(mesh, buffers);
  point_at_instances(instances_, first);

  const bool is_sorted = call.indices.data() != call.draw->indices().data();
  const size_t skipped = is_sorted ? call.indices.data() - frame_->blended_indices->data() : 0;
  const BufferObject& own = call.draw->subset ? uploads_.indices(call.draw->subset) : buffers.indices;
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, is_sorted ? blended_indices_ : own);
  const auto draw_without = [&](Winding culled) {
    const DepthBias& bias = call.depth_bias;
    set_rasterizer(culled, culled == Winding::clockwise ? bias.counterclockwise : bias.clockwise);
    glDrawElementsInstanced(GL_TRIANGLES, static_cast<GLsizei>(call.indices.size()), GL_UNSIGNED_INT,
                            buffer_offset(skipped * sizeof(uint32_t)), static_cast<GLsizei>(count));
  };
  if (call.culled != Winding::none || call.depth_bias.clockwise == call.depth_bias.counterclockwise)
    return draw_without(call.culled);
  // OpenGL has one offset for both sides, so the backs are drawn first and then the fronts.
  draw_without(opposite(call.draw->back));
  draw_without(call.draw->back);
}

void DrawEncoder::draw(std::span<const DrawCall> calls, Purpose purpose) {
  if (calls.empty()) return;
  std::vector<Instance> instances;
  std::map<const ShaderMaterial*, size_t> material_numbers;
  for (const DrawCall& call : calls) {
    instances.push_back({place(*call.draw, view_), call.draw->surface_id});
    material_numbers.try_emplace(call.draw->material.get(), material_numbers.size());
  }
  std::vector<char> materials(material_numbers.size() * material_stride_);
  for (const auto& [material, number] : material_numbers) {
    std::memcpy(&materials[number * material_stride_], &material->block, sizeof(material->block));
  }
  upload(instances_, instances);
  upload(materials_, materials);

  glBindVertexArray(mesh_arrays_);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GREATER);
  for (size_t first = 0, end = 0; first < calls.size(); first = end) {
    const DrawCall& call = calls[first];
    while (end < calls.size() && same_material(call, calls[end]) && same_triangles(call, calls[end])) ++end;
    if (first == 0 || !same_material(call, calls[first - 1])) {
      bind_material(call, purpose, material_numbers[call.draw->material.get()]);
    }
    draw_instances(call, first, end - first);
  }
  glBindBufferBase(GL_UNIFORM_BUFFER, material_binding, materials_);
  glDepthMask(GL_TRUE);
  for (const GLenum capability : {GL_DEPTH_TEST, GL_CULL_FACE, GL_BLEND, GL_POLYGON_OFFSET_FILL})
    glDisable(capability);
}

void DrawEncoder::draw_sky(Purpose purpose) {
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GEQUAL);
  draw_screen({.shaders = Shaders::sky, .purpose = purpose, .frame_features = frame_->features});
  glDisable(GL_DEPTH_TEST);
}

void DrawEncoder::draw_screen(const Variant& variant) {
  programs_.use(variant);
  glBindVertexArray(no_arrays_);
  glDrawArrays(GL_TRIANGLES, 0, 3);
}

}  // namespace diorama::gl
