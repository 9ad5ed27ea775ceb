#include "batch/pipeline.h"

#include <tbb/collaborative_call_once.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <mutex>

#include "assets/asset_cache.h"
#include "prepare/build_frame.h"
#include "prepare/dropped_maps.h"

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
  std::atomic<bool> failed = false;
};

// One image on its way. Slots are used in turn, and keep their pixel memory.
struct Slot {
  std::shared_ptr<OpenInput> source;
  int number = 0;
  int64_t index = 0;
  bool opens_input = false;
  std::optional<Frame> frame;
  double render_ms = 0;
  Image image;
  AovImage aovs;
  std::optional<RenderedImage> rendered;
  std::function<void()> finish;
  std::optional<Error> error;
};

// One image for each thread and one more keeps every thread busy, unless they are too large.
size_t slot_count(const Job& job, const Sink& sink) {
  constexpr int64_t kBudgetBytes = int64_t{1} << 30;
  constexpr int kEncoderBytes = 8;  // a pixel, beside the image itself
  int64_t pixels = 1;
  for (const Input& input : job.inputs) {
    pixels = std::max(pixels, int64_t{input.scene.output.width} * input.scene.output.height);
  }
  const int64_t bytes = sizeof(Rgba8) + kEncoderBytes + (sink.needs_aovs() ? 2 * sizeof(AovSample) : 0);
  const int threads = tbb::this_task_arena::max_concurrency();
  return std::clamp<int64_t>(kBudgetBytes / (pixels * bytes), 1, threads == 1 ? 1 : threads + 1);
}

bool is_blank(const Slot& slot, const Summary& summary) {
  if (!slot.frame || summary.triangles + summary.lines + summary.points == 0) return false;
  return std::ranges::all_of(slot.image.pixels,
                             [plain = slot.frame->background](Rgba8 pixel) { return pixel == plain; });
}

class JobPipeline {
 public:
  JobPipeline(const Job& job, FileAccess& files, Renderer& renderer, Sink& sink, JobObserver& observer)
      : job_(job),
        assets_(files),
        renderer_(renderer),
        sink_(sink),
        observer_(observer),
        slots_(slot_count(job, sink)) {}

  void run() {
    using Mode = tbb::filter_mode;
    const auto start = [this](tbb::flow_control& flow) {
      Slot* slot = next_image();
      if (!slot) flow.stop();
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

 private:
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
      if (input.error && !open_) return &fill_slot(input, 0, 0);
      const FrameRange frames = job_.own_frames(input);
      while (next_frame_ < frames.count() && !(open_ && open_->failed)) {
        const int position = next_frame_++;
        const int64_t index = earlier_images_ + position;
        if (sink_.wants(input, frames[position], index)) return &fill_slot(input, frames[position], index);
      }
      earlier_images_ += frames.count();
      next_frame_ = 0;
      open_.reset();
    }
    return nullptr;
  }

  // Images finish in order and no more are under way than there are slots, so the next is free.
  Slot& fill_slot(const Input& input, int number, int64_t index) {
    Slot& slot = slots_[started_++ % slots_.size()];
    slot.opens_input = !open_;
    if (!open_) open_ = std::make_shared<OpenInput>(input);
    slot.source = open_;
    slot.number = number;
    slot.index = index;
    return slot;
  }

  void load(OpenInput& source) {
    const Stopwatch watch;
    try {
      source.prepared = prepare_input(job_, source.input, assets_, source.warnings);
      warn_of_dropped_maps(*source.prepared, renderer_.most_maps(), source.warnings);
      job_.judge(source.warnings);
      const std::lock_guard lock(latest_prepared_mutex_);
      latest_prepared_ = source.prepared;
    } catch (...) {
      source.load_error = current_error(source.input.argument);
    }
    source.load_ms = watch.milliseconds();
  }

  void prepare(Slot& slot) {
    OpenInput& source = *slot.source;
    tbb::collaborative_call_once(source.loading, [&] { load(source); });
    if (source.load_error) throw Error(*source.load_error);
    const Stopwatch watch;
    slot.frame = build_frame(*source.prepared, slot.number);
    slot.render_ms = watch.milliseconds();
  }

  void render(Slot& slot) {
    if (!slot.frame) return;
    const Stopwatch watch;
    renderer_.render(*slot.frame, slot.image);
    if (sink_.needs_aovs()) renderer_.render_aovs(*slot.frame, slot.aovs);
    slot.render_ms += watch.milliseconds();
  }

  void hand_over(Slot& slot) {
    OpenInput& source = *slot.source;
    // A frame of a sequence may well be empty. A still's one slot has the warnings to itself.
    if (!source.input.is_sequence() && source.warnings.empty() && is_blank(slot, source.prepared->summary)) {
      warn(source.warnings, {source.input.scene.source},
           "the image shows only the background: every surface is culled, transparent, too small to see or "
           "of the background's colour");
      job_.judge(source.warnings);
    }
    slot.finish = sink_.take(slot.rendered.emplace(
        RenderedImage{source.input, *source.prepared, source.warnings, slot.number, slot.index, slot.image,
                      slot.aovs, slot.opens_input ? source.load_ms : 0, slot.render_ms}));
  }

  void finish(Slot& slot) {
    OpenInput& source = *slot.source;
    if (slot.opens_input) observer_.warned(source.warnings);
    attempt(slot, slot.finish);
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
  AssetCache assets_;
  Renderer& renderer_;
  Sink& sink_;
  JobObserver& observer_;
  std::vector<Slot> slots_;

  size_t next_input_ = 0;
  int next_frame_ = 0;
  int64_t earlier_images_ = 0;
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
