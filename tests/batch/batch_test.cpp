#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <map>

#include "batch/output/aov_images.h"
#include "batch/output/output_file.h"
#include "batch/output/path_claims.h"
#include "batch/pipeline.h"
#include "batch/regression/comparison.h"
#include "support/files.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

// Inputs of the given names and lengths; 0 is a still.
Job job_of(std::initializer_list<std::pair<const char*, int>> inputs) {
  Job job;
  for (const auto& [name, length] : inputs) {
    Input& input = job.inputs.emplace_back(Input{{name, name}});
    if (length > 0) input.scene.animation = Animation{.frames = length};
    input.frames = {0, input.length() - 1};
    input.position = std::ssize(job.inputs) - 1;
  }
  return job;
}

TEST(Pattern, FillsPlaceholders) {
  const Job job = job_of({{"a{frame}", 20000}, {"still", 0}});
  const auto path = [&](const char* text, int frame) {
    return Pattern(text, "-o").path(job.inputs[0], {0, frame});
  };
  EXPECT_EQ(path("x/{name}_{frame}.png", 7), "x/a{frame}_0007.png");
  EXPECT_EQ(path("{frame}-{frame:2}-{frame:6}", 12345), "12345-12345-012345");
  EXPECT_EQ(path("{{{frame:0}}}", 3), "{3}");
  EXPECT_EQ(Pattern::in_folder("{x}", ".png").path(job.inputs[0], {0, 3}), "{x}/a{frame}_0003.png");
  EXPECT_EQ(Pattern::in_folder("", ".jpg").path(job.inputs[1], {}), "still.jpg");
  for (const char* wrong :
       {"{", "{}", "{frames}", "{frame:}", "{frame:-1}", "{frame:21}", "{frame:4", "{name:2}"}) {
    EXPECT_THROW(Pattern(wrong, "-o"), Error) << wrong;
  }
}

TEST(Pattern, ANameNeverLeadsOutOfItsFolder) {
  const Job job = job_of({{"..", 0}, {".", 0}});
  const auto path = [&](const char* text, int input) {
    return Pattern(text, "-o").path(job.inputs[input], {});
  };
  EXPECT_EQ(path("../out/{name}/img.png", 0), "../out/__/img.png");
  EXPECT_EQ(path("./out/{name}/img.png", 1), "./out/_/img.png");
  EXPECT_EQ(path("out/.{name}/{name}{name}/img.png", 1), "out/._/__/img.png");
  EXPECT_EQ(path("out/{name}.png", 0), "out/...png");
}

TEST(Pattern, NoFolderExtensionOrViewLeadsOutOfItsFolder) {
  const auto path = [](const char* text, const char* dir, const char* view = "v") {
    Input input{{.name = "a", .dir = dir}};
    input.views = std::make_shared<const std::vector<SceneView>>(1, SceneView{view});
    return Pattern(text, "-o").path(input, {});
  };
  EXPECT_EQ(path("out/{dir}/{name}.png", "x/y"), "out/x/y/a.png");
  EXPECT_EQ(path("out/{dir}/{name}.png", ""), "out/a.png");
  EXPECT_EQ(path("/out/{dir}/{name}.png", "./x/."), "/out/x/a.png");
  EXPECT_EQ(path("{dir}/{name}.png", ""), "a.png");
  EXPECT_EQ(path("{dir}//{ext}/{name}.png", ""), "a.png");
  EXPECT_EQ(path("{dir}/{name}.png", "/etc/x"), "etc/x/a.png");
  EXPECT_EQ(path("out/{dir}/{name}.png", "../../x"), "out/__/__/x/a.png");
  EXPECT_EQ(path("out/.{ext}./{name}.png", ""), "out/.._/a.png");
  EXPECT_EQ(path("out/{view}/{name}.png", "", ".."), "out/__/a.png");
  EXPECT_EQ(path("out/{view}.png", "", "../b"), "out/.._b.png");
}

