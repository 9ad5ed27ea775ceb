#include "cli/progress.h"

#include <fmt/core.h>

#include "cli/console.h"

namespace diorama::cli {

Progress::~Progress() { show_status({}); }

void Progress::advance() {
  constexpr double kBarIntervalMs = 100;
  constexpr double kLogIntervalMs = 2000;
  constexpr int kBarWidth = 24;

  const int64_t done = ++drawn_ + skipped_;
  if (quiet_ || total_ < 2) return;
  const double now = watch_.milliseconds();
  const int64_t tenth = done * 10 / total_;
  const bool is_due = has_status_line()
                          ? drawn_ == 1 || now - shown_at_ms_ >= kBarIntervalMs
                          : done < total_ && tenth > shown_tenth_ && now - shown_at_ms_ >= kLogIntervalMs;
  if (!is_due) return;
  shown_at_ms_ = now;
  shown_tenth_ = tenth;

  const double ms_each = now / static_cast<double>(drawn_);
  const std::string figures = fmt::format("{}/{}  {:.1f} frames/s  {} left", done, total_, 1000 / ms_each,
                                          duration_text(ms_each * static_cast<double>(total_ - done)));
  if (has_status_line()) {
    show_status(fmt::format("[{:<{}}] {}", std::string(done * kBarWidth / total_, '#'), kBarWidth, figures));
  } else {
    print_note(figures);
  }
}

}  // namespace diorama::cli
