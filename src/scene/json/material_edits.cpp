#include "scene/json/material_edits.h"

#include <algorithm>
#include <utility>

#include "base/contract.h"
#include "scene/json/keys.h"

namespace diorama {
namespace {

// A copy of a material, with its keys.
class KeyedMaterial {
 public:
  explicit KeyedMaterial(Material material) : material_(std::move(material)) {}
  KeyedMaterial(const KeyedMaterial&) = delete;
  KeyedMaterial& operator=(const KeyedMaterial&) = delete;

  Material& material() { return material_; }
  const KeyTable& table() const { return table_; }

 private:
  Material material_;
  KeyTable table_ = material_keys(material_);
};

const MapSlotInfo* map_slot_of(std::string_view key) {
  const auto* info = std::ranges::find(kMapSlots, key, &MapSlotInfo::key);
  return info == kMapSlots.end() ? nullptr : info;
}

std::string inner_key(std::string_view map, std::string_view key) {
  return key == "file" ? std::string(map) : std::string(map).append(".").append(key);
}

// Makes a field of the edit's values note `name` when it is set.
class Noting {
 public:
  Noting(MaterialEdit& edit, std::string name) : edit_(&edit), name_(std::move(name)) {}

  void wrap(Field& field) const {
    std::visit([this](auto& kind) { this->wrap_kind(kind); }, static_cast<Field::variant&>(field));
  }

 private:
  void note(uint32_t bits = kAllNumbers) const { edit_->given[name_] |= bits; }
  bool is_given() const {
    const auto entry = edit_->given.find(name_);
    return entry != edit_->given.end() && entry->second == kAllNumbers;
  }

  template <class Kind>
  void wrap_value(Kind& field) const {
    field.set = [self = *this, set = std::move(field.set)](const auto&... value) {
      self.note();
      set(value...);
    };
    if constexpr (requires { field.get; })
      field.get = [self = *this, get = std::move(field.get)] {
        return self.is_given() ? get() : decltype(get())();
      };
  }

  void wrap_kind(Flag& field) const { wrap_value(field); }
  void wrap_kind(Choice& field) const { wrap_value(field); }

  void wrap_kind(FilePath& field) const {
    wrap_value(field);
    field.set_tiles = [self = *this,
                       set = std::move(field.set_tiles)](std::shared_ptr<const ImageSource> tiles) {
      self.note();
      set(std::move(tiles));
    };
  }

  void wrap_kind(Numbers& field) const {
    if (const size_t count = number_count(field.form); count > 1) {
      field.set_one = [self = *this, count, set = field.set, get = field.get](size_t index, double number) {
        self.note(uint32_t{1} << index);
        std::vector<double> numbers = get();
        numbers.resize(count);
        numbers[index] = number;
        set(numbers);
      };
    }
    wrap_value(field);
  }

  // A map can be changed in part. A ramp is replaced as a whole.
  void wrap_kind(Object& field) const {
    const bool is_map = map_slot_of(name_) != nullptr;
    DIORAMA_ASSERT(is_map || name_ == "ramp");
    if (is_map) field.type = "map_edit";
    field.open = [self = *this, is_map, open = std::move(field.open)] {
      KeyTable table = open();
      if (!is_map) self.note();
      for (Key& key : is_map ? std::span(table.keys) : std::span<Key>()) {
        key.rules.required = false;
        Noting(*self.edit_, inner_key(self.name_, key.name)).wrap(key.field);
      }
      return table;
    };
  }

  void wrap_kind(Either& field) const {
    for (Field& option : field.options) wrap(option);
    if (!map_slot_of(name_)) return;
    const auto keep = [self = *this](bool is_kept) {
      if (!is_kept) self.note();  // given, and with no image
    };
    field.options.emplace_back(Flag{keep, [] { return std::optional<bool>(); }});
  }

  // Materials have no other kinds of key.
  void wrap_kind(auto&) const { DIORAMA_ASSERT(false); }

