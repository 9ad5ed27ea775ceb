// Models inside ZIP archives and gzip files.
#pragma once

#include "formats/format.h"

namespace diorama {

// These give the Model::format of what they hold.
Format zip_format();
Format gzip_format();

// The model that the path chooses.
Model read_archive_member(const ArchivePath& path, const Location& named_at, LoadContext& context);

// Throws an input error for one that is damaged, or grows past the limit.
Bytes gunzip(std::string_view packed, const Location& where);

// "a.ply" for "a.ply.gz". Any other name stays as it is.
std::filesystem::path without_gz(const std::filesystem::path& file);

}  // namespace diorama
