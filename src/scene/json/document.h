// JSON text as a tree in which every value knows where it was written.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits.h"

namespace diorama {

// Each level of `children` is a list and an object, and a mesh's own keys go a few levels further.
constexpr size_t kMaxDocumentDepth = 2 * limits::kNesting + 16;

struct TextPlace {
  int line = 0;
  int column = 0;             // in characters
  std::string_view origin{};  // the flag that gave the value; empty for the scene's own text
};

struct JsonValue {
  enum class Kind { null, boolean, number, string, list, object };

  Kind kind = Kind::null;
  TextPlace place{};
  double number = 0;               // a boolean is 0 or 1
  std::string text{};              // a string's content, or any other single value as it was written
  std::vector<JsonValue> items{};  // of a list or an object, repeated keys included

  // Set in the items of an object.
  std::string key{};
  TextPlace key_place{};
};

// Parses UTF-8 JSON that may have comments and trailing commas. Throws an input error in `source`.
JsonValue parse_json(std::string_view text, const std::string& source);

// The first item of `object` whose key is `key` in any letter case, or null.
const JsonValue* find_member(const JsonValue& object, std::string_view key);

// Says that a flag gave `value` and all in it. `origin` must outlive it.
void set_origin(JsonValue& value, std::string_view origin);

// `text` as a JSON string.
std::string json_quoted(std::string_view text);

// For messages: a single value as it was written, or else what kind of value it is.
std::string describe(const JsonValue& value);

std::string nesting_limit_message();

}  // namespace diorama
