#include "formats/gltf/gltf_primitives.h"

#include <algorithm>
#include <numeric>

#include "base/geometry.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "formats/common/colors.h"
#include "formats/gltf/gltf_accessors.h"
#include "formats/gltf/gltf_compression.h"

namespace diorama {
namespace {

PrimitiveCount count_in_mode(int mode, uint64_t indices, const Location& where) {
  switch (mode) {
    case TINYGLTF_MODE_POINTS:
      return {Primitive::points, indices};
    case TINYGLTF_MODE_LINE:
      return {Primitive::lines, indices / 2};
    case TINYGLTF_MODE_LINE_LOOP:
      return {Primitive::lines, indices < 2 ? 0 : indices};
    case TINYGLTF_MODE_LINE_STRIP:
      return {Primitive::lines, indices < 2 ? 0 : indices - 1};
    case TINYGLTF_MODE_TRIANGLES:
      return {Primitive::triangles, indices / 3};
    case TINYGLTF_MODE_TRIANGLE_STRIP:
    case TINYGLTF_MODE_TRIANGLE_FAN:
      return {Primitive::triangles, indices < 3 ? 0 : indices - 2};
    default:
      fail_input(where, fmt::format("{} is not a primitive mode", mode));
  }
}

// Turns loops, strips and fans into plain lists.
Buffer<uint32_t> unroll(int mode, Buffer<uint32_t> indices, const PrimitiveCount& size) {
  const size_t stride = corners_of(size.primitive);
  if (mode == TINYGLTF_MODE_POINTS || mode == TINYGLTF_MODE_LINE || mode == TINYGLTF_MODE_TRIANGLES) {
    indices.resize(size.count * stride);
    return indices;
  }
  Buffer<uint32_t> list(size.count * stride);
  for_each_index(size.count, [&](size_t i) {
    uint32_t* corners = &list[i * stride];
    for (size_t k = 0; k < stride; ++k) corners[k] = indices[(i + k) % indices.size()];
    if (mode == TINYGLTF_MODE_TRIANGLE_FAN) corners[0] = indices[0];
    if (mode == TINYGLTF_MODE_TRIANGLE_STRIP && i % 2 == 1) std::swap(corners[1], corners[2]);
  });
  return list;
}

template <class T, class Convert>
Buffer<T> converted(const Buffer<glm::vec4>& values, const Convert& convert) {
  Buffer<T> result(values.size());
  for_each_index(values.size(), [&](size_t i) { result[i] = convert(values[i]); });
  return result;
}

glm::vec3 first_three(const glm::vec4& value) { return value; }
glm::vec2 upward_uv(const glm::vec4& value) { return {value.x, 1 - value.y}; }

// Exporters forget `normalized`, or put bytes in floats. Baked light may pass 1 too, but is not whole
// numbers.
Buffer<glm::vec4> unit_colors(const Buffer<glm::vec4>& colors) {
  const auto is_whole = [](const glm::vec4& color) {
    return glm::vec3(color) == glm::floor(glm::vec3(color));
  };
  const glm::vec4 range = std::ranges::all_of(colors, is_whole) ? color_range(colors) : glm::vec4(1);
  return converted<glm::vec4>(colors,
                              [&](const glm::vec4& color) { return glm::clamp(color / range, 0.0F, 1.0F); });
}

class PrimitiveReader {
 public:
  PrimitiveReader(const GltfDocument& document, const GltfPrimitive& primitive)
      : document_(document),
        primitive_(primitive),
        stated_(*primitive.stated),
        draco_(extension(stated_.extensions, "KHR_draco_mesh_compression")) {}

