// Judging one image against another.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/files.h"
#include "image/compare.h"
#include "scene/scene.h"

namespace diorama {

// In the order in which a report lists them.
enum class Outcome { broken, resized, differs, missing, updated, passed };

struct Comparison {
  std::string name{};
  Outcome outcome = Outcome::passed;
  glm::ivec2 expected_size{}, actual_size{};  // 0 where there is no such image
  std::optional<Difference> difference{};     // where both exist, with one size
  int tolerance = 0;
  int64_t allowed_pixels = 0;
  std::string problem{};  // why it is broken or missing

  bool failed() const { return outcome < Outcome::updated; }
};

Comparison compare(std::string name, const Image& expected, const Image& actual,
                   const Thresholds& thresholds);

// The figures or the problem, in words.
std::string describe(const Comparison& comparison);

// Throws an input error, also for a float image, whose differences 8 bits would hide.
Image read_comparable(const std::filesystem::path& file, FileAccess& files, Diagnostics& warnings);

// The files at any depth in `folder` that have one of the extensions, relative to it and sorted.
// Hidden ones, and those in `left_out`, are skipped. Throws an input error.
std::vector<std::filesystem::path> files_under(const std::filesystem::path& folder,
                                               std::span<const std::string_view> extensions,
                                               const std::filesystem::path& left_out = {});

}  // namespace diorama
