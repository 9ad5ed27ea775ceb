// Finding where draws lie in each other's planes, by probing a few points of each.
#pragma once

#include <span>
#include <vector>

#include "frame/draw.h"

namespace diorama {

// A point inside one of a draw's triangles, in world space.
struct Probe {
  glm::dvec3 point{0};
  glm::dvec3 front{0};  // the triangle's unit normal
  uint32_t draw = 0;
  uint32_t triangle = 0;
};

// Adds at most `count` probes, spread over the triangles of a solid draw.
void add_probes(const Draws& draws, uint32_t draw, size_t count, std::vector<Probe>& probes);

// The same on one of its triangles, which takes four at most.
void add_triangle_probes(const Draws& draws, uint32_t draw, uint32_t triangle, size_t count,
                         std::vector<Probe>& probes);

// A probe that lies on a triangle of `draw` too, as nearly as floats can tell.
struct Contact {
  uint32_t probe = 0;
  uint32_t draw = 0;
  uint32_t triangle = 0;
  bool faces_same_way = true;
};

// Which draws are searched for their own probes.
enum class OwnProbes { if_blended, always };

// The contacts with solid draws, in their order. The work for each draw is bounded, so a crowded scene
// may have some missing, and a heap of like draws in one place has none.
std::vector<Contact> find_contacts(const Draws& draws, std::span<const Probe> probes, OwnProbes own);

}  // namespace diorama
