#include "batch/output/outputs.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "batch/output/output_file.h"
#include "batch/output/video.h"
#include "image/encode.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

constexpr std::array kFormatExtensions{".png", ".jpg", ".raw", ".webp",
                                       ".exr"};  // in the order of ImageFormat

[[noreturn]] void refuse(std::string flag, std::string message) {
  throw Error(Fault::usage, {.key = std::move(flag)}, std::move(message));
}

std::optional<ImageFormat> format_of(std::string_view extension) {
  if (extension == ".jpeg") return ImageFormat::jpg;
  if (extension == ".rgba") return ImageFormat::raw;
  const auto* found = std::ranges::find(kFormatExtensions, extension);
  if (found == kFormatExtensions.end()) return std::nullopt;
  return static_cast<ImageFormat>(found - kFormatExtensions.begin());
}

// Whether no path would get more than one of an input's images, nor those of all inputs.
bool tells_images_apart(const Pattern& pattern, const Job& job) {
  const auto has_own_paths = [&](const Input& input) {
    return input.frames.count() <= 1 && (input.views->size() == 1 || pattern.has_view());
  };
  const auto has_images = [](const Input& input) { return input.error || input.image_count() > 0; };
  return pattern.has_frame() || (std::ranges::all_of(job.inputs, has_own_paths) &&
                                 (pattern.has_input() || std::ranges::count_if(job.inputs, has_images) <= 1));
}

bool asks_for_video(const OutputOptions& options, const Job& job) {
  if (extension_of(options.pattern) != ".webp") return is_video(options.pattern);
  return options.format != ImageFormat::webp && !tells_images_apart({options.pattern, "--output"}, job);
}

Outputs choose_video(const OutputOptions& options, const Shard& shard) {
  Outputs outputs{Pattern(options.pattern, "--output"), Destination::video};
  if (outputs.pattern.has_frame())
    refuse("--output", "a video holds every frame, so its name takes no {frame}");
  if (options.format) refuse("--format", "a video's extension chooses its format");
  if (shard.count > 1) refuse("--shard", "a video cannot be split; write frames, and join them with ffmpeg");
  return outputs;
}

Outputs choose_color_output(const OutputOptions& options, const Job& job) {
  const std::string& text = options.pattern;
  const ImageFormat asked = options.format.value_or(ImageFormat::png);
  const std::optional<ImageFormat> named = format_of(extension_of(text));
  std::error_code error;
  if (text.empty() || text.ends_with('/') || (!named && text != "-" && fs::is_directory(text, error))) {
    if (text.find('{') != std::string::npos) refuse("--output", "a pattern needs a file name at its end");
    return {Pattern::in_folder(text, kFormatExtensions[static_cast<int>(asked)]), Destination::files, asked};
  }
  if (asks_for_video(options, job)) return choose_video(options, job.shard);
  if (named && options.format && named != options.format) {
    refuse("--format", fmt::format("it contradicts the extension of {}", in_quotes(text)));
  }
  if (is_stream(text)) {
    if (is_standard_output(text) && isatty(STDOUT_FILENO))
      refuse("--output", "standard output is a terminal; redirect it");
    if (options.resume) refuse("--resume", "it needs files, and the output is a stream");
    return {Pattern(text, "--output"), Destination::stream, named.value_or(asked)};
  }
  if (!named && !options.format) {
    refuse("--output",
           fmt::format("cannot tell the format of {}; end it in .png, .jpg, .webp, .exr, .raw, .mp4, .webm, "
                       ".gif or .apng, or in / for a folder, or give --format",
                       in_quotes(text)));
  }
  return {Pattern(text, "--output"), Destination::files, named.value_or(asked)};
}

void add_aov(Aov aov, const std::string& text, const char* flag, Outputs& outputs) {
  if (text.empty()) return;
  const std::string extension = extension_of(text);
  const bool exr = extension == ".exr" && aov != Aov::ids;
  if (!exr && extension != ".png")
    refuse(flag,
           fmt::format("{} must end in {}", in_quotes(text), aov == Aov::ids ? ".png" : ".exr or .png"));
  outputs.aovs.push_back({aov, Pattern(text, flag), exr});
}

Pattern cameras_pattern(const std::string& text) {
  Pattern pattern(text, "--cameras");
  if (pattern.has_view() || pattern.has_frame())
    refuse("--cameras", "the file holds all of an input's cameras, so its name takes no {view} or {frame}");
  if (std::error_code ignored; text.ends_with('/') || fs::is_directory(text, ignored))
    refuse("--cameras", in_quotes(text) + " is a folder; name a file, such as transforms.json");
  return pattern;
}

// As a pattern with no placeholder, whatever braces it has.
Pattern literal_pattern(std::string_view path, std::string_view flag) {
  std::string text;
  for (const char letter : path) text.append(letter == '{' || letter == '}' ? 2 : 1, letter);
  return {text, flag};
}

}  // namespace

