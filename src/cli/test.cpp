#include <fmt/core.h>

#include "base/text.h"
#include "batch/regression/reports.h"
#include "cli/console.h"
#include "cli/progress.h"

namespace diorama::cli {
namespace {

class TestReport : public TestObserver {
 public:
  TestReport(const Options& options, const Job& job, Renderer& renderer)
      : options_(options), progress_(renderer, options.quiet) {
    progress_.expect(job.own_image_count(), true);
  }

  void warned(const Diagnostics& warnings) override { print_diagnostics(warnings); }

  void failed(const Input& /*input*/, const Error& error) override {
    worst_ = std::max(worst_, print_error(error));
  }

  bool met_internal_fault() const { return worst_ == ExitCode::internal; }

  void judged(const TestCase& test) override {
    if (test.failed() || (test.outcome == Outcome::updated && !options_.quiet)) {
      print_result(printable(fmt::format("{} {}: {}", label_of(test.outcome), test.name, describe(test))) +
                   "\n");
    }
    progress_.advance();
  }

 private:
  const Options& options_;
  Progress progress_;
  ExitCode worst_ = ExitCode::done;
};

}  // namespace

ExitCode run_test(const Options& options) {
  JobOptions job_options = options.job;
  job_options.inputs = find_scenes(options.job.inputs);
  FileAccess files(options.root);
  const Job job = JobPlanner(job_options, files).next(files);  // named inputs make one part
  const ReferenceOptions& testing = options.testing;
  check_reference_names(job, testing);
  const std::unique_ptr<Renderer> renderer = make_renderer(options.backend);
  TestReport report(options, job, *renderer);
  const TestRun run = run_references(job, testing, files, *renderer, report);

  if (!options.quiet) {
    for (const std::string& name : run.unused_references) {
      print_result(printable(fmt::format("unused {}: no scene uses this reference", name)) + "\n");
    }
    if (!testing.report.empty()) {
      print_note(fmt::format("Wrote {}", (std::filesystem::path(testing.report) / "index.html").string()));
    }
  }
  if (!options.quiet || run.failures() > 0) print_result(tally(run) + "\n");
  if (report.met_internal_fault()) return ExitCode::internal;
  if (run.count(Outcome::broken) > 0) return ExitCode::input;
  return run.failures() > 0 ? ExitCode::differs : ExitCode::done;
}

}  // namespace diorama::cli
