#include <draco/attributes/attribute_octahedron_transform.h>
#include <draco/attributes/attribute_quantization_transform.h>
#include <draco/compression/mesh/mesh_edgebreaker_decoder.h>
#include <draco/compression/mesh/mesh_sequential_decoder.h>

#include "formats/common/assembly.h"
#include "formats/gltf/gltf_compression.h"

namespace diorama {
namespace {

// Draco 1.5.5 loses the id of an attribute that it is told to leave quantized, so they are noted first.
template <class Decoder>
class IdKeeper : public Decoder {
 public:
  explicit IdKeeper(std::vector<int>& ids) : ids_(ids) {}

 protected:
  bool DecodeAllAttributes() override {
    for (int i = 0; i < this->point_cloud()->num_attributes(); ++i) {
      ids_.push_back(static_cast<int>(this->point_cloud()->attribute(i)->unique_id()));
    }
    return Decoder::DecodeAllAttributes();
  }

 private:
  std::vector<int>& ids_;
};

draco::Status decode_quantized(std::string_view packed, draco::Mesh& mesh, std::vector<int>& ids) {
  draco::DecoderBuffer buffer;
  buffer.Init(packed.data(), packed.size());
  draco::DecoderBuffer peek = buffer;
  draco::DracoHeader header{};
  if (draco::Status status = draco::PointCloudDecoder::DecodeHeader(&peek, &header); !status.ok())
    return status;
  draco::DecoderOptions options;
  options.SetGlobalBool("skip_attribute_transform", true);
  if (header.encoder_method == draco::MESH_SEQUENTIAL_ENCODING) {
    return IdKeeper<draco::MeshSequentialDecoder>(ids).Decode(options, &buffer, &mesh);
  }
  return IdKeeper<draco::MeshEdgebreakerDecoder>(ids).Decode(options, &buffer, &mesh);
}

void dequantize(const draco::PointAttribute& attribute, Buffer<glm::vec4>& values) {
  const auto top_level = [](int bits) { return static_cast<double>((uint64_t{1} << (bits & 31)) - 1); };
  if (draco::AttributeQuantizationTransform grid; grid.InitFromAttribute(attribute)) {
    const double step = grid.range() / top_level(grid.quantization_bits());
    const int components = std::min(static_cast<int>(grid.min_values().size()), 4);
    for (glm::vec4& value : values) {
      for (int i = 0; i < components; ++i) value[i] = static_cast<float>(grid.min_value(i) + value[i] * step);
    }
  } else if (draco::AttributeOctahedronTransform octahedron; octahedron.InitFromAttribute(attribute)) {
    const double step = 2 / (top_level(octahedron.quantization_bits()) - 1);
    for (glm::vec4& value : values) {
      const glm::vec3 unit = octahedral_to_unit(glm::dvec2(value) * step - 1.0);
      value = {unit.z, unit.x, unit.y, 1};  // Draco's octahedron has +X in the middle
    }
  }
}

Buffer<glm::vec4> read_attribute(const draco::PointAttribute& attribute, uint32_t count,
                                 const Location& where) {
  Buffer<glm::vec4> values(count);
  const int components = std::min<int>(attribute.num_components(), 4);
  for (uint32_t i = 0; i < count; ++i) {
    const draco::AttributeValueIndex index = attribute.mapped_index(draco::PointIndex(i));
    values[i] = {0, 0, 0, 1};
    if (index.value() >= attribute.size() ||
        !attribute.ConvertValue(index, static_cast<int8_t>(components), &values[i].x)) {
      fail_input(where, "its Draco data is damaged");
    }
  }
  dequantize(attribute, values);
  return values;
}

}  // namespace

DracoMesh decode_draco(std::string_view packed, const Location& where) {
  draco::Mesh mesh;
  std::vector<int> ids;
  if (const draco::Status status = decode_quantized(packed, mesh, ids); !status.ok()) {
    fail_input(where, fmt::format("its Draco data is damaged ({})", status.error_msg()));
  }
  check_primitive_count(Primitive::triangles, mesh.num_faces(), where);
  check_vertex_count(mesh.num_points(), where);

  DracoMesh result{mesh.num_points(), Buffer<uint32_t>(size_t{mesh.num_faces()} * 3), {}};
  for (size_t i = 0; i < result.indices.size(); ++i)
    result.indices[i] = mesh.face(draco::FaceIndex(i / 3))[i % 3].value();
  for (size_t i = 0; i < ids.size(); ++i) {
    draco::PointAttribute& attribute = *mesh.attribute(static_cast<int>(i));
    attribute.set_normalized(false);  // the accessor says whether it is
    result.attributes[ids[i]] = read_attribute(attribute, mesh.num_points(), where);
  }
  return result;
}

}  // namespace diorama
