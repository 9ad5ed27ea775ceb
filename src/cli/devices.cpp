#include <fmt/format.h>

#include "backends/gl/gl_renderer.h"
#include "backends/software/software_renderer.h"
#include "backends/trace/trace_renderer.h"
#include "base/text.h"
#include "cli/console.h"

namespace diorama::cli {

std::unique_ptr<Renderer> make_renderer(const BackendOptions& options) {
  if (options.kind == Backend::gl) return make_gl_renderer({.device = options.device});
  if (options.kind == Backend::trace) return make_trace_renderer({options.instruction_set});
  return make_software_renderer(options.instruction_set);
}

ExitCode run_devices(const Options& /*options*/) {
  print_result(fmt::format("software (--isa): {}\n", fmt::join(instruction_sets(), " ")));
  std::string text = "gl (--device):\n";
  try {
    int index = 0;
    for (const std::string& device : gl_devices())
      text += fmt::format("  {}: {}\n", index++, printable(device));
  } catch (const Error& error) {
    text += fmt::format("  none: {}\n", printable(error.diagnostics().front().message));
  }
  print_result(text);
  return ExitCode::done;
}

}  // namespace diorama::cli
