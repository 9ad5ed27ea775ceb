#include "formats/foreign_formats.h"

#include <fmt/format.h>
#include <algorithm>

#include "base/text.h"
#include "formats/common/signs.h"

namespace diorama {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kExport = ", which is not supported; export it as glTF, OBJ, STL or PLY";
constexpr std::string_view kToPly = ", which is not supported; convert it to PLY";
constexpr std::string_view kUnpack = ", which is not supported; unpack it first";
constexpr std::string_view kFromBlender =
    ", which is not supported; open it in Blender, and export it as glTF";
constexpr std::string_view kToLas =
    ", which is not supported; convert it to LAS, with `pdal translate` or laszip";
constexpr std::string_view kDownload = ", which is not supported; download the file itself";
constexpr std::string_view kImage =
    ", not a model or a scene; a scene can name an image as a texture or an environment";
constexpr std::string_view kNeither = ", not a model or a scene";

struct Foreign {
  std::string_view description, remedy;
  std::string_view extensions;
  Sign sign{}, other_sign{};

  bool is_container() const { return has_word(".zst .xml", extensions); }
  bool is_model() const {
    return remedy == kExport || remedy == kToPly || remedy == kFromBlender || remedy == kToLas;
  }
};

// The first that fits is taken, so containers come after what they may hold.
constexpr Foreign kForeign[] = {
    {"a Blender file", kFromBlender, ".blend", {Sign::bytes, "BLENDER-v"}, {Sign::bytes, "BLENDER_v"}},
    {"a USD file", kFromBlender, ".usd .usda .usdc", {Sign::bytes, "PXR-USDC"}, {Sign::text, "#usda"}},
    {"an IFC file", kExport, ".ifc", {Sign::text, "iso-10303-21"}},
    {"a DWG file", kExport, ".dwg"},
    {"a VRML file", kExport, ".wrl .vrml .wrz", {Sign::text, "#vrml"}},
    {"an Open Inventor file", kExport, ".iv", {Sign::text, "#inventor"}},
    {"an X3D file", kExport, ".x3d .x3db .x3dv", {Sign::text, "#x3d"}, {Sign::xml_element, "<X3D"}},
    {"a VTK file",
     kExport,
     ".vtk .vtp .vtu",
     {Sign::text, "# vtk datafile"},
     {Sign::xml_element, "<VTKFile"}},
    {"a Gmsh file", kExport, ".msh", {Sign::text, "$meshformat"}},
    {"a LightWave scene", kExport, ".lws"},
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
    {"a LAZ point cloud", kToLas, ".laz"},
    {"an E57 point cloud", kToPly, ".e57", {Sign::bytes, "ASTM-E57"}},
    {"a PTX point cloud", kToPly, ".ptx"},
    {"an Esri grid of heights", kToPly, ".grd", {Sign::first_word, "ncols"}},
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
    {"a TIFF image", kImage, ".tif .tiff", {Sign::bytes, "II*\0"sv}, {Sign::bytes, "MM\0*"sv}},
    {"a KTX texture",
     ", which is not supported; convert it to PNG, with `ktx extract`",
     ".ktx .ktx2",
     {Sign::bytes, "\xABKTX"}},
    {"an SVG drawing", kNeither, ".svg", {Sign::xml_element, "<svg"}},
    {"a PDF document", kNeither, ".pdf", {Sign::bytes, "%PDF-"}},
    {"a USDZ file", kFromBlender, ".usdz"},
    {"compressed with xz", kUnpack, ".xz", {Sign::bytes, "\3757zXZ"}},
    {"compressed with Zstandard", kUnpack, ".zst", {Sign::bytes, "\x28\xB5\x2F\xFD"}},
    {"compressed with bzip2", kUnpack, ".bz2", {Sign::bytes, "1AY&SY", 4}},
    {"a 7-Zip archive", kUnpack, ".7z", {Sign::bytes, "7z\xBC\xAF"}},
    {"a RAR archive", kUnpack, ".rar", {Sign::bytes, "Rar!\x1A"}},
    {"a tar archive", kUnpack, ".tar", {Sign::bytes, "ustar", 257}},
    {"a web page", kDownload, ".html .htm", {Sign::text, "<!doctype html"}, {Sign::text, "<html"}},
    {"an XML file", kExport, ".xml", {Sign::text, "<?xml"}},
};

const Foreign* foreign_by_name(const std::filesystem::path& file) {
  const std::string extension = to_lower(file.extension().native());
  return std::ranges::find_if(
      kForeign, [&](const Foreign& foreign) { return has_word(foreign.extensions, extension); });
}

std::string problem_with(const Foreign& foreign) {
  return fmt::format("it is {}{}", foreign.description, foreign.remedy);
}

}  // namespace

std::optional<std::string> foreign_model_problem(const std::filesystem::path& file) {
  const Foreign* named = foreign_by_name(file);
  if (named == std::end(kForeign) || !named->is_model() || named->is_container()) return std::nullopt;
  return problem_with(*named);
}

std::optional<std::string> foreign_problem(const std::filesystem::path& file, const FileSample& sample) {
  const auto fits_content = [&](const Foreign& foreign) {
    return shows(foreign.sign, sample) || shows(foreign.other_sign, sample);
  };
  // The contents decide, but a name tells what a container holds.
  const Foreign* found = std::ranges::find_if(kForeign, fits_content);
  const Foreign* named = foreign_by_name(file);
  if (found == std::end(kForeign) || (named < found && named->is_model() && found->is_container()))
    found = named;
  if (found == std::end(kForeign)) return std::nullopt;
  return problem_with(*found);
}

}  // namespace diorama
