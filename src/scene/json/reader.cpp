#include "scene/json/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_set>
#include <utility>

#include "base/text.h"
#include "model/udim.h"
#include "scene/json/document.h"
#include "scene/json/keys.h"
#include "scene/json/looks.h"
#include "scene/json/overrides.h"
#include "scene/json/paths.h"
#include "scene/json/rules.h"
#include "scene/json/track_checks.h"
#include "scene/json/track_target.h"
#include "scene/json/values.h"

namespace diorama {
namespace {

using Kind = JsonValue::Kind;

// Suggestions among many names are slow, so only the first errors get them.
constexpr size_t kErrorsWithSuggestions = 50;

bool is_text(const JsonValue& value) { return value.kind == Kind::string || value.kind == Kind::number; }

// Whether `value` is written the way that `field` takes it. Its contents may still be wrong.
bool has_shape_of(const JsonValue& value, const Field& field) {
  if (const auto* numbers = std::get_if<Numbers>(&field)) {
    const bool is_hex = numbers->form == Form::color && trim(value.text).starts_with('#');
    return is_hex || as_number(value) || (value.kind == Kind::list && number_count(numbers->form) > 1);
  }
  if (const auto* choice = std::get_if<Choice>(&field)) return as_choice(value, *choice).has_value();
  if (const auto* list = std::get_if<List>(&field)) {
    return value.kind == (list->written_as_object ? Kind::object : Kind::list);
  }
  if (const auto* either = std::get_if<Either>(&field)) {
    return std::any_of(either->options.begin(), either->options.end(),
                       [&](const Field& option) { return has_shape_of(value, option); });
  }
  if (std::holds_alternative<Flag>(field)) return as_flag(value).has_value();
  if (std::holds_alternative<Object>(field)) return value.kind == Kind::object;
  if (std::holds_alternative<Keyframes>(field)) return value.kind == Kind::list && !value.items.empty();
  if (const auto* text = std::get_if<Text>(&field); text && !text->takes_numbers)
    return value.kind == Kind::string;
  return is_text(value);
}

// Fills a Scene from its JSON tree, as its key tables direct, and goes on after each problem.
class SceneReader {
 public:
  SceneReader(Scene& scene, std::filesystem::path folder, FileAccess& files, Diagnostics& problems)
      : scene_(scene), folder_(std::move(folder)), files_(files), problems_(problems) {}

  void read_root(const JsonValue& root) {
    const JsonValue* version = find_member(root, "version");
    if (version && as_number(*version) > kSceneVersion) {
      // A later format's keys would only add noise.
      const Step step(*this, "version");
      return error(version->place, fmt::format("this scene is version {}, but this Diorama reads version {}; "
                                               "it needs a newer release",
                                               version->text, kSceneVersion));
    }
    const JsonValue* animation = find_member(root, "animation");
    has_tracks_ = animation && find_member(*animation, "tracks");
    read(root, Object{"scene", [this] { return scene_keys(scene_); }});
    if (scene_.environment) choose_source(*scene_.environment);  // a track may have created it
    if (has_tracks_ && std::ranges::count(problems_, Severity::error, &Diagnostic::severity) == 0)
      check_tracks(scene_, track_text_, problems_);
  }

 private:
  // Extends the key path for as long as it lives.
  class Step {
   public:
    Step(SceneReader& reader, std::string_view name) : path_(reader.path_), length_(path_.size()) {
      if (length_ > 0) path_ += '.';
      path_ += name;
    }
    ~Step() { path_.resize(length_); }
    Step(const Step&) = delete;
    Step& operator=(const Step&) = delete;

   private:
    std::string& path_;
    size_t length_;
  };

  class WrittenObject : public Written {
   public:
    WrittenObject(SceneReader& reader, const JsonValue& object) : reader_(reader), object_(object) {}

    bool has(std::string_view key) const override { return find_member(object_, key) != nullptr; }
    Location where() const override { return reader_.locate(object_.place); }
    void report(Severity severity, std::string_view key, std::string message) override {
      const JsonValue* member = find_member(object_, key);
      const Step step(reader_, key);
      reader_.problems_.push_back({severity, reader_.locate((member ? *member : object_).place), message});
    }

   private:
    SceneReader& reader_;
    const JsonValue& object_;
  };

