#include "cli/arguments.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <climits>
#include <cstdlib>

#include "base/limits.h"
#include "base/text.h"
#include "batch/output/output_file.h"
#include "cli/console.h"
#include "cli/flag_values.h"
#include "cli/usage_problem.h"

namespace diorama::cli {
namespace {

constexpr int kMostThreads = 1024;

// Declares one subcommand's flags.
class Command {
 public:
  Command(CLI::App& program, Invocation& invocation, const char* name, ExitCode (*run)(const Options&),
          const char* description, std::initializer_list<const char*> examples)
      : app_(*program.add_subcommand(name, description)) {
    app_.footer(fmt::format("Examples:\n  {}", fmt::join(examples, "\n  ")));
    app_.callback([&invocation, run] { invocation.run = run; });
  }

  using Take = std::function<void(const std::string&)>;

  // Flags take effect in the order given, so the last one wins.
  CLI::Option* value(const char* names, const char* form, const char* help, const Take& take) {
    const auto each = [take, names](const std::string& text) {
      if (text.empty()) refuse_value(names, text, "a value");
      take(text);
    };
    return app_.add_option_function<std::string>(names, each, help)->type_name(form)->trigger_on_parse();
  }

  CLI::Option* value(const char* names, const char* form, const char* help, std::string& text) {
    return value(names, form, help, [&text](const std::string& given) { text = given; });
  }

  // `form` lists the words, divided by bars. `take` gets the index of the one that was given.
  void choice(const char* name, const char* form, const char* help, const std::function<void(int)>& take) {
    value(name, form, help, [=](const std::string& text) {
      const std::vector<std::string_view> words = split(form, "|");
      const auto word = std::ranges::find(words, to_lower(text));
      if (word == words.end()) refuse_value(name, text, fmt::format("one of {}", fmt::join(words, ", ")));
      take(static_cast<int>(word - words.begin()));
    });
  }

  void flag(const char* names, const char* help, bool& is_set) {
    app_.add_flag_callback(
        names, [&is_set] { is_set = true; }, help);
  }

  // `most` is -1 for any number.
  CLI::Option* inputs(const char* name, int least, int most, const char* help,
                      std::vector<InputName>& inputs) {
    const auto take = [&inputs](const CLI::results_t& arguments) {
      for (const std::string& argument : arguments) inputs.push_back({argument});
      return true;
    };
    return app_.add_option(name, take, help)->required()->expected(least, most)->allow_extra_args(most < 0);
  }

  // Called if this is the subcommand that was given.
  void on_chosen(std::function<void()> call) {
    app_.preparse_callback([call = std::move(call)](size_t) { call(); });
  }

