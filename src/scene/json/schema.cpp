#include "scene/json/schema.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "scene/json/keys.h"

namespace diorama {
namespace {

using Json = nlohmann::ordered_json;

// Whole values lose their ".0".
Json number_json(double number) {
  const bool is_whole = number == std::floor(number) && std::abs(number) < 1e15;
  return is_whole ? Json(static_cast<int64_t>(number)) : Json(number);
}

Json array_of(const Json& item, size_t min_size, std::optional<size_t> max_size) {
  Json schema{{"type", "array"}, {"items", item}};
  if (min_size > 0) schema["minItems"] = min_size;
  if (max_size) schema["maxItems"] = *max_size;
  return schema;
}

Json any_of(const Json& options) { return Json::object({{"anyOf", options}}); }
Json of_type(const char* type) { return Json::object({{"type", type}}); }

// The field's present value, or null.
Json value_of(const Field& field) {
  if (const auto* numbers = find_option<Numbers>(field); numbers && !numbers->get().empty()) {
    const std::vector<double> values = numbers->get();
    const bool is_list = numbers->form == Form::vector || numbers->form == Form::nonzero;
    if (!is_list && values == std::vector<double>(values.size(), values[0])) return number_json(values[0]);
    Json list = Json::array();
    for (const double value : values) list.push_back(number_json(value));
    return list;
  }
  if (const auto* flag = find_option<Flag>(field); flag && flag->get()) return flag->get() == true;
  const auto* choice = find_option<Choice>(field);
  const std::optional<size_t> index = choice ? choice->get() : std::nullopt;
  return index ? Json(split_words(choice->names)[*index]) : Json();
}

// Describes the keys of a scratch scene, whose values are the defaults.
class SchemaWriter {
 public:
  Json document() {
    Scene scratch;
    Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "Diorama scene"}};
    schema.update(describe_keys(scene_keys(scratch)));
    schema["definitions"] = definitions_;
    return schema;
  }

 private:
  Json describe_field(const Field& field) {
    return std::visit([this](const auto& kind) { return this->describe(kind); },
                      static_cast<const Field::variant&>(field));
  }

  static Json describe(const Flag&) { return of_type("boolean"); }
  static Json describe(const Text&) { return of_type("string"); }
  static Json describe(const MaterialName&) { return of_type("string"); }
  static Json describe(const TrackPath&) { return of_type("string"); }
  static Json describe(const FilePath&) { return {{"type", "string"}, {"minLength", 1}}; }
  static Json describe(const Choice& choice) { return Json::object({{"enum", split_words(choice.names)}}); }

  static Json describe(const Keyframes&) {
    const Json number = of_type("number");
    const Json value = any_of(Json::array({number, array_of(number, 2, 16), of_type("string")}));
    return array_of(array_of(Json::array({number, value}), 2, 2), 1, std::nullopt);
  }

  static Json describe(const Numbers& numbers) {
    const Range& range = numbers.range;
    Json one = of_type(numbers.form == Form::whole ? "integer" : "number");
    if (!numbers.allowed.empty()) one["enum"] = std::vector(numbers.allowed.begin(), numbers.allowed.end());
    if (range.min > -Range::kHuge)
      one[range.open_min ? "exclusiveMinimum" : "minimum"] = number_json(range.min);
    if (range.max < Range::kHuge)
      one[range.open_max ? "exclusiveMaximum" : "maximum"] = number_json(range.max);
    const size_t count = number_count(numbers.form);
    if (count == 1) return one;
    Json list = array_of(one, count, count);
    if (numbers.form == Form::nonzero) list["not"]["const"] = Json::array({0, 0, 0});
    if (numbers.form == Form::pair || numbers.form == Form::triple) return any_of(Json::array({one, list}));
    if (numbers.form != Form::color) return list;
    const Json hex{{"type", "string"}, {"pattern", "^#([0-9a-fA-F]{3}){1,2}$"}};
    return any_of(Json::array({hex, list, one}));
  }

  Json describe(const Either& either) {
    Json options = Json::array();
    for (const Field& option : either.options) options.push_back(describe_field(option));
    return any_of(options);
  }

  Json describe(const List& list) {
    list.resize(1);
    const Json item = describe_field(list.item(0));
    if (!list.written_as_object) return array_of(item, list.min_size, list.max_size);
    Json schema = of_type("object");
    schema["patternProperties"]["^_"] = true;
    schema["patternProperties"]["^description$"] = any_of(Json::array({of_type("string"), item}));
    schema["additionalProperties"] = item;
    return schema;
  }

  Json describe(const Object& object) {
    const std::string type(object.type);
    if (!definitions_.contains(type)) {
      definitions_[type] = nullptr;  // a mesh's children refer back to it
      const Json keys = describe_keys(object.open());
      definitions_[type] = keys;
    }
    // In draft 7 a reference hides the keywords beside it, such as the description.
    return Json::object({{"allOf", Json::array({Json::object({{"$ref", "#/definitions/" + type}})})}});
  }

  Json describe_keys(const KeyTable& table) {
    Json schema = of_type("object");
    for (const Key& key : table.keys) {
      const std::string name(key.name);
      const KeyRules& rules = key.rules;
      std::string description(key.description);
      for (const std::string_view type : split_words(rules.types)) {
        description += description.size() == key.description.size() ? " For type " : " or ";
        description += type;
      }
      Json property = Json::object({{"description", rules.types.empty() ? description : description + "."}});
      const Json initial =
          rules.shown_default.empty() ? value_of(key.field) : Json::parse(rules.shown_default);
      if (!initial.is_null()) property["default"] = initial;
      property.update(describe_field(key.field));
      schema["properties"][name] = property;
      if (rules.required) schema["required"].push_back(name);
      for (const std::string_view other : split_words(rules.excludes)) {
        schema["dependencies"][name]["properties"][std::string(other)] = false;
      }
    }
    schema["patternProperties"]["^(_|\\$schema$|description$)"] = true;
    schema["additionalProperties"] = false;
    return schema;
  }

  Json definitions_ = Json::object();
};

}  // namespace

std::string scene_schema() { return SchemaWriter().document().dump(2) + "\n"; }

}  // namespace diorama
