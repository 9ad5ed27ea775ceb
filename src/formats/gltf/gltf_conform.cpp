#include "formats/gltf/gltf_conform.h"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/text.h"

namespace diorama {
namespace {

using nlohmann::json;
using Type = GltfProperty::Type;

constexpr size_t kMostWarnings = 20;  // an exporter's habit may show in every node
constexpr double kLargestSize = 0x1p53;

// A value's place, which is spelled out only when something is wrong.
struct Place {
  const Place* parent = nullptr;
  std::string_view key{};  // empty in a list
  size_t number = 0;
  bool vital = false;

  std::string text() const {
    if (!parent) return std::string(key);
    const std::string above = parent->text();
    return fmt::format("{}{}{}", above, above.empty() ? "" : ".",
                       key.empty() ? std::to_string(number) : std::string(key));
  }
};

std::string describe(const json& value) {
  if (value.is_object()) return "an object";
  if (value.is_array()) return "a list";
  return value.is_string() ? in_quotes(value.get_ref<const std::string&>()) : value.dump();
}

// What a string such as "0.5" or "true" holds. Any other value is returned as it is.
json unquoted(const json& value) {
  if (!value.is_string()) return value.is_structured() ? json() : value;
  const auto& text = value.get_ref<const std::string&>();
  return text.find_first_of("[{") == std::string::npos ? json::parse(text, nullptr, false) : json();
}

class Conformer {
 public:
  explicit Conformer(const std::string& file) : file_(file) {}

  // Each of these returns whether to keep the value.
  bool check(json& value, const GltfProperty& property, Place place) {
    place.vital |= property.vital;
    switch (property.type) {
      case Type::index:
      case Type::size:
        return check_whole(value, property, place);
      case Type::number:
        return check_number(value, place);
      case Type::numbers:
        return check_numbers(value, property, place);
      case Type::boolean:
        return check_boolean(value, place);
      case Type::string:
        if (!value.is_string()) return !value.is_null() && reject(place, "a string", value);
        return check_choice(value, value.get_ref<const std::string&>(), property, place);
      case Type::name:
        if (value.is_number()) value = value.dump();
        return value.is_string();
      case Type::list:
        return check_list(value, property.children[0], place);
      case Type::object:
      case Type::map:
        break;
    }
    if (!value.is_object()) return !value.is_null() && reject(place, "an object", value);
    return property.type == Type::map ? check_map(value, property.children[0], place)
                                      : check_members(value, property, place);
  }

  Diagnostics finish() {
    if (warning_count_ > kMostWarnings) {
      warn(problems_, {file_},
           fmt::format("{} more values are not as glTF has them", warning_count_ - kMostWarnings));
    }
    return std::move(problems_);
  }

 private:
  void report(const Place& place, bool is_error, const std::string& message) {
    if (++(is_error ? error_count_ : warning_count_) > kMostWarnings) return;
    problems_.push_back(
        {is_error ? Severity::error : Severity::warning, {.file = file_, .key = place.text()}, message});
  }

  bool drop(const Place& place, const std::string& cause) {
    report(place, place.vital, place.vital ? cause : cause + "; ignoring it");
    return false;
  }

  bool reject(const Place& place, std::string_view expected, const json& value) {
    return drop(place, fmt::format("expected {}, found {}", expected, describe(value)));
  }

  bool convert(const Place& place, std::string_view expected, json& value, json meant) {
    if (value != meant) {
      report(place, false,
             fmt::format("expected {}, found {}; taking it as {}", expected, describe(value), meant.dump()));
    }
    value = std::move(meant);
    return true;
  }

  bool check_choice(const json& value, std::string_view text, const GltfProperty& property,
                    const Place& place) {
    if (property.choices.empty() || has_word(property.choices, text)) return true;
    return reject(place, fmt::format("one of {}", fmt::join(split_words(property.choices), ", ")), value);
  }

