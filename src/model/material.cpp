#include "model/material.h"

namespace diorama {

const TextureMap& Material::map(MapSlot slot) const {
  static const TextureMap kNone;
  const MapOwner owner = kMapSlots[slot].owner;
  const bool applies = owner == MapOwner::any || (owner == MapOwner::pbr) == (type == MaterialType::pbr);
  const auto found = maps.find(slot);
  return applies && found != maps.end() ? found->second : kNone;
}

bool Material::needs_tangents() const {
  return tangent_map().image || (type == MaterialType::pbr && layers.anisotropy > 0);
}

const TextureMap& Material::tangent_map() const {
  return map(has_map(kNormalMap)            ? kNormalMap
             : has_map(kClearcoatNormalMap) ? kClearcoatNormalMap
                                            : kAnisotropyMap);
}

}  // namespace diorama
