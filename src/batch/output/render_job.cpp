#include "batch/output/render_job.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <set>

#include "batch/output/cameras.h"
#include "batch/output/contact_sheet.h"
#include "batch/output/input_guard.h"
#include "batch/output/output_file.h"
#include "batch/output/video.h"
#include "image/encode.h"
#include "prepare/viewpoint.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

// An empty file is what a power cut can leave.
bool is_written(const std::string& path) {
  std::error_code error;
  return fs::file_size(path, error) > 0 && !error;
}

std::string caption(const Input& input, const ImageKey& key, const OutputOptions& options) {
  std::string text =
      input.origin == InputName::Origin::folder ? (fs::path(input.dir) / input.name).native() : input.name;
  if (options.pattern.find("{ext}") != std::string::npos) text += '.' + input.ext;
  if (input.has_views()) text += ' ' + input.view(key).name;
  return input.is_sequence() ? fmt::format("{} {}", text, key.frame) : text;
}

// Those of all the input's images, whichever shard draws them.
std::vector<CameraRecord> camera_records(const Input& input, const PreparedScene& prepared,
                                         const Outputs& outputs) {
  const auto depth = std::ranges::find(outputs.aovs, Aov::depth, &AovOutput::aov);
  const int frames = input.frames.count();
  std::vector<CameraRecord> records(input.image_count(), {Calibration(View(), {1, 1})});
  const Timeline timeline = prepared.timeline();
  tbb::parallel_for(0, frames, [&](int position) {
    const Moment moment = timeline.at(input.frames[position]);
    for (int64_t index = position; index < input.image_count(); index += frames) {
      const ImageKey key = input.image(index);
      const Viewpoint from(moment, input.view(key));
      CameraRecord& record = records[index] = {Calibration(from.view(), from.size)};
      if (outputs.destination == Destination::files) record.image = outputs.pattern.path(input, key);
      if (depth != outputs.aovs.end() && depth->exr) record.depth = depth->pattern.path(input, key);
    }
  });
  return records;
}

// Stands between the pipeline and the observer too, to drop a video one of whose inputs fails:
// --resume would take a short one for finished.
class ImageWriter : public Sink, public JobObserver {
 public:
  // `planner` has just given `first`.
  ImageWriter(const Job& first, const JobPlanner& planner, const Outputs& outputs,
              const OutputOptions& options, FileAccess& files, RenderObserver& observer)
      : outputs_(outputs), options_(options), guard_(files, planner.inputs()), observer_(observer) {
    if (outputs.cameras && !outputs.cameras->has_input()) {
      shared_cameras_ = outputs.cameras->path({}, {});
      guard_.refuse_to_replace(shared_cameras_);
    }
    if (outputs.destination == Destination::stream) stream_.emplace(options.pattern);
    shared_video_is_kept_ = outputs.shares_video() && is_kept(first.inputs.front(), {});
    shared_video_is_transparent_ = std::ranges::any_of(first.inputs, &Input::is_transparent);
    if (options.contact_sheet.empty()) return;
    const auto shown = std::ranges::find_if(first.inputs, [](const Input& input) { return !input.error; });
    const Input unread;
    const Input& model = shown == first.inputs.end() ? unread : *shown;
    const glm::ivec2 size = image_size(model.scene, model.views->front());
    sheet_.emplace(first.own_image_count() + planner.count_remaining_images(), size.x, size.y);
  }

  void begin(const Job& part) {
    guard_.forget_part();
    const auto is_unread = [](const Input& input) { return input.error.has_value(); };
    if (outputs_.shares_video() && std::ranges::any_of(part.inputs, is_unread)) shared_video_is_lost_ = true;
    observer_.planned(part);
  }

  Passes passes() const override { return passes_for(outputs_, options_); }

  bool wants(const Input& input, const ImageKey& image, int64_t index) override {
    // An input's first image is drawn in any case, so that the input's own problems are reported.
    if (!is_kept(input, image))
      return !shared_video_is_lost_ || !outputs_.aovs.empty() || sheet_ || image == input.image(0);
    observer_.kept();
    return sheet_ && sheet_->shows(index);
  }