  bool check_whole(json& value, const GltfProperty& property, const Place& place) {
    const bool is_index = property.type == Type::index;
    const double largest = is_index ? INT_MAX : kLargestSize;
    const json meant = unquoted(value);
    const double number = meant.is_number() ? meant.get<double>() : -2;
    const bool is_unset = (number == -1 && is_index) || (number == 0 && !property.choices.empty());
    if (is_unset && !place.key.empty()) return false;
    if (value.is_null() && place.vital) return drop({place.parent, place.key, place.number}, "it is null");
    if (number > largest) return reject(place, fmt::format("a whole number up to {}", largest), value);
    if (number < 0 || number != std::floor(number)) return reject(place, "a whole number from 0 up", value);
    const auto whole = static_cast<uint64_t>(number);
    return convert(place, "a whole number", value, whole) &&
           (property.choices.empty() || check_choice(value, std::to_string(whole), property, place));
  }

  // As a double, since tinygltf cuts an extension's integers to 32 bits.
  bool check_number(json& value, const Place& place) {
    const json meant = unquoted(value);
    return meant.is_number() ? convert(place, "a number", value, meant.get<double>())
                             : reject(place, "a number", value);
  }

  bool check_numbers(json& value, const GltfProperty& property, Place place) {
    const auto expected = [&] {
      return property.length > 0 ? fmt::format("{} numbers", property.length) : "a list of numbers";
    };
    if (!value.is_array()) return !value.is_null() && reject(place, expected(), value);
    for (size_t i = 0; i < value.size(); ++i) {
      if (!unquoted(value[i]).is_number())
        return drop(place, fmt::format("expected {}, found {} among them", expected(), describe(value[i])));
      check_number(value[i], {&place, {}, i});
    }
    if (property.length == 0 || value.size() == property.length) return true;
    const std::string cause = fmt::format("expected {}, found {}", expected(), value.size());
    if (place.key.ends_with("Factor") && property.length == 4 && value.size() == 3) {  // a colour
      report(place, false, cause + "; taking alpha as 1");
      value.push_back(1.0);
      return true;
    }
    place.vital |= property.vital_length && !value.empty();
    return drop(place, cause);
  }

  bool check_boolean(json& value, const Place& place) {
    json meant = unquoted(value);
    const double number = meant.is_number() ? meant.get<double>() : -1;
    if (number == 0 || number == 1) meant = number == 1;
    return meant.is_boolean() ? convert(place, "true or false", value, meant)
                              : reject(place, "true or false", value);
  }

  bool check_list(json& value, const GltfProperty& item, const Place& place) {
    if (!value.is_array()) return !value.is_null() && reject(place, "a list", value);
    const bool is_numbered = item.type == Type::object || item.type == Type::map;
    json kept = json::array();
    for (size_t i = 0; i < value.size(); ++i) {
      const Place at{&place, {}, i, place.vital};
      const bool keep = value[i].is_null() ? drop(at, "it is null") : check(value[i], item, at);
      if (!keep && !is_numbered) continue;
      kept.push_back(keep ? std::move(value[i]) : json::object());
      // In an extension, tinygltf would leave out an empty object and so renumber the rest.
      if (item.type == Type::object && kept.back().empty()) kept.back()["name"] = "";
    }
    value = std::move(kept);
    return true;
  }

  bool check_map(json& value, const GltfProperty& item, const Place& place) {
    for (auto entry = value.begin(); entry != value.end();) {
      entry =
          check(*entry, item, {&place, entry.key(), 0, place.vital}) ? std::next(entry) : value.erase(entry);
    }
    return true;
  }

  bool check_members(json& value, const GltfProperty& property, const Place& place) {
    bool is_whole = true;
    for (const GltfProperty& member : property.children) {
      const auto found = value.find(member.key);
      if (found == value.end() || (found->is_null() && member.required)) {
        if (member.required) is_whole = drop(place, fmt::format("it has no {}", in_quotes(member.key)));
      } else if (!check(*found, member, {&place, member.key, 0, place.vital})) {
        value.erase(found);
        is_whole &= !member.required;
      }
    }
    return is_whole;
  }

  const std::string& file_;
  Diagnostics problems_;
  size_t warning_count_ = 0;
  size_t error_count_ = 0;
};

}  // namespace

Diagnostics conform(json& value, const GltfProperty& schema, const Location& where) {
  Conformer conformer(where.file);
  if (!conformer.check(value, schema, {.key = where.key})) value = json::object();
  return conformer.finish();
}

}  // namespace diorama
