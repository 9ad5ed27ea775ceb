#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "batch/output/render_job.h"
#include "batch/output/video.h"
#include "batch/watch.h"
#include "cli/console.h"
#include "cli/json_output.h"
#include "cli/progress.h"

namespace diorama::cli {
namespace {

namespace fs = std::filesystem;

class RenderReport : public RenderObserver {
 public:
  // `renderer` is made on first use.
  RenderReport(const Options& options, std::unique_ptr<Renderer>& renderer)
      : options_(options), renderer_(renderer) {}

  Renderer& start() override {
    if (!renderer_) renderer_ = make_renderer(options_.backend);
    device_ = renderer_->device();
    progress_ = std::make_unique<Progress>(*renderer_, options_.quiet);
    return *renderer_;
  }

  void planned(const Job& part) override {
    inputs_ += std::ssize(part.inputs);
    progress_->expect(part.own_image_count(), part.is_last);
  }

  void warned(const Diagnostics& warnings) override { print_diagnostics(warnings); }

  void failed(const Input& input, const Error& error) override {
    const ExitCode code = print_error(error);
    if (options_.json_errors) print_result(refusal_json(input, error, code));
    if (is_misplaced_output(input)) print_note(fmt::format("To write {0}, give -o {0}", input.argument));
    exit_code_ = std::max(exit_code_, code);
    ++failures_;
    if (latest_drawn_ == input.position) --inputs_drawn_;
  }

  void kept() override { progress_->skip(); }

  void abandoned(const std::string& path, int64_t images_written) override {
    if (inputs_ > 1) print_note(path + " is not written, as it would lack frames");
    images_lost_ += images_written;
    if (first_path_ == path) first_path_.clear();
    if (last_path_ == path) last_path_ = earlier_path_;
  }

  void written(const RenderedImage& rendered, const WrittenImage& image) override {
    if (options_.json) print_result(image_json(rendered, image, options_.backend.name(), device_));
    if (first_path_.empty()) first_path_ = image.path;
    if (last_path_ != image.path) earlier_path_ = std::exchange(last_path_, image.path);
    if (std::exchange(latest_drawn_, rendered.input.position) != rendered.input.position) ++inputs_drawn_;
    is_still_ = !rendered.input.is_sequence();
    size_ = {rendered.frame.width, rendered.frame.height};
    progress_->advance();
  }

  ExitCode conclude(const InputList& inputs, double milliseconds) const {
    if (failures_ > 0 && inputs_ == 1 && !inputs.has_opened_folder()) return exit_code_;
    if (!options_.quiet || failures_ > 0) print_note(summary(inputs, milliseconds));
    return exit_code_;
  }

 private:
  // As in `diorama render model.glb picture.png`.
  bool is_misplaced_output(const Input& input) const {
    return options_.output.pattern.empty() && input.position > 0 &&
           input.origin == InputName::Origin::argument &&
           (is_video(input.argument) || has_word(".png .jpg .jpeg .exr", extension_of(input.argument)));
  }

  std::string summary(const InputList& inputs, double milliseconds) const {
    const int64_t count = progress_->drawn() - images_lost_;
    const std::string first = first_path_ == "-" ? "standard output" : first_path_;
    std::string text = fmt::format("Wrote {}", counted(count, "image"));
    if (count == 1) text = fmt::format("Wrote {} ({}x{})", first, size_.x, size_.y);
    if (count > 1 && first_path_ == last_path_) text += " to " + first;
    if (count > 1 && first_path_ != last_path_) text += fmt::format(" ({} to {})", first, last_path_);
    text += " in " + duration_text(milliseconds);
    if (count == 1 && is_still_ && is_video(first) && extension_of(first) != ".webp")
      text += "; it has one frame, as nothing moves without --turntable, --clip or an animation";
    if (progress_->skipped() > 0) text += fmt::format("; {} already there", progress_->skipped());
    if (inputs.has_opened_folder()) {
      text += fmt::format("; {} drawn, {} passed over, {} refused", counted(inputs_drawn_, "model"),
                          counted(inputs.passed_over(), "other file"), failures_);
    } else if (failures_ > 0) {
      text += fmt::format("; {} of {} failed", failures_, counted(inputs_, "input"));
    }
    return text;
  }

  const Options& options_;
  std::unique_ptr<Renderer>& renderer_;
  std::string device_;
  std::unique_ptr<Progress> progress_;
  ExitCode exit_code_ = ExitCode::done;
  int64_t inputs_ = 0;
  int64_t inputs_drawn_ = 0;
  int64_t latest_drawn_ = -1;  // an input's position
  int64_t failures_ = 0;
  int64_t images_lost_ = 0;
  std::string first_path_, last_path_;
  std::string earlier_path_;  // the one before the last
  glm::ivec2 size_{};
  bool is_still_ = false;  // of the last input that was written
};

// `folders` is null, or receives those that a watcher has to watch.
ExitCode render_once(const Options& options, FileAccess& files, std::unique_ptr<Renderer>& renderer,
                     std::vector<fs::path>* folders) {
  const Stopwatch watch;
  JobPlanner planner(options.job, files);
  if (folders) planner.keep_paths(*folders);
  RenderReport report(options, renderer);
  render_job(planner, options.output, files, report);
  return report.conclude(planner.inputs(), watch.milliseconds());
}

[[noreturn]] void watch(const Options& options) {
  std::unique_ptr<Renderer> renderer;
  for (bool is_first = true;; is_first = false) {
    const int64_t started = file_clock();
    FileAccess files(options.root);
    std::vector<fs::path> watched;
    try {
      render_once(options, files, renderer, &watched);
    } catch (const Error& error) {
      // A later save can mend anything but the command line and the backend.
      if (error.fault() == Fault::backend || (is_first && error.fault() == Fault::usage)) throw;
      print_error(error);
    }
    if (is_first && !options.quiet) print_note("Watching for changes; press Ctrl-C to stop");
    std::ranges::move(files.touched(), std::back_inserter(watched));
    wait_for_change(watched, started);
  }
}

}  // namespace

ExitCode run_render(const Options& options) {
  if (options.watch) watch(options);
  FileAccess files(options.root);
  std::unique_ptr<Renderer> renderer;
  return render_once(options, files, renderer, nullptr);
}

}  // namespace diorama::cli
