#include <fcntl.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <exception>

#include "batch/cpu_quota.h"
#include "batch/output/output_file.h"
#include "cli/arguments.h"
#include "cli/console.h"

namespace diorama::cli {
namespace {

// oneTBB counts the cores that the process may run on, but knows nothing of quotas.
std::optional<int> default_threads() {
  const std::optional<int> quota = cpu_quota();
  return quota && *quota < tbb::this_task_arena::max_concurrency() ? quota : std::nullopt;
}

ExitCode run(const Invocation& invocation) {
  const std::optional<int> threads =
      invocation.options.threads ? invocation.options.threads : default_threads();
  if (!threads) return invocation.run(invocation.options);
  // An arena alone gets no more threads than there are cores.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, *threads);
  return tbb::task_arena(*threads).execute([&] { return invocation.run(invocation.options); });
}

// An output file could otherwise be given a closed stream's number, and then receive its text.
void occupy_closed_streams() {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

// Everything is written by now, and tearing down threads and drivers would only take time.
[[noreturn]] void leave(ExitCode code) { std::_Exit(static_cast<int>(code)); }

[[noreturn]] void leave_with_current_error() { leave(print_error(current_error({}))); }

}  // namespace
}  // namespace diorama::cli

int main(int argc, char** argv) {
  using namespace diorama::cli;
  // oneTBB throws on its own threads when there is no memory left to start another.
  std::set_terminate([] { std::current_exception() ? leave_with_current_error() : std::abort(); });
  occupy_closed_streams();
  std::signal(SIGCHLD, SIG_DFL);  // if it were ignored, ffmpeg's exit code would be lost
  diorama::guard_outputs_from_signals();
  try {
    const std::optional<Invocation> invocation = parse_arguments(argc, argv);
    leave(invocation ? run(*invocation) : ExitCode::done);
  } catch (...) {
    leave_with_current_error();
  }
}
