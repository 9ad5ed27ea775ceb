// What the colours of an id image stand for.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "prepare/prepared_scene.h"

namespace diorama {

enum class IdsBy { mesh, part, material };

struct IdLegend {
  struct Entry {
    std::string name{};
    std::string mesh{};  // the one that a part belongs to
  };

  std::vector<Entry> entries{};  // entry i has the id i + 1; names may repeat
  std::vector<uint32_t> ids{0};  // of each Draw::surface_id, and 0 for none
};

// It holds for all of a scene's frames. For parts, the models must have been loaded with theirs.
IdLegend id_legend(const PreparedScene& prepared, IdsBy by);

}  // namespace diorama
