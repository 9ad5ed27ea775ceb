#include "prepare/coincident_faces.h"

#include <algorithm>
#include <bit>
#include <set>

#include "geometry/twin_faces.h"
#include "prepare/contacts.h"

namespace diorama {
namespace {

constexpr size_t kTwinProbes = 512;      // in the whole scene, as are
constexpr size_t kContactProbes = 8192;  // these
constexpr size_t kMostProbesOnDraw = 256;
constexpr size_t kLeastProbesOnSolid = 48;  // enough for every face of a box
constexpr int kMostLayers = 8;
constexpr size_t kInnerDecalBudget = 65536;  // triangles in a scene whose meshes are searched

BlendMode mode_of(const Draw& draw) { return draw.material->blend_mode; }
bool is_two_sided(const Draw& draw) { return draw.culled == Winding::none; }

// Twins

// Equal for draws whose meshes share a space and a front.
auto placement_of(const Draw& draw) {
  const glm::dmat4& m = draw.transform;
  return std::pair(std::bit_cast<std::array<double, 16>>(glm::dmat4(m[3], m[0], m[1], m[2])), draw.back);
}

// The draws that show their fronts, grouped by placement. Each group has a draw that shows its back too.
std::vector<std::vector<uint32_t>> groups_in_one_space(const Draws& draws) {
  std::vector<uint32_t> order;
  for (uint32_t index = 0; index < draws.size(); ++index) {
    const Draw& draw = draws[index];
    if (draw.mode == DrawMode::solid && draw.culled != opposite(draw.back)) order.push_back(index);
  }
  const auto placement = [&](uint32_t index) { return placement_of(draws[index]); };
  const auto shows_back = [&](uint32_t index) { return is_two_sided(draws[index]); };
  if (std::ranges::none_of(order, shows_back)) return {};
  std::ranges::stable_sort(order, {}, placement);
  std::vector<std::vector<uint32_t>> groups;
  for (auto first = order.begin(), end = first; first != order.end(); first = end) {
    end = std::find_if(first, order.end(),
                       [&](uint32_t index) { return placement(index) != placement(*first); });
    if (std::any_of(first, end, shows_back)) groups.emplace_back(first, end);
  }
  return groups;
}

std::optional<TwinSplit> split_by(const Mesh& mesh, const std::vector<bool>& has_twin) {
  const size_t count = std::count(has_twin.begin(), has_twin.end(), true);
  if (count == 0) return std::nullopt;
  if (count == has_twin.size()) return TwinSplit{};
  const auto twinned = std::make_shared<Buffer<uint32_t>>();
  const auto single = std::make_shared<Buffer<uint32_t>>();
  for (size_t corner = 0; corner < mesh.indices.size(); ++corner)
    (has_twin[corner / 3] ? twinned : single)->push_back(mesh.indices[corner]);
  return TwinSplit{twinned, single};
}

// Instances of the same meshes are searched once.
class TwinSearch {
 public:
  using Meshes = std::vector<TwinCandidate>;
  using Splits = std::map<TwinCandidate, TwinSplit>;

  explicit TwinSearch(const Draws& draws) : draws_(draws) {}

  TwinCandidate candidate(uint32_t draw) const {
    return {draws_[draw].mesh.get(), mode_of(draws_[draw]) == BlendMode::opaque};
  }

  const Splits& add(std::span<const uint32_t> group) {
    Meshes meshes;
    for (const uint32_t draw : group) meshes.push_back(candidate(draw));
    std::ranges::sort(meshes);
    meshes.erase(std::unique(meshes.begin(), meshes.end()), meshes.end());
    return splits_[std::move(meshes)];
  }

  // Fills what `add` returned.
  void run() {
    size_t total = 0;
    for (const auto& [meshes, splits] : splits_) {
      for (const TwinCandidate& one : meshes) total += one.mesh->primitive_count();
    }
    for (auto& [meshes, splits] : splits_) {
      const std::vector<std::vector<bool>> has_twin = find_twin_faces(meshes, total / kTwinProbes);
      for (size_t index = 0; index < has_twin.size(); ++index) {
        if (auto split = split_by(*meshes[index].mesh, has_twin[index])) splits[meshes[index]] = *split;
      }
    }
  }

