#include "prepare/dropped_maps.h"

#include <fmt/format.h>

#include <set>

#include "prepare/timeline.h"

namespace diorama {

void warn_of_dropped_maps(const PreparedScene& prepared, size_t most_maps, Diagnostics& warnings) {
  if (most_maps >= kMapCount) return;
  if (prepared.scene.occlusion && most_maps > 0) --most_maps;  // its table takes a unit
  std::set<std::string_view> dropped;
  const auto note = [&](const Draw& draw) {
    size_t count = 0;
    for (const MapSlotInfo& info : kMapSlots) {
      if (draw.material->maps[info.slot].sampler.texture && ++count > most_maps) dropped.insert(info.key);
    }
  };
  const Moment first = prepared.timeline().at(0);
  for (const Draw& draw : first.layout->draws) note(draw);
  if (first.ground) note(*first.ground);
  if (dropped.empty()) return;
  warn(warnings, {prepared.scene.source},
       fmt::format(
           "this OpenGL driver takes {} maps in a material; drawing without {}. --backend software takes all",
           most_maps, fmt::join(dropped, ", ")));
}

}  // namespace diorama