  Location locate(const TextPlace& place) const {
    return {place.origin.empty() ? scene_.source : std::string(place.origin), place.line, place.column,
            path_};
  }

  void error(const TextPlace& place, std::string message) {
    problems_.push_back({Severity::error, locate(place), std::move(message)});
  }

  void read(const JsonValue& value, const Field& field) {
    if (!has_shape_of(value, field)) return error(value.place, mismatch_message(value, field));
    std::visit([&](const auto& kind) { read_as(value, kind); }, static_cast<const Field::variant&>(field));
  }

  void read_as(const JsonValue& value, const Either& either) {
    for (const Field& option : either.options) {
      if (has_shape_of(value, option)) return read(value, option);
    }
  }

  void read_as(const JsonValue& value, const Flag& flag) { flag.set(as_flag(value) == true); }
  void read_as(const JsonValue& value, const Text& text) {
    if (std::string problem = text.problem ? text.problem(value.text) : ""; !problem.empty())
      return error(value.place, std::move(problem));
    text.set(value.text);
  }

  void read_as(const JsonValue& value, const Choice& choice) {
    choice.set(as_choice(value, choice).value_or(0));
  }

  void read_as(const JsonValue& value, const Numbers& field) {
    if (const std::vector<double> numbers = read_numbers(value, field); !numbers.empty()) field.set(numbers);
  }

  // Empty after an error.
  std::vector<double> read_numbers(const JsonValue& value, const Numbers& field) {
    ParsedNumbers parsed = parse_numbers(value, field, scene_.output.color_space);
    if (!parsed.problem.empty()) error(value.place, std::move(parsed.problem));
    return std::move(parsed.numbers);
  }

  // Systems differ in how they encode an accent, so two names that look alike may not be equal.
  const std::string* only_material_like(std::string_view name) {
    if (folded_material_names_.empty()) {
      for (const Material& material : scene_.materials) {
        folded_material_names_[fold_name(material.name)].push_back(material.name);
      }
    }
    const auto alike = folded_material_names_.find(fold_name(name));
    return alike != folded_material_names_.end() && alike->second.size() == 1 ? &alike->second.front()
                                                                              : nullptr;
  }

  void read_as(const JsonValue& value, const MaterialName& name) {
    if (material_names_.empty()) {
      for (const Material& material : scene_.materials) material_names_.insert(material.name);
    }
    if (material_names_.contains(value.text)) return name.set(value.text);
    if (const std::string* lookalike = only_material_like(value.text)) {
      warn(problems_, locate(value.place),
           fmt::format("using the material {}, whose name differs only in letter case or accents",
                       json_quoted(*lookalike)));
      return name.set(*lookalike);
    }
    std::vector<std::string_view> known;
    if (problems_.size() < kErrorsWithSuggestions) {
      for (const Material& material : scene_.materials) known.emplace_back(material.name);
    }
    error(value.place, unknown_message("material", value.text, known) +
                           (scene_.materials.empty() ? R"(; define it under "materials")" : ""));
  }

  void read_as(const JsonValue& value, const FilePath& path) {
    if (trim(value.text).empty()) return error(value.place, "the path is empty");
    const Location where = locate(value.place);
    const bool in_scene_file = value.place.origin.empty();
    const std::filesystem::path folder = in_scene_file ? folder_ : std::filesystem::path();
    try {
      if (path.set_tiles && has_udim_token(value.text)) {
        auto& tiled = udim_images_[{in_scene_file, value.text}];
        if (!tiled) tiled = find_udim_image(files_, folder, value.text, where, problems_);
        if (tiled) return path.set_tiles(tiled);
      }
      if (!path.set_tiles && files_.find_archive(folder / value.text))
        return path.set(folder / value.text, where);
      const auto [found, is_new] = found_files_.try_emplace({in_scene_file, value.text});
      if (is_new) found->second = files_.find(folder, value.text, where, problems_);
      if (const auto& file = found->second) return path.set(*file, where);
      error(value.place, fmt::format("cannot find {} in {}", json_quoted(value.text),
                                     folder.empty() ? "the working directory" : folder.string()));
    } catch (const Error& refusal) {
      found_files_.erase({in_scene_file, value.text});
      problems_.insert(problems_.end(), refusal.diagnostics().begin(), refusal.diagnostics().end());
    }
  }

