#include "formats/gltf/gltf.h"

#include <array>
#include <tuple>

#include "base/geometry.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/gltf/gltf_materials.h"
#include "formats/gltf/gltf_nodes.h"
#include "formats/gltf/gltf_primitives.h"
#include "formats/gltf/gltf_variants.h"

namespace diorama {
namespace {

// A skin's joints, less `origin`, so that posed vertices are small enough for floats.
struct Pose {
  glm::dvec3 origin{0};
  std::vector<glm::dmat4> joints;
};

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
  PartBuilder(const GltfDocument& document, const GltfNodes& nodes, LoadContext& context)
      : document_(document), nodes_(nodes), warnings_(context.warnings), converter_(document, context) {}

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
      if (node.skin >= 0 && stated.attributes.contains("JOINTS_0")) {  // the joints alone place it
        const Pose& pose = pose_of(node.skin, key);
        primitive.joints = pose.joints;
        world = translation(pose.origin);
      }
      check_limits(primitive, instances.size());
      const size_t geometry = geometry_number(std::move(primitive));
      for (const glm::dmat4& instance : instances) {
        part.transform = world * instance;
        placements_.push_back({geometry, part});
      }
    }
  }

  void build(Model& model) {
    std::vector<Model> built(geometries_.size());  // each with one part or none
    std::vector<Diagnostics> warnings(geometries_.size());
    for_blocks(geometries_.size(), 1, [&](const Block& block) {
      const GltfPrimitive& primitive = geometries_[block.index];
      RawMesh raw = read_raw_mesh(document_, primitive);
      const glm::dvec3 origin = recenter(raw);
      add_parts(built[block.index], std::move(raw), origin, document_.at(primitive.key),
                warnings[block.index]);
    });
    for (const Diagnostics& some : warnings) warnings_.insert(warnings_.end(), some.begin(), some.end());
    for (auto& [geometry, part] : placements_) {
      if (built[geometry].parts.empty()) continue;
      part.mesh = built[geometry].parts[0].mesh;
      part.transform *= built[geometry].parts[0].transform;
      model.parts.push_back(std::move(part));
    }
    for (GltfMaterial& material : materials_) model.materials.push_back(std::move(material.material));
  }

 private:
  struct Instance {
    size_t geometry;
    ModelPart part;  // with no mesh yet
  };

  struct PrimitiveMaterials {
    int usual = 0;
    std::vector<VariantMaterial> variants{};
    int second_uv_set = 0;  // the mesh holds one for all of them
  };

  using Accessors = std::map<std::string, int>;
  using GeometryKey = std::tuple<Accessors, int, int, int, int, std::vector<Accessors>, std::vector<double>,
                                 const glm::dmat4*>;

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
    const tinygltf::Primitive& stated = *primitive.stated;
    const int draco_view =
        index_or(member(extension(stated.extensions, "KHR_draco_mesh_compression"), "bufferView"), -1);
    const auto [known, is_new] = geometry_numbers_.try_emplace(
        {stated.attributes, stated.indices, stated.mode, draco_view, primitive.second_uv_set, stated.targets,
         primitive.morph_weights, primitive.joints.data()},
        geometries_.size());
    if (is_new) geometries_.push_back(std::move(primitive));
    return known->second;
  }

  const Pose& pose_of(int skin, const std::string& referrer) {
    Pose& pose = poses_[skin];
    if (!pose.joints.empty()) return pose;
    pose.joints = read_joints(document_, nodes_, skin, referrer);
    pose.origin = nodes_.worlds[document_.json.skins[skin].joints[0]][3];
    for (glm::dmat4& joint : pose.joints) joint = translation(-pose.origin) * joint;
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
  Diagnostics& warnings_;
  GltfMaterials converter_;
  std::map<int, int> material_numbers_;
  std::vector<GltfMaterial> materials_;
  std::map<const tinygltf::Primitive*, PrimitiveMaterials> primitive_materials_;
  std::map<GeometryKey, size_t> geometry_numbers_;
  std::vector<GltfPrimitive> geometries_;
  std::map<int, Pose> poses_;
  std::vector<Instance> placements_;
  std::array<uint64_t, 3> totals_{};  // by Primitive
};

Model read_gltf(const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
  const GltfDocument document = read_gltf_document(file, std::move(bytes), context);
  const GltfNodes nodes = place_nodes(document);
  Model model{.lights = read_lights(document, nodes),
              .cameras = read_cameras(document, nodes),
              .nodes = read_node_tree(document, nodes),
              .variants = read_variant_names(document)};
  PartBuilder builder(document, nodes, context);
  for (const int node : nodes.shown) builder.add_node(node);
  builder.build(model);
  return model;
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

Format gltf_format() { return {"gltf", "glTF", {".gltf", ".glb"}, looks_like_gltf, read_gltf}; }

}  // namespace diorama