 private:
  const Draws& draws_;
  std::map<Meshes, Splits> splits_;
};

void add_twins(const Draws& draws, CoincidentFaces& found) {
  const std::vector<std::vector<uint32_t>> groups = groups_in_one_space(draws);
  TwinSearch search(draws);
  std::vector<const TwinSearch::Splits*> results;
  results.reserve(groups.size());
  for (const std::vector<uint32_t>& group : groups) results.push_back(&search.add(group));
  search.run();
  for (size_t group = 0; group < groups.size(); ++group) {
    if (results[group]->empty()) continue;
    const auto among = std::make_shared<std::vector<uint32_t>>();
    for (const uint32_t draw : groups[group]) {
      const auto split = results[group]->find(search.candidate(draw));
      if (split == results[group]->end()) continue;
      among->push_back(draw);
      found.twins[draw] = {split->second, among};
    }
  }
}

// Decals and stacks

// Whether a few of its normals are within a quarter turn of the first, as no solid's are.
bool is_sheet(const Mesh& mesh) {
  constexpr size_t kSteps = 8;
  for (size_t step = 1; step < kSteps; ++step) {
    const Vertex& vertex = mesh.vertices[step * mesh.vertices.size() / kSteps];
    if (glm::dot(vertex.normal, mesh.vertices.front().normal) <= 0) return false;
  }
  return true;
}

std::vector<Probe> probes_of(const Draws& draws) {
  std::vector<Probe> probes;
  const size_t count = std::clamp<size_t>(kContactProbes / draws.size(), 1, kMostProbesOnDraw);
  for (uint32_t index = 0; index < draws.size(); ++index) {
    const Draw& draw = draws[index];
    const bool may_lie_on_others =
        mode_of(draw) != BlendMode::opaque || count >= kLeastProbesOnSolid || is_sheet(*draw.mesh);
    if (draw.mode == DrawMode::solid && may_lie_on_others) add_probes(draws, index, count, probes);
  }
  return probes;
}

bool is_smaller(const Draw& a, const Draw& b) {
  const auto size = [](const Draw& draw) {
    return glm::length(glm::dmat3(draw.transform) * draw.support_bounds->bounds().size());
  };
  return size(a) < 0.99 * size(b);
}

// It makes no difference which of the two shows.
bool look_alike(const Draw& a, const Draw& b) {
  return *a.material == *b.material && !a.material->features.maps && !a.material->features.vertex_colors;
}

class OverlayFinder {
 public:
  OverlayFinder(const Draws& draws, CoincidentFaces& found)
      : draws_(draws), found_(found), probes_(probes_of(draws)) {}

  void run() {
    for (const Contact& contact : find_contacts(draws_, probes_, OwnProbes::if_blended)) sort_out(contact);
    lift_opaque_draws();
    assign_layers();
  }

 private:
  // One draw lies on another.
  struct Cover {
    uint32_t upper;
    uint32_t lower;
    bool is_hidden_from_behind;

    auto operator<=>(const Cover&) const = default;
  };

  // What an opaque or masked draw's probes met of its own kind.
  struct Support {
    std::set<uint32_t> touching{}, covering{};  // probes: all with a contact, and those on a lower draw
    std::set<Cover> covers{};
  };

  // Of two that face one way. The clearer lies on top, unless the other is a smaller one that is added later.
  // Of two of a kind the smaller does, or else the earlier, as in any tie of depth.
  bool is_upper(uint32_t a, uint32_t b) const {
    const Draw& one = draws_[a];
    const Draw& other = draws_[b];
    if (mode_of(one) == mode_of(other)) return is_smaller(one, other) || (!is_smaller(other, one) && a < b);
    return mode_of(one) < mode_of(other) ? a > b && is_smaller(one, other) : !is_upper(b, a);
  }

  Cover cover(uint32_t upper, uint32_t lower) const {
    return {upper, lower,
            mode_of(draws_[upper]) != mode_of(draws_[lower]) || is_smaller(draws_[upper], draws_[lower])};
  }

  void sort_out(const Contact& contact) {
    const uint32_t a = probes_[contact.probe].draw;
    const uint32_t b = contact.draw;
    const Draw& probed = draws_[a];
    const Draw& met = draws_[b];
    const auto shows_back = [&](uint32_t draw) {
      return is_two_sided(draws_[draw]) && !found_.twins.contains(draw);
    };
    const bool show_opposite_sides = !is_two_sided(probed) && !is_two_sided(met) &&
                                     (probed.culled == probed.back) != (met.culled == met.back);
    const bool are_seen_together =
        contact.faces_same_way ? !show_opposite_sides : shows_back(a) || shows_back(b);
    if (!are_seen_together) return;

    if (mode_of(probed) == BlendMode::blended && mode_of(met) == BlendMode::blended) {
      found_.overlays[a].is_stacked = found_.overlays[b].is_stacked = true;
    } else if (mode_of(probed) == mode_of(met)) {
      if (look_alike(probed, met)) return;
      Support& support = supports_[a];
      support.touching.insert(contact.probe);
      if (contact.faces_same_way && !is_upper(a, b)) return;
      support.covers.insert(contact.faces_same_way ? cover(a, b) : Cover{a, b, true});
      if (contact.faces_same_way) support.covering.insert(contact.probe);
    } else if (contact.faces_same_way) {
      covers_.insert(is_upper(a, b) ? cover(a, b) : cover(b, a));
    } else if (mode_of(probed) > mode_of(met) && !is_smaller(met, probed)) {
      covers_.insert({a, b, false});  // a glass on a table
    }
  }

