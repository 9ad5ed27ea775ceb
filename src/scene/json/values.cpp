#include "scene/json/values.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/math.h"
#include "base/text.h"

namespace diorama {
namespace {

using Kind = JsonValue::Kind;

std::optional<Color> parse_hex_color(std::string_view text, ColorSpace space) {
  if (!text.starts_with('#') || (text.size() != 4 && text.size() != 7)) return std::nullopt;
  const size_t digits = text.size() / 3;
  glm::ivec3 levels;
  for (int channel = 0; channel < 3; ++channel) {
    const auto level = parse_exactly<unsigned>(text.substr(1 + channel * digits, digits), 16);
    if (!level) return std::nullopt;
    levels[channel] = static_cast<int>(*level) * (digits == 1 ? 0x11 : 1);
  }
  return color_from_bytes(levels, space);
}

// What is wrong with one number, or "".
std::string range_problem(double number, const Numbers& field) {
  const Range& range = field.range;
  const auto& allowed = field.allowed;
  if (!allowed.empty() && std::find(allowed.begin(), allowed.end(), number) == allowed.end()) {
    std::string choices;
    for (const int choice : allowed) choices += fmt::format("{}{}", choices.empty() ? "" : ", ", choice);
    return fmt::format("must be one of {}, not {}", choices, number);
  }
  if (number < range.min || (range.open_min && number == range.min)) {
    return fmt::format("must be {} {}, not {}", range.open_min ? "above" : "at least", range.min, number);
  }
  if (number > range.max || (range.open_max && number == range.max)) {
    if (range.max_is_limit) return fmt::format("{} is past the limit of {}", number, range.max);
    return fmt::format("must be {} {}, not {}", range.open_max ? "below" : "at most", range.max, number);
  }
  if (field.form == Form::whole && number != std::floor(number)) {
    return fmt::format("must be a whole number, not {}", number);
  }
  return {};
}

std::string expectation(Form form) {
  switch (form) {
    case Form::whole:
      return "a whole number";
    case Form::number:
      return "a number";
    case Form::pair:
      return "a number or a list of 2";
    case Form::triple:
      return "a number or a list of 3";
    case Form::color:
      return R"(a colour ("#rrggbb", "#rgb", [r, g, b] or one number))";
    default:
      return fmt::format("a list of {} numbers", number_count(form));
  }
}

std::string expectation(const Field& field) {
  if (const auto* either = std::get_if<Either>(&field)) {
    std::string text;
    for (const Field& option : either->options) text += (text.empty() ? "" : " or ") + expectation(option);
    return text;
  }
  if (const auto* numbers = std::get_if<Numbers>(&field)) return expectation(numbers->form);
  if (const auto* choice = std::get_if<Choice>(&field))
    return quoted_alternatives(split_words(choice->names));
  if (const auto* list = std::get_if<List>(&field)) {
    return list->written_as_object ? R"(an object of the form {"name": {...}})" : "a list";
  }
  if (std::holds_alternative<Flag>(field)) return "true or false";
  if (std::holds_alternative<Text>(field) || std::holds_alternative<TrackPath>(field)) return "a string";
  if (std::holds_alternative<MaterialName>(field)) return "a material's name";
  if (std::holds_alternative<FilePath>(field)) return "a path";
  if (std::holds_alternative<Keyframes>(field)) return "a list of [frame, value] pairs";
  return "an object";
}

// Insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> table((a.size() + 1) * (b.size() + 1));
  const auto at = [&](size_t i, size_t j) -> size_t& { return table[i * (b.size() + 1) + j]; };
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        at(i, j) = i + j;
        continue;
      }
      at(i, j) = std::min({at(i - 1, j) + 1, at(i, j - 1) + 1, at(i - 1, j - 1) + (a[i - 1] != b[j - 1])});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) at(i, j) = std::min(at(i, j), at(i - 2, j - 2) + 1);
    }
  }
  return table.back();
}

// "; did you mean ...?" for a slip of the fingers, a shortening or a longer form. Otherwise "".
std::string suggestion(std::string_view written, std::span<const std::string_view> known) {
  constexpr size_t kLongestCompared = 64;
  const std::string word = to_lower(written.substr(0, kLongestCompared));
  std::optional<std::string_view> best;
  size_t best_distance = 0;
  for (const std::string_view candidate : known) {
    const std::string other = to_lower(candidate.substr(0, kLongestCompared));
    const size_t distance = edit_distance(word, other);
    const bool contained = std::min(word.size(), other.size()) >= 3 &&
                           (word.find(other) != std::string::npos || other.find(word) != std::string::npos);
    const bool close = contained || distance <= std::max(word.size(), other.size()) / 3;
    if (close && (!best || distance < best_distance)) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best ? fmt::format("; did you mean {}?", json_quoted(*best)) : "";
}

}  // namespace

