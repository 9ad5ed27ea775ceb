#include "batch/pipeline.h"

#include <tbb/collaborative_call_once.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>

#include "assets/asset_cache.h"
#include "prepare/build_frame.h"

namespace diorama {
namespace {

// An input whose images are in the pipeline. The first of them to need its files loads them.
struct OpenInput {
  explicit OpenInput(const Input& planned) : input(planned) {}

  const Input& input;
  tbb::collaborative_once_flag loading;
  std::shared_ptr<const PreparedScene> prepared;
  Diagnostics warnings;
  std::optional<Error> load_error;
  double load_ms = 0;
  size_t blank_images = 0;
  std::atomic<bool> failed = false;
};

// One image on its way. Slots are used in turn, and keep their pixel memory.
struct Slot {
  std::shared_ptr<OpenInput> source;
  std::optional<ImageKey> key;  // none in a slot that stands for the whole input
  int64_t index = 0;
  bool opens_input = false;
  std::optional<Frame> frame;
  double render_ms = 0;
  bool is_blank = false;
  Image image;
  RadianceImage radiance, albedo;
  AovImage aovs;
  std::optional<RenderedImage> rendered;
  std::function<void()> finish;
  std::optional<Error> error;
};

// One image for each thread and one more keeps every thread busy, unless they are too large.
size_t slot_count(const Job& job, const Passes& passes) {
  constexpr int64_t kBudgetBytes = int64_t{1} << 30;
  constexpr int kEncoderBytes = 8;  // a pixel, beside the image itself
  int64_t pixels = 1;
  for (const Input& input : job.inputs) {
    for (const SceneView& view : *input.views) {
      const glm::ivec2 size = image_size(input.scene, view);
      pixels = std::max(pixels, int64_t{size.x} * size.y);
    }
  }
  // A pass is held about twice over while it is encoded, and radiance once more.
  const int64_t bytes = sizeof(Rgba8) + kEncoderBytes + (passes.aovs ? 2 * sizeof(AovSample) : 0) +
                        ((passes.radiance ? 3 : 0) + (passes.albedo ? 2 : 0)) * sizeof(glm::vec4);
  const int threads = tbb::this_task_arena::max_concurrency();
  return std::clamp<int64_t>(kBudgetBytes / (pixels * bytes), 1, threads == 1 ? 1 : threads + 1);
}

// Drawing very many lines or points takes longer than encoding them, so more images would only take memory.
size_t slots_worth_having(const StrokeLoad& load) {
  constexpr int64_t kStrokesUnderWay = 1 << 23;
  constexpr int64_t kStages = 3;  // one is prepared, one drawn and one encoded
  constexpr int64_t kQuadBytesUnderWay = int64_t{1} << 28;
  return std::min(std::max(kStrokesUnderWay / (load.count + 1), kStages),
                  std::max<int64_t>(kQuadBytesUnderWay / (load.bytes + 1), 1));
}

bool is_blank(const Slot& slot, const Summary& summary) {
  if (!slot.frame || summary.triangles + summary.lines + summary.points == 0) return false;
  if (slot.image.pixels.empty())
    return std::ranges::all_of(slot.radiance.pixels, [](const glm::vec4& pixel) { return pixel.w == 0; });
  for (int y = 0; y < slot.image.height; ++y) {
    const Rgba8 plain = slot.frame->features.gradient ? slot.image.at(0, y) : slot.frame->background;
    if (!std::ranges::all_of(slot.image.row(y), [plain](Rgba8 pixel) { return pixel == plain; }))
      return false;
  }
  return true;
}

class JobPipeline {
 public:
  JobPipeline(const Job& job, FileAccess& files, Renderer& renderer, Sink& sink, JobObserver& observer)
      : job_(job),
        passes_(sink.passes()),
        assets_(files, passes_.parts ? AssetCache::Parts::always : AssetCache::Parts::on_request),
        renderer_(renderer),
        sink_(sink),
        observer_(observer),
        most_slots_(slot_count(job, passes_)),
        wanted_slots_(most_slots_),
        earlier_images_(job.earlier_images) {}

