// The subcommands, their options and their exit codes.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "batch/job.h"
#include "batch/output/outputs.h"
#include "batch/regression/reference_run.h"
#include "frame/renderer.h"

namespace diorama::cli {

enum class ExitCode { done = 0, differs = 1, usage = 2, input = 3, backend = 4, output = 5, internal = 70 };

enum class Backend { software, gl, trace };

struct BackendOptions {
  Backend kind = Backend::software;
  std::optional<int> device{};
  std::string instruction_set{};

  const char* name() const {
    return kind == Backend::gl ? "gl" : kind == Backend::trace ? "trace" : "software";
  }
};

// The whole command line. Each subcommand sets, and reads, its own part.
struct Options {
  JobOptions job{};
  std::optional<std::filesystem::path> root{};
  BackendOptions backend{};
  std::optional<int> threads{};
  OutputOptions output{};
  ReferenceOptions testing{};
  std::string diff{};
  bool watch = false;
  bool json = false;
  bool json_errors = false;  // a refused input gets a line too
  bool quiet = false;
};

std::unique_ptr<Renderer> make_renderer(const BackendOptions& options);

// Each may throw an Error instead.
ExitCode run_render(const Options& options);
ExitCode run_compare(const Options& options);
ExitCode run_test(const Options& options);
ExitCode run_check(const Options& options);
ExitCode run_info(const Options& options);
ExitCode run_init(const Options& options);
ExitCode run_schema(const Options& options);
ExitCode run_devices(const Options& options);

}  // namespace diorama::cli
