// Single values as people write them, and the words for what is wrong with them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/numbers.h"
#include "scene/json/document.h"
#include "scene/json/fields.h"
#include "scene/scene.h"

namespace diorama {

// These also take a value in quotes.
std::optional<double> as_number(const JsonValue& value);
std::optional<bool> as_flag(const JsonValue& value);
std::optional<size_t> as_choice(const JsonValue& value, const Choice& choice);

// From three levels of 0 to 255.
Color color_from_bytes(const glm::ivec3& levels, ColorSpace space);

struct ParsedNumbers {
  std::vector<double> numbers{};  // number_count(form) of them, unless there is a problem
  std::string problem{};
};

ParsedNumbers parse_numbers(const JsonValue& value, const Numbers& field, ColorSpace space);

// "expected a whole number, not "wide"", with a suggestion if the value is close to a choice.
std::string mismatch_message(const JsonValue& value, const Field& field);

// `unknown key "fvo"; did you mean "fov"?`. With nothing that close, a short list of `known` is given.
std::string unknown_message(std::string_view what, std::string_view word,
                            std::span<const std::string_view> known);

// The same for a key that `table` lacks. One of `output` or `camera` that strays to the top level is shown
// its place.
std::string unknown_key_message(std::string_view name, const KeyTable& table);

// `"a", "b" or "c"`
std::string quoted_alternatives(std::span<const std::string_view> words);

}  // namespace diorama
