#include "scene/json/track_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "base/contract.h"
#include "scene/animation.h"
#include "scene/json/track_target.h"

namespace diorama {
namespace {

// Besides those next to a keyframe, an object is checked at up to this many frames.
constexpr int kMostFramesBetween = 1024;

// An object that the path of a track goes through.
struct TrackedObject {
  std::map<std::string_view, size_t> keys{};  // each that a path takes, with the first such track
  std::vector<size_t> tracks{};               // those that set its own numbers
  std::function<void(Written&)> rules{};
};

class TrackChecker : private Written {
 public:
  TrackChecker(Scene& scene, const TrackText& text, Diagnostics& problems)
      : scene_(scene), tracks_(scene.animation.value().tracks), text_(text), problems_(problems) {
    DIORAMA_ASSERT(text.places.size() == tracks_.size());
    for (const Diagnostic& problem : problems) reported_.insert(problem.where.key);
  }

  void check() {
    TrackTargets finder(scene_, [this](const std::string& path, const KeyTable& table, const Key& key) {
      pass_through(path, table, key);
    });
    for (const Track& track : tracks_) {
      object_ = nullptr;
      Numbers target = finder.find(track.path, true).numbers.value();
      if (object_) object_->tracks.push_back(targets_.size());
      targets_.push_back(std::move(target));
    }
    warn_of_overwritten_tracks();
    for (auto& [path, object] : objects_) {
      path_ = path;
      object_ = &object;
      if (object.rules) check_frames();
    }
  }

 private:
  void pass_through(const std::string& path, const KeyTable& table, const Key& key) {
    const size_t track = targets_.size();
    path_ = path;
    object_ = &objects_[path];
    object_->rules = table.finish;
    if (!object_->keys.emplace(key.name, track).second) return;
    for (const Key& other : table.keys) {
      if (other.rules.required && !is_written(other.name)) {
        add(Severity::error, track, other.name,
            fmt::format("the scene must give {} first, with its {}", path, json_quoted(other.name)));
      } else if (has(other.name) && has_word(other.rules.excludes, key.name)) {
        add(Severity::warning, track, key.name,
            fmt::format("{} contradicts the scene's {}", json_quoted(key.name), json_quoted(other.name)));
      }
    }
  }

  // A later track on one number of a vector refines an earlier one on all of it, but not the reverse.
  void warn_of_overwritten_tracks() {
    std::map<std::string_view, size_t> later;
    for (size_t track = tracks_.size(); track-- > 0;) {
      const std::string_view path = tracks_[track].path;
      auto other = later.find(path);
      if (other == later.end()) other = later.find(path.substr(0, path.rfind('.')));
      if (other != later.end()) {
        warn(problems_, text_.places[track],
             fmt::format("has no effect, because track {} sets the same value; join their keys",
                         other->second));
      }
      later.emplace(path, track);
    }
  }

  std::set<int> frames_to_check() const {
    const double last = frame_count(scene_) - 1;
    std::set<int> frames;
    for (const size_t track : object_->tracks) {
      for (const Keyframe& key : *tracks_[track].keys) {
        const double frame = std::clamp(key.frame, 0.0, last);
        frames.insert({static_cast<int>(std::floor(frame)), static_cast<int>(std::ceil(frame))});
        frames.insert(std::max(static_cast<int>(std::ceil(frame)) - 1, 0));  // where a step still holds
      }
    }
    // One value alone has its extremes at its keys. Two that are eased differently may cross between them.
    if (object_->tracks.size() < 2) return frames;
    const int first = *frames.begin();
    const int end = *frames.rbegin();
    const int step = (end - first) / kMostFramesBetween + 1;
    for (int frame = first; frame < end; frame += step) frames.insert(frame);
    return frames;
  }

  void check_frames() {
    for (const int frame : frames_to_check()) {
      frame_ = frame;
      for (const size_t track : object_->tracks) apply_track(tracks_[track], frame, targets_[track]);
      object_->rules(*this);
    }
  }

  void add(Severity severity, size_t track, std::string_view key, std::string message) {
    if (reported_.insert(fmt::format("{}.{}", path_, key)).second)
      problems_.push_back({severity, text_.places[track], std::move(message)});
  }

  bool is_written(std::string_view key) const {
    const auto object = text_.objects.find(path_);
    return object != text_.objects.end() && find_member(*object->second, key);
  }

  bool has(std::string_view key) const override { return object_->keys.contains(key) || is_written(key); }
  Location where() const override { return {}; }
  bool is_tracked() const override { return true; }

  void report(Severity severity, std::string_view key, std::string message) override {
    const auto own = object_->keys.find(key);
    add(severity, own != object_->keys.end() ? own->second : object_->tracks.front(), key,
        fmt::format("at frame {}, {}.{}: {}", frame_, path_, key, message));
  }

  Scene& scene_;
  const std::vector<Track>& tracks_;
  const TrackText& text_;
  Diagnostics& problems_;
  std::set<std::string> reported_;  // key paths
  std::vector<Numbers> targets_;    // of each track
  std::map<std::string, TrackedObject> objects_;

  // What is being looked at.
  std::string path_;
  TrackedObject* object_ = nullptr;
  int frame_ = 0;
};

}  // namespace

void check_tracks(Scene scene, const TrackText& text, Diagnostics& problems) {
  TrackChecker(scene, text, problems).check();
}

}  // namespace diorama