 private:
  CLI::App& app_;
};

constexpr const char* kInputHelp = "A scene file, a model file, or - for a scene on standard input";

// Any number of inputs, among them folders and a list.
void add_batch_inputs(Command& command, JobOptions& job) {
  command
      .inputs("INPUT", 1, -1,
              "A scene file, a model file, a folder of models, or - for a scene on standard input",
              job.inputs)
      ->required(false);
  command.value("--inputs", "FILE", "Also the paths in this file, one on each line; - for standard input",
                job.input_list);
  command.on_chosen([&job] { job.opens_folders = true; });
}

void add_views_flag(Command& command, JobOptions& job) {
  command.value("--views", "LIST",
                "Names of the scene's views, or front, back, left, right, top, bottom, iso,\n"
                "ring:N and sphere:N, divided by commas; or a transforms.json",
                job.views);
}

void add_reading_flags(Command& command, Options& options) {
  command.value("--set", "PATH=VALUE", "Change a scene key, such as camera.fov=30; may be repeated",
                [&](const std::string& text) { options.job.overrides.push_back(parse_assignment(text)); });
  command.choice("--look", "product|technical|clay|scan|none",
                 "A set of defaults that makes a finished picture", [&](int index) {
                   constexpr std::array kLooks{"product", "technical", "clay", "scan", "none"};
                   options.job.overrides.push_back({"look", kLooks[index], "--look"});
                 });
  command.choice("--up", "x|y|z", "The axis that is up in the model files (default: the format's)",
                 [&](int index) {
                   options.job.overrides.push_back({"up", std::string(1, "xyz"[index]), "--up", true});
                 });
  command.value("--clip", "NAME", "Play the model files' animation of this name or index, or all",
                [&](const std::string& text) {
                  std::ranges::move(parse_clip(text), std::back_inserter(options.job.overrides));
                  options.job.clip = true;
                });
  command.flag("--strict", "Turn warnings into errors", options.job.strict);
  command.value("--root", "DIR", "Refuse to read any file outside DIR",
                [&](const std::string& text) { options.root = text; });
  command.value(
      "--threads", "N", "Number of threads (default: one for each core, within a CPU quota)",
      [&](const std::string& text) { options.threads = parse_count("--threads", text, 1, kMostThreads); });
}

void add_size_flag(Command& command, JobOptions& job) {
  command.value("--size", "WxH", "Image size in pixels (default: the scene's, or 1280x720)",
                [&](const std::string& text) {
                  std::ranges::move(parse_size(text), std::back_inserter(job.overrides));
                });
}

void add_drawing_flags(Command& command, Options& options) {
  JobOptions& job = options.job;
  add_size_flag(command, job);
  command.choice("--samples", "1|4|16|64", "Samples a pixel (default: the scene's, or 4)", [&](int index) {
    job.overrides.push_back({"output.samples", std::to_string(1 << (2 * index)), "--samples"});
  });
  command.choice("--backend", "software|gl|trace", "The renderer (default: software)", [&](int index) {
    options.backend.kind = static_cast<Backend>(index);
    job.traced = options.backend.kind == Backend::trace;
  });
  command.value(
      "--paths", "N", "Paths a pixel, for --backend trace (default: the scene's, or 32)",
      [&](const std::string& text) {
        job.overrides.push_back(
            {"output.paths", std::to_string(parse_count("--paths", text, 1, limits::kPaths)), "--paths"});
      });
  command.value(
      "--device", "N", "The gl backend's EGL device, as `devices` lists it",
      [&](const std::string& text) { options.backend.device = parse_count("--device", text, 0, INT_MAX); });
  command.value("--isa", "NAME", "The instruction set of software and trace, as `devices` lists it",
                options.backend.instruction_set);
  add_views_flag(command, job);
  command.value("--turntable", "FRAMES", "Circle the scene once in this many frames",
                [&](const std::string& text) {
                  job.overrides.push_back(parse_turntable(text));
                  job.turntable = true;
                });
  command.value("--frames", "A:B[:STEP]", "Only these frames, both ends included; A alone is one frame",
                [&](const std::string& text) { job.frames = parse_frames(text); });
  command.value("--shard", "I/N", "Only share I (0 to N-1) of N even shares of the job's images",
                [&](const std::string& text) { job.shard = parse_shard(text); });
  add_reading_flags(command, options);
}

void add_render(CLI::App& program, Invocation& invocation) {
  Command command(program, invocation, "render", run_render, "Draw scenes or models to images or a video",
                  {"diorama render model.glb",
                   "diorama render scene.json -o out.png --size 1920x1080 --set camera.fov=30",
                   "diorama render model.glb --turntable 120 -o spin/{frame}.png",
                   "diorama render models/ --views front,left,iso -o 'shots/{dir}/{name}_{view}.webp'",
                   "diorama render models/*.stl --size 256x256 -o thumbs/ --contact-sheet all.png"});
  Options& options = invocation.options;
  OutputOptions& output = options.output;
  add_batch_inputs(command, options.job);
  command.value("-o,--output", "PATTERN",
                "A path with {name}, {dir}, {ext}, {view}, {frame} or {frame:N}; a folder/; a\n"
                "video (.mp4, .webm, .gif, .webp, .apng); or - (default: {name}.png, with\n"
                "_{view} and _{frame} where there are any)",
                output.pattern);
  command.choice("--format", "png|jpg|raw|webp|exr",
                 "Default: by extension. raw is RGBA8, top row first; exr is linear",
                 [&](int index) { output.format = static_cast<ImageFormat>(index); });
  command.value("--quality", "N", "Of JPEG, WebP and video, from 1 to 100 (default: 92 for JPEG, else 90)",
                [&](const std::string& text) { output.quality = parse_count("--quality", text, 1, 100); });
  command.choice("--compress", "fast|small", "What PNG files are compressed for (default: fast)",
                 [&](int index) { output.compression = static_cast<Compression>(index); });
  add_drawing_flags(command, options);
  command.flag("--resume", "Leave out images whose files exist", output.resume);
  command.flag("--watch", "Render again whenever a file that was read is saved", options.watch);
  command.value("--depth", "PATTERN", "Also write distance along the view axis (.exr or .png)", output.depth);
  command.value("--normals", "PATTERN", "Also write world-space normals (.exr or .png)", output.normals);
  command.value("--ids", "PATTERN", "Also write one colour for each mesh (.png)", output.ids);
  command.choice("--ids-by", "mesh|part|material", "What --ids tells apart (default: mesh)",
                 [&](int index) { output.ids_by = static_cast<IdsBy>(index); });
  command.value("--albedo", "PATTERN", "Also write the base colour, unlit (.exr or .png)", output.albedo);
  command.value("--cameras", "FILE", "Also write every image's camera as a nerfstudio transforms.json",
                output.cameras);
  command.value("--contact-sheet", "FILE", "Also lay all images out in one PNG", output.contact_sheet);
  command.flag("--json", "Print a line of JSON for each image", options.json);
  command.flag("--json-errors", "As --json, with a line for each input that is refused too",
               options.json_errors);
  command.flag("-q,--quiet", "Print only warnings and errors", options.quiet);
}

void add_threshold_flags(Command& command, Thresholds& thresholds) {
  command.value(
      "--tolerance", "LEVELS", "By how much a channel may differ in a matching pixel (default: 0)",
      [&](const std::string& text) { thresholds.tolerance = parse_count("--tolerance", text, 0, 255); });
  command.value("--max-pixels", "N|P%", "How many pixels may fail to match (default: 0)",
                [&](const std::string& text) {
                  thresholds.max_pixels = parse_pixel_allowance(text);
                  if (!thresholds.max_pixels)
                    refuse_value("--max-pixels", text, "a count, or a share such as 0.5%");
                });
}

void add_comparisons(CLI::App& program, Invocation& invocation) {
  Options& options = invocation.options;
  ReferenceOptions& testing = options.testing;
  Command compare(program, invocation, "compare", run_compare, "Compare two images, or two folders of images",
                  {"diorama compare old.png new.png --diff diff.png",
                   "diorama compare old/ new/ --tolerance 2 --max-pixels 0.1%"});
  compare.inputs("A", 1, 1, "An image or a folder", options.job.inputs);
  compare.inputs("B", 1, 1, "Another", options.job.inputs);
  compare.value("--diff", "PNG", "Draw where they differ; for folders, a folder of such pictures",
                options.diff);
  add_threshold_flags(compare, testing.thresholds);
  compare.flag("--json", "Print a line of JSON for each pair", options.json);

  Command test(program, invocation, "test", run_test, "Render scenes and compare them with reference images",
               {"diorama test scenes --references references --update",
                "diorama test scenes --references references --report report --junit junit.xml",
                "diorama test scenes --references references --backend gl --tolerance 8 --max-pixels 1%"});
  test.inputs("PATH", 1, -1, "A scene, a model, or a folder of scenes", options.job.inputs);
  test.value("--references", "DIR", "Holds {name}.png, with _{view} and _{frame} where there are any",
             testing.references)
      ->required();
  test.flag("--update", "Write the references that are missing or whose pixels changed", testing.update);
  test.value("--report", "DIR", "Write index.html and its pictures", testing.report);
  test.value("--junit", "FILE", "Write the results as JUnit XML", testing.junit);
  if (std::getenv("JENKINS_URL")) testing.junit_style = JunitStyle::xunit;
  test.choice("--junit-style", "gitlab|xunit",
              "xunit fits Jenkins' strict schema (default: gitlab, or xunit in Jenkins)",
              [&](int index) { testing.junit_style = static_cast<JunitStyle>(index); });
  add_threshold_flags(test, testing.thresholds);
  add_drawing_flags(test, options);
  test.flag("-q,--quiet", "Print only failures, warnings and errors", options.quiet);
}

void add_inspections(CLI::App& program, Invocation& invocation) {
  Options& options = invocation.options;
  Command check(program, invocation, "check", run_check,
                "Load inputs and the files that they name, and draw nothing",
                {"diorama check scenes/*.json", "diorama check upload/model.obj --strict --root upload"});
  add_batch_inputs(check, options.job);
  add_views_flag(check, options.job);
  add_reading_flags(check, options);
  check.flag("-q,--quiet", "Print only warnings and errors", options.quiet);

  Command info(program, invocation, "info", run_info,
               "Print counts and bounds, and the names that a scene can use",
               {"diorama info model.glb", "diorama info scene.json --json"});
  info.inputs("INPUT", 1, 1, kInputHelp, options.job.inputs);
  add_reading_flags(info, options);
  info.flag("--json", "Print one JSON object", options.json);

  Command init(program, invocation, "init", run_init,
               "Print a scene file that renders a model, ready to edit",
               {"diorama init model.obj > scene.json",
                "diorama init model.obj --look product --size 800x800 > scene.json"});
  init.inputs("MODEL", 1, 1, "A model file", options.job.inputs);
  add_size_flag(init, options.job);
  add_reading_flags(init, options);
}

void refuse_contradictions(const Options& options) {
  const auto refuse_if = [](bool wrong, const char* flag, const char* why) {
    if (wrong) throw Error(Fault::usage, {.key = flag}, why);
  };
  const BackendOptions& backend = options.backend;
  const auto piped = std::ranges::count(options.job.inputs, "-", &InputName::argument) +
                     (options.job.input_list == "-" ? 1 : 0);
  refuse_if(options.job.opens_folders && options.job.inputs.empty() && options.job.input_list.empty(), "",
            "INPUT is required: name a scene, a model or a folder, or give --inputs");
  refuse_if(backend.device && backend.kind != Backend::gl, "--device", "it needs --backend gl");
  refuse_if(!backend.instruction_set.empty() && backend.kind == Backend::gl, "--isa",
            "it needs --backend software or trace");
  refuse_if(piped > 1, "-", "standard input can be read only once");
  refuse_if(options.watch && piped > 0, "--watch", "standard input cannot be watched; name a file");
  refuse_if(options.watch && options.output.resume, "--watch", "with --resume nothing would be drawn again");
  const OutputOptions& output = options.output;
  refuse_if(is_standard_output(output.cameras) && is_standard_output(output.pattern), "--cameras",
            "it needs standard output, and so do the images");
  for (const std::string& path : {output.pattern, output.depth, output.normals, output.ids, output.albedo,
                                  output.cameras, output.contact_sheet, options.diff}) {
    if (!options.json || !is_standard_output(path)) continue;
    throw Error(Fault::usage, {.key = "--json"},
                fmt::format("it needs standard output, and so do the images for {}", in_quotes(path)));
  }
}

}  // namespace

std::optional<Invocation> parse_arguments(int count, const char* const* arguments) {
  Invocation invocation;
  CLI::App program("Diorama draws 3D scenes and models to images, with no display or GPU.", "diorama");
  program.require_subcommand(1);
  program.get_formatter()->column_width(28);
  program.set_version_flag("--version",
                           fmt::format("diorama {} (scene format {})", DIORAMA_VERSION, kSceneVersion));
  add_render(program, invocation);
  add_comparisons(program, invocation);
  add_inspections(program, invocation);
  Command(program, invocation, "schema", run_schema, "Print the scene file's JSON Schema",
          {"diorama schema > scene.schema.json"});
  Command(program, invocation, "devices", run_devices, "List this CPU's instruction sets and the EGL devices",
          {"diorama devices"});
  program.footer(
      "Exit codes: 0 done, 1 images differ, 2 wrong command line, 3 bad input,\n"
      "4 backend unavailable, 5 output could not be written, 70 a fault in Diorama.\n\n"
      "Examples:\n"
      "  diorama render model.glb\n"
      "  diorama render model.glb --turntable 120 -o spin.mp4\n"
      "  diorama test scenes --references references\n"
      "  diorama render --help");
  try {
    program.parse(count, arguments);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    program.exit(request, text);
    print_result(std::string(trim(text.str())) + "\n");
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw Error(Fault::usage, {}, usage_problem(program, error));
  }
  invocation.options.json |= invocation.options.json_errors;
  refuse_contradictions(invocation.options);
  invocation.options.output.hash = invocation.options.json;
  return invocation;
}

}  // namespace diorama::cli
