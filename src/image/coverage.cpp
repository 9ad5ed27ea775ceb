#include "image/coverage.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/contract.h"

namespace diorama {
namespace {

constexpr int kCutoffs = 256;
constexpr int kPatchesAcross = 4;  // measured apart, so that an atlas' solid parts do not hide its thin ones
constexpr int kProbes = 1024;      // in a patch
constexpr int kLeastError = kProbes / 50;
constexpr int kErrorDivisor = 10;  // of the kept or the cut share, whichever is smaller

// For each cutoff, how many probes pass.
using Coverage = std::array<int, kCutoffs>;

// Bilinear and clamped, from 0 to 255.
float alpha_at(const Texture& texture, int level, const glm::vec2& uv) {
  const glm::ivec2 size(level_side(texture.width, level), level_side(texture.height, level));
  const glm::vec2 at = glm::max(uv * glm::vec2(size) - 0.5f, 0.0f);
  const glm::ivec2 low(at);
  const glm::ivec2 high = glm::min(low + 1, size - 1);
  const glm::vec2 share = at - glm::vec2(low);
  const auto along_row = [&](int y) {
    const uint32_t* row = &texture.texels[texture.level_starts[level] + size_t{1} * y * size.x];
    const glm::vec2 ends(row[low.x] >> 24, row[high.x] >> 24);
    return ends.x + (ends.y - ends.x) * share.x;
  };
  const float upper = along_row(low.y);
  return upper + (along_row(high.y) - upper) * share.y;
}

// The probes follow the R2 sequence (Roberts 2018), which no regular pattern is in step with.
Coverage measure(const Texture& texture, int level, int patch) {
  const glm::vec2 corner(patch % kPatchesAcross, patch / kPatchesAcross);
  Coverage counts{};
  for (uint32_t probe = 0; probe < kProbes; ++probe) {
    const glm::vec2 place = glm::vec2(probe * 0xC13FA9A9U >> 12, probe * 0x91E10DA5U >> 12) * 0x1p-20f;
    ++counts[static_cast<int>(alpha_at(texture, level, (corner + place) * (1.0f / kPatchesAcross)))];
  }
  std::partial_sum(counts.rbegin(), counts.rend(), counts.rbegin());
  return counts;
}

bool is_close(int passed, int wanted) {
  return std::abs(passed - wanted) <=
         std::max(kLeastError, std::min(wanted, kProbes - wanted) / kErrorDivisor);
}

}  // namespace

std::vector<uint8_t> find_cut_out_levels(const Texture& texture) {
  DIORAMA_ASSERT(texture.encoding != Encoding::rgb9e5);
  std::vector<uint8_t> levels(kCutoffs, texture.levels() - 1);
  for (int patch = 0; patch < kPatchesAcross * kPatchesAcross; ++patch) {
    const Coverage wanted = measure(texture, 0, patch);
    for (int level = 1; level < texture.levels(); ++level) {
      const Coverage passed = measure(texture, level, patch);
      for (int cutoff = 0; cutoff < kCutoffs; ++cutoff) {
        if (levels[cutoff] >= level && !is_close(passed[cutoff], wanted[cutoff])) levels[cutoff] = level - 1;
      }
    }
  }
  return levels;
}

std::optional<int> cut_out_level(const Texture& texture, double cutoff) {
  if (texture.cut_out_levels.empty() || !(cutoff > 0 && cutoff <= 1)) return std::nullopt;
  const int level = texture.cut_out_levels[static_cast<size_t>(std::ceil(cutoff * (kCutoffs - 1)))];
  return level + 1 < texture.levels() ? std::optional(level) : std::nullopt;
}

}  // namespace diorama