  void run() {
    while (next_input_ < job_.inputs.size()) {
      slots_ = std::vector<Slot>(wanted_slots_);
      run_with_these_slots();
    }
  }

 private:
  // Until the job ends or an input wants another number of them.
  void run_with_these_slots() {
    using Mode = tbb::filter_mode;
    const auto start = [this](tbb::flow_control& flow) {
      Slot* slot = wanted_slots_ == slots_.size() ? next_image() : nullptr;
      if (!slot) flow.stop();
      if (slot && slot->opens_input && has_slots_to_itself(slot->source->input))
        attempt(*slot, [&] { load_once(*slot->source); });
      return slot;
    };
    const auto step = [this](Mode mode, void (JobPipeline::*work)(Slot&)) {
      return tbb::make_filter<Slot*, Slot*>(mode, [this, work](Slot* slot) {
        attempt(*slot, [&] { (this->*work)(*slot); });
        return slot;
      });
    };
    tbb::parallel_pipeline(
        slots_.size(),
        tbb::make_filter<void, Slot*>(Mode::serial_in_order, start) &
            step(Mode::parallel, &JobPipeline::prepare) &
            step(Mode::serial_out_of_order, &JobPipeline::render) &
            step(Mode::parallel, &JobPipeline::hand_over) &
            tbb::make_filter<Slot*, void>(Mode::serial_in_order, [this](Slot* slot) { finish(*slot); }));
  }

  // Such an input is loaded before its second image starts, as no other's loading is held up by that.
  bool has_slots_to_itself(const Input& input) const {
    return job_.own_images(input).count >= std::ssize(slots_) || &input == &job_.inputs.back();
  }

  // Isolation keeps a thread that waits inside one image's work from starting on another's, and
  // so from waiting for a lock that it holds itself. Errors wait in the slot for their turn.
  template <class Work>
  void attempt(Slot& slot, const Work& work) {
    if (slot.error || slot.source->failed) return;
    tbb::this_task_arena::isolate([&] {
      try {
        work();
      } catch (...) {
        slot.error = current_error(slot.source->input.argument);
      }
    });
  }

  // An input that could not be read gets one slot too, so that it is reported in its place.
  Slot* next_image() {
    for (; next_input_ < job_.inputs.size(); ++next_input_) {
      const Input& input = job_.inputs[next_input_];
      if (input.error && !open_) return &fill_slot(input, std::nullopt, 0);
      const ImageRange images = job_.own_images(input);
      const auto has_failed = [&] { return input.error || (open_ && open_->failed); };
      while (next_image_ < images.count && !has_failed()) {
        const ImageKey key = input.image(images[next_image_]);
        const int64_t index = earlier_images_ + next_image_++;
        if (sink_.wants(input, key, index)) return &fill_slot(input, key, index);
      }
      if (!std::exchange(has_offered_scene_, true) && !has_failed() &&
          sink_.wants_scene(input, images.count > 0, open_ != nullptr))
        return &fill_slot(input, std::nullopt, 0);
      earlier_images_ += images.count;
      next_image_ = 0;
      has_offered_scene_ = false;
      open_.reset();
    }
    return nullptr;
  }

  // Images finish in order and no more are under way than there are slots, so the next is free.
  Slot& fill_slot(const Input& input, const std::optional<ImageKey>& key, int64_t index) {
    Slot& slot = slots_[started_++ % slots_.size()];
    slot.opens_input = !open_;
    if (!open_) open_ = std::make_shared<OpenInput>(input);
    slot.source = open_;
    slot.key = key;
    slot.index = index;
    return slot;
  }

  void load(OpenInput& source) {
    const Stopwatch watch;
    try {
      source.prepared = prepare_input(job_, source.input, assets_, source.warnings, renderer_.most_maps());
      const std::lock_guard lock(latest_prepared_mutex_);
      latest_prepared_ = source.prepared;
      const bool is_alone =
          job_.own_images(source.input).count <= 1;  // its slot is also a thread's to load in
      wanted_slots_ =
          is_alone ? most_slots_ : std::min(most_slots_, slots_worth_having(source.prepared->stroke_load));
    } catch (...) {
      source.load_error = current_error(source.input.argument);
    }
    source.load_ms = watch.milliseconds();
  }