  MaterialEdit* edit_;
  std::string name_;
};

// A new image keeps the old one's place on the surface.
void copy_map_key(std::string_view key, const TextureMap& from, TextureMap& to) {
  if (key == "wrap") {
    to.wrap_u = to.wrap_v = from.wrap_u;
  } else if (key == "filter") {
    to.filter = from.filter;
    to.mag_filter.reset();
  } else {
    DIORAMA_ASSERT(key.empty());
    to.image = from.image;
  }
}

void copy_given_keys(const MaterialEdit& edit, KeyedMaterial& to) {
  KeyedMaterial from(edit.values);
  for (const auto& [path, bits] : edit.given) {
    const std::string_view name = std::string_view(path).substr(0, path.find('.'));
    if (const MapSlotInfo* info = map_slot_of(name)) {
      copy_map_key(std::string_view(path).substr(std::min(name.size() + 1, path.size())),
                   from.material().maps[info->slot], to.material().maps[info->slot]);
    } else if (name == "ramp") {
      to.material().ramp = from.material().ramp;
    } else {
      copy_value(from.table().find(name)->field, to.table().find(name)->field, bits);
    }
  }
}

// For the defaults that depend on other keys: a number counts as written if an edit gives it, or if the
// file has moved it from its default.
class EditedKeys : public Written {
 public:
  EditedKeys(std::span<const MaterialEdit* const> edits, KeyedMaterial& result)
      : edits_(edits), result_(result) {}

  bool is_given(std::string_view key) const {
    return std::ranges::any_of(edits_, [&](const MaterialEdit* edit) { return edit->given.contains(key); });
  }

  bool has(std::string_view key) const override {
    if (const MapSlotInfo* info = map_slot_of(key))
      return is_given(key) && result_.material().has_map(info->slot);
    static const KeyedMaterial kDefaults(Material{});
    const auto value = [&](const KeyTable& table) {
      const Key* found = table.find(key);
      const Numbers* numbers = found ? find_option<Numbers>(found->field) : nullptr;
      return numbers ? numbers->get() : std::vector<double>();
    };
    return is_given(key) || value(result_.table()) != value(kDefaults.table());
  }
  Location where() const override { return {}; }
  void report(Severity, std::string_view, std::string) override {}

 private:
  std::span<const MaterialEdit* const> edits_;
  KeyedMaterial& result_;
};

// glTF says outright how alpha is used, which would overrule these two keys.
void follow_alpha_keys(const EditedKeys& keys, Material& material) {
  if (material.alpha_mode == AlphaMode::automatic || keys.is_given("alpha_mode")) return;
  if (keys.is_given("alpha_cutoff")) {
    material.alpha_mode = AlphaMode::mask;
  } else if (keys.is_given("opacity")) {
    const bool ignores_alpha = material.alpha_mode == AlphaMode::opaque;
    material.alpha_mode = ignores_alpha ? AlphaMode::fade : AlphaMode::blend;
  }
}

}  // namespace

KeyTable edit_keys(MaterialEdit& edit) {
  KeyTable table = material_keys(edit.values);
  for (Key& key : table.keys) {
    key.rules.shown_default = {};
    Noting(edit, std::string(key.name)).wrap(key.field);
  }
  table.finish = [&edit](Written& written) { edit.where = written.where(); };
  return table;
}

Material with_edits(const Material& material, std::span<const MaterialEdit* const> edits) {
  KeyedMaterial to(material);
  for (const MaterialEdit* edit : edits) copy_given_keys(*edit, to);
  EditedKeys written(edits, to);
  to.table().finish(written);
  follow_alpha_keys(written, to.material());
  return std::move(to.material());
}

std::vector<std::pair<std::string_view, std::string_view>> idle_keys(const MaterialEdit& edit,
                                                                     std::span<const MaterialType> types) {
  std::vector<std::pair<std::string_view, std::string_view>> idle;
  KeyedMaterial sample(Material{});
  for (const Key& key : sample.table().keys) {
    const auto applies = [&](MaterialType type) {
      sample.material().type = type;
      return sample.table().applies(key);
    };
    if (edit.given.contains(key.name) && std::ranges::none_of(types, applies))
      idle.emplace_back(key.name, key.rules.types);
  }
  return idle;
}

}  // namespace diorama
