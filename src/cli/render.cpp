#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "batch/output/render_job.h"
#include "batch/watch.h"
#include "cli/console.h"
#include "cli/json_output.h"
#include "cli/progress.h"

namespace diorama::cli {
namespace {

class RenderReport : public RenderObserver {
 public:
  RenderReport(const Options& options, const Job& job, const Renderer& renderer)
      : options_(options),
        job_(job),
        device_(renderer.device()),
        progress_(job.own_image_count(), options.quiet) {}

  void warned(const Diagnostics& warnings) override { print_diagnostics(warnings); }

  void failed(const Input& /*input*/, const Error& error) override {
    exit_code_ = std::max(exit_code_, print_error(error));
    ++failures_;
  }

  void kept() override { progress_.skip(); }

  void abandoned(const std::string& path, int64_t images_written) override {
    if (job_.inputs.size() > 1) print_note(path + " is not written, as it would lack frames");
    images_lost_ += images_written;
    if (first_path_ == path) first_path_.clear();
    if (last_path_ == path) last_path_ = earlier_path_;
  }

  void written(const RenderedImage& rendered, const WrittenImage& image) override {
    if (options_.json) print_result(image_json(rendered, image, options_.backend.name(), device_));
    if (first_path_.empty()) first_path_ = image.path;
    if (last_path_ != image.path) earlier_path_ = std::exchange(last_path_, image.path);
    size_ = {rendered.image.width, rendered.image.height};
    progress_.advance();
  }

  ExitCode conclude(double milliseconds) const {
    if (failures_ > 0 && job_.inputs.size() == 1) return exit_code_;
    if (!options_.quiet || failures_ > 0) print_note(summary(milliseconds));
    return exit_code_;
  }

 private:
  std::string summary(double milliseconds) const {
    const int64_t count = progress_.drawn() - images_lost_;
    const std::string first = first_path_ == "-" ? "standard output" : first_path_;
    std::string text = fmt::format("Wrote {}", counted(count, "image"));
    if (count == 1) text = fmt::format("Wrote {} ({}x{})", first, size_.x, size_.y);
    if (count > 1 && first_path_ == last_path_) text += " to " + first;
    if (count > 1 && first_path_ != last_path_) text += fmt::format(" ({} to {})", first, last_path_);
    text += " in " + duration_text(milliseconds);
    if (progress_.skipped() > 0) text += fmt::format("; {} already there", progress_.skipped());
    if (failures_ > 0)
      text += fmt::format("; {} of {} failed", failures_, counted(job_.inputs.size(), "input"));
    return text;
  }

  const Options& options_;
  const Job& job_;
  std::string device_;
  Progress progress_;
  ExitCode exit_code_ = ExitCode::done;
  int failures_ = 0;
  int64_t images_lost_ = 0;
  std::string first_path_, last_path_;
  std::string earlier_path_;  // the one before the last
  glm::ivec2 size_{};
};

// The renderer is made on first use, so that a wrong command line costs no OpenGL context.
ExitCode render_once(const Options& options, const Outputs& outputs, FileAccess& files,
                     std::unique_ptr<Renderer>& renderer) {
  const Stopwatch watch;
  Job job = plan_job(options.job, files);
  check_outputs(outputs, options.output, job);
  if (!renderer) renderer = make_renderer(options.backend);
  RenderReport report(options, job, *renderer);
  render_job(job, outputs, options.output, files, *renderer, report);
  return report.conclude(watch.milliseconds());
}

[[noreturn]] void watch(const Options& options, const Outputs& outputs) {
  std::unique_ptr<Renderer> renderer;
  for (bool is_first = true;; is_first = false) {
    const int64_t started = file_clock();
    FileAccess files(options.root);
    try {
      render_once(options, outputs, files, renderer);
    } catch (const Error& error) {
      // A later save can mend anything but the command line and the backend.
      if (error.fault() == Fault::backend || (is_first && error.fault() == Fault::usage)) throw;
      print_error(error);
    }
    if (is_first && !options.quiet) print_note("Watching for changes; press Ctrl-C to stop");
    wait_for_change(files.touched(), started);
  }
}

}  // namespace

ExitCode run_render(const Options& options) {
  const Outputs outputs = choose_outputs(options.output, options.job.shard);
  if (options.watch) watch(options, outputs);
  FileAccess files(options.root);
  std::unique_ptr<Renderer> renderer;
  return render_once(options, outputs, files, renderer);
}

}  // namespace diorama::cli
