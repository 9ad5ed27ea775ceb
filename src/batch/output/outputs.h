// Where a job's images go, and the checks on that.
#pragma once

#include <optional>
#include <string>

#include "batch/job.h"
#include "batch/output/pattern.h"

namespace diorama {

enum class ImageFormat { png, jpg, raw };

// As the command line gives them. Empty strings are outputs that were not asked for.
struct OutputOptions {
  std::string pattern{};  // or a folder
  std::optional<ImageFormat> format{};
  std::string depth{}, normals{}, ids{};
  std::string contact_sheet{};
  bool resume = false;  // leave out images whose files exist
  bool hash = false;
};

enum class Destination { files, stream, video };
enum class Aov { depth, normals, ids };

struct AovOutput {
  Aov aov;
  Pattern pattern;
  bool exr;  // or else PNG
};

// Where each of a job's images goes, and in what form.
struct Outputs {
  Pattern pattern;
  Destination destination = Destination::files;
  ImageFormat format = ImageFormat::png;
  std::vector<AovOutput> aovs{};
};

// Throws a usage error for options that contradict each other.
Outputs choose_outputs(const OutputOptions& options, const Shard& shard);

// Throws a usage error if two images would get one path, or a video frames of two sizes. Gives an
// input a warning if the format would lose its transparency or some of its frames.
void check_outputs(const Outputs& outputs, const OutputOptions& options, Job& job);

}  // namespace diorama
