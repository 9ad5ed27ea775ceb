#include "formats/gltf/gltf.h"

#include <array>
#include <tuple>

#include "base/geometry.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/gltf/gltf_animations.h"
#include "formats/gltf/gltf_materials.h"
#include "formats/gltf/gltf_nodes.h"
#include "formats/gltf/gltf_primitives.h"
#include "formats/gltf/gltf_variants.h"

namespace diorama {
namespace {

// A skin's joints in the default pose, less `origin`, so that posed vertices are small enough for floats.
struct DefaultPose {
  size_t skin = 0;  // among those in use
  glm::dvec3 origin{0};
  std::vector<glm::dmat4> joints;
};

// For each of the rig's nodes, whether any clip changes its morph weights.
std::vector<bool> find_morphing_nodes(const Rig& rig) {
  std::vector<bool> is_morphing(rig.nodes.size());
  for (const RigClip& clip : rig.clips) {
    for (const Channel& channel : clip.channels) {
      if (channel.property == Animated::weights) is_morphing[channel.target] = true;
    }
  }
  return is_morphing;
}

// The file's floats are all there is, so moving them only spares the rounding of the transform. That
// is done only when very far out: primitives with origins of their own can open cracks between them.
glm::dvec3 recenter(RawMesh& raw) {
  constexpr double kVeryFar = 4096;
  const std::optional<glm::dvec3> origin = far_origin(raw, kVeryFar);
  if (!origin) return glm::dvec3(0);
  for (glm::vec3& position : raw.positions) position = glm::dvec3(position) - *origin;
  return *origin;
}

// First lists what every node draws, which is enough to check the limits, then builds each
// distinct mesh once, in parallel.
class PartBuilder {
 public:
  // A rig, unless null, has its nodes and clips, and gets its skins and parts.
  PartBuilder(const GltfDocument& document, const GltfNodes& nodes, Rig* rig, LoadContext& context)
      : document_(document),
        nodes_(nodes),
        rig_(rig),
        is_morphing_(rig ? find_morphing_nodes(*rig) : std::vector<bool>()),
        warnings_(context.warnings),
        converter_(document, context) {}

  void add_node(int index) {
    const tinygltf::Node& node = document_.json.nodes[index];
    if (node.mesh < 0) return;
    const std::string key = fmt::format("nodes.{}", index);
    const tinygltf::Mesh& mesh = document_.item(document_.json.meshes, node.mesh, "mesh", key);
    const std::vector<glm::dmat4> instances = read_instances(document_, index);
    for (size_t i = 0; i < mesh.primitives.size(); ++i) {
      const tinygltf::Primitive& stated = mesh.primitives[i];
      if (!stated.attributes.contains("POSITION")) continue;  // as the specification asks
      GltfPrimitive primitive{&stated, fmt::format("meshes.{}.primitives.{}", node.mesh, i)};
      const PrimitiveMaterials& materials = materials_of(primitive);
      ModelPart part{
          .material = materials.usual, .node = nodes_.numbers[index], .variants = materials.variants};
      primitive.second_uv_set = materials.second_uv_set;
      primitive.morph_weights = node.weights.empty() ? mesh.weights : node.weights;
      glm::dmat4 world = nodes_.worlds[index];
      std::optional<size_t> skin;
      if (node.skin >= 0 && stated.attributes.contains("JOINTS_0")) {  // the joints alone place it
        const DefaultPose& pose = pose_of(node.skin, key);
        primitive.joints = pose.joints;
        world = translation(pose.origin);
        skin = pose.skin;
      }
      check_limits(primitive, instances.size());
      const size_t geometry = geometry_number(primitive);
      primitive.at_rest = rig_ && (skin || (is_morphing_[part.node] && !stated.targets.empty()));
      const size_t rig_geometry = primitive.at_rest ? geometry_number(primitive) : geometry;
      for (const glm::dmat4& instance : instances) {
        part.transform = instance;
        if (rig_) rig_placements_.push_back({rig_geometry, {part, nullptr, skin}});
        part.transform = world * instance;
        placements_.push_back({geometry, part});
      }
    }
  }