TEST(Pattern, RefusesExactlyTheSharedPaths) {
  const auto is_refused = [](const Job& job, const std::vector<Pattern>& patterns) {
    std::vector<FileSeries> series;
    series.reserve(patterns.size());
    for (const Pattern& pattern : patterns) series.push_back({pattern});
    try {
      refuse_shared_paths(job, series);
    } catch (const Error& error) {
      return error.fault() == Fault::usage;
    }
    return false;
  };
  const Pattern usual = Pattern::in_folder("", ".png");
  EXPECT_TRUE(is_refused(job_of({{"a", 2}}), {{"a.png", "-o"}}));
  EXPECT_TRUE(is_refused(job_of({{"a", 0}, {"a", 0}}), {usual}));
  EXPECT_TRUE(is_refused(job_of({{"a", 5}, {"a_0004", 0}}), {usual}));
  EXPECT_FALSE(is_refused(job_of({{"a", 5}, {"a_0005", 0}}), {usual}));
  EXPECT_TRUE(is_refused(job_of({{"a", 11}, {"a1", 1}}), {{"{name}{frame:1}", "-o"}}));
  EXPECT_FALSE(is_refused(job_of({{"a", 10}, {"a1", 10}}), {{"{name}{frame:1}", "-o"}}));
  EXPECT_TRUE(is_refused(job_of({{"a", 0}}), {usual, {"./b/../a.png", "--ids"}}));
}

// For each input and frame, the shard that draws it.
using ShardMap = std::map<std::pair<int64_t, int>, int>;

ShardMap shards_of(Job job, int count) {
  ShardMap shards;
  for (int index = 0; index < count; ++index) {
    job.shard = {index, count};
    for (const Input& input : job.inputs) {
      const ImageRange images = job.own_images(input);
      for (int i = 0; i < images.count; ++i)
        EXPECT_TRUE(shards.emplace(std::pair(input.position, input.image(images[i]).frame), index).second);
    }
  }
  return shards;
}

TEST(Job, ShardsTakeEveryNthImageOfInputsOfOneLength) {
  for (const int count : {1, 2, 3, 7, 20}) {
    int image = 0;
    for (const auto& entry : shards_of(job_of({{"a", 5}, {"b", 5}, {"c", 5}}), count))
      EXPECT_EQ(entry.second, image++ % count);
    EXPECT_EQ(image, 15);
  }
}

TEST(Job, AnUnreadableInputMovesNoOtherImage) {
  for (const int count : {1, 2, 3, 7, 20}) {
    Job job = job_of({{"a", 5}, {"b", 0}, {"c", 8}});
    ShardMap whole = shards_of(job, count);
    EXPECT_EQ(whole.size(), 14U);
    std::erase_if(whole, [](const auto& entry) { return entry.first.first == 0; });
    job.inputs[0].frames = {};
    EXPECT_EQ(shards_of(job, count), whole);
  }
}

TEST(OutputFile, AppearsOnlyOnCommitAndLeavesNothingElse) {
  const test::TempDir dir;
  const fs::path path = dir.write("image.png", "old");
  OutputFile(path).write("abandoned");
  OutputFile file(path);
  file.write("new");
  EXPECT_EQ(test::read_bytes(path), "old");
  file.commit();
  EXPECT_EQ(test::read_bytes(path), "new");
  EXPECT_EQ(std::distance(fs::directory_iterator(dir.path()), {}), 1);
}

TEST(OutputFile, WritesThroughASymbolicLink) {
  const test::TempDir dir;
  fs::create_symlink("real/image.png", dir / "link.png");
  write_file(dir / "link.png", "pixels");
  EXPECT_TRUE(fs::is_symlink(dir / "link.png"));
  EXPECT_EQ(test::read_bytes(dir / "real/image.png"), "pixels");
}

TEST(Passes, IdColoursAreDistinct) {
  std::vector<bool> seen(1 << 24);
  int repeats = 0;
  for (uint32_t id = 0; id <= 1'000'001; ++id) {
    const Rgba8 color = id_color(id);
    auto bit = seen[color.r << 16 | color.g << 8 | color.b];
    repeats += bit ? 1 : 0;
    bit = true;
  }
  EXPECT_EQ(repeats, 0);
  EXPECT_EQ(id_color(0), (Rgba8{0, 0, 0, 255}));
}

TEST(Comparison, AllowsExactlyTheStatedPixels) {
  const Image expected(100, 100, {0, 0, 0, 255});
  Image actual = expected;
  std::fill_n(actual.pixels.begin(), 29, Rgba8{1, 0, 0, 255});
  for (const auto& [text, passes] :
       {std::pair("29", true), {"28", false}, {"0.29 %", true}, {"0.29%", true}, {"0.289%", false}}) {
    EXPECT_EQ(compare("", expected, actual, {.max_pixels = parse_pixel_allowance(text)}).failed(), !passes)
        << text;
  }
  EXPECT_TRUE(compare("", expected, Image(100, 99, {}), {255, parse_pixel_allowance("100%")}).failed());
  for (const char* wrong : {"", "%", "-1", "1.5", "101%", "nan%", "inf", "3px"}) {
    EXPECT_FALSE(parse_pixel_allowance(wrong)) << wrong;
  }
}