Outputs choose_outputs(const OutputOptions& options, const Job& first) {
  Outputs outputs = choose_color_output(options, first);
  add_aov(Aov::depth, options.depth, "--depth", outputs);
  add_aov(Aov::normals, options.normals, "--normals", outputs);
  add_aov(Aov::ids, options.ids, "--ids", outputs);
  add_aov(Aov::albedo, options.albedo, "--albedo", outputs);
  if (!options.cameras.empty()) outputs.cameras = cameras_pattern(options.cameras);
  if (!options.contact_sheet.empty() && extension_of(options.contact_sheet) != ".png") {
    refuse("--contact-sheet", fmt::format("{} must end in .png", in_quotes(options.contact_sheet)));
  }
  if (options.ids_by && options.ids.empty()) refuse("--ids-by", "it needs --ids");
  const bool is_lossy = outputs.destination == Destination::video
                            ? video_takes_quality(options.pattern)
                            : outputs.format == ImageFormat::jpg || outputs.format == ImageFormat::webp;
  if (options.quality && !is_lossy)
    refuse("--quality", "it is for JPEG, WebP, MP4 and WebM; for a smaller PNG, give --compress small");
  return outputs;
}

OutputChecker::OutputChecker(const Outputs& outputs, const OutputOptions& options)
    : outputs_(outputs), options_(options) {
  using Unit = FileSeries::Unit;
  const Pattern& pattern = outputs.pattern;
  if (outputs.destination == Destination::files) series_.push_back({pattern});
  if (outputs.destination == Destination::video && !outputs.shares_video())
    series_.push_back({pattern, pattern.has_view() ? Unit::view : Unit::input});
  if (outputs.shares_video()) singles_.push_back(pattern);
  for (const AovOutput& aov : outputs.aovs) series_.push_back({aov.pattern});
  if (outputs.cameras && outputs.cameras->has_input()) series_.push_back({*outputs.cameras, Unit::input});
  if (outputs.cameras && !outputs.cameras->has_input()) singles_.push_back(*outputs.cameras);
  if (!options.contact_sheet.empty())
    singles_.push_back(literal_pattern(options.contact_sheet, "--contact-sheet"));
}

void OutputChecker::check_sizes(const Input& input) {
  const bool is_video = outputs_.destination == Destination::video;
  const bool is_webp =
      is_video ? extension_of(options_.pattern) == ".webp" : outputs_.format == ImageFormat::webp;
  if (!outputs_.shares_video()) video_size_.reset();
  for (const SceneView& view : *input.views) {
    const glm::ivec2 size = image_size(input.scene, view);
    if (is_webp && std::max(size.x, size.y) > kLongestWebpSide) {
      refuse("--output", fmt::format("{} is {}x{}, but WebP holds {} pixels a side; write a PNG",
                                     in_quotes(input.argument), size.x, size.y, kLongestWebpSide));
    }
    if (!is_video || outputs_.pattern.has_view()) continue;
    const std::string name = in_quotes(input.has_views() ? view.name : input.argument);
    if (!video_size_) video_size_.emplace(name, size);
    if (const auto& [first, its_size] = *video_size_; size != its_size) {
      refuse("--output", fmt::format("{} is {}x{} and {} is {}x{}, but a video has one size; give --size",
                                     first, its_size.x, its_size.y, name, size.x, size.y));
    }
  }
}

void OutputChecker::warn_of_losses(Input& input) const {
  const bool is_video = outputs_.destination == Destination::video;
  const std::optional<Animation>& animation = input.scene.animation;
  const double fastest = fastest_frame_rate(options_.pattern);
  if (is_video && animation && animation->fps > fastest && input.image_count() > 1) {
    warn(input.warnings, {.file = input.scene.source, .key = "animation.fps"},
         fmt::format(
             "browsers play a {} file at up to {} frames a second, so some frames are left out to keep "
             "its speed; MP4 and WebM keep them all",
             extension_of(options_.pattern), fastest));
  }
  const bool keeps_alpha =
      is_video ? video_keeps_alpha(options_.pattern) : outputs_.format != ImageFormat::jpg;
  if (keeps_alpha || !input.is_transparent()) return;
  warn(input.warnings, {.file = input.scene.source, .key = "output.background"},
       "JPEG and MP4 have no transparency, so the background is white; PNG and WebM keep it");
}

void OutputChecker::check(Job& part) {
  if (part.is_first) refuse_shared_paths(part, series_, singles_);
  if (!part.is_first || !part.is_last) claims_.claim(part, series_);
  for (Input& input : part.inputs) {
    try {
      if (input.image_count() > 0) check_sizes(input);
    } catch (const Error& error) {
      if (part.is_first) throw;
      input.refuse(error);
    }
    warn_of_losses(input);
  }
}

}  // namespace diorama
