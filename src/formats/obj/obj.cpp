#include "formats/obj/obj.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.h"
#include "base/tokenizer.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "formats/obj/continued_lines.h"
#include "formats/obj/mtl.h"
#include "formats/obj/obj_runs.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;
using Kind = ObjStatement::Kind;

// Gives geometry the materials that `mtllib` and `usemtl` name.
class MaterialBinder {
 public:
  MaterialBinder(const TextFile& file, LoadContext& context)
      : file_(file), context_(context), library_(context) {}

  std::vector<Material> bind(ObjGeometry& geometry) {
    read_libraries(geometry.statements);
    const std::vector<ObjRun> runs = find_runs(geometry);
    bool has_colors = false;
    for (RawMesh& raw : geometry.meshes) {
      raw.materials = expand_runs(runs, raw, 0);
      has_colors |= !raw.colors.values.empty();
    }
    std::vector<Material> materials = library_.make_materials(used_, plain_material(has_colors));
    // ZBrush writes its polypaint beside a texture of the same colours, which must not count twice.
    const auto has_texture = [](const Material& material) { return material.has_map(kBaseColorMap); };
    if (geometry.has_polypaint && std::ranges::any_of(materials, has_texture)) {
      for (RawMesh& raw : geometry.meshes) raw.colors = {};
      for (size_t i = 0; i < materials.size(); ++i) {
        if (!used_[i]) materials[i] = plain_material(false);
      }
    }
    return materials;
  }

 private:
  bool try_library(std::string_view name, const Location& where) {
    const std::optional<fs::path> path =
        context_.files.find(fs::path(file_.name).parent_path(), name, where, context_.warnings);
    if (path) library_.read(*path, where);
    return path.has_value();
  }

  // The argument is one name, which may hold spaces, or else several, with spaces quoted or escaped.
  void read_library_line(std::string_view names) {
    const Location where = lines_.locate(names.data());
    if (try_library(on_one_line(names), where)) return;
    const bool several = count_words(names) > 1;
    bool found_any = false;
    std::vector<std::string> missing;
    for (Tokenizer words(names); several && !words.empty() && words.rest()[0] != '#';) {
      std::string name(words.take_quoted_word());
      while (name.ends_with('\\') && !words.empty())
        name.replace(name.size() - 1, 1, " ").append(words.word());
      if (try_library(name, where)) {
        found_any = true;
      } else {
        missing.push_back(name);
      }
    }
    if (!found_any) missing = {std::string(names)};
    for (const std::string& name : missing) {
      warn(context_.warnings, where, fmt::format("the material library {} was not found", in_quotes(name)));
      library_missing_ = true;
    }
  }

  void read_libraries(const std::vector<ObjStatement>& statements) {
    std::set<std::string_view> seen;
    for (const ObjStatement& statement : statements) {
      if (statement.kind == Kind::library && !statement.argument.empty() &&
          seen.insert(statement.argument).second) {
        read_library_line(statement.argument);
      }
    }
    // Renaming a model and its library together leaves the old name inside.
    const bool wants_materials = std::ranges::count(statements, Kind::material, &ObjStatement::kind) > 0;
    if (library_.size() > 0 || !wants_materials) return;
    const std::string namesake = fs::path(file_.name).stem().string() + ".mtl";
    Diagnostics ignored;
    if (const auto path = context_.files.find(fs::path(file_.name).parent_path(), namesake, {}, ignored)) {
      warn(context_.warnings, {file_.name},
           fmt::format("taking the materials from {}", in_quotes(path->string())));
      library_.read(*path, {file_.name});
    }
  }

  // The model's number for a library's material, or for the plain one.
  uint32_t use(std::optional<size_t> entry) {
    const auto [known, is_new] = numbers_.emplace(entry, used_.size());
    if (is_new) used_.push_back(entry);
    return known->second;
  }

  std::optional<size_t> look_up(std::string_view name) {
    const std::optional<size_t> entry = library_.find(on_one_line(name));
    const bool means_none = name.empty() || name == "(null)" || name == "None" || name == "default";
    if (!entry && !means_none && !library_missing_ && unknown_.insert(name).second) {
      warn(context_.warnings, lines_.locate(name.data()),
           fmt::format("no material library defines {}; using a plain material", in_quotes(name)));
    }
    return entry;
  }

  std::vector<ObjRun> find_runs(const ObjGeometry& geometry) {
    const auto first = std::ranges::find(geometry.statements, Kind::material, &ObjStatement::kind);
    std::vector<ObjRun> runs;
    if (first == geometry.statements.end()) {
      use(library_.size() == 1 ? std::optional<size_t>(0) : std::nullopt);
    } else if (first->primitives_before != std::array<size_t, 3>{}) {
      use(std::nullopt);
    }
    for (const ObjStatement& statement : geometry.statements) {
      if (statement.kind == Kind::material)
        runs.push_back({statement.primitives_before, use(look_up(statement.argument))});
    }
    return runs;
  }

  const TextFile& file_;
  LineCounter lines_{file_};
  LoadContext& context_;
  MtlLibrary library_;
  bool library_missing_ = false;
  std::set<std::string_view> unknown_;
  std::map<std::optional<size_t>, uint32_t> numbers_;
  std::vector<std::optional<size_t>> used_;
};

Model read_obj(const fs::path& file, Bytes bytes, LoadContext& context) {
  bytes = decode_text(std::move(bytes));
  const TextFile text{file.string(), view(bytes)};
  // Compilers name their output .obj too. A zero alone proves nothing: exporters leave them in names.
  if (text.text.substr(0, 1024).find('\0') != std::string_view::npos &&
      text.text.find("\nv ") == std::string_view::npos) {
    fail_input({text.name}, "it holds binary data, so it is not a Wavefront OBJ model");
  }
  join_continued_lines(bytes, "v vt vn f usemtl mtllib");

  ObjGeometry geometry = parse_obj_geometry(text, glm::dvec3(0), context.with_parts);
  const std::optional<glm::dvec3> origin = far_origin(
      *std::ranges::max_element(geometry.meshes, {}, [](const RawMesh& raw) { return raw.corners.size(); }));
  if (origin) {
    geometry = {};
    geometry = parse_obj_geometry(text, *origin, context.with_parts);
  }
  std::ranges::move(geometry.warnings, std::back_inserter(context.warnings));

  Model model;
  model.materials = MaterialBinder(text, context).bind(geometry);
  assign_smoothing_groups(geometry.meshes[0], geometry.statements);
  const std::vector<PartKey> keys =
      context.with_parts ? assign_nodes(geometry, model.nodes) : std::vector<PartKey>();
  bytes = Bytes();
  for (RawMesh& raw : geometry.meshes) {
    decode_colors(raw.colors.values, color_range(raw.colors.values), context.raw_colors);
    add_parts(model, std::move(raw), origin.value_or(glm::dvec3(0)), {text.name}, context.warnings, keys);
  }
  return model;
}

bool looks_like_obj(const FileSample& sample) {
  if (sample.head.find('\0') != std::string_view::npos) return false;
  for (std::string_view text = sample.head; !text.empty();) {
    Tokenizer words(take_line(text));
    if (words.take_word("v") && words.number() && words.number() && words.number()) return true;
  }
  return false;
}

}  // namespace

Format obj_format() { return {"obj", "OBJ", {".obj"}, looks_like_obj, read_obj}; }

}  // namespace diorama