  RawMesh read() {
    read_corners();
    if (raw_.corners.empty()) return {};
    raw_.positions = converted<glm::vec3>(morphed("POSITION", 3, 3), first_three);
    raw_.normals.values = converted<glm::vec3>(morphed("NORMAL", 3, 3), first_three);
    raw_.default_group = kFlatGroup;
    if (!raw_.normals.values.empty()) raw_.tangents.values = morphed("TANGENT", 4, 4);
    raw_.uvs.values = converted<glm::vec2>(morphed("TEXCOORD_0", 2, 2), upward_uv);
    if (primitive_.second_uv_set > 0) {
      raw_.second_uvs.values = converted<glm::vec2>(
          morphed(fmt::format("TEXCOORD_{}", primitive_.second_uv_set), 2, 2), upward_uv);
      if (raw_.second_uvs.values.empty()) raw_.second_uvs = raw_.uvs;
    }
    raw_.colors.values = unit_colors(morphed("COLOR_0", 3, 4));
    if (!primitive_.joints.empty() && !primitive_.at_rest) apply_skin();
    tidy_tangents();
    return std::move(raw_);
  }

  std::shared_ptr<const DeformableMesh> read_deformable() {
    RawMesh raw = read();
    drop_non_finite(raw);  // the default pose warns of them
    if (raw.corners.empty()) return nullptr;
    const auto mesh = std::make_shared<DeformableMesh>();
    mesh->corner_points = raw.corners;
    mesh->point_count = range_.count;
    mesh->has_own_normals = !raw.normals.values.empty();
    mesh->rest = std::make_shared<const Mesh>(build_mesh(std::move(raw)));
    if (!primitive_.joints.empty()) mesh->skin = read_skin_weights();
    for (size_t target = 0; target < stated_.targets.size(); ++target)
      mesh->targets.push_back(read_morph_target(target, *mesh));
    return mesh;
  }

 private:
  // Primitives often share one long vertex buffer, so only the range that this one uses is read.
  void read_corners() {
    const Location where = document_.at(primitive_.key);
    size_t vertex_count = accessor_at(document_, stated_.attributes.at("POSITION"), where.key).count;
    int mode = stated_.mode;
    Buffer<uint32_t> indices;
    if (draco_.IsObject()) {
      decoded_ = decode_draco(document_.item(document_.views, index_or(member(draco_, "bufferView"), -1),
                                             "buffer view", where.key),
                              where);
      vertex_count = decoded_.vertex_count;
      indices = std::move(decoded_.indices);
      mode = TINYGLTF_MODE_TRIANGLES;
    } else if (stated_.indices >= 0) {
      indices = read_indices(document_, stated_.indices, where.key + ".indices");
    } else {
      range_ = {0, vertex_count};
      indices.resize(attribute("POSITION", 3, 3).size());  // reading proves that the count is real
      std::iota(indices.begin(), indices.end(), 0U);
    }
    if (indices.empty()) return;
    const auto [lowest, highest] = std::ranges::minmax(indices);
    if (highest >= vertex_count) {
      fail_input(where, fmt::format("there is no vertex {}: the primitive has {}, counted from 0", highest,
                                    vertex_count));
    }
    range_ = {lowest, size_t{highest} - lowest + 1};
    for (uint32_t& index : indices) index -= lowest;
    const PrimitiveCount size = count_in_mode(mode, indices.size(), where);
    raw_.primitive = size.primitive;
    raw_.corners = unroll(mode, std::move(indices), size);
  }

  // Empty if the primitive has no such attribute.
  Buffer<glm::vec4> attribute(const std::string& name, int least, int most) const {
    const auto accessor = stated_.attributes.find(name);
    if (accessor == stated_.attributes.end()) return {};
    const std::string key = fmt::format("{}.attributes.{}", primitive_.key, name);
    const int draco_id = index_or(member(member(draco_, "attributes"), name), -1);
    if (draco_id < 0) return read_vectors(document_, accessor->second, range_, least, most, key);

    const auto decoded = decoded_.attributes.find(draco_id);
    if (decoded == decoded_.attributes.end()) document_.fail(key, "the Draco data does not hold it");
    Buffer<glm::vec4> values(range_.count);
    std::copy_n(&decoded->second[range_.first], range_.count, values.data());
    normalize(accessor_at(document_, accessor->second, key), values);
    return values;
  }

