#include "formats/imported/imported_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/geometry.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "formats/imported/imported_materials.h"
#include "geometry/mesh_deformer.h"
#include "geometry/triangulation.h"
#include "model/rig.h"

namespace diorama {
namespace {

constexpr std::array kAllPrimitives{Primitive::triangles, Primitive::lines, Primitive::points};

// What is wrong with a mesh, or nothing.
std::string_view fault_of(const imported::Mesh& mesh, const imported::Scene& scene) {
  const size_t points = mesh.positions.size();
  const auto fits = [&](const auto&... lists) { return ((lists.empty() || lists.size() == points) && ...); };
  if (mesh.material >= scene.materials.size()) return "a mesh names a material that is not there";
  if (!mesh.corners.empty() && std::ranges::max(mesh.corners) >= points)
    return "a face names a vertex that is not there";
  if (std::accumulate(mesh.face_sizes.begin(), mesh.face_sizes.end(), uint64_t{0}) != mesh.corners.size() ||
      !fits(mesh.normals, mesh.uvs, mesh.second_uvs, mesh.colors) ||
      !std::ranges::all_of(
          mesh.morphs, [&](const imported::Morph& morph) { return fits(morph.positions, morph.normals); }))
    return "the lists of a mesh differ in length";
  for (const imported::Bone& bone : mesh.bones) {
    const auto is_sound = [&](const imported::Weight& weight) { return weight.point < points; };
    if (bone.node >= scene.nodes.size() || !is_drawable(bone.inverse_bind) ||
        !std::ranges::all_of(bone.weights, is_sound))
      return "a bone has no place, or moves a vertex that is not there";
  }
  return "";
}

void check_imported(const imported::Scene& scene, const Location& where) {
  const auto require = [&](bool holds, std::string_view fault) {
    if (!holds) fail_input(where, fmt::format("the model is damaged: {}", fault));
  };
  for (const imported::Material& material : scene.materials)
    require(material.maps.size() == imported::slot_count, "a material is incomplete");
  std::vector<std::array<uint64_t, 3>> counts;  // by Primitive
  uint64_t vertices = 0;
  for (const imported::Mesh& mesh : scene.meshes) {
    const std::string_view fault = fault_of(mesh, scene);
    require(fault.empty(), fault);
    check_vertex_count(vertices += mesh.positions.size(), where);
    std::array<uint64_t, 3>& count = counts.emplace_back();
    for (const uint32_t size : mesh.face_sizes)
      count[size > 2 ? 0 : size == 2 ? 1 : 2] += size > 2 ? size - 2 : 1;
  }
  std::array<uint64_t, 3> totals{};
  size_t placed = 0;
  for (int index = 0; const imported::Node& node : scene.nodes) {
    require(node.parent >= kNoNode && node.parent < index++, "its nodes form no tree");
    if ((placed += node.meshes.size()) > limits::kMeshes)
      fail_input(where, fmt::format("the model places more meshes than the limit of {}", limits::kMeshes));
    for (const uint32_t mesh : node.meshes) {
      require(mesh < counts.size(), "a node names a mesh that is not there");
      for (size_t kind = 0; kind < 3; ++kind)
        check_primitive_count(kAllPrimitives[kind], totals[kind] += counts[mesh][kind], where);
    }
  }
}

// The faces of one kind, with no positions yet.
RawMesh faces_of(const imported::Mesh& mesh, Primitive primitive, bool with_colors, bool raw_colors) {
  RawMesh raw;
  raw.primitive = primitive;
  const uint32_t* face = mesh.corners.data();
  for (const uint32_t size : mesh.face_sizes) {
    if (primitive != Primitive::triangles && size == corners_of(primitive))
      raw.corners.insert(raw.corners.end(), face, face + size);
    for (uint32_t last = 2; primitive == Primitive::triangles && last < size; ++last) {
      raw.corners.insert(raw.corners.end(), {face[0], face[last - 1], face[last]});
      raw.outline_edges.push_back(fan_outline(last - 2, size - 2));
    }
    face += size;
  }
  if (raw.corners.empty()) return raw;
  if (std::ranges::count(raw.outline_edges, fan_outline(0, 1)) == std::ssize(raw.outline_edges))
    raw.outline_edges = {};
  raw.normals.values.assign(mesh.normals.begin(), mesh.normals.end());
  raw.uvs.values.assign(mesh.uvs.begin(), mesh.uvs.end());
  raw.second_uvs.values.assign(mesh.second_uvs.begin(), mesh.second_uvs.end());
  if (with_colors) raw.colors.values.assign(mesh.colors.begin(), mesh.colors.end());
  decode_colors(raw.colors.values, color_range(raw.colors.values), raw_colors);
  return raw;
}

// A point that no bone moves gets the joint after the last bone's, which is its mesh's node.
SkinWeights weights_by_point(const imported::Mesh& mesh) {
  std::vector<std::pair<uint32_t, Influence>> influences;
  for (uint32_t joint = 0; joint < mesh.bones.size(); ++joint) {
    for (const auto& [point, weight] : mesh.bones[joint].weights) {
      if (weight > 0 && std::isfinite(weight)) influences.push_back({point, {joint, weight}});
    }
  }
  std::ranges::stable_sort(influences, {}, [](const auto& entry) { return entry.first; });
  SkinWeights skin;
  auto next = influences.begin();
  for (uint32_t point = 0; point < mesh.positions.size(); ++point) {
    skin.starts.push_back(skin.influences.size());
    for (; next != influences.end() && next->first == point; ++next) skin.influences.push_back(next->second);
    if (skin.influences.size() == skin.starts.back())
      skin.influences.push_back({static_cast<uint32_t>(mesh.bones.size()), 1});
  }
  skin.starts.push_back(skin.influences.size());
  return skin;
}

Displacements sparse_moves(const std::vector<glm::vec3>& moves) {
  Displacements sparse;
  for (uint32_t point = 0; point < moves.size(); ++point) {
    if (moves[point] == glm::vec3(0) || !is_finite(moves[point])) continue;
    sparse.points.push_back(point);
    sparse.moves.emplace_back(moves[point], 0);
  }
  return sparse;
}

// Null if there is nothing to draw.
std::shared_ptr<const DeformableMesh> make_deformable(const imported::Mesh& mesh, RawMesh raw) {
  raw.positions.assign(mesh.positions.begin(), mesh.positions.end());
  if (!raw.outline_edges.empty()) fix_concave_polygons(raw);
  drop_non_finite(raw);  // the rigid mesh warns of them
  if (raw.corners.empty()) return nullptr;
  const auto deformable = std::make_shared<DeformableMesh>();
  deformable->corner_points = raw.corners;
  deformable->point_count = mesh.positions.size();
  deformable->has_own_normals = true;  // computed ones are carried along too
  deformable->rest = std::make_shared<const Mesh>(build_mesh(std::move(raw)));
  if (!mesh.bones.empty()) deformable->skin = weights_by_point(mesh);
  for (const imported::Morph& morph : mesh.morphs) {
    MorphTarget& target = deformable->targets.emplace_back();
    target.positions = sparse_moves(morph.positions);
    target.normals = sparse_moves(morph.normals);
  }
  return deformable;
}

class ImportedModel {
 public:
  ImportedModel(imported::Scene& scene, const Location& where, LoadContext& context)
      : scene_(scene), where_(where), context_(context) {}

