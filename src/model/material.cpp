#include "model/material.h"

namespace diorama {

const TextureMap& Material::map(MapSlot slot) const {
  static const TextureMap kNone;
  const MapOwner owner = kMapSlots[slot].owner;
  const bool applies = owner == MapOwner::any || (owner == MapOwner::pbr) == (type == MaterialType::pbr);
  const auto found = maps.find(slot);
  return applies && found != maps.end() ? found->second : kNone;
}

}  // namespace diorama
