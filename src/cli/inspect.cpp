// The subcommands that load inputs and draw nothing: check, info and init.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "assets/scene_assets.h"
#include "base/text.h"
#include "cli/console.h"
#include "cli/json_output.h"
#include "scene/json/starter.h"

namespace diorama::cli {
namespace {

using Visit = std::function<void(const Input&, const PreparedScene&, const Diagnostics& warnings)>;

// What a subcommand loads besides what is drawn.
enum class Extra { nothing, textures, part_names };

struct Inspection {
  ExitCode exit_code = ExitCode::done;
  int64_t inputs = 0;
  int64_t failures = 0;
  std::optional<int64_t> passed_over{};  // if there was a folder
};

void inspect_part(const Job& job, FileAccess& files, Extra extra, const Visit& visit, Inspection& result) {
  AssetCache assets(files,
                    extra == Extra::part_names ? AssetCache::Parts::always : AssetCache::Parts::on_request);
  std::shared_ptr<const PreparedScene>
      prepared;  // lives until the next has loaded, which may share its files
  for (const Input& input : job.inputs) {
    ++result.inputs;
    Diagnostics warnings;
    try {
      prepared = prepare_input(job, input, assets, warnings);
      if (extra == Extra::textures) {
        check_undrawn_textures(prepared->scene, *prepared->assets, assets, warnings);
        job.judge(warnings);
      }
    } catch (...) {
      print_diagnostics(warnings);
      result.exit_code = std::max(result.exit_code, print_error(current_error(input.argument)));
      ++result.failures;
      continue;
    }
    print_diagnostics(warnings);
    visit(input, *prepared, warnings);
  }
}

// Reports every input's problems, and visits those that load.
Inspection for_each_prepared(const Options& options, Extra extra, const Visit& visit) {
  FileAccess files(options.root);
  JobPlanner planner(options.job, files);
  Inspection result;
  for (bool is_over = false; !is_over;) {
    const Job part = planner.next(files);
    inspect_part(part, files, extra, visit, result);
    is_over = part.is_last;
  }
  if (planner.inputs().has_opened_folder()) result.passed_over = planner.inputs().passed_over();
  return result;
}

std::string info_text(const PreparedScene& prepared) {
  const Summary& summary = prepared.summary;
  std::string text;
  const auto row = [&](std::string_view label, const auto& value) {
    text += printable(fmt::format("{:<11}{}", label, value)) + "\n";
  };
  const auto triple = [](const glm::dvec3& v) { return fmt::format("{:.7g} {:.7g} {:.7g}", v.x, v.y, v.z); };
  row("triangles", summary.triangles);
  row("lines", summary.lines);
  row("points", summary.points);
  if (summary.bounds.empty()) {
    row("bounds", "empty");
  } else {
    row("bounds", triple(summary.bounds.min) + "  to  " + triple(summary.bounds.max));
    row("size", triple(summary.bounds.size()));
  }
  row("lights", summary.lights);
  row("frames", frame_count(prepared.scene));
  row("materials", summary.materials.size());
  for (size_t index = 0; index < summary.materials.size(); ++index) {
    const std::string& name = summary.materials[index];
    row("", name.empty() ? std::string(trim("(no name) " + summary.edit_names[index])) : name);
  }
  row("textures", summary.textures.size());
  for (const TextureSummary& texture : summary.textures) {
    row("", fmt::format("{} ({}x{})", texture.name, texture.width, texture.height));
  }
  const auto list = [&](std::string_view label, const std::vector<std::string>& names, bool with_indices) {
    row(label, names.size());
    for (size_t index = 0; index < names.size(); ++index) {
      const std::string name = names[index].empty() ? "(no name)" : names[index];
      row("", with_indices ? fmt::format("{}: {}", index, name) : name);
    }
  };
  row("clips", summary.clips.size());
  for (const ClipSummary& clip : summary.clips)
    row("", fmt::format("{}: {} ({:.6g} s)", clip.index, clip.name.empty() ? "(no name)" : clip.name,
                        clip.duration));
  list("variants", summary.variants, false);
  list("parts", summary.parts, false);
  list("cameras", summary.cameras, true);
  if (!prepared.scene.views.empty()) row("views", prepared.scene.views.size());
  for (const SceneView& view : prepared.scene.views) row("", view.name);
  return text;
}

}  // namespace

ExitCode run_check(const Options& options) {
  const Inspection result = for_each_prepared(
      options, Extra::textures, [&](const Input& input, const PreparedScene&, const Diagnostics& warnings) {
        if (options.quiet) return;
        print_note(input.argument + ": ok" +
                   (warnings.empty() ? "" : ", with " + counted(warnings.size(), "warning")));
      });
  if (result.passed_over && (!options.quiet || result.failures > 0)) {
    print_note(fmt::format("{} ok, {} passed over, {} refused",
                           counted(result.inputs - result.failures, "model"),
                           counted(*result.passed_over, "other file"), result.failures));
  } else if (result.inputs > 1 && result.failures > 0) {
    print_note(fmt::format("{} of {} failed", result.failures, counted(result.inputs, "input")));
  }
  return result.exit_code;
}

ExitCode run_info(const Options& options) {
  const auto print = [&](const Input& input, const PreparedScene& prepared, const Diagnostics& warnings) {
    print_result(options.json ? info_json(input, prepared, warnings) : info_text(prepared));
  };
  return for_each_prepared(options, Extra::part_names, print).exit_code;
}

ExitCode run_init(const Options& options) {
  const auto print = [&](const Input& input, const PreparedScene& prepared, const Diagnostics&) {
    if (!input.scene.bare_model)
      fail_input({input.argument}, "this is a scene already; init takes a model file");
    print_result(starter_scene(prepared.scene, input.argument, options.job.overrides));
  };
  return for_each_prepared(options, Extra::nothing, print).exit_code;
}

}  // namespace diorama::cli
