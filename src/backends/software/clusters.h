// Frustum culling of large meshes by clusters: runs of triangles in the order that the mesh has them.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "backends/software/raster_pass.h"

namespace diorama::software {

struct IdRange {
  uint32_t first;
  uint32_t end;
};

using IdRanges = std::vector<IdRange>;

// A hierarchy of boxes over the clusters of one list of triangles.
class ClusterTree {
 public:
  ClusterTree(const Vertex* vertices, std::span<const uint32_t> indices);

  // Appends the ids of the clusters that reach the inside of all planes.
  void add_inside(const std::array<glm::dvec4, 6>& planes, const IdRange& ids, IdRanges& ranges) const;

  Bounds bounds() const { return levels_.back()[0]; }

 private:
  struct Box {
    glm::vec3 min, max;

    operator Bounds() const { return {min, max}; }
  };

  std::vector<Buffer<Box>> levels_;  // from the clusters up to one box
};

class ClusterCuller {
 public:
  // The triangles that may cover a sample, in order. A tree costs as much as binning its mesh, so it is
  // made when the edge of a view cuts that mesh for the second time, and kept while the mesh lives.
  IdRanges cull(std::span<const PlacedCall> calls);

 private:
  struct Entry {
    std::weak_ptr<const Mesh> mesh;
    std::weak_ptr<const Buffer<uint32_t>> subset;
    std::optional<ClusterTree> tree{};
  };

  const ClusterTree* tree_for(const PlacedCall& call);

  std::map<std::pair<const Mesh*, const Buffer<uint32_t>*>, Entry> entries_;
};

uint32_t id_count(const IdRanges& ranges);

// Into `count` lists with as many ids in each.
std::vector<IdRanges> split_evenly(const IdRanges& ranges, size_t count);

}  // namespace diorama::software
