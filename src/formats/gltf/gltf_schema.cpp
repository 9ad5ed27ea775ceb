#include "formats/gltf/gltf_schema.h"

#include <algorithm>

#include "model/map_slots.h"

namespace diorama {
namespace {

using Property = GltfProperty;
using Type = Property::Type;
using Key = std::string_view;
using Members = std::vector<Property>;

Property index(Key key = {}, Key choices = {}) {
  return {.key = key, .type = Type::index, .choices = choices};
}
Property size(Key key) { return {key, Type::size}; }
Property number(Key key) { return {key, Type::number}; }
Property numbers(Key key, size_t length = 0) { return {.key = key, .type = Type::numbers, .length = length}; }
Property boolean(Key key) { return {key, Type::boolean}; }
Property string(Key key = {}, Key choices = {}) {
  return {.key = key, .type = Type::string, .choices = choices};
}
Property name() { return {"name", Type::name}; }
Property object(Key key, Members members = {}) { return {key, Type::object, std::move(members)}; }
Property list(Key key, Property item) { return {key, Type::list, {std::move(item)}}; }
Property objects(Key key, Members members) { return list(key, object({}, std::move(members))); }
Property indices_by_name(Key key = {}) { return {key, Type::map, {index()}}; }
Property extensions(Members members) { return object("extensions", std::move(members)); }

Property required(Property property) {
  property.required = true;
  return property;
}

Property vital(Property property) {
  property.vital = true;
  return property;
}

Property exactly(Key key, size_t length) {
  return {.key = key, .type = Type::numbers, .length = length, .vital_length = true};
}

// `factor` is the one more number that some kinds of texture have.
Property texture(Key key, Key factor = {}) {
  Property info =
      object(key, {required(index("index")), index("texCoord"),
                   extensions({object("KHR_texture_transform", {exactly("offset", 2), number("rotation"),
                                                                exactly("scale", 2), index("texCoord")})})});
  if (!factor.empty()) info.children.push_back(number(factor));
  return info;
}

Property material_extensions() {
  return extensions({
      object("KHR_materials_anisotropy", {number("anisotropyStrength"), number("anisotropyRotation")}),
      object("KHR_materials_clearcoat", {number("clearcoatFactor"), number("clearcoatRoughnessFactor"),
                                         texture("clearcoatNormalTexture", "scale")}),
      object("KHR_materials_diffuse_transmission",
             {number("diffuseTransmissionFactor"), numbers("diffuseTransmissionColorFactor", 3)}),
      object("KHR_materials_dispersion", {number("dispersion")}),
      object("KHR_materials_emissive_strength", {number("emissiveStrength")}),
      object("KHR_materials_ior", {number("ior")}),
      object("KHR_materials_iridescence",
             {number("iridescenceFactor"), number("iridescenceIor"), number("iridescenceThicknessMinimum"),
              number("iridescenceThicknessMaximum")}),
      object("KHR_materials_pbrSpecularGlossiness",
             {numbers("diffuseFactor", 4), texture("diffuseTexture"), numbers("specularFactor", 3),
              number("glossinessFactor")}),
      object("KHR_materials_sheen", {numbers("sheenColorFactor", 3), number("sheenRoughnessFactor")}),
      object("KHR_materials_specular", {number("specularFactor"), numbers("specularColorFactor", 3)}),
      object("KHR_materials_transmission", {number("transmissionFactor")}),
      object("KHR_materials_unlit"),
      object("KHR_materials_volume",
             {number("thicknessFactor"), number("attenuationDistance"), numbers("attenuationColor", 3)}),
  });
}

// Adds a texture at a dotted path, unless it is there.
void add_texture(Members& members, Key path) {
  const size_t dot = path.find('.');
  const Key key = path.substr(0, dot);
  auto found = std::ranges::find(members, key, &Property::key);
  if (found == members.end()) found = members.insert(found, dot == Key::npos ? texture(key) : object(key));
  if (dot != Key::npos) add_texture(found->children, path.substr(dot + 1));
}

Members material() {
  Members members{name(),
                  object("pbrMetallicRoughness", {numbers("baseColorFactor", 4), number("metallicFactor"),
                                                  number("roughnessFactor")}),
                  texture("normalTexture", "scale"),
                  texture("occlusionTexture", "strength"),
                  exactly("emissiveFactor", 3),
                  string("alphaMode", "OPAQUE MASK BLEND"),
                  number("alphaCutoff"),
                  boolean("doubleSided"),
                  material_extensions()};
  for (const MapSlotInfo& info : kMapSlots) {
    if (!info.gltf_path.empty()) add_texture(members, info.gltf_path);
  }
  return members;
}

Members sampler() {
  constexpr Key kWraps = "10497 33071 33648";
  return {index("magFilter", "9728 9729 9984 9985 9986 9987"),
          index("minFilter", "9728 9729 9984 9985 9986 9987"), index("wrapS", kWraps),
          index("wrapT", kWraps)};
}

Members accessor() {
  return {
      index("bufferView"),
      size("byteOffset"),
      index("componentType"),
      boolean("normalized"),
      size("count"),
      string("type"),
      object("sparse", {index("count"),
                        object("indices", {index("bufferView"), index("byteOffset"), index("componentType")}),
                        object("values", {index("bufferView"), index("byteOffset")})})};
}

Members buffer_view() {
  return {index("buffer"), size("byteOffset"), size("byteLength"), size("byteStride"),
          extensions({object("EXT_meshopt_compression",
                             {index("buffer"), index("byteOffset"), index("byteLength"), index("byteStride"),
                              index("count"), string("mode"), string("filter")})})};
}

Members primitive() {
  return {vital(required(indices_by_name("attributes"))),
          vital(index("indices")),
          vital(index("mode")),
          index("material"),
          list("targets", indices_by_name()),
          extensions({vital(object("KHR_draco_mesh_compression",
                                   {index("bufferView"), indices_by_name("attributes")})),
                      object("KHR_materials_variants",
                             {objects("mappings", {index("material"), list("variants", index())})})})};
}

Members node() {
  return {name(),
          list("children", index()),
          index("mesh"),
          index("skin"),
          index("camera"),
          exactly("matrix", 16),
          exactly("translation", 3),
          exactly("rotation", 4),
          exactly("scale", 3),
          numbers("weights"),
          extensions({object("KHR_lights_punctual", {required(index("light"))}),
                      object("EXT_mesh_gpu_instancing", {required(indices_by_name("attributes"))})})};
}

Members camera() {
  return {name(), vital(string("type")),
          object("perspective",
                 {vital(number("yfov")), vital(number("znear")), number("zfar"), number("aspectRatio")}),
          vital(object("orthographic", {number("xmag"), number("ymag"), number("znear"), number("zfar")}))};
}

Members light() {
  return {name(),
          vital(string("type")),
          exactly("color", 3),
          number("intensity"),
          number("range"),
          object("spot", {number("innerConeAngle"), number("outerConeAngle")})};
}

}  // namespace

const GltfProperty& gltf_root_schema() {
  static const Property kRoot =
      object({}, {object("asset", {{"version", Type::name}}), list("extensionsUsed", string()),
                  list("extensionsRequired", string()), index("scene"),
                  objects("scenes", {list("nodes", index())}), objects("nodes", node()),
                  objects("meshes", {required(objects("primitives", primitive())), numbers("weights")}),
                  objects("skins", {vital(list("joints", index())), index("inverseBindMatrices")}),
                  objects("cameras", camera()), vital(objects("accessors", accessor())),
                  vital(objects("bufferViews", buffer_view())),
                  objects("buffers", {string("uri"), size("byteLength")}), objects("materials", material()),
                  objects("textures", {index("sampler"), index("source"),
                                       extensions({object("EXT_texture_webp", {index("source")})})}),
                  objects("samplers", sampler()), objects("images", {string("uri"), index("bufferView")}),
                  extensions({object("KHR_lights_punctual", {objects("lights", light())}),
                              object("KHR_materials_variants", {objects("variants", {name()})})})});
  return kRoot;
}

const GltfProperty& gltf_animation_schema() {
  static const Property kAnimation = vital(object(
      {}, {name(),
           objects("channels", {required(index("sampler")),
                                required(object("target", {index("node"), required(string("path")),
                                                           extensions({object("KHR_animation_pointer",
                                                                              {string("pointer")})})}))}),
           objects("samplers", {required(index("input")), required(index("output")),
                                string("interpolation", "STEP LINEAR CUBICSPLINE")})}));
  return kAnimation;
}

}  // namespace diorama
