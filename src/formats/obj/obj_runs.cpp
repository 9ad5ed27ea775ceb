#include "formats/obj/obj_runs.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "formats/obj/continued_lines.h"

namespace diorama {
namespace {

class ObjNodes {
 public:
  explicit ObjNodes(std::vector<ModelNode>& nodes) : nodes_(nodes) {}

  // `g a b` puts elements in two groups, but many exporters mean one name with a space. All three count.
  int find(std::string_view object, std::string_view groups) {
    int node = child(kNoNode, object);
    if (count_words(groups) > 1) {
      for (Tokenizer words(groups); !words.empty();) node = child(node, words.word());
    }
    return child(node, groups);
  }

 private:
  int child(int parent, std::string_view name) {
    if (name.empty()) return parent;
    const auto [known, is_new] = numbers_.try_emplace({parent, name}, nodes_.size());
    if (is_new) nodes_.push_back({on_one_line(name), parent});
    return known->second;
  }

  std::vector<ModelNode>& nodes_;
  std::map<std::pair<int, std::string_view>, int> numbers_;
};

// Their values are a node's index plus one.
std::vector<ObjRun> node_runs(const std::vector<ObjStatement>& statements, std::vector<ModelNode>& nodes) {
  ObjNodes tree(nodes);
  std::vector<ObjRun> runs;
  std::string_view object, groups;
  for (const ObjStatement& statement : statements) {
    if (!statement.is_name()) continue;
    const std::string_view name = trim(statement.argument.substr(0, statement.argument.find(" #")));
    const bool is_object = statement.kind == ObjStatement::Kind::object;
    // An object ends the group before it, unless that has only just begun.
    if (is_object && !runs.empty() && runs.back().first != statement.primitives_before) groups = {};
    (is_object ? object : groups) = name;
    runs.push_back({statement.primitives_before, static_cast<uint32_t>(tree.find(object, groups) + 1)});
  }
  return runs;
}

}  // namespace

Buffer<uint32_t> expand_runs(const std::vector<ObjRun>& runs, const RawMesh& raw, uint32_t usual) {
  const auto kind = static_cast<size_t>(raw.primitive);
  Buffer<uint32_t> values;
  for (size_t i = 0; i < runs.size(); ++i) {
    const size_t end = i + 1 < runs.size() ? runs[i + 1].first[kind] : raw.primitive_count();
    if (runs[i].value == usual || runs[i].first[kind] == end) continue;
    if (values.empty()) values.assign(raw.primitive_count(), usual);
    std::fill(values.data() + runs[i].first[kind], values.data() + end, runs[i].value);
  }
  return values;
}

void assign_smoothing_groups(RawMesh& triangles, const std::vector<ObjStatement>& statements) {
  std::map<std::string_view, uint32_t> groups;
  std::vector<ObjRun> runs;
  for (const ObjStatement& statement : statements) {
    if (statement.kind != ObjStatement::Kind::smoothing) continue;
    const std::string_view name = Tokenizer(statement.argument).word();
    const bool flat = name.empty() || name == "0" || equal_ignoring_case(name, "off");
    const uint32_t group = flat ? kFlatGroup : groups.emplace(name, groups.size() + 1).first->second;
    if (statement.primitives_before[0] == 0) triangles.default_group = group;
    runs.push_back({statement.primitives_before, group});
  }
  triangles.smoothing_groups = expand_runs(runs, triangles, triangles.default_group);
}

std::vector<PartKey> assign_nodes(ObjGeometry& geometry, std::vector<ModelNode>& nodes) {
  const std::vector<ObjRun> runs = node_runs(geometry.statements, nodes);
  std::vector<PartKey> keys;
  std::map<PartKey, uint32_t> numbers;
  for (RawMesh& raw : geometry.meshes) {
    const Buffer<uint32_t> named = expand_runs(runs, raw, 0);
    raw.materials.resize(raw.primitive_count(), 0);
    for (size_t i = 0; i < raw.materials.size(); ++i) {
      const PartKey key{static_cast<int>(raw.materials[i]),
                        named.empty() ? kNoNode : static_cast<int>(named[i]) - 1};
      const auto [known, is_new] = numbers.try_emplace(key, keys.size());
      if (is_new) keys.push_back(key);
      raw.materials[i] = known->second;
    }
  }
  return keys;
}

}  // namespace diorama
