// Where a job's images go, and the checks on that.
#pragma once

#include <optional>
#include <string>

#include "batch/job.h"
#include "batch/output/path_claims.h"
#include "prepare/id_legend.h"

namespace diorama {

enum class ImageFormat { png, jpg, raw, webp, exr };
enum class Compression { fast, small };

// As the command line gives them. Empty strings are outputs that were not asked for.
struct OutputOptions {
  std::string pattern{};  // or a folder
  std::optional<ImageFormat> format{};
  std::optional<int> quality{};                 // 1 to 100
  Compression compression = Compression::fast;  // of every PNG
  std::string depth{}, normals{}, ids{}, albedo{};
  std::optional<IdsBy> ids_by{};
  std::string cameras{};
  std::string contact_sheet{};
  bool resume = false;  // leave out images whose files exist
  bool hash = false;
};

enum class Destination { files, stream, video };
enum class Aov { depth, normals, ids, albedo };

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
  std::optional<Pattern> cameras{};

  // Whether all inputs go into one video.
  bool shares_video() const {
    return destination == Destination::video && !pattern.has_input() && !pattern.has_view();
  }
};

// `first` is the job's first part. Throws a usage error for options that contradict each other.
Outputs choose_outputs(const OutputOptions& options, const Job& first);

// Checks a job's parts against its outputs, in order.
class OutputChecker {
 public:
  OutputChecker(const Outputs& outputs, const OutputOptions& options);

  // Throws a usage error if two images would get one path, or a video frames of two sizes. After the first
  // part, the input gets that error instead. Gives an input a warning if the format would lose its
  // transparency or some of its frames.
  void check(Job& part);

 private:
  void check_sizes(const Input& input);
  void warn_of_losses(Input& input) const;

  const Outputs& outputs_;
  const OutputOptions& options_;
  std::vector<FileSeries> series_;
  std::vector<Pattern> singles_;
  PathClaims claims_;
  std::optional<std::pair<std::string, glm::ivec2>> video_size_;  // and the input that set it
};

}  // namespace diorama