  void build(Model& model) {
    std::vector<RigPart> built(geometries_.size());  // with no mesh if there is nothing to draw
    std::vector<Diagnostics> warnings(geometries_.size());
    for_blocks(geometries_.size(), 1, [&](const Block& block) {
      built[block.index] = build_geometry(geometries_[block.index], warnings[block.index]);
    });
    for (const Diagnostics& some : warnings) warnings_.insert(warnings_.end(), some.begin(), some.end());
    const auto add_placed = [&](auto& placements, auto& parts) {
      for (auto& [geometry, part] : placements) {
        if (!built[geometry].mesh) continue;
        part.mesh = built[geometry].mesh;
        part.transform *= built[geometry].transform;
        parts.push_back(std::move(part));
      }
    };
    add_placed(placements_, model.parts);
    for (GltfMaterial& material : materials_) model.materials.push_back(std::move(material.material));
    if (!rig_) return;
    for (auto& [geometry, part] : rig_placements_) part.deformable = built[geometry].deformable;
    add_placed(rig_placements_, rig_->parts);
    rig_->skins = std::move(skins_);
  }

 private:
  template <class Part>
  struct Placement {
    size_t geometry;
    Part part;  // with no mesh yet
  };

  struct PrimitiveMaterials {
    int usual = 0;
    std::vector<VariantMaterial> variants{};
    int second_uv_set = 0;  // the mesh holds one for all of them
  };

  using Accessors = std::map<std::string, int>;
  using GeometryKey = std::tuple<Accessors, int, int, int, int, std::vector<Accessors>, std::vector<double>,
                                 const glm::dmat4*, bool>;

  RigPart build_geometry(const GltfPrimitive& primitive, Diagnostics& warnings) const {
    RigPart part;
    if (primitive.at_rest) {
      part.deformable = read_deformable_mesh(document_, primitive);
      if (part.deformable) part.mesh = part.deformable->rest;
      return part;
    }
    RawMesh raw = read_raw_mesh(document_, primitive);
    const glm::dvec3 origin = recenter(raw);
    Model one;
    add_parts(one, std::move(raw), origin, document_.at(primitive.key), warnings);
    return one.parts.empty() ? part : RigPart{one.parts[0]};
  }

  int material_number(int index, const std::string& referrer) {
    const auto [known, is_new] = material_numbers_.try_emplace(index, materials_.size());
    if (is_new) materials_.push_back(converter_.convert(index, referrer));
    return known->second;
  }

  const PrimitiveMaterials& materials_of(const GltfPrimitive& primitive) {
    const auto [known, is_new] = primitive_materials_.try_emplace(primitive.stated);
    PrimitiveMaterials& materials = known->second;
    if (!is_new) return materials;
    const auto convert = [&](int index) {
      const int number = material_number(index, primitive.key);
      const int uv_set = materials_[number].second_uv_set;
      if (materials.second_uv_set == 0) materials.second_uv_set = uv_set;
      if (uv_set > 0 && uv_set != materials.second_uv_set) {
        warn(warnings_, document_.at(primitive.key),
             fmt::format("only two UV sets are supported; using TEXCOORD_{} for a variant's TEXCOORD_{}",
                         materials.second_uv_set, uv_set));
      }
      return number;
    };
    materials.usual = convert(primitive.stated->material);
    materials.variants = read_variant_materials(document_, *primitive.stated, primitive.key, warnings_);
    for (VariantMaterial& choice : materials.variants) choice.material = convert(choice.material);
    return materials;
  }

  // Meshes that differ only in their material share their geometry too.
  size_t geometry_number(GltfPrimitive primitive) {
    if (primitive.at_rest) primitive.morph_weights.clear();
    const tinygltf::Primitive& stated = *primitive.stated;
    const int draco_view =
        index_or(member(extension(stated.extensions, "KHR_draco_mesh_compression"), "bufferView"), -1);
    const auto [known, is_new] = geometry_numbers_.try_emplace(
        {stated.attributes, stated.indices, stated.mode, draco_view, primitive.second_uv_set, stated.targets,
         primitive.morph_weights, primitive.joints.data(), primitive.at_rest},
        geometries_.size());
    if (is_new) geometries_.push_back(std::move(primitive));
    return known->second;
  }