  Model make() {
    model_.up = scene_.is_z_up != 0 ? UpAxis::z : UpAxis::y;
    model_.materials = convert_imported_materials(scene_, where_, context_);
    for (const imported::Node& node : scene_.nodes) add_node(node);
    for (imported::Clip& clip : scene_.clips) add_clip(clip);
    const bool has_rig = context_.with_rig && !model_.clips.empty();

    std::vector<std::vector<RigPart>> built(scene_.meshes.size());
    std::vector<Diagnostics> warnings(built.size());
    for_blocks(built.size(), 1, [&](const Block& block) {
      built[block.index] = build(scene_.meshes[block.index], has_rig, warnings[block.index]);
    });
    for (const Diagnostics& some : warnings)
      context_.warnings.insert(context_.warnings.end(), some.begin(), some.end());
    for (int node = 0; node < std::ssize(scene_.nodes); ++node) {
      for (const uint32_t mesh : scene_.nodes[node].meshes) {
        for (const RigPart& part : built[mesh]) place(part, scene_.meshes[mesh], node);
      }
    }
    if (has_rig) model_.rig = std::make_shared<Rig>(std::move(rig_));
    return std::move(model_);
  }

 private:
  void require_drawable(const glm::dmat4& matrix, int node) const {
    if (!is_drawable(matrix)) fail_out_of_range(node);
  }

  [[noreturn]] void fail_out_of_range(int node) const {
    fail_input({.file = where_.file, .key = model_.nodes[node].name},
               "a transform is out of the range of numbers");
  }

  void add_node(const imported::Node& node) {
    const glm::dmat4 local{glm::dmat4x3(node.local)};  // affine
    model_.nodes.push_back({node.name, node.parent});
    worlds_.push_back(node.parent == kNoNode ? local : worlds_[node.parent] * local);
    require_drawable(worlds_.back(), static_cast<int>(worlds_.size()) - 1);
    size_t targets = 0;
    for (const uint32_t mesh : node.meshes) targets = std::max(targets, scene_.meshes[mesh].morphs.size());
    rig_.nodes.push_back({local, decompose(local), std::vector<double>(targets)});
  }

