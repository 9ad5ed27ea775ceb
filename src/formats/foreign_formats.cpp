#include "formats/foreign_formats.h"

#include <fmt/format.h>
#include <algorithm>

#include "base/text.h"
#include "base/tokenizer.h"

namespace diorama {
namespace {

using namespace std::string_view_literals;

// How a format shows in a file. A binary STL may begin with any words, so signs must be more than a few
// letters.
struct Sign {
  enum Kind { none, bytes, text, first_word, xml_element } kind = none;
  std::string_view mark{};  // text is in lower case
  size_t offset = 0;        // of bytes
};

struct Foreign {
  std::string_view description, remedy;
  std::string_view extensions;
  Sign sign{}, other_sign{};

  bool is_container() const { return has_word(".zip .xml", extensions) || has_word(extensions, ".step"); }
};

constexpr std::string_view kExport = ", which is not supported; export it as glTF, OBJ, STL or PLY";
constexpr std::string_view kToPly = ", which is not supported; convert it to PLY";
constexpr std::string_view kUnpack = ", which is not supported; unpack it first";
constexpr std::string_view kUnpackOrExport =
    ", which is not supported; unpack it, or export glTF, OBJ, STL or PLY";
constexpr std::string_view kDownload = ", which is not supported; download the file itself";
constexpr std::string_view kImage =
    ", not a model or a scene; a scene can name an image as a texture or an environment";
constexpr std::string_view kNeither = ", not a model or a scene";

// The first that fits is taken, so containers come after what they may hold.
constexpr Foreign kForeign[] = {
    {"an FBX file", kExport, ".fbx", {Sign::bytes, "Kaydara FBX"}, {Sign::text, "; fbx"}},
    {"a Blender file", kExport, ".blend", {Sign::bytes, "BLENDER-v"}, {Sign::bytes, "BLENDER_v"}},
    {"a USD file", kExport, ".usd .usda .usdc", {Sign::bytes, "PXR-USDC"}, {Sign::text, "#usda"}},
    {"an IFC file", kExport, ".ifc"},
    {"a STEP file", kExport, ".step .stp", {Sign::text, "iso-10303-21"}},
    {"an IGES file", kExport, ".iges .igs", {Sign::bytes, "S      1", 72}, {Sign::bytes, "S0000001", 72}},
    {"an OFF file", kExport, ".off", {Sign::first_word, "off coff noff cnoff stoff stcoff stnoff 4off"}},
    {"a 3DS file", kExport, ".3ds", {Sign::bytes, "\2\0\x0A\0\0\0\3\0\0\0=="sv, 6}},
    {"a DXF file", kExport, ".dxf", {Sign::first_word, "section"}, {Sign::bytes, "AutoCAD Binary DXF"}},
    {"a DWG file", kExport, ".dwg"},
    {"a VRML file", kExport, ".wrl .vrml .wrz", {Sign::text, "#vrml"}},
    {"an Open Inventor file", kExport, ".iv", {Sign::text, "#inventor"}},
    {"an X3D file", kExport, ".x3d .x3db .x3dv", {Sign::text, "#x3d"}, {Sign::xml_element, "<X3D"}},
    {"a COLLADA file (XML)", kExport, ".dae", {Sign::xml_element, "<COLLADA"}},
    {"an AMF file", kExport, ".amf", {Sign::xml_element, "<amf"}},
    {"a VTK file",
     kExport,
     ".vtk .vtp .vtu",
     {Sign::text, "# vtk datafile"},
     {Sign::xml_element, "<VTKFile"}},
    {"a Gmsh file", kExport, ".msh", {Sign::text, "$meshformat"}},
    {"a DirectX file", kExport, ".x", {Sign::bytes, "xof 03"}},
    {"an AC3D file", kExport, ".ac", {Sign::first_word, "ac3db ac3dc"}},
    {"a LightWave file", kExport, ".lwo .lws", {Sign::bytes, "LWO2TAGS", 8}},
    {"a Quake model", kExport, ".md2 .md3 .md5mesh", {Sign::bytes, "IDP2\x08"}, {Sign::bytes, "IDP3\x0F"}},
    {"an Alembic file", kExport, ".abc", {Sign::bytes, "Ogawa\xFF"}},
    {"a Rhino file", kExport, ".3dm", {Sign::bytes, "3D Geometry File Format"}},
    {"a Draco file", kExport, ".drc", {Sign::bytes, "DRACO\2"}},
    {"a MagicaVoxel file", kExport, ".vox", {Sign::bytes, "VOX \x96"}},
    {"a SketchUp file", kExport, ".skp"},
    {"a 3ds Max file", kExport, ".max .ase"},
    {"a Maya file", kExport, ".ma .mb", {Sign::text, "//maya ascii"}},
    {"a Cinema 4D file", kExport, ".c4d"},
    {"a SolidWorks file", kExport, ".sldprt .sldasm"},
    {"an OpenSCAD file", kExport, ".scad"},
    {"an Open CASCADE file", kExport, ".brep"},
    {"G-code", kExport, ".gcode"},
    {"a PCD point cloud", kToPly, ".pcd", {Sign::text, "# .pcd"}},
    {"a LAS or LAZ point cloud", kToPly, ".las .laz", {Sign::bytes, "LASF\0"sv}},
    {"an E57 point cloud", kToPly, ".e57", {Sign::bytes, "ASTM-E57"}},
    {"an XYZ point cloud", kToPly, ".xyz .xyzn .xyzrgb"},
    {"a PTS or PTX point cloud", kToPly, ".pts .ptx"},
    {"a file of Gaussian splats", kToPly, ".splat .spz .ksplat"},
    {"an MTL material library",
     ", not a model; give the OBJ file that names it",
     ".mtl",
     {Sign::first_word, "newmtl"}},
    {"a PNG image", kImage, ".png", {Sign::bytes, "\x89PNG"}},
    {"a JPEG image", kImage, ".jpg .jpeg", {Sign::bytes, "\xFF\xD8\xFF"}},
    {"a GIF image", kImage, ".gif", {Sign::bytes, "GIF89a"}, {Sign::bytes, "GIF87a"}},
    {"a WebP image", kImage, ".webp", {Sign::bytes, "WEBPVP8", 8}},
    {"a BMP image", kImage, ".bmp"},
    {"a TGA image", kImage, ".tga"},
    {"an OpenEXR image", kImage, ".exr", {Sign::bytes, "v/1\1"}},
    {"a Radiance HDR image", kImage, ".hdr", {Sign::bytes, "#?RADIANCE"}, {Sign::bytes, "#?RGBE"}},
    {"a TIFF image", kNeither, ".tif .tiff", {Sign::bytes, "II*\0"sv}, {Sign::bytes, "MM\0*"sv}},
    {"a KTX texture", kNeither, ".ktx .ktx2", {Sign::bytes, "\xABKTX"}},
    {"an SVG drawing", kNeither, ".svg", {Sign::xml_element, "<svg"}},
    {"a PDF document", kNeither, ".pdf", {Sign::bytes, "%PDF-"}},
    {"a 3MF file", kExport, ".3mf"},
    {"a USDZ file", kExport, ".usdz"},
    {"a zipped COLLADA file", kExport, ".zae .kmz"},
    {"a ZIP archive", kUnpackOrExport, ".zip", {Sign::bytes, "PK\3\4"}},
    {"compressed with gzip", kUnpack, ".gz .tgz", {Sign::bytes, "\x1F\x8B"}},
    {"compressed with xz", kUnpack, ".xz", {Sign::bytes, "\3757zXZ"}},
    {"compressed with Zstandard", kUnpack, ".zst", {Sign::bytes, "\x28\xB5\x2F\xFD"}},
    {"compressed with bzip2", kUnpack, ".bz2", {Sign::bytes, "1AY&SY", 4}},
    {"a 7-Zip archive", kUnpack, ".7z", {Sign::bytes, "7z\xBC\xAF"}},
    {"a RAR archive", kUnpack, ".rar", {Sign::bytes, "Rar!\x1A"}},
    {"a tar archive", kUnpack, ".tar", {Sign::bytes, "ustar", 257}},
    {"a web page", kDownload, ".html .htm", {Sign::text, "<!doctype html"}, {Sign::text, "<html"}},
    {"an XML file", kExport, ".xml", {Sign::text, "<?xml"}},
};

// Comments do not count, nor the group code that comes first in DXF.
std::string first_word_of(std::string_view text) {
  while (!text.empty()) {
    const std::string_view word = Tokenizer(take_line(text)).word();
    if (!word.empty() && word[0] != '#' && word != "0") return to_lower(word);
  }
  return "";
}

bool shows(const Sign& sign, const FileSample& sample) {
  const bool is_text = sample.head.find('\0') == std::string_view::npos;
  switch (sign.kind) {
    case Sign::bytes:
      return sample.bytes.substr(std::min(sign.offset, sample.bytes.size())).starts_with(sign.mark);
    case Sign::text:
      return equal_ignoring_case(sample.head.substr(0, sign.mark.size()), sign.mark);
    case Sign::first_word:
      return is_text && has_word(sign.mark, first_word_of(sample.head));
    case Sign::xml_element:
      return sample.head.starts_with('<') &&
             sample.head.substr(0, 1024).find(sign.mark) != std::string_view::npos &&
             to_lower(sample.head.substr(0, 1024)).find("<html") == std::string::npos;
    default:
      return false;
  }
}

}  // namespace

std::optional<std::string> foreign_problem(const std::filesystem::path& file, const FileSample& sample) {
  const std::string extension = to_lower(file.extension().native());
  const auto fits_name = [&](const Foreign& foreign) { return has_word(foreign.extensions, extension); };
  const auto fits_content = [&](const Foreign& foreign) {
    return shows(foreign.sign, sample) || shows(foreign.other_sign, sample);
  };
  // The contents decide, but a name tells what a container holds.
  const Foreign* found = std::ranges::find_if(kForeign, fits_content);
  const Foreign* named = std::ranges::find_if(kForeign, fits_name);
  if (found == std::end(kForeign) || (named < found && named->remedy == kExport && found->is_container()))
    found = named;
  if (found == std::end(kForeign)) return std::nullopt;
  return fmt::format("it is {}{}", found->description, found->remedy);
}

}  // namespace diorama
