#include "model/parts.h"

#include <algorithm>
#include <set>

#include "base/contract.h"

namespace diorama {

std::vector<std::string> part_names(const Model& model) {
  std::vector<bool> is_used(model.nodes.size());
  const auto use = [&](int node) {
    for (; node != kNoNode && !is_used[node]; node = model.nodes[node].parent) is_used[node] = true;
  };
  for (const ModelPart& part : model.parts) use(part.node);
  for (const ModelLight& light : model.lights) use(light.node);

  std::vector<std::string> names;
  std::set<std::string_view> seen;
  for (size_t node = 0; node < model.nodes.size(); ++node) {
    const std::string& name = model.nodes[node].name;
    if (is_used[node] && !name.empty() && seen.insert(name).second) names.push_back(name);
  }
  return names;
}

NamedNodes::NamedNodes(const Model& model, std::span<const std::string> names) {
  const std::set<std::string_view> wanted(names.begin(), names.end());
  is_named_.reserve(model.nodes.size());
  for (const ModelNode& node : model.nodes) {
    DIORAMA_ASSERT(node.parent < std::ssize(is_named_));
    is_named_.push_back(contains(node.parent) || (!node.name.empty() && wanted.contains(node.name)));
  }
}

int material_under(const ModelPart& part, std::optional<int> variant) {
  if (!variant) return part.material;
  const auto found = std::ranges::find(part.variants, *variant, &VariantMaterial::variant);
  return found == part.variants.end() ? part.material : found->material;
}

}  // namespace diorama
