#include "batch/output/render_job.h"

#include <fmt/core.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <atomic>

#include "batch/output/contact_sheet.h"
#include "batch/output/input_guard.h"
#include "batch/output/output_file.h"
#include "batch/output/video.h"
#include "image/encode.h"
#include "prepare/id_legend.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

// An empty file is what a power cut can leave.
bool is_written(const std::string& path) {
  std::error_code error;
  return fs::file_size(path, error) > 0 && !error;
}

// Stands between the pipeline and the observer too, to drop a video one of whose inputs fails:
// --resume would take a short one for finished.
class ImageWriter : public Sink, public JobObserver {
 public:
  ImageWriter(const Job& job, const Outputs& outputs, const OutputOptions& options, FileAccess& files,
              RenderObserver& observer)
      : job_(job), outputs_(outputs), options_(options), guard_(files), observer_(observer) {
    shared_video_is_lost_ = shares_video() && std::ranges::any_of(job.inputs, [](const Input& input) {
                              return input.error.has_value();
                            });
    if (outputs.destination == Destination::stream) stream_.emplace(options.pattern);
    const auto first = std::ranges::find_if(job.inputs, [](const Input& input) { return !input.error; });
    if (!options.contact_sheet.empty() && first != job.inputs.end()) {
      sheet_.emplace(job.own_image_count(), first->scene.output.width, first->scene.output.height);
    }
  }

  bool needs_aovs() const override { return !outputs_.aovs.empty(); }

  bool wants(const Input& input, int frame, int64_t index) override {
    // An input's first image is drawn in any case, so that the input's own problems are reported.
    if (!is_kept(input, frame))
      return !shared_video_is_lost_ || needs_aovs() || sheet_ || frame == input.frames.first;
    observer_.kept();
    return sheet_ && sheet_->shows(index);
  }

  std::function<void()> take(const RenderedImage& rendered) override {
    const Stopwatch watch;
    if (sheet_ && sheet_->shows(rendered.index))
      sheet_->place(rendered.index, rendered.image, caption(rendered));
    if (sheet_ && is_kept(rendered.input, rendered.frame)) return [] {};

    WrittenImage written{.path = outputs_.pattern.path(rendered.input, rendered.frame)};
    if (outputs_.destination == Destination::files) guard_.refuse_to_replace(written.path);
    for (const AovOutput& aov : outputs_.aovs)
      guard_.refuse_to_replace(aov.pattern.path(rendered.input, rendered.frame));
    if (options_.hash)
      written.hash = XXH3_64bits(rendered.image.pixels.data(), raw_bytes(rendered.image).size());
    for (const AovOutput& aov : outputs_.aovs) write_aov(aov, rendered, written);
    const bool is_raw = outputs_.format == ImageFormat::raw || outputs_.destination == Destination::video;
    auto encoded = std::make_shared<Bytes>();
    if (!is_raw)
      *encoded =
          outputs_.format == ImageFormat::png ? encode_png(rendered.image) : encode_jpeg(rendered.image);
    const std::string_view bytes = is_raw ? raw_bytes(rendered.image) : view(*encoded);
    if (outputs_.destination == Destination::files) write_file(written.path, bytes);
    written.write_ms = watch.milliseconds();

    return [this, &rendered, written, encoded, bytes]() mutable {
      if (shared_video_is_lost_) return;
      const Stopwatch in_order;
      if (stream_) stream_->write(bytes);
      if (outputs_.destination == Destination::video) add_to_video(written.path, rendered);
      written.write_ms += in_order.milliseconds();
      observer_.written(rendered, written);
    };
  }

  void warned(const Diagnostics& warnings) override { observer_.warned(warnings); }

  void failed(const Input& input, const Error& error) override {
    observer_.failed(input, error);
    if (shares_video()) shared_video_is_lost_ = true;
    if (outputs_.pattern.has_name() && video_ && video_input_ == &input) abandon_video(input);
  }