  const DefaultPose& pose_of(int index, const std::string& referrer) {
    DefaultPose& pose = poses_[index];
    if (!pose.joints.empty()) return pose;
    pose.skin = skins_.size();
    const Skin& skin = skins_.emplace_back(read_skin(document_, nodes_, index, referrer));
    const auto world_of = [&](size_t joint) { return nodes_.worlds[nodes_.order[skin.joints[joint]]]; };
    pose.origin = world_of(0)[3];
    for (size_t joint = 0; joint < skin.joints.size(); ++joint)
      pose.joints.push_back(translation(-pose.origin) * (world_of(joint) * skin.inverse_binds[joint]));
    return pose;
  }

  void check_limits(const GltfPrimitive& primitive, size_t instances) {
    if (placements_.size() + instances > limits::kMeshes) {
      document_.fail("", fmt::format("the model places more meshes than the limit of {}", limits::kMeshes));
    }
    const PrimitiveCount size = count_primitives(document_, primitive);
    uint64_t& total = totals_[static_cast<size_t>(size.primitive)];
    total += size.count * instances;
    check_primitive_count(size.primitive, total, document_.at(""));
  }

  const GltfDocument& document_;
  const GltfNodes& nodes_;
  Rig* rig_;
  std::vector<bool> is_morphing_;
  Diagnostics& warnings_;
  GltfMaterials converter_;
  std::map<int, int> material_numbers_;
  std::vector<GltfMaterial> materials_;
  std::map<const tinygltf::Primitive*, PrimitiveMaterials> primitive_materials_;
  std::map<GeometryKey, size_t> geometry_numbers_;
  std::vector<GltfPrimitive> geometries_;
  std::map<int, DefaultPose> poses_;
  std::vector<Skin> skins_;
  std::vector<Placement<ModelPart>> placements_;
  std::vector<Placement<RigPart>> rig_placements_;
  std::array<uint64_t, 3> totals_{};  // by Primitive
};

Model read_gltf(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  const GltfDocument document = read_gltf_document(file, std::move(bytes), context);
  const GltfNodes nodes = place_nodes(document);
  Model model{.lights = read_lights(document, nodes),
              .cameras = read_cameras(document, nodes),
              .nodes = read_node_tree(document, nodes),
              .variants = read_variant_names(document),
              .clips = list_clips(document)};
  std::shared_ptr<Rig> rig;
  if (context.with_rig && !model.clips.empty()) {
    model.rig = rig = std::make_shared<Rig>(Rig{.nodes = read_rig_nodes(document, nodes)});
    rig->clips = read_rig_clips(document, nodes, rig->nodes, model.lights);
  }
  PartBuilder builder(document, nodes, rig.get(), context);
  for (const int node : nodes.shown) builder.add_node(node);
  builder.build(model);
  return model;
}

std::vector<ModelClip> read_gltf_clips(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  return list_clips(read_gltf_document(file, std::move(bytes), context));
}

bool has_json_key(std::string_view json, std::string_view quoted_key) {
  for (size_t at = json.find(quoted_key); at != std::string_view::npos; at = json.find(quoted_key, at + 1)) {
    if (Tokenizer(json.substr(at + quoted_key.size())).rest().starts_with(':')) return true;
  }
  return false;
}

bool looks_like_gltf(const FileSample& sample) {
  return sample.bytes.starts_with("glTF") ||
         (sample.head.starts_with('{') && has_json_key(sample.bytes, "\"asset\"") &&
          has_json_key(sample.bytes, "\"accessors\""));
}

}  // namespace

Format gltf_format() {
  return {.id = "gltf",
          .title = "glTF",
          .extensions = {".gltf", ".glb"},
          .recognises = looks_like_gltf,
          .read = read_gltf,
          .read_clips = read_gltf_clips};
}

}  // namespace diorama
