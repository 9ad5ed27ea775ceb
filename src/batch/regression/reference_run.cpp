#include "batch/regression/reference_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/text.h"
#include "batch/output/input_guard.h"
#include "batch/output/output_file.h"
#include "batch/output/path_claims.h"
#include "batch/regression/reports.h"
#include "image/encode.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

const Pattern& reference_names() {
  static const Pattern pattern = Pattern::in_folder("", ".png");
  return pattern;
}

Thresholds thresholds_for(const Scene& scene, Thresholds given) {
  if (!given.tolerance) given.tolerance = scene.test.tolerance;
  if (!given.max_pixels) given.max_pixels = scene.test.max_pixels;
  return given;
}

class Judge : public Sink, public JobObserver {
 public:
  Judge(const ReferenceOptions& options, InputGuard& guard, TestObserver& observer, TestRun& run)
      : options_(options), guard_(guard), observer_(observer), run_(run) {}

  std::function<void()> take(const RenderedImage& rendered) override {
    const Stopwatch watch;
    const std::string name = reference_names().path(rendered.input, rendered.key);
    const std::string path = fs::path(options_.references) / name;
    Diagnostics warnings;
    Image expected;
    TestCase test{judge(rendered, name, path, expected, warnings), rendered.input.argument, rendered.index};
    if (options_.update && !(test.difference && test.difference->largest == 0)) {
      guard_.refuse_to_replace(path);
      write_file(path, view(encode_png(rendered.image)));
      if (!test.problem.empty())
        test.problem = test.outcome == Outcome::missing ? "new" : "it was unreadable";
      test.outcome = Outcome::updated;
    }
    if (!options_.report.empty()) write_report_pictures(options_.report, test, expected, rendered.image);
    test.seconds = (rendered.load_ms + rendered.render_ms + watch.milliseconds()) / 1000;
    return [this, test, warnings] {
      observer_.warned(warnings);
      observer_.judged(run_.cases.emplace_back(test));
    };
  }

  void warned(const Diagnostics& warnings) override { observer_.warned(warnings); }

  void failed(const Input& input, const Error& error) override {
    run_.cases.push_back(
        {{.name = input.name, .outcome = Outcome::broken, .problem = error.what()}, input.argument});
    observer_.failed(input, error);
  }

 private:
  Comparison judge(const RenderedImage& rendered, const std::string& name, const std::string& path,
                   Image& expected, Diagnostics& warnings) const {
    Comparison unjudged{.name = name,
                        .outcome = Outcome::missing,
                        .actual_size = {rendered.image.width, rendered.image.height}};
    if (std::error_code error; fs::status(path, error).type() == fs::file_type::not_found) {
      unjudged.problem = fmt::format("there is no reference {}; run again with --update to make it", path);
      return unjudged;
    }
    try {
      FileAccess anywhere;  // --root confines scenes, not references
      expected = read_comparable(path, anywhere, warnings);
    } catch (const Error& error) {
      unjudged.outcome = Outcome::broken;
      unjudged.problem = error.what();
      return unjudged;
    }
    return compare(name, expected, rendered.image, thresholds_for(rendered.input.scene, options_.thresholds));
  }

  const ReferenceOptions& options_;
  InputGuard& guard_;
  TestObserver& observer_;
  TestRun& run_;
};

// Frames that --frames or --shard left out still count as used.
std::vector<std::string> unused_references(const Job& job, const ReferenceOptions& options) {
  if (std::error_code error; !fs::is_directory(options.references, error)) return {};
  constexpr std::array<std::string_view, 1> kPng{".png"};
  const std::vector<fs::path> present = files_under(options.references, kPng, options.report);
  std::set<std::string> unused(present.begin(), present.end());
  for (const Input& input : job.inputs) {
    for (int view = 0; view < std::ssize(*input.views); ++view) {
      for (int frame = 0; frame < input.length() && !unused.empty(); ++frame)
        unused.erase(reference_names().path(input, {view, frame}));
    }
    if (!input.error) continue;
    // An unreadable scene may have any views and frames.
    std::erase_if(unused,
                  [prefix = input.name + "_"](const std::string& name) { return name.starts_with(prefix); });
  }
  return {unused.begin(), unused.end()};
}

}  // namespace

int64_t TestRun::count(Outcome outcome) const {
  return std::ranges::count(cases, outcome, &TestCase::outcome);
}

int64_t TestRun::failures() const { return std::ranges::count_if(cases, &TestCase::failed); }

std::vector<InputName> find_scenes(const std::vector<InputName>& paths) {
  constexpr std::array<std::string_view, 1> kScene{".json"};
  std::vector<InputName> inputs;
  for (const InputName& path : paths) {
    if (std::error_code error; path.argument == "-" || !fs::is_directory(path.argument, error)) {
      inputs.push_back(path);
      continue;
    }
    const size_t before = inputs.size();
    for (const fs::path& scene : files_under(path.argument, kScene)) {
      if (scene.stem().extension() == ".schema") continue;  // kept beside scenes for editors
      inputs.push_back({path.argument / scene, scene.parent_path() / scene.stem()});
    }
    if (inputs.size() == before)
      fail_input({path.argument}, "there is no scene (.json) in this folder; name models one by one");
  }
  return inputs;
}

void check_reference_names(const Job& job, const ReferenceOptions& options) {
  const FileSeries references{Pattern::in_folder(options.references, ".png", "--references")};
  refuse_shared_paths(job, {&references, 1});
}

TestRun run_references(const Job& job, const ReferenceOptions& options, FileAccess& files, Renderer& renderer,
                       TestObserver& observer) {
  TestRun run{renderer.device()};
  InputGuard guard(files);
  guard.refuse_to_replace(options.junit);
  if (!options.report.empty()) remove_old_report(options.report, guard);
  Judge judge(options, guard, observer, run);
  run_pipeline(job, files, renderer, judge, judge);
  run.unused_references = unused_references(job, options);
  if (!options.report.empty()) write_report_page(options.report, run);
  if (!options.junit.empty()) write_file(options.junit, junit_xml(run, options.junit_style));
  return run;
}

}  // namespace diorama