  void finish() {
    if (stream_) stream_->commit();
    if (shared_video_is_lost_ && !is_kept(job_.inputs.front(), 0)) abandon_video(job_.inputs.front());
    if (video_) video_->finish();
    if (!sheet_ || sheet_->is_empty()) return;
    guard_.refuse_to_replace(options_.contact_sheet);
    write_file(options_.contact_sheet, view(encode_png(sheet_->image())));
  }

 private:
  bool shares_video() const {
    return outputs_.destination == Destination::video && !outputs_.pattern.has_name();
  }

  void abandon_video(const Input& input) {
    observer_.abandoned(outputs_.pattern.path(input, 0), video_ ? images_in_video_ : 0);
    video_.reset();
  }

  bool is_kept(const Input& input, int frame) {
    // A model's texture is not its finished image, though it may have that name.
    const auto is_done = [&](const Pattern& pattern) {
      const std::string path = pattern.path(input, frame);
      return is_written(path) && !guard_.is_named_by(input, path);
    };
    if (!options_.resume || !is_done(outputs_.pattern)) return false;
    // A video is written whole or not at all, so it stands for its frames' passes too.
    return outputs_.destination == Destination::video ||
           std::ranges::all_of(outputs_.aovs, [&](const AovOutput& aov) { return is_done(aov.pattern); });
  }

  static std::string caption(const RenderedImage& rendered) {
    if (!rendered.input.is_sequence()) return rendered.input.name;
    return fmt::format("{} {}", rendered.input.name, rendered.frame);
  }

  static void write_aov(const AovOutput& output, const RenderedImage& rendered, WrittenImage& written) {
    const std::string path = output.pattern.path(rendered.input, rendered.frame);
    const AovImage& aovs = rendered.aovs;
    switch (output.aov) {
      case Aov::depth: {
        const DepthRange range = depth_range(aovs);
        write_file(path, view(output.exr ? depth_exr(aovs) : depth_png(aovs, range)));
        written.depth = path;
        written.depth_range = range;
        break;
      }
      case Aov::normals:
        write_file(path, view(output.exr ? normals_exr(aovs) : normals_png(aovs)));
        written.normals = path;
        break;
      case Aov::ids:
        write_file(path, view(ids_png(aovs, id_legend(rendered.prepared, IdsBy::mesh).ids)));
        written.ids = path;
        break;
    }
  }

  void add_to_video(const std::string& path, const RenderedImage& rendered) {
    if (video_ && video_->path() != path) {
      video_->finish();
      video_.reset();
    }
    if (!video_) {
      guard_.refuse_to_replace(path);
      const bool transparent = outputs_.pattern.has_name()
                                   ? rendered.input.is_transparent()
                                   : std::ranges::any_of(job_.inputs, &Input::is_transparent);
      const double fps = rendered.input.scene.animation.value_or(Animation()).fps;
      video_.emplace(path, VideoFormat{rendered.image.width, rendered.image.height, fps, transparent});
      video_input_ = &rendered.input;
      images_in_video_ = 0;
    }
    video_->add(rendered.image);
    ++images_in_video_;
  }

  const Job& job_;
  const Outputs& outputs_;
  const OutputOptions& options_;
  InputGuard guard_;
  RenderObserver& observer_;
  std::optional<OutputFile> stream_;
  std::optional<VideoWriter> video_;
  const Input* video_input_ = nullptr;
  int64_t images_in_video_ = 0;
  std::atomic<bool> shared_video_is_lost_ = false;
  std::optional<ContactSheet> sheet_;
};

}  // namespace

void render_job(const Job& job, const Outputs& outputs, const OutputOptions& options, FileAccess& files,
                Renderer& renderer, RenderObserver& observer) {
  ImageWriter writer(job, outputs, options, files, observer);
  run_pipeline(job, files, renderer, writer, writer);
  writer.finish();
}

}  // namespace diorama
