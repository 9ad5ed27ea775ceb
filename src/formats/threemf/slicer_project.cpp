#include "formats/threemf/slicer_project.h"

#include <algorithm>
#include <array>

#include "base/numbers.h"
#include "base/text.h"
#include "formats/threemf/document.h"
#include "formats/xml/xml_reader.h"

namespace diorama::threemf {
namespace {

SlicerVolume::Role role_named(std::string_view name) {
  if (has_word("negative_part NegativeVolume", name)) return SlicerVolume::Role::cut_out;
  const bool is_setting = has_word(
      "modifier_part support_blocker support_enforcer ParameterModifier SupportBlocker SupportEnforcer",
      name);
  return is_setting ? SlicerVolume::Role::setting : SlicerVolume::Role::solid;
}

// <config><object id><metadata key value/><part or volume><metadata key value/>
class SettingsReader : public XmlHandler {
 public:
  explicit SettingsReader(SlicerProject& project) : project_(project) {}

  void start(const XmlElement& element) override {
    ++depth_;
    if (depth_ == 2) object_ = element.name == "object" ? &project_.objects[element.index("id")] : nullptr;
    if (depth_ <= 3) volume_ = nullptr;
    if (object_ == nullptr) return;
    if (element.name == "metadata") set(element.find("key").value_or(""), element.find("value").value_or(""));
    if (depth_ != 3 || !has_word("part volume", element.name)) return;
    volume_ =
        &object_->volumes.emplace_back(SlicerVolume{.role = role_named(element.find("subtype").value_or("")),
                                                    .component = element.index_or("id", kNoIndex),
                                                    .first_triangle = element.index_or("firstid", kNoIndex),
                                                    .last_triangle = element.index_or("lastid", 0)});
  }

  void end() override { --depth_; }

 private:
  void set(std::string_view key, std::string_view value) {
    if (key == "name") (volume_ != nullptr ? volume_->name : object_->name) = value;
    if (key == "extruder")
      (volume_ != nullptr ? volume_->extruder : object_->extruder) = parse_whole(value, 0, 255).value_or(0);
    if (volume_ == nullptr) return;
    if (key == "volume_type") volume_->role = role_named(value);
    if (key == "modifier" && value == "1" && volume_->role == SlicerVolume::Role::solid)
      volume_->role = SlicerVolume::Role::setting;
  }

  SlicerProject& project_;
  int depth_ = 0;
  SlicerObject* object_ = nullptr;
  SlicerVolume* volume_ = nullptr;
};

// The colours that follow `key` up to `closing` replace those that are there. An entry may be empty.
void read_filaments(std::string_view settings, std::string_view key, char closing, SlicerProject& project) {
  const size_t start = settings.find(key);
  if (start == std::string_view::npos) return;
  settings.remove_prefix(start + key.size());
  const std::vector<std::string_view> entries = split(settings.substr(0, settings.find(closing)), ",;");
  project.filaments.resize(std::max(project.filaments.size(), entries.size()));
  for (size_t i = 0; i < entries.size(); ++i) {
    if (const auto color =
            parse_color(entries[i].substr(std::min(entries[i].find('#'), entries[i].size()), 7)))
      project.filaments[i] = color;
  }
}

}  // namespace

SlicerProject read_slicer_project(const FileTree& package, const std::filesystem::path& file,
                                  Diagnostics& warnings) {
  constexpr size_t kMostSettings = size_t{4} << 20;
  SlicerProject project;
  try {
    SettingsReader reader(project);
    if (const auto bambu = package.find_folded("Metadata/model_settings.config")) {
      read_xml(package, file, *bambu, reader);
    } else if (const auto prusa = package.find_folded("Metadata/Slic3r_PE_model.config")) {
      read_xml(package, file, *prusa, reader);
    }
    if (const auto bambu = package.find_folded("Metadata/project_settings.config")) {
      read_filaments(view(package.read(*bambu, kMostSettings).bytes), "\"filament_colour\"", ']', project);
    } else if (const auto prusa = package.find_folded("Metadata/Slic3r_PE.config")) {
      const Bytes settings = package.read(*prusa, kMostSettings).bytes;
      for (const char* key : {"; filament_colour =", "; extruder_colour ="})
        read_filaments(view(settings), key, '\n', project);
    }
  } catch (const Error& error) {
    const Diagnostic& problem = error.diagnostics().front();
    warn(warnings, problem.where, problem.message + "; drawing without the rest of the slicer's settings");
  }
  return project;
}

// The code is a tree in hexadecimal digits, read from the last. A digit's low two bits count the sides that
// are split, which makes one child more than that. With none, its high two are the extruder; 3 stands for 3
// plus the next digit, and a digit of 15 is followed by a further one.
uint8_t painted_extruder(std::string_view code) {
  if (code.empty()) return 0;
  const auto take_digit = [&] {
    if (code.empty()) return 0;
    const int digit = parse_exactly<int>(code.substr(code.size() - 1), 16).value_or(0);
    code.remove_suffix(1);
    return digit;
  };
  std::array<float, 64> areas{};
  for (std::vector<float> pending{1}; !pending.empty();) {
    const float area = pending.back();
    pending.pop_back();
    const int digit = take_digit();
    if (const int children = (digit & 3) + 1; children > 1) {
      pending.insert(pending.end(), children, area / static_cast<float>(children));
      continue;
    }
    size_t extruder = digit >> 2;
    for (int more = extruder == 3 ? 15 : 0; more == 15; extruder += more) more = take_digit();
    areas[extruder < areas.size() ? extruder : 0] += area;
  }
  return std::ranges::max_element(areas) - areas.begin();
}

}  // namespace diorama::threemf
