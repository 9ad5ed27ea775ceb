// From MTL statements to materials.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>

#include "formats/common/model_images.h"
#include "formats/obj/mtl_parser.h"

namespace diorama {

// These two make one material. ModelImages::decode_requested comes between them.
void request_mtl_pixels(const MtlEntry& entry, ModelImages& images);
Material make_mtl_material(const MtlEntry& entry, const Material& plain, ModelImages& images,
                           Diagnostics& warnings);

// The materials of the MTL files that one model names.
class MtlLibrary {
 public:
  explicit MtlLibrary(LoadContext& context) : context_(context) {}

  // Where two materials have one name, the first holds.
  void read(const std::filesystem::path& file, const Location& named_at);

  size_t size() const { return entries_.size(); }

  // Prefers the exact name to one in another letter case or encoding.
  std::optional<size_t> find(std::string_view name) const;

  // The listed materials, with `plain` for an empty entry. Only their textures are looked for.
  std::vector<Material> make_materials(std::span<const std::optional<size_t>> listed, const Material& plain);

 private:
  LoadContext& context_;
  std::set<std::filesystem::path> files_;
  std::vector<MtlEntry> entries_;
  std::map<std::string, size_t, std::less<>> by_name_, by_folded_name_;
};

}  // namespace diorama
