#pragma once

#include "model/model.h"

// One reader for each format, behind read_model. A reader takes the bytes so as to free them early.
namespace diorama {

Model read_obj(const std::filesystem::path& file, Bytes bytes, LoadContext& context);
Model read_stl(const std::filesystem::path& file, Bytes bytes, LoadContext& context);
Model read_ply(const std::filesystem::path& file, Bytes bytes, LoadContext& context);
Model read_close2gl(const std::filesystem::path& file, Bytes bytes, LoadContext& context);
Model read_gltf(const std::filesystem::path& file, Bytes bytes, LoadContext& context);

// Whether the file is exactly as long as a binary STL with its header's count of triangles.
bool has_binary_stl_size(std::string_view bytes);

}  // namespace diorama
