#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/text.h"
#include "batch/output/input_guard.h"
#include "batch/output/output_file.h"
#include "batch/regression/reports.h"
#include "cli/console.h"
#include "cli/json_output.h"
#include "image/decode.h"
#include "image/encode.h"

namespace diorama::cli {
namespace {

namespace fs = std::filesystem;

// Draws the difference into `diff`, unless that is empty or `only_failures` holds it back.
Comparison compare_files(const std::string& name, const fs::path& a, const fs::path& b,
                         const Options& options, const fs::path& diff, bool only_failures) {
  FileAccess files;
  Diagnostics warnings;
  const Image first = read_comparable(a, files, warnings);
  const Image second = read_comparable(b, files, warnings);
  print_diagnostics(warnings);
  Comparison result = compare(name, first, second, options.testing.thresholds);
  if (!diff.empty() && result.difference && (result.failed() || !only_failures)) {
    if (files.has_read(diff)) refuse_to_replace_input(diff);
    write_file(diff, view(encode_png(difference_image(first, second, result.tolerance))));
  }
  return result;
}

ExitCode print_comparison(const Comparison& result, const fs::path& a, const fs::path& b,
                          const Options& options) {
  if (options.json) {
    print_result(comparison_json(result, a, b));
  } else {
    print_result(
        printable(fmt::format("{} {}: {}", label_of(result.outcome), result.name, describe(result))) + "\n");
  }
  if (result.outcome == Outcome::broken) return ExitCode::input;
  return result.failed() ? ExitCode::differs : ExitCode::done;
}

ExitCode compare_folders(const fs::path& a, const fs::path& b, const Options& options) {
  // Float images are listed so that they fail aloud instead of being passed over.
  std::set<fs::path> names;
  for (const fs::path& folder : {a, b}) {
    for (const fs::path& name : files_under(folder, kImageExtensions, options.diff)) names.insert(name);
  }
  if (names.empty()) fail_input({}, "there is no image in either folder, so nothing to compare");

  ExitCode exit_code = ExitCode::done;
  size_t failures = 0;
  for (const fs::path& name : names) {
    Comparison result{.name = name, .outcome = Outcome::missing};
    std::error_code ignored;
    if (const bool in_a = fs::exists(a / name, ignored); !in_a || !fs::exists(b / name, ignored)) {
      result.problem = fmt::format("it is not in {}", (in_a ? b : a).string());
    } else {
      fs::path diff = options.diff.empty() ? fs::path() : options.diff / name;
      if (!diff.empty() && extension_of(name.native()) != ".png") diff += ".png";
      try {
        result = compare_files(name, a / name, b / name, options, diff, true);
      } catch (const Error& error) {
        if (error.fault() != Fault::input) throw;
        result = {.name = name, .outcome = Outcome::broken, .problem = error.what()};
      }
    }
    failures += result.failed() ? 1 : 0;
    exit_code = std::max(exit_code, print_comparison(result, a / name, b / name, options));
  }
  if (!options.json) print_result(fmt::format("{} passed, {} failed\n", names.size() - failures, failures));
  return exit_code;
}

}  // namespace

ExitCode run_compare(const Options& options) {
  const fs::path a = options.job.inputs.at(0).argument;
  const fs::path b = options.job.inputs.at(1).argument;
  std::error_code ignored;
  if (fs::is_directory(a, ignored) && fs::is_directory(b, ignored)) return compare_folders(a, b, options);
  for (const auto& [folder, other] : {std::pair(a, b), std::pair(b, a)}) {
    if (!fs::is_directory(folder, ignored)) continue;
    if (!fs::exists(other, ignored)) fail_input({other}, "cannot read it: no such folder");
    throw Error(Fault::usage, {folder},
                "this is a folder and the other is not; give two images or two folders");
  }
  return print_comparison(compare_files(b, a, b, options, options.diff, false), a, b, options);
}

}  // namespace diorama::cli
