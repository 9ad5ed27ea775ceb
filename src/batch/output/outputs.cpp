#include "batch/output/outputs.h"

#include <fmt/core.h>
#include <unistd.h>

#include <map>

#include "base/text.h"
#include "batch/output/output_file.h"
#include "batch/output/video.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(std::string flag, std::string message) {
  throw Error(Fault::usage, {.key = std::move(flag)}, std::move(message));
}

std::optional<ImageFormat> format_of(std::string_view extension) {
  if (extension == ".png") return ImageFormat::png;
  if (extension == ".jpg" || extension == ".jpeg") return ImageFormat::jpg;
  if (extension == ".raw" || extension == ".rgba") return ImageFormat::raw;
  return std::nullopt;
}

const char* extension_for(ImageFormat format) {
  return format == ImageFormat::png ? ".png" : format == ImageFormat::jpg ? ".jpg" : ".raw";
}

Outputs choose_video(const OutputOptions& options, const Shard& shard) {
  Outputs outputs{Pattern(options.pattern, "--output"), Destination::video};
  if (outputs.pattern.has_frame())
    refuse("--output", "a video holds every frame, so its name takes no {frame}");
  if (options.format) refuse("--format", "a video's extension chooses its format");
  if (shard.count > 1) refuse("--shard", "a video cannot be split; write frames, and join them with ffmpeg");
  return outputs;
}

Outputs choose_color_output(const OutputOptions& options, const Shard& shard) {
  const std::string& text = options.pattern;
  const ImageFormat asked = options.format.value_or(ImageFormat::png);
  const std::string extension = extension_of(text);
  const std::optional<ImageFormat> named = format_of(extension);
  std::error_code error;
  if (text.empty() || text.ends_with('/') || (!named && text != "-" && fs::is_directory(text, error))) {
    if (text.find('{') != std::string::npos) refuse("--output", "a pattern needs a file name at its end");
    return {Pattern::in_folder(text, extension_for(asked)), Destination::files, asked};
  }
  if (is_video(text)) return choose_video(options, shard);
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
           fmt::format("cannot tell the format of {}; end it in .png, .jpg, .raw, .mp4, .webm, .gif, "
                       ".webp or .apng, or in / for a folder, or give --format",
                       in_quotes(text)));
  }
  return {Pattern(text, "--output"), Destination::files, named.value_or(asked)};
}

// With {name} each input has a video of its own. Without, all share one.
void check_videos(const Pattern& pattern, const Job& job) {
  std::map<std::string, const Input*> first_of_video;
  for (const Input& input : job.inputs) {
    if (input.frames.count() == 0) continue;
    const std::string path = pattern.path(input, 0);
    const Input& first = *first_of_video.emplace(path, &input).first->second;
    if (&first == &input) continue;
    const Output& a = first.scene.output;
    const Output& b = input.scene.output;
    if (pattern.has_name()) {
      refuse("--output", fmt::format("{} and {} would both get the path {}", in_quotes(first.argument),
                                     in_quotes(input.argument), in_quotes(path)));
    }
    if (a.width != b.width || a.height != b.height) {
      refuse("--output", fmt::format("{} is {}x{} and {} is {}x{}, but a video has one size; give --size",
                                     in_quotes(first.argument), a.width, a.height, in_quotes(input.argument),
                                     b.width, b.height));
    }
  }
}

void warn_of_dropped_frames(const std::string& video, Input& input) {
  const std::optional<Animation>& animation = input.scene.animation;
  const double fastest = fastest_frame_rate(video);
  if (!animation || animation->fps <= fastest || input.frames.count() < 2) return;
  warn(input.warnings, {.file = input.scene.source, .key = "animation.fps"},
       fmt::format("browsers play a {} file at up to {} frames a second, so some frames are left out to keep "
                   "its speed; MP4 and WebM keep them all",
                   extension_of(video), fastest));
}

}  // namespace

Outputs choose_outputs(const OutputOptions& options, const Shard& shard) {
  Outputs outputs = choose_color_output(options, shard);
  const auto add_aov = [&](Aov aov, const std::string& text, const char* flag) {
    if (text.empty()) return;
    const std::string extension = extension_of(text);
    const bool exr = extension == ".exr" && aov != Aov::ids;
    if (!exr && extension != ".png") {
      refuse(flag,
             fmt::format("{} must end in {}", in_quotes(text), aov == Aov::ids ? ".png" : ".exr or .png"));
    }
    outputs.aovs.push_back({aov, Pattern(text, flag), exr});
  };
  add_aov(Aov::depth, options.depth, "--depth");
  add_aov(Aov::normals, options.normals, "--normals");
  add_aov(Aov::ids, options.ids, "--ids");
  if (!options.contact_sheet.empty() && extension_of(options.contact_sheet) != ".png") {
    refuse("--contact-sheet", fmt::format("{} must end in .png", in_quotes(options.contact_sheet)));
  }
  return outputs;
}

void check_outputs(const Outputs& outputs, const OutputOptions& options, Job& job) {
  std::vector<Pattern> patterns;
  if (outputs.destination == Destination::files) patterns.push_back(outputs.pattern);
  if (outputs.destination == Destination::video) check_videos(outputs.pattern, job);
  for (const AovOutput& aov : outputs.aovs) patterns.push_back(aov.pattern);
  refuse_shared_paths(job, patterns, options.contact_sheet);

  const bool keeps_alpha = outputs.destination == Destination::video ? video_keeps_alpha(options.pattern)
                                                                     : outputs.format != ImageFormat::jpg;
  for (Input& input : job.inputs) {
    if (outputs.destination == Destination::video) warn_of_dropped_frames(options.pattern, input);
    if (keeps_alpha || !input.is_transparent()) continue;
    warn(input.warnings, {.file = input.scene.source, .key = "output.background"},
         "JPEG and MP4 have no transparency, so the background is white; PNG and WebM keep it");
  }
}

}  // namespace diorama
