#include "cli/console.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <mutex>

#include "base/text.h"
#include "batch/output/output_file.h"

namespace diorama::cli {
namespace {

// A slow frame reports its progress from the threads that draw it, while another prints messages.
std::recursive_mutex terminal_mutex;
bool status_is_shown = false;

bool uses_color() {
  const char* no_color = std::getenv("NO_COLOR");
  return has_status_line() && (!no_color || *no_color == '\0');
}

// There is nowhere to report that standard error failed.
void write_message(std::string_view text) { write_all(STDERR_FILENO, text); }

void print_line(const std::string& line) {
  const std::lock_guard lock(terminal_mutex);
  show_status({});
  write_message(line + "\n");
}

}  // namespace

void print_result(std::string_view text) {
  const std::lock_guard lock(terminal_mutex);
  if (status_is_shown && isatty(STDOUT_FILENO)) show_status({});
  if (const int error = write_all(STDOUT_FILENO, text)) fail_output("-", error);
}

void print_note(std::string_view line) { print_line(printable(line)); }

void print_diagnostics(const Diagnostics& diagnostics) {
  for (const Diagnostic& diagnostic : diagnostics) {
    std::string line = printable(to_string(diagnostic));
    const bool is_error = diagnostic.severity == Severity::error;
    const std::string_view label = is_error ? " error:" : " warning:";
    if (const size_t at = line.find(label); uses_color() && at != std::string::npos) {
      line = fmt::format("\x1b[1m{}\x1b[{}m{}\x1b[0m{}", line.substr(0, at), is_error ? 31 : 33, label,
                         line.substr(at + label.size()));
    }
    print_line(line);
  }
}

ExitCode print_error(const Error& error) {
  print_diagnostics(error.diagnostics());
  switch (error.fault()) {
    case Fault::usage:
      return ExitCode::usage;
    case Fault::backend:
      return ExitCode::backend;
    case Fault::output:
      return ExitCode::output;
    case Fault::internal:
      return ExitCode::internal;
    case Fault::input:
      break;
  }
  return ExitCode::input;
}

bool has_status_line() {
  static const bool has = [] {
    const char* terminal = std::getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && std::string_view(terminal) == "dumb");
  }();
  return has;
}

void show_status(std::string_view line) {
  const std::lock_guard lock(terminal_mutex);
  if (line.empty() && !status_is_shown) return;
  // A line that wrapped could not be redrawn.
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) line = line.substr(0, size.ws_col - 1);
  write_message(fmt::format("\r{}\x1b[K", line));
  status_is_shown = !line.empty();
}

std::string counted(int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string duration_text(double milliseconds) {
  const auto seconds = static_cast<int64_t>(milliseconds / 1000);
  if (seconds < 1) return fmt::format("{:.0f} ms", milliseconds);
  if (seconds < 60) return fmt::format("{:.1f} s", milliseconds / 1000);
  if (seconds < 3600) return fmt::format("{} min {:02} s", seconds / 60, seconds % 60);
  return fmt::format("{} h {:02} min", seconds / 3600, seconds / 60 % 60);
}

}  // namespace diorama::cli