TEST(Faults, OnlyAnErrorOrLackOfMemoryIsBlamedOnTheInput) {
  const auto fault_of = [](const auto& thrown) {
    try {
      throw thrown;
    } catch (...) {
      return current_error("a.obj").fault();
    }
  };
  EXPECT_EQ(fault_of(Error(Fault::input, {}, "bad")), Fault::input);
  EXPECT_EQ(fault_of(std::bad_alloc()), Fault::input);
  EXPECT_EQ(fault_of(std::out_of_range("map::at")), Fault::internal);
}

// Stands in for a backend, a sink and an observer, and notes what the pipeline does.
struct Recorder : Renderer, Sink, JobObserver {
  std::string device() const override { return "none"; }
  void render(const Frame& /*frame*/, Image& image) override {
    ++uses_of_images[&image];
    const int ahead = ++rendered - finished;
    most_ahead = std::max(most_ahead, ahead);
  }
  void render_radiance(const Frame& /*frame*/, RadianceImage& /*radiance*/) override {}
  void render_aovs(const Frame& /*frame*/, AovImage& /*aovs*/) override {}
  std::function<void()> take(const RenderedImage& rendered) override {
    if (rendered.input.name == "fails" && rendered.key.frame >= 2) throw Error(fault, {}, "no");
    return [this, &rendered] {
      events.push_back(rendered.input.name + std::to_string(rendered.key.frame));
      ++finished;
    };
  }
  void warned(const Diagnostics& /*warnings*/) override {}
  void failed(const Input& input, const Error& /*error*/) override { events.push_back(input.name + "!"); }

  void run(const Job& job, int threads) {
    FileAccess files;
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    tbb::task_arena(threads).execute([&] { run_pipeline(job, files, *this, *this, *this); });
  }

  Fault fault = Fault::input;
  std::vector<std::string> events;
  std::atomic<int> rendered = 0, finished = 0;
  int most_ahead = 0;
  std::map<const Image*, int> uses_of_images;
};

TEST(JobPipeline, KeepsOrderAndGoesOnAfterABadInput) {
  Job job = job_of({{"a", 2}, {"unread", 0}, {"fails", 50}, {"b", 0}});
  job.inputs[1].error = Error(Fault::input, {}, "no");
  job.inputs[1].frames = {};
  for (const int threads : {1, 2, 7}) {
    Recorder recorder;
    recorder.run(job, threads);
    EXPECT_EQ(recorder.events,
              (std::vector<std::string>{"a0", "a1", "unread!", "fails0", "fails1", "fails!", "b0"}));
  }
}

TEST(JobPipeline, StopsAtAnOutputError) {
  Recorder recorder;
  recorder.fault = Fault::output;
  EXPECT_THROW(recorder.run(job_of({{"fails", 50}, {"b", 0}}), 3), Error);
  EXPECT_EQ(recorder.events, (std::vector<std::string>{"fails0", "fails1"}));
}

TEST(JobPipeline, HoldsFewImagesAtATime) {
  Recorder recorder;
  recorder.run(job_of({{"long", 2000}}), 3);
  EXPECT_EQ(recorder.finished, 2000);
  EXPECT_LE(recorder.most_ahead, 4);
}

TEST(JobPipeline, HoldsFewerImagesOfMillionsOfLinesWhateverTheThreads) {
  const auto images_used = [](DrawMode mode) {
    Job job = job_of({{"a", 24}});
    job.inputs[0].scene.meshes.assign(1000, {.shape = Shape::sphere, .draw = mode});
    Recorder recorder;
    recorder.run(job, 11);
    EXPECT_EQ(recorder.events.size(), 24);
    EXPECT_EQ(recorder.events.back(), "a23");
    return std::ranges::count_if(recorder.uses_of_images, [](const auto& entry) { return entry.second > 1; });
  };
  EXPECT_EQ(images_used(DrawMode::solid), 12);
  EXPECT_EQ(images_used(DrawMode::wireframe), 3);
}

}  // namespace
}  // namespace diorama
