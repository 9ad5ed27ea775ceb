#include "formats/threemf/threemf.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/geometry.h"
#include "base/limits.h"
#include "base/text.h"
#include "formats/archive/zip_archive.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "formats/threemf/palette.h"
#include "formats/threemf/slicer_project.h"
#include "formats/xml/xml_reader.h"
#include "model/rig.h"

namespace diorama {
namespace threemf {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFormatId = "3mf";
constexpr std::string_view kUsualRoot = "3D/3dmodel.model";

// The part that the package's relationships name as its model, as they write it.
std::string root_part(const FileTree& package, const fs::path& file) {
  struct Relationships : XmlHandler {
    void start(const XmlElement& element) override {
      if (element.find("Type").value_or("").ends_with("/3dmodel")) root = element.text("Target");
    }

    std::string root{kUsualRoot};
  } relationships;
  if (const auto name = package.find_folded("_rels/.rels")) read_xml(package, file, *name, relationships);
  return relationships.root;
}

// A mesh object with what a slicer says of it. Placements that are alike in these share their meshes.
struct Variant {
  const Document* document;
  const Object* object;
  const SlicerObject* runs;  // if it gives runs of the triangles to volumes
  uint32_t extruder;

  auto operator<=>(const Variant&) const = default;
};

template <class T, class Value>
void set_corners(Attribute<T>& attribute, size_t triangle, size_t triangles,
                 const std::array<Value, 3>& values) {
  attribute.indices.resize(3 * triangles, kNoIndex);
  for (size_t corner = 0; corner < 3; ++corner) {
    attribute.indices[3 * triangle + corner] = attribute.values.size();
    attribute.values.push_back(values[corner]);
  }
}

// First lists where each mesh goes, which is enough to check the limits. Then builds each once.
class PackageReader {
 public:
  PackageReader(const FileTree& package, const fs::path& file, LoadContext& context)
      : package_(package),
        file_(file),
        context_(context),
        files_(package, file),
        palette_(model_, files_, file, context) {}

  Model read() {
    const Document& root = document(root_part(package_, file_), {file_});
    project_ = read_slicer_project(package_, file_, context_.warnings);
    for (const Reference& item : root.build) {
      const auto settings = project_.objects.find(item.object);
      place(root, item,
            {.world = scaling(glm::dvec3(root.millimetres)),
             .settings = settings == project_.objects.end() ? nullptr : &settings->second});
    }
    std::map<Variant, std::vector<ModelPart>> built;
    for (const Placement& placement : placements_) {
      const auto [entry, is_new] = built.try_emplace(placement.variant);
      if (is_new) entry->second = build(placement.variant);
      add_instance(placement, entry->second);
    }
    return std::move(model_);
  }

 private:
  struct Placement {
    Variant variant;
    glm::dmat4 world;
    int node;
  };

  struct Parent {
    glm::dmat4 world;
    const SlicerObject* settings;  // of the build item
    int node = kNoNode;
    int depth = 0;
    uint32_t extruder = 1;
  };

  const Document& document(const std::string& written, const Location& named_at) {
    const Document*& known = by_written_name_[written];
    if (known != nullptr) return *known;
    Diagnostics ignored;  // the names of parts have no letter case
    const auto found = files_.find(file_, written, named_at, ignored);
    if (!found) fail_input(named_at, fmt::format("the 3MF package has no part {}", in_quotes(written)));
    const std::string name = found->lexically_normal().lexically_relative(file_.lexically_normal());
    const auto [entry, is_new] = documents_.try_emplace(name);
    if (is_new) entry->second = read_document(package_, file_, name, context_.warnings);
    return *(known = &entry->second);
  }

  int add_node(std::string name, int parent) {
    if (model_.nodes.size() == limits::kMeshes)
      fail_input({file_}, fmt::format("the model places more objects than the limit of {}", limits::kMeshes));
    model_.nodes.push_back({std::move(name), parent});
    return static_cast<int>(model_.nodes.size()) - 1;
  }

  bool is_drawn(const SlicerVolume& volume) {
    if (volume.role == SlicerVolume::Role::cut_out && !std::exchange(has_warned_of_cut_outs_, true))
      warn(context_.warnings, {file_}, "the slicer's negative parts are not cut out of the model");
    return volume.role == SlicerVolume::Role::solid;
  }

