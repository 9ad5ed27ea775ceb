#include "formats/threemf/palette.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "base/limits.h"
#include "base/math.h"
#include "base/parallel.h"
#include "base/text.h"
#include "formats/common/assembly.h"
#include "image/decode.h"
#include "image/resize.h"
#include "image/texture.h"

namespace diorama::threemf {
namespace {

using GroupKind = PropertyGroup::Kind;

std::array<float, 4> as_key(const glm::vec4& color) { return {color.r, color.g, color.b, color.a}; }

glm::vec4 transferred(const glm::vec4& color, double (*transfer)(double)) {
  return {transfer(color.r), transfer(color.g), transfer(color.b), color.a};
}

// Chapter 5 of the materials extension, in linear light. Layers are blended with each other first, and the
// result is laid over the material.
class LayerBlender {
 public:
  void add(GroupKind kind, const glm::vec4& color, bool multiplies) {
    if (kind == GroupKind::materials) {
      material_ = color;
    } else if (!sum_) {
      sum_ = color;
    } else {
      sum_ = multiplies ? *sum_ * color : glm::mix(*sum_, glm::vec4(glm::vec3(color), 1), color.a);
    }
    if (!material_ && sum_ && is_first_) sum_->a = 1;
    is_first_ = false;
  }

  glm::vec4 result() const {
    const glm::vec4 sum = sum_.value_or(glm::vec4(0));
    return {material_ ? glm::mix(glm::vec3(*material_), glm::vec3(sum), sum.a) : glm::vec3(sum), 1};
  }

