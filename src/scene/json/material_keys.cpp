#include "scene/json/keys.h"

#include "scene/json/bind.h"

namespace diorama {
namespace {

using namespace bind;

constexpr KeyRules kPhongOnly{.types = "phong blinn_phong"};
constexpr KeyRules kPbrOnly{.types = "pbr"};

FilePath image_file(TextureMap& map) {
  return {[&map](const std::filesystem::path& file, const Location& where) {
            map.image = std::make_shared<ImageSource>(ImageSource{.file = file, .named_at = where});
          },
          [&map](std::shared_ptr<const ImageSource> tiles) { map.image = std::move(tiles); }};
}

KeyTable map_keys(TextureMap& map) {
  return {{
              {"file", image_file(map), "The image.", {.required = true}},
              {"wrap", choice(map.wrap_u, "repeat clamp mirror"), "What lies outside 0 to 1."},
              {"filter", choice(map.filter, "trilinear linear nearest"),
               "How texels are blended. Only trilinear uses mipmaps."},
          },
          [&map](Written&) { map.wrap_v = map.wrap_u; }};
}

// The map is made only when its key is given.
Key map_key(Material& material, const MapSlotInfo& info) {
  const auto map = [&material, slot = info.slot]() -> TextureMap& { return material.maps[slot]; };
  const FilePath file{
      [map](const std::filesystem::path& path, const Location& where) { image_file(map()).set(path, where); },
      [map](std::shared_ptr<const ImageSource> tiles) { map().image = std::move(tiles); }};
  return {info.key, Either{{file, Object{"map", [map] { return map_keys(map()); }}}}, info.description,
          info.owner == MapOwner::pbr     ? kPbrOnly
          : info.owner == MapOwner::phong ? kPhongOnly
                                          : KeyRules{}};
}

KeyTable ramp_keys(Ramp& ramp) {
  const auto set_axis = [&ramp](size_t index) { ramp.axis = glm::dmat3(1)[static_cast<int>(index)]; };
  Numbers any_axis = direction(ramp.axis);
  any_axis.set = [&ramp](std::span<const double> axis) { ramp.axis = unit(glm::make_vec3(axis.data())); };
  return {
      {
          {"axis",
           Either{{Choice{"x y z", set_axis, unset<std::optional<size_t>>}, any_axis}},
           "The direction in which the colours run. On the screen, x runs right and y down.",
           {.shown_default = R"("y")"}},
          {"space", choice(ramp.space, "world screen"), "Where the axis lies. The screen spans 0 to 1."},
          {"from", number(ramp.from), "Where the first colour lies. Default: the mesh's or screen's edge."},
          {"to", number(ramp.to), "Where the last colour lies. Default: the opposite edge."},
          {"colors",
           list(ramp.colors, color<Color>, 2, Ramp::kMaxColors),
           "Evenly spaced colours, held at both ends.",
           {.required = true}},
      },
      rules_of(ramp)};
}

std::vector<Key> layer_keys(MaterialLayers& layers) {
  const auto tint = [](Color& member) { return numbers(member, Form::color, kShare); };
  std::vector<Key> keys{
      {"specular_weight", number(layers.specular_weight, kShare), "Multiplies a dielectric's reflection."},
      {"specular_tint", color(layers.specular_tint),
       "Multiplies a dielectric's reflection where it is seen head on."},
      {"transmission", number(layers.transmission, kShare), "The share of the base that is glass."},
      {"thickness", number(layers.thickness, kNotNegative),
       "How far light goes inside, in the mesh's own units. 0 is thin-walled, and does not refract."},
      {"attenuation_color", tint(layers.attenuation_color),
       "What white light has become after attenuation_distance."},
      {"attenuation_distance", number(layers.attenuation_distance, kPositive),
       "In scene units. Default: infinite."},
      {"dispersion", number(layers.dispersion, kNotNegative),
       "20 over the Abbe number: how far colours part."},
      {"diffuse_transmission", number(layers.diffuse_transmission, kShare),
       "The share of diffuse light that leaves on the other side, as through a leaf."},
      {"diffuse_transmission_color", tint(layers.diffuse_transmission_color), "The colour of that light."},
      {"iridescence", number(layers.iridescence, kShare), "The share that lies under a thin film."},
      {"iridescence_ior", number(layers.iridescence_ior, {.min = 1, .max = 100}),
       "The film's index of refraction."},
      {"iridescence_thickness", number(layers.iridescence_thickness, kNotNegative),
       "The film's, in nanometres."},
      {"iridescence_thickness_min", number(layers.iridescence_thickness_min, kNotNegative),
       "The film's thickness where iridescence_thickness_map is 0."},
      {"anisotropy", number(layers.anisotropy, kShare), "How far highlights stretch along the tangent."},
      {"anisotropy_rotation", number(layers.anisotropy_rotation),
       "Turns that direction anticlockwise, in degrees."},
      {"sheen_color", tint(layers.sheen_color), "The colour of a cloth's fibres. Black is none."},
      {"sheen_roughness", number(layers.sheen_roughness, kShare),
       "How far the sheen spreads from the outline."},
      {"clearcoat", number(layers.clearcoat, kShare), "The share that lies under a clear varnish."},
      {"clearcoat_roughness", number(layers.clearcoat_roughness, kShare), "The varnish's roughness."},
      {"clearcoat_normal_scale", number(layers.clearcoat_normal_scale),
       "Multiplies the slopes of clearcoat_normal_map."},
  };
  for (Key& key : keys) key.rules = kPbrOnly;
  return keys;
}

}  // namespace

KeyTable material_keys(Material& material) {
  KeyTable table{
      {
          {"type", choice(material.type, "unlit phong blinn_phong mirror glass pbr"), "The lighting model."},
          {"color", color(material.color), "The base colour. For mirror and glass the default is 1."},
          {"ramp", object("ramp", material.ramp, ramp_keys), "A gradient that multiplies the base colour."},
          {"opacity", number(material.opacity, kShare), "Below 1, what lies behind shows through."},
          {"alpha_mode", choice(material.alpha_mode, "auto opaque mask blend"),
           "How opacity and the alpha of texture and vertices are used: not at all, to cut out, or to "
           "blend."},
          {"alpha_cutoff", number(material.alpha_cutoff, kShare),
           "Cuts away what is less opaque than this, in shadows too, and draws the rest solid."},
          {"emissive", color(material.emissive),
           "Light that the surface gives off. Only when traced does it light anything else."},
          {"normal_scale", number(material.normal_scale), "Multiplies the normal map's slopes."},
          {"uv_scale", numbers(material.uv_scale, Form::pair), "Multiplies the texture coordinates."},
          {"uv_offset", numbers(material.uv_offset, Form::pair), "Added to them after uv_scale."},
          {"ambient", color(material.ambient), "How much ambient light it reflects.", kPhongOnly},
          {"diffuse", color(material.diffuse), "How much direct light it scatters.", kPhongOnly},
          {"specular", color(material.specular), "The colour of highlights.", kPhongOnly},
          {"shininess", number(material.shininess, {.min = 0, .max = 1e6}),
           "The highlights' exponent: higher is tighter.", kPhongOnly},
          {"tint_specular", flag(material.tint_specular), "Multiplies highlights by the base colour.",
           kPhongOnly},
          {"reflectivity", number(material.reflectivity, kShare), "The share that is a mirror.", kPhongOnly},
          {"ior",
           number(material.ior, {.min = 0, .max = 100}),
           "The index of refraction. For pbr, 0 stands for infinity.",
           {.types = "glass pbr"}},
          {"metallic", number(material.metallic, kShare), "0 is a dielectric and 1 a metal.", kPbrOnly},
          {"roughness", number(material.roughness, kShare), "0 is polished and 1 matte.", kPbrOnly},
      },
      rules_of(material)};
  std::ranges::move(layer_keys(material.layers), std::back_inserter(table.keys));
  for (const MapSlotInfo& info : kMapSlots) table.keys.push_back(map_key(material, info));
  return table;
}

Either material_choice(std::optional<MaterialChoice>& member) {
  const auto get_name = [&member] {
    const auto* name = member ? std::get_if<std::string>(&*member) : nullptr;
    return name ? *name : std::string();
  };
  return {{MaterialName{[&member](const std::string& name) { member = name; }, get_name},
           Object{"material", [&member] { return material_keys(alternative<Material>(member)); }}}};
}

List material_library(std::vector<Material>& materials) {
  List field = list(materials, [](Material& item) { return object("material", item, material_keys); });
  field.written_as_object = true;
  return field;
}

}  // namespace diorama
