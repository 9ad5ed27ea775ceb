#include "scene/json/document.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "base/error.h"
#include "base/text.h"

namespace diorama {
namespace {

using Json = nlohmann::json;
using Kind = JsonValue::Kind;
constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kSpaces = " \t\r\n";

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) == 0x80; }

// Turns offsets, which must not decrease, into lines and columns.
class PlaceCounter {
 public:
  explicit PlaceCounter(std::string_view text) : text_(text) {}

  TextPlace at(size_t offset) {
    for (; offset_ < std::min(offset, text_.size()); ++offset_) {
      if (text_[offset_] == '\n') {
        place_ = {place_.line + 1, 1};
      } else if (!is_continuation(text_[offset_])) {
        ++place_.column;
      }
    }
    return place_;
  }

 private:
  std::string_view text_;
  size_t offset_ = 0;
  TextPlace place_{1, 1};
};

// The end of the string, word or single character that starts at `start`.
size_t token_end(std::string_view text, size_t start) {
  if (text[start] != '"') {
    return std::max(std::min(text.find_first_of(" \t\r\n,:[]{}\"/", start), text.size()), start + 1);
  }
  size_t end = start + 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

// The text with spaces in place of comments and trailing commas, so that offsets stay the same.
std::string strict_json(std::string_view text, const std::string& source) {
  std::string strict(text);
  size_t comma = kNowhere;  // the latest token, if it is a comma after a value
  char previous = '[';
  for (size_t at = text.find_first_not_of(kSpaces); at != kNowhere;) {
    size_t end = token_end(text, at);
    const bool block_comment = text.substr(at, 2) == "/*";
    if (block_comment || text.substr(at, 2) == "//") {
      end = text.find(block_comment ? "*/" : "\n", at + 2);
      if (block_comment && end == kNowhere) {
        const TextPlace place = PlaceCounter(text).at(at);
        fail_input({source, place.line, place.column}, "this comment is never closed with */");
      }
      end = block_comment ? end + 2 : std::min(end, text.size());
      strict.replace(at, end - at, end - at, ' ');
    } else {
      if (comma != kNowhere && (text[at] == ']' || text[at] == '}')) strict[comma] = ' ';
      comma = text[at] == ',' && previous != '[' && previous != '{' ? at : kNowhere;
      if (text[at] == '\0') strict[at] = '\1';  // the parser would take it for the end of the text
      previous = text[at];
    }
    at = text.find_first_not_of(kSpaces, end);
  }
  return strict;
}

// nlohmann/json reports no positions but those of errors. Its events come one a token, though, so
// the builder follows them through the text.
class TreeBuilder : public Json::json_sax_t {
 public:
  TreeBuilder(std::string_view text, std::string_view strict, const std::string& source)
      : strict_(strict), source_(source), places_(text) {}

  JsonValue take_root() { return std::move(root_); }

  bool null() override { return add_word(Kind::null, 0); }
  bool boolean(bool value) override { return add_word(Kind::boolean, value ? 1 : 0); }
  bool number_integer(number_integer_t value) override { return add_word(Kind::number, value); }
  bool number_unsigned(number_unsigned_t value) override { return add_word(Kind::number, value); }
  bool number_float(double value, const std::string&) override { return add_word(Kind::number, value); }
  bool binary(binary_t&) override { return false; }
  bool start_object(size_t) override { return open(Kind::object); }
  bool start_array(size_t) override { return open(Kind::list); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool string(std::string& value) override {
    add(Kind::string).text = value;
    return true;
  }

  bool key(std::string& name) override {
    key_ = name;
    key_place_ = next_token();
    return true;
  }

  bool parse_error(size_t, const std::string&, const Json::exception& error) override {
    const TextPlace place = next_token();
    fail_input({source_, place.line, place.column}, "not valid JSON: " + explain(error.what()));
  }

 private:
  TextPlace next_token() {
    size_t start = strict_.find_first_not_of(kSpaces, offset_);
    const bool separator = start != kNowhere && (strict_[start] == ',' || strict_[start] == ':');
    if (separator) start = strict_.find_first_not_of(kSpaces, start + 1);
    if (start == kNowhere) {
      token_ = {};
      return places_.at(offset_);
    }
    offset_ = token_end(strict_, start);
    token_ = strict_.substr(start, offset_ - start);
    return places_.at(start);
  }

  JsonValue& add(Kind kind) {
    JsonValue& value = open_.empty() ? root_ : open_.back()->items.emplace_back();
    value.kind = kind;
    value.place = next_token();
    value.key = std::exchange(key_, {});
    value.key_place = key_place_;
    return value;
  }

  bool add_word(Kind kind, double number) {
    JsonValue& value = add(kind);
    value.number = number;
    value.text = token_;
    // In 1x or 01 the parser sees two tokens, and would complain of the second.
    if (!Json::accept(token_)) {
      fail_input(
          {source_, value.place.line, value.place.column},
          fmt::format("not valid JSON: {} is no number, and text needs double quotes", describe(value)));
    }
    return true;
  }

  bool open(Kind kind) {
    JsonValue& value = add(kind);
    if (open_.size() == kMaxDocumentDepth) {
      fail_input({source_, value.place.line, value.place.column}, nesting_limit_message());
    }
    open_.push_back(&value);
    return true;
  }

  bool close() {
    next_token();
    open_.pop_back();
    return true;
  }

  // The cause of a syntax error at the current token, given the parser's message.
  std::string explain(std::string_view message) const {
    const auto says = [&](std::string_view words) { return message.find(words) != kNowhere; };
    if (token_.empty()) {
      if (open_.empty()) return "the text is empty";
      return fmt::format("the text ends before the {} on line {} is closed",
                         open_.back()->kind == Kind::list ? '[' : '{', open_.back()->place.line);
    }
    if (says("number overflow")) return "this number is too large";
    if (says("backslash") || says("'\\u'")) return "a backslash in a string must be doubled; paths may use /";
    if (says("closing quote") || says("U+000A")) return "this string is not closed on its line";
    if (says("expected end of input")) return "more text follows the end of the scene";
    if (says("invalid literal")) return "keys and text need double quotes";
    const size_t dash = message.find(" - ");
    std::string cause(message.substr(dash == kNowhere ? 0 : dash + 3));
    cause = cause.substr(0, cause.find("; last read"));
    const bool after_item = says("expected '}'") || says("expected ']'");
    if (after_item && token_ != "]" && token_ != "}") return "a comma is missing before this";
    return cause;
  }

  std::string_view strict_;
  const std::string& source_;
  PlaceCounter places_;
  size_t offset_ = 0;
  std::string_view token_;
  std::string key_;
  TextPlace key_place_;
  JsonValue root_;
  std::vector<JsonValue*> open_;
};

}  // namespace

JsonValue parse_json(std::string_view text, const std::string& source) {
  const std::string strict = strict_json(text, source);
  TreeBuilder builder(text, strict, source);
  Json::sax_parse(std::string_view(strict), &builder);
  return builder.take_root();
}

const JsonValue* find_member(const JsonValue& object, std::string_view key) {
  if (object.kind != Kind::object) return nullptr;
  for (const JsonValue& member : object.items) {
    if (equal_ignoring_case(member.key, key)) return &member;
  }
  return nullptr;
}

void set_origin(JsonValue& value, std::string_view origin) {
  value.place = value.key_place = {.origin = origin};
  for (JsonValue& item : value.items) set_origin(item, origin);
}

std::string json_quoted(std::string_view text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string describe(const JsonValue& value) {
  constexpr size_t kLongest = 80;
  if (value.kind == Kind::object) return "an object";
  if (value.kind == Kind::list) return fmt::format("a list of {}", value.items.size());
  const std::string text = value.text.size() > kLongest ? value.text.substr(0, kLongest) + "..." : value.text;
  return value.kind == Kind::string ? json_quoted(text) : text;
}

std::string nesting_limit_message() {
  return fmt::format("nesting goes past the limit of {} levels", limits::kNesting);
}

}  // namespace diorama
