#include "cli/progress.h"

#include <fmt/core.h>

#include <algorithm>

#include "cli/console.h"

namespace diorama::cli {

Progress::Progress(Renderer& renderer, bool quiet) : renderer_(renderer), quiet_(quiet) {
  if (!quiet) renderer.report_progress_to([this](double share) { show(share); });
}

Progress::~Progress() {
  renderer_.report_progress_to({});
  show_status({});
}

void Progress::expect(int64_t images, bool is_all) {
  const std::lock_guard lock(mutex_);
  total_ += images;
  knows_total_ = is_all;
}

void Progress::advance() {
  ++drawn_;
  if (!quiet_) show(0);
}

void Progress::show(double share) {
  constexpr double kBarIntervalMs = 100;
  constexpr double kLogIntervalMs = 2000;
  constexpr int kBarWidth = 24;
  constexpr double kLeastWork = 0.01;  // images; less says nothing of the time left

  const std::lock_guard lock(mutex_);
  const bool is_lone_image = knows_total_ && total_ < 2;
  const auto total = static_cast<double>(total_);
  // An image begins while the one before is still being written, which must not set the bar back.
  const double work = std::max(static_cast<double>(drawn_) + share, shown_work_);
  const double done = std::min(work + static_cast<double>(skipped_), total);
  if (work < kLeastWork || (is_lone_image && done == total)) return;
  const double now = watch_.milliseconds();
  const int tenth = knows_total_ ? static_cast<int>(10 * done / total) : 0;
  const bool is_worth_a_line = knows_total_ ? done < total && tenth > shown_tenth_ : now >= 2 * shown_at_ms_;
  const bool is_due = has_status_line() ? (drawn_ == 1 && share == 0) || now - shown_at_ms_ >= kBarIntervalMs
                                        : is_worth_a_line && now - shown_at_ms_ >= kLogIntervalMs;
  if (!is_due) return;
  shown_at_ms_ = now;
  shown_work_ = work;
  shown_tenth_ = tenth;

  const double ms_each = now / work;
  const std::string rate =
      ms_each > 2000 ? duration_text(ms_each) + " a frame" : fmt::format("{:.1f} frames/s", 1000 / ms_each);
  const std::string count = knows_total_ ? fmt::format("{}/{}", drawn_ + skipped_, total_)
                                         : fmt::format("{} so far", drawn_ + skipped_);
  std::string text = is_lone_image ? fmt::format("{}%", static_cast<int>(100 * done)) : count + "  " + rate;
  if (knows_total_) text += "  " + duration_text(ms_each * (total - done)) + " left";
  if (!has_status_line()) return print_note(text);
  const std::string bar(knows_total_ ? static_cast<size_t>(done * kBarWidth / total) : 0, '#');
  show_status(knows_total_ ? fmt::format("[{:<{}}] {}", bar, kBarWidth, text) : text);
}

}  // namespace diorama::cli
