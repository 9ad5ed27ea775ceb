// A mesh's `edit`: the keys of a material, of which only those that are given count. It is made from the
// material's own key table, so a new number, flag, choice or map there needs nothing here.
#pragma once

#include "scene/json/fields.h"
#include "scene/scene.h"

namespace diorama {

// Each key notes in `edit` that it was given, and has no value until then.
KeyTable edit_keys(MaterialEdit& edit);

// `material` with the keys of each edit in turn in place of its own.
Material with_edits(const Material& material, std::span<const MaterialEdit* const> edits);

// The edit's keys that mean nothing for any of `types`, each with the types that it is for.
std::vector<std::pair<std::string_view, std::string_view>> idle_keys(const MaterialEdit& edit,
                                                                     std::span<const MaterialType> types);

}  // namespace diorama