  // Empty if the target leaves the attribute alone.
  Buffer<glm::vec4> target_moves(size_t target, const std::string& name, int least, int most) const {
    const auto accessor = stated_.targets[target].find(name);
    if (accessor == stated_.targets[target].end()) return {};
    const std::string key = fmt::format("{}.targets.{}.{}", primitive_.key, target, name);
    Buffer<glm::vec4> moves =
        read_vectors(document_, accessor->second, range_, std::min(least, 3), most, key);
    if (accessor_at(document_, accessor->second, key).type != TINYGLTF_TYPE_VEC4)
      for_each_index(moves.size(), [&](size_t i) { moves[i].w = 0; });
    return moves;
  }

  Buffer<glm::vec4> morphed(const std::string& name, int least, int most) const {
    Buffer<glm::vec4> values = attribute(name, least, most);
    for (size_t target = 0; target < std::min(stated_.targets.size(), primitive_.morph_weights.size());
         ++target) {
      const auto weight = static_cast<float>(primitive_.morph_weights[target]);
      if (values.empty() || weight == 0) continue;
      const Buffer<glm::vec4> moves = target_moves(target, name, least, most);
      for_each_index(moves.size(), [&](size_t i) { values[i] += moves[i] * weight; });
    }
    return values;
  }

  Displacements read_displacements(size_t target, const std::string& name, int least, int most) {
    const Buffer<glm::vec4> moves = target_moves(target, name, least, most);
    const glm::vec4 signs(1, name.starts_with("TEXCOORD") ? -1 : 1, 1, 1);  // our v runs upwards
    Displacements sparse;
    for (size_t point = 0; point < moves.size(); ++point) {
      if (moves[point] == glm::vec4(0)) continue;
      if (!is_finite(moves[point])) {
        // Exporters leave NaN in the normals of degenerate faces.
        if (name != "POSITION") continue;
        document_.fail(fmt::format("{}.targets.{}.{}", primitive_.key, target, name),
                       fmt::format("item {} is NaN or infinite", range_.first + point));
      }
      sparse.points.push_back(point);
      sparse.moves.push_back(moves[point] * signs);
    }
    displacement_count_ += std::ssize(sparse.points);
    if (displacement_count_ > limits::kVertices) {
      document_.fail(primitive_.key, fmt::format("its morph targets move more vertices than the limit of {}",
                                                 limits::kVertices));
    }
    return sparse;
  }

  MorphTarget read_morph_target(size_t index, const DeformableMesh& mesh) {
    const Mesh& rest = *mesh.rest;
    MorphTarget target;
    target.positions = read_displacements(index, "POSITION", 3, 3);
    if (mesh.has_own_normals) target.normals = read_displacements(index, "NORMAL", 3, 3);
    if (!rest.tangents.empty()) target.tangents = read_displacements(index, "TANGENT", 4, 4);
    if (rest.has_uvs) target.uvs = read_displacements(index, "TEXCOORD_0", 2, 2);
    if (!rest.second_uvs.empty()) {
      const std::string name = fmt::format("TEXCOORD_{}", primitive_.second_uv_set);
      target.second_uvs =
          stated_.attributes.contains(name) ? read_displacements(index, name, 2, 2) : target.uvs;
    }
    if (!rest.colors.empty()) target.colors = read_displacements(index, "COLOR_0", 3, 4);
    return target;
  }

  SkinWeights read_skin_weights() const {
    std::vector<std::pair<Buffer<glm::vec4>, Buffer<glm::vec4>>> sets;  // of four joints and their weights
    while (true) {
      Buffer<glm::vec4> joints = attribute(fmt::format("JOINTS_{}", sets.size()), 4, 4);
      Buffer<glm::vec4> weights = attribute(fmt::format("WEIGHTS_{}", sets.size()), 4, 4);
      if (joints.empty() || weights.empty()) break;
      sets.emplace_back(std::move(joints), std::move(weights));
    }
    SkinWeights skin{Buffer<uint32_t>(range_.count + 1), {}};
    skin.influences.reserve(4 * range_.count);
    skin.starts[0] = 0;
    for (size_t point = 0; point < range_.count; ++point) {
      for (const auto& [joints, weights] : sets) {
        for (int k = 0; k < 4; ++k) {
          if (weights[point][k] > 0)
            skin.influences.push_back({joint_number(joints[point][k]), weights[point][k]});
        }
      }
      if (skin.influences.size() == skin.starts[point]) skin.influences.push_back({0, 1});
      if (skin.influences.size() > UINT32_MAX)
        document_.fail(primitive_.key, "it has more skin weights than the limit of 2^32");
      skin.starts[point + 1] = skin.influences.size();
    }
    return skin;
  }