  // Solids that only stand on each other, or side by side on a floor, have hidden faces in contact and need
  // no help.
  void lift_opaque_draws() {
    constexpr double kDownward = -0.99;
    std::vector<size_t> probe_counts(draws_.size());
    for (const Probe& probe : probes_) ++probe_counts[probe.draw];
    const auto is_in_sight = [&](uint32_t probe) { return probes_[probe].front.y > kDownward; };
    for (const auto& [draw, support] : supports_) {
      const size_t share = mode_of(draws_[draw]) == BlendMode::opaque ? (probe_counts[draw] + 1) / 2 : 1;
      if (std::ranges::any_of(support.covering, is_in_sight) || support.covering.size() >= share ||
          support.touching.size() == probe_counts[draw]) {
        covers_.insert(support.covers.begin(), support.covers.end());
      }
    }
  }

  // Each draw is a layer above the highest that it lies on. Two that lie back to back both rise.
  void assign_layers() {
    std::vector<int> layers(draws_.size());
    for (int round = 0; round < kMostLayers; ++round) {
      for (const Cover& one : covers_) {
        const bool is_mutual = covers_.contains({one.lower, one.upper, true});
        layers[one.upper] = std::clamp(is_mutual ? 1 : layers[one.lower] + 1, layers[one.upper], kMostLayers);
      }
    }
    for (const Cover& one : covers_) {
      CoincidentFaces::Overlay& overlay = found_.overlays[one.upper];
      overlay.front_bias = layers[one.upper];
      if (overlay.back_bias <= 0)
        overlay.back_bias = one.is_hidden_from_behind ? -overlay.front_bias : overlay.front_bias;
    }
  }

  const Draws& draws_;
  CoincidentFaces& found_;
  std::vector<Probe> probes_;
  std::map<uint32_t, Support> supports_;
  std::set<Cover> covers_;
};

// Only a map or vertex colours can tell a mesh's islands apart.
void add_inner_decals(const Draws& draws, CoincidentFaces& found) {
  std::map<const Mesh*, MeshLayers> known;
  size_t budget = kInnerDecalBudget;
  for (uint32_t index = 0; index < draws.size(); ++index) {
    const Draw& draw = draws[index];
    const bool is_patterned = draw.material->features.maps || draw.material->features.vertex_colors;
    if (!is_patterned || draw.mode != DrawMode::solid || mode_of(draw) == BlendMode::blended ||
        found.twins.contains(index))
      continue;
    const auto [entry, is_new] = known.try_emplace(draw.mesh.get());
    if (is_new && draw.mesh->primitive_count() <= budget) {
      budget -= draw.mesh->primitive_count();
      entry->second = find_inner_decals(draw);
    }
    if (!entry->second.empty()) found.overlays[index].layers = entry->second;
  }
}

// Adds all but the top layer of a draw, and leaves it as that.
void split_off_lower_layers(const CoincidentFaces::Overlay& overlay, Draw& draw, Draws& separated) {
  draw.is_stacked = overlay.is_stacked;
  for (int layer = 0; layer < std::max<int>(static_cast<int>(overlay.layers.size()), 1); ++layer) {
    if (layer > 0) separated.push_back(draw);
    const int front = overlay.front_bias + layer;
    const int back = overlay.back_bias - layer;
    draw.depth_bias = draw.back == Winding::clockwise ? DepthBias{back, front} : DepthBias{front, back};
    if (!overlay.layers.empty()) draw.subset = overlay.layers[layer];
  }
}

}  // namespace

CoincidentFaces find_coincident_faces(const Draws& draws) {
  CoincidentFaces found;
  add_twins(draws, found);
  if (draws.size() > 1 || (draws.size() == 1 && draws[0].material->is_partly_opaque))
    OverlayFinder(draws, found).run();
  add_inner_decals(draws, found);
  return found;
}

std::shared_ptr<const Draws> separate_coincident_faces(std::shared_ptr<const Draws> shared,
                                                       const CoincidentFaces& found) {
  if (found.empty()) return shared;
  const Draws& draws = *shared;
  std::map<const std::vector<uint32_t>*, bool> still_together;
  const auto is_together = [&](const std::vector<uint32_t>& group) {
    const auto [known, is_new] = still_together.try_emplace(&group);
    const auto follows = [&](uint32_t draw) {
      return draws[draw].transform == draws[group.front()].transform;
    };
    if (is_new) known->second = std::ranges::all_of(group, follows);
    return known->second;
  };
  Draws separated;
  separated.reserve(draws.size());
  for (uint32_t index = 0; index < draws.size(); ++index) {
    Draw draw = draws[index];
    if (const auto overlay = found.overlays.find(index); overlay != found.overlays.end())
      split_off_lower_layers(overlay->second, draw, separated);
    const auto twins = found.twins.find(index);
    if (twins != found.twins.end() && is_two_sided(draw) && is_together(*twins->second.among)) {
      draw.subset = twins->second.split.single;
      if (draw.subset) separated.push_back(draw);
      draw.subset = twins->second.split.twinned;
      draw.culled = draw.back;
    }
    separated.push_back(std::move(draw));
  }
  return std::make_shared<const Draws>(std::move(separated));
}

}  // namespace diorama