  void place(const Document& owner, const Reference& reference, Parent parent) {
    if (parent.depth == limits::kNesting) {
      fail_input(reference.where,
                 fmt::format("components form a cycle, or nest past the limit of {}", limits::kNesting));
    }
    const Document& home = reference.part.empty() ? owner : document(reference.part, reference.where);
    const auto found = home.objects.find(reference.object);
    if (found == home.objects.end())
      fail_input(reference.where, fmt::format("there is no object {}", reference.object));
    const Object& object = found->second;
    parent.world *= reference.transform * scaling(glm::dvec3(home.millimetres / owner.millimetres));
    if (!is_drawable(parent.world))
      fail_input(reference.where, "its transform is out of the range of numbers");
    parent.node = add_node(object.name, parent.node);
    if (!apply_settings(reference, parent) || (!object.is_built && parent.depth > 0)) return;

    const bool has_runs = parent.depth == 0 && parent.settings != nullptr;
    if (!object.vertices.empty())
      add_placement({{&home, &object, has_runs ? parent.settings : nullptr, parent.extruder},
                     parent.world,
                     parent.node});
    ++parent.depth;
    for (const Reference& component : object.components) place(home, component, parent);
  }

  // Takes the slicer's name and extruder for an item or its component, and returns whether that is drawn.
  bool apply_settings(const Reference& reference, Parent& placed) {
    const auto apply = [&](const auto& settings) {
      if (!settings.name.empty()) model_.nodes[placed.node].name = settings.name;
      if (settings.extruder > 0) placed.extruder = settings.extruder;
    };
    if (placed.settings == nullptr || placed.depth > 1) return true;
    if (placed.depth == 0) {
      apply(*placed.settings);
      return true;
    }
    const auto volume =
        std::ranges::find(placed.settings->volumes, reference.object, &SlicerVolume::component);
    if (volume == placed.settings->volumes.end()) return true;
    apply(*volume);
    return is_drawn(*volume);
  }

  void add_placement(const Placement& placement) {
    const auto& [document, object, runs, extruder] = placement.variant;
    check_primitive_count(Primitive::triangles, triangles_ += object->corners.size() / 3, {file_});
    check_primitive_count(Primitive::lines, beams_ += object->beam_ends.size() / 2, {file_});
    placements_.push_back(placement);
    extruders_.insert(extruder);
    is_painted_ |= !object->painted_extruders.empty();
    for (size_t i = 0; runs != nullptr && i < runs->volumes.size(); ++i) {
      if (runs->volumes[i].extruder > 0) extruders_.insert(runs->volumes[i].extruder);
    }
  }

  // With one filament, its colour is the printer's of that day, and says nothing of the model.
  int filament(uint32_t extruder) {
    const bool has_several = is_painted_ || extruders_.size() > 1;
    if (!has_several || extruder > project_.filaments.size() || !project_.filaments[extruder - 1])
      return palette_.plain();
    const auto [known, is_new] = filaments_.try_emplace(extruder);
    if (is_new)
      known->second = palette_.solid(fmt::format("filament {}", extruder), *project_.filaments[extruder - 1]);
    return known->second;
  }

  // For each triangle, the index of its volume, or kNoNode. Empty if there are no runs.
  static std::vector<int> volumes_of_triangles(const Variant& variant) {
    std::vector<int> volumes;
    size_t done = 0;
    for (int index = 0; variant.runs != nullptr && index < std::ssize(variant.runs->volumes); ++index) {
      const SlicerVolume& volume = variant.runs->volumes[index];
      if (volume.first_triangle == kNoIndex) continue;
      volumes.resize(variant.object->corners.size() / 3, kNoNode);
      done = std::max<size_t>(done, volume.first_triangle);
      for (; done <= volume.last_triangle && done < volumes.size(); ++done) volumes[done] = index;
    }
    return volumes;
  }