  std::function<void()> take(const RenderedImage& rendered) override {
    const Stopwatch watch;
    if (sheet_ && sheet_->shows(rendered.index))
      sheet_->place(rendered.index, rendered.image, caption(rendered.input, rendered.key, options_));
    if (sheet_ && is_kept(rendered.input, rendered.key)) return [] {};

    WrittenImage written{.path = outputs_.pattern.path(rendered.input, rendered.key)};
    if (outputs_.destination == Destination::files) guard_.refuse_to_replace(written.path);
    for (const AovOutput& aov : outputs_.aovs)
      guard_.refuse_to_replace(aov.pattern.path(rendered.input, rendered.key));
    for (const AovOutput& aov : outputs_.aovs) write_aov(aov, rendered, options_, written);
    const auto encoded = std::make_shared<const Bytes>(encode_color(rendered, outputs_, options_, written));
    const std::string_view bytes = encoded->empty() ? raw_bytes(rendered.image) : view(*encoded);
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

  // A file for each input is left to the shards that draw that input.
  bool wants_scene(const Input& input, bool is_own, bool is_loaded) override {
    if (!outputs_.cameras || input.image_count() == 0) return false;
    if (!shared_cameras_.empty() || is_loaded) return true;
    return is_own && !is_done(*outputs_.cameras, input, {});
  }

  std::function<void()> take_scene(const Input& input, const PreparedScene& prepared) override {
    return [this, &input, records = camera_records(input, prepared, outputs_)] {
      if (!shared_cameras_.empty()) {
        cameras_.insert(cameras_.end(), records.begin(), records.end());
        return;
      }
      const std::string path = outputs_.cameras->path(input, {});
      guard_.refuse_to_replace(path);
      write_file(path, transforms_json(records, path));
    };
  }

  void warned(const Diagnostics& warnings) override { observer_.warned(warnings); }

  void failed(const Input& input, const Error& error) override {
    observer_.failed(input, error);
    if (sheet_) refused_.insert(input.position);
    if (outputs_.shares_video()) {
      shared_video_is_lost_ = true;
    } else if (video_ && video_input_ == input.position) {
      abandon_video(video_->path());
    }
  }

  // Once none of the part's images is under way.
  void end(const Job& part) {
    if (!sheet_) return;
    int64_t first = part.earlier_images;
    for (const Input& input : part.inputs) {
      const ImageRange images = part.own_images(input);
      const bool is_refused = refused_.erase(input.position) > 0;
      for (int64_t image = 0; is_refused && image < images.count; ++image) {
        if (sheet_->shows(first + image))
          sheet_->mark_refused(first + image, caption(input, input.image(images[image]), options_));
      }
      first += images.count;
    }
  }

  void finish() {
    if (stream_) stream_->commit();
    if (shared_video_is_lost_ && !shared_video_is_kept_) abandon_video(outputs_.pattern.path({}, {}));
    if (video_) video_->finish();
    if (!cameras_.empty()) write_file(shared_cameras_, transforms_json(cameras_, shared_cameras_));
    if (!sheet_ || sheet_->is_empty()) return;
    guard_.refuse_to_replace(options_.contact_sheet);
    write_file(options_.contact_sheet, view(encode_color_png(sheet_->image(), options_.compression)));
  }

 private:
  void abandon_video(const std::string& path) {
    observer_.abandoned(path, video_ ? images_in_video_ : 0);
    video_.reset();
  }

  // A model's texture is not its finished image, though it may have that name.
  bool is_done(const Pattern& pattern, const Input& input, const ImageKey& image) {
    const std::string path = pattern.path(input, image);
    return is_written(path) && !guard_.is_named_by(input, path);
  }

  bool is_kept(const Input& input, const ImageKey& image) {
    if (!options_.resume || !is_done(outputs_.pattern, input, image)) return false;
    // A video is written whole or not at all, so it stands for its frames' passes too.
    return outputs_.destination == Destination::video ||
           std::ranges::all_of(outputs_.aovs,
                               [&](const AovOutput& aov) { return is_done(aov.pattern, input, image); });
  }

  void add_to_video(const std::string& path, const RenderedImage& rendered) {
    if (video_ && video_->path() != path) {
      video_->finish();
      video_.reset();
    }
    if (!video_) {
      guard_.refuse_to_replace(path);
      const bool transparent =
          outputs_.shares_video() ? shared_video_is_transparent_ : rendered.input.is_transparent();
      const double fps = rendered.input.scene.animation.value_or(Animation()).fps;
      video_.emplace(path, VideoFormat{rendered.image.width, rendered.image.height, fps, transparent,
                                       options_.quality.value_or(VideoFormat().quality)});
      video_input_ = rendered.input.position;
      images_in_video_ = 0;
    }
    video_->add(rendered.image);
    ++images_in_video_;
  }

  const Outputs& outputs_;
  const OutputOptions& options_;
  InputGuard guard_;
  RenderObserver& observer_;
  std::optional<OutputFile> stream_;
  std::optional<VideoWriter> video_;
  int64_t video_input_ = 0;  // its position
  int64_t images_in_video_ = 0;
  std::atomic<bool> shared_video_is_lost_ = false;
  bool shared_video_is_kept_ = false;
  bool shared_video_is_transparent_ = false;
  std::string shared_cameras_;  // the path of the one file for all inputs, if that was asked for
  std::vector<CameraRecord> cameras_;
  std::optional<ContactSheet> sheet_;
  std::set<int64_t> refused_;  // the positions of inputs whose cells are still to be marked
};

}  // namespace

void render_job(JobPlanner& planner, const OutputOptions& options, FileAccess& files,
                RenderObserver& observer) {
  Job part = planner.next(files);
  const Outputs outputs = choose_outputs(options, part);
  OutputChecker checker(outputs, options);
  checker.check(part);
  Renderer& renderer = observer.start();
  ImageWriter writer(part, planner, outputs, options, files, observer);
  while (true) {
    writer.begin(part);
    run_pipeline(part, files, renderer, writer, writer);
    writer.end(part);
    if (part.is_last) break;
    part = {};  // so that two are never held at once
    part = planner.next(files);
    checker.check(part);
  }
  writer.finish();
}

}  // namespace diorama
