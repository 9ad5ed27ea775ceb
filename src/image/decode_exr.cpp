#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <glm/gtc/packing.hpp>
#include <limits>
#include <map>

#include "base/binary.h"
#include "base/parallel.h"
#include "base/text.h"
#include "image/codecs.h"
#include "image/exr_file.h"

namespace diorama {
namespace {

// The channels that make the picture.
struct ExrLayer {
  const ExrPart* part = nullptr;
  std::array<const ExrChannel*, 3> channels{};  // R, G and B, or RY, Y and BY; a null one is 0
  bool is_luminance = false;
  int merit = 0;  // 0 if it is no picture
};

// What renderers call the finished image among their passes.
bool is_beauty_pass(std::string_view name) {
  return std::ranges::any_of(split(name, "."), [](std::string_view word) {
    return has_word("combined beauty rgb rgba composite finalimage", to_lower(word));
  });
}

ExrLayer make_layer(const ExrPart& part, std::string_view name,
                    const std::vector<const ExrChannel*>& members) {
  const auto find = [&](std::string_view names) {
    const auto found = std::ranges::find_if(
        members, [&](const ExrChannel* channel) { return has_word(names, to_lower(channel->component())); });
    return found == members.end() ? nullptr : *found;
  };
  const int standing =
      name.empty() && part.name.empty() ? 2 : is_beauty_pass(name) || is_beauty_pass(part.name);
  const std::array rgb{find("r red"), find("g green"), find("b blue")};
  const auto missing = std::ranges::count(rgb, nullptr);
  if (missing == 0) return {&part, rgb, false, 10 + standing};
  if (find("y") && !find("x")) return {&part, {find("ry"), find("y"), find("by")}, true, 9 + standing};
  // One channel of any name is grey, with or without alpha.
  const ExrChannel* alpha = members.size() == 2 ? find("a alpha") : nullptr;
  if (members.size() == 1 || alpha != nullptr)
    return {&part, {nullptr, members[members[0] == alpha ? 1 : 0], nullptr}, true, 1 + standing};
  return {&part, rgb, false, missing < 3 ? 4 + standing : 0};
}

// The first of those with the most merit.
ExrLayer choose_layer(const std::vector<ExrPart>& parts, const Location& where) {
  if (parts.empty()) fail_input(where, "deep OpenEXR images are not supported; flatten it");
  ExrLayer best;
  for (const ExrPart& part : parts) {
    std::map<std::string_view, std::vector<const ExrChannel*>> layers;
    for (const ExrChannel& channel : part.channels) layers[channel.layer()].push_back(&channel);
    for (const auto& [name, members] : layers) {
      if (const ExrLayer layer = make_layer(part, name, members); layer.merit > best.merit) best = layer;
    }
  }
  if (best.merit > 0) return best;
  std::vector<std::string_view> names;
  for (const ExrChannel& channel : parts[0].channels) names.push_back(channel.name);
  fail_input(where, fmt::format("the OpenEXR image has neither R, G and B nor luminance; its channels are {}",
                                in_quotes(fmt::to_string(fmt::join(names, ", ")))));
}

float exr_sample(const char* place, ExrType type) {
  if (type == ExrType::half) return glm::unpackHalf1x16(load<uint16_t>(place));
  return type == ExrType::float32 ? load<float>(place) : static_cast<float>(load<uint32_t>(place));
}

// Sets the pixels that the layer's channels have samples for.
void place_samples(const ExrChunk& chunk, const char* samples, const ExrLayer& layer, HdrImage& image) {
  for (int y = chunk.top; y < chunk.top + chunk.height; ++y) {
    for (const ExrChannel& channel : layer.part->channels) {
      if (y % channel.y_step != 0) continue;
      const int columns = chunk.columns(channel);
      const auto slot = std::ranges::find(layer.channels, &channel) - layer.channels.begin();
      for (int i = 0; i < columns && slot < 3; ++i) {
        image.at(chunk.left + i * channel.x_step, y)[slot] =
            exr_sample(samples + i * channel.sample_size(), channel.type);
      }
      samples += columns * channel.sample_size();
    }
  }
}

// Fills the pixels between a subsampled channel's samples, bilinearly.
void upsample(HdrImage& image, int slot, const ExrChannel& channel) {
  const auto fill = [](int at, int step, int length, const auto& value) {
    const int before = at - at % step;
    if (before == at) return;
    const int after = step < length - before ? before + step : before;
    value(at) = glm::mix(value(before), value(after), static_cast<float>(at - before) / step);
  };
  for (int y = 0; y < image.height && channel.x_step > 1; ++y) {
    for (int x = 0; x < image.width && y % channel.y_step == 0; ++x)
      fill(x, channel.x_step, image.width, [&](int at) -> float& { return image.at(at, y)[slot]; });
  }
  for (int y = 0; y < image.height && channel.y_step > 1; ++y) {
    for (int x = 0; x < image.width; ++x)
      fill(y, channel.y_step, image.height, [&](int at) -> float& { return image.at(x, at)[slot]; });
  }
}

// The shares of red, green and blue in luminance.
glm::vec3 luminance_weights(const ExrPart& part) {
  constexpr std::array<glm::dvec2, 4> kRec709{{{0.64, 0.33}, {0.3, 0.6}, {0.15, 0.06}, {0.3127, 0.329}}};
  const std::array<glm::dvec2, 4> xy = part.chromaticities.value_or(kRec709);
  const auto xyz = [&](int i) { return glm::dvec3(xy[i], 1 - xy[i].x - xy[i].y); };
  const glm::dvec3 amounts = glm::inverse(glm::dmat3(xyz(0), xyz(1), xyz(2))) * xyz(3) / xy[3].y;
  return amounts * glm::dvec3(xy[0].y, xy[1].y, xy[2].y);
}

// RY is (R - Y) / Y, and BY likewise.
glm::vec3 from_luminance_chroma(const glm::vec3& stored, const glm::vec3& weights) {
  const float luminance = stored[1];
  if (stored[0] == 0 && stored[2] == 0) return glm::vec3(luminance);
  const float red = (stored[0] + 1) * luminance;
  const float blue = (stored[2] + 1) * luminance;
  return {red, (luminance - red * weights.r - blue * weights.b) / weights.g, blue};
}

// A sun that overflowed a half float becomes the brightest half. NaN and negative values become 0.
float radiance_of(float value) {
  constexpr float kLargestHalf = 65504;
  return value == std::numeric_limits<float>::infinity() ? kLargestHalf : value > 0 ? value : 0;
}

}  // namespace

ImageSize exr_size(std::string_view bytes, const Location& where) {
  const ExrFile file(bytes, where);
  const std::vector<ExrPart> parts = file.flat_parts();
  const ExrPart& part = *choose_layer(parts, where).part;
  return {part.width, part.height};
}

HdrImage decode_exr(std::string_view bytes, const Location& where) {
  const ExrFile file(bytes, where);
  const std::vector<ExrPart> parts = file.flat_parts();
  const ExrLayer layer = choose_layer(parts, where);
  const ExrPart& part = *layer.part;
  check_image_size(part.width, part.height, where);
  const std::vector<ExrFile::StoredChunk> chunks = file.chunks(part);

  HdrImage image(static_cast<int>(part.width), static_cast<int>(part.height), glm::vec3(0));
  for_blocks(chunks.size(), 1, [&](const Block& block) {
    const ExrFile::StoredChunk& stored = chunks[block.index];
    place_samples(stored.chunk, file.samples(part, stored).data(), layer, image);
  });
  for (int slot = 0; slot < 3; ++slot) {
    if (layer.channels[slot] != nullptr) upsample(image, slot, *layer.channels[slot]);
  }
  const glm::vec3 weights = luminance_weights(part);
  for_each_index(image.pixels.size(), [&](size_t i) {
    const glm::vec3 rgb =
        layer.is_luminance ? from_luminance_chroma(image.pixels[i], weights) : image.pixels[i];
    image.pixels[i] = {radiance_of(rgb.r), radiance_of(rgb.g), radiance_of(rgb.b)};
  });
  return image;
}

}  // namespace diorama