  void read_as(const JsonValue& value, const List& list) {
    const size_t size = value.items.size();
    if (size < list.min_size || (list.max_size == list.min_size && size != list.min_size)) {
      return error(value.place,
                   fmt::format("needs {} {} items, not {}",
                               list.max_size == list.min_size ? "exactly" : "at least", list.min_size, size));
    }
    if (list.max_size && size > *list.max_size) {
      return error(value.place, fmt::format("{} items are past the limit of {}", size, *list.max_size));
    }
    if (list.written_as_object) return read_named_items(value, list);
    list.resize(size);
    for (size_t index = 0; index < size; ++index) {
      const Step step(*this, std::to_string(index));
      read(value.items[index], list.item(index));
    }
  }

  void read_named_items(const JsonValue& value, const List& list) {
    std::map<std::string_view, const JsonValue*> seen;
    for (const JsonValue& member : value.items) {
      const bool is_comment = member.key.starts_with('_') && !list.has_foreign_names;
      if (is_comment || (is_ignored_key(member.key) && member.kind != Kind::object)) continue;
      const Step step(*this, as_step(member.key));
      if (const auto [first, is_new] = seen.emplace(member.key, &member); !is_new) {
        report_repeat(member, *first->second);
        continue;
      }
      const size_t index = list.size();
      list.resize(index + 1);
      list.name(index) = member.key;
      read(member, list.item(index));
    }
  }

  void report_repeat(const JsonValue& member, const JsonValue& first) {
    const int line = first.key_place.line;
    error(member.key_place, fmt::format("repeated key {}{}; keep one", json_quoted(member.key),
                                        line > 0 ? fmt::format(", first given on line {}", line) : ""));
  }

  void read_as(const JsonValue& value, const Object& object) {
    const int nesting = object.type == "mesh" ? 1 : 0;
    if (mesh_depth_ + nesting > limits::kNesting + 1) return error(value.place, nesting_limit_message());
    mesh_depth_ += nesting;
    if (has_tracks_) track_text_.objects.emplace(path_, &value);
    const KeyTable table = object.open();
    const std::vector<const JsonValue*> members = match_members(value, table);
    // A wrong `type` or `projection` would make later rules blame keys that are right.
    bool choices_are_known = true;
    for (size_t index = 0; index < members.size(); ++index) {
      const Key& key = table.keys[index];
      const JsonValue* member = members[index];
      if (!member && key.rules.required) error(value.place, fmt::format("needs the key \"{}\"", key.name));
      if (!member) continue;
      const Step step(*this, key.name);
      read(*member, key.field);
      if (std::holds_alternative<Choice>(key.field) && !has_shape_of(*member, key.field))
        choices_are_known = false;
      if (choices_are_known && !table.applies(key)) {
        warn(problems_, locate(member->key_place),
             "has no effect unless type is " + quoted_alternatives(split_words(key.rules.types)));
      }
      for (size_t other = 0; other < index; ++other) {
        if (!members[other] || !contradict(key, table.keys[other])) continue;
        error(member->key_place,
              fmt::format("cannot be given with \"{}\"; keep one", table.keys[other].name));
      }
    }
    WrittenObject written(*this, value);
    if (table.finish && choices_are_known) table.finish(written);
    mesh_depth_ -= nesting;
  }

  // The member that gives each of the section's keys, or null.
  std::vector<const JsonValue*> match_members(const JsonValue& object, const KeyTable& table) {
    std::vector<const JsonValue*> members(table.keys.size());
    for (const JsonValue& member : object.items) {
      if (is_ignored_key(member.key)) continue;
      const Step step(*this, member.key);
      const Key* key = table.find(member.key);
      if (!key) {
        error(member.key_place, unknown_key_message(member.key, table));
      } else if (const JsonValue*& first = members[key - table.keys.data()]; first) {
        report_repeat(member, *first);
      } else {
        first = &member;
      }
    }
    return members;
  }

  void read_as(const JsonValue& value, const TrackPath& path) {
    if (!track_targets_) track_targets_.emplace(scene_);
    const TrackTarget target = track_targets_->find(value.text, false);
    if (!target.numbers)
      error(value.place, fmt::format("cannot animate {}: {}", describe(value), target.problem));
    if (target.numbers && !target.warning.empty()) warn(problems_, locate(value.place), target.warning);
    track_text_.places.push_back(locate(value.place));
    track_target_ = target.numbers;
    path.track->path = target.path;
  }