  uint32_t joint_number(float index) const {
    if (!(index >= 0 && index < static_cast<float>(primitive_.joints.size()))) {
      document_.fail(primitive_.key,
                     fmt::format("there is no joint {}: the skin has {}", index, primitive_.joints.size()));
    }
    return static_cast<uint32_t>(index);
  }

  // For the default pose. MeshDeformer rounds otherwise, and released pictures have these positions.
  void apply_skin() {
    const SkinWeights skin = read_skin_weights();
    for_each_index(range_.count, [&](size_t i) {
      glm::dmat4 sum(0);
      for (const auto& [joint, weight] : skin.of(i)) sum += primitive_.joints[joint] * double{weight};
      // The corner holds the sum of the weights, which quantizing leaves a little off 1.
      transform_vertex(i, sum[3][3] > 0 ? sum / sum[3][3] : primitive_.joints[0]);
    });

    const std::vector<bool> mirroring = find_mirroring(primitive_.joints);
    if (mirroring.empty() || raw_.primitive != Primitive::triangles) return;
    Buffer<uint8_t> mirrored(range_.count);
    for_each_index(range_.count, [&](size_t i) {
      mirrored[i] = is_mirrored(skin.of(i), mirroring);
      if (mirrored[i] && !raw_.tangents.values.empty()) raw_.tangents.values[i].w *= -1;
    });
    rewind_mirrored(raw_.corners, mirrored);
  }

  void transform_vertex(size_t i, const glm::dmat4& matrix) {
    raw_.positions[i] = transform_point(matrix, raw_.positions[i]);
    if (raw_.normals.values.empty()) return;
    raw_.normals.values[i] = unit_or_zero(normal_matrix(matrix) * glm::dvec3(raw_.normals.values[i]));
    if (raw_.tangents.values.empty()) return;
    glm::vec4& tangent = raw_.tangents.values[i];
    tangent = {unit_or_zero(glm::dmat3(matrix) * glm::dvec3(tangent)), tangent.w};
  }

  // The sign needs no change: glTF's bitangent points up the image, as ours does.
  void tidy_tangents() {
    Buffer<glm::vec4>& tangents = raw_.tangents.values;
    for_each_index(tangents.size(), [&](size_t i) {
      const glm::vec3 direction = unit_or_zero(glm::vec3(tangents[i]));
      tangents[i] = {direction == glm::vec3(0) ? any_across(unit_or_zero(raw_.normals.values[i])) : direction,
                     tangents[i].w < 0 ? -1 : 1};
    });
  }

  const GltfDocument& document_;
  const GltfPrimitive& primitive_;
  const tinygltf::Primitive& stated_;
  const tinygltf::Value& draco_;
  DracoMesh decoded_;
  ItemRange range_;
  RawMesh raw_;
  int64_t displacement_count_ = 0;
};

}  // namespace

PrimitiveCount count_primitives(const GltfDocument& document, const GltfPrimitive& primitive) {
  const tinygltf::Primitive& stated = *primitive.stated;
  const int accessor = stated.indices >= 0 ? stated.indices : stated.attributes.at("POSITION");
  return count_in_mode(stated.mode, accessor_at(document, accessor, primitive.key).count,
                       document.at(primitive.key));
}

RawMesh read_raw_mesh(const GltfDocument& document, const GltfPrimitive& primitive) {
  return PrimitiveReader(document, primitive).read();
}

std::shared_ptr<const DeformableMesh> read_deformable_mesh(const GltfDocument& document,
                                                           const GltfPrimitive& primitive) {
  return PrimitiveReader(document, primitive).read_deformable();
}

}  // namespace diorama
