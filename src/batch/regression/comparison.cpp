#include "batch/regression/comparison.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "batch/output/pattern.h"
#include "image/decode.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

int64_t allowed_pixels(const PixelAllowance& allowance, size_t total) {
  constexpr double kRoundingSlack = 1e-6;  // 0.29% of 10,000 is 29, but just under that in binary
  const auto all = static_cast<double>(total);
  const double count =
      allowance.is_percentage ? allowance.amount * all / 100 + kRoundingSlack : allowance.amount;
  return static_cast<int64_t>(std::min(count, all));
}

bool is_16_bit_png(std::string_view bytes) {
  constexpr size_t kBitDepth = 24;
  return bytes.starts_with("\x89PNG") && bytes.size() > kBitDepth && bytes[kBitDepth] == 16;
}

}  // namespace

Comparison compare(std::string name, const Image& expected, const Image& actual,
                   const Thresholds& thresholds) {
  Comparison result{.name = std::move(name),
                    .outcome = Outcome::resized,
                    .expected_size = {expected.width, expected.height},
                    .actual_size = {actual.width, actual.height},
                    .tolerance = thresholds.tolerance.value_or(0),
                    .allowed_pixels = allowed_pixels(thresholds.max_pixels.value_or(PixelAllowance{}),
                                                     actual.pixels.size())};
  if (result.expected_size != result.actual_size) return result;
  result.difference = compare_images(expected, actual, result.tolerance);
  result.outcome = result.difference->pixels > result.allowed_pixels ? Outcome::differs : Outcome::passed;
  return result;
}

std::string describe(const Comparison& comparison) {
  if (!comparison.problem.empty()) return comparison.problem;
  const glm::ivec2 expected = comparison.expected_size;
  const glm::ivec2 actual = comparison.actual_size;
  if (!comparison.difference) {
    return fmt::format("the sizes differ: {}x{} and {}x{}", expected.x, expected.y, actual.x, actual.y);
  }
  const Difference& difference = *comparison.difference;
  const int64_t total = int64_t{actual.x} * actual.y;
  std::string text = fmt::format("{} of {} pixels differ", difference.pixels, total);
  if (comparison.tolerance > 0) text += fmt::format(" by more than {}", comparison.tolerance);
  if (comparison.allowed_pixels > 0) text += fmt::format(" ({} may)", comparison.allowed_pixels);
  return text + fmt::format(", largest difference {}, PSNR {:.2f} dB, SSIM {:.6f}", difference.largest,
                            difference.psnr, difference.ssim);
}

Image read_comparable(const fs::path& file, FileAccess& files, Diagnostics& warnings) {
  const Bytes bytes = files.read(file);
  if (is_hdr_image(view(bytes))) {
    fail_input({file.string()}, "HDR and EXR images cannot be compared, only 8-bit ones such as PNG");
  }
  if (is_16_bit_png(view(bytes)))
    warn(warnings, {file.string()}, "it has 16 bits a channel, of which 8 are compared");
  return decode_image(view(bytes), {file.string()});
}

std::vector<fs::path> files_under(const fs::path& folder, std::span<const std::string_view> extensions,
                                  const fs::path& left_out) {
  std::vector<fs::path> found;
  std::error_code error, ignored;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const fs::path& path = entry->path();
    const bool is_folder = entry->is_directory(ignored);
    if (path.filename().native().starts_with('.') || (is_folder && fs::equivalent(path, left_out, ignored))) {
      entry.disable_recursion_pending();
    } else if (!is_folder && std::ranges::count(extensions, extension_of(path.native())) > 0) {
      found.push_back(path.lexically_relative(folder));
    }
  }
  if (error) fail_input({folder.string()}, "cannot list it: " + describe_errno(error.value()));
  std::ranges::sort(found);
  return found;
}

}  // namespace diorama