  void read_as(const JsonValue& value, const Keyframes& keyframes) {
    if (!track_target_) return;
    const Numbers target = *std::exchange(track_target_, std::nullopt);
    std::vector<Keyframe> keys;
    for (size_t index = 0; index < value.items.size(); ++index) {
      const Step step(*this, std::to_string(index));
      const JsonValue& pair = value.items[index];
      if (pair.kind != Kind::list || pair.items.size() != 2) {
        error(pair.place, "expected [frame, value], not " + describe(pair));
        continue;
      }
      const std::vector<double> frame = read_numbers(pair.items[0], {});
      std::vector<double> numbers = read_numbers(pair.items[1], target);
      if (!frame.empty() && !numbers.empty()) keys.push_back({frame[0], std::move(numbers)});
    }
    std::stable_sort(keys.begin(), keys.end(),
                     [](const Keyframe& a, const Keyframe& b) { return a.frame < b.frame; });
    const auto repeat = std::adjacent_find(
        keys.begin(), keys.end(), [](const Keyframe& a, const Keyframe& b) { return a.frame == b.frame; });
    if (repeat != keys.end()) error(value.place, fmt::format("two keys are at frame {}", repeat->frame));
    // The scene then holds every optional value that a later frame has.
    if (!keys.empty()) target.set(keys.front().value);
    keyframes.track->keys = std::make_shared<const std::vector<Keyframe>>(std::move(keys));
  }

  Scene& scene_;
  std::filesystem::path folder_;
  FileAccess& files_;
  Diagnostics& problems_;
  std::string path_;
  int mesh_depth_ = 0;
  std::unordered_set<std::string> material_names_;
  std::map<std::string, std::vector<std::string>> folded_material_names_;
  std::map<std::pair<bool, std::string>, std::optional<std::filesystem::path>> found_files_;
  std::map<std::pair<bool, std::string>, std::shared_ptr<const ImageSource>> udim_images_;
  bool has_tracks_ = false;
  TrackText track_text_;
  std::optional<TrackTargets> track_targets_;
  std::optional<Numbers> track_target_;  // of the track whose keys come next
};

// Moves the warnings among `problems` to `warnings`, and throws the errors, each in the text's order.
void deliver(Diagnostics problems, Diagnostics& warnings) {
  std::stable_sort(problems.begin(), problems.end(), [](const Diagnostic& a, const Diagnostic& b) {
    return std::tie(a.where.line, a.where.column) < std::tie(b.where.line, b.where.column);
  });
  Diagnostics errors;
  for (Diagnostic& problem : problems) {
    (problem.severity == Severity::error ? errors : warnings).push_back(std::move(problem));
  }
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

Scene read_tree(JsonValue root, const std::string& source, const std::filesystem::path& folder,
                std::span<const Override> overrides, FileAccess& files, Diagnostics& warnings) {
  if (root.kind != Kind::object) {
    fail_input({source, root.place.line, root.place.column},
               R"(a scene is an object such as {"meshes": [...]}, not )" + describe(root));
  }
  Diagnostics problems;
  apply_look_and_overrides(root, overrides, problems);
  Scene scene{.source = source};
  scene.camera.where = {.file = source, .key = "camera"};
  scene.output.background = default_background(scene.output.color_space);
  SceneReader(scene, folder, files, problems).read_root(root);
  deliver(std::move(problems), warnings);
  if (const JsonValue* materials = find_member(root, "materials")) {
    for (const JsonValue& material : materials->items) {
      if (is_overridden(material)) scene.overridden_materials.push_back(material.key);
    }
  }
  return scene;
}

}  // namespace

Scene read_scene(Bytes text, const std::string& source, const std::filesystem::path& folder,
                 std::span<const Override> overrides, FileAccess& files, Diagnostics& warnings) {
  const Bytes decoded = decode_text(std::move(text));
  return read_tree(parse_json(view(decoded), source), source, folder, overrides, files, warnings);
}

Scene scene_for_model(const std::filesystem::path& model, std::span<const Override> overrides,
                      FileAccess& files, Diagnostics& warnings) {
  Scene scene = read_tree(model_document(model.string()), model.string(), {}, overrides, files, warnings);
  scene.bare_model = true;
  return scene;
}

}  // namespace diorama