  // A clip with a damaged track is an error only if it is played.
  void add_clip(imported::Clip& stated) {
    constexpr std::array kProperties{Animated::translation, Animated::rotation, Animated::scale,
                                     Animated::weights};
    ModelClip& clip = model_.clips.emplace_back(ModelClip{stated.name});
    RigClip& rigged = rig_.clips.emplace_back(RigClip{{.file = where_.file, .key = stated.name}});
    const auto all_finite = [](const std::vector<float>& values) {
      return std::ranges::all_of(values, [](float value) { return std::isfinite(value); });
    };
    for (imported::Track& track : stated.tracks) {
      const bool has_target = track.node < rig_.nodes.size() && track.property < kProperties.size();
      const size_t width = !has_target ? 0
                           : track.property == imported::Track::weights
                               ? rig_.nodes[track.node].weights.size()
                           : track.property == imported::Track::rotation ? 4
                                                                         : 3;
      if (track.values.empty() || track.values.size() != track.times.size() * width ||
          !all_finite(track.times) || !all_finite(track.values) || !std::ranges::is_sorted(track.times)) {
        rigged.problems = {{Severity::error, rigged.where, "the clip's keys are damaged"}};
        continue;
      }
      clip.duration = std::max<double>(clip.duration, track.times.back());
      rigged.channels.push_back({kProperties[track.property],
                                 track.node,
                                 {std::make_shared<const std::vector<float>>(std::move(track.times)),
                                  std::make_shared<const std::vector<float>>(std::move(track.values)), width,
                                  Interpolation::linear, track.property == imported::Track::rotation}});
    }
  }

  // A part for each kind of primitive. Beside a texture, vertex colours are the same colours again, or masks.
  std::vector<RigPart> build(const imported::Mesh& mesh, bool has_rig, Diagnostics& warnings) const {
    const bool with_colors = !model_.materials[mesh.material].has_map(kBaseColorMap);
    std::vector<RigPart> parts;
    for (const Primitive primitive : kAllPrimitives) {
      RawMesh raw = faces_of(mesh, primitive, with_colors, context_.raw_colors);
      if (raw.corners.empty()) continue;
      const bool deforms = !mesh.bones.empty() || (has_rig && !mesh.morphs.empty());
      const std::shared_ptr<const DeformableMesh> deformable = deforms ? make_deformable(mesh, raw) : nullptr;
      const glm::dvec3 origin = set_centered_positions(raw, mesh.positions);
      Model one;
      add_parts(one, std::move(raw), origin, where_, warnings,
                std::array{PartKey{static_cast<int>(mesh.material)}});
      if (!one.parts.empty() && deforms == (deformable != nullptr))
        parts.push_back({one.parts[0], deformable});
    }
    return parts;
  }

  void place(RigPart part, const imported::Mesh& mesh, int node) {
    part.node = node;
    ModelPart still = part;
    still.transform = worlds_[node] * part.transform;
    if (part.deformable) {
      part.mesh = part.deformable->rest;
      part.transform = glm::dmat4(1);
    }
    if (!mesh.bones.empty()) {
      part.skin = rig_.skins.size();
      Skin& skin = rig_.skins.emplace_back();
      for (const imported::Bone& bone : mesh.bones) {
        skin.joints.push_back(static_cast<int>(bone.node));
        skin.inverse_binds.emplace_back(glm::dmat4x3(bone.inverse_bind));
      }
      skin.joints.push_back(node);
      skin.inverse_binds.emplace_back(1);
      pose_at_rest(part, skin, still);
    }
    require_drawable(still.transform, node);
    model_.parts.push_back(std::move(still));
    rig_.parts.push_back(std::move(part));
  }

  // The joints alone place a skinned mesh, about the first of them.
  void pose_at_rest(const RigPart& part, const Skin& skin, ModelPart& still) const {
    const glm::dvec3 origin = worlds_[skin.joints[0]][3];
    std::vector<glm::dmat4> joints;
    for (size_t i = 0; i < skin.joints.size(); ++i)
      joints.push_back(translation(-origin) * worlds_[skin.joints[i]] * skin.inverse_binds[i]);
    std::optional<Mesh> posed =
        MeshDeformer(part.deformable, *part.mesh, PosedNormals::carried).deformed({.joints = joints});
    if (!posed) fail_out_of_range(part.node);
    still.mesh = std::make_shared<const Mesh>(std::move(*posed));
    still.transform = translation(origin);
  }

  imported::Scene& scene_;
  const Location& where_;
  LoadContext& context_;
  Model model_;
  Rig rig_;
  std::vector<glm::dmat4> worlds_;
};

}  // namespace

Model make_imported_model(imported::Scene scene, const Location& where, LoadContext& context) {
  check_imported(scene, where);
  for (std::string& message : scene.warnings) warn(context.warnings, where, std::move(message));
  return ImportedModel(scene, where, context).make();
}

}  // namespace diorama
