#include "model/sweep.h"

#include <algorithm>
#include <mutex>
#include <set>

#include "base/parallel.h"

namespace diorama {
namespace {

constexpr double kFarthestPoint = 1e30;  // an envelope is kept in floats
constexpr double kPosesASecond = 60;
constexpr size_t kVertexBudget = size_t{1} << 22;  // beyond it, the steps are up to twice as long,
constexpr double kMostHeavySteps = 720;            // and no more than these
constexpr size_t kVerticesANode = 16;              // what posing a node or a channel costs, in vertices
constexpr size_t kMostTasks = 16;                  // each fills an envelope of its own
constexpr size_t kPosesARoughOne = 8;              // the share of the poses that the grid is laid over

// Rising, from 0 to the end of the longest clip.
std::vector<double> survey_times(const Model& model, std::span<const size_t> clips, size_t affordable) {
  double duration = 0;
  std::set<const std::vector<float>*> lists;
  for (const size_t clip : clips) {
    duration = std::max(duration, model.clips[clip].duration);
    for (const Channel& channel : model.rig->clips[clip].channels) lists.insert(channel.curve.times.get());
  }
  const double least = std::clamp(std::round(duration * kPosesASecond / 2), 16.0, kMostHeavySteps);
  const size_t most = std::max(affordable, static_cast<size_t>(least));
  const auto steps = static_cast<size_t>(std::min<double>(std::round(duration * kPosesASecond), most));
  std::vector<double> times{0};
  for (size_t step = 1; step < steps; ++step) times.push_back(duration * step / steps);
  for (const std::vector<float>* keys : lists) {
    for (const float key : *keys) times.push_back(std::max(key, 0.0F));
  }
  std::ranges::sort(times);
  std::vector<double> kept;
  for (const double time : times) {
    if (kept.empty() || !has_reached(kept.back(), time)) kept.push_back(time);
  }
  if (kept.size() <= 2 * most) return kept;
  times.resize(2 * most);
  for (size_t i = 0; i < times.size(); ++i) times[i] = kept[i * (kept.size() - 1) / (times.size() - 1)];
  return times;
}

// Models hide a part for a while by scaling it to nothing, and may park it far away.
bool hides(const glm::dmat4& transform, const Mesh& mesh) {
  const glm::dmat3 axes(transform);
  const auto is_flat = [&](int axis) {
    return glm::cross(axes[axis], axes[(axis + 1) % 3]) == glm::dvec3(0);
  };
  return mesh.primitive == Primitive::triangles && is_flat(0) && is_flat(1) && is_flat(2);
}

class Sweeper {
 public:
  Sweeper(const Model& model, std::span<const size_t> clips, std::span<const SweptPart> parts)
      : model_(model), clips_(clips) {
    std::vector<bool> moves(model.nodes.size());
    size_t cost = kVerticesANode * model.nodes.size();
    for (const size_t clip : clips) {
      for (const Channel& channel : model.rig->clips[clip].channels) {
        if (channel.property <= Animated::weights) moves[channel.target] = true;
        cost += kVerticesANode;
      }
    }
    for (size_t node = 0; node < moves.size(); ++node) {
      if (const int parent = model.nodes[node].parent; parent != kNoNode && moves[parent]) moves[node] = true;
    }
    for (const SweptPart& one : parts) {
      const bool is_moving = one.part->skin || moves[one.part->node];
      (is_moving ? moving_ : resting_).push_back(one);
      if (is_moving) cost += one.part->mesh->vertices.size();
    }
    times_ = survey_times(model, clips, kVertexBudget / (cost + 1));
  }

  Envelope run() const {
    Bounds rough;
    gather(rough, kPosesARoughOne, [](Bounds& all, const Bounds& some) { all.add(some); });
    Envelope envelope(rough);
    gather(envelope, 1, [](Envelope& all, const Envelope& some) { all.merge(some); });
    return envelope;
  }

 private:
  // Adds the vertices of every `stride`th pose to `all`, which is empty.
  template <class Points, class Merge>
  void gather(Points& all, size_t stride, const Merge& merge) const {
    const Points empty = all;
    const size_t count = block_count(times_.size(), stride);
    std::mutex mutex;
    for_blocks(count, block_count(count, kMostTasks), [&](const Block& block) {
      Points some = empty;
      for (size_t index = block.begin; index < block.end; ++index) {
        const Pose pose = pose_at(times_[index * stride]);
        if (index == 0) add_parts(pose, resting_, some);
        add_parts(pose, moving_, some);
      }
      const std::lock_guard lock(mutex);
      merge(all, some);
    });
  }

  // A clip's last key counts, though its loop shows the first one instead.
  Pose pose_at(double time) const {
    std::vector<ClipTime> times = looped_times(model_, clips_, time);
    for (ClipTime& one : times) {
      if (time <= model_.clips[one.clip].duration) one.time = time;
    }
    return {model_, times};
  }

  template <class Points>
  static void add_parts(const Pose& pose, std::span<const SweptPart> parts, Points& points) {
    for (const auto& [part, deformer] : parts) {
      const glm::dmat4 transform = pose.transform(*part);
      if (hides(transform, *part->mesh)) continue;
      const auto add = [&](const glm::vec3& position) {
        const glm::dvec3 point = transform_point(transform, position);
        if (!(glm::dot(point, point) < kFarthestPoint * kFarthestPoint)) pose.fail_out_of_range();
        points.add(point);
      };
      if (!deformer) {
        for (const Vertex& vertex : part->mesh->vertices) add(vertex.position);
        continue;
      }
      const std::optional<Buffer<glm::vec3>> positions = deformer->positions(pose.deformation(*part));
      if (!positions) pose.fail_out_of_range();
      for (const glm::vec3& position : *positions) add(position);
    }
  }

  const Model& model_;
  std::span<const size_t> clips_;
  std::vector<SweptPart> moving_, resting_;
  std::vector<double> times_;
};

}  // namespace

Envelope sweep(const Model& model, std::span<const size_t> clips, std::span<const SweptPart> parts) {
  return Sweeper(model, clips, parts).run();
}

}  // namespace diorama
