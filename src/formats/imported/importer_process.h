// Running an importer: a program that holds a heavy library, so that the library costs nothing until it is
// needed, and its crash or hang costs one input.
#pragma once

#include "formats/format.h"
#include "formats/imported/channel.h"
#include "formats/imported/scene_data.h"

namespace diorama {

struct Importer {
  std::string_view program;
  double seconds_a_megabyte;  // that it may take, beyond a fixed allowance
};

// `model.name` tells the importer the format. Throws an input error at `file` if the importer is not
// installed, refuses the model, crashes or runs out of time.
imported::Scene run_importer(const Importer& importer, std::string_view format_title,
                             const std::filesystem::path& file, imported::File model, LoadContext& context);

}  // namespace diorama
