// Makes fields from members of the scene. Any member may be a std::optional.
#pragma once

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>
#include <optional>
#include <type_traits>
#include <vector>

#include "scene/json/fields.h"
#include "scene/json/rules.h"

namespace diorama::bind {

constexpr Range kPositive{.min = 0, .open_min = true};
constexpr Range kNotNegative{.min = 0};
constexpr Range kShare{.min = 0, .max = 1};
constexpr Range kCount{.min = 0, .max = 1e9};

// The rules of rules.h for an object.
template <class T>
std::function<void(Written&)> rules_of(T& value) {
  return [&value](Written& written) { finish(value, written); };
}

template <class T>
T& created(T& member) {
  return member;
}

template <class T>
T& created(std::optional<T>& member) {
  return member ? *member : member.emplace();
}

template <class T>
const T* present(const T& member) {
  return &member;
}

template <class T>
const T* present(const std::optional<T>& member) {
  return member ? &*member : nullptr;
}

// The alternative T of a variant, which takes the place of any other.
template <class T, class Variant>
T& alternative(Variant& member) {
  auto& variant = created(member);
  return std::holds_alternative<T>(variant) ? std::get<T>(variant) : variant.template emplace<T>();
}

template <class Member>
using Plain = std::remove_reference_t<decltype(created(std::declval<Member&>()))>;

template <class Member>
Numbers numbers(Member& member, Form form, const Range& range = {}) {
  using T = Plain<Member>;
  const auto set = [&member](std::span<const double> values) {
    if constexpr (std::is_arithmetic_v<T>) {
      member = static_cast<T>(values[0]);
    } else {
      std::copy(values.begin(), values.end(), glm::value_ptr(created(member)));
    }
  };
  const auto get = [&member]() -> std::vector<double> {
    const T* value = present(member);
    if (!value) return {};
    if constexpr (std::is_arithmetic_v<T>) {
      return {static_cast<double>(*value)};
    } else {
      return {glm::value_ptr(*value), glm::value_ptr(*value) + sizeof(T) / sizeof(double)};
    }
  };
  return {form, range, set, get, !std::is_same_v<T, Member>};
}

Numbers whole(auto& member, const Range& range) { return numbers(member, Form::whole, range); }
Numbers number(auto& member, const Range& range = {}) { return numbers(member, Form::number, range); }
Numbers vector(auto& member) { return numbers(member, Form::vector); }
Numbers direction(auto& member) { return numbers(member, Form::nonzero); }
Numbers color(auto& member) { return numbers(member, Form::color, {.min = 0}); }

// For a getter that has no default to show.
template <class Result>
Result unset() {
  return {};
}

inline Flag flag(bool& member) {
  return {[&member](bool value) { member = value; }, [&member] { return std::optional(member); }};
}

inline Text text(std::string& member) {
  return {[&member](const std::string& value) { member = value; }};
}

inline FilePath path(std::filesystem::path& member) {
  return {[&member](const std::filesystem::path& file, const Location&) { member = file; }};
}

template <class Member>
Choice choice(Member& member, std::string_view names) {
  const auto get = [&member]() -> std::optional<size_t> {
    if (const auto* value = present(member)) return static_cast<size_t>(*value);
    return std::nullopt;
  };
  return {names, [&member](size_t index) { member = static_cast<Plain<Member>>(index); }, get};
}

template <class Member>
Object object(std::string_view type, Member& member, KeyTable (*keys)(Plain<Member>&)) {
  return {type, [&member, keys] { return keys(created(member)); }};
}

// `field_of` makes the field of one item.
template <class Member, class FieldOf>
List list(Member& member, FieldOf field_of, size_t min_size = 0, std::optional<size_t> max_size = {}) {
  List field{.min_size = min_size, .max_size = max_size};
  field.resize = [&member](size_t size) { created(member).resize(size); };
  field.size = [&member]() -> size_t {
    const auto* items = present(member);
    return items ? items->size() : 0;
  };
  field.item = [&member, field_of](size_t index) -> Field { return field_of(created(member)[index]); };
  if constexpr (requires { created(member)[0].name; }) {
    field.name = [&member](size_t index) -> std::string& { return created(member)[index].name; };
  }
  return field;
}

}  // namespace diorama::bind
