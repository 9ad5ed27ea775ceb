#include "batch/output/render_job.h"

#include <fmt/core.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>

#include "batch/output/contact_sheet.h"
#include "batch/output/output_file.h"
#include "batch/output/video.h"
#include "image/encode.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

// An empty file is what a power cut can leave.
bool is_written(const std::string& path) {
  std::error_code error;
  return fs::file_size(path, error) > 0 && !error;
}

// Stands between the pipeline and the observer too, to drop the video of an input that fails.
class ImageWriter : public Sink, public JobObserver {
 public:
  ImageWriter(const Job& job, const Outputs& outputs, const OutputOptions& options, const FileAccess& files,
              RenderObserver& observer)
      : job_(job), outputs_(outputs), options_(options), files_(files), observer_(observer) {
    if (outputs.destination == Destination::stream) stream_.emplace(options.pattern);
    const auto first = std::ranges::find_if(job.inputs, [](const Input& input) { return !input.error; });
    if (!options.contact_sheet.empty() && first != job.inputs.end()) {
      sheet_.emplace(job.own_image_count(), first->scene.output.width, first->scene.output.height);
    }
  }

  bool needs_aovs() const override { return !outputs_.aovs.empty(); }

  bool wants(const Input& input, int frame, int64_t index) override {
    if (!is_kept(input, frame)) return true;
    observer_.kept();
    return sheet_ && sheet_->shows(index);
  }

  std::function<void()> take(const RenderedImage& rendered) override {
    const Stopwatch watch;
    if (sheet_ && sheet_->shows(rendered.index))
      sheet_->place(rendered.index, rendered.image, caption(rendered));
    if (sheet_ && is_kept(rendered.input, rendered.frame)) return [] {};

    WrittenImage written{.path = outputs_.pattern.path(rendered.input, rendered.frame)};
    if (options_.hash)
      written.hash = XXH3_64bits(rendered.image.pixels.data(), raw_bytes(rendered.image).size());
    for (const AovOutput& aov : outputs_.aovs) write_aov(aov, rendered, written);
    const bool is_raw = outputs_.format == ImageFormat::raw || outputs_.destination == Destination::video;
    auto encoded = std::make_shared<Bytes>();
    if (!is_raw)
      *encoded =
          outputs_.format == ImageFormat::png ? encode_png(rendered.image) : encode_jpeg(rendered.image);
    const std::string_view bytes = is_raw ? raw_bytes(rendered.image) : view(*encoded);
    if (outputs_.destination == Destination::files) save(written.path, bytes);
    written.write_ms = watch.milliseconds();

    return [this, &rendered, written, encoded, bytes]() mutable {
      const Stopwatch in_order;
      if (stream_) stream_->write(bytes);
      if (outputs_.destination == Destination::video) add_to_video(written.path, rendered);
      written.write_ms += in_order.milliseconds();
      observer_.written(rendered, written);
    };
  }

  void warned(const Diagnostics& warnings) override { observer_.warned(warnings); }

  void failed(const Input& input, const Error& error) override {
    if (video_ && outputs_.pattern.has_name() && video_input_ == &input) video_.reset();
    observer_.failed(input, error);
  }

  void finish() {
    if (stream_) stream_->commit();
    if (video_) video_->finish();
    if (sheet_ && !sheet_->is_empty()) save(options_.contact_sheet, view(encode_png(sheet_->image())));
  }

 private:
  bool is_kept(const Input& input, int frame) const {
    if (!options_.resume || !is_written(outputs_.pattern.path(input, frame))) return false;
    // A video is written whole or not at all, so it stands for its frames' passes too.
    return outputs_.destination == Destination::video ||
           std::ranges::all_of(outputs_.aovs, [&](const AovOutput& aov) {
             return is_written(aov.pattern.path(input, frame));
           });
  }

  static std::string caption(const RenderedImage& rendered) {
    if (!rendered.input.is_sequence()) return rendered.input.name;
    return fmt::format("{} {}", rendered.input.name, rendered.frame);
  }

  void save(const std::string& path, std::string_view bytes) const {
    refuse_to_replace_input(files_, path);
    write_file(path, bytes);
  }

  void write_aov(const AovOutput& output, const RenderedImage& rendered, WrittenImage& written) const {
    const std::string path = output.pattern.path(rendered.input, rendered.frame);
    const AovImage& aovs = rendered.aovs;
    switch (output.aov) {
      case Aov::depth: {
        const DepthRange range = depth_range(aovs);
        save(path, view(output.exr ? depth_exr(aovs) : depth_png(aovs, range)));
        written.depth = path;
        written.depth_range = range;
        break;
      }
      case Aov::normals:
        save(path, view(output.exr ? normals_exr(aovs) : normals_png(aovs)));
        written.normals = path;
        break;
      case Aov::ids:
        save(path, view(ids_png(aovs)));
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
      refuse_to_replace_input(files_, path);
      const bool transparent = outputs_.pattern.has_name()
                                   ? rendered.input.is_transparent()
                                   : std::ranges::any_of(job_.inputs, &Input::is_transparent);
      const double fps = rendered.input.scene.animation.value_or(Animation()).fps;
      video_.emplace(path, VideoFormat{rendered.image.width, rendered.image.height, fps, transparent});
      video_input_ = &rendered.input;
    }
    video_->add(rendered.image);
  }

  const Job& job_;
  const Outputs& outputs_;
  const OutputOptions& options_;
  const FileAccess& files_;
  RenderObserver& observer_;
  std::optional<OutputFile> stream_;
  std::optional<VideoWriter> video_;
  const Input* video_input_ = nullptr;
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
