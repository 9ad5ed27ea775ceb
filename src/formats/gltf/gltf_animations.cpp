#include "formats/gltf/gltf_animations.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>

#include "base/math.h"
#include "base/numbers.h"
#include "base/text.h"
#include "base/vectors.h"
#include "formats/gltf/gltf_accessors.h"

namespace diorama {
namespace {

enum class Owner { node, light, camera };

// A property that can be played. A channel's `path` is the end of a node's pointer.
struct Playable {
  Owner owner;
  std::string_view path;
  Animated property;
  int components;
  double unit = 1;
};

constexpr std::array<std::string_view, 3> kOwnerPointers{"/nodes/", "/extensions/KHR_lights_punctual/lights/",
                                                         "/cameras/"};

constexpr std::array<Playable, 15> kPlayable{{
    {Owner::node, "translation", Animated::translation, 3},
    {Owner::node, "rotation", Animated::rotation, 4},
    {Owner::node, "scale", Animated::scale, 3},
    {Owner::node, "weights", Animated::weights, 1},
    {Owner::light, "color", Animated::light_color, 3},
    {Owner::light, "intensity", Animated::light_intensity, 1, 1 / math::kPi},
    {Owner::light, "range", Animated::light_range, 1},
    {Owner::light, "spot/innerConeAngle", Animated::light_inner_angle, 1, kDegreesARadian},
    {Owner::light, "spot/outerConeAngle", Animated::light_outer_angle, 1, kDegreesARadian},
    {Owner::camera, "perspective/yfov", Animated::camera_fov, 1, kDegreesARadian},
    {Owner::camera, "perspective/znear", Animated::camera_near, 1},
    {Owner::camera, "perspective/zfar", Animated::camera_far, 1},
    {Owner::camera, "orthographic/ymag", Animated::camera_height, 1, 2},
    {Owner::camera, "orthographic/znear", Animated::camera_near, 1},
    {Owner::camera, "orthographic/zfar", Animated::camera_far, 1},
}};

struct Target {
  const Playable* playable = nullptr;  // null if we cannot play it
  int index = 0;                       // among the file's nodes, lights or cameras
};

Target find_target(Owner owner, int index, std::string_view path) {
  const auto* found = std::ranges::find_if(
      kPlayable, [&](const Playable& playable) { return playable.owner == owner && playable.path == path; });
  return {found == kPlayable.end() ? nullptr : found, index};
}

Target follow_pointer(std::string_view pointer) {
  for (size_t owner = 0; owner < kOwnerPointers.size(); ++owner) {
    if (!pointer.starts_with(kOwnerPointers[owner])) continue;
    const std::string_view rest = pointer.substr(kOwnerPointers[owner].size());
    const size_t slash = rest.find('/');
    const std::optional<int> index = parse_whole(rest.substr(0, slash), 0, INT_MAX);
    if (index && slash != rest.npos)
      return find_target(static_cast<Owner>(owner), *index, rest.substr(slash + 1));
  }
  return {};
}

Interpolation interpolation_of(const GltfAnimation::Sampler& sampler) {
  if (sampler.interpolation == "STEP") return Interpolation::step;
  return sampler.interpolation == "CUBICSPLINE" ? Interpolation::cubic_spline : Interpolation::linear;
}

// The time of an input accessor's last key, or 0 if it cannot be read.
double last_time(const GltfDocument& document, int input) {
  try {
    const size_t count = accessor_at(document, input, "").count;
    const float last = count == 0 ? 0 : read_vectors(document, input, {count - 1, 1}, 1, 1, "")[0].x;
    return std::isfinite(last) ? last : 0;
  } catch (const Error&) {
    return 0;  // it is reported if the clip is played
  }
}

class ClipReader {
 public:
  ClipReader(const GltfDocument& document, const GltfNodes& nodes, std::span<const RigNode> rig_nodes,
             std::span<const ModelLight> lights)
      : document_(document), nodes_(nodes), rig_nodes_(rig_nodes), lights_(lights) {}

  RigClip read(size_t index) {
    const GltfAnimation& animation = document_.animations[index];
    RigClip clip{.where = document_.at(fmt::format("animations.{}", index)), .problems = animation.problems};
    if (std::ranges::count(clip.problems, Severity::error, &Diagnostic::severity) > 0) return clip;
    left_out_ = 0;
    try {
      for (size_t channel = 0; channel < animation.channels.size(); ++channel)
        add_channel(animation, channel, clip);
    } catch (const Error& error) {
      clip.problems.insert(clip.problems.end(), error.diagnostics().begin(), error.diagnostics().end());
    }
    if (left_out_ > kMostWarnings) {
      warn(clip.problems, clip.where,
           fmt::format("playing it without {} more of its channels", left_out_ - kMostWarnings));
    }
    return clip;
  }

 private:
  using Numbers = std::shared_ptr<const std::vector<float>>;

  static constexpr size_t kMostWarnings = 10;