 private:
  std::optional<glm::vec4> material_, sum_;
  bool is_first_ = true;
};

}  // namespace

template <class Make>
int Palette::material(std::optional<int>& known, const Make& make) {
  if (!known) {
    model_.materials.push_back(make());
    known = model_.materials.size() - 1;
  }
  return *known;
}

int Palette::plain() {
  return material(plain_, [] { return plain_material(false); });
}

int Palette::under_vertex_colors() {
  return material(under_vertex_colors_, [] { return plain_material(true); });
}

// Some exporters leave alpha 0 on everything.
int Palette::solid(const std::string& name, const glm::vec4& color) {
  return material(solids_[{name, as_key(color)}], [&] {
    return Material{.name = name,
                    .color = context_.raw_colors ? color : transferred(color, math::srgb_to_linear),
                    .opacity = color.a > 0 ? color.a : 1};
  });
}

Appearance Palette::appearance(const Document& document, const Properties& properties, bool is_whole_object) {
  const PropertyGroup& group = document.groups.at(properties.group);
  const auto value = [&](int corner) { return group.values[properties.entries[corner]]; };
  const auto opaque = [&](int corner) { return glm::vec4(glm::vec3(value(corner)), 1); };
  if (group.kind == GroupKind::materials) return {solid(group.names[properties.entries[0]], value(0))};
  if (group.kind == GroupKind::colors && is_whole_object) return {solid("", opaque(0))};
  if (group.kind == GroupKind::colors)
    return {under_vertex_colors(), std::array{opaque(0), opaque(1), opaque(2)}};
  if (group.kind == GroupKind::coordinates) {
    return {.material = textured(document, {{&group, value(0), false}}),
            .uvs = std::array<glm::vec2, 3>{value(0), value(1), value(2)}};
  }
  std::array<Layers, 3> corners;
  for (int corner = 0; corner < 3; ++corner) {
    for (size_t layer = 0; layer < group.layers.size(); ++layer) {
      const PropertyGroup& source = document.groups.at(group.layers[layer]);
      const uint32_t entry = group.layer_entries[properties.entries[corner] * group.layers.size() + layer];
      corners[corner].push_back({&source, source.values[entry], group.multiplies[layer]});
    }
  }
  return layered(document, corners);
}

// Colours alone are blended at the corners. With textures, all layers are baked into one.
Appearance Palette::layered(const Document& document, const std::array<Layers, 3>& corners) {
  const auto is_texture = [](const Layer& layer) { return layer.group->kind == GroupKind::coordinates; };
  const size_t first_texture = std::ranges::find_if(corners[0], is_texture) - corners[0].begin();
  if (first_texture == corners[0].size()) {
    std::array<glm::vec4, 3> colors{};
    for (size_t corner = 0; corner < 3; ++corner) {
      LayerBlender blender;
      for (const Layer& layer : corners[corner])
        blender.add(layer.group->kind, transferred(layer.value, math::srgb_to_linear), layer.multiplies);
      colors[corner] = transferred(blender.result(), math::linear_to_srgb);
    }
    return {under_vertex_colors(), colors};
  }
  std::array<glm::vec2, 3> uvs{};
  for (size_t corner = 0; corner < 3; ++corner) {
    const Layers& layers = corners[corner];
    uvs[corner] = layers[first_texture].value;
    for (size_t i = 0; i < layers.size(); ++i) {
      if (layers[i].value != (is_texture(layers[i]) ? layers[first_texture] : corners[0][i]).value)
        warn_of_layers();
    }
  }
  return {.material = textured(document, corners[0]), .uvs = uvs};
}

void Palette::warn_of_layers() {
  if (std::exchange(has_warned_, true)) return;
  warn(context_.warnings, {file_},
       "layers with texture coordinates of their own, or with changing colours beside a texture, are drawn "
       "only roughly");
}

int Palette::textured(const Document& document, const Layers& layers) {
  constexpr int kMostBakes = 16;  // each is as large as its textures
  decltype(textured_)::key_type key;
  const Texture* first = nullptr;
  for (const Layer& layer : layers) {
    const Texture* texture =
        layer.group->kind == GroupKind::coordinates ? &document.textures.at(layer.group->texture) : nullptr;
    key.emplace_back(texture, layer.multiplies, as_key(texture != nullptr ? glm::vec4(0) : layer.value));
    if (first == nullptr) first = texture;
  }
  return material(textured_[key], [&] {
    const bool needs_baking = layers.size() > 1 || first->ends_in_u || first->ends_in_v;
    TextureMap map = needs_baking && ++bakes_ <= kMostBakes ? bake(document, layers) : TextureMap();
    if (bakes_ > kMostBakes) warn_of_layers();
    if (!map.image) {
      map = first->sampling;
      map.image = image_of(*first);
    }
    Material material = plain_material(map.image != nullptr);
    material.name = std::filesystem::path(first->path).stem();
    material.alpha_mode = AlphaMode::opaque;
    material.maps[kBaseColorMap] = map;
    return material;
  });
}

std::shared_ptr<const ImageSource> Palette::image_of(const Texture& texture) {
  const auto [known, is_new] = images_.try_emplace(&texture);
  if (!is_new) return known->second;
  Diagnostics ignored;  // the names of parts have no letter case
  const auto file = files_.find(file_, texture.path, texture.where, ignored);
  if (Bytes bytes = file ? files_.read(*file, texture.where) : Bytes(); !bytes.empty()) {
    return known->second = std::make_shared<ImageSource>(ImageSource{
               .encoded = std::move(bytes), .file = *file, .named_at = texture.where, .required = false});
  }
  warn(context_.warnings, texture.where,
       fmt::format("the texture {} was not found; drawing without it", in_quotes(texture.path)));
  return nullptr;
}

// A texture that does not repeat gets a border, where only the other layers show. It is wide enough to
// last through all but the smallest mipmaps.
TextureMap Palette::bake(const Document& document, const Layers& layers) {
  std::vector<Image> images(layers.size());
  const Texture* first = nullptr;
  glm::ivec2 size(0);
  for (size_t i = 0; i < layers.size(); ++i) {
    if (layers[i].group->kind != GroupKind::coordinates) continue;
    const Texture& texture = document.textures.at(layers[i].group->texture);
    const std::shared_ptr<const ImageSource> source = image_of(texture);
    if (!source) return {};
    try {
      images[i] = decode_image(view(source->encoded), texture.where);
    } catch (const Error& error) {
      warn(context_.warnings, texture.where,
           error.diagnostics().front().message + "; drawing without this texture");
      return {};
    }
    size = glm::max(size, {images[i].width, images[i].height});
    if (first == nullptr) first = &texture;
  }
  const glm::ivec2 border = (size / 8 + 1) * glm::ivec2(first->ends_in_u ? 1 : 0, first->ends_in_v ? 1 : 0);
  size = glm::min(size, limits::kImageSide - 2 * border);
  std::vector<glm::vec4> colors;
  for (size_t i = 0; i < layers.size(); ++i) {
    if (images[i].width > 0) images[i] = resized(std::move(images[i]), size.x, size.y);
    colors.push_back(images[i].width > 0 ? glm::vec4(0) : transferred(layers[i].value, math::srgb_to_linear));
  }

  Image baked(size.x + 2 * border.x, size.y + 2 * border.y);
  for_each_index(baked.pixels.size(), [&](size_t index) {
    const glm::ivec2 at = glm::ivec2(index % baked.width, index / baked.width) - border;
    const bool is_inside = at == glm::clamp(at, glm::ivec2(0), size - 1);
    LayerBlender blender;
    if (!is_inside) blender.add(GroupKind::materials, glm::vec4(Material().color, 1), false);
    for (size_t i = 0; i < layers.size(); ++i) {
      if (images[i].width > 0 && !is_inside) continue;
      const glm::vec4 color =
          images[i].width > 0
              ? decode_texel(std::bit_cast<uint32_t>(images[i].at(at.x, at.y)), Encoding::srgb8)
              : colors[i];
      blender.add(layers[i].group->kind, color, layers[i].multiplies);
    }
    baked.pixels[index] = std::bit_cast<Rgba8>(encode_texel(blender.result(), Encoding::srgb8));
  });
  TextureMap map = first->sampling;
  const glm::dvec2 whole(baked.width, baked.height);
  map.uv_transform = {{size.x / whole.x, 0, 0}, {0, size.y / whole.y, 0}, {glm::dvec2(border) / whole, 1}};
  map.image = std::make_shared<ImageSource>(ImageSource{.pixels = std::move(baked),
                                                        .file = image_of(*first)->file,
                                                        .named_at = first->where,
                                                        .required = false});
  return map;
}

}  // namespace diorama::threemf