std::optional<double> as_number(const JsonValue& value) {
  if (value.kind == Kind::number) return value.number;
  return value.kind == Kind::string ? parse_number(value.text) : std::nullopt;
}

std::optional<bool> as_flag(const JsonValue& value) {
  if (equal_ignoring_case(value.text, "true")) return true;
  if (equal_ignoring_case(value.text, "false")) return false;
  return std::nullopt;
}

std::optional<size_t> as_choice(const JsonValue& value, const Choice& choice) {
  const std::vector<std::string_view> names = split_words(choice.names);
  for (size_t index = 0; index < names.size(); ++index) {
    if (equal_ignoring_case(trim(value.text), names[index])) return index;
  }
  return std::nullopt;
}

Color color_from_bytes(const glm::ivec3& levels, ColorSpace space) {
  const Color color = Color(levels) / 255.0;
  if (space == ColorSpace::raw) return color;
  return {math::srgb_to_linear(color.r), math::srgb_to_linear(color.g), math::srgb_to_linear(color.b)};
}

ParsedNumbers parse_numbers(const JsonValue& value, const Numbers& field, ColorSpace space) {
  const Form form = field.form;
  if (form == Form::color) {
    if (const auto color = parse_hex_color(trim(value.text), space)) return {{color->r, color->g, color->b}};
  }
  const size_t count = number_count(form);
  const bool one_for_all = form != Form::vector && form != Form::nonzero && form != Form::matrix;
  std::vector<double> numbers;
  if (const auto number = as_number(value); number && one_for_all) {
    numbers.assign(count, *number);
  } else if (value.kind == Kind::list && count > 1 && value.items.size() == count) {
    for (const JsonValue& item : value.items) {
      const auto part = as_number(item);
      if (!part) return {.problem = fmt::format("expected numbers in this list, not {}", describe(item))};
      numbers.push_back(*part);
    }
  } else {
    return {.problem = mismatch_message(value, field)};
  }
  for (const double number : numbers) {
    if (std::string problem = range_problem(number, field); !problem.empty()) return {.problem = problem};
  }
  // Anything shorter would have no length once it is squared.
  const auto is_zero = [](double number) { return std::abs(number) < 1 / Range::kHuge; };
  if (form == Form::nonzero && std::all_of(numbers.begin(), numbers.end(), is_zero)) {
    return {.problem = "must not be [0, 0, 0]"};
  }
  return {numbers};
}

std::string mismatch_message(const JsonValue& value, const Field& field) {
  const auto* choice = find_option<Choice>(field);
  if (choice && value.kind == Kind::string) {
    const std::vector<std::string_view> names = split_words(choice->names);
    if (std::holds_alternative<Choice>(field) || !suggestion(value.text, names).empty()) {
      return unknown_message("value", value.text, names);
    }
  }
  std::string message = fmt::format("expected {}, not {}", expectation(field), describe(value));
  if (const auto* object = find_option<Object>(field);
      object && object->type == "environment" && value.kind == Kind::string)
    message += R"(; name an image in "environment.file")";
  const auto* numbers = find_option<Numbers>(field);
  if (numbers && numbers->form == Form::color && parse_hex_color("#" + value.text, ColorSpace::raw)) {
    message += fmt::format("; did you mean \"#{}\"?", value.text);
  }
  return message;
}

std::string unknown_message(std::string_view what, std::string_view word,
                            std::span<const std::string_view> known) {
  constexpr size_t kLongestList = 24;
  std::string help = suggestion(word, known);
  if (help.empty() && !known.empty() && known.size() <= kLongestList) {
    help = "; expected " + quoted_alternatives(known);
  }
  return fmt::format("unknown {} {}{}", what, describe({.kind = Kind::string, .text = std::string(word)}),
                     help);
}

std::string unknown_key_message(std::string_view name, const KeyTable& table) {
  if (table.find("shape") && table.find("edit") &&
      has_word("color texture metallic roughness opacity", to_lower(name))) {
    return fmt::format(
        R"({0}; did you mean "material.{1}", or "edit.*.{1}" to keep the rest of a file's materials?)",
        unknown_message("key", name, {}), to_lower(name));
  }
  for (const std::string_view parent : {"output", "camera"}) {
    const Key* outer = table.find(parent);
    const Object* object = outer ? find_option<Object>(outer->field) : nullptr;
    if (object && object->open().find(name))
      return fmt::format(R"({}; did you mean "{}.{}"?)", unknown_message("key", name, {}), parent,
                         to_lower(name));
  }
  return unknown_message("key", name, table.names());
}

std::string quoted_alternatives(std::span<const std::string_view> words) {
  std::string text;
  for (size_t index = 0; index < words.size(); ++index) {
    if (index > 0) text += index + 1 < words.size() ? ", " : " or ";
    text += json_quoted(words[index]);
  }
  return text;
}

}  // namespace diorama