  // Gives `raw` the triangles that are drawn, with all their attributes. Returns what its materials stand
  // for.
  std::vector<PartKey> add_triangles(const Variant& variant, RawMesh& raw) {
    const Object& object = *variant.object;
    const std::vector<int> volumes = volumes_of_triangles(variant);
    const bool has_own = object.properties.group != kNoIndex;
    const bool is_uniform = object.triangle_properties.empty() && object.painted_extruders.empty();
    if (is_uniform && volumes.empty() && !has_own) {
      raw.corners = object.corners;
      return {{filament(variant.extruder)}};
    }
    std::vector<PartKey> keys;
    std::map<PartKey, uint32_t> numbers;
    for (size_t i = 0; i < object.corners.size() / 3; ++i) {
      const int volume = volumes.empty() ? kNoNode : volumes[i];
      if (volume != kNoNode && !is_drawn(variant.runs->volumes[volume])) continue;
      uint32_t extruder = i < object.painted_extruders.size() ? object.painted_extruders[i] : 0;
      if (extruder == 0 && volume != kNoNode) extruder = variant.runs->volumes[volume].extruder;
      const bool overrides =
          i < object.triangle_properties.size() && object.triangle_properties[i].group != kNoIndex;
      const Appearance look =
          overrides || has_own
              ? palette_.appearance(*variant.document,
                                    overrides ? object.triangle_properties[i] : object.properties, is_uniform)
              : Appearance{filament(extruder > 0 ? extruder : variant.extruder)};
      if (look.colors)
        set_corners(raw.colors, raw.primitive_count(), object.corners.size() / 3, *look.colors);
      if (look.uvs) set_corners(raw.uvs, raw.primitive_count(), object.corners.size() / 3, *look.uvs);
      raw.corners.insert(raw.corners.end(), &object.corners[3 * i], &object.corners[3 * i] + 3);
      const auto [number, is_new] = numbers.try_emplace({look.material, volume}, keys.size());
      if (is_new) keys.push_back(number->first);
      raw.materials.push_back(number->second);
    }
    raw.for_each_index_list([&](Buffer<uint32_t>& list) { list.resize(raw.corners.size()); });
    decode_colors(raw.colors.values, glm::vec4(1), context_.raw_colors);
    return keys;
  }

  // The parts' nodes are indices of volumes.
  std::vector<ModelPart> build(const Variant& variant) {
    const Object& object = *variant.object;
    Model pieces;
    const auto add = [&](RawMesh raw, std::span<const PartKey> keys) {
      const glm::dvec3 origin = set_centered_positions(raw, object.vertices);
      add_parts(pieces, std::move(raw), origin, object.where, context_.warnings, keys);
    };
    RawMesh raw;
    const std::vector<PartKey> keys = add_triangles(variant, raw);
    add(std::move(raw), keys);
    if (!object.beam_ends.empty()) {
      raw = {};
      raw.primitive = Primitive::lines;
      raw.corners = object.beam_ends;
      add(std::move(raw), std::array{PartKey{filament(variant.extruder)}});
    }
    return std::move(pieces.parts);
  }

  void add_instance(const Placement& placement, const std::vector<ModelPart>& parts) {
    if (model_.parts.size() + parts.size() > limits::kMeshes)
      fail_input({file_}, fmt::format("the model places more meshes than the limit of {}", limits::kMeshes));
    for (ModelPart part : parts) {
      part.transform = placement.world * part.transform;
      if (!is_drawable(part.transform))
        fail_input(placement.variant.object->where, "it lies out of the range of numbers");
      part.node = part.node == kNoNode
                      ? placement.node
                      : add_node(placement.variant.runs->volumes[part.node].name, placement.node);
      model_.parts.push_back(std::move(part));
    }
  }

  const FileTree& package_;
  const fs::path& file_;
  LoadContext& context_;
  FileAccess files_;
  Model model_{.format = std::string(kFormatId), .up = UpAxis::z};
  Palette palette_;
  SlicerProject project_;
  std::map<std::string, Document> documents_;
  std::map<std::string, const Document*> by_written_name_;
  std::vector<Placement> placements_;
  uint64_t triangles_ = 0, beams_ = 0;
  std::set<uint32_t> extruders_;  // in use
  std::map<uint32_t, int> filaments_;
  bool is_painted_ = false, has_warned_of_cut_outs_ = false;
};

}  // namespace
}  // namespace threemf

Format threemf_format() {
  return {.id = threemf::kFormatId,
          .title = "3MF",
          .extensions = {".3mf"},
          .recognises = [](const FileSample& /*sample*/) { return false; },
          .read =
              [](const std::filesystem::path& file, Bytes bytes, LoadContext& context) {
                return read_3mf_package(ZipArchive(file, std::move(bytes)), file, context);
              }};
}

bool is_3mf_package(const FileTree& package) {
  const auto is_document = [](const std::string& name) { return to_lower(name).ends_with(".model"); };
  return package.find_folded(threemf::kUsualRoot) ||
         (package.find_folded("_rels/.rels") && std::ranges::any_of(package.names(), is_document));
}

Model read_3mf_package(const FileTree& package, const std::filesystem::path& file, LoadContext& context) {
  return threemf::PackageReader(package, file, context).read();
}

}  // namespace diorama