  void load_once(OpenInput& source) {
    tbb::collaborative_call_once(source.loading, [&] { load(source); });
  }

  void prepare(Slot& slot) {
    OpenInput& source = *slot.source;
    load_once(source);
    if (source.load_error) throw Error(*source.load_error);
    if (!slot.key) return;
    const Stopwatch watch;
    slot.frame = build_frame(*source.prepared, slot.key->frame, source.input.view(*slot.key));
    slot.render_ms = watch.milliseconds();
  }

  void render(Slot& slot) {
    if (!slot.frame) return;
    const Stopwatch watch;
    if (passes_.colors) renderer_.render(*slot.frame, slot.image);
    if (passes_.radiance) renderer_.render_radiance(*slot.frame, slot.radiance);
    if (passes_.aovs) renderer_.render_aovs(*slot.frame, slot.aovs);
    if (passes_.albedo) renderer_.render_albedo(*slot.frame, slot.albedo);
    slot.render_ms += watch.milliseconds();
  }

  void warn_of_blank(const Input& input, Diagnostics& warnings) const {
    warn(warnings, {input.scene.source},
         std::string(input.views->size() > 1 ? "every view" : "the image") +
             " shows only the background: every surface is culled, transparent, too small to see or of the "
             "background's colour");
    job_.judge(warnings);
  }

  void hand_over(Slot& slot) {
    OpenInput& source = *slot.source;
    const Input& input = source.input;
    if (!slot.key || !slot.frame) {
      slot.finish = sink_.take_scene(input, *source.prepared);
      return;
    }
    // A frame of a sequence may well be empty, and so may one view of many. A lone image has the warnings to
    // itself.
    slot.is_blank =
        !input.is_sequence() && source.warnings.empty() && is_blank(slot, source.prepared->summary);
    if (slot.is_blank && input.views->size() == 1) warn_of_blank(input, source.warnings);
    slot.finish = sink_.take(slot.rendered.emplace(RenderedImage{
        input, *source.prepared, source.warnings, *slot.key, slot.index, *slot.frame, slot.image,
        slot.radiance, slot.aovs, slot.albedo, slot.opens_input ? source.load_ms : 0, slot.render_ms}));
  }

  void count_blank_view(OpenInput& source) {
    const size_t views = source.input.views->size();
    if (views == 1 || ++source.blank_images < views) return;
    Diagnostics warnings;
    warn_of_blank(source.input, warnings);
    observer_.warned(warnings);
  }

  void finish(Slot& slot) {
    OpenInput& source = *slot.source;
    if (slot.opens_input) observer_.warned(source.warnings);
    attempt(slot, slot.finish);
    if (std::exchange(slot.is_blank, false)) attempt(slot, [&] { count_blank_view(source); });
    if (slot.error && !source.failed) {
      const Fault fault = slot.error->fault();
      if (fault == Fault::backend || fault == Fault::output) throw Error(*slot.error);
      source.failed = true;
      observer_.failed(source.input, *slot.error);
    }
    slot.finish = nullptr;
    slot.error.reset();
    slot.rendered.reset();
    slot.frame.reset();
    slot.source.reset();
  }

  const Job& job_;
  Passes passes_;
  AssetCache assets_;
  Renderer& renderer_;
  Sink& sink_;
  JobObserver& observer_;
  const size_t most_slots_;
  std::atomic<size_t> wanted_slots_;
  std::vector<Slot> slots_;

  size_t next_input_ = 0;
  int64_t next_image_ = 0;
  bool has_offered_scene_ = false;
  int64_t earlier_images_;
  size_t started_ = 0;
  std::shared_ptr<OpenInput> open_;

  // Kept until the next input has loaded, so that it finds the files that the two share.
  std::shared_ptr<const PreparedScene> latest_prepared_;
  std::mutex latest_prepared_mutex_;
};

}  // namespace

void run_pipeline(const Job& job, FileAccess& files, Renderer& renderer, Sink& sink, JobObserver& observer) {
  JobPipeline(job, files, renderer, sink, observer).run();
}

}  // namespace diorama
