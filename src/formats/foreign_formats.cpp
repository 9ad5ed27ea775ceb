#include "formats/foreign_formats.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "base/text.h"

namespace diorama {
namespace {

struct Foreign {
  std::string_view signature, description, remedy;
};

constexpr std::string_view kExport = "export it as glTF, OBJ, STL or PLY";
constexpr std::string_view kDownload = "download the file itself";
constexpr std::array kForeign = {
    Foreign{"Kaydara FBX", "an FBX file", kExport},
    Foreign{"; FBX", "an FBX file", kExport},
    Foreign{"BLENDER", "a Blender file", kExport},
    Foreign{"PXR-USDC", "a USD file", kExport},
    Foreign{"#usda", "a USD file", kExport},
    Foreign{"ISO-10303-21", "a STEP file", kExport},
    Foreign{"<?xml", "an XML file, such as COLLADA", kExport},
    Foreign{"PK\3\4", "a ZIP archive, such as 3MF or USDZ", "unpack it, or export glTF, OBJ, STL or PLY"},
    Foreign{"\x1F\x8B", "compressed with gzip", "unpack it first"},
    Foreign{"<!doctype html", "a web page", kDownload},
    Foreign{"<html", "a web page", kDownload},
};

}  // namespace

std::optional<std::string> foreign_format_problem(std::string_view bytes) {
  const std::string_view start = trim(bytes.substr(0, 64));
  const auto* found = std::ranges::find_if(kForeign, [&](const Foreign& foreign) {
    return equal_ignoring_case(start.substr(0, foreign.signature.size()), foreign.signature);
  });
  if (found == kForeign.end()) return std::nullopt;
  return fmt::format("it is {}, which is not supported; {}", found->description, found->remedy);
}

}  // namespace diorama
