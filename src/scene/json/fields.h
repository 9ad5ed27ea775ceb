// The kinds of value that a scene key can hold. A Field is bound to one member of one Scene: the
// reader fills it, the schema describes it, and --set and tracks find their way through it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/error.h"
#include "base/text.h"

namespace diorama {

struct Field;
struct KeyTable;

struct Range {
  static constexpr double kHuge = 1e30;  // safe to narrow to a float

  double min = -kHuge;
  double max = kHuge;
  bool open_min = false;  // min itself is not allowed
  bool open_max = false;
  bool max_is_limit = false;  // max is one of base/limits.h
};

// How a group of numbers is written.
enum class Form {
  whole,
  number,
  pair,     // one number for both, or [u, v]
  triple,   // one number for all, or [x, y, z]
  vector,   // [x, y, z]
  nonzero,  // a vector that is not [0, 0, 0]
  color,
  matrix,  // 16 numbers
};

size_t number_count(Form form);

struct Numbers {
  Form form = Form::number;
  Range range{};  // of each number
  std::function<void(std::span<const double>)> set{};
  std::function<std::vector<double>()> get{};  // empty while an optional value is not set
  bool optional = false;
  std::span<const int> allowed{};                 // if not empty, the only values
  std::function<void(size_t, double)> set_one{};  // if one number can be set while the others are unknown
};

struct Flag {
  std::function<void(bool)> set{};
  std::function<std::optional<bool>()> get{};
};

struct Choice {
  std::string_view names{};  // separated by spaces, in the order of the enumerators
  std::function<void(size_t)> set{};
  std::function<std::optional<size_t>()> get{};
};

struct Text {
  std::function<void(const std::string&)> set{};
  std::string (*problem)(const std::string&) = nullptr;  // what is wrong with a value, or ""
  bool takes_numbers = true;                             // as their text
};

// The name of one of the scene's materials.
struct MaterialName {
  std::function<void(const std::string&)> set{};
  std::function<std::string()> get{};
};

struct ImageSource;

// A file or folder that must exist.
struct FilePath {
  std::function<void(const std::filesystem::path&, const Location&)> set{};
  // A texture has this, which takes a set of UDIM tiles in place of `set`.
  std::function<void(std::shared_ptr<const ImageSource>)> set_tiles{};
};

struct Object {
  std::string_view type{};                      // objects of one type have the same keys
  std::function<KeyTable()> open{};             // creates an optional object that is missing
  std::function<KeyTable()> open_for_tracks{};  // if a track must not do that
};

// A JSON list, or an object whose keys are the names of its items.
struct List {
  std::function<void(size_t)> resize{};
  std::function<size_t()> size{};
  std::function<Field(size_t)> item{};
  std::function<std::string&(size_t)> name{};  // null if items have none
  size_t min_size = 0;
  std::optional<size_t> max_size{};
  bool written_as_object = false;
  bool has_foreign_names = false;  // a model file chose them: any may occur, and a track may add one
};

// One of several kinds, told apart by how the value is written.
struct Either {
  std::vector<Field> options;
};

struct Track;

// The dotted path of what a track sets.
struct TrackPath {
  Track* track = nullptr;
};

// A track's keys, whose values are of the kind that its path leads to.
struct Keyframes {
  Track* track = nullptr;
};

struct Field : std::variant<Numbers, Flag, Choice, Text, MaterialName, FilePath, Object, List, Either,
                            TrackPath, Keyframes> {
  using variant::variant;
};

// `field` itself, or the first of its options, if that is a Kind. Otherwise null.
template <class Kind>
const Kind* find_option(const Field& field) {
  if (const auto* either = std::get_if<Either>(&field)) {
    for (const Field& option : either->options) {
      if (const auto* found = std::get_if<Kind>(&option)) return found;
    }
  }
  return std::get_if<Kind>(&field);
}

constexpr uint32_t kAllNumbers = ~uint32_t{0};

// Copies a flag, a choice, or the numbers that have a bit in `bits`, between the fields of one key. Other
// kinds cannot be read, and an unset value changes nothing.
void copy_value(const Field& from, const Field& to, uint32_t bits = kAllNumbers);

// Lists in these are words separated by spaces.
struct KeyRules {
  std::string_view types{};          // the values of `type` under which the key means anything
  std::string_view excludes{};       // keys that contradict this one
  std::string_view shown_default{};  // as JSON, where it is not the member's initial value
  bool required = false;
};

struct Key {
  std::string_view name;
  Field field;
  std::string_view description;
  KeyRules rules{};
};

// The text of an object that has just been read, for the rules that involve several keys.
class Written {
 public:
  virtual ~Written() = default;

  virtual bool has(std::string_view key) const = 0;
  virtual Location where() const = 0;
  virtual void report(Severity severity, std::string_view key, std::string message) = 0;

  // Whether the values are those that tracks give it at one frame.
  virtual bool is_tracked() const { return false; }
};

struct KeyTable {
  std::vector<Key> keys{};  // in the order in which they are read
  std::function<void(Written&)> finish{};

  // In any letter case. Null if there is none.
  const Key* find(std::string_view name) const;
  std::vector<std::string_view> names() const;

  // Whether `key` means anything for the object's `type`. While that is unknown, it may.
  bool applies(const Key& key) const;
};

bool contradict(const Key& a, const Key& b);

// Whether a key is there for editors or people, and not for the reader.
bool is_ignored_key(std::string_view name);

}  // namespace diorama