  void add_channel(const GltfAnimation& animation, size_t index, RigClip& clip) {
    const GltfAnimation::Channel& stated = animation.channels[index];
    const std::string key = fmt::format("{}.channels.{}", clip.where.key, index);
    const auto leave_out = [&](const std::string& cause) {
      if (++left_out_ <= kMostWarnings)
        warn(clip.problems, document_.at(key), cause + "; playing the clip without it");
    };
    const bool has_pointer = !stated.pointer.empty();
    if (!has_pointer && stated.node < 0) return;  // as the specification asks
    const Target target =
        has_pointer ? follow_pointer(stated.pointer) : find_target(Owner::node, stated.node, stated.path);
    if (!target.playable) {
      return leave_out(fmt::format("animating {} is not supported",
                                   in_quotes(has_pointer ? stated.pointer : stated.path)));
    }
    const Playable& playable = *target.playable;
    const std::vector<size_t> moved = in_model(playable.owner, target.index, key + ".target");
    const size_t width =
        playable.property == Animated::weights ? rig_nodes_[moved[0]].weights.size() : playable.components;
    if (width == 0) return leave_out(fmt::format("node {} has no morph targets", target.index));

    const KeyframeCurve curve =
        read_curve(document_.item(animation.samplers, stated.sampler, "sampler", key), playable, width,
                   fmt::format("{}.samplers.{}", clip.where.key, stated.sampler));
    for (const size_t one : moved) clip.channels.push_back({playable.property, one, curve, playable.unit});
  }

  // The places in the model's lists of one of the file's things. A light has one for each node that holds it.
  std::vector<size_t> in_model(Owner owner, int index, const std::string& key) const {
    if (owner == Owner::node)
      return {static_cast<size_t>(document_.item(nodes_.numbers, index, "node", key))};
    if (owner == Owner::camera) {
      document_.item(document_.json.cameras, index, "camera", key);
      return {static_cast<size_t>(index)};
    }
    document_.item(document_.json.lights, index, "light", key);
    std::vector<size_t> places;
    for (size_t place = 0; place < lights_.size(); ++place) {
      if (light_on(document_, nodes_.order[lights_[place].node]) == index) places.push_back(place);
    }
    return places;
  }

  KeyframeCurve read_curve(const GltfAnimation::Sampler& sampler, const Playable& playable, size_t width,
                           const std::string& key) {
    KeyframeCurve curve{.times = read_times(sampler.input, key + ".input"),
                        .values = read_numbers(sampler.output, playable.components, key + ".output"),
                        .width = width,
                        .interpolation = interpolation_of(sampler),
                        .is_rotation = playable.property == Animated::rotation};
    const size_t found = curve.values->size() / playable.components;
    const size_t items_a_key =
        width / playable.components * (curve.interpolation == Interpolation::cubic_spline ? 3 : 1);
    if (found != curve.times->size() * items_a_key) {
      document_.fail(key + ".output", fmt::format("accessor {} has {} items, and {} keys need {} each",
                                                  sampler.output, found, curve.times->size(), items_a_key));
    }
    return curve;
  }

  // Equal times are let through: exporters write them for a jump.
  Numbers read_times(int accessor, const std::string& key) {
    Numbers& known = times_[accessor];
    if (known) return known;
    const Numbers times = read_numbers(accessor, 1, key);
    if (times->empty()) document_.fail(key, fmt::format("accessor {} has no keys", accessor));
    if (const auto fall = std::ranges::is_sorted_until(*times); fall != times->end()) {
      document_.fail(key, fmt::format("times must rise, but key {} is at {} s and the one before it at {} s",
                                      fall - times->begin(), fall[0], fall[-1]));
    }
    return known = times;
  }

  Numbers read_numbers(int accessor, int components, const std::string& key) {
    Numbers& known = numbers_[{accessor, components}];
    if (known) return known;
    const Buffer<glm::vec4> items = read_vectors(
        document_, accessor, {0, accessor_at(document_, accessor, key).count}, components, components, key);
    std::vector<float> numbers;
    numbers.reserve(items.size() * components);
    for (size_t item = 0; item < items.size(); ++item) {
      if (!is_finite(items[item]))
        document_.fail(key, fmt::format("item {} of accessor {} is NaN or infinite", item, accessor));
      for (int k = 0; k < components; ++k) numbers.push_back(items[item][k]);
    }
    return known = std::make_shared<const std::vector<float>>(std::move(numbers));
  }

  const GltfDocument& document_;
  const GltfNodes& nodes_;
  std::span<const RigNode> rig_nodes_;
  std::span<const ModelLight> lights_;
  std::map<int, Numbers> times_;
  std::map<std::pair<int, int>, Numbers> numbers_;  // by accessor and number of components
  size_t left_out_ = 0;                             // channels of the current clip
};

}  // namespace

std::vector<ModelClip> list_clips(const GltfDocument& document) {
  std::vector<ModelClip> clips;
  std::map<int, double> last_times;  // by accessor
  for (const GltfAnimation& animation : document.animations) {
    ModelClip& clip = clips.emplace_back(ModelClip{.name = animation.name});
    for (const GltfAnimation::Channel& channel : animation.channels) {
      if (channel.sampler < 0 || channel.sampler >= std::ssize(animation.samplers)) continue;
      const auto [last, is_new] = last_times.try_emplace(animation.samplers[channel.sampler].input);
      if (is_new) last->second = last_time(document, last->first);
      clip.duration = std::max(clip.duration, last->second);
    }
  }
  return clips;
}

std::vector<RigClip> read_rig_clips(const GltfDocument& document, const GltfNodes& nodes,
                                    std::span<const RigNode> rig_nodes, std::span<const ModelLight> lights) {
  ClipReader reader(document, nodes, rig_nodes, lights);
  std::vector<RigClip> clips(document.animations.size());
  for (size_t index = 0; index < clips.size(); ++index) clips[index] = reader.read(index);
  return clips;
}

}  // namespace diorama
