// Choosing among a model's parts by name, and among their materials by variant.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/model.h"

namespace diorama {

// The names that stand for at least one part or light, each once, in the order of the nodes.
std::vector<std::string> part_names(const Model& model);

// The nodes that have one of some names, and all that lie below those.
class NamedNodes {
 public:
  NamedNodes(const Model& model, std::span<const std::string> names);

  // kNoNode is never among them.
  bool contains(int node) const { return node != kNoNode && is_named_[node]; }

 private:
  std::vector<bool> is_named_;
};

// The index of the part's material under one of Model::variants, or under none.
int material_under(const ModelPart& part, std::optional<int> variant);

}  // namespace diorama
